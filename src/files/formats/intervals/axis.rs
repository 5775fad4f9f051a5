//! The columns that say when each interval starts.

use std::collections::HashMap;

use crate::files::{
    Options, TimeUnit,
    formats::{
        layout::Layout,
        requests::stamps::{self, DAY, StampKind},
    },
    intervals::even_step,
    number::Number,
    timestamp::{self, First},
    unit::{names_a_duration, words},
};

#[derive(Clone, Copy)]
enum Time {
    /// A date with its time, or a count from 1970.
    Moment(usize),
    /// A spreadsheet's date that has lost its format, in days from 1900.
    Serial(usize),
    /// Such as `09:30`, or `09:30-10:00`.
    OfDay(usize),
    /// A plain number of units of this many seconds.
    Number(usize, f64),
}

/// A start in seconds, with the month first and with the day first. Where it cannot be read, it is NaN.
pub type Start = [f64; 2];

#[derive(Clone)]
pub struct TimeAxis {
    date: Option<usize>,
    time: Option<Time>,
    /// Whether the newest row comes first.
    falls: bool,
    /// For times of day without a date, the latest start in each series.
    latest: HashMap<String, f64>,
}

fn time_of_day(cell: &str) -> Option<f64> {
    let start = cell.split(['-', '–']).next()?.split(" to ").next()?;
    timestamp::parse_time_of_day(start.trim())
}

/// The seconds in the unit of a column such as `hour` or `Time (min)`, whose cells are plain numbers.
fn numbered_unit(layout: &Layout, column: usize, options: &Options) -> Option<f64> {
    let in_seconds = |unit: TimeUnit| unit.convert(1.0, TimeUnit::Seconds);
    let name = words(layout.name(column));
    let seconds = match &name.concat()[..] {
        "day" => DAY,
        "hour" | "hourofday" | "stunde" => 3600.0,
        "minute" => 60.0,
        "second" => 1.0,
        // Otherwise a time beside a count may as well be a row of a histogram.
        _ if !options.arrivals => return None,
        _ if ["time", "t", "offset", "seconds", "minutes", "hours"]
            .contains(&&name.first()?[..]) =>
        {
            let unit = layout.unit(column).or(options.file_unit);
            in_seconds(unit.unwrap_or(TimeUnit::Seconds))
        }
        _ => return None,
    };
    layout.mostly(column, |cell| Number::parse(cell).is_some()).then_some(seconds)
}

/// The seconds from 1970 of a spreadsheet's serial number, if that lies from 1982 to 2091.
fn serial_time(cell: &str) -> Option<f64> {
    const DAY_OF_1970: f64 = 25_569.0;
    let days =
        Some(Number::parse(cell)?.value).filter(|days| (30_000.0..70_000.0).contains(days))?;
    Some(((days - DAY_OF_1970) * DAY).round())
}

impl TimeAxis {
    /// The finest time that the table gives its rows.
    pub fn find(layout: &Layout, options: &Options) -> Option<Self> {
        let columns = || 0..layout.width;
        let stamp = |column: usize| stamps::at(layout, column);
        let moments: Vec<usize> = columns()
            .filter(|&column| stamp(column).is_some_and(|it| it.kind == StampKind::Whole))
            .collect();
        let moment =
            moments.iter().find(|&&column| !stamps::is_end(layout, column)).or(moments.first());
        let date = columns().find(|&column| stamps::is_date(layout, column));
        let of_day = columns().find(|&column| {
            let steps_evenly = || {
                let step = even_step(layout.column(column).filter_map(time_of_day));
                step.is_some_and(|step| step >= 60.0)
                    && !names_a_duration(&words(layout.name(column)))
            };
            layout.mostly(column, |cell| time_of_day(cell).is_some())
                && (stamp(column).is_some() || steps_evenly())
        });
        let numbered = columns()
            .filter(|&column| Some(column) != date)
            .filter_map(|column| Some((column, numbered_unit(layout, column, options)?)))
            .filter(|&(_, seconds)| date.is_none() || seconds < DAY)
            .min_by(|a, b| a.1.total_cmp(&b.1));
        let serial = columns().find(|&column| {
            let names = ["date", "datetime", "timestamp", "time", "day", "datum"];
            names.contains(&&words(layout.name(column)).concat()[..])
                && layout.mostly(column, |cell| serial_time(cell).is_some())
        });
        let time = moment
            .map(|&column| Time::Moment(column))
            .or(of_day.map(Time::OfDay))
            .or(serial.map(Time::Serial))
            .or(numbered.map(|(column, seconds)| Time::Number(column, seconds)));
        if date.is_none() && time.is_none() {
            return None;
        }
        let date = date.filter(|_| moment.is_none());
        let mut axis = Self { date, time, falls: false, latest: HashMap::new() };
        let starts: Vec<f64> = layout
            .rows
            .iter()
            .filter_map(|row| axis.written(Layout::cells(row), First::Month))
            .collect();
        let rises = starts.array_windows().filter(|[a, b]| a < b).count();
        axis.falls = starts.array_windows().filter(|[a, b]| a > b).count() > rises;
        Some(axis)
    }

