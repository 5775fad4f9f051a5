//! The verdict, what stands in its way, and how the computing is getting on.

use std::sync::Arc;

use leptos::prelude::*;
use serde_json::Value;

use super::source::source;
use crate::{
    compute::long_run_warning,
    document::Edit,
    input::{Error, ErrorKind},
    present::Verdict,
    report::format::{capitalized, significant},
    scenario::{Scenario, in_words, pointer, presets::PRESETS},
    web::{
        address::link_of,
        dom,
        state::{Dialog, Page},
        widgets::{
            Icon, alert, block, button, button_with, effect, keyed, live, nothing, progress, when,
        },
        work::{Status, Work},
    },
};

pub fn answer(page: Page, work: Work) -> AnyView {
    let card = when(
        move || page.scenario.with(Option::is_some) && page.shows("verdict"),
        move || verdict(page, work),
    );
    let paper = when(move || page.shows("verdict"), move || source(page));
    block("answer", vec![trouble(page, work), paper, card])
}

pub fn sentences(verdict: &Verdict) -> Vec<AnyView> {
    let piece = |(text, stressed): (String, bool)| {
        if stressed { view! { <strong>{text}</strong> }.into_any() } else { text.into_any() }
    };
    verdict
        .sentences()
        .into_iter()
        .map(|pieces| (pieces.into_iter().map(piece).collect::<Vec<_>>(), " ").into_any())
        .collect()
}

/// How long, in milliseconds, the answer for earlier inputs stays on view, dimmed, while the new one is computed.
const GRACE: u64 = 600;

#[derive(Clone, Default, PartialEq)]
struct Headline {
    /// The count of scenarios opened.
    opened: u32,
    verdict: Verdict,
    is_outdated: bool,
}

/// The verdict on the present inputs, or for a moment the one before it.
fn headline(page: Page, work: Work) -> Memo<Headline> {
    let latest = Memo::new(move |before: Option<&Headline>| {
        let opened = page.opened.get();
        let of = |scenario: Arc<Scenario>| scenario.verdict(&work.report.get().rows);
        let verdict = work.exact.scenario.get().map(of).unwrap_or_default();
        let is_awaited = verdict == Verdict::default() && work.is_running();
        match before.filter(|before| before.opened == opened && is_awaited) {
            Some(before) => Headline { is_outdated: true, ..before.clone() },
            None => Headline { opened, verdict, is_outdated: work.is_outdated() },
        }
    });
    let expired = RwSignal::new(None::<Headline>);
    effect(move || {
        let headline = latest.get();
        expired.set(None);
        if headline.is_outdated {
            dom::after(GRACE, move || {
                if latest.try_get_untracked().as_ref() == Some(&headline) {
                    expired.set(Some(headline));
                }
            });
        }
    });
    Memo::new(move |_| {
        Some(latest.get())
            .filter(|latest| expired.get().as_ref() != Some(latest))
            .unwrap_or_default()
    })
}

fn verdict(page: Page, work: Work) -> AnyView {
    let shown = headline(page, work);
    let on_view = Memo::new(move |_| shown.get().verdict);
    let text = live(move || {
        let mut sentences = on_view.with(sentences);
        if sentences.is_empty() {
            let excuse = if work.is_running() {
                "Working it out…"
            } else if work.is_unfinished() {
                "There is no answer yet, because the calculation has stopped."
            } else {
                "There is no answer to give. The notes under the table say why."
            };
            return view! { <p class="pending">{excuse}</p> }.into_any();
        }
        // What the user has searched for is the answer.
        if let Some(finding) = work.finding.get() {
            let found = finding.sentences.iter().map(|text| format!("{text} ").into_any());
            sentences.splice(..0, found);
        }
        let first = sentences.remove(0);
        let caveat = page.scenario.get().map(|scenario| scenario.caveat().to_owned());
        view! { <p>{first}</p> <p class="rest">{sentences}</p> <p class="help caveat">{caveat}</p> }
            .into_any()
    });
    let pinned = live(move || {
        let Some(pinned) = work.pinned.get() else { return nothing() };
        let unpin = button("quiet", "Unpin", move || _ = page.edit(Edit::Pin(None)));
        let text = sentences(&pinned.verdict).into_iter().next();
        view! { <div class="pinned"><p><span class="tag">"Pinned"</span> {text}</p>{unpin}</div> }
            .into_any()
    });
    view! {
        <section class="summary" aria-label="The answer">
            <div class="verdict" class:stale=move || page.is_stale() class:outdated=move || shown.with(|shown| shown.is_outdated) aria-live="polite" aria-atomic="true"
                aria-busy=move || work.is_running().to_string()
                data-solving=move || work.exact.is_running()>
                {text}
            </div>
            {pinned}
            {status(page, work)}
        </section>
    }
    .into_any()
}

