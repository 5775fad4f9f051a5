//! The requests of the worker that reads files. Nothing here may use a model, or that worker would link them all.

use serde::{Deserialize, Serialize};

use super::{Host, Progress, Response, detail};
use crate::{
    files::{Options, check_size},
    fit::Reader,
    import::{ImportOptions, Importer},
    input::{Error, Result},
};

const PIECE_BYTES: u64 = 4 << 20;

/// What to make of the files that come beside it.
#[derive(Serialize, Deserialize)]
pub enum FileRequest {
    /// Takes one file.
    Fit(Options),
    /// Takes a file for each of the `names`, which a refusal quotes, and gives a `Draft`.
    Import { options: ImportOptions, names: Vec<String> },
}

pub fn respond(request: FileRequest, host: &dyn Host) -> Result<Response> {
    match request {
        FileRequest::Fit(options) => {
            let mut reader = Reader::new(options);
            feed(host, 0, |piece| reader.push(piece).map(|()| reader.wants_more()))?;
            Ok(detail(&reader.finish()?))
        }
        FileRequest::Import { options, names } => {
            let mut importer = Importer::default();
            for (index, name) in names.iter().enumerate() {
                let named = |error: Error| match names.len() {
                    1 => error,
                    _ => Error::new(format!("in {name:?}, {error}")),
                };
                feed(host, index, |piece| importer.push(piece).map(|()| true))
                    .and_then(|()| importer.end_file())
                    .map_err(named)?;
            }
            Ok(detail(&importer.finish(&options)?))
        }
    }
}

/// Hands the file at `index` to `take` piece by piece, for as long as that wants more.
fn feed(host: &dyn Host, index: usize, mut take: impl FnMut(&[u8]) -> Result<bool>) -> Result<()> {
    let lengths = host.attachment_lengths();
    let length = *lengths.get(index).ok_or_else(|| Error::new("no file was given"))?;
    check_size(length)?;
    let earlier: u64 = lengths[..index].iter().sum();
    let all: u64 = lengths.iter().sum();
    for start in (0..length).step_by(PIECE_BYTES as usize) {
        let end = length.min(start + PIECE_BYTES);
        if !take(&host.attachment(index, start..end)?)? {
            break;
        }
        host.progress(Progress::Read((earlier + end) as f64 / all as f64));
    }
    Ok(())
}
