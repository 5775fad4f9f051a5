//! `sojourn fit`.

use std::{
    collections::BTreeMap,
    fs::File,
    io::{ErrorKind, Read, Write},
};

use super::{
    output::{self, Format, printable},
    simulate::progress_bar,
};
use crate::{
    files::{
        Decimal, Group, Options, Question, Rows, Skipped, Stretch, TimeUnit, check_size,
        parse_timestamp,
    },
    fit::{ArrivalLog, Arrivals, Fit, Outcome, Reader},
    input::{Error, Result, show_number},
    report::format::{figure, significant},
};

#[derive(clap::Args)]
pub struct Arguments {
    /// A table, a log, a load test's output, metrics, traces, percentiles, or - for standard input
    file: String,
    /// The column (its name, or its number from 1) or the metric that holds the times
    #[arg(long, value_name = "NAME")]
    column: Option<String>,
    /// Keep only the requests of one endpoint, label or service; a * at the end stands for any rest
    #[arg(long = "where", value_name = "KEY=VALUE", value_parser = key_and_value)]
    only: Vec<(String, String)>,
    /// Keep only the requests that arrive from this time on: a date and time, or seconds
    #[arg(long, value_name = "TIME", value_parser = moment, allow_negative_numbers = true)]
    from: Option<f64>,
    /// Keep only the requests that arrive before this time
    #[arg(long, value_name = "TIME", value_parser = moment, allow_negative_numbers = true)]
    to: Option<f64>,
    /// The sheet of a workbook
    #[arg(long, value_name = "NAME")]
    sheet: Option<String>,
    /// Read the times at which requests arrive, and not how long they take
    #[arg(long)]
    arrivals: bool,
    /// What a row of a table gives, where the file does not show it
    #[arg(long, value_enum)]
    rows: Option<Rows>,
    /// Convert to this unit: ns, us, ms, s, min or h [default: the file's own]
    #[arg(long, value_parser = unit)]
    unit: Option<TimeUnit>,
    /// The unit of the times, where the file does not state it
    #[arg(long, value_name = "UNIT", value_parser = unit)]
    file_unit: Option<TimeUnit>,
    /// The decimal mark, where a number such as 1,234 can be read two ways: point or comma
    #[arg(long, value_name = "MARK", value_parser = decimal)]
    decimal: Option<Decimal>,
    /// Leave out the requests that failed
    #[arg(long)]
    drop_failed: bool,
    #[arg(long, value_enum, default_value_t)]
    format: Format,
}

fn unit(text: &str) -> std::result::Result<TimeUnit, &'static str> {
    TimeUnit::parse(text).ok_or("it must be ns, us, ms, s, min or h")
}

fn key_and_value(text: &str) -> std::result::Result<(String, String), &'static str> {
    let pair = text.split_once('=').filter(|(key, _)| !key.trim().is_empty());
    let (key, value) = pair.ok_or("it must be a key and its value, such as path=/cart")?;
    Ok((key.to_owned(), value.to_owned()))
}

fn moment(text: &str) -> std::result::Result<f64, &'static str> {
    let seconds = text.parse().ok().filter(|seconds: &f64| seconds.is_finite());
    parse_timestamp(text)
        .or(seconds)
        .ok_or("it must be a time such as 2024-03-01T10:00:00Z, or seconds")
}

fn decimal(text: &str) -> std::result::Result<Decimal, &'static str> {
    match text {
        "point" | "." => Ok(Decimal::Point),
        "comma" | "," => Ok(Decimal::Comma),
        _ => Err("it must be point or comma"),
    }
}

pub fn execute(arguments: Arguments) -> Result<String> {
    let Arguments {
        file,
        column,
        only,
        from,
        to,
        sheet,
        arrivals,
        rows,
        unit,
        file_unit,
        decimal,
        drop_failed,
        format,
    } = arguments;
    let given = only.len();
    let only = BTreeMap::from_iter(only);
    if only.len() < given {
        return Err(Error::at(
            "--where",
            "names one key twice, but a request has one value for each",
        ));
    }
    let options = Options {
        column,
        file_unit,
        unit,
        drop_failed,
        decimal,
        only,
        sheet,
        arrivals,
        from,
        to,
        rows,
    };
    let mut reader = Reader::new(options.clone());
    read(&file, |piece| reader.push(piece).map(|()| reader.wants_more()))?;
    let (json, table, csv, warnings) = match reader.finish()? {
        Outcome::Fit(fit) => {
            (output::json(&fit), table(&fit, drop_failed), csv(&fit), fit.warnings)
        }
        Outcome::Arrivals(log) => {
            (output::json(&log), log_table(&log), counts_csv(&log), log.warnings)
        }
        Outcome::Question(question) => return Err(with_flags(&question, &options)),
    };
    let warnings: String =
        warnings.iter().map(|warning| format!("warning: {}\n", printable(warning))).collect();
    Ok(match format {
        Format::Json => json,
        Format::Summary | Format::Table => format!("{table}\n{warnings}"),
        Format::Csv => {
            let _ = std::io::stderr().write_all(warnings.as_bytes());
            csv
        }
    })
}

