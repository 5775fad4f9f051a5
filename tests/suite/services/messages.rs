//! What is said of bad input, and of what has no formula.

use serde_json::{Value, json};
use sojourn::unstable::scenario::pointer;

use super::{exponential, has_note, scenario};
use crate::support::{refusal, solve};

fn changed(place: &str, value: Value) -> Value {
    let services = json!([
        {"name": "web", "replicas": 2, "service": exponential(1.0), "calls": [{"to": "db", "count": 2}]},
        {"name": "db", "service": exponential(1.0)},
    ]);
    let mut scenario = scenario(0.1, json!([{"to": "web"}]), services);
    pointer::set(&mut scenario, place, value);
    scenario
}

#[test]
fn bad_input_is_named_with_its_cause() {
    let variant = |set: Value| changed("/policies", json!([{"kind": "variant", "set": set}]));
    let refusals = [
        changed("/services/db/calls", json!([{"to": "web"}])),
        changed("/services/db/calls", json!([{"to": "db"}])),
        changed("/services/web/calls/0/to", json!("bd")),
        changed("/services/db/name", json!("web")),
        changed("/services/db/name", json!("all")),
        changed("/services/db/replicas", json!(99_999)),
        changed(
            "/services/db/queue",
            json!({"kind": "fifo-timeout", "timeout": {"match_capacity": 3}}),
        ),
        changed("/calls/0/probability", json!(0)),
        changed("/calls/0/quorum", json!(1)),
        changed("/calls/0", json!({"to": "web", "count": 2, "parallel": true, "quorum": 3})),
        changed(
            "/calls/0/breaker",
            json!({"window": 2, "threshold": 0.5, "pause": 1, "probes": 3}),
        ),
        changed("/faults", json!([{"service": "web", "replicas": 3}])),
        changed("/faults", json!([{"service": "web", "start": 3}])),
        variant(json!({"/calls/0/count": 1000, "/services/web/calls/0/count": 1000})),
        variant(json!({"/services/wbe/replicas": 3})),
        variant(json!({"/services/web/replicas": 0})),
        variant(json!({"/services/db": null})),
        variant(json!({"/simulation/seed": 2})),
    ];
    insta::assert_snapshot!(refusals.map(|scenario| refusal(&scenario)).join("\n"));
}

#[test]
fn solve_names_the_key_that_stops_it() {
    for (place, value, word) in [
        ("/calls/0/timeout", json!(5), "timeout"),
        ("/calls/0/hedge", json!(5), "hedge"),
        ("/services/web/calls/0/parallel", json!(true), "parallel"),
        ("/services/web/holds_server", json!(true), "holds_server"),
        ("/services/web/balancer", json!("least-busy"), "balancer"),
        ("/services/db/errors", json!(0.1), "errors"),
        ("/services/db/queue", json!({"kind": "lifo"}), "queue"),
        ("/services/db/service", json!({"kind": "constant", "value": 1}), "service"),
        ("/faults", json!([{"service": "db", "slowdown": 2}]), "faults"),
        ("/traffic", json!({"kind": "renewal", "cv": 0}), "traffic"),
    ] {
        let report = solve(&changed(place, value));
        let metrics: Vec<String> = report.rows.iter().map(|row| row.metric.to_string()).collect();
        assert!(metrics == ["saturation_rate"] && has_note(&report, word), "{report:?}");
    }
}
