//! A call graph as a `services` scenario, in milliseconds.

use serde_json::{Value, json};

use super::graph::{CallGraph, Edge, ServiceNode};
use crate::{
    files::{
        measured::{USUAL_PROBABILITIES, Weighted, sort_and_join},
        traces::Forest,
    },
    fit::compact,
    report::format::rounded,
};

/// A microsecond: the least own work, and how long a caller waits for a call that it does not wait for.
const INSTANT: f64 = 1e-3;

pub fn milliseconds(nanoseconds: impl IntoIterator<Item = u64>) -> Vec<Weighted> {
    let weighted = |time: u64| Weighted { value: time as f64 / 1e6, weight: 1.0 };
    let mut values = nanoseconds.into_iter().map(weighted).collect();
    sort_and_join(&mut values);
    values
}

/// The distribution of some times, unless they are all 0.
fn distribution(times: &[u64]) -> Option<Value> {
    let values = milliseconds(times.iter().copied());
    times.iter().any(|&time| time > 0).then(|| compact::discrete(&values, &USUAL_PROBABILITIES))
}

/// The name of each node.
pub fn names(forest: &Forest, graph: &CallGraph) -> Vec<String> {
    // The report calls the whole system so.
    let mut names = vec!["all".to_owned()];
    for ServiceNode { service, copy, .. } in &graph.nodes {
        let service = forest.text(*service);
        let numbered = |copy: usize| {
            if copy == 1 { service.to_owned() } else { format!("{service} ({copy})") }
        };
        let name = (*copy..).map(numbered).find(|name| !names.contains(name));
        names.extend(name);
    }
    names.split_off(1)
}

/// `rate` is in requests a millisecond.
pub fn write(graph: &CallGraph, names: &[String], rate: f64) -> Value {
    let requests = graph.roots.len() as f64;
    let entry = |(index, name): (usize, &String)| {
        let share = graph.roots.iter().filter(|root| root.0 == index).count() as f64 / requests;
        (share > 0.0).then(|| call(name, share))
    };
    let service = |(node, name): (&ServiceNode, &String)| {
        let replicas = node.instances.at_one_time();
        let load = rate * node.work.iter().map(|&time| time as f64 / 1e6).sum::<f64>()
            / requests
            / replicas as f64;
        let mut service = json!({
            "name": name,
            "replicas": replicas,
            // Far more than are ever busy at once, so that nothing queues.
            "servers": (2.0 * load + 10.0 * load.sqrt() + 100.0).min(10_000.0) as u32,
            "service": distribution(&node.work).unwrap_or(json!({"kind": "constant", "value": INSTANT})),
        });
        if !node.calls.is_empty() {
            service["calls"] = calls(node, names).into();
        }
        service
    };
    json!({
        "model": "services",
        "time_unit": "ms",
        "arrival_rate": rounded(rate, 6),
        "calls": names.iter().enumerate().filter_map(entry).collect::<Value>(),
        "services": graph.nodes.iter().zip(names).map(service).collect::<Value>(),
    })
}

fn call(name: &str, probability: f64) -> Value {
    let mut call = json!({"to": name});
    if probability < 1.0 {
        call["probability"] = rounded(probability, 6).into();
    }
    call
}

/// A node's calls, in the usual order of their starts.
fn calls(node: &ServiceNode, names: &[String]) -> Vec<Value> {
    let mut edges: Vec<(&usize, &Edge)> = node.calls.iter().collect();
    let start = |edge: &Edge| edge.starts / f64::from(edge.callers);
    edges.sort_by(|a, b| start(a.1).total_cmp(&start(b.1)));
    let mut stage: Vec<usize> = Vec::new();
    let entry = |(&callee, edge): (&usize, &Edge)| {
        let mut call = call(&names[callee], f64::from(edge.callers) / node.work.len() as f64);
        if edge.count > edge.callers {
            call["count"] = rounded(f64::from(edge.count) / f64::from(edge.callers), 6).into();
            if edge.parallel.mostly() {
                call["parallel"] = true.into();
            }
        }
        if stage.iter().any(|other| edge.beside.get(other).is_some_and(|votes| votes.mostly())) {
            call["with_previous"] = true.into();
        } else {
            stage.clear();
        }
        stage.push(callee);
        if 2 * edge.unawaited > edge.count {
            (call["optional"], call["timeout"]) = (true.into(), INSTANT.into());
        } else if let Some(delay) = distribution(&edge.delays) {
            call["delay"] = delay;
        }
        call
    };
    edges.into_iter().map(entry).collect()
}
