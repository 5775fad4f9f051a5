//! A variant's changes in words.

use serde_json::{Map, Value};

use super::{Editor, locate};
use crate::{
    input::{Presence, Shape, Unit, pointer},
    report::Units,
};

impl Editor {
    /// Each of the `changes` to `document`, which apply in order: "db: replicas 8 → 10".
    pub fn describe(
        self,
        document: &Value,
        changes: &Map<String, Value>,
        units: &Units,
    ) -> Vec<String> {
        let mut document = document.clone();
        self.fill_in_root(&mut document);
        let sentence = |(place, value): (&String, &Value)| {
            let sentence = self.sentence(&document, place, value, units);
            // A change that goes astray is still listed, so that it can be dropped.
            _ = pointer::apply(&mut document, place, value);
            sentence
        };
        changes.iter().map(sentence).collect()
    }

    fn sentence(self, document: &Value, place: &str, value: &Value, units: &Units) -> String {
        let keys = pointer::keys(place);
        let mut subject = String::new();
        let mut labels = Vec::new();
        for depth in 1..=keys.len() {
            let key = &keys[depth - 1];
            let found = locate(self.fields, document, &keys[..depth]);
            let is_last = depth == keys.len();
            match found.as_ref().map(|found| (found.field, found.value)) {
                None => labels.push(key.clone()),
                // The one value of a constant needs no word of its own.
                Some((Some(_), _)) if key == "value" => {}
                Some((Some(field), _)) => labels.push(field.label.to_lowercase()),
                Some((None, entry)) => {
                    let list = &keys[depth - 2];
                    let label = labels.pop().unwrap_or_default();
                    let entry = entry.or(Some(value).filter(|_| is_last));
                    match self.entry(list, key, entry, &subject) {
                        Some(words) => subject = words,
                        None => labels.push(format!("{label} {}", ordinal(key))),
                    }
                }
            }
        }
        let label = labels.join(" ");
        let opening =
            if subject.is_empty() { label.clone() } else { format!("{subject}: {label}") };
        let Some(found) = locate(self.fields, document, &keys) else {
            return format!("{opening} {}", words(value, &Shape::Changes, Unit::Plain, units));
        };
        let usual = found.field.filter(|field| field.presence == Presence::Defaulted);
        let usual = usual.map(|field| field.example_value());
        let show = |value: &Value| words(value, found.shape, found.unit, units);
        let new = Some(value).filter(|value| !value.is_null()).or(usual.as_ref());
        match (found.value.or(usual.as_ref()), new) {
            (_, None) if label.is_empty() => format!("without {subject}"),
            (None, Some(new)) if label.is_empty() => match show(&self.without_target(new)) {
                details if details.is_empty() => format!("add {subject}"),
                details => format!("add {subject} ({details})"),
            },
            (_, Some(new)) if label.is_empty() => format!("{subject}: {}", show(new)),
            (_, None) => format!("{opening} removed"),
            (Some(old), Some(new)) if !old.is_array() && !place.contains(pointer::EVERY) => {
                format!("{opening} {} → {}", show(old), show(new))
            }
            (_, Some(new)) => format!("{opening} {}", show(new)),
        }
    }

    /// An entry without its target, which its own name has already given.
    fn without_target(self, entry: &Value) -> Value {
        let mut entry = entry.clone();
        pointer::set(&mut entry, &pointer::join([self.graph.target]), Value::Null);
        entry
    }

    /// What an entry of one of the graph's lists is called. `owner` is the node that has the list, if any.
    fn entry(self, list: &str, key: &str, entry: Option<&Value>, owner: &str) -> Option<String> {
        let graph = self.graph;
        let is_every = key == pointer::EVERY;
        let text = |key: &str| entry.and_then(|entry| entry[key].as_str());
        if list == graph.nodes {
            let every = format!("every {}", graph.node_noun);
            return Some(if is_every { every } else { text("name").unwrap_or(key).to_owned() });
        }
        if list == graph.edges {
            let noun = graph.edge_noun;
            let owner = if owner.is_empty() { graph.root_noun } else { owner };
            return Some(match text(graph.target) {
                _ if is_every => format!("every {noun} of {owner}"),
                Some(target) => format!("{owner}’s {noun} to {target}"),
                None => format!("{owner}’s {noun} {}", ordinal(key)),
            });
        }
        let (_, noun) = graph.attachments.iter().find(|(own, _)| *own == list)?;
        Some(if is_every { format!("every {noun}") } else { format!("{noun} {}", ordinal(key)) })
    }
}

/// An index as people count.
fn ordinal(key: &str) -> String {
    key.parse::<usize>()
        .map_or_else(|_| key.to_owned(), |index| index.saturating_add(1).to_string())
}

fn words(value: &Value, shape: &Shape, unit: Unit, units: &Units) -> String {
    match (shape.resolve(value), value) {
        (_, Value::Null) => "none".to_owned(),
        (_, Value::Bool(flag)) => if *flag { "on" } else { "off" }.to_owned(),
        (_, Value::Number(number)) => {
            // A label has already said what is counted.
            let unit = if let Unit::Count(_) = unit { Unit::Plain } else { unit };
            units.setting(number.as_f64().unwrap_or_default(), unit)
        }
        (Shape::Choice(choices), Value::String(key)) => choices
            .iter()
            .find(|choice| choice.0 == key)
            .map_or(key.clone(), |choice| choice.1.to_lowercase()),
        (_, Value::String(text)) => text.clone(),
        (Shape::List { of, .. }, Value::Array(items)) if items.len() <= 8 => {
            let items: Vec<String> =
                items.iter().map(|item| words(item, of, unit, units)).collect();
            items.join("; ")
        }
        (_, Value::Array(items)) => format!("{} entries", items.len()),
        (_, Value::Object(object)) => {
            let given = shape.fields(value).iter().filter(|field| field.key != "name");
            let parts = given.filter_map(|field| {
                let own =
                    words(object.get(field.key)?, field.shape, field.unit.within(unit), units);
                Some(format!("{} {own}", field.label.to_lowercase()))
            });
            let kind = shape.kind(value).map(|kind| kind.label.to_lowercase());
            kind.into_iter().chain(parts).collect::<Vec<_>>().join(", ")
        }
    }
}
