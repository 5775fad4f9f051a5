//! "Find the best": the search over a study's range, its limit, and its answer.

use std::{rc::Rc, sync::Arc};

use leptos::prelude::*;
use serde_json::{Value, json};

use super::{
    limits::{self, metric_at},
    study_inputs::{STUDY, key},
    tables::notes,
    wording,
};
use crate::{
    engine::{Progress, Request},
    report::Better,
    scenario::Scenario,
    study::{self, Finding, Study},
    web::{
        state::Page,
        widgets::{alert, block, button, effect, keyed, labelled_select, live, nothing, paragraph},
        work::{Activity, Debounce, Status, Work, call::detail, pool::Failure},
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
    let (activity, debounce) = (Activity::new(), Debounce::up_to(Debounce::STUDY));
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
    let (again, so_far) = (Trigger::new(), RwSignal::new(study::Progress::default()));
    effect(move || {
        question.track();
        work.finding.set(None);
    });
    on_cleanup(move || work.finding.set(None));
    activity.follow(question, again, move |(scenario, study), job| async move {
        let mut study = Study::from_json(&study).map_err(Failure::Refused)?;
        study.policy = Some(untrack(|| policy(page)));
        let request =
            Request::Optimize { scenario: scenario.as_json().clone(), study: json!(study) };
        so_far.set(study::Progress::default());
        let listener = Rc::new(move |progress| {
            if let Progress::Search(search) = progress {
                so_far.set(search);
            }
        });
        let finding = debounce.run(detail(&job, request, Some(listener))).await?;
        work.finding.set(Some(Arc::new(finding)));
        Ok(())
    });

    let searched = Signal::derive(move || policy(page));
    let is_inverse = Signal::derive(move || goal(page).ends_with("est"));
    let goals = [
        ("minimize", "the setting with the least figure"),
        ("maximize", "the setting with the greatest figure"),
        ("highest", "the highest setting"),
        ("lowest", "the lowest setting"),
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
                labelled_select(&key("policy"), "Under", options, searched, choose)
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
        debounce.forget();
        again.notify();
    });
    let controls = vec![
        labelled_select(&key("goal"), "Look for", goals, Signal::derive(move || goal(page)), aim),
        policies,
    ];

    let finding = move |finding: Arc<Finding>| {
        let found = finding.optimum.clone();
        let worded = |scenario: Arc<Scenario>| wording::notes(&scenario, None, &finding.notes);
        let adopt = button("", "Apply this value", move || {
            let changed = page
                .scenario
                .get()
                .zip(Study::from_json(&page.get(STUDY)).ok())
                .and_then(|(scenario, study)| found.applied(&scenario, &study).ok());
            if let Some(document) = changed {
                applied.set_value(Some(document.clone()));
                page.replace(document);
            }
        });
        (
            block("row finding", vec![paragraph("", finding.optimum.sentence.clone()), adopt]),
            notes(page.scenario.get().map(worded).unwrap_or_default()),
        )
            .into_any()
    };
    let standing = move |opening: &'static str| {
        live(move || {
            let study::Progress { tried, best } = so_far.get();
            let best = best.map(|best| format!(" The best so far is {best}.")).unwrap_or_default();
            paragraph("", format!("{opening}: {tried} tried.{best}"))
        })
    };
    let outcome = keyed(
        move || (activity.status.get(), work.finding.get()),
        move |(status, optimum)| match status {
            Status::Running => {
                let stop = button("", "Stop searching", move || activity.stop());
                block("row so-far", vec![standing("Searching"), stop])
            }
            Status::Stopped => block("row so-far", vec![standing("Stopped before the end")]),
            Status::Failed(error) => alert(wording::study_error(page, &error), Vec::new()),
            Status::Done => optimum.map_or_else(nothing, finding),
        },
    );
    let outcome = view! { <div class="stack" role="status">{outcome}</div> }.into_any();
    block(
        "stack search",
        vec![
            block("blanks", controls),
            limits::editor(page, work, searched),
            block("row", vec![limits::adder(page, work, searched, is_inverse), find]),
            outcome,
        ],
    )
}
