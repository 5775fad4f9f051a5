//! A scenario in another unit of time.

use serde_json::Value;

use super::{Scenario, fields_of, graph::locate, json::number, pointer};
use crate::{
    input::{Field, Shape, Unit, typed::seconds_in},
    report::format::rounded,
};

/// The document with this `time_unit`. Its numbers are converted if both units are known ones.
pub fn in_time_unit(scenario: &Scenario, unit: &str) -> Value {
    let mut document = scenario.as_json().clone();
    if let Some((old, new)) = seconds_in(scenario.time_unit()).zip(seconds_in(unit)) {
        let units = scenario.units();
        let root = fields_of(scenario.description);
        let conversion = Conversion {
            factor: old / new,
            sizes_are_times: units.size == units.time,
            root: scenario.description.fields,
        };
        conversion.object(&mut document, &root, Unit::Plain);
    }
    pointer::set(
        &mut document,
        "/time_unit",
        if unit.is_empty() { Value::Null } else { unit.into() },
    );
    document
}

struct Conversion {
    /// The new units in an old one.
    factor: f64,
    sizes_are_times: bool,
    root: &'static [Field],
}

impl Conversion {
    fn object(&self, object: &mut Value, fields: &[Field], unit: Unit) {
        for field in fields {
            if let Some(value) = object.get_mut(field.key) {
                self.value(value, field.shape, field.unit.within(unit));
            }
        }
    }

    fn value(&self, value: &mut Value, shape: &Shape, unit: Unit) {
        let fields = shape.fields(value);
        match (shape.resolve(value), &mut *value) {
            (Shape::Number(_), Value::Number(old)) => {
                let power = match unit {
                    Unit::Time => 1,
                    Unit::Size if self.sizes_are_times => 1,
                    Unit::Rate => -1,
                    Unit::Speed if !self.sizes_are_times => -1,
                    _ => return,
                };
                *value =
                    number(rounded(old.as_f64().unwrap_or_default() * self.factor.powi(power), 12));
            }
            (Shape::List { of, .. }, Value::Array(items)) => {
                items.iter_mut().for_each(|item| self.value(item, of, unit))
            }
            (Shape::Changes, Value::Object(changes)) => {
                for (place, value) in changes {
                    if let Some(found) = locate(self.root, &Value::Null, &pointer::keys(place)) {
                        self.value(value, found.shape, found.unit);
                    }
                }
            }
            _ => self.object(value, fields, unit),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::scenario::presets::PRESETS;

    #[test]
    fn a_change_of_unit_keeps_the_load_and_the_length_of_a_job() {
        for preset in PRESETS.iter().filter(|preset| preset.scenario["time_unit"] == "ms") {
            let before = Scenario::from_json(preset.scenario.clone()).unwrap();
            // Times that are counted in slots have only a label.
            if before.description.conventions.has_whole_times {
                continue;
            }
            let after = Scenario::from_json(in_time_unit(&before, "s")).unwrap();
            let job = 1000.0 * after.summary.mean_job_time / before.summary.mean_job_time;
            for ratio in [after.summary.load / before.summary.load, job] {
                assert!((ratio - 1.0).abs() < 1e-9, "{}: {ratio}", preset.name);
            }
        }
    }

    #[test]
    fn it_converts_the_changes_of_variants_too() {
        let preset = crate::scenario::presets::find("hedging").unwrap();
        let converted = in_time_unit(&Scenario::from_json(preset.scenario.clone()).unwrap(), "s");
        assert_eq!(converted["policies"][1]["set"]["/calls/0/hedge"], 0.06);
    }
}
