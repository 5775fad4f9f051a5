//! "Explore a setting": any figure against any number of the scenario.

use std::sync::Arc;

use leptos::prelude::*;
use serde_json::{Value, json};

use super::{card, search, series, tables::notes};
use crate::{
    input::{Field, Number, Shape, Unit},
    report::{ALL, Form, Method, Metric, Quantity, format::capitalized},
    scenario::{Scenario, json::number},
    study::{Knob, Plan, Study, knobs},
    web::{
        form::Place,
        state::Page,
        widgets::{alert, block, checkbox, disclosure, effect, keyed, labelled_select, nothing},
        work::Work,
    },
};

pub const STUDY: &str = "/view/study";

/// A key of the study.
pub fn key(name: &str) -> String {
    format!("{STUDY}/{name}")
}

pub fn panel(page: Page, work: Work) -> AnyView {
    let open = RwSignal::new(!page.get(STUDY).is_null());
    // The study is in the link for as long as its panel is open.
    let shelved = StoredValue::new(Value::Null);
    effect(move || {
        let wanted = open.get();
        untrack(|| match (wanted, page.get(STUDY), page.scenario.get()) {
            (true, Value::Null, _) if !shelved.get_value().is_null() => {
                page.set(STUDY, shelved.get_value())
            }
            (true, Value::Null, Some(scenario)) => begin(page, work, &scenario),
            (false, study @ Value::Object(_), _) => {
                shelved.set_value(study);
                page.set(STUDY, Value::Null);
            }
            _ => {}
        });
    });
    disclosure(
        "card explore",
        "Explore a setting, or find its best value".into_any(),
        open,
        move || content(page, work),
    )
    .attr("id", "explore")
    .into_any()
}

/// Starts from the setting that the model is about.
fn begin(page: Page, work: Work, scenario: &Scenario) {
    let knobs = knobs(scenario);
    let usual = scenario.description.conventions.usual_knobs;
    let knob = usual
        .iter()
        .find_map(|ending| {
            knobs.iter().find(|knob| knob.pointer.ends_with(ending) && knob.value.is_some())
        })
        .or(knobs.first());
    page.set(STUDY, json!({"vary": "", "from": 0, "to": 0}));
    knob.into_iter().for_each(|knob| vary(page, knob));
    measure(page, work, scenario.summary.main_metric);
    if scenario.summary.classes.len() > 1 {
        page.set(&key("class"), scenario.summary.main_class.as_str());
    }
}

fn vary(page: Page, knob: &Knob) {
    let log = if knob.log { true.into() } else { Value::Null };
    for (name, value) in [
        ("vary", knob.pointer.as_str().into()),
        ("from", number(knob.from)),
        ("to", number(knob.to)),
        ("log", log),
        ("tune", Value::Null),
    ] {
        page.set(&key(name), value);
    }
    if page.text(&key("series/vary")) == knob.pointer {
        page.set(&key("series"), Value::Null);
    }
}

/// Chooses the metric, and simulates if no formula gives it.
fn measure(page: Page, work: Work, metric: Metric) {
    page.set(&key("metric"), metric.to_string());
    page.set(&key("at"), usual_at(page, metric));
    page.set(&key("also"), Value::Null);
    let report = work.report.get();
    let gives = |simulated: bool| {
        report.rows.iter().any(|row| {
            row.metric.quantity == metric.quantity && (row.method == Method::Simulated) == simulated
        })
    };
    if !gives(false) && (gives(true) || work.is_running()) {
        simulate(page, true);
    }
}

