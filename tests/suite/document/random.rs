//! Random sequences of edits: nothing dangles, undo restores, and a change of unit changes no figure.

use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use serde_json::{Value, json};
use sojourn::{
    Scenario,
    unstable::{
        document::{Document, Edit, given_names},
        scenario::{
            graph::{Editor, entries},
            link, pointer,
            presets::PRESETS,
        },
        study::{Plan, Study, knobs},
    },
};

use super::{design, exponential, pin, preset, references::assert_same_rows, shop};
use crate::support::solve;

const EDITS: usize = 30;

struct User(Xoshiro256PlusPlus);

fn put(pointer: String, value: impl Into<Value>) -> Edit {
    Edit::Set { pointer, value: value.into() }
}

impl User {
    fn below(&mut self, count: usize) -> usize {
        self.0.random_range(0..count)
    }

    fn pick<T: Clone>(&mut self, items: &[T]) -> Option<T> {
        (!items.is_empty()).then(|| items[self.below(items.len())].clone())
    }

    /// Among them are names that a pointer cannot hold as they are.
    fn name(&mut self) -> &'static str {
        self.pick(&["a", "b", "db", "new", "0", "7", "-", "a/b", "~x", "é ü"]).unwrap()
    }

    /// The index of an entry of a list that has more than `least` of them.
    fn entry(&mut self, list: &Value, least: usize) -> Option<usize> {
        let count = entries(list).len();
        (count > least).then(|| self.below(count))
    }

    /// As the page does, it keeps the mean of the distribution that it replaces.
    fn work(&mut self, old: &Value) -> Value {
        let mean = old["mean"].as_f64().or(old["value"].as_f64()).unwrap_or(2.0);
        let kinds = [
            json!({"kind": "exponential", "mean": mean}),
            json!({"kind": "constant", "value": mean}),
        ];
        self.pick(&kinds).unwrap()
    }

    /// An edit that the page offers for this document.
    fn edit(&mut self, document: &Document) -> Option<Edit> {
        let shown = document.shown();
        Some(match self.below(20) {
            0 => Edit::TimeUnit(self.pick(&["ms", "s", "µs", "min"])?.to_owned()),
            1 => put("/view/study".to_owned(), self.study(document)?),
            2 => self.pick(&[Edit::CloseStudy, Edit::ReopenStudy])?,
            3 => put(format!("/policies/{}/name", self.entry(&shown["policies"], 0)?), self.name()),
            4 => put(format!("/policies/{}", self.entry(&shown["policies"], 1)?), Value::Null),
            _ => match Editor::of(&shown) {
                Some(editor) => self.graph_edit(editor, document, &shown)?,
                None => self.list_edit(&shown)?,
            },
        })
    }

    fn study(&mut self, document: &Document) -> Option<Value> {
        let scenario = Scenario::from_json(document.scenario().clone()).ok()?;
        let knob = self.pick(&knobs(&scenario))?;
        let mut study =
            json!({"vary": knob.pointer, "from": knob.from, "to": knob.to, "metric": "wait_mean"});
        let classes =
            ["services", "classes"].map(|key| given_names(&document.scenario()[key])).concat();
        pointer::set(&mut study, "/class", self.pick(&classes).into());
        pointer::set(
            &mut study,
            "/policy",
            self.pick(entries(&document.scenario()["policies"]))?["name"].clone(),
        );
        Plan::new(&scenario, &Study::from_json(&study).unwrap()).ok().map(|_| study)
    }

    fn list_edit(&mut self, shown: &Value) -> Option<Edit> {
        let policy = self.entry(&shown["policies"], 0)?;
        Some(match self.below(6) {
            0 => {
                let mut copy = shown["policies"][policy].clone();
                copy["name"] = format!("copy {}", self.below(1_000_000)).into();
                put("/policies/-".to_owned(), copy)
            }
            1 => {
                let name = format!("plain {}", self.below(1_000_000));
                put(format!("/policies/{policy}"), json!({"kind": "fifo", "name": name}))
            }
            2 => put(format!("/classes/{}/name", self.entry(&shown["classes"], 0)?), self.name()),
            3 => put(format!("/classes/{}", self.entry(&shown["classes"], 1)?), Value::Null),
            _ => return None,
        })
    }

    fn graph_edit(&mut self, editor: Editor, document: &Document, shown: &Value) -> Option<Edit> {
        let node = self.entry(&shown["services"], 0)?;
        let from = Some(node).filter(|_| self.below(4) > 0);
        let calls = editor.edges_of(from);
        let own_calls = pointer::get(shown, &calls).cloned().unwrap_or_default();
        Some(match self.below(17) {
            0 | 1 => put(format!("/services/{node}/name"), self.name()),
            2 => Edit::AddNode {
                from,
                node: json!({"name": self.name(), "service": exponential(2)}),
            },
            3 => put(format!("/services/{}", self.entry(&shown["services"], 1)?), Value::Null),
            // Calls lead down the list, so that no variant closes a circle with the design.
            4 => Edit::Connect {
                from,
                to: self.pick(&editor.names(shown)[from.map_or(0, |from| from + 1)..])?,
            },
            5 => put(
                format!("{calls}/{}", self.entry(&own_calls, from.is_none().into())?),
                Value::Null,
            ),
            6 => put(
                format!("{calls}/{}/timeout", self.entry(&own_calls, 0)?),
                100 + self.below(900),
            ),
            7 => put(format!("{calls}/{}/retries", self.entry(&own_calls, 0)?), Value::Null),
            8 => put(
                "/faults/-".to_owned(),
                json!({"service": editor.names(shown)[node], "slowdown": 2 + self.below(1000)}),
            ),
            9 => put(format!("/faults/{}", self.entry(&shown["faults"], 0)?), Value::Null),
            10 => put(
                format!("/services/{node}/service"),
                self.work(&shown["services"][node]["service"]),
            ),
            11 => put(format!("/services/{node}/servers"), 1 + self.below(9)),
            12 | 13 if document.is_on_trial() => match self.below(4) {
                0 => Edit::CancelTrial,
                _ => Edit::KeepTrial(self.name().to_owned()),
            },
            12 | 13 => Edit::StartTrial,
            14 => Edit::ShowVariant(self.pick(&given_names(&shown["policies"]))),
            15 => Edit::ShowVariant(None),
            _ => {
                let variant = self.entry(&shown["policies"], 0)?;
                let changes = shown["policies"][variant]["set"].as_object()?;
                let pointer = self.pick(&changes.keys().cloned().collect::<Vec<_>>())?;
                Edit::DropChange { variant, pointer }
            }
        })
    }
}

