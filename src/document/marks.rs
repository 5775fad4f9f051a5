//! Which entry of a list is which, across an edit.
//!
//! Before an edit, each object in a list gets a mark. The mark stays with it when it is renamed or its
//! place changes, so a pointer into the old scenario can be led to the same entry of the new one. The
//! marks are taken off when the edit is over.

use std::cell::Cell;

use serde_json::Value;

use crate::{input::pointer, scenario::graph::entries};

/// The key of a mark, which no field has.
pub const MARK: &str = "\0";
/// The mark of the edge that a root without any stands for.
pub const IMPLIED_EDGE: u64 = 0;

/// Hands out marks.
#[derive(Default)]
pub struct Marker {
    last: Cell<u64>,
}

impl Marker {
    /// Marks the entries within `value` that have no mark yet.
    pub fn mark(&self, value: &mut Value) {
        match value {
            Value::Array(items) => items.iter_mut().for_each(|item| self.mark_entry(item)),
            Value::Object(object) => object.values_mut().for_each(|inner| self.mark(inner)),
            _ => {}
        }
    }

    /// As [`Self::mark`], for a value that is itself an entry.
    pub fn mark_entry(&self, entry: &mut Value) {
        if let Some(object) = entry.as_object_mut().filter(|object| !object.contains_key(MARK)) {
            self.last.set(self.last.get() + 1);
            object.insert(MARK.to_owned(), self.last.get().into());
        }
        self.mark(entry);
    }

    pub fn marked(&self, value: &Value) -> Value {
        let mut value = value.clone();
        self.mark(&mut value);
        value
    }
}

pub fn unmarked(value: &Value) -> Value {
    match value {
        Value::Array(items) => items.iter().map(unmarked).collect(),
        Value::Object(object) => {
            let own = object.iter().filter(|(key, _)| *key != MARK);
            own.map(|(key, inner)| (key.clone(), unmarked(inner))).collect()
        }
        _ => value.clone(),
    }
}

/// The place in `list` of the entry that has the mark of `entry`.
pub fn position_of(entry: &Value, list: &[Value]) -> Option<usize> {
    let mark = entry.get(MARK)?;
    list.iter().position(|other| other.get(MARK) == Some(mark))
}

/// Gives a value that takes the place of `old` the marks of the entries that it seems to continue.
pub fn inherit(old: &Value, new: &mut Value) {
    match (old, new) {
        (Value::Object(old), Value::Object(new)) => {
            for (key, inner) in new.iter_mut() {
                old.get(key).into_iter().for_each(|before| inherit(before, inner));
            }
            new.extend(old.get(MARK).map(|mark| (MARK.to_owned(), mark.clone())));
        }
        (Value::Array(old), Value::Array(new)) if old.iter().any(Value::is_object) => {
            inherit_entries(old, new);
        }
        _ => {}
    }
}

/// Pairs entries by name, then by all but their names, and then nameless ones by their places.
fn inherit_entries(old: &[Value], new: &mut [Value]) {
    let nameless = |entry: &Value| {
        let mut entry = unmarked(entry);
        pointer::set(&mut entry, "/name", Value::Null);
        entry
    };
    let mut heirs: Vec<Option<usize>> = vec![None; old.len()];
    let mut pair = |is_same: &dyn Fn(usize, usize) -> bool| {
        for before in 0..old.len() {
            if heirs[before].is_none() {
                let is_heir =
                    |after: &usize| is_same(before, *after) && !heirs.contains(&Some(*after));
                heirs[before] = (0..new.len()).find(is_heir);
            }
        }
    };
    pair(&|before, after| {
        old[before]["name"].is_string() && old[before]["name"] == new[after]["name"]
    });
    let old_content: Vec<Value> = old.iter().map(nameless).collect();
    let new_content: Vec<Value> = new.iter().map(nameless).collect();
    pair(&|before, after| old_content[before] == new_content[after]);
    pair(&|before, after| {
        before == after
            && old.len() == new.len()
            && old[before]["name"].is_null()
            && new[after]["name"].is_null()
    });
    for (before, heir) in old.iter().zip(heirs) {
        heir.into_iter().for_each(|after| inherit(before, &mut new[after]));
    }
}

/// A marked scenario, or design, before and after an edit.
#[derive(Clone, Copy)]
pub struct Step<'a> {
    pub old: &'a Value,
    pub new: &'a Value,
    /// The key of the list whose entries go by their names wherever they can.
    pub named: Option<&'a str>,
}

impl Step<'_> {
    /// The keys that now lead where `keys` led, unless an entry on the way is gone.
    pub fn follow(self, keys: &[String]) -> Option<Vec<String>> {
        let mut followed = keys.to_vec();
        let mut old = self.old;
        let mut new = self.new;
        for (depth, key) in keys.iter().enumerate() {
            let Value::Array(before) = old else {
                old = &old[key];
                new = &new[key];
                continue;
            };
            let found = pointer::position(before, key).filter(|&index| index < before.len());
            // A `*`, or a key that led nowhere, is the same as before.
            let Some(index) = found else { break };
            let after = entries(new);
            let now = match before[index].is_object() {
                true => position_of(&before[index], after)?,
                false => Some(index).filter(|&index| index < after.len())?,
            };
            let is_named =
                *key != index.to_string() || (depth == 1 && self.named == Some(&keys[0]));
            followed[depth] = if is_named { pointer::key_of(after, now) } else { now.to_string() };
            old = &before[index];
            new = &after[now];
        }
        Some(followed)
    }

    pub fn follow_pointer(self, place: &str) -> Option<String> {
        self.follow(&pointer::keys(place)).map(pointer::join)
    }
}
