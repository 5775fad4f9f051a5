//! Tables with a row for each interval: its time, and a count, a rate or an average time.

mod axis;
mod measures;
mod survey;

use axis::{Start, TimeAxis, right_reading};
use measures::{Counted, Measure, Numbers};
pub use survey::Survey;

use super::layout::{Layout, commonest};
use crate::files::{
    Decimal, Format, Options, Skipped, TimeUnit, duration,
    intervals::{
        Average, Interval, Intervals, MOST_INTERVALS, even_step, length_in_words,
        too_many_intervals,
    },
    measured::Measured,
    options::{Reading, Stop, excerpt},
    selection::Selection,
    stated::Stated,
    times::check_time,
};

/// The column that gives the arrivals.
struct Traffic {
    numbers: Numbers,
    measure: Measure,
    name: String,
    /// Whether its name allows it to be a running total, as a Prometheus counter is.
    may_accumulate: bool,
}

/// The column that gives the times.
struct Averages {
    numbers: Numbers,
    name: String,
    unit: Option<TimeUnit>,
    /// Whether it holds the sum of the times, and not their mean.
    are_sums: bool,
    served: Option<Numbers>,
}

struct Row {
    start: Start,
    /// A count or a rate.
    traffic: Option<f64>,
    average: Option<Average>,
}

pub struct IntervalRows {
    options: Options,
    axis: Option<TimeAxis>,
    /// The step of the first rows. Those that are picked may be too few to show it.
    step: Option<f64>,
    traffic: Option<Traffic>,
    averages: Option<Averages>,
    series: Option<usize>,
    selection: Selection,
    /// The column of each of the selection's keys.
    keys: Vec<usize>,
    rows: Vec<Row>,
    pub skipped: Skipped,
    pub warnings: Vec<String>,
}

impl IntervalRows {
    /// `usual` is the decimal mark that the syntax suggests.
    pub fn new(
        layout: &Layout,
        choice: survey::IntervalColumns,
        usual: Decimal,
        options: &Options,
    ) -> Reading<Self> {
        let numbers = |column: usize, are_whole: bool| {
            Numbers::new(layout, column, are_whole, usual, options)
        };
        let traffic = |(column, measure): (usize, Measure)| -> Reading<Traffic> {
            Ok(Traffic {
                numbers: numbers(column, matches!(measure, Measure::Count(_)))?,
                measure,
                name: excerpt(&layout.key(column)),
                may_accumulate: layout.has_word(column, &["total", "cumulative", "counter"]),
            })
        };
        let mut warnings = Vec::new();
        let averages = |column: usize| -> Reading<Averages> {
            warnings.extend(layout.minutes_warning(column));
            let in_cells =
                commonest(layout.column(column).filter_map(|cell| duration::parse(cell)?.unit));
            Ok(Averages {
                numbers: numbers(column, false)?,
                name: excerpt(&layout.key(column)),
                unit: layout.unit(column).or(in_cells),
                are_sums: layout.has_word(column, &["total", "sum"])
                    && Measure::of(layout, column) != Some(Measure::Average),
                served: choice.served.map(|column| numbers(column, true)).transpose()?,
            })
        };
        let offered = choice.series.map(|column| layout.key(column));
        let selection = Selection::new(options, offered.as_deref().as_slice());
        Ok(Self {
            options: options.clone(),
            traffic: choice.traffic.map(traffic).transpose()?,
            averages: choice.average.map(averages).transpose()?,
            axis: choice.axis,
            step: choice.step,
            series: choice.series,
            keys: selection.keys().map(|key| layout.required(key)).collect::<Reading<_>>()?,
            selection,
            rows: Vec::new(),
            skipped: Skipped::default(),
            warnings,
        })
    }

