//! The spans of a file, kept small: a parent may come anywhere, so all are held until the end.

use std::{
    collections::{HashMap, HashSet},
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
pub enum SpanKind {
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
    /// A span that caused it, and does not wait for it.
    pub link: Option<u64>,
    pub service: Name,
    pub instance: Name,
    pub operation: Name,
    /// What a client span calls.
    pub peer: Name,
    /// If that is a product such as `postgresql`, which installation of it.
    host: Name,
    database: Name,
    pub kind: SpanKind,
    pub start: u64,
    pub duration: Option<u64>,
    pub failed: bool,
    pub is_retry: bool,
    pub is_health_check: bool,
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
        let kept = Span {
            line,
            trace: hashed(span.trace, ""),
            id: hashed(span.trace, span.id),
            parent: (!is_root).then(|| hashed(span.trace, span.parent)),
            link: span.link.map(|(trace, id)| hashed(trace, id)),
            service: self.name(service),
            instance: self.name(span.instance),
            operation: self.name(span.operation),
            peer: self.name(span.peer.name),
            host: self.name(span.peer.host),
            database: self.name(span.peer.database),
            kind: span.kind,
            start,
            duration: span.duration,
            failed: span.failed,
            is_retry: span.is_retry,
            is_health_check: span.is_health_check,
        };
        self.spans.push(kept);
    }

    fn name(&mut self, text: &str) -> Name {
        let text = excerpt(text);
        let next = Name(self.names.len() as u32 + 1);
        match self.names.get(&text) {
            Some(&name) => name,
            None if text.is_empty() || self.names.len() == MOST_TEXTS => Name::default(),
            None => *self.names.entry(text).or_insert(next),
        }
    }

    pub fn count(&self) -> usize {
        self.spans.len()
    }

    fn texts(&self) -> Vec<String> {
        let mut texts = vec![String::new(); self.names.len() + 1];
        self.names.iter().for_each(|(text, name)| text.clone_into(&mut texts[name.0 as usize]));
        texts
    }

    /// Renames a product that has several hosts or databases, as in `postgresql (orders-db)`.
    fn tell_databases_apart(&mut self) {
        let mut hosts: HashMap<Name, HashSet<Name>> = HashMap::new();
        let mut databases: HashMap<(Name, Name), HashSet<Name>> = HashMap::new();
        let is_given = |name: &Name| *name != Name::default();
        for span in &self.spans {
            hosts.entry(span.peer).or_default().extend(Some(span.host).filter(is_given));
            databases
                .entry((span.peer, span.host))
                .or_default()
                .extend(Some(span.database).filter(is_given));
        }
        let texts = self.texts();
        for index in 0..self.spans.len() {
            let Span { peer, host, database, .. } = self.spans[index];
            let parts = [(host, hosts[&peer].len()), (database, databases[&(peer, host)].len())];
            let telling = parts.into_iter().filter(|(name, among)| is_given(name) && *among > 1);
            let telling: Vec<&str> = telling.map(|(name, _)| &texts[name.0 as usize][..]).collect();
            if !telling.is_empty() {
                self.spans[index].peer =
                    self.name(&format!("{} ({})", texts[peer.0 as usize], telling.join(", ")));
            }
        }
    }

    pub fn forest(mut self) -> Forest {
        self.tell_databases_apart();
        let texts = self.texts();
        Forest::new(self.spans, texts)
    }
}
