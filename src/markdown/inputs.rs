//! A scenario's inputs in the words of the form, as plain text.

use serde_json::Value;

use crate::{
    input::{Field, Presence, Shape, Unit, pointer},
    report::Units,
    scenario::{Scenario, fields_of, graph::locate},
};

/// The keys that change no figure, or that the report shows elsewhere.
const NOT_INPUTS: [&str; 8] =
    ["$schema", "version", "model", "title", "caveat", "targets", "quantiles", "thresholds"];
/// Of a longer list of numbers, such as measured times, only these first ones are shown.
const MOST_NUMBERS: usize = 12;
const DIGITS: usize = 8;

/// A label and a value for each input, and for each entry of a list such as the services.
pub fn lines(scenario: &Scenario, is_simulated: bool) -> Vec<Vec<String>> {
    let document = scenario.filled();
    let fields = fields_of(scenario.description);
    let writer = Writer { document, fields: &fields, units: scenario.units() };
    let is_input = |field: &&Field| {
        !NOT_INPUTS.contains(&field.key) && (is_simulated || field.key != "simulation")
    };
    let mut lines = Vec::new();
    for field in fields.iter().filter(is_input).filter(|field| tells(field, document)) {
        let value = &document[field.key];
        let unit = field.unit.within(Unit::Plain);
        match (field.shape, value.as_array()) {
            (Shape::List { of, .. }, Some(entries)) if entries.iter().all(Value::is_object) => {
                for (number, entry) in (1..).zip(entries) {
                    let name = entry["name"].as_str().map_or(number.to_string(), str::to_owned);
                    let mut unnamed = entry.clone();
                    unnamed["name"] = Value::Null;
                    lines.push(vec![
                        format!("{} › {name}", field.label),
                        writer.value(of, &unnamed, unit),
                    ]);
                }
            }
            _ => lines.push(vec![field.label.to_owned(), writer.value(field.shape, value, unit)]),
        }
    }
    lines
}

/// Whether a field of this `object` is worth its words. A factor of 1 or no errors are not, but a usual
/// balancer or queue is an assumption.
fn tells(field: &Field, object: &Value) -> bool {
    let value = &object[field.key];
    let is_neutral = field.presence == Presence::Defaulted
        && matches!(field.unit, Unit::Share | Unit::Plain)
        && value.is_number()
        && value.as_f64() == field.example_value().as_f64();
    !value.is_null() && !is_neutral
}

struct Writer<'a> {
    document: &'a Value,
    fields: &'a [Field],
    units: Units,
}

impl Writer<'_> {
    fn value(&self, shape: &Shape, value: &Value, unit: Unit) -> String {
        match (shape.resolve(value), value) {
            (Shape::Choice(choices), Value::String(key)) => {
                let choice = choices.iter().find(|(own, _)| own == key);
                choice.map_or(key.as_str(), |(_, label)| label).to_owned()
            }
            (_, Value::String(text)) => text.clone(),
            (_, Value::Bool(flag)) => if *flag { "yes" } else { "no" }.to_owned(),
            (_, Value::Number(_)) => self.number(value, unit),
            (Shape::List { of, .. }, Value::Array(items)) => self.list(of, items, unit),
            (Shape::Changes, Value::Object(changes)) => {
                let changes = changes.iter().map(|(place, value)| self.change(place, value));
                changes.collect::<Vec<_>>().join("; ")
            }
            (Shape::Object(_) | Shape::Tagged(_), Value::Object(_)) => {
                self.object(shape, value, unit)
            }
            _ => value.to_string(),
        }
    }

    fn number(&self, value: &Value, unit: Unit) -> String {
        // The label says what is counted, and a seed needs all its digits.
        let unit = if matches!(unit, Unit::Count(_)) { Unit::Plain } else { unit };
        match value.as_f64().filter(|_| unit != Unit::Plain || !value.is_u64()) {
            Some(x) => self.units.display_unit(x, unit).show(x, DIGITS, true),
            None => value.to_string(),
        }
    }

    fn list(&self, of: &Shape, items: &[Value], unit: Unit) -> String {
        let most = if items.iter().all(Value::is_number) { MOST_NUMBERS } else { items.len() };
        let shown: Vec<String> =
            items.iter().take(most).map(|item| self.within(of, item, unit)).collect();
        match items.len() - shown.len() {
            _ if items.is_empty() => "none".to_owned(),
            0 => shown.join(", "),
            more => format!("{} and {more} more", shown.join(", ")),
        }
    }

    fn object(&self, shape: &Shape, object: &Value, unit: Unit) -> String {
        let entry = |field: &Field| {
            let value = self.within(field.shape, &object[field.key], field.unit.within(unit));
            format!("{}: {value}", field.label)
        };
        let fields = shape.fields(object).iter().filter(|field| tells(field, object));
        let entries = fields.map(entry).collect::<Vec<_>>().join("; ");
        let has_choice = matches!(shape.resolve(object), Shape::Tagged([_, _, ..]));
        // A label's brackets only tell what the form will ask for.
        let kind = shape.kind(object).and_then(|kind| kind.label.split(" (").next());
        match kind {
            Some(kind) if entries.is_empty() && has_choice => kind.to_owned(),
            Some(kind) if has_choice => format!("{kind} ({entries})"),
            _ if entries.is_empty() => "no changes".to_owned(),
            _ => entries,
        }
    }

    /// A value inside another, where its own entries need brackets.
    fn within(&self, shape: &Shape, value: &Value, unit: Unit) -> String {
        let words = self.value(shape, value, unit);
        if matches!(shape.resolve(value), Shape::Object(_)) { format!("({words})") } else { words }
    }

    /// One change of a variant: "Services › api › Replicas → 10".
    fn change(&self, place: &str, value: &Value) -> String {
        let keys = pointer::keys(place);
        let found = |depth: usize| locate(self.fields, self.document, &keys[..depth]);
        let label = |depth: usize| {
            let field = found(depth + 1).and_then(|found| found.field);
            field.map_or(keys[depth].as_str(), |field| field.label)
        };
        let labels: Vec<&str> = (0..keys.len()).map(label).collect();
        let new = match found(keys.len()) {
            _ if value.is_null() => "none".to_owned(),
            Some(found) => self.within(found.shape, value, found.unit),
            None => value.to_string(),
        };
        format!("{} → {new}", labels.join(" › "))
    }
}
