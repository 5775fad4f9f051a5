//! The variant that is shown, and so edited. A trial is such a variant that has not been kept yet.

use serde_json::{Value, json};

use super::{
    Document, Outcome,
    change::Change,
    design::Designer,
    marks::{Marker, unmarked},
    names::{Renamed, policies_of, unused_name},
    rebase::rebase,
    titles::{PLAIN_NAME, own_name},
};
use crate::{
    input::pointer,
    scenario::graph::{Editor, entries},
};

/// The key of the view that names the variant.
pub const VARIANT: &str = "variant";
/// The key of the view that says whether it is on trial.
const TRIAL: &str = "trial";

impl Document {
    /// The index among the policies of the variant that is shown.
    pub fn shown_variant(&self) -> Option<usize> {
        let name = self.view[VARIANT].as_str()?;
        Editor::of(&self.scenario)?;
        let index = policies_of(&self.scenario).iter().position(|own| own == name)?;
        self.scenario["policies"][index].is_object().then_some(index)
    }

    pub fn is_on_trial(&self) -> bool {
        self.view[TRIAL] == true && self.shown_variant().is_some()
    }

    /// What the variant that is shown would be called after its changes.
    pub fn suggested_name(&self) -> String {
        let own = self.shown_variant().and_then(|variant| own_name(&self.scenario, variant));
        own.unwrap_or_else(|| PLAIN_NAME.to_owned())
    }

    /// The scenario as the form shows it: with the design of the variant that is shown, and with the edge
    /// that a root without any stands for.
    pub fn shown(&self) -> Value {
        let mut shown = self.scenario.clone();
        let Some(editor) = Editor::of(&shown) else { return shown };
        if let Some(variant) = self.shown_variant() {
            let marker = Marker::default();
            let design = Designer { editor, marker: &marker }.variant(&shown, variant);
            for field in editor.design_fields() {
                pointer::set(&mut shown, &pointer::join([field.key]), unmarked(&design[field.key]));
            }
        }
        editor.fill_in_root(&mut shown);
        shown
    }

    pub(super) fn show_variant(&mut self, name: Option<String>) {
        pointer::set(&mut self.view, &pointer::join([VARIANT]), name.into());
        pointer::set(&mut self.view, &pointer::join([TRIAL]), Value::Null);
    }

    pub(super) fn drop_change(&mut self, variant: usize, place: &str) -> Outcome {
        let Some(editor) = Editor::of(&self.scenario) else { return Outcome::default() };
        let marker = Marker::default();
        let designer = Designer { editor, marker: &marker };
        let old = marker.marked(&self.scenario);
        let mut changes = designer.changes(&old, variant);
        let Some(index) = changes.keys().position(|own| own == place) else {
            return Outcome::default();
        };
        // For the changes after it, its going is an edit of the design that they are made to.
        let base = designer.base(&old);
        let without = designer.changed(base.clone(), changes.iter().take(index));
        let with = designer.changed(without.clone(), changes.iter().skip(index).take(1));
        let later = changes.clone().into_iter().skip(index + 1).collect();
        let later = rebase(designer, &with, &without, &later).changes;
        let target = designer.changed(without, &later);

        changes.shift_remove(place);
        let mut new = old.clone();
        designer.set_changes(&mut new, variant, designer.derive(&base, &target, &changes));
        Outcome { added: None, notices: self.adopt(self.step(&old, &new), Renamed::default()) }
    }

    pub(super) fn start_trial(&mut self) -> Result<Outcome, String> {
        let Some(editor) = Editor::of(&self.scenario) else { return Ok(Outcome::default()) };
        let (kind, changes) = editor.variant();
        let name = unused_name(PLAIN_NAME, &policies_of(&self.scenario));
        let mut variant = json!({"kind": kind, "name": name});
        if let Some(shown) = self.shown_variant() {
            let inherited = self.scenario["policies"][shown][changes].clone();
            pointer::set(&mut variant, &pointer::join([changes]), inherited);
        }
        if let Some(usual) = editor.fields.iter().find(|field| field.key == "policies")
            && entries(&self.scenario["policies"]).is_empty()
        {
            self.scenario["policies"] = usual.example_value();
        }
        let place = format!("/policies/{}", entries(&self.scenario["policies"]).len());
        pointer::set(&mut self.scenario, &place, variant);
        self.show_variant(Some(name));
        self.view[TRIAL] = true.into();
        Ok(Outcome::default())
    }

    pub(super) fn keep_trial(&mut self, name: &str) -> Result<Outcome, String> {
        let Some(variant) = self.shown_variant() else { return Ok(Outcome::default()) };
        let name = &if name.is_empty() { self.suggested_name() } else { name.to_owned() };
        let mut others = policies_of(&self.scenario);
        others.remove(variant);
        let keys = pointer::keys(&format!("/policies/{variant}/name"));
        let outcome =
            self.change(Change::Set { keys, value: unused_name(name, &others).into() })?;
        self.show_variant(None);
        Ok(outcome)
    }

    pub(super) fn cancel_trial(&mut self) -> Result<Outcome, String> {
        let Some(variant) = self.shown_variant() else { return Ok(Outcome::default()) };
        let keys = pointer::keys(&format!("/policies/{variant}"));
        let outcome = self.change(Change::Set { keys, value: Value::Null })?;
        // The trial may have written out the one variant that a scenario without any has.
        let fields = Editor::of(&self.scenario).map_or(&[][..], |editor| editor.fields);
        let mut usual = fields.iter().filter(|field| field.key == "policies");
        if usual.any(|field| field.example_value() == self.scenario["policies"]) {
            pointer::set(&mut self.scenario, "/policies", Value::Null);
        }
        Ok(outcome)
    }
}
