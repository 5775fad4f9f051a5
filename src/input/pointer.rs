//! JSON Pointers (RFC 6901) that may give a list's entry by its `name`, or every entry by `*`.

use serde_json::{Map, Value};

use super::{limits::NESTING, nearest};

/// The key that stands for every entry of a list.
pub const EVERY: &str = "*";
/// The key that stands for the place after a list's last entry.
const END: &str = "-";

/// The keys of a pointer, unescaped.
pub fn keys(pointer: &str) -> Vec<String> {
    pointer.split('/').skip(1).map(|key| key.replace("~1", "/").replace("~0", "~")).collect()
}

/// The pointer with these keys.
pub fn join<K: AsRef<str>>(keys: impl IntoIterator<Item = K>) -> String {
    let escaped = |key: K| format!("/{}", key.as_ref().replace('~', "~0").replace('/', "~1"));
    keys.into_iter().map(escaped).collect()
}

fn is_index(key: &str) -> bool {
    !key.is_empty() && key.bytes().all(|byte| byte.is_ascii_digit())
}

/// The entry of a list that `key` gives. Digits are an index, which may lie past the end.
pub fn position(entries: &[Value], key: &str) -> Option<usize> {
    if is_index(key) {
        return key.parse().ok();
    }
    entries.iter().position(|entry| entry["name"] == key)
}

/// Whether a name can be a key, and means nothing else there.
pub fn is_usable_name(name: &str) -> bool {
    !is_index(name) && !["", EVERY, END].contains(&name)
}

/// The key to write for an entry of a list: its name if that leads back to it, else its index.
pub fn key_of(entries: &[Value], index: usize) -> String {
    let name = entries.get(index).and_then(|entry| entry["name"].as_str());
    let leads_back = |name: &&str| is_usable_name(name) && position(entries, name) == Some(index);
    name.filter(leads_back).map_or_else(|| index.to_string(), str::to_owned)
}

/// The value at a pointer that has no `*`.
pub fn get<'a>(root: &'a Value, pointer: &str) -> Option<&'a Value> {
    keys(pointer).iter().try_fold(root, |value, key| match value {
        Value::Array(entries) => entries.get(position(entries, key)?),
        _ => value.get(key),
    })
}

/// The same pointer with indices in the place of names, if it leads to a value.
pub fn by_index(root: &Value, pointer: &str) -> Option<String> {
    let mut keys = keys(pointer);
    let mut value = root;
    for key in &mut keys {
        value = match value {
            Value::Array(entries) => {
                let index = position(entries, key)?;
                *key = index.to_string();
                entries.get(index)?
            }
            _ => value.get(&*key)?,
        };
    }
    Some(join(keys))
}

/// Puts `value` at `pointer`, making the objects on the way. One past a list's end appends, and a null
/// removes. The error is a clause that says where the pointer goes astray.
pub fn apply(root: &mut Value, pointer: &str, value: &Value) -> Result<(), String> {
    if !pointer.starts_with('/') {
        return Err("a JSON Pointer starts with /".to_owned());
    }
    let keys = keys(pointer);
    if keys.len() > NESTING {
        return Err(format!("a pointer may have at most {NESTING} keys"));
    }
    apply_from(root, &keys, 0, value)
}

fn apply_from(
    place: &mut Value,
    keys: &[String],
    depth: usize,
    value: &Value,
) -> Result<(), String> {
    let Some(key) = keys.get(depth) else {
        place.clone_from(value);
        return Ok(());
    };
    let is_last = depth + 1 == keys.len();
    let removing = is_last && value.is_null();
    let so_far = || join(&keys[..depth]);
    match place {
        Value::Array(entries) if key == EVERY && removing => entries.clear(),
        Value::Array(entries) if key == EVERY => {
            entries.iter_mut().try_for_each(|entry| apply_from(entry, keys, depth + 1, value))?;
        }
        Value::Array(entries) => {
            let count = entries.len();
            match position(entries, key).or((key == END).then_some(count)) {
                Some(index) if index < count && removing => _ = entries.remove(index),
                Some(index) if index < count => {
                    apply_from(&mut entries[index], keys, depth + 1, value)?;
                }
                Some(index) if index == count && is_last && !removing => {
                    entries.push(value.clone());
                }
                Some(index) => {
                    return Err(format!("{} has no entry {index}; they count from 0", so_far()));
                }
                None => {
                    let names = entries.iter().filter_map(|entry| entry["name"].as_str());
                    let hint = nearest(key, names).map(|name| format!("; the nearest is {name:?}"));
                    let hint = hint.unwrap_or_default();
                    return Err(format!("{} has no entry named {key:?}{hint}", so_far()));
                }
            }
        }
        Value::Object(entries) if removing => _ = entries.shift_remove(key),
        Value::Object(entries) if value.is_null() && !entries.contains_key(key) => {}
        Value::Object(entries) => {
            apply_from(entries.entry(key).or_insert(Value::Null), keys, depth + 1, value)?;
        }
        Value::Null if value.is_null() => {}
        Value::Null => {
            let is_list = is_index(key) || key == END;
            *place = if is_list { Value::Array(Vec::new()) } else { Map::new().into() };
            apply_from(place, keys, depth, value)?;
        }
        Value::Bool(_) | Value::Number(_) | Value::String(_) => {
            return Err(format!("{} is a plain value, which has no {key:?}", so_far()));
        }
    }
    Ok(())
}

/// As [`apply`], for an editor: the empty pointer is the whole document, a plain value on the way gives
/// way to an object, and a pointer that goes astray changes nothing.
pub fn set(root: &mut Value, pointer: &str, value: Value) {
    let Some((parent, _)) = pointer.rsplit_once('/') else { return *root = value };
    if apply(root, pointer, &value).is_err()
        && !value.is_null()
        && !get(root, parent).is_some_and(Value::is_array)
    {
        set(root, parent, Map::new().into());
        _ = apply(root, pointer, &value);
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
