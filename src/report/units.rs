//! Figures in the units that people read.

use super::{
    Form, Metric, Row,
    format::{digits_of_share, significant, with_symbol},
};
use crate::input::{
    Unit,
    time_units::{UNITS_OF_TIME, UnitOfTime},
};

/// The times that read well in any unit. Others are shown in another.
const READABLE_TIMES: std::ops::Range<f64> = 0.01..10_000.0;
/// Minutes, hours and days are used from this count on, since 108 s reads better than 1.8 min.
const FEWEST_OF_A_LONG_UNIT: f64 = 10.0;

/// The unit that one figure is shown in, together with its interval.
#[derive(Clone, Debug, PartialEq)]
pub struct DisplayUnit {
    /// What a number in the scenario's unit is multiplied by.
    pub factor: f64,
    pub symbol: String,
}

impl DisplayUnit {
    /// The unit with this `symbol`, or the unit of time in which `x` reads better: 108 s for 108,000 ms.
    pub fn suited_to(x: f64, symbol: &str) -> Self {
        let suited = |own: UnitOfTime| {
            let suits = |unit: &UnitOfTime| {
                let least = if unit.seconds() > 1.0 { FEWEST_OF_A_LONG_UNIT } else { 1.0 };
                own.convert(x.abs(), *unit) >= least
            };
            let unit = UNITS_OF_TIME.into_iter().rfind(suits)?;
            Some(Self { factor: own.convert(1.0, unit), symbol: unit.symbol.to_owned() })
        };
        let own = UnitOfTime::find(symbol)
            .filter(|_| x.is_finite() && !READABLE_TIMES.contains(&x.abs()));
        own.and_then(suited).unwrap_or_else(|| Self { factor: 1.0, symbol: symbol.to_owned() })
    }

    /// `x` with its symbol, to `digits` significant digits. `trim` drops zeros at the end.
    pub fn show(&self, x: f64, digits: usize, trim: bool) -> String {
        with_symbol(&significant(self.factor * x, digits, trim), &self.symbol)
    }
}

/// How a scenario's numbers are shown. Only the display converts: a rate per millisecond is shown per
/// second, a share as a percentage and a long time in a longer unit, while documents,
/// rows and exports keep the scenario's own unit.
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
        let unit = UnitOfTime::find(&self.time).filter(|unit| unit.seconds() <= 1.0)?;
        Some(-unit.seconds().log10().round() as i32)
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

    /// The unit in which `x` reads best.
    pub fn display_unit(&self, x: f64, unit: Unit) -> DisplayUnit {
        match unit {
            Unit::Time => DisplayUnit::suited_to(x, &self.time),
            _ => DisplayUnit { factor: self.scaled(1.0, unit), symbol: self.symbol(unit) },
        }
    }

    /// The unit in which a row's figure reads best.
    pub fn display_unit_of(&self, row: &Row) -> DisplayUnit {
        match row.metric.form {
            Form::Moment => DisplayUnit { factor: 1.0, symbol: self.symbol_of(row.metric, row.at) },
            _ => self.display_unit(row.value.unwrap_or(0.0), row.metric.unit()),
        }
    }

    /// A figure with its unit.
    pub fn show(&self, x: f64, unit: Unit) -> String {
        self.display_unit(x, unit).show(x, Self::digits(x, unit), false)
    }

    /// A setting with its unit, and without the zeros that a figure keeps.
    pub fn setting(&self, x: f64, unit: Unit) -> String {
        self.display_unit(x, unit).show(x, 4, true)
    }

    /// The unit of a number as rows and documents hold it: "ms", "1/ms", "fraction".
    pub fn stored_symbol(&self, unit: Unit) -> String {
        match unit {
            Unit::Share => "fraction".to_owned(),
            Unit::Rate if !self.time.is_empty() => format!("1/{}", self.one_time_unit()),
            _ => self.symbol(unit),
        }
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_time_is_shown_in_the_unit_that_reads_best() {
        for (x, unit, expected) in [
            (108_000.0, "ms", "108 s"),
            (9_820.0, "ms", "9,820 ms"),
            (7.2e6, "ms", "120 min"),
            (86_400.0, "seconds", "24.0 h"),
            (0.144, "s", "0.144 s"),
            (0.000_815, "ms", "815 ns"),
            (0.002, "s", "2.00 ms"),
            (0.0, "ms", "0 ms"),
            (1e-25, "ms", "1.00e-25 ms"),
            (108_000.0, "slots", "108,000 slots"),
        ] {
            let units = Units { time: unit.to_owned(), size: String::new() };
            assert_eq!(units.show(x, Unit::Time).replace('\u{a0}', " "), expected);
        }
    }
}
