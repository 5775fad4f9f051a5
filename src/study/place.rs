//! The places of a scenario that hold a number, found from its model's fields.

use serde_json::Value;

use super::{knob::is_in_entry, knobs};
use crate::{
    input::{Error, ErrorKind, Field, Number, Presence, Result, Shape, Unit, nearest, pointer},
    present::{LoadControl, Place},
    report::format::rounded,
    scenario::{Scenario, fields_of, json},
};

/// Longer lists are measured data, which nobody varies entry by entry. A pointer still reaches them.
const LISTED_ENTRIES: usize = 8;

/// The load of a model that sets it through another key.
const LOAD: Field = Field::new("load", "Load", &Shape::POSITIVE, "1").unit(Unit::Share).optional();

/// The places that match `pattern`, or without one all that are worth offering.
pub fn places(scenario: &Scenario, pattern: Option<&[&str]>) -> Vec<Place> {
    let model = scenario.description;
    let mut fields = if pattern.is_some() { fields_of(model) } else { model.fields.to_vec() };
    if let LoadControl::Through { key, .. } = model.conventions.load
        && !scenario.filled()[key].is_null()
    {
        fields.push(LOAD);
    }
    let path = Vec::new();
    let labels = Vec::new();
    let root = Place {
        path,
        labels,
        entry: None,
        unit: Unit::Plain,
        range: Number::POSITIVE,
        value: None,
    };
    let mut walk = Walk { pattern, found: Vec::new() };
    walk.fields(&root, &fields, scenario.filled());
    walk.found
}

struct Walk<'a> {
    pattern: Option<&'a [&'a str]>,
    found: Vec<Place>,
}

impl Walk<'_> {
    fn fields(&mut self, place: &Place, fields: &[Field], object: &Value) {
        for field in fields {
            let value = &object[field.key];
            let wanted =
                self.pattern.is_none_or(|keys| keys.get(place.path.len()) == Some(&field.key));
            let is_excluded =
                fields.iter().any(|other| other.excludes(field) && !object[other.key].is_null());
            // Of two ways to give a number that is left out, only the plain one is offered.
            let is_superseded = self.pattern.is_none()
                && value.is_null()
                && fields.iter().any(|other| other.instead_of == field.key);
            if wanted
                && !is_excluded
                && !is_superseded
                && (!value.is_null() || field.presence == Presence::Optional)
            {
                let inner = place.within(field.key.to_owned(), field.label, field.unit);
                self.value(inner, field.shape, value);
            }
        }
    }

    fn value(&mut self, place: Place, shape: &Shape, value: &Value) {
        let depth = place.path.len();
        match (shape.resolve(value), value) {
            (&Shape::Number(range), _) if self.pattern.is_none_or(|keys| keys.len() == depth) => {
                self.found.push(Place { range, value: value.as_f64(), ..place });
            }
            (Shape::List { of, .. }, Value::Array(items)) => {
                let key = self.pattern.and_then(|keys| keys.get(depth).copied());
                let named = key.and_then(|key| pointer::position(items, key));
                for (index, item) in items.iter().enumerate() {
                    let wanted = match self.pattern {
                        Some(_) => key == Some(pointer::EVERY) || named == Some(index),
                        None => depth == 1 || items.len() <= LISTED_ENTRIES,
                    };
                    if wanted {
                        let mut inner = place.within(index.to_string(), "", Unit::Inherited);
                        if depth == 1 && !is_in_entry(&inner) {
                            inner.entry = Some(pointer::key_of(items, index)).filter(|key| {
                                item["name"] == key.as_str() && *key != inner.path[1]
                            });
                        }
                        self.value(inner, of, item);
                    }
                }
            }
            (_, Value::Object(_)) => self.fields(&place, shape.fields(value), value),
            _ => {}
        }
    }
}

