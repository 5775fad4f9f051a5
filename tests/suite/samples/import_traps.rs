//! Traces in which the obvious reading gives the wrong system.

use serde_json::json;
use sojourn::unstable::samples::{ImportOptions, Imported, Importer};

use super::*;

const SERVER: u32 = 2;
const CLIENT: u32 = 3;
const PRODUCER: u32 = 4;
const CONSUMER: u32 = 5;
const REQUESTS: usize = 60;

/// An OTLP span, whose times are in milliseconds from the start of its request.
#[derive(Clone, Default)]
struct Span {
    service: &'static str,
    pod: String,
    kind: u32,
    name: &'static str,
    /// The position of its parent among the spans of its request.
    parent: Option<usize>,
    /// The same for a span that it links to, from a trace of its own.
    link: Option<usize>,
    during: std::ops::Range<usize>,
    attributes: Vec<(&'static str, Value)>,
}

fn root(length: usize) -> Span {
    Span { service: "web", kind: SERVER, name: "GET /", during: 0..length, ..Span::default() }
}

fn client(during: std::ops::Range<usize>, attributes: &[(&'static str, &str)]) -> Span {
    let attributes =
        attributes.iter().map(|&(key, value)| (key, json!({"stringValue": value}))).collect();
    Span { kind: CLIENT, parent: Some(0), during, attributes, ..root(0) }
}

/// A line for each span of two requests a second.
fn otlp(request: impl Fn(usize) -> Vec<Span>) -> String {
    let line = |number: usize, id: usize, span: Span| {
        let nanoseconds = |at: usize| {
            (1_700_000_000_000_000_000 + 1_000_000 * (500 * number + at) as u64).to_string()
        };
        let trace = format!("t{number}");
        let attribute = |(key, value): (&str, Value)| json!({"key": key, "value": value});
        let resource = [("service.name", span.service), ("k8s.pod.name", &span.pod)]
            .map(|(key, value)| attribute((key, json!({"stringValue": value}))));
        let span = json!({
            "traceId": if span.link.is_some() { format!("own {trace}") } else { trace.clone() },
            "spanId": format!("s{id}"), "parentSpanId": span.parent.map(|parent| format!("s{parent}")),
            "links": Value::from_iter(span.link.map(|link| json!({"traceId": trace, "spanId": format!("s{link}")}))),
            "name": span.name, "kind": span.kind,
            "startTimeUnixNano": nanoseconds(span.during.start), "endTimeUnixNano": nanoseconds(span.during.end),
            "attributes": Value::from_iter(span.attributes.into_iter().map(attribute)),
        });
        json!({"resourceSpans": [{"resource": {"attributes": resource}, "scopeSpans": [{"spans": [span]}]}]}).to_string() + "\n"
    };
    let spans = |number| {
        request(number).into_iter().enumerate().map(move |(id, span)| line(number, id, span))
    };
    (0..REQUESTS).flat_map(spans).collect()
}

fn import(file: &str) -> Imported {
    let mut importer = Importer::default();
    importer.push(file.as_bytes()).and_then(|()| importer.end_file()).unwrap();
    importer.finish(&ImportOptions::default()).unwrap().checked().unwrap()
}

fn names(imported: &Imported) -> Vec<&str> {
    imported.scenario["services"]
        .as_array()
        .unwrap()
        .iter()
        .map(|it| it["name"].as_str().unwrap())
        .collect()
}

fn notes(imported: &Imported, words: &str) -> bool {
    imported.notes.iter().any(|note| note.contains(words))
}

#[test]
fn a_linked_consumer_is_a_call_that_nobody_waits_for() {
    let linked = otlp(|_| {
        let consumer =
            Span { service: "mail", kind: CONSUMER, link: Some(1), during: 3..9, ..root(0) };
        vec![root(10), Span { kind: PRODUCER, ..client(1..2, &[]) }, consumer]
    });
    let following = lines("", REQUESTS, |number| {
        let span = |service: &str, trace: &str, start: usize, references: Value| {
            json!({"traceID": format!("{trace}{number}"), "spanID": service, "references": references,
                "startTime": 500_000 * number + start, "duration": 10_000 - start, "process": {"serviceName": service}})
        };
        let follows =
            json!([{"refType": "FOLLOWS_FROM", "traceID": format!("a{number}"), "spanID": "web"}]);
        json!({"spans": [span("web", "a", 0, json!([])), span("mail", ["a", "b"][number % 2], 3000, follows)]}).to_string()
    });
    for file in [linked, following] {
        let scenario = import(&file).scenario;
        assert_eq!(
            (&scenario["arrival_rate"], &scenario["calls"]),
            (&json!(0.002), &json!([{"to": "web"}]))
        );
        assert_eq!(
            scenario["services"][0]["calls"],
            json!([{"to": "mail", "optional": true, "timeout": 0.001}])
        );
        assert_eq!(scenario["services"][0]["service"]["values"], json!([10]));
    }
}

#[test]
fn databases_of_one_product_are_told_apart() {
    let query = |at: usize, product, host, database| {
        client(
            at..at + 5,
            &[("db.system.name", product), ("server.address", host), ("db.namespace", database)],
        )
    };
    let imported = import(&otlp(|_| {
        vec![
            root(50),
            query(0, "postgresql", "users-db", "app"),
            query(10, "postgresql", "shop-db", "orders"),
            query(20, "postgresql", "shop-db", "stock"),
            query(30, "redis", "cache", "0"),
            client(40..45, &[("service.peer.name", "billing"), ("server.address", "10.0.0.7")]),
        ]
    }));
    assert_eq!(
        names(&imported),
        [
            "web",
            "postgresql (users-db)",
            "postgresql (shop-db, orders)",
            "postgresql (shop-db, stock)",
            "redis",
            "billing"
        ]
    );
    assert!(notes(&imported, "holds_server"));
}

#[test]
fn replicas_are_those_alive_at_one_time() {
    let replicas = |pod: &dyn Fn(usize) -> usize| {
        let imported =
            import(&otlp(|number| vec![Span { pod: pod(number).to_string(), ..root(10) }]));
        (
            imported.scenario["services"][0]["replicas"].as_u64().unwrap(),
            notes(&imported, "came and went"),
        )
    };
    assert_eq!(replicas(&|number| 3 * (number / 15) + number % 3), (3, true));
    assert_eq!(
        replicas(&|number| if number > 30 && number % 4 == 0 { 9 } else { number % 4 }),
        (4, true)
    );
    // In a thin sample, few of a large fleet's lives overlap.
    let uniforms = distributions::uniforms(REQUESTS);
    let pod = |number: usize| (25.0 * uniforms[number]) as usize;
    let seen = (0..REQUESTS).map(pod).collect::<std::collections::BTreeSet<_>>().len();
    assert_eq!(replicas(&pod), (seen as u64, false));
}

#[test]
fn a_retry_is_no_further_call_and_its_time_is_kept() {
    let imported = import(&otlp(|number| {
        let attempt = |during| client(during, &[("peer.service", "bank")]);
        if number % 3 > 0 {
            return vec![root(15), attempt(5..15)];
        }
        let mut retry = attempt(35..45);
        retry.attributes.push(("http.request.resend_count", json!({"intValue": "1"})));
        vec![root(45), attempt(5..10), retry]
    }));
    let web = &imported.scenario["services"][0];
    assert_eq!(
        web["calls"],
        json!([{"to": "bank", "delay": {"kind": "discrete", "values": [0, 30], "weights": [40, 20]}}])
    );
    assert_eq!(web["service"]["values"], json!([5]));
    assert!(notes(&imported, "retried") && notes(&imported, "20 of them"));
}

#[test]
fn health_checks_are_no_traffic() {
    let by_path = vec![("url.path", json!({"stringValue": "/actuator/health/liveness"}))];
    let probes = [
        Span { name: "GET /healthz", ..root(1) },
        Span { name: "grpc.health.v1.Health/Check", ..root(1) },
        Span { name: "GET", attributes: by_path, ..root(1) },
    ];
    let file = otlp(|number| match number % 2 {
        0 => vec![Span { name: "GET /orders/ready", ..root(30) }],
        _ => vec![probes[number % 3].clone()],
    });
    let imported = import(&file);
    assert_eq!(imported.scenario["arrival_rate"], 0.001);
    assert!(notes(&imported, "30 of health checks"));
    assert_eq!(fit(&file).mean, 30.0);
    assert_eq!(fit_with(&file, only("operation", "GET /healthz")).mean, 1.0);
    assert_eq!(names(&import(&otlp(|_| vec![probes[0].clone()]))), ["web"]);
}

#[test]
fn spans_are_found_after_any_amount_of_logs() {
    let logs = "{\"resourceLogs\":[{\"scopeLogs\":[]}]}\n".repeat(1500);
    assert_eq!(fit(format!("{logs}{}", otlp(|_| vec![root(30)]))).mean, 30.0);
    assert!(refusal(logs).contains("no spans"));
}
