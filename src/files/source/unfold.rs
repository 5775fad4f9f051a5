//! A JSON document of any size to its records, each on one line.
//!
//! The records are the entries of the outermost list, or of a list that an envelope holds under a known
//! key. A document without such a list is one record. This only matches brackets: the formats parse.

use super::sink::Sink;
use crate::files::options::{Reading, Stop};

const RECORD_BYTES: usize = 50_000_000;
/// A longer string, such as the body of a response, becomes an empty one.
const STRING_BYTES: usize = 4000;

/// The keys of lists of records: in a HAR, OTLP, Jaeger, Prometheus's API, and exports in general.
const LISTS: [&str; 9] = [
    "entries",
    "resourceSpans",
    "batches",
    "data",
    "result",
    "results",
    "records",
    "requests",
    "items",
];

#[derive(Default)]
pub struct Unfolder {
    record: String,
    line: u32,
    record_line: u32,
    previous: char,
    /// The brackets that are open within the record.
    depth: usize,
    /// The lists that are open around the record.
    lists: usize,
    /// The brackets that are open in the envelope around those lists.
    envelope: usize,
    string: Option<OpenString>,
    /// The rest of the line is no JSON.
    skips_line: bool,
}

struct OpenString {
    start: usize,
    is_escaped: bool,
    is_too_long: bool,
}

impl Unfolder {
    /// For a document that starts after `lines` lines of other text.
    pub fn after(lines: u32) -> Self {
        Self { line: lines + 1, ..Self::default() }
    }

    pub fn push(&mut self, text: &str, sink: Sink) -> Reading<()> {
        for c in text.chars() {
            let previous = std::mem::replace(&mut self.previous, c);
            if c == '\r' || c == '\n' {
                self.line += u32::from(c == '\r' || previous != '\r');
                self.skips_line = false;
                if self.string.take().is_some() {
                    // The record was cut off, and the next line starts another.
                    self.depth = 0;
                    self.emit(sink)?;
                }
            }
            if self.string.is_some() {
                self.in_string(c);
            } else if self.depth > 0 {
                self.in_record(c, sink)?;
            } else if self.lists == 0 && self.envelope > 0 {
                self.in_envelope(c);
            } else if !self.skips_line {
                self.between_records(c, sink)?;
            }
            if self.record.len() > RECORD_BYTES {
                return Err(Stop::refuse(format!(
                    "the JSON record on line {} is longer than the limit of {} MB",
                    self.record_line,
                    RECORD_BYTES / 1_000_000
                )));
            }
        }
        Ok(())
    }

    pub fn finish(mut self, sink: Sink) -> Reading<()> {
        if self.depth == 0 { self.emit_plain(sink) } else { self.emit(sink) }
    }

    fn keep(&mut self, c: char) {
        if self.record.is_empty() {
            self.record_line = self.line;
        }
        self.record.push(c);
        if c == '"' {
            let start = self.record.len();
            self.string = Some(OpenString { start, is_escaped: false, is_too_long: false });
        }
    }

    fn in_string(&mut self, c: char) {
        let Some(string) = &mut self.string else { return };
        let closes = c == '"' && !string.is_escaped;
        string.is_escaped = c == '\\' && !string.is_escaped;
        if self.record.len() - string.start > STRING_BYTES {
            string.is_too_long = true;
            self.record.truncate(string.start);
        }
        if closes || !string.is_too_long {
            self.record.push(c);
        }
        if closes {
            self.string = None;
        }
    }

    fn in_record(&mut self, c: char, sink: Sink) -> Reading<()> {
        if c == '{' && self.lists == 0 && self.opens_known_list() {
            (self.envelope, self.lists, self.depth) = (self.depth - 1, 1, 0);
            self.record.clear();
        }
        match c {
            '{' | '[' => self.depth += 1,
            '}' | ']' => self.depth -= 1,
            _ if c.is_whitespace() => return Ok(()),
            _ => {}
        }
        self.keep(c);
        if self.depth == 0 { self.emit(sink) } else { Ok(()) }
    }

    fn opens_known_list(&self) -> bool {
        let key = self.record.strip_suffix("\":[").and_then(|before| before.rsplit('"').next());
        self.depth <= 3 && key.is_some_and(|key| LISTS.contains(&key))
    }

    /// What follows the list in an envelope is of no use.
    fn in_envelope(&mut self, c: char) {
        self.record.clear();
        match c {
            '{' | '[' => self.envelope += 1,
            '}' | ']' => self.envelope -= 1,
            '"' => self.keep(c),
            _ => {}
        }
    }

    fn between_records(&mut self, c: char, sink: Sink) -> Reading<()> {
        match c {
            '{' => {
                self.emit_plain(sink)?;
                self.depth = 1;
                self.keep(c);
            }
            '[' => {
                self.emit_plain(sink)?;
                self.lists += 1;
            }
            _ if c.is_whitespace() && self.record.is_empty() => {}
            _ if self.lists == 0 => self.skips_line = true,
            ']' => {
                self.emit_plain(sink)?;
                self.lists -= 1;
            }
            // A list of plain values within a list is a row of a table.
            ',' if self.lists > 1 && !self.record.is_empty() => self.record.push('\t'),
            ',' => self.emit_plain(sink)?,
            _ => self.keep(if c.is_whitespace() { ' ' } else { c }),
        }
        Ok(())
    }

    /// Hands on a plain value. It keeps its brackets, which say that a point in it is a decimal one.
    fn emit_plain(&mut self, sink: Sink) -> Reading<()> {
        if self.lists == 0 {
            self.record.clear();
        } else if self.lists == 1 && !self.record.is_empty() {
            self.record.insert(0, '[');
            self.record.push(']');
        }
        self.emit(sink)
    }

    fn emit(&mut self, sink: Sink) -> Reading<()> {
        if !self.record.is_empty() {
            sink(self.record_line, &self.record)?;
            self.record.clear();
        }
        Ok(())
    }
}
