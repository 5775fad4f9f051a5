//! Sweeps and searches.

mod families;
mod knobs;
mod papers;
mod safety;
mod searches;
mod sweeps;

use serde_json::{Value, json};
use sojourn::{Scenario, unstable::study::Study};

#[track_caller]
fn checked(scenario: &Value) -> Scenario {
    Scenario::from_json(scenario.clone()).unwrap()
}

#[track_caller]
fn study(document: Value) -> Study {
    Study::from_json(&document).unwrap()
}

fn constant(value: f64) -> Value {
    json!({"kind": "constant", "value": value})
}

fn exponential(mean: f64) -> Value {
    json!({"kind": "exponential", "mean": mean})
}

/// Poisson arrivals at `rate`, and exponential service of mean 1.
fn overload(rate: f64, policies: Value) -> Value {
    json!({"model": "overload", "arrival_rate": rate, "service": exponential(1.0), "policies": policies})
}

/// The two classes of Fleming (1984, Section 2.2) under round robin.
fn fleming(quantum: f64) -> Value {
    json!({
        "model": "time-sharing",
        "classes": [
            {"name": "I", "rate": 0.075, "size": {"kind": "uniform", "min": 1, "max": 3}},
            {"name": "II", "rate": 0.025, "size": {"kind": "uniform", "min": 4, "max": 8}}
        ],
        "policies": [{"kind": "round-robin", "quantum": quantum}]
    })
}

/// The traffic of Fraser and Morgan (1984, Table I), in bytes and milliseconds.
fn fraser_morgan(model: &str, load: f64, policies: Value) -> Value {
    json!({
        "model": model, "speed": 7, "load": load, "policies": policies,
        "classes": [
            {"name": "characters", "rate": 1, "size": constant(1.0)},
            {"name": "responses", "rate": 0.1, "size": exponential(40.0)},
            {"name": "files", "rate": 0.01, "size": exponential(512.0)}
        ]
    })
}
