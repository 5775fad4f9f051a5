//! The `slotted` model.

mod presets;
mod properties;

use serde_json::{Value, json};
use sojourn::{
    Method, Report, Scenario,
    unstable::compute::{Ask, Pause, solve_for, trace},
};

use crate::support::{check_reference, find, refusal, simulate, solve, value};

const POLICY: &str = "random-order";

fn constant(value: impl Into<Value>) -> Value {
    json!({"kind": "constant", "value": value.into()})
}

fn poisson(mean: f64) -> Value {
    json!({"kind": "poisson", "mean": mean})
}

/// A plain scenario with some keys replaced.
fn scenario(changes: Value) -> Value {
    let mut scenario = json!({
        "model": "slotted",
        "high": {"arrivals": poisson(0.1), "feedback": 0.2},
        "normal": {"arrivals": poisson(0.2), "feedback": 0.3},
        "close_time": constant(3),
        "vacation": constant(10),
    });
    scenario.as_object_mut().unwrap().extend(changes.as_object().unwrap().clone());
    scenario
}

#[track_caller]
fn value_at(report: &Report, class: &str, metric: &str, at: f64) -> f64 {
    let row = find(report, POLICY, class, metric, Some(at));
    row.unwrap_or_else(|| panic!("no {metric} at {at}: {:?}", report.notes)).value.unwrap()
}

/// The wait's tail at every slot below `slots`.
fn tail_curve(scenario: &Value, class: &str, slots: u32, coarse: bool) -> Vec<f64> {
    let ask = Ask {
        metrics: Some(vec!["wait_exceeds".parse().unwrap()]),
        class: Some(class.to_owned()),
        thresholds: Some((0..slots).map(f64::from).collect()),
        coarse,
        ..Ask::default()
    };
    let report = solve_for(&Scenario::from_json(scenario.clone()).unwrap(), &ask).unwrap();
    assert_eq!(report.rows.len(), slots as usize, "{:?}", report.notes);
    report.rows.iter().map(|row| row.value.unwrap()).collect()
}

#[test]
fn exact_reference_cases_hold() {
    check_reference("slotted", "solve");
}

#[test]
fn simulated_reference_cases_hold() {
    check_reference("slotted", "simulate");
}

#[test]
fn bad_input_is_named_with_its_cause() {
    let silent = json!({"arrivals": constant(0)});
    let nested = json!({"kind": "mixture", "parts": [
        {"weight": 1, "of": constant(4)},
        {"weight": 1, "of": {"kind": "discrete", "values": [3, 0]}},
    ]});
    for (changes, message) in [
        (
            json!({"close_time": constant(2.5)}),
            "close_time.value is 2.5, but it must be a whole number",
        ),
        (
            json!({"high": {"arrivals": poisson(0.1), "feedback": 1}}),
            "high.feedback is 1, but it must be below 1",
        ),
        (
            json!({"vacation": constant(0)}),
            "vacation.value is 0, but a vacation must last at least 1 slot",
        ),
        (json!({"vacation": nested}), "vacation.parts[1].of.values[1] is 0, but a vacation must"),
        (json!({"vacation": poisson(9.0)}), "vacation.kind is poisson, which can be 0, but"),
        (
            json!({"vacation": {"kind": "geometric", "mean": 0.5}}),
            "vacation.mean is 0.5, but a geometric count starts at 1",
        ),
        (
            json!({"vacation": {"kind": "exponential", "mean": 5}}),
            "vacation.kind is the text \"exponential\", but it must be one of",
        ),
        (
            json!({"high": silent, "normal": silent}),
            "normal.arrivals is always 0, and so is high.arrivals",
        ),
    ] {
        let refused = refusal(&scenario(changes));
        assert!(refused.starts_with(message), "{refused}");
    }
}

#[test]
fn a_lone_batch_leaves_in_a_uniformly_random_order() {
    // Batches of 200 almost never meet, and the server never sleeps for more than a slot.
    let rare = json!({"kind": "discrete", "values": [0, 200], "weights": [1, 1e-14]});
    let scenario = scenario(json!({
        "high": {"arrivals": rare}, "normal": {"arrivals": constant(0)}, "vacation": constant(1),
    }));
    for (t, tail) in (0..).zip(tail_curve(&scenario, "high", 256, false)) {
        assert!((tail - f64::from(199 - t).max(0.0) / 200.0).abs() < 1e-8, "{t}: {tail}");
    }
}

