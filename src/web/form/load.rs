//! The load. It and the arrival rates are two views of one value.

use leptos::prelude::*;

use super::{
    entry::Entry,
    numbers::{Scale, json_number, parse, rounded},
    slider::Travel,
};
use crate::{
    input::{Number, Unit, show_number},
    present::LoadControl,
    report::{Units, format::percent},
    web::{
        state::Page,
        widgets::{live, nothing, paragraph, when},
    },
};

pub fn control(page: Page) -> AnyView {
    // Where another key has taken the place of the one that sets the load, there is none to set.
    let is_replaced = move || {
        let LoadControl::Through { key, .. } = page.conventions().load else { return false };
        let mut fields = page.model().into_iter().flat_map(|model| model.fields);
        fields
            .any(|field| field.instead_of == key && !page.get(&format!("/{}", field.key)).is_null())
    };
    when(move || !is_replaced(), move || input(page))
}

fn input(page: Page) -> AnyView {
    let load = move || page.edited().map(|scenario| scenario.summary.load);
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
        let wanted =
            parse(text, &Number::between(1e-9, 1e9), Scale::new(&Units::default(), Unit::Share))?;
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
        help: page.conventions().load_help,
        is_numeric: true,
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
