//! A checked `services` scenario: its design, and what each variant makes of it.

use serde_json::{Value, json};

use super::{
    design::{Design, Setting},
    fields::design_fields,
    fleet::lone_replica,
};
use crate::input::{Node, Result, check_fields, pointer};

/// The keys that all variants share.
const SHARED: [&str; 9] = [
    "$schema",
    "version",
    "model",
    "policies",
    "time_unit",
    "quantiles",
    "thresholds",
    "targets",
    "simulation",
];

#[derive(Clone, Debug)]
pub struct Services {
    /// The design as it is written, before any variant's changes.
    pub(super) base: Design,
    pub(super) variants: Vec<Design>,
}

impl Services {
    pub fn read(scenario: &Node) -> Result<Self> {
        let setting = Setting::of(scenario.value());
        let document = design_of(scenario.value());
        let base = read_design(&document, &setting)?;
        let variant = |policy: &Node| {
            let Some(changes) = policy.find("set") else { return Ok(base.clone()) };
            read_design(&changed(document.clone(), &changes)?, &setting)
                .map_err(|error| changes.error(format!("makes a bad scenario: {error}")))
        };
        let variants =
            scenario.get("policies").items().iter().map(variant).collect::<Result<_>>()?;
        Ok(Self { base, variants })
    }
}

/// The keys of a scenario that describe its design.
pub fn design_of(scenario: &Value) -> Value {
    design_fields().iter().map(|field| (field.key, scenario[field.key].clone())).collect()
}

pub fn read_design(document: &Value, setting: &Setting) -> Result<Design> {
    let mut filled = check_fields(document, design_fields())?;
    fill_in_client(&mut filled);
    let scenario = Node::root(&filled);
    let design = Design::read(&scenario, setting)?;
    Ok(Design { lone_replica: lone_replica(&design, &scenario), ..design })
}

/// A client that is given no calls makes a plain one to the first service.
fn fill_in_client(document: &mut Value) {
    if document["calls"].is_null() {
        let first = &document["services"][0]["name"];
        document["calls"] = json!([{"to": first, "probability": 1, "count": 1}]);
    }
}

fn changed(mut document: Value, changes: &Node) -> Result<Value> {
    for (place, value) in changes.value().as_object().into_iter().flatten() {
        let refuse = |why: String| changes.error(format!("has the pointer {place:?}, but {why}"));
        match &pointer::keys(place)[..] {
            [key, ..] if SHARED.contains(&key.as_str()) => {
                return Err(refuse(format!("all variants share {key}, so none can change it")));
            }
            [key] if key == "title" || key == "caveat" => continue,
            [key, _, ..] if key == "calls" => fill_in_client(&mut document),
            _ => {}
        }
        pointer::apply(&mut document, place, value).map_err(refuse)?;
    }
    Ok(document)
}
