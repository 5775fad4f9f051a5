//! `sojourn fit`.

use std::{
    fs::File,
    io::{ErrorKind, Read, Write},
};

use super::{
    output::{self, Format, printable},
    simulate::progress_bar,
};
use crate::{
    input::{Error, Result, show_number},
    report::format::significant,
    samples::{Decimal, Fit, Options, Outcome, Question, Reader, TimeUnit, check_size},
};

#[derive(clap::Args)]
pub struct Arguments {
    /// A list, table or histogram of times, a load test's output, percentiles, or - for standard input
    file: String,
    /// The column (its name, or its number from 1) or the metric that holds the times
    #[arg(long, value_name = "NAME")]
    column: Option<String>,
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

fn decimal(text: &str) -> std::result::Result<Decimal, &'static str> {
    match text {
        "point" | "." => Ok(Decimal::Point),
        "comma" | "," => Ok(Decimal::Comma),
        _ => Err("it must be point or comma"),
    }
}

pub fn execute(arguments: Arguments) -> Result<String> {
    let Arguments { file, column, unit, file_unit, decimal, drop_failed, format } = arguments;
    let options = Options { column, file_unit, unit, drop_failed, decimal };
    let fit = match read(&file, options.clone())? {
        Outcome::Fit(fit) => fit,
        Outcome::Question(question) => return Err(with_flags(&question, &options)),
    };
    let warnings: String =
        fit.warnings.iter().map(|warning| format!("warning: {}\n", printable(warning))).collect();
    Ok(match format {
        Format::Json => output::json(&fit),
        Format::Table => format!("{}\n{warnings}", table(&fit, drop_failed)),
        Format::Csv => {
            let _ = std::io::stderr().write_all(warnings.as_bytes());
            csv(&fit)
        }
    })
}

fn read(path: &str, options: Options) -> Result<Outcome> {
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
    let (mut reader, mut buffer, mut bytes) = (Reader::new(options), vec![0; 1 << 16], 0);
    // The bar starts late, so that it never draws over someone typing.
    let mut bar = None;
    while reader.wants_more() {
        let length = match source.read(&mut buffer) {
            Ok(0) => break,
            Err(error) if error.kind() == ErrorKind::Interrupted => continue,
            result => result.map_err(unreadable)?,
        };
        reader.push(&buffer[..length])?;
        bytes += length as u64;
        if bytes >= MEGABYTE {
            let bar = bar.get_or_insert_with(|| progress_bar(0, "MB"));
            bar.set_length(size.max(bytes).div_ceil(MEGABYTE));
            bar.set_position(bytes / MEGABYTE);
        }
    }
    reader.finish()
}

/// A question, with the flag that gives each answer.
fn with_flags(question: &Question, given: &Options) -> Error {
    let flag = |answer: &Options| match answer {
        Options { column: Some(column), .. } if answer.column != given.column => {
            let is_plain = column.chars().all(|c| c.is_alphanumeric() || "_-.".contains(c));
            let quoted = format!("'{}'", column.replace('\'', r"'\''"));
            format!("--column {}", if is_plain { column } else { &quoted })
        }
        Options { file_unit: Some(unit), .. } if answer.file_unit != given.file_unit => {
            format!("--file-unit {}", unit.symbol())
        }
        Options { decimal: Some(Decimal::Comma), .. } => "--decimal comma".to_owned(),
        _ => "--decimal point".to_owned(),
    };
    let answers = question
        .choices
        .iter()
        .map(|it| vec![format!("  {}", flag(&it.options)), it.label.clone()]);
    let answers = output::columns(answers.collect());
    Error::new(format!("{} Answer with one of:\n{}", printable(&question.text), answers.trim_end()))
}

fn table(fit: &Fit, drop_failed: bool) -> String {
    let number = |x: f64| significant(x, 6, true).replace(',', "");
    let time = |x: f64| format!("{} {}", number(x), fit.unit.map_or("", TimeUnit::symbol));
    let unit = match (fit.unit, fit.file_unit) {
        (Some(to), Some(from)) if to != from => format!("{}, from {}", to.symbol(), from.symbol()),
        (unit, _) => unit.map_or("not stated", TimeUnit::symbol).to_owned(),
    };
    let fate = if drop_failed { "left out" } else { "kept (--drop-failed leaves them out)" };
    let failed = |count: f64| {
        if count > 0.0 { format!("{}, {fate}", show_number(count)) } else { "0".into() }
    };
    let skipped = |line: u32| format!("{}, the first on line {line}", fit.skipped.count);
    let mut lines = Vec::new();
    let mut add =
        |name: &str, value: Option<String>| lines.extend(value.map(|it| vec![name.to_owned(), it]));
    add("format", Some(fit.format.label().to_owned()));
    add("column", fit.column.clone());
    add("unit", Some(unit));
    add("count", fit.count.map(show_number));
    add("failed", fit.failed.map(failed));
    add("skipped rows", fit.skipped.first_line.map(skipped));
    add("mean", Some(time(fit.mean)));
    add("cv", Some(number(fit.cv)));
    for percentile in &fit.percentiles {
        let name = format!("p{}", significant(100.0 * percentile.probability, 9, true));
        add(&name, Some(time(percentile.value)));
    }
    if let Some(arrivals) = fit.arrivals {
        let (rate, seconds) = (number(arrivals.per_second), number(arrivals.seconds));
        add("arrivals", Some(format!("{rate} a second, over {seconds} s")));
        add(
            "burstiness",
            arrivals.burstiness.map(|it| format!("{} (Poisson is 1)", significant(it, 3, true))),
        );
    }
    add("best family", Some(fit.family.distribution.to_string()));
    add("", Some(fit.family.summary.clone()));
    add("distribution", Some(fit.distribution.to_string()));
    output::columns(lines)
}

/// The distribution, a value a row.
fn csv(fit: &Fit) -> String {
    let list = |key: &str| fit.distribution[key].as_array().into_iter().flatten();
    let rows =
        list("values").zip(list("weights")).map(|(value, weight)| format!("{value},{weight}\n"));
    std::iter::once("value,weight\n".to_owned()).chain(rows).collect()
}
