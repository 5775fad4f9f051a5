//! What a search asks, and its answer.

use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::{
    notes::unstable,
    place::{resolve, set},
    plan::Plan,
    request::{Goal, Study},
    search::Sample,
};
use crate::{
    input::Result,
    report::{Method, Note, Report, Row},
    scenario::Scenario,
};

/// The share of the best figure within which another is nearly as good.
pub const NEAR: f64 = 0.01;

/// How far a search has come.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Progress {
    /// The values that it has tried.
    pub tried: usize,
    /// The best of them that keeps the limits, in words.
    pub best: Option<String>,
}

/// The answer of a search.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "wasm", derive(schemars::JsonSchema))]
pub struct Optimum {
    pub version: u32,
    pub x: f64,
    /// The metric at `x`.
    pub value: f64,
    /// How `value` was obtained.
    pub method: Method,
    /// The policy that was searched.
    pub policy: String,
    /// The unbroken range around `x` that is within 1% of `value`, or within its interval if that is
    /// wider. For the highest or lowest value, it is the range that respects the limit.
    pub near_best: [f64; 2],
    /// Whether `x` is an end of the range, so that a wider range may hold a better value.
    pub at_edge: bool,
    /// The answer in plain words.
    pub sentence: String,
    pub notes: Vec<String>,
    /// The rows at `x` of the metric, of the limits, and of what is lost there.
    pub rows: Vec<Row>,
    /// The metric at each value that was tried, as pairs of x and value in order of x.
    pub curve: Vec<[f64; 2]>,
}

/// The answer of a search, with its sentences and notes still apart, as the page needs them.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Finding {
    pub optimum: Optimum,
    /// The first is the answer, or a warning that must be read before it.
    pub sentences: Vec<String>,
    pub notes: Vec<Note>,
    pub goal: Goal,
}

impl Optimum {
    /// The scenario's document with the best value wherever the study varies it.
    pub fn applied(&self, scenario: &Scenario, study: &Study) -> Result<Value> {
        super::apply(scenario, &study.vary, self.x)
    }

    /// As [`Self::applied`], but the policies that were not searched stay as they are.
    pub fn applied_to_own_policy(&self, scenario: &Scenario, study: &Study) -> Result<Value> {
        let mut places = resolve(scenario, &study.vary)?;
        places.retain(|place| {
            place.policy().is_none_or(|policy| scenario.policies[policy] == self.policy)
        });
        set(scenario, &[(&places, self.x)])
    }

    /// Adds what `solve` gives at the best value. If that is refused, the search's own rows still stand.
    pub fn add_other_rows(&mut self, scenario: &Scenario, study: &Study) {
        let solved = super::apply(scenario, &study.vary, self.x).and_then(|mut document| {
            let policies = document.get_mut("policies").and_then(|list| list.as_array_mut());
            for (policy, name) in policies.into_iter().flatten().zip(&scenario.policies) {
                policy["name"] = name.as_str().into();
            }
            crate::compute::solve(&Scenario::from_json(document)?)
        });
        let key = |row: &Row| -> (String, String, _, _, Method) {
            (row.policy.clone(), row.class.clone(), row.metric, row.at, row.method)
        };
        let own: Vec<_> = self.rows.iter().map(key).collect();
        let others = solved.unwrap_or_default().rows.into_iter();
        self.rows.extend(others.filter(|row| !own.contains(&key(row))));
    }
}

/// What a search asks. The plan has one policy, and its first figure is the metric.
pub struct Question<'a> {
    pub plan: &'a Plan,
    pub goal: Goal,
}

impl Question<'_> {
    pub fn lacks_a_row(&self, report: &Report) -> bool {
        self.plan.figures.iter().any(|figure| figure.row(&report.rows).is_none())
    }

    /// The row of the metric. An inverse question that has none there shows that of its limit.
    pub fn shown_row<'a>(&self, rows: &'a [Row]) -> Option<&'a Row> {
        self.plan
            .figures
            .iter()
            .filter_map(|figure| figure.row(rows))
            .find(|row| row.value.is_some())
    }

    /// Whether a figure that it asks about comes from a run that cannot vouch for it.
    pub fn is_unsettled(&self, rows: &[Row]) -> bool {
        self.plan.figures.iter().filter_map(|figure| figure.row(rows)).any(|row| row.unsettled.0)
    }

    /// Whether it asks about one class, and these rows show that the system cannot carry them all.
    pub fn overloads_others(&self, rows: &[Row]) -> bool {
        self.plan.minds_other_classes && rows.iter().any(Row::shows_overload)
    }

    /// Whether the limits are kept, if these rows leave no doubt of it.
    pub fn is_clearly_kept(&self, rows: &[Row]) -> Option<bool> {
        let is_missed = self.plan.bounds.iter().any(|bounds| bounds.is_clearly_missed(rows));
        if is_missed || (self.lacks_a_limit(rows) && !unstable(rows).is_empty()) {
            return Some(false);
        }
        self.seems_kept(rows).filter(|&is_kept| is_kept && !self.is_unsettled(rows))
    }

    /// What a run that is too short suggests. One that gives no figure has mostly seen its queue grow.
    pub fn seems_kept(&self, rows: &[Row]) -> Option<bool> {
        if self.lacks_a_limit(rows) {
            return Some(false);
        }
        let mut outcomes = self.plan.bounds.iter().map(|bounds| bounds.interval_keeps(rows));
        outcomes.all(|outcome| outcome == Some(true)).then_some(true)
    }

    fn lacks_a_limit(&self, rows: &[Row]) -> bool {
        self.plan.bounds.iter().any(|bounds| bounds.excess(rows).is_infinite())
    }

    pub fn sample(&self, x: f64, rows: &[Row]) -> Sample {
        let row = self.plan.figures[0].row(rows);
        let value = row.and_then(|row| row.value);
        let cost = match self.goal {
            Goal::Minimize => value,
            Goal::Maximize => value.map(|value| -value),
            Goal::Highest => Some(-x),
            Goal::Lowest => Some(x),
        };
        let excess = self.plan.bounds.iter().map(|bounds| bounds.excess(rows)).fold(0.0, f64::max);
        let half_width = |row: &Row| Some((row.high? - row.low?) / 2.0);
        let noise = row.filter(|_| !self.goal.is_inverse()).and_then(half_width).unwrap_or(0.0);
        Sample { x, cost: cost.unwrap_or(f64::INFINITY), excess, noise }
    }
}
