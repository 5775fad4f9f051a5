//! The call graph that the jobs show, with what was measured at each service and each call.

use std::collections::{BTreeMap, HashSet};

use super::replicas::Instances;
use crate::files::{
    options::{Reading, Stop},
    traces::{Forest, Name, Span, SpanKind},
};

const MOST_SERVICES: usize = 200;

/// A service at one place in the graph. Times are in nanoseconds.
#[derive(Default)]
pub struct ServiceNode {
    pub service: Name,
    /// From 1. A service that is reached again below itself has a further copy there.
    pub copy: usize,
    pub work: Vec<u64>,
    pub instances: Instances,
    /// By the node that is called.
    pub calls: BTreeMap<usize, Edge>,
}

/// All the calls from one node to another.
#[derive(Default)]
pub struct Edge {
    /// The caller's jobs that make any.
    pub callers: u32,
    pub count: u32,
    /// Those whose reply the caller does not wait for.
    pub unawaited: u32,
    /// The sum, over those jobs, of when the first starts.
    pub starts: f64,
    pub delays: Vec<u64>,
    /// Whether the calls of one job run at once.
    pub parallel: Votes,
    /// Whether they run beside the calls to each other node.
    pub beside: BTreeMap<usize, Votes>,
}

#[derive(Clone, Copy, Default)]
pub struct Votes {
    yes: u32,
    all: u32,
}

impl Votes {
    fn add(&mut self, yes: bool) {
        self.yes += u32::from(yes);
        self.all += 1;
    }

    pub fn mostly(self) -> bool {
        2 * self.yes > self.all
    }
}

#[derive(Clone, Copy)]
pub struct Period {
    pub start: u64,
    pub end: u64,
}

impl Period {
    fn of(span: &Span) -> Option<Self> {
        Some(Self { start: span.start, end: span.start.checked_add(span.duration?)? })
    }

    pub fn length(self) -> u64 {
        self.end - self.start
    }

    fn clipped(self, to: Self) -> Self {
        Self { start: self.start.clamp(to.start, to.end), end: self.end.clamp(to.start, to.end) }
    }
}

/// The time that any of the intervals covers.
fn union(mut intervals: Vec<Period>) -> u64 {
    intervals.sort_unstable_by_key(|it| it.start);
    let mut covered = 0;
    let mut reached = 0;
    for Period { start, end } in intervals {
        covered += end.saturating_sub(start.max(reached));
        reached = reached.max(end);
    }
    covered
}

/// One call, as its caller saw it.
#[derive(Clone, Copy)]
struct Call {
    service: Name,
    /// The callee's own span, which a database does not have.
    job: Option<usize>,
    /// From its first attempt to the end of its last.
    interval: Period,
    last_attempt: Period,
    is_retry: bool,
}

/// Joins each retry to the attempt before it, so that one call remains. Returns how many were joined.
fn join_retries(calls: &mut Vec<Call>) -> u32 {
    let mut attempts = std::mem::take(calls);
    attempts.sort_by_key(|attempt| attempt.interval.start);
    let mut joined = 0;
    for attempt in attempts {
        let is_before = |earlier: &&mut Call| {
            earlier.service == attempt.service && earlier.interval.end <= attempt.interval.start
        };
        match attempt.is_retry.then(|| calls.iter_mut().rfind(is_before)).flatten() {
            Some(earlier) => {
                *earlier = Call {
                    interval: Period { start: earlier.interval.start, ..attempt.interval },
                    ..attempt
                };
                joined += 1;
            }
            None => calls.push(attempt),
        }
    }
    joined
}

/// What was left out, in spans.
#[derive(Default)]
pub struct Omitted {
    pub orphans: u32,
    pub streams: u32,
    pub untimed: u32,
    /// Client spans that do not say what they call. Their time stays in the caller's own work.
    pub unnamed: u32,
    pub health_checks: u32,
    /// Attempts that were made again. Their time stays in the delay of the call.
    pub retried: u32,
}

#[derive(Default)]
pub struct CallGraph {
    pub nodes: Vec<ServiceNode>,
    /// Each request: the node that it comes to, and its time there.
    pub roots: Vec<(usize, Period)>,
    pub omitted: Omitted,
}

