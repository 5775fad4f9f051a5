//! The answer in a sentence or two, built from a report's rows.

mod classes;
mod columns;
mod overload;
mod sleep;

pub use columns::{Column, columns, main_metric, work_done};

use crate::{
    models::Model,
    report::{
        Better, Method, Metric, Report, Row, Units,
        format::{figure, list},
    },
    scenario::Scenario,
};

/// Stands on both sides of the words that are stressed. No name can hold it: see [`strong`].
const STRESS: char = '\u{1}';

/// A few sentences, the first of which is the answer.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Verdict(Vec<String>);

impl Verdict {
    /// The verdict on a report, which may hold exact and simulated rows. It is empty if they say nothing.
    pub fn new(scenario: &Scenario, report: &Report) -> Self {
        let figures = Figures { scenario, report, units: scenario.units() };
        Self(match scenario.model {
            Model::Overload(_) => overload::sentences(&figures),
            Model::TimeSharing(_) | Model::Trunk(_) => classes::sentences(&figures),
            Model::Slotted(_) => sleep::sentences(&figures),
        })
    }

    /// Each sentence as pieces of text, with whether they are stressed.
    pub fn sentences(&self) -> Vec<Vec<(String, bool)>> {
        let pieces = |sentence: &String| {
            sentence
                .split(STRESS)
                .enumerate()
                .map(|(i, piece)| (piece.to_owned(), i % 2 == 1))
                .collect()
        };
        self.0.iter().map(pieces).collect()
    }
}

impl std::fmt::Display for Verdict {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(&self.0.join(" ").replace(STRESS, "").replace('\u{a0}', " "))
    }
}

fn plain(text: &str) -> String {
    text.replace(char::is_control, " ")
}

fn strong(text: &str) -> String {
    format!("{STRESS}{}{STRESS}", plain(text))
}

/// A row's figure, which is infinite if it is unbounded.
fn value(row: &Row) -> f64 {
    row.value.unwrap_or(f64::INFINITY)
}

/// Whether two figures read the same, or differ by less than the simulation's noise.
fn tie(a: &Row, b: &Row) -> bool {
    let noise = |row: &Row| row.low.zip(row.high).map_or(0.0, |(low, high)| (high - low) / 2.0);
    figure(value(a)) == figure(value(b)) || (value(a) - value(b)).abs() <= noise(a).hypot(noise(b))
}

/// The rows from best to worst.
fn ranked(mut rows: Vec<&Row>) -> Vec<&Row> {
    let sign = |row: &Row| if row.metric.better() == Better::Higher { -1.0 } else { 1.0 };
    rows.sort_by(|a, b| (sign(a) * value(a)).total_cmp(&(sign(b) * value(b))));
    rows
}

/// The best of some rows of one metric, and those that tie with it.
pub fn leaders(rows: Vec<&Row>) -> Vec<&Row> {
    let ranked = ranked(rows);
    ranked.iter().copied().filter(|row| tie(row, ranked[0])).collect()
}

/// The policies of some rows, as the subject of a sentence.
fn policies(rows: &[&Row]) -> String {
    let names: Vec<String> = rows.iter().map(|row| strong(&row.policy)).collect();
    if names.len() > 3 {
        format!("{} and {} others", names[..2].join(", "), names.len() - 2)
    } else {
        list(&names)
    }
}

/// `one` or `many`, to agree with a subject of so many rows.
fn verb<'a>(rows: &[&Row], one: &'a str, many: &'a str) -> &'a str {
    if rows.len() == 1 { one } else { many }
}

struct Figures<'a> {
    scenario: &'a Scenario,
    report: &'a Report,
    units: Units,
}

impl Figures<'_> {
    fn row(&self, policy: &str, class: &str, metric: impl Into<Metric>) -> Option<&Row> {
        self.report.find(policy, class, metric.into(), None)
    }

    /// One row for each policy that has the figure.
    fn across(&self, class: &str, metric: impl Into<Metric> + Copy) -> Vec<&Row> {
        self.scenario.policies.iter().filter_map(|policy| self.row(policy, class, metric)).collect()
    }

    /// "about " before a figure that is not exact.
    fn hedge(row: &Row) -> &'static str {
        if row.method == Method::Exact { "" } else { "about " }
    }

    /// A figure with its unit.
    fn show(&self, row: &Row) -> String {
        let shown = |x| format!("{}{}", Self::hedge(row), self.units.show(x, row.metric.unit()));
        row.value.map_or_else(|| "without limit".to_owned(), shown)
    }
}
