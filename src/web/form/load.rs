//! The load. It and the arrival rates are two views of one value.

use leptos::prelude::*;

use super::{
    Entry,
    numbers::{json_number, parse, rounded},
    slider::Travel,
};
use crate::{
    input::{Number, show_number},
    report::format::percent,
    web::{
        state::Page,
        widgets::{live, nothing, paragraph},
    },
};

pub fn control(page: Page) -> AnyView {
    let load = move || page.scenario.get().map(|scenario| scenario.model.load());
    let model = page.text("/model");
    if model == "slotted" {
        let sentence = |load| {
            paragraph("help", format!("These messages fill {} of the slots.", percent(load)))
        };
        return live(move || load().map_or_else(nothing, sentence));
    }
    let has_rate = model == "overload";
    let current = move || {
        page.get("/load")
            .as_f64()
            .or_else(load)
            .map(|load| show_number(rounded(100.0 * load, 6)))
            .unwrap_or_default()
    };
    let write = move |text: &str| {
        let wanted = parse(text, &Number::between(1e-9, 1e9), 2)?;
        if !has_rate {
            page.set("/load", wanted);
            return Ok(());
        }
        let scenario =
            page.scenario.get().ok_or("cannot be set until the other errors are mended")?;
        let rate = scenario.as_json()["arrival_rate"].as_f64().unwrap_or_default() * wanted
            / scenario.model.load();
        page.set("/arrival_rate", json_number(rounded(rate, 15)));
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
            Travel { from: 1.0, to: if has_rate { 300.0 } else { 120.0 }, log: false, whole: true },
        )
        .view(page)
}
