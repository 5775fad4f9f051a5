//! The questions that the page asks, against published figures.

mod capacity;

use serde_json::{Value, json};
use sojourn::{
    Scenario,
    unstable::questions::{Advice, advise},
};

fn advice(question: &str, answers: Value) -> Advice {
    let advice = advise(question, &answers).unwrap();
    Scenario::from_json(advice.scenario.clone()).unwrap();
    advice
}

fn verdict(question: &str, answers: Value) -> String {
    advice(question, answers).verdict.to_string()
}

#[test]
fn twenty_erlangs_take_24_agents() {
    assert!(verdict("call-centre", json!({})).starts_with("You need 24 agents"));
    let staffed = verdict("call-centre", json!({"occupancy": 0.8, "shrinkage": 0.3}));
    assert!(
        staffed.starts_with("You need 25 agents") && staffed.contains("schedule 36"),
        "{staffed}"
    );
    // By the Erlang A chain, 20 agents answer 78.6% of all calls in time, and 21 answer 83.3%.
    assert!(verdict("call-centre", json!({"patience": 60})).starts_with("You need 21 agents"));
}

#[test]
fn a_day_is_staffed_interval_by_interval() {
    let day = advice("call-centre", json!({"volumes": [0, 200, 100]}));
    let csv = day.tables[1].csv.as_deref().unwrap();
    let agents: Vec<&str> =
        csv.lines().skip(1).map(|line| line.split(',').nth(2).unwrap()).collect();
    assert_eq!(agents, ["0", "24", "14"]);
}

#[test]
fn textbook_queues_have_their_closed_forms() {
    for (notation, waiting) in [
        ("M/M/1", "1.333"),
        ("m/d/1", "0.6667"),
        ("M/G/1", "0.8333"),
        ("M/E2/1", "1"),
        ("M/M/1/2", "0.2105"),
        ("M/M/2", "0.08333"),
    ] {
        let advice =
            advice("textbook", json!({"notation": notation, "arrival_rate": 2, "service_rate": 3}));
        let line = advice.tables[0].lines.iter().find(|line| line[0] == "Lq").unwrap();
        assert_eq!(line[2], waiting, "{notation}");
        assert!(advice.formulas.concat().contains(&format!("<mn>{waiting}</mn>")), "{notation}");
    }
    assert!(verdict("textbook", json!({"arrival_rate": 3})).contains("unstable"));
}

#[test]
fn a_wrong_answer_is_named_by_its_label() {
    for (question, answers, start) in [
        ("textbook", json!({"notation": "M/M"}), "Kendall's notation is"),
        ("textbook", json!({"notation": "M/M/3/2"}), "Kendall's notation is"),
        ("capacity", json!({"p99": 10}), "99th percentile is 10"),
        (
            "capacity",
            json!({"limit": {"kind": "cpu", "cores": 2, "time": 100}}),
            "CPU time a request is 100, but it is part of",
        ),
        ("capacity", json!({"zones": 1}), "Lose one zone of is 1"),
        ("call-centre", json!({"calls": 1e7}), "Calls is"),
    ] {
        let error = advise(question, &answers).unwrap_err().to_string();
        assert!(error.starts_with(start), "{error}");
    }
}
