//! A variant as a diagram.

use super::{design::Call, verdict::Reading};
use crate::{
    input::{Unit, pointer},
    present::{Diagram, DiagramEdge, DiagramNode, Graph, verdict::value},
    queueing::arrivals::Demand,
    report::{
        ALL, Method,
        Quantity::*,
        Row,
        format::{capitalized, rounded, significant},
    },
};

pub const GRAPH: Graph = Graph {
    nodes: "services",
    edges: "calls",
    target: "to",
    attachments: &[("faults", "fault")],
    node_noun: "service",
    edge_noun: "call",
    root_noun: "client",
};

/// A service this busy is drawn as in danger.
const CROWDED: f64 = 0.9;
/// The busiest service is tagged as the bottleneck once it is this busy.
const NOTABLY_BUSY: f64 = 0.5;
/// A wait below this share of a job's own work is drawn as none.
const NEGLIGIBLE_WAIT: f64 = 1e-3;

pub fn diagram(reading: &Reading) -> Diagram {
    let design = reading.design;
    let bottleneck = reading.bottleneck();
    let is_singled_out = |index| {
        index == bottleneck
            && design.visited().count() > 1
            && reading.fullness(index) >= NOTABLY_BUSY
    };
    let services = (0..design.services.len()).map(|index| DiagramNode {
        flag: if is_singled_out(index) { "bottleneck" } else { "" },
        ..service(reading, index)
    });
    Diagram {
        nodes: [client(reading)].into_iter().chain(services).collect(),
        edges: design
            .calls
            .iter()
            .enumerate()
            .map(|(index, call)| edge(reading, index, call))
            .collect(),
        key: "Arrows count calls for each request. ≈ marks a simulated figure.".to_owned(),
    }
}

fn mark(row: &Row) -> &'static str {
    if row.method == Method::Exact { "" } else { "≈" }
}

/// A share in two digits, unless that would make it 100%.
fn share(share: f64) -> String {
    let digits = if share >= 0.995 { 3 } else { 2 };
    format!("{}%", significant(100.0 * share, digits, true))
}

fn time(reading: &Reading, row: &Row) -> String {
    let time = rounded(value(row), 2);
    format!("{}{}", mark(row), reading.figures.scenario.units.setting(time, Unit::Time))
}

fn client(reading: &Reading) -> DiagramNode {
    let row = |quantity| reading.figures.row(reading.policy, ALL, quantity);
    let failures = row(SuccessFraction).map(|row| match 1.0 - value(row) {
        0.0 => "none fail".to_owned(),
        failing if failing < 1e-4 => "<0.01% fail".to_owned(),
        failing => format!("{}{} fail", mark(row), share(failing)),
    });
    let response = row(Sojourn).filter(|row| row.value.is_some());
    let response = response.map(|row| format!("takes {}", time(reading, row)));
    DiagramNode {
        pointer: GRAPH.root(),
        name: capitalized(GRAPH.root_noun),
        size: match &reading.design.demand {
            Demand::Open { rate, .. } => reading.rate(*rate),
            Demand::Closed(users) => counted(users.count, "user"),
        },
        figures: [failures, response].map(Option::unwrap_or_default),
        ..DiagramNode::default()
    }
}

fn counted(count: usize, noun: &str) -> String {
    format!("{} {noun}{}", significant(count as f64, 6, true), if count == 1 { "" } else { "s" })
}

/// A service's pointer goes by its name, which a variant that adds or removes others leaves alone.
fn pointer_of(reading: &Reading, index: usize) -> String {
    let name = &reading.design.services[index].name;
    let key = if pointer::is_usable_name(name) { name.clone() } else { index.to_string() };
    pointer::join([GRAPH.nodes, &key])
}

fn service(reading: &Reading, index: usize) -> DiagramNode {
    let design = reading.design;
    let service = &design.services[index];
    let servers = counted(service.servers, "server");
    let (fill, busy) = match reading.row(index, Utilization) {
        _ if design.visits[index] == 0.0 => (0.0, "never called".to_owned()),
        _ if service.replicas_up() == 0 => (0.0, "none left".to_owned()),
        Some(row) => (value(row), format!("{}{} busy", mark(row), share(value(row)))),
        None => (design.load_of(index), format!("{} load", share(design.load_of(index)))),
    };
    let wait = match reading.row(index, Wait) {
        _ if reading.grows(index) => "queue grows".to_owned(),
        Some(row) if value(row) < NEGLIGIBLE_WAIT * service.work.mean() => "no wait".to_owned(),
        Some(row) => format!("wait {}", time(reading, row)),
        None => String::new(),
    };
    // Threads and CPU are shown apart, in the place of the wait.
    let cpu = reading.row(index, Utilization).zip(reading.row(index, CpuUtilization));
    let size = match (service.replicas, service.autoscale) {
        (_, Some(autoscale)) => format!("{}–{} × {servers}", autoscale.min, autoscale.max),
        (1, None) => servers,
        (replicas, None) => format!("{} × {servers}", significant(replicas as f64, 6, true)),
    };
    DiagramNode {
        pointer: pointer_of(reading, index),
        name: service.name.clone(),
        size: size + if service.faults.is_empty() { "" } else { ", faulty" },
        is_stacked: service.most_replicas() > 1,
        fill: Some(fill.min(1.0)),
        second_fill: cpu.map(|(_, used)| value(used).min(1.0)),
        figures: cpu.map_or([busy, wait], |(threads, used)| {
            [(threads, "threads"), (used, "CPU")]
                .map(|(row, of)| format!("{}{} {of}", mark(row), share(value(row))))
        }),
        flag: "",
        is_in_danger: reading.fullness(index) >= CROWDED || service.replicas_up() == 0,
    }
}

fn edge(reading: &Reading, index: usize, call: &Call) -> DiagramEdge {
    let design = reading.design;
    // A service's visits are all this call's if no other leads there. Otherwise the call's share of
    // them is not known, and it shows what goes along it when nothing fails.
    let is_alone =
        design.calls.iter().filter(|other| other.to.service == call.to.service).count() == 1;
    let seen = reading.row(call.to.service, VisitsMean).filter(|_| is_alone);
    let flow = seen.map_or_else(|| design.flow(call), value);
    let count = significant(flow, if flow >= 99.5 { 3 } else { 2 }, true);
    let (caller, owner, first) = match call.caller() {
        Some(from) => {
            let service = &design.services[from];
            (service.name.as_str(), pointer_of(reading, from), service.calls.start)
        }
        None => ("the client", String::new(), design.client.start),
    };
    let traits = [
        (seen.is_none(), " when nothing fails"),
        (call.parallel, ", all at once"),
        (call.optional, ", may fail"),
        (call.timeout.is_some(), ", with a timeout"),
        (call.attempts() > 1, ", retried"),
        (call.hedge.is_some(), ", hedged"),
        (call.breaker.is_some(), ", behind a breaker"),
    ];
    let traits: String = traits.iter().filter(|(has, _)| *has).map(|(_, words)| *words).collect();
    let callee = &design.services[call.to.service].name;
    DiagramEdge {
        pointer: format!("{owner}/{}/{}", GRAPH.edges, index - first),
        from: call.caller().map_or(0, |from| from + 1),
        to: call.to.service + 1,
        flow,
        label: format!("{}{count}×", seen.map_or("", mark)),
        description: format!("Call from {caller} to {callee}: {count} for each request{traits}"),
        is_dashed: call.optional,
    }
}
