//! An edit of one part of the scenario, made to its design or to the variant that is shown.

use serde_json::Value;

use super::{
    Document, Outcome,
    aside::SetAside,
    design::Designer,
    difference::END,
    graph,
    marks::{Marker, inherit},
    names::{Renamed, given_names, refuse_reserved, refuse_taken, unused_name},
    rebase::rebase,
    titles::drop_example_title,
};
use crate::{
    input::{Field, pointer},
    report::format::list,
    scenario::{
        description_of, fields_of,
        graph::{Editor, entries},
    },
};

pub enum Change {
    Set { keys: Vec<String>, value: Value },
    AddNode { from: Option<usize>, node: Value },
    Connect { from: Option<usize>, to: String },
}

/// Makes a change to one marked scenario or design.
struct Changer<'a> {
    fields: Vec<Field>,
    editor: Option<Editor>,
    /// The names of nodes that only other designs have.
    names_elsewhere: Vec<String>,
    set_aside: &'a mut SetAside,
}

impl Document {
    pub(super) fn change(&mut self, change: Change) -> Result<Outcome, String> {
        let marker = Marker::default();
        let designer =
            Editor::of(&self.scenario).map(|editor| Designer { editor, marker: &marker });
        let old = marker.marked(&self.scenario);
        let Some(designer) = designer else { return self.change_base(None, &old, change) };
        let Some(variant) = self.shown_variant() else {
            return self.change_base(Some(designer), &old, change);
        };
        let shown = designer.variant(&old, variant);
        let Change::Set { keys, value } = change else {
            return self.change_variant(designer, &old, variant, shown, change);
        };
        let nodes = designer.editor.graph.nodes;
        // A name is no change of the design, so a node has the same one in every variant.
        let renamed_in_base = match &keys[..] {
            [list, key, name] if list == nodes && name == "name" => {
                let name = pointer::get(&shown, &pointer::join([list, key, name]));
                entries(&old[nodes]).iter().position(|node| Some(&node["name"]) == name)
            }
            _ => None,
        };
        if let Some(node) = renamed_in_base {
            let keys = vec![nodes.to_owned(), node.to_string(), "name".to_owned()];
            self.change_base(Some(designer), &old, Change::Set { keys, value })
        } else if designer
            .editor
            .design_fields()
            .any(|field| keys.first().is_some_and(|key| key == field.key))
        {
            self.change_variant(designer, &old, variant, shown, Change::Set { keys, value })
        } else {
            self.change_base(Some(designer), &old, Change::Set { keys, value })
        }
    }

    fn changer(&mut self, names_elsewhere: Vec<String>) -> Changer<'_> {
        Changer {
            fields: description_of(&self.scenario).map(fields_of).unwrap_or_default(),
            editor: Editor::of(&self.scenario),
            names_elsewhere,
            set_aside: &mut self.set_aside,
        }
    }

    fn change_base(
        &mut self,
        designer: Option<Designer>,
        old: &Value,
        change: Change,
    ) -> Result<Outcome, String> {
        let mut new = old.clone();
        let moves_nothing = change.only_retypes_a_number(old);
        let names = designer.filter(|_| change.gives_name()).map(|it| names_in_variants(it, old));
        let mut outcome = self.changer(names.unwrap_or_default()).make(&mut new, change)?;
        if let Some(designer) = designer {
            designer.marker.mark(&mut new);
            if !moves_nothing {
                outcome.notices.extend(rebase_variants(designer, old, &mut new));
            }
            drop_example_title(designer.editor, old, &mut new);
        }
        let step = self.step(old, &new);
        self.set_aside.follow(step);
        outcome.notices.extend(self.adopt(step, Renamed::classes(old, &new)));
        Ok(outcome)
    }

    /// `shown` is the variant's design.
    fn change_variant(
        &mut self,
        designer: Designer,
        old: &Value,
        variant: usize,
        shown: Value,
        change: Change,
    ) -> Result<Outcome, String> {
        let editor = designer.editor;
        let mut changed = shown.clone();
        let mut removed = editor.names(old);
        removed.retain(|name| !editor.names(&shown).contains(name));
        let mut outcome = self.changer(removed).make(&mut changed, change)?;
        designer.marker.mark(&mut changed);
        self.set_aside.follow(self.step(&shown, &changed));

        let mut new = old.clone();
        let changes =
            designer.derive(&designer.base(old), &changed, &designer.changes(old, variant));
        designer.set_changes(&mut new, variant, changes);
        outcome.notices.extend(self.adopt(self.step(old, &new), Renamed::default()));
        Ok(outcome)
    }
}

impl Change {
    fn only_retypes_a_number(&self, scenario: &Value) -> bool {
        let Self::Set { keys, value } = self else { return false };
        value.is_number()
            && pointer::get(scenario, &pointer::join(keys)).is_some_and(Value::is_number)
    }

    fn gives_name(&self) -> bool {
        match self {
            Self::Set { keys, .. } => keys.last().is_some_and(|key| key == "name"),
            Self::AddNode { .. } => true,
            Self::Connect { .. } => false,
        }
    }
}

