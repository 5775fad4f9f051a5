//! What holds for every scenario.

use proptest::{prelude::*, sample::select};
use serde_json::{Value, json};
use sojourn::{Report, Scenario};

use super::{POLICY, constant, poisson, value_at};
use crate::support::{assert_in_range_and_order, cases, find, simulate, solve, value};

/// A class with this load, in single messages or in batches.
fn class(load: f64, feedback: f64, shape: u32, batch: u32) -> Value {
    let rate = load * (1.0 - feedback);
    let chance = (rate / f64::from(batch)).min(1.0);
    let burst =
        if shape == 1 { constant(batch) } else { json!({"kind": "geometric", "mean": batch}) };
    let parts =
        json!([{"weight": 1.0 - chance, "of": constant(0)}, {"weight": chance, "of": burst}]);
    let arrivals = if shape == 0 {
        poisson(rate.max(1e-15))
    } else {
        json!({"kind": "mixture", "parts": parts})
    };
    json!({"arrivals": arrivals, "feedback": feedback})
}

fn timer(slots: impl Strategy<Value = u64>) -> impl Strategy<Value = Value> {
    (slots, 0..3).prop_map(|(slots, shape)| match shape {
        0 => constant(slots),
        1 => json!({"kind": "geometric", "mean": slots.max(1)}),
        _ => json!({"kind": "discrete", "values": [1, slots], "weights": [3, 1]}),
    })
}

fn ordinary() -> impl Strategy<Value = Value> {
    let class = || {
        (0.02..0.38, select(&[0.0, 0.2, 0.6][..]), 0..3u32, 1..5u32)
            .prop_map(|(a, b, c, d)| class(a, b, c, d))
    };
    (class(), class(), timer(0..12u64), timer(1..20u64)).prop_map(|(high, normal, close_time, vacation)| {
        json!({
            "model": "slotted", "high": high, "normal": normal, "close_time": close_time, "vacation": vacation,
            "thresholds": [0, 3, 10.5], "simulation": {"arrivals": 10000, "confidence": 0.99999},
        })
    })
}

fn extreme() -> impl Strategy<Value = Value> {
    let class = || {
        let loads = select(&[1e-15, 1e-7, 0.01, 0.5, 1.0 - 1e-9, 1.0, 1e15][..]);
        (
            loads,
            select(&[0.0, 1e-15, 0.5, 1.0 - 1e-12][..]),
            0..3u32,
            select(&[1, 3, 1_000_000_000][..]),
        )
            .prop_map(|(load, feedback, shape, batch): (f64, f64, u32, u32)| {
                class(load.max(1e-15 / (1.0 - feedback)), feedback, shape, batch)
            })
    };
    let slots = || timer(select(&[1, 7, 1_000_000_000_000_000][..]));
    (class(), class(), slots(), slots()).prop_map(|(high, normal, close_time, vacation)| {
        json!({
            "model": "slotted", "high": high, "normal": normal, "close_time": close_time, "vacation": vacation,
            "quantiles": [], "thresholds": [0, 5], "simulation": {"arrivals": 200, "replications": 2},
        })
    })
}

fn assert_sound(report: &Report) {
    assert_in_range_and_order(
        report,
        &["fraction", "utilization", "exceeds", "probability"],
        1.0 + 1e-12,
    );
}

proptest! {
    #![proptest_config(cases(30))]

    #[test]
    fn exact_figures_lie_inside_the_simulated_intervals(scenario in ordinary()) {
        let (exact, simulated) = (solve(&scenario), simulate(&scenario));
        assert_sound(&exact);
        assert_sound(&simulated);
        let mut compared = 0;
        for row in simulated.rows.iter().filter(|row| !row.doubtful) {
            let name = row.metric.to_string();
            let truth = find(&exact, POLICY, &row.class, &name, row.at).unwrap().value.unwrap();
            // A whole-numbered quantile may fall on either side of a near tie.
            let slack = if name.ends_with("quantile") { 1.0 } else { 1e-9 };
            prop_assert!(row.low.unwrap() - slack <= truth && truth <= row.high.unwrap() + slack, "{truth} against {row:?}");
            compared += 1;
        }
        prop_assert!(compared >= 3);
    }

    #[test]
    fn separate_formulas_agree_with_each_other(scenario in ordinary()) {
        let report = solve(&scenario);
        let of = |class, metric| value(&report, POLICY, class, metric);
        let shares = of("all", "utilization") + of("all", "close_fraction") + of("all", "vacation_fraction");
        prop_assert!((shares - 1.0).abs() < 1e-12);
        for class in ["high", "normal", "all"] {
            // The means come from closed forms, and the spread from the series.
            let second = of(class, "sojourn_sd").powi(2) + of(class, "sojourn_mean").powi(2);
            prop_assert!((second / value_at(&report, class, "sojourn_moment", 2.0) - 1.0).abs() < 1e-10);
            // By Little's law the mean queue comes from the sojourn; the probabilities must not exceed it.
            let probability = |n: u32| value_at(&report, class, "queue_length_probability", n.into());
            let at_least = 21.0 - (0..21).map(|n| f64::from(21 - n) * probability(n)).sum::<f64>();
            let beyond = 1.0 - (0..21).map(probability).sum::<f64>();
            let missing = of(class, "queue_length_mean") - at_least;
            prop_assert!(beyond > -1e-10 && (-1e-9..1e-9 + 100.0 * beyond).contains(&missing), "{missing}");
        }
    }
}

proptest! {
    #![proptest_config(cases(150))]

    #[test]
    fn extreme_numbers_give_sound_rows_or_a_refusal(scenario in extreme()) {
        assert_sound(&solve(&scenario));
        // Messages of a million million slots are within the limits when they are rare, but not quick.
        if ["high", "normal"].iter().any(|class| scenario[class]["feedback"].as_f64() > Some(0.9)) {
            return Ok(());
        }
        match sojourn::simulate(&Scenario::from_json(scenario).unwrap()) {
            Ok(report) => assert_sound(&report),
            Err(error) => prop_assert!(error.cause().contains("limit"), "{error}"),
        }
    }
}
