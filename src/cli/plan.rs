//! `sojourn check` and `sojourn size`.

use std::ops::Range;

use clap::Args;
use rayon::prelude::*;

use super::{
    Answer,
    answering::Answering,
    output::{self, Format, columns, printable},
    simulate::{Options, spinner},
};
use crate::{
    compute::{Replication, long_run_warning},
    input::{Error, Result},
    report::{Outcome, Report, csv::text_cell},
    scenario::Scenario,
    study::{Check, check, size},
};

#[derive(Args)]
pub struct CheckArguments {
    #[command(flatten)]
    common: Answering,
    /// Check this policy only
    #[arg(long, value_name = "NAME")]
    policy: Option<String>,
    #[command(flatten)]
    options: Options,
}

#[derive(Args)]
pub struct SizeArguments {
    #[command(flatten)]
    common: Answering,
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

fn read(common: &Answering, options: &Options) -> Result<Scenario> {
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
        let text = match self.common.plain_format() {
            Some(Format::Json) => output::json(&checked),
            Some(Format::Csv) => csv(&checked.checks, &checked.notes),
            Some(Format::Summary | Format::Table) => {
                lines(&scenario, &checked.checks, &checked.notes)
            }
            None => {
                self.common.markdown(&scenario, &only_notes(&checked.notes), &checked.checks, None)
            }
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
        let text = match self.common.plain_format() {
            None => {
                let sized = Scenario::from_json(sizing.scenario)?;
                let report = only_notes(&sizing.notes);
                self.common.markdown(&sized, &report, &sizing.checks, Some(&sizing.sentence))
            }
            Some(Format::Json) => output::json(&sizing),
            Some(Format::Csv) => {
                output::notes_to_standard_error(
                    [&sizing.sentence].into_iter().chain(&sizing.notes),
                );
                let row = |(name, count): (&String, &serde_json::Value)| {
                    vec![name.clone(), count.to_string()]
                };
                csv_of(&["service", "replicas"], sizing.replicas.iter().map(row))
            }
            Some(Format::Summary | Format::Table) => {
                let sentence = printable(&sizing.sentence).replace('\u{a0}', " ");
                format!("{sentence}\n\n{}", lines(&scenario, &sizing.checks, &sizing.notes))
            }
        };
        Ok(Answer { text, status: exit_status(sizing.outcome) })
    }
}

/// The `report` of `solve` or `simulate`. In Markdown it comes with the targets, as `check` decides them.
pub fn with_targets(common: &Answering, scenario: &Scenario, mut report: Report) -> Result<String> {
    if let Some(format) = common.plain_format() {
        return Ok(output::report(&report, scenario, format));
    }
    let mut checks = Vec::new();
    if !scenario.targets.is_empty() {
        let checked = check(scenario, None, on_threads)?;
        checks = checked.checks;
        for note in checked.notes {
            if !report.notes.contains(&note) {
                report.notes.push(note);
            }
        }
    }
    Ok(common.markdown(scenario, &report, &checks, None))
}

fn only_notes(notes: &[String]) -> Report {
    Report { notes: notes.to_vec(), ..Report::default() }
}

/// A line for each check, and then the notes.
fn lines(scenario: &Scenario, checks: &[Check], notes: &[String]) -> String {
    let line = |check: &Check| {
        let cells = [
            &check.outcome.to_string(),
            &check.policy,
            &check.target,
            &check.class,
            &check.finding(scenario),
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
