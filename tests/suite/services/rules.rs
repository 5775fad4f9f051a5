//! Each rule of the simulator, in a case that can be worked out by hand.

use serde_json::{Value, json};

use super::{
    assert_close, assert_covers, constant, exponential, figure, has_note, has_row, scenario,
};
use crate::support::{find, simulate, value};

/// A service at which nobody waits.
fn roomy(name: &str, work: Value) -> Value {
    json!({"name": name, "servers": 1000, "service": work})
}

fn with(mut object: Value, more: Value) -> Value {
    object.as_object_mut().unwrap().extend(more.as_object().unwrap().clone());
    object
}

#[test]
fn a_reply_exactly_at_the_timeout_is_in_time() {
    // b never answers in time, and a goes on without it at the very moment of its own deadline.
    let calls = json!({"calls": [{"to": "b", "timeout": 0.2, "optional": true}]});
    let services = json!([with(roomy("a", constant(0.1)), calls), roomy("b", constant(1.0))]);
    for rate in [1e-9, 5.0] {
        let report =
            simulate(&scenario(rate, json!([{"to": "a", "timeout": 0.3}]), services.clone()));
        assert_eq!(figure(&report, "all", "success_fraction"), 1.0);
        assert_close(figure(&report, "all", "sojourn_mean"), 0.3, 1e-9);
        assert_eq!(
            [figure(&report, "a", "wasted_fraction"), figure(&report, "b", "wasted_fraction")],
            [0.0, 1.0]
        );
    }
}

#[test]
fn a_server_is_free_for_a_job_that_arrives_as_it_finishes() {
    let stage = |name| json!({"name": name, "service": constant(1.0), "queue": {"kind": "fifo-blocking", "capacity": 1}});
    let mut even =
        scenario(1.0, json!([{"to": "a"}, {"to": "b"}]), json!([stage("a"), stage("b")]));
    even["traffic"] = json!({"kind": "renewal", "cv": 0});
    assert_eq!(figure(&simulate(&even), "all", "success_fraction"), 1.0);
}

#[test]
fn a_quorum_is_an_order_statistic() {
    let calls = json!([{"to": "a", "count": 3, "parallel": true, "quorum": 2}]);
    let report = simulate(&scenario(1.0, calls.clone(), json!([roomy("a", exponential(1.0))])));
    assert_covers(&report, "all", "sojourn_mean", 1.0 / 3.0 + 1.0 / 2.0);
    assert_close(figure(&report, "a", "wasted_fraction"), 1.0 / 3.0, 1e-3);
    let failing = json!([with(roomy("a", exponential(1.0)), json!({"errors": 0.3}))]);
    let report = simulate(&scenario(1.0, calls, failing));
    assert_covers(&report, "all", "success_fraction", 0.343 + 3.0 * 0.49 * 0.3);
}

#[test]
fn counts_probabilities_and_optional_calls_multiply() {
    let services = json!([with(roomy("a", constant(1.0)), json!({"errors": 0.5}))]);
    let call = json!({"to": "a", "count": 2.3, "probability": 0.5});
    let report = simulate(&scenario(
        1.0,
        json!([with(call.clone(), json!({"optional": true}))]),
        services.clone(),
    ));
    assert_covers(&report, "a", "visits_mean", 1.15);
    assert_eq!(figure(&report, "all", "success_fraction"), 1.0);
    let report = simulate(&scenario(1.0, json!([call]), services));
    assert_covers(&report, "a", "visits_mean", 0.5 * (1.0 + 0.5 + 0.3 * 0.25));
    assert_covers(&report, "all", "success_fraction", 0.5 + 0.5 * (0.7 * 0.25 + 0.3 * 0.125));
}

#[test]
fn a_hedge_races_a_second_copy() {
    let report = simulate(&scenario(
        1.0,
        json!([{"to": "a", "hedge": 1}]),
        json!([roomy("a", exponential(1.0))]),
    ));
    let hedged = (-1.0f64).exp();
    assert_covers(&report, "a", "visits_mean", 1.0 + hedged);
    assert_covers(&report, "all", "sojourn_mean", 1.0 - hedged / 2.0);
}

