//! Variants under edits of the design, and edits of a variant.

use serde_json::{Value, json};
use sojourn::unstable::{
    document::{Document, Edit},
    scenario::{graph::Editor, link},
};

use super::{design, document, edit, exponential, preset, set, shop};

fn changes(document: &Document, variant: usize) -> &Value {
    &document.scenario()["policies"][variant]["set"]
}

fn add_node(document: &mut Document, from: Option<usize>, name: &str) {
    edit(document, Edit::AddNode { from, node: json!({"name": name, "service": exponential(2)}) });
}

/// One key of each entry of a list.
fn column(list: &Value, key: &str) -> Value {
    list.as_array().unwrap().iter().map(|entry| entry[key].clone()).collect()
}

#[test]
fn a_rename_carries_calls_faults_and_variants_along() {
    let original =
        shop(json!({"/services/db/replicas": 3, "/services/cache/calls": [{"to": "db"}]}));
    let mut renamed = original.clone();
    for name in ["7", "a/b", "-", "store"] {
        set(&mut renamed, "/services/2/name", name);
    }
    assert_eq!(
        renamed.scenario().to_string(),
        original.scenario().to_string().replace("db", "store")
    );
    for name in ["web", "all", " ", "*"] {
        let rename = Edit::Set { pointer: "/services/2/name".to_owned(), value: name.into() };
        assert!(renamed.edit(rename).is_err(), "{name}");
    }
}

#[test]
fn what_a_variant_adds_stays_beside_what_the_design_gains() {
    // The first release wrote the place after the last entry as an index.
    let mut shop = shop(json!({
        "/faults/1": {"service": "web", "slowdown": 3},
        "/faults/2": {"service": "web", "slowdown": 4},
        "/faults/2/errors": 0.1,
        "/services/3": {"name": "log", "service": exponential(1)},
        "/services/web/calls/2": {"to": "log"},
    }));
    set(&mut shop, "/faults/-", json!({"service": "cache", "slowdown": 5}));
    add_node(&mut shop, Some(0), "log");
    let other = design(&shop, "other");
    assert_eq!(column(&other["faults"], "slowdown"), json!([2, 5, 3, 4]));
    assert_eq!(column(&other["faults"], "errors"), json!([null, null, null, 0.1]));
    assert_eq!(column(&other["services"], "name"), json!(["web", "cache", "db", "log 2", "log"]));
    assert_eq!(
        column(&other["services"][0]["calls"], "to"),
        json!(["cache", "db", "log 2", "log"])
    );
}

#[test]
fn a_removal_takes_along_what_refers_to_it_and_no_more() {
    let changed = json!({"/services/db/replicas": 3, "/services/web/calls/1/timeout": 500});
    let mut without_cache = shop(changed.clone());
    assert!(set(&mut without_cache, "/services/1", Value::Null).notices.is_empty());
    let expected = json!({"/services/db/replicas": 3, "/services/web/calls/0/timeout": 500});
    assert_eq!(*changes(&without_cache, 1), expected);

    let mut without_db = shop(changed);
    let notices = set(&mut without_db, "/services/2", Value::Null).notices;
    assert_eq!(notices, ["The variant “other” has lost its changes to what was removed."]);
    assert!(changes(&without_db, 1).is_null() && without_db.scenario()["faults"].is_null());
}

#[test]
fn the_callers_of_a_removed_service_call_what_it_called() {
    let mut first = shop(json!({"/calls/0/hedge": 5}));
    let notices = set(&mut first, "/services/0", Value::Null).notices;
    assert_eq!(notices, ["Calls from the client to web now go to cache and db."]);
    let calls = json!([{"to": "cache", "timeout": 900}, {"to": "db", "count": 2, "timeout": 900}]);
    assert_eq!(first.scenario()["calls"], calls);
    assert_eq!(*changes(&first, 1), json!({"/calls/0/hedge": 5}));

    let mut middle = shop(json!({}));
    edit(&mut middle, Edit::Connect { from: Some(2), to: "cache".to_owned() });
    set(&mut middle, "/services/2/calls/0/count", 3);
    set(&mut middle, "/services/2", Value::Null);
    assert_eq!(
        middle.scenario()["services"][0]["calls"],
        json!([{"to": "cache"}, {"to": "cache", "count": 6}])
    );

    let mut leaf = shop(json!({}));
    set(&mut leaf, "/services/0/calls/1", Value::Null);
    let notices = set(&mut leaf, "/services/0/calls/0", Value::Null).notices;
    assert_eq!(notices, ["No request reaches cache now."]);
    set(&mut leaf, "/services/0", Value::Null);
    assert_eq!(leaf.scenario()["calls"], json!([{"to": "cache", "timeout": 900}]));
}

#[test]
fn a_variant_keeps_what_it_changed_a_part_of() {
    let mut retries = preset("passing-fault");
    let name = retries.scenario()["policies"][1]["name"].as_str().unwrap().to_owned();
    let before = design(&retries, &name)["services"].take();
    set(&mut retries, "/services/api/calls/0/retries", Value::Null);
    assert_eq!(design(&retries, &name)["services"], before);

    let mut shop = shop(json!({"/services/*/service/mean": 2, "/arrival_rate": 0.2}));
    set(&mut shop, "/services/db/service", json!({"kind": "constant", "value": 3}));
    set(&mut shop, "/users", json!({"count": 5, "think": exponential(50)}));
    let other = design(&shop, "other");
    assert_eq!(other["services"][2]["service"], exponential(2));
    assert!(other["users"].is_null() && other["arrival_rate"] == 0.2);
}

