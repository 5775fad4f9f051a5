//! What the parser of every format is given, and must provide.

use crate::files::{measured::Measured, options::Reading};

/// A line that is not blank, with its number from 1.
pub struct Line {
    pub number: u32,
    pub text: String,
}

/// Reads one format. It gets every line that is not blank, from the first on.
pub trait Parser {
    fn line(&mut self, number: u32, text: &str) -> Reading<()>;
    fn finish(self: Box<Self>) -> Reading<Measured>;
}

/// Whether a line is a comment or the fence of a code block. `#N/A` is a spreadsheet's missing value.
pub fn is_remark(text: &str) -> bool {
    match text.trim_ascii_start().as_bytes() {
        [b'#', next, ..] => !next.is_ascii_uppercase(),
        [b'#'] | [b'/', b'/', ..] | [b'`', b'`', b'`', ..] => true,
        _ => false,
    }
}
