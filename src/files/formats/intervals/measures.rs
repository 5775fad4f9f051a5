//! What a column of an interval table measures, and how its cells are read.

use crate::files::{
    Decimal, Options, TimeUnit, duration,
    formats::{layout::Layout, requests::names},
    number::{Mark, Number},
    options::{Reading, excerpt},
    unit::{names_a_duration, names_a_time, words},
};

/// What is counted. A singular, such as `call`, names a row's own number unless `count` or the like follows.
const ARRIVALS: &[&str] = &[
    "calls",
    "requests",
    "reqs",
    "contacts",
    "hits",
    "arrivals",
    "transactions",
    "queries",
    "visits",
    "views",
    "pageviews",
    "invocations",
    "events",
    "messages",
    "orders",
    "jobs",
    "tickets",
    "chats",
    "emails",
    "volume",
    "traffic",
    "forecast",
    "anrufe",
    "anfragen",
    "appels",
    "llamadas",
];
const COUNTS: &[&str] = &["count", "cnt", "n", "anzahl"];
const OFFERED: &[&str] =
    &["offered", "incoming", "inbound", "received", "presented", "nco", "eingehend"];
const SERVED: &[&str] =
    &["answered", "handled", "completed", "served", "successful", "accepted", "nch"];
/// Words that make a count one of something else, or of only a few of the requests.
const OTHERS: &[&str] = &[
    "id",
    "error",
    "errors",
    "failed",
    "failure",
    "failures",
    "4xx",
    "5xx",
    "abandon",
    "abandoned",
    "abandonment",
    "abn",
    "lost",
    "missed",
    "dropped",
    "timeouts",
    "retry",
    "retries",
    "byte",
    "bytes",
    "kb",
    "mb",
    "token",
    "tokens",
    "thread",
    "threads",
    "user",
    "users",
    "agent",
    "agents",
    "row",
    "rows",
    "cpu",
    "memory",
    "active",
    "concurrent",
    "waiting",
    "pct",
    "percent",
    "level",
    "success",
    "answer",
    "cache",
    "size",
    "outbound",
];

/// The kinds of count, the one that is nearest to the arrivals last.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Counted {
    Served,
    Requests,
    Offered,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Measure {
    Count(Counted),
    /// Requests in this many seconds, if that is said.
    Rate(Option<f64>),
    /// An average time.
    Average,
    /// A time that nothing calls an average.
    Time,
    /// A percentile or an extreme of the times, or a wait.
    OtherTime,
    /// The header names something else, such as errors or bytes.
    Other,
    Unknown,
}

/// The seconds in the period of a rate, from a name or a suffix such as `rps`, `req/min` or `calls per hour`.
fn period(text: &str) -> Option<f64> {
    let spelt = words(&text.replace('/', " per "));
    // In t/s, as physicists write it, the unit is that of a time.
    let is_of_a_time =
        spelt.first().is_some_and(|first| ["t", "time", "zeit"].contains(&&first[..]));
    let after_per = spelt.array_windows().find(|[per, _]| per == "per" && !is_of_a_time).and_then(
        |[_, unit]| {
            let unit = if unit == "m" { TimeUnit::Minutes } else { TimeUnit::parse(unit)? };
            Some(unit.convert(1.0, TimeUnit::Seconds)).filter(|&seconds| seconds >= 1.0)
        },
    );
    after_per.or_else(|| {
        spelt.iter().find_map(|word| match &word[..] {
            "rps" | "qps" | "tps" | "ops" | "reqps" => Some(1.0),
            "rpm" | "qpm" | "tpm" => Some(60.0),
            _ => None,
        })
    })
}

/// A cell such as `1,250` or `1.25 K req/s`, as a dashboard formats it.
struct Amount {
    number: Number,
    factor: f64,
    period: Option<f64>,
}

impl Amount {
    fn parse(cell: &str) -> Option<Self> {
        if let Some(number) = duration::parse(cell) {
            return Some(Self { number, factor: 1.0, period: None });
        }
        let (digits, suffix) = cell.split_at(cell.find(|c: char| c.is_alphabetic() || c == '/')?);
        let (factor, unit) = match suffix.split_once(' ').unwrap_or((suffix, "")) {
            ("k" | "K", unit) => (1e3, unit),
            ("M" | "Mil", unit) => (1e6, unit),
            _ => (1.0, suffix),
        };
        let period = if unit.is_empty() { None } else { Some(period(unit)?) };
        Some(Self { number: Number::parse(digits)?, factor, period })
    }
}

