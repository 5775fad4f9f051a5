//! The inputs that a sweep, a search and a limit share.

use std::sync::Arc;

use leptos::prelude::*;
use serde_json::Value;

use crate::{
    input::{Field, Number, Shape, Unit},
    report::{ALL, Form, Metric, Quantity},
    scenario::{Scenario, json::number},
    study::has_classes,
    web::{
        form::Place,
        state::Page,
        widgets::{Options, keyed, labelled_select, nothing, when},
        work::Work,
    },
};

pub const STUDY: &str = "/view/study";

/// A key of the study.
pub fn key(name: &str) -> String {
    format!("{STUDY}/{name}")
}

/// A sensible `at` for a metric; null if it takes none.
pub fn usual_at(page: Page, metric: Metric) -> Value {
    let time = page.scenario.get().map_or(1.0, |scenario| {
        scenario.thresholds.first().copied().unwrap_or(10.0 * scenario.summary.mean_job_time)
    });
    match metric.form {
        _ if !metric.takes_at() => Value::Null,
        Form::Quantile => 0.99.into(),
        Form::Exceeds | Form::Level => number(crate::report::format::rounded(time, 2)),
        Form::Moment => 2.into(),
        Form::Probability => 0.into(),
        _ => 1.into(),
    }
}

/// The `wanted` class, unless only others have this metric. It is then the bottleneck, or the first of them.
pub fn class_with(page: Page, work: Work, metric: Metric, wanted: &str) -> String {
    let Some(scenario) = page.scenario.get().filter(|it| has_classes(it, metric)) else {
        return ALL.to_owned();
    };
    let report = work.report.get();
    let has = |class: &&str| {
        report.rows.iter().any(|row| row.metric.quantity == metric.quantity && row.class == *class)
    };
    let bottleneck = scenario.model.bottleneck(&scenario.figures(&report.rows));
    let others = bottleneck.iter().chain(&scenario.summary.classes).map(String::as_str);
    [wanted].into_iter().chain(others).find(has).unwrap_or(wanted).to_owned()
}

/// An input for a number of the view. Its `default` is JSON, or empty if it must be given.
pub fn number_input(
    page: Page,
    parent: &str,
    name: &'static str,
    label: &'static str,
    unit: Unit,
    default: &'static str,
) -> AnyView {
    const ANY: Shape = Shape::Number(Number::between(0.0, 1e30));
    const STEPS: Shape = Shape::Number(Number::whole(2.0, crate::study::MOST_STEPS as f64));
    let field =
        Field::new(name, label, if name == "steps" { &STEPS } else { &ANY }, default).unit(unit);
    Place::new(page, parent, if default.is_empty() { field } else { field.defaulted() }, unit)
        .view()
}

/// The choices of a metric, its `at` and its class, for the object at `parent`.
pub fn figure_inputs(
    page: Page,
    parent: &'static str,
    label: &'static str,
    choose: impl Fn(Metric) + Copy + Send + Sync + 'static,
) -> AnyView {
    let at = move |name: &str| format!("{parent}/{name}");
    let about = move || {
        page.scenario
            .get()
            .map(|scenario| (scenario.description.quantities, scenario.summary.classes.clone()))
    };
    let metric = Memo::new(move |_| page.text(&at("metric")).parse::<Metric>().ok());
    keyed(about, move |about| {
        let Some((quantities, classes)) = about else { return nothing() };
        let steady = |metric: &Metric| !Quantity::TIMELINES.contains(&metric.quantity);
        let metrics =
            Metric::all().filter(|metric| quantities.contains(&metric.quantity)).filter(steady);
        let options = metrics.map(|metric| (metric.to_string(), metric.label(None, ""))).collect();
        let chosen = move |name: String| name.parse().into_iter().for_each(choose);
        let metric_choice = labelled_select(
            &at("metric"),
            label,
            options,
            Signal::derive(move || page.text(&at("metric"))),
            chosen,
        );
        let point = keyed(
            move || {
                // A limit with no `at` of its own follows the chart's.
                let has_own = parent == STUDY
                    || !page.get(&at("at")).is_null()
                    || page.get(&key("at")).is_null();
                let form = metric.get().filter(|metric| metric.takes_at())?.form;
                let chart_form =
                    page.text(&key("metric")).parse().ok().map(|metric: Metric| metric.form);
                (has_own || chart_form != Some(form)).then_some(form)
            },
            move |form| match form {
                None => nothing(),
                Some(Form::Quantile) => number_input(page, parent, "at", "At", Unit::Share, ""),
                Some(Form::Level) => number_input(page, parent, "at", "Within", Unit::Time, ""),
                Some(Form::Exceeds) => number_input(page, parent, "at", "Over", Unit::Time, ""),
                Some(_) => number_input(page, parent, "at", "At", Unit::Plain, ""),
            },
        );
        let [together, each] = match page.conventions().graph {
            Some(_) => ["the whole system", "each service"],
            None => ["all classes together", "each class"],
        };
        let each = (parent == STUDY).then(|| ("*".to_owned(), each.to_owned()));
        let options: Options = [(ALL.to_owned(), together.to_owned())]
            .into_iter()
            .chain(classes.iter().map(|class| (class.clone(), class.clone())))
            .chain(each)
            .collect();
        let current =
            Signal::derive(move || page.get(&at("class")).as_str().unwrap_or(ALL).to_owned());
        let options = StoredValue::new(options);
        // A figure of the whole system has no class to choose.
        let is_by_class = move || {
            let metric = metric.get().or_else(|| page.text(&key("metric")).parse().ok());
            let has = |scenario: Arc<Scenario>| metric.is_none_or(|it| has_classes(&scenario, it));
            classes.len() > 1 && page.scenario.get().is_some_and(has)
        };
        let class = when(is_by_class, move || {
            let choose = move |class: String| page.set(&at("class"), class);
            labelled_select(&at("class"), "For", options.get_value(), current, choose)
        });
        (metric_choice, point, class).into_any()
    })
}
