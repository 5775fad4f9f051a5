//! JSON text to a document.

use std::fmt;

use serde::de::{self, Deserialize, Deserializer, MapAccess, SeqAccess, Visitor};
use serde_json::{Map, Value};

use crate::input::{Error, Result, limits::SCENARIO_BYTES};

/// Parses the text of a scenario. A key that stands twice is refused, since one of its values would
/// silently be lost.
pub fn parse(text: &str) -> Result<Value> {
    if text.len() > SCENARIO_BYTES {
        return Err(too_large());
    }
    let text = text.trim_start_matches('\u{feff}');
    if text.trim().is_empty() {
        return Err(Error::new(
            "the scenario is empty; it must be a JSON object, such as {\"model\": \"overload\", …}",
        ));
    }
    serde_json::from_str(text).map(|Strict(value)| value).map_err(|error| {
        Error::new(if error.is_data() {
            error.to_string()
        } else {
            let line = text.lines().nth(error.line().saturating_sub(1)).unwrap_or_default();
            let rest = line.get(error.column().saturating_sub(1)..).unwrap_or_default();
            let hint = match rest.chars().next() {
                Some('/' | '#') => "; JSON has no comments",
                Some('`') => "; remove the code fence around it",
                Some('\'' | '“' | '”') => "; JSON takes straight double quotes",
                _ => "",
            };
            format!("the scenario is not valid JSON: {error}{hint}")
        })
    })
}

pub fn too_large() -> Error {
    let megabytes = SCENARIO_BYTES / 1_000_000;
    Error::new(format!("the scenario is larger than the limit of {megabytes} MB"))
}

/// `x` as a JSON number that is written `20`, not `20.0`, when it is whole.
pub fn number(x: f64) -> Value {
    if x.fract() == 0.0 && x.abs() < 1e15 { (x as i64).into() } else { x.into() }
}

/// A value in which no object has a key twice.
struct Strict(Value);

impl<'de> Deserialize<'de> for Strict {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> std::result::Result<Self, D::Error> {
        deserializer.deserialize_any(StrictVisitor).map(Self)
    }
}

struct StrictVisitor;

impl<'de> Visitor<'de> for StrictVisitor {
    type Value = Value;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("a JSON value")
    }

    fn visit_unit<E>(self) -> std::result::Result<Value, E> {
        Ok(Value::Null)
    }

    fn visit_bool<E>(self, value: bool) -> std::result::Result<Value, E> {
        Ok(value.into())
    }

    fn visit_i64<E>(self, value: i64) -> std::result::Result<Value, E> {
        Ok(value.into())
    }

    fn visit_u64<E>(self, value: u64) -> std::result::Result<Value, E> {
        Ok(value.into())
    }

    fn visit_f64<E>(self, value: f64) -> std::result::Result<Value, E> {
        Ok(value.into())
    }

    fn visit_str<E>(self, value: &str) -> std::result::Result<Value, E> {
        Ok(value.into())
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut list: A) -> std::result::Result<Value, A::Error> {
        let mut items = Vec::new();
        while let Some(Strict(item)) = list.next_element()? {
            items.push(item);
        }
        Ok(items.into())
    }

    fn visit_map<A: MapAccess<'de>>(self, mut object: A) -> std::result::Result<Value, A::Error> {
        let mut entries = Map::new();
        while let Some(key) = object.next_key::<String>()? {
            if entries.contains_key(&key) {
                let key: String = key.chars().take(60).collect();
                return Err(de::Error::custom(format!("the key {key:?} is given twice")));
            }
            entries.insert(key, object.next_value::<Strict>()?.0);
        }
        Ok(entries.into())
    }
}
