//! Figures that are known in closed form, and the edges of what is accepted.

use serde_json::json;
use sojourn::{
    Method, Scenario,
    unstable::compute::{Ask, solve_for},
};

use super::{assert_close, constant, exponential, single, solve_only};
use crate::support::{find, refusal, solve, value};

#[test]
fn exponential_fifo_has_exponential_tails_at_any_load() {
    for load in [1e-6, 0.5, 0.99, 0.9999] {
        let mut scenario = single(load, exponential(1.0), json!({"kind": "fifo"}));
        let times = [0.01, 1.0, 8.0].map(|t| t / (1.0 - load));
        scenario["thresholds"] = json!(times);
        scenario["quantiles"] = json!([0.5, 0.999]);
        let report =
            solve_only(&scenario, &["wait_exceeds", "sojourn_exceeds", "sojourn_quantile"]);
        let exact = |metric, at| {
            let row = find(&report, "p", "jobs", metric, Some(at)).unwrap();
            assert_eq!(row.method, Method::Exact, "{metric} at {at}, load {load}");
            row.value.unwrap()
        };
        for t in times {
            let tail = (-(1.0 - load) * t).exp();
            assert!((exact("wait_exceeds", t) - load * tail).abs() < 1e-6);
            assert!((exact("sojourn_exceeds", t) - tail).abs() < 1e-6);
        }
        for p in [0.5f64, 0.999] {
            assert_close(exact("sojourn_quantile", p), -(1.0 - p).ln() / (1.0 - load), 1e-5);
        }
    }
}

#[test]
fn a_coarse_curve_keeps_its_digits_far_into_the_tail() {
    let scenario = Scenario::from_json(single(0.8, exponential(1.0), json!({"kind": "fifo"})));
    let ask = Ask {
        metrics: Some(vec!["wait_exceeds".parse().unwrap()]),
        thresholds: Some((0..70).map(f64::from).collect()),
        coarse: true,
        ..Ask::default()
    };
    let rows = solve_for(&scenario.unwrap(), &ask).unwrap().rows;
    assert_eq!(rows.len(), 140);
    for row in rows {
        assert_close(row.value.unwrap(), 0.8 * (-0.2 * row.at.unwrap()).exp(), 3e-3);
    }
}

#[test]
fn constant_sizes_give_borel_busy_periods() {
    let mut scenario = single(0.7, constant(0.3), json!({"kind": "fifo"}));
    scenario["thresholds"] =
        json!((1..=40).map(|jobs| f64::from(3 * jobs) / 10.0).collect::<Vec<_>>());
    let (mut tail, mut factorial) = (1.0, 1.0);
    let rows = solve_only(&scenario, &["busy_period_exceeds"]).rows;
    assert_eq!(rows.len(), 40);
    for (row, jobs) in rows.iter().zip(1..) {
        factorial *= f64::from(jobs);
        tail -= (-0.7 * f64::from(jobs)).exp() * (0.7 * f64::from(jobs)).powi(jobs - 1) / factorial;
        assert!((row.value.unwrap() - tail).abs() < 1e-6, "{row:?} against {tail}");
    }
}

#[test]
fn small_quanta_extrapolate_to_the_variance_of_processor_sharing() {
    let variance = |quantum: f64| {
        let scenario =
            single(0.6, constant(1.0), json!({"kind": "round-robin", "quantum": quantum}));
        value(&solve_only(&scenario, &["sojourn_sd"]), "p", "jobs", "sojourn_sd").powi(2)
    };
    let limit = 1.0 / 0.16 - 2.0 * (0.6f64.exp() - 1.6) / (0.36 * 0.4);
    let extrapolated = (8.0 * variance(0.0025) - 6.0 * variance(0.005) + variance(0.01)) / 3.0;
    assert_close(extrapolated, limit, 2e-6);
}

#[test]
fn a_tiny_quantum_is_refused_and_points_to_processor_sharing() {
    let mut scenario = single(0.5, constant(1.0), json!({"kind": "round-robin", "quantum": 1e-9}));
    let message = refusal(&scenario);
    assert!(message.starts_with("policies[0].quantum is so small"), "{message}");
    assert!(message.contains("processor-sharing"), "{message}");

    scenario["policies"][0]["quantum"] = json!(2e-5);
    let error = sojourn::simulate(&Scenario::from_json(scenario).unwrap()).unwrap_err();
    assert!(error.to_string().contains("processor-sharing"), "{error}");
}

#[test]
fn fifo_counts_any_number_of_passes() {
    let scenario =
        single(0.25, constant(1.0), json!({"kind": "fifo", "quantum": 1e-6, "overhead": 1e-6}));
    assert_close(value(&solve(&scenario), "p", "jobs", "wait_mean"), 1.0, 1e-12);
}

