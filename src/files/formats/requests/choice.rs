//! Which column holds the times, where no tool is known. In doubt the user is asked.

use super::{
    columns::Time,
    stamps::{self, Kind, Stamp},
    verdict::is_status,
};
use crate::files::{
    Format, Options, TimeUnit, duration,
    formats::{figures::Figure, layout::Layout, list::EVERY_COLUMN},
    number::Number,
    options::{Reading, Stop, excerpt},
    unit::{names_a_duration, names_a_time, words},
};

const OTHER_THINGS: &[&str] = &[
    "id",
    "index",
    "no",
    "nr",
    "num",
    "number",
    "row",
    "seq",
    "status",
    "code",
    "bytes",
    "size",
    "count",
    "threads",
    "thread",
    "users",
    "user",
    "vus",
    "port",
    "pid",
    "date",
    "year",
    "epoch",
    "success",
    "ok",
    "percentile",
    "quantile",
    "level",
    "ttl",
    "amount",
    "price",
    "age",
    "phone",
    "rate",
    "rps",
    "qps",
    "calls",
    "requests",
    "errors",
    "cpu",
    "memory",
    "version",
    "tokens",
];

/// A wait is a time, but not the time that the work takes.
const WAITS: &[&str] =
    &["wait", "waiting", "waited", "queue", "queued", "answer", "asa", "hold", "ring", "wartezeit"];

const NO_DURATION: &str = "add $request_time to nginx's log_format, or %D to Apache's LogFormat";

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Chance {
    Unlikely,
    Possible,
    Likely,
}

fn has_word(layout: &Layout, index: usize, among: &[&str]) -> bool {
    words(layout.name(index)).iter().any(|word| among.contains(&&word[..]))
}

/// Whether a column's name is such as `p95 latency` or `Average talk time`.
pub fn is_aggregate(layout: &Layout, index: usize) -> bool {
    let name = layout.name(index);
    let is_figure =
        |word: &str| matches!(Figure::named(word), Some(Figure::Percent(_) | Figure::Mean));
    name.contains("histogram_quantile") || name.split([' ', '_', '-', ':']).any(is_figure)
}

fn is_address(cell: &str) -> bool {
    cell.parse::<std::net::Ipv4Addr>().is_ok()
}

/// How likely a column is to hold the times, if it can at all. It `is_bound` if it is the start or the
/// end of requests that have both.
fn chance(layout: &Layout, index: usize, is_bound: bool) -> Option<Chance> {
    let cells = || layout.column(index).filter(|cell| !is_address(cell));
    let numbers: Vec<Number> = cells().filter_map(duration::parse).collect();
    let name = words(layout.name(index));
    let is_named = names_a_time(&name) || layout.unit(index).is_some();
    let is_stamp =
        stamps::at(layout, index).is_some() && layout.unit(index) != Some(TimeUnit::Nanoseconds);
    if numbers.is_empty()
        || is_stamp
        || !is_named && 2 * numbers.len() < layout.column(index).count()
    {
        return None;
    }
    let has = |words: &[&str]| has_word(layout, index, words);
    let steps = || numbers.array_windows().map(|[a, b]| b.value - a.value);
    let counts_rows = numbers.len() > 2 && steps().all(|step| step == 1.0);
    let is_clock = has(&["time", "start", "end", "offset", "t", "ts"])
        && !names_a_duration(&name)
        && (name.len() == 1 || layout.unit(index).is_some() || numbers.len() > 4)
        && steps().all(|step| step >= 0.0);
    let has_units = cells().filter_map(Number::parse).any(|number| number.unit.is_some());
    Some(match () {
        () if has(&["timestamp", "stamp"]) => Chance::Unlikely,
        () if is_bound => Chance::Unlikely,
        () if is_named && is_clock => Chance::Possible,
        () if is_named || has_units => Chance::Likely,
        () if numbers[0].unit.is_some() => {
            if name.is_empty() {
                Chance::Possible
            } else {
                Chance::Likely
            }
        }
        () if counts_rows || has(OTHER_THINGS) => Chance::Unlikely,
        () if name.is_empty() && layout.column(index).all(is_status) => Chance::Unlikely,
        () => Chance::Possible,
    })
}