/// Whether a span is a connection that stays open for messages, and no request.
fn is_stream(forest: &Forest, span: &Span) -> bool {
    const SECOND: u64 = 1_000_000_000;
    let name = || forest.text(span.operation).to_lowercase();
    span.duration > Some(SECOND)
        && ["stream", "watch", "subscribe"].iter().any(|word| name().contains(word))
}

impl CallGraph {
    pub fn new(forest: &Forest) -> Reading<Self> {
        let mut graph = Self::default();
        let mut calls = graph.calls_by_job(forest);
        let rooted: HashSet<u64> =
            forest.spans.iter().filter(|it| it.parent.is_none()).map(|it| it.trace).collect();
        let mut open = Vec::new();
        let has_traffic = forest
            .spans
            .iter()
            .zip(&forest.parents)
            .any(|(span, parent)| parent.is_none() && !span.is_health_check);
        for (index, span) in
            forest.spans.iter().enumerate().filter(|&(i, _)| forest.parents[i].is_none())
        {
            // Where a trace has no root, it began in a browser or a balancer that keeps no spans.
            let is_root =
                span.parent.is_none() || forest.is_job(index) && !rooted.contains(&span.trace);
            match Period::of(span) {
                _ if !is_root => graph.omitted.orphans += 1,
                _ if span.is_health_check && has_traffic => graph.omitted.health_checks += 1,
                _ if is_stream(forest, span) => graph.omitted.streams += 1,
                None => graph.omitted.untimed += 1,
                Some(interval) => {
                    let node = graph.node(span.service, None)?;
                    graph.roots.push((node, interval));
                    open.push((index, node, interval));
                }
            }
        }
        while let Some((job, node, interval)) = open.pop() {
            graph.nodes[node].instances.add(forest.spans[job].instance, interval.start);
            let mut made: BTreeMap<usize, Vec<Call>> = BTreeMap::new();
            let mut own_calls = calls.remove(&job).unwrap_or_default();
            graph.omitted.retried += join_retries(&mut own_calls);
            for call in own_calls {
                let callee = graph.node(call.service, Some(node))?;
                let own =
                    call.job.and_then(|job| Some((job, callee, Period::of(&forest.spans[job])?)));
                match own {
                    Some(own) => open.push(own),
                    None => graph.nodes[callee].work.push(call.last_attempt.length()),
                }
                let served = own.map_or(call.last_attempt, |(_, _, own)| own);
                let delay = call.interval.length().saturating_sub(served.length());
                graph.nodes[node].calls.entry(callee).or_default().delays.push(delay);
                made.entry(callee).or_default().push(call);
            }
            graph.nodes[node].add_job(forest, interval, &made);
        }
        Ok(graph)
    }

    fn calls_by_job(&mut self, forest: &Forest) -> BTreeMap<usize, Vec<Call>> {
        let Forest { spans, parents, job_of, .. } = forest;
        // How many jobs lie directly under each span, and whether a client span does.
        let mut jobs_under = vec![0u32; spans.len()];
        let mut wraps_client = vec![false; spans.len()];
        for (index, parent) in
            parents.iter().enumerate().filter_map(|(index, it)| Some((index, (*it)?)))
        {
            jobs_under[parent] += u32::from(job_of[index] == Some(index));
            wraps_client[parent] |= spans[index].kind == SpanKind::Client;
        }
        let mut calls: BTreeMap<usize, Vec<Call>> = BTreeMap::new();
        for (index, span) in spans.iter().enumerate() {
            let Some((parent, caller)) =
                parents[index].and_then(|parent| Some((parent, job_of[parent]?)))
            else {
                continue;
            };
            let is_job = job_of[index] == Some(index);
            let is_leaf =
                span.kind == SpanKind::Client && jobs_under[index] == 0 && !wraps_client[index];
            if !is_job && !is_leaf {
                continue;
            }
            // A client span holds the network's delay too, unless it is the caller's whole job.
            let is_sent = is_job
                && spans[parent].kind == SpanKind::Client
                && parent != caller
                && jobs_under[parent] == 1;
            let sent = Period::of(&spans[parent]).filter(|_| is_sent);
            let service = if is_job { span.service } else { span.peer };
            match sent.or(Period::of(span)) {
                None => self.omitted.untimed += 1,
                _ if is_stream(forest, span) => self.omitted.streams += 1,
                _ if service == Name::default() => self.omitted.unnamed += 1,
                Some(interval) => calls.entry(caller).or_default().push(Call {
                    service,
                    job: is_job.then_some(index),
                    interval,
                    last_attempt: interval,
                    is_retry: span.is_retry || is_job && spans[parent].is_retry,
                }),
            }
        }
        calls
    }

