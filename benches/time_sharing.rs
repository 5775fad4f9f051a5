//! The time-sharing model against its speed and memory targets: `cargo bench --bench time_sharing`.

mod support;

use std::{hint::black_box, process::ExitCode};

use serde_json::{Value, json};
use sojourn::{
    Scenario,
    unstable::{
        compute::{Ask, Session, replicate, solve_for},
        scenario::presets::PRESETS,
    },
};
use support::{least_seconds, peak_megabytes};

/// The quickest of three runs.
fn milliseconds<T>(work: impl Fn() -> T) -> f64 {
    1e3 * least_seconds(3, work)
}

fn scenario(size: Value, policy: Value) -> Scenario {
    let document = json!({
        "model": "time-sharing", "load": 0.8, "policies": [policy],
        "classes": [{"name": "jobs", "rate": 1, "size": size}],
        "simulation": {"arrivals": 1_000_000},
    });
    Scenario::from_json(document).unwrap()
}

fn main() -> ExitCode {
    let mut missed = false;
    let mut report = |what: &str, value: f64, unit: &str, limit: f64| {
        let verdict = if value <= limit { "" } else { "  MISSED" };
        println!("{what:<52} {value:>8.2} {unit} (target {limit}){verdict}");
        missed |= value > limit;
    };
    let means = Ask { metrics: Some(vec!["delay_mean".parse().unwrap()]), ..Ask::default() };

    for (passes, limit) in [(100.0, 5.0), (5000.0, 200.0)] {
        for kind in ["round-robin", "priority-round-robin"] {
            let size = json!({"kind": "uniform", "min": 0, "max": passes});
            let scenario = scenario(size, json!({"kind": kind, "quantum": 1, "overhead": 0.1}));
            let time = milliseconds(|| solve_for(&scenario, &means).unwrap());
            report(&format!("means, {passes} passes, {kind}"), time, "ms", limit);
        }
    }
    if let Some(peak) = peak_megabytes() {
        report("peak memory of the process so far", peak, "MB", 50.0);
    }

    let presets: Vec<_> =
        PRESETS.iter().filter(|preset| preset.scenario["model"] == "time-sharing").collect();
    let sweep = milliseconds(|| {
        for step in 0..100 {
            let mut document = presets[0].scenario.clone();
            document["load"] = json!(0.05 + 0.009 * f64::from(step));
            black_box(solve_for(&Scenario::from_json(document).unwrap(), &means).unwrap());
        }
    });
    // The page allows 300 ms and a second. A third of each leaves room for WebAssembly.
    report("100 loads of the first preset", sweep, "ms", 100.0);
    for preset in presets {
        let scenario = Scenario::from_json(preset.scenario.clone()).unwrap();
        let time = milliseconds(|| sojourn::solve(&scenario).unwrap());
        report(&format!("whole report, {}", preset.name), time, "ms", 333.0);
    }

    for (policy, limit) in [
        (json!({"kind": "fifo"}), 125.0),
        (json!({"kind": "round-robin", "quantum": 0.5, "overhead": 0.01}), 125.0),
        (json!({"kind": "priority-round-robin", "quantum": 0.5, "overhead": 0.01}), 200.0),
        (json!({"kind": "processor-sharing"}), 125.0),
    ] {
        let what = format!("one simulated job, {}", policy["kind"].as_str().unwrap());
        let scenario = scenario(json!({"kind": "exponential", "mean": 1}), policy);
        // With its warm-up, a replication has 1.1 million jobs.
        let session = Session::new(scenario.clone(), Ask::default()).unwrap();
        report(
            &what,
            milliseconds(|| replicate(&scenario, &Ask::default(), session.round(), 0)) / 1.1,
            "ns",
            limit,
        );
    }
    ExitCode::from(u8::from(missed))
}
