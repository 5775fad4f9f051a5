//! The rows of short seeded runs, so that a change which should move no figure is seen to move none.
//! These say nothing of whether a figure is right; the other tests do.

use std::fmt::Write;

use serde_json::{Value, json};
use sojourn::{Row, unstable::scenario::presets};

use crate::support::simulate;

/// One window in this many stands for a timeline.
const WINDOWS_SKIPPED: usize = 20;

fn exponential(mean: f64) -> Value {
    json!({"kind": "exponential", "mean": mean})
}

fn constant(value: f64) -> Value {
    json!({"kind": "constant", "value": value})
}

/// `base` with these `keys`. A null removes one.
fn with(mut base: Value, keys: Value) -> Value {
    let own = base.as_object_mut().unwrap();
    own.extend(keys.as_object().unwrap().clone());
    own.retain(|_, value| !value.is_null());
    base
}

fn line(row: &Row) -> String {
    let number = |x: Option<f64>| x.map_or("-".to_owned(), |x| format!("{x:.7e}"));
    let at = row.at.map(|at| format!("@{at}")).unwrap_or_default();
    let doubt = if row.doubtful { " doubtful" } else { "" };
    let [value, high] = [row.value, row.high].map(number);
    format!("{} | {} | {}{at} {value} {high}{doubt}", row.policy, row.class, row.metric)
}

fn rows_of(mut scenario: Value) -> String {
    let duration = scenario["simulation"]["duration"].clone();
    let settings = json!({"replications": 3, "arrivals": 4000});
    scenario["simulation"] = with(settings, json!({"duration": duration}));
    let report = simulate(&scenario);
    assert!(!report.rows.is_empty(), "{:?}", report.notes);
    let mut text = String::new();
    let same_figure = |a: &Row, b: &Row| (a.metric, &a.class) == (b.metric, &b.class);
    for rows in report.rows.chunk_by(same_figure) {
        let name = rows[0].metric.to_string();
        if !name.ends_with("_moment") && !name.ends_with("_sd") {
            let kept = rows.iter().rev().step_by(WINDOWS_SKIPPED);
            kept.for_each(|row| writeln!(text, "{}", line(row)).unwrap());
        }
    }
    text
}

fn pin<const N: usize>(name: &str, runs: [(&str, Value); N]) {
    let sections = runs.map(|(title, scenario)| format!("# {title}\n{}", rows_of(scenario)));
    insta::assert_snapshot!(name, sections.join("\n"));
}

#[test]
fn overload() {
    let pool = |keys| {
        let base = json!({"model": "overload", "arrival_rate": 2.8, "servers": 4,
            "service": exponential(1.0), "policies": [{"kind": "fifo"}], "thresholds": [2]});
        with(base, keys)
    };
    let bounded = json!([{"kind": "fifo"}, {"kind": "fifo-blocking", "capacity": 12}]);
    let retrying = |keys| {
        let retries = json!({"attempts": 3, "backoff": exponential(2.0)});
        with(
            pool(json!({"deadline": constant(6.0), "retries": retries, "policies": bounded})),
            keys,
        )
    };
    let shedding = json!([{"kind": "lifo-timeout", "timeout": 3},
        {"kind": "codel", "target": 1, "interval": 20}]);
    let users = json!({"count": 30, "think": exponential(9.0)});
    let profile = json!({"kind": "profile", "step": 40, "levels": [2, 3, 5, 3]});
    pin(
        "overload",
        [
            ("oldest first", pool(json!({}))),
            (
                "one server, overloaded",
                pool(json!({"servers": 1, "arrival_rate": 1.3,
                "patience": exponential(5.0), "policies": shedding})),
            ),
            ("hanging up", pool(json!({"arrival_rate": 4.4, "abandon": exponential(2.0)}))),
            ("users", pool(json!({"arrival_rate": null, "users": users}))),
            ("a profile", pool(json!({"traffic": profile, "deadline": constant(4.0)}))),
            ("from empty", pool(json!({"simulation": {"duration": 200}}))),
            ("retries and a stall", retrying(json!({}))),
            ("users who retry", retrying(json!({"arrival_rate": null, "users": users}))),
            ("a burst", retrying(json!({"burst": {"start": 300, "duration": 40, "factor": 3}}))),
        ],
    );
}

#[test]
fn services() {
    let tiers = |call: Value, keys| {
        let services = json!([
            {"name": "web", "replicas": 3, "servers": 6, "balancer": "round-robin", "holds_server": true,
                "service": exponential(1.0), "calls": [with(json!({"to": "db"}), call)]},
            {"name": "db", "replicas": 2, "servers": 2, "service": exponential(1.0)},
        ]);
        let base = json!({"model": "services", "arrival_rate": 2.4, "services": services, "thresholds": [5]});
        with(base, keys)
    };
    let retried = json!({"timeout": 6, "retries": {"attempts": 2, "backoff": exponential(1.0)}});
    let users = json!({"count": 30, "think": exponential(9.0)});
    let profile = json!({"kind": "profile", "step": 40, "levels": [2, 3, 4, 3]});
    let fault =
        json!([{"service": "db", "start": 300, "duration": 40, "slowdown": 4, "errors": 0.1}]);
    let breaker = json!({"window": 10, "threshold": 0.5, "pause": 5, "probes": 2});
    let balancers = ["least-of-two", "least-busy"].map(|balancer| {
        json!({"kind": "variant", "name": balancer, "set": {"/services/db/balancer": balancer}})
    });
    pin(
        "services",
        [
            ("two tiers", tiers(json!({}), json!({"policies": balancers}))),
            ("users", tiers(json!({}), json!({"arrival_rate": null, "users": users}))),
            ("a profile", tiers(json!({}), json!({"traffic": profile}))),
            (
                "a quorum",
                tiers(
                    json!({"count": 3, "parallel": true, "quorum": 2, "probability": 0.3}),
                    json!({}),
                ),
            ),
            (
                "hedges and a breaker",
                tiers(json!({"hedge": 3, "timeout": 4, "breaker": breaker}), json!({})),
            ),
            ("retries and a stall", tiers(retried.clone(), json!({}))),
            ("a passing fault", tiers(retried, json!({"faults": fault}))),
        ],
    );
}

#[test]
fn papers() {
    let first_preset = |model: &str| {
        let preset = presets::PRESETS.iter().find(|preset| preset.scenario["model"] == model);
        let mut scenario = preset.unwrap().scenario.clone();
        if let Some(policies) = scenario.get_mut("policies").and_then(Value::as_array_mut) {
            policies.truncate(2);
        }
        scenario
    };
    let by_size = json!({"model": "time-sharing", "load": 0.6,
        "classes": [{"name": "jobs", "rate": 1, "size": exponential(1.0)}],
        "policies": [{"kind": "priority-round-robin", "quantum": 1}]});
    pin(
        "papers",
        [
            ("time sharing", first_preset("time-sharing")),
            ("priority and round robin", by_size),
            ("trunk", first_preset("trunk")),
            ("slotted", first_preset("slotted")),
        ],
    );
}
