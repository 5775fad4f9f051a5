//! Files with a row for each request, once a table or a log has cut the rows into cells.

mod choice;
mod columns;
mod exclusions;
mod jmeter;
pub mod names;
pub mod stamps;
mod timeline;
pub mod tools;
mod verdict;

use columns::{Columns, Time};
use exclusions::{Calls, Strangers};
use jmeter::{Roles, RowRole};
use stamps::{DAY, Stamp, StampKind};
use timeline::ArrivalClock;
pub use verdict::{has_statuses, status_column};

use super::layout::{Layout, commonest};
use crate::files::{
    Decimal, Format, Options, TimeUnit, duration,
    measured::Measured,
    number::{Mark, Number},
    options::{Reading, Stop, excerpt},
    selection::Selection,
    times::{TimedRequest, Times},
    timestamp::First,
    unit::{names_a_duration, words},
};
use crate::report::format::rounded;

/// The names of columns that tell one endpoint from another, the most telling first.
const ENDPOINTS: &[&str] = &[
    "label",
    "endpoint",
    "route",
    "handler",
    "operation",
    "path",
    "name",
    "uri",
    "requesturi",
    "csuristem",
    "requestpath",
    "url",
    "requesturl",
    "requrl",
    "service",
    "skill",
    "queue",
    "page",
];

pub struct Requests {
    columns: Columns,
    tallies: Tallies,
    /// JMeter's rows, and its transactions, which count only where there is nothing else.
    jmeter: Option<(Roles, Tallies)>,
    repeats: u32,
    selection: Selection,
    /// The column of each of the selection's keys.
    keys: Vec<usize>,
    strangers: Strangers,
    /// In a file of calls, a time of 0 is a call that nobody answered.
    calls: Option<Calls>,
    unanswered: u32,
    /// Whether a time such as 4:30 is in hours and minutes.
    has_hours_first: bool,
    /// What to ask, should the time's column turn out to be mostly something else.
    own_key: Option<String>,
}

struct Tallies {
    times: Times,
    timeline: Option<ArrivalClock>,
}

impl Requests {
    /// `usual` is the decimal mark that the syntax suggests.
    pub fn new(
        layout: &Layout,
        kind: Format,
        is_chart: bool,
        usual: Decimal,
        options: &Options,
    ) -> Reading<Self> {
        let numbers = |index: usize| layout.column(index).filter_map(Number::parse);
        let marks = (0..layout.width).flat_map(numbers).filter_map(|number| match number.mark {
            Mark::Sure(decimal) => Some(decimal),
            _ => None,
        });
        let shown = commonest(marks);
        let mut columns = Columns::find(
            layout,
            kind,
            is_chart,
            options.decimal.or(shown).unwrap_or(usual),
            options,
        )?;
        let column = if let Time::Cell(index) = columns.time { Some(index) } else { None };
        let cells = || column.into_iter().flat_map(|index| layout.column(index));
        let name = column.map_or("", |index| layout.name(index)).to_lowercase();
        let has_hours_first = name.contains("h:mm") && !name.contains("mm:ss");
        columns.warnings.extend(column.and_then(|index| layout.minutes_warning(index)));
        columns.warnings.extend(unused_columns(layout, &columns));

        let tallies = || {
            let mut times = Times::new(options, columns.unit);
            times.cell_unit = commonest(cells().filter_map(|cell| duration::parse(cell)?.unit));
            times.whole = matches!(columns.format, Format::Jmeter | Format::Vegeta | Format::Ab)
                && times.cell_unit.is_none();
            times.usual_decimal = usual;
            times.decimal_elsewhere = shown;
            times.may_be_arrivals = !columns.is_certain
                && columns.arrival.is_empty()
                && !names_a_duration(&words(&name));
            Tallies { times, timeline: ArrivalClock::new(&columns.arrival, layout) }
        };
        let is_jmeter = matches!(columns.format, Format::Jmeter | Format::JmeterXml);
        let is_text = |&index: &usize| layout.mostly(index, |cell| duration::parse(cell).is_none());
        let endpoint = ENDPOINTS.iter().find_map(|name| layout.named(&[name]).filter(is_text));
        let selection =
            Selection::new(options, endpoint.map(|index| layout.name(index)).as_slice());
        let key = |name: &str| match (layout.required(name), endpoint) {
            (Err(_), Some(endpoint)) if ENDPOINTS.contains(&&name.to_lowercase()[..]) => {
                Ok(endpoint)
            }
            (found, _) => found,
        };
        let is_plain = matches!(columns.format, Format::Table | Format::List);
        Ok(Self {
            tallies: tallies(),
            jmeter: is_jmeter.then(|| (Roles::new(layout), tallies())),
            repeats: 0,
            keys: selection.keys().map(key).collect::<Reading<_>>()?,
            selection,
            strangers: Strangers::new(layout, options),
            calls: Calls::find(layout, &columns),
            unanswered: 0,
            has_hours_first,
            own_key: column
                .filter(|_| is_plain && !columns.is_certain)
                .map(|index| layout.key(index)),
            columns,
        })
    }

