//! Which column holds the times, where no tool is known. In doubt the user is asked.

use super::{
    columns::Time,
    names::{WAITS, is_aggregate, is_average, is_load_test},
    stamps::{self, Stamp, StampKind},
    verdict::is_status,
};
use crate::files::{
    Format, Options, Rows, TimeUnit, duration,
    formats::{layout::Layout, list::EVERY_COLUMN},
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

const NO_DURATION: &str = "add $request_time to nginx's log_format, or %D to Apache's LogFormat";

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Chance {
    Unlikely,
    Possible,
    Likely,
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
    let has = |words: &[&str]| layout.has_word(index, words);
    let steps = || numbers.array_windows().map(|[a, b]| b.value - a.value);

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
        () if counts_rows(layout, index) || has(OTHER_THINGS) => Chance::Unlikely,
        () if name.is_empty() && layout.column(index).all(is_status) => Chance::Unlikely,
        () => Chance::Possible,
    })
}

/// Why the best column may yet be something else than the times.
fn doubt(layout: &Layout, index: usize, chance: Chance, format: Format) -> Option<&'static str> {
    let is_constant = layout.column(index).count() > 2 && layout.is_constant(index);
    // Beside a counter or a timestamp, a number is what was measured. Amid words or beside a status it may
    // be anything, such as a size.
    let is_amid_words = (0..layout.width).any(|other| {
        stamps::at(layout, other).is_none()
            && layout.mostly(other, |cell| {
                duration::parse(cell).is_none() || other != index && is_status(cell)
            })
    });
    match chance {
        _ if layout.has_word(index, WAITS) => {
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
    let answered = columns().filter(|&i| layout.has_word(i, &["answered", "answer", "connected"]));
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
    // A time that few rows have is no rival of one that most have.
    if candidates
        .iter()
        .any(|&(index, chance)| chance == Chance::Likely && !layout.is_sparse(index))
    {
        for (_, chance) in candidates.iter_mut().filter(|(index, _)| layout.is_sparse(*index)) {
            *chance = Chance::Possible.min(*chance);
        }
    }
    candidates.sort_by_key(|&(_, chance)| std::cmp::Reverse(chance));
    let best = candidates.first().map(|&(_, chance)| chance);
    if let (&[(start, end)], true) = (&spans[..], best < Some(Chance::Likely)) {
        let is_bare =
            matches!(start.kind, StampKind::Offset(..)) && layout.unit(start.column).is_none();
        let warning = "The start and the end are plain numbers. If they are a spreadsheet's dates, their \
            difference is in days: format them as dates, or bring the workbook itself.";
        return Ok((Time::Between { start, end }, is_bare.then_some(warning)));
    }
    let rivals: Vec<usize> =
        candidates.iter().filter(|it| Some(it.1) == best).map(|it| it.0).collect();
    if let Some(&first) =
        rivals.first().filter(|_| rivals.iter().all(|&it| is_aggregate(layout.name(it))))
    {
        return Err(aggregate_stop(layout, first, options));
    }
    let is_alone = (0..layout.width).filter(|&i| layout.column(i).next().is_some()).count() == 1;
    if format == Format::AccessLog {
        candidates.retain(|&(_, chance)| chance > Chance::Unlikely);
    }
    let cause = match (&candidates[..], &rivals[..]) {
        _ if !spans.is_empty() => "Several columns could give the times.",
        ([], _) => return Err(without_times(layout, format, options)),
        (&[(only, Chance::Unlikely)], _)
            if counts_rows(layout, only) && !layout.name(only).is_empty() =>
        {
            "The only numbers count up by one, as the numbers of rows do."
        }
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

    let text = if format == Format::AccessLog {
        format!(
            "The log does not say which number is the duration. Apache's %D is in microseconds. If it has \
             none, {NO_DURATION}. Which is it?"
        )
    } else {
        format!("{cause} Which column is to be read?")
    };
    let choice = |&(index, _): &(usize, Chance)| layout.column_choice(index, options);
    let between = spans.iter().map(|(start, end)| {
        let column = format!("{} - {}", layout.key(end.column), layout.key(start.column));
        options.column_choice(excerpt(&column), &column)
    });
    let every = (layout.names.is_empty() && candidates.len() == layout.width)
        .then(|| options.column_choice("Every column", EVERY_COLUMN));
    Err(Stop::ask(text, between.chain(candidates.iter().map(choice)).chain(every)))
}

/// What to say of a column whose every time stands for many requests.
fn aggregate_stop(layout: &Layout, index: usize, options: &Options) -> Stop {
    const REMEDY: &str =
        "export a histogram's buckets, or type figures such as \"median 20 ms, p99 300 ms\"";
    let name = layout.name(index);
    let shown = excerpt(name);
    if !is_average(name) || is_load_test(layout) || options.rows.is_some() {
        return Stop::refuse(format!(
            "the column {shown:?} holds a percentile or an average for each row, as a chart does, and not the \
             times of single requests: {REMEDY}"
        ));
    }
    Stop::ask(
        format!(
            "The column {shown:?} holds an average for each row, as a chart does, and not the times of single \
             requests. For their spread, {REMEDY}. What is to be read?"
        ),
        [options.choice("Only the mean of these averages", |options| {
            options.rows = Some(Rows::Averages)
        })],
    )
}

/// Asks before a field is read that few of a log's records have.
pub fn check_not_sparse(layout: &Layout, index: usize, options: &Options) -> Reading<()> {
    if !layout.is_sparse(index) {
        return Ok(());
    }
    let columns = (0..layout.width)
        .filter(|&other| other == index || chance(layout, other, false) > Some(Chance::Unlikely));
    Err(Stop::ask(
        format!(
            "Only {} of the first {} records have {:?}, so it may not be the time of the requests. Which field is to be read?",
            layout.column(index).count(),
            layout.rows.len(),
            excerpt(layout.name(index))
        ),
        columns.map(|other| layout.column_choice(other, options)),
    ))
}

fn counts_rows(layout: &Layout, index: usize) -> bool {
    let numbers: Vec<Number> = layout.column(index).filter_map(Number::parse).collect();
    numbers.len() > 2
        && numbers.array_windows().all(|[a, b]| b.value - a.value == 1.0 && b.unit.is_none())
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
        _ => {
            "the file's format is not known: read as a table, it has no column of times".to_owned()
        }
    })
}
