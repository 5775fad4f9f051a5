//! Between JavaScript's values and the library's.

use serde::{Serialize, Serializer, de::DeserializeOwned};
use serde_json::{Value, json};
use wasm_bindgen::JsValue;

use crate::input::{Error, Result};

/// What a binding returns, or throws.
pub type Answer<T = JsValue> = std::result::Result<T, JsValue>;

/// Bad input is thrown as `{message, path}`, which the package turns into its own class of error.
impl From<Error> for JsValue {
    fn from(error: Error) -> Self {
        to_js(&json!({"message": error.to_string(), "path": error.path()})).unwrap_or_else(|it| it)
    }
}

pub fn to_json(value: JsValue) -> Result<Value> {
    serde_wasm_bindgen::from_value(value)
        .map_err(|error| Error::new(format!("the argument is not plain data: {error}")))
}

pub fn options<T: DeserializeOwned>(value: JsValue) -> Result<T> {
    let document = to_json(value)?;
    if !document.is_object() {
        return Err(Error::new("the second argument must be an object"));
    }
    serde_path_to_error::deserialize(document).map_err(|error| {
        let (path, cause) = (error.path().to_string(), error.inner().to_string());
        // The path of a missing key ends at its object, and that of the outermost is a full stop.
        match cause.strip_prefix("missing field `").and_then(|rest| rest.strip_suffix('`')) {
            Some(key) => Error::at(format!("{path}.{key}").trim_start_matches('.'), "is missing"),
            None => {
                let cause = cause.replace("f64", "a number").replace("u32", "a whole number");
                Error::at(path, format!("cannot be read: {cause}"))
            }
        }
    })
}

pub fn to_js(value: &impl Serialize) -> Answer {
    Ok(Lossless(&json!(value)).serialize(&serde_wasm_bindgen::Serializer::json_compatible())?)
}

/// JSON in which a whole number that no double holds, such as a long seed, becomes a `BigInt`.
struct Lossless<'a>(&'a Value);

impl Serialize for Lossless<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> std::result::Result<S::Ok, S::Error> {
        match self.0 {
            Value::Array(items) => serializer.collect_seq(items.iter().map(Lossless)),
            Value::Object(entries) => {
                serializer.collect_map(entries.iter().map(|(key, value)| (key, Lossless(value))))
            }
            Value::Number(number) => match number.as_u64().map(u128::from) {
                Some(whole) if whole as f64 as u128 != whole => serializer.serialize_u128(whole),
                _ => number.as_f64().serialize(serializer),
            },
            other => other.serialize(serializer),
        }
    }
}
