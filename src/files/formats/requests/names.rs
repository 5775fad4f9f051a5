//! What a column's name says of the times in it.

use crate::files::{
    formats::{layout::Layout, statistic::Statistic},
    unit::words,
};

/// A wait is a time, but not the time that the work takes.
pub const WAITS: &[&str] =
    &["wait", "waiting", "waited", "queue", "queued", "answer", "asa", "hold", "ring", "wartezeit"];

/// The figures that a name such as `p95 latency`, `latency (95%)` or `Talk (AVG)` speaks of.
fn figures(name: &str) -> impl Iterator<Item = Statistic> {
    let percentages =
        name.split([' ', '(', ')', '_']).filter(|word| word.ends_with('%')).map(str::to_owned);
    words(name).into_iter().chain(percentages).filter_map(|word| Statistic::named(&word))
}

pub fn is_average(name: &str) -> bool {
    figures(name).any(|figure| figure == Statistic::Mean)
        || name.to_lowercase().contains("durchschnitt")
}

pub fn is_percentile(name: &str) -> bool {
    name.contains("histogram_quantile")
        || figures(name).any(|figure| matches!(figure, Statistic::Percent(_)))
}

pub fn is_extreme_or_percentile(name: &str) -> bool {
    // In brackets, min is a unit.
    let is_minimum =
        |figure| figure == Statistic::Min && !name.contains("(min)") && !name.contains("[min]");
    is_percentile(name)
        || figures(name).any(|figure| {
            matches!(figure, Statistic::Max | Statistic::Deviation) || is_minimum(figure)
        })
}

/// Whether each of the column's times stands for many requests.
pub fn is_aggregate(name: &str) -> bool {
    is_average(name) || is_percentile(name)
}

/// Whether each row of a table without times is a step of a load test, whose averages must not be mixed.
pub fn is_load_test(layout: &Layout) -> bool {
    let loads = [
        "users",
        "vus",
        "clients",
        "threads",
        "concurrency",
        "connections",
        "throughput",
        "rps",
        "qps",
        "tps",
        "req",
    ];
    (0..layout.width).any(|column| layout.has_word(column, &loads))
}
