//! The spans of a file, kept small: a parent may come anywhere, so all are held until the end.

use std::{
    collections::HashMap,
    hash::{DefaultHasher, Hash, Hasher},
};

use super::{
    dialects::{Written, each_span},
    forest::Forest,
};
use crate::files::{
    Skipped,
    options::{Reading, Stop, excerpt},
};

const MOST_SPANS: usize = 1_000_000;
const MOST_TEXTS: usize = 100_000;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Kind {
    Internal,
    Server,
    Client,
    Producer,
    Consumer,
}

/// A name's number among the file's names. The empty one is the default.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Name(pub(super) u32);

/// Its times are in nanoseconds.
pub struct Span {
    pub line: u32,
    /// A hash of the trace's id.
    pub trace: u64,
    /// A hash of the trace's id and its own.
    pub id: u64,
    pub parent: Option<u64>,
    pub service: Name,
    pub instance: Name,
    pub operation: Name,
    pub peer: Name,
    pub kind: Kind,
    pub start: u64,
    pub duration: Option<u64>,
    pub failed: bool,
}

#[derive(Default)]
pub struct Spans {
    spans: Vec<Span>,
    names: HashMap<String, Name>,
    pub skipped: Skipped,
}

fn hashed(trace: &str, id: &str) -> u64 {
    let mut hasher = DefaultHasher::new();
    (trace, id).hash(&mut hasher);
    hasher.finish()
}

impl Spans {
    /// Takes the spans in a line of JSON. A collector writes logs and metrics between them.
    pub fn line(&mut self, line: u32, text: &str) -> Reading<()> {
        match serde_json::from_str(text.trim_end_matches(',')) {
            Ok(json) => each_span(&json, &mut |span| self.add(line, &span)),
            Err(_) if text.contains('{') => self.skipped.add(line),
            Err(_) => {}
        }
        if self.spans.len() > MOST_SPANS {
            return Err(Stop::refuse("the traces have more spans than the limit of 1,000,000"));
        }
        Ok(())
    }

    fn add(&mut self, line: u32, span: &Written) {
        let Some(start) = span.start.filter(|_| !span.id.is_empty()) else {
            return self.skipped.add(line);
        };
        let is_root = span.parent.bytes().all(|digit| digit == b'0');
        let service = if span.service.trim().is_empty() { "unnamed" } else { span.service };
        let [service, instance, operation, peer] =
            [service, span.instance, span.operation, span.peer].map(|it| self.name(it));
        self.spans.push(Span {
            line,
            trace: hashed(span.trace, ""),
            id: hashed(span.trace, span.id),
            parent: (!is_root).then(|| hashed(span.trace, span.parent)),
            service,
            instance,
            operation,
            peer,
            kind: span.kind,
            start,
            duration: span.duration,
            failed: span.failed,
        });
    }

    fn name(&mut self, text: &str) -> Name {
        let (text, next) = (excerpt(text), Name(self.names.len() as u32 + 1));
        match self.names.get(&text) {
            Some(&name) => name,
            None if text.is_empty() || self.names.len() == MOST_TEXTS => Name::default(),
            None => *self.names.entry(text).or_insert(next),
        }
    }

    pub fn count(&self) -> usize {
        self.spans.len()
    }

    pub fn forest(self) -> Forest {
        let mut texts = vec![String::new(); self.names.len() + 1];
        self.names.into_iter().for_each(|(text, name)| texts[name.0 as usize] = text);
        Forest::new(self.spans, texts)
    }
}
