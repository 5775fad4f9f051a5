//! How long `size` takes for ten services and three variants: `cargo bench --bench sizing`.

mod support;

use serde_json::{Value, json};
use sojourn::{
    Scenario,
    unstable::study::{in_turn, size},
};
use support::{least_seconds, peak_megabytes};

const BACKENDS: u32 = 9;

/// A front end that calls each backend in a third of its requests. The backends differ in their work.
fn shop() -> Value {
    let name = |index: u32| format!("backend {index}");
    let work = |mean: u32| json!({"kind": "lognormal", "mean": mean, "cv": 1});
    let calls: Vec<Value> =
        (0..BACKENDS).map(|index| json!({"to": name(index), "probability": 1.0 / 3.0})).collect();
    let mut services = vec![json!({
        "name": "web", "servers": 50, "balancer": "least-of-two", "service": work(10), "calls": calls,
        "cpu": {"kind": "shared", "cores": 2, "time": 8},
    })];
    services.extend((0..BACKENDS).map(|index| {
        json!({"name": name(index), "servers": 2, "balancer": "least-of-two", "service": work(8 + 2 * index)})
    }));
    json!({
        "model": "services", "time_unit": "ms", "arrival_rate": "1000/s",
        "calls": [{"to": "web"}],
        "services": services,
        "targets": ["sojourn_quantile@0.99<=300ms"],
        "policies": [
            {"kind": "variant", "name": "usual"},
            {"kind": "variant", "name": "peak", "set": {"/arrival_rate": 1.5}},
            {"kind": "variant", "name": "zone lost", "set": {"/faults": [{"service": "*", "zones": 3, "outage": true}]}},
        ],
    })
}

fn main() {
    let scenario = Scenario::from_json(shop()).unwrap();
    let mut plans = 0;
    let mut sizing = None;
    let seconds = least_seconds(1, || {
        sizing = size(&scenario, in_turn, &mut |tried| plans = tried).ok();
    });
    let sizing = sizing.unwrap();
    println!("{}", sizing.sentence);
    let answer = Scenario::from_json(sizing.scenario).unwrap();
    let simulation = least_seconds(1, || sojourn::simulate(&answer).unwrap());
    println!(
        "{plans} plans in {seconds:.1} CPU seconds, or {:.1} default simulations of the answer, and {:.0} MB",
        seconds / simulation,
        peak_megabytes().unwrap_or_default()
    );
}
