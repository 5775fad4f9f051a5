//! JSON text to a document.

use serde_json::Value;

use crate::input::{Error, Result, limits::SCENARIO_BYTES};

/// Parses the text of a scenario.
pub fn parse(text: &str) -> Result<Value> {
    if text.len() > SCENARIO_BYTES {
        return Err(Error::new(format!(
            "the scenario is larger than the limit of {} MB",
            SCENARIO_BYTES / 1_000_000
        )));
    }
    serde_json::from_str(text.trim_start_matches('\u{feff}'))
        .map_err(|error| Error::new(format!("the scenario is not valid JSON: {error}")))
}
