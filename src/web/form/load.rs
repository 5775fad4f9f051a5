//! The load. It and the arrival rates are two views of one value.

use leptos::prelude::*;

use super::{
    Entry,
    numbers::{json_number, parse, rounded},
    slider::Travel,
};
use crate::{
    input::{Number, show_number},
    present::LoadControl,
    report::format::percent,
    web::{
        state::Page,
        widgets::{live, nothing, paragraph},
    },
};

pub fn control(page: Page) -> AnyView {
    let load = move || page.scenario.get().map(|scenario| scenario.summary.load);
    let conventions = untrack(|| page.conventions());
    if let LoadControl::Fixed { of } = conventions.load {
        let sentence =
            move |load| paragraph("help", format!("This traffic fills {} of {of}.", percent(load)));
        return live(move || load().map_or_else(nothing, sentence));
    }
    let current = move || {
        page.get("/load")
            .as_f64()
            .or_else(load)
            .map(|load| show_number(rounded(100.0 * load, 6)))
            .unwrap_or_default()
    };
    let write = move |text: &str| {
        let wanted = parse(text, &Number::between(1e-9, 1e9), 2)?;
        let LoadControl::Through { key, value_at } = conventions.load else {
            page.set("/load", wanted);
            return Ok(());
        };
        let value = page.document.with_untracked(|document| value_at(document, wanted));
        let value = value.map_err(|_| "cannot be set until the other errors are mended")?;
        page.set(&format!("/{key}"), json_number(rounded(value, 15)));
        Ok(())
    };
    let entry = Entry {
        help: "Work that arrives, as a share of what can be served.",
        symbol: Signal::stored("%".to_owned()),
        ..Entry::new("/load", "Load", current, write)
    };
    entry
        .with_slider(
            page,
            Travel {
                from: 1.0,
                to: 100.0 * conventions.highest_usual_load,
                log: false,
                whole: true,
            },
        )
        .view(page)
}
