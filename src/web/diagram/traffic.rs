//! A sample of the simulator's requests, travelling the diagram.

use std::sync::Arc;

use leptos::prelude::*;

use crate::{
    charts::diagram::{Layout, Travellers},
    engine::Request,
    input::Unit,
    present::Diagram,
    report::format::{rounded, significant},
    simulation::Journeys,
    web::{
        player::{Player, let_figures_go_first},
        state::Page,
        work::{Activity, call::detail},
    },
};

/// The second at which play starts, and at which it rests if motion is reduced. By then dots are everywhere.
const START: f64 = 6.0;
const KEY: [(&str, &str); 5] = [
    ("waiting", "waiting"),
    ("fresh", "in progress"),
    ("done", "answered"),
    ("stale", "answered too late"),
    ("dropped", "failed"),
];

#[derive(Clone, Copy)]
pub struct Traffic {
    pub player: Player,
    travellers: RwSignal<Travellers>,
    now: RwSignal<f64>,
    /// What share of the requests is shown, and how fast.
    pub scale: RwSignal<String>,
}

impl Traffic {
    /// `variant` is the one that the `diagram` shows.
    pub fn new(page: Page, variant: Memo<usize>, diagram: Memo<Arc<Diagram>>) -> Self {
        let travellers = RwSignal::new(Travellers::default());
        let now = RwSignal::new(START);
        let length = Memo::new(move |_| travellers.with(Travellers::length).max(2.0 * START));
        let player = Player::new(move |seconds| {
            now.update(|now| *now = (*now + seconds) % length.get_untracked());
        });
        let scale = RwSignal::new(String::new());
        Activity::new().follow(
            Memo::new(move |_| {
                Some((page.scenario.get().filter(|_| player.is_in_view.get())?, variant.get()))
            }),
            Trigger::new(),
            move |(scenario, policy), job| async move {
                // The edges may have changed, and the old dots would take the wrong ones.
                travellers.set(Travellers::default());
                let_figures_go_first().await;
                let request = Request::Journeys { scenario: scenario.as_json().clone(), policy };
                let journeys: Journeys = detail(&job, request, None).await?;
                travellers.set(Travellers::new(&diagram.get_untracked(), &journeys));
                let sample = match journeys.one_in {
                    1 => "every simulated request".to_owned(),
                    many => format!("1 simulated request in {}", significant(many as f64, 9, true)),
                };
                let pace = scenario.units().setting(rounded(journeys.pace, 2), Unit::Time);
                scale.set(format!(" The dots follow {sample}, and a second shows {pace}."));
                Ok(())
            },
        );
        Self { player, travellers, now, scale }
    }

    pub fn dots(self, layout: Memo<Arc<Layout>>) -> AnyView {
        let svg = move || self.travellers.with(|all| all.svg(&layout.get(), self.now.get()));
        view! { <div class="travellers" inner_html=svg /> }.into_any()
    }

    pub fn footer(self) -> AnyView {
        self.player.footer(&KEY, "the requests")
    }
}
