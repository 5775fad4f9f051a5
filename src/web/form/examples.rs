//! Starting values for what a user adds, fitted to the scenario's scale.

use leptos::prelude::*;
use serde_json::Value;

use super::{
    fields::Place,
    numbers::{json_number, rounded},
};
use crate::{
    input::{Field, Kind, Presence, Shape, Unit, pointer},
    web::state::Page,
};

/// `value` with each number multiplied by what `factor` gives for its unit.
pub fn scaled(value: &Value, shape: &Shape, unit: Unit, factor: &dyn Fn(Unit) -> f64) -> Value {
    match (shape.resolve(value), value) {
        (Shape::Number(range), Value::Number(number)) => {
            let x = rounded(number.as_f64().unwrap_or_default() * factor(unit), 3);
            json_number(if range.whole { x.round().max(range.min) } else { x })
        }
        (Shape::List { of, .. }, Value::Array(items)) => {
            items.iter().map(|item| scaled(item, of, unit, factor)).collect()
        }
        (_, Value::Object(entries)) => {
            let entry = |(key, inner): (&String, &Value)| {
                let field = shape.fields(value).iter().find(|field| field.key == key);
                (
                    key.clone(),
                    field.map_or_else(
                        || inner.clone(),
                        |field| scaled(inner, field.shape, field.unit.within(unit), factor),
                    ),
                )
            };
            entries.iter().map(entry).collect()
        }
        _ => value.clone(),
    }
}

/// The value that a field starts from. Examples are written in units of one mean job; defaults are not.
pub fn starting_value(page: Page, field: &Field, unit: Unit) -> Value {
    let time = page.scenario.get_untracked().map_or(1.0, |scenario| scenario.summary.mean_job_time);
    let speed = untrack(|| page.get("/speed")).as_f64().unwrap_or(1.0);
    let factor = |unit| match unit {
        _ if field.presence == Presence::Defaulted => 1.0,
        Unit::Time => time,
        Unit::Size => time * speed,
        Unit::Rate => 1.0 / time,
        _ => 1.0,
    };
    scaled(&field.example_value(), field.shape, field.unit.within(unit), &factor)
}

/// The fields that a new object starts with: the required ones, or for an advanced one its stand-in.
pub fn starting_fields(fields: &[Field]) -> impl Iterator<Item = &Field> {
    let required = fields.iter().filter(|field| field.presence == Presence::Required);
    required.map(|field| {
        fields.iter().find(|other| field.advanced && other.instead_of == field.key).unwrap_or(field)
    })
}

/// An object of this kind. Each key comes from the first of `sources` that has it, or else, if it is
/// one of the starting fields, from `fresh`.
pub fn of_kind(kind: &Kind, sources: &[Value], fresh: &dyn Fn(&Field) -> Value) -> Value {
    let entry = |field: &Field| {
        let rival =
            kind.fields.iter().find(|other| other.excludes(field)).map_or("", |rival| rival.key);
        let value = match sources
            .iter()
            .find(|source| !source[field.key].is_null() || !source[rival].is_null())
        {
            Some(source) => source[field.key].clone(),
            None if starting_fields(kind.fields).any(|usual| usual.key == field.key) => {
                fresh(field)
            }
            None => Value::Null,
        };
        (!value.is_null()).then(|| (field.key.to_owned(), value))
    };
    [("kind".to_owned(), kind.key.into())]
        .into_iter()
        .chain(kind.fields.iter().filter_map(entry))
        .collect()
}

/// What to take the keys of a new `kind` from. The present value comes first, and for the keys that it
/// cannot have, the value of that kind which was last set aside here.
pub fn sources(place: Place, kind: &Kind) -> Vec<Value> {
    let present = place.value();
    let earlier = place.earlier(|value| value["kind"] == kind.key).map(|mut earlier| {
        for field in place.field.shape.fields(&present) {
            pointer::set(&mut earlier, &pointer::join([field.key]), Value::Null);
        }
        earlier
    });
    [present].into_iter().chain(earlier).collect()
}
