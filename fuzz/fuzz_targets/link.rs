//! Any text is refused or decoded, and the link of a valid scenario survives being shared again.

#![no_main]

use sojourn::{Scenario, unstable::scenario::link};

libfuzzer_sys::fuzz_target!(|text: &str| {
    let Ok(decoded) = link::decode(text) else { return };
    let again = link::decode(&link::encode(&decoded));
    if Scenario::from_json(decoded.scenario.clone()).is_ok() {
        assert_eq!(again, Ok(decoded));
    }
});
