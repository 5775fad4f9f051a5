//! The simulator against the formulas, and at its limits.

use proptest::prelude::*;
use serde_json::json;
use sojourn::{Method, Scenario, unstable::compute::trace};

use super::{
    assert_close, constant, exponential,
    properties::{policies, traffic},
    single, solve_only,
};
use crate::support::{cases, find, simulate, solve, value};

proptest! {
    #![proptest_config(cases(10))]

    /// The intervals are so wide that none of the thousands should miss by chance.
    #[test]
    fn exact_figures_lie_within_the_intervals(
        mut scenario in prop_oneof![3 => traffic(0.2..0.7), 1 => traffic(1.1..1.3)], policies in policies(),
    ) {
        scenario["policies"] = policies;
        scenario["quantiles"] = json!([0.9]);
        scenario["thresholds"] = json!([0, 3]);
        scenario["simulation"] = json!({"arrivals": 20_000, "confidence": 0.999_999});
        let simulated = simulate(&scenario);
        let (exact, mut compared) = (solve(&scenario), 0);
        for row in simulated.rows.iter().filter(|row| !row.doubtful) {
            let metric = row.metric.to_string();
            let Some(known) = find(&exact, &row.policy, &row.class, &metric, row.at) else { continue };
            // The formula gives the share that is needed, and the simulation the share that is got.
            let overloaded = metric == "utilization" && scenario["load"].as_f64() > Some(1.0);
            if known.method == Method::Approximate || overloaded {
                continue;
            }
            prop_assert_eq!(known.method, Method::Exact, "{:?} has no steady state", row);
            let [low, value, high] = [row.low, known.value, row.high].map(Option::unwrap);
            prop_assert!(low <= value * (1.0 + 1e-9) && value <= high * (1.0 + 1e-9), "{known:?} against {row:?}");
            compared += 1;
        }
        prop_assert!(compared >= 8);
    }
}

#[test]
fn a_saturated_round_robin_is_thinned_without_changing_the_first_wait() {
    let policy = json!({"kind": "priority-round-robin", "quantum": [0.1, 0.2, 2]});
    let mut scenario = single(4.0, constant(2.3), policy);
    scenario["simulation"] = json!({"arrivals": 3_000_000, "replications": 2});
    let exact = value(&solve_only(&scenario, &["first_wait_mean"]), "p", "all", "first_wait_mean");
    let report = simulate(&scenario);
    assert_close(value(&report, "p", "all", "first_wait_mean"), exact, 0.01);
    assert_close(value(&report, "p", "all", "utilization"), 1.0, 1e-9);
    assert!(find(&report, "p", "all", "wait_mean", None).is_none());
}

#[test]
fn any_overload_ends_and_reports_a_busy_server() {
    let sliced = ["fifo", "round-robin", "priority-round-robin"];
    let unsliced = ["processor-sharing", "priority", "shortest-remaining", "least-attained"];
    let sliced = sliced.map(|kind| json!({"kind": kind, "quantum": 1}));
    for policy in sliced.into_iter().chain(unsliced.map(|kind| json!({"kind": kind}))) {
        let mut scenario = single(1e9, exponential(1.0), policy);
        scenario["simulation"] = json!({"arrivals": 1000, "replications": 2});
        let report = simulate(&scenario);
        assert_close(value(&report, "p", "all", "utilization"), 1.0, 1e-6);
        assert!(report.notes[0].contains("overloaded"), "{:?}", report.notes);
    }
}

#[test]
fn a_rare_class_says_that_it_has_too_few_samples() {
    let report = simulate(&json!({
        "model": "time-sharing", "policies": [{"kind": "fifo"}], "simulation": {"arrivals": 2000},
        "classes": [{"name": "common", "rate": 0.5, "size": constant(1.0)}, {"name": "rare", "rate": 1e-5, "size": constant(1.0)}],
    }));
    assert!(find(&report, "fifo", "rare", "wait_mean", None).is_none());
    assert!(
        report.notes.iter().any(|note| note.contains("too few samples") && note.contains("rare"))
    );
}

#[test]
fn a_trace_serves_each_job_its_size_and_one_job_at_a_time() {
    for kind in ["fifo", "round-robin", "priority-round-robin"] {
        let scenario =
            single(0.6, constant(2.5), json!({"kind": kind, "quantum": 1, "overhead": 0.1}));
        let trace = trace(&Scenario::from_json(scenario).unwrap(), 0).unwrap();
        assert_eq!(trace.jobs.len(), sojourn::unstable::compute::Trace::JOBS);
        for job in &trace.jobs {
            assert_eq!(job.service.len(), 3);
            assert_close(job.service.iter().map(|(from, to)| to - from).sum(), 2.5, 1e-9);
            assert!(job.arrival < job.service[0].0 && job.end.unwrap().0 == job.service[2].1);
        }
        let mut stretches: Vec<_> = trace.jobs.iter().flat_map(|job| job.service.clone()).collect();
        stretches.sort_by(|a, b| a.0.total_cmp(&b.0));
        assert!(stretches.windows(2).all(|pair| pair[0].1 + 0.099 < pair[1].0));
    }
}

#[test]
fn an_unseen_giant_is_doubted_by_those_who_would_wait_for_it() {
    let giant = json!({"kind": "discrete", "values": [1, 1000], "weights": [1e7, 1]});
    let kinds = ["fifo", "priority", "preemptive-priority", "shortest-remaining"];
    let report = simulate(&json!({
        "model": "time-sharing", "load": 0.3, "simulation": {"arrivals": 5000},
        "classes": [{"name": "a", "rate": 1, "size": constant(0.5)}, {"name": "b", "rate": 1, "size": giant}],
        "policies": kinds.map(|kind| json!({"kind": kind})),
    }));
    let doubts =
        |class| kinds.map(|kind| find(&report, kind, class, "wait_mean", None).unwrap().doubtful);
    assert_eq!(doubts("a"), [true, true, false, false]);
    assert_eq!(doubts("b"), [true, true, true, false]);
}

#[test]
fn a_run_grows_until_it_has_seen_a_rare_class() {
    let report = simulate(&json!({
        "model": "time-sharing", "policies": [{"kind": "fifo"}],
        "classes": [{"name": "common", "rate": 0.5, "size": constant(1.0)}, {"name": "rare", "rate": 2e-5, "size": constant(1.0)}],
    }));
    assert!(!find(&report, "fifo", "rare", "wait_mean", None).unwrap().doubtful);
    assert!(report.notes.iter().any(|note| note.contains("chose its own length")));
}
