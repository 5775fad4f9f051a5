//! Rewrites a variant's changes after an edit of the design that they are made to.
//!
//! The changes are played on the old design and on the new one side by side, so each pointer is read in
//! the state that the changes before it have left.

use serde_json::Value;

use super::{
    design::Designer,
    difference::{Changes, appending_key},
    graph::{each_reference, remove_mentions},
    marks::{Step, unmarked},
    names::Renamed,
};
use crate::{
    input::pointer::{self, EVERY},
    scenario::graph::{entries, fields_at, locate},
};

pub struct Rebased {
    pub changes: Changes,
    /// How many changes were to entries that are gone.
    pub lost: usize,
}

/// `old` and `new` are the designs before and after the edit.
pub fn rebase(designer: Designer, old: &Value, new: &Value, changes: &Changes) -> Rebased {
    let mut replay = Replay {
        designer,
        renamed: Renamed::entries(old, new, designer.editor.graph.nodes),
        old: old.clone(),
        new: new.clone(),
        changes: Changes::new(),
        lost: 0,
        must_derive: false,
    };
    changes.iter().for_each(|(place, value)| replay.change(place, value));
    replay.displace_rivals();
    replay.keep_a_system(new);
    let editor = designer.editor;
    let present = editor.names(&replay.new);
    for name in editor.names(old).into_iter().chain(editor.names(new)) {
        if !present.contains(&name) {
            let before = replay.new.clone();
            remove_mentions(editor, &mut replay.new, &name);
            replay.must_derive |= replay.new != before;
        }
    }
    let changes = match replay.must_derive {
        true => designer.derive(new, &replay.new, &replay.changes),
        false => replay.changes,
    };
    Rebased { changes, lost: replay.lost }
}

struct Replay<'a> {
    designer: Designer<'a>,
    renamed: Renamed,
    /// The two designs, with the changes so far.
    old: Value,
    new: Value,
    /// The rewritten changes so far.
    changes: Changes,
    lost: usize,
    /// Whether `changes` no longer make `new`, so that others must be found.
    must_derive: bool,
}

