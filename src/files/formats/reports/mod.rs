//! The summaries that load tools print: a few figures, and not each time.

mod json;
mod memtier;
mod recognized;
mod table;
mod text;
mod ycsb;

use super::parser::{Line, Parser};
use crate::files::{
    Format, Options,
    options::{Reading, Stop, excerpt},
};

pub fn recognize(head: &[Line], options: &Options) -> Option<Reading<Box<dyn Parser>>> {
    let (parser, format) = json::recognize(head, options)
        .or_else(|| text::recognize(head, options))
        .or_else(|| ycsb::recognize(head, options))
        .or_else(|| memtier::recognize(head))
        .or_else(|| table::recognize(head, options))?;
    Some(match &options.column {
        Some(column) if format != Format::K6Summary => Err(Stop::refuse(format!(
            "the file ({}) sums up its requests, and has no column {:?} of single times",
            format.label(),
            excerpt(column)
        ))),
        _ => Ok(parser),
    })
}
