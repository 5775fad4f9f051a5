//! "Find the best": the search over a study's range, its limit, and its answer.

use std::{rc::Rc, sync::Arc};

use leptos::prelude::*;
use serde_json::{Value, json};

use super::{
    limits::{self, metric_at},
    study_inputs::{STUDY, key},
    tables::notes,
};
use crate::{
    engine::Request,
    report::{Better, format::capitalized},
    scenario::Scenario,
    study::{Optimum, Study},
    web::{
        state::Page,
        widgets::{
            alert, block, button, effect, keyed, labelled_select, live, nothing, paragraph, span,
        },
        work::{Activity, Work, call::detail, pool::Failure},
    },
};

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

    let is_inverse = Signal::derive(move || goal(page).ends_with("est"));
    let goals = [
        ("minimize", "The least figure"),
        ("maximize", "The greatest figure"),
        ("highest", "The highest setting within the limits"),
        ("lowest", "The lowest setting within the limits"),
    ];
    let goals = goals.map(|(value, label)| (value.to_owned(), label.to_owned())).to_vec();
    let aim = move |goal: String| {
        let needs_limit = goal.ends_with("est") && limits::given(page).is_empty();
        page.set(&key("goal"), goal);
        if needs_limit {
            limits::add(page, work, &policy(page), true);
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
        find,
    ];

    let finding = move |optimum: Arc<Optimum>| {
        let found = optimum.clone();
        let adopt = button("", "Apply this value", move || {
            let changed = page
                .scenario
                .get()
                .zip(Study::from_json(&page.get(STUDY)).ok())
                .and_then(|(scenario, study)| found.applied(&scenario, &study).ok());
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
            limits::editor(page, work, Signal::derive(move || policy(page)), is_inverse),
            outcome,
        ],
    )
}
