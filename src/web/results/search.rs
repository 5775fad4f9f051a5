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
    input::Error,
    report::Metric,
    scenario::Scenario,
    study::{self, Finding, Goal, Optimum, Plan, Study, has_classes, policies_with},
    web::{
        state::Page,
        widgets::{alert, block, button, effect, keyed, labelled_select, live, nothing, paragraph},
        work::{Activity, Debounce, Status, Work, call::detail, pool::Failure},
    },
};

/// Each goal, with its key in a study and its words.
const GOALS: [(Goal, &str, &str); 4] = [
    (Goal::Minimize, "minimize", "the setting with the least figure"),
    (Goal::Maximize, "maximize", "the setting with the greatest figure"),
    (Goal::Highest, "highest", "the highest setting"),
    (Goal::Lowest, "lowest", "the lowest setting"),
];

fn goal_named(name: &str) -> Option<Goal> {
    GOALS.into_iter().find(|(_, key, _)| *key == name).map(|(goal, ..)| goal)
}

fn name_of(goal: Goal) -> String {
    json!(goal).as_str().unwrap_or_default().to_owned()
}

fn given_goal(page: Page) -> Option<Goal> {
    goal_named(&page.text(&key("goal")))
}

/// The study's goal, or the one that its metric suggests.
fn goal(page: Page) -> Goal {
    given_goal(page).or_else(|| Goal::best_for(metric_at(page, STUDY)?)).unwrap_or(Goal::Minimize)
}

/// Points a search for the best figure the way in which `metric` improves. It ends if there is no such way.
pub fn turn_toward(page: Page, metric: Metric) {
    if given_goal(page).is_some_and(|goal| !goal.is_inverse()) {
        page.set(&key("goal"), json!(Goal::best_for(metric)));
    }
}

/// Ends a search for the highest or lowest setting: the most load is wanted, but the fewest servers.
pub fn forget_side(page: Page) {
    if given_goal(page).is_some_and(Goal::is_inverse) {
        page.set(&key("goal"), Value::Null);
    }
}

/// Reads a study for a search. The page offers no class for a figure of the whole system, but a link may hold one.
fn read_study(scenario: &Scenario, study: &Value) -> Result<Study, Error> {
    let mut study = Study::from_json(study)?;
    for limit in study.limit.iter_mut().chain(&mut study.limits) {
        let metric =
            limit.metric.as_ref().or(study.metric.as_ref()).and_then(|name| name.parse().ok());
        if metric.is_some_and(|metric| !has_classes(scenario, metric)) {
            limit.class = None;
        }
    }
    Ok(study)
}

/// The documents that applying the answer may give, each with the label of its button.
fn applications(page: Page, optimum: &Optimum) -> Option<Vec<(String, Value)>> {
    let scenario = page.scenario.get()?;
    let study = Study::from_json(&page.get(STUDY)).ok()?;
    let everywhere = optimum.applied(&scenario, &study).ok()?;
    let own = optimum.applied_to_own_policy(&scenario, &study).ok()?;
    if own == everywhere {
        return Some(vec![("Apply this value".to_owned(), own)]);
    }
    // What suits the policy that was searched may be out of another's range.
    let is_valid = Scenario::from_json(everywhere.clone()).is_ok();
    let to_all = is_valid.then(|| ("Apply to every policy".to_owned(), everywhere));
    Some(to_all.into_iter().chain([(format!("Apply to {} only", optimum.policy), own)]).collect())
}

/// The policies that a search can be under, which are those that have the number that varies.
fn candidates(page: Page) -> Vec<String> {
    let vary = page.get(&key("vary"));
    let pointer = vary.as_str().or(vary[0].as_str()).unwrap_or_default();
    page.scenario.get().map(|scenario| policies_with(&scenario, pointer)).unwrap_or_default()
}

/// The study's policy, or else the last candidate.
fn policy(page: Page) -> String {
    let candidates = candidates(page);
    let named = candidates.iter().find(|name| page.get(&key("policy")) == **name);
    named.or(candidates.last()).cloned().unwrap_or_default()
}

pub fn panel(page: Page, work: Work) -> AnyView {
    let activity = Activity::new();
    let debounce = Debounce::up_to(Debounce::STUDY);
    // An answer stands while the question does. Applying it changes the scenario, but not the question.
    let applied = StoredValue::new(None::<Value>);
    let question = Memo::new(move |before: Option<&Option<(Arc<Scenario>, Value)>>| {
        let scenario = page.scenario.get()?;
        let study = Some(page.get(STUDY)).filter(|study| !study["goal"].is_null())?;
        let kept = before.cloned().flatten().filter(|(_, asked)| {
            *asked == study && applied.get_value().as_ref() == Some(scenario.as_json())
        });
        kept.or(Some((scenario, study)))
    });
    let again = Trigger::new();
    let so_far = RwSignal::new(study::Progress::default());
    effect(move || {
        question.track();
        work.finding.set(None);
    });
    on_cleanup(move || work.finding.set(None));
    activity.follow(question, again, move |(scenario, study), job| async move {
        let mut study = read_study(&scenario, &study).map_err(Failure::Refused)?;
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
    let is_inverse = Signal::derive(move || goal(page).is_inverse());
    let goals = GOALS.map(|(_, name, label)| (name.to_owned(), label.to_owned())).to_vec();
    let aim = move |name: String| {
        let is_inverse = goal_named(&name).is_some_and(Goal::is_inverse);
        page.set(&key("goal"), name);
        if is_inverse && limits::given(page).is_empty() {
            limits::add(page, work, &policy(page), true);
        }
    };
    let policies = keyed(
        move || candidates(page),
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
        page.set(&key("goal"), name_of(goal(page)));
        debounce.forget();
        again.notify();
    });
    let controls = vec![
        labelled_select(
            &key("goal"),
            "Look for",
            goals,
            Signal::derive(move || name_of(goal(page))),
            aim,
        ),
        policies,
    ];

    let finding = move |finding: Arc<Finding>| {
        let found = finding.optimum.clone();
        let worded = |scenario: Arc<Scenario>| {
            let plan = Study::from_json(&page.get(STUDY)).and_then(|it| Plan::new(&scenario, &it));
            wording::notes(&scenario, plan.as_ref().ok().map(Plan::knob), &finding.notes)
        };
        let apply = move |(label, document): (String, Value)| {
            button("", label, move || {
                applied.set_value(Some(document.clone()));
                page.replace(document.clone());
            })
        };
        let adopt = keyed(
            move || applications(page, &found).unwrap_or_default(),
            move |choices| choices.into_iter().map(apply).collect::<Vec<_>>().into_any(),
        );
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
