//! Each preset shows what its summary claims.

use serde_json::{Value, json};
use sojourn::{Method, unstable::scenario::presets};

use crate::support::{find, simulate, solve, value};

/// A preset, with a short simulation.
fn preset(name: &str) -> Value {
    let mut scenario = presets::find(name).unwrap().scenario.clone();
    scenario["simulation"] = json!({"arrivals": 40000, "replications": 6});
    scenario
}

#[test]
fn priority_speeds_keystrokes_up_at_the_cost_of_files() {
    let scenario = preset("shared-link");
    for report in [solve(&scenario), simulate(&scenario)] {
        let delay = |policy, class| value(&report, policy, class, "delay_mean");
        assert!(
            delay("One at a time", "keystrokes") > 20.0 * delay("New senders first", "keystrokes")
        );
        assert!(delay("One at a time", "files") < delay("New senders first", "files"));
    }
}

#[test]
fn headers_bring_saturation_down_as_in_figure_3() {
    let report = solve(&preset("fraser-fig-3"));
    for (policy, printed) in
        [("No overhead", 1.0), ("64 + 2 bytes", 0.807), ("16 + 2 bytes", 0.757)]
    {
        assert!((value(&report, policy, "all", "saturation_load") - printed).abs() < 5e-4);
    }
}

#[test]
fn near_saturation_figure_4_falls_below_its_formula() {
    let mut scenario = preset("fraser-fig-4");
    scenario["load"] = json!(0.75);
    let (formula, simulated) = (solve(&scenario), simulate(&scenario));
    let keystrokes = |report, policy| value(report, policy, "keystrokes", "delay_mean");
    assert!(keystrokes(&simulated, "Round robin") < 0.75 * keystrokes(&formula, "Round robin"));
    for report in [&formula, &simulated] {
        assert!(keystrokes(report, "New senders first") < keystrokes(report, "Round robin") / 4.0);
    }
}

#[test]
fn the_small_packets_of_figure_5_help_only_keystrokes() {
    let (large, small) = (solve(&preset("fraser-fig-4")), solve(&preset("fraser-fig-5")));
    for class in ["keystrokes", "screens", "files"] {
        let gains = value(&small, "16 + 2 bytes", class, "delay_mean")
            < value(&large, "New senders first", class, "delay_mean");
        assert_eq!(gains, class == "keystrokes");
    }
}

#[test]
fn sorted_frames_help_keystrokes_in_figures_6_and_7() {
    let both = ["Mixed frames", "Sorted frames"];
    let report = simulate(&preset("fraser-fig-6"));
    let [mixed, sorted] = both.map(|policy| value(&report, policy, "keystrokes", "delay_mean"));
    assert!(sorted < mixed && mixed < 20.0);
    let [mixed, sorted] = both.map(|policy| value(&report, policy, "files", "delay_mean"));
    assert!((sorted / mixed - 1.0).abs() < 0.1);
    let report = simulate(&preset("fraser-fig-7"));
    let [mixed, sorted] = both.map(|policy| {
        find(&report, policy, "keystrokes", "delay_quantile", Some(0.95)).unwrap().value
    });
    assert!(sorted < mixed);
    let report = simulate(&preset("fraser-full-run"));
    assert!((value(&report, "Sorted frames", "keystrokes", "delay_mean") - 7.8).abs() < 0.2);
}

#[test]
fn slow_lines_starve_files_in_figure_8_but_help_them_at_light_load() {
    let report = simulate(&preset("fraser-fig-8"));
    let methods = ["No hysteresis", "Hysteresis", "Round robin"]
        .map(|policy| find(&report, policy, "files", "delay_mean", None).unwrap().method);
    assert_eq!(methods, [Method::Unbounded, Method::Simulated, Method::Simulated]);

    let files =
        |scenario: &Value| value(&simulate(scenario), "No hysteresis", "files", "delay_mean");
    let mut scenario = preset("fraser-fig-8-light");
    let slow = files(&scenario);
    (0..3).for_each(|class| scenario["classes"][class]["access_speed"] = json!(7));
    assert!((0.35..0.65).contains(&(slow / files(&scenario))));
}
