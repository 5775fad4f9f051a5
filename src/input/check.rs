//! Checks a document against its shape.

use serde_json::{Map, Value};

use super::{
    Error, ErrorKind, Field, Number, Presence, Result, Shape,
    limits::{NAME_CHARACTERS, NESTING},
    node::key_path,
};

/// Checks `value` against `shape`, and returns it with its defaults filled in. A null stands for a
/// key left out.
pub fn check(value: &Value, shape: &Shape) -> Result<Value> {
    check_at(value, shape, "", 0)
}

/// As [`check`], for a whole document that is an object with these `fields`.
pub fn check_fields(document: &Value, fields: &[Field]) -> Result<Value> {
    check_object(document.as_object().unwrap_or(&Map::new()), fields, None, "", 0)
}

fn check_at(value: &Value, shape: &Shape, path: &str, depth: usize) -> Result<Value> {
    let but = |rule: String| Err(Error::at(path, format!("is {}, but {rule}", describe(value))));
    if depth > NESTING {
        return Err(Error::at(
            path,
            format!("is nested more than {NESTING} levels deep, which is the limit"),
        ));
    }
    match (shape.resolve(value), value) {
        (Shape::Number(range), Value::Number(number)) => {
            match range.broken_rule(number.as_f64().unwrap_or(f64::MAX)) {
                Some(rule) => but(rule),
                None => Ok(value.clone()),
            }
        }
        (Shape::Text(most), Value::String(text)) => match text.chars().count() {
            count if count > *most => {
                Err(Error::at(path, format!("has {count} characters, but the limit is {most}")))
            }
            _ => Ok(value.clone()),
        },
        (Shape::Flag, Value::Bool(_)) | (Shape::Changes, Value::Object(_)) => Ok(value.clone()),
        (Shape::NameIn(_), Value::String(_)) => {
            check_at(value, &Shape::Text(NAME_CHARACTERS), path, depth)
        }
        (Shape::Choice(words), _) => {
            choose(value, words.iter().map(|word| word.0), path).map(|()| value.clone())
        }
        (&Shape::List { of, min, max }, Value::Array(items)) => match items.len() {
            count if count < min => {
                Err(Error::at(path, format!("has {}, but it needs at least {min}", entries(count))))
            }
            count if count > max => {
                Err(Error::at(path, format!("has {}, but the limit is {max}", entries(count))))
            }
            _ => items
                .iter()
                .enumerate()
                .map(|(i, item)| check_at(item, of, &format!("{path}[{i}]"), depth + 1))
                .collect(),
        },
        (Shape::Object(fields), Value::Object(entries)) => {
            check_object(entries, fields, None, path, depth)
        }
        (Shape::Tagged(kinds), Value::Object(entries)) => {
            if value["kind"].is_null() {
                // A misspelt `kind` explains a missing one.
                if let Some(key) = entries.keys().find(|key| {
                    *key != "kind" && strsim::osa_distance(&key.to_lowercase(), "kind") <= 1
                }) {
                    return Err(unknown_key(key, &["kind"], path));
                }
            }
            choose(&value["kind"], kinds.iter().map(|kind| kind.key), &key_path(path, "kind"))?;
            check_object(entries, shape.fields(value), Some(&value["kind"]), path, depth)
        }
        _ => but(format!("it must be {}", expectation(shape))),
    }
}

fn check_object(
    entries: &Map<String, Value>,
    fields: &[Field],
    kind: Option<&Value>,
    path: &str,
    depth: usize,
) -> Result<Value> {
    let known: Vec<&str> =
        fields.iter().map(|field| field.key).chain(kind.map(|_| "kind")).collect();
    if let Some(key) = entries.keys().find(|key| !known.contains(&key.as_str())) {
        return Err(unknown_key(key, &known, path));
    }
    let mut filled: Map<_, _> =
        kind.map(|kind| ("kind".to_owned(), kind.clone())).into_iter().collect();
    for field in fields {
        let is_given = |key: &str| entries.get(key).is_some_and(|value| !value.is_null());
        let substitute = fields.iter().find(|other| other.instead_of == field.key);
        let path = key_path(path, field.key);
        if is_given(field.key) && is_given(field.instead_of) {
            let other = field.instead_of;
            return Err(Error::at(
                path,
                format!(
                    "is given together with {other}, but it takes the place of {other}; remove one of them"
                ),
            ));
        }
        let value = match (entries.get(field.key).filter(|value| !value.is_null()), field.presence)
        {
            (Some(value), _) => check_at(value, field.shape, &path, depth + 1)?,
            (None, Presence::Defaulted) => {
                check_at(&field.example_value(), field.shape, &path, depth + 1)?
            }
            (None, Presence::Optional) => continue,
            (None, Presence::Required) if substitute.is_some_and(|other| is_given(other.key)) => {
                continue;
            }
            (None, Presence::Required) => {
                let or = substitute.map(|other| format!(", unless {} takes its place", other.key));
                let expected = expectation(field.shape);
                let or = or.unwrap_or_default();
                return Err(Error::at(path, format!("is missing; it must be {expected}{or}")));
            }
        };
        filled.insert(field.key.to_owned(), value);
    }
    Ok(filled.into())
}

