//! The names of policies and classes: which ones may be given, and what an edit made of them.

use serde_json::Value;

use super::marks::{position_of, unmarked};
use crate::{
    input::{ALL, Node, check, limits::NAME_CHARACTERS, pointer::EVERY, policy_names},
    scenario::{
        description_of,
        graph::{Editor, entries},
    },
};

/// Why `name` cannot be given to a class or a node, in words that follow "Name".
pub fn refuse_reserved(name: &str) -> Result<(), String> {
    match name {
        ALL => Err(format!("cannot be \"{ALL}\", which stands for the whole system")),
        EVERY => Err(format!("cannot be \"{EVERY}\", which stands for every one")),
        _ if name.trim().is_empty() => Err("cannot be empty".to_owned()),
        _ if name.chars().count() > NAME_CHARACTERS => Err("is too long".to_owned()),
        _ => Ok(()),
    }
}

pub fn refuse_taken(name: &str, taken: &[String], noun: &str) -> Result<(), String> {
    match taken.iter().any(|other| other == name) {
        true => Err(format!("is already that of another {noun}")),
        false => Ok(()),
    }
}

/// `name`, with a number after it if it is taken.
pub fn unused_name(name: &str, taken: &[String]) -> String {
    let numbered = (2..).map(|number| format!("{name} {number}"));
    let mut candidates = [name.to_owned()].into_iter().chain(numbered);
    candidates.find(|candidate| !taken.contains(candidate)).unwrap_or_default()
}

/// The `name` of each entry of a list, or else its `kind`.
pub fn given_names(list: &Value) -> Vec<String> {
    let name = |entry: &Value| {
        entry["name"].as_str().or(entry["kind"].as_str()).unwrap_or_default().to_owned()
    };
    entries(list).iter().map(name).collect()
}

/// What rows call the policies of a scenario that need not be valid.
pub fn policies_of(scenario: &Value) -> Vec<String> {
    let fields = description_of(scenario).map_or(&[][..], |model| model.fields);
    let Some(field) = fields.iter().find(|field| field.key == "policies") else {
        return Vec::new();
    };
    let policies = match &scenario["policies"] {
        Value::Null => field.example_value(),
        given => unmarked(given),
    };
    let names = check(&policies, field.shape).and_then(|filled| policy_names(&Node::root(&filled)));
    names.unwrap_or_else(|_| given_names(&policies))
}

/// The names that an edit changed. Each old one has its new one, or none if its entry is gone.
#[derive(Clone, Default)]
pub struct Renamed(Vec<(String, Option<String>)>);

impl Renamed {
    /// From a marked list and its names, before and after the edit.
    fn between(old: &Value, old_names: Vec<String>, new: &Value, new_names: &[String]) -> Self {
        let fate = |(entry, name): (&Value, String)| {
            let now = position_of(entry, entries(new)).and_then(|index| new_names.get(index));
            // An entry that was put in the place of one of the same name continues it.
            let now = now.or(new_names.iter().find(|other| **other == name));
            (now != Some(&name)).then(|| (name, now.cloned()))
        };
        Self(entries(old).iter().zip(old_names).filter_map(fate).collect())
    }

    pub fn policies(old: &Value, new: &Value) -> Self {
        Self::between(&old["policies"], policies_of(old), &new["policies"], &policies_of(new))
    }

    /// The entries of the list with this key.
    pub fn entries(old: &Value, new: &Value, key: &str) -> Self {
        Self::between(&old[key], given_names(&old[key]), &new[key], &given_names(&new[key]))
    }

    /// In a graph, the classes of the rows are its nodes.
    pub fn classes(old: &Value, new: &Value) -> Self {
        Self::entries(old, new, Editor::of(old).map_or("classes", |editor| editor.graph.nodes))
    }

    /// What `name` has become; `None` if its entry is gone.
    pub fn follow<'a>(&'a self, name: &'a str) -> Option<&'a str> {
        self.0.iter().find(|(old, _)| old == name).map_or(Some(name), |(_, new)| new.as_deref())
    }

    /// Each name that has changed, with its new one.
    pub fn pairs(&self) -> impl Iterator<Item = (&str, &str)> {
        self.0.iter().filter_map(|(old, new)| Some((old.as_str(), new.as_deref()?)))
    }

    /// Rewrites a value that is a name. It stays as it is if its entry is gone.
    pub fn rewrite(&self, name: &mut Value) {
        if let Some(new) = name.as_str().and_then(|old| self.follow(old)) {
            *name = new.into();
        }
    }
}
