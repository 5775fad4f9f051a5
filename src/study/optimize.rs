//! The best value of a number, and the highest or lowest one that respects a limit.

use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::{
    Goal, Limit, Plan, Spread, Study,
    figure::{Figure, listed},
    limit::Bounds,
    one_by_one,
    place::{resolve, set},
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
    /// The rows at `x` of the metric, of the limits, and of what is lost there.
    pub rows: Vec<Row>,
    /// The metric at each value that was tried, as pairs of x and value in order of x.
    pub curve: Vec<[f64; 2]>,
}

impl Optimum {
    /// The scenario's document with the best value in it. Policies that were not searched stay as they are.
    pub fn applied(&self, scenario: &Scenario, study: &Study) -> Result<Value> {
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
pub(super) struct Question<'a> {
    pub plan: &'a Plan,
    pub goal: Goal,
    pub bounds: Vec<Bounds>,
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
    let listed_limits =
        study.limits.iter().enumerate().map(|(index, limit)| (format!("limits[{index}]"), limit));
    let limits: Vec<(String, &Limit)> =
        study.limit.iter().map(|limit| ("limit".to_owned(), limit)).chain(listed_limits).collect();
    if goal.is_inverse() && limits.is_empty() {
        return Err(missing("limit", "the highest or lowest value is the last that respects one"));
    }
    let mut study = Study { x_metric: None, also: Vec::new(), series: None, ..study.clone() };
    if let (None, Some((_, limit))) = (&study.metric, limits.first()) {
        study.metric = limit.metric.clone().filter(|_| goal.is_inverse());
        study.class = limit.class.clone().or(study.class);
        study.at = limit.at.or(study.at);
    }
    let mut plan = Plan::new(scenario, &study)?;
    let figure = plan.figures.first().ok_or_else(|| missing("metric", "a search needs one"))?;
    plan.figures = vec![figure.single(scenario, "")?];
    plan.policy = Some(searched_policy(&plan)?);
    let bounds = limits
        .iter()
        .map(|(path, limit)| bounds(&plan, path, limit))
        .collect::<Result<Vec<_>>>()?;
    for bounds in &bounds {
        if !plan.figures.contains(&bounds.figure) {
            plan.figures.push(bounds.figure.clone());
        }
    }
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

fn bounds(plan: &Plan, path: &str, limit: &Limit) -> Result<Bounds> {
    let (scenario, own) = (&plan.scenario, &plan.figures[0]);
    let keys = format!("{path}.");
    let metric = limit.metric.clone().unwrap_or_else(|| own.metric.to_string());
    let class = limit.class.as_deref().or(own.class.as_deref());
    let mut figure = Figure::new(scenario, &keys, &metric, class, limit.at)?;
    let [form, own_form] = [figure.metric.form, own.metric.form];
    if figure.metric.takes_at()
        && (form == own_form || (form.takes_threshold() && own_form.takes_threshold()))
    {
        figure.at = figure.at.or(own.at);
    }
    let figure = figure.single(scenario, &keys)?;
    match (limit.min, limit.max) {
        (None, None) => return Err(Error::at(path, "has no bound; it needs a max or a min")),
        (Some(min), Some(max)) if min > max => {
            let [min, max] = [min, max].map(show_number);
            return Err(Error::at(
                format!("{path}.min"),
                format!("is {min}, but {path}.max is {max}"),
            ));
        }
        _ => {}
    }
    let scale = if limit.relative { present_value(plan, path, &figure)? } else { 1.0 };
    let [min, max] = [limit.min, limit.max].map(|bound| bound.map(|bound| bound * scale));
    Ok(Bounds { figure, min, max })
}

/// A figure of the scenario as it stands.
fn present_value(plan: &Plan, path: &str, figure: &Figure) -> Result<f64> {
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
        Error::at(path, cause)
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

    /// Whether a figure that it asks about comes from a run that cannot vouch for it.
    pub fn is_unsettled(&self, rows: &[Row]) -> bool {
        self.plan.figures.iter().filter_map(|figure| figure.row(rows)).any(|row| row.unsettled.0)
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
        let excess = self.bounds.iter().map(|bounds| bounds.excess(rows)).fold(0.0, f64::max);
        let noise = row.and_then(|row| Some((row.high? - row.low?) / 2.0)).unwrap_or(0.0);
        Sample { x, cost: cost.unwrap_or(f64::INFINITY), excess, noise }
    }
}
