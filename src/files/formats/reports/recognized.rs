//! What comes of recognizing a report.

use crate::files::{Format, formats::parser::Parser, options::Stop};

pub type Recognized = Option<(Box<dyn Parser>, Format)>;

pub fn several_reports(line: u32) -> Stop {
    Stop::refuse(format!("the file has a second report, by line {line}: keep only one"))
}
