//! What a link holds, and what its reader and writer must agree on.

use serde_json::Value;

use crate::input::Error;

/// Keys whose value is text whatever it looks like, so that `title=2024` needs no escape.
pub const TEXT_KEYS: [&str; 3] = ["title", "name", "time_unit"];

/// Keys whose value is a list even when it has one entry, as in `quantiles=0.99`.
pub const LIST_KEYS: [&str; 4] = ["quantiles", "thresholds", "values", "weights"];

/// What a link holds.
#[derive(Clone, Debug, PartialEq)]
pub struct Link {
    pub scenario: Value,
    /// The study and the chosen chart: an object, or null.
    pub view: Value,
}

impl Link {
    /// Parts a scenario file from the `view` that it may have.
    pub fn from_file(mut scenario: Value) -> Self {
        let has_view = scenario.get("view").is_some_and(|view| view.is_object() || view.is_null());
        let entries = scenario.as_object_mut().filter(|_| has_view);
        let view = entries.and_then(|entries| entries.shift_remove("view")).unwrap_or_default();
        Self { scenario, view }
    }

    /// The scenario, with the view as one more key if it holds anything.
    pub fn to_file(&self) -> Value {
        let mut file = self.scenario.clone();
        if let Some(entries) = file.as_object_mut()
            && self.view.as_object().is_some_and(|view| !view.is_empty())
        {
            entries.insert("view".to_owned(), self.view.clone());
        }
        file
    }
}

pub fn damaged(cause: impl std::fmt::Display) -> Error {
    Error::new(format!("the link is damaged: {cause}"))
}
