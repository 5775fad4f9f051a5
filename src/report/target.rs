//! A bound on a figure, and what a row says of it. Scenarios, searches and checks all judge by this.

use serde::{Deserialize, Serialize};

use super::{ALL, Better, Method, Metric, Quantity, Row, Units};

/// It takes this many replications without a collapse to say that there is none.
pub const RUNS_WITHOUT_COLLAPSE: u32 = 20;
/// An interval that rests on rare events decides a target only if it would also be this many times as wide.
const MARGIN_FOR_RARE_EVENTS: f64 = 4.0;
/// A figure that equals its bound keeps it, whichever way it was rounded.
const ROUNDING: f64 = 1e-13;

/// The parts of `[CLASS:]METRIC[@AT](<=|>=)BOUND`, as they are written.
#[derive(Clone, Copy)]
pub struct Notation<'a> {
    pub class: Option<&'a str>,
    pub metric: &'a str,
    pub at: Option<&'a str>,
    pub is_at_most: bool,
    pub bound: &'a str,
}

impl<'a> Notation<'a> {
    /// What the notation is, as a clause for an error.
    pub const RULE: &'static str = "it must be [CLASS:]METRIC[@AT], then <= or >=, then a number, such as 'response_level@500>=99%'";

    /// A class's name may hold any of the signs, so the text is read from its end.
    pub fn split(text: &'a str) -> Option<Self> {
        let sign = text.rfind("<=").max(text.rfind(">="))?;
        let figure = &text[..sign];
        // A time such as 3:00 has a colon too, but no metric starts with a digit.
        let starts_a_metric =
            |&colon: &usize| figure[colon + 1..].trim().starts_with(char::is_alphabetic);
        let colon = figure.rmatch_indices(':').map(|(colon, _)| colon).find(starts_a_metric);
        let rest = colon.map_or(figure, |colon| &figure[colon + 1..]);
        let (metric, at) =
            rest.split_once('@').map_or((rest, None), |(metric, at)| (metric, Some(at)));
        Some(Self {
            class: colon.map(|colon| figure[..colon].trim()),
            metric: metric.trim(),
            at: at.map(str::trim),
            is_at_most: text[sign..].starts_with('<'),
            bound: text[sign + 2..].trim(),
        })
    }
}

impl std::fmt::Display for Notation<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let class = self.class.map(|class| format!("{class}:")).unwrap_or_default();
        let at = self.at.map(|at| format!("@{at}")).unwrap_or_default();
        let sign = if self.is_at_most { "<=" } else { ">=" };
        write!(f, "{class}{}{at}{sign}{}", self.metric, self.bound)
    }
}

/// The values that a figure may have.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Bound {
    pub min: Option<f64>,
    pub max: Option<f64>,
}

/// One of a scenario's `targets`.
#[derive(Clone, Debug, PartialEq)]
pub struct Target {
    /// As it is written.
    pub text: String,
    /// `None` stands for every class that has the metric.
    pub class: Option<String>,
    pub metric: Metric,
    pub at: Option<f64>,
    pub bound: Bound,
}

impl Target {
    /// Its figure in plain words: "utilization at db".
    pub fn figure_in_words(&self, units: &Units) -> String {
        let label = self.metric.label(self.at, &units.time);
        match self.class.as_deref() {
            None | Some(ALL) => label,
            Some(class) => format!("{label} at {class}"),
        }
    }

    /// Its bound in plain words: "at most 70%".
    pub fn bound_in_words(&self, units: &Units) -> String {
        let side = if self.bound.max.is_some() { "at most" } else { "at least" };
        let bound = self.bound.max.or(self.bound.min).unwrap_or_default();
        format!("{side} {}", units.display_unit(bound, self.metric.unit()).show(bound, 9, true))
    }

    /// "Utilization at db: at most 70%.", but for its capital.
    pub fn in_words(&self, units: &Units) -> String {
        let scope = if self.class.is_none() { " everywhere" } else { "" };
        format!("{}: {}{scope}.", self.figure_in_words(units), self.bound_in_words(units))
    }
}

