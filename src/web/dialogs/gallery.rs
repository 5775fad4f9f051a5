//! Every preset, by question, with a picture that is computed when it is shown.

use std::cell::Cell;

use leptos::prelude::*;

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
        dom::close_dialog,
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
                .await;
                // One example that cannot be drawn leaves the others their pictures.
                let report = match report {
                    Err(Failure::Refused(_)) => continue,
                    report => report?,
                };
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
    let query = RwSignal::new(String::new());
    let group = |model: &'static Description| {
        let own = || {
            PRESETS.iter().zip(&charts).filter(|(preset, _)| preset.scenario["model"] == model.key)
        };
        let texts: Vec<String> = own().map(|(preset, _)| searchable(preset, model)).collect();
        let found = Memo::new(move |_| {
            let query = query.get().to_lowercase();
            texts
                .iter()
                .map(|text| query.split_whitespace().all(|word| text.contains(word)))
                .collect::<Vec<_>>()
        });
        let cards = own().enumerate().map(|(index, (preset, &chart))| {
            card(page, preset, chart)
                .attr("hidden", move || !found.with(|found| found[index]))
                .into_any()
        });
        view! {
            <section hidden=move || !found.get().contains(&true)>
                <h3>{model.question}</h3>{paragraph("help", model.theory)}{block("cards", cards.collect())}
            </section>
        }.into_any()
    };
    let groups: Vec<AnyView> = MODELS.iter().copied().map(group).collect();
    view! {
        <div class="groups" aria-busy=move || activity.is_running().to_string()>
            <div class="box">
                <input type="search" aria-label="Search the gallery" placeholder="Search: retries, FIFO, Erlang, M/M/c…"
                    on:input=move |event| query.set(event_target_value(&event)) />
            </div>
            {groups}
            <p class="help nothing-found">"No example has all of those words."</p>
        </div>
    }
    .into_any()
}

/// The words that find a preset. Its scenario brings the field's own terms, such as `fifo`.
fn searchable(preset: &Preset, model: &Description) -> String {
    let Preset { name, summary, source, scenario, .. } = preset;
    format!("{name} {summary} {source} {scenario} {}", model.label).to_lowercase()
}

fn card(page: Page, preset: &'static Preset, chart: RwSignal<Chart>) -> AnyView {
    let open = move |event: web_sys::MouseEvent| {
        if !(event.ctrl_key() || event.meta_key() || event.shift_key()) {
            event.prevent_default();
            page.open(link_of(preset));
            close_dialog();
        }
    };
    view! {
        <a href=format!("#{}", preset.name) on:click=open>
            <div class="thumbnail" class:waiting=move || chart.with(Chart::is_empty)>{canvas(page, Memo::new(move |_| chart.get())).0}</div>
            <strong>{preset.title()}</strong>
            {paragraph("", preset.summary.as_str())}
            {paragraph("source", preset.source.as_str())}
        </a>
    }
    .into_any()
}
