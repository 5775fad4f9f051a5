//! A link to its readable form.

use serde_json::Value;

use super::{
    content::{LIST_KEYS, Link, TEXT_KEYS},
    escape::{disguise, escape},
    read,
};
use crate::report::FORMAT_VERSION;

/// Everything before the closing marker.
pub fn entries(link: &Link) -> String {
    let mut entries = Vec::new();
    for (key, value) in children(&link.scenario) {
        match key.as_str() {
            "version" if *value == FORMAT_VERSION => {}
            "v" | "z" | "view" => add_entries(&disguise(&key), value, &mut entries),
            _ => add_entries(&key, value, &mut entries),
        }
    }
    match children(&link.view) {
        _ if link.view.is_null() => {}
        keys if keys.is_empty() => add_entries("view", &link.view, &mut entries),
        keys => {
            for (key, value) in keys {
                add_entries(&format!("view.{key}"), value, &mut entries);
            }
        }
    }
    entries.join("&")
}

/// One entry for `value`, or one for each of its items if it is a list of objects.
fn add_entries(path: &str, value: &Value, entries: &mut Vec<String>) {
    let items = children(value);
    if value.is_array() && !items.is_empty() {
        for (index, item) in items {
            add_entries(&format!("{path}.{index}"), item, entries);
        }
    } else {
        let mut fields = Vec::new();
        add_fields("", path.rsplit('.').next().unwrap_or(path), value, &mut fields);
        entries.push(format!("{path}={}", fields.join(";")));
    }
}

/// The fields `path:value` for a `value` whose own key is `key`. The entry's own has no path.
fn add_fields(path: &str, key: &str, value: &Value, fields: &mut Vec<String>) {
    let field = |text: String| if path.is_empty() { text } else { format!("{path}:{text}") };
    let mut children = children(value);
    if children.is_empty() {
        return fields.push(field(leaf(key, value)));
    }
    // A bare word is read as a kind where more keys follow it, and as an item of a list.
    if value["kind"].is_string() && (children.len() > 1 || read::index(key).is_some()) {
        fields.push(field(scalar(&value["kind"])));
        children.retain(|(key, _)| key != "kind");
    }
    for (key, child) in children {
        let path = if path.is_empty() { key.clone() } else { format!("{path}.{key}") };
        add_fields(&path, &key, child, fields);
    }
}

/// The escaped keys and the values within `value`. A list of plain values has none: it is a leaf.
fn children(value: &Value) -> Vec<(String, &Value)> {
    let key = |key: &str| match escape(key, "/") {
        key if read::index(&key).is_some() => disguise(&key),
        key => key,
    };
    match value {
        Value::Object(entries) => entries.iter().map(|(name, value)| (key(name), value)).collect(),
        Value::Array(items) if items.iter().any(|item| item.is_object() || item.is_array()) => {
            items.iter().enumerate().map(|(index, item)| (index.to_string(), item)).collect()
        }
        _ => Vec::new(),
    }
}

fn leaf(key: &str, value: &Value) -> String {
    match value {
        Value::String(text) if TEXT_KEYS.contains(&key) => escape(text, "./,:"),
        Value::Array(items) if items.len() == 1 && !LIST_KEYS.contains(&key) => {
            scalar(&items[0]) + ","
        }
        Value::Array(items) if !items.is_empty() => {
            items.iter().map(scalar).collect::<Vec<_>>().join(",")
        }
        _ => scalar(value),
    }
}

fn scalar(value: &Value) -> String {
    match value {
        Value::String(text) => match escape(text, "./") {
            token if read::scalar(&token).is_string() => token,
            token => disguise(&token),
        },
        Value::Array(_) => "none".to_owned(),
        Value::Object(_) => "default".to_owned(),
        _ => value.to_string().replace('+', ""),
    }
}
