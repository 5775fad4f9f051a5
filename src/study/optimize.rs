//! The best value of a number, and the highest or lowest one that respects a limit.

use super::{
    answer::answer,
    figure::{Figure, listed},
    limit::{Bounds, Limit},
    plan::Plan,
    question::{Finding, Optimum, Progress, Question},
    request::Study,
    spread::{Spread, one_by_one},
    trials::Trials,
};
use crate::{
    input::{Error, Result, show_number},
    scenario::Scenario,
};

/// Answers a study that has a goal. `progress` is told as values are tried.
pub fn optimize(
    scenario: &Scenario,
    study: &Study,
    progress: &mut dyn FnMut(Progress),
) -> Result<Optimum> {
    optimize_with(scenario, study, one_by_one, progress)
}

/// As [`optimize`], trying several values at a time. The answer does not depend on `spread`.
pub fn optimize_with(
    scenario: &Scenario,
    study: &Study,
    spread: Spread,
    progress: &mut dyn FnMut(Progress),
) -> Result<Optimum> {
    find(scenario, study, spread, progress).map(|finding| finding.optimum)
}

/// As [`optimize_with`], with the parts of the answer apart.
pub fn find(
    scenario: &Scenario,
    study: &Study,
    spread: Spread,
    progress: &mut dyn FnMut(Progress),
) -> Result<Finding> {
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
    plan.bounds = bounds;
    answer(Trials::new(&Question { plan: &plan, goal }, spread, progress))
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