fn unknown_key(key: &str, known: &[&str], path: &str) -> Error {
    let hint = nearest(key, known.iter().copied()).unwrap_or_default();
    Error::at(
        key_path(path, &shorten(key)),
        format!("is not a known key; the nearest is \"{hint}\""),
    )
    .of_kind(ErrorKind::UnknownKey)
}

fn choose<'a>(
    value: &Value,
    words: impl Iterator<Item = &'a str> + Clone,
    path: &str,
) -> Result<()> {
    if words.clone().any(|word| value == word) {
        return Ok(());
    }
    let list = words.clone().collect::<Vec<_>>().join(", ");
    let hint = value.as_str().and_then(|text| nearest(text, words));
    let hint = hint.map(|word| format!(" (the nearest is \"{word}\")")).unwrap_or_default();
    Err(Error::at(path, format!("is {}, but it must be one of {list}{hint}", describe(value))))
}

/// The candidate that is spelt most like `word`.
pub fn nearest<'a>(word: &str, candidates: impl Iterator<Item = &'a str>) -> Option<&'a str> {
    let word = shorten(word).to_lowercase();
    let likeness = |candidate: &str| {
        let shares_a_part = candidate.contains(&word) || word.contains(candidate);
        let distance = strsim::osa_distance(&word, candidate) as f64
            / word.len().max(candidate.len()).max(1) as f64;
        (if shares_a_part { 0.4 } else { 0.0 }) - distance
    };
    candidates.max_by(|a, b| likeness(a).total_cmp(&likeness(b)))
}

impl Number {
    /// The rule of this range that `x` breaks, as a clause: "it must be at least 1".
    pub fn broken_rule(&self, x: f64) -> Option<String> {
        let because =
            if self.reason.is_empty() { String::new() } else { format!("{}, so ", self.reason) };
        let (min, max) = (show_number(self.min), show_number(self.max));
        Some(if x == 0.0 && self.or_zero {
            return None;
        } else if x < 0.0 && (self.or_zero || self.min == 0.0) {
            format!("{because}it cannot be negative")
        } else if x <= 0.0 && self.min > 0.0 && self.min < 0.01 {
            format!("{because}it must be above 0")
        } else if x < self.min {
            format!("{because}it must be {}at least {min}", if self.or_zero { "0 or " } else { "" })
        } else if x >= self.max && self.below_max {
            format!("it must be below {max}")
        } else if x > self.max {
            format!("the limit is {max}")
        } else if self.whole && x.fract() != 0.0 {
            format!("{because}it must be a whole number")
        } else {
            return None;
        })
    }
}

fn expectation(shape: &Shape) -> String {
    let keys =
        |fields: &[Field]| fields.iter().map(|field| field.key).collect::<Vec<_>>().join(", ");
    match shape {
        Shape::Number(range) => {
            (if range.whole { "a whole number" } else { "a number" }).to_owned()
        }
        Shape::Text(_) => "text".to_owned(),
        Shape::Flag => "true or false".to_owned(),
        Shape::NameIn(list) => format!("the name of one of the {list}"),
        Shape::Changes => "an object that maps JSON Pointers to values".to_owned(),
        Shape::Choice(words) => {
            format!("one of {}", words.iter().map(|word| word.0).collect::<Vec<_>>().join(", "))
        }
        Shape::List { .. } => "a list".to_owned(),
        Shape::Object(fields) => format!("an object with {}", keys(fields)),
        Shape::Tagged(kinds) => {
            format!(
                "an object with a kind: {}",
                kinds.iter().map(|kind| kind.key).collect::<Vec<_>>().join(", ")
            )
        }
        Shape::Either(one, other) => format!("{} or {}", expectation(one), expectation(other)),
    }
}

fn describe(value: &Value) -> String {
    match value {
        Value::Null => "missing".to_owned(),
        Value::Bool(flag) => flag.to_string(),
        Value::Number(number) => show_number(number.as_f64().unwrap_or(f64::MAX)),
        Value::String(text) if text.is_empty() => "empty".to_owned(),
        Value::String(text) => format!("the text \"{}\"", shorten(text)),
        Value::Array(_) => "a list".to_owned(),
        Value::Object(_) => "an object".to_owned(),
    }
}

fn entries(count: usize) -> String {
    format!("{count} {}", if count == 1 { "entry" } else { "entries" })
}

/// The start of a user's text, made safe to print on a terminal.
fn shorten(text: &str) -> String {
    let mut start: String =
        text.chars().take(60).map(|c| if c.is_control() { '\u{fffd}' } else { c }).collect();
    if text.chars().nth(60).is_some() {
        start.push('…');
    }
    start
}

/// The shortest text that reads back as `x`, with an exponent where the zeros would be hard to count.
pub fn show_number(x: f64) -> String {
    if x != 0.0 && !(1e-5..1e9).contains(&x.abs()) && format!("{x:e}").len() < x.to_string().len() {
        format!("{x:e}")
    } else {
        x.to_string()
    }
}
