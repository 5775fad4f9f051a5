//! The inputs for what a search must respect.

use leptos::prelude::*;
use serde_json::{Value, json};

use super::study_inputs::{STUDY, class_with, figure_inputs, key, number_input, usual_at};
use crate::{
    input::Unit,
    report::{ALL, Better, Form, Metric, Quantity, format::rounded},
    scenario::json::number,
    study::can_have,
    web::{
        state::Page,
        widgets::{Icon, block, button_with, icon_button, keyed, labelled_select, when},
        work::Work,
    },
};

/// The places of the limits that the page can edit.
const LIMITS: [&str; 5] = [
    "/view/study/limit",
    "/view/study/limits/0",
    "/view/study/limits/1",
    "/view/study/limits/2",
    "/view/study/limits/3",
];
/// The share of requests that a new target on latency asks for.
const USUAL_LEVEL: f64 = 0.99;

pub fn metric_at(page: Page, parent: &str) -> Option<Metric> {
    page.text(&format!("{parent}/metric")).parse().ok()
}

pub fn given(page: Page) -> Vec<&'static str> {
    LIMITS.into_iter().filter(|limit| !page.get(limit).is_null()).collect()
}

/// Writes into each limit what it takes from the study's figure, so that it survives a change of that.
pub fn stop_following(page: Page) {
    let Some(shown) = metric_at(page, STUDY) else { return };
    for limit in given(page) {
        let metric = metric_at(page, limit).unwrap_or(shown);
        page.set(&format!("{limit}/metric"), metric.to_string());
        let at = format!("{limit}/at");
        if page.get(&at).is_null() && metric.shares_at_with(shown) {
            page.set(&at, page.get(&key("at")));
        }
    }
}

/// Starts a limit on a metric from its present figure under `policy`.
fn start(page: Page, work: Work, limit: &str, metric: Metric, class: &str, policy: &str) {
    let class = &class_with(page, work, metric, class);
    // Without an `at` of its own, a limit follows the chart's.
    let follows = metric_at(page, STUDY).is_some_and(|own| own.form == metric.form);
    let at = if follows { page.get(&key("at")) } else { usual_at(page, metric) };
    let present =
        work.report.get().find(policy, class, metric, at.as_f64()).and_then(|row| row.value);
    let job = page.scenario.get().map_or(1.0, |scenario| scenario.summary.mean_job_time);
    let bound = match (metric.form, metric.quantity) {
        (Form::Level, _) => USUAL_LEVEL,
        (_, Quantity::CollapseFraction) => 0.0,
        _ => rounded(
            present.unwrap_or(if metric.unit() == Unit::Time { 10.0 * job } else { 0.5 }),
            2,
        ),
    };
    let side = if metric.better() == Better::Higher { "min" } else { "max" };
    page.set(limit, json!({"metric": metric.to_string(), "class": class, side: number(bound)}));
    page.set(&format!("{limit}/at"), if follows { Value::Null } else { at });
}

/// Adds the limit that is most often wanted next.
pub fn add(page: Page, work: Work, policy: &str, is_inverse: bool) {
    let Some((scenario, own)) = page.scenario.get().zip(metric_at(page, STUDY)) else { return };
    let Some(limit) = LIMITS.into_iter().find(|limit| page.get(limit).is_null()) else { return };
    let summary = &scenario.summary;
    let can_collapse = can_have(&scenario, Quantity::CollapseFraction);
    let level = can_have(&scenario, Quantity::ResponseLevel).then_some(Quantity::ResponseLevel);
    let usual = (summary.latency_target.or(level))
        .into_iter()
        .chain(can_collapse.then_some(Quantity::CollapseFraction));
    let is_new = |metric: &Metric| {
        given(page).into_iter().all(|limit| metric_at(page, limit) != Some(*metric))
    };
    let metric = usual.map(Quantity::mean).find(is_new).unwrap_or(own);

    // The best for one class is usually limited by what it costs another.
    let own_class = page.text(&key("class"));
    let other = summary.classes.iter().rfind(|class| **class != own_class).filter(|_| !is_inverse);
    let class = other
        .or(summary.classes.iter().find(|class| **class == own_class))
        .filter(|_| metric == own);
    if limit == LIMITS[1] {
        page.set(&key("limits"), json!([]));
    }
    start(page, work, limit, metric, class.map_or(ALL, String::as_str), policy);
}

fn inputs(page: Page, work: Work, limit: &'static str, policy: Signal<String>) -> AnyView {
    let within = move |name: &str| format!("{limit}/{name}");
    let restart = move |metric: Metric| {
        let class = page.get(&within("class"));
        start(page, work, limit, metric, class.as_str().unwrap_or(ALL), &policy.get());
    };
    let form = Memo::new(move |_| {
        let side = if page.get(&within("max")).is_null() { "min" } else { "max" };
        format!("{side}{}", if page.get(&within("relative")) == true { "-relative" } else { "" })
    });
    let reform = move |new: String| {
        let side = &new[..3];
        let is_relative = new.ends_with("relative");
        if let Some(metric) = metric_at(page, limit).filter(|_| !is_relative) {
            let at = page.get(&within("at"));
            restart(metric);
            page.set(&within("at"), at);
        }
        let old = ["max", "min"]
            .map(|side| page.get(&within(side)))
            .into_iter()
            .find(|bound| !bound.is_null());
        let multiple = if side == "max" { 1.1 } else { 0.9 };
        ["max", "min"].into_iter().for_each(|side| page.set(&within(side), Value::Null));
        page.set(
            &within(side),
            if is_relative { multiple.into() } else { old.unwrap_or_default() },
        );
        page.set(&within("relative"), if is_relative { true.into() } else { Value::Null });
    };
    let forms = [
        ("max", "at most"),
        ("min", "at least"),
        ("max-relative", "at most, against now"),
        ("min-relative", "at least, against now"),
    ];
    let forms = forms.map(|(value, label)| (value.to_owned(), label.to_owned())).to_vec();
    let bound = keyed(
        move || (form.get(), metric_at(page, limit).or(metric_at(page, STUDY))),
        move |(form, metric)| {
            let own_unit = metric
                .filter(|metric| metric.form != Form::Moment)
                .map_or(Unit::Plain, Metric::unit);
            let unit = if form.ends_with("relative") { Unit::Share } else { own_unit };
            number_input(
                page,
                limit,
                if form.starts_with("max") { "max" } else { "min" },
                "Limit",
                unit,
                "",
            )
        },
    );
    block(
        "blanks",
        vec![
            figure_inputs(page, limit, "Keeping", restart),
            block(
                "unlabelled",
                vec![
                    labelled_select(&format!("{limit}:form"), "Bound", forms, form.into(), reform),
                    bound,
                ],
            ),
            icon_button(Icon::CLOSE, "Remove this limit", move || page.set(limit, Value::Null)),
        ],
    )
}

pub fn editor(page: Page, work: Work, policy: Signal<String>) -> AnyView {
    let row = move |limit| inputs(page, work, limit, policy);
    keyed(
        move || given(page),
        move |limits| limits.into_iter().map(row).collect::<Vec<_>>().into_any(),
    )
}

pub fn adder(page: Page, work: Work, policy: Signal<String>, is_inverse: Signal<bool>) -> AnyView {
    let more = move || add(page, work, &policy.get(), is_inverse.get());
    when(
        move || given(page).len() < LIMITS.len(),
        move || button_with("chip", Icon::PLUS, "Add a limit", more),
    )
}