#[test]
fn a_job_that_has_replied_retries_no_more_and_one_that_cancels_calls_no_more() {
    let failing = |name, time| with(roomy(name, constant(time)), json!({"errors": 1}));
    let calls =
        json!([{"to": "a"}, {"to": "b", "with_previous": true, "retries": {"attempts": 9}}]);
    let report = simulate(&scenario(1.0, calls, json!([failing("a", 2.5), failing("b", 1.0)])));
    assert_close(figure(&report, "b", "visits_mean"), 3.0, 1e-3);

    for (cancels, visits) in [(false, 5.0), (true, 2.0)] {
        let caller = json!({"cancels": cancels, "calls": [{"to": "b", "count": 5}]});
        let services = json!([with(roomy("a", constant(1.0)), caller), roomy("b", constant(1.0))]);
        let report = simulate(&scenario(1.0, json!([{"to": "a", "timeout": 2.5}]), services));
        assert_close(figure(&report, "b", "visits_mean"), visits, 1e-3);
        assert_close(figure(&report, "b", "wasted_fraction"), 1.0 - 1.0 / visits, 1e-3);
    }
}

#[test]
fn an_open_breaker_lets_only_its_probes_through() {
    // Two probes, and then a pause that refuses the next nine of the evenly spaced requests.
    let breaker = json!({"window": 5, "threshold": 0.5, "pause": 9.2, "probes": 2});
    let services = json!([with(roomy("a", constant(0.1)), json!({"errors": 1}))]);
    let mut even = scenario(1.0, json!([{"to": "a", "breaker": breaker}]), services);
    even["traffic"] = json!({"kind": "renewal", "cv": 0});
    assert_close(figure(&simulate(&even), "a", "visits_mean"), 2.0 / 11.0, 2e-3);
}

#[test]
fn a_held_server_is_taken_for_its_calls_too() {
    // Two threads with no queue: Erlang's loss formula, with an offered load of 1 + 3 in each 4.
    let front = json!({"name": "a", "servers": 2, "holds_server": true, "service": constant(1.0),
        "queue": {"kind": "fifo-blocking", "capacity": 2}, "calls": [{"to": "b"}]});
    let report =
        simulate(&scenario(0.25, Value::Null, json!([front, roomy("b", exponential(3.0))])));
    assert_covers(&report, "all", "success_fraction", 0.8);
    assert_covers(&report, "a", "utilization", 0.4);
}

#[test]
fn a_passing_fault_shows_in_its_window_only() {
    let mut faulty = scenario(
        20.0,
        Value::Null,
        json!([with(roomy("a", constant(0.01)), json!({"replicas": 4}))]),
    );
    faulty["faults"] =
        json!([{"service": "a", "replicas": 1, "start": 100, "duration": 100, "errors": 1}]);
    let report = simulate(&faulty);
    let goodput = |from: f64| {
        let rows = report.rows.iter().filter(|row| row.metric.to_string() == "goodput_timeline");
        let values = rows.filter(|row| (from + 3.0..from + 97.0).contains(&row.at.unwrap()));
        let values: Vec<f64> = values.filter_map(|row| row.value).collect();
        values.iter().sum::<f64>() / values.len() as f64
    };
    for (from, expected) in [(0.0, 20.0), (100.0, 15.0), (200.0, 20.0)] {
        assert_close(goodput(from), expected, 0.03);
    }
    assert_eq!(figure(&report, "all", "collapse_fraction"), 0.0);
    assert!(find(&report, "as-is", "a", "queue_length_timeline", Some(3.0)).is_some());
    assert_close(figure(&report, "all", "success_fraction"), 0.75, 0.03);
    assert!(!has_row(&report, "a", "utilization"));
}

#[test]
fn variants_give_the_same_job_the_same_work() {
    let services = json!([roomy("a", exponential(1.0)), roomy("b", exponential(1.0))]);
    let mut two = scenario(1.0, json!([{"to": "a"}]), services);
    two["policies"] = json!([{"kind": "variant", "name": "as-is"},
        {"kind": "variant", "name": "more", "set": {"/calls/-": {"to": "b"}, "/services/a/replicas": 3}}]);
    let report = simulate(&two);
    assert_close(
        value(&report, "more", "a", "sojourn_mean"),
        figure(&report, "a", "sojourn_mean"),
        1e-9,
    );
}

#[test]
fn a_run_ends_once_two_million_jobs_are_present() {
    let calls = json!([{"to": "a", "count": 1000, "parallel": true}]);
    let mut flood = scenario(1.0, calls, json!([{"name": "a", "service": constant(1.0)}]));
    flood["simulation"]["replications"] = 2.into();
    let report = simulate(&flood);
    assert!(
        report.rows.is_empty() && has_note(&report, "The queue of a kept growing"),
        "{report:?}"
    );
}
