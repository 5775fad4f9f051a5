//! The full page: the bar at the top, inputs on the left and results on the right.

use leptos::ev;

use leptos::prelude::*;

use super::{
    address::link_of,
    dialogs, dom, files, form, results,
    state::{Dialog, Page},
    widgets::{Icon, block, button, effect, icon_button, live, menu, nothing},
    work::Work,
};
use crate::{
    model::Description,
    models::MODELS,
    scenario::{link::Link, presets::PRESETS},
};

pub fn view(page: Page, work: Work, switch_theme: impl Fn() + Send + Sync + 'static) -> AnyView {
    effect(move || {
        let title = page.text("/title");
        document().set_title(&if title.is_empty() {
            "Sojourn: a queueing calculator".to_owned()
        } else {
            format!("{title} · Sojourn")
        });
    });
    // A scenario file may be dropped anywhere. Left alone, the browser would leave the page to show it.
    window_event_listener(ev::dragover, |event| event.prevent_default());
    window_event_listener(ev::drop, move |event| {
        if let Some(file) = dom::dropped_file(&event) {
            event.prevent_default();
            files::open(page, file);
        }
    });

    let show = move |dialog: Dialog| move || page.dialog.set(Some(dialog.clone()));
    let chooser = NodeRef::<leptos::html::Input>::new();
    let file_menu = vec![
        button("", "Open a scenario…", move || {
            _ = chooser.get_untracked().map(|chooser| chooser.click())
        }),
        button("", "Save the scenario", move || files::save(page)),
        button("", "Edit as JSON…", show(Dialog::Json)),
        button("", "Export figures as CSV", move || files::export(page, work)),
    ];
    let actions = vec![
        button("quiet", "Gallery", show(Dialog::Gallery)),
        menu("File", "File".into_any(), file_menu),
        icon_button(Icon::THEME, "Switch between light and dark", switch_theme),
        button("primary", "Share", show(Dialog::Share)),
    ];
    let model = Memo::new(move |_| page.model().map(|model| (model.question, model.theory)));
    view! {
        <header class="bar">
            <span class="brand">{Icon::LOGO.view()} "Sojourn"</span>
            {tabs(page)}
            {block("actions", actions)}
            <input type="file" hidden accept=".json,application/json" node_ref=chooser
                on:change=move |event| dom::chosen_file(&event).into_iter().for_each(|file| files::open(page, file)) />
        </header>
        <main class="layout">
            <div class="question">
                <h1>{move || model.get().map_or("A queueing calculator", |model| model.0)}</h1>
                <p>
                    {move || model.get().map_or("", |model| model.1)}
                    <span hidden=move || !page.conventions().has_guide>" · " <a href="guide.html">"A short guide to choosing"</a></span>
                </p>
            </div>
            {results::answer(page, work)}
            {block("inputs", vec![examples(page), form::form(page)])}
            {results::details(page, work)}
        </main>
        {dialogs::view(page, work)}
    }
    .into_any()
}

/// A button for each model. What was typed under one is still there on coming back to it.
fn tabs(page: Page) -> AnyView {
    let left = StoredValue::new(Vec::<(String, Link)>::new());
    let tab = move |model: &'static Description| {
        let choose = move |_| {
            left.update_value(|left| {
                let key = page.text("/model");
                left.retain(|tab| tab.0 != key);
                left.push((key, page.link()));
            });
            let first =
                || PRESETS.iter().find(|preset| preset.scenario["model"] == model.key).map(link_of);
            left.with_value(|left| {
                left.iter().find(|tab| tab.0 == model.key).map(|tab| tab.1.clone())
            })
            .or_else(first)
            .into_iter()
            .for_each(|link| page.open(link));
        };
        let current = move || (page.text("/model") == model.key).then_some("page");
        view! { <button type="button" title=model.question aria-current=current on:click=choose>{model.label}</button> }.into_any()
    };
    view! { <nav aria-label="Models">{MODELS.iter().copied().map(tab).collect::<Vec<_>>()}</nav> }
        .into_any()
}

/// The scenario's title, which opens the list of the model's examples.
fn examples(page: Page) -> AnyView {
    let shown = Memo::new(move |_| (page.text("/model"), page.text("/title")));
    live(move || {
        let (model, title) = shown.get();
        let own = PRESETS.iter().filter(|preset| preset.scenario["model"] == model.as_str());
        let items: Vec<AnyView> = own
            .map(|preset| button("", preset.title(), move || page.open(link_of(preset))))
            .collect();
        let face = view! { <span class="title">{if title.is_empty() { "Your scenario".to_owned() } else { title }}</span> <span class="hint">"Examples"</span> };
        if items.is_empty() {
            nothing()
        } else {
            block("examples", vec![menu("", face.into_any(), items)])
        }
    })
}
