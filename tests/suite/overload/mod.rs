//! The `overload` model.

mod formulas;
mod messages;
mod presets;
mod properties;
mod reference;
mod simulator;
mod traffic;

use serde_json::{Value, json};
use sojourn::{Report, Row};

use crate::support::{find, value};

fn exponential(mean: f64) -> Value {
    json!({"kind": "exponential", "mean": mean})
}

fn constant(value: f64) -> Value {
    json!({"kind": "constant", "value": value})
}

fn scenario(arrival_rate: f64, service: Value, policies: Value) -> Value {
    json!({"model": "overload", "arrival_rate": arrival_rate, "service": service, "policies": policies})
}

/// The policies that have formulas.
pub fn seven_policies(capacity: u32, timeout: impl Into<Value>) -> Value {
    let timeout = timeout.into();
    json!([
        {"kind": "fifo"},
        {"kind": "lifo"},
        {"kind": "fifo-blocking", "capacity": capacity},
        {"kind": "fifo-pushout", "capacity": capacity},
        {"kind": "lifo-pushout", "capacity": capacity},
        {"kind": "fifo-timeout", "timeout": timeout},
        {"kind": "lifo-timeout", "timeout": timeout},
    ])
}

fn figure(report: &Report, policy: &str, metric: &str) -> f64 {
    value(report, policy, "all", metric)
}

/// The row of `report` for the same figure as `row`.
fn counterpart<'a>(report: &'a Report, row: &Row) -> Option<&'a Row> {
    find(report, &row.policy, &row.class, &row.metric.to_string(), row.at)
}

fn has_note(report: &Report, words: &str) -> bool {
    report.notes.iter().any(|note| note.contains(words))
}

#[track_caller]
fn assert_close(actual: f64, expected: f64, relative: f64) {
    assert!((actual - expected).abs() <= relative * expected.abs(), "{actual} is not {expected}");
}
