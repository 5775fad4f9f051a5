//! The `services` model.

mod callers;
mod cpu;
mod diagram;
mod faults;
mod formulas;
mod journeys;
mod messages;
mod presets;
mod properties;
mod rules;
mod steady;

use serde_json::{Value, json};
use sojourn::{Report, Scenario};

use crate::support::{check_reference, find, value};

#[test]
fn the_reference_cases_hold_under_solve() {
    check_reference("services", "solve");
}

#[test]
fn the_reference_cases_hold_under_simulate() {
    check_reference("services", "simulate");
}

fn exponential(mean: f64) -> Value {
    json!({"kind": "exponential", "mean": mean})
}

fn constant(value: f64) -> Value {
    json!({"kind": "constant", "value": value})
}

/// A scenario with a short simulation.
fn scenario(arrival_rate: f64, calls: Value, services: Value) -> Value {
    json!({"model": "services", "arrival_rate": arrival_rate, "calls": calls, "services": services,
        "simulation": {"replications": 8, "arrivals": 10_000}})
}

#[track_caller]
fn figure(report: &Report, class: &str, metric: &str) -> f64 {
    value(report, "as-is", class, metric)
}

fn has_row(report: &Report, class: &str, metric: &str) -> bool {
    find(report, "as-is", class, metric, None).is_some()
}

fn has_note(report: &Report, words: &str) -> bool {
    report.notes.iter().any(|note| note.contains(words))
}

fn verdict(scenario: &Value, report: &Report) -> String {
    Scenario::from_json(scenario.clone()).unwrap().verdict(&report.rows).to_string()
}

#[track_caller]
fn assert_close(actual: f64, expected: f64, relative: f64) {
    assert!((actual - expected).abs() <= relative * expected.abs(), "{actual} is not {expected}");
}

/// As in the reference cases, a simulated figure holds within 2.5 half-widths.
#[track_caller]
fn assert_covers(report: &Report, class: &str, metric: &str, expected: f64) {
    let row = find(report, "as-is", class, metric, None);
    let row = row.unwrap_or_else(|| panic!("no {metric} for {class}: {:?}", report.notes));
    let reach = 1.25 * (row.high.unwrap() - row.low.unwrap()) + 1e-9;
    assert!((row.value.unwrap() - expected).abs() <= reach, "{row:?} is not {expected}");
}
