//! Spans joined to their parents, and the jobs among them.
//!
//! A job is one request to one service: a server or consumer span, or a span whose parent is of another
//! service or absent. Spans of the same service inside it are parts of it.

use std::collections::{HashMap, HashSet};

use super::spans::{Name, Span, SpanKind};

pub struct Forest {
    pub spans: Vec<Span>,
    texts: Vec<String>,
    /// The index of each span's parent, if that is in the file.
    pub parents: Vec<Option<usize>>,
    /// The index of the job that each span is, or is a part of. Spans in a circle of parents have none.
    pub job_of: Vec<Option<usize>>,
}

impl Forest {
    pub fn new(mut spans: Vec<Span>, texts: Vec<String>) -> Self {
        // Exports that overlap hold some spans twice.
        let mut seen = HashSet::new();
        spans.retain(|span| seen.insert((span.id, span.kind, span.service, span.start)));
        follow_links(&mut spans);
        let parents = parents(&spans);
        let mut children = vec![Vec::new(); spans.len()];
        for (index, parent) in parents.iter().enumerate() {
            if let Some(parent) = *parent {
                children[parent].push(index);
            }
        }
        let mut job_of = vec![None; spans.len()];
        let mut open: Vec<usize> =
            (0..spans.len()).filter(|&index| parents[index].is_none()).collect();
        while let Some(index) = open.pop() {
            let span = &spans[index];
            let inside = parents[index].filter(|&parent| {
                spans[parent].service == span.service && span.kind != SpanKind::Consumer
            });
            job_of[index] = inside.map_or(Some(index), |parent| job_of[parent]);
            open.extend(&children[index]);
        }
        Self { spans, texts, parents, job_of }
    }

    pub fn text(&self, name: Name) -> &str {
        &self.texts[name.0 as usize]
    }

    /// Whether a span is a whole job. One whose parent was lost is so only if it says that it serves.
    pub fn is_job(&self, index: usize) -> bool {
        let span = &self.spans[index];
        let is_orphan = span.parent.is_some() && self.parents[index].is_none();
        self.job_of[index] == Some(index)
            && (!is_orphan || matches!(span.kind, SpanKind::Server | SpanKind::Consumer))
    }

    pub fn jobs(&self) -> impl Iterator<Item = &Span> {
        (0..self.spans.len()).filter(|&index| self.is_job(index)).map(|index| &self.spans[index])
    }
}

/// Makes a span that takes a message, or follows from another span, a consumer under the span that it links to.
fn follow_links(spans: &mut [Span]) {
    let kinds: HashMap<u64, SpanKind> = spans.iter().map(|span| (span.id, span.kind)).collect();
    for span in spans {
        let Some(cause) = span.link.and_then(|link| kinds.get(&link)) else { continue };
        // A server's root may link to a caller outside, which does wait.
        let is_background = span.parent.is_none() && span.kind != SpanKind::Server;
        if span.kind == SpanKind::Consumer
            || *cause == SpanKind::Producer
            || span.parent == span.link
            || is_background
        {
            span.parent = span.link;
            span.kind = SpanKind::Consumer;
        }
    }
}

/// In Zipkin, a client and its server may share one id. The server's half then lies under the client's,
/// and a span that names the id as its parent lies under the half of its own service.
fn parents(spans: &[Span]) -> Vec<Option<usize>> {
    let mut servers = HashMap::new();
    let mut others = HashMap::new();
    for (index, span) in spans.iter().enumerate() {
        if span.kind == SpanKind::Server { &mut servers } else { &mut others }
            .entry(span.id)
            .or_insert(index);
    }
    let parent = |span: &Span| {
        let client = others.get(&span.id).filter(|_| span.kind == SpanKind::Server);
        client.copied().or_else(|| {
            let halves = [&servers, &others].map(|half| half.get(&span.parent?).copied());
            let own =
                halves.into_iter().flatten().find(|&half| spans[half].service == span.service);
            own.or(halves[0]).or(halves[1])
        })
    };
    spans.iter().map(parent).collect()
}