/// The places that one pointer stands for.
pub fn matches(scenario: &Scenario, pointer: &str) -> Vec<Place> {
    let keys = if pointer.starts_with('/') { pointer::keys(pointer) } else { Vec::new() };
    let keys: Vec<&str> = keys.iter().map(String::as_str).collect();
    let mut found = places(scenario, Some(&keys));
    // Giving a policy a key that it lacks would make it another policy, such as a sliced FIFO.
    if found.iter().any(|place| place.value.is_some()) {
        found.retain(|place| place.value.is_some() || place.policy().is_none());
    }
    found
}

/// The names of the policies that the number at `pointer` bears on. That is all, unless it is within some.
pub fn policies_with(scenario: &Scenario, pointer: &str) -> Vec<String> {
    let mut within: Vec<usize> =
        matches(scenario, pointer).iter().filter_map(Place::policy).collect();
    within.dedup();
    match within.is_empty() {
        true => scenario.policies.clone(),
        false => within.into_iter().map(|policy| scenario.policies[policy].clone()).collect(),
    }
}

/// The places that the pointers stand for. There is at least one.
pub fn resolve(scenario: &Scenario, pointers: &[String]) -> Result<Vec<Place>> {
    let mut all = Vec::new();
    for pointer in pointers {
        let found = matches(scenario, pointer);
        if found.is_empty() {
            return Err(not_a_number(scenario, pointer));
        }
        all.extend(found);
    }
    if all.is_empty() { Err(not_a_number(scenario, "")) } else { Ok(all) }
}

fn not_a_number(scenario: &Scenario, pointer: &str) -> Error {
    let target = match pointer::get(scenario.filled(), &pointer.replace('*', "0"))
        .filter(|_| pointer.starts_with('/'))
    {
        Some(Value::String(_)) => "text, not to a number",
        Some(Value::Array(_)) => "a list, not to a number",
        Some(Value::Object(_)) => "an object, not to a number",
        _ => "nothing",
    };
    let choices: Vec<String> = knobs(scenario).into_iter().map(|knob| knob.pointer).collect();
    let hint = nearest(pointer, choices.iter().map(String::as_str)).unwrap_or_default();
    let choices = choices.join(", ");
    Error::at(
        "vary",
        format!(
            "is {pointer:?}, which points to {target}; it must be one of {choices} (the nearest is \"{hint}\")"
        ),
    )
    .of_kind(ErrorKind::Dangling)
}

/// The scenario's document with `x` at each of the `pointers`. The result is not checked.
pub fn apply(scenario: &Scenario, pointers: &[String], x: f64) -> Result<Value> {
    set(scenario, &[(&resolve(scenario, pointers)?, x)])
}

/// The scenario's document with each value at its places. A load goes last, since it depends on the rest.
pub fn set(scenario: &Scenario, settings: &[(&[Place], f64)]) -> Result<Value> {
    let mut document = scenario.as_json().clone();
    let mut load = None;
    for &(places, x) in settings {
        for place in places {
            if place.path == ["load"] {
                load = Some(x);
            } else {
                *slot(&mut document, scenario.filled(), &place.path) = json::number(x);
            }
        }
    }
    if let Some(load) = load {
        set_load(scenario, &mut document, load)?;
    }
    Ok(document)
}

/// Gives a document of this scenario's model a load.
pub fn set_load(scenario: &Scenario, document: &mut Value, load: f64) -> Result<()> {
    match scenario.description.conventions.load {
        LoadControl::Key => document["load"] = json::number(load),
        LoadControl::Through { key, value_at } => {
            document[key] = json::number(rounded(value_at(document, load)?, 15));
        }
        LoadControl::Fixed { .. } => return Err(Error::at("load", "follows from the other keys")),
    }
    Ok(())
}

/// The value at `path`. What the document leaves out on the way there is taken from the defaults.
fn slot<'a>(value: &'a mut Value, filled: &Value, path: &[String]) -> &'a mut Value {
    let [key, rest @ ..] = path else { return value };
    if value.is_null() {
        *value = filled.clone();
    }
    match key.parse::<usize>() {
        Ok(index) => slot(&mut value[index], &filled[index], rest),
        Err(_) => slot(&mut value[key], &filled[key], rest),
    }
}