    /// The first copy of a service that the `caller` can call without closing a circle.
    fn node(&mut self, service: Name, caller: Option<usize>) -> Reading<usize> {
        let copies = || (0..self.nodes.len()).filter(|&index| self.nodes[index].service == service);
        let is_known =
            |node: &usize| caller.is_none_or(|caller| self.nodes[caller].calls.contains_key(node));
        let is_below = |&node: &usize| caller.is_some_and(|caller| !self.reaches(node, caller));
        if let Some(node) = copies().find(is_known).or_else(|| copies().find(is_below)) {
            return Ok(node);
        }
        if self.nodes.len() == MOST_SERVICES {
            return Err(Stop::refuse(format!(
                "the traces have more services than the limit of {MOST_SERVICES}"
            )));
        }
        let copy = copies().count() + 1;
        self.nodes.push(ServiceNode { service, copy, ..ServiceNode::default() });
        Ok(self.nodes.len() - 1)
    }

    fn reaches(&self, from: usize, to: usize) -> bool {
        let mut seen = HashSet::from([from]);
        let mut open = vec![from];
        while let Some(node) = open.pop() {
            open.extend(self.nodes[node].calls.keys().filter(|&&callee| seen.insert(callee)));
        }
        seen.contains(&to)
    }
}

impl ServiceNode {
    /// Counts a job that lasted `job`, and `made` these calls to each node.
    fn add_job(&mut self, forest: &Forest, job: Period, made: &BTreeMap<usize, Vec<Call>>) {
        let is_awaited = |call: &&Call| {
            let is_message =
                call.job.is_some_and(|job| forest.spans[job].kind == SpanKind::Consumer);
            !is_message && 2 * call.interval.clipped(job).length() >= call.interval.length()
        };
        let awaited = |calls: &[Call]| -> Vec<Period> {
            calls.iter().filter(is_awaited).map(|call| call.interval.clipped(job)).collect()
        };
        let awaited: BTreeMap<usize, Vec<Period>> =
            made.iter().map(|(&callee, calls)| (callee, awaited(calls))).collect();
        self.work.push(job.length() - union(awaited.values().flatten().copied().collect()));
        let covered: BTreeMap<usize, u64> =
            awaited.iter().map(|(&callee, own)| (callee, union(own.clone()))).collect();
        for (callee, calls) in made {
            let edge = self.calls.entry(*callee).or_default();
            let own = &awaited[callee];
            edge.callers += 1;
            edge.count += calls.len() as u32;
            edge.unawaited += (calls.len() - own.len()) as u32;
            let first = calls.iter().map(|call| call.interval.start).min().unwrap_or_default();
            edge.starts += first.saturating_sub(job.start) as f64;
            // Calls overlap mostly if they take nearer to the longest of them than to their sum.
            let lengths = || own.iter().map(|it| it.length() as f64);
            if own.len() > 1 {
                edge.parallel.add(
                    2.0 * (covered[callee] as f64)
                        < lengths().sum::<f64>() + lengths().fold(0.0, f64::max),
                );
            }
            for (other, theirs) in awaited.iter().filter(|(other, _)| *other != callee) {
                let both = union([&own[..], theirs].concat()) as f64;
                let apart = [covered[callee], covered[other]].map(|it| it as f64);
                edge.beside
                    .entry(*other)
                    .or_default()
                    .add(2.0 * both < apart[0] + apart[1] + apart[0].max(apart[1]));
            }
        }
    }
}