/// Hands a file to `take` piece by piece, for as long as that wants more.
pub fn read(path: &str, mut take: impl FnMut(&[u8]) -> Result<bool>) -> Result<()> {
    const MEGABYTE: u64 = 1_000_000;
    let unreadable = |error: std::io::Error| Error::new(format!("cannot read {path:?}: {error}"));
    let (mut source, size): (Box<dyn Read>, u64) = if path == "-" {
        (Box::new(std::io::stdin()), 0)
    } else {
        let file = File::open(path).map_err(unreadable)?;
        let size = file.metadata().map_err(unreadable)?.len();
        (Box::new(file), size)
    };
    check_size(size)?;
    let mut buffer = vec![0; 1 << 16];
    let mut bytes = 0;
    // The bar starts late, so that it never draws over someone typing.
    let mut bar = None;
    loop {
        let length = match source.read(&mut buffer) {
            Err(error) if error.kind() == ErrorKind::Interrupted => continue,
            result => result.map_err(unreadable)?,
        };
        if length == 0 || !take(&buffer[..length])? {
            return Ok(());
        }
        bytes += length as u64;
        if bytes >= MEGABYTE {
            let bar = bar.get_or_insert_with(|| progress_bar(0, "MB"));
            bar.set_length(size.max(bytes).div_ceil(MEGABYTE));
            bar.set_position(bytes / MEGABYTE);
        }
    }
}

/// An argument as a shell takes it.
fn quoted(text: &str) -> String {
    let is_plain = text.chars().all(|c| c.is_alphanumeric() || "_-.=/:".contains(c));
    if is_plain { text.to_owned() } else { format!("'{}'", text.replace('\'', r"'\''")) }
}

/// The flags that give the options which a question may be about.
fn flags(options: &Options) -> Vec<String> {
    let Options {
        column,
        file_unit,
        decimal,
        only,
        sheet,
        arrivals,
        rows,
        unit: _,
        drop_failed: _,
        from: _,
        to: _,
    } = options;
    let mark = |decimal| if decimal == Decimal::Comma { "comma" } else { "point" };
    let single = [
        column.as_deref().map(|column| format!("--column {}", quoted(column))),
        sheet.as_deref().map(|sheet| format!("--sheet {}", quoted(sheet))),
        file_unit.map(|unit| format!("--file-unit {}", unit.symbol())),
        decimal.map(|decimal| format!("--decimal {}", mark(decimal))),
        rows.and_then(|rows| clap::ValueEnum::to_possible_value(&rows))
            .map(|rows| format!("--rows {}", rows.get_name())),
        arrivals.then(|| "--arrivals".to_owned()),
    ];
    let picked =
        only.iter().map(|(key, value)| format!("--where {}", quoted(&format!("{key}={value}"))));
    single.into_iter().flatten().chain(picked).collect()
}

/// A question, with the flags that give each answer.
fn with_flags(question: &Question, given: &Options) -> Error {
    let given = flags(given);
    let answers = question.choices.iter().map(|choice| {
        let mut added = flags(&choice.options);
        added.retain(|flag| !given.contains(flag));
        vec![format!("  {}", added.join(" ")), choice.label.clone()]
    });
    let answers = output::columns(answers.collect());
    Error::new(format!("{} Answer with one of:\n{}", printable(&question.text), answers.trim_end()))
}

/// Names and their values, a pair a line.
#[derive(Default)]
struct Facts(Vec<Vec<String>>);

fn number(x: f64) -> String {
    significant(x, 6, true).replace(',', "")
}

impl Facts {
    fn add(&mut self, name: &str, value: impl Into<Option<String>>) {
        self.0.extend(value.into().map(|value| vec![name.to_owned(), value]));
    }

    fn add_skipped(&mut self, skipped: Skipped) {
        let text = |line: u32| format!("{}, the first on line {line}", skipped.count);
        self.add("skipped rows", skipped.first_line.map(text));
    }

