//! The exact figures, against other ways to get them.

use serde_json::{Value, json};
use sojourn::{
    Method, Scenario,
    unstable::study::{Study, sweep},
};

use super::{
    assert_close, assert_covers, constant, exponential, figure, has_note, has_row, scenario,
};
use crate::support::{find, simulate, solve, value};

fn closed(users: usize, think: f64, calls: Value, services: Value) -> Value {
    json!({"model": "services", "users": {"count": users, "think": constant(think)}, "calls": calls, "services": services})
}

#[test]
fn a_closed_network_of_single_servers_matches_mean_value_analysis() {
    // Three replicas of a with 2/3 of a visit each, and b. With one server each, the recursion is stable.
    let demands = [2.0, 2.0, 2.0, 1.99];
    for (users, think) in [(1, 5.0), (7, 0.0), (300, 500.0), (20_000, 100.0)] {
        let (mut lengths, mut times, mut rate) = ([0.0; 4], [0.0; 4], 0.0);
        for count in 1..=users {
            times = std::array::from_fn(|k| demands[k] * (1.0 + lengths[k]));
            rate = count as f64 / (think + times.iter().sum::<f64>());
            lengths = times.map(|time| rate * time);
        }
        let services = json!([
            {"name": "a", "replicas": 3, "service": exponential(3.0)},
            {"name": "b", "service": exponential(1.99)},
        ]);
        let report =
            solve(&closed(users, think, json!([{"to": "a", "count": 2}, {"to": "b"}]), services));
        assert_close(figure(&report, "all", "goodput"), rate, 1e-9);
        assert_close(figure(&report, "a", "residence_mean"), 3.0 * times[0], 1e-8);
        assert_close(figure(&report, "b", "sojourn_mean"), times[3], 1e-8);
    }
}

#[test]
fn a_closed_pool_matches_its_birth_and_death_chain_from_idle_to_saturated() {
    for (users, servers) in [(30, 12), (5000, 400), (100_000, 900)] {
        let pool = json!([{"name": "a", "servers": servers, "service": exponential(1.0)}]);
        // A delay keeps it from being taken for a lone queue.
        let network =
            solve(&closed(users, 60.0, json!([{"to": "a", "delay": constant(40.0)}]), pool));
        let chain = solve(
            &json!({"model": "overload", "users": {"count": users, "think": constant(100.0)},
            "servers": servers, "service": exponential(1.0), "policies": [{"kind": "fifo"}], "quantiles": []}),
        );
        let expected = |metric| value(&chain, "fifo", "all", metric);
        assert_close(figure(&network, "all", "goodput"), expected("throughput"), 1e-7);
        let wait = figure(&network, "a", "wait_mean");
        assert!((wait - expected("wait_mean")).abs() <= 1e-7 * wait + 1e-140, "{wait}");
    }
}

#[test]
fn a_random_fleet_loses_what_its_replicas_do() {
    // Each replica is an M/M/4/12 queue at load 0.9.
    let weight = |jobs: i32| (1..=jobs).map(|k| 3.6 / f64::from(k.min(4))).product::<f64>();
    let served = 1.0 - weight(12) / (0..=12).map(weight).sum::<f64>();
    let fleet = json!([{"name": "a", "replicas": 8, "servers": 4, "service": exponential(1.0),
        "queue": {"kind": "fifo-blocking", "capacity": 12}}]);
    let scenario = scenario(28.8, Value::Null, fleet);
    let (exact, simulated) = (solve(&scenario), simulate(&scenario));
    assert_close(figure(&exact, "all", "success_fraction"), served, 1e-9);
    assert_close(figure(&exact, "all", "goodput"), 28.8 * served, 1e-9);
    assert!(find(&exact, "as-is", "all", "sojourn_quantile", Some(0.99)).is_some());
    for metric in ["wait_mean", "utilization", "served_fraction", "residence_mean"] {
        assert_covers(&simulated, "a", metric, figure(&exact, "a", metric));
    }
}

fn three_in_a_row(middle: f64) -> Value {
    let services = json!([
        {"name": "a", "service": exponential(0.5)},
        {"name": "b", "service": exponential(middle)},
        {"name": "c", "service": exponential(0.1)},
    ]);
    scenario(1.0, json!([{"to": "a"}, {"to": "b"}, {"to": "c"}]), services)
}

#[test]
fn an_overloaded_service_is_named_and_takes_only_its_own_figures_along() {
    let (exact, simulated) = (solve(&three_in_a_row(1.25)), simulate(&three_in_a_row(1.25)));
    assert_close(figure(&exact, "all", "saturation_rate"), 0.8, 1e-12);
    for (class, metric) in [("b", "wait_mean"), ("b", "sojourn_mean"), ("all", "sojourn_mean")] {
        assert_eq!(find(&exact, "as-is", class, metric, None).unwrap().method, Method::Unbounded);
        assert!(!has_row(&simulated, class, metric));
    }
    assert!([&exact, &simulated].iter().all(|report| has_note(report, "queue of b grows")));
    assert_close(figure(&exact, "a", "wait_mean"), 0.5, 1e-12);
    assert_covers(&simulated, "a", "wait_mean", 0.5);
    // c gets only what b lets through.
    assert!(!has_row(&exact, "c", "utilization"));
    assert_covers(&simulated, "c", "utilization", 0.08);
}

#[test]
fn a_sweep_by_name_reaches_every_variant() {
    let mut scenario = three_in_a_row(0.8);
    scenario["policies"] = json!([{"kind": "variant", "name": "as-is"},
        {"kind": "variant", "name": "no c", "set": {"/calls/2": null, "/services/c": null}}]);
    let study =
        json!({"vary": "/services/b/replicas", "from": 1, "to": 2, "metric": "sojourn_mean"});
    let scenario = Scenario::from_json(scenario).unwrap();
    let rows = sweep(&scenario, &Study::from_json(&study).unwrap()).unwrap().rows;
    assert_eq!(rows.len(), 4);
    for row in rows {
        let last = if row.policy == "as-is" { 0.1 / 0.9 } else { 0.0 };
        assert_close(row.value.unwrap(), 1.0 + 0.8 / (1.0 - 0.8 / row.x.unwrap()) + last, 1e-12);
    }
}
