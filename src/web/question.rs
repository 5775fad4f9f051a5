//! A question's view: its few inputs, and the advice that the workers give on them.

use std::sync::Arc;

use leptos::prelude::*;
use serde_json::Value;

use super::{
    dialogs::copyable,
    dom, form,
    results::{readout, sentences, tables::notes},
    state::{ANSWERS, Page},
    widgets::{alert, block, button, keyed, labelled_select, live, nothing, paragraph, table},
    work::{Activity, Debounce, call::detail, pool::Failure},
};
use crate::{
    charts::{Axis, Chart, ChartSeries, Mark, Point},
    engine::Request,
    questions::{Advice, Plot, Question, Table},
    report::format::capitalized,
    scenario::link::Link,
};

/// The answer, the inputs and the details, as the page's grid places them.
pub fn view(page: Page, question: &'static Question) -> AnyView {
    let advice = RwSignal::new(None::<Arc<Advice>>);
    let activity = Activity::new();
    let again = Trigger::new();
    let debounce = Debounce::up_to(Debounce::ANSWER);
    let is_refused = StoredValue::new(false);
    activity.follow(
        Memo::new(move |_| Some(page.get(ANSWERS))),
        again,
        move |answers, job| async move {
            let request = Request::Advise { question: question.key.to_owned(), answers };
            let given = debounce.run(detail::<Advice>(&job, request, None)).await;
            is_refused.try_set_value(matches!(given, Err(Failure::Refused(_))));
            let given = given?;
            page.amend(given.scenario.clone());
            advice.set(Some(Arc::new(given)));
            Ok(())
        },
    );
    let is_stale = move || {
        activity.is_running() || activity.failure().is_some() || !page.faults.with(Vec::is_empty)
    };

    let failure = keyed(
        move || activity.failure(),
        move |failure| {
            let retry = || {
                if page.is_embedded() || is_refused.get_value() {
                    Vec::new()
                } else {
                    vec![button("", "Try again", move || again.notify())]
                }
            };
            failure.map_or_else(nothing, |failure| {
                alert(capitalized(&format!("{}.", failure.trim_end_matches('.'))), retry())
            })
        },
    );
    let verdict = live(move || {
        let mut sentences =
            advice.get().map(|advice| sentences(&advice.verdict)).unwrap_or_default();
        if sentences.is_empty() {
            return paragraph(
                "pending",
                if activity.is_running() { "Working it out…" } else { "There is no answer yet." },
            );
        }
        let first = sentences.remove(0);
        view! { <p>{first}</p> <p class="rest">{sentences}</p> }.into_any()
    });
    let everything = move |_| {
        if let Some(advice) = advice.get() {
            page.open(Link { scenario: advice.scenario.clone(), view: Value::Null });
        }
    };
    let details = keyed(
        move || advice.get(),
        move |advice| advice.map_or_else(nothing, |advice| details(page, &advice)),
    );
    view! {
        <div class="answer">
            {failure}
            <section class="summary" aria-label="The answer">
                <div class="verdict" class:stale=is_stale aria-live="polite" aria-atomic="true" aria-busy=move || activity.is_running().to_string()>
                    {verdict}
                </div>
                <div class="status" hidden=page.is_embedded()>
                    <progress aria-label="Working" hidden=move || !activity.is_running() />
                    <span class="words">{move || if activity.is_running() { "Working it out…" } else { "" }}</span>
                    <button type="button" class="quiet" title="Open the whole scenario, with every setting and a simulation" on:click=everything>"Show everything"</button>
                </div>
            </section>
        </div>
        {block("inputs", vec![form::answers(page, question)])}
        <div class="details" class:stale=is_stale>{details}</div>
    }
    .into_any()
}

fn details(page: Page, advice: &Advice) -> AnyView {
    let mut cards: Vec<AnyView> = advice.plots.iter().map(|own| plot(page, own)).collect();
    let mut tables: Vec<AnyView> = advice.tables.iter().map(|own| figures(page, own)).collect();
    cards.extend(tables.drain(..tables.len().min(1)));
    if !advice.formulas.is_empty() {
        let formulas = advice.formulas.concat();
        cards.push(view! { <section class="card sheet"><h2>"The formulas"</h2><div class="formulas scroll" tabindex="0" role="group" aria-label="Formulas" inner_html=formulas /></section> }.into_any());
    }
    cards.extend(tables);
    if !advice.settings.is_empty() {
        cards.push(settings(advice.settings.clone()));
    }
    if page.is_embedded() {
        cards.truncate(1);
    }
    (block("charts", cards), notes(advice.notes.clone())).into_any()
}

fn settings(systems: Vec<(String, String)>) -> AnyView {
    let options = systems.iter().map(|(name, _)| (name.clone(), name.clone())).collect();
    let chosen = RwSignal::new(systems[0].0.clone());
    let choice =
        labelled_select("settings-system", "System", options, chosen.into(), move |name| {
            chosen.set(name)
        });
    let text = keyed(
        move || chosen.get(),
        move |name| {
            let text = systems
                .iter()
                .find(|system| system.0 == name)
                .map(|system| system.1.clone())
                .unwrap_or_default();
            let rows = text.lines().count() as u32;
            copyable("Settings", "Copy the settings", Signal::stored(text), rows)
        },
    );
    view! { <section class="card sheet stack"><h2>"Settings to copy"</h2>{choice}{text}</section> }
        .into_any()
}

fn plot(page: Page, plot: &Plot) -> AnyView {
    let axis = |[label, symbol]: [String; 2]| Axis { label, symbol, ..Axis::default() };
    let points =
        plot.points.iter().map(|&([x, y], interval)| Point { x, y, interval, ..Point::default() });
    let chart = Chart {
        title: plot.title.clone(),
        x: axis(plot.x.clone()),
        y: axis(plot.y.clone()),
        series: vec![ChartSeries {
            name: plot.y[0].clone(),
            style: 0,
            method: plot.method,
            pinned: false,
            points: points.collect(),
        }],
        marks: plot
            .mark
            .iter()
            .map(|([x, y], label)| Mark { x: *x, y: Some(*y), label: label.clone() })
            .collect(),
        ..Chart::default()
    };
    let title = chart.title.clone();
    let key = chart.key();
    view! {
        <figure class="card chart" data-chart="advice">
            <figcaption><h2>{title}</h2></figcaption>
            {readout::plot(page, Memo::new(move |_| chart.clone()), None)}
            <p class="help key">{key}</p>
        </figure>
    }
    .into_any()
}

fn figures(page: Page, own: &Table) -> AnyView {
    let line = |(index, cells): (usize, &Vec<String>)| {
        let class = if own.chosen == Some(index) { "chosen" } else { "" };
        cells
            .iter()
            .map(|cell| view! { <span class=class>{cell.clone()}</span> }.into_any())
            .collect()
    };
    let has_words = own.lines.iter().all(|line| line[1].starts_with(char::is_alphabetic));
    let class = if has_words { "advice worded" } else { "advice" };
    let headings = own.headings.iter().cloned().map(IntoAny::into_any).collect();
    let save = own.csv.clone().map(|csv| {
        button("", "Save as CSV", move || {
            dom::download(&dom::file_name(&page.text("/title"), ".csv"), "text/csv", &csv)
        })
    });
    view! {
        <section class="card sheet">
            <div class="row"><h2>{own.title.clone()}</h2>{save}</div>
            {table(class, own.title.clone(), headings, own.lines.iter().enumerate().map(line).collect())}
        </section>
    }
    .into_any()
}
