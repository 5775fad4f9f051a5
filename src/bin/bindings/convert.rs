//! Between JavaScript's values and the library's.

use serde::{Serialize, Serializer, de::DeserializeOwned};
use serde_json::{Value, json};
use sojourn::Error;
use wasm_bindgen::JsValue;

/// What a binding returns, or throws.
pub type Answer<T = JsValue> = Result<T, Refusal>;

/// Bad input. It is thrown as `{message, path}`, which the package turns into its own class of error.
pub struct Refusal {
    message: String,
    path: String,
}

impl Refusal {
    fn new(message: impl ToString) -> Self {
        Self { message: message.to_string(), path: String::new() }
    }

    /// `cause` continues a sentence that starts with the `path`.
    pub fn at(path: &str, cause: &str) -> Self {
        Self { message: format!("{path} {cause}").trim_start().to_owned(), path: path.to_owned() }
    }
}

impl From<Error> for Refusal {
    fn from(error: Error) -> Self {
        Self { message: error.to_string(), path: error.path().to_owned() }
    }
}

impl From<Refusal> for JsValue {
    fn from(Refusal { message, path }: Refusal) -> Self {
        to_js(&json!({"message": message, "path": path})).unwrap_or_else(|_| message.into())
    }
}

pub fn to_json(value: JsValue) -> Answer<Value> {
    serde_wasm_bindgen::from_value(value)
        .map_err(|error| Refusal::new(format!("the argument is not plain data: {error}")))
}

pub fn options<T: DeserializeOwned>(value: JsValue) -> Answer<T> {
    let document = to_json(value)?;
    if !document.is_object() {
        return Err(Refusal::new("the second argument must be an object"));
    }
    serde_path_to_error::deserialize(document).map_err(|error| {
        let path = error.path().to_string();
        let cause = error.inner().to_string();
        // The path of a missing key ends at its object, and that of the outermost is a full stop.
        match cause.strip_prefix("missing field `").and_then(|rest| rest.strip_suffix('`')) {
            Some(key) => Refusal::at(format!("{path}.{key}").trim_start_matches('.'), "is missing"),
            None => {
                let cause = cause.replace("f64", "a number").replace("u32", "a whole number");
                Refusal::at(&path, &format!("cannot be read: {cause}"))
            }
        }
    })
}

pub fn to_js(value: &impl Serialize) -> Answer {
    let serializer = serde_wasm_bindgen::Serializer::json_compatible();
    Lossless(&json!(value)).serialize(&serializer).map_err(Refusal::new)
}

/// JSON in which a whole number that no double holds, such as a long seed, becomes a `BigInt`.
struct Lossless<'a>(&'a Value);

impl Serialize for Lossless<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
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