    pub fn format(&self) -> Format {
        self.columns.format
    }

    /// The column of the times, if one holds them.
    pub fn column(&self) -> Option<usize> {
        match self.columns.time {
            Time::Cell(index) => Some(index),
            _ => None,
        }
    }

    /// Says that the times are of this metric.
    pub fn name_metric(&mut self, name: &str, unit: Option<TimeUnit>) {
        (self.columns.name, self.tallies.times.stated_unit) = (Some(excerpt(name)), unit);
    }

    /// Programs write no separator of thousands, so 1.234 needs no question.
    pub fn take_points_as_decimal(&mut self) {
        self.tallies.times.points_are_decimal = true;
    }

    pub fn warn(&mut self, warnings: Vec<String>) {
        self.columns.warnings.extend(warnings);
    }

    pub fn skip(&mut self, line: u32) {
        self.tallies.times.skipped.add(line);
    }

    pub fn row<'a>(&mut self, line: u32, cell: impl Fn(usize) -> &'a str) -> Reading<()> {
        let role = self.jmeter.as_mut().map_or(RowRole::Request, |(roles, _)| roles.of(&cell));
        if role == RowRole::Part {
            self.repeats += 1;
            return Ok(());
        }
        if self.strangers.excludes(&cell)
            || !self.selection.keeps(1.0, |key, _| cell(self.keys[key]))
        {
            return Ok(());
        }
        let (text, time) = self.time(&cell);
        let Tallies { times, timeline } = match &mut self.jmeter {
            Some((_, transactions)) if role == RowRole::Transaction => {
                self.repeats += 1;
                transactions
            }
            _ => &mut self.tallies,
        };
        // A request without a time has still arrived.
        let has_arrived =
            timeline.as_mut().is_some_and(|timeline| timeline.add(&cell, &times.options));
        if !has_arrived && times.options.has_window() {
            return Ok(());
        }
        let is_unanswered = self.calls.is_some_and(|calls| {
            let is_blank = time.map_or(text.is_empty() && has_arrived, |time| time.value == 0.0);
            is_blank || calls.says_unanswered(&cell)
        });
        let failed = self.columns.verdict.and_then(|verdict| verdict.failed(&cell));
        match time {
            None if self.columns.time == Time::Unread && has_arrived => {}
            _ if is_unanswered => self.unanswered += 1,
            None => {
                times.skipped.add(line);
                times.untimed_failures += u32::from(failed == Some(true));
            }
            Some(time) => times.tally(TimedRequest { line, text, time, failed, at: None })?,
        }
        Ok(())
    }

    /// A row's time, and the cell that it is from.
    fn time<'a>(&self, cell: impl Fn(usize) -> &'a str) -> (&'a str, Option<Number>) {
        match self.columns.time {
            Time::Cell(index) => {
                let text = cell(index);
                // Logs write -1 for a request that never got so far.
                let is_absent =
                    text == "-1" && !matches!(self.columns.format, Format::Table | Format::List);
                let mut time = duration::parse(text).filter(|_| !is_absent);
                if self.has_hours_first
                    && let Some(time) = &mut time
                    && duration::clock(text).is_some_and(|it| it.parts == 2)
                {
                    time.value *= 60.0;
                }
                (text, time)
            }
            Time::Between { start, end } => {
                // A double holds a count from 1970 to a little better than a microsecond.
                let in_unit = |seconds: f64| match start.kind {
                    StampKind::Offset(unit, _) => {
                        rounded(TimeUnit::Seconds.convert(seconds, unit), 9)
                    }
                    _ => {
                        let unit = self.columns.unit.unwrap_or(TimeUnit::Seconds);
                        TimeUnit::Microseconds.convert((1e6 * seconds).round(), unit)
                    }
                };
                let time = seconds_between(start, end, &cell).map(in_unit).map(Number::plain);
                (cell(end.column), time)
            }
            Time::Unread => ("", None),
        }
    }

    pub fn finish(self) -> Reading<Measured> {
        let Columns { format, name, mut warnings, .. } = self.columns;
        let groups = self.selection.finish()?;
        let Tallies { mut times, timeline } = match self.jmeter {
            Some((_, sums)) if self.tallies.times.is_empty() && !sums.times.is_empty() => sums,
            _ => {
                if self.repeats > 0 {
                    warnings.push(format!(
                        "Rows that are a transaction's sum or a part of another request were left out: {} of them.",
                        self.repeats
                    ));
                }
                self.tallies
            }
        };
        if let Some(key) =
            self.own_key.filter(|_| (1..times.skipped.count).contains(&times.count()))
        {
            let read = times.count();
            let all = times.count() + times.skipped.count;
            return Err(Stop::ask(
                format!(
                    "Only {read} of {all} rows have a number there, so it may be no time at all. Is it to be read?"
                ),
                [times.options.column_choice(format!("Read column {}", excerpt(&key)), &key)],
            ));
        }
        if self.unanswered > 0 {
            warnings.push(format!(
                "Unanswered calls, and those with an empty or zero duration, count as arrivals, but not among the times: {} of them.",
                self.unanswered
            ));
        }
        warnings.extend(self.strangers.warnings());
        let was_dated = timeline.is_some();
        times.clock = timeline.and_then(|timeline| timeline.finish(&mut warnings));
        if times.options.arrivals
            && was_dated
            && times.clock.is_none()
            && let Some(cause) = warnings.last()
        {
            return Err(Stop::refuse(cause.clone()));
        }
        times.warnings = warnings;
        let mut measured = times.finish(format, name)?;
        if format == Format::Hey {
            measured.failed.take_if(|failed| *failed == 0.0);
            measured.warnings.push(
                "hey leaves out the requests that timed out or got no answer, so their number is unknown.".to_owned(),
            );
        }
        Ok(Measured { groups: Some(groups), ..measured })
    }
}

