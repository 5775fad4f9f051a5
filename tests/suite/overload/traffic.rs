//! Other arrivals, hanging up, levels and retry rules, each against something independent.

use serde_json::{Value, json};
use sojourn::{Method, Report};

use super::{assert_close, constant, counterpart, exponential, figure, scenario};
use crate::support::{find, simulate, solve};

/// Three servers at load 0.8 under `fifo`, with these keys added or replaced.
fn with(keys: Value) -> Value {
    let mut scenario = scenario(2.4, exponential(1.0), json!([{"kind": "fifo", "name": "queue"}]));
    scenario["servers"] = 3.into();
    scenario["thresholds"] = json!([0, 0.5, 3]);
    scenario["simulation"] = json!({"replications": 10, "arrivals": 40_000});
    scenario.as_object_mut().unwrap().extend(keys.as_object().unwrap().clone());
    scenario
}

/// Every exact figure lies within three half-widths of the simulated one.
#[track_caller]
fn assert_simulation_agrees(exact: &Report, scenario: &Value) {
    let simulated = simulate(scenario);
    let mut compared = 0;
    for row in exact.rows.iter().filter(|row| row.method == Method::Exact) {
        let Some(other) = counterpart(&simulated, row).filter(|other| !other.doubtful) else {
            continue;
        };
        let slack = 1.5 * (other.high.unwrap() - other.low.unwrap()) + 1e-9;
        assert!(
            (row.value.unwrap() - other.value.unwrap()).abs() <= slack,
            "{scenario}: {row:?} against {other:?}"
        );
        compared += 1;
    }
    assert!(compared >= 15, "{scenario}: only {compared} figures");
}

#[test]
fn the_exact_solutions_agree_with_the_simulation() {
    let spread = json!({"kind": "lognormal", "mean": 2, "cv": 0.8});
    let bursts = json!({"kind": "bursty", "factor": 2, "share": 0.2, "duration": 5});
    let bounded = |places: u32| json!([{"kind": "fifo-blocking", "waiting_places": places}]);
    for keys in [
        json!({"abandon": spread, "deadline": exponential(3.0), "arrival_rate": 4}),
        json!({"abandon": constant(1.0), "patience": spread}),
        json!({"abandon": {"kind": "discrete", "values": [0, 0.4, 9]}, "servers": 1}),
        json!({"traffic": {"kind": "renewal", "cv": 0}, "patience": constant(0.3)}),
        json!({"traffic": {"kind": "renewal", "cv": 1.5}, "deadline": spread}),
        json!({"traffic": bursts, "arrival_rate": 2}),
        json!({"traffic": bursts, "arrival_rate": 3.5, "policies": bounded(6)}),
        json!({"arrival_rate": null, "users": {"count": 9, "think": constant(2.0)}, "patience": spread}),
        json!({"service": spread, "deadline": constant(2.5), "policies": bounded(0)}),
        json!({"service": spread, "servers": 1, "arrival_rate": 0.3, "patience": spread}),
        json!({"service": spread, "servers": 1, "deadline": spread, "policies": [{"kind": "lifo-timeout", "timeout": 2}]}),
    ] {
        let scenario = with(keys);
        assert_simulation_agrees(&solve(&scenario), &scenario);
    }
}

#[test]
fn each_solution_becomes_erlang_c_at_its_limit() {
    let erlang_c = solve(&with(json!({})));
    for keys in [
        json!({"abandon": constant(1e3)}),
        json!({"traffic": {"kind": "renewal", "cv": 1.000_000_01}}),
        json!({"traffic": {"kind": "bursty", "factor": 1, "share": 0.3, "duration": 7}}),
    ] {
        let report = solve(&with(keys));
        assert!(report.rows.len() > 25);
        for row in &report.rows {
            if let Some(expected) = counterpart(&erlang_c, row) {
                assert_close(row.value.unwrap(), expected.value.unwrap(), 1e-6);
            }
        }
    }
}

