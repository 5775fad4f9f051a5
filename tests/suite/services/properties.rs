//! What holds for any network.

use proptest::{prelude::*, sample::select};
use serde_json::{Value, json};

use super::{assert_covers, constant, exponential, figure, scenario};
use crate::support::{assert_in_range_and_order, cases, find, simulate, solve, value};

fn queue() -> impl Strategy<Value = Value> {
    select(vec![
        json!({"kind": "fifo-blocking", "waiting_places": 3}),
        json!({"kind": "fifo-pushout", "waiting_places": 2}),
        json!({"kind": "lifo-pushout", "waiting_places": 4}),
        json!({"kind": "fifo-timeout", "timeout": 2}),
        json!({"kind": "lifo-timeout", "timeout": 3}),
        json!({"kind": "codel", "target": 0.5, "interval": 5, "waiting_places": 20}),
        json!({"kind": "adaptive-timeout", "target": 0.5, "interval": 5}),
        json!({"kind": "adaptive-lifo", "target": 0.5, "interval": 5}),
    ])
}

/// A call with any of its keys.
fn call(to: &'static str) -> impl Strategy<Value = Value> {
    let keys = vec![
        json!({"probability": 0.7}),
        json!({"count": 2.5}),
        json!({"count": 3, "parallel": true}),
        json!({"count": 3, "parallel": true, "quorum": 2}),
        json!({"with_previous": true}),
        json!({"optional": true}),
        json!({"delay": exponential(0.3)}),
        json!({"timeout": 3}),
        json!({"retries": {"attempts": 2, "backoff": constant(0.5), "within": 5}}),
        json!({"hedge": 1}),
        json!({"breaker": {"window": 6, "threshold": 0.5, "pause": 4, "probes": 2}}),
    ];
    proptest::sample::subsequence(keys, 0..6).prop_map(move |parts| {
        let keys = parts.into_iter().flat_map(|part| part.as_object().unwrap().clone());
        keys.chain([("to".to_owned(), to.into())]).collect()
    })
}

fn service(name: &'static str, callees: &[&'static str]) -> impl Strategy<Value = Value> + use<> {
    let calls: Vec<_> = callees.iter().copied().map(call).collect();
    let balancer = select(vec!["random", "round-robin", "least-of-two", "least-busy"]);
    (1..4, 1..4, queue(), balancer, any::<[bool; 3]>(), calls).prop_map(
        move |(replicas, servers, queue, balancer, [holds, cancels, errs], calls)| {
            json!({"name": name, "replicas": replicas, "servers": servers, "queue": queue, "balancer": balancer,
                "holds_server": holds, "cancels": cancels, "errors": if errs { 0.1 } else { 0.0 },
                "service": exponential(1.0), "calls": calls})
        },
    )
}

proptest! {
    #![proptest_config(cases(24))]

    #[test]
    fn requests_and_work_are_conserved(
        client in call("a"), a in service("a", &["b", "c"]), b in service("b", &["c"]), c in service("c", &[]),
    ) {
        let servers = c["replicas"].as_f64().unwrap() * c["servers"].as_f64().unwrap();
        let mut network = scenario(0.5, json!([client]), json!([a, b, c]));
        network["traffic"] = json!({"kind": "renewal", "cv": 0});
        network["simulation"] = json!({"replications": 3, "arrivals": 3000});
        let report = simulate(&network);
        assert_in_range_and_order(&report, &["fraction", "utilization"], 1.0);
        // A request that got lost would count as neither a success nor a failure.
        let successes = 0.5 * figure(&report, "all", "success_fraction");
        prop_assert!((figure(&report, "all", "goodput") - successes).abs() < 0.003);
        if let Some(served) = find(&report, "as-is", "c", "served_fraction", None) {
            let work = 0.5 * figure(&report, "c", "visits_mean") * served.value.unwrap();
            let busy = servers * figure(&report, "c", "utilization");
            let noise = (work / 18_000.0).sqrt();
            prop_assert!((busy - work).abs() < 5.0 * noise + 1e-3, "{busy} against {work}");
        }
    }

    #[test]
    fn one_replica_of_one_service_is_the_overload_model(
        queue in queue(), servers in 1..4, load in 0.6..1.5, retries in any::<bool>(),
    ) {
        let rate = load * f64::from(servers);
        let retries = if retries { json!({"attempts": 2, "backoff": exponential(1.0)}) } else { Value::Null };
        let mut policy = queue.clone();
        policy["name"] = "same".into();
        let single = json!({"model": "overload", "arrival_rate": rate, "servers": servers, "service": exponential(1.0),
            "deadline": constant(4.0), "retries": retries, "policies": [policy],
            "simulation": {"replications": 4, "arrivals": 100_000}});
        let exact = solve(&single);
        let expected = if exact.rows.is_empty() { simulate(&single) } else { exact };
        let services = json!([{"name": "a", "servers": servers, "service": exponential(1.0), "queue": queue}]);
        let mut network = scenario(rate, json!([{"to": "a", "timeout": 4, "retries": retries}]), services);
        network["simulation"] = json!({"replications": 12, "arrivals": 2500});
        let report = simulate(&network);
        for (class, metric) in [("all", "goodput"), ("a", "served_fraction"), ("a", "wait_mean")] {
            assert_covers(&report, class, metric, value(&expected, "same", "all", metric));
        }
    }
}
