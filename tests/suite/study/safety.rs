//! Searches whose answer must be safe to follow.

use serde_json::{Value, json};

use crate::support::command;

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
        answer["sentence"].as_str().unwrap().contains("It can collapse there: in 100% of runs"),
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
