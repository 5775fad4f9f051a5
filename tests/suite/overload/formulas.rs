//! The analyses against closed forms, and against each other.

use serde_json::json;
use sojourn::Method;

use super::{assert_close, constant, counterpart, exponential, figure, scenario, seven_policies};
use crate::support::{find, solve};

#[test]
fn the_grid_agrees_with_the_exponential_formulas() {
    // This is exponential to seven digits, but is not recognized as such.
    let disguised = json!({"kind": "gamma", "mean": 1, "cv": 1.000_000_01});
    let spread = json!({"kind": "lognormal", "mean": 8, "cv": 0.5});
    for (load, timeout, key, limit) in [
        (1e-6, json!(3), "patience", exponential(2.0)),
        (0.7, json!({"match_capacity": 8}), "deadline", spread.clone()),
        (1.0, json!(40), "deadline", constant(9.0)),
        (1.5, json!(1e6), "patience", spread),
        (40.0, json!(2), "deadline", exponential(3.0)),
    ] {
        let mut scenario = scenario(load, exponential(1.0), seven_policies(8, timeout));
        scenario[key] = limit;
        scenario["quantiles"] = json!([0.5, 0.95]);
        scenario["thresholds"] = json!([0, 1.5, 20]);
        let formulas = solve(&scenario);
        scenario["service"] = disguised.clone();
        let grid = solve(&scenario);
        assert!(grid.rows.len() > 100, "{:?}", grid.notes);
        for row in &grid.rows {
            let expected = counterpart(&formulas, row).unwrap();
            assert_eq!(row.method, expected.method, "load {load}: {row:?}");
            let (value, expected) = (row.value.unwrap_or(0.0), expected.value.unwrap_or(0.0));
            let is_from_a_tail =
                ["_exceeds", "_level"].iter().any(|form| row.metric.to_string().ends_with(form));
            let slack = if is_from_a_tail { 2e-6 } else { 1e-12 };
            assert!(
                (value - expected).abs() <= 2e-4 * expected + slack,
                "load {load}: {row:?} against {expected}"
            );
        }
    }
}

#[test]
fn constant_service_follows_the_ballot_theorem_far_out() {
    // With service 1, a queue started empty is empty at t with chance Σ Poisson(j; λt)·(1 − j/t).
    let (load, timeout) = (0.98, 300.5);
    let empty = |t: f64| {
        let mut chance = (-load * t).exp();
        let mut sum = chance;
        for j in 1..=t as u32 {
            chance *= load * t / f64::from(j);
            sum += chance * (1.0 - f64::from(j) / t);
        }
        sum
    };
    let mut scenario =
        scenario(load, constant(1.0), json!([{"kind": "lifo-timeout", "timeout": timeout}]));
    scenario["thresholds"] = json!([2.5, 100.25]);
    let report = solve(&scenario);
    assert_close(
        figure(&report, "lifo-timeout", "served_fraction"),
        1.0 / (load + empty(timeout)),
        1e-5,
    );
    for t in [2.5, 100.25] {
        let tail = find(&report, "lifo-timeout", "all", "wait_exceeds", Some(t)).unwrap();
        assert_close(tail.value.unwrap(), empty(t) - empty(timeout), 2e-4);
    }
}

#[test]
fn several_servers_follow_their_birth_and_death_chain() {
    for (servers, capacity, offered) in [(3, 3, 2.0), (4, 15, 5.5), (30, 45, 12.0)] {
        let mut weights = vec![1.0];
        for length in 1..=capacity {
            weights.push(weights[length - 1] * offered / length.min(servers) as f64);
        }
        let total: f64 = weights.iter().sum();
        let mut scenario = scenario(
            offered,
            exponential(1.0),
            json!([{"kind": "lifo-pushout", "capacity": capacity}]),
        );
        scenario["servers"] = servers.into();
        let report = solve(&scenario);
        let mean =
            weights.iter().enumerate().map(|(length, weight)| length as f64 * weight).sum::<f64>()
                / total;
        assert_close(figure(&report, "lifo-pushout", "queue_length_mean"), mean, 1e-10);
        assert_close(
            figure(&report, "lifo-pushout", "served_fraction"),
            1.0 - weights[capacity] / total,
            1e-10,
        );
        for (length, weight) in weights.iter().enumerate().take(21) {
            let row = find(
                &report,
                "lifo-pushout",
                "all",
                "queue_length_probability",
                Some(length as f64),
            );
            assert_close(row.unwrap().value.unwrap(), weight / total, 1e-10);
        }
    }
}

#[test]
fn ten_thousand_servers_have_the_response_time_of_their_service() {
    let mut scenario = scenario(9000.0, exponential(1.0), seven_policies(10_050, 0.5));
    scenario["servers"] = 10_000.into();
    scenario["deadline"] = constant(2.0);
    let report = solve(&scenario);
    assert!(report.rows.iter().all(|row| row.method == Method::Exact));
    for policy in seven_policies(1, 1).as_array().unwrap() {
        let policy = policy["kind"].as_str().unwrap();
        assert_close(figure(&report, policy, "goodput"), 9000.0 * (1.0 - (-2f64).exp()), 1e-9);
        let slowest = find(&report, policy, "all", "sojourn_quantile", Some(0.99)).unwrap();
        assert_close(slowest.value.unwrap(), 100f64.ln(), 1e-9);
    }
}

#[test]
fn a_deadline_in_a_plain_queue_meets_an_exponential_response_time() {
    for (deadline, in_time) in
        [(constant(3.0), 1.0 - (-0.4 * 3f64).exp()), (exponential(5.0), 0.4 / (0.4 + 0.2))]
    {
        let mut scenario = scenario(0.6, exponential(1.0), json!([{"kind": "fifo"}]));
        scenario["deadline"] = deadline;
        assert_close(figure(&solve(&scenario), "fifo", "goodput"), 0.6 * in_time, 1e-10);
    }
}
