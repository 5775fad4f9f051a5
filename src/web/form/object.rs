//! The inputs of an object, and the buttons that add its optional keys.

use leptos::prelude::*;

use super::{examples::starting_value, fields::Place};
use crate::{
    input::{Field, Presence, Shape, Unit},
    web::{
        dom,
        state::Page,
        widgets::{Icon, block, button_with, folding, when},
    },
};

/// An object with more advanced keys than this folds their buttons away.
const MOST_ADVANCED_ON_VIEW: usize = 3;

/// Adds a key, as it last was. It takes the place of a `rival` that it excludes, and the first time also
/// that one's value, if it fits.
fn add(place: Place, rival: Option<Place>) {
    let page = place.page;
    let alike = rival.filter(|rival| std::ptr::eq(rival.field.shape, place.field.shape));
    let taken = alike.map(|rival| page.get(&rival.pointer())).filter(|value| !value.is_null());
    let value = place.earlier(|_| true).or(taken);
    place.set(value.unwrap_or_else(|| starting_value(page, &place.field, Unit::Plain)));
    dom::focus(place.pointer());
}

/// The inputs for the fields of the object at `pointer`. Those that are advanced, or optional and more
/// than a number, wait behind a button until they are given.
pub fn object(page: Page, pointer: &str, fields: Vec<Field>, unit: Unit) -> AnyView {
    let mut inputs = Vec::new();
    let mut buttons = Vec::new();
    let mut advanced = Vec::new();
    let folds_advanced = pointer.is_empty()
        || fields.iter().filter(|field| field.advanced).count() > MOST_ADVANCED_ON_VIEW;
    for field in fields.iter().copied() {
        let place = Place::new(page, pointer, field, unit);
        let rivals = fields.iter().filter(|other| other.excludes(&field));
        let rivals: Vec<Place> =
            rivals.map(|&rival| Place::new(page, pointer, rival, unit)).collect();
        let rival = rivals.first().copied();
        let compound = matches!(field.shape, Shape::Object(_) | Shape::Tagged(_));
        let waits = field.advanced || (compound && field.presence != Presence::Required);
        if !waits && rival.is_none() {
            inputs.push(place.view());
            continue;
        }
        // A number's input stays when it is emptied, since it is still being typed into.
        let shown = Memo::new(move |before: Option<&bool>| {
            let stays = !waits || (!compound && before == Some(&true));
            place.is_given() || (stays && !rivals.iter().any(|rival| rival.is_given()))
        });
        inputs.push(when(move || shown.get(), move || place.view()));
        // An advanced number that has a plain stand-in is shown where it is given, but is not offered.
        if field.advanced && !compound && rival.is_some_and(|rival| !rival.field.advanced) {
            continue;
        }
        let button = when(
            move || !shown.get(),
            move || {
                let button =
                    button_with("chip", Icon::PLUS, field.label, move || add(place, rival));
                button
                    .attr("id", format!("{}:add", place.pointer()))
                    .attr("title", field.help)
                    .into_any()
            },
        );
        if field.advanced && folds_advanced { &mut advanced } else { &mut buttons }.push(button);
    }
    if !buttons.is_empty() {
        inputs.push(block("chips", buttons));
    }
    if !advanced.is_empty() {
        inputs.push(folding(
            "more",
            "More options".into_any(),
            RwSignal::new(false),
            block("chips", advanced),
        ));
    }
    block("stack", inputs)
}