#[test]
fn the_largest_systems_are_solved() {
    let large = |mut keys: Value| {
        keys["servers"] = 10_000.into();
        solve(&with(keys))
    };
    // If patience is as long as service, the number present is Poisson.
    let callers = large(json!({"arrival_rate": 15_000, "abandon": exponential(1.0)}));
    assert_close(figure(&callers, "queue", "queue_length_mean"), 15_000.0, 1e-6);
    let users =
        large(json!({"arrival_rate": null, "users": {"count": 100_000, "think": constant(5.0)}}));
    assert_close(figure(&users, "queue", "sojourn_mean"), 100_000.0 / 10_000.0 - 5.0, 1e-6);
    let poisson = figure(&large(json!({"arrival_rate": 9900})), "queue", "wait_mean");
    for traffic in [
        json!({"kind": "renewal", "cv": 1.000_000_01}),
        json!({"kind": "bursty", "factor": 1, "share": 0.5, "duration": 1}),
    ] {
        assert_close(
            figure(&large(json!({"arrival_rate": 9900, "traffic": traffic})), "queue", "wait_mean"),
            poisson,
            1e-6,
        );
    }
}

#[test]
fn a_server_that_skips_stale_jobs_serves_those_who_would_not_have_hung_up() {
    let mut hanging_up = solve(&with(json!({"arrival_rate": 4, "abandon": exponential(2.0)})));
    // A skipped job stays in the queue until its turn.
    hanging_up.rows.retain(|row| {
        !["queue_length_mean", "backlog_mean"].contains(&row.metric.to_string().as_str())
    });
    assert_simulation_agrees(
        &hanging_up,
        &with(json!({"arrival_rate": 4, "patience": exponential(2.0), "cancels": true})),
    );
}

#[test]
fn a_flat_profile_is_poisson() {
    let flat = with(json!({"traffic": {"kind": "profile", "step": 7, "levels": [3, 3, 3]}}));
    assert_simulation_agrees(&solve(&with(json!({}))), &flat);
}

#[test]
fn a_record_plays_its_counts() {
    let report = simulate(&with(json!({
        "arrival_rate": 1, "service": constant(1e-3), "traffic": {"kind": "recorded", "counts": [300, 0, 100, 0], "cv": 0},
    })));
    assert_close(figure(&report, "queue", "throughput"), 1.0, 1e-9);
    for (at, rate) in [(50.0, 3.0), (150.0, 0.0), (250.0, 1.0)] {
        let goodput = find(&report, "queue", "all", "goodput_timeline", Some(at)).unwrap();
        assert!((goodput.value.unwrap() - rate).abs() <= 0.25, "{goodput:?}");
    }
}

#[test]
fn batches_wait_as_the_formula_for_batches_says() {
    // For M[X]/M/1 with batches of b: the mean wait is (ρ + (b − 1)/2) / (μ(1 − ρ)).
    let report = simulate(&with(
        json!({"servers": 1, "arrival_rate": 0.5, "traffic": {"kind": "poisson", "batch": constant(3.0)}}),
    ));
    assert_close(figure(&report, "queue", "wait_mean"), (0.5 + 1.0) / 0.5, 0.03);
}

#[test]
fn the_length_probabilities_cover_where_the_mass_is() {
    let scenario = with(json!({"servers": 54, "arrival_rate": 48}));
    for report in [solve(&scenario), simulate(&scenario)] {
        let rows =
            report.rows.iter().filter(|row| row.metric.to_string() == "queue_length_probability");
        assert!(rows.map(|row| row.value.unwrap()).sum::<f64>() > 0.998);
    }
}

#[test]
fn a_wait_that_was_never_seen_is_doubtful() {
    let report = simulate(&with(json!({"servers": 60})));
    let wait = find(&report, "queue", "all", "wait_mean", None).unwrap();
    assert!(wait.value == Some(0.0) && wait.doubtful);
}

/// Near a load of 1 the wait is all but exponential (Kingman 1961), with the mean of Pollaczek and Khinchine.
#[test]
fn far_quantiles_near_saturation_are_those_of_heavy_traffic() {
    for (service, second_moment) in [
        (constant(1.0), 1.0),
        (json!({"kind": "gamma", "mean": 1, "cv": 0.5}), 1.25),
        (json!({"kind": "lognormal", "mean": 1, "cv": 2}), 5.0),
    ] {
        let mut scenario = scenario(0.999, service, json!([{"kind": "fifo", "name": "queue"}]));
        scenario["quantiles"] = json!([0.99999]);
        let expected = 0.999 * second_moment / (2.0 * 0.001) * 1e5_f64.ln();
        let report = solve(&scenario);
        for metric in ["wait_quantile", "sojourn_quantile"] {
            let row =
                report.rows.iter().find(|row| row.metric.to_string() == metric).expect(metric);
            assert!((row.value.unwrap() / expected - 1.0).abs() < 0.005, "{scenario}: {row:?}");
        }
    }
}
