//! The charts of a view: those of its study, and the model's own.

use std::sync::Arc;

use serde_json::Value;

use super::{
    feed::{Feed, Subject, steps},
    figure::{ChartPlan, Origin, untitled, whose},
};
use crate::{
    input::Result,
    present::Variable,
    report::{
        ALL, Form,
        format::{capitalized, list},
    },
    scenario::Scenario,
    study::{Plan, Study, has_classes},
};

/// The class that a view chooses: by default that of the shortest jobs.
pub fn chosen_class<'a>(scenario: &'a Scenario, view: &'a Value) -> &'a str {
    let named = view["class"]
        .as_str()
        .filter(|&name| name == ALL || scenario.summary.classes.iter().any(|class| class == name));
    named.unwrap_or(&scenario.summary.main_class)
}

/// The charts of a scenario: those of the view's study, if it is sound, and then the model's own.
pub fn figures(scenario: &Scenario, view: &Value) -> Vec<ChartPlan> {
    let study = Study::from_json(&view["study"]).and_then(|study| study_figures(scenario, &study));
    let own = super::catalogue::figures(scenario, chosen_class(scenario, view));
    study.unwrap_or_default().into_iter().chain(own).collect()
}

/// The chart that a view opens on: the one that it names, or else the first.
pub fn first_figure(scenario: &Scenario, view: &Value) -> ChartPlan {
    let mut figures = figures(scenario, view);
    figures.swap_remove(figures.iter().position(|figure| view["chart"] == figure.id).unwrap_or(0))
}

/// A search looks at one policy, but its curve is worth seeing among the others. So the question that is
/// put to the curve stays out of it, unless the curve is tuned by it.
pub fn as_drawn(study: &Study) -> Study {
    if study.tune.is_empty() {
        Study { goal: None, limit: None, limits: Vec::new(), policy: None, ..study.clone() }
    } else {
        study.clone()
    }
}

/// One figure for a study, or one for each class if it asks for that.
pub fn study_figures(scenario: &Scenario, study: &Study) -> Result<Vec<ChartPlan>> {
    let study = as_drawn(study);
    let plan = Plan::new(scenario, &study)?;
    let knob = plan.knob();
    let units = scenario.units();
    let metric = plan.metric().unwrap_or(scenario.summary.main_metric);
    let first = |points: &[f64]| points.get(1).or(points.first()).copied();
    let at = study.at.filter(|_| metric.takes_at()).or(match metric.form {
        _ if plan.varies_at() => None,
        Form::Quantile => first(&scenario.quantiles),
        Form::Exceeds | Form::Level => scenario.thresholds.first().copied(),
        _ => metric.takes_at().then_some(2.0),
    });
    let mut all_steps = steps(plan.points(), false);
    all_steps.extend(if study.simulate { steps(plan.points(), true) } else { Vec::new() });
    let against = plan.x_metric().map_or_else(
        || uncapitalized(&knob.label),
        |metric| metric.label(study.at.filter(|_| metric.takes_at()), &units.time),
    );
    let classes: Vec<Option<String>> = match study.class.as_deref() {
        _ if !has_classes(scenario, metric) => vec![Some(ALL.to_owned())],
        Some("*") if scenario.summary.classes.is_empty() => vec![Some(ALL.to_owned())],
        Some("*") if scenario.policies.len() == 1 => vec![None],
        Some("*") => scenario.summary.classes.iter().cloned().map(Some).collect(),
        class => vec![Some(class.unwrap_or(ALL).to_owned())],
    };
    let metrics = [metric].into_iter().chain(plan.also());
    let labels = metrics.map(|metric| metric.label(at.filter(|_| metric.takes_at()), &units.time));
    let labels: Vec<String> = labels.collect();
    let shown = capitalized(&match labels.len() {
        1 | 2 => list(&labels),
        count => format!("{} and {} more", labels[0], count - 1),
    });
    let tail_of =
        (plan.varies_at() && metric.form == Form::Exceeds).then_some(metric.quantity.about().label);
    let title = |whose: String| match tail_of {
        Some(time) => format!("The tail of the {time}{whose}"),
        None => format!("{shown}{whose} against {against}"),
    };
    let figure = |class: Option<String>| ChartPlan {
        id: "study",
        title: title(whose(class.as_deref())),
        origin: Origin::Curve {
            slot: Origin::STUDY,
            feed: Arc::new(Feed {
                document: untitled(scenario.as_json().clone()),
                subject: Subject::Study(study.clone().into()),
                steps: all_steps.clone(),
            }),
        },
        breakdown: None,
        metric,
        at,
        also: plan.also(),
        family: plan.members().to_vec(),
        variable: Variable {
            label: tail_of.map_or_else(|| knob.label.clone(), capitalized),
            unit: knob.unit,
            log: study.log,
            now: knob.value.filter(|_| !plan.varies_at()),
        },
        x_metric: plan.x_metric(),
        class,
        follows_class: false,
    };
    Ok(classes.into_iter().map(figure).collect())
}

fn uncapitalized(label: &str) -> String {
    let mut letters = label.chars();
    letters.next().map(|first| first.to_lowercase().chain(letters).collect()).unwrap_or_default()
}
