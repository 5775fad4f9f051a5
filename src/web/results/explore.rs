//! "Explore a setting": any figure against any number of the scenario.

use std::sync::Arc;

use leptos::prelude::*;
use serde_json::{Value, json};

use super::{
    card, limits, search, series,
    study_inputs::{STUDY, class_with, figure_inputs, key, number_input, usual_at},
    tables::notes,
    wording,
};
use crate::{
    document::Edit,
    input::Unit,
    report::{ALL, Method, Metric},
    scenario::{Scenario, json::number},
    study::{Knob, Plan, Study, knobs, usual_knob},
    web::{
        state::Page,
        widgets::{alert, block, checkbox, disclosure, effect, keyed, labelled_select, nothing},
        work::Work,
    },
};

pub fn panel(page: Page, work: Work) -> AnyView {
    let open = RwSignal::new(!page.get(STUDY).is_null());
    // The study is in the link for as long as its panel is open.
    effect(move || {
        let is_open = open.get();
        untrack(|| {
            page.edit(if is_open { Edit::ReopenStudy } else { Edit::CloseStudy });
            if let Some(scenario) =
                page.scenario.get().filter(|_| is_open && page.get(STUDY).is_null())
            {
                begin(page, work, &scenario);
            }
        });
    });
    // An edit ends the study if it removes the number that is varied.
    Effect::new(move |had_study: Option<bool>| {
        let has_study = !page.get(STUDY).is_null();
        if had_study == Some(true) && !has_study {
            open.set(false);
        }
        has_study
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
    page.set(STUDY, json!({"vary": "", "from": 0, "to": 0}));
    if let Some(knob) = usual_knob(scenario, &work.report.get().rows) {
        vary(page, &knob);
    }
    measure(page, work, scenario.summary.main_metric);
    if scenario.summary.classes.len() > 1 {
        page.set(&key("class"), scenario.summary.main_class.as_str());
    }
    // The first variant of a system is the system as it is today.
    if scenario.description.conventions.graph.is_some() && scenario.policies.len() > 1 {
        page.set(&key("policy"), scenario.policies[0].as_str());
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
    search::forget_side(page);
    if page.text(&key("series/vary")) == knob.pointer {
        page.set(&key("series"), Value::Null);
    }
}

/// Chooses the metric, and simulates if no formula gives it.
fn measure(page: Page, work: Work, metric: Metric) {
    limits::stop_following(page);
    search::turn_toward(page, metric);
    page.set(&key("metric"), metric.to_string());
    page.set(&key("at"), usual_at(page, metric));
    page.set(&key("also"), Value::Null);
    let class = page.get(&key("class"));
    let class = class.as_str().unwrap_or(ALL);
    let suited = class_with(page, work, metric, class);
    if ![ALL, class].contains(&suited.as_str()) && class != "*" {
        page.set(&key("class"), suited);
    }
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

pub fn content(page: Page, work: Work) -> AnyView {
    let all_knobs = Memo::new(move |_| {
        page.scenario.get().map(|scenario| knobs(&scenario)).unwrap_or_default()
    });
    let planned = move || {
        let study = page.get(STUDY);
        let scenario = page.scenario.get()?;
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
    let sentence = vec![
        keyed(options, move |options| {
            labelled_select(&key("vary"), "Vary", options, varied.into(), choose)
        }),
        range,
        figure_inputs(page, STUDY, "And show", move |metric| measure(page, work, metric)),
    ];
    let mut options = series::inputs(page, all_knobs);
    options.extend([
        number_input(page, STUDY, "steps", "Points", Unit::Plain, "40"),
        checkbox("Log scale", flag("log"), move |on| {
            page.set(&key("log"), if on { true.into() } else { Value::Null })
        }),
        checkbox("Simulate", flag("simulate"), move |on| simulate(page, on)),
    ]);
    let fault = keyed(
        move || plan()?.err().map(|error| wording::study_error(page, &error)),
        |fault| fault.map_or_else(nothing, |fault| alert(fault, Vec::new())),
    );
    let remarks = keyed(
        move || {
            let Some((Ok(plan), scenario)) = plan().zip(page.scenario.get()) else {
                return Vec::new();
            };
            wording::notes(&scenario, Some(plan.knob()), &work.study_notes(&plan))
        },
        notes,
    );
    block(
        "stack",
        vec![
            block("blanks", sentence),
            fault,
            card::cards(page, work, |id| id == "study"),
            block("blanks minor", options),
            remarks,
            search::panel(page, work),
        ],
    )
}
