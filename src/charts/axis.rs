//! Ranges, ticks, and the place of a value on the drawing.
//!
//! The ranges are made here rather than by plotters' own axes, which loop for ever on an infinite bound
//! or a logarithm of 0, have no ticks within one decade, and clamp what lies outside to the edge.

use super::chart::Chart;
use crate::{
    input::time_units::UnitOfTime,
    report::{DisplayUnit, format::significant},
};

/// A number of seconds that is not yet shown in minutes.
const SHOWN_IN_SECONDS: f64 = 100.0;

/// What an axis measures.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Axis {
    pub label: String,
    /// The unit after a number.
    pub symbol: String,
    pub log: bool,
    /// On a logarithmic axis, the lowest value worth showing.
    pub floor: f64,
}

impl Axis {
    /// The unit of the ticks. Only times of a second or less are converted, so that ticks stay round.
    fn tick_unit(&self, scale: &Scale) -> DisplayUnit {
        match UnitOfTime::find(&self.symbol).filter(|unit| unit.seconds() <= 1.0) {
            Some(unit) => {
                let longest = scale.max.min(SHOWN_IN_SECONDS / unit.seconds());
                DisplayUnit::suited_to(longest, &self.symbol)
            }
            None => DisplayUnit { factor: 1.0, symbol: self.symbol.clone() },
        }
    }

    pub fn caption(&self, scale: &Scale) -> String {
        match self.tick_unit(scale).symbol.as_str() {
            "" | "%" => self.label.clone(),
            noun if self.label.to_lowercase().split(' ').next() == Some(noun) => self.label.clone(),
            "/s" => format!("{} (per second)", self.label),
            symbol => format!("{} ({symbol})", self.label),
        }
    }

    pub fn tick(&self, scale: &Scale, value: f64) -> String {
        let value = self.tick_unit(scale).factor * value;
        significant(value, 9, true) + if self.symbol == "%" { "%" } else { "" }
    }
}

/// A range of values laid along pixels.
#[derive(Clone, Debug)]
pub struct Scale {
    pub min: f64,
    pub max: f64,
    log: bool,
    /// The pixels of `min` and `max`.
    pub ends: (f64, f64),
    pub ticks: Vec<f64>,
}

/// The least of 1, 2, 5, 10, … times a power of ten that is at least `rough`.
fn round_step(rough: f64) -> f64 {
    let power = 10f64.powf(rough.log10().floor());
    [1.0, 2.0, 5.0, 10.0]
        .map(|m| m * power)
        .into_iter()
        .find(|&step| step >= rough * 0.999)
        .unwrap_or(rough)
}

fn even_ticks(min: f64, max: f64, step: f64) -> Vec<f64> {
    let first = (min / step - 1e-9).ceil();
    (0..40)
        .map(|i| (first + f64::from(i)) * step)
        .take_while(|&tick| tick <= max + 1e-9 * step)
        .collect()
}

fn log_ticks(min: f64, max: f64, room: f64) -> Vec<f64> {
    let decades = (max / min).log10();
    if decades < 0.8 {
        return even_ticks(min, max, round_step((max - min) / room));
    }
    let multiples: &[f64] = if 3.0 * decades <= room { &[1.0, 2.0, 5.0] } else { &[1.0] };
    let stride = (decades / room).ceil().max(1.0) as i32;
    let powers = (min.log10().floor() as i32..=max.log10().ceil() as i32)
        .filter(|power| power % stride == 0);
    let ticks = powers.flat_map(|power| multiples.iter().map(move |m| m * 10f64.powi(power)));
    ticks.filter(|tick| (min * 0.999..=max * 1.001).contains(tick)).collect()
}

