//! Whether each target is met, and the search for the replicas that meet them all.

use std::{rc::Rc, sync::Arc};

use leptos::prelude::*;

use crate::{
    engine::{Progress, Request},
    report::{
        ALL, Method, Outcome, Target,
        format::{capitalized, list},
    },
    scenario::{Scenario, in_words},
    study::{Check, Sizing, judge, outcome_of},
    web::{
        state::Page,
        widgets::{alert, block, button, effect, keyed, live, nothing, paragraph, span, when},
        work::{Activity, Work, call::detail},
    },
};

/// The most checks that a target's line tells of.
const MOST_TOLD: usize = 3;

/// A target and how it stands.
#[derive(Clone, PartialEq)]
struct Line {
    /// `None` while the simulation has yet to say.
    outcome: Option<Outcome>,
    words: String,
    detail: String,
}

/// It is there only if the scenario has targets.
pub fn standing(page: Page, work: Work) -> AnyView {
    let has =
        move |is: fn(&Scenario) -> bool| page.scenario.with(|own| own.as_deref().is_some_and(is));
    when(
        move || has(|scenario| !scenario.targets.is_empty()),
        move || {
            let lines = keyed(
                move || lines(work),
                |lines| lines.into_iter().map(Line::view).collect::<Vec<_>>().into_any(),
            );
            let can_size = move || {
                !page.is_embedded()
                    && has(|scenario| scenario.description.conventions.graph.is_some())
            };
            view! {
                <section class="card targets" aria-label="Targets">
                    <ul class:stale=move || work.is_outdated()>{lines}</ul>
                    {when(can_size, move || sizing(page))}
                </section>
            }
            .into_any()
        },
    )
}

fn lines(work: Work) -> Vec<Line> {
    let Some(scenario) = work.exact.scenario.get() else { return Vec::new() };
    let (replications, _) = work.simulation.count.get();
    let checks = judge(&scenario, &work.report.get(), replications);
    // A run that is still going may yet be made longer, so only its last word counts.
    let is_final = work.simulation.is_over.get() || !work.is_running();
    let line = |target: &Target| {
        let own: Vec<&Check> = checks.iter().filter(|check| check.target == target.text).collect();
        let is_known = is_final || own.iter().all(|check| check.method == Some(Method::Exact));
        let outcome = is_known.then(|| outcome_of(own.iter().copied()));
        Line {
            outcome,
            words: capitalized(&target.in_words(&scenario.units())),
            detail: outcome
                .map(|outcome| detail_of(&scenario, target, &own, outcome))
                .unwrap_or_default(),
        }
    };
    scenario.targets.iter().map(line).collect()
}

/// The checks that decide a target's `outcome`, the worst first, and the policies that do meet it.
fn detail_of(scenario: &Scenario, target: &Target, checks: &[&Check], outcome: Outcome) -> String {
    let has_policies = scenario.policies.len() > 1;
    let mut deciding: Vec<&Check> =
        checks.iter().copied().filter(|check| check.outcome == outcome).collect();
    let sign = if target.bound.max.is_some() { -1.0 } else { 1.0 };
    let rank = |check: &Check| check.value.map_or(f64::NEG_INFINITY, |value| sign * value);
    deciding.sort_by(|a, b| rank(a).total_cmp(&rank(b)));
    let told = |check: &&Check| {
        let figure = check.figure(target, &scenario.units());
        let figure = figure.unwrap_or_else(|| "no figure".to_owned());
        let class =
            (target.class.is_none() && check.class != ALL).then(|| format!(" at {}", check.class));
        let policy = has_policies.then(|| format!(" under {}", check.policy));
        format!("{figure}{}{}", class.unwrap_or_default(), policy.unwrap_or_default())
    };
    let mut figures: Vec<String> = deciding
        .iter()
        .take(if outcome == Outcome::Met { 1 } else { MOST_TOLD })
        .map(told)
        .collect();
    match deciding.len() - figures.len() {
        0 => {}
        _ if outcome == Outcome::Met => figures[0].insert_str(0, "at worst "),
        more => figures.push(format!("{more} more")),
    }
    let mut sentences = vec![capitalized(&format!("{}.", list(&figures)))];
    sentences.extend(
        deciding.iter().find_map(|check| check.reason.clone()).filter(|_| outcome != Outcome::Met),
    );
    let meets = |policy: &&String| {
        let mut own = checks.iter().copied().filter(|check| check.policy == **policy).peekable();
        own.peek().is_some() && outcome_of(own) == Outcome::Met
    };
    let meeting: Vec<&String> = scenario.policies.iter().filter(meets).collect();
    if outcome != Outcome::Met && !meeting.is_empty() {
        sentences.push(format!("It is met under {}.", list(&meeting)));
    }
    sentences.join(" ")
}

