//! The field that a pointer leads to.

use serde_json::Value;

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
        // Only the list or object that may take a number's place has keys.
        let shape = if let Shape::Either(_, other) = outer.shape { other } else { outer.shape };
        let field = match shape {
            Shape::List { of, .. } => {
                let entries = outer.value.and_then(Value::as_array);
                let value =
                    entries.and_then(|entries| entries.get(pointer::position(entries, key)?));
                return Some(Located { shape: of, value, field: None, ..outer });
            }
            Shape::Object(fields) => fields.iter().find(is_wanted),
            // An earlier change may have set another kind.
            Shape::Tagged(kinds) => {
                let own = outer.value.and_then(|value| shape.kind(value));
                own.into_iter().chain(*kinds).flat_map(|kind| kind.fields).find(is_wanted)
            }
            _ => None,
        };
        Some(enter(field?, outer.value, outer.unit))
    })
}

/// The fields of the object that some `keys` lead to. With no keys, that is the document itself.
pub fn fields_at<'a>(fields: &'a [Field], document: &Value, keys: &[String]) -> &'a [Field] {
    if keys.is_empty() {
        return fields;
    }
    let found = locate(fields, document, keys);
    found.and_then(|found| Some(found.shape.fields(found.value?))).unwrap_or_default()
}
