//! The streaming reader.

use super::{
    Options,
    formats::{self, Line, Parser},
    measured::Measured,
    options::{Reading, Stop},
    source::Unpacker,
};
use crate::input::Result;

/// The format is recognized from the head of a file, which ends at the first of these limits.
const HEAD_LINES: usize = 1000;
const HEAD_BYTES: usize = 500_000;

/// Reads a file piece by piece, in bounded memory. What it finds does not depend on where it is cut.
pub struct FileReader {
    source: Unpacker,
    content: Content,
    stopped: Option<Stop>,
}

impl FileReader {
    pub fn new(mut options: Options) -> Self {
        options.column.take_if(|column| column.trim().is_empty());
        Self {
            source: Unpacker::default(),
            content: Content { options, head: Vec::new(), head_bytes: 0, parser: None },
            stopped: None,
        }
    }

    /// Takes the next piece of the file. An error is final.
    pub fn push(&mut self, bytes: &[u8]) -> Result<()> {
        for piece in bytes.chunks(1 << 16) {
            if self.stopped.is_none() {
                let sink = &mut |number, text: &str| self.content.line(number, text);
                self.stopped = self.source.push(piece, sink).err();
            }
        }
        match &self.stopped {
            Some(Stop::Refuse(error)) => Err(error.clone()),
            _ => Ok(()),
        }
    }

    /// Whether the rest of the file can still change the outcome. It cannot once there is a question.
    pub fn wants_more(&self) -> bool {
        self.stopped.is_none()
    }

    pub fn options(&self) -> &Options {
        &self.content.options
    }

    pub fn finish(self) -> Reading<Measured> {
        let Self { source, mut content, stopped } = self;
        if let Some(stop) = stopped {
            return Err(stop);
        }
        let options = content.options.clone();
        source.finish(&options, &mut |number, text| content.line(number, text))?;
        content.finish()
    }
}

/// Holds the first lines back until they show the format, then hands all lines to its parser.
struct Content {
    options: Options,
    head: Vec<Line>,
    head_bytes: usize,
    parser: Option<Box<dyn Parser>>,
}

impl Content {
    fn line(&mut self, number: u32, text: &str) -> Reading<()> {
        if text.trim_start().is_empty() {
            return Ok(());
        }
        if let Some(parser) = &mut self.parser {
            return parser.line(number, text);
        }
        self.head.push(Line { number, text: text.to_owned() });
        self.head_bytes += text.len();
        if self.head.len() >= HEAD_LINES || self.head_bytes >= HEAD_BYTES {
            self.parser = Some(formats::start(&std::mem::take(&mut self.head), &self.options)?);
        }
        Ok(())
    }

    fn finish(self) -> Reading<Measured> {
        match self.parser {
            Some(parser) => parser.finish(),
            None => formats::read_short(&self.head, &self.options),
        }
    }
}
