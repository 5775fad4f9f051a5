//! The numbers of a scenario that a study can vary, as the page offers them.

use super::place::{Place, matches, places};
use crate::{
    input::Unit,
    report::format::{capitalized, rounded},
    scenario::Scenario,
};

/// A number that can be varied.
#[derive(Clone, Debug, PartialEq)]
pub struct Knob {
    pub pointer: String,
    /// Its name in plain words, unlike that of any other knob: "Timeout (newest first)".
    pub label: String,
    pub unit: Unit,
    pub whole: bool,
    /// Its value now, or that of the first entry for a `*`. `None` if the scenario has none.
    pub value: Option<f64>,
    /// A range that is likely to show something.
    pub from: f64,
    pub to: f64,
    pub log: bool,
}

/// Every knob: the load first, and each `*` knob before the first of its entries.
pub fn knobs(scenario: &Scenario) -> Vec<Knob> {
    let mut places = places(scenario, None);
    places.sort_by_key(|place| place.path != ["load"]);
    let mut knobs: Vec<Knob> = Vec::new();
    let mut add = |mut knob: Knob| {
        if knobs.iter().all(|other| other.pointer != knob.pointer) {
            if knobs.iter().any(|other| other.label == knob.label) {
                knob.label = format!("{} at {}", knob.label, knob.pointer);
            }
            knobs.push(knob);
        }
    };
    for place in &places {
        if is_in_entry(place) {
            let pointer = format!("/{}/*/{}", place.path[0], place.path[2..].join("/"));
            if let [first, others @ ..] = &matches(scenario, &pointer)[..]
                && !others.is_empty()
            {
                let mut knob = Knob::new(scenario, &pointer, first);
                for other in others.iter().map(|other| Knob::new(scenario, &pointer, other)) {
                    (knob.from, knob.to) = (knob.from.min(other.from), knob.to.max(other.to));
                    knob.log &= knob.from > 0.0;
                }
                add(knob);
            }
        }
        add(Knob::new(scenario, &place.pointer(), place));
    }
    knobs
}

/// Whether it belongs to one of the policies or classes.
fn is_in_entry(place: &Place) -> bool {
    ["policies", "classes"].contains(&place.path[0].as_str())
}

impl Knob {
    /// The knob for a `pointer`, of which `place` is the first match.
    pub(super) fn new(scenario: &Scenario, pointer: &str, place: &Place) -> Self {
        let value = place.value.or(match place.path.last().map(String::as_str) {
            Some("load") => Some(rounded(scenario.model.load(), 12)),
            Some("access_speed") => scenario.filled()["speed"].as_f64(),
            _ => None,
        });
        let (from, to, log) = suggestion(scenario, place, value.filter(|&value| value > 0.0));
        let range = place.range;
        let least = if range.or_zero && !log { 0.0 } else { range.min };
        let most = if range.below_max { 0.95 * range.max } else { range.max };
        let tidy = |x: f64| {
            let x = rounded(x, 2).max(least).min(most);
            if range.whole { x.ceil() } else { x }
        };
        Self {
            pointer: pointer.to_owned(),
            label: label(scenario, pointer, place),
            unit: place.unit,
            whole: range.whole,
            value,
            from: tidy(from),
            to: tidy(to),
            log,
        }
    }
}

fn label(scenario: &Scenario, pointer: &str, place: &Place) -> String {
    let keys: Vec<&str> = pointer.split('/').skip(1).collect();
    let mut words: Vec<String> = Vec::new();
    let own = if is_in_entry(place) { 2 } else { 0 };
    for (&key, label) in keys.iter().zip(&place.labels).skip(own) {
        match (key, key.parse::<usize>(), words.last_mut()) {
            // The one value of a constant, and the distribution of a part, need no word of their own.
            ("value" | "of", ..) => {}
            ("*", _, Some(list)) => *list = format!("all {list}"),
            (_, Ok(index), Some(list)) => {
                *list = format!("{} {}", list.strip_suffix('s').unwrap_or(list), index + 1);
            }
            _ => words.push(label.to_lowercase()),
        }
    }
    let label = capitalized(&words.join(": "));
    let (names, noun) = match keys[0] {
        "policies" => (&scenario.policies, "policy"),
        "classes" => (&scenario.classes, "class"),
        _ => return label,
    };
    match keys[1].parse::<usize>() {
        _ if names.len() == 1 => label,
        Ok(index) => format!("{label} ({})", names[index]),
        Err(_) => format!("{label} (every {noun})"),
    }
}

/// From, to, and whether on a log scale.
fn suggestion(scenario: &Scenario, place: &Place, value: Option<f64>) -> (f64, f64, bool) {
    let load = scenario.model.load();
    let is_overload = scenario.description.key == "overload";
    let job = scenario.model.mean_job_time()
        * scenario.filled()["speed"].as_f64().filter(|_| place.unit == Unit::Size).unwrap_or(1.0);
    match (place.path.last().map_or("", String::as_str), value) {
        ("load", _) if is_overload => (0.1, (1.25 * load).max(2.0), false),
        ("load", _) => ((load / 2.0).min(0.05), load.max(0.95), false),
        ("servers", Some(now)) => {
            let busy = now * load;
            (busy.min(now) / 2.0, (2.0 * busy).max(now) + 4.0, false)
        }
        ("capacity" | "match_capacity", Some(now)) => {
            let servers = scenario.filled()["servers"].as_f64().unwrap_or(1.0);
            (servers, servers + (4.0 * (now - servers + 1.0)).max(20.0) - 1.0, false)
        }
        ("access_speed", Some(now)) => {
            (now / 50.0, now.max(scenario.filled()["speed"].as_f64().unwrap_or(now)), true)
        }
        ("speed", Some(now)) => (now / 2.0, 4.0 * now, false),
        _ if place.range.max <= 1.0 => (0.0, 0.9, false),
        (_, Some(now)) if place.unit == Unit::Rate => (now / 10.0, 2.0 * now, false),
        (_, Some(now)) if place.range.whole && now < 10.0 => (0.0, 2.0 * now + 8.0, false),
        (_, Some(now)) => (now / 10.0, 10.0 * now, true),
        ("quantum", None) => (job / 10.0, 10.0 * job, true),
        _ if matches!(place.unit, Unit::Time | Unit::Size) => {
            (0.0, job.max(2.0 * f64::from(place.range.whole)), false)
        }
        _ => (0.0, 2.0, false),
    }
}