/// Why the best column may yet be something else than the times.
fn doubt(layout: &Layout, index: usize, chance: Chance, format: Format) -> Option<&'static str> {
    let mut cells = layout.column(index);
    let first = cells.next();
    let is_constant = layout.column(index).count() > 2 && cells.all(|cell| Some(cell) == first);
    // Beside a counter or a timestamp, a number is what was measured. Amid words or beside a status it may
    // be anything, such as a size.
    let is_amid_words = (0..layout.width).any(|other| {
        stamps::at(layout, other).is_none()
            && layout.mostly(other, |cell| {
                duration::parse(cell).is_none() || other != index && is_status(cell)
            })
    });
    match chance {
        _ if has_word(layout, index, WAITS) => {
            Some("The only times are waits, and not how long the work took.")
        }
        Chance::Likely => None,
        _ if format != Format::Table || chance == Chance::Unlikely => {
            Some("No column looks like it holds times.")
        }
        _ if is_constant => {
            Some("The only column that could hold times has the same number in every row.")
        }
        _ if layout.name(index).is_empty() && is_amid_words => {
            Some("No header says what the numbers are.")
        }
        _ => None,
    }
}

/// Each way to take a request's time from a start to an end.
fn spans(layout: &Layout, stamp: &impl Fn(usize) -> Option<Stamp>) -> Vec<(Stamp, Stamp)> {
    const MOST: usize = 5;
    let columns = || 0..layout.width;
    // A call's work starts when it is answered, which only a timestamp can say.
    let answered = columns().filter(|&i| has_word(layout, i, &["answered", "answer", "connected"]));
    let started = columns().filter(|&i| stamps::is_start(layout, i)).filter_map(stamp);
    let starts = answered.filter_map(|i| stamps::at(layout, i)).chain(started).take(MOST);
    let ends = columns().filter(|&i| stamps::is_end(layout, i)).filter_map(stamp).take(MOST);
    let ends: Vec<Stamp> = ends.collect();
    let pairs = starts.flat_map(|start| ends.iter().map(move |&end| (start, end)));
    pairs.filter(|(start, end)| start != end).collect()
}

