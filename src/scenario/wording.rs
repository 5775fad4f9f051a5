//! The words of the form, for a reader who has not seen the JSON.

use serde_json::Value;

use super::{
    envelope::{description_of, fields_of},
    graph::locate,
};
use crate::input::{Error, Field, Vocabulary, pointer};

/// Names each field of a document by its labels: "Policies › Oldest first › Capacity".
pub struct Labels<'a> {
    document: &'a Value,
    fields: Vec<Field>,
}

impl<'a> Labels<'a> {
    /// The document need not be valid.
    pub fn new(document: &'a Value) -> Self {
        Self { document, fields: description_of(document).map(fields_of).unwrap_or_default() }
    }
}

impl Vocabulary for Labels<'_> {
    fn name(&self, path: &str) -> Option<String> {
        labels(&self.fields, self.document, path)
    }
}

/// "Policies › Oldest first › Capacity is 10, but…". A path that no field has stays as it is.
pub fn in_words(document: &Value, error: &Error) -> String {
    error.worded(&Labels::new(document))
}

fn labels(fields: &[Field], document: &Value, path: &str) -> Option<String> {
    let keys = pointer::keys(&pointer::from_path(path));
    let label = |depth: usize| {
        let found = locate(fields, document, &keys[..=depth])?;
        if let Some(field) = found.field {
            return Some(field.label.to_owned());
        }
        let name = found.value.and_then(|entry| {
            let given = entry["name"].as_str().filter(|name| !name.trim().is_empty());
            given.or(found.shape.kind(entry).map(|kind| kind.label))
        });
        name.map(str::to_owned).or(Some((keys[depth].parse::<usize>().ok()? + 1).to_string()))
    };
    let labels: Vec<String> = (0..keys.len()).map(label).collect::<Option<_>>()?;
    Some(labels.join(" › ")).filter(|labels| !labels.is_empty())
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;
    use crate::scenario::Scenario;

    fn refusal(policy: Value) -> String {
        let service = json!({"kind": "exponential", "mean": 1});
        let document = json!({
            "model": "overload", "arrival_rate": 1, "servers": 20, "service": service, "policies": [policy],
        });
        in_words(&document, &Scenario::from_json(document.clone()).unwrap_err())
    }

    #[test]
    fn a_field_goes_by_its_labels_and_an_unknown_key_by_its_path() {
        let small = refusal(json!({"name": "Small", "kind": "fifo-blocking", "capacity": 10}));
        assert!(small.starts_with("Policies › Small › Capacity is 10, but"), "{small}");
        let unknown = refusal(json!({"kind": "fifo", "colour": 1}));
        assert!(unknown.starts_with("policies[0].colour is not a known key"), "{unknown}");
    }
}
