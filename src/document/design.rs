//! A design is the part of a scenario that variants can change. Here it is always marked.

use serde_json::Value;

use super::{
    difference::{Changes, add_difference},
    graph::fill_in_root,
    marks::{Marker, inherit, unmarked},
};
use crate::{
    input::pointer,
    scenario::graph::{Editor, locate},
};

/// What it takes to work on the designs of one scenario during one edit.
#[derive(Clone, Copy)]
pub struct Designer<'a> {
    pub editor: Editor,
    pub marker: &'a Marker,
}

impl Designer<'_> {
    /// The design as it is written. It has every key in its place, since changes apply in that order.
    pub fn base(self, scenario: &Value) -> Value {
        self.editor.design_fields().map(|field| (field.key, scenario[field.key].clone())).collect()
    }

    /// The changes of the policy at an index.
    pub fn changes(self, scenario: &Value, variant: usize) -> Changes {
        let changes = &scenario["policies"][variant][self.editor.variant().1];
        changes.as_object().cloned().unwrap_or_default()
    }

    pub fn set_changes(self, scenario: &mut Value, variant: usize, changes: Changes) {
        let place = format!("/policies/{variant}/{}", self.editor.variant().1);
        if !changes.is_empty() {
            pointer::set(scenario, &place, changes.into());
        } else if !self.changes(scenario, variant).is_empty() {
            pointer::set(scenario, &place, Value::Null);
        }
    }

    /// The design of the policy at an index.
    pub fn variant(self, scenario: &Value, variant: usize) -> Value {
        self.changed(self.base(scenario), &self.changes(scenario, variant))
    }

    /// A design with some changes. Those that go astray play no part.
    pub fn changed<'c>(
        self,
        mut design: Value,
        changes: impl IntoIterator<Item = (&'c String, &'c Value)>,
    ) -> Value {
        for (place, value) in changes {
            let keys = pointer::keys(place);
            self.prepare(&mut design, &keys);
            let value = self.marked_for(&design, &keys, value);
            _ = pointer::apply(&mut design, place, &value);
        }
        design
    }

    /// As the model does, writes out the root's edge once a change leads into it.
    pub fn prepare(self, design: &mut Value, keys: &[String]) {
        if matches!(keys, [first, _, ..] if first == self.editor.graph.edges) {
            fill_in_root(self.editor, design);
        }
    }

    /// A change's value, with the marks that it is to have in the design.
    pub fn marked_for(self, design: &Value, keys: &[String], value: &Value) -> Value {
        let mut value = unmarked(value);
        let found = locate(self.editor.fields, design, keys);
        if let Some(old) = found.as_ref().and_then(|found| found.value) {
            inherit(old, &mut value);
        }
        match found.is_some_and(|found| found.field.is_none()) {
            true => self.marker.mark_entry(&mut value),
            false => self.marker.mark(&mut value),
        }
        value
    }

    /// The changes that turn the design `base` into `target`. Those of the `former` ones that are to every
    /// entry of a list stay, so that they go on to reach entries which are added later.
    pub fn derive(self, base: &Value, target: &Value, former: &Changes) -> Changes {
        let mut start = base.clone();
        let mut target = target.clone();
        let mut changes = Changes::new();
        for (place, value) in former {
            let keys = pointer::keys(place);
            if !keys.iter().any(|key| key == pointer::EVERY) {
                continue;
            }
            let mut changed = start.clone();
            self.prepare(&mut changed, &keys);
            if pointer::apply(&mut changed, place, &self.marker.marked(value)).is_ok() {
                start = changed;
                changes.insert(place.clone(), unmarked(value));
            }
        }
        fill_in_root(self.editor, &mut start);
        fill_in_root(self.editor, &mut target);
        add_difference(&start, &target, &mut changes);
        changes
    }
}