/// Of two readings of the dates, the shorter is right: the other puts a month between two days.
fn seconds_between<'a>(start: Stamp, end: Stamp, cell: impl Fn(usize) -> &'a str) -> Option<f64> {
    let shares_date =
        start.kind == end.kind && matches!(end.kind, StampKind::OnDate(_) | StampKind::TimeOfDay);
    let with = |first: First| {
        let seconds = end.read(&cell, first)? - start.read(&cell, first)?;
        // An end before its start on one date is past midnight.
        let seconds = if shares_date { seconds.rem_euclid(DAY) } else { seconds };
        (seconds >= 0.0).then_some(seconds)
    };
    [First::Month, First::Day].into_iter().filter_map(with).reduce(f64::min)
}

/// Warnings about columns that would change the result, had they been used.
fn unused_columns(layout: &Layout, columns: &Columns) -> Vec<String> {
    let other = |names: &[&str]| {
        let index = layout.named(names).filter(|&index| Time::Cell(index) != columns.time)?;
        Some((index, excerpt(layout.name(index))))
    };
    let weights = other(&[
        "count",
        "requests",
        "requestcount",
        "calls",
        "frequency",
        "weight",
        "percentile",
        "quantile",
        "le",
    ])
    .map(|(_, name)| {
        format!("Each row was taken as one request: the column {name:?} was not used.")
    });
    let is_unread = |(index, _): &(usize, String)| {
        columns.arrival.is_empty() && stamps::at(layout, *index).is_none()
    };
    let dates = other(&["timestamp", "datetime"]).filter(is_unread).map(|(_, name)| {
        format!(
            "There is no arrival rate, because the column {name:?} holds neither times since 1970 nor \
             dates such as 2024-03-01 10:00:00."
        )
    });
    let lacks_days =
        columns.arrival.first().is_some_and(|stamp| stamp.kind == StampKind::TimeOfDay);
    let days = other(&["date", "day", "datum"]).filter(|_| lacks_days).map(|(_, name)| {
        format!("The column {name:?} holds no dates such as 2024-03-01, so the arrival rate is right only if all rows are of one day.")
    });
    weights.into_iter().chain(dates).chain(days).collect()
}
