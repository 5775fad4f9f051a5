//! What rows call each policy and class.

use serde_json::Value;

use super::{Node, Result, show_number};

/// The class of figures for all jobs together, and for the whole system.
pub const ALL: &str = "all";

/// Each policy's `name`, else its `kind`, with its parameters where a kind would stand twice.
pub fn policy_names(policies: &Node) -> Result<Vec<String>> {
    let policies = policies.items();
    let given = |policy: &Node| {
        policy
            .find("name")
            .map(|name| name.text().to_owned())
            .filter(|name| !name.trim().is_empty())
    };
    let name = |policy: &Node| {
        given(policy).unwrap_or_else(|| {
            let twins = policies
                .iter()
                .filter(|other| other.kind() == policy.kind() && given(other).is_none());
            match parameters(policy.value()) {
                parameters if twins.count() > 1 && !parameters.is_empty() => {
                    format!("{} ({parameters})", policy.kind())
                }
                _ => policy.kind().to_owned(),
            }
        })
    };
    distinct_names(policies.iter().map(name).collect(), &policies)
}

/// The `name` of each entry of `classes`.
pub fn class_names(classes: &Node) -> Result<Vec<String>> {
    let classes = classes.items();
    for name in classes.iter().map(|class| class.get("name")) {
        if name.text() == ALL {
            return Err(name.error("is \"all\", but that name is kept for all jobs together"));
        }
        if name.text().trim().is_empty() {
            return Err(name.error("is empty, but a class needs a name"));
        }
    }
    distinct_names(
        classes.iter().map(|class| class.get("name").text().to_owned()).collect(),
        &classes,
    )
}

/// The `names` of these `entries`, unless two are the same.
pub fn distinct_names(names: Vec<String>, entries: &[Node]) -> Result<Vec<String>> {
    for (later, name) in names.iter().enumerate() {
        if let Some(earlier) = names[..later].iter().position(|other| other == name) {
            let cause = format!(
                "is {name:?}, but so is that of {}; give one of them another name",
                entries[earlier].path()
            );
            return Err(entries[later].get("name").error(cause));
        }
    }
    Ok(names)
}

fn parameters(value: &Value) -> String {
    match value {
        Value::Object(entries) => {
            let own = entries.iter().filter(|(key, _)| !["kind", "name"].contains(&key.as_str()));
            let described = own.map(|(key, value)| match value["kind"].as_str() {
                Some(kind) => format!("{key} {kind} {}", parameters(value)),
                None => format!("{key} {}", parameters(value)),
            });
            described.collect::<Vec<_>>().join(", ")
        }
        Value::Array(items) => items.iter().map(parameters).collect::<Vec<_>>().join("/"),
        Value::String(text) => text.clone(),
        other => other.as_f64().map(show_number).unwrap_or_default(),
    }
}
