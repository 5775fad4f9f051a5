//! How often simulated intervals hold the exact figure.

use serde_json::{Value, json};
use sojourn::{Method, Row};

use crate::support::{simulate, solve};

/// The record of one figure over many seeds.
struct Coverage {
    exact: Row,
    /// The seeds that gave an interval not marked doubtful, and those of them that held the figure.
    confident: u32,
    held: u32,
}

/// Simulates `scenario` with the seeds 1 to `seeds`, and keeps a record for each `exact` row. Figures
/// that come out with no spread, such as a median wait of 0, say nothing of coverage and are left out.
fn measure(scenario: &Value, exact: Vec<Row>, seeds: u32) -> Vec<Coverage> {
    let exact = exact.into_iter().filter(|row| row.method == Method::Exact);
    let mut records: Vec<_> =
        exact.map(|exact| Coverage { exact, confident: 0, held: 0 }).collect();
    let mut scenario = scenario.clone();
    for seed in 1..=seeds {
        scenario["simulation"]["seed"] = seed.into();
        let report = simulate(&scenario);
        for Coverage { exact, confident, held } in &mut records {
            let same = |row: &&Row| {
                (row.metric, row.at, &row.policy, &row.class)
                    == (exact.metric, exact.at, &exact.policy, &exact.class)
            };
            let Some(row) = report.rows.iter().find(same).filter(|row| !row.doubtful) else {
                continue;
            };
            let [value, low, high] = [exact.value, row.low, row.high].map(Option::unwrap);
            let holds = low - 1e-9 * value <= value && value <= high + 1e-9 * value;
            if !holds || high - low > 1e-9 * value {
                *confident += 1;
                *held += u32::from(holds);
            }
        }
    }
    records.retain(|record| record.confident > 0);
    records
}

