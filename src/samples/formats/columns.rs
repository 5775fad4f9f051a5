//! Which tool wrote a table, and what its columns mean.

use super::layout::Layout;
use crate::samples::{
    Format, Options, TimeUnit,
    number::Number,
    options::{Reading, Stop, excerpt},
    times::status_failed,
    timestamp,
    unit::{names_a_time, words},
};

pub struct Columns {
    pub format: Format,
    pub time: usize,
    pub name: Option<String>,
    pub unit: Option<TimeUnit>,
    pub timestamp: Option<usize>,
    pub verdict: Option<Verdict>,
    /// In k6's tables, the column that says which metric a row is of.
    pub metric: Option<usize>,
}

/// The column that tells whether a request failed.
#[derive(Clone, Copy)]
pub enum Verdict {
    Success(usize),
    Failure(usize),
    Status(usize),
}

impl Verdict {
    pub fn failed<'a>(self, cell: impl Fn(usize) -> &'a str) -> Option<bool> {
        let truth = |cell: &str| {
            let among = |words: [&str; 6]| words.iter().any(|word| cell.eq_ignore_ascii_case(word));
            if among(["true", "1", "yes", "wahr", "vrai", "verdadero"]) {
                return Some(true);
            }
            among(["false", "0", "no", "falsch", "faux", "falso"]).then_some(false)
        };
        match self {
            Self::Success(index) => truth(cell(index)).map(|success| !success),
            Self::Failure(index) => truth(cell(index)),
            Self::Status(index) => status_failed(cell(index)),
        }
    }
}

impl Columns {
    pub fn find(layout: &Layout, options: &Options) -> Reading<Self> {
        let (format, usual) = tool(layout);
        let metric = layout.named(&["metricname"]).filter(|_| format == Format::K6Csv);
        let time = match (&options.column, usual) {
            (_, Some(usual)) if metric.is_some() => usual,
            (Some(wanted), _) => wanted_column(layout, wanted)?,
            (None, Some(usual)) => usual,
            (None, None) => plausible_column(layout, options)?,
        };
        let key = words(layout.name(time)).concat();
        let unit = layout.unit(time).or(match (format, &key[..]) {
            (Format::Jmeter, "elapsed" | "latency" | "connect" | "idletime") => {
                Some(TimeUnit::Milliseconds)
            }
            (Format::Hey, _) if key != "statuscode" => Some(TimeUnit::Seconds),
            (Format::Vegeta, _) if Some(time) == usual => Some(TimeUnit::Nanoseconds),
            _ => None,
        });
        let name = match layout.name(time) {
            "" if format == Format::Vegeta && Some(time) == usual => Some("latency".to_owned()),
            "" => (layout.width > 1).then(|| (time + 1).to_string()),
            name => Some(excerpt(name)),
        };
        let timestamp = match format {
            Format::Hey => layout.named(&["offset"]),
            _ => (0..layout.width).find(|&index| index != time && holds_timestamps(layout, index)),
        };
        let verdict =
            if format == Format::Vegeta { Some(Verdict::Status(1)) } else { verdict(layout) };
        Ok(Self { format, time, name, unit, timestamp, verdict, metric })
    }
}

/// The format, and the column in which it keeps its times.
fn tool(layout: &Layout) -> (Format, Option<usize>) {
    let has = |names: &[&str]| layout.named(names).is_some();
    let beside = |time: &str, others: &[&str]| layout.named(&[time]).filter(|_| has(others));
    // Without its header, a tool's table is known by its first cells.
    let opens = |width: usize, stamps: std::ops::Range<f64>, status: usize| {
        let is_stamp = |cell| Number::parse(cell).is_some_and(|it| stamps.contains(&it.value));
        layout.names.is_empty()
            && layout.width >= width
            && mostly(layout, 0, is_stamp)
            && mostly(layout, status, |cell| cell == "0" || is_status(cell))
    };
    let jmeter = beside("elapsed", &["threadname", "responsecode", "allthreads"])
        .or(beside("elapsed", &["label", "success", "latency"]).filter(|_| has(&["timestamp"])))
        .or(beside("elapsed", &["timestamp"]).filter(|_| layout.names.contains(&"timeStamp")));
    let tools = [
        (Format::Jmeter, jmeter.or(opens(12, 8e11..4e12, 3).then_some(1))),
        (Format::K6Csv, beside("metricvalue", &["metricname"])),
        (Format::Hey, beside("responsetime", &["dnsdialup", "responsedelay"])),
        (Format::Hey, beside("responsetime", &["offset"]).filter(|_| has(&["statuscode"]))),
        (Format::Vegeta, opens(3, 8e17..4e18, 1).then_some(2)),
    ];
    let plain = if layout.width == 1 { (Format::List, Some(0)) } else { (Format::Table, None) };
    tools.into_iter().find(|(_, time)| time.is_some()).unwrap_or(plain)
}

fn mostly<'a>(layout: &Layout<'a>, index: usize, test: impl Fn(&'a str) -> bool) -> bool {
    2 * layout.column(index).filter(|cell| test(cell)).count() > layout.column(index).count()
}

fn is_status(cell: &str) -> bool {
    let code = Number::parse(cell).filter(|it| it.unit.is_none() && it.value.fract() == 0.0);
    code.is_some_and(
        |code| matches!(code.value as u32, 200..=206 | 301..=308 | 400..=429 | 500..=504),
    )
}