#[test]
fn saturation_by_overhead_is_named_with_its_load() {
    let report = solve(&single(
        0.9,
        constant(2.0),
        json!({"kind": "round-robin", "quantum": 1, "overhead": 0.25}),
    ));
    assert_eq!(find(&report, "p", "all", "delay_mean", None).unwrap().method, Method::Unbounded);
    assert!(
        report.notes[0].contains("Overhead saturates the server: with it, a load of 80%"),
        "{:?}",
        report.notes
    );
}

#[test]
fn a_rare_giant_leaves_the_first_wait_its_digits() {
    let scenario = json!({
        "model": "time-sharing", "policies": [{"kind": "priority-round-robin", "quantum": 1e6}],
        "classes": [
            {"name": "small", "rate": 5e8, "size": constant(1e-9)},
            {"name": "giant", "rate": 1e-15, "size": constant(1e9)},
        ],
    });
    let wait =
        value(&solve_only(&scenario, &["wait_mean"]), "priority-round-robin", "small", "wait_mean");
    let (squares, first_load) = (5e8 * 1e-18 + 1e-15 * 1e3 * 1e12, 0.5 + 1e-15 * 1e6);
    assert_close(wait, squares / (2.0 * (1.0 - first_load)), 1e-10);
}

/// Round robin tends to processor sharing, whose M/D/1 sojourn variance is known.
#[test]
fn thousands_of_passes_extrapolate_to_the_variance_of_processor_sharing() {
    let load = 0.8f64;
    let variance = |passes: f64| {
        let policy = json!({"kind": "round-robin", "quantum": 1.0 / passes});
        let report = solve_only(&single(load, constant(1.0), policy), &["sojourn_sd"]);
        value(&report, "p", "all", "sojourn_sd").powi(2)
    };
    let limit = (1.0 - load).powi(-2) - 2.0 * (load.exp_m1() - load) / (load * load * (1.0 - load));
    let extrapolated = (8.0 * variance(6000.0) - 6.0 * variance(3000.0) + variance(1500.0)) / 3.0;
    assert_close(extrapolated, limit, 1e-7);
}

/// With exponential sizes of mean 1 the busy period is a mixture of exponentials, whose rates
/// 1 + ρ − 2√ρ·cos θ have the weights (2/π)·sin²θ/rate over 0 < θ < π.
#[test]
fn far_quantiles_of_a_busy_period_are_right_or_left_out() {
    let quantiles = [0.9, 0.95, 0.99, 0.999, 0.9999, 0.99999];
    for load in [0.8f64, 0.95, 0.99, 0.999] {
        let tail = |t: f64| -> f64 {
            let angles = (0..100_000).map(|i| (f64::from(i) + 0.5) * std::f64::consts::PI / 1e5);
            let term = |angle: f64| {
                let rate = 1.0 + load - 2.0 * load.sqrt() * angle.cos();
                2e-5 * angle.sin().powi(2) / rate * (-rate * t).exp()
            };
            angles.map(term).sum()
        };
        let mut scenario = single(load, exponential(1.0), json!({"kind": "fifo"}));
        scenario["quantiles"] = json!(quantiles);
        let report = solve_only(&scenario, &["busy_period_quantile"]);
        for row in &report.rows {
            let (t, target) = (row.value.unwrap(), 1.0 - row.at.unwrap());
            assert!(tail(1.02 * t) < target && target < tail(t / 1.02), "{load}: {row:?}");
        }
        let noted = report.notes.iter().any(|note| note.contains("left out"));
        assert!(report.rows.len() >= 2 && noted == (report.rows.len() < quantiles.len()));
    }
}

#[test]
fn a_policy_without_exact_quantiles_says_so() {
    for policy in
        [json!({"kind": "round-robin", "quantum": 1}), json!({"kind": "processor-sharing"})]
    {
        let scenario = single(0.5, exponential(1.0), policy);
        let report = solve_only(&scenario, &["wait_quantile"]);
        assert!(report.rows.is_empty() && report.notes[0].contains("no exact formula"));
        assert!(solve_only(&scenario, &["wait_mean"]).notes.is_empty());
    }
}

/// With one pass for every job, the priority queue is M/M/1. With hardly any first pass, the round robin is.
#[test]
fn the_probabilities_of_a_long_queue_cover_where_it_is() {
    let load = 0.95f64;
    for (quantum, metric, tolerance) in [
        (json!(1e3), "priority_queue_length_probability", 1e-6),
        (json!([1e-6, 1e-3]), "rr_queue_length_probability", 1e-3),
    ] {
        let policy = json!({"kind": "priority-round-robin", "quantum": quantum});
        let report = solve_only(&single(load, exponential(1.0), policy), &[metric]);
        assert!(report.rows.iter().map(|row| row.value.unwrap()).sum::<f64>() >= 0.999);
        for row in &report.rows {
            assert_close(row.value.unwrap(), (1.0 - load) * load.powf(row.at.unwrap()), tolerance);
        }
    }
}