    fn add_groups(&mut self, groups: &[Group]) {
        const SHOWN: usize = 5;
        for Group { key, values } in groups {
            let shown =
                values.iter().take(SHOWN).map(|it| format!("{} ({})", it.value, number(it.count)));
            let more = (values.len() > SHOWN).then(|| "…".to_owned());
            self.add(&format!("--where {key}="), shown.chain(more).collect::<Vec<_>>().join(", "));
        }
    }

    fn add_arrivals(&mut self, arrivals: &Arrivals) {
        let rate = number(arrivals.per_second);
        let seconds = number(arrivals.seconds);
        self.add("arrivals", format!("{rate} a second, over {seconds} s"));
        let burstiness = |it| format!("{} (Poisson is 1)", significant(it, 3, true));
        self.add("burstiness", arrivals.burstiness.map(burstiness));
        let stretch = |Stretch { from, to, per_second }| {
            format!("about {} a second, with --from {from} --to {to}", figure(per_second))
        };
        self.add("busiest hour", arrivals.busiest_hour.map(stretch));
        self.add("busiest interval", arrivals.busiest_interval.map(stretch));
        self.add("traffic", arrivals.traffic.as_ref().map(ToString::to_string));
    }
}

fn table(fit: &Fit, drop_failed: bool) -> String {
    let time = |x: f64| format!("{} {}", number(x), fit.unit.map_or("", TimeUnit::symbol));
    let unit = match (fit.unit, fit.file_unit) {
        (Some(to), Some(from)) if to != from => format!("{}, from {}", to.symbol(), from.symbol()),
        (unit, _) => unit.map_or("not stated", TimeUnit::symbol).to_owned(),
    };
    let fate = match drop_failed {
        true => "left out",
        false if fit.format.is_report() => "kept",
        false => "kept (--drop-failed leaves them out)",
    };
    let failed = |count: f64| {
        if count > 0.0 { format!("{}, {fate}", show_number(count)) } else { "0".into() }
    };
    let mut facts = Facts::default();
    facts.add("format", fit.format.label().to_owned());
    facts.add("column", fit.column.clone());
    facts.add("unit", unit);
    facts.add("count", fit.count.map(show_number));
    facts.add("failed", fit.failed.map(failed));
    facts.add_skipped(fit.skipped);
    facts.add("mean", time(fit.mean));
    facts.add("cv", if fit.cv_is_assumed { "1, assumed".to_owned() } else { number(fit.cv) });
    for percentile in &fit.percentiles {
        let name = format!("p{}", significant(100.0 * percentile.probability, 9, true));
        facts.add(&name, time(percentile.value));
    }
    facts.add_groups(&fit.groups);
    if let Some(arrivals) = &fit.arrivals {
        facts.add_arrivals(arrivals);
    }
    facts.add("best family", fit.family.distribution.to_string());
    facts.add("", fit.family.summary.clone());
    facts.add("distribution", fit.distribution.to_string());
    output::columns(facts.0)
}

fn log_table(log: &ArrivalLog) -> String {
    let mut facts = Facts::default();
    facts.add("format", log.format.label().to_owned());
    facts.add("count", log.count.to_string());
    facts.add_skipped(log.skipped);
    facts.add_groups(&log.groups);
    facts.add(
        "arrival_rate",
        log.arrivals.rate.map(|rate| format!("{} /{}", number(rate), log.unit.symbol())),
    );
    facts.add_arrivals(&log.arrivals);
    output::columns(facts.0)
}

/// The arrivals, a step a row. A log too short for a shape is one step.
fn counts_csv(log: &ArrivalLog) -> String {
    let whole = vec![log.count.into()];
    let traffic = log.arrivals.traffic.as_ref();
    let counts = traffic
        .and_then(|traffic| traffic["counts"].as_array().or(traffic["levels"].as_array()))
        .unwrap_or(&whole);
    let rows = counts.iter().zip(1..).map(|(count, step): (_, u32)| format!("{step},{count}\n"));
    std::iter::once("step,count\n".to_owned()).chain(rows).collect()
}

/// The distribution, a value a row.
fn csv(fit: &Fit) -> String {
    let list = |key: &str| fit.distribution[key].as_array().into_iter().flatten();
    let rows =
        list("values").zip(list("weights")).map(|(value, weight)| format!("{value},{weight}\n"));
    std::iter::once("value,weight\n".to_owned()).chain(rows).collect()
}