fn simulate(page: Page, on: bool) {
    page.set(&key("simulate"), if on { true.into() } else { Value::Null });
    page.set(&key("steps"), if on { 12.into() } else { Value::Null });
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
        let steady = |metric: &Metric| {
            ![Quantity::GoodputTimeline, Quantity::QueueLengthTimeline, Quantity::WaitTimeline]
                .contains(&metric.quantity)
        };
        let metrics =
            Metric::all().filter(|metric| quantities.contains(&metric.quantity)).filter(steady);
        let options = metrics
            .map(|metric| (metric.to_string(), capitalized(&metric.label(None, ""))))
            .collect();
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
                Some(Form::Quantile) => {
                    number_input(page, parent, "at", "Percentile", Unit::Share, "")
                }
                Some(Form::Level) => number_input(page, parent, "at", "Within", Unit::Time, ""),
                Some(Form::Exceeds) => number_input(page, parent, "at", "Over", Unit::Time, ""),
                Some(_) => number_input(page, parent, "at", "Number", Unit::Plain, ""),
            },
        );
        let each = (parent == STUDY).then(|| ("*".to_owned(), "Each class".to_owned()));
        let options = [(ALL.to_owned(), "All together".to_owned())]
            .into_iter()
            .chain(classes.iter().map(|class| (class.clone(), class.clone())))
            .chain(each)
            .collect();
        let current =
            Signal::derive(move || page.get(&at("class")).as_str().unwrap_or(ALL).to_owned());
        let class = if classes.len() > 1 {
            labelled_select(&at("class"), "Class", options, current, move |class| {
                page.set(&at("class"), class)
            })
        } else {
            nothing()
        };
        (metric_choice, point, class).into_any()
    })
}

pub fn content(page: Page, work: Work) -> AnyView {
    let all_knobs = Memo::new(move |_| {
        page.scenario.get().map(|scenario| knobs(&scenario)).unwrap_or_default()
    });
    let planned = move || {
        let (study, scenario) = (page.get(STUDY), page.scenario.get()?);
        let plan = || Study::from_json(&study).and_then(|study| Plan::new(&scenario, &study));
        (!study.is_null()).then(|| plan().map(Arc::new))
    };
    // Plans cannot be compared, so a memo cannot hold one.
    let latest = RwSignal::new(untrack(planned));
    effect(move || latest.set(planned()));
    let plan = move || latest.get();
    let varied = Memo::new(move |_| {
        let vary = page.get(&key("vary"));
        vary.as_str().or(vary[0].as_str()).unwrap_or_default().to_owned()
    });
    let unit = move || {
        all_knobs
            .with(|knobs| {
                knobs.iter().find(|knob| knob.pointer == varied.get()).map(|knob| knob.unit)
            })
            .or_else(|| Some(plan()?.ok()?.knob().unit))
    };

    let options = move || {
        let mut options: Vec<(String, String)> =
            all_knobs.get().into_iter().map(|knob| (knob.pointer, knob.label)).collect();
        if options.iter().all(|option| option.0 != varied.get()) {
            options.insert(
                0,
                (
                    varied.get(),
                    plan()
                        .and_then(Result::ok)
                        .map_or_else(|| varied.get(), |plan| plan.knob().label.clone()),
                ),
            );
        }
        options
    };
    let choose = move |pointer: String| {
        all_knobs
            .get()
            .iter()
            .filter(|knob| knob.pointer == pointer)
            .for_each(|knob| vary(page, knob))
    };
    let range = keyed(
        move || (varied.get(), unit()),
        move |(_, unit)| {
            let end = |name, label| {
                number_input(page, STUDY, name, label, unit.unwrap_or(Unit::Plain), "")
            };
            (end("from", "From"), end("to", "To")).into_any()
        },
    );
    let flag = move |name: &'static str| Signal::derive(move || page.get(&key(name)) == true);
    let setting = vec![
        keyed(options, move |options| {
            labelled_select(&key("vary"), "Vary", options, varied.into(), choose)
        }),
        range,
        number_input(page, STUDY, "steps", "Points", Unit::Plain, "40"),
        checkbox("Log scale", flag("log"), move |on| {
            page.set(&key("log"), if on { true.into() } else { Value::Null })
        }),
    ];
    let figure = vec![
        figure_inputs(page, STUDY, "Show", move |metric| measure(page, work, metric)),
        checkbox("Simulate", flag("simulate"), move |on| simulate(page, on)),
    ];
    let fault = keyed(
        move || plan()?.err().map(|error| capitalized(&format!("{error}."))),
        |fault| fault.map_or_else(nothing, |fault| alert(fault, Vec::new())),
    );
    let remarks = keyed(
        move || plan().and_then(Result::ok).map(|plan| work.study_notes(&plan)).unwrap_or_default(),
        notes,
    );
    block(
        "stack",
        vec![
            block("controls", setting),
            block("controls", series::inputs(page, all_knobs)),
            block("controls", figure),
            fault,
            card::cards(page, work, |id| id == "study"),
            remarks,
            search::panel(page, work),
        ],
    )
}
