//! Measured times to a distribution.

mod arrivals;
mod command;
mod containers;
mod damage;
mod distributions;
mod doubts;
mod formats;
mod histograms;
mod import;
mod import_traps;
mod intervals;
mod logs;
mod messages;
mod metrics;
mod other_reports;
mod percentiles;
mod refusals;
mod reports;
mod saved_forms;
mod spreadsheets;
mod traces;
mod wrong_rows;

use serde_json::Value;
use sojourn::unstable::samples::{ArrivalLog, Fit, Options, Outcome, Question, read};

#[track_caller]
fn fit_with(file: impl AsRef<[u8]>, options: Options) -> Fit {
    match read(file.as_ref(), options) {
        Ok(Outcome::Fit(fit)) => *fit,
        other => panic!("{other:?} for {}", String::from_utf8_lossy(file.as_ref())),
    }
}

#[track_caller]
fn fit(file: impl AsRef<[u8]>) -> Fit {
    fit_with(file, Options::default())
}

#[track_caller]
fn question(file: &str, options: Options) -> Question {
    match read(file.as_bytes(), options) {
        Ok(Outcome::Question(question)) => question,
        other => panic!("{other:?} for {file}"),
    }
}

/// The mean that each answer to the file's question leads to.
#[track_caller]
fn means_by_answer(file: &str, options: Options) -> Vec<f64> {
    question(file, options).choices.into_iter().map(|it| fit_with(file, it.options).mean).collect()
}

#[track_caller]
fn refusal(file: impl AsRef<[u8]>) -> String {
    read(file.as_ref(), Options::default()).unwrap_err().to_string()
}

fn arrivals_only() -> Options {
    Options { arrivals: true, ..Options::default() }
}

#[track_caller]
fn log_with(file: &str, options: Options) -> ArrivalLog {
    match read(file.as_bytes(), Options { arrivals: true, ..options }) {
        Ok(Outcome::Arrivals(log)) => *log,
        other => panic!("{other:?} for {file}"),
    }
}

/// A header, and a line for each of `count` rows.
fn lines(header: &str, count: usize, row: impl Fn(usize) -> String) -> String {
    std::iter::once(header.to_owned()).chain((0..count).map(row)).collect::<Vec<_>>().join("\n")
}

fn column(name: &str) -> Options {
    Options { column: Some(name.to_owned()), ..Options::default() }
}

fn only(key: &str, value: &str) -> Options {
    Options { only: [(key.to_owned(), value.to_owned())].into(), ..Options::default() }
}

fn per_second(fit: &Fit) -> f64 {
    fit.arrivals.as_ref().unwrap().per_second
}

fn without_failed() -> Options {
    Options { drop_failed: true, ..Options::default() }
}

fn warns(fit: &Fit, words: &str) -> bool {
    fit.warnings.iter().any(|warning| warning.contains(words))
}

#[track_caller]
fn assert_near(found: f64, expected: f64, relative: f64) {
    assert!((found - expected).abs() <= relative * expected.abs(), "{found} is not {expected}");
}

/// The values of the fit's `discrete` distribution, each with its probability.
fn atoms(fit: &Fit) -> Vec<(f64, f64)> {
    let list =
        |key: &str| fit.distribution[key].as_array().unwrap().iter().filter_map(Value::as_f64);
    let total: f64 = list("weights").sum();
    list("values").zip(list("weights")).map(|(value, weight)| (value, weight / total)).collect()
}

fn moment(fit: &Fit, order: i32) -> f64 {
    atoms(fit).iter().map(|(value, probability)| probability * value.powi(order)).sum()
}

fn tail(fit: &Fit, time: f64) -> f64 {
    atoms(fit).iter().filter(|atom| atom.0 > time).map(|atom| atom.1).sum()
}

fn percentile(fit: &Fit, probability: f64) -> f64 {
    fit.percentiles.iter().find(|it| it.probability == probability).unwrap().value
}

/// One of the small files that the fuzzer starts from.
fn example_bytes(name: &str) -> Vec<u8> {
    std::fs::read(format!("{}/fuzz/seeds/samples/{name}", env!("CARGO_MANIFEST_DIR"))).unwrap()
}

fn example(name: &str) -> String {
    String::from_utf8(example_bytes(name)).unwrap()
}
