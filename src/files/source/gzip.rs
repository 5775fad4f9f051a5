//! gzip, unpacked as it comes.

use std::io::Write;

use flate2::write::MultiGzDecoder;

use super::sink::check_unpacked;
use crate::files::options::{Reading, Stop};

/// Bytes are unpacked in blocks of a fixed length, so that a fault shows at the same place however the file is cut.
const BLOCK: usize = 4096;

type Take<'a> = &'a mut dyn FnMut(&[u8]) -> Reading<()>;

pub struct Gzip {
    decoder: MultiGzDecoder<Vec<u8>>,
    waiting: Vec<u8>,
    packed: u64,
    unpacked: u64,
}

impl Default for Gzip {
    fn default() -> Self {
        let decoder = MultiGzDecoder::new(Vec::new());
        Self { decoder, waiting: Vec::new(), packed: 0, unpacked: 0 }
    }
}

fn damaged(_: std::io::Error) -> Stop {
    Stop::refuse("the file is binary gzip data that is damaged or cut off")
}

impl Gzip {
    pub fn push(&mut self, piece: &[u8], take: Take) -> Reading<()> {
        let mut waiting = std::mem::take(&mut self.waiting);
        waiting.extend_from_slice(piece);
        let (blocks, rest) = waiting.as_chunks::<BLOCK>();
        self.waiting = rest.to_vec();
        blocks.iter().try_for_each(|block| self.unpack(block, take))
    }

    pub fn finish(mut self, take: Take) -> Reading<()> {
        let rest = std::mem::take(&mut self.waiting);
        self.unpack(&rest, take)?;
        take(&self.decoder.finish().map_err(damaged)?)
    }

    fn unpack(&mut self, block: &[u8], take: Take) -> Reading<()> {
        self.decoder.write_all(block).map_err(damaged)?;
        let bytes = self.decoder.get_mut();
        self.packed += block.len() as u64;
        self.unpacked += bytes.len() as u64;
        check_unpacked(self.packed, self.unpacked)?;
        take(bytes)?;
        bytes.clear();
        Ok(())
    }
}