/// In rising order of gravity, so that the outcome of several targets is the greatest of theirs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[cfg_attr(feature = "wasm", derive(schemars::JsonSchema))]
#[serde(rename_all = "lowercase")]
pub enum Outcome {
    Met,
    Unknown,
    Missed,
}

/// Why a row does not decide a target.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Undecided {
    /// The bound lies within its interval, or too near it.
    TooClose,
    /// The run was too short to vouch for it.
    Unsettled,
    TooFewRuns,
    Approximate,
}

impl std::fmt::Display for Outcome {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.pad(match self {
            Self::Met => "met",
            Self::Unknown => "unknown",
            Self::Missed => "missed",
        })
    }
}

impl Undecided {
    pub fn reason(self) -> &'static str {
        match self {
            Self::TooClose => "The figure is too close to the bound for the simulation to tell.",
            Self::Unsettled => "The run was too short to be sure of the figure.",
            Self::TooFewRuns => "None collapsed, but it takes 20 runs to say so.",
            Self::Approximate => "There is only an approximation of the figure.",
        }
    }
}

impl Bound {
    /// How far a value is out of bounds, as a share of the bound: 0 if it is within them.
    pub fn overshoot(&self, value: f64) -> f64 {
        let over = (value - self.max.unwrap_or(value)).max(self.min.unwrap_or(value) - value);
        let scale = self.max.or(self.min).map(f64::abs).filter(|&bound| bound > 0.0).unwrap_or(1.0);
        if over > ROUNDING * value.abs() { over / scale } else { 0.0 }
    }

    /// Whether the figures from `low` to `high` keep it, if they all agree on that.
    fn is_kept_from(&self, low: f64, high: f64) -> Option<bool> {
        let is_out = |end: f64| self.overshoot(end) > 0.0;
        let is_over = self.max.is_some_and(|max| low > max) && is_out(low);
        let is_under = self.min.is_some_and(|min| high < min) && is_out(high);
        if is_over || is_under {
            Some(false)
        } else {
            (!is_out(low) && !is_out(high)).then_some(true)
        }
    }

    /// Whether a row keeps it, if its whole interval agrees on that. An unbounded figure keeps no bound.
    pub fn is_kept_by(&self, row: &Row) -> Option<bool> {
        let Some(value) = row.value else { return Some(false) };
        self.is_kept_from(row.low.unwrap_or(value), row.high.unwrap_or(value))
    }

    /// Whether a row meets it as a target, as far as the row can be trusted. A simulated row rests on these
    /// `replications`.
    pub fn is_met_by(&self, row: &Row, replications: u32) -> Result<bool, Undecided> {
        let (Method::Simulated, Some(value), Some(low), Some(high)) =
            (row.method, row.value, row.low, row.high)
        else {
            return self
                .is_kept_by(row)
                .filter(|_| row.method != Method::Approximate)
                .ok_or(Undecided::Approximate);
        };
        if row.metric.quantity == Quantity::CollapseFraction && self.max == Some(0.0) {
            let is_known = value > 0.0 || replications >= RUNS_WITHOUT_COLLAPSE;
            return is_known.then_some(value == 0.0).ok_or(Undecided::TooFewRuns);
        }
        if row.unsettled.0 {
            // A run that is too short has not seen its queues at their longest. If even that misses, it is a miss.
            let is_flattered =
                if row.metric.better() == Better::Higher { self.max } else { self.min }.is_none();
            let is_missed = is_flattered && self.is_kept_by(row) == Some(false);
            return is_missed.then_some(false).ok_or(Undecided::Unsettled);
        }
        let margin = if row.doubtful { MARGIN_FOR_RARE_EVENTS } else { 1.0 };
        let [low, high] = [low, high].map(|end| (value + margin * (end - value)).max(0.0));
        self.is_kept_from(low, high).ok_or(Undecided::TooClose)
    }
}
