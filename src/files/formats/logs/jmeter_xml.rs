//! JMeter's results as XML. The outermost samples are the requests, and those within are their parts.

use quick_xml::{escape::unescape, events::attributes::Attributes};

use super::record::{Emit, Record, Syntax};
use crate::files::options::{Reading, Stop};

const TAG_BYTES: usize = 1_000_000;

/// The attributes, with the names that JMeter's CSV gives them.
const FIELDS: [(&str, &str); 8] = [
    ("t", "elapsed"),
    ("ts", "timeStamp"),
    ("lb", "label"),
    ("s", "success"),
    ("rc", "responseCode"),
    ("tn", "threadName"),
    ("lt", "Latency"),
    ("ct", "Connect"),
];

#[derive(Default)]
pub struct Samples {
    /// A tag whose end has not come yet, without its `<`.
    open_tag: Option<String>,
    depth: usize,
    record: Record,
    /// It marks a transaction, which repeats other samples unless it holds them.
    message: String,
}

impl Samples {
    fn tag(&mut self, tag: &str, emit: Emit) -> Reading<()> {
        let inside = tag.trim_matches('/');
        let name = inside.split_whitespace().next().unwrap_or_default();
        if !["httpSample", "sample"].iter().any(|it| it.eq_ignore_ascii_case(name)) {
            return Ok(());
        }
        if !tag.starts_with('/') {
            self.message.clear();
            if self.depth == 0 {
                self.fill(inside, name.len());
            }
            self.depth += 1;
        }
        if (tag.starts_with('/') || tag.ends_with('/')) && self.depth > 0 {
            self.depth -= 1;
            if self.depth == 0 {
                self.record.add("responseMessage", &self.message);
                emit(&self.record)?;
            }
        }
        Ok(())
    }

    fn fill(&mut self, tag: &str, name_length: usize) {
        self.record.clear();
        for attribute in Attributes::new(tag, name_length).with_checks(false).map_while(Result::ok)
        {
            let key = attribute.key.into_inner();
            let value = unescape(&attribute.value).unwrap_or_default();
            if let Some((_, name)) =
                FIELDS.iter().find(|(short, _)| short.eq_ignore_ascii_case(key))
            {
                self.record.add(name, &value);
            } else if key.eq_ignore_ascii_case("rm") {
                self.message.push_str(&value);
            }
        }
    }
}

impl Syntax for Samples {
    /// JMeter escapes `<` and `>` in all text, so they always are the ends of a tag.
    fn read(&mut self, mut text: &str, emit: Emit) -> Reading<bool> {
        loop {
            let mut tag = match (self.open_tag.take(), text.split_once('<')) {
                (Some(tag), _) => tag,
                (None, Some((_, rest))) => {
                    text = rest;
                    String::new()
                }
                (None, None) => return Ok(true),
            };
            let Some((inside, rest)) = text.split_once('>') else {
                if tag.len() > TAG_BYTES {
                    return Err(Stop::refuse("the XML has a tag that does not end"));
                }
                tag.extend([text, " "]);
                self.open_tag = Some(tag);
                return Ok(true);
            };
            self.tag(&(tag + inside), emit)?;
            text = rest;
        }
    }
}
