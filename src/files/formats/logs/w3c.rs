//! The W3C's extended log, as IIS and CloudFront write it. A comment names the fields, and may do so again.

use super::record::{Emit, Record, Syntax};
use crate::files::{
    formats::{parser::Line, template},
    options::Reading,
};

fn names(text: &str) -> Option<&str> {
    let (directive, names) = text.trim_start().split_once(':')?;
    directive.eq_ignore_ascii_case("#Fields").then_some(names)
}

pub fn recognizes(head: &[Line]) -> bool {
    head.iter().any(|line| names(&line.text).is_some())
}

#[derive(Default)]
pub struct W3cLog {
    names: Vec<String>,
    record: Record,
}

impl Syntax for W3cLog {
    fn read(&mut self, text: &str, emit: Emit) -> Reading<bool> {
        let mut rest = text.trim();
        if rest.starts_with('#') {
            if let Some(names) = names(text) {
                self.names = names.split_whitespace().map(str::to_owned).collect();
            }
            return Ok(true);
        }
        self.record.clear();
        for name in &self.names {
            let quoted = rest.strip_prefix('"').and_then(|inside| template::find(inside, "\""));
            let length =
                quoted.map(|length| length + 2).or(rest.find([' ', '\t'])).unwrap_or(rest.len());
            if length == 0 {
                return Ok(false);
            }
            self.record.add(name, rest[..length].trim_matches('"'));
            rest = rest[length..].trim_start();
        }
        if rest.is_empty() { emit(&self.record).map(|()| true) } else { Ok(false) }
    }
}
