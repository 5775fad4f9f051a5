//! Where a scenario comes from.

use std::{io::Read, path::Path};

use clap::Args;
use serde_json::Value;

use crate::{
    document::read_fragment,
    input::{Error, Result, limits::SCENARIO_BYTES, pointer, share_or_number, text},
    questions::{Question, advise},
    scenario::{
        Scenario, json,
        link::{self, Link},
    },
    study::set_load,
};

/// A scenario, and the changes to make to it first.
#[derive(Args)]
pub struct Source {
    /// A JSON file, - for standard input, or a share link
    scenario: String,
    #[command(flatten)]
    changes: Changes,
}

#[derive(Args)]
pub struct Changes {
    /// Change the scenario first, such as /arrival_rate=6000/s or /services/api/replicas=12. Repeat it for several
    #[arg(long, value_name = "POINTER=VALUE", value_parser = change)]
    set: Vec<Change>,
}

#[derive(Clone)]
struct Change {
    pointer: String,
    value: Value,
}

/// A value that is not JSON is text, such as `40ms`.
fn change(text: &str) -> std::result::Result<Change, &'static str> {
    let (pointer, value) =
        text.split_once('=').ok_or("it must be a pointer, = and a value, such as /servers=4")?;
    let value = serde_json::from_str(value).unwrap_or_else(|_| value.into());
    Ok(Change { pointer: pointer.to_owned(), value })
}

impl Changes {
    pub fn apply(&self, mut link: Link) -> Result<Link> {
        for Change { pointer, value } in &self.set {
            let refusal =
                |why: &str| Error::at("--set", format!("has the pointer {pointer:?}, but {why}"));
            let load = value.as_f64().or_else(|| share_or_number(value.as_str()?));
            if let Some(load) = load.filter(|_| pointer == "/load") {
                let scenario = Scenario::from_json(link.scenario)?;
                link.scenario = scenario.as_json().clone();
                set_load(&scenario, &mut link.scenario, load)
                    .map_err(|error| refusal(&error.to_string()))?;
            } else {
                pointer::apply(&mut link.scenario, pointer, value).map_err(|why| refusal(&why))?;
            }
        }
        Ok(link)
    }
}

impl Source {
    /// The unchecked scenario, with its view if it has one.
    pub fn load(&self) -> Result<Link> {
        self.changes.apply(load(&self.scenario)?)
    }

    pub fn read(&self) -> Result<Scenario> {
        Scenario::from_json(self.load()?.scenario)
    }
}

/// The unchecked scenario of a file, of standard input for `-`, or of a link.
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
        link.scenario = advise(&fragment, &link.view["answers"])?.scenario;
    }
    Ok(link)
}

fn from_json(text: &str) -> Result<Link> {
    json::parse(text).map(Link::from_file)
}
