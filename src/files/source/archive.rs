//! A zip: a workbook, or one packed file.

use std::io::{Cursor, Read};

use zip::ZipArchive;

use super::{
    sink::{Sink, check_unpacked},
    text::Text,
    workbook,
};
use crate::files::{
    Options,
    options::{Reading, Stop},
};

const HELD_BYTES: usize = 100_000_000;
/// The parts of a workbook beside its sheets, which are mostly its texts, are held unpacked.
const TEXT_BYTES: u64 = 200_000_000;

type Archive<'a> = ZipArchive<Cursor<&'a [u8]>>;

pub fn check_held(bytes: usize) -> Reading<()> {
    if bytes <= HELD_BYTES {
        return Ok(());
    }
    Err(Stop::refuse(format!(
        "the workbook or zip is larger than the limit of {} MB: save it as CSV, or unpack it",
        HELD_BYTES / 1_000_000
    )))
}

pub fn unreadable<E>(_: E) -> Stop {
    Stop::refuse(
        "the file is a binary workbook or zip that is damaged, locked or of another kind than \
         .xlsx: save it as CSV, or unpack it",
    )
}

pub fn read(bytes: &[u8], options: &Options, text: &mut Text, sink: Sink) -> Reading<()> {
    let mut archive = ZipArchive::new(Cursor::new(bytes)).map_err(unreadable)?;
    let names = archive.file_names().map(|name| name.map(String::from));
    let names: Vec<String> = names.collect::<Result<_, _>>().map_err(unreadable)?;
    let mut unpacked = 0;
    let mut count = |piece: &[u8]| {
        unpacked += piece.len() as u64;
        Ok(check_unpacked(bytes.len() as u64, unpacked)?)
    };
    if names.iter().any(|name| name.ends_with("workbook.xml")) {
        // The sizes that a zip states may be false, so it is unpacked once to measure it.
        let mut texts = 0;
        for (index, name) in names.iter().enumerate() {
            unpack(&mut archive, index, &mut |piece| {
                texts += if name.contains("worksheets") { 0 } else { piece.len() as u64 };
                if texts > TEXT_BYTES {
                    return Err(Stop::refuse(format!(
                        "the workbook has more text than the limit of {} MB: save it as CSV",
                        TEXT_BYTES / 1_000_000
                    )));
                }
                count(piece)
            })?;
        }
        return workbook::read(bytes, options, sink);
    }
    let is_file = |&i: &usize| !names[i].ends_with('/') && !names[i].starts_with("__MACOSX");
    let [only] = (0..names.len()).filter(is_file).collect::<Vec<_>>()[..] else {
        return Err(Stop::refuse(
            "the zip is neither an .xlsx workbook nor one packed file: save it as CSV, or unpack it",
        ));
    };
    unpack(&mut archive, only, &mut |piece| count(piece).and_then(|()| text.push(piece, sink)))
}

fn unpack(
    archive: &mut Archive,
    index: usize,
    take: &mut dyn FnMut(&[u8]) -> Reading<()>,
) -> Reading<()> {
    let mut file = archive.by_index(index).map_err(unreadable)?;
    let mut buffer = vec![0; 1 << 16];
    loop {
        match file.read(&mut buffer).map_err(unreadable)? {
            0 => return Ok(()),
            length => take(&buffer[..length])?,
        }
    }
}
