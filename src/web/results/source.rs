//! Where a paper's figure comes from, for as long as its scenario is the paper's.

use leptos::prelude::*;

use crate::{
    scenario::presets::PRESETS,
    web::{
        state::Page,
        widgets::{keyed, nothing},
    },
};

pub fn source(page: Page) -> AnyView {
    let figure = move || {
        page.written.with(|document| {
            PRESETS
                .iter()
                .position(|preset| !preset.source.is_empty() && preset.scenario == *document)
        })
    };
    keyed(figure, move |figure| {
        let Some(preset) = figure.map(|index| &PRESETS[index]) else { return nothing() };
        let reading = preset.reading_page().map(|name| format!("{name}.html"));
        let target = page.is_embedded().then_some("_blank");
        view! {
            <aside class="source" aria-label="The paper">
                <p><cite>{preset.source.as_str()}</cite> ". " {preset.summary.as_str()}</p>
                <p class="help">
                    {preset.printed.as_str()} " "
                    <a href=reading target=target>"Read about the paper"</a>
                </p>
            </aside>
        }
        .into_any()
    })
}
