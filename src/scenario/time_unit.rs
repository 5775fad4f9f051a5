//! A scenario's numbers in another unit of time.

use serde_json::Value;

use super::{description_of, fields_of, graph::locate, json::number, pointer, units_of};
use crate::{
    input::{Field, Presence, Shape, Unit, time_units::UnitOfTime},
    report::{Form, Metric, Quantity, format::rounded},
};

/// A change from one known unit of time to another.
pub struct Conversion {
    from: UnitOfTime,
    to: UnitOfTime,
    sizes_are_times: bool,
    fields: Vec<Field>,
    /// The scenario before the change, whose kinds say what a pointer leads to.
    scenario: Value,
}

impl Conversion {
    /// From the unit of a scenario, which need not be valid, to `unit`. There is none if either unit is
    /// unknown, or if times are counted in slots: the unit is then only a label.
    pub fn of(scenario: &Value, unit: &str) -> Option<Self> {
        let model = description_of(scenario).ok()?;
        let units = units_of(scenario);
        let conversion = Self {
            from: UnitOfTime::find(&units.time)?,
            to: UnitOfTime::find(unit)?,
            sizes_are_times: units.size == units.time,
            fields: fields_of(model),
            scenario: scenario.clone(),
        };
        (!model.conventions.has_whole_times).then_some(conversion)
    }

    /// The power of time in a unit.
    fn power(&self, unit: Unit) -> i32 {
        match unit {
            Unit::Time => 1,
            Unit::Size if self.sizes_are_times => 1,
            Unit::Rate => -1,
            Unit::Speed if !self.sizes_are_times => -1,
            _ => 0,
        }
    }

    fn with_power(&self, x: f64, power: i32) -> f64 {
        /// A number that was converted before is off by up to half of its fifteenth digit.
        const ROUNDING: f64 = 2e-14;
        if power == 0 || self.from == self.to {
            return x;
        }
        let step = |x, _| match power > 0 {
            true => self.from.convert(x, self.to),
            false => self.to.convert(x, self.from),
        };
        let converted = (0..power.abs()).fold(x, step);
        // So 20 ms, by way of minutes, is 20 ms again.
        let tidy = rounded(converted, 11);
        if (tidy - converted).abs() <= ROUNDING * tidy.abs() {
            tidy
        } else {
            rounded(converted, 15)
        }
    }

    pub fn number(&self, x: f64, unit: Unit) -> f64 {
        self.with_power(x, self.power(unit))
    }

    /// A figure of a metric. `at` is the order of a moment.
    pub fn figure(&self, x: f64, metric: Metric, at: Option<f64>) -> f64 {
        let order = at.filter(|_| metric.form == Form::Moment).unwrap_or(1.0);
        self.with_power(x, self.power(metric.unit()) * order.min(3.0) as i32)
    }

    /// The `at` of a metric.
    pub fn at(&self, at: f64, metric: Metric) -> f64 {
        let is_moment_in_time = metric.form == Form::Plain
            && metric.takes_at()
            && metric.quantity != Quantity::PassWaitMean;
        self.with_power(at, (metric.form.takes_threshold() || is_moment_in_time).into())
    }

    /// The unit of the number at a pointer into the scenario.
    pub fn unit_at(&self, place: &str) -> Unit {
        let found = locate(&self.fields, &self.scenario, &pointer::keys(place));
        found.map_or(Unit::Plain, |found| found.unit)
    }

    /// Converts a value that is meant for a place in the scenario.
    pub fn value_at(&self, place: &str, value: &mut Value) {
        if let Some(found) = locate(&self.fields, &self.scenario, &pointer::keys(place)) {
            self.value(value, found.shape, found.unit);
        }
    }

    /// The scenario with its numbers converted. Its `time_unit` is the caller's to set.
    pub fn scenario(&self) -> Value {
        let mut scenario = self.scenario.clone();
        self.object(&mut scenario, &self.fields, Unit::Plain);
        scenario
    }

    fn object(&self, object: &mut Value, fields: &[Field], unit: Unit) {
        let Some(object) = object.as_object_mut() else { return };
        for field in fields {
            let unit = field.unit.within(unit);
            match object.get_mut(field.key).filter(|value| !value.is_null()) {
                Some(value) => self.value(value, field.shape, unit),
                // A default is a number in whatever unit the scenario has, so it must be written out.
                None if field.presence == Presence::Defaulted => {
                    let mut value = field.example_value();
                    self.value(&mut value, field.shape, unit);
                    if value != field.example_value() {
                        object.insert(field.key.to_owned(), value);
                    }
                }
                None => {}
            }
        }
    }

    fn value(&self, value: &mut Value, shape: &Shape, unit: Unit) {
        let fields = shape.fields(value);
        match (shape.resolve(value), &mut *value) {
            (Shape::Number(_), Value::Number(old)) if self.power(unit) != 0 => {
                *value = number(self.number(old.as_f64().unwrap_or_default(), unit));
            }
            (Shape::List { of, .. }, Value::Array(items)) => {
                items.iter_mut().for_each(|item| self.value(item, of, unit))
            }
            (Shape::Changes, Value::Object(changes)) => {
                changes.iter_mut().for_each(|(place, value)| self.value_at(place, value));
            }
            _ => self.object(value, fields, unit),
        }
    }
}
