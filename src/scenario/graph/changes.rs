//! A variant's changes: where each one goes, and which ones turn one document into another.

use serde_json::{Map, Value};

use crate::input::{Field, Shape, Unit, pointer};

/// What a pointer leads to.
pub struct Located<'a> {
    pub shape: &'static Shape,
    pub unit: Unit,
    /// The value that is there, if any.
    pub value: Option<&'a Value>,
    /// Its field, unless it is an entry of a list.
    pub field: Option<Field>,
}

/// Follows some `keys` through the fields of a document, also where the document leaves them out.
pub fn locate<'a>(fields: &[Field], document: &'a Value, keys: &[String]) -> Option<Located<'a>> {
    let enter = |field: &Field, object: Option<&'a Value>, unit: Unit| Located {
        shape: field.shape,
        unit: field.unit.within(unit),
        value: object.and_then(|object| object.get(field.key)),
        field: Some(*field),
    };
    let (first, rest) = keys.split_first()?;
    let start = enter(fields.iter().find(|field| field.key == first)?, Some(document), Unit::Plain);
    rest.iter().try_fold(start, |outer, key| {
        let is_wanted = |field: &&Field| field.key == key;
        let field = match outer.shape {
            Shape::List { of, .. } => {
                let entries = outer.value.and_then(Value::as_array);
                let value =
                    entries.and_then(|entries| entries.get(pointer::position(entries, key)?));
                return Some(Located { shape: of, value, field: None, ..outer });
            }
            Shape::Object(fields) => fields.iter().find(is_wanted),
            // An earlier change may have set another kind.
            Shape::Tagged(kinds) => kinds.iter().flat_map(|kind| kind.fields).find(is_wanted),
            _ => None,
        };
        Some(enter(field?, outer.value, outer.unit))
    })
}

/// The changes that turn the object `old` into `new`, as few and as small as read well.
pub fn difference(old: &Value, new: &Value) -> Map<String, Value> {
    let mut changes = Map::new();
    compare("", old, new, &mut changes);
    changes
}

fn compare(place: &str, old: &Value, new: &Value, changes: &mut Map<String, Value>) {
    match (old, new) {
        _ if old == new => {}
        (Value::Object(before), Value::Object(after)) if old["kind"] == new["kind"] => {
            for key in before.keys().chain(after.keys().filter(|key| !before.contains_key(*key))) {
                compare(&format!("{place}{}", pointer::join([key])), &old[key], &new[key], changes);
            }
        }
        (Value::Array(before), Value::Array(after)) => match compare_lists(before, after) {
            Some(own) => {
                changes.extend(own.into_iter().map(|(key, value)| (format!("{place}{key}"), value)))
            }
            None => _ = changes.insert(place.to_owned(), new.clone()),
        },
        (Value::Null, Value::Array(after)) if after.first().is_some_and(Value::is_object) => {
            compare(place, &Value::Array(Vec::new()), new, changes);
        }
        _ => _ = changes.insert(place.to_owned(), new.clone()),
    }
}

/// Changes within a list of objects, unless it is simpler to replace the list.
fn compare_lists(old: &[Value], new: &[Value]) -> Option<Map<String, Value>> {
    if !old.iter().chain(new).all(Value::is_object) {
        return None;
    }
    // Entries are paired by name. Those without are paired in order, or, if some are gone, when equal.
    let is_same = |before: &Value, after: &Value| match &before["name"] {
        Value::Null => old.len() <= new.len() || before == after,
        name => *name == after["name"],
    };
    let (mut changes, mut gone, mut kept) = (Map::new(), Vec::new(), 0);
    for (index, before) in old.iter().enumerate() {
        let place = pointer::join([pointer::key_of(old, index)]);
        match new.get(kept).filter(|after| is_same(before, after)) {
            Some(after) => {
                compare(&place, before, after, &mut changes);
                kept += 1;
            }
            None => gone.push((place, Value::Null)),
        }
    }
    changes.extend(gone.into_iter().rev());
    for (index, added) in new.iter().enumerate().skip(kept) {
        // One pointer cannot stand twice among the changes.
        if changes.insert(format!("/{index}"), added.clone()).is_some() {
            return None;
        }
    }
    Some(changes)
}
