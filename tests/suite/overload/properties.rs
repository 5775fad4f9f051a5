//! What holds for any scenario.

use proptest::{prelude::*, sample::select};
use serde_json::{Value, json};
use sojourn::{Method, Report};

use super::{constant, counterpart, exponential, figure, scenario, seven_policies};
use crate::support::{cases, simulate, solve};

/// A distribution of this `kind`, from 0 to 5, with a mean of about `scale`.
fn distribution(kind: u32, scale: f64) -> Value {
    match kind {
        0 => exponential(scale),
        1 => constant(scale),
        2 => json!({"kind": "uniform", "min": 0, "max": 2.0 * scale}),
        3 => json!({"kind": "gamma", "mean": scale, "cv": 0.6}),
        4 => json!({"kind": "lognormal", "mean": scale, "cv": 0.8}),
        _ => {
            json!({"kind": "discrete", "values": [0, 0.7 * scale, 2.6 * scale], "weights": [1, 2, 1]})
        }
    }
}

/// The seven policies at a load that is not near 1, in any unit of time.
#[derive(Clone, Debug)]
struct Case {
    load: f64,
    servers: u32,
    service: u32,
    places: u32,
    timeout: f64,
    limit: (&'static str, u32),
}

fn any_case(
    services: std::ops::Range<u32>,
    servers: std::ops::Range<u32>,
) -> impl Strategy<Value = Case> {
    let limit = (select(vec!["patience", "deadline"]), 0..6u32);
    (prop_oneof![0.2..0.75, 1.3..3.0], servers, services, 0..8u32, 0.1..6.0, limit).prop_map(
        |(load, servers, service, places, timeout, limit)| Case {
            load,
            servers,
            service,
            places,
            timeout,
            limit,
        },
    )
}

impl Case {
    fn scenario(&self, unit: f64) -> Value {
        let policies = seven_policies(self.servers + self.places, self.timeout * unit);
        let mut scenario = scenario(
            self.load * f64::from(self.servers) / unit,
            distribution(self.service, unit),
            policies,
        );
        if self.servers > 1 {
            scenario["servers"] = self.servers.into();
        }
        scenario[self.limit.0] = distribution(self.limit.1, 3.1 * unit);
        scenario["quantiles"] = json!([0.6, 0.9]);
        scenario["thresholds"] = json!([0, 1.3 * unit]);
        scenario["simulation"] = json!({"replications": 16, "arrivals": 3000});
        scenario
    }
}

fn assert_agreement(exact: &Report, simulated: &Report) {
    let mut compared = 0;
    for row in simulated.rows.iter().filter(|row| !row.doubtful) {
        let Some(expected) = counterpart(exact, row) else { continue };
        let (expected, value) = (expected.value.unwrap(), row.value.unwrap());
        let width = row.high.unwrap() - row.low.unwrap();
        assert!(
            (value - expected).abs() <= 1.5 * width + 2e-4 * expected,
            "{row:?} against {expected}"
        );
        compared += 1;
    }
    assert!(compared > 40, "{:?}", simulated.notes);
}

proptest! {
    #![proptest_config(cases(10))]

    #[test]
    fn exponential_figures_agree_with_the_simulation(case in any_case(0..1, 1..7)) {
        assert_agreement(&solve(&case.scenario(1.0)), &simulate(&case.scenario(1.0)));
    }

    #[test]
    fn general_figures_agree_with_the_simulation(case in any_case(1..6, 1..2)) {
        assert_agreement(&solve(&case.scenario(1.0)), &simulate(&case.scenario(1.0)));
    }

    #[test]
    fn one_server_without_retries_gives_the_earlier_figures(case in any_case(0..4, 1..2)) {
        let mut plain = case.scenario(1.0);
        plain["simulation"]["replications"] = 3.into();
        let mut spelt_out = plain.clone();
        spelt_out["servers"] = 1.into();
        spelt_out["retries"] = json!({"attempts": 1, "backoff": exponential(1.0)});
        prop_assert_eq!(solve(&plain), solve(&spelt_out));
        let simulated = simulate(&spelt_out);
        for row in &simulate(&plain).rows {
            super::assert_close(counterpart(&simulated, row).unwrap().value.unwrap(), row.value.unwrap(), 1e-9);
        }
    }

    #[test]
    fn the_unit_of_time_changes_nothing(case in any_case(0..6, 1..2), power in -12..12) {
        let unit = 10f64.powi(power);
        let (plain, scaled) = (solve(&case.scenario(1.0)), solve(&case.scenario(unit)));
        prop_assert_eq!(plain.rows.len(), scaled.rows.len());
        for (plain, scaled) in plain.rows.iter().zip(&scaled.rows) {
            let metric = plain.metric.to_string();
            let dimension = match metric.split_once('_').unwrap_or((&metric, "")) {
                ("goodput" | "throughput", _) => -1.0,
                (_, "moment") => plain.at.unwrap(),
                ("wait" | "sojourn" | "timeout", form) if form != "exceeds" => 1.0,
                _ => 0.0,
            };
            let (expected, value) = (plain.value.unwrap_or(0.0), scaled.value.unwrap_or(0.0) / unit.powf(dimension));
            let tolerance = if case.service == 0 { 1e-9 } else { 2e-4 };
            prop_assert!((value - expected).abs() <= tolerance * expected + 1e-12, "{:?} against {:?}", scaled, plain);
        }
    }

    #[test]
    fn simulated_queues_obey_littles_law(case in any_case(0..6, 1..5)) {
        let scenario = case.scenario(1.0);
        let report = simulate(&scenario);
        for (policy, stay_if_dropped) in [("fifo-blocking", 0.0), ("fifo-timeout", case.timeout), ("lifo-timeout", case.timeout)] {
            let figure = |metric| figure(&report, policy, metric);
            let dropped = figure("throughput") * (1.0 / figure("served_fraction") - 1.0);
            let present = figure("throughput") * figure("sojourn_mean") + dropped * stay_if_dropped;
            prop_assert!((present / figure("queue_length_mean") - 1.0).abs() < 0.01, "{}", policy);
        }
    }
}

fn extreme() -> impl Strategy<Value = f64> {
    select(vec![1e-15, 1e-6, 0.3, 1.0, 20.0, 1e7, 3e14])
}

proptest! {
    #![proptest_config(cases(40))]

    #[test]
    fn extreme_scenarios_give_sound_figures(
        (rate, mean, timeout, limit) in (extreme(), extreme(), extreme(), extreme()),
        (service, patience) in (prop_oneof![Just(0), 0..5u32], 0..5u32),
        (servers, places, matched) in (select(vec![1, 1, 3, 500]), select(vec![0, 1, 40]), any::<bool>()),
        extra in 0..4,
    ) {
        let timeout = if matched { json!({"match_capacity": servers + places}) } else { json!(timeout) };
        let mut scenario = scenario(rate, distribution(service, mean), seven_policies(servers + places, timeout));
        let adaptive = ["codel", "adaptive-lifo"].map(|kind| json!({"kind": kind, "target": limit, "interval": 3.0 * limit}));
        scenario["policies"].as_array_mut().unwrap().extend(adaptive);
        scenario["servers"] = servers.into();
        scenario[if extra % 2 == 0 { "patience" } else { "deadline" }] = distribution(patience, limit);
        if extra == 3 {
            scenario["retries"] = json!({"attempts": 4, "backoff": exponential(mean), "multiplier": 2});
        }
        scenario["thresholds"] = json!([0, mean, 1e30]);
        scenario["simulation"] = json!({"replications": 2, "arrivals": 500});
        for report in [solve(&scenario), simulate(&scenario)] {
            prop_assert!(!super::has_note(&report, "double precision"), "{:?}", report.notes);
            for row in report.rows.iter().filter(|row| row.method != Method::Unbounded) {
                let metric = row.metric.to_string();
                let share = ["_fraction", "utilization", "_exceeds"].iter().any(|end| metric.ends_with(end));
                prop_assert!((0.0..=if share { 1.0 } else { f64::MAX }).contains(&row.value.unwrap()), "{:?}", row);
            }
            for pair in report.rows.windows(2).filter(|pair| pair[0].metric == pair[1].metric && pair[0].policy == pair[1].policy) {
                let (metric, [first, second]) = (pair[0].metric.to_string(), [0, 1].map(|i| pair[i].value.unwrap_or(f64::MAX)));
                prop_assert!(!metric.ends_with("_quantile") || first <= second * (1.0 + 1e-12), "{:?}", pair);
                prop_assert!(!metric.ends_with("_exceeds") || first >= second - 1e-9, "{:?}", pair);
            }
            let swamped = rate * mean / f64::from(servers) >= 0.999;
            prop_assert!(swamped || report.rows.iter().all(|row| row.method != Method::Unbounded));
        }
    }
}
