//! "Watch it run": the first jobs under two policies, on the same arrivals.

use std::{fmt::Write, sync::Arc};

use leptos::prelude::*;

use super::sides::Sides;
use crate::{
    engine::Request,
    input::{Unit, decimal},
    simulation::{Fate, Pause, Trace},
    web::{
        dom,
        state::Page,
        widgets::{Icon, alert, block, button_with, live, nothing, span},
        work::{Activity, call::detail},
    },
};

/// How long the whole timeline takes to play, in milliseconds.
const PLAYING_TIME: f64 = 14_000.0;
/// The drawing's width, and the height of a job's lane, in the units of its view box.
const WIDTH: f64 = 1000.0;
const LANE: f64 = 10.0;
/// The jobs that have a lane.
const JOBS: usize = 36;

pub fn view(page: Page) -> AnyView {
    let sides = Sides::new(page);
    let traces = RwSignal::new(Arc::new(Vec::<Trace>::new()));
    let activity = Activity::new();
    activity.follow(
        Memo::new(move |_| Some((page.scenario.get()?, sides.policies.get()))),
        Trigger::new(),
        move |(scenario, policies), job| async move {
            let request = Request::Trace { scenario: scenario.as_json().clone(), policies };
            let mut found: Vec<Trace> = detail(&job, request, None).await?;
            found.iter_mut().for_each(|trace| trace.jobs.truncate(JOBS));
            traces.set(Arc::new(found));
            Ok(())
        },
    );
    let events = Memo::new(move |_| events(&traces.get()));
    let end = Memo::new(move |_| {
        events.with(|events| events.last().copied().filter(|&end| end > 0.0).unwrap_or(1.0))
    });

    // The share of the timeline that has been played. With reduced motion it is all there from the start.
    let calm = dom::media("(prefers-reduced-motion: reduce)").get_untracked();
    let played = RwSignal::new(if calm { 1.0 } else { 0.0 });
    let playing = RwSignal::new(!calm);
    let step = move || {
        let now = played.get_untracked() * end.get_untracked() * (1.0 + 1e-12);
        played.set(events.with_untracked(|events| {
            events.iter().find(|&&time| time > now).map_or(0.0, |time| time / end.get_untracked())
        }));
    };
    let player = Activity::new();
    player.follow(
        Memo::new(move |_| playing.get().then_some(())),
        Trigger::new(),
        move |(), job| async move {
            while !job.is_cancelled() && played.get_untracked() < 1.0 {
                let start = dom::now();
                dom::sleep(if calm { 600 } else { 16 }).await;
                match (job.is_cancelled(), calm) {
                    (true, _) => return Ok(()),
                    (_, true) => step(),
                    _ => played.update(|played| {
                        *played =
                            (*played + (dom::now() - start).min(100.0) / PLAYING_TIME).min(1.0)
                    }),
                }
            }
            playing.set(false);
            Ok(())
        },
    );
    let toggle = move |_| {
        if played.get() >= 1.0 {
            played.set(0.0);
        }
        playing.update(|playing| *playing = !*playing);
    };
    let seek = move |event| {
        playing.set(false);
        played.set(decimal(&event_target_value(&event)).unwrap_or(0.0) / 1000.0);
    };
    let now = Signal::derive(move || played.get() * end.get() * (1.0 + 1e-12));
    let clock = move || page.units.get().show(now.get(), Unit::Time);

    let lanes = sides.view(move |side| {
        let choice = if sides.has_choice() { sides.menu(side, "watch", "Policy") } else { nothing() };
        let drawing =
            move || traces.get().get(side).map(|trace| drawing(trace, end.get())).unwrap_or_default();
        view! {
            <div class="stack">
                {choice}
                <div class="timeline">
                    <div inner_html=drawing />
                    <div class="curtain" style:left=move || format!("{:.2}%", 100.0 * played.get()) />
                </div>
                <p class="help tally">{move || traces.get().get(side).map(|trace| tally(trace, now.get()))}</p>
            </div>
        }
        .into_any()
    });
    let key = live(move || {
        let traces = traces.get();
        let ends = |fate: Fate| {
            traces
                .iter()
                .flat_map(|trace| &trace.jobs)
                .any(|job| job.end.is_some_and(|end| end.1 == fate))
        };
        let pauses = |pause: Pause| {
            traces.iter().flat_map(|trace| &trace.pauses).any(|stretch| stretch.0 == pause)
        };
        let entries = [
            (true, "waiting", "waiting"),
            (true, "served", "being served"),
            (ends(Fate::Late), "late", "served too late"),
            (ends(Fate::Dropped), "dropped", "dropped"),
            (pauses(Pause::Overhead), "overhead", "overhead"),
            (pauses(Pause::Asleep), "asleep", "asleep"),
        ];
        block(
            "timeline-key",
            entries
                .into_iter()
                .filter(|entry| entry.0)
                .map(|(_, class, label)| span(class, label))
                .collect(),
        )
    });
    view! {
        <div class="stack watch">
            <p class="help">"One line for each of the first jobs, from the top down, drawn by the simulator itself. Time runs to the right."</p>
            {live(move || activity.failure().map_or_else(nothing, |message| alert(message, Vec::new())))}
            <div class="row player">
                <button type="button" on:click=toggle>
                    {live(move || if playing.get() { (Icon::PAUSE.view(), "Pause").into_any() } else { (Icon::PLAY.view(), "Play").into_any() })}
                </button>
                {button_with("", Icon::STEP, "Step", move || { playing.set(false); step(); })}
                <input type="range" min="0" max="1000" aria-label="Time" aria-valuetext=clock prop:value=move || (1000.0 * played.get()).to_string() on:input=seek />
                <span class="clock">{clock}</span>
            </div>
            {lanes}
            {key}
        </div>
    }
    .into_any()
}

