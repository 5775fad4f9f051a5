//! Sweeps.

use serde_json::{Value, json};
use sojourn::{
    Method, Report,
    unstable::{
        scenario::presets::PRESETS,
        study::{Plan, Study, sweep, unstable},
    },
};

use super::{checked, exponential, fleming, overload, study};
use crate::support::{solve, value};

fn swept(scenario: &Value, document: Value) -> Report {
    sweep(&checked(scenario), &study(document)).unwrap()
}

fn points(document: Value) -> Vec<f64> {
    let scenario = overload(0.5, json!([{"kind": "fifo-blocking", "capacity": 5}]));
    Plan::new(&checked(&scenario), &study(document)).unwrap().points().to_vec()
}

#[test]
fn points_are_tidy_and_include_both_ends() {
    let linear = points(json!({"vary": "/load", "from": 0.1, "to": 0.5, "steps": 5}));
    assert_eq!(linear, [0.1, 0.2, 0.3, 0.4, 0.5]);
    let log = points(json!({"vary": "/load", "from": 0.01, "to": 10, "steps": 4, "log": true}));
    assert_eq!(log, [0.01, 0.1, 1.0, 10.0]);
    let whole =
        points(json!({"vary": "/policies/0/capacity", "from": 0.5, "to": 4.5, "steps": 30}));
    assert_eq!(whole, [1.0, 2.0, 3.0, 4.0]);
}

#[test]
fn a_sweep_follows_the_closed_form_and_names_invalid_and_unstable_points() {
    let scenario = overload(0.5, json!([{"kind": "fifo"}]));
    let document =
        json!({"vary": "/load", "from": 0, "to": 1.5, "steps": 7, "metric": "wait_mean"});
    let report = swept(&scenario, document);
    assert_eq!(report.rows.iter().filter(|row| row.metric.to_string() == "wait_mean").count(), 6);
    for row in &report.rows {
        match row.x.unwrap() {
            load @ ..1.0 => assert!((row.value.unwrap() - load / (1.0 - load)).abs() < 1e-12),
            _ => assert_eq!(row.method, Method::Unbounded),
        }
    }
    let has = |start: &str| report.notes.iter().any(|note| note.starts_with(start));
    assert!(has("Load at 0: There are no figures") && has("Load at 1 to 1.5: fifo is unstable"));
}

#[test]
fn instability_shows_even_where_the_metric_stays_finite() {
    let scenario =
        overload(0.5, json!([{"kind": "lifo"}, {"kind": "lifo-pushout", "capacity": 5}]));
    let document = json!({"vary": "/load", "from": 0.5, "to": 2, "metric": "throughput"});
    let plan = Plan::new(&checked(&scenario), &study(document)).unwrap();
    assert!(unstable(&plan.point(0.99).rows).is_empty());
    assert_eq!(unstable(&plan.point(1.5).rows), ["lifo"]);

    let document = json!({"vary": "/load", "from": 0.5, "to": 2, "metric": "utilization"});
    let plan = Plan::new(&checked(&fleming(1.0)), &study(document)).unwrap();
    assert_eq!(unstable(&plan.point(1.5).rows), ["round-robin"]);
}

#[test]
fn policies_keep_their_names_also_where_two_become_alike() {
    let twins = [2, 4].map(|capacity| json!({"kind": "fifo-blocking", "capacity": capacity}));
    let document =
        json!({"vary": "/policies/0/capacity", "from": 3, "to": 5, "metric": "throughput"});
    let report = swept(&overload(0.5, json!(twins)), document);
    let names: Vec<&str> = report.rows.iter().map(|row| row.policy.as_str()).collect();
    assert_eq!(names, ["fifo-blocking (capacity 2)", "fifo-blocking (capacity 4)"].repeat(3));
}

#[test]
fn a_policy_that_becomes_invalid_does_not_silence_the_others() {
    let scenario =
        overload(0.5, json!([{"kind": "fifo"}, {"kind": "fifo-blocking", "capacity": 2}]));
    let report =
        swept(&scenario, json!({"vary": "/servers", "from": 1, "to": 4, "metric": "wait_mean"}));
    assert_eq!(report.rows.iter().filter(|row| row.policy == "fifo").count(), 4);
    assert_eq!(report.rows.len(), 6);
    assert!(report.notes[0].contains("3 to 4") && report.notes[0].contains("policies[1].capacity"));
}

#[test]
fn tuning_gives_each_policy_its_best_setting() {
    let blocking = |capacity| json!({"kind": "fifo-blocking", "capacity": capacity});
    let mut scenario = overload(1.0, json!([{"kind": "lifo"}, blocking(20)]));
    scenario["patience"] = exponential(15.0);
    let report = swept(
        &scenario,
        json!({
            "vary": "/load", "from": 0.8, "to": 2, "steps": 3, "metric": "goodput",
            "tune": [{"vary": "/policies/*/capacity", "from": 1, "to": 30}]
        }),
    );
    let rows: Vec<_> = report.rows.iter().filter(|row| row.policy == "fifo-blocking").collect();
    assert_eq!(rows.len(), 3);
    for row in rows {
        scenario["arrival_rate"] = row.x.into();
        let goodputs = (1..=30).map(|capacity| {
            scenario["policies"] = json!([blocking(capacity)]);
            value(&solve(&scenario), "fifo-blocking", "all", "goodput")
        });
        assert_eq!(row.value.unwrap(), goodputs.fold(0.0, f64::max));
    }
}

#[test]
fn a_sweep_too_large_to_hold_is_refused() {
    let mut scenario = overload(0.5, json!([{"kind": "fifo"}]));
    scenario["thresholds"] = (1..=100).collect();
    let document = json!({"vary": "/load", "from": 0.1, "to": 0.9, "steps": 10_000});
    let error = sweep(&checked(&scenario), &study(document)).unwrap_err();
    assert!(error.to_string().contains("limit of 1000000 rows"), "{error}");
}

#[test]
fn a_study_is_written_as_it_was_read() {
    let document = json!({
        "vary": "/load", "from": 0.1, "to": 0.9, "metric": "wait_mean", "goal": "highest",
        "limit": {"max": 1.1, "relative": true}
    });
    assert_eq!(serde_json::to_value(study(document.clone())).unwrap(), document);
    assert!(Study::from_json(&json!({"vary": 1, "from": 0, "to": 1})).is_err());
}

#[test]
fn every_preset_solves_and_its_study_runs() {
    for preset in PRESETS.iter() {
        let report = solve(&preset.scenario);
        assert!(!report.rows.is_empty() || !report.notes.is_empty(), "{}", preset.name);
        if preset.view["study"].is_null() {
            continue;
        }
        let mut scenario = preset.scenario.clone();
        scenario["simulation"] = json!({"arrivals": 5000, "replications": 3});
        let study = Study { steps: Some(3), ..study(preset.view["study"].clone()) };
        let report = sweep(&checked(&scenario), &study).expect(&preset.name);
        for metric in [&study.metric, &study.x_metric].into_iter().flatten() {
            let rows = report.rows.iter().filter(|row| row.metric.to_string() == *metric);
            assert!(rows.filter_map(|row| row.value).count() >= 2, "{}", preset.name);
        }
    }
}
