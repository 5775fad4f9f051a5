//! `sojourn check` and `sojourn size`.

use std::ops::Range;

use clap::Args;
use rayon::prelude::*;

use super::{
    Answer, Common,
    output::{self, Format, columns, printable},
    simulate::{Options, spinner},
};
use crate::{
    compute::{Replication, long_run_warning},
    input::{Error, Result},
    report::{Outcome, csv::text_cell, format::significant},
    scenario::Scenario,
    study::{Check, check, size},
};

#[derive(Args)]
pub struct CheckArguments {
    #[command(flatten)]
    common: Common,
    /// Check this policy only
    #[arg(long, value_name = "NAME")]
    policy: Option<String>,
    #[command(flatten)]
    options: Options,
}

#[derive(Args)]
pub struct SizeArguments {
    #[command(flatten)]
    common: Common,
    #[command(flatten)]
    options: Options,
}

fn on_threads(indices: Range<u32>, run: &(dyn Fn(u32) -> Replication + Sync)) -> Vec<Replication> {
    indices.into_par_iter().with_max_len(1).map(run).collect()
}

/// 1 and 2 are taken by a failure to write and by bad input.
fn exit_status(outcome: Outcome) -> u8 {
    match outcome {
        Outcome::Met => 0,
        Outcome::Missed => 3,
        Outcome::Unknown => 4,
    }
}

fn read(common: &Common, options: &Options) -> Result<Scenario> {
    let scenario = options.apply(common.source.read()?)?;
    if let Some(warning) = long_run_warning(&scenario) {
        eprintln!("note: {warning}");
    }
    Ok(scenario)
}

impl CheckArguments {
    pub fn execute(self) -> Result<Answer> {
        let scenario = read(&self.common, &self.options)?;
        let checked = self
            .options
            .threads()?
            .install(|| check(&scenario, self.policy.as_deref(), on_threads));
        let checked = checked.map_err(|error| match error.path() {
            "policy" => Error::at("--policy", error.cause()),
            _ => error,
        })?;
        let text = match self.common.format {
            Format::Json => output::json(&checked),
            Format::Csv => csv(&checked.checks, &checked.notes),
            Format::Summary | Format::Table => lines(&scenario, &checked.checks, &checked.notes),
        };
        Ok(Answer { text, status: exit_status(checked.outcome) })
    }
}

impl SizeArguments {
    pub fn execute(self) -> Result<Answer> {
        let scenario = read(&self.common, &self.options)?;
        let bar = spinner("plans tried");
        let sizing = self
            .options
            .threads()?
            .install(|| size(&scenario, on_threads, &mut |tried| bar.set_position(tried as u64)))?;
        bar.finish_and_clear();
        let text = match self.common.format {
            Format::Json => output::json(&sizing),
            Format::Csv => {
                output::notes_to_standard_error(
                    [&sizing.sentence].into_iter().chain(&sizing.notes),
                );
                let row = |(name, count): (&String, &serde_json::Value)| {
                    vec![name.clone(), count.to_string()]
                };
                csv_of(&["service", "replicas"], sizing.replicas.iter().map(row))
            }
            Format::Summary | Format::Table => {
                let sentence = printable(&sizing.sentence).replace('\u{a0}', " ");
                format!("{sentence}\n\n{}", lines(&scenario, &sizing.checks, &sizing.notes))
            }
        };
        Ok(Answer { text, status: exit_status(sizing.outcome) })
    }
}

/// A line for each check, and then the notes.
fn lines(scenario: &Scenario, checks: &[Check], notes: &[String]) -> String {
    let units = scenario.units();
    let line = |check: &Check| {
        let target = scenario.targets.iter().find(|target| target.text == check.target);
        let figure = check.value.zip(target).map(|(value, target)| {
            let unit = units.display_unit(value, target.metric.unit());
            let number = |x: f64| significant(unit.factor * x, 5, true);
            let source = match check.low.zip(check.high) {
                Some((low, high)) => format!("simulated, {} to {}", number(low), number(high)),
                None => check.method.map(|method| method.to_string()).unwrap_or_default(),
            };
            format!("{} ({source})", unit.show(value, 5, true))
        });
        let finding: Vec<String> = figure.into_iter().chain(check.reason.clone()).collect();
        let cells = [
            &check.outcome.to_string(),
            &check.policy,
            &check.target,
            &check.class,
            &finding.join(" "),
        ];
        cells.map(String::clone).to_vec()
    };
    let notes = output::notes(notes);
    let gap = if notes.is_empty() { "" } else { "\n" };
    format!("{}{gap}{notes}", columns(checks.iter().map(line).collect())).replace('\u{a0}', " ")
}

fn csv(checks: &[Check], notes: &[String]) -> String {
    output::notes_to_standard_error(notes);
    let row = |check: &Check| {
        let names = [&check.policy, &check.target, &check.class, &check.outcome.to_string()]
            .map(String::clone);
        let numbers = [check.value, check.low, check.high]
            .map(|x| x.map(|x| x.to_string()).unwrap_or_default());
        names.into_iter().chain(numbers).collect()
    };
    csv_of(
        &["policy", "target", "class", "outcome", "value", "low", "high"],
        checks.iter().map(row),
    )
}

fn csv_of(header: &[&str], rows: impl Iterator<Item = Vec<String>>) -> String {
    let line = |cells: Vec<String>| {
        cells.iter().map(|cell| text_cell(cell)).collect::<Vec<_>>().join(",") + "\n"
    };
    header.join(",") + "\n" + &rows.map(line).collect::<String>()
}
