//! The JSON Schema of a type's serialized form, learnt from its own serde implementations.
//!
//! A deserializer that invents a value is told the name and type of every field on the way. Blanking
//! or removing a field of that value then shows whether it may be null or left out.

use serde::{
    Deserializer, Serialize,
    de::{
        DeserializeOwned, DeserializeSeed, IntoDeserializer, MapAccess, SeqAccess, Visitor,
        value::Error,
    },
};
use serde_json::{Map, Value, json};

/// Fields whose Rust type says less than is known of them, with the types that they have.
const KNOWN_FIELDS: [(&str, &str); 4] = [
    ("metric", "Metric"),
    ("x_metric", "Metric"),
    ("distribution", "Distribution"),
    ("vary", "Pointers"),
];

/// Adds the definitions of `T`, as it is written, and of the structs and enums in it.
pub fn define_output<T: DeserializeOwned + Serialize>(definitions: &mut Map<String, Value>) {
    let (full, members) = invent::<T>(definitions);
    for Member { owner, key, parent, blank } in members {
        let Some(blank) = blank else { continue };
        let mut blanked = full.clone();
        blanked.pointer_mut(&parent).unwrap()[key] = blank;
        let again = json!(T::deserialize(blanked).expect("the field may be blank"));
        match again.pointer(&parent).unwrap().get(key) {
            None => make_optional(&mut definitions[owner], key),
            Some(Value::Null) => {
                let member = &mut definitions[owner]["properties"][key];
                *member = json!({"anyOf": [member.take(), {"type": "null"}]});
            }
            Some(_) => {}
        }
    }
}

/// Adds the definitions of `T`, as it is read, and of the structs and enums in it.
pub fn define_input<T: DeserializeOwned + Serialize>(definitions: &mut Map<String, Value>) {
    let (full, members) = invent::<T>(definitions);
    for Member { owner, key, parent, .. } in members {
        let mut without = full.clone();
        without.pointer_mut(&parent).and_then(Value::as_object_mut).unwrap().remove(key);
        if T::deserialize(without).is_ok() {
            make_optional(&mut definitions[owner], key);
        }
    }
}

/// A value with every field filled, and its fields at all levels. The definitions require them all.
fn invent<T: DeserializeOwned + Serialize>(
    definitions: &mut Map<String, Value>,
) -> (Value, Vec<Member>) {
    let mut outline = Outline { definitions, members: Vec::new(), last: Value::Null };
    let invented = T::deserialize(Probe { outline: &mut outline, pointer: String::new() });
    (json!(invented.expect("the probe can invent every type of the API")), outline.members)
}

fn make_optional(definition: &mut Value, key: &str) {
    definition["required"].as_array_mut().unwrap().retain(|required| required != key);
}

fn reference(name: &str) -> Value {
    json!({"$ref": format!("#/definitions/{name}")})
}

struct Outline<'a> {
    definitions: &'a mut Map<String, Value>,
    members: Vec<Member>,
    /// The schema of the value that was invented last.
    last: Value,
}

/// A field of a struct.
struct Member {
    owner: &'static str,
    key: &'static str,
    /// Where the struct is within the whole.
    parent: String,
    /// The value, if any, at which the output may leave the field out.
    blank: Option<Value>,
}

struct Probe<'a, 'b> {
    outline: &'a mut Outline<'b>,
    /// Where the value is within the whole.
    pointer: String,
}

/// Marks the schema of an `Option` or a `bool` until its struct has seen it.
const BLANK: &str = "blank";

macro_rules! scalars {
    ($($method:ident: $kind:literal, $visit:ident($value:expr);)*) => {$(
        fn $method<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Error> {
            self.outline.last = json!({"type": $kind});
            visitor.$visit($value)
        }
    )*};
}

impl<'de> Deserializer<'de> for Probe<'_, '_> {
    type Error = Error;

    scalars! {
        deserialize_any: "unknown", visit_str("");
        deserialize_u32: "number", visit_u64(1);
        deserialize_u64: "number", visit_u64(1);
        deserialize_f64: "number", visit_f64(0.5);
        // A metric's name is also good wherever any text is.
        deserialize_string: "string", visit_str("wait_mean");
    }

