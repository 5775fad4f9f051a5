//! The charts, each on a card with its exports.

use leptos::prelude::*;
use serde_json::Value;

use super::{export::Picture, readout, wording};
use crate::{
    charts::Chart,
    curves::{ChartPlan, chosen_class},
    report::ALL,
    study::set_load,
    web::{
        files,
        state::Page,
        widgets::{Icon, block, button, keyed, live, menu, nothing, paragraph, swatch, when},
        work::Work,
    },
};

/// The chart of a figure, with the pinned results beside the present ones.
pub fn chart(page: Page, work: Work, figure: &ChartPlan) -> Chart {
    let Some(scenario) = page.scenario.get() else { return Chart::default() };
    let pinned = work.pinned.get();
    let comparable = pinned
        .as_ref()
        .and_then(|pinned| pinned.charts.iter().rfind(|(old, _)| old.id == figure.id))
        .filter(|(old, _)| old.axis_key() == figure.axis_key());
    let mut chart = figure.chart(
        &scenario,
        &work.rows_of(figure).rows,
        comparable.map_or(&[], |(_, rows)| rows),
    );
    if let Some(finding) = work.finding.get().filter(|_| figure.id == "study") {
        figure.mark_optimum(&mut chart, &scenario, &finding);
    }
    chart
}

/// The cards of the figures whose id is `wanted`, under one legend.
pub fn cards(
    page: Page,
    work: Work,
    wanted: impl Fn(&str) -> bool + Copy + Send + Sync + 'static,
) -> AnyView {
    let own = move || {
        work.figures.with(|figures| {
            figures.iter().filter(|figure| wanted(figure.id)).cloned().collect::<Vec<_>>()
        })
    };
    keyed(
        move || own().iter().map(|figure| figure.id).collect::<Vec<_>>(),
        move |ids| {
            if ids.is_empty() {
                return nothing();
            }
            let figure = |index: usize| {
                Memo::new(move |before: Option<&Option<ChartPlan>>| {
                    own().get(index).cloned().or(before.cloned().flatten())
                })
            };
            let figures: Vec<_> = (0..ids.len()).map(figure).collect();
            let chart = |&figure: &Memo<Option<ChartPlan>>| {
                Memo::new(move |_| {
                    figure.with(|figure| {
                        figure.as_ref().map(|figure| chart(page, work, figure)).unwrap_or_default()
                    })
                })
            };
            let charts: Vec<Memo<Chart>> = figures.iter().map(chart).collect();
            let cards = figures
                .iter()
                .zip(&charts)
                .zip(&ids)
                .map(|((&figure, &chart), id)| card(page, work, id, figure, chart, ids.len() > 1))
                .collect();
            let shared = move || {
                let mut entries: Vec<(String, usize)> = Vec::new();
                let all = charts.iter().flat_map(|chart| {
                    chart.with(
                        |chart| if chart.bars.is_empty() { chart.legend() } else { Vec::new() },
                    )
                });
                all.for_each(|entry| {
                    if !entries.contains(&entry) {
                        entries.push(entry)
                    }
                });
                entries.sort_by_key(|entry| entry.1);
                entries
            };
            block(
                "stack",
                vec![keyed(shared, move |entries| legend(page, entries)), block("charts", cards)],
            )
        },
    )
}

/// Names with their markers. Resting on one, or focusing it, makes the other series recede.
pub fn legend(page: Page, entries: Vec<(String, usize)>) -> AnyView {
    on_cleanup(move || page.focus.set(None));
    let entry = |(name, style): (String, usize)| {
        let own = StoredValue::new(name.clone());
        let (enter, leave) = (
            move || page.focus.set(own.try_with_value(String::clone)),
            move || page.focus.set(None),
        );
        view! {
            <button type="button" on:pointerenter=move |_| enter() on:focus=move |_| enter() on:pointerleave=move |_| leave() on:blur=move |_| leave()>
                {swatch(style)} <span>{name}</span>
            </button>
        }
        .into_any()
    };
    block("legend", entries.into_iter().map(entry).collect())
}

