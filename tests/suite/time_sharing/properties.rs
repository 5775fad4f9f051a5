//! What must hold for any traffic.

use std::collections::HashSet;

use proptest::prelude::*;
use serde_json::{Value, json};
use sojourn::{Method, Row};

use super::{assert_close, constant, exponential, solve_only};
use crate::support::{cases, find, solve, value};

/// Sizes with a mean near `scale`.
pub fn size(scale: f64) -> impl Strategy<Value = Value> {
    (0..7, 0.3..3.0, 0.2..1.4).prop_map(move |(kind, mean, spread): (i32, f64, f64)| {
        let mean = mean * scale;
        match kind {
            0 => constant(mean),
            1 => exponential(mean),
            2 => json!({"kind": "uniform", "min": mean * (1.4 - spread) / 2.0, "max": 2.0 * mean}),
            3 => json!({"kind": "gamma", "mean": mean, "cv": spread}),
            4 => json!({"kind": "lognormal", "mean": mean, "cv": spread / 3.0}),
            5 => json!({"kind": "bounded-pareto", "min": mean / 2.0, "max": 10.0 * mean, "shape": 2.0 * spread}),
            _ => json!({"kind": "discrete", "values": [0, mean, 3.0 * mean * spread]}),
        }
    })
}

/// A scenario without its policies.
pub fn traffic(loads: std::ops::Range<f64>) -> impl Strategy<Value = Value> {
    (prop::collection::vec((0.2..1.0, size(1.0)), 1..4), loads).prop_map(|(classes, load)| {
        let class = |(i, (rate, size)): (usize, (f64, Value))| json!({"name": format!("c{i}"), "rate": rate, "size": size});
        let classes: Vec<Value> = classes.into_iter().enumerate().map(class).collect();
        json!({"model": "time-sharing", "load": load, "classes": classes})
    })
}

/// All four policies, with lists of quanta and overheads.
pub fn policies() -> impl Strategy<Value = Value> {
    let overheads = prop::collection::vec(prop_oneof![Just(0.0), 0.001..0.05], 1..3);
    (prop::collection::vec(0.5..4.0, 1..4), overheads).prop_map(|(quanta, overheads)| {
        let sliced = |kind| json!({"kind": kind, "quantum": quanta, "overhead": overheads});
        json!([sliced("fifo"), sliced("round-robin"), sliced("priority-round-robin"), {"kind": "processor-sharing"}])
    })
}

const ROUND_ROBINS: [&str; 2] = ["round-robin", "priority-round-robin"];

fn with_quantum(mut scenario: Value, quantum: f64, overhead: f64) -> Value {
    let sliced = |kind| json!({"kind": kind, "quantum": quantum, "overhead": overhead});
    scenario["policies"] = json!([sliced("fifo"), sliced(ROUND_ROBINS[0]), sliced(ROUND_ROBINS[1]), {"kind": "processor-sharing"}]);
    scenario
}

/// The power of the time unit in a row's value.
fn time_power(row: &Row) -> i32 {
    let name = row.metric.to_string();
    let plain = ["utilization", "load", "length", "exceeds"].iter().any(|word| name.contains(word));
    if name.ends_with("moment") { row.at.unwrap() as i32 } else { i32::from(!plain) }
}

