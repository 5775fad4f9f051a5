//! The form of the JSON Schema. `tests/package` runs a validator over it.

use serde_json::{Value, json};
use sojourn::unstable::scenario::schema::json_schema;

fn references(value: &Value) -> Vec<&str> {
    match value {
        Value::Array(items) => items.iter().flat_map(references).collect(),
        Value::Object(entries) => {
            entries.values().flat_map(references).chain(value["$ref"].as_str()).collect()
        }
        _ => Vec::new(),
    }
}

#[test]
fn every_reference_has_its_definition_and_every_definition_is_used() {
    let schema = json_schema();
    let references = references(&schema);
    for reference in &references {
        assert!(schema.pointer(&reference[1..]).is_some_and(Value::is_object), "{reference}");
    }
    for name in schema["definitions"].as_object().unwrap().keys() {
        assert!(references.contains(&format!("#/definitions/{name}").as_str()), "{name}");
    }
}

#[test]
fn each_model_has_a_scenario_of_its_own() {
    let schema = json_schema();
    let models: Vec<&Value> = references(&schema["oneOf"])
        .iter()
        .map(|name| &schema.pointer(&name[1..]).unwrap()["properties"]["model"]["const"])
        .collect();
    assert_eq!(json!(models), json!(["overload", "services", "time-sharing", "trunk", "slotted"]));
}

#[test]
fn ranges_and_defaults_are_those_of_the_checks() {
    let schema = json_schema();
    let quantiles = &schema["definitions"]["OverloadScenario"]["properties"]["quantiles"];
    assert_eq!(quantiles["default"], json!([0.5, 0.95, 0.99]));
    assert_eq!(quantiles["items"]["exclusiveMaximum"], 1.0);
}