fn card(
    page: Page,
    work: Work,
    id: &'static str,
    figure: Memo<Option<ChartPlan>>,
    chart: Memo<Chart>,
    has_others: bool,
) -> AnyView {
    let as_table = RwSignal::new(false);
    let save = move |picture: Picture| super::export::save(page, id, &chart.get(), picture);
    let save_csv = move || {
        if let Some((figure, scenario)) = figure.get().zip(page.scenario.get()) {
            let csv = figure.csv(&scenario, &work.rows_of(&figure).rows);
            files::download_csv(page, &format!("-{id}"), &csv);
        }
    };
    let items = vec![
        button("", "Show or hide its table", move || as_table.update(|shown| *shown = !*shown)),
        button("", "Save as PNG", move || save(Picture::Png)),
        button("", "Save as SVG", move || save(Picture::Svg)),
        button("", "Save as CSV", save_csv),
    ];
    let large = Memo::new(move |_| page.text("/view/chart") == id && id != "study");
    let resize =
        move |_| page.set("/view/chart", if large.get() { Value::Null } else { id.into() });
    let grow = (has_others && id != "study").then(|| {
        view! {
            <button type="button" class="quiet square grow" aria-label="Enlarge" title="Enlarge" aria-pressed=move || large.get().to_string() on:click=resize>
                {live(move || if large.get() { Icon::SHRINK } else { Icon::GROW }.view())}
            </button>
        }
    });
    let excuse = keyed(
        move || {
            let activity = figure
                .with(|figure| figure.as_ref().map(|figure| work.activity_of(figure)))
                .filter(|_| chart.with(Chart::is_empty))?;
            Some(activity.error().map(|error| wording::study_error(page, &error)).unwrap_or_else(
                || {
                    if activity.is_running() {
                        "Working it out…"
                    } else {
                        "There is nothing to draw; the notes say why."
                    }
                    .to_owned()
                },
            ))
        },
        |excuse| excuse.map_or_else(nothing, |excuse| paragraph("excuse", excuse)),
    );
    let parts = keyed(
        move || chart.with(|chart| if chart.bars.is_empty() { Vec::new() } else { chart.legend() }),
        move |entries| {
            if entries.is_empty() { nothing() } else { legend(page, entries) }
        },
    );
    let is_against_load =
        figure.with_untracked(|figure| figure.as_ref().is_some_and(ChartPlan::is_against_load));
    let move_now = is_against_load.then(|| {
        Callback::new(move |percent: f64| {
            let Ok(scenario) = page.checked.get() else { return };
            let mut document = scenario.as_json().clone();
            if set_load(&scenario, &mut document, percent.round().max(1.0) / 100.0).is_ok() {
                page.gesture.set_value(Some("now".to_owned()));
                page.replace(document);
            }
        })
    });
    view! {
        <figure class="card chart" class:large=move || large.get() data-chart=id>
            <figcaption><h2>{move || chart.with(|chart| chart.title.clone())}</h2>{grow}{menu("Table and downloads", Icon::MORE.view(), items)}</figcaption>
            {parts}
            {block("stage", vec![readout::plot(page, chart, move_now), excuse])}
            <p class="help key">{move || chart.with(Chart::key)}</p>
            {when(move || as_table.get(), move || live(move || chart.with(readout::values)))}
        </figure>
    }
    .into_any()
}

/// Chooses the class that the charts show.
pub fn class_picker(page: Page) -> AnyView {
    let chosen = Memo::new(move |_| {
        page.scenario
            .get()
            .map(|scenario| page.view.with(|view| chosen_class(&scenario, view).to_owned()))
    });
    keyed(
        move || {
            page.scenario.get().map(|scenario| scenario.summary.classes.clone()).unwrap_or_default()
        },
        move |classes| {
            let choice = |class: String| {
                let own = StoredValue::new(class.clone());
                view! {
                <button type="button" aria-pressed=move || (chosen.get() == Some(own.get_value())).to_string() on:click=move |_| page.set("/view/class", own.get_value())>
                    {class}
                </button>
            }
            .into_any()
            };
            let choices: Vec<AnyView> =
                classes.into_iter().chain([ALL.to_owned()]).map(choice).collect();
            view! { <div class="picker" role="group" aria-label="Class in the charts"><span>"Charts for"</span>{block("segments", choices)}</div> }.into_any()
        },
    )
}
