//! Traces of a known system give that system back.

use serde_json::json;

use super::*;
use crate::support::{command, simulate, value};

/// Writes Zipkin's spans, with times in milliseconds.
#[derive(Default)]
struct Tracer {
    spans: Vec<Value>,
    trace: usize,
}

impl Tracer {
    /// Opens a span, and returns its id.
    fn open(&mut self, service: &str, kind: &str, parent: Option<usize>, start: f64) -> usize {
        let id = self.spans.len();
        self.spans.push(json!({
            "traceId": format!("t{}", self.trace), "id": format!("s{id}"), "parentId": parent.map(|it| format!("s{it}")),
            "kind": kind, "name": "get", "timestamp": (1e15 + 1e3 * start) as u64,
            "localEndpoint": {"serviceName": service, "ipv4": format!("10.0.0.{}", self.trace % 3)},
        }));
        id
    }

    fn span(
        &mut self,
        service: &str,
        kind: &str,
        parent: Option<usize>,
        start: f64,
        length: f64,
    ) -> usize {
        let id = self.open(service, kind, parent, start);
        self.last_for(id, length);
        id
    }

    fn last_for(&mut self, id: usize, length: f64) {
        self.spans[id]["duration"] = ((1e3 * length) as u64).into();
    }

    /// The scenario and the notes.
    fn import(&self, flags: &[&str]) -> (Value, String) {
        let output =
            command(&[&["import", "-"], flags].concat(), json!(self.spans).to_string().as_bytes());
        let notes = String::from_utf8(output.stderr).unwrap();
        (serde_json::from_slice(&output.stdout).expect(&notes), notes)
    }
}

fn service<'a>(scenario: &'a Value, name: &str) -> &'a Value {
    scenario["services"].as_array().unwrap().iter().find(|it| it["name"] == name).unwrap()
}

/// A shop works for 10 ms, and asks three stocks at once, each for 20 ms behind 2 ms of network. In 40% of
/// the requests it then queries a database twice, for 5 ms. It sends a mail that it does not wait for.
#[test]
fn visits_and_the_mean_response_come_back() {
    const TRACES: usize = 3000;
    let mut uniforms = distributions::uniforms(10 * TRACES).into_iter();
    let mut exponential = |mean: f64| -mean * uniforms.next().unwrap().ln();
    let mut tracer = Tracer::default();
    for trace in 0..TRACES {
        tracer.trace = trace;
        let start = 50.0 * trace as f64;
        let shop = tracer.open("shop", "SERVER", None, start);
        let sent = start + exponential(10.0);
        let mut now = sent;
        for length in [(); 3].map(|()| exponential(20.0)) {
            let client = tracer.span("shop", "CLIENT", Some(shop), sent, length + 2.0);
            tracer.span("stock", "SERVER", Some(client), sent + 1.0, length);
            now = now.max(sent + length + 2.0);
        }
        for _ in 0..if trace % 5 < 2 { 2 } else { 0 } {
            let length = exponential(5.0);
            let query = tracer.span("shop", "CLIENT", Some(shop), now, length);
            tracer.spans[query]["tags"] = json!({"db.system": "postgresql"});
            now += length;
        }
        tracer.span("mail", "CONSUMER", Some(shop), now + 30.0, exponential(300.0));
        tracer.last_for(shop, now - start);
    }
    let (mut scenario, notes) = tracer.import(&["--sampled", "10%"]);
    assert!(
        notes.contains("The 3000 requests have") && notes.contains("The scenario has"),
        "{notes}"
    );
    assert_eq!(
        (&scenario["arrival_rate"], &service(&scenario, "stock")["replicas"]),
        (&json!(0.2), &json!(3))
    );

    scenario["simulation"] = json!({"replications": 4, "arrivals": 5000});
    let report = simulate(&scenario);
    for (name, visits) in [("shop", 1.0), ("stock", 3.0), ("postgresql", 0.8), ("mail", 1.0)] {
        assert_near(value(&report, "as-is", name, "visits_mean"), visits, 0.05);
    }
    // The longest of three exponential times has 1 + 1/2 + 1/3 times their mean.
    let response = 10.0 + 2.0 + 20.0 * 11.0 / 6.0 + 0.8 * 5.0;
    assert_near(value(&report, "as-is", "all", "sojourn_mean"), response, 0.05);
}

#[test]
fn calls_that_overlap_start_together_and_a_circle_gets_a_second_name() {
    let mut tracer = Tracer::default();
    let shop = tracer.span("shop", "SERVER", None, 0.0, 100.0);
    let price = tracer.span("price", "SERVER", Some(shop), 10.0, 40.0);
    tracer.span("stock", "SERVER", Some(shop), 11.0, 30.0);
    tracer.span("shop", "SERVER", Some(price), 20.0, 5.0);
    // It ends after its parent, so only 30 ms of it count against the shop's own work.
    tracer.span("all", "SERVER", Some(shop), 70.0, 35.0);
    tracer.span("lost", "SERVER", Some(99), 0.0, 1.0);
    let (scenario, notes) = tracer.import(&[]);
    let shop = service(&scenario, "shop");
    assert_eq!(
        shop["calls"],
        json!([{"to": "price"}, {"to": "stock", "with_previous": true}, {"to": "all (2)"}])
    );
    assert_eq!(shop["service"]["values"], json!([30]));
    assert_eq!(service(&scenario, "price")["calls"], json!([{"to": "shop (2)"}]));
    assert!(notes.contains("1 whose parent is missing"), "{notes}");
}

#[test]
fn each_dialect_gives_the_same_own_work() {
    for name in ["otlp.jsonl", "zipkin.json"] {
        let output = command(&["import", "-"], example(name).as_bytes());
        let scenario: Value = serde_json::from_slice(&output.stdout).unwrap();
        assert_eq!(
            service(&scenario, "shop")["service"]["values"],
            json!([18, 38, 98, 878]),
            "{name}"
        );
        assert_eq!(service(&scenario, "shop")["calls"][0]["delay"]["values"], json!([2]), "{name}");
    }
    let refused = command(&["import", "-"], example("nginx.log").as_bytes());
    assert!(
        refused.status.code() == Some(2)
            && String::from_utf8_lossy(&refused.stderr).contains("no spans")
    );
}
