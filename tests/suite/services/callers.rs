//! What each caller knows, what an incident costs, and autoscaling.

use serde_json::{Value, json};

use super::{
    assert_close, assert_covers, constant, exponential, figure, has_note, scenario, verdict,
};
use crate::support::{check_reference, find, refusal, simulate, solve};

#[test]
fn the_reference_cases_of_autoscaling_hold() {
    check_reference("autoscale", "simulate");
}

fn fleet(balancer: &str, call: Value) -> Value {
    let services = json!([{"name": "api", "replicas": 4, "servers": 50, "balancer": balancer, "service": exponential(1.0)}]);
    scenario(2.0, json!([call]), services)
}

#[test]
fn four_attempts_elsewhere_always_find_the_one_sound_replica() {
    for balancer in ["random", "round-robin", "least-of-two", "least-busy"] {
        for local in [false, true] {
            let mut scenario = fleet(
                balancer,
                json!({"to": "api", "local": local, "elsewhere": true, "retries": {"attempts": 4}}),
            );
            scenario["clients"] = 3.into();
            scenario["faults"] = json!([{"service": "api", "replicas": 3, "errors": 1}]);
            scenario["simulation"] = json!({"replications": 2, "arrivals": 2000});
            assert_eq!(figure(&simulate(&scenario), "all", "success_fraction"), 1.0, "{balancer}");
        }
    }
}

#[test]
fn a_hedge_with_the_same_work_gains_nothing_on_an_idle_fleet() {
    let hedged = |same_work: bool| {
        simulate(&fleet("random", json!({"to": "api", "hedge": 0, "same_work": same_work})))
    };
    let [fresh, same] = [false, true].map(hedged);
    assert_covers(&fresh, "all", "sojourn_mean", 0.5);
    assert_covers(&same, "all", "sojourn_mean", 1.0);
    assert!(has_note(&fresh, "fresh work") && !has_note(&same, "fresh work"));
}

#[test]
fn a_cap_on_open_calls_bounds_the_queue_behind_it() {
    let services = json!([{"name": "api", "service": exponential(1.0)}]);
    let report = simulate(&scenario(2.0, json!([{"to": "api", "max_open": 3}]), services));
    // M/M/1/3 at a load of 2 is full 8/15 of the time.
    assert_covers(&report, "all", "success_fraction", 7.0 / 15.0);
    assert_covers(&report, "all", "sojourn_mean", (1.0 + 2.0 * 2.0 + 3.0 * 4.0) / 7.0);
}

#[test]
fn one_view_for_several_callers_is_noted() {
    let mut scenario = fleet("least-busy", json!({"to": "api"}));
    assert!(!has_note(&solve(&scenario), "one view"));
    scenario["clients"] = 8.into();
    assert!(has_note(&solve(&scenario), "one view"));
}

#[test]
fn an_outage_that_recovers_at_once_still_has_its_bill() {
    let mut scenario = fleet("random", json!({"to": "api"}));
    scenario["faults"] =
        json!([{"service": "api", "replicas": 3, "errors": 1, "start": 200, "duration": 300}]);
    let report = simulate(&scenario);
    assert_covers(&report, "all", "success_fraction", 0.25);
    assert_covers(&report, "all", "failed_count", 0.75 * 2.0 * 300.0);
    let verdict = verdict(&scenario, &report);
    assert!(
        verdict.starts_with("Of the requests that start during the fault, about 7"),
        "{verdict}"
    );
}

#[test]
fn the_requests_of_an_incident_are_followed_past_the_end_of_the_run() {
    let services = json!([{"name": "api", "servers": 1000, "service": constant(50.0)}]);
    let mut scenario = scenario(1.0, json!([{"to": "api"}]), services);
    scenario["faults"] = json!([{"service": "api", "slowdown": 10, "start": 200, "duration": 100}]);
    scenario["simulation"]["duration"] = 400.into();
    assert_close(figure(&simulate(&scenario), "all", "sojourn_mean"), 500.0, 1e-9);
    scenario["faults"][0]["slowdown"] = 1000.into();
    let report = simulate(&scenario);
    assert!(find(&report, "as-is", "all", "success_fraction", None).is_none_or(|row| row.doubtful));
    assert!(has_note(&report, "had not ended"), "{:?}", report.notes);
}

/// Steady work that keeps 12 servers busy, on replicas of 4.
fn scaled(replicas: u32, autoscale: Value) -> Value {
    let services = json!([{"name": "api", "replicas": replicas, "servers": 4, "balancer": "least-busy",
        "service": constant(1.0), "autoscale": autoscale}]);
    let mut scenario = scenario(12.0, json!([{"to": "api"}]), services);
    scenario["traffic"] = json!({"kind": "renewal", "cv": 0});
    scenario
}

#[test]
fn a_fleet_finds_its_size_from_above_and_its_use_is_of_the_ready_replicas() {
    let report =
        simulate(&scaled(30, json!({"target": 0.5, "max": 40, "interval": 10, "hold": 30})));
    assert_close(figure(&report, "api", "replicas_mean"), 6.0, 1e-9);
    assert_close(figure(&report, "api", "utilization"), 0.5, 1e-3);
}

#[test]
fn a_starting_replica_is_paid_for_and_takes_no_jobs() {
    let mut scenario =
        scaled(2, json!({"target": 0.5, "max": 4, "interval": 10, "startup": 40, "hold": 0}));
    scenario["simulation"]["duration"] = 100.into();
    let report = simulate(&scenario);
    let at = |class, metric, time| {
        find(&report, "as-is", class, metric, Some(time)).unwrap().value.unwrap()
    };
    assert_eq!([9.5, 10.5].map(|time| at("api", "replicas_timeline", time)), [2.0, 4.0]);
    assert_eq!(at("all", "goodput_timeline", 45.5), 8.0);
    assert!(at("all", "goodput_timeline", 60.5) >= 15.0);
}

#[test]
fn impossible_autoscalers_are_named_with_their_cause() {
    let refusals = [
        json!({"target": 0.5, "max": 9}),
        json!({"target": 0.5, "min": 12, "max": 9, "interval": 1, "hold": 1}),
        json!({"target": 0.5, "max": 1, "interval": 1, "hold": 1}),
        json!({"target": 70, "max": 9, "interval": 1, "hold": 1}),
        json!({"on": "cpu", "target": 0.5, "max": 9, "interval": 1, "hold": 1}),
        json!({"target": 0.5, "max": 9, "interval": 1e-6, "hold": 1}),
    ];
    insta::assert_snapshot!(refusals.map(|autoscale| refusal(&scaled(2, autoscale))).join("\n"));
}
