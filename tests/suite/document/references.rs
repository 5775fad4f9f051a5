//! The study, pinned results and values set aside, under edits of the scenario.

use serde_json::{Value, json};
use sojourn::{
    Report,
    unstable::{
        document::{Document, Edit},
        scenario::presets::PRESETS,
    },
};

use super::{document, edit, exponential, pin, preset, set, shop};
use crate::support::{solve, value};

fn overload(view: Value) -> Document {
    let scenario = json!({"model": "overload", "time_unit": "ms", "arrival_rate": 0.04,
        "service": exponential(20), "thresholds": [100],
        "policies": [
            {"kind": "fifo-timeout", "timeout": 50},
            {"kind": "fifo-timeout", "timeout": 200},
            {"kind": "lifo-timeout", "timeout": 100, "name": "newest"},
        ],
    });
    document(scenario, view)
}

fn change_unit(document: &mut Document, unit: &str) {
    edit(document, Edit::TimeUnit(unit.to_owned()));
}

/// Checks that pinned rows are those that the scenario has now.
#[track_caller]
pub fn assert_same_rows(pinned: &Report, fresh: &Report, context: &str) {
    assert_eq!(pinned.rows.len(), fresh.rows.len(), "{context}");
    for (was, is) in pinned.rows.iter().zip(&fresh.rows) {
        let identity =
            |row: &sojourn::Row| (row.policy.clone(), row.class.clone(), row.metric, row.at);
        assert_eq!(identity(was), identity(is), "{context}");
        // Tails are computed to six digits or more, and tiny chances to an absolute tolerance.
        let is_close = match (was.value, is.value) {
            (Some(was_value), Some(value)) => {
                let is_chance = ["_exceeds", "_probability"]
                    .iter()
                    .any(|end| is.metric.to_string().ends_with(end));
                (was_value - value).abs() <= 1e-6 * value.abs() + if is_chance { 1e-9 } else { 0.0 }
            }
            (was_value, value) => was_value == value,
        };
        assert!(is_close, "{context}: {was:?} against {is:?}");
    }
}

#[test]
fn a_change_of_unit_changes_no_figure_of_any_example() {
    for example in PRESETS.iter().filter(|preset| preset.scenario["time_unit"] == "ms") {
        let mut document = preset(&example.name);
        // Percentiles outside `overload` take a second each.
        if example.scenario["model"] != "overload" {
            set(&mut document, "/quantiles", json!([]));
            set(&mut document, "/thresholds", json!([]));
        }
        let original = document.link();
        pin(&mut document);
        change_unit(&mut document, "s");
        assert_same_rows(
            &document.pinned().unwrap().report,
            &solve(document.scenario()),
            &example.name,
        );
        change_unit(&mut document, "min");
        change_unit(&mut document, "ms");
        assert_eq!(*document.view(), original.view, "{}", example.name);
    }
}

#[test]
fn a_change_of_unit_writes_out_a_default_that_has_the_unit() {
    let classes = json!([{"name": "a", "rate": 0.01, "size": {"kind": "constant", "value": 10}}]);
    let scenario = json!({"model": "trunk", "time_unit": "ms", "classes": classes, "policies": [{"kind": "fifo"}]});
    let mut trunk = document(scenario, Value::Null);
    change_unit(&mut trunk, "s");
    assert_eq!(trunk.scenario()["speed"], 1000);
}

#[test]
fn a_study_follows_the_unit_whether_it_is_open_or_closed() {
    let study = |per: f64| {
        let number = |x: f64| sojourn::unstable::scenario::json::number(x / per);
        json!({"vary": "/policies/2/timeout", "from": number(0.5), "to": number(3000.0),
            "metric": "response_level", "at": number(250.0), "goal": "maximize",
            "series": {"vary": "/service/mean", "values": [number(10.0), number(20.0)]},
            "limit": {"metric": "wait_quantile", "at": 0.99, "max": number(80.0)},
            "limits": [{"metric": "wait_mean", "max": 1.1, "relative": true}, {"min": 0.9}],
        })
    };
    let mut open = overload(json!({"study": study(1.0)}));
    let mut closed = open.clone();
    change_unit(&mut open, "s");
    assert_eq!(open.view()["study"], study(1000.0));

    edit(&mut closed, Edit::CloseStudy);
    change_unit(&mut closed, "s");
    assert!(closed.view().is_null());
    edit(&mut closed, Edit::ReopenStudy);
    assert_eq!(closed.view(), open.view());
}

