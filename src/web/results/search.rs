//! "Find the best": the search over a study's range, its limit, and its answer.

use std::{rc::Rc, sync::Arc};

use leptos::prelude::*;
use serde_json::{Value, json};

use super::{
    explore::{STUDY, figure_inputs, key, number_input, usual_at},
    tables::notes,
};
use crate::{
    engine::Request,
    input::Unit,
    report::{
        ALL, Better, Form, Metric,
        format::{capitalized, rounded},
    },
    scenario::{Scenario, json::number},
    study::{Optimum, Study, apply},
    web::{
        state::Page,
        widgets::{
            alert, block, button, checkbox, effect, keyed, labelled_select, live, nothing,
            paragraph, span, when,
        },
        work::{Activity, Work, call::detail, pool::Failure},
    },
};

const LIMIT: &str = "/view/study/limit";

fn metric_at(page: Page, parent: &str) -> Option<Metric> {
    page.text(&format!("{parent}/metric")).parse().ok()
}

/// The study's goal, or the one that its metric suggests.
fn goal(page: Page) -> String {
    let higher = metric_at(page, STUDY).is_some_and(|metric| metric.better() == Better::Higher);
    page.get(&key("goal"))
        .as_str()
        .unwrap_or(if higher { "maximize" } else { "minimize" })
        .to_owned()
}

/// The study's policy, or the last one that has the number that varies.
fn policy(page: Page) -> String {
    let policies =
        page.scenario.get().map(|scenario| scenario.policies.clone()).unwrap_or_default();
    let vary = page.text(&key("vary"));
    let within = |index: &usize| match vary.strip_prefix("/policies/") {
        Some(rest) => {
            rest.starts_with(&format!("{index}/"))
                || (rest.starts_with('*')
                    && !page.get(&vary.replacen('*', &index.to_string(), 1)).is_null())
        }
        None => true,
    };
    let candidates: Vec<&String> =
        (0..policies.len()).filter(within).map(|index| &policies[index]).collect();
    let named = candidates.iter().find(|name| page.get(&key("policy")) == ***name);
    named.or(candidates.last()).copied().or(policies.last()).cloned().unwrap_or_default()
}

/// Starts a limit on a metric from its present figure.
fn set_limit(page: Page, work: Work, metric: Metric, class: &str) {
    let at = if metric_at(page, STUDY) == Some(metric) {
        page.get(&key("at"))
    } else {
        usual_at(page, metric)
    };
    let present =
        work.report.get().find(&policy(page), class, metric, at.as_f64()).and_then(|row| row.value);
    let job = page.scenario.get().map_or(1.0, |scenario| scenario.summary.mean_job_time);
    let fallback = if metric.unit() == Unit::Time { 10.0 * job } else { 0.5 };
    let side = if metric.better() == Better::Higher { "min" } else { "max" };
    page.set(LIMIT, json!({"metric": metric.to_string(), "class": class, side: number(rounded(present.unwrap_or(fallback), 2))}));
    page.set(&key("limit/at"), at);
}

fn limit_inputs(page: Page, work: Work) -> AnyView {
    let class = move || page.get(&key("limit/class")).as_str().unwrap_or(ALL).to_owned();
    let form = Memo::new(move |_| {
        let side = if page.get(&key("limit/max")).is_null() { "min" } else { "max" };
        format!("{side}{}", if page.get(&key("limit/relative")) == true { "-relative" } else { "" })
    });
    let reform = move |new: String| {
        let (side, relative) = (&new[..3], new.len() > 3);
        if let Some(metric) = metric_at(page, LIMIT).filter(|_| !relative) {
            let at = page.get(&key("limit/at"));
            set_limit(page, work, metric, &class());
            page.set(&key("limit/at"), at);
        }
        let bound = ["max", "min"]
            .map(|side| page.get(&key(&format!("limit/{side}"))))
            .into_iter()
            .find(|bound| !bound.is_null());
        ["limit/max", "limit/min"].into_iter().for_each(|side| page.set(&key(side), Value::Null));
        page.set(
            &key(&format!("limit/{side}")),
            if relative {
                if side == "max" { 1.1 } else { 0.9 }.into()
            } else {
                bound.unwrap_or_default()
            },
        );
        page.set(&key("limit/relative"), if relative { true.into() } else { Value::Null });
    };
    let forms = [
        ("max", "at most"),
        ("min", "at least"),
        ("max-relative", "at most, against now"),
        ("min-relative", "at least, against now"),
    ];
    let forms = forms.map(|(value, label)| (value.to_owned(), label.to_owned())).to_vec();
    let bound = keyed(
        move || (form.get(), metric_at(page, LIMIT).or(metric_at(page, STUDY))),
        move |(form, metric)| {
            let unit = if form.len() > 3 {
                Unit::Share
            } else {
                metric
                    .filter(|metric| metric.form != Form::Moment)
                    .map_or(Unit::Plain, Metric::unit)
            };
            number_input(
                page,
                LIMIT,
                if form.starts_with("max") { "max" } else { "min" },
                "Limit",
                unit,
                "",
            )
        },
    );
    let figure = figure_inputs(page, LIMIT, "Keeping", move |metric| {
        set_limit(page, work, metric, &class())
    });
    block(
        "controls",
        vec![
            figure,
            labelled_select(&key("limit:form"), "Bound", forms, form.into(), reform),
            bound,
        ],
    )
}

