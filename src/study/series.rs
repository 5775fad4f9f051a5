//! A family of curves: a sweep that is repeated for each value of a second number.

use super::{knob::Knob, place::resolve, request::Series};
use crate::{
    input::{Error, Result, show_number},
    present::Place,
    report::format::rounded,
    scenario::Scenario,
};

/// The most values in a series.
pub const MOST_CURVES: usize = 64;

/// One curve of a family.
#[derive(Clone, Debug, PartialEq)]
pub struct Member {
    pub value: f64,
    pub name: String,
}

/// A checked series. Without members, there is none.
#[derive(Clone, Default)]
pub(super) struct Family {
    pub places: Vec<Place>,
    pub members: Vec<Member>,
}

impl Family {
    /// `varied` are the places that the sweep itself sets.
    pub fn new(scenario: &Scenario, series: &Series, varied: &[Place]) -> Result<Self> {
        let Series { vary, values, names } = series;
        let places = resolve(scenario, vary).map_err(|error| error.within("series."))?;
        if let Some(both) = places.iter().find(|own| varied.iter().any(|it| it.path == own.path)) {
            let cause = format!("points to {}, but the sweep varies that already", both.pointer());
            return Err(Error::at("series.vary", cause));
        }
        if !(1..=MOST_CURVES).contains(&values.len()) {
            let cause = format!("has {} entries, but it needs 1 to {MOST_CURVES}", values.len());
            return Err(Error::at("series.values", cause));
        }
        if !names.is_empty() && names.len() != values.len() {
            let cause = format!("has {} entries, but values has {}", names.len(), values.len());
            return Err(Error::at("series.names", cause));
        }
        let knob = Knob::new(scenario, &vary[0], &places[0]);
        let units = scenario.units();
        let mut members: Vec<Member> = Vec::new();
        for (index, &value) in values.iter().enumerate() {
            let broken = places.iter().find_map(|place| place.range.broken_rule(value));
            let twice = values[..index].contains(&value).then(|| "so is an earlier one".to_owned());
            if let Some(rule) = broken.or(twice) {
                let cause = format!("is {}, but {rule}", show_number(value));
                return Err(Error::at(format!("series.values[{index}]"), cause));
            }
            let plain = || format!("{} {}", knob.label, units.setting(value, knob.unit));
            let mut name = names.get(index).cloned().unwrap_or_else(plain);
            if members.iter().any(|earlier| earlier.name == name) {
                name = format!("{name} ({})", show_number(value));
            }
            members.push(Member { value, name });
        }
        Ok(Self { places, members })
    }
}

impl Knob {
    /// Three values for a series to start from, or fewer if they round alike.
    pub fn few_values(&self) -> Vec<f64> {
        let at = |share: f64| match self.log {
            true => self.from * (self.to / self.from).powf(share),
            false => self.from + share * (self.to - self.from),
        };
        let tidy = |x: f64| if self.whole { rounded(x, 2).round() } else { rounded(x, 2) };
        let mut values = [0.25, 0.5, 0.75].map(at).map(tidy).to_vec();
        values.dedup();
        values
    }
}
