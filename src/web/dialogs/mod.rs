//! The dialogs.

mod gallery;
mod import;
mod measure;
mod share;

use leptos::prelude::*;

use super::{
    dom::close_dialog,
    state::{Dialog, Page},
    widgets::{alert, block, button, dialog, keyed, nothing},
    work::Work,
};
use crate::{
    report::format::capitalized,
    scenario::{Scenario, json, link::Link},
};

pub use measure::usual_target;
pub use share::copyable;

pub fn view(page: Page, work: Work) -> AnyView {
    let close = move || page.dialog.set(None);
    keyed(
        move || page.dialog.get(),
        move |open| {
            let Some(open) = open else { return nothing() };
            let (class, title) = match &open {
                Dialog::Gallery => ("gallery", "Gallery".to_owned()),
                Dialog::Share => ("share", "Share".to_owned()),
                Dialog::Json => ("", "The scenario as JSON".to_owned()),
                Dialog::Import => ("", "A system from traces".to_owned()),
                Dialog::Measure(target) => {
                    ("measure", format!("{} from measurements", target.label))
                }
            };
            dialog(class, title, close, content(page, work, open))
        },
    )
}

pub fn content(page: Page, work: Work, dialog: Dialog) -> AnyView {
    match dialog {
        Dialog::Gallery => gallery::view(page),
        Dialog::Share => share::view(page, work),
        Dialog::Json => source(page),
        Dialog::Import => import::view(page),
        Dialog::Measure(target) => measure::view(page, target),
    }
}

fn source(page: Page) -> AnyView {
    let text = RwSignal::new(format!("{:#}", page.written.get()));
    let fault = RwSignal::new(None);
    let read = move || {
        let link = Link::from_file(json::parse(&text.get())?);
        Scenario::from_json(link.scenario.clone()).map(|_| link)
    };
    let adopt = move || match read() {
        Ok(link) => {
            let is_same_model = link.scenario["model"] == page.get("/model");
            if link.view.is_null() && is_same_model && page.question().is_none() {
                page.replace(link.scenario);
                page.start_afresh();
            } else {
                page.open(link);
            }
            close_dialog();
        }
        Err(error) => fault.set(Some(if error.path().is_empty() {
            capitalized(&format!("{error}."))
        } else {
            format!("{error}.")
        })),
    };
    let editor = view! { <textarea rows="22" spellcheck="false" aria-label="JSON" prop:value=text.get() on:input=move |event| text.set(event_target_value(&event)) /> };
    let fault = keyed(
        move || fault.get(),
        |fault| fault.map_or_else(nothing, |fault| alert(fault, Vec::new())),
    );
    block(
        "stack",
        vec![
            editor.into_any(),
            fault,
            block("row", vec![button("primary", "Use this scenario", adopt)]),
        ],
    )
}
