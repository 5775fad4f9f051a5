//! Targets beside their figures: met, missed or unknown. It calls no solver, so the page can use it.

use serde::{Deserialize, Serialize};

use crate::{
    report::{Method, NoteKind, Outcome, Report, Target, Undecided, Units, format::significant},
    scenario::Scenario,
};

const GROWS: &str = "A queue that the figure depends on grows without limit.";
const NOT_REPORTED: &str = "The run gives no such figure.";

/// One target, for one class under one policy.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "wasm", derive(schemars::JsonSchema))]
pub struct Check {
    pub policy: String,
    /// The target, as it is written.
    pub target: String,
    pub class: String,
    pub outcome: Outcome,
    /// The figure, unless it is missing or grows without limit.
    pub value: Option<f64>,
    /// The ends of a simulated figure's interval.
    pub low: Option<f64>,
    pub high: Option<f64>,
    /// How the figure was obtained.
    pub method: Option<Method>,
    /// Why the outcome is unknown, or missed without a figure.
    pub reason: Option<String>,
    /// Whether more replications could decide it.
    #[serde(skip)]
    pub(super) needs_more_runs: bool,
}

/// A scenario's targets under its policies.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "wasm", derive(schemars::JsonSchema))]
pub struct Checks {
    /// The gravest of their outcomes.
    pub outcome: Outcome,
    pub checks: Vec<Check>,
    pub notes: Vec<String>,
}

/// The gravest outcome of some checks.
pub fn outcome_of<'a>(checks: impl IntoIterator<Item = &'a Check>) -> Outcome {
    checks.into_iter().map(|check| check.outcome).max().unwrap_or(Outcome::Met)
}

/// Each of the `targets` with each class that it is about, under the policy with this number.
pub(super) fn goals<'a>(
    scenario: &Scenario,
    targets: &'a [Target],
    policy: usize,
) -> Vec<(&'a Target, String)> {
    let parts = scenario.model.parts(policy);
    let of_target = |target: &'a Target| {
        scenario.classes_of(target, parts.as_ref()).into_iter().map(move |class| (target, class))
    };
    targets.iter().flat_map(of_target).collect()
}

/// What a `report` says of all the scenario's targets. Its simulated rows rest on these `replications`.
pub fn judge(scenario: &Scenario, report: &Report, replications: u32) -> Vec<Check> {
    let of_policy = |(index, policy): (usize, &String)| -> Vec<Check> {
        let check = |(target, class): (&Target, String)| {
            Check::of(target, policy, &class, report, replications)
        };
        goals(scenario, &scenario.targets, index).into_iter().map(check).collect()
    };
    scenario.policies.iter().enumerate().flat_map(of_policy).collect()
}

impl Check {
    pub(super) fn of(
        target: &Target,
        policy: &str,
        class: &str,
        report: &Report,
        replications: u32,
    ) -> Self {
        let blank = Self {
            policy: policy.to_owned(),
            target: target.text.clone(),
            class: class.to_owned(),
            outcome: Outcome::Unknown,
            value: None,
            low: None,
            high: None,
            method: None,
            reason: None,
            needs_more_runs: false,
        };
        let row = report.find(policy, class, target.metric, target.at);
        if row.map_or(report.grows(policy, class, target.metric), |row| row.value.is_none()) {
            let method = Some(Method::Unbounded);
            return Self {
                outcome: Outcome::Missed,
                method,
                reason: Some(GROWS.to_owned()),
                ..blank
            };
        }
        let Some(row) = row else {
            let is_cause = |note: &&crate::report::Note| {
                note.kind == NoteKind::Omission && note.subject.policies.include(policy)
            };
            let cause = report.typed_notes.iter().find(is_cause);
            return Self {
                reason: Some(cause.map_or(NOT_REPORTED.to_owned(), ToString::to_string)),
                ..blank
            };
        };
        let known = Self {
            value: row.value,
            low: row.low,
            high: row.high,
            method: Some(row.method),
            ..blank
        };
        match target.bound.is_met_by(row, replications) {
            Ok(true) => Self { outcome: Outcome::Met, ..known },
            Ok(false) => Self { outcome: Outcome::Missed, ..known },
            Err(why) => Self {
                reason: Some(why.reason().to_owned()),
                needs_more_runs: matches!(why, Undecided::TooClose | Undecided::TooFewRuns),
                ..known
            },
        }
    }

    /// Its figure to five digits, how that was obtained, and the reason for its outcome.
    pub fn finding(&self, scenario: &Scenario) -> String {
        let target = scenario.targets.iter().find(|target| target.text == self.target);
        let figure = self.value.zip(target).map(|(value, target)| {
            let unit = scenario.units().display_unit(value, target.metric.unit());
            let number = |x: f64| significant(unit.factor * x, 5, true);
            let source = match self.low.zip(self.high) {
                Some((low, high)) => format!("simulated, {} to {}", number(low), number(high)),
                None => self.method.map(|method| method.to_string()).unwrap_or_default(),
            };
            format!("{} ({source})", unit.show(value, 5, true))
        });
        figure.into_iter().chain(self.reason.clone()).collect::<Vec<_>>().join(" ")
    }

    /// Its figure as people read it, with "about" before a simulated one.
    pub fn figure(&self, target: &Target, units: &Units) -> Option<String> {
        let hedge = if self.method == Some(Method::Exact) { "" } else { "about " };
        Some(format!("{hedge}{}", units.show(self.value?, target.metric.unit())))
    }
}
