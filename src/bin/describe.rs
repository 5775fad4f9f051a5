//! Tells the build what the library reads and writes. As WebAssembly it shares the worker's compiled
//! library, so the build needs no native one. It is not shipped.

use schemars::generate::SchemaSettings;
use serde_json::{Value, json};
use sojourn::{
    Report,
    unstable::{
        config::ConfigOptions,
        samples::{ArrivalLog, Fit, ImportOptions, Imported, Options},
        scenario::schema::{json_schema, metric_schema},
        study::{Checks, Optimum, Sizing, Study},
    },
};
use wasm_bindgen::prelude::wasm_bindgen;

/// The JSON Schema of a scenario.
#[wasm_bindgen]
pub fn schema() -> String {
    format!("{:#}\n", json_schema())
}

/// A JSON object with the schema of each type in the JavaScript API.
#[wasm_bindgen]
pub fn types() -> String {
    let mut scenario = json_schema();
    let Value::Object(mut types) = scenario["definitions"].take() else {
        unreachable!("the schema has definitions");
    };
    let text = json!({"type": "string"});
    types.extend([
        ("Scenario".to_owned(), scenario),
        ("Metric".to_owned(), metric_schema()),
        ("Pointers".to_owned(), json!({"anyOf": [text, {"type": "array", "items": text}]})),
    ]);
    let mut inputs = SchemaSettings::draft07().for_deserialize().into_generator();
    inputs.subschema_for::<(Study, Options, ConfigOptions, ImportOptions)>();
    types.extend(inputs.take_definitions(true));
    let mut outputs = SchemaSettings::draft07().for_serialize().into_generator();
    outputs.subschema_for::<(Report, Optimum, Checks, Sizing, Fit, ArrivalLog, Imported)>();
    types.extend(outputs.take_definitions(true));
    Value::Object(types).to_string()
}

fn main() {}
