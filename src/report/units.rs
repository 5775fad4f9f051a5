//! Figures in the units that people read.

use super::{
    Form, Metric,
    format::{digits_of_share, significant, with_symbol},
};
use crate::input::Unit;

/// How a scenario's numbers are shown. Only the display converts: a rate per millisecond is shown per
/// second and a share as a percentage, while documents, rows and exports keep the scenario's own unit.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Units {
    /// The scenario's `time_unit`; it may be empty.
    pub time: String,
    /// The unit of sizes; it may be empty.
    pub size: String,
}

impl Units {
    /// The power of ten of time units in a second, if the unit is a second or a part of one.
    fn per_second(&self) -> Option<i32> {
        match self.time.as_str() {
            "s" | "sec" | "second" | "seconds" => Some(0),
            "ms" => Some(3),
            "µs" | "μs" | "us" => Some(6),
            "ns" => Some(9),
            _ => None,
        }
    }

    /// The power of ten by which a number is multiplied for display.
    pub fn exponent(&self, unit: Unit) -> i32 {
        match unit {
            Unit::Share => 2,
            Unit::Rate => self.per_second().unwrap_or(0),
            _ => 0,
        }
    }

    pub fn scaled(&self, x: f64, unit: Unit) -> f64 {
        x * 10f64.powi(self.exponent(unit))
    }

    fn one_time_unit(&self) -> &str {
        if self.time == "slots" { "slot" } else { &self.time }
    }

    /// What follows a number: "ms", "/s", "%". It is empty where the scenario names no unit.
    pub fn symbol(&self, unit: Unit) -> String {
        match unit {
            Unit::Share => "%".to_owned(),
            Unit::Count(noun) => noun.to_owned(),
            Unit::Size => self.size.clone(),
            Unit::Rate if self.per_second().is_some() => "/s".to_owned(),
            _ if self.time.is_empty() => String::new(),
            Unit::Time => self.time.clone(),
            Unit::Rate => format!("/{}", self.one_time_unit()),
            Unit::Speed if self.size != self.time => {
                format!("{}/{}", self.size.replace("bytes", "B"), self.one_time_unit())
            }
            _ => String::new(),
        }
    }

    /// How a rate ends in a sentence: "a second".
    pub fn each(&self) -> String {
        match self.per_second() {
            Some(_) => "a second".to_owned(),
            None if self.time.is_empty() => "per time unit".to_owned(),
            None => format!("per {}", self.one_time_unit()),
        }
    }

    /// The significant digits that a figure is shown with.
    pub fn digits(x: f64, unit: Unit) -> usize {
        if unit == Unit::Share { digits_of_share(x) } else { 3 }
    }

    /// A figure without its unit.
    pub fn figure(&self, x: f64, unit: Unit) -> String {
        significant(self.scaled(x, unit), Self::digits(x, unit), false)
    }

    /// A figure with its unit.
    pub fn show(&self, x: f64, unit: Unit) -> String {
        with_symbol(&self.figure(x, unit), &self.symbol(unit))
    }

    /// A setting with its unit, and without the zeros that a figure keeps.
    pub fn setting(&self, x: f64, unit: Unit) -> String {
        with_symbol(&significant(self.scaled(x, unit), 4, true), &self.symbol(unit))
    }

    /// The symbol of a row's figure, which for a moment is a power.
    pub fn symbol_of(&self, metric: Metric, at: Option<f64>) -> String {
        let symbol = self.symbol(metric.unit());
        match metric.form {
            Form::Moment if !symbol.is_empty() => {
                symbol + if at == Some(2.0) { "²" } else { "³" }
            }
            _ => symbol,
        }
    }
}
