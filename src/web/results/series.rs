//! The inputs that give a study one curve for each value of a second number.

use leptos::prelude::*;
use serde_json::{Value, json};

use super::study_inputs::key;
use crate::{
    input::{Field, Number, Shape, Unit},
    scenario::json::number,
    study::{Knob, MOST_CURVES},
    web::{
        form::Place,
        state::Page,
        widgets::{keyed, labelled_select, nothing},
    },
};

const VALUES: Shape =
    Shape::List { of: &Shape::Number(Number::between(0.0, 1e30)), min: 1, max: MOST_CURVES };

pub fn inputs(page: Page, knobs: Memo<Vec<Knob>>) -> Vec<AnyView> {
    let first_of = move |name: &str| {
        let vary = page.get(&key(name));
        vary.as_str().or(vary[0].as_str()).unwrap_or_default().to_owned()
    };
    let chosen = Memo::new(move |_| first_of("series/vary"));
    let knob = move |pointer: &str| knobs.get().into_iter().find(|knob| knob.pointer == pointer);
    let options = move || {
        let others = knobs.get().into_iter().filter(|knob| knob.pointer != first_of("vary"));
        let mut options = vec![(String::new(), "Nothing".to_owned())];
        options.extend(others.map(|knob| (knob.pointer, knob.label)));
        if options.iter().all(|(pointer, _)| *pointer != chosen.get()) {
            options.push((chosen.get(), "As in the link".to_owned()));
        }
        options
    };
    let choose = move |pointer: String| {
        let series = |knob: Knob| {
            let values: Vec<Value> = knob.few_values().into_iter().map(number).collect();
            json!({"vary": knob.pointer, "values": values})
        };
        page.set(&key("series"), knob(&pointer).map_or(Value::Null, series));
    };
    // Names are written for the values that they came with, so those are not offered for editing.
    let unit = move || {
        let is_editable = !chosen.get().is_empty() && page.get(&key("series/names")).is_null();
        is_editable
            .then(|| (chosen.get(), knob(&chosen.get()).map_or(Unit::Plain, |knob| knob.unit)))
    };
    vec![
        keyed(options, move |options| {
            labelled_select(
                &key("series/vary"),
                "One curve for each",
                options,
                chosen.into(),
                choose,
            )
        }),
        keyed(unit, move |unit| {
            let Some((_, unit)) = unit else { return nothing() };
            let field = Field::new("values", "Values", &VALUES, "").unit(unit);
            Place::new(page, &key("series"), field, unit).view()
        }),
    ]
}
