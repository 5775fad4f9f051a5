//! The bytes of a file to numbered lines, whatever it is packed in.
//!
//! A workbook's rows become lines with tabs, and a JSON document's records a line each, so that the
//! formats need to know only lines.

#[cfg(feature = "files")]
mod archive;
#[cfg(feature = "files")]
mod gzip;
mod lines;
mod sink;
mod text;
mod unfold;
#[cfg(feature = "files")]
mod workbook;

use super::{Options, options::Reading};
use sink::Sink;
pub use sink::{FILE_BYTES, check_size};
use text::Text;

enum Packing {
    /// The first bytes, until they are enough to tell.
    Unknown(Vec<u8>),
    Plain,
    #[cfg(feature = "files")]
    Gzip(Box<gzip::Gzip>),
    /// A zip has its index at the end, so it is held whole.
    #[cfg(feature = "files")]
    Zip(Vec<u8>),
}

pub struct Unpacker {
    bytes: u64,
    packing: Packing,
    text: Text,
}

impl Default for Unpacker {
    fn default() -> Self {
        Self { bytes: 0, packing: Packing::Unknown(Vec::new()), text: Text::default() }
    }
}

impl Unpacker {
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
                    #[cfg(feature = "files")]
                    [0x1f, 0x8b, ..] => Packing::Gzip(Box::default()),
                    #[cfg(feature = "files")]
                    [b'P', b'K', 3, 4, ..] => Packing::Zip(Vec::new()),
                    #[cfg(not(feature = "files"))]
                    [0x1f, 0x8b, ..] | [b'P', b'K', 3, 4, ..] => {
                        return Err(super::options::Stop::needs_feature("packed"));
                    }
                    [_, _, _, _, ..] => Packing::Plain,
                    _ => return Ok(()),
                };
                let opening = std::mem::take(opening);
                self.packing = packing;
                self.unpack(&opening, sink)
            }
            Packing::Plain => self.text.push(piece, sink),
            #[cfg(feature = "files")]
            Packing::Gzip(gzip) => gzip.push(piece, &mut |bytes| self.text.push(bytes, sink)),
            #[cfg(feature = "files")]
            Packing::Zip(held) => {
                held.extend_from_slice(piece);
                archive::check_held(held.len())
            }
        }
    }

    #[cfg_attr(not(feature = "files"), expect(unused_variables))]
    pub fn finish(mut self, options: &Options, sink: Sink) -> Reading<()> {
        match self.packing {
            Packing::Unknown(opening) => self.text.push(&opening, sink)?,
            Packing::Plain => {}
            #[cfg(feature = "files")]
            Packing::Gzip(gzip) => gzip.finish(&mut |bytes| self.text.push(bytes, sink))?,
            #[cfg(feature = "files")]
            Packing::Zip(held) => archive::read(&held, options, &mut self.text, sink)?,
        }
        self.text.finish(sink)
    }
}
