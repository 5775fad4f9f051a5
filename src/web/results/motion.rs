//! The queue in motion: the same requests under two policies, played from the simulator's own trace.

use std::sync::Arc;

use leptos::prelude::*;

use super::scene::Scene;
use crate::{
    engine::Request,
    simulation::Trace,
    web::{
        dom,
        state::Page,
        widgets::{Icon, block, effect, keyed, live, select, span},
        work::{Activity, call::detail},
    },
};

/// The requests that arrive in a second of play, and the milliseconds between two frames.
const REQUESTS_A_SECOND: f64 = 7.0;
const FRAME: i32 = 25;
/// The share of the trace at which play starts, and at which it rests if motion is reduced. The first few
/// requests meet an empty system, which shows nothing.
const START: f64 = 0.15;

pub fn view(page: Page) -> AnyView {
    let names = Memo::new(move |_| {
        page.scenario.get().map(|scenario| scenario.policies.clone()).unwrap_or_default()
    });
    let picks = RwSignal::new([0, usize::MAX]);
    let chosen = Memo::new(move |_| {
        let count = names.with(Vec::len);
        picks.get().into_iter().take(count).map(|pick| pick.min(count - 1)).collect::<Vec<_>>()
    });
    let (is_in_view, scenes) = (RwSignal::new(false), RwSignal::new(Vec::<Scene>::new()));
    let played = StoredValue::new(START);
    Activity::new().follow(
        Memo::new(move |_| Some((page.scenario.get().filter(|_| is_in_view.get())?, chosen.get()))),
        Trigger::new(),
        move |(scenario, policies), job| async move {
            // The figures go first.
            dom::sleep(4 * FRAME).await;
            let request = Request::Trace { scenario: scenario.as_json().clone(), policies };
            let traces: Vec<Trace> = detail(&job, request, None).await?;
            scenes.set(
                traces
                    .into_iter()
                    .map(|trace| Scene::at(Arc::new(trace), played.get_value()))
                    .collect(),
            );
            Ok(())
        },
    );

    let is_playing = RwSignal::new(!dom::media("(prefers-reduced-motion: reduce)").get_untracked());
    Activity::new().follow(
        Memo::new(move |_| (is_playing.get() && is_in_view.get()).then_some(())),
        Trigger::new(),
        move |(), job| async move {
            loop {
                let before = dom::now();
                dom::sleep(FRAME).await;
                if job.is_cancelled() {
                    return Ok(());
                }
                let seconds = (dom::now() - before).min(100.0) / 1000.0;
                let share = played.get_value() + seconds * REQUESTS_A_SECOND / Trace::JOBS as f64;
                played.set_value(if share > 1.0 { 0.0 } else { share });
                scenes.update(|scenes| {
                    scenes.iter_mut().for_each(|scene| scene.advance(played.get_value(), seconds))
                });
            }
        },
    );
    let root = NodeRef::<leptos::html::Section>::new();
    effect(move || {
        if let Some(root) = root.get() {
            dom::on_visibility(&root, move |is_visible| is_in_view.set(is_visible));
        }
    });

    let lane = move |side: usize, names: &[String]| {
        let options = names
            .iter()
            .enumerate()
            .map(|(index, name)| (index.to_string(), name.clone()))
            .collect();
        let current = Signal::derive(move || {
            chosen.get().get(side).map(usize::to_string).unwrap_or_default()
        });
        let choose =
            move |index: String| picks.update(|picks| picks[side] = index.parse().unwrap_or(0));
        let read = move |part: fn(&Scene) -> String| {
            scenes.with(|scenes| scenes.get(side).map(part).unwrap_or_default())
        };
        let tally = Memo::new(move |_| read(Scene::tally));
        view! {
            <div class="lane">
                <div class="row">
                    {select(format!("motion-{side}"), Some(format!("Policy in lane {}", side + 1)), options, current, choose)}
                    <span class="help tally">{move || tally.get()}</span>
                </div>
                <div class="scene" inner_html=move || read(Scene::svg) />
            </div>
        }
        .into_any()
    };
    let lanes = keyed(
        move || names.get(),
        move |names| {
            block("sides", (0..names.len().min(2)).map(|side| lane(side, &names)).collect())
        },
    );
    let key = [
        ("fresh", "wanted"),
        ("stale", "its client has given up"),
        ("done", "answered"),
        ("dropped", "dropped"),
    ];
    view! {
        <section class="card motion" aria-label="The queue in motion" node_ref=root>
            {lanes}
            <div class="row">
                {block("motion-key", key.map(|(class, label)| span(class, label)).into())}
                <button type="button" class="quiet" on:click=move |_| is_playing.update(|playing| *playing = !*playing)>
                    {live(move || if is_playing.get() { (Icon::PAUSE.view(), "Pause the queue").into_any() } else { (Icon::PLAY.view(), "Play the queue").into_any() })}
                </button>
            </div>
        </section>
    }
    .into_any()
}
