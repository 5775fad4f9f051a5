use serde_json::{Value, json};

use super::*;
use crate::{
    input::{Node, check_fields},
    queueing::passes::Schedule,
    report::{Ask, gather},
};

/// Two classes, and after them a rare one of each of these constant sizes.
fn model(load: f64, rare_sizes: &[f64]) -> TimeSharing {
    let common = [
        json!({"name": "a", "rate": 1, "size": {"kind": "uniform", "min": 1, "max": 3}}),
        json!({"name": "b", "rate": 0.1, "size": {"kind": "constant", "value": 11}}),
    ];
    let rare =
        |size| json!({"name": "rare", "rate": 1e-15, "size": {"kind": "constant", "value": size}});
    let classes: Vec<Value> = common.into_iter().chain(rare_sizes.iter().map(rare)).collect();
    let sliced = |kind| json!({"kind": kind, "quantum": [3, 2], "overhead": [0.2, 0.1]});
    let document = json!({
        "load": load, "speed": 7, "classes": classes,
        "policies": [sliced("fifo"), sliced("round-robin"), sliced("priority-round-robin"), {"kind": "processor-sharing"},
            {"kind": "priority"}, {"kind": "preemptive-priority"}, {"kind": "shortest-first"},
            {"kind": "shortest-remaining"}, {"kind": "least-attained"}],
    });
    TimeSharing::read(&Node::root(&check_fields(&document, MODEL.fields).unwrap())).unwrap()
}

fn mean_delay(model: &TimeSharing, policy: usize, class: &str) -> Option<f64> {
    let ask = Ask { metrics: Some(vec![Quantity::Delay.mean()]), ..Ask::default() };
    let mut rows = Rows::new("p", &ask, &[], &[]);
    model.solve(policy, &mut rows).unwrap();
    gather([rows]).rows.iter().find(|row| row.class == class).unwrap().value
}

#[test]
fn the_delay_by_size_is_that_of_a_rare_class_of_that_size() {
    let sizes = [0.5, 3.0, 3.1, 11.0, 90.0, 700.0];
    for (load, policy) in
        [0.8, 1.1].into_iter().flat_map(|load| [0, 1, 2, 3, 6, 7, 8].map(|i| (load, i)))
    {
        let delays = model(load, &[]).delay_by_size(policy, &sizes).unwrap();
        for (size, delay) in sizes.into_iter().zip(delays) {
            let expected = mean_delay(&model(load, &[size]), policy, "rare");
            let protected = policy == 2 && size <= 3.0 || policy >= 6 && size < 11.0;
            assert_eq!([delay.is_some(), expected.is_some()], [load < 1.0 || protected; 2]);
            let ratio = delay.unwrap_or(1.0) / expected.unwrap_or(1.0);
            assert!((ratio - 1.0).abs() < 1e-8, "{delay:?} against {expected:?} at {size}");
        }
    }
}

#[test]
fn under_priority_a_size_has_the_delay_of_the_nearest_class() {
    let model = model(0.8, &[]);
    for policy in [4, 5] {
        let delays = model.delay_by_size(policy, &[2.0, 5.0, 11.0]).unwrap();
        let [first, second] = ["a", "b"].map(|class| mean_delay(&model, policy, class));
        assert_eq!(delays, [first, first, second]);
    }
}

#[test]
fn a_size_that_is_a_decimal_multiple_of_the_quantum_needs_no_extra_pass() {
    let schedule = Schedule::new(&[0.1], &[0.0]);
    for tenths in 1..2000 {
        assert_eq!(schedule.finish(f64::from(tenths) / 10.0).0, f64::from(tenths));
    }
    assert_eq!([0.0, 0.3001].map(|size| schedule.finish(size).0), [1.0, 4.0]);
}
