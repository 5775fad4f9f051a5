//! Lines of keys and values: LTSV's `key:value` between tabs, and logfmt's `key=value` between spaces.

use super::record::{Emit, Record, Syntax};
use crate::files::{
    TimeUnit,
    formats::{parser::Line, template},
    options::Reading,
};

pub fn recognizes(head: &[Line]) -> bool {
    let mut pairs = Pairs::default();
    2 * head.iter().filter(|line| pairs.fill(&line.text)).count() > head.len()
}

fn is_key(text: &str) -> bool {
    text.starts_with(|c: char| c.is_ascii_alphabetic())
        && text.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"_-.".contains(&byte))
}

/// The words of a text, each with its key if it has one. Quotes and brackets hold a word together, and a
/// unit stays with its number.
pub fn words(mut text: &str) -> impl Iterator<Item = (Option<&str>, &str)> {
    std::iter::from_fn(move || {
        text = Some(text.trim_start()).filter(|text| !text.is_empty())?;
        let word_length = |text: &str| text.find([' ', '\t']).unwrap_or(text.len());
        let pair = text[..word_length(text)].split_once('=').filter(|(key, _)| is_key(key));
        let key = pair.map(|(key, _)| key);
        let rest = &text[key.map_or(0, |key| key.len() + 1)..];
        let closing =
            [("\"", "\""), ("[", "]")].into_iter().find(|(opening, _)| rest.starts_with(opening));
        if let Some(length) = closing.and_then(|(_, closing)| template::find(&rest[1..], closing)) {
            text = &rest[length + 2..];
            return Some((key, &rest[1..=length]));
        }
        let mut length = word_length(rest);
        if let Some(next) = rest[length..].strip_prefix(' ')
            && rest[..length].ends_with(|c: char| c.is_ascii_digit())
            && next.starts_with(char::is_alphabetic)
            && word_length(next) <= 4
            && TimeUnit::parse(&next[..word_length(next)]).is_some()
        {
            length += 1 + word_length(next);
        }
        text = &rest[length..];
        Some((key, rest[..length].trim_end_matches([',', ';'])))
    })
}

#[derive(Default)]
pub struct Pairs(Record);

impl Pairs {
    /// Returns whether the line has pairs.
    fn fill(&mut self, text: &str) -> bool {
        self.0.clear();
        let labelled =
            || text.split('\t').map(|cell| cell.split_once(':').filter(|(key, _)| is_key(key)));
        if text.contains('\t') && labelled().all(|pair| pair.is_some()) {
            labelled()
                .flatten()
                .for_each(|(key, value)| self.0.add(key, value.trim_matches(['[', ']'])));
        } else if text.contains('=') {
            words(text)
                .filter_map(|(key, value)| key.zip(Some(value)))
                .for_each(|(key, value)| self.0.add(key, value));
        }
        self.0.len() > 1
    }
}

impl Syntax for Pairs {
    fn read(&mut self, text: &str, emit: Emit) -> Reading<bool> {
        if self.fill(text) { emit(&self.0).map(|()| true) } else { Ok(false) }
    }
}