impl Scale {
    /// A scale that holds `values`, with about `room` ticks. A `padded` one ends on round numbers.
    fn new(axis: &Axis, values: &[f64], room: f64, padded: bool) -> Self {
        let shown = values.iter().filter(|x| x.abs() < 1e300 && (!axis.log || **x > 1e-300));
        let (mut min, mut max) = shown
            .fold((f64::INFINITY, f64::NEG_INFINITY), |(min, max), &x| (min.min(x), max.max(x)));
        let log = axis.log && min <= max;
        if log {
            min = min.max(axis.floor.min(max / 10.0));
            if padded || max < min * 1.000001 {
                let top = if max < min * 1.000001 { max * 1.5 } else { max };
                (min, max) = (10f64.powf((min.log10() + 1e-9).floor()), round_step(top));
            }
            return Self { min, max, log, ends: (0.0, 1.0), ticks: log_ticks(min, max, room) };
        }
        if min > max {
            (min, max) = (0.0, 1.0);
        }
        if min < if padded { 0.6 } else { 0.12 } * max || max - min <= 1e-7 * max.abs() {
            min = min.min(0.0);
        }
        if max - min < 1e-290 {
            max = min + 1.0;
        }
        // Nobody has seven and a half servers.
        let counts = !padded && max - min >= 2.0 && values.iter().all(|x| x.fract() == 0.0);
        let step = round_step((max - min) / room).max(if counts { 1.0 } else { 0.0 });
        if padded {
            (min, max) =
                ((min / step).floor() * step, (max / step - 0.02).ceil().max(max / step) * step);
        }
        Self { min, max, log, ends: (0.0, 1.0), ticks: even_ticks(min, max, step) }
    }

    /// The pixel of a value, which may lie outside the plot. It is not finite if the value has no place.
    pub fn place(&self, value: f64) -> f64 {
        let share = if self.log {
            (value / self.min).ln() / (self.max / self.min).ln()
        } else {
            (value - self.min) / (self.max - self.min)
        };
        self.ends.0 + share * (self.ends.1 - self.ends.0)
    }

    /// The pixel within the plot that is nearest to a value.
    pub fn clamped(&self, value: f64) -> f64 {
        self.place(value.clamp(self.min, self.max))
    }

    pub fn holds(&self, value: f64) -> bool {
        let (pixel, (a, b)) = (self.place(value), self.ends);
        (a.min(b) - 0.5..=a.max(b) + 0.5).contains(&pixel)
    }
}

/// A chart laid out in pixels.
#[derive(Clone, Debug)]
pub struct Frame {
    pub x: Scale,
    pub y: Scale,
    /// Whether it is a thumbnail, which has no text.
    pub bare: bool,
}

impl Frame {
    /// The width of a digit of the labels.
    pub const DIGIT: f64 = 6.8;

    pub fn new(chart: &Chart, width: f64, height: f64) -> Self {
        let points = || chart.series.iter().flat_map(|series| &series.points);
        // Where every tail has sunk below the floor there is nothing left to see.
        let floor = if chart.is_tail { chart.y.floor } else { 0.0 };
        let mut xs: Vec<f64> = points()
            .filter(|point| floor <= 0.0 || point.y >= floor)
            .map(|point| point.x)
            .collect();
        xs.extend(chart.bands.iter().flat_map(|band| [band.from, band.to]));
        // Room for an interval's upper end, unless it would flatten everything else.
        let tops = points()
            .filter(|_| !chart.y.log)
            .filter_map(|point| Some(point.interval?.1.min(1.25 * point.y)));
        let ys: Vec<f64> = points().map(|point| point.y).chain(tops).collect();
        let bare = height < 150.0;
        let mut y = Scale::new(&chart.y, &ys, (height / 48.0).clamp(2.0, 8.0), true);
        let widest =
            y.ticks.iter().map(|&tick| chart.y.tick(&y, tick).chars().count()).max().unwrap_or(1)
                as f64;
        let left = if bare { 6.0 } else { (widest * Self::DIGIT + 14.0).round() };
        let mut x = Scale::new(&chart.x, &xs, ((width - left) / 68.0).clamp(2.0, 10.0), false);
        (x.ends, y.ends) = if bare {
            ((left, width - 6.0), (height - 6.0, 6.0))
        } else {
            ((left, width - 18.0), (height - 42.0, 30.0))
        };
        Self { x, y, bare }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_range_gets_a_few_ticks_inside_it() {
        let ranges: [&[f64]; 8] = [
            &[],
            &[0.0],
            &[5.0, 5.0],
            &[2.0, 3.0],
            &[1e-200, 1e200],
            &[0.0, f64::INFINITY, f64::NAN],
            &[0.99991, 0.99999],
            &[0.0, 7e-12],
        ];
        for values in ranges {
            for (log, padded) in [(false, false), (false, true), (true, false), (true, true)] {
                let scale = Scale::new(&Axis { log, ..Axis::default() }, values, 5.0, padded);
                assert!(
                    (1..=12).contains(&scale.ticks.len()),
                    "{values:?} {log} {padded}: {scale:?}"
                );
                assert!(
                    scale.ticks.iter().all(|&tick| (-0.01..=1.01).contains(&scale.place(tick))),
                    "{scale:?}"
                );
            }
        }
    }
}