fn status(page: Page, work: Work) -> AnyView {
    let words = move || {
        let (finished, planned) = work.simulation.count.get();
        let arrivals = page
            .scenario
            .get()
            .filter(|scenario| {
                scenario.simulation.has_given_length && !scenario.summary.is_transient
            })
            .map(|scenario| scenario.simulation.arrivals);
        let each = arrivals
            .map(|arrivals| format!(" of {} arrivals", significant(arrivals as f64, 10, true)))
            .unwrap_or_default();
        let warning = page
            .scenario
            .get()
            .and_then(|scenario| long_run_warning(&scenario))
            .unwrap_or_default();
        match work.simulation.activity.status.get() {
            Status::Running if planned == 0 => format!("Simulating… {warning}"),
            Status::Running => {
                let warning = if warning.is_empty() { warning } else { format!(". {warning}") };
                format!("Simulating: {finished} of {planned} replications{warning}")
            }
            Status::Stopped => format!("Stopped after {finished} replications"),
            Status::Failed(_) => "Not simulated".to_owned(),
            Status::Done if work.is_running() => "Filling in the charts…".to_owned(),
            Status::Done if work.is_unfinished() => {
                "Stopped before the charts were complete".to_owned()
            }
            Status::Done => format!("Simulated {finished} replications{each}"),
        }
    };
    let bar = when(
        move || work.is_running(),
        move || progress("Simulation", Signal::derive(move || work.share())),
    );
    // One button stops and resumes, so that it keeps the focus.
    let toggle = move |_| if work.is_running() { work.stop() } else { work.resume() };
    let pin = if page.is_embedded() {
        nothing()
    } else {
        button_with("quiet", Icon::PIN, "Pin", move || work.pin())
            .attr("title", "Keep these results on view while you change something")
            .into_any()
    };
    view! {
        <div class="status">
            {bar}
            <span class="words">{words}</span>
            <button type="button" class="quiet" hidden=move || !work.is_running() && !work.is_unfinished() on:click=toggle>
                {live(move || if work.is_running() { (Icon::STOP.view(), "Stop").into_any() } else { (Icon::PLAY.view(), "Run again").into_any() })}
            </button>
            {pin}
        </div>
    }
    .into_any()
}

#[derive(Clone, PartialEq)]
enum Trouble {
    /// A link or a file was not opened.
    Refused(String),
    /// The scenario is not valid: the message, and the pointer of a key that could simply be removed.
    Invalid(String, Option<String>),
    Failed(String),
}

fn trouble(page: Page, work: Work) -> AnyView {
    let trouble = move || {
        // Whoever can mend an embed has its JSON before them, and not the form.
        let worded = |error: &Error| match page.is_embedded() {
            true => error.to_string(),
            false => page.document.with(|document| in_words(document, error)),
        };
        let invalid = || {
            let error = page.error()?;
            let removable =
                error.is(ErrorKind::UnknownKey).then(|| pointer::from_path(error.path()));
            Some(Trouble::Invalid(worded(&error), removable))
        };
        let failed = || {
            let activities = [work.exact.activity, work.simulation.activity];
            let error = activities.into_iter().find_map(|activity| activity.error())?;
            Some(Trouble::Failed(worded(&error)))
        };
        page.refusal.get().map(Trouble::Refused).or_else(invalid).or_else(failed)
    };
    keyed(trouble, move |trouble| {
        let mut actions = Vec::new();
        let message = match trouble {
            None => return nothing(),
            Some(Trouble::Refused(message)) => {
                actions.push(match page.document.with(Value::is_null) {
                    true => {
                        button("", "Start from an example", move || page.open(link_of(&PRESETS[0])))
                    }
                    false => button("", "Dismiss", move || page.refusal.set(None)),
                });
                capitalized(&message)
            }
            Some(Trouble::Invalid(message, unknown)) => {
                actions.extend(unknown.map(|pointer| {
                    button("", "Remove that key", move || page.set(&pointer, Value::Null))
                }));
                actions
                    .push(button("", "Edit as JSON", move || page.dialog.set(Some(Dialog::Json))));
                message
            }
            Some(Trouble::Failed(message)) => {
                actions.push(button("", "Try again", move || work.resume()));
                message
            }
        };
        alert(
            format!("{}.", message.trim_end_matches('.')),
            if page.is_embedded() { Vec::new() } else { actions },
        )
    })
}
