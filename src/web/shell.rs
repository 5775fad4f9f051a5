//! The full page: the bar at the top, inputs on the left and results on the right.

use leptos::ev;

use leptos::prelude::*;

use super::{
    address::link_of,
    dialogs, dom, files, form, question, results,
    state::{Dialog, Notice, Page},
    tabs,
    widgets::{
        Icon, block, button, effect, icon_button, keyed, live, menu, nothing, paragraph, when,
    },
    work::Work,
};
use crate::{document::empty_system, models, scenario::presets::PRESETS};

pub fn view(page: Page, work: Work, switch_theme: impl Fn() + Send + Sync + 'static) -> AnyView {
    effect(move || {
        let title = page
            .question()
            .map_or_else(|| page.text("/title"), |question| question.heading.to_owned());
        document().set_title(&if title.is_empty() {
            "Sojourn: a queueing calculator".to_owned()
        } else {
            format!("{title} · Sojourn")
        });
    });
    // A file may be dropped anywhere. Left alone, the browser would leave the page to show it.
    window_event_listener(ev::dragover, |event| event.prevent_default());
    window_event_listener(ev::drop, move |event| {
        let dropped = dom::dropped_files(&event);
        if !dropped.is_empty() {
            event.prevent_default();
            files::open(page, dropped);
        }
    });

    let show = move |dialog: Dialog| move || page.dialog.set(Some(dialog.clone()));
    let chooser = NodeRef::<leptos::html::Input>::new();
    let file_menu = vec![
        button("", "Open a scenario…", move || {
            _ = chooser.get_untracked().map(|chooser| chooser.click())
        }),
        button("", "Save the scenario", move || files::save(page)),
        button("", "Import traces…", show(Dialog::Import)),
        button("", "Edit as JSON…", show(Dialog::Json)),
        button("", "Export figures as CSV", move || files::export(page, work)),
        when(
            move || page.question().is_none(),
            move || button("", "Copy as report", move || files::copy_report(page, work)),
        ),
    ];
    let actions = vec![
        button("quiet", "Gallery", show(Dialog::Gallery)),
        menu("File", "File".into_any(), file_menu),
        icon_button(Icon::THEME, "Switch between light and dark", switch_theme),
        button("primary", "Share", show(Dialog::Share)),
    ];
    let heading = Memo::new(move |_| match page.question() {
        Some(question) => Some((question.heading, question.theory)),
        None => page.model().map(|model| (model.question, model.theory)),
    });
    let body = keyed(
        move || page.question().map(|question| (question.key, page.opened.get())),
        move |_| match page.question() {
            Some(asked) => question::view(page, asked),
            None => (
                results::answer(page, work),
                block("inputs", vec![examples(page), form::form(page)]),
                results::details(page, work),
            )
                .into_any(),
        },
    );
    view! {
        <header class="bar">
            <button type="button" class="skip" hidden=move || page.question().is_some() on:click=move |_| dom::focus("explore".to_owned())>"Skip to Explore"</button>
            <span class="brand">{Icon::LOGO.view()} "Sojourn"</span>
            {tabs::view(page)}
            {block("actions", actions)}
            <input type="file" hidden multiple accept=".json,application/json" node_ref=chooser
                on:change=move |event| files::open(page, dom::chosen_files(&event)) />
        </header>
        <main class="layout">
            <div class="question">
                <h1>{move || heading.get().map_or("A queueing calculator", |(question, _)| question)}</h1>
                <p>
                    {move || heading.get().map_or("", |(_, theory)| theory)}
                    <span hidden=move || !page.conventions().has_guide || page.question().is_some()>" · " <a href="guide.html">"A short guide to choosing"</a></span>
                    " · " <a href="manual.html">"Manual"</a>
                </p>
            </div>
            {body}
        </main>
        {notice(page)}
        {dialogs::view(page, work)}
    }
    .into_any()
}

/// What the page has done beside what it was asked to. It stays until the next edit.
fn notice(page: Page) -> AnyView {
    let content = keyed(
        move || page.notice.get(),
        move |notice| {
            let Some(Notice { text, can_undo }) = notice else { return nothing() };
            let undo =
                || button("", "Undo", || _ = window().history().map(|history| history.back()));
            let close =
                icon_button(Icon::CLOSE, "Dismiss the notice", move || page.notice.set(None));
            block(
                "notice",
                vec![paragraph("", text), if can_undo { undo() } else { nothing() }, close],
            )
        },
    );
    view! { <aside aria-label="Notices" aria-live="polite">{content}</aside> }.into_any()
}

/// The scenario's title, which opens the list of the model's examples.
fn examples(page: Page) -> AnyView {
    let shown = Memo::new(move |_| (page.text("/model"), page.text("/title")));
    live(move || {
        let (model, title) = shown.get();
        let own = PRESETS.iter().filter(|preset| preset.scenario["model"] == model.as_str());
        let empty = models::find(&model).and_then(empty_system);
        let empty =
            empty.map(|link| button("", "An empty system", move || page.open(link.clone())));
        let examples =
            own.map(|preset| button("", preset.title(), move || page.open(link_of(preset))));
        let items: Vec<AnyView> = empty.into_iter().chain(examples).collect();
        let face = view! { <span class="title">{if title.is_empty() { "Your scenario".to_owned() } else { title }}</span> <span class="hint">"Examples"</span> };
        if items.is_empty() {
            nothing()
        } else {
            block("examples", vec![menu("", face.into_any(), items)])
        }
    })
}