/// Checks that the 95% intervals of means, quantiles and tails, each kind taken together, hold the exact
/// value 92 to 98% of the time, and that no single figure strays from that band by more than chance.
/// With few seeds, chance is allowed for in the kinds too.
#[track_caller]
fn check(name: &str, scenario: &Value, exact: Vec<Row>, seeds: u32) {
    let records = measure(scenario, exact, seeds);
    let outside = |held: u32, confident: u32, slack: f64| {
        !(0.92 - slack..=0.98 + slack).contains(&(f64::from(held) / f64::from(confident)))
    };
    let deviation = |count: u32| (0.92 * 0.08 / f64::from(count)).sqrt();
    let mut faults = Vec::new();
    for kind in ["_mean", "_quantile", "_exceeds", ""] {
        let of_kind =
            || records.iter().filter(|record| record.exact.metric.to_string().ends_with(kind));
        let (held, confident) =
            of_kind().fold((0, 0), |sum, record| (sum.0 + record.held, sum.1 + record.confident));
        let share = 100.0 * f64::from(held) / f64::from(confident);
        let summary = format!("{name}, *{kind}: {share:.1}% of {confident} intervals");
        if confident > 0 {
            println!("{summary}");
        }
        let slack = if seeds >= 400 { 0.0 } else { deviation(seeds) };
        // An interval around a whole number of slots cannot be narrower than that number, so it errs on the safe side.
        let whole = scenario["model"] == "slotted" && kind == "_quantile" && share > 98.0;
        if confident >= seeds && outside(held, confident, slack) && !whole {
            faults.push(summary);
        }
    }
    for Coverage { exact: Row { policy, class, metric, at, .. }, confident, held } in &records {
        let line = format!("{name}, {policy}, {class}, {metric} {at:?}: {held} of {confident}");
        if outside(*held, *confident, 0.0) && 4 * confident > seeds {
            println!("  {line}");
        }
        // A figure that is nearly always marked doubtful is judged by how often it misleads.
        let misled = confident - held;
        if outside(*held, *confident, 2.5 * deviation(*confident)) && 20 * misled > seeds {
            faults.push(line);
        }
    }
    assert!(!records.is_empty(), "{name} has no confident interval for an exact figure");
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

fn check_solved(name: &str, scenario: &Value, seeds: u32) {
    let mut exact = solve(scenario).rows;
    // In overload, time sharing's formula gives the share of time that is needed, and its simulator the share that is got.
    exact.retain(|row| {
        row.metric.to_string() != "utilization" || scenario["load"].as_f64() < Some(1.0)
    });
    check(name, scenario, exact, seeds);
}

/// Where there is no formula, a run of another seed that is 100 times as long stands in. It judges the
/// metrics whose names have this `part`.
fn check_by_a_long_run(name: &str, scenario: &Value, part: &str, seeds: u32) {
    let mut longer = scenario.clone();
    let arrivals = 100 * scenario["simulation"]["arrivals"].as_u64().unwrap();
    longer["simulation"] = json!({"arrivals": arrivals, "seed": 0});
    let mut long = simulate(&longer).rows;
    long.retain(|row| !row.doubtful && row.low.is_some() && row.metric.to_string().contains(part));
    long.iter_mut().for_each(|row| row.method = Method::Exact);
    check(name, scenario, long, seeds);
}

fn exponential(mean: f64) -> Value {
    json!({"kind": "exponential", "mean": mean})
}

fn overload(load: f64, service: Value, arrivals: u32) -> Value {
    json!({"model": "overload", "arrival_rate": load, "service": service, "patience": exponential(10.0),
        "policies": crate::overload::seven_policies(10, 8.0), "thresholds": [1, 5, 12], "simulation": {"arrivals": arrivals}})
}

fn time_sharing(load: f64, arrivals: u32) -> Value {
    json!({"model": "time-sharing", "load": load,
        "classes": [{"name": "short", "rate": 3, "size": {"kind": "uniform", "min": 0.2, "max": 1}},
            {"name": "long", "rate": 1, "size": exponential(1.5)}],
        "policies": [{"kind": "fifo"}, {"kind": "round-robin", "quantum": 1}, {"kind": "priority-round-robin", "quantum": 1}],
        "thresholds": [0.7, 3.3], "simulation": {"arrivals": arrivals}})
}

fn slotted(load: f64, arrivals: u32) -> Value {
    let class = |share: f64| json!({"arrivals": {"kind": "poisson", "mean": 0.8 * share * load}, "feedback": 0.2});
    json!({"model": "slotted", "high": class(0.3), "normal": class(0.7), "close_time": {"kind": "constant", "value": 3},
        "vacation": {"kind": "constant", "value": 8}, "thresholds": [1, 5], "simulation": {"arrivals": arrivals}})
}

/// A trunk has no exact delays. But with many lines, whole sizes and no overhead, `fifo` is the M/G/1
/// queue, whose wait is the trunk's delay. In overload only the shares of its bytes stay finite.
fn check_trunk(load: f64, arrivals: u32, seeds: u32) {
    let sizes =
        json!({"kind": "discrete", "values": [7, 23, 61, 97, 211], "weights": [5, 4, 3, 2, 1]});
    let mut scenario = json!({"model": "time-sharing", "load": load, "classes": [{"name": "a", "rate": 1, "size": sizes}],
        "policies": [{"kind": "fifo"}], "quantiles": [0.8, 0.95, 0.99], "thresholds": [30.5, 150.5], "simulation": {"arrivals": arrivals}});
    let as_delay = |mut row: Row| {
        row.metric = row
            .metric
            .to_string()
            .strip_prefix("wait")
            .and_then(|form| format!("delay{form}").parse().ok())?;
        Some(row).filter(|row| row.class == "all")
    };
    let mut exact: Vec<Row> = solve(&scenario).rows.into_iter().filter_map(as_delay).collect();
    scenario["model"] = "trunk".into();
    scenario["classes"][0]["lines"] = 2000.into();
    if load > 1.0 {
        scenario["policies"] = json!([{"kind": "fifo", "quantum": 16, "overhead": 2}]);
        exact = solve(&scenario)
            .rows
            .into_iter()
            .filter(|row| row.metric.to_string() == "packet_overhead_fraction")
            .collect();
    }
    check(&format!("trunk, load {load}"), &scenario, exact, seeds);
}

/// Packets, frames and slow lines have no formula.
fn check_framed_trunk(load: f64, arrivals: u32, seeds: u32) {
    let scenario = json!({"model": "trunk", "load": load, "quantiles": [0.9], "thresholds": [30.5],
        "classes": [{"name": "short", "rate": 3, "size": exponential(4.0)},
            {"name": "long", "rate": 1, "size": exponential(40.0), "lines": 20, "access_speed": 0.5}],
        "policies": [{"kind": "round-robin", "quantum": 16},
            {"kind": "priority-round-robin", "quantum": 16, "framing": {"kind": "sorted", "overhead": 1}}],
        "simulation": {"arrivals": arrivals}});
    check_by_a_long_run(&format!("framed trunk, load {load}"), &scenario, "delay", seeds);
}

#[test]
fn intervals_hold_in_short_runs() {
    for load in [0.3, 1.5] {
        check_solved(
            &format!("overload, load {load}"),
            &overload(load, exponential(1.0), 2000),
            60,
        );
    }
    check_solved("time sharing", &time_sharing(0.3, 2000), 60);
    check_solved("slotted", &slotted(0.3, 2000), 60);
    check_trunk(0.3, 2000, 60);
    check_solved("services", &network(1.2, Value::Null, 2000), 60);
    check_solved("a shared CPU", &network(0.6, json!({"kind": "shared", "cores": 1}), 2000), 60);
}

/// Loads, each with about the shortest run that is not marked doubtful there.
const LOADS: [(f64, u32); 3] = [(0.3, 5000), (0.95, 45_000), (1.5, 5000)];

#[test]
#[ignore = "takes minutes; run it with --release"]
fn overload_over_400_seeds() {
    for (load, arrivals) in LOADS {
        check_solved(
            &format!("overload, load {load}"),
            &overload(load, exponential(1.0), arrivals),
            400,
        );
    }
    check_solved(
        "overload, lognormal",
        &overload(0.6, json!({"kind": "lognormal", "mean": 1, "cv": 2}), 5000),
        400,
    );
}

#[test]
#[ignore = "takes minutes; run it with --release"]
fn time_sharing_over_400_seeds() {
    for (load, arrivals) in [LOADS[0], (0.95, 50_000), (1.1, 20_000)] {
        check_solved(&format!("time sharing, load {load}"), &time_sharing(load, arrivals), 400);
    }
}

#[test]
#[ignore = "takes minutes; run it with --release"]
fn slotted_over_400_seeds() {
    for (load, arrivals) in LOADS {
        check_solved(&format!("slotted, load {load}"), &slotted(load, arrivals), 400);
    }
}

#[test]
#[ignore = "takes minutes; run it with --release"]
fn trunk_over_400_seeds() {
    for (load, arrivals) in [LOADS[0], (0.95, 100_000), LOADS[2]] {
        check_trunk(load, arrivals, 400);
    }
}

#[test]
#[ignore = "takes minutes; run it with --release"]
fn framed_trunk_over_400_seeds() {
    for (load, arrivals) in [LOADS[0], (0.8, 20_000)] {
        check_framed_trunk(load, arrivals, 400);
    }
}

/// Four servers at load 0.7, with these further `keys`.
fn pool(keys: Value) -> Value {
    let mut scenario = json!({"model": "overload", "arrival_rate": 2.8, "servers": 4, "service": exponential(1.0),
        "policies": [{"kind": "fifo"}], "thresholds": [0.5, 2], "simulation": {"arrivals": 20_000}});
    let own = scenario.as_object_mut().unwrap();
    own.extend(keys.as_object().unwrap().clone());
    own.retain(|_, value| !value.is_null());
    scenario
}

#[test]
#[ignore = "takes minutes; run it with --release"]
fn traffic_over_400_seeds() {
    let bursts = json!({"kind": "bursty", "factor": 3, "share": 0.1, "duration": 4});
    let users = json!({"count": 40, "think": exponential(11.0)});
    for (name, keys) in [
        ("clumped gaps", json!({"traffic": {"kind": "renewal", "cv": 2}})),
        ("bursts", json!({"traffic": bursts})),
        ("users", json!({"arrival_rate": null, "users": users})),
        ("hanging up", json!({"arrival_rate": 4.4, "abandon": exponential(2.0)})),
    ] {
        check_solved(name, &pool(keys), 400);
    }
}

#[test]
#[ignore = "takes minutes; run it with --release"]
fn a_profile_over_400_seeds() {
    let profile = json!({"traffic": {"kind": "profile", "step": 20, "levels": [2, 3, 5, 3]}});
    check_by_a_long_run("a profile", &pool(profile), "sojourn", 400);
}

#[test]
#[ignore = "takes minutes; run it with --release"]
fn batches_and_a_recorded_log_over_400_seeds() {
    let batch = json!({"kind": "discrete", "values": [1, 4], "weights": [1, 1]});
    let batches = json!({"traffic": {"kind": "poisson", "batch": batch}});
    check_by_a_long_run("batches", &pool(batches), "sojourn", 400);
    let recorded = json!({"traffic": {"kind": "recorded", "counts": [40, 55, 85, 60, 70, 45]}});
    check_by_a_long_run("a recorded log", &pool(recorded), "sojourn", 400);
}

#[test]
#[ignore = "takes minutes; run it with --release"]
fn a_long_backoff_over_400_seeds() {
    let backoff = json!({"arrival_rate": 4.4, "retries": {"attempts": 3, "backoff": exponential(100.0)},
        "policies": [{"kind": "fifo-blocking", "waiting_places": 8}], "simulation": {"arrivals": 50_000}});
    check_by_a_long_run("a long backoff", &pool(backoff), "success_fraction", 400);
}

/// Two tiers. Without a `cpu`, both are full at a rate of 4.
fn network(rate: f64, cpu: Value, arrivals: u32) -> Value {
    let services = json!([
        {"name": "web", "replicas": 2, "servers": 2, "cpu": cpu, "service": exponential(1.0), "calls": [{"to": "db"}]},
        {"name": "db", "servers": 2, "service": exponential(0.5)},
    ]);
    json!({"model": "services", "arrival_rate": rate, "services": services, "simulation": {"arrivals": arrivals}})
}

fn with_users(mut scenario: Value, count: u32, think: f64) -> Value {
    scenario["arrival_rate"] = Value::Null;
    scenario["users"] = json!({"count": count, "think": exponential(think)});
    scenario
}

#[test]
#[ignore = "takes minutes; run it with --release"]
fn services_over_400_seeds() {
    let open = network(2.8, Value::Null, 20_000);
    check_solved("an open network", &open, 400);
    check_solved("a closed network", &with_users(open, 30, 8.0), 400);
}

#[test]
#[ignore = "takes minutes; run it with --release"]
fn shared_cpus_over_400_seeds() {
    let api = |rate: f64, cpu: Value, arrivals: u32| {
        json!({"model": "services", "time_unit": "ms", "arrival_rate": rate, "simulation": {"arrivals": arrivals},
            "services": [{"name": "api", "servers": 40, "service": exponential(20.0), "cpu": cpu}]})
    };
    check_solved(
        "threads on two cores",
        &api(0.085, json!({"kind": "shared", "cores": 2}), 8000),
        400,
    );
    let contended = json!({"kind": "contended", "contention": 0.075, "coherency": 0.0025});
    check_solved("past the peak", &with_users(api(1.0, contended, 5000), 40, 60.0), 400);
    let limited = json!({"kind": "shared", "cores": 8, "share": 0.5, "limit": 1});
    check_by_a_long_run("a CPU limit", &api(0.06, limited, 5000), "", 400);
    let event_loop = json!({"kind": "in-turn", "cores": 1, "share": 0.2});
    check_by_a_long_run("an event loop", &api(0.175, event_loop, 5000), "sojourn", 400);
}
