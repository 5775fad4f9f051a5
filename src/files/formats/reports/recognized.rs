//! What comes of recognizing a report.

use crate::files::{Format, formats::parser::Parser, options::Stop};

pub type Recognized = Option<(Box<dyn Parser>, Format)>;

pub fn several_reports(line: u32) -> Stop {
    Stop::refuse(format!("the file has a second report, by line {line}: keep only one"))
}

/// Whether a status under which a report counts answers, of HTTP or of gRPC, is a failure.
pub fn is_failure(status: &str) -> bool {
    let is_named_success = ["ok", "serving"].iter().any(|it| status.eq_ignore_ascii_case(it));
    !is_named_success && !status.starts_with(['1', '2', '3'])
}

/// Whether an error is the server's doing. oha also lists the requests that were open when the test ended.
pub fn is_lost_answer(error: &str) -> bool {
    !error.contains("aborted due to deadline")
}
