//! Editing a document by JSON Pointer.

use serde_json::{Map, Value};

/// Sets the value at `pointer`, making the objects on the way; one past a list's end appends. A null
/// removes the value instead.
pub fn set(root: &mut Value, pointer: &str, value: Value) {
    let Some(rest) = pointer.strip_prefix('/') else { return *root = value };
    let (key, rest) = rest.split_at(rest.find('/').unwrap_or(rest.len()));
    let removing = value.is_null() && rest.is_empty();
    match (root, key.parse::<usize>()) {
        (Value::Array(items), Ok(index)) if index >= items.len() => {
            items.extend((!value.is_null()).then_some(value))
        }
        (Value::Array(items), Ok(index)) if removing => _ = items.remove(index),
        (Value::Array(items), Ok(index)) => set(&mut items[index], rest, value),
        (Value::Object(entries), _) if removing => _ = entries.shift_remove(key),
        (Value::Object(entries), _) if !value.is_null() || entries.contains_key(key) => {
            set(entries.entry(key).or_insert(Value::Null), rest, value);
        }
        (other, _) if !value.is_null() => {
            *other = Map::new().into();
            set(other, pointer, value);
        }
        _ => {}
    }
}

/// The pointer for an error's path: `/policies/1/capacity` for `policies[1].capacity`.
pub fn from_path(path: &str) -> String {
    path.split(['.', '[', ']'])
        .filter(|part| !part.is_empty())
        .flat_map(|part| ["/", part])
        .collect()
}

#[cfg(test)]
mod tests {
    use serde_json::{Value, json};

    #[test]
    fn values_are_made_appended_and_removed() {
        let mut document = json!({"list": [1, 2], "gone": 1});
        for (pointer, value) in [
            ("/a/b", json!(3)),
            ("/list/2", json!(4)),
            ("/list/0", Value::Null),
            ("/gone", Value::Null),
            ("/x/y", Value::Null),
        ] {
            super::set(&mut document, pointer, value);
        }
        assert_eq!(document, json!({"list": [2, 4], "a": {"b": 3}}));
    }
}