fn holds_timestamps(layout: &Layout, index: usize) -> bool {
    let stamps = || layout.column(index).filter_map(timestamp::parse);
    let span = stamps().fold(0.0, f64::max) - stamps().fold(f64::INFINITY, f64::min);
    let name = words(layout.name(index));
    let is_counted = name.iter().any(|word| ["id", "bytes", "size"].contains(&&word[..]));
    // Two seconds in nanoseconds look like a date too, but such dates lie years apart.
    mostly(layout, index, |cell| timestamp::parse(cell).is_some()) && span < 3e7 && !is_counted
}

fn verdict(layout: &Layout) -> Option<Verdict> {
    let success = layout.named(&["success", "expectedresponse", "ok", "succeeded"]);
    let failure = layout.named(&["failed", "failure", "iserror", "error"]);
    let status = layout.named(&["statuscode", "responsecode", "httpstatus", "httpcode", "status"]);
    // Among exit codes, 0 is a success.
    let is_http = |&index: &usize| {
        layout.column(index).any(|cell| is_status(cell) || Number::parse(cell).is_none())
    };
    let tells = |verdict: &Verdict| {
        let of_row =
            |row: &Vec<&str>| verdict.failed(|i| row.get(i).copied().unwrap_or("")).is_some();
        layout.rows.iter().any(of_row)
    };
    let status = status.filter(is_http).map(Verdict::Status);
    [success.map(Verdict::Success), status, failure.map(Verdict::Failure)]
        .into_iter()
        .flatten()
        .find(tells)
}

fn wanted_column(layout: &Layout, wanted: &str) -> Reading<usize> {
    let position = wanted.trim().parse::<usize>().ok().filter(|n| (1..=layout.width).contains(n));
    let key = Some(words(wanted).concat()).filter(|key| !key.is_empty());
    let exact = layout.names.iter().position(|name| *name == wanted);
    exact.or(position.map(|n| n - 1)).or_else(|| layout.named(&[&key?])).ok_or_else(|| {
        let known = match layout.names.len() {
            0 => format!("it has no header, and its columns are numbered 1 to {}", layout.width),
            _ => {
                let names: Vec<String> =
                    layout.names.iter().take(40).map(|it| excerpt(it)).collect();
                format!("its columns are {}", names.join(", "))
            }
        };
        Stop::refuse(format!("the file has no column {:?}: {known}", excerpt(wanted)))
    })
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Chance {
    Unlikely,
    Possible,
    Likely,
}

/// How likely a column is to hold the times, if it holds numbers.
fn chance(layout: &Layout, index: usize) -> Option<Chance> {
    const OTHER_THINGS: [&str; 22] = [
        "id",
        "index",
        "no",
        "nr",
        "row",
        "seq",
        "status",
        "code",
        "bytes",
        "size",
        "count",
        "threads",
        "users",
        "vus",
        "port",
        "timestamp",
        "date",
        "epoch",
        "success",
        "ok",
        "percentile",
        "quantile",
    ];
    let numbers: Vec<Number> = layout.column(index).filter_map(Number::parse).collect();
    let name = words(layout.name(index));
    let is_named = names_a_time(&name) || layout.unit(index).is_some();
    if numbers.is_empty() || !is_named && 2 * numbers.len() < layout.column(index).count() {
        return None;
    }
    let has = |words: &[&str]| name.iter().any(|word| words.contains(&&word[..]));
    let steps = || numbers.array_windows().map(|[a, b]| b.value - a.value);
    let counts_rows = numbers.len() > 2 && steps().all(|step| step == 1.0);
    let is_clock = has(&["time", "start", "end", "offset", "t", "ts"])
        && !has(&["response", "service"])
        && steps().all(|step| step >= 0.0);
    let is_date =
        holds_timestamps(layout, index) && layout.unit(index) != Some(TimeUnit::Nanoseconds);
    Some(match () {
        () if is_date || has(&["timestamp", "stamp"]) => Chance::Unlikely,
        () if is_named && is_clock => Chance::Possible,
        () if is_named || numbers.iter().any(|number| number.unit.is_some()) => Chance::Likely,
        () if counts_rows || has(&OTHER_THINGS) => Chance::Unlikely,
        () if name.is_empty() && layout.column(index).all(is_status) => Chance::Unlikely,
        () => Chance::Possible,
    })
}

fn plausible_column(layout: &Layout, options: &Options) -> Reading<usize> {
    let mut candidates: Vec<(usize, Chance)> =
        (0..layout.width).filter_map(|index| Some((index, chance(layout, index)?))).collect();
    candidates.sort_by_key(|&(_, chance)| std::cmp::Reverse(chance));
    let is_alone = (0..layout.width).filter(|&i| layout.column(i).next().is_some()).count() == 1;
    let text = match candidates[..] {
        [] => return Err(Stop::refuse("the table has no column of numbers")),
        [(only, chance)] if chance > Chance::Unlikely || is_alone => return Ok(only),
        [(best, first), (_, second), ..] if first > second => return Ok(best),
        [(_, Chance::Unlikely), ..] => "No column looks like it holds times. Which is it?",
        _ => "Several columns could hold the times. Which is it?",
    };
    let choice = |&(index, _): &(usize, Chance)| {
        let (name, position) = (layout.name(index), (index + 1).to_string());
        let example = excerpt(layout.column(index).next().unwrap_or_default());
        let is_unique = !name.is_empty() && wanted_column(layout, name).ok() == Some(index);
        if is_unique {
            options.column_choice(format!("{} ({example}, …)", excerpt(name)), name)
        } else {
            options.column_choice(format!("Column {position} ({example}, …)"), &position)
        }
    };
    let every = (layout.names.is_empty() && candidates.len() == layout.width)
        .then(|| options.column_choice("Every column", super::list::EVERY_COLUMN));
    Err(Stop::ask(text, candidates.iter().map(choice).chain(every)))
}
