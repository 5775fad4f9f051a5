//! Searches whose answer must be safe to follow.

use serde_json::{Value, json};

use crate::support::{command, simulate, solve};

fn optimize(scenario: &Value, flags: &str) -> Value {
    let arguments: Vec<&str> =
        ["optimize", "-", "--format", "json"].into_iter().chain(flags.split(' ')).collect();
    let output = command(&arguments, scenario.to_string().as_bytes());
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    serde_json::from_slice(&output.stdout).unwrap()
}

fn call_centre() -> Value {
    json!({"model": "overload", "time_unit": "s", "arrival_rate": 48.0 / 180.0,
        "service": {"kind": "exponential", "mean": 180}, "policies": [{"kind": "fifo-timeout", "timeout": 15}]})
}

const FEWEST: &str = "--vary /servers --from 1 --to 100 --lowest";

#[test]
fn a_level_counts_the_requests_that_are_dropped() {
    assert_eq!(
        optimize(&call_centre(), &format!("{FEWEST} --limit service_level@20>=80%"))["x"],
        40.0
    );
}

#[test]
fn an_answer_that_rests_on_dropping_requests_says_so() {
    let answer = optimize(&call_centre(), &format!("{FEWEST} --limit wait_quantile@0.8<=20"));
    assert_eq!(answer["x"], 1.0);
    assert!(
        answer["sentence"].as_str().unwrap().contains("97.9% of requests are lost"),
        "{answer}"
    );
}

#[test]
fn the_strictest_of_several_limits_decides() {
    let both = optimize(
        &call_centre(),
        &format!("{FEWEST} --limit service_level@20>=80% --limit all:utilization<=0.7"),
    );
    assert_eq!(both["x"], 69.0);
}

#[test]
fn bisection_by_simulation_finds_what_the_formula_does() {
    // Midway between what 45 and 46 agents give, 88.7% and 90.05%: no finite run can tell a tie.
    let flags = format!("{FEWEST} --limit service_level@20>=89.4%");
    let mut scenario = call_centre();
    scenario["simulation"] = json!({"arrivals": 20_000});
    let simulated = optimize(&scenario, &format!("{flags} --simulate"));
    assert_eq!(simulated["x"], optimize(&scenario, &flags)["x"]);
    assert!(simulated["curve"].as_array().unwrap().len() <= 9);
}

#[test]
fn an_answer_at_which_it_can_collapse_says_so() {
    let scenario = json!({"model": "overload", "arrival_rate": 0.5, "service": {"kind": "exponential", "mean": 1},
        "deadline": {"kind": "constant", "value": 60}, "retries": {"attempts": 3}, "policies": [{"kind": "fifo"}],
        "simulation": {"replications": 5, "arrivals": 20_000}});
    let answer = optimize(
        &scenario,
        "--vary /load --from 0.5 --to 0.7 --highest --limit success_fraction>=99%",
    );
    assert!(
        answer["sentence"]
            .as_str()
            .unwrap()
            .contains("At that value it can collapse: in every run"),
        "{answer}"
    );
}

#[test]
fn an_answer_from_runs_that_are_too_short_says_so_first() {
    let scenario = json!({"model": "overload", "arrival_rate": 95, "servers": 100, "service": {"kind": "constant", "value": 1},
        "policies": [{"kind": "fifo"}], "simulation": {"replications": 4, "arrivals": 1500}});
    let answer =
        optimize(&scenario, "--vary /servers --from 100 --to 104 --lowest --limit wait_mean<=1");
    assert!(
        answer["sentence"].as_str().unwrap().starts_with("This answer is doubtful"),
        "{answer}"
    );
}

/// One server at load 1.2, whose clients give up after 10 service times.
fn impatient_clients(timeout: f64) -> Value {
    json!({"model": "overload", "arrival_rate": 1.2, "service": {"kind": "exponential", "mean": 1},
        "patience": {"kind": "constant", "value": 10}, "policies": [{"kind": "fifo-timeout", "timeout": timeout}],
        "simulation": {"replications": 10}})
}

const TIMEOUTS: &str = "--vary /policies/0/timeout --from 0.5 --to 40";

fn exact_at(timeout: &Value, metric: &str) -> f64 {
    let rows = solve(&impatient_clients(timeout.as_f64().unwrap())).rows;
    rows.iter().find(|row| row.metric.to_string() == metric).unwrap().value.unwrap()
}

#[test]
fn a_scan_by_simulation_finds_the_best_value_and_range_of_the_formula() {
    let (scenario, flags) = (impatient_clients(5.0), format!("{TIMEOUTS} --maximize goodput"));
    let best = optimize(&scenario, &flags)["value"].as_f64().unwrap();
    let simulated = optimize(&scenario, &format!("{flags} --simulate"));
    assert!(exact_at(&simulated["x"], "goodput") > 0.998 * best, "{simulated}");
    for end in simulated["near_best"].as_array().unwrap() {
        assert!(exact_at(end, "goodput") > 0.987 * best, "{simulated}");
    }
    assert!(simulated["curve"].as_array().unwrap().len() <= 40);

    // The figure is that of the scenario's own full simulation, not of a short run.
    let rows = simulate(&impatient_clients(simulated["x"].as_f64().unwrap())).rows;
    let full = rows.iter().find(|row| row.metric.to_string() == "goodput").unwrap();
    assert_eq!(simulated["value"].as_f64(), full.value);
}

#[test]
fn a_scan_by_simulation_finds_the_boundary_of_the_formula() {
    let scenario = impatient_clients(5.0);
    for flags in ["--lowest --limit served_fraction>=0.75", "--highest --limit wait_mean<=4"] {
        let flags = format!("{TIMEOUTS} {flags}");
        let [exact, simulated] = [flags.clone(), format!("{flags} --simulate")]
            .map(|flags| optimize(&scenario, &flags)["x"].as_f64().unwrap());
        assert!((simulated / exact - 1.0).abs() < 0.03, "{flags}: {simulated} against {exact}");
    }
}
