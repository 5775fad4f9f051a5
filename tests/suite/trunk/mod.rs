//! The `trunk` model.

mod presets;
mod properties;

use serde_json::{Value, json};
use sojourn::{
    Method, Scenario,
    unstable::compute::{Trace, trace},
};

use crate::support::{check_reference, find, refusal, simulate, solve, value};

fn constant(value: f64) -> Value {
    json!({"kind": "constant", "value": value})
}

fn merged(mut object: Value, changes: Value) -> Value {
    object.as_object_mut().unwrap().extend(changes.as_object().unwrap().clone());
    object
}

/// One class `c` under one policy `p`, each with some keys replaced.
fn scenario(load: f64, class: Value, policy: Value) -> Value {
    json!({
        "model": "trunk",
        "load": load,
        "classes": [merged(json!({"name": "c", "rate": 1, "size": constant(10.0)}), class)],
        "policies": [merged(json!({"name": "p", "kind": "fifo", "quantum": 4, "overhead": 1}), policy)],
        "thresholds": [0],
        "simulation": {"arrivals": 2000},
    })
}

fn traced(scenario: &Value) -> Trace {
    trace(&Scenario::from_json(scenario.clone()).unwrap(), 0).unwrap()
}

#[test]
fn analytic_reference_cases_hold() {
    check_reference("trunk", "solve");
}

#[test]
fn simulated_reference_cases_hold() {
    check_reference("trunk", "simulate");
}

#[test]
fn bad_input_is_named_with_its_cause() {
    let none = || json!({});
    for (class, policy, message) in [
        (
            json!({"access_speed": 0.01}),
            none(),
            "classes[0].access_speed is 0.01, but then the access lines cannot carry the class's load: each would be busy 100%",
        ),
        (
            json!({"lines": 1}),
            none(),
            "classes[0].lines is 1, but then the access lines cannot carry",
        ),
        (json!({"lines": 2.5}), none(), "classes[0].lines is 2.5, but it must be a whole number"),
        (
            none(),
            json!({"quantum": [8, 1.5]}),
            "policies[0].quantum[1] is 1.5, but a packet carries whole bytes, so it must be a whole number",
        ),
        (
            none(),
            json!({"quantum": 0}),
            "policies[0].quantum is 0, but a packet carries whole bytes",
        ),
        (
            none(),
            json!({"overhead": 0.5}),
            "policies[0].overhead is 0.5, but it must be a whole number",
        ),
        (
            none(),
            json!({"framing": {"kind": "mixed", "limit": 9.5}}),
            "policies[0].framing.limit is 9.5, but",
        ),
        (none(), json!({"hysteresis": "always"}), "policies[0].hysteresis is not a known key"),
    ] {
        let refused = refusal(&scenario(1.0, class, policy));
        assert!(refused.starts_with(message), "{refused}");
    }
}

#[test]
fn a_lone_message_is_delayed_by_its_overhead_alone() {
    let framing = json!({"kind": "mixed", "limit": 5, "overhead": 7});
    let turns = |overhead| json!({"kind": "round-robin", "overhead": overhead});
    for (access_speed, policy, delay) in [
        // Ten bytes are three packets. The second passes the frame's limit, so there are two trailers.
        (1.0, json!({}), 3.0),
        (1.0, json!({"framing": framing}), 17.0),
        (0.3, json!({}), 3.0),
        (0.3, turns(0), 0.0),
        (7.0, turns(0), 0.0),
        // A slow line's last byte goes in a packet of its own.
        (0.1, turns(2), 2.0),
    ] {
        let report = simulate(&scenario(1e-15, json!({"access_speed": access_speed}), policy));
        assert_eq!(value(&report, "p", "c", "delay_mean"), delay);
        let late = find(&report, "p", "c", "delay_exceeds", Some(0.0)).unwrap();
        assert_eq!(late.value, Some(delay.min(1.0)));
    }
}

#[test]
fn many_fast_lines_make_the_queue_of_pollaczek_and_khinchine() {
    let mut scenario = scenario(0.5, json!({"lines": 10000}), json!({}));
    scenario["simulation"] = json!({"arrivals": 20000, "confidence": 0.999});
    // Each message takes 13 byte times, at a utilization of 0.65.
    let expected = 3.0 + 0.65 * 13.0 / (2.0 * 0.35);
    assert!((value(&solve(&scenario), "p", "c", "delay_mean") - expected).abs() < 1e-9);
    let report = simulate(&scenario);
    let row = find(&report, "p", "c", "delay_mean", None).unwrap();
    assert!(row.low.unwrap() < expected && expected < row.high.unwrap(), "{row:?}");
}

#[test]
fn overhead_is_summed_over_any_number_of_packets() {
    let overhead = |size: Value| {
        let report = solve(&scenario(0.5, json!({"size": size}), json!({})));
        value(&report, "p", "all", "utilization") / 0.5 - 1.0
    };
    for mean in [3.0f64, 500.0, 1e5, 1e9] {
        // P(L > k) = mean·(1 − e^(−1/mean))·e^(−k/mean), summed over k = 4, 8, …
        let packets = 1.0 - mean * (-1.0 / mean).exp_m1() / (4.0 / mean).exp_m1();
        let expected = packets / (1.0 + mean * (-1.0 / mean).exp());
        assert!(
            (overhead(json!({"kind": "exponential", "mean": mean})) / expected - 1.0).abs() < 1e-8,
            "{mean}"
        );
    }
    // Half of these have a million bytes, and half need another packet for one byte more.
    let narrow = overhead(json!({"kind": "uniform", "min": 1e6, "max": 1e6 + 1.0}));
    assert!((narrow * (1e6 + 0.5) - 250_000.5).abs() < 1e-3);
    assert_eq!(overhead(constant(0.0)), 1.0);
}

