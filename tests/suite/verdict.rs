//! The answer in words.

use serde_json::{Value, json};
use sojourn::{Report, Scenario};

use crate::support::{simulate, solve};

fn verdict(scenario: &Value, report: fn(&Value) -> Report) -> String {
    Scenario::from_json(scenario.clone()).unwrap().verdict(&report(scenario).rows).to_string()
}

fn server(rate: f64, policies: Value) -> Value {
    json!({"model": "overload", "time_unit": "ms", "arrival_rate": rate, "service": {"kind": "exponential", "mean": 20},
        "policies": policies, "simulation": {"arrivals": 5000}})
}

#[test]
fn it_names_the_policy_with_the_most_useful_work() {
    // With no waiting places, 1/(1 + ρ) of 75 arrivals a second are served, all of them at once.
    let mut scenario =
        server(0.075, json!([{"kind": "fifo"}, {"kind": "fifo-blocking", "capacity": 1}]));
    scenario["patience"] = json!({"kind": "constant", "value": 300});
    let text = verdict(&scenario, solve);
    assert!(
        text.starts_with(
            "fifo-blocking does best, with 30.0 useful requests a second; fifo finishes none."
        ),
        "{text}"
    );
}

#[test]
fn a_difference_within_the_noise_is_a_tie() {
    // Both orders have the mean wait ρS/(1 − ρ), and their simulations differ only by chance.
    let scenario = server(0.025, json!([{"kind": "fifo"}, {"kind": "lifo"}]));
    assert_eq!(
        verdict(&scenario, solve),
        "Served requests wait 20.0 ms on average under every policy."
    );
    let text = verdict(&scenario, simulate);
    assert!(
        text.starts_with("Served requests wait about") && text.ends_with("under every policy."),
        "{text}"
    );
}

#[test]
fn it_names_winners_losers_and_saturation() {
    let size = |value: u32| json!({"kind": "constant", "value": value});
    let mut scenario = json!({"model": "time-sharing", "load": 0.5,
        "classes": [{"name": "long", "rate": 1, "size": size(9)}, {"name": "short", "rate": 9, "size": size(1)}],
        "policies": [{"kind": "fifo"}, {"kind": "processor-sharing"}]});
    // In turn they wait λE[S²]/(2(1 − ρ)) = 2.5; sharing, Sρ/(1 − ρ) = S.
    assert_eq!(
        verdict(&scenario, solve),
        "processor-sharing is best for short: a mean delay of 1.00, against 2.50 under fifo. The cost falls on long (9.00 against 2.50)."
    );
    scenario["policies"][1] = json!({"kind": "round-robin", "quantum": 1, "overhead": 1.5});
    let text = verdict(&scenario, solve);
    assert!(
        text.ends_with("Overhead saturates the server under round-robin from 40% load."),
        "{text}"
    );
}

#[test]
fn a_policy_without_a_figure_takes_no_part_in_a_tie() {
    let document = json!({"model": "overload", "servers": 4, "arrival_rate": 5.2,
        "service": {"kind": "exponential", "mean": 1}, "deadline": {"kind": "constant", "value": 30},
        "traffic": {"kind": "profile", "step": 100, "levels": [9, 10, 11]},
        "policies": [{"kind": "fifo"}, {"kind": "fifo-blocking", "capacity": 20}, {"kind": "fifo-blocking", "capacity": 21}],
        "simulation": {"replications": 4, "arrivals": 10_000}});
    let report = crate::support::simulate(&document);
    let verdict = sojourn::Scenario::from_json(document).unwrap().verdict(&report.rows).to_string();
    assert!(
        !verdict.contains("every policy") && verdict.contains("it finishes none in time"),
        "{verdict}"
    );
}
