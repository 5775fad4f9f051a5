//! Edits of the document, and all that has to follow them.

mod files;
mod random;
mod references;
mod variants;

use serde_json::{Value, json};
use sojourn::{
    Scenario,
    unstable::{
        document::{Document, Edit, Outcome, Pinned},
        scenario::{link::Link, presets},
    },
};

fn exponential(mean: u32) -> Value {
    json!({"kind": "exponential", "mean": mean})
}

fn document(scenario: Value, view: Value) -> Document {
    Scenario::from_json(scenario.clone()).unwrap();
    Document::new(Link { scenario, view })
}

fn preset(name: &str) -> Document {
    let preset = presets::find(name).unwrap();
    document(preset.scenario.clone(), preset.view.clone())
}

/// A client with a timeout calls web, which calls a cache and then db. One variant has these changes.
fn shop(changes: Value) -> Document {
    let scenario = json!({"model": "services", "time_unit": "ms", "arrival_rate": 0.1,
        "calls": [{"to": "web", "timeout": 900}],
        "services": [
            {"name": "web", "service": exponential(1), "calls": [{"to": "cache"}, {"to": "db", "count": 2}]},
            {"name": "cache", "service": exponential(1)},
            {"name": "db", "replicas": 2, "service": exponential(4)},
        ],
        "faults": [{"service": "db", "slowdown": 2}],
        "policies": [{"kind": "variant", "name": "today"}, {"kind": "variant", "name": "other", "set": changes}],
    });
    document(scenario, Value::Null)
}

/// Makes an edit, after which the scenario must be valid.
#[track_caller]
fn edit(document: &mut Document, edit: Edit) -> Outcome {
    let outcome = document.edit(edit).unwrap();
    Scenario::from_json(document.scenario().clone()).unwrap();
    outcome
}

#[track_caller]
fn set(document: &mut Document, pointer: &str, value: impl Into<Value>) -> Outcome {
    edit(document, Edit::Set { pointer: pointer.to_owned(), value: value.into() })
}

/// The design of a variant.
fn design(document: &Document, variant: &str) -> Value {
    let mut document = document.clone();
    document.edit(Edit::ShowVariant(Some(variant.to_owned()))).unwrap();
    assert!(document.shown_variant().is_some(), "there is no variant {variant}");
    let mut design = document.shown();
    design["policies"].take();
    design
}

fn pin(document: &mut Document) {
    let scenario = Scenario::from_json(document.scenario().clone()).unwrap();
    let pinned = Pinned::new(&scenario, sojourn::solve(&scenario).unwrap(), Vec::new());
    edit(document, Edit::Pin(Some(pinned)));
}
