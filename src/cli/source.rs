//! Where a scenario comes from.

use std::{io::Read, path::Path};

use serde_json::Value;

use crate::{
    document::read_fragment,
    input::{Error, Result, limits::SCENARIO_BYTES, text},
    questions::{Question, advise},
    scenario::{
        Scenario, json,
        link::{self, Link},
    },
};

/// Reads and checks the scenario of a file, of standard input for `-`, or of a link.
pub fn read(source: &str) -> Result<Scenario> {
    Scenario::from_json(load(source)?.scenario)
}

/// The unchecked scenario, with its view if it has one.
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

/// Like the page, it also takes a fragment that is JSON, or the name of a preset or a question.
fn from_link(text: &str) -> Result<Link> {
    let fragment = link::fragment(text)?;
    let mut link = read_fragment(text, &fragment)?;
    // A question's name stands for the scenario that the page builds from its usual answers.
    if Question::find(&fragment).is_some() {
        link.scenario = advise(&fragment, &Value::Null)?.scenario;
    }
    Ok(link)
}

fn from_json(text: &str) -> Result<Link> {
    json::parse(text).map(Link::from_file)
}
