//! The `time-sharing` model.

mod closed_forms;
mod orders;
mod presets;
mod properties;
mod simulation;

use serde_json::{Value, json};
use sojourn::{
    Report, Scenario,
    unstable::compute::{Ask, solve_for},
};

use crate::support::check_reference;

/// A scenario with one class, `jobs`, and one policy, `p`.
fn single(load: f64, size: Value, mut policy: Value) -> Value {
    policy["name"] = json!("p");
    json!({
        "model": "time-sharing", "load": load, "policies": [policy],
        "classes": [{"name": "jobs", "rate": 1, "size": size}],
    })
}

fn constant(value: f64) -> Value {
    json!({"kind": "constant", "value": value})
}

fn exponential(mean: f64) -> Value {
    json!({"kind": "exponential", "mean": mean})
}

/// The rows of these metrics only.
#[track_caller]
fn solve_only(scenario: &Value, metrics: &[&str]) -> Report {
    let metrics = Some(metrics.iter().map(|metric| metric.parse().unwrap()).collect());
    solve_for(&Scenario::from_json(scenario.clone()).unwrap(), &Ask { metrics, ..Ask::default() })
        .unwrap()
}

#[track_caller]
fn assert_close(value: f64, expected: f64, relative: f64) {
    assert!((value - expected).abs() <= relative * expected.abs(), "{value} against {expected}");
}

#[test]
fn reference_means() {
    check_reference("round-robin", "solve");
}

#[test]
fn reference_distributions() {
    check_reference("two-stage", "solve");
}

#[test]
fn reference_variances() {
    check_reference("round-robin-variance", "solve");
}

#[test]
fn reference_simulations() {
    for file in ["round-robin", "two-stage", "round-robin-variance"] {
        check_reference(file, "simulate");
    }
}
