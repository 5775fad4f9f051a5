//! The best value of a number, and the highest or lowest one that respects a limit.

use super::{
    answer::answer,
    figure::{RowFilter, has_classes, listed},
    limit::{Bounds, Limit},
    plan::Plan,
    question::{Finding, Optimum, Progress, Question},
    request::Study,
    spread::{Spread, one_by_one},
    trials::Trials,
};
use crate::{
    input::{Error, Result, show_number},
    report::{ALL, Bound, Form, Metric, Nature, Note, Quantity},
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
    let named_class = study.class.as_deref();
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
        .map(|(path, limit)| bounds(&plan, path, limit, named_class))
        .collect::<Result<Vec<_>>>()?;
    for bounds in &bounds {
        if !plan.figures.contains(&bounds.figure) {
            plan.figures.push(bounds.figure.clone());
        }
    }
    plan.bounds = bounds;
    plan.minds_other_classes =
        plan.figures.iter().any(|figure| figure.class.as_deref() != Some(ALL));
    let mut finding = answer(Trials::new(&Question { plan: &plan, goal }, spread, progress))?;
    if let Some(class) = named_class.filter(|&class| class != ALL && !plan.minds_other_classes) {
        let note = Note::new(format!(
            "The figures of this search are the whole system's. There are none for {class} alone."
        ));
        finding.optimum.notes.insert(0, note.to_string());
        finding.notes.insert(0, note);
    }
    Ok(finding)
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

/// A limit without a class of its own is on the one that the study names.
fn bounds(plan: &Plan, path: &str, limit: &Limit, named_class: Option<&str>) -> Result<Bounds> {
    let scenario = &plan.scenario;
    let own = &plan.figures[0];
    let keys = format!("{path}.");
    let metric = limit.metric.clone().unwrap_or_else(|| own.metric.to_string());
    let class = limit.class.as_deref().or(named_class);
    let mut figure = RowFilter::new(scenario, &keys, &metric, class, limit.at)?;
    if let Some(class) = limit.class.as_deref().filter(|&class| class != ALL)
        && !has_classes(scenario, figure.metric)
    {
        return Err(no_figure_of(scenario, &keys, class, figure.metric));
    }
    if figure.metric.shares_at_with(own.metric) {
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
    Ok(Bounds { figure, bound: Bound { min, max } })
}

fn no_figure_of(scenario: &Scenario, keys: &str, class: &str, metric: Metric) -> Error {
    let quantities = scenario.description.conventions.class_quantities.iter();
    let steady = quantities.filter(|quantity| !Quantity::TIMELINES.contains(quantity));
    let forms = steady.map(|quantity| match quantity.about().nature {
        Nature::Time if metric.form == Form::Level => quantity.of(Form::Exceeds),
        _ => quantity.mean(),
    });
    let others = listed(&forms.map(|metric| metric.to_string()).collect::<Vec<_>>());
    let cause = format!(
        "is {class:?}, but {metric} is a figure of the whole system only. Leave the class out, or limit a figure that it has, such as {others}"
    );
    Error::at(format!("{keys}class"), cause)
}

/// A figure of the scenario as it stands.
fn present_value(plan: &Plan, path: &str, figure: &RowFilter) -> Result<f64> {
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
