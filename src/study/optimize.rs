//! The best value of a number, and the highest or lowest one that respects a limit.

use serde::{Deserialize, Serialize};

use super::{
    Goal, Limit, Plan, Spread, Study,
    figure::{Figure, listed},
    one_by_one,
    search::Sample,
    trials::Trials,
};
use crate::{
    input::{Error, Result, show_number},
    report::{Method, Report, Row},
    scenario::Scenario,
};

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
    /// The rows of the metric, and of the limit, at `x`.
    pub rows: Vec<Row>,
    /// The metric at each value that was tried, as pairs of x and value in order of x.
    pub curve: Vec<[f64; 2]>,
}

impl Optimum {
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

/// A limit, with its bounds as plain numbers.
pub(super) struct Bounds {
    pub figure: Figure,
    pub min: Option<f64>,
    pub max: Option<f64>,
}

/// What a search asks. The plan has one policy, and its first figure is the metric.
pub(super) struct Question<'a> {
    pub plan: &'a Plan,
    pub goal: Goal,
    pub bounds: Option<Bounds>,
}

/// Answers a study that has a goal. `progress` is told how many values have been tried so far.
pub fn optimize(
    scenario: &Scenario,
    study: &Study,
    progress: &mut dyn FnMut(usize),
) -> Result<Optimum> {
    optimize_with(scenario, study, one_by_one, progress)
}

/// As [`optimize`], trying several values at a time. The answer does not depend on `spread`.
pub fn optimize_with(
    scenario: &Scenario,
    study: &Study,
    spread: Spread,
    progress: &mut dyn FnMut(usize),
) -> Result<Optimum> {
    let missing = |key: &str, rule: &str| Error::at(key, format!("is missing; {rule}"));
    let goal = (study.goal)
        .ok_or_else(|| missing("goal", "it must be minimize, maximize, highest or lowest"))?;
    if goal.is_inverse() && study.limit.is_none() {
        return Err(missing("limit", "the highest or lowest value is the last that respects one"));
    }
    let mut study = Study { x_metric: None, ..study.clone() };
    if let (None, Some(limit)) = (&study.metric, &study.limit) {
        study.metric = limit.metric.clone().filter(|_| goal.is_inverse());
        study.class = limit.class.clone().or(study.class);
        study.at = limit.at.or(study.at);
    }
    let mut plan = Plan::new(scenario, &study)?;
    let figure = plan.figures.first().ok_or_else(|| missing("metric", "a search needs one"))?;
    plan.figures = vec![figure.single(scenario, "")?];
    plan.policy = Some(searched_policy(&plan)?);
    let bounds = study.limit.as_ref().map(|limit| bounds(&plan, limit)).transpose()?;
    plan.figures.extend(bounds.iter().map(|bounds| bounds.figure.clone()));
    plan.figures.dedup();
    let question = Question { plan: &plan, goal, bounds };
    Trials::new(&question, spread, progress).answer()
}

impl Goal {
    /// Whether it asks for the last value that respects a limit, not for the best figure.
    pub fn is_inverse(self) -> bool {
        matches!(self, Self::Highest | Self::Lowest)
    }
}

fn searched_policy(plan: &Plan) -> Result<usize> {
    let mut pointed: Vec<usize> =
        plan.axis.places.iter().filter_map(|place| place.policy()).collect();
    pointed.dedup();
    match (&plan.policies()[..], &pointed[..]) {
        (&[only], _) | (_, &[only]) => Ok(only),
        _ => {
            let choices = listed(&plan.scenario.policies);
            Err(Error::at("policy", format!("is missing; a search needs one of {choices}")))
        }
    }
}

fn bounds(plan: &Plan, limit: &Limit) -> Result<Bounds> {
    let (scenario, own) = (&plan.scenario, &plan.figures[0]);
    let metric = limit.metric.clone().unwrap_or_else(|| own.metric.to_string());
    let class = limit.class.as_deref().or(own.class.as_deref());
    let mut figure = Figure::new(scenario, "limit.", &metric, class, limit.at)?;
    if figure.metric.form == own.metric.form && figure.metric.takes_at() {
        figure.at = figure.at.or(own.at);
    }
    let figure = figure.single(scenario, "limit.")?;
    match (limit.min, limit.max) {
        (None, None) => return Err(Error::at("limit", "has no bound; it needs a max or a min")),
        (Some(min), Some(max)) if min > max => {
            let [min, max] = [min, max].map(show_number);
            return Err(Error::at("limit.min", format!("is {min}, but limit.max is {max}")));
        }
        _ => {}
    }
    let scale = if limit.relative { present_value(plan, &figure)? } else { 1.0 };
    let [min, max] = [limit.min, limit.max].map(|bound| bound.map(|bound| bound * scale));
    Ok(Bounds { figure, min, max })
}

/// A figure of the scenario as it stands.
fn present_value(plan: &Plan, figure: &Figure) -> Result<f64> {
    let mut document = plan.scenario.filled().clone();
    document["policies"] = vec![document["policies"][plan.policy.unwrap_or(0)].take()].into();
    let scenario = Scenario::from_json(document)?;
    let plan = Plan { figures: vec![figure.clone()], ..plan.clone() };
    let mut report = plan.report(&scenario, plan.simulate)?;
    if figure.row(&report.rows).is_none() {
        report = plan.report(&scenario, true)?;
    }
    figure.row(&report.rows).and_then(|row| row.value).ok_or_else(|| {
        let cause =
            format!("is relative, but the scenario as it stands has no finite {}", figure.metric);
        Error::at("limit", cause)
    })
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

    pub fn sample(&self, x: f64, rows: &[Row]) -> Sample {
        let row = self.plan.figures[0].row(rows);
        let value = row.and_then(|row| row.value);
        let cost = match self.goal {
            Goal::Minimize => value,
            Goal::Maximize => value.map(|value| -value),
            Goal::Highest => Some(-x),
            Goal::Lowest => Some(x),
        };
        let excess = self.bounds.as_ref().map_or(0.0, |Bounds { figure, min, max }| {
            figure.row(rows).and_then(|row| row.value).map_or(f64::INFINITY, |value| {
                let over = (value - max.unwrap_or(value)).max(min.unwrap_or(value) - value);
                // A figure that equals its bound keeps it, whichever way it was rounded.
                if over > 1e-13 * value.abs() { over } else { 0.0 }
            })
        });
        let noise = row.and_then(|row| Some((row.high? - row.low?) / 2.0)).unwrap_or(0.0);
        Sample { x, cost: cost.unwrap_or(f64::INFINITY), excess, noise }
    }
}
