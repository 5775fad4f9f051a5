//! Every preset, by question, with a picture that is computed when it is shown.

use std::cell::Cell;

use leptos::prelude::*;

use super::dismiss;
use crate::{
    charts::Chart,
    curves::first_figure,
    engine::Request,
    model::Description,
    models::MODELS,
    scenario::{
        Scenario,
        presets::{PRESETS, Preset},
    },
    scheduler::Lane,
    web::{
        address::link_of,
        results::canvas::canvas,
        state::Page,
        widgets::{block, paragraph},
        work::{
            Activity,
            call::{self, together},
            pool::{Failure, width},
        },
    },
};

pub fn view(page: Page) -> AnyView {
    let charts: Vec<RwSignal<Chart>> = PRESETS.iter().map(|_| RwSignal::default()).collect();
    let pictures = charts.clone();
    let activity = Activity::new();
    activity.start(|job| async move {
        let next = Cell::new(0);
        let sketch = || async {
            while let Some((preset, chart)) =
                PRESETS.iter().zip(&pictures).nth(next.replace(next.get() + 1))
            {
                let scenario =
                    Scenario::from_json(preset.scenario.clone()).map_err(Failure::Refused)?;
                let report = call::report(
                    &job,
                    Lane::Asked,
                    Request::Sketch {
                        scenario: preset.scenario.clone(),
                        view: preset.view.clone(),
                    },
                )
                .await?;
                chart.set(first_figure(&scenario, &preset.view).chart(
                    &scenario,
                    &report.rows,
                    &[],
                ));
            }
            Ok(())
        };
        together(width(), sketch).await
    });
    let group = |model: &Description| {
        let own =
            PRESETS.iter().zip(&charts).filter(|(preset, _)| preset.scenario["model"] == model.key);
        let cards = own.map(|(preset, &chart)| card(page, preset, chart)).collect();
        view! { <section><h3>{model.question}</h3>{paragraph("help", model.theory)}{block("cards", cards)}</section> }.into_any()
    };
    let groups: Vec<AnyView> = MODELS.iter().copied().map(group).collect();
    view! { <div class="groups" aria-busy=move || activity.is_running().to_string()>{groups}</div> }
        .into_any()
}

fn card(page: Page, preset: &'static Preset, chart: RwSignal<Chart>) -> AnyView {
    let open = move |event: web_sys::MouseEvent| {
        if !(event.ctrl_key() || event.meta_key() || event.shift_key()) {
            event.prevent_default();
            page.open(link_of(preset));
            dismiss();
        }
    };
    view! {
        <a href=format!("#{}", preset.name) on:click=open>
            {canvas(page, Memo::new(move |_| chart.get())).0}
            <strong>{preset.title()}</strong>
            {paragraph("", preset.summary.as_str())}
            {paragraph("source", preset.source.as_str())}
        </a>
    }
    .into_any()
}