    pub fn row<'a>(&mut self, line: u32, cell: impl Fn(usize) -> &'a str) -> Reading<()> {
        let series = self.series.map_or("", &cell);
        if ["total", "all"].iter().any(|sum| series.eq_ignore_ascii_case(sum)) {
            return Ok(());
        }
        let read = |numbers: Numbers| {
            let text = cell(numbers.column);
            match numbers.read(text) {
                Some((value, _)) if !(0.0..=1e15).contains(&value) => Err(Stop::refuse(format!(
                    "line {line} has {}, but a count, a rate or a time must be from 0 to 1e15",
                    excerpt(text)
                ))),
                value => Ok(value),
            }
        };
        let amount = |numbers: Option<Numbers>| -> Reading<Option<f64>> {
            Ok(numbers.map(read).transpose()?.flatten().map(|(value, _)| value))
        };
        let traffic = amount(self.traffic.as_ref().map(|traffic| traffic.numbers))?;
        let mut average = None;
        if let Some(averages) = &self.averages
            && let Some((time, unit)) = read(averages.numbers)?
        {
            let time = unit.zip(averages.unit).map_or(time, |(from, to)| from.convert(time, to));
            check_time(time, line, cell(averages.numbers.column))?;
            let weight =
                amount(averages.served)?.or(traffic).or(self.traffic.is_none().then_some(1.0));
            // An interval in which nothing was served has an average of 0.
            average = weight.filter(|&weight| weight > 0.0 && time > 0.0).map(|weight| Average {
                time: if averages.are_sums { time / weight } else { time },
                weight,
            });
        }
        let start = self.axis.as_mut().map_or(Some([0.0; 2]), |axis| axis.start(&cell, series));
        let Some(start) = start.filter(|_| traffic.is_some() || average.is_some()) else {
            self.skipped.add(line);
            return Ok(());
        };
        if self.rows.len() == MOST_INTERVALS {
            return Err(too_many_intervals());
        }
        if self.selection.keeps(traffic.unwrap_or(1.0), |key, _| cell(self.keys[key])) {
            self.rows.push(Row { start, traffic, average });
        }
        Ok(())
    }

    /// The rows in the window of the options, with rates and running totals turned into counts.
    fn intervals(&mut self) -> Reading<Intervals> {
        let reading = right_reading(self.rows.iter().map(|row| row.start));
        let interval = |row: Row| Interval {
            start: row.start[reading],
            count: row.traffic,
            average: row.average,
        };
        let mut list: Vec<Interval> =
            std::mem::take(&mut self.rows).into_iter().map(interval).collect();
        list.retain(|interval| !interval.start.is_nan());
        let step = match self.step.or_else(|| even_step(list.iter().map(|interval| interval.start)))
        {
            Some(step) => step,
            None if self.axis.is_none() || self.traffic.is_none() => 1.0,
            None => {
                return Err(Stop::refuse(
                    "the rows are not evenly spaced in time, so the length of an interval is not known",
                ));
            }
        };
        // An export may join a fine part to a coarse one.
        let usual = even_step(list.iter().map(|interval| interval.start))
            .filter(|_| self.options.only.is_empty());
        if let Some(usual) =
            usual.filter(|usual| (usual / step).max(step / usual) > 1.5 && self.traffic.is_some())
        {
            return Err(Stop::refuse(format!(
                "the first rows are {} apart, and most others {}: keep the rows of one step",
                length_in_words(step),
                length_in_words(usual)
            )));
        }
        let mut joined = Vec::new();
        let mut intervals = Intervals::new(step, list, &mut joined)?;
        if let (Some(traffic), Some(_)) = (&self.traffic, &self.axis) {
            self.warnings.push(traffic.to_counts(&mut intervals));
            self.warnings.extend(joined);
            if matches!(traffic.measure, Measure::Count(_)) && intervals.fill_empty() {
                self.warnings.push(
                    "No row counts 0, so the intervals without a row were taken as empty."
                        .to_owned(),
                );
            }
        }
        intervals.list.retain(|interval| self.options.admits(interval.start));
        self.options.check_window(self.axis.is_some() && !intervals.list.is_empty())?;
        Ok(intervals)
    }

    pub fn finish(mut self) -> Reading<Measured> {
        let groups = Some(std::mem::take(&mut self.selection).finish()?);
        let intervals = self.intervals()?;
        let mut measured = match self.averages {
            None => Measured::new(Format::Intervals, Vec::new()),
            Some(Averages { name, unit, .. }) => {
                let averages = intervals.list.iter().filter_map(|interval| interval.average);
                let overall = averages.reduce(Average::joined).ok_or_else(|| {
                    Stop::refuse(format!("no interval has both requests and a time under {name:?}"))
                })?;
                self.warnings.push(match &self.traffic {
                    Some(_) => format!("The mean is that of the averages under {name:?}, each weighted by its requests."),
                    None => format!("The mean is that of the averages under {name:?}. No column counts the requests, so a quiet row weighs as much as a busy one."),
                });
                let count = self.traffic.is_some().then(|| overall.weight.round().max(1.0));
                let stated = Stated { mean: Some(overall.time), count, ..Stated::default() };
                Measured { column: Some(name), ..stated.measured(Format::Intervals, unit)? }
            }
        };
        measured.warnings.splice(..0, self.warnings);
        let intervals = Some(intervals).filter(|_| self.axis.is_some());
        Ok(Measured { intervals, groups, skipped: self.skipped, ..measured })
    }
}

impl Traffic {
    /// Turns what the column holds into the count of each interval, and says how it was read.
    fn to_counts(&self, intervals: &mut Intervals) -> String {
        const FEWEST_TO_ACCUMULATE: usize = 5;
        let Intervals { step, list } = intervals;
        let counts = || list.iter().filter_map(|interval| interval.count);
        let accumulates = counts().count() >= FEWEST_TO_ACCUMULATE
            && counts().is_sorted()
            && counts().next() != counts().next_back();
        let meaning = match self.measure {
            Measure::Rate(period) => {
                let scale = *step / period.unwrap_or(1.0);
                for interval in list {
                    interval.count = interval.count.map(|rate| rate * scale);
                    interval.average =
                        interval.average.map(|it| Average { weight: it.weight * scale, ..it });
                }
                match period {
                    Some(period) => format!("its rate, in requests every {}", length_in_words(period)),
                    None => "its rate, in requests a second. If it is per minute or hour, say so in the header".to_owned(),
                }
            }
            _ if self.may_accumulate && accumulates => {
                for index in 0..list.len() {
                    let next = list
                        .get(index + 1)
                        .filter(|next| next.start - list[index].start < 1.5 * *step);
                    list[index].count =
                        next.and_then(|next| Some(next.count? - list[index].count?));
                }
                "a running total, whose growth counts the requests".to_owned()
            }
            Measure::Count(Counted::Served) => {
                "its requests. Those that were not served are then missing".to_owned()
            }
            _ => "the number of its requests".to_owned(),
        };
        format!(
            "Each row was read as an interval of {}, and the column {:?} as {meaning}.",
            length_in_words(*step),
            self.name
        )
    }
}
