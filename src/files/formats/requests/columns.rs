//! What the columns of a table, or the fields of a log, mean.

use super::{
    choice, names,
    stamps::{self, Stamp, StampKind},
    tools,
    verdict::FailureColumns,
};
use crate::files::{
    Decimal, Format, Options, TimeUnit, duration,
    formats::layout::Layout,
    number::Number,
    options::{Reading, Stop, excerpt},
    timestamp,
    unit::words,
};

/// How long a request took.
#[derive(Clone, Copy, PartialEq)]
pub enum Time {
    Cell(usize),
    Between {
        start: Stamp,
        end: Stamp,
    },
    /// Only the arrivals are wanted.
    Unread,
}

#[derive(Clone)]
pub struct Columns {
    pub format: Format,
    pub time: Time,
    /// Whether a tool or the user named the time's column.
    pub is_certain: bool,
    pub name: Option<String>,
    pub unit: Option<TimeUnit>,
    /// A request arrives at the first of these that its row has.
    pub arrival: Vec<Stamp>,
    pub verdict: Option<FailureColumns>,
    pub warnings: Vec<String>,
}

impl Columns {
    /// `kind` is what the file's syntax shows of its format. A chart's points are no arrivals.
    pub fn find(
        layout: &Layout,
        kind: Format,
        is_chart: bool,
        decimal: Decimal,
        options: &Options,
    ) -> Reading<Self> {
        let tool = tools::find(layout, kind);
        let format = tool.and_then(|(tool, _)| tool.format).unwrap_or(kind);
        // A plain number, or any time with colons, is a timestamp only where the user or the header says so.
        let offset = |column: usize| {
            let unit = layout.unit(column).or(options.file_unit).unwrap_or(TimeUnit::Seconds);
            if layout.mostly(column, |cell| timestamp::parse_time_of_day(cell).is_some()) {
                return Some(Stamp::new(layout, column, StampKind::TimeOfDay));
            }
            let is_number = layout.mostly(column, |cell| Number::parse(cell).is_some());
            is_number.then_some(Stamp::new(layout, column, StampKind::Offset(unit, decimal)))
        };
        let stamp = |column: usize| stamps::at(layout, column).or_else(|| offset(column));
        // In k6's tables, `column` names a metric.
        let wanted = options.column.as_deref().filter(|_| format != Format::K6Csv);
        let (time, note) = match (wanted, tool) {
            _ if options.arrivals => (Time::Unread, None),
            (Some(wanted), _) => (wanted_time(layout, wanted, stamp)?, None),
            (None, Some((tool, time))) => (Time::Cell(time), tool.note),
            (None, None) => choice::plausible(layout, format, options, stamp)?,
        };
        if let (Time::Cell(index), None, Format::JsonLines | Format::Pairs) = (time, wanted, format)
            && tool.is_none_or(|(tool, _)| !tool.has_signs())
        {
            choice::check_not_sparse(layout, index, options)?;
        }
        let mut warnings = Vec::from_iter(note.map(str::to_owned));

        let label = |index: usize| match layout.name(index) {
            "" => (index + 1).to_string(),
            name => excerpt(name),
        };
        let (name, unit) = match time {
            Time::Cell(index) => {
                let key = words(layout.name(index)).concat();
                let own =
                    tool.filter(|&(tool, time)| time == index || tool.alike.contains(&&key[..]));
                let name =
                    (layout.width > 1 || !layout.name(index).is_empty()).then(|| label(index));
                (name, layout.unit(index).or(own.and_then(|(tool, _)| tool.unit)))
            }
            Time::Between { start, end } => (
                Some(format!("{} - {}", label(end.column), label(start.column))),
                unit_between(layout, start),
            ),
            Time::Unread => (None, None),
        };

        let all: Vec<Stamp> = (0..layout.width)
            .filter(|&i| time != Time::Cell(i))
            .filter_map(|i| stamps::at(layout, i))
            .collect();
        let found = all
            .iter()
            .find(|it| stamps::is_start(layout, it.column))
            .or_else(|| all.iter().find(|it| !stamps::is_end(layout, it.column)))
            .or(all.first())
            .copied();
        let mut arrival = match (time, wanted) {
            (Time::Unread, Some(wanted)) => stamp(layout.required(wanted)?),
            _ if format == Format::Hey => layout.named(&["offset"]).map(|column| {
                Stamp::new(layout, column, StampKind::Offset(TimeUnit::Seconds, decimal))
            }),
            (Time::Unread, None) => {
                found.map_or_else(|| only_offset(layout, options, offset), |it| Ok(Some(it)))?
            }
            (Time::Between { start, .. }, _) => found.or(Some(start).filter(|_| unit.is_some())),
            (Time::Cell(_), _) => found,
        };
        if let Time::Cell(index) = time
            && (is_chart
                || format == Format::Table
                    && options.rows.is_none()
                    && names::is_aggregate(layout.name(index)))
        {
            arrival = None;
            warnings.push(
                "The rows look like a chart's points, each a percentile or an average of many requests. \
                 Their spread is not that of single requests, and they give no arrival rate. Export a \
                 histogram's buckets instead."
                    .to_owned(),
            );
        }
        if time == Time::Unread && is_chart {
            warnings.push("The times are evenly spaced, and each was taken as one request. If they are intervals, add a column of their counts.".to_owned());
        }
        // A call that did not queue arrives when its service starts.
        let is_fallback = |other: &&Stamp| {
            arrival.is_some_and(|first| first.is_optional() && first != **other)
                && stamps::is_start(layout, other.column)
        };
        let arrival = arrival.iter().chain(all.iter().filter(is_fallback)).copied().collect();
        let is_certain = wanted.is_some() || tool.is_some();
        let verdict = FailureColumns::find(layout, format, options);
        Ok(Self { format, time, is_certain, name, unit, arrival, verdict, warnings })
    }
}

