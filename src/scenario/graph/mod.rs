//! Edits of a document that holds a graph. Each takes along what refers to the part that it changes:
//! edges, attachments and the changes of variants. The document need not be valid.

mod changes;
mod words;

pub use changes::{difference, locate};
use serde_json::{Map, Value, json};

use super::description_of;
use crate::{
    input::{ALL, Field, Shape, limits::NAME_CHARACTERS, pointer},
    present::Graph,
};

/// The graph of a model's documents.
#[derive(Clone, Copy)]
pub struct Editor {
    pub graph: &'static Graph,
    pub fields: &'static [Field],
}

fn entries(list: &Value) -> &[Value] {
    list.as_array().map_or(&[], Vec::as_slice)
}

impl Editor {
    /// `None` unless the document names a model that has a graph.
    pub fn of(document: &Value) -> Option<Self> {
        let model = description_of(document).ok()?;
        Some(Self { graph: model.conventions.graph?, fields: model.fields })
    }

    pub fn names(self, document: &Value) -> Vec<String> {
        let name = |node: &Value| node["name"].as_str().unwrap_or_default().to_owned();
        entries(&document[self.graph.nodes]).iter().map(name).collect()
    }

    /// The pointer of a node's edges, or of the root's.
    pub fn edges_of(self, node: Option<usize>) -> String {
        let Graph { nodes, edges, .. } = self.graph;
        node.map_or_else(|| self.graph.root(), |node| format!("/{nodes}/{node}/{edges}"))
    }

    /// The names that a node's edges lead to, or the root's.
    pub fn targets(self, document: &Value, node: Option<usize>) -> Vec<String> {
        let target = |edge: &Value| edge[self.graph.target].as_str().unwrap_or_default().to_owned();
        let edges = pointer::get(document, &self.edges_of(node));
        edges.map_or(&[][..], entries).iter().map(target).collect()
    }

    /// The names that a new edge from this node can lead to without closing a circle.
    pub fn possible_targets(self, document: &Value, node: Option<usize>) -> Vec<String> {
        let mut names = self.names(document);
        let targets: Vec<_> =
            (0..names.len()).map(|from| self.targets(document, Some(from))).collect();
        let mut above: Vec<String> =
            node.and_then(|node| names.get(node)).cloned().into_iter().collect();
        let mut next = 0;
        while let Some(name) = above.get(next).cloned() {
            for (source, _) in names.iter().zip(&targets).filter(|(_, own)| own.contains(&name)) {
                if !above.contains(source) {
                    above.push(source.clone());
                }
            }
            next += 1;
        }
        names.retain(|name| !above.contains(name));
        names
    }

    /// Writes out the edge that a root without any stands for.
    pub fn fill_in_root(self, document: &mut Value) {
        if let Some(first) = self.names(document).first()
            && document[self.graph.edges].is_null()
        {
            document[self.graph.edges] = json!([{self.graph.target: first}]);
        }
    }

    /// Adds an edge from a node, or from the root, and gives its pointer.
    pub fn connect(self, document: &mut Value, from: Option<usize>, to: &str) -> String {
        if from.is_none() {
            self.fill_in_root(document);
        }
        let place = format!("{}/{}", self.edges_of(from), self.targets(document, from).len());
        pointer::set(document, &place, json!({self.graph.target: to}));
        place
    }

    /// Gives a node another name. The error says what is wrong with that, to follow the word "Name".
    pub fn rename(self, document: &mut Value, node: usize, new: &str) -> Result<(), String> {
        let (names, noun) = (self.names(document), self.graph.node_noun);
        let Some(old) = names.get(node).filter(|old| *old != new) else { return Ok(()) };
        match new {
            ALL => return Err(format!("cannot be \"{ALL}\", which stands for the whole system")),
            _ if new.trim().is_empty() => return Err("cannot be empty".to_owned()),
            _ if new.chars().count() > NAME_CHARACTERS => return Err("is too long".to_owned()),
            _ if names.iter().any(|name| name == new) => {
                return Err(format!("is already that of another {noun}"));
            }
            _ => {}
        }
        let key = if pointer::is_usable_name(new) { new.to_owned() } else { node.to_string() };
        let rename = &mut |name: &mut Value| {
            if name == old {
                *name = new.into();
            }
        };
        self.rewrite_changes(document, |base, mut keys, value| {
            if let Some(found) = locate(self.fields, base, &keys) {
                each_reference(value, found.shape, rename);
            }
            if self.is_in_node(base, &keys, node) {
                keys[1].clone_from(&key);
                if keys.len() == 2 && value["name"] == *old {
                    value["name"] = new.into();
                }
            }
            Some(keys)
        });
        each_reference(document, &Shape::Object(self.fields), rename);
        document[self.graph.nodes][node]["name"] = new.into();
        Ok(())
    }

    fn is_in_node(self, document: &Value, keys: &[String], node: usize) -> bool {
        let nodes = entries(&document[self.graph.nodes]);
        matches!(keys, [list, key, ..] if list == self.graph.nodes && pointer::position(nodes, key) == Some(node))
    }