    pub fn uses(&self, column: usize) -> bool {
        let own = self.time.map(
            |(Time::Moment(own) | Time::Serial(own) | Time::OfDay(own) | Time::Number(own, _))| own,
        );
        [self.date, own].contains(&Some(column))
    }

    /// Whether it is of dates or a clock's times, and not of plain numbers.
    pub fn is_dated(&self) -> bool {
        self.date.is_some() || !matches!(self.time, Some(Time::Number(..)))
    }

    fn written<'a>(&self, cell: impl Fn(usize) -> &'a str, first: First) -> Option<f64> {
        let midnight =
            self.date.map_or(Some(0.0), |date| timestamp::parse_date(cell(date), Some(first)))?;
        let time = match self.time {
            None => 0.0,
            Some(Time::Moment(column)) => {
                // A spreadsheet writes midnight as the date alone.
                let date = || timestamp::parse_date(cell(column), Some(first));
                timestamp::parse_with(cell(column), Some(first)).or_else(date)?
            }
            Some(Time::Serial(column)) => serial_time(cell(column))?,
            Some(Time::OfDay(column)) => time_of_day(cell(column))?,
            Some(Time::Number(column, seconds)) => Number::parse(cell(column))?.value * seconds,
        };
        Some(midnight + time).filter(|start| start.abs() < 1e11)
    }

    /// The start of the next row, which is of the `series` of one queue or host.
    pub fn start<'a>(&mut self, cell: impl Fn(usize) -> &'a str, series: &str) -> Option<Start> {
        const MOST_SERIES: usize = 10_000;
        let readings = [First::Month, First::Day].map(|first| self.written(&cell, first));
        let mut start = readings[0].or(readings[1])?;
        let is_of_a_day = match self.time {
            Some(Time::OfDay(_)) => true,
            Some(Time::Number(_, seconds)) => seconds == 3600.0 && start <= DAY,
            _ => false,
        };
        if self.date.is_some() || !is_of_a_day {
            return Some(readings.map(|reading| reading.unwrap_or(f64::NAN)));
        }
        // Without a date, a time that goes against the order of the rows is of the next day.
        if let Some(latest) = self.latest.get(series) {
            let days = (latest - start) / DAY;
            start += DAY * if self.falls { days.floor() } else { days.ceil() };
        }
        if self.latest.len() < MOST_SERIES {
            self.latest.insert(series.to_owned(), start);
        }
        Some([start; 2])
    }
}

/// Which of the two readings of the dates is right: the one that reads more of them, or else the shorter,
/// as the other puts a month between two days.
pub fn right_reading(starts: impl Iterator<Item = Start> + Clone) -> usize {
    let merit = |reading: usize| {
        let read = || starts.clone().map(|start| start[reading]).filter(|start| !start.is_nan());
        let span = read().fold(f64::MIN, f64::max) - read().fold(f64::MAX, f64::min);
        (read().count(), -span)
    };
    usize::from(merit(1) > merit(0))
}
