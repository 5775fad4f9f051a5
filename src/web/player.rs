//! What drives an animation. It runs only while it is in view, and starts at rest if motion is reduced.

use leptos::prelude::*;

use super::{
    dom,
    widgets::{Icon, block, live, span},
    work::{Activity, pool},
};

/// The milliseconds between two frames, and the most that one frame moves on.
const FRAME: i32 = 25;
const LONGEST_FRAME: f64 = 100.0;
/// The milliseconds for which an animation leaves the workers to the figures.
const HEAD_START: i32 = 100;

#[derive(Clone, Copy)]
pub struct Player {
    is_playing: RwSignal<bool>,
    pub is_in_view: RwSignal<bool>,
    /// The section that holds the animation.
    pub stage: NodeRef<leptos::html::Section>,
}

impl Player {
    /// `advance` is told the seconds that each frame moves on.
    pub fn new(advance: impl Fn(f64) + Copy + 'static) -> Self {
        let is_calm = dom::media("(prefers-reduced-motion: reduce)").get_untracked();
        let is_playing = RwSignal::new(!is_calm);
        let is_in_view = RwSignal::new(false);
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
                    if !pool::first_has_precedence() {
                        advance((dom::now() - before).min(LONGEST_FRAME) / 1000.0);
                    }
                }
            },
        );
        let stage = NodeRef::<leptos::html::Section>::new();
        stage.on_load(move |stage| {
            dom::on_visibility(&stage, move |is_visible| _ = is_in_view.try_set(is_visible));
        });
        Self { is_playing, is_in_view, stage }
    }

    /// A `key` to the dots, of classes and their words, beside a button that pauses the `subject`.
    pub fn footer(self, key: &[(&'static str, &'static str)], subject: &'static str) -> AnyView {
        let face = live(move || {
            let (icon, verb) =
                if self.is_playing.get() { (Icon::PAUSE, "Pause") } else { (Icon::PLAY, "Play") };
            (icon.view(), format!("{verb} {subject}")).into_any()
        });
        let toggle = move |_| self.is_playing.update(|is_playing| *is_playing = !*is_playing);
        let key = key.iter().map(|&(class, words)| span(class, words)).collect();
        view! {
            <div class="row">
                {block("motion-key", key)}
                <button type="button" class="quiet" on:click=toggle>{face}</button>
            </div>
        }
        .into_any()
    }
}

pub async fn let_figures_go_first() {
    dom::sleep(HEAD_START).await;
}