#[test]
fn only_simple_links_have_analytic_rows() {
    let methods = |load, class, policy| {
        let report = solve(&scenario(load, class, policy));
        assert!(!report.notes.is_empty());
        ["utilization", "delay_mean"]
            .map(|metric| find(&report, "p", "all", metric, None).map(|row| row.method))
    };
    let (slow, turns) = (json!({"access_speed": 0.5}), json!({"kind": "priority-round-robin"}));
    assert_eq!(methods(0.5, slow.clone(), json!({})), [Some(Method::Exact), None]);
    assert_eq!(
        methods(0.9, slow.clone(), json!({})),
        [Some(Method::Exact), Some(Method::Unbounded)]
    );
    assert_eq!(methods(0.9, json!({}), turns.clone()), [Some(Method::Approximate), None]);
    assert_eq!(methods(0.5, slow, turns.clone()), [None, None]);
    assert_eq!(
        methods(0.5, json!({}), merged(turns, json!({"hysteresis": "always"}))),
        [None, None]
    );
    assert_eq!(methods(0.5, json!({}), json!({"framing": {"kind": "mixed"}})), [None, None]);
}

#[test]
fn slow_lines_that_are_never_all_silent_are_not_taken_for_overload() {
    let report =
        simulate(&scenario(0.2, json!({"access_speed": 0.005}), json!({"kind": "round-robin"})));
    assert!(value(&report, "p", "c", "delay_mean") < 5.0);
    assert!(!report.notes.iter().any(|note| note.contains("cut off")), "{:?}", report.notes);
}

/// With very many lines, messages fall due at random, so their delay is the wait of an M/M/1 queue.
#[test]
fn lines_that_take_longer_than_the_run_over_a_message_are_warmed_up() {
    let size = json!({"kind": "exponential", "mean": 100});
    let class = json!({"size": size, "lines": 100_000, "access_speed": 1e-4});
    let mut scenario = scenario(0.3, class, json!({"overhead": 0}));
    scenario["simulation"] = json!({"arrivals": 4000, "confidence": 0.999});
    let report = simulate(&scenario);
    for (metric, exact) in [("delay_mean", 100.0 * 0.3 / 0.7), ("utilization", 0.3)] {
        let row = find(&report, "p", "all", metric, None).unwrap();
        assert!(!row.doubtful && row.low < Some(exact) && Some(exact) < row.high, "{row:?}");
    }
    scenario["simulation"]["arrivals"] = json!(300);
    let report = simulate(&scenario);
    assert!(report.rows.iter().all(|row| row.doubtful), "{:?}", report.rows);
    assert!(report.notes[0].contains("too short for the slow lines"), "{:?}", report.notes);
}

#[test]
fn a_long_overloaded_run_is_shortened_and_an_absurd_one_refused() {
    let mut long = scenario(1000.0, json!({"access_speed": 1e4}), json!({"quantum": 10}));
    long["simulation"] = json!({"arrivals": 1e9, "replications": 2});
    let report = simulate(&long);
    assert_eq!(find(&report, "p", "c", "delay_mean", None).unwrap().method, Method::Unbounded);
    assert!(report.notes[0].contains("shortened"), "{:?}", report.notes);

    let absurd = Scenario::from_json(scenario(0.5, json!({"size": constant(1e9)}), json!({})));
    assert_eq!(sojourn::simulate(&absurd.unwrap()).unwrap_err().path(), "simulation.arrivals");
}

#[test]
fn a_trace_sends_each_message_whole_and_every_policy_sees_the_same_ones() {
    let policy = json!({"kind": "priority-round-robin", "framing": {"kind": "sorted"}});
    let [fifo, turns] = [json!({}), policy]
        .map(|policy| traced(&scenario(0.4, json!({"access_speed": 0.5}), policy)));
    assert!(fifo.jobs.iter().map(|job| job.arrival).eq(turns.jobs.iter().map(|job| job.arrival)));
    for trace in [fifo, turns] {
        assert_eq!(trace.jobs.len(), Trace::JOBS);
        let mut stretches: Vec<(f64, f64)> =
            trace.pauses.iter().map(|pause| (pause.1, pause.2)).collect();
        for job in &trace.jobs {
            assert!(
                (job.service.iter().map(|(from, to)| to - from).sum::<f64>() - 10.0).abs() < 1e-9
            );
            assert!(job.end.unwrap().0 >= job.arrival + 19.0);
            stretches.extend(&job.service);
        }
        stretches.sort_by(|a, b| a.0.total_cmp(&b.0));
        assert!(stretches.windows(2).all(|pair| pair[0].1 <= pair[1].0 + 1e-6));
    }
}

#[test]
fn a_link_that_cannot_be_overloaded_is_doubted_but_not_called_so() {
    let mut scenario = scenario(0.999_999, json!({"lines": 100_000}), json!({"overhead": 0}));
    scenario["simulation"] = json!({"arrivals": 300});
    let report = simulate(&scenario);
    assert!(find(&report, "p", "all", "delay_mean", None).unwrap().doubtful);
    assert!(!report.notes.iter().any(|note| note.contains("overloaded")), "{:?}", report.notes);
}

#[test]
fn an_unseen_long_message_is_doubted_unless_others_can_pass_it() {
    let size = json!({"kind": "discrete", "values": [10, 1e4], "weights": [1e7, 1]});
    for (kind, is_doubted) in [("fifo", true), ("round-robin", false)] {
        let report = simulate(&scenario(0.3, json!({"size": size}), json!({"kind": kind})));
        assert_eq!(find(&report, "p", "c", "delay_mean", None).unwrap().doubtful, is_doubted);
    }
}
