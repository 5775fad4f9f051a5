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
    /// The policy or variant, where the scenario has several
    #[arg(long, value_name = "NAME")]
    policy: Option<String>,
    /// The service, where a scenario of services has several
    #[arg(long, value_name = "NAME")]
    service: Option<String>,
}

pub fn execute(Arguments { source, system, policy, service }: Arguments) -> Result<String> {
    config(&source.read()?, &ConfigOptions { system, policy, service }).map_err(|error| match error
        .path()
    {
        option @ ("policy" | "service") => Error::at(format!("--{option}"), error.cause()),
        _ => error,
    })
}
