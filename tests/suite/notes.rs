//! Notes and errors, as the command and as the page word them.

use serde_json::{Value, json};
use sojourn::{
    Scenario,
    unstable::study::{Plan, Study, StudyLabels, find, one_by_one, sweep},
};

fn scenario(changes: Value) -> Scenario {
    let mut document = json!({
        "model": "overload", "time_unit": "ms", "arrival_rate": 0.02,
        "service": {"kind": "exponential", "mean": 20},
        "policies": [{"kind": "fifo", "name": "a. b"}],
    });
    document.as_object_mut().unwrap().extend(changes.as_object().unwrap().clone());
    Scenario::from_json(document).unwrap()
}

fn study(study: Value) -> Study {
    Study::from_json(&study).unwrap()
}

#[test]
fn the_page_names_a_field_where_the_command_names_a_key() {
    let scenario = scenario(json!({"simulation": {"arrivals": 300, "replications": 4}}));
    let study = study(json!({
        "vary": "/load", "from": 0.5, "to": 0.8, "metric": "wait_mean", "goal": "minimize", "simulate": true,
    }));
    let finding = find(&scenario, &study, one_by_one, &mut |_| ()).unwrap();
    assert!(finding.optimum.notes.iter().any(|note| note.contains("Raise simulation.arrivals")));

    let plan = Plan::new(&scenario, &study).unwrap();
    let labels = StudyLabels { scenario: &scenario, knob: Some(plan.knob()) };
    let on_page: String = finding.notes.iter().map(|note| note.worded(&labels)).collect();
    assert!(on_page.contains("Raise Simulation › Arrivals"), "{on_page}");
    assert!(on_page.contains("% to 80%") && !on_page.contains("simulation."), "{on_page}");
}

#[test]
fn a_name_with_a_full_stop_does_not_end_the_answer() {
    let policies = json!([{"kind": "fifo", "name": "a. b"}, {"kind": "lifo"}]);
    let study = study(json!({
        "vary": "/load", "from": 0.5, "to": 0.8, "metric": "wait_mean", "goal": "minimize", "policy": "a. b",
    }));
    let scenario = scenario(json!({"policies": policies}));
    let finding = find(&scenario, &study, one_by_one, &mut |_| ()).unwrap();
    assert_eq!(finding.sentences[0], "a. b: Load at 50% gives the lowest mean wait: 20 ms.");
}

#[test]
fn a_sweep_keeps_apart_the_notes_of_policies_whose_names_differ_in_a_digit() {
    let policies = json!([{"kind": "fifo", "name": "p1"}, {"kind": "lifo", "name": "p12"}]);
    let study =
        study(json!({"vary": "/load", "from": 0.5, "to": 1.5, "steps": 3, "metric": "wait_mean"}));
    let notes = sweep(&scenario(json!({"policies": policies})), &study).unwrap().notes;
    let unstable =
        |name| format!("Load at 1 to 1.5: {name} is unstable: its queue grows without limit.");
    assert_eq!(notes, ["p1", "p12"].map(unstable));
}

#[test]
fn the_page_shows_no_pointer_for_a_study_that_refers_to_nothing() {
    let scenario = scenario(json!({}));
    let labels = StudyLabels { scenario: &scenario, knob: None };
    for (changes, expected) in [
        (json!({"vary": "/policies/3/timeout"}), "the setting to vary is not in this scenario"),
        (json!({"series": {"vary": "/gone", "values": [1]}}), "a curve for each value is not in"),
        (json!({"tune": [{"vary": "/gone", "from": 1, "to": 2}]}), "that is tuned is not in"),
        (json!({"class": "gone"}), "the class to show is not in"),
        (json!({"from": -1}), "the start of the range is -1, but Load cannot be negative"),
    ] {
        let mut asked = json!({"vary": "/load", "from": 0.5, "to": 0.8, "metric": "wait_mean"});
        asked.as_object_mut().unwrap().extend(changes.as_object().unwrap().clone());
        let message = labels.error(&Plan::new(&scenario, &study(asked)).err().unwrap());
        assert!(message.contains(expected) && !message.contains('/'), "{message}");
    }
}
