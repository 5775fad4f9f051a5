//! The queue in motion: the same requests under two policies, played from the simulator's own trace.

use std::sync::Arc;

use leptos::prelude::*;

use super::{scene::Scene, sides::Sides};
use crate::{
    engine::Request,
    simulation::Trace,
    web::{
        player::{Player, let_figures_go_first},
        state::Page,
        work::{Activity, call::detail},
    },
};

/// The requests that arrive in a second of play.
const REQUESTS_A_SECOND: f64 = 7.0;
/// The share of the trace at which play starts, and at which it rests if motion is reduced. The first few
/// requests meet an empty system, which shows nothing.
const START: f64 = 0.15;
const KEY: [(&str, &str); 4] = [
    ("fresh", "wanted"),
    ("stale", "its client has given up"),
    ("done", "answered"),
    ("dropped", "dropped"),
];

pub fn view(page: Page) -> AnyView {
    let sides = Sides::new(page);
    let scenes = RwSignal::new(Vec::<Scene>::new());
    let played = StoredValue::new(START);
    let player = Player::new(move |seconds| {
        let share = played.get_value() + seconds * REQUESTS_A_SECOND / Trace::JOBS as f64;
        played.set_value(if share > 1.0 { 0.0 } else { share });
        scenes.update(|scenes| {
            scenes.iter_mut().for_each(|scene| scene.advance(played.get_value(), seconds))
        });
    });
    Activity::new().follow(
        Memo::new(move |_| {
            Some((page.scenario.get().filter(|_| player.is_in_view.get())?, sides.policies.get()))
        }),
        Trigger::new(),
        move |(scenario, policies), job| async move {
            let_figures_go_first().await;
            let request = Request::Trace { scenario: scenario.as_json().clone(), policies };
            let traces: Vec<Trace> = detail(&job, request, None).await?;
            let scene = |trace| Scene::at(Arc::new(trace), played.get_value());
            scenes.set(traces.into_iter().map(scene).collect());
            Ok(())
        },
    );

    let lanes = sides.view(move |side| {
        let read = move |part: fn(&Scene) -> String| {
            scenes.with(|scenes| scenes.get(side).map(part).unwrap_or_default())
        };
        let tally = Memo::new(move |_| read(Scene::tally));
        view! {
            <div class="lane">
                <div class="row">
                    {sides.menu(side, "motion", "Policy in lane")}
                    <span class="help tally">{move || tally.get()}</span>
                </div>
                <div class="scene" inner_html=move || read(Scene::svg) />
            </div>
        }
        .into_any()
    });
    view! {
        <section class="card motion dots" aria-label="The queue in motion" node_ref=player.stage>
            {lanes}
            {player.footer(&KEY, "the queue")}
        </section>
    }
    .into_any()
}
