//! Keeps a study in step with its scenario: its pointers, its names and its numbers.

use serde_json::Value;

use super::{marks::Step, names::Renamed};
use crate::{
    input::{ALL, pointer},
    report::Metric,
    scenario::{Conversion, Scenario, json::number},
    study::apply,
};

/// What an edit did to the things that a study refers to.
pub struct Referents<'a> {
    pub step: Step<'a>,
    pub policies: &'a Renamed,
    pub classes: &'a Renamed,
    /// The scenario after the edit, if it is valid.
    pub scenario: Option<&'a Scenario>,
}

impl Referents<'_> {
    /// Rewrites a study, and drops the parts of it whose subjects are gone. It becomes null if that is the
    /// number which it varies.
    pub fn follow(&self, study: &mut Value) {
        if !study.is_object() {
            return;
        }
        if !self.follow_pointers(study) {
            return *study = Value::Null;
        }
        let has_series = study.get_mut("series").is_some_and(|series| self.follow_pointers(series));
        if !has_series {
            remove(study, "series");
        }
        let mut is_whole = retain(study, "tune", |tune| self.follow_pointers(tune));
        is_whole &= retain(study, "limits", |limit| self.follow_class(limit));
        if study.get_mut("limit").is_some_and(|limit| !self.follow_class(limit)) {
            remove(study, "limit");
            is_whole = false;
        }
        is_whole &= self.follow_class(study);
        let policies = self.scenario.map(|scenario| &scenario.policies[..]);
        is_whole &= follow_name(study, "policy", self.policies, policies);
        // What is left is another question, which nobody has asked.
        if !is_whole {
            remove(study, "goal");
        }
    }

    /// Follows the `vary` of an object, and says whether anything is left of it.
    fn follow_pointers(&self, object: &mut Value) -> bool {
        let follow = |place: &mut Value| {
            let followed = place.as_str().and_then(|place| self.step.follow_pointer(place));
            let is_number = |place: &String| {
                let places = std::slice::from_ref(place);
                self.scenario.is_none_or(|scenario| apply(scenario, places, 1.0).is_ok())
            };
            followed.filter(is_number).map(|followed| *place = followed.into()).is_some()
        };
        match object.get_mut("vary") {
            Some(Value::Array(places)) => {
                places.retain_mut(follow);
                !places.is_empty()
            }
            lone => lone.is_some_and(follow),
        }
    }

    /// Follows the `class` of an object, or removes it and says `false`.
    pub fn follow_class(&self, object: &mut Value) -> bool {
        let classes = self.scenario.map(|scenario| &scenario.summary.classes[..]);
        [ALL, pointer::EVERY].iter().any(|word| object["class"] == *word)
            || follow_name(object, "class", self.classes, classes)
    }
}

/// Follows the name under a key, or removes it and says `false`. `known` are the names that there are now.
pub fn follow_name(
    object: &mut Value,
    key: &str,
    renamed: &Renamed,
    known: Option<&[String]>,
) -> bool {
    let Some(name) = object[key].as_str() else { return true };
    let is_known = |name: &&str| known.is_none_or(|known| known.iter().any(|it| it == name));
    let now = Value::from(renamed.follow(name).filter(is_known));
    let is_kept = !now.is_null();
    pointer::set(object, &pointer::join([key]), now);
    is_kept
}

fn remove(object: &mut Value, key: &str) {
    pointer::set(object, &pointer::join([key]), Value::Null);
}

/// Keeps the entries of a list for which `keep` holds, and says whether that was all of them.
fn retain(object: &mut Value, key: &str, keep: impl FnMut(&mut Value) -> bool) -> bool {
    let Some(list) = object.get_mut(key).and_then(Value::as_array_mut) else { return true };
    let length = list.len();
    list.retain_mut(keep);
    list.len() == length
}

/// Converts a study's ranges, its `at` and its limits.
pub fn convert(study: &mut Value, conversion: &Conversion) {
    if !study.is_object() {
        return;
    }
    convert_range(study, conversion);
    if let Some(series) = study.get_mut("series") {
        let before = series.clone();
        convert_range(series, conversion);
        // Its names may state the old numbers.
        if *series != before {
            remove(series, "names");
        }
    }
    items(study, "tune").for_each(|tune| convert_range(tune, conversion));

    let metric = metric_of(&study["metric"]);
    let at = study["at"].as_f64();
    // A limit that has no `at` of its own takes the study's.
    let mut metrics_at: Vec<Metric> = metric.into_iter().collect();
    metrics_at.extend(metric_of(&study["x_metric"]));
    metrics_at.extend(items(study, "also").filter_map(|also| metric_of(also)));
    for key in ["limit", "limits"] {
        for limit in items(study, key) {
            let Some(metric) = metric_of(&limit["metric"]).or(metric) else { continue };
            let own_at = limit["at"].as_f64();
            metrics_at.extend(own_at.is_none().then_some(metric));
            convert_numbers(limit, "at", |at| conversion.at(at, metric));
            if limit["relative"] != true {
                for side in ["min", "max"] {
                    convert_numbers(limit, side, |x| conversion.figure(x, metric, own_at.or(at)));
                }
            }
        }
    }
    if let Some(metric) = metrics_at.into_iter().find(|metric| metric.takes_at()) {
        convert_numbers(study, "at", |at| conversion.at(at, metric));
    }
}

fn metric_of(name: &Value) -> Option<Metric> {
    name.as_str()?.parse().ok()
}

/// Converts the values that an object gives for its `vary`.
fn convert_range(object: &mut Value, conversion: &Conversion) {
    let first = object["vary"].as_str().or(object["vary"][0].as_str());
    let unit = conversion.unit_at(first.unwrap_or_default());
    for key in ["from", "to", "values"] {
        convert_numbers(object, key, |x| conversion.number(x, unit));
    }
}

fn convert_numbers(object: &mut Value, key: &str, convert: impl Fn(f64) -> f64) {
    for item in items(object, key) {
        if let Some(converted) = item.as_f64().map(&convert).filter(|&x| item.as_f64() != Some(x)) {
            *item = number(converted);
        }
    }
}

/// The entries of the list under a key. A lone value counts as a list of one.
fn items<'a>(object: &'a mut Value, key: &str) -> std::slice::IterMut<'a, Value> {
    match object.get_mut(key) {
        Some(Value::Array(items)) => items.iter_mut(),
        Some(lone) => std::slice::from_mut(lone).iter_mut(),
        None => [].iter_mut(),
    }
}