#[test]
fn pinned_results_follow_units_and_names_there_and_back() {
    let mut document = overload(Value::Null);
    pin(&mut document);
    let start = document.link();
    change_unit(&mut document, "s");
    let in_seconds = document.link();
    set(&mut document, "/policies/2/name", "latest");
    let pinned = |document: &Document| document.pinned().unwrap().report.clone();
    assert_same_rows(&pinned(&document), &solve(document.scenario()), "after the edits");
    for link in [in_seconds, start] {
        edit(&mut document, Edit::Return(link));
        assert_same_rows(&pinned(&document), &solve(document.scenario()), "after going back");
    }
    // A policy without a name goes by its numbers, and is still the one that was pinned.
    let was = value(&pinned(&document), "fifo-timeout (timeout 50)", "all", "wait_mean");
    set(&mut document, "/policies/0/timeout", 60);
    assert_eq!(value(&pinned(&document), "fifo-timeout (timeout 60)", "all", "wait_mean"), was);

    edit(&mut document, Edit::Open(preset("doshi-heffes-1").link()));
    assert!(document.pinned().is_none(), "figures in no unit cannot stand beside milliseconds");
}

#[test]
fn a_study_follows_its_policy_until_that_is_removed() {
    let study = json!({"vary": "/policies/2/timeout", "from": 1, "to": 9, "policy": "newest", "goal": "maximize"});
    let mut document = overload(json!({"study": study}));
    set(&mut document, "/policies/0", Value::Null);
    set(&mut document, "/policies/1/name", "latest");
    let expected = json!({"vary": "/policies/1/timeout", "from": 1, "to": 9, "policy": "latest", "goal": "maximize"});
    assert_eq!(document.view()["study"], expected);

    let notices = set(&mut document, "/policies/1", Value::Null).notices;
    assert_eq!(notices, ["Explore has closed, since the setting that it varied is gone."]);
    assert!(document.view().is_null());
}

#[test]
fn a_study_follows_a_service() {
    let study = |name: &str| {
        json!({"vary": format!("/services/{name}/replicas"), "from": 1, "to": 9, "class": name,
            "goal": "lowest", "limit": {"class": "cache", "metric": "utilization", "max": 0.5}})
    };
    let mut shop = shop(json!({}));
    set(&mut shop, "/view", json!({"study": study("db"), "class": "db"}));
    for name in ["5", "store"] {
        set(&mut shop, "/services/2/name", name);
    }
    assert_eq!(*shop.view(), json!({"study": study("store"), "class": "store"}));
    // Without its limit, the search would be another.
    set(&mut shop, "/services/1", Value::Null);
    let sweep = json!({"vary": "/services/store/replicas", "from": 1, "to": 9, "class": "store"});
    assert_eq!(shop.view()["study"], sweep);
}

#[test]
fn a_rate_comes_back_when_the_users_go() {
    let mut document = overload(Value::Null);
    let users = json!({"count": 7, "think": exponential(500)});
    set(&mut document, "/users", users);
    assert!(document.scenario()["arrival_rate"].is_null());
    change_unit(&mut document, "s");
    set(&mut document, "/users", Value::Null);
    assert_eq!(document.scenario()["arrival_rate"], 40);
    let users = json!({"count": 7, "think": {"kind": "exponential", "mean": 0.5}});
    assert_eq!(document.set_aside("/users"), [users]);
}

#[test]
fn what_another_kind_replaced_stays_with_its_entry() {
    let mut shop = shop(json!({}));
    set(&mut shop, "/services/2/service", json!({"kind": "constant", "value": 3}));
    set(&mut shop, "/services/2/name", "store");
    set(&mut shop, "/services/1", Value::Null);
    assert_eq!(shop.set_aside("/services/1/service"), [exponential(4)]);
    assert!(shop.set_aside("/services/0/service").is_empty());
}
