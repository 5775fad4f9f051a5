//! What the user has typed and the scenario has no place for just now, such as the levels of a profile
//! while the traffic comes in bursts. It lasts as long as the page is open, and is in no link.

use serde_json::Value;

use super::marks::{Step, unmarked};
use crate::{
    input::{Field, Shape, pointer},
    scenario::{
        Conversion,
        graph::{entries, fields_at},
    },
};

#[derive(Clone, PartialEq)]
struct Kept {
    /// Its pointer, as [`canonical`] writes it.
    place: String,
    value: Value,
    /// Whether it made way for a key that excludes it, and so comes back when that is removed.
    is_displaced: bool,
}

/// The latest is last. A place has at most one value of each form.
#[derive(Clone, Default, PartialEq)]
pub struct SetAside(Vec<Kept>);

/// Whether one value is an edit of the other, rather than another kind of thing.
fn has_same_form(one: &Value, other: &Value) -> bool {
    one.is_object() == other.is_object() && one["kind"] == other["kind"]
}

/// A pointer that gives the entry of a top-level list by its name, which holds in every variant.
fn canonical(scenario: &Value, keys: &[String]) -> String {
    let mut keys = keys.to_vec();
    if let [list, key, ..] = &mut keys[..] {
        let list = entries(&scenario[&*list]);
        if let Some(index) = pointer::position(list, key) {
            *key = pointer::key_of(list, index);
        }
    }
    pointer::join(keys)
}

impl SetAside {
    /// What was set aside at a place in the scenario, the latest first.
    pub fn at(&self, scenario: &Value, place: &str) -> Vec<Value> {
        let place = canonical(scenario, &pointer::keys(place));
        let own = self.0.iter().rev().filter(|kept| kept.place == place);
        own.map(|kept| kept.value.clone()).collect()
    }

    fn keep(&mut self, scenario: &Value, keys: &[String], is_displaced: bool) {
        let found = pointer::get(scenario, &pointer::join(keys)).filter(|value| !value.is_null());
        let Some(value) = found.map(unmarked) else { return };
        let place = canonical(scenario, keys);
        self.0.retain(|kept| kept.place != place || !has_same_form(&kept.value, &value));
        self.0.push(Kept { place, value, is_displaced });
    }

    /// Puts a value in the scenario, or removes one. What it replaces with another form is set aside, and
    /// so is a key that it excludes.
    pub fn set(&mut self, scenario: &mut Value, fields: &[Field], keys: &[String], value: Value) {
        let place = pointer::join(keys);
        let [parent @ .., key] = keys else { return };
        let old = pointer::get(scenario, &place).unwrap_or(&Value::Null);
        if !has_same_form(old, &value) {
            self.keep(scenario, keys, false);
        }
        let is_removal = value.is_null();
        let was_given = !old.is_null();
        pointer::set(scenario, &place, value);

        let beside = fields_at(fields, scenario, parent);
        let Some(own) = beside.iter().find(|field| field.key == key) else { return };
        let Some(rival) = beside.iter().find(|field| field.excludes(own)) else { return };
        let rival_keys = [parent, &[rival.key.to_owned()]].concat();
        let rival_place = pointer::join(&rival_keys);
        if !is_removal {
            self.keep(scenario, &rival_keys, true);
            return pointer::set(scenario, &rival_place, Value::Null);
        }
        // A number that is emptied is still being typed.
        if was_given && matches!(own.shape, Shape::Object(_) | Shape::Tagged(_)) {
            let kept_at = canonical(scenario, &rival_keys);
            let displaced = |kept: &Kept| kept.is_displaced && kept.place == kept_at;
            if let Some(index) = self.0.iter().rposition(displaced) {
                pointer::set(scenario, &rival_place, self.0.remove(index).value);
            }
        }
    }

    pub fn follow(&mut self, step: Step) {
        self.0.retain_mut(|kept| {
            let keys = step.follow(&pointer::keys(&kept.place));
            keys.map(|keys| kept.place = canonical(step.new, &keys)).is_some()
        });
    }

    pub fn convert(&mut self, conversion: &Conversion) {
        self.0.iter_mut().for_each(|kept| conversion.value_at(&kept.place, &mut kept.value));
    }
}
