//! What users are told about bad input and missing figures.

use insta::assert_snapshot;
use serde_json::{Value, json};
use sojourn::Scenario;

use super::{constant, exponential, scenario};
use crate::support::{refusal, simulate, solve};

/// A plain queue at load 0.5, with these keys added or replaced.
fn with(keys: Value) -> Value {
    let mut scenario = scenario(0.5, exponential(1.0), json!([{"kind": "fifo"}]));
    scenario["simulation"] = json!({"replications": 4, "arrivals": 3000});
    scenario.as_object_mut().unwrap().extend(keys.as_object().unwrap().clone());
    scenario
}

#[test]
fn bad_settings_name_their_fields() {
    let refusals = [
        json!({"arrival_rate": -1}),
        json!({"service": constant(0.0)}),
        json!({"servers": 10_001}),
        json!({"policies": [{"kind": "fifo-blocking", "capacity": 0}]}),
        json!({"policies": [{"kind": "fifo-timeout", "timeout": "soon"}]}),
        json!({"servers": 4, "policies": [{"kind": "lifo-pushout", "capacity": 3}]}),
        json!({"servers": 4, "policies": [{"kind": "lifo-timeout", "timeout": {"match_capacity": 2}}]}),
        json!({"patience": constant(1.0), "deadline": constant(1.0)}),
        json!({"policies": [{"kind": "codel", "target": 101, "interval": 100}]}),
        json!({"policies": [{"kind": "fifo-blocking"}]}),
        json!({"policies": [{"kind": "fifo-blocking", "capacity": 3, "waiting_places": 2}]}),
        json!({"users": {"count": 5, "think": constant(1.0)}}),
        json!({"arrival_rate": null, "users": {"count": 5, "think": constant(0.0)}, "policies": [{"kind": "fifo-blocking", "capacity": 2}]}),
        json!({"traffic": {"kind": "profile", "step": 1, "levels": [0, 0]}}),
        json!({"traffic": {"kind": "bursty", "factor": 2, "share": 1, "duration": 1}}),
        json!({"traffic": {"kind": "poisson", "batch": constant(0.5)}}),
        json!({"retries": {"attempts": 2, "budget": {"ratio": 1, "tokens": 1}, "throttle": {"ratio": 1, "tokens": 1}}}),
        json!({"retries": {"attempts": 0}}),
        json!({"burst": {"start": 50, "duration": 1, "factor": 2}, "simulation": {"duration": 40}}),
    ];
    assert_snapshot!(refusals.map(|keys| refusal(&with(keys))).join("\n"));
}

#[test]
fn endless_simulations_are_refused() {
    let refusals = [
        json!({"simulation": {"duration": 1e12}}),
        json!({"burst": {"start": 1, "duration": 1e6, "factor": 1e6}}),
        json!({"retries": {"attempts": 100}, "simulation": {"arrivals": 1e9}}),
    ];
    let refuse = |keys| {
        sojourn::simulate(&Scenario::from_json(with(keys)).unwrap()).unwrap_err().to_string()
    };
    assert_snapshot!(refusals.map(refuse).join("\n"));
}

#[test]
fn what_has_no_formula_has_a_note_and_no_rows() {
    let cases = [
        json!({"retries": {"attempts": 2}}),
        json!({"burst": {"start": 5, "duration": 1, "factor": 2}}),
        json!({"policies": [{"kind": "adaptive-lifo", "target": 1, "interval": 5}]}),
        json!({"servers": 2, "service": constant(1.0)}),
    ];
    let reports = cases.map(|keys| solve(&with(keys)));
    assert!(reports.iter().all(|report| report.rows.is_empty()));
    assert_snapshot!(reports.map(|report| report.notes.join("\n")).join("\n"));
}

#[test]
fn simulations_say_why_they_cannot_be_trusted() {
    let cases = [
        json!({"arrival_rate": 1.5}),
        json!({"arrival_rate": 0.99}),
        json!({"arrival_rate": 0.9, "deadline": constant(1.0), "retries": {"attempts": 3}}),
        json!({"arrival_rate": 0.1, "service": {"kind": "lognormal", "mean": 1, "cv": 4}}),
    ];
    assert_snapshot!(cases.map(|keys| simulate(&with(keys)).notes[0].clone()).join("\n"));
}
