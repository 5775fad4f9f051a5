//! The command line.

mod answering;
mod chart;
mod config;
mod figure;
mod fit;
mod import;
mod output;
mod plan;
mod simulate;
mod source;
mod study;
mod summary;

use std::{io::Write, process::ExitCode};

use answering::{Answering, Site};
use clap::{Args, Parser, Subcommand};
use output::Format;
use source::Source;

use crate::{
    compute,
    curves::Effort,
    input::Result,
    report::Ask,
    scenario::{Scenario, presets},
};

/// A queueing calculator: exact waiting times, and a simulator to check them.
#[derive(Parser)]
#[command(
    name = "sojourn",
    version,
    after_help = "Try: sojourn preset web-service | sojourn solve -"
)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Print the analytic figures
    Solve {
        #[command(flatten)]
        common: Answering,
        #[command(flatten)]
        chart: chart::Choice,
    },
    /// Print simulated figures with confidence intervals
    Simulate {
        #[command(flatten)]
        common: Answering,
        #[command(flatten)]
        options: simulate::Options,
        #[command(flatten)]
        chart: chart::Choice,
    },
    /// Print the figures at several values of one number
    Sweep(study::Sweep),
    /// Find the best value of one number, or the highest or lowest that respects a limit
    Optimize(study::Optimize),
    /// Check the scenario's targets. The exit status is 0 if all are met, 3 if any is missed, and else 4
    Check(plan::CheckArguments),
    /// Find the cheapest replicas with which every target is met under every variant
    Size(plan::SizeArguments),
    /// Redraw the figure of a preset or a link, with its study
    Figure(figure::Arguments),
    /// Turn measured times into a distribution
    Fit(fit::Arguments),
    /// Turn distributed traces into a scenario of services
    Import(import::Arguments),
    /// Print a policy or a fleet as the settings of HAProxy, nginx, Tomcat or tower
    Config(config::Arguments),
    /// Print the share link of a scenario
    Link {
        #[command(flatten)]
        source: Source,
        #[command(flatten)]
        site: Site,
    },
    /// List the presets, or print one as JSON
    Preset { name: Option<String> },
}

/// What every study of a scenario takes.
#[derive(Args)]
struct Common {
    #[command(flatten)]
    source: Source,
    /// [default: summary at a terminal, otherwise table]
    #[arg(long, value_enum, default_value_t = Format::usual(), hide_default_value = true)]
    format: Format,
}

/// Runs the command that the process was started with.
pub fn run() -> ExitCode {
    match execute(Cli::parse().command) {
        Ok(Answer { text, status }) => match std::io::stdout().lock().write_all(text.as_bytes()) {
            Err(error) if error.kind() != std::io::ErrorKind::BrokenPipe => fail(&error, 1),
            _ => ExitCode::from(status),
        },
        Err(error) => fail(&error, 2),
    }
}

fn fail(error: &dyn std::fmt::Display, status: u8) -> ExitCode {
    let lines: Vec<String> = error.to_string().lines().map(output::printable).collect();
    // If standard error is closed too, there is nobody left to tell.
    let _ = writeln!(std::io::stderr(), "error: {}", lines.join("\n"));
    ExitCode::from(status)
}

/// What a command prints, and its exit status.
struct Answer {
    text: String,
    status: u8,
}

fn execute(command: Command) -> Result<Answer> {
    let text = match command {
        Command::Check(arguments) => return arguments.execute(),
        Command::Size(arguments) => return arguments.execute(),
        Command::Solve { common, chart } => {
            let link = common.source.load()?;
            let scenario = Scenario::from_json(link.scenario)?;
            let report = compute::solve(&scenario)?;
            chart.write(&scenario, &link.view, Effort::Exact)?;
            plan::with_targets(&common, &scenario, report)
        }
        Command::Simulate { common, options, chart } => {
            let link = common.source.load()?;
            let scenario = options.apply(Scenario::from_json(link.scenario)?)?;
            let report = options.simulate(&scenario, &Ask::default())?;
            chart.write(&scenario, &link.view, Effort::Checked)?;
            options.threads()?.install(|| plan::with_targets(&common, &scenario, report))
        }
        Command::Sweep(arguments) => arguments.execute(),
        Command::Optimize(arguments) => arguments.execute(),
        Command::Figure(arguments) => arguments.execute(),
        Command::Link { source, site } => {
            let link = source.load()?;
            Scenario::from_json(link.scenario.clone())?;
            Ok(site.address_of(&link) + "\n")
        }
        Command::Import(arguments) => import::execute(arguments),
        Command::Config(arguments) => config::execute(arguments),
        Command::Fit(arguments) => fit::execute(arguments),
        Command::Preset { name: Some(name) } => {
            Ok(format!("{:#}\n", presets::find(&name)?.scenario))
        }
        Command::Preset { name: None } => Ok(output::columns(
            presets::PRESETS
                .iter()
                .map(|preset| vec![preset.name.clone(), preset.summary.clone()])
                .collect(),
        )),
    };
    Ok(Answer { text: text?, status: 0 })
}
