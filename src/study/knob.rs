//! The numbers of a scenario that a study can vary, as the page offers them.

use super::place::{matches, places};
use crate::{
    input::{Unit, pointer::EVERY},
    present::{Place, Span},
    report::{
        Row,
        format::{capitalized, rounded},
    },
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
    places.retain(|place| !scenario.model.knob_hint(&scenario.outline(), place).needs_another_key);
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

/// The knob that a new study starts from: the setting that the model is about, at the bottleneck that
/// these `rows` show if it has one.
pub fn usual_knob(scenario: &Scenario, rows: &[Row]) -> Option<Knob> {
    let bottleneck = scenario.model.bottleneck(&scenario.figures(rows));
    let knobs = knobs(scenario);
    let usual = scenario.description.conventions.usual_knobs.iter().flat_map(|ending| {
        knobs.iter().filter(move |knob| knob.pointer.ends_with(ending) && knob.value.is_some())
    });
    let is_at_bottleneck = |knob: &&Knob| {
        let entry = |place: &Place| {
            let entries = &scenario.filled()[&place.path[0]];
            entries[place.path.get(1)?.parse::<usize>().ok()?]["name"].as_str()
        };
        matches!(&matches(scenario, &knob.pointer)[..], [only] if entry(only) == bottleneck.as_deref())
    };
    let at_bottleneck = usual.clone().filter(|_| bottleneck.is_some()).find(is_at_bottleneck);
    at_bottleneck.or(usual.clone().next()).or(knobs.first()).cloned()
}

/// Whether it belongs to one of the policies or classes.
pub(super) fn is_in_entry(place: &Place) -> bool {
    ["policies", "classes"].contains(&place.path[0].as_str())
}

impl Knob {
    /// The knob for a `pointer`, of which `place` is the first match.
    pub(super) fn new(scenario: &Scenario, pointer: &str, place: &Place) -> Self {
        let hint = scenario.model.knob_hint(&scenario.outline(), place);
        let load = (place.key() == "load").then(|| rounded(scenario.summary.load, 12));
        let value = place.value.or(load).or(hint.implied);
        let Span { from, to, log } = hint
            .span
            .unwrap_or_else(|| usual_span(scenario, place, value.filter(|&value| value > 0.0)));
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
    let own = if is_in_entry(place) || place.entry.is_some() { 2 } else { 0 };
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
        "classes" => (&scenario.summary.classes, "class"),
        _ => {
            return match &place.entry {
                Some(_) if keys[1] == EVERY => {
                    format!("{label} (all {})", place.labels[0].to_lowercase())
                }
                Some(name) => format!("{label} ({name})"),
                None => label,
            };
        }
    };
    match place.path[1].parse::<usize>() {
        _ if names.len() == 1 => label,
        Ok(index) if keys[1] != EVERY => format!("{label} ({})", names[index]),
        _ => format!("{label} (every {noun})"),
    }
}

/// The range for a place of which its model says nothing.
fn usual_span(scenario: &Scenario, place: &Place, value: Option<f64>) -> Span {
    let load = scenario.summary.load;
    let job = scenario.summary.mean_job_time;
    match value {
        _ if place.key() == "load" => Span::linear((load / 2.0).min(0.05), load.max(0.95)),
        _ if place.range.max <= 1.0 => Span::linear(0.0, 0.9),
        Some(now) if place.unit == Unit::Rate => Span::linear(now / 10.0, 2.0 * now),
        Some(now) if place.range.whole && now < 10.0 => Span::linear(0.0, 2.0 * now + 8.0),
        Some(now) => Span::logarithmic(now / 10.0, 10.0 * now),
        None if place.unit == Unit::Time => {
            Span::linear(0.0, job.max(2.0 * f64::from(place.range.whole)))
        }
        None => Span::linear(0.0, 2.0),
    }
}
