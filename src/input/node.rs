//! Reads a checked document, and knows where in it each value stands.

use serde_json::Value;

use super::Error;

/// A value that has passed [`check`](super::check), with its path. Its type, range and defaults are
/// settled, so reading it cannot fail; what is left to refuse are values that contradict each other.
#[derive(Clone)]
pub struct Node<'a> {
    value: &'a Value,
    path: String,
}

pub(super) fn key_path(path: &str, key: &str) -> String {
    if path.is_empty() { key.to_owned() } else { format!("{path}.{key}") }
}

impl<'a> Node<'a> {
    pub fn root(value: &'a Value) -> Self {
        Self { value, path: String::new() }
    }

    /// A required or defaulted key.
    pub fn get(&self, key: &str) -> Self {
        Self { value: &self.value[key], path: key_path(&self.path, key) }
    }

    /// An optional key.
    pub fn find(&self, key: &str) -> Option<Self> {
        Some(self.get(key)).filter(|node| !node.value.is_null())
    }

    /// The entries of a list. A lone value counts as a list of one.
    pub fn items(&self) -> Vec<Self> {
        let Some(items) = self.value.as_array() else { return vec![self.clone()] };
        items
            .iter()
            .enumerate()
            .map(|(i, value)| Self { value, path: format!("{}[{i}]", self.path) })
            .collect()
    }

    pub fn number(&self) -> f64 {
        debug_assert!(self.value.is_number(), "{} is not declared as a number", self.path);
        // Adding zero turns −0 into 0.
        self.value.as_f64().unwrap_or_default() + 0.0
    }

    pub fn numbers(&self) -> Vec<f64> {
        self.items().iter().map(Self::number).collect()
    }

    pub fn whole(&self) -> u64 {
        self.number() as u64
    }

    pub fn flag(&self) -> bool {
        self.value.as_bool().unwrap_or_default()
    }

    pub fn text(&self) -> &'a str {
        self.value.as_str().unwrap_or_default()
    }

    /// The `kind` of a tagged object.
    pub fn kind(&self) -> &'a str {
        self.get("kind").text()
    }

    pub fn value(&self) -> &'a Value {
        self.value
    }

    pub fn path(&self) -> &str {
        &self.path
    }

    /// An error about this value. `cause` continues a sentence that starts with its path.
    pub fn error(&self, cause: impl Into<String>) -> Error {
        Error::at(&self.path, cause)
    }

    /// An error about this number: "PATH is VALUE, but `rule`".
    pub fn but(&self, rule: impl std::fmt::Display) -> Error {
        self.error(format!("is {}, but {rule}", super::show_number(self.number())))
    }
}
