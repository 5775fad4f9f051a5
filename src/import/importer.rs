//! Files of traces to the draft of a `services` scenario. It uses no model, so the page's reader links none.

use serde::{Deserialize, Serialize};

use super::{
    Draft, ResponseTimes,
    graph::{CallGraph, Omitted, ServiceNode},
    scenario,
};
use crate::{
    files::{
        Options,
        measured::{average, quantile_index},
        options::{Reading, Stop},
        source::Unpacker,
        traces::Spans,
    },
    input::{Error, Result, show_number},
    report::format::list,
};

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "wasm", derive(schemars::JsonSchema))]
#[serde(default, deny_unknown_fields)]
pub struct ImportOptions {
    /// The share of the requests that were traced, above 0 and up to 1. The default is all.
    pub sampled: Option<f64>,
}

/// Takes one file after another, each piece by piece. A trace may be spread over several.
#[derive(Default)]
pub struct Importer {
    source: Unpacker,
    spans: Spans,
    /// The spans of the files that have ended.
    earlier: usize,
}

fn refusal(stop: Stop) -> Error {
    match stop {
        Stop::Refuse(error) => error,
        Stop::Ask(_) => no_spans(),
    }
}

fn no_spans() -> Error {
    Error::new("the file has no spans: it must be valid JSON of OTLP, Jaeger or Zipkin")
}

impl Importer {
    pub fn push(&mut self, bytes: &[u8]) -> Result<()> {
        let sink = &mut |line, text: &str| self.spans.line(line, text);
        bytes.chunks(1 << 16).try_for_each(|piece| self.source.push(piece, sink)).map_err(refusal)
    }

    pub fn end_file(&mut self) -> Result<()> {
        let sink = &mut |line, text: &str| self.spans.line(line, text);
        std::mem::take(&mut self.source).finish(&Options::default(), sink).map_err(refusal)?;
        let count = self.spans.count();
        if std::mem::replace(&mut self.earlier, count) == count { Err(no_spans()) } else { Ok(()) }
    }

    pub fn finish(self, options: &ImportOptions) -> Result<Draft> {
        draft(self.spans, options).map_err(refusal)
    }
}

fn draft(spans: Spans, options: &ImportOptions) -> Reading<Draft> {
    let sampled = options.sampled.unwrap_or(1.0);
    if !(1e-9..=1.0).contains(&sampled) {
        let shown = show_number(sampled);
        return Err(Error::at(
            "sampled",
            format!("is {shown}, but it is a share, so it must be from 1e-9 to 1"),
        )
        .into());
    }
    let skipped = spans.skipped;
    let forest = spans.forest();
    let graph = CallGraph::new(&forest)?;
    let starts = || graph.roots.iter().map(|(_, interval)| interval.start);
    let Some((first, last)) = starts().min().zip(starts().max()) else {
        return Err(Stop::refuse(
            "no trace has a root span with a duration, so there is no request to follow",
        ));
    };
    let mut notes = Vec::new();
    let rate = if last > first {
        if options.sampled.is_none() {
            notes.push("The arrival rate is that of the traces. If they are a sample, the true rate is higher.".to_owned());
        }
        (graph.roots.len() - 1) as f64 / ((last - first) as f64 / 1e6) / sampled
    } else {
        notes.push("One trace shows no arrival rate, so it is set to 1 a second.".to_owned());
        1e-3
    };
    let names = scenario::names(&forest, &graph);
    let document = scenario::write(&graph, &names, rate);
    notes.extend(turnover(&graph, &names));
    notes.extend(omissions(&graph.omitted));
    notes.extend(skipped.first_line.map(|line| {
        format!("Records that could not be read: {}, the first on line {line}.", skipped.count)
    }));
    if document["calls"].as_array().is_some_and(|calls| calls.len() > 1) {
        notes.push(
            "The traces start at several services. A request of the scenario calls each with its share, so \
             it may call none or several: the mean response holds, but not its percentiles."
                .to_owned(),
        );
    }
    notes.push(
        "Traces do not show servers, queue limits, timeouts, rules for retries, or whether a job holds its server \
         while it waits for a call (holds_server). Each service has enough servers that nothing queues: put in \
         your own numbers, and check the replicas."
.to_owned(),
    );
    notes.push("Spans taken under load include waiting, which is then counted as work. Use traces from light load.".to_owned());
    let times = scenario::milliseconds(graph.roots.iter().map(|(_, interval)| interval.length()));
    let traced = ResponseTimes {
        mean: average(&times, |x| x),
        median: times[quantile_index(&times, 0.5)].value,
        p99: times[quantile_index(&times, 0.99)].value,
    };
    let jobs = graph.nodes.iter().map(|node| node.work.len()).sum();
    Ok(Draft { scenario: document, notes, traced, requests: graph.roots.len(), jobs })
}

/// A note on the services whose instances came and went.
fn turnover(graph: &CallGraph, names: &[String]) -> Option<String> {
    let describe = |(node, name): (&ServiceNode, &String)| {
        let alive = node.instances.at_one_time();
        let seen = node.instances.seen();
        (alive < seen).then(|| format!("{alive} of {seen} for {name}"))
    };
    let changed: Vec<String> = graph.nodes.iter().zip(names).filter_map(describe).collect();
    (!changed.is_empty()).then(|| {
        format!(
            "Instances came and went, so the replicas are those alive at one time: {}.",
            list(&changed)
        )
    })
}

fn omissions(
    &Omitted { orphans, streams, untimed, unnamed, health_checks, retried }: &Omitted,
) -> Vec<String> {
    let kinds = [
        (orphans, "whose parent is missing"),
        (streams, "of a stream"),
        (health_checks, "of health checks"),
        (untimed, "without a duration"),
    ];
    let left_out: Vec<String> = kinds
        .iter()
        .filter(|(count, _)| *count > 0)
        .map(|(count, kind)| format!("{count} {kind}"))
        .collect();
    let notes = [
        (!left_out.is_empty()).then(|| format!("Spans that were left out, with all below them: {}.", list(&left_out))),
        (unnamed > 0).then(|| format!("Client spans that do not name what they call count as their service's own work: {unnamed} of them.")),
        (retried > 0).then(|| format!("Attempts that were retried count as the delay of their call, and not as load on what it calls: {retried} of them. To model them, give that service its errors and the call its retries.")),
    ];
    notes.into_iter().flatten().collect()
}
