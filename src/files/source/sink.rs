//! Where the text of a file goes, and how much of it there may be.

use crate::{
    files::options::Reading,
    input::{Error, Result},
};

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
#[cfg(feature = "files")]
pub fn check_unpacked(packed: u64, unpacked: u64) -> Result<()> {
    const ANY_RATIO_UP_TO: u64 = 20_000_000;
    const RATIO: u64 = 200;
    if unpacked > ANY_RATIO_UP_TO.max(RATIO * packed) {
        return Err(Error::new(format!(
            "the file unpacks to more than the limit of {RATIO} times its size: unpack it first"
        )));
    }
    check_size(unpacked)
}