#[test]
fn inverted_tails_add_up_to_the_moments_of_the_series() {
    let bursts = json!({"kind": "discrete", "values": [0, 1, 40], "weights": [1000, 50, 2]});
    let rare_long = json!({"kind": "discrete", "values": [2, 300], "weights": [500, 1]});
    let long = json!({"kind": "discrete", "values": [640, 2560]});
    for (changes, slots) in [
        (json!({}), 512),
        (
            json!({"high": {"arrivals": bursts, "feedback": 0.1}, "normal": {"arrivals": poisson(0.05)}}),
            2048,
        ),
        (json!({"vacation": rare_long}), 2048),
        (
            json!({"vacation": long, "high": {"arrivals": poisson(0.01)}, "normal": {"arrivals": poisson(0.02)}}),
            4096,
        ),
    ] {
        let scenario = scenario(changes);
        let report = solve(&scenario);
        for class in ["high", "normal"] {
            let tails = tail_curve(&scenario, class, slots, false);
            let mean: f64 = tails.iter().sum();
            let second: f64 = (0..).zip(&tails).map(|(t, tail)| f64::from(2 * t + 1) * tail).sum();
            assert!(
                (mean / value(&report, POLICY, class, "wait_mean") - 1.0).abs() < 1e-6,
                "{scenario}"
            );
            assert!(
                (second / value_at(&report, class, "wait_moment", 2.0) - 1.0).abs() < 1e-5,
                "{scenario}"
            );
            for (coarse, fine) in tail_curve(&scenario, class, slots, true).iter().zip(&tails) {
                assert!((coarse - fine).abs() < 1e-3 * fine + 1e-7, "{coarse} against {fine}");
            }
        }
    }
}

/// A message waits for a time that is exponential but for a factor that is exponential too.
#[test]
fn near_full_load_the_tail_is_that_of_random_order_in_heavy_traffic() {
    let mut scenario = scenario(json!({
        "high": {"arrivals": poisson(0.99999), "feedback": 0}, "normal": {"arrivals": constant(0)},
    }));
    let mean = value(&solve(&scenario), POLICY, "high", "wait_mean");
    let thresholds = [0.1, 1.0, 10.0, 40.0].map(|times| (times * mean).round());
    scenario["thresholds"] = json!(thresholds);
    let report = solve(&scenario);
    for t in thresholds {
        let factors = (0..40_000).map(|i| (f64::from(i) + 0.5) / 1000.0);
        let limit: f64 = factors.map(|x| (-x - t / mean / x).exp() / 1000.0).sum();
        let tail = value_at(&report, "high", "wait_exceeds", t);
        assert!((tail / limit - 1.0).abs() < 2e-3, "{t}: {tail} against {limit}");
    }
}

#[test]
fn tiny_rates_wait_out_a_random_part_of_a_vacation() {
    // A message meets a vacation of 2 or 10 slots in proportion to its length, at any slot alike.
    let scenario = scenario(json!({
        "high": {"arrivals": poisson(1e-15)}, "normal": {"arrivals": poisson(1e-15)},
        "vacation": {"kind": "discrete", "values": [2, 10]},
        "thresholds": [1], "simulation": {"arrivals": 5000},
    }));
    let (exact, simulated) = (solve(&scenario), simulate(&scenario));
    assert!((value_at(&exact, "all", "wait_exceeds", 1.0) - 8.0 / 12.0).abs() < 1e-9);
    assert!((value_at(&exact, "all", "queue_length_probability", 0.0) - 1.0).abs() < 1e-9);
    assert!((value_at(&simulated, "all", "wait_exceeds", 1.0) - 8.0 / 12.0).abs() < 0.006);
    assert!((value(&simulated, POLICY, "all", "wait_mean") - 46.0 / 12.0).abs() < 0.04);
}

#[test]
fn an_overloaded_class_is_unbounded_and_the_one_above_keeps_its_figures() {
    let scenario =
        scenario(json!({"normal": {"arrivals": poisson(2.0)}, "simulation": {"arrivals": 20000}}));
    for report in [solve(&scenario), simulate(&scenario)] {
        for class in ["normal", "all"] {
            assert_eq!(
                find(&report, POLICY, class, "wait_mean", None).unwrap().method,
                Method::Unbounded
            );
            assert!(find(&report, POLICY, class, "queue_length_probability", Some(0.0)).is_none());
        }
        assert!(value_at(&report, "high", "sojourn_quantile", 0.99) > 1.0);
        assert_eq!(value(&report, POLICY, "all", "vacation_fraction"), 0.0);
    }
}