    fn deserialize_bool<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Error> {
        self.outline.last = json!({"type": "boolean", BLANK: false});
        visitor.visit_bool(true)
    }

    fn deserialize_option<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Error> {
        let value = visitor.visit_some(Probe { outline: self.outline, pointer: self.pointer })?;
        self.outline.last[BLANK] = Value::Null;
        Ok(value)
    }

    fn deserialize_seq<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Error> {
        let mut items = Items { probe: self, count: 1, schemas: Vec::new() };
        let value = visitor.visit_seq(&mut items)?;
        items.probe.outline.last = json!({"type": "array", "items": items.schemas[0]});
        Ok(value)
    }

    fn deserialize_tuple<V: Visitor<'de>>(
        self,
        count: usize,
        visitor: V,
    ) -> Result<V::Value, Error> {
        let mut items = Items { probe: self, count, schemas: Vec::new() };
        let value = visitor.visit_seq(&mut items)?;
        items.probe.outline.last = json!({"type": "array", "items": items.schemas});
        Ok(value)
    }

    fn deserialize_struct<V: Visitor<'de>>(
        self,
        name: &'static str,
        keys: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, Error> {
        let mut members = Members { probe: self, owner: name, keys, properties: Map::new() };
        let value = visitor.visit_map(&mut members)?;
        let Members { probe: Probe { outline, .. }, properties, .. } = members;
        let schema = json!({"type": "object", "properties": properties, "required": keys});
        outline.definitions.insert(name.to_owned(), schema);
        outline.last = reference(name);
        Ok(value)
    }

    fn deserialize_enum<V: Visitor<'de>>(
        self,
        name: &'static str,
        variants: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, Error> {
        self.outline.definitions.insert(name.to_owned(), json!({"enum": variants}));
        self.outline.last = reference(name);
        visitor.visit_enum(variants[0].into_deserializer())
    }

    serde::forward_to_deserialize_any! {
        i8 i16 i32 i64 u8 u16 f32 char str bytes byte_buf unit unit_struct newtype_struct
        tuple_struct map identifier ignored_any
    }
}

struct Items<'a, 'b> {
    probe: Probe<'a, 'b>,
    count: usize,
    schemas: Vec<Value>,
}

impl<'de> SeqAccess<'de> for Items<'_, '_> {
    type Error = Error;

    fn next_element_seed<S: DeserializeSeed<'de>>(
        &mut self,
        seed: S,
    ) -> Result<Option<S::Value>, Error> {
        if self.schemas.len() == self.count {
            return Ok(None);
        }
        let pointer = format!("{}/{}", self.probe.pointer, self.schemas.len());
        let invented = seed.deserialize(Probe { outline: self.probe.outline, pointer })?;
        self.schemas.push(self.probe.outline.last.take());
        Ok(Some(invented))
    }
}

struct Members<'a, 'b> {
    probe: Probe<'a, 'b>,
    owner: &'static str,
    keys: &'static [&'static str],
    properties: Map<String, Value>,
}

impl<'de> MapAccess<'de> for Members<'_, '_> {
    type Error = Error;

    fn next_key_seed<S: DeserializeSeed<'de>>(
        &mut self,
        seed: S,
    ) -> Result<Option<S::Value>, Error> {
        let key = self.keys.get(self.properties.len());
        key.map(|&key| seed.deserialize(key.into_deserializer())).transpose()
    }

    fn next_value_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<S::Value, Error> {
        let key = self.keys[self.properties.len()];
        let (outline, parent) = (&mut *self.probe.outline, self.probe.pointer.clone());
        let invented = seed.deserialize(Probe { outline, pointer: format!("{parent}/{key}") })?;
        let mut schema = outline.last.take();
        let blank = schema.as_object_mut().and_then(|schema| schema.remove(BLANK));
        outline.members.push(Member { owner: self.owner, key, parent, blank });
        let known = KNOWN_FIELDS.iter().find(|known| known.0 == key);
        self.properties.insert(key.to_owned(), known.map_or(schema, |known| reference(known.1)));
        Ok(invented)
    }
}
