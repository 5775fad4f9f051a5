//! `sojourn config`.

use super::source::Source;
use crate::{
    config::{ConfigOptions, System, config},
    input::{Error, Result},
};

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    source: Source,
    /// The system whose settings to write
    #[arg(long = "for", value_enum, ignore_case = true)]
    system: System,
    /// The policy, where the scenario has several
    #[arg(long, value_name = "NAME")]
    policy: Option<String>,
}

pub fn execute(Arguments { source, system, policy }: Arguments) -> Result<String> {
    config(&source.read()?, &ConfigOptions { system, policy }).map_err(|error| match error.path() {
        "policy" => Error::at("--policy", error.cause()),
        _ => error,
    })
}
