//! The formats, and how each is recognized from the first lines of a file.

mod cells;
mod columns;
mod hdr;
mod k6;
mod labels;
mod layout;
mod list;
mod prometheus;
mod separator;
mod summary;
mod table;

use super::{
    Options,
    measured::Measured,
    options::{Reading, Stop},
};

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

/// The parser for a file that opens with `head`, having read those lines.
pub fn start(head: &[Line], options: &Options) -> Reading<Box<dyn Parser>> {
    let mut parser: Box<dyn Parser> = if k6::recognizes(head)? {
        Box::new(k6::JsonLines::new(options))
    } else if hdr::recognizes(head) {
        Box::new(hdr::Spectrum::new(options)?)
    } else if prometheus::recognizes(head) {
        Box::new(prometheus::Exposition::new(options))
    } else if let Some(list) = list::List::recognize(head, options) {
        Box::new(list)
    } else {
        Box::new(table::Table::new(head, options)?)
    };
    for line in head {
        parser.line(line.number, &line.text)?;
    }
    Ok(parser)
}

/// Reads a file that has only these `lines`.
pub fn read_short(lines: &[Line], options: &Options) -> Reading<Measured> {
    if lines.is_empty() {
        return Err(Stop::refuse("the file is empty"));
    }
    let is_histogram = hdr::recognizes(lines) || prometheus::recognizes(lines);
    let summary = if is_histogram { None } else { summary::read(lines, options) };
    summary.unwrap_or_else(|| start(lines, options)?.finish())
}

/// Whether a line is a comment or the fence of a code block. `#N/A` is a spreadsheet's missing value.
fn is_remark(text: &str) -> bool {
    match text.trim_ascii_start().as_bytes() {
        [b'#', next, ..] => !next.is_ascii_uppercase(),
        [b'#'] | [b'/', b'/', ..] | [b'`', b'`', b'`', ..] => true,
        _ => false,
    }
}
