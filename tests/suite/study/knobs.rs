//! What can be varied, and how it is set.

use serde_json::{Value, json};
use sojourn::unstable::{
    scenario::presets::PRESETS,
    study::{Plan, Study, apply, knobs},
};

use super::{checked, fraser_morgan, overload};

fn applied(scenario: &Value, pointer: &str, x: f64) -> Value {
    apply(&checked(scenario), &[pointer.to_owned()], x).unwrap()
}

#[test]
fn every_knob_of_every_preset_has_its_own_label_and_a_usable_range() {
    for preset in PRESETS.iter() {
        let scenario = checked(&preset.scenario);
        let knobs = knobs(&scenario);
        assert!(!knobs.is_empty());
        for knob in &knobs {
            let context = format!("{}: {knob:?}", preset.name);
            assert_eq!(knobs.iter().filter(|other| other.label == knob.label).count(), 1);
            assert!(!knob.label.is_empty() && !knob.label.contains(" at /"), "{context}");
            let (vary, from, to, log) = (vec![knob.pointer.clone()], knob.from, knob.to, knob.log);
            let study = Study { vary, from, to, log, steps: Some(8), ..Study::default() };
            let plan = Plan::new(&scenario, &study).expect(&context);
            let is_valid = |&x: &f64| {
                sojourn::Scenario::from_json(apply(&scenario, &study.vary, x).unwrap()).is_ok()
            };
            assert!(plan.points().iter().any(is_valid), "{context}");
        }
    }
}

#[test]
fn the_load_of_an_overload_scenario_sets_its_arrival_rate() {
    let mut scenario = overload(3.0, json!([{"kind": "fifo"}]));
    scenario["servers"] = 8.into();
    scenario["service"]["mean"] = 2.into();
    let load = &knobs(&checked(&scenario))[0];
    assert_eq!((load.pointer.as_str(), load.value), ("/load", Some(0.75)));
    let changed = applied(&scenario, "/load", 0.3);
    assert_eq!((&changed["arrival_rate"], &changed["load"]), (&json!(1.2), &Value::Null));
}

#[test]
fn keys_that_are_left_out_can_be_set() {
    let scenario = overload(0.5, json!([{"kind": "fifo"}]));
    assert_eq!(applied(&scenario, "/servers", 4.0)["servers"], json!(4));
    assert_eq!(applied(&scenario, "/quantiles/1", 0.9)["quantiles"], json!([0.5, 0.9, 0.99]));
    let trunk = fraser_morgan("trunk", 0.5, json!([{"kind": "fifo"}]));
    let slowed = applied(&trunk, "/classes/*/access_speed", 1.5);
    assert!((0..3).all(|class| slowed["classes"][class]["access_speed"] == 1.5));
}

#[test]
fn a_star_gives_no_policy_a_key_that_it_lacks() {
    let policies = json!([
        {"kind": "fifo"},
        {"kind": "round-robin", "quantum": 64},
        {"kind": "priority-round-robin", "quantum": 16}
    ]);
    let scenario = fraser_morgan("time-sharing", 0.5, policies);
    let changed = applied(&scenario, "/policies/*/quantum", 5.0);
    let quanta = [0, 1, 2].map(|policy| changed["policies"][policy]["quantum"].as_f64());
    assert_eq!(quanta, [None, Some(5.0), Some(5.0)]);
    assert_eq!(applied(&scenario, "/policies/0/quantum", 5.0)["policies"][0]["quantum"], 5);
}
