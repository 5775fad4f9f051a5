//! Schemas for the fields of the JavaScript API whose Rust types say less than is known of them.

use schemars::{Schema, SchemaGenerator, json_schema};

pub fn metric(_: &mut SchemaGenerator) -> Schema {
    json_schema!({"$ref": "#/definitions/Metric"})
}

pub fn distribution(_: &mut SchemaGenerator) -> Schema {
    json_schema!({"$ref": "#/definitions/Distribution"})
}

pub fn pointers(_: &mut SchemaGenerator) -> Schema {
    json_schema!({"$ref": "#/definitions/Pointers"})
}

pub fn scenario(_: &mut SchemaGenerator) -> Schema {
    json_schema!({"$ref": "#/definitions/Scenario"})
}