#[track_caller]
fn assert_nothing_dangles(document: &Document, context: &str) {
    let checked = Scenario::from_json(document.scenario().clone());
    let scenario = checked.unwrap_or_else(|error| panic!("{context}: {error}"));
    let mut reopened = document.clone();
    reopened.edit(Edit::ReopenStudy).unwrap();
    let study = &reopened.view()["study"];
    if !study.is_null() {
        let plan = Plan::new(&scenario, &Study::from_json(study).unwrap());
        plan.unwrap_or_else(|error| panic!("{context}: {error}"));
    }
    assert_eq!(
        document.view()["variant"].is_string(),
        document.shown_variant().is_some(),
        "{context}"
    );
}

/// The faults' slowdowns are all different, so they tell which faults each variant has.
fn slowdowns(design: &Value) -> Vec<Value> {
    entries(&design["faults"]).iter().map(|fault| fault["slowdown"].clone()).collect()
}

/// Checks that an edit of one variant leaves the others alone, and that an edit of the design which removes
/// nothing takes nothing from a variant.
#[track_caller]
fn assert_variants_hold(before: &Document, after: &Document, edit: &Edit, context: &str) {
    let adds = match edit {
        Edit::Set { pointer, .. } => pointer == "/faults/-" || pointer.ends_with("/servers"),
        Edit::AddNode { .. } | Edit::Connect { .. } => true,
        _ => false,
    };
    if !adds || Editor::of(before.scenario()).is_none() {
        return;
    }
    for index in 0..entries(&before.scenario()["policies"]).len() {
        let [old, new] = [before, after].map(|document| {
            design(document, &given_names(&document.scenario()["policies"])[index])
        });
        if before.shown_variant().is_some_and(|shown| shown != index) {
            assert_eq!(old, new, "{context}");
        }
        assert!(slowdowns(&old).iter().all(|it| slowdowns(&new).contains(it)), "{context}");
        let services = given_names(&new["services"]);
        assert!(given_names(&old["services"]).iter().all(|it| services.contains(it)), "{context}");
    }
}

fn play(mut document: Document, seed: u64) {
    let mut user = User(Xoshiro256PlusPlus::seed_from_u64(seed));
    // Percentiles outside `overload` take a second each.
    for key in ["/quantiles", "/thresholds"] {
        document.edit(put(key.to_owned(), json!([]))).unwrap();
    }
    let mut history = Vec::new();
    while history.len() < EDITS {
        let Some(edit) = user.edit(&document) else { continue };
        let changes_unit = matches!(edit, Edit::TimeUnit(_));
        if changes_unit {
            pin(&mut document);
        }
        let before = document.clone();
        let context = format!("seed {seed}, {edit:?} on {}", before.link().to_file());
        if document.edit(edit.clone()).is_err() {
            assert!(document == before, "a refused edit changed something: {context}");
            continue;
        }
        assert_nothing_dangles(&document, &context);
        assert_variants_hold(&before, &document, &edit, &context);
        if changes_unit {
            assert_same_rows(
                &document.pinned().unwrap().report,
                &solve(document.scenario()),
                &context,
            );
        }
        history.push(before);
    }
    // The browser's history holds links.
    while let Some(earlier) = history.pop() {
        let fragment = link::encode(&earlier.link());
        document.edit(Edit::Return(link::decode(&fragment).unwrap())).unwrap();
        assert_eq!(link::encode(&document.link()), fragment, "seed {seed}");
        let [shown, expected] = [&document, &earlier].map(|document| {
            let mut shown = document.shown();
            pointer::set(&mut shown, "/version", Value::Null);
            shown
        });
        assert_eq!(shown, expected, "seed {seed}");
        assert_nothing_dangles(&document, &format!("seed {seed}, back at {fragment}"));
    }
}

#[test]
fn of_a_system_of_services() {
    let examples = PRESETS.iter().filter(|preset| preset.scenario["model"] == "services");
    let mut starts: Vec<Document> = examples.map(|example| preset(&example.name)).collect();
    starts.push(shop(
        json!({"/faults/1": {"service": "web", "slowdown": 1.5}, "/services/*/service/mean": 2}),
    ));
    starts.push(shop(
        json!({"/services/0/calls/0": null, "/services/1": null, "/services/1/replicas": 3}),
    ));
    for (seed, start) in (0..220).zip(starts.iter().cycle()) {
        play(start.clone(), seed);
    }
}

#[test]
fn of_policies_and_classes() {
    let starts =
        ["web-service", "seven-policies", "folly-codel", "requests-and-reports", "shared-link"];
    for (seed, start) in (0..20).zip(starts.iter().cycle()) {
        play(preset(start), seed);
    }
}
