//! Any text is refused or read, and a scenario that was read can be saved and shared.

#![no_main]

use sojourn::{
    Scenario,
    unstable::scenario::link::{self, Link},
};

libfuzzer_sys::fuzz_target!(|text: &str| {
    let Ok(scenario) = Scenario::parse(text) else { return };
    let document = scenario.as_json().clone();
    Scenario::parse(&document.to_string()).unwrap();
    let shared = link::encode(&Link { scenario: document, view: serde_json::Value::Null });
    Scenario::from_json(link::decode(&shared).unwrap().scenario).unwrap();
});