/// `stamp` reads a column as timestamps. The warning says why the column was taken.
pub fn plausible(
    layout: &Layout,
    format: Format,
    options: &Options,
    stamp: impl Fn(usize) -> Option<Stamp>,
) -> Reading<(Time, Option<&'static str>)> {
    let spans = spans(layout, &stamp);
    let is_bound = |i: usize| spans.iter().any(|(start, end)| start.column == i || end.column == i);
    let mut candidates: Vec<(usize, Chance)> =
        (0..layout.width).filter_map(|i| Some((i, chance(layout, i, is_bound(i))?))).collect();
    candidates.sort_by_key(|&(_, chance)| std::cmp::Reverse(chance));
    let best = candidates.first().map(|&(_, chance)| chance);
    if let (&[(start, end)], true) = (&spans[..], best < Some(Chance::Likely)) {
        let is_bare = matches!(start.kind, Kind::Offset(..)) && layout.unit(start.column).is_none();
        let warning = "The start and the end are plain numbers. If they are a spreadsheet's dates, their \
            difference is in days: format them as dates, or bring the workbook itself.";
        return Ok((Time::Between { start, end }, is_bare.then_some(warning)));
    }
    let rivals: Vec<usize> =
        candidates.iter().filter(|it| Some(it.1) == best).map(|it| it.0).collect();
    if let Some(&first) =
        rivals.first().filter(|_| rivals.iter().all(|&it| is_aggregate(layout, it)))
    {
        return Err(Stop::refuse(format!(
            "the column {:?} holds a percentile or an average for each row, not the times of single \
             requests: export a histogram's buckets instead, or type figures such as \"median 20 ms, \
             p99 300 ms\"",
            excerpt(layout.name(first))
        )));
    }
    let is_alone = (0..layout.width).filter(|&i| layout.column(i).next().is_some()).count() == 1;
    if format == Format::AccessLog {
        candidates.retain(|&(_, chance)| chance > Chance::Unlikely);
    }
    let cause = match (&candidates[..], &rivals[..]) {
        _ if !spans.is_empty() => "Several columns could give the times.",
        ([], _) => return Err(without_times(layout, format, options)),
        (&[(only, _)], _) if is_alone && matches!(format, Format::List | Format::Table) => {
            return Ok((Time::Cell(only), None));
        }
        ([(_, Chance::Unlikely), ..], _) => "No column looks like it holds times.",
        (&[(index, chance), ..], [_]) => match doubt(layout, index, chance, format) {
            Some(doubt) => doubt,
            None => {
                let warning =
                    "No header names the times, so the only column that could hold them was read.";
                return Ok((Time::Cell(index), (chance < Chance::Likely).then_some(warning)));
            }
        },
        _ => "Several columns could hold the times.",
    };
    if format == Format::JsonLines && layout.rows.len() == 1 && best < Some(Chance::Likely) {
        return Err(without_times(layout, format, options));
    }
    let text = if format == Format::AccessLog {
        format!(
            "The log does not say which number is the duration. Apache's %D is in microseconds. If it has \
             none, {NO_DURATION}. Which is it?"
        )
    } else {
        format!("{cause} Which column is to be read?")
    };
    let choice = |&(index, _): &(usize, Chance)| {
        let example = layout.column(index).find(|cell| duration::parse(cell).is_some());
        let (example, key) = (excerpt(example.unwrap_or_default()), key(layout, index));
        let name = if key == layout.name(index) { excerpt(&key) } else { format!("Column {key}") };
        options.column_choice(format!("{name} ({example}, …)"), &key)
    };
    let between = spans.iter().map(|(start, end)| {
        let column = format!("{} - {}", key(layout, end.column), key(layout, start.column));
        options.column_choice(excerpt(&column), &column)
    });
    let every = (layout.names.is_empty() && candidates.len() == layout.width)
        .then(|| options.column_choice("Every column", EVERY_COLUMN));
    Err(Stop::ask(text, between.chain(candidates.iter().map(choice)).chain(every)))
}

fn without_times(layout: &Layout, format: Format, options: &Options) -> Stop {
    if (0..layout.width).any(|index| stamps::at(layout, index).is_some()) && layout.rows.len() > 1 {
        let text = if format == Format::AccessLog {
            format!("The log has no durations: {NO_DURATION}.")
        } else {
            "The file has timestamps, but no durations.".to_owned()
        };
        let whole = (layout.width == 1 && layout.mostly(0, |cell| duration::parse(cell).is_some()))
            .then(|| options.column_choice("They are durations", "1"));
        return Stop::ask(
            text + " What is to be read?",
            [options.arrivals_choice()].into_iter().chain(whole),
        );
    }
    Stop::refuse(match format {
        Format::AccessLog => format!("the log has no durations: {NO_DURATION}"),
        Format::JsonLines => {
            "the file is JSON, but has no field such as \"duration\" or \"latency\", and is \
            neither a list of numbers nor the output of a known tool"
                .to_owned()
        }
        _ => "the table has no column of numbers".to_owned(),
    })
}

/// What `column` must be to name this column.
pub fn key(layout: &Layout, index: usize) -> String {
    let name = layout.name(index);
    let is_unique = !name.is_empty() && layout.position(name) == Some(index);
    if is_unique { name.to_owned() } else { (index + 1).to_string() }
}
