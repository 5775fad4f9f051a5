//! Each preset shows what its summary claims.

use serde_json::{Value, json};
use sojourn::unstable::scenario::presets;

use super::{POLICY, constant};
use crate::support::{solve, value};

/// A figure of a preset, with some keys replaced.
fn figure(name: &str, changes: Value, class: &str, metric: &str) -> f64 {
    let mut scenario = presets::find(name).unwrap().scenario.clone();
    scenario.as_object_mut().unwrap().extend(changes.as_object().unwrap().clone());
    scenario["quantiles"] = json!([]);
    value(&solve(&scenario), POLICY, class, metric)
}

fn wait(name: &str, class: &str, timer: u32) -> f64 {
    figure(name, json!({"close_time": constant(timer)}), class, "wait_mean")
}

#[track_caller]
fn assert_rounds_to(figure: f64, printed: f64, unit: f64) {
    assert!((figure - printed).abs() <= unit / 2.0, "{figure} is not {printed}");
}

#[test]
fn the_radio_trades_wait_for_sleep() {
    let both = |name, changes: Value| {
        (
            figure(name, changes.clone(), "high", "wait_mean"),
            figure(name, changes, "all", "vacation_fraction"),
        )
    };
    let (wait, asleep) = both("sleeping-radio", json!({}));
    assert_rounds_to(wait, 103.0, 1.0);
    assert_rounds_to(asleep, 0.64, 0.01);
    for timer in [1, 30, 300] {
        let (other_wait, other_asleep) =
            both("radio-timer-trade-off", json!({"close_time": constant(timer)}));
        assert_eq!(other_wait < wait, timer > 100);
        assert_rounds_to(other_wait / other_asleep, wait / asleep, 2.0);
    }
    let (short_wait, short_asleep) = both("radio-short-cycle", json!({}));
    assert!(short_asleep > asleep);
    assert_rounds_to(wait / short_wait, 6.0, 1.0);
}

#[test]
fn waits_fall_with_the_timer_as_in_figures_6_and_7() {
    assert_rounds_to(wait("sakai-fig-6", "high", 1), 4.54, 0.01);
    assert_rounds_to(wait("sakai-fig-6", "high", 50), 3.19, 0.01);
    assert_rounds_to(wait("sakai-fig-7", "normal", 1), 26.0, 0.1);
    assert_rounds_to(wait("sakai-fig-7", "normal", 50), 19.3, 0.1);
    let flat = figure("sakai-fig-6", json!({"vacation": constant(1)}), "high", "wait_mean");
    assert_rounds_to(flat, wait("sakai-fig-6", "high", 1000), 1e-9);
}

#[test]
fn the_order_of_figure_8_reverses_only_with_longer_vacations() {
    for timer in [1, 10, 100, 1000] {
        assert!(wait("sakai-fig-8", "high", timer) < wait("sakai-fig-6", "high", timer));
    }
    for (timer, lighter_waits_longer) in [(1, true), (1000, false)] {
        let changes = json!({"vacation": constant(20), "close_time": constant(timer)});
        let heavier = figure("sakai-fig-6", changes, "high", "wait_mean");
        assert_eq!(
            wait("sakai-fig-8-long-vacation", "high", timer) > heavier,
            lighter_waits_longer
        );
    }
}

#[test]
fn figure_9_and_the_remark_hold() {
    assert_rounds_to(figure("sakai-fig-9", json!({}), "high", "wait_mean"), 7.09, 0.01);
    assert_rounds_to(figure("sakai-no-timer", json!({}), "high", "wait_mean"), 4.69, 0.01);
    assert_rounds_to(figure("sakai-no-timer", json!({}), "normal", "wait_mean"), 26.8, 0.1);
}
