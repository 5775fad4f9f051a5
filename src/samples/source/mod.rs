//! The bytes of a file to numbered lines, whatever it is packed in.
//!
//! A workbook's rows become lines with tabs, and a JSON document's records a line each, so that the
//! formats need to know only lines.

mod archive;
mod gzip;
mod lines;
mod text;
mod unfold;
mod workbook;

use gzip::Gzip;
use text::Text;

use super::{Options, options::Reading};
use crate::input::{Error, Result};

/// The size of the largest file, packed or unpacked.
pub const FILE_BYTES: u64 = 2_000_000_000;

/// Takes a line's number, from 1, and its text.
pub type Sink<'a> = &'a mut dyn FnMut(u32, &str) -> Reading<()>;

/// Refuses a file past the limit. Call it first where the size is known, to refuse at once.
pub fn check_size(bytes: u64) -> Result<()> {
    if bytes > FILE_BYTES {
        let limit = FILE_BYTES / 1_000_000_000;
        return Err(Error::new(format!("the file is larger than the limit of {limit} GB")));
    }
    Ok(())
}

/// Refuses data that has unpacked to more than any log of its size would.
fn check_unpacked(packed: u64, unpacked: u64) -> Result<()> {
    const ANY_RATIO_UP_TO: u64 = 20_000_000;
    const RATIO: u64 = 200;
    if unpacked > ANY_RATIO_UP_TO.max(RATIO * packed) {
        return Err(Error::new(format!(
            "the file unpacks to more than the limit of {RATIO} times its size: unpack it first"
        )));
    }
    check_size(unpacked)
}

enum Packing {
    /// The first bytes, until they are enough to tell.
    Unknown(Vec<u8>),
    Plain,
    Gzip(Box<Gzip>),
    /// A zip has its index at the end, so it is held whole.
    Zip(Vec<u8>),
}

pub struct Source {
    bytes: u64,
    packing: Packing,
    text: Text,
}

impl Default for Source {
    fn default() -> Self {
        Self { bytes: 0, packing: Packing::Unknown(Vec::new()), text: Text::default() }
    }
}

impl Source {
    pub fn push(&mut self, piece: &[u8], sink: Sink) -> Reading<()> {
        self.bytes += piece.len() as u64;
        check_size(self.bytes)?;
        self.unpack(piece, sink)
    }

    fn unpack(&mut self, piece: &[u8], sink: Sink) -> Reading<()> {
        match &mut self.packing {
            Packing::Unknown(opening) => {
                opening.extend_from_slice(piece);
                let packing = match opening[..] {
                    [0x1f, 0x8b, ..] => Packing::Gzip(Box::default()),
                    [b'P', b'K', 3, 4, ..] => Packing::Zip(Vec::new()),
                    [_, _, _, _, ..] => Packing::Plain,
                    _ => return Ok(()),
                };
                let opening = std::mem::take(opening);
                self.packing = packing;
                self.unpack(&opening, sink)
            }
            Packing::Plain => self.text.push(piece, sink),
            Packing::Gzip(gzip) => gzip.push(piece, &mut |bytes| self.text.push(bytes, sink)),
            Packing::Zip(held) => {
                held.extend_from_slice(piece);
                archive::check_held(held.len())
            }
        }
    }

    pub fn finish(mut self, options: &Options, sink: Sink) -> Reading<()> {
        match self.packing {
            Packing::Unknown(opening) => self.text.push(&opening, sink)?,
            Packing::Plain => {}
            Packing::Gzip(gzip) => gzip.finish(&mut |bytes| self.text.push(bytes, sink))?,
            Packing::Zip(held) => archive::read(&held, options, &mut self.text, sink)?,
        }
        self.text.finish(sink)
    }
}