#[test]
fn one_message_in_every_slot_gets_a_note_instead_of_a_wait() {
    let scenario = scenario(json!({
        "high": {"arrivals": constant(1)}, "normal": {"arrivals": constant(0)}, "simulation": {"arrivals": 100},
    }));
    for report in [solve(&scenario), simulate(&scenario)] {
        assert!(find(&report, POLICY, "high", "wait_mean", None).is_none());
        assert_eq!(value(&report, POLICY, "high", "utilization"), 1.0);
        assert!(report.notes[0].contains("keeps whatever length"), "{:?}", report.notes);
    }
}

#[test]
fn work_past_the_limits_is_left_out_or_refused() {
    let scenario = scenario(json!({"vacation": constant(1e12), "thresholds": [1e11, 1e30]}));
    let report = solve(&scenario);
    assert!(value(&report, POLICY, "high", "wait_mean") > 1e11);
    assert!(find(&report, POLICY, "high", "wait_quantile", Some(0.5)).is_none());
    assert!(find(&report, POLICY, "high", "wait_exceeds", Some(1e11)).is_none());
    assert_eq!(value_at(&report, "high", "wait_exceeds", 1e30), 0.0);
    assert!(
        report.notes.iter().any(|note| note.contains("beyond 1e9 slots")),
        "{:?}",
        report.notes
    );
    let refused = sojourn::simulate(&Scenario::from_json(scenario).unwrap()).unwrap_err();
    assert_eq!(refused.path(), "vacation");
}

#[test]
fn a_trace_keeps_the_rules() {
    let trace = trace(&Scenario::from_json(scenario(json!({}))).unwrap(), 0).unwrap();
    assert_eq!(trace.jobs.len(), sojourn::unstable::compute::Trace::JOBS);
    assert!(!trace.pauses.is_empty());
    for &(pause, from, to) in &trace.pauses {
        assert_eq!((pause, (to - from) % 10.0), (Pause::Asleep, 0.0));
    }
    for job in &trace.jobs {
        assert_eq!(job.end.unwrap().0, job.service.last().unwrap().1);
        for &(from, to) in &job.service {
            assert!(job.arrival <= from && from < to);
            assert!(trace.pauses.iter().all(|pause| pause.2 <= from || to <= pause.1));
            let mut above = trace.jobs.iter().filter(|other| other.class < job.class);
            assert!(above.all(|other| other.arrival >= to || other.end.unwrap().0 <= from));
        }
    }
}

#[test]
fn an_unseen_batch_or_vacation_is_doubted_by_those_who_would_wait_for_it() {
    let rare = |values: Value, weights: Value| json!({"kind": "discrete", "values": values, "weights": weights});
    let doubts = |mut changes: Value, metric| {
        changes["high"] = json!({"arrivals": poisson(0.1)});
        changes["simulation"] = json!({"arrivals": 20_000});
        let report = crate::support::simulate(&scenario(changes));
        ["high", "normal"].map(|class| find(&report, POLICY, class, metric, None).unwrap().doubtful)
    };
    let normal = json!({"arrivals": rare(json!([0, 1, 1000]), json!([9, 1, 2e-7]))});
    assert_eq!(doubts(json!({"normal": normal}), "wait_mean"), [false, true]);
    let mut changes = json!({"normal": {"arrivals": poisson(0.1)}});
    assert_eq!(doubts(changes.clone(), "wait_sd"), [false, false]);
    changes["vacation"] = rare(json!([5, 3000]), json!([1, 1e-8]));
    assert_eq!(doubts(changes, "wait_sd"), [true, true]);
}

#[test]
fn the_probabilities_of_a_long_queue_cover_where_it_is() {
    let mut scenario =
        scenario(json!({"vacation": constant(1000), "normal": {"arrivals": poisson(0.1)}}));
    scenario["simulation"] = json!({"confidence": 0.999_999});
    let (exact, simulated) = (solve(&scenario), crate::support::simulate(&scenario));
    let is_length = |row: &&sojourn::Row| {
        row.class == "normal" && row.metric.to_string() == "queue_length_probability"
    };
    let rows =
        || exact.rows.iter().filter(is_length).map(|row| (row.at.unwrap(), row.value.unwrap()));
    assert!((0.999..1.0).contains(&rows().map(|(_, share)| share).sum::<f64>()));
    let mean: f64 = rows().map(|(length, share)| length * share).sum();
    assert!((0.99..1.0).contains(&(mean / value(&exact, POLICY, "normal", "queue_length_mean"))));
    for length in [30.0, 60.0, 90.0] {
        let row =
            find(&simulated, POLICY, "normal", "queue_length_probability", Some(length)).unwrap();
        let share = Some(value_at(&exact, "normal", "queue_length_probability", length));
        assert!(row.low < share && share < row.high, "{share:?} against {row:?}");
    }
}