/// The times at which something happens. A straggler may not stretch the timeline beyond twice the arrivals.
fn events(traces: &[Trace]) -> Vec<f64> {
    let jobs = || traces.iter().flat_map(|trace| &trace.jobs);
    let first_end = jobs().filter_map(|job| job.end).map(|end| end.0).fold(f64::INFINITY, f64::min);
    let horizon = 2.0
        * jobs()
            .map(|job| job.arrival)
            .fold(if first_end.is_finite() { first_end } else { 0.0 }, f64::max);
    let times = jobs().flat_map(|job| {
        job.service
            .iter()
            .flat_map(|&(from, to)| [from, to])
            .chain([job.arrival])
            .chain(job.end.map(|end| end.0))
    });
    let mut times: Vec<f64> = times.map(|time| time.min(horizon)).collect();
    times.sort_by(f64::total_cmp);
    times.dedup();
    times
}

fn tally(trace: &Trace, now: f64) -> String {
    let ended = |fate: Fate| {
        trace
            .jobs
            .iter()
            .filter(|job| job.end.is_some_and(|end| end.0 <= now && end.1 == fate))
            .count()
    };
    let present = trace
        .jobs
        .iter()
        .filter(|job| job.arrival <= now && job.end.is_none_or(|end| end.0 > now))
        .count();
    let counts = [
        (present, "present", true),
        (ended(Fate::Served), "served", true),
        (ended(Fate::Late), "served too late", false),
        (ended(Fate::Dropped), "dropped", false),
    ];
    let shown = counts.into_iter().filter(|&(count, _, always)| always || count > 0);
    shown.map(|(count, label, _)| format!("{count} {label}")).collect::<Vec<_>>().join(" · ")
}

/// The timeline as SVG. It holds only numbers, and none of the user's text.
fn drawing(trace: &Trace, end: f64) -> String {
    let height = LANE * JOBS as f64;
    let mut svg = format!(
        r#"<svg viewBox="0 0 {WIDTH} {height}" preserveAspectRatio="none" aria-hidden="true">"#
    );
    let mut bar = |class: &str, from: f64, to: f64, top: f64, thickness: f64, least: f64| {
        let left = WIDTH * from / end;
        let right = WIDTH * to.min(end) / end;
        if from <= end {
            let _ = write!(
                svg,
                r#"<rect class="{class}" x="{left:.1}" y="{top}" width="{:.1}" height="{thickness}"/>"#,
                (right - left).max(least)
            );
        }
    };
    for &(pause, from, to) in &trace.pauses {
        bar(if pause == Pause::Asleep { "asleep" } else { "overhead" }, from, to, 0.0, height, 0.0);
    }
    for (lane, job) in trace.jobs.iter().enumerate() {
        let (top, (left, fate)) = (LANE * lane as f64, job.end.unwrap_or((end, Fate::Served)));
        bar("waiting", job.arrival, left, top + 3.5, 3.0, 0.0);
        for &(from, to) in &job.service {
            bar(if fate == Fate::Late { "late" } else { "served" }, from, to, top + 1.0, 8.0, 3.0);
        }
        if fate == Fate::Dropped {
            bar("dropped", left, left, top, LANE, 6.0);
        }
    }
    svg + "</svg>"
}
