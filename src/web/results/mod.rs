//! The answer, the charts, the tables and the explanations.

mod answer;
pub mod canvas;
pub mod card;
pub mod explore;
pub mod export;
mod limits;
mod motion;
pub mod readout;
mod scene;
mod search;
mod series;
mod settings;
mod sides;
mod source;
mod study_inputs;
pub mod tables;
mod targets;
pub mod watch;
mod wording;

pub use answer::{answer, sentences};
use leptos::prelude::*;

use super::{
    state::Page,
    widgets::{block, disclosure, keyed, nothing, paragraph, when},
    work::Work,
};
use crate::model::Passage;

/// Everything under the answer.
pub fn details(page: Page, work: Work) -> AnyView {
    let parts = keyed(
        move || (page.opened.get(), page.scenario.with(Option::is_some)),
        move |(_, any)| {
            if !any {
                return nothing();
            }
            let part = |name: &str, view: &dyn Fn() -> AnyView| {
                if page.shows(name) { view() } else { nothing() }
            };
            // In an embed, a part that was asked for by name starts open.
            let folded = |title: &'static str, content: fn(Page, Work) -> AnyView| {
                disclosure("card", title.into_any(), RwSignal::new(page.is_embedded()), move || {
                    content(page, work)
                })
            };
            // A link that holds a study is about that study, so it comes first.
            let mut first = nothing();
            let mut later = if page.is_embedded() { nothing() } else { explore::panel(page, work) };
            if !page.get("/view/study").is_null() {
                std::mem::swap(&mut first, &mut later);
            }
            let can_move = move || {
                let servers = page.scenario.get().and_then(|scenario| scenario.summary.servers());
                servers.is_some_and(|servers| servers <= scene::Scene::MOST_SERVERS)
                    && page.shows("motion")
            };
            let moving = when(can_move, move || motion::view(page));
            (
                part("verdict", &|| targets::standing(page, work)),
                first,
                moving,
                part("diagram", &|| super::diagram::view(page, work)),
                charts(page, work),
                part("table", &|| tables::comparison(work)),
                later,
                part("watch", &|| folded("Watch it run", |page, _| watch::view(page))),
                part("figures", &|| folded("All figures", tables::everything)),
                part("settings", &|| settings::panel(page, work)),
                part("method", &|| folded("How this is calculated", |page, _| explanation(page))),
            )
                .into_any()
        },
    );
    view! { <div class="details" class:stale=move || page.is_stale()>{parts}</div> }.into_any()
}

fn charts(page: Page, work: Work) -> AnyView {
    // On the full page the study has a panel of its own.
    let wanted = move |id: &str| id != "study" || page.is_embedded();
    let cards = card::cards(page, work, wanted);
    let picker = when(
        move || {
            work.figures.with(|figures| {
                figures.iter().any(|figure| figure.follows_class && wanted(figure.id))
            })
        },
        move || card::class_picker(page),
    );
    (picker, cards).into_any()
}

pub fn explanation(page: Page) -> AnyView {
    let passage = |passage: &Passage| {
        view! {
            <section>
                <h2>{passage.title}</h2>
                <p>{passage.text}</p>
                {paragraph("formula", passage.formula)}
                {paragraph("help", passage.source)}
            </section>
        }
        .into_any()
    };
    let checking = Passage {
        title: "The simulation",
        text: "A simulator that shares no formula with the analysis plays the same rules on random traffic, in several independent replications. All policies see the same jobs. The spread between replications gives each figure's confidence interval. An interval that this run cannot vouch for is marked doubtful, and a figure with no steady state is left out.",
        formula: "",
        source: "",
    };
    let own = page.model().map_or(&[][..], |model| model.explanation);
    let general = own.iter().all(|passage| passage.title != checking.title).then_some(&checking);
    block("explanation", own.iter().chain(general).map(passage).collect())
}
