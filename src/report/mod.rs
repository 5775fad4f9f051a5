//! Rows of figures, the metrics that they name, and how they are written out.

mod ask;
mod counts;
pub mod csv;
pub mod format;
mod metric;
#[cfg(feature = "wasm")]
pub mod named;
mod note;
mod quantity;
mod rows;
mod target;
mod units;

pub use crate::input::ALL;
pub use ask::Ask;
pub use counts::{FOLLOWED_COUNTS, needed_counts, reported_counts};
pub use metric::{Form, Metric};
pub use note::{Note, NoteKind, Policies, Remedy, SweptValues};
pub use quantity::{Better, Nature, Quantity};
pub use rows::{Rows, TimeLaw};
use serde::{Deserialize, Serialize};
pub use target::{Bound, Notation, Outcome, RUNS_WITHOUT_COLLAPSE, Target, Undecided};
pub use units::{DisplayUnit, Units};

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

impl Row {
    /// Whether it says that a mean of the whole system grows without limit.
    pub(crate) fn shows_overload(&self) -> bool {
        self.method == Method::Unbounded && self.class == ALL && self.metric.form == Form::Mean
    }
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
#[derive(Clone, Debug, Serialize, Deserialize)]
#[cfg_attr(feature = "wasm", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct Report {
    pub version: u32,
    pub rows: Vec<Row>,
    pub notes: Vec<String>,
    /// The same notes before they were worded. Only [`Report::note`] adds to either list.
    #[serde(skip)]
    pub(crate) typed_notes: Vec<Note>,
    /// The figures that a simulation leaves out because a queue grows without limit.
    #[serde(skip)]
    pub(crate) growing: Vec<GrowingFigure>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct GrowingFigure {
    policy: String,
    class: String,
    metric: Metric,
}

impl Default for Report {
    fn default() -> Self {
        Self::new(Vec::new(), [])
    }
}

impl PartialEq for Report {
    fn eq(&self, other: &Self) -> bool {
        self.version == other.version && self.rows == other.rows && self.notes == other.notes
    }
}

impl Report {
    pub(crate) fn new(rows: Vec<Row>, notes: impl IntoIterator<Item = Note>) -> Self {
        let mut report = Self {
            version: FORMAT_VERSION,
            rows,
            notes: Vec::new(),
            typed_notes: Vec::new(),
            growing: Vec::new(),
        };
        notes.into_iter().for_each(|note| report.note(note));
        report
    }

    /// Adds a note, unless it is there already.
    pub(crate) fn note(&mut self, note: impl Into<Note>) {
        let note = note.into();
        let text = note.to_string();
        if !self.notes.contains(&text) {
            self.notes.push(text);
            self.typed_notes.push(note);
        }
    }

    pub(crate) fn without_notes(self) -> Self {
        Self { growing: self.growing, ..Self::new(self.rows, []) }
    }

    pub(crate) fn append(&mut self, other: Self) {
        self.rows.extend(other.rows);
        self.growing.extend(other.growing);
        other.typed_notes.into_iter().for_each(|note| self.note(note));
    }

    /// Whether a figure is left out because a queue that it depends on grows without limit.
    pub(crate) fn grows(&self, policy: &str, class: &str, metric: Metric) -> bool {
        let is_it = |own: &GrowingFigure| {
            own.metric == metric && own.policy == policy && own.class == class
        };
        self.growing.iter().any(is_it)
    }

    /// The most trustworthy row of a figure: exact before simulated before approximate. It is `None` if
    /// the figure is left out, and a note then says why.
    ///
    /// `class` is `"all"` for the whole system. `at` is the row's [`at`](Row::at), such as `Some(0.99)` for
    /// the 99th percentile, and `None` for a mean.
    ///
    /// ```
    /// let scenario = sojourn::Scenario::parse(r#"{
    ///     "model": "overload",
    ///     "arrival_rate": 0.5,
    ///     "service": {"kind": "exponential", "mean": 1},
    ///     "policies": [{"kind": "fifo"}]
    /// }"#)?;
    /// let report = sojourn::solve(&scenario)?;
    /// let wait = report.find("fifo", "all", "wait_mean".parse()?, None).unwrap();
    /// assert!((wait.value.unwrap() - 1.0).abs() < 1e-12);
    /// # Ok::<(), sojourn::Error>(())
    /// ```
    pub fn find(&self, policy: &str, class: &str, metric: Metric, at: Option<f64>) -> Option<&Row> {
        find_row(&self.rows, policy, class, metric, at)
    }
}

/// As [`Report::find`], among any rows.
pub fn find_row<'a>(
    rows: &'a [Row],
    policy: &str,
    class: &str,
    metric: Metric,
    at: Option<f64>,
) -> Option<&'a Row> {
    let matches = |row: &&Row| {
        row.metric == metric && row.at == at && row.policy == policy && row.class == class
    };
    rows.iter().filter(matches).min_by_key(|row| row.method.rank())
}

/// A report as a worker sends it to the page, which words the notes in its own way.
#[cfg(feature = "wasm")]
#[derive(Serialize, Deserialize)]
pub struct SentReport {
    rows: Vec<Row>,
    notes: Vec<Note>,
    growing: Vec<GrowingFigure>,
    /// For each row, what it does not serialize itself.
    unsettled: Vec<bool>,
}

#[cfg(feature = "wasm")]
impl From<Report> for SentReport {
    fn from(report: Report) -> Self {
        let unsettled = report.rows.iter().map(|row| row.unsettled.0).collect();
        Self { unsettled, rows: report.rows, notes: report.typed_notes, growing: report.growing }
    }
}

#[cfg(feature = "wasm")]
impl From<SentReport> for Report {
    fn from(mut sent: SentReport) -> Self {
        sent.rows
            .iter_mut()
            .zip(sent.unsettled)
            .for_each(|(row, is)| row.unsettled = Unsettled(is));
        Self { growing: sent.growing, ..Self::new(sent.rows, sent.notes) }
    }
}

/// Collects the rows and notes of several policies. A note that several share stands once, after
/// their names, or alone if all of them share it.
pub fn gather<'a>(policies: impl IntoIterator<Item = Rows<'a>>) -> Report {
    let mut all_rows = Vec::new();
    let mut growing = Vec::new();
    let mut notes: Vec<(Note, Vec<&str>)> = Vec::new();
    let mut everyone = Vec::new();
    for rows in policies {
        let (policy, own) = rows.finish();
        everyone.push(policy);
        all_rows.extend(own.rows);
        growing.extend(own.growing);
        for note in own.typed_notes {
            match notes.iter_mut().find(|(known, _)| known.to_string() == note.to_string()) {
                Some((_, names)) => names.push(policy),
                None => notes.push((note, vec![policy])),
            }
        }
    }
    let attribute =
        |(note, names): (Note, Vec<&str>)| note.about(Policies::among(&names, &everyone));
    Report { growing, ..Report::new(all_rows, notes.into_iter().map(attribute)) }
}
