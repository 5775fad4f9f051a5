//! A JSON object on each line. Nested fields have names such as `request.uri`.

use std::{borrow::Cow, fmt};

use serde::{
    Deserialize, Deserializer as _,
    de::{IgnoredAny, MapAccess, Visitor},
};
use serde_json::value::RawValue;

use super::record::{Emit, Record, Syntax};
use crate::files::{
    formats::parser::{Line, is_remark},
    options::{Reading, Stop},
};

const DEEPEST: usize = 4;

/// The object in a line, after any prefix such as `web-1 | `.
pub fn object_in(text: &str) -> Option<&str> {
    let object = text[text.find('{')?..].trim_end_matches([' ', '\t', ',', ']']);
    object[1..].trim_start().starts_with(['"', '}']).then_some(object)
}

pub fn recognizes(head: &[Line]) -> bool {
    let lines = || head.iter().filter(|line| !is_remark(&line.text));
    let opens = |line: &Line| line.text.trim_start_matches([' ', '\t', '[']).starts_with('{');
    // After a comma or a quote, an object is a cell of a table.
    let follows_prefix = |line: &&Line| {
        let prefix = line.text.split('{').next().unwrap_or_default();
        !prefix.contains([',', ';', '"']) && fields(&line.text, &mut Record::default())
    };
    lines().take(2).any(opens) || 2 * lines().filter(follows_prefix).count() > lines().count()
}

/// Refuses a file that opens as JSON does, but has no whole object on any of its first lines.
pub fn check(head: &[Line]) -> Reading<()> {
    let lines: Vec<&Line> = head.iter().filter(|line| !is_remark(&line.text)).collect();
    let text = lines.iter().map(|line| &line.text[..]).collect::<Vec<_>>().join("\n");
    let opens = text.trim_start_matches([' ', '\t', '\n', '[']).starts_with('{');
    if !opens || lines.iter().any(|line| fields(&line.text, &mut Record::default())) {
        return Ok(());
    }
    let Err(error) = serde_json::from_str::<IgnoredAny>(&text) else { return Ok(()) };
    let line = lines[error.line().clamp(1, lines.len()) - 1].number;
    let cause = error.to_string();
    let cause = if error.is_eof() {
        "it is cut off"
    } else {
        cause.split(" at line").next().unwrap_or_default()
    };
    Err(Stop::refuse(format!("the file is not valid JSON on line {line}: {cause}")))
}

/// Fills the record with the plain values of a line's object, and returns whether it has one.
pub fn fields(text: &str, record: &mut Record) -> bool {
    record.clear();
    object_in(text).is_some_and(|object| flatten(object, &mut String::new(), 0, record).is_ok())
}

fn flatten(
    object: &str,
    path: &mut String,
    depth: usize,
    record: &mut Record,
) -> serde_json::Result<()> {
    let mut json = serde_json::Deserializer::from_str(object);
    json.deserialize_map(Flattener { path, depth, record })?;
    json.end()
}

#[derive(Deserialize)]
struct Text<'a>(#[serde(borrow)] Cow<'a, str>);

struct Flattener<'a> {
    path: &'a mut String,
    depth: usize,
    record: &'a mut Record,
}

impl<'de> Visitor<'de> for Flattener<'_> {
    type Value = ();

    fn expecting(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str("an object")
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<(), A::Error> {
        let length = self.path.len();
        while let Some((Text(key), value)) = map.next_entry::<Text, &RawValue>()? {
            self.path.truncate(length);
            self.path.push_str(&key);
            let value = value.get();
            match value.as_bytes()[0] {
                b'{' if self.depth < DEEPEST => {
                    self.path.push('.');
                    flatten(value, self.path, self.depth + 1, self.record)
                        .map_err(serde::de::Error::custom)?;
                }
                b'{' | b'[' | b'n' => {}
                b'"' => {
                    let text =
                        serde_json::from_str(value).map_or(Cow::Borrowed(""), |Text(text)| text);
                    self.record.add(self.path, &text);
                }
                _ => self.record.add(self.path, value),
            }
        }
        Ok(())
    }
}

#[derive(Default)]
pub struct Objects(Record);

impl Syntax for Objects {
    fn read(&mut self, text: &str, emit: Emit) -> Reading<bool> {
        if !fields(text, &mut self.0) {
            return Ok(text.trim_matches([' ', '\t', ',', '[', ']']).is_empty());
        }
        emit(&self.0).map(|()| true)
    }
}
