//! Priorities and size-based order.

use proptest::prelude::*;
use serde_json::{Value, json};
use sojourn::{Method, Scenario, unstable::compute::trace};

use super::{assert_close, constant, exponential, properties::traffic, single, solve_only};
use crate::support::{cases, check_reference, find, simulate, solve, value};

const KINDS: [&str; 5] =
    ["priority", "preemptive-priority", "shortest-first", "shortest-remaining", "least-attained"];

fn with_all(mut scenario: Value) -> Value {
    scenario["policies"] = KINDS.map(|kind| json!({"kind": kind})).into();
    scenario
}

fn mean_wait(load: f64, size: Value, kind: &str) -> f64 {
    let report = solve_only(&single(load, size, json!({"kind": kind})), &["wait_mean"]);
    value(&report, "p", "all", "wait_mean")
}

#[test]
fn reference_cases() {
    check_reference("size-based", "solve");
    check_reference("size-based", "simulate");
}

#[test]
fn orders_that_cannot_tell_jobs_apart_have_the_mean_of_fifo() {
    for load in [1e-9, 0.5, 0.999_999] {
        let fifo = load / (1.0 - load);
        for kind in ["priority", "preemptive-priority", "least-attained"] {
            assert_close(mean_wait(load, exponential(3.0), kind), 3.0 * fifo, 1e-8);
        }
        for kind in ["shortest-first", "shortest-remaining"] {
            assert_close(mean_wait(load, constant(3.0), kind), 1.5 * fifo, 1e-8);
        }
    }
}

/// With sizes uniform on 0 to 1, ρ(x) is ρx², and the mean of 1/(1 − ρx²)² has a closed form.
#[test]
fn shortest_first_holds_its_digits_up_to_full_load() {
    for load in [0.3f64, 0.99, 0.999_999] {
        let mean = (1.0 / (1.0 - load) + load.sqrt().atanh() / load.sqrt()) / 2.0;
        let size = json!({"kind": "uniform", "min": 0, "max": 1});
        assert_close(mean_wait(load, size, "shortest-first"), load / 3.0 * mean, 1e-8);
    }
}

#[test]
fn past_full_load_the_classes_in_front_keep_their_simulated_means() {
    let scenario = with_all(json!({
        "model": "time-sharing", "simulation": {"arrivals": 40_000, "confidence": 0.9999},
        "classes": [
            {"name": "short", "rate": 0.3, "size": {"kind": "uniform", "min": 0.5, "max": 1.5}},
            {"name": "middle", "rate": 0.3, "size": constant(4.0)},
            {"name": "long", "rate": 0.1, "size": {"kind": "uniform", "min": 10, "max": 20}},
        ],
    }));
    let (exact, simulated) = (solve(&scenario), simulate(&scenario));
    for kind in KINDS {
        let row = find(&simulated, kind, "short", "wait_mean", None).unwrap();
        let mean = value(&exact, kind, "short", "wait_mean");
        assert!(row.low < Some(mean) && Some(mean) < row.high, "{mean}: {row:?}");
        assert_close(row.value.unwrap(), mean, 0.05);
        for class in ["middle", "long", "all"] {
            let method = find(&exact, kind, class, "wait_mean", None).unwrap().method;
            assert_eq!(method, Method::Unbounded);
            assert!(find(&simulated, kind, class, "wait_mean", None).is_none());
        }
    }
    assert!(exact.notes.iter().any(|note| note.contains("of middle and long grows")));
}

#[test]
fn a_crowd_of_over_a_million_is_thinned_without_changing_the_front_class() {
    for kind in ["shortest-remaining", "least-attained"] {
        let scenario = json!({
            "model": "time-sharing", "policies": [{"kind": kind}],
            "simulation": {"arrivals": 1_500_000, "replications": 2},
            "classes": [
                {"name": "short", "rate": 0.2, "size": constant(0.2)},
                {"name": "long", "rate": 1.5, "size": constant(8.0)},
            ],
        });
        let (exact, simulated) = (solve(&scenario), simulate(&scenario));
        let [exact, mean] = [&exact, &simulated].map(|it| value(it, kind, "short", "sojourn_mean"));
        assert_close(mean, exact, 0.01);
        assert_close(value(&simulated, kind, "all", "utilization"), 1.0, 1e-6);
    }
}

#[test]
fn a_trace_of_shortest_remaining_never_serves_a_job_with_more_left_than_another() {
    let size = json!({"kind": "uniform", "min": 1, "max": 9});
    let scenario = single(0.9, size, json!({"kind": "shortest-remaining"}));
    let jobs = trace(&Scenario::from_json(scenario).unwrap(), 0).unwrap().jobs;
    let left = |service: &[(f64, f64)], time: f64| -> f64 {
        service.iter().map(|(from, to)| (to - from.max(time)).max(0.0)).sum()
    };
    assert!(jobs.iter().any(|job| job.service.len() > 1));
    for job in &jobs {
        for time in job.service.iter().map(|(from, to)| (from + 99.0 * to) / 100.0) {
            let present = jobs.iter().filter(|it| it.arrival < time && time < it.end.unwrap().0);
            let least = present.map(|it| left(&it.service, time)).fold(f64::INFINITY, f64::min);
            assert_eq!(left(&job.service, time), least);
        }
    }
}

proptest! {
    #![proptest_config(cases(40))]

    #[test]
    fn no_order_beats_shortest_remaining(scenario in traffic(0.05..0.999), quantum in 0.2..4.0) {
        let mut scenario = with_all(scenario);
        let others = [json!({"kind": "fifo"}), json!({"kind": "priority-round-robin", "quantum": quantum})];
        scenario["policies"].as_array_mut().unwrap().extend(others);
        let report = solve_only(&scenario, &["wait_mean"]);
        let best = value(&report, "shortest-remaining", "all", "wait_mean");
        for row in report.rows.iter().filter(|row| row.class == "all") {
            prop_assert!(best > 0.0 && best <= row.value.unwrap() * (1.0 + 1e-9), "{best}: {row:?}");
        }
    }

    #[test]
    fn the_light_traffic_slope_is_that_of_the_mean_wait(scenario in traffic(0.1..1.5)) {
        let mut scenario = with_all(scenario);
        let slopes = solve_only(&scenario, &["wait_light_traffic_slope"]);
        scenario["load"] = json!(1e-7);
        let waits = solve_only(&scenario, &["wait_mean"]);
        for row in &waits.rows {
            let slope = value(&slopes, &row.policy, &row.class, "wait_light_traffic_slope");
            assert_close(slope * 1e-7, row.value.unwrap(), 1e-5);
        }
    }
}

proptest! {
    #![proptest_config(cases(8))]

    /// The intervals are so wide that none should miss by chance.
    #[test]
    fn exact_means_lie_within_the_intervals(scenario in traffic(0.2..0.75)) {
        let mut scenario = with_all(scenario);
        scenario["simulation"] = json!({"arrivals": 20_000, "confidence": 0.999_999});
        let (exact, simulated) = (solve(&scenario), simulate(&scenario));
        for known in exact.rows.iter().filter(|row| row.metric.to_string() == "wait_mean") {
            let row = find(&simulated, &known.policy, &known.class, "wait_mean", None).unwrap();
            prop_assert!(row.low <= known.value && known.value <= row.high, "{known:?} against {row:?}");
        }
    }
}
