//! Every shared limit, and each model's largest, tried under a cap on memory and processor time.

use std::{
    io::Write,
    process::{Command, Output, Stdio},
};

use serde_json::{Value, json};

/// Runs a command on a scenario with at most 1 GB of address space and a minute of processor time.
fn capped(command: &str, scenario: &str) -> Output {
    let threads = if command == "simulate" { "--threads 1" } else { "" };
    let script =
        format!("ulimit -v 1000000; ulimit -t 60; exec \"$0\" {command} - --format json {threads}");
    let mut child = Command::new("sh")
        .args(["-c", &script, env!("CARGO_BIN_EXE_sojourn")])
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    // The command stops reading at its limit.
    let _ = child.stdin.take().unwrap().write_all(scenario.as_bytes());
    child.wait_with_output().unwrap()
}

fn with(mut scenario: Value, changes: Value) -> Value {
    scenario["simulation"] = json!({"replications": 2, "arrivals": 20_000});
    scenario.as_object_mut().unwrap().extend(changes.as_object().unwrap().clone());
    scenario
}

fn exponential(mean: f64) -> Value {
    json!({"kind": "exponential", "mean": mean})
}

fn overload(changes: Value) -> Value {
    with(
        json!({"model": "overload", "arrival_rate": 0.8, "service": exponential(1.0), "policies": [{"kind": "fifo"}]}),
        changes,
    )
}

fn sharing(model: &str, classes: usize, extra: Value, policies: Value) -> Value {
    let class = |i: usize| {
        let mut class =
            json!({"name": i.to_string(), "rate": 1, "size": exponential(10.0 + i as f64)});
        class.as_object_mut().unwrap().extend(extra.as_object().unwrap().clone());
        class
    };
    with(
        json!({"model": model, "load": 0.7, "classes": (0..classes).map(class).collect::<Vec<_>>()}),
        json!({"policies": policies}),
    )
}

fn slotted(vacation: f64) -> Value {
    let class = json!({"arrivals": {"kind": "poisson", "mean": 0.2}, "feedback": 0.1});
    let constant = |value: f64| json!({"kind": "constant", "value": value});
    with(
        json!({"model": "slotted", "high": class, "normal": class, "close_time": constant(5.0), "vacation": constant(vacation)}),
        json!({}),
    )
}

/// A field, and a scenario that is at its limit, or one past it if `over` is 1.
fn scenarios(over: usize) -> Vec<(&'static str, Value)> {
    let many = |count: usize, entry: &dyn Fn(usize) -> Value| {
        (0..count + over).map(entry).collect::<Value>()
    };
    let mixture = |parts: Value| json!({"kind": "mixture", "parts": parts});
    let nested = (0..10 + over)
        .fold(exponential(1.0), |inner, _| mixture(json!([{"weight": 1, "of": inner}])));
    let capacities = |capacity: usize| {
        json!(
            ["fifo-blocking", "fifo-pushout", "lifo-pushout"]
                .map(|kind| json!({"kind": kind, "capacity": capacity}))
        )
    };
    let round_robins = |quantum: f64| {
        json!(
            ["round-robin", "priority-round-robin"]
                .map(|kind| json!({"kind": kind, "quantum": quantum}))
        )
    };
    let values = many(10_000, &|i| json!((i + 1) as f64 / 5000.0));
    vec![
        ("title", overload(json!({"title": "é".repeat(1000 + over)}))),
        ("name", overload(json!({"policies": [{"kind": "fifo", "name": "n".repeat(200 + over)}]}))),
        (
            "policies",
            overload(
                json!({"policies": many(32, &|i| json!({"kind": "lifo-timeout", "timeout": i}))}),
            ),
        ),
        (
            "quantiles",
            overload(json!({"quantiles": many(200, &|i| json!((i + 1) as f64 / 250.0))})),
        ),
        ("thresholds", overload(json!({"thresholds": many(200, &|i| json!(i))}))),
        ("values", overload(json!({"service": {"kind": "discrete", "values": values}}))),
        (
            "parts",
            overload(
                json!({"service": mixture(many(64, &|i| json!({"weight": 1, "of": exponential(0.5 + i as f64 / 64.0)})))}),
            ),
        ),
        ("nested", overload(json!({"service": nested}))),
        (
            "arrival_rate",
            overload(json!({"arrival_rate": 1e15 + over as f64, "policies": capacities(10)})),
        ),
        ("mean", overload(json!({"service": exponential(1e-15 / (1 + over) as f64)}))),
        ("capacity", overload(json!({"arrival_rate": 1, "policies": capacities(100_000 + over)}))),
        ("servers", overload(json!({"servers": 10_000 + over, "arrival_rate": 9000}))),
        (
            "attempts",
            overload(
                json!({"arrival_rate": 2, "retries": {"attempts": 100 + over}, "policies": capacities(5)}),
            ),
        ),
        (
            "replications",
            overload(json!({"simulation": {"replications": 10_000 + over, "arrivals": 200}})),
        ),
        ("classes", sharing("time-sharing", 32 + over, json!({}), round_robins(10.0))),
        (
            "quantum",
            sharing(
                "time-sharing",
                1,
                json!({}),
                round_robins(if over == 0 { 0.01 } else { 1e-4 }),
            ),
        ),
        ("lines", sharing("trunk", 1, json!({"lines": 1_000_000 + over}), round_robins(16.0))),
        ("vacation", slotted(if over == 0 { 2e6 } else { 1e16 })),
    ]
}

#[test]
fn input_past_a_limit_is_refused_by_name() {
    let mut cases: Vec<_> =
        scenarios(1).into_iter().map(|(field, scenario)| (field, scenario.to_string())).collect();
    cases.push((
        "arrivals",
        overload(json!({"simulation": {"arrivals": 1_000_000_001}})).to_string(),
    ));
    cases.push(("2 MB", " ".repeat(50_000_000)));
    cases.push(("JSON", "[".repeat(100_000)));
    for (field, scenario) in cases {
        let output = capped("solve", &scenario);
        let message = String::from_utf8_lossy(&output.stderr);
        assert!(
            output.status.code() == Some(2) && message.contains(field) && output.stdout.is_empty(),
            "{field}: {message}"
        );
    }
}

#[test]
#[ignore = "takes a minute; run it with --release"]
fn input_at_a_limit_gets_figures_or_a_reason() {
    let long = overload(
        json!({"arrival_rate": 3, "policies": [{"kind": "lifo"}], "simulation": {"replications": 2, "arrivals": 1e8}}),
    );
    for (field, scenario) in scenarios(0).into_iter().chain([("a growing queue", long)]) {
        for command in ["solve", "simulate"] {
            let start = std::time::Instant::now();
            let output = capped(command, &scenario.to_string());
            println!("{field}, {command}: {:.2?}", start.elapsed());
            assert!(
                output.status.success(),
                "{field}, {command}: {} {}",
                output.status,
                String::from_utf8_lossy(&output.stderr)
            );
            let report: sojourn::Report = serde_json::from_slice(&output.stdout).unwrap();
            assert!(!report.rows.is_empty() || !report.notes.is_empty(), "{field}, {command}");
        }
    }
}