/// The unit in which to give an end less its start.
fn unit_between(layout: &Layout, start: Stamp) -> Option<TimeUnit> {
    let is_fine = |cell| Number::parse(cell).is_some_and(|it| it.value > 1e11);
    match start.kind {
        StampKind::Offset(..) => layout.unit(start.column),
        _ if layout.mostly(start.column, is_fine) => Some(TimeUnit::Milliseconds),
        _ => Some(TimeUnit::Seconds),
    }
}

/// The arrival times of a file that has no timestamps but plain numbers.
fn only_offset(
    layout: &Layout,
    options: &Options,
    offset: impl Fn(usize) -> Option<Stamp>,
) -> Reading<Option<Stamp>> {
    let offsets: Vec<Stamp> = (0..layout.width).filter_map(offset).collect();
    if offsets.is_empty() || layout.width == 1 {
        return Ok(offsets.first().copied());
    }
    let choice = |stamp: &Stamp| layout.column_choice(stamp.column, options);
    Err(Stop::ask(
        "No column holds dates. Which has the arrival times?",
        offsets.iter().map(choice),
    ))
}

/// A column, or `END - START`.
fn wanted_time(
    layout: &Layout,
    wanted: &str,
    stamp: impl Fn(usize) -> Option<Stamp>,
) -> Reading<Time> {
    let stamp = |name: &str| stamp(layout.position(name.trim())?);
    let between = wanted.match_indices('-').find_map(|(at, _)| {
        Some(Time::Between { start: stamp(&wanted[at + 1..])?, end: stamp(&wanted[..at])? })
    });
    let index = match (layout.required(wanted), between) {
        (Err(_), Some(between)) => return Ok(between),
        (index, _) => index?,
    };
    let is_since_1970 = |cell| duration::parse(cell).is_some_and(|it| it.value > 8e11);
    if stamps::at(layout, index).is_some()
        && layout.mostly(index, is_since_1970)
        && layout.width > 1
    {
        return Err(Stop::refuse(format!(
            "the column {:?} holds timestamps, not durations",
            excerpt(wanted)
        )));
    }
    Ok(Time::Cell(index))
}
