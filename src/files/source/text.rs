//! Unpacked bytes to text, which is cut into its lines or, if it is a JSON document, its records.

use serde::de::IgnoredAny;

use super::{lines::Lines, sink::Sink, unfold::Unfolder};
use crate::{
    files::options::{Reading, Stop},
    input::text::Decoder,
};

/// The bytes of text from which it is decided whether a file is a JSON document.
const OPENING: usize = 4096;

enum Cutter {
    /// The text so far, until it is enough to tell.
    Undecided(String),
    Lines(Lines),
    Records(Unfolder),
}

pub struct Text {
    first_bytes: Vec<u8>,
    decoder: Decoder,
    decoded: String,
    cutter: Cutter,
}

impl Default for Text {
    fn default() -> Self {
        Self {
            first_bytes: Vec::new(),
            decoder: Decoder::default(),
            decoded: String::new(),
            cutter: Cutter::Undecided(String::new()),
        }
    }
}

impl Text {
    pub fn push(&mut self, bytes: &[u8], sink: Sink) -> Reading<()> {
        self.first_bytes.extend(bytes.iter().take(7 - self.first_bytes.len()));
        // A zero, and the version as text after its length.
        if let [0, 0, 0, 0, _, b'3'..=b'9', b'.'] = self.first_bytes[..] {
            return Err(Stop::refuse(
                "the file is Gatling's binary simulation.log, which cannot be read: paste the \
                 percentiles of its report instead, such as \"median 20 ms, p99 300 ms\"",
            ));
        }
        self.decoded.clear();
        self.decoder.push(bytes, &mut self.decoded)?;
        self.cutter.push(&self.decoded, sink)
    }

    pub fn finish(mut self, sink: Sink) -> Reading<()> {
        self.decoded.clear();
        self.decoder.finish(&mut self.decoded)?;
        self.decoded.push('\n');
        self.cutter.push(&self.decoded, sink)?;
        self.cutter.decide(sink)?;
        match self.cutter {
            Cutter::Records(unfolder) => unfolder.finish(sink),
            _ => Ok(()),
        }
    }
}

impl Cutter {
    fn push(&mut self, text: &str, sink: Sink) -> Reading<()> {
        match self {
            Self::Lines(lines) => lines.push(text, sink),
            Self::Records(unfolder) => unfolder.push(text, sink),
            Self::Undecided(held) => {
                held.push_str(text);
                if held.len() < OPENING { Ok(()) } else { self.decide(sink) }
            }
        }
    }

    fn decide(&mut self, sink: Sink) -> Reading<()> {
        let Self::Undecided(held) = self else { return Ok(()) };
        let held = std::mem::take(held);
        let mut lines = Lines::default();
        let Some(start) = document_start(&held[..held.floor_char_boundary(OPENING)]) else {
            *self = Self::Lines(lines);
            return self.push(&held, sink);
        };
        lines.push(&held[..start], &mut *sink)?;
        *self = Self::Records(Unfolder::after(lines.count()));
        self.push(&held[start..], sink)
    }
}

/// Where JSON starts that does not already have a record on each line. A title may stand above it.
fn document_start(opening: &str) -> Option<usize> {
    const MOST_TITLES: usize = 3;
    let start = opening.find(['{', '['])?;
    let (above, json) = opening.split_at(start);
    let is_line_end = |c: char| c == '\n' || c == '\r';
    let opens_line = above.rsplit(is_line_end).next()?.trim().is_empty();
    let titles = above.split(is_line_end).filter(|line| !line.trim().is_empty()).count();
    if !opens_line || titles > MOST_TITLES || above.contains('"') {
        return None;
    }
    let mut values = serde_json::Deserializer::from_str(json).into_iter::<IgnoredAny>();
    let is_document = match values.next()? {
        Err(error) => error.is_eof(),
        Ok(_) => {
            let (first, rest) = json.split_at(values.byte_offset());
            let is_alone =
                rest.trim_matches(|c: char| c.is_whitespace() || "`\u{1a}".contains(c)).is_empty();
            is_alone || first.contains(is_line_end) && first.contains('{')
        }
    };
    is_document.then_some(start)
}
