//! The JSON Schema of a scenario, generated from the tables that check one.

use serde_json::{Map, Value, json};

use super::fields_of;
use crate::{
    distribution::DISTRIBUTION,
    input::{Field, Kind, Number, Presence, Shape, limits::NAME_CHARACTERS},
    model::Description,
    models::MODELS,
    report::Metric,
};

/// The schema, in draft 7, which editors know best. It holds the rules for each key alone: those that
/// relate two keys, such as `min` being below `max`, are beyond a schema.
pub fn json_schema() -> Value {
    let mut writer = Writer::default();
    let models: Vec<Value> = MODELS.iter().map(|model| writer.model(model)).collect();
    json!({
        "$schema": "http://json-schema.org/draft-07/schema#",
        "title": "Sojourn scenario",
        "description": "Traffic, the policies to compare, and what to report.",
        "oneOf": models,
        "definitions": writer.definitions,
    })
}

/// The schema of a metric's name.
pub fn metric_schema() -> Value {
    json!({"enum": Metric::all().collect::<Vec<_>>()})
}

#[derive(Default)]
struct Writer {
    definitions: Map<String, Value>,
    /// The tagged shapes met so far. Each is defined once, which lets a mixture contain itself.
    named: Vec<(&'static [Kind], String)>,
    /// The model being written, as the start of its definitions' names.
    prefix: String,
}

impl Writer {
    fn model(&mut self, model: &Description) -> Value {
        self.prefix = type_name(model.key);
        let mut schema = self.object(Some(("model", model.key)), &fields_of(model));
        let view = &mut schema["properties"]["view"];
        *view = json!({"type": "object"});
        describe(view, "View", "What the page shows, such as a study. It changes no figure.");
        describe(&mut schema, model.label, model.question);
        let name = format!("{}Scenario", self.prefix);
        self.definitions.insert(name.clone(), schema);
        reference(&name)
    }

    /// `key` is that of the field which holds the shape.
    fn shape(&mut self, shape: &'static Shape, key: &str) -> Value {
        match *shape {
            Shape::Number(range) => number(range),
            Shape::Text(most) => json!({"type": "string", "maxLength": most}),
            Shape::Flag => json!({"type": "boolean"}),
            Shape::NameIn(_) => json!({"type": "string", "maxLength": NAME_CHARACTERS}),
            Shape::Changes => json!({"type": "object", "propertyNames": {"pattern": "^/"}}),
            Shape::Choice(words) => {
                json!({"enum": words.iter().map(|word| word.0).collect::<Vec<_>>()})
            }
            Shape::List { of, min, max } => {
                json!({"type": "array", "items": self.shape(of, key), "minItems": min, "maxItems": max})
            }
            Shape::Object(fields) => self.object(None, fields),
            Shape::Either(one, other) => {
                json!({"anyOf": [self.shape(one, key), self.shape(other, key)]})
            }
            Shape::Tagged(kinds) if std::ptr::eq(shape, &DISTRIBUTION) => {
                self.tagged(kinds, "Distribution".to_owned())
            }
            Shape::Tagged(kinds) if kinds.iter().any(|kind| kind.key == "geometric") => {
                self.tagged(kinds, "CountDistribution".to_owned())
            }
            Shape::Tagged(kinds) => {
                let noun = if key == "policies" { "policy" } else { key };
                self.tagged(kinds, format!("{}{}", self.prefix, type_name(noun)))
            }
        }
    }

    fn tagged(&mut self, kinds: &'static [Kind], mut name: String) -> Value {
        if let Some((_, name)) = self.named.iter().find(|(known, _)| std::ptr::eq(*known, kinds)) {
            return reference(name);
        }
        if self.definitions.contains_key(&name) {
            name += &self.definitions.len().to_string();
        }
        self.named.push((kinds, name.clone()));
        self.definitions.insert(name.clone(), Value::Null);
        let variant = |kind: &Kind| {
            let mut schema = self.object(Some(("kind", kind.key)), kind.fields);
            describe(&mut schema["properties"]["kind"], kind.label, kind.help);
            schema
        };
        let variants: Vec<Value> = kinds.iter().map(variant).collect();
        self.definitions.insert(name.clone(), json!({"oneOf": variants}));
        reference(&name)
    }

    /// `tag` is the key and value that tell this object from its alternatives.
    fn object(&mut self, tag: Option<(&str, &str)>, fields: &[Field]) -> Value {
        let mut properties = Map::new();
        let mut required = Vec::new();
        if let Some((key, value)) = tag {
            properties.insert(key.to_owned(), json!({"const": value}));
            required.push(key);
        }
        for field in fields.iter().filter(|field| tag.is_none_or(|(key, _)| key != field.key)) {
            let mut schema = self.shape(field.shape, field.key);
            if schema.get("$ref").is_some() {
                // Draft 7 ignores whatever stands beside a reference.
                schema = json!({"allOf": [schema]});
            }
            describe(&mut schema, field.label, field.help);
            match field.presence {
                Presence::Required if fields.iter().any(|other| other.instead_of == field.key) => {}
                Presence::Required => required.push(field.key),
                Presence::Defaulted => schema["default"] = field.example_value(),
                Presence::Optional => {}
            }
            properties.insert(field.key.to_owned(), schema);
        }
        let mut schema = json!({
            "type": "object",
            "properties": properties,
            "required": required,
            "additionalProperties": false,
        });
        let has = |key: &str| json!({"properties": {key: true}, "required": [key]});
        for field in fields {
            if let Some(substitute) = fields.iter().find(|other| other.instead_of == field.key) {
                schema["dependencies"][substitute.key] = json!({"not": has(field.key)});
                if field.presence == Presence::Required {
                    schema["if"] = json!({"not": has(substitute.key)});
                    schema["then"] = has(field.key);
                }
            }
        }
        schema
    }
}

fn number(range: Number) -> Value {
    let mut schema = json!({"type": if range.whole { "integer" } else { "number" }});
    schema["minimum"] = range.min.into();
    schema[if range.below_max { "exclusiveMaximum" } else { "maximum" }] = range.max.into();
    if range.or_zero { json!({"anyOf": [schema, {"const": 0}]}) } else { schema }
}

fn describe(schema: &mut Value, label: &str, help: &str) {
    schema["title"] = label.into();
    if !help.is_empty() {
        schema["description"] = help.into();
    }
}

fn reference(name: &str) -> Value {
    json!({"$ref": format!("#/definitions/{name}")})
}

/// `time-sharing` as `TimeSharing`.
fn type_name(key: &str) -> String {
    let capitalized = |word: &str| {
        let mut letters = word.chars();
        letters.next().map(|first| first.to_ascii_uppercase()).into_iter().chain(letters).collect()
    };
    key.split(['-', '_']).map(capitalized).collect::<Vec<String>>().concat()
}
