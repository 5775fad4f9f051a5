//! Where a scenario comes from.

use std::{io::Read, path::Path};

use serde_json::Value;

use crate::{
    input::{Error, Result, limits::SCENARIO_BYTES, text},
    scenario::{
        Scenario, json,
        link::{self, Link},
        presets,
    },
};

/// Reads and checks the scenario of a file, of standard input for `-`, or of a link.
pub fn read(source: &str) -> Result<Scenario> {
    Scenario::from_json(load(source)?.scenario)
}

/// The unchecked scenario, with its view if it came from a link.
pub fn load(source: &str) -> Result<Link> {
    if is_link(source) && !Path::new(source).exists() {
        return from_link(source);
    }
    let unreadable = |error: std::io::Error| Error::new(format!("cannot read {source:?}: {error}"));
    let reader: Box<dyn Read> = if source == "-" {
        Box::new(std::io::stdin())
    } else {
        Box::new(std::fs::File::open(source).map_err(unreadable)?)
    };
    // UTF-16 takes two bytes for each character of a scenario at the limit.
    let most = 2 * SCENARIO_BYTES + 2;
    let mut bytes = Vec::new();
    reader.take(most as u64 + 1).read_to_end(&mut bytes).map_err(unreadable)?;
    if bytes.len() > most {
        return Err(json::too_large());
    }
    let text = text::decode(&bytes)?;
    let first_word = text.split_whitespace().next().unwrap_or_default();
    if is_link(first_word) && !first_word.starts_with(['{', '[', '"']) {
        from_link(&text)
    } else {
        from_json(&text)
    }
}

fn is_link(text: &str) -> bool {
    text.contains("://")
        || text.contains(['#', '&'])
        || text.starts_with("model=")
        || text.starts_with("z=")
}

/// Like the page, it also takes a fragment that is JSON or the name of a preset.
fn from_link(text: &str) -> Result<Link> {
    let fragment = link::fragment(text)?;
    if fragment.starts_with('{') {
        return from_json(&fragment);
    }
    match presets::find(&fragment) {
        Ok(preset) => Ok(Link { scenario: preset.scenario.clone(), view: preset.view.clone() }),
        Err(_) => link::decode(text),
    }
}

fn from_json(text: &str) -> Result<Link> {
    Ok(Link { scenario: json::parse(text)?, view: Value::Null })
}
