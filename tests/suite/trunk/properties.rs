//! What holds for every scenario.

use proptest::{prelude::*, sample::select};
use serde_json::{Value, json};
use sojourn::{Report, Scenario};

use super::{constant, merged, traced};
use crate::support::{assert_in_range_and_order, cases, find, simulate, solve};

fn size(means: &'static [f64]) -> impl Strategy<Value = Value> {
    (select(means), 0..4).prop_map(|(mean, shape)| match shape {
        0 => constant(mean),
        1 => json!({"kind": "exponential", "mean": mean}),
        2 => json!({"kind": "uniform", "min": 0, "max": mean}),
        _ => json!({"kind": "gamma", "mean": mean, "cv": 0.4}),
    })
}

fn policy(bytes: &'static [u64]) -> impl Strategy<Value = Value> {
    let kinds = select(vec![
        json!({"kind": "fifo"}),
        json!({"kind": "round-robin"}),
        json!({"kind": "priority-round-robin"}),
        json!({"kind": "priority-round-robin", "hysteresis": "always"}),
        json!({"kind": "priority-round-robin", "hysteresis": "full-packet"}),
    ]);
    let framing = proptest::option::of(select(&["mixed", "sorted"][..]));
    (kinds, framing, proptest::array::uniform7(select(bytes))).prop_map(|(kind, framing, n)| {
        let framing = framing.map(|kind| json!({"kind": kind, "priority_limit": n[4], "limit": n[5], "overhead": n[6]}));
        merged(kind, json!({"name": "p", "quantum": [n[0].max(1), n[1].max(1)], "overhead": [n[2], n[3]], "framing": framing}))
    })
}

fn classes(
    sizes: &'static [f64],
    speeds: &'static [f64],
    lines: &'static [u32],
) -> impl Strategy<Value = Value> {
    proptest::collection::vec((0.2..1.0, size(sizes), select(speeds), select(lines)), 1..4).prop_map(|classes| {
        let class = |(index, (rate, size, speed, lines)): (usize, (f64, Value, f64, u32))| {
            json!({"name": index.to_string(), "rate": rate, "size": size, "access_speed": speed, "lines": lines})
        };
        classes.into_iter().enumerate().map(class).collect()
    })
}

fn scenario(load: f64, classes: Value, policy: Value, simulation: Value) -> Value {
    json!({"model": "trunk", "load": load, "classes": classes, "policies": [policy], "thresholds": [0, 4, 30], "simulation": simulation})
}

fn assert_sound(report: &Report) {
    assert_in_range_and_order(report, &["fraction", "exceeds", "load"], 1.0);
}

fn ordinary_classes() -> impl Strategy<Value = Value> {
    classes(&[0.7, 4.25, 12.0], &[0.25, 1.0 / 3.0, 0.9, 1.0, 5.0], &[2, 30])
}

proptest! {
    #![proptest_config(cases(60))]

    /// Little's law for the link: the share of time spent on data is the load.
    #[test]
    fn the_link_carries_its_load(load in 0.02..0.1, classes in ordinary_classes(), policy in policy(&[0, 1, 2, 3])) {
        let scenario = scenario(load, classes, policy, json!({"arrivals": 2000, "confidence": 0.99999}));
        let (analytic, simulated) = (solve(&scenario), simulate(&scenario));
        assert_sound(&analytic);
        assert_sound(&simulated);
        let row = |metric| find(&simulated, "p", "all", metric, None).unwrap();
        let data = 1.0 - row("packet_overhead_fraction").value.unwrap() - row("frame_overhead_fraction").value.unwrap();
        prop_assert!((row("utilization").value.unwrap() * data / load - 1.0).abs() < 0.04);
        for exact in analytic.rows.iter().filter(|row| row.method == sojourn::Method::Exact) {
            if let Some(row) = find(&simulated, "p", "all", &exact.metric.to_string(), None) {
                let interval = row.low.unwrap() - 1e-9..=row.high.unwrap() + 1e-9;
                prop_assert!(interval.contains(&exact.value.unwrap()), "{exact:?} against {row:?}");
            }
        }
    }

    #[test]
    fn no_byte_is_sent_before_it_is_ready(load in 0.05..0.4, classes in ordinary_classes(), policy in policy(&[0, 1, 3, 20])) {
        let scenario = scenario(load, classes, policy, json!({}));
        for job in traced(&scenario).jobs {
            let spacing = 1.0 / scenario["classes"][job.class]["access_speed"].as_f64().unwrap();
            let mut sent = 0.0;
            for (from, to) in job.service {
                prop_assert!(from + 1e-5 >= job.arrival + sent * spacing);
                sent += (to - from).round();
                prop_assert!(to - 1.0 + 1e-5 >= job.arrival + (sent - 1.0) * spacing);
            }
            prop_assert!(sent >= 1.0 && job.end.is_some());
        }
    }
}

proptest! {
    #![proptest_config(cases(300))]

    #[test]
    fn extreme_numbers_give_sound_rows_or_a_refusal(
        load in select(&[1e-15, 1e-6, 0.5, 1.0, 1e6][..]),
        classes in classes(&[1e-15, 1.0, 30.0, 1e12, 1e15], &[1e-9, 1.0, 1.0 - 1e-15, 1e15, 1e15], &[1, 1000]),
        policy in policy(&[0, 1, 1_000_000_000_000_000]),
    ) {
        let scenario = Scenario::from_json(scenario(load, classes, policy, json!({"arrivals": 60, "replications": 2})));
        match scenario.and_then(|scenario| {
            assert_sound(&sojourn::solve(&scenario).unwrap());
            sojourn::simulate(&scenario)
        }) {
            Ok(report) => assert_sound(&report),
            Err(error) => prop_assert!(error.cause().contains("limit") || error.cause().contains("cannot carry"), "{error}"),
        }
    }
}