impl Changer<'_> {
    fn make(&mut self, target: &mut Value, change: Change) -> Result<Outcome, String> {
        let Some(editor) = self.editor else {
            if let Change::Set { keys, value } = change {
                self.set(target, &keys, value)?;
            }
            return Ok(Outcome::default());
        };
        let before = target.clone();
        graph::fill_in_root(editor, target);
        let mut outcome = Outcome::default();
        match change {
            Change::Set { keys, value } => outcome.notices.extend(self.set(target, &keys, value)?),
            Change::AddNode { from, mut node } => {
                let mut taken = editor.names(target);
                let place = format!("/{}/{}", editor.graph.nodes, taken.len());
                taken.append(&mut self.names_elsewhere);
                let name = unused_name(node["name"].as_str().unwrap_or_default(), &taken);
                pointer::set(&mut node, "/name", name.as_str().into());
                graph::connect(editor, target, from, &name);
                pointer::set(target, &place, node);
                outcome.added = Some(place);
            }
            Change::Connect { from, to } => {
                outcome.added = Some(graph::connect(editor, target, from, &to));
            }
        }
        if before[editor.graph.edges].is_null() {
            graph::leave_out_root(editor, target);
        }
        outcome.notices.extend(graph::newly_cut_off(editor, &before, target));
        Ok(outcome)
    }

    /// It may have a sentence on what else it did.
    fn set(
        &mut self,
        target: &mut Value,
        keys: &[String],
        mut value: Value,
    ) -> Result<Option<String>, String> {
        // An entry may have `-` for its name, but here that always appends.
        if let [list @ .., key] = keys
            && key == END
            && let Some(Value::Array(present)) = pointer::get(target, &pointer::join(list))
        {
            let keys = [list, &[present.len().to_string()]].concat();
            return self.set(target, &keys, value);
        }
        if let [list, key, name] = keys
            && name == "name"
            && let Some(index) = index_in(&target[list], key)
        {
            return self.rename(target, list, index, value).map(|()| None);
        }
        if let [list @ .., key] = keys
            && value.is_null()
            && let Some(index) =
                pointer::get(target, &pointer::join(list)).and_then(|it| index_in(it, key))
        {
            return Ok(self.remove(target, list, index));
        }
        if let Some(old) = pointer::get(target, &pointer::join(keys)) {
            inherit(old, &mut value);
        }
        self.set_aside.set(target, &self.fields, keys, value);
        Ok(None)
    }

    fn rename(
        &self,
        target: &mut Value,
        list: &str,
        index: usize,
        name: Value,
    ) -> Result<(), String> {
        let mut others = given_names(&target[list]);
        others.remove(index);
        let text = name.as_str().unwrap_or_default();
        match self.editor.filter(|editor| editor.graph.nodes == list) {
            Some(editor) => {
                refuse_reserved(text)?;
                refuse_taken(text, &others, editor.graph.node_noun)?;
                let noun = format!("{}, in a variant or in the original", editor.graph.node_noun);
                refuse_taken(text, &self.names_elsewhere, &noun)?;
                graph::rename(editor, target, index, text);
                return Ok(());
            }
            None if list == "classes" => {
                refuse_reserved(text)?;
                refuse_taken(text, &others, "class")?;
            }
            None => refuse_taken(
                text,
                &others,
                if self.editor.is_some() { "variant" } else { "policy" },
            )?,
        }
        pointer::set(target, &format!("{}/{index}/name", pointer::join([list])), name);
        Ok(())
    }

    fn remove(&self, target: &mut Value, list: &[String], index: usize) -> Option<String> {
        match self.editor {
            Some(editor) if list == [editor.graph.nodes] => {
                return graph::remove_node(editor, target, index);
            }
            Some(_) => graph::remove_entry(target, &pointer::join(list), index),
            None => pointer::set(target, &format!("{}/{index}", pointer::join(list)), Value::Null),
        }
        None
    }
}

fn index_in(list: &Value, key: &str) -> Option<usize> {
    pointer::position(entries(list), key).filter(|&index| index < entries(list).len())
}

/// The names of the nodes that only variants have.
fn names_in_variants(designer: Designer, scenario: &Value) -> Vec<String> {
    let editor = designer.editor;
    let in_base = editor.names(scenario);
    let variants = 0..entries(&scenario["policies"]).len();
    let names = variants.flat_map(|variant| editor.names(&designer.variant(scenario, variant)));
    names.filter(|name| !in_base.contains(name)).collect()
}

/// Rewrites the variants of `new` for its design. The sentence names those that lost a change.
fn rebase_variants(designer: Designer, old: &Value, new: &mut Value) -> Option<String> {
    let old_design = designer.base(old);
    let new_design = designer.base(new);
    if old_design == new_design {
        return None;
    }
    let mut losers = Vec::new();
    for (variant, name) in given_names(&new["policies"]).into_iter().enumerate() {
        let changes = designer.changes(new, variant);
        if !changes.is_empty() {
            let rebased = rebase(designer, &old_design, &new_design, &changes);
            designer.set_changes(new, variant, rebased.changes);
            losers.extend((rebased.lost > 0).then(|| format!("“{name}”")));
        }
    }
    let subject = match losers.len() {
        0 => return None,
        1 => format!("The variant {} has lost its", losers[0]),
        _ => format!("The variants {} have lost their", list(&losers)),
    };
    Some(format!("{subject} changes to what was removed."))
}
