//! The columns that say when something happened.

use crate::files::{
    Decimal, TimeUnit, duration,
    formats::layout::Layout,
    number::Number,
    timestamp::{self, First, either_way, is_dated},
    unit::{names_a_duration, words},
};

pub const DAY: f64 = 86_400.0;

const STARTS: [&str; 11] = [
    "start",
    "started",
    "starttime",
    "begin",
    "began",
    "beginn",
    "arrival",
    "arrived",
    "opened",
    "entry",
    "entered",
];
const ENDS: [&str; 10] = [
    "end",
    "ended",
    "endtime",
    "ende",
    "finish",
    "finished",
    "stop",
    "stopped",
    "completed",
    "closed",
];

#[derive(Clone, Copy, PartialEq)]
pub struct Stamp {
    pub column: usize,
    pub kind: StampKind,
    /// Whether 0:00:00 stands for no time at all.
    zero_is_absent: bool,
}

#[derive(Clone, Copy, PartialEq)]
pub enum StampKind {
    /// A date with its time, or a count from 1970.
    Whole,
    /// A time of day, whose date is in this other column.
    OnDate(usize),
    TimeOfDay,
    /// A plain number, from any origin.
    Offset(TimeUnit, Decimal),
}

impl Stamp {
    pub fn new(layout: &Layout, column: usize, kind: StampKind) -> Self {
        let is_of_day = matches!(kind, StampKind::OnDate(_) | StampKind::TimeOfDay);
        Self { column, kind, zero_is_absent: is_of_day && has_placeholders(layout, column) }
    }

    /// Whether some rows have a placeholder instead of this time.
    pub fn is_optional(self) -> bool {
        self.zero_is_absent
    }

    /// Its time in seconds.
    pub fn read<'a>(self, cell: impl Fn(usize) -> &'a str, first: First) -> Option<f64> {
        let text = cell(self.column);
        let time_of_day = || {
            timestamp::parse_time_of_day(text).filter(|&time| time != 0.0 || !self.zero_is_absent)
        };
        match self.kind {
            StampKind::Whole => timestamp::parse_with(text, Some(first)),
            StampKind::OnDate(date) => {
                Some(timestamp::parse_date(cell(date), Some(first))? + time_of_day()?)
            }
            StampKind::TimeOfDay => time_of_day(),
            StampKind::Offset(unit, decimal) => {
                let number = Number::parse(text)?;
                let seconds = number
                    .unit
                    .unwrap_or(unit)
                    .convert(number.read_with(decimal), TimeUnit::Seconds);
                (seconds.abs() < 1e10).then_some(seconds)
            }
        }
    }

    /// Whether its dates are such as 01/03/2024, which may have the month or the day first.
    pub fn reads_two_ways(self, layout: &Layout) -> bool {
        match self.kind {
            StampKind::Whole => layout.mostly(self.column, |cell| timestamp::parse(cell).is_none()),
            StampKind::OnDate(date) => {
                layout.mostly(date, |cell| timestamp::parse_date(cell, None).is_none())
            }
            StampKind::TimeOfDay | StampKind::Offset(..) => false,
        }
    }
}

pub fn is_start(layout: &Layout, index: usize) -> bool {
    layout.has_word(index, &STARTS)
}

pub fn is_end(layout: &Layout, index: usize) -> bool {
    layout.has_word(index, &ENDS)
}

/// Whether a column holds dates without a time. Digits alone, as in 250414, take a header that says so.
pub fn is_date(layout: &Layout, index: usize) -> bool {
    let is_named = layout.has_word(index, &["date", "day", "datum"]);
    layout.mostly(index, |cell| {
        (is_named || Number::parse(cell).is_none())
            && either_way(|first| timestamp::parse_date(cell, Some(first))).is_some()
    })
}

/// Whether 0:00:00 stands in a column for what did not happen: it keeps coming back amid later times.
fn has_placeholders(layout: &Layout, column: usize) -> bool {
    let times: Vec<f64> = layout.column(column).filter_map(timestamp::parse_time_of_day).collect();
    let is_amid =
        |[before, time]: &&[f64; 2]| *time == 0.0 && (3600.0..DAY - 3600.0).contains(before);
    times.array_windows().filter(is_amid).count() >= 2
}

/// The column as timestamps, if that is what it holds.
pub fn at(layout: &Layout, column: usize) -> Option<Stamp> {
    let kind = if layout.mostly(column, is_dated) || counts_from_1970(layout, column) {
        StampKind::Whole
    } else {
        time_of_day(layout, column)?
    };
    Some(Stamp::new(layout, column, kind))
}

fn counts_from_1970(layout: &Layout, index: usize) -> bool {
    let stamps = || layout.column(index).filter_map(timestamp::parse);
    let span = || stamps().fold(0.0, f64::max) - stamps().fold(f64::INFINITY, f64::min);
    // Two seconds in nanoseconds look like a date too, but such dates lie years apart.
    layout.mostly(index, |cell| timestamp::parse(cell).is_some())
        && (span() < 3e7
            || is_start(layout, index)
            || layout.has_word(index, &["timestamp", "ts", "date", "epoch"]))
        && !layout.has_word(index, &["id", "bytes", "size"])
}

/// A time of day looks like a duration. The header tells them apart, or else that it only rises.
fn time_of_day(layout: &Layout, column: usize) -> Option<StampKind> {
    let times: Vec<f64> = layout.column(column).filter_map(timestamp::parse_time_of_day).collect();
    if 2 * times.len() <= layout.column(column).count() {
        return None;
    }
    let date = (0..column)
        .rev()
        .chain(column + 1..layout.width)
        .take(20)
        .find(|&index| is_date(layout, index));
    let name = words(layout.name(column));
    let is_plain = name
        .iter()
        .all(|word| ["time", "of", "day", "zeit", "uhrzeit", "call"].contains(&&word[..]));
    let follows_date = date.is_some_and(|date| date + 1 == column) && is_plain;
    let falls = times.array_windows().filter(|[a, b]| b < a).count();
    let only_rises = times.len() >= 4
        && 20 * falls.min(times.len() - 1 - falls) < times.len()
        && times[0] != times[times.len() - 1];
    let is_told = is_start(layout, column)
        || is_end(layout, column)
        || layout.has_word(column, &["timestamp", "uhrzeit", "answered", "connected"]);
    let is_clock = !layout.mostly(column, |cell| duration::clock(cell).is_some())
        || !names_a_duration(&name) && (is_told || follows_date || only_rises);
    is_clock.then_some(date.map_or(StampKind::TimeOfDay, StampKind::OnDate))
}