pub fn panel(page: Page, work: Work) -> AnyView {
    let activity = Activity::new();
    // An answer stands while the question does. Applying it changes the scenario, but not the question.
    let applied = StoredValue::new(None::<Value>);
    let question = Memo::new(move |before: Option<&Option<(Arc<Scenario>, Value)>>| {
        let (scenario, study) =
            (page.scenario.get()?, Some(page.get(STUDY)).filter(|study| !study["goal"].is_null())?);
        let kept = before.cloned().flatten().filter(|(_, asked)| {
            *asked == study && applied.get_value().as_ref() == Some(scenario.as_json())
        });
        kept.or(Some((scenario, study)))
    });
    let again = Trigger::new();
    effect(move || {
        question.track();
        work.optimum.set(None);
    });
    on_cleanup(move || work.optimum.set(None));
    activity.follow(question, again, move |(scenario, study), job| async move {
        let mut study = Study::from_json(&study).map_err(Failure::Refused)?;
        study.policy = Some(untrack(|| policy(page)));
        let request =
            Request::Optimize { scenario: scenario.as_json().clone(), study: json!(study) };
        let tried = Rc::new(move |count| activity.share.set(count));
        work.optimum.set(Some(Arc::new(detail(&job, request, Some(tried)).await?)));
        Ok(())
    });

    let limited = Signal::derive(move || !page.get(LIMIT).is_null());
    let limit = move |on: bool| {
        let Some((scenario, metric)) =
            page.scenario.get().zip(metric_at(page, STUDY)).filter(|_| on)
        else {
            return page.set(LIMIT, Value::Null);
        };
        let (own, inverse) = (page.text(&key("class")), goal(page).ends_with("est"));
        // The best for one class is usually limited by what it costs another.
        let other =
            scenario.summary.classes.iter().rfind(|class| **class != own).filter(|_| !inverse);
        set_limit(
            page,
            work,
            metric,
            other
                .or(scenario.summary.classes.iter().find(|class| **class == own))
                .map_or(ALL, String::as_str),
        );
    };
    let goals = [
        ("minimize", "The least figure"),
        ("maximize", "The greatest figure"),
        ("highest", "The highest setting within a limit"),
        ("lowest", "The lowest setting within a limit"),
    ];
    let goals = goals.map(|(value, label)| (value.to_owned(), label.to_owned())).to_vec();
    let aim = move |goal: String| {
        let needs_limit = goal.ends_with("est") && !limited.get();
        page.set(&key("goal"), goal);
        if needs_limit {
            limit(true);
        }
    };
    let policies = keyed(
        move || page.scenario.get().map(|scenario| scenario.policies.clone()).unwrap_or_default(),
        move |policies| {
            let options: Vec<_> = policies.into_iter().map(|name| (name.clone(), name)).collect();
            let choose = move |name: String| page.set(&key("policy"), name);
            if options.len() > 1 {
                labelled_select(
                    &key("policy"),
                    "Under",
                    options,
                    Signal::derive(move || policy(page)),
                    choose,
                )
            } else {
                nothing()
            }
        },
    );
    let find = button("primary", "Find the best", move || {
        if let Some(scenario) = page.scenario.get().filter(|_| page.get(&key("class")) == "*") {
            page.set(&key("class"), scenario.summary.main_class.as_str());
        }
        page.set(&key("goal"), goal(page));
        again.notify();
    });
    let controls = vec![
        labelled_select(&key("goal"), "Look for", goals, Signal::derive(move || goal(page)), aim),
        policies,
        checkbox("With a limit", limited, limit),
        find,
    ];

    let finding = move |optimum: Arc<Optimum>| {
        let x = optimum.x;
        let adopt = button("", "Apply this value", move || {
            let changed = page
                .scenario
                .get()
                .zip(Study::from_json(&page.get(STUDY)).ok())
                .and_then(|(scenario, study)| apply(&scenario, &study.vary, x).ok());
            if let Some(document) = changed {
                applied.set_value(Some(document.clone()));
                page.document.set(document);
            }
        });
        (
            block("row finding", vec![paragraph("", optimum.sentence.clone()), adopt]),
            notes(optimum.notes.clone()),
        )
            .into_any()
    };
    let outcome = keyed(
        move || (activity.is_running(), activity.failure(), work.optimum.get()),
        move |outcome| match outcome {
            (true, ..) => {
                let tried = live(move || {
                    span("help", format!("Searching: {} values tried", activity.share.get()))
                });
                block(
                    "row",
                    vec![tried, button("quiet", "Stop searching", move || activity.stop())],
                )
            }
            (_, Some(failure), _) => {
                alert(capitalized(&format!("{}.", failure.trim_end_matches('.'))), Vec::new())
            }
            (_, _, optimum) => optimum.map_or_else(nothing, finding),
        },
    );
    let outcome = view! { <div class="stack" role="status">{outcome}</div> }.into_any();
    block(
        "stack search",
        vec![
            block("controls", controls),
            when(move || limited.get(), move || limit_inputs(page, work)),
            outcome,
        ],
    )
}
