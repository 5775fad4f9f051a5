//! How often simulated intervals hold the exact figure. The harness takes a scenario of any model.

use serde_json::{Value, json};
use sojourn::{Method, Row};

use super::{exponential, scenario};
use crate::support::{simulate, solve};

/// The record of one figure over many seeds.
pub struct Coverage {
    pub exact: Row,
    /// The seeds that gave an interval not marked doubtful, and those of them that held the figure.
    pub confident: u32,
    pub held: u32,
}

/// Simulates `scenario` with the seeds 1 to `seeds`, and keeps a record for each exact row. Figures
/// that come out with no spread, such as a median wait of 0, say nothing of coverage and are left out.
pub fn measure(scenario: &Value, seeds: u32) -> Vec<Coverage> {
    let exact = solve(scenario).rows.into_iter().filter(|row| row.method == Method::Exact);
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
pub fn check(name: &str, scenario: &Value, seeds: u32) {
    let records = measure(scenario, seeds);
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
        println!("{summary}");
        let slack = if seeds >= 400 { 0.0 } else { deviation(seeds) };
        if confident >= seeds && outside(held, confident, slack) {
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

fn seven_policies(load: f64, service: Value, arrivals: u32) -> Value {
    let mut scenario = scenario(load, service, super::seven_policies(10, 8.0));
    scenario["patience"] = exponential(10.0);
    scenario["thresholds"] = json!([1, 5, 12]);
    scenario["simulation"] = json!({"arrivals": arrivals});
    scenario
}

#[test]
fn intervals_hold_in_short_runs() {
    for load in [0.3, 1.5] {
        check(&format!("load {load}"), &seven_policies(load, exponential(1.0), 2000), 60);
    }
}

#[test]
#[ignore = "takes minutes; run it with --release"]
fn intervals_hold_over_400_seeds_at_light_load() {
    check("load 0.3", &seven_policies(0.3, exponential(1.0), 5000), 400);
}

#[test]
#[ignore = "takes minutes; run it with --release"]
fn intervals_hold_over_400_seeds_near_saturation() {
    // About the shortest run that is not marked doubtful at this load.
    check("load 0.95", &seven_policies(0.95, exponential(1.0), 40_000), 400);
}

#[test]
#[ignore = "takes minutes; run it with --release"]
fn intervals_hold_over_400_seeds_in_overload() {
    check("load 1.5", &seven_policies(1.5, exponential(1.0), 5000), 400);
}

#[test]
#[ignore = "takes minutes; run it with --release"]
fn intervals_hold_over_400_seeds_with_a_long_tail() {
    let service = json!({"kind": "lognormal", "mean": 1, "cv": 2});
    check("lognormal, load 0.6", &seven_policies(0.6, service, 5000), 400);
}