    /// Removes a node with the edges that lead to it, its attachments, and the changes that mention it.
    pub fn remove_node(self, document: &mut Value, node: usize) {
        let names = self.names(document);
        let Some(name) = names.get(node) else { return };
        let mentions = |value: &Value, shape: &Shape| {
            let mut found = false;
            each_reference(&mut value.clone(), shape, &mut |other| found |= other == name);
            found
        };
        let edges = (0..names.len()).map(Some).chain([None]).map(|from| self.edges_of(from));
        for list in edges.chain(self.graph.attachments.iter().map(|(key, _)| pointer::join([key])))
        {
            let found = locate(self.fields, document, &pointer::keys(&list));
            let Some(Shape::List { of, .. }) = found.map(|found| found.shape) else { continue };
            let own = pointer::get(document, &list).cloned().unwrap_or_default();
            for (index, _) in
                entries(&own).iter().enumerate().rev().filter(|(_, entry)| mentions(entry, of))
            {
                self.remove_entry(document, &list, index);
            }
        }
        self.rewrite_changes(document, |base, keys, value| {
            let found = locate(self.fields, base, &keys);
            (!found.is_some_and(|found| mentions(value, found.shape))).then_some(keys)
        });
        self.remove_entry(document, &pointer::join([self.graph.nodes]), node);
    }

    /// Removes an entry of the list at a pointer with no names, and the list too if it is then empty.
    /// Variants lose their changes to it, and keep those to later entries.
    pub fn remove_entry(self, document: &mut Value, list: &str, index: usize) {
        let depth = pointer::keys(list).len();
        self.rewrite_changes(document, |base, mut keys, _| {
            let place = pointer::by_index(base, &pointer::join(keys.iter().take(depth)));
            let own = pointer::get(base, list).map_or(&[][..], entries);
            let key = keys.get_mut(depth).filter(|_| place.as_deref() == Some(list));
            match key.and_then(|key| Some((pointer::position(own, key)?, key))) {
                Some((position, _)) if position == index => return None,
                Some((position, key)) if position > index && *key == position.to_string() => {
                    *key = (position - 1).to_string();
                }
                _ => {}
            }
            Some(keys)
        });
        pointer::set(document, &format!("{list}/{index}"), Value::Null);
        if pointer::get(document, list).is_some_and(|rest| entries(rest).is_empty()) {
            pointer::set(document, list, Value::Null);
        }
    }

    /// Gives each change of each variant new keys, or none to drop it. `rewrite` also gets the document.
    fn rewrite_changes(
        self,
        document: &mut Value,
        mut rewrite: impl FnMut(&Value, Vec<String>, &mut Value) -> Option<Vec<String>>,
    ) {
        let (base, key) = (document.clone(), self.variant().1);
        let variants = document.get_mut("policies").and_then(Value::as_array_mut);
        for changes in
            variants.into_iter().flatten().filter_map(|one| one.get_mut(key)?.as_object_mut())
        {
            let rewritten = std::mem::take(changes).into_iter().filter_map(|(place, mut value)| {
                Some((pointer::join(rewrite(&base, pointer::keys(&place), &mut value)?), value))
            });
            *changes = rewritten.collect();
        }
    }

    /// The kind of policy that is a variant, and the key of its changes.
    pub fn variant(self) -> (&'static str, &'static str) {
        let kinds = match self.fields.iter().find(|field| field.key == "policies").map(|f| f.shape)
        {
            Some(Shape::List { of: Shape::Tagged(kinds), .. }) => *kinds,
            _ => &[],
        };
        let mut keys =
            kinds.iter().flat_map(|kind| kind.fields.iter().map(|field| (kind.key, field)));
        keys.find(|(_, field)| matches!(field.shape, Shape::Changes))
            .map_or(("", ""), |(kind, field)| (kind, field.key))
    }

    /// What turns the design of `base` into that of `draft`.
    pub fn changes(self, base: &Value, draft: &Value) -> Map<String, Value> {
        let design = self.fields.iter().filter(|field| field.key != "policies");
        let [base, draft] = [base, draft].map(|document| {
            let mut document = document.clone();
            self.fill_in_root(&mut document);
            let given = design.clone().filter(|field| !document[field.key].is_null());
            given.map(|field| (field.key, document[field.key].clone())).collect::<Value>()
        });
        difference(&base, &draft)
    }

    /// `draft` with the design and the variants of `base` again.
    pub fn restored(self, base: &Value, draft: &Value) -> Value {
        let mut document = draft.clone();
        for field in self.fields {
            pointer::set(&mut document, &pointer::join([field.key]), base[field.key].clone());
        }
        document
    }

    /// As [`Self::restored`], with one more variant, which has the design of `draft`.
    pub fn with_variant(self, base: &Value, draft: &Value, name: &str) -> Value {
        let (mut document, (kind, key)) = (self.restored(base, draft), self.variant());
        if let Some(usual) = self.fields.iter().find(|field| field.key == "policies")
            && document["policies"].is_null()
        {
            document["policies"] = usual.example_value();
        }
        let variant = json!({"kind": kind, "name": name, key: self.changes(base, draft)});
        pointer::set(&mut document, "/policies/-", variant);
        document
    }
}

/// Visits each name of a node within `value`, other than the nodes' own.
fn each_reference(value: &mut Value, shape: &Shape, visit: &mut dyn FnMut(&mut Value)) {
    let (fields, shape) = (shape.fields(value), shape.resolve(value));
    match (shape, value) {
        (Shape::NameIn(_), name) => visit(name),
        (Shape::List { of, .. }, Value::Array(items)) => {
            items.iter_mut().for_each(|item| each_reference(item, of, visit));
        }
        (_, Value::Object(object)) => {
            for field in fields {
                object
                    .get_mut(field.key)
                    .into_iter()
                    .for_each(|own| each_reference(own, field.shape, visit));
            }
        }
        _ => {}
    }
}
