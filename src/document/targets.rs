//! Keeps a scenario's targets in step with its names and its unit of time.

use serde_json::Value;

use super::names::Renamed;
use crate::{
    input::{decimal, pointer, show_number},
    report::{Metric, Notation},
    scenario::Conversion,
};

/// Rewrites each target that can be read, or removes it if `rewrite` gives nothing.
fn rewrite_all(scenario: &mut Value, mut rewrite: impl FnMut(Notation, &str) -> Option<String>) {
    let Some(targets) = scenario.get_mut("targets").and_then(Value::as_array_mut) else { return };
    let count = targets.len();
    targets.retain_mut(|target| {
        let Some(text) = target.as_str() else { return true };
        let Some(written) = Notation::split(text) else { return true };
        rewrite(written, text).map(|text| *target = text.into()).is_some()
    });
    if targets.is_empty() && count > 0 {
        pointer::set(scenario, "/targets", Value::Null);
    }
}

/// Gives targets the new names of their classes. The sentence says if any went with its class.
pub fn follow(scenario: &mut Value, classes: &Renamed) -> Option<String> {
    let mut gone = None;
    rewrite_all(scenario, |written, text| {
        match written.class.map(|class| (class, classes.follow(class))) {
            Some((old, Some(new))) if old != new => {
                Some(Notation { class: Some(new), ..written }.to_string())
            }
            Some((old, None)) => {
                gone = Some(format!("The targets for {old} have gone with it."));
                None
            }
            _ => Some(text.to_owned()),
        }
    });
    gone
}

/// Converts the numbers that targets give without a unit.
pub fn convert(scenario: &mut Value, conversion: &Conversion) {
    rewrite_all(scenario, |written, text| {
        let Ok(metric) = written.metric.parse::<Metric>() else { return Some(text.to_owned()) };
        let converted = |text: &str, convert: &dyn Fn(f64) -> f64| {
            decimal(text).filter(|&x| convert(x) != x).map(|x| show_number(convert(x)))
        };
        let order = written.at.and_then(decimal);
        let at = written.at.and_then(|at| converted(at, &|at| conversion.at(at, metric)));
        let bound = converted(written.bound, &|bound| conversion.figure(bound, metric, order));
        if at.is_none() && bound.is_none() {
            return Some(text.to_owned());
        }
        let at = at.as_deref().or(written.at);
        Some(
            Notation { at, bound: bound.as_deref().unwrap_or(written.bound), ..written }
                .to_string(),
        )
    });
}
