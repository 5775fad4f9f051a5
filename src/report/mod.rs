//! Rows of figures, the metrics that they name, and how they are written out.

mod ask;
mod counts;
pub mod csv;
pub mod format;
mod metric;
#[cfg(feature = "wasm")]
pub mod named;
mod quantity;
mod rows;
mod units;

pub use crate::input::ALL;
pub use ask::Ask;
pub use counts::{FOLLOWED_COUNTS, needed_counts, reported_counts};
pub use metric::{Form, Metric};
pub use quantity::{Better, Nature, Quantity};
pub use rows::{Rows, TimeLaw};
use serde::{Deserialize, Serialize};
pub use units::Units;

/// The version of the scenario, link and report formats.
pub const FORMAT_VERSION: u32 = 1;

/// How a figure was obtained.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
#[cfg_attr(feature = "wasm", derive(schemars::JsonSchema))]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Method {
    /// A formula, or numerics converged to the documented tolerance.
    Exact,
    /// The figure grows without limit, so it has no value.
    Unbounded,
    /// A formula that is known to be somewhat off.
    Approximate,
    /// Estimated by simulation, with a confidence interval.
    Simulated,
}

impl Method {
    /// Its place among the rows of one figure, the most trustworthy first. A simulation states its
    /// error, and an approximation cannot.
    pub(crate) fn rank(self) -> u8 {
        if self == Self::Approximate { u8::MAX } else { self as u8 }
    }
}

impl std::fmt::Display for Method {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.pad(match self {
            Self::Exact => "exact",
            Self::Unbounded => "unbounded",
            Self::Approximate => "approximate",
            Self::Simulated => "simulated",
        })
    }
}

/// Whether a doubtful figure is so because its run was too short or missed rare long jobs, rather than
/// because what it counts is rare. A search does not rely on such a figure. It is no part of a row's value.
#[derive(Clone, Copy, Debug, Default)]
pub struct Unsettled(pub bool);

impl PartialEq for Unsettled {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

/// One figure.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "wasm", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct Row {
    /// In a sweep, the value of the field that varies.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub x: Option<f64>,
    /// In a sweep with a series, the value of that second field.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub series: Option<f64>,
    pub policy: String,
    /// A class's name, or `all`.
    pub class: String,
    #[cfg_attr(feature = "wasm", schemars(schema_with = "crate::report::named::metric"))]
    pub metric: Metric,
    /// The probability of a quantile, the time of a tail, the order of a moment, or an index.
    #[serde(default, skip_serializing_if = "Option::is_none", serialize_with = "plain_number")]
    pub at: Option<f64>,
    /// `None` only when the figure is unbounded.
    pub value: Option<f64>,
    pub method: Method,
    /// The lower end of a simulated figure's confidence interval.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub low: Option<f64>,
    /// Its upper end.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub high: Option<f64>,
    /// Whether the interval may hold the true value less often than stated. A note gives the reason.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub doubtful: bool,
    #[serde(skip)]
    pub(crate) unsettled: Unsettled,
}

/// Writes a whole number as `2`, not `2.0`.
fn plain_number<S: serde::Serializer>(
    number: &Option<f64>,
    serializer: S,
) -> Result<S::Ok, S::Error> {
    match *number {
        Some(x) if f64::from(x as u32) == x => serializer.serialize_some(&(x as u32)),
        _ => number.serialize(serializer),
    }
}

/// The figures for a scenario, and notes on those that are missing or doubtful.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "wasm", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct Report {
    pub version: u32,
    pub rows: Vec<Row>,
    pub notes: Vec<String>,
}

impl Default for Report {
    fn default() -> Self {
        Self { version: FORMAT_VERSION, rows: Vec::new(), notes: Vec::new() }
    }
}

impl Report {
    /// Adds a note, unless it is there already.
    pub(crate) fn note(&mut self, note: String) {
        if !self.notes.contains(&note) {
            self.notes.push(note);
        }
    }

    pub(crate) fn append(&mut self, other: Self) {
        self.rows.extend(other.rows);
        other.notes.into_iter().for_each(|note| self.note(note));
    }

    /// The most trustworthy row for a figure: exact before simulated before approximate.
    #[cfg(any(feature = "cli", feature = "web"))]
    pub(crate) fn find(
        &self,
        policy: &str,
        class: &str,
        metric: Metric,
        at: Option<f64>,
    ) -> Option<&Row> {
        let matches = |row: &&Row| {
            row.metric == metric && row.at == at && row.policy == policy && row.class == class
        };
        self.rows.iter().filter(matches).min_by_key(|row| row.method.rank())
    }
}

/// Collects the rows and notes of several policies. A note that several share stands once, after
/// their names, or alone if all of them share it.
pub fn gather<'a>(policies: impl IntoIterator<Item = Rows<'a>>) -> Report {
    let mut report = Report::default();
    let mut notes: Vec<(String, Vec<&str>)> = Vec::new();
    let mut everyone = Vec::new();
    for rows in policies {
        let (policy, own) = rows.finish();
        everyone.push(policy);
        report.rows.extend(own.rows);
        for note in own.notes {
            match notes.iter_mut().find(|(text, _)| *text == note) {
                Some((_, names)) => names.push(policy),
                None => notes.push((note, vec![policy])),
            }
        }
    }
    let attribute = |(text, names): (String, Vec<&str>)| {
        let others: Vec<&str> =
            everyone.iter().copied().filter(|name| !names.contains(name)).collect();
        let separator = if names.iter().any(|name| name.contains(',')) { "; " } else { ", " };
        match others[..] {
            [] => text,
            [other] if names.len() > 2 => format!("All but {other}: {text}"),
            _ => format!("{}: {text}", names.join(separator)),
        }
    };
    report.notes = notes.into_iter().map(attribute).collect();
    report
}
