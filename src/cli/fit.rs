//! `sojourn fit`.

use crate::input::{Error, Result};

#[derive(clap::Args)]
pub struct Arguments {}

pub fn execute(_: Arguments) -> Result<String> {
    Err(Error::new("fit is not implemented"))
}