proptest! {
    #![proptest_config(cases(24))]

    /// Waiting work is the same under every discipline: Σ_j r_j × (the work in passes j and later) = ρw.
    #[test]
    fn work_is_conserved(
        classes in prop::collection::vec((0.1..1.0, 0.1..9.9), 1..5), load in 0.05..0.9, overhead in 0.0..0.01,
    ) {
        let classes: Vec<(f64, f64)> = classes;
        let class = |(i, (rate, size)): (usize, &(f64, f64))| json!({"name": format!("c{i}"), "rate": rate, "size": constant(*size)});
        let scenario = json!({"model": "time-sharing", "load": load, "classes": classes.iter().enumerate().map(class).collect::<Vec<_>>()});
        let report = solve_only(&with_quantum(scenario, 1.0, overhead), &["wait_mean", "pass_wait_mean", "utilization"]);
        let factor = load / classes.iter().map(|(rate, size)| rate * size).sum::<f64>();
        let work_from = |pass: f64| {
            let left = |size: f64| (size - pass).max(0.0);
            classes.iter().map(|&(rate, size)| factor * rate * (left(size) + overhead * left(size).ceil())).sum::<f64>()
        };
        let fifo = value(&report, "fifo", "all", "utilization") * value(&report, "fifo", "all", "wait_mean");
        for policy in ROUND_ROBINS {
            let waits = report.rows.iter().filter(|row| row.policy == policy && row.at.is_some());
            assert_close(waits.map(|row| row.value.unwrap() * work_from(row.at.unwrap() - 1.0)).sum(), fifo, 1e-10);
        }
    }

    #[test]
    fn a_huge_quantum_is_fifo(traffic in traffic(0.05..0.9), overhead in 0.0..0.02) {
        let metrics = ["wait_mean", "delay_mean", "sojourn_mean", "wait_sd", "delay_sd", "sojourn_sd"];
        let report = solve_only(&with_quantum(traffic, 1e12, overhead), &metrics);
        for row in report.rows.iter().filter(|row| ROUND_ROBINS.contains(&&*row.policy) && row.method == Method::Exact) {
            assert_close(row.value.unwrap(), value(&report, "fifo", &row.class, &row.metric.to_string()), 1e-9);
        }
    }

    #[test]
    fn a_tiny_quantum_nears_processor_sharing(traffic in traffic(0.05..0.9)) {
        let report = solve_only(&with_quantum(traffic, 0.004, 0.0), &["sojourn_mean"]);
        for row in report.rows.iter().filter(|row| ROUND_ROBINS.contains(&&*row.policy) && row.method == Method::Exact) {
            assert_close(row.value.unwrap(), value(&report, "processor-sharing", &row.class, "sojourn_mean"), 0.02);
        }
    }

    #[test]
    fn a_change_of_time_unit_scales_every_time(mut scenario in traffic(0.1..1.3), policies in policies(), exponent in -12..12) {
        scenario["policies"] = policies;
        scenario["quantiles"] = json!([0.9]);
        scenario["thresholds"] = json!([2.5]);
        let (before, factor) = (solve(&scenario), 10f64.powi(exponent));
        scenario["speed"] = json!(1.0 / factor);
        scenario["thresholds"] = json!([2.5 * factor]);
        let after = solve(&scenario);
        prop_assert_eq!(before.rows.len(), after.rows.len());
        for (old, new) in before.rows.iter().zip(&after.rows) {
            prop_assert_eq!((old.metric, old.method), (new.metric, new.method));
            let [old_value, new_value] = [old, new].map(|row| row.value.unwrap_or_default());
            let difference = (new_value / factor.powi(time_power(old)) - old_value).abs();
            prop_assert!(difference <= 1e-6 * old_value + 1e-9, "{old:?} against {new:?}");
        }
    }

    #[test]
    fn reports_are_sound_at_any_scale(
        sizes in prop::collection::vec(prop_oneof![size(1e-6), size(1.0), size(1e3)], 1..3),
        load in prop_oneof![Just(1e-9), 0.01..0.99, Just(1.0), 1.0..50.0],
        quantum in prop_oneof![300.0..3000.0, Just(1e12)],
        overhead in prop_oneof![Just(0.0), Just(1e-7), Just(0.1)],
    ) {
        let class = |(i, size): (usize, Value)| json!({"name": format!("c{i}"), "rate": 1, "size": size});
        let classes: Vec<Value> = sizes.into_iter().enumerate().map(class).collect();
        let scenario = json!({
            "model": "time-sharing", "load": load, "classes": classes,
            "quantiles": [0.01, 0.5, 0.99], "thresholds": [0, 1e-6, 1, 1e3, 1e30],
        });
        let report = solve(&with_quantum(scenario, quantum, overhead));
        prop_assert!(report.notes.iter().all(|note| !note.contains("double precision")), "{:?}", report.notes);
        let key = |row: &Row| format!("{} {} {} {:?} {}", row.policy, row.class, row.metric, row.at, row.method);
        prop_assert_eq!(report.rows.iter().map(key).collect::<HashSet<_>>().len(), report.rows.len());
        prop_assert!(report.rows.iter().all(|row| row.value.is_none_or(|value| value >= 0.0)));
        for (metric, points, sign) in [("quantile", [0.01, 0.5, 0.99], 1.0), ("exceeds", [1e-6, 1.0, 1e3], -1.0)] {
            for row in report.rows.iter().filter(|row| row.metric.to_string().ends_with(metric)) {
                let at = |at| find(&report, &row.policy, &row.class, &row.metric.to_string(), Some(at));
                let values: Vec<f64> = points.into_iter().filter_map(at).map(|row| sign * row.value.unwrap()).collect();
                // A quantile that falls on a gap between two classes' sizes is anywhere in that gap.
                prop_assert!(values.len() == 3 || report.notes.iter().any(|note| note.contains("within 2%")));
                prop_assert!(values.is_sorted_by(|a, b| *a <= b + 1e-6 * b.abs()), "{row:?}: {values:?}");
            }
        }
        for policy_rows in report.rows.chunk_by(|a, b| a.metric == b.metric) {
            if policy_rows[0].metric.to_string().ends_with("probability") {
                prop_assert!(policy_rows.iter().map(|row| row.value.unwrap()).sum::<f64>() <= 1.0 + 1e-7);
            }
        }
    }
}
