//! What each preset's summary claims.

use serde_json::{Value, json};
use sojourn::unstable::scenario::presets;

use super::{assert_close, solve_only};
use crate::support::{find, value};

fn preset(name: &str) -> Value {
    presets::find(name).unwrap().scenario.clone()
}

fn with(mut scenario: Value, pointer: &str, number: f64) -> Value {
    *scenario.pointer_mut(pointer).unwrap() = json!(number);
    scenario
}

/// A figure under each policy: infinite where it is unbounded.
fn figures(scenario: &Value, class: &str, metric: &str, at: Option<f64>) -> Vec<f64> {
    let report = solve_only(scenario, &[metric]);
    let figure = |policy: &Value| {
        find(&report, policy["name"].as_str().unwrap(), class, metric, at).unwrap().value
    };
    scenario["policies"]
        .as_array()
        .unwrap()
        .iter()
        .map(|policy| figure(policy).unwrap_or(f64::INFINITY))
        .collect()
}

fn delays(scenario: &Value, class: &str) -> Vec<f64> {
    figures(scenario, class, "delay_mean", None)
}

#[track_caller]
fn assert_all_close(values: &[f64], expected: &[f64], relative: f64) {
    assert_eq!(values.len(), expected.len());
    values
        .iter()
        .zip(expected)
        .for_each(|(value, expected)| assert_close(*value, *expected, relative));
}

#[test]
fn modern_systems() {
    let first = preset("requests-and-reports");
    let (requests, reports) = (delays(&first, "requests"), delays(&first, "reports"));
    assert!(requests[0] > 10.0 * requests[1] && reports[1] > reports[0]);
    let linux = delays(&preset("linux-sched-rr"), "short tasks");
    assert_eq!((linux[0] / linux[1]).round(), 9.0);
    let go = delays(&preset("go-scheduler"), "handlers");
    assert!(go[1] > 5.0 * go[0]);
    assert_all_close(&delays(&preset("fq-codel-new-flows"), "lookups")[..2], &[0.21, 1.2], 0.025);
    let [tiny, short, middling, long] = [0.1, 0.15, 2.0, 30.0].map(|quantum| {
        delays(&with(preset("slice-too-short"), "/policies/0/quantum", quantum), "all")[0]
    });
    assert!(tiny.is_infinite() && middling < short.min(long));
}

#[test]
fn a_slice_against_srpt() {
    let mut scenario = preset("slice-against-srpt");
    scenario["policies"][2] = json!({"kind": "fifo", "name": "Run to completion"});
    let means = |scenario: &Value| figures(scenario, "all", "sojourn_mean", None);
    assert_eq!(
        means(&scenario).iter().map(|mean| mean.round()).collect::<Vec<_>>(),
        [18.0, 12.0, 175.0]
    );
    for quantum in [4.5, 5.5] {
        let other = with(scenario.clone(), "/policies/0/quantum", quantum);
        assert!(means(&other)[0] > means(&scenario)[0]);
    }
}

#[test]
fn flemings_best_quanta() {
    for (name, metric, best) in [
        ("fleming-fig-1", "wait_mean", 3.0),
        ("fleming-light-traffic", "wait_light_traffic_slope", 3.0),
        ("fleming-spread", "wait_sd", 3.0),
        ("fleming-constant-sizes", "wait_mean", 2.0),
        ("fleming-constant-sizes", "wait_sd", 2.0),
        ("fleming-exponential-sizes", "wait_mean", 0.25),
        ("fleming-exponential-sizes", "wait_sd", 1.0),
    ] {
        let figure = |quantum| {
            figures(&with(preset(name), "/policies/0/quantum", quantum), "I", metric, None)[0]
        };
        let least = figure(best);
        assert!((2..=72).all(|eighths| figure(f64::from(eighths) / 8.0) >= least), "{name}");
    }
}

#[test]
fn flemings_interpolation() {
    for tenths in 1..=9 {
        let report = solve_only(
            &with(preset("fleming-interpolation"), "/load", f64::from(tenths) / 10.0),
            &["wait_mean"],
        );
        let approximate = report.rows.iter().rfind(|row| row.class == "I").unwrap();
        assert_eq!(approximate.method, sojourn::Method::Approximate);
        assert_close(
            approximate.value.unwrap(),
            value(&report, "Round robin", "I", "wait_mean"),
            0.03,
        );
    }
}

#[test]
fn datakit_traffic() {
    let saturation = figures(&preset("datakit-theory-fifo"), "all", "saturation_load", None);
    assert_all_close(&saturation, &[1.0, 0.807, 0.757], 1e-3);
    assert_all_close(
        &delays(&preset("datakit-theory-64"), "characters"),
        &[18.0, 4.33, 98.4],
        2e-3,
    );
    let overloaded = with(preset("datakit-theory-16"), "/load", 2.0);
    assert!(
        delays(&overloaded, "characters")[0].is_finite()
            && delays(&overloaded, "files")[0].is_infinite()
    );
}

#[test]
fn the_two_stage_queue() {
    let percentiles =
        |scenario: &Value| figures(scenario, "characters", "wait_quantile", Some(0.95));
    for name in ["doshi-rege-fig-1", "doshi-rege-fig-2"] {
        assert!(percentiles(&preset(name))[0] < 10.0);
    }
    assert_all_close(&percentiles(&preset("doshi-rege-fig-3")), &[6.70, 440.0], 2e-3);
    assert_all_close(
        &percentiles(&with(preset("doshi-rege-fig-4"), "/load", 1.0)),
        &[4.04, 24.2],
        3e-3,
    );

    for utilization in [0.3, 0.6, 0.9] {
        let [long, short] = ["doshi-rege-fig-5", "doshi-rege-fig-6"].map(|name| {
            let load = utilization * figures(&preset(name), "all", "saturation_load", None)[0];
            ["rr_sojourn_mean", "cycle_mean"]
                .map(|metric| figures(&with(preset(name), "/load", load), "all", metric, None)[0])
        });
        assert_close(long[0] / short[0], 5.0, 0.11);
        assert_close(short[1], long[1], 0.2);
    }
}
