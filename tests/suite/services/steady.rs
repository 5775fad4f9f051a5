//! Runs of the default length that must not mislead: bounds on queues, and slow time scales.

use serde_json::{Value, json};

use super::{assert_covers, constant, exponential, figure, has_note, has_row, scenario, verdict};
use crate::support::{check_reference, command, find, simulate, solve};

#[test]
fn the_reference_cases_hold() {
    check_reference("steady", "solve");
    check_reference("steady", "simulate");
}

/// Threads that are held while one slow database works.
fn held(rate: f64, threads: u32, queue: Value) -> Value {
    let services = json!([
        {"name": "web", "servers": threads, "holds_server": true, "service": constant(0.2), "queue": queue,
            "calls": [{"to": "db"}]},
        {"name": "db", "service": exponential(20.0)},
    ]);
    scenario(rate, json!([{"to": "web"}]), services)
}

#[test]
fn a_search_sees_the_figures_behind_held_threads() {
    let scenario = held(0.075, 5, json!({"kind": "fifo-blocking", "waiting_places": 0}));
    let report = simulate(&scenario);
    assert!(!has_note(&report, "grows"), "{:?}", report.notes);
    assert!(verdict(&scenario, &report).contains("db is full"));
    // By Little's law a request takes about 20 for each thread but two, so 20 threads keep within 370.
    let arguments = [
        "optimize",
        "-",
        "--vary",
        "/services/web/servers",
        "--from",
        "1",
        "--to",
        "40",
        "--highest",
        "--limit",
        "sojourn_mean<=370",
        "--format",
        "json",
    ];
    let output = command(&arguments, scenario.to_string().as_bytes());
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    assert_eq!(serde_json::from_slice::<Value>(&output.stdout).unwrap()["x"], 20.0);
}

#[test]
fn the_queue_in_front_of_held_threads_grows_in_place_of_the_one_behind() {
    // Each is overloaded by too little for a short run to show it: by the database, and by the threads alone.
    let mut few_threads = held(0.05, 1, json!({"kind": "fifo"}));
    few_threads["services"][1]["servers"] = 4.into();
    for scenario in [held(0.0502, 20, json!({"kind": "fifo"})), few_threads] {
        let report = simulate(&scenario);
        assert!(has_note(&report, "The queue of web grows"), "{:?}", report.notes);
        assert!(!has_row(&report, "all", "sojourn_mean") && has_row(&report, "db", "wait_mean"));
        assert!(verdict(&scenario, &report).contains("cannot keep up"));
    }
}

#[test]
fn a_timeout_lets_jobs_pile_up_behind_held_threads() {
    let mut scenario = held(0.075, 20, json!({"kind": "fifo-blocking", "waiting_places": 0}));
    scenario["services"][0]["calls"][0]["timeout"] = 100.into();
    assert!(has_note(&simulate(&scenario), "The queue of db grows"));
}

#[test]
fn a_hung_replica_loses_its_share_and_no_more() {
    let services = json!([{"name": "api", "replicas": 4, "servers": 20, "service": constant(1.0)}]);
    let mut scenario = scenario(4.0, json!([{"to": "api", "timeout": 5}]), services);
    scenario["faults"] = json!([{"service": "api", "replicas": 1, "slowdown": 100}]);
    assert_covers(&simulate(&scenario), "all", "success_fraction", 0.75);
}

#[test]
fn a_breaker_that_never_opens_casts_no_doubt() {
    let breaker = json!({"window": 100, "threshold": 0.5, "pause": 1e5, "probes": 10});
    let services =
        json!([{"name": "api", "servers": 30, "service": exponential(1.0), "errors": 0.02}]);
    let report = simulate(&scenario(10.0, json!([{"to": "api", "breaker": breaker}]), services));
    assert!(!find(&report, "as-is", "all", "success_fraction", None).unwrap().doubtful);
}

#[test]
fn a_large_budget_is_outlasted_in_overload_too() {
    // Half of all attempts are refused, and the budget allows one retry for ten requests.
    let scenario = |tokens: u32| {
        json!({"model": "overload", "arrival_rate": 1, "service": exponential(1.0),
            "retries": {"attempts": 2, "backoff": exponential(20.0), "budget": {"ratio": 0.1, "tokens": tokens}},
            "policies": [{"kind": "fifo-blocking", "capacity": 1, "name": "as-is"}], "simulation": {"replications": 4}})
    };
    let report = simulate(&scenario(100_000));
    assert_covers(&report, "all", "attempts_mean", 1.1);
    assert!(!find(&report, "as-is", "all", "attempts_mean", None).unwrap().doubtful);
    assert!(has_note(&simulate(&scenario(2_000_000_000)), "using up the tokens"));
}

#[test]
fn a_blind_balancer_is_full_when_its_slowest_replica_is() {
    let saturation = |balancer: &str| {
        let services =
            json!([{"name": "api", "replicas": 4, "balancer": balancer, "service": constant(1.0)}]);
        let mut scenario = scenario(1.0, json!([{"to": "api"}]), services);
        scenario["faults"] = json!([{"service": "api", "replicas": 1, "slowdown": 2}]);
        figure(&solve(&scenario), "all", "saturation_rate")
    };
    assert_eq!(["random", "round-robin", "least-busy"].map(saturation), [2.0, 2.0, 3.5]);
}

#[test]
fn the_headline_keeps_the_tail_when_a_few_fail_and_an_idle_service_is_no_bottleneck() {
    let services = json!([
        {"name": "web", "servers": 8, "service": exponential(1.0), "errors": 0.002, "calls": [{"to": "db"}]},
        {"name": "db", "servers": 8, "service": exponential(0.5)},
    ]);
    let document = scenario(0.03, json!([{"to": "web"}]), services);
    let report = simulate(&document);
    let verdict = verdict(&document, &report);
    assert!(
        verdict.contains("fail; the rest take") && verdict.contains("99% take at most"),
        "{verdict}"
    );
    let diagram = sojourn::Scenario::from_json(document).unwrap().diagram(&report.rows, 0).unwrap();
    assert!(diagram.nodes.iter().all(|node| node.flag.is_empty()));
}
