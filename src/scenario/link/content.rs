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

pub fn damaged(cause: impl std::fmt::Display) -> Error {
    Error::new(format!("the link is damaged: {cause}"))
}