#[test]
fn a_variant_without_a_service_has_no_calls_to_it() {
    let mut shop = shop(json!({"/services/web/calls/0": null, "/services/cache": null}));
    edit(&mut shop, Edit::Connect { from: Some(2), to: "cache".to_owned() });
    set(&mut shop, "/faults/-", json!({"service": "cache", "slowdown": 5}));
    assert!(!design(&shop, "other").to_string().contains("cache"));
}

#[test]
fn a_trial_never_touches_the_design_and_survives_its_link() {
    let original = shop(json!({}));
    let mut shop = original.clone();
    edit(&mut shop, Edit::StartTrial);
    set(&mut shop, "/services/2/replicas", 4);
    set(&mut shop, "/services/1", Value::Null);
    add_node(&mut shop, Some(1), "log");
    set(&mut shop, "/faults/0", Value::Null);
    assert_eq!(design(&shop, "today"), design(&original, "today"));

    let mut reloaded = Document::new(link::decode(&link::encode(&shop.link())).unwrap());
    assert!(reloaded.is_on_trial());
    assert_eq!(reloaded.shown()["services"], shop.shown()["services"]);
    edit(&mut reloaded, Edit::CancelTrial);
    assert_eq!(reloaded.scenario()["policies"], original.scenario()["policies"]);
    assert!(reloaded.view().is_null());

    edit(&mut shop, Edit::KeepTrial("other".to_owned()));
    assert_eq!(shop.scenario()["policies"][2]["name"], "other 2");
    let editor = Editor::of(shop.scenario()).unwrap();
    let words = editor.describe(
        shop.scenario(),
        changes(&shop, 2).as_object().unwrap(),
        &Default::default(),
    );
    let expected = [
        "without web’s call to cache",
        "db: replicas 2 → 4",
        "add db’s call to log",
        "add log (own work exponential, mean 2)",
        "without cache",
        "without fault 1",
    ];
    assert_eq!(words, expected);
}

#[test]
fn a_rename_on_trial_is_no_change_of_the_design() {
    let mut shop = shop(json!({}));
    edit(&mut shop, Edit::StartTrial);
    set(&mut shop, "/services/0/servers", 2);
    set(&mut shop, "/services/0/name", "front");
    edit(&mut shop, Edit::KeepTrial("more".to_owned()));
    assert_eq!(*changes(&shop, 2), json!({"/services/front/servers": 2}));
}

#[test]
fn an_edit_of_a_variant_keeps_its_changes_to_every_service() {
    let mut shop = shop(json!({"/services/*/cancels": true}));
    edit(&mut shop, Edit::ShowVariant(Some("other".to_owned())));
    set(&mut shop, "/services/2/cancels", Value::Null);
    set(&mut shop, "/policies/1/name", "skips");
    assert_eq!(
        *changes(&shop, 1),
        json!({"/services/*/cancels": true, "/services/db/cancels": null})
    );
    assert_eq!(shop.shown_variant(), Some(1));
    set(&mut shop, "/policies/1", Value::Null);
    assert!(shop.view().is_null());
}

#[test]
fn dropping_a_change_drops_those_that_depend_on_it() {
    let mut shop = shop(json!({
        "/services/web/calls/-": {"to": "log"},
        "/services/-": {"name": "log", "service": exponential(1)},
        "/services/log/servers": 2,
        "/services/db/servers": 2,
    }));
    edit(&mut shop, Edit::DropChange { variant: 1, pointer: "/services/-".to_owned() });
    assert_eq!(*changes(&shop, 1), json!({"/services/db/servers": 2}));
}

#[test]
fn the_implied_call_is_written_only_once_it_is_changed() {
    let scenario = json!({"model": "services", "arrival_rate": 0.1, "services": [{"name": "api", "service": exponential(1)}]});
    let mut lone = document(scenario.clone(), Value::Null);
    edit(&mut lone, Edit::StartTrial);
    set(&mut lone, "/calls/0/hedge", 3);
    edit(&mut lone, Edit::CancelTrial);
    set(&mut lone, "/arrival_rate", 0.1);
    assert_eq!(*lone.scenario(), scenario);
    set(&mut lone, "/calls/0/timeout", 9);
    assert_eq!(lone.scenario()["calls"], json!([{"to": "api", "timeout": 9}]));
}

#[test]
fn an_example_loses_its_title_with_its_system() {
    let mut example = preset("slow-database");
    set(&mut example, "/arrival_rate", 0.3);
    assert!(example.scenario()["title"].is_string());
    set(&mut example, "/services/0/name", "mine");
    assert!(example.scenario()["title"].is_null());
    set(&mut example, "/title", "My shop");
    set(&mut example, "/services/0/name", "shop");
    assert_eq!(example.scenario()["title"], "My shop");
}

#[test]
fn a_name_that_tells_a_change_stays_true() {
    let mut example = preset("slow-database");
    let names = |document: &Document| column(&document.scenario()["policies"], "name");
    edit(&mut example, Edit::StartTrial);
    set(&mut example, "/services/2/replicas", 4);
    edit(&mut example, Edit::KeepTrial(String::new()));
    set(&mut example, "/services/2/name", "store");
    assert_eq!(
        names(&example),
        json!(["Today", "Twice the threads", "Twice the database", "store: replicas 1 → 4"])
    );

    set(&mut example, "/policies/2/name", "Bigger");
    for (pointer, count) in
        [("/services/0/servers", 48), ("/services/2/servers", 9), ("/services/2/replicas", 2)]
    {
        set(&mut example, pointer, count);
    }
    assert_eq!(
        names(&example),
        json!(["Today", "web: servers in each 48 → 24", "Bigger", "store: replicas 2 → 4"])
    );
}