impl Measure {
    /// It is `None` unless the column holds numbers.
    pub fn of(layout: &Layout, column: usize) -> Option<Self> {
        let amounts: Vec<Amount> = layout.column(column).filter_map(Amount::parse).collect();
        if 2 * amounts.len() <= layout.column(column).count() {
            return None;
        }
        let name = layout.name(column);
        let spelt = words(name);
        let has = |among: &[&str]| layout.has_word(column, among);
        let period = period(name).or_else(|| amounts.iter().find_map(|amount| amount.period));
        let has_time_cells = amounts.iter().any(|amount| amount.number.unit.is_some());
        // Prometheus counts a histogram's requests as NAME_duration_seconds_count.
        let ends_in_count = spelt.last().is_some_and(|word| word == "count");
        let is_time = has_time_cells
            || names::is_average(name) && has(&["handle", "handling"])
            || !ends_in_count
                && (names_a_duration(&spelt)
                    || period.is_none() && (names_a_time(&spelt) || layout.unit(column).is_some()));

        Some(match () {
            () if is_time && names::is_extreme_or_percentile(name) => Self::OtherTime,
            () if is_time
                && (has(names::WAITS) || has(&["abandon", "abandoned", "wrap", "acw"])) =>
            {
                Self::OtherTime
            }
            () if is_time && (names::is_average(name) || has(&["aht"])) => Self::Average,
            () if is_time => Self::Time,
            () if has(&["asa"]) || names::is_extreme_or_percentile(name) && period.is_none() => {
                Self::OtherTime
            }
            () if has(OTHERS) || name.contains('%') => Self::Other,
            () if period.is_some() => Self::Rate(period),
            () if name.contains("rate(") => Self::Rate(Some(1.0)),
            () if has(&["throughput"]) || has(&["rate"]) && names_requests(&spelt) => {
                Self::Rate(None)
            }

            () if has(OFFERED) => Self::Count(Counted::Offered),
            () if has(SERVED) => Self::Count(Counted::Served),
            () if has(ARRIVALS) || has(COUNTS) && names_requests(&spelt) => {
                Self::Count(Counted::Requests)
            }
            () => Self::Unknown,
        })
    }
}

/// Whether a rate or a count is of requests, or of nothing that is named.
fn names_requests(name: &[String]) -> bool {
    let is_request = |word: &String| {
        word == "req"
            || ARRIVALS.iter().any(|it| it.trim_end_matches('s') == word.trim_end_matches('s'))
    };
    name.iter().filter(|word| *word != "total").count() == 1 || name.iter().any(is_request)
}

/// A column of numbers, and the decimal mark in it.
#[derive(Clone, Copy)]
pub struct Numbers {
    pub column: usize,
    /// Without one, any mark before three digits separates thousands.
    decimal: Option<Decimal>,
}

impl Numbers {
    /// `usual` is the mark that the separator suggests. Counts `are_whole` unless they show otherwise.
    pub fn new(
        layout: &Layout,
        column: usize,
        are_whole: bool,
        usual: Decimal,
        options: &Options,
    ) -> Reading<Self> {
        let with = |decimal| Ok(Self { column, decimal });
        let numbers = |column: usize| {
            layout.column(column).filter_map(|cell| Some((cell, Amount::parse(cell)?.number)))
        };
        let sure = |column: usize| {
            numbers(column).find_map(|(_, number)| match number.mark {
                Mark::Sure(decimal) => Some(decimal),
                _ => None,
            })
        };
        if let Some(decimal) = options.decimal.or_else(|| sure(column)) {
            return with(Some(decimal));
        }
        let unsure = numbers(column).find_map(|(cell, number)| match number.mark {
            Mark::Unsure(mark) => Some((cell, number, mark)),
            _ => None,
        });
        let Some((cell, number, mark)) = unsure else {
            return with(Some(usual).filter(|_| !are_whole));
        };
        // In 950, 1.020, 980 the point is hardly a decimal one.
        let has_hundreds = numbers(column)
            .any(|(_, it)| it.mark == Mark::Absent && it.value >= 10.0 * number.value);
        match (0..layout.width).find_map(sure) {
            _ if are_whole && (mark != usual || has_hundreds) => with(None),
            Some(elsewhere) => with(Some(elsewhere)),
            None if mark == usual && !are_whole && !has_hundreds => with(Some(usual)),
            None => {
                let place = format!("The column {:?}", excerpt(&layout.key(column)));
                Err(options.decimal_question(&place, cell, number))
            }
        }
    }

    /// The cell's value, and its unit if it is a time that has one.
    pub fn read(self, cell: &str) -> Option<(f64, Option<TimeUnit>)> {
        let Amount { number, factor, .. } = Amount::parse(cell)?;
        let value =
            self.decimal.map_or(number.read_as_count(), |decimal| number.read_with(decimal));
        Some((factor * value, number.unit))
    }
}