impl Line {
    fn view(self) -> AnyView {
        let tag = match self.outcome {
            None => span("tag unknown", "Checking…"),
            Some(Outcome::Met) => span("tag met", "Met"),
            Some(Outcome::Missed) => span("tag missed", "Missed"),
            Some(Outcome::Unknown) => span("tag unknown", "Unknown"),
        };
        view! { <li>{tag}<p><strong>{self.words}</strong>" "{span("detail", self.detail)}</p></li> }
            .into_any()
    }
}

fn sizing(page: Page) -> AnyView {
    let activity = Activity::new();
    let tried = RwSignal::new(0);
    let found = RwSignal::new(None::<Arc<Sizing>>);
    // A plan holds for the scenario that it was found for, and for that with the plan applied.
    let is_applied =
        move |sizing: &Sizing| page.written.with(|written| *written == sizing.scenario);
    effect(move || {
        page.written.track();
        activity.clear();
        found.update(|found| _ = found.take_if(|sizing| !is_applied(sizing)));
    });
    let start = move || {
        let Some(scenario) = page.scenario.get_untracked().filter(|_| !untrack(|| page.is_stale()))
        else {
            return;
        };
        tried.set(0);
        found.set(None);
        activity.start(move |job| async move {
            let listener = Rc::new(move |progress| {
                if let Progress::Plans(count) = progress {
                    tried.set(count);
                }
            });
            let request = Request::Size { scenario: scenario.as_json().clone() };
            found.set(Some(Arc::new(detail(&job, request, Some(listener)).await?)));
            Ok(())
        });
    };
    let toggle = move |_| if activity.is_running() { activity.stop() } else { start() };
    let words = move || match (activity.is_running(), tried.get()) {
        (true, 0) => "Sizing…".to_owned(),
        (true, count) => {
            format!("Sizing: {count} {} tried", if count == 1 { "plan" } else { "plans" })
        }
        (false, _) => {
            "Finds the cheapest replicas that meet every target under every variant.".to_owned()
        }
    };
    let answer = live(move || {
        if let Some(error) = activity.error() {
            return alert(
                format!("{}.", page.written.with(|written| in_words(written, &error))),
                Vec::new(),
            );
        }
        let Some(sizing) = found.get() else { return nothing() };
        let sentence = paragraph("", sizing.sentence.clone());
        let action = match sizing.outcome {
            _ if is_applied(&sizing) => span("tag met", "Applied"),
            Outcome::Met => {
                button("primary", "Apply", move || page.replace(sizing.scenario.clone()))
            }
            _ => button("", "Apply the best to be had", move || {
                page.replace(sizing.scenario.clone())
            }),
        };
        block("row plan", vec![sentence, action])
    });
    view! {
        <div class="row sizing">
            <button type="button" on:click=toggle>{move || if activity.is_running() { "Stop sizing" } else { "Size it" }}</button>
            <progress aria-label="Sizing" hidden=move || !activity.is_running() />
            <span class="help">{words}</span>
        </div>
        <div aria-live="polite">{answer}</div>
    }
    .into_any()
}
