//! Titles and names that say something about the system, and would become untrue.

use serde_json::Value;

use super::{
    marks::{position_of, unmarked},
    names::{given_names, unused_name},
};
use crate::{
    input::pointer,
    scenario::{
        graph::{Editor, entries},
        presets::PRESETS,
        units_of,
    },
};

/// What a variant is called when its changes are too many, or too long, to name it.
pub const PLAIN_NAME: &str = "Changed";
/// The most characters of a change that its variant is named after.
const LONGEST_OWN_NAME: usize = 48;

/// An example's title tells of its system, so it goes once the system is another.
pub fn drop_example_title(editor: Editor, old: &Value, new: &mut Value) {
    let graph = editor.graph;
    let is_changed = |key: &&str| unmarked(&old[*key]) != unmarked(&new[*key]);
    let is_example = PRESETS
        .iter()
        .any(|preset| ["model", "title"].iter().all(|key| preset.scenario[key] == new[key]));
    if is_example && [graph.nodes, graph.edges].iter().any(is_changed) {
        pointer::set(new, "/title", Value::Null);
    }
}

/// The one change of a variant, as its name: "db: replicas 1 → 4".
pub fn own_name(scenario: &Value, variant: usize) -> Option<String> {
    let editor = Editor::of(scenario)?;
    let changes = scenario["policies"][variant][editor.variant().1].as_object();
    let sentences =
        editor.describe(scenario, changes.filter(|it| it.len() == 1)?, &units_of(scenario));
    Some(sentences[0].replace('\u{a0}', " "))
        .filter(|name| name.chars().count() <= LONGEST_OWN_NAME)
}

/// What the design and the variant have for the one number that it changes.
fn numbers(editor: Editor, scenario: &Value, variant: usize) -> Option<[Option<f64>; 2]> {
    let changes = scenario["policies"][variant][editor.variant().1].as_object()?;
    let (place, value) = changes.iter().next().filter(|_| changes.len() == 1)?;
    Some([pointer::get(scenario, place).and_then(Value::as_f64), Some(value.as_f64()?)])
}

/// Renames each variant whose name told its change, if the change is now another. An example's names,
/// such as "Twice the threads", tell of its numbers too. The variant on `trial` has no name of its own yet.
pub fn keep_variant_names_true(old: &Value, new: &mut Value, trial: Option<usize>) {
    let Some(editor) = Editor::of(old) else { return };
    let is_examples = |name: &str| {
        let own = PRESETS.iter().filter(|preset| preset.scenario["model"] == old["model"]);
        own.flat_map(|preset| entries(&preset.scenario["policies"])).any(|it| it["name"] == name)
    };
    for (before, variant) in entries(&old["policies"]).iter().enumerate() {
        let Some(name) = variant["name"].as_str().filter(|_| trial != Some(before)) else {
            continue;
        };
        let Some(now) = position_of(variant, entries(&new["policies"])) else { continue };
        if new["policies"][now]["name"] != name {
            continue;
        }
        let old_name = own_name(old, before);
        let is_ours = old_name.as_deref() == Some(name) || name == PLAIN_NAME;
        let has_other_numbers = || {
            let were = numbers(editor, old, before);
            let are = numbers(editor, new, now);
            old["time_unit"] == new["time_unit"] && were.is_some() && are.is_some() && were != are
        };
        if !(is_ours || (is_examples(name) && has_other_numbers())) {
            continue;
        }
        let new_name = own_name(new, now);
        if !is_ours || new_name != old_name {
            let mut others = given_names(&new["policies"]);
            others.remove(now);
            let name = unused_name(new_name.as_deref().unwrap_or(PLAIN_NAME), &others);
            new["policies"][now]["name"] = name.into();
        }
    }
}
