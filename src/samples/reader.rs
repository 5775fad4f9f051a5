//! The streaming reader.

use super::{
    Fit, Options, Outcome,
    formats::{self, Line, Parser},
    lines::Lines,
    options::{Reading, Stop},
};
use crate::input::{Error, Result, text::Decoder};

/// The size of the largest file.
pub const FILE_BYTES: u64 = 2_000_000_000;

/// The format is recognized from so many lines that are not blank, or from so many bytes.
const HEAD_LINES: usize = 1000;
const HEAD_BYTES: usize = 500_000;

/// Refuses a file past the limit. Call it first where the size is known, to refuse at once.
pub fn check_size(bytes: u64) -> Result<()> {
    if bytes > FILE_BYTES {
        let limit = FILE_BYTES / 1_000_000_000;
        return Err(Error::new(format!("the file is larger than the limit of {limit} GB")));
    }
    Ok(())
}

/// Reads a whole file, or pasted text.
pub fn read(bytes: &[u8], options: Options) -> Result<Outcome> {
    let mut reader = Reader::new(options);
    reader.push(bytes)?;
    reader.finish()
}

/// Reads a file piece by piece, in bounded memory. The outcome does not depend on where it is cut.
pub struct Reader {
    bytes: u64,
    decoder: Decoder,
    text: String,
    lines: Lines,
    content: Content,
    stopped: Option<Stop>,
}

impl Reader {
    pub fn new(mut options: Options) -> Self {
        options.column.take_if(|column| column.trim().is_empty());
        Self {
            bytes: 0,
            decoder: Decoder::default(),
            text: String::new(),
            lines: Lines::default(),
            content: Content { options, head: Vec::new(), head_bytes: 0, parser: None },
            stopped: None,
        }
    }

    /// Takes the next piece of the file. An error is final.
    pub fn push(&mut self, bytes: &[u8]) -> Result<()> {
        for piece in bytes.chunks(1 << 16) {
            if self.stopped.is_none() {
                self.stopped = self.take(piece).err();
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

    pub fn finish(mut self) -> Result<Outcome> {
        Outcome::of(self.stopped.take().map_or_else(|| self.conclude(), Err))
    }

    fn take(&mut self, piece: &[u8]) -> Reading<()> {
        self.bytes += piece.len() as u64;
        check_size(self.bytes)?;
        self.text.clear();
        self.decoder.push(piece, &mut self.text)?;
        self.lines.push(&self.text, |number, text| self.content.line(number, text))
    }

    fn conclude(mut self) -> Reading<Fit> {
        self.text.clear();
        self.decoder.finish(&mut self.text)?;
        self.text.push('\n');
        self.lines.push(&self.text, |number, text| self.content.line(number, text))?;
        let Content { options, head, parser, .. } = self.content;
        let measured = match parser {
            Some(parser) => parser.finish()?,
            None => formats::read_short(&head, &options)?,
        };
        Fit::new(measured, &options)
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
}
