//! Files of traces to a `services` scenario, which is checked against them.

use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::{
    Spans,
    graph::{Graph, Omitted},
    scenario,
};
use crate::{
    compute,
    input::{Error, Result, show_number},
    report::{
        ALL, Ask, Form, Quantity,
        format::{figure, list},
    },
    samples::{
        Options,
        measured::{average, quantile_index},
        options::{Reading, Stop},
        source::Source,
    },
    scenario::Scenario,
};

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "wasm", derive(schemars::JsonSchema))]
#[serde(default, deny_unknown_fields)]
pub struct ImportOptions {
    /// The share of the requests that were traced, above 0 and up to 1. The default is all.
    pub sampled: Option<f64>,
}

/// The system that traces show.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "wasm", derive(schemars::JsonSchema))]
pub struct Imported {
    #[cfg_attr(feature = "wasm", schemars(schema_with = "crate::report::named::scenario"))]
    pub scenario: Value,
    /// How well it agrees with the traces, what was left out, and what is the user's to fill in.
    pub notes: Vec<String>,
}

/// Takes one file after another, each piece by piece. A trace may be spread over several.
#[derive(Default)]
pub struct Importer {
    source: Source,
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

    pub fn finish(self, options: &ImportOptions) -> Result<Imported> {
        import(self.spans, options).map_err(refusal)
    }
}

fn import(spans: Spans, options: &ImportOptions) -> Reading<Imported> {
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
    let graph = Graph::new(&forest)?;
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
    let document = scenario::write(&graph, &scenario::names(&forest, &graph), rate);
    let checked = Scenario::from_json(document.clone()).map_err(|error| {
        Stop::refuse(format!("the traces give a system past a limit of the model: {error}"))
    })?;
    notes.insert(0, comparison(&graph, &checked));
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
        "Traces do not show servers, queue limits, timeouts or retries. Each service has enough servers that \
         nothing queues: put in your own numbers, and check the replicas."
            .to_owned(),
    );
    notes.push("Spans taken under load include waiting, which is then counted as work. Use traces from light load.".to_owned());
    Ok(Imported { scenario: document, notes })
}

/// The response times of the traces, beside those of a short simulation.
fn comparison(graph: &Graph, scenario: &Scenario) -> String {
    const JOBS: usize = 200_000;
    let times = scenario::milliseconds(graph.roots.iter().map(|(_, interval)| interval.length()));
    let traced = [
        average(&times, |x| x),
        times[quantile_index(&times, 0.5)].value,
        times[quantile_index(&times, 0.99)].value,
    ];
    let in_words = |[mean, median, tail]: [f64; 3]| {
        format!(
            "a mean of {} ms, a median of {} ms and a 99th percentile of {} ms",
            figure(mean),
            figure(median),
            figure(tail)
        )
    };
    let jobs_a_request =
        graph.nodes.iter().map(|node| node.work.len()).sum::<usize>().div_ceil(graph.roots.len());
    let mut short = scenario.as_json().clone();
    short["simulation"] =
        json!({"replications": 4, "arrivals": (JOBS / 4 / jobs_a_request).clamp(100, 10_000)});
    let ask = Ask { class: Some(ALL.to_owned()), ..Ask::default() };
    let report = Scenario::from_json(short).and_then(|short| compute::simulate_for(&short, &ask));
    let rows = report.map(|report| report.rows).unwrap_or_default();
    let value = |form: Form, at: Option<f64>| {
        rows.iter()
            .find(|row| {
                row.class == ALL && row.metric == Quantity::Sojourn.of(form) && row.at == at
            })?
            .value
    };
    let simulated = match (
        value(Form::Mean, None),
        value(Form::Quantile, Some(0.5)),
        value(Form::Quantile, Some(0.99)),
    ) {
        (Some(mean), Some(median), Some(tail)) => {
            format!("The scenario has {}.", in_words([mean, median, tail]))
        }
        _ => "A short simulation of the scenario gave no figures to compare.".to_owned(),
    };
    let count = graph.roots.len();
    let requests = if count == 1 {
        "The one request has".to_owned()
    } else {
        format!("The {count} requests have")
    };
    format!("{requests} {}. {simulated}", in_words(traced))
}

fn omissions(&Omitted { orphans, streams, untimed, unnamed }: &Omitted) -> Vec<String> {
    let kinds = [
        (orphans, "whose parent is missing"),
        (streams, "of a stream"),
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
    ];
    notes.into_iter().flatten().collect()
}
