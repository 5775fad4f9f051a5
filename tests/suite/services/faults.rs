//! Replicas that are out of service or paused.

use serde_json::{Value, json};

use super::{
    assert_close, assert_covers, constant, exponential, figure, has_note, has_row, scenario,
    verdict,
};
use crate::support::{check_reference, refusal, simulate, solve};

#[test]
fn the_reference_cases_hold() {
    check_reference("fleets", "simulate");
}

fn fleet(replicas: u32, balancer: &str, faults: Value) -> Value {
    let services = json!([
        {"name": "api", "replicas": replicas, "balancer": balancer, "service": exponential(1.0), "calls": [{"to": "db"}]},
        {"name": "db", "servers": 20, "fixed": true, "service": exponential(1.0)},
    ]);
    let mut scenario = scenario(2.4, json!([{"to": "api"}]), services);
    scenario["faults"] = faults;
    scenario
}

#[test]
fn a_lost_zone_leaves_a_smaller_fleet_and_spares_what_is_fixed() {
    let lost = json!([{"service": "*", "zones": 3, "outage": true}]);
    for balancer in ["random", "round-robin", "least-of-two", "least-busy"] {
        let [lost, smaller] = [fleet(7, balancer, lost.clone()), fleet(4, balancer, Value::Null)];
        for (class, metric) in [("all", "sojourn_mean"), ("api", "utilization")] {
            assert_close(
                figure(&simulate(&lost), class, metric),
                figure(&simulate(&smaller), class, metric),
                1e-9,
            );
        }
        assert_eq!(solve(&lost).rows, solve(&smaller).rows);
    }
}

#[test]
fn with_no_replica_left_every_job_fails_at_once() {
    let scenario = fleet(1, "least-busy", json!([{"service": "*", "zones": 3, "outage": true}]));
    let report = simulate(&scenario);
    assert_eq!(figure(&report, "all", "success_fraction"), 0.0);
    assert!(has_note(&report, "No replica of api is left") && !has_note(&report, "grows"));
    assert!(verdict(&scenario, &report).contains("api has no replica left"));
    assert!(!has_row(&solve(&scenario), "all", "saturation_rate"));
}

/// The successes in each window, for jobs of 30 that come at one a time unit.
fn successes(fault: Value) -> Vec<f64> {
    let services = json!([{"name": "api", "replicas": 2, "servers": 100, "balancer": "least-busy", "service": constant(30.0)}]);
    let mut scenario = scenario(1.0, json!([{"to": "api"}]), services);
    scenario["traffic"] = json!({"kind": "renewal", "cv": 0});
    scenario["faults"] = fault;
    scenario["simulation"]["duration"] = 1000.into();
    let rows = simulate(&scenario).rows.into_iter();
    rows.filter(|row| row.metric.to_string() == "goodput_timeline")
        .map(|row| row.value.unwrap())
        .collect()
}

#[test]
fn an_outage_lets_jobs_run_on_and_a_pause_holds_them() {
    let during =
        |key: &str| json!([{"service": "api", "start": 200.5, "duration": 100, key: true}]);
    let out = successes(during("outage"));
    assert!(
        out[21] == 1.0 && out[24..32].iter().all(|&rate| rate == 0.0) && out[35] == 1.0,
        "{out:?}"
    );
    let paused = successes(during("stops"));
    assert!(paused[21..29].iter().all(|&rate| rate == 0.0), "{paused:?}");
    assert_close(paused.iter().sum(), successes(Value::Null).iter().sum(), 1e-12);
}

#[test]
fn an_outage_of_some_replicas_has_the_exact_wait_of_the_others() {
    let scenario = fleet(6, "random", json!([{"service": "api", "replicas": 2, "outage": true}]));
    assert_covers(&simulate(&scenario), "api", "wait_mean", 0.6 / (1.0 - 0.6));
}

#[test]
fn a_pause_must_end() {
    let message = refusal(&fleet(2, "random", json!([{"service": "api", "stops": true}])));
    assert!(message.starts_with("faults[0].stops is set, but a pause needs a start"), "{message}");
}
