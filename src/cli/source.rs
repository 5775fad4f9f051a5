//! Where a scenario comes from.

use std::io::Read;

use crate::{
    input::{Error, Result, limits::SCENARIO_BYTES},
    scenario::Scenario,
};

/// Reads a file, or standard input for `-`.
pub fn read(source: &str) -> Result<Scenario> {
    let unreadable = |error: std::io::Error| Error::new(format!("cannot read {source:?}: {error}"));
    let reader: Box<dyn Read> = if source == "-" {
        Box::new(std::io::stdin())
    } else {
        Box::new(std::fs::File::open(source).map_err(unreadable)?)
    };
    let mut text = String::new();
    reader.take(SCENARIO_BYTES as u64 + 1).read_to_string(&mut text).map_err(unreadable)?;
    Scenario::parse(&text)
}