impl Replay<'_> {
    fn step(&self) -> Step<'_> {
        Step { old: &self.old, new: &self.new, named: Some(self.designer.editor.graph.nodes) }
    }

    fn change(&mut self, place: &str, value: &Value) {
        let keys = pointer::keys(place);
        self.designer.prepare(&mut self.old, &keys);
        self.designer.prepare(&mut self.new, &keys);
        if keys.iter().any(|key| key == EVERY) && !self.suits_every_entry(&keys, value) {
            let each = expand(&self.old, &keys).into_iter().rev();
            return each.for_each(|keys| self.change(&pointer::join(keys), value));
        }
        let value = self.designer.marked_for(&self.old, &keys, value);
        let is_appended = self.appends(&keys) && !value.is_null();
        let followed = self.step().follow(&keys);
        let misfit = followed.as_ref().and_then(|followed| self.misfit(&keys, followed));
        if pointer::apply(&mut self.old, place, &value).is_err() {
            // It went astray before the edit too, and its error says how.
            self.changes.insert(place.to_owned(), unmarked(&value));
            return;
        }
        match (followed, misfit) {
            (None, _) | (_, Some(_)) if value.is_null() => {}
            (None, _) => self.lost += 1,
            // The variant keeps the whole object that it had changed a part of.
            (Some(followed), Some(depth)) => {
                let whole = pointer::get(&self.old, &pointer::join(&keys[..depth]));
                self.put(&followed[..depth], whole.cloned().unwrap_or_default());
            }
            (Some(mut followed), None) if is_appended => {
                followed.pop();
                let list = pointer::join(&followed);
                let present = pointer::get(&self.new, &list).map_or(&[][..], entries);
                followed.push(appending_key(&self.changes, &list, present, present.len()));
                self.put(&followed, value);
            }
            (Some(followed), None) => self.put(&followed, value),
        }
    }

    /// Whether `keys` lead to the place after the last entry of a list of the old design.
    fn appends(&self, keys: &[String]) -> bool {
        let found = locate(self.designer.editor.fields, &self.old, keys);
        keys.last().is_some_and(|key| key != EVERY)
            && found.is_some_and(|found| found.field.is_none() && found.value.is_none())
    }

    /// How many of the keys lead to an object that the edit has removed, or has given a kind that has no
    /// place for the rest.
    fn misfit(&self, keys: &[String], followed: &[String]) -> Option<usize> {
        (1..keys.len()).find(|&depth| {
            let at = |design, keys: &[String]| {
                pointer::get(design, &pointer::join(&keys[..depth])).unwrap_or(&Value::Null)
            };
            let old = at(&self.old, keys);
            let new = at(&self.new, followed);
            let fields = || fields_at(self.designer.editor.fields, &self.new, &followed[..depth]);
            let has_place = || fields().iter().any(|field| field.key == keys[depth]);
            // A key that was left to its default has the default's kind.
            let has_other_kind = new.is_object() && old["kind"] != new["kind"];
            (old.is_object() && !new.is_object()) || (has_other_kind && !has_place())
        })
    }

    /// Whether a change with a `*` can be made to every entry of the new design, as it was to the old.
    fn suits_every_entry(&self, keys: &[String], value: &Value) -> bool {
        let Some(followed) = self.step().follow(keys) else { return true };
        let fields = self.designer.editor.fields;
        let places = expand(&self.new, &followed);
        let parent =
            |keys: &[String]| pointer::by_index(&self.new, &pointer::join(&keys[..keys.len() - 1]));
        let reached: Vec<_> = places.iter().map(|place| parent(place)).collect();
        let still_reaches = |keys: Vec<String>| {
            let now = self.step().follow(&keys);
            now.is_none_or(|now| {
                self.misfit(&keys, &now).is_none() && reached.contains(&parent(&now))
            })
        };
        let has_place = |design: &Value, place: &[String]| {
            let [parent @ .., key] = place else { return false };
            match pointer::get(design, &pointer::join(parent)) {
                Some(Value::Array(_)) => true,
                _ => fields_at(fields, design, parent).iter().any(|field| field.key == key),
            }
        };
        let had_places = expand(&self.old, keys).iter().all(|place| has_place(&self.old, place));
        let has_places = places.iter().all(|place| has_place(&self.new, place));
        let applies = |design: &Value, keys: &[String]| {
            pointer::apply(&mut design.clone(), &pointer::join(keys), value).is_ok()
        };
        !applies(&self.old, keys)
            || (applies(&self.new, &followed)
                && (has_places || !had_places || value.is_null())
                && expand(&self.old, keys).into_iter().all(still_reaches))
    }

    /// Makes a change to the new design.
    fn put(&mut self, keys: &[String], mut value: Value) {
        self.rename_within(keys, &mut value);
        let place = pointer::join(keys);
        if pointer::apply(&mut self.new, &place, &value).is_err() {
            self.lost += 1;
        } else if self.changes.insert(place, unmarked(&value)).is_some() {
            self.must_derive = true;
        }
    }

    fn rename_within(&self, keys: &[String], value: &mut Value) {
        let editor = self.designer.editor;
        if let Some(found) = locate(editor.fields, &self.new, keys) {
            each_reference(value, found.shape, &mut |name| self.renamed.rewrite(name));
        }
        let nodes = match (keys, value) {
            ([list], Value::Array(nodes)) if list == editor.graph.nodes => &mut nodes[..],
            ([list, _], node) if list == editor.graph.nodes => std::slice::from_mut(node),
            _ => &mut [],
        };
        let names = nodes.iter_mut().filter_map(|node| node.get_mut("name"));
        names.for_each(|name| self.renamed.rewrite(name));
    }

    /// The variant and the edit may each have removed what the other left. A system needs a node, and an
    /// edge from its root.
    fn keep_a_system(&mut self, base: &Value) {
        let graph = self.designer.editor.graph;
        let is_emptied = |key: &str| self.new[key].as_array().is_some_and(Vec::is_empty);
        if is_emptied(graph.nodes) {
            self.new = base.clone();
            self.lost += 1;
            self.must_derive = true;
        } else if is_emptied(graph.edges) {
            self.put(&[graph.edges.to_owned()], self.old[graph.edges].clone());
            self.must_derive = true;
        }
    }

    /// Where the variant sets a key and the design now has one in its place, the variant's wins.
    fn displace_rivals(&mut self) {
        let given = self.changes.iter().filter(|(_, value)| !value.is_null());
        let given = given.flat_map(|(place, _)| expand(&self.new, &pointer::keys(place)));
        for mut keys in given.collect::<Vec<_>>() {
            let Some(key) = keys.pop() else { continue };
            let fields = fields_at(self.designer.editor.fields, &self.new, &keys);
            let Some(own) = fields.iter().find(|field| field.key == key) else { continue };
            let Some(rival) = fields.iter().find(|field| field.excludes(own)) else { continue };
            keys.push(rival.key.to_owned());
            if pointer::get(&self.new, &pointer::join(&keys)).is_some_and(|it| !it.is_null()) {
                self.put(&keys, Value::Null);
            }
        }
    }
}

/// The keys for each entry that a `*` among them stands for.
fn expand(design: &Value, keys: &[String]) -> Vec<Vec<String>> {
    let Some(depth) = keys.iter().position(|key| key == EVERY) else { return vec![keys.to_vec()] };
    let list = pointer::get(design, &pointer::join(&keys[..depth])).map_or(&[][..], entries);
    let for_entry = |index: usize| {
        let mut keys = keys.to_vec();
        keys[depth] = index.to_string();
        expand(design, &keys)
    };
    (0..list.len()).flat_map(for_entry).collect()
}
