//! The readable form to a link.

use serde_json::{Map, Value};

use super::{
    content::{LIST_KEYS, Link, TEXT_KEYS, damaged},
    escape::unescape,
};
use crate::input::{Error, Result, decimal, limits::NESTING};

/// Reads everything before the closing marker.
pub fn entries(body: &str) -> Result<Link> {
    // Until `finish`, keys are still escaped and a list is an object with numbers for keys.
    let mut root = Map::new();
    for entry in body.split('&').filter(|entry| !entry.is_empty()) {
        let (path, value) = entry
            .split_once('=')
            .ok_or_else(|| damaged(format!("{} is not of the form key=value", quoted(entry))))?;
        if TEXT_KEYS.contains(&last_key(path)) {
            insert(&mut root, path, value)?;
            continue;
        }
        for (position, field) in value.split(';').enumerate() {
            match field.split_once(':') {
                Some((key, token)) => insert(&mut root, &format!("{path}.{key}"), token)?,
                None if position == 0 => insert(&mut root, path, field)?,
                None if field.is_empty() => {}
                None => {
                    let field = quoted(field);
                    let path = quoted(path);
                    return Err(damaged(format!("{field} in {path} is not of the form key:value")));
                }
            }
        }
    }
    let view = root.shift_remove("view").map(finish).unwrap_or_default();
    if !view.is_null() && !view.is_object() {
        return Err(damaged("its view must have keys, as in view.chart=…"));
    }
    Ok(Link { scenario: finish(root.into()), view })
}

fn last_key(path: &str) -> &str {
    path.rsplit('.').next().unwrap_or(path)
}

fn insert(root: &mut Map<String, Value>, path: &str, token: &str) -> Result<()> {
    let twice = || damaged(format!("it gives {} twice", quoted(path)));
    let keys: Vec<&str> = path.split('.').collect();
    if keys.len() > 2 * NESTING {
        return Err(Error::new(format!(
            "the link is nested more than {NESTING} levels deep, which is the limit"
        )));
    }
    let mut object = root;
    for &key in &keys[..keys.len() - 1] {
        let child = object.entry(key).or_insert_with(|| Map::new().into());
        object = as_kind(child).as_object_mut().ok_or_else(twice)?;
    }
    let key = last_key(path);
    let value = leaf(key, token);
    let earlier = match object.get_mut(key) {
        Some(Value::Object(keys)) if value.is_string() => keys.insert("kind".to_owned(), value),
        _ => object.insert(key.to_owned(), value),
    };
    earlier.map_or(Ok(()), |_| Err(twice()))
}

/// Turns a word into an object of that kind.
fn as_kind(value: &mut Value) -> &mut Value {
    if value.is_string() {
        *value = Map::from_iter([("kind".to_owned(), value.take())]).into();
    }
    value
}

fn leaf(key: &str, token: &str) -> Value {
    let is_list = token.contains(',') || LIST_KEYS.contains(&key) && token != "null";
    match token {
        _ if TEXT_KEYS.contains(&key) => unescape(token).into(),
        "" | "none" if is_list => Value::Array(Vec::new()),
        _ if is_list => token.split_terminator(',').map(scalar).collect(),
        _ => scalar(token),
    }
}

pub fn scalar(token: &str) -> Value {
    match token {
        "null" => Value::Null,
        "true" | "false" => (token == "true").into(),
        "none" => Value::Array(Vec::new()),
        "default" => Map::new().into(),
        _ => {
            // People also write .5 and 5., which JSON does not allow.
            let loose = || serde_json::Number::from_f64(decimal(token)?);
            let number = token.parse().ok().or_else(loose);
            number.map_or_else(|| unescape(token).into(), Value::Number)
        }
    }
}

/// The place in a list that `key` names, if it does.
pub fn index(key: &str) -> Option<u32> {
    key.parse().ok().filter(|_| !key.starts_with('+'))
}

/// Unescapes the keys and makes the lists. Their numbers only give the order, so that deleting a
/// policy by hand needs no renumbering.
fn finish(value: Value) -> Value {
    let Value::Object(entries) = value else { return value };
    if entries.is_empty() || entries.keys().any(|key| index(key).is_none()) {
        return entries.into_iter().map(|(key, value)| (unescape(&key), finish(value))).collect();
    }
    let mut items: Vec<_> = entries.into_iter().collect();
    items.sort_by(|(a, _), (b, _)| index(a).cmp(&index(b)).then(a.cmp(b)));
    items.into_iter().map(|(_, mut item)| finish(as_kind(&mut item).take())).collect()
}

fn quoted(text: &str) -> String {
    format!("{:?}", text.chars().take(60).collect::<String>())
}
