//! Writes a figure for each class and for all jobs.

use std::cell::LazyCell;

use crate::{
    queueing::passes::{MOST_PASSES, Table, Waits},
    report::{
        ALL,
        Method::{self, Approximate, Exact},
        Metric, Note,
        Quantity::{self, *},
        Rows,
        format::significant,
    },
};

/// Queue lengths whose shares of time are always reported, from 0 up.
pub const REPORTED_LENGTHS: usize = 21;

/// The mean waits, solved when they are first needed.
pub type LazyWaits<'a> = LazyCell<Waits, Box<dyn FnOnce() -> Waits + 'a>>;

/// A figure of each class, and its average over all jobs.
pub fn put_averaged(
    table: &Table,
    rows: &mut Rows,
    quantity: Quantity,
    method: Method,
    figure: impl Fn(usize) -> f64,
) {
    if !rows.wants(quantity) {
        return;
    }
    for (index, class) in table.traffic.classes.iter().enumerate() {
        rows.put(&class.name, quantity, figure(index), method);
    }
    rows.put(ALL, quantity, table.traffic.average(figure), method);
}

/// The mean wait, delay and sojourn that follow from each class's mean wait.
pub fn put_times(table: &Table, rows: &mut Rows, method: Method, wait: impl Fn(usize) -> f64) {
    let classes = &table.classes;
    put_averaged(table, rows, Wait, method, &wait);
    put_averaged(table, rows, Delay, method, |class| wait(class) + classes[class].overhead_mean);
    put_averaged(table, rows, Sojourn, method, |class| wait(class) + classes[class].service[1]);
}

/// How figures that rest on the pass equations were obtained, with a note if they fall short.
pub fn method_of(waits: &Waits, rows: &mut Rows) -> Method {
    let error = if let Waits::PerPass(waits) = waits { waits.error } else { 0.0 };
    if error > 1e-6 {
        let text = format!(
            "Passes after the first {} of a job are taken together, so the mean waits may be off by about {} of their value.",
            significant(MOST_PASSES as f64, 6, true),
            significant(error.min(1.0), 1, true)
        );
        rows.note(Note::new(text).with_topic("passes taken together"));
    }
    if error > 1e-3 { Approximate } else { Exact }
}

/// `unbounded` rows of these metrics, each at its `at`, for every class and for all jobs.
pub fn put_unbounded(table: &Table, rows: &mut Rows, metrics: &[(Metric, Option<f64>)]) {
    for class in table.traffic.classes.iter().map(|class| class.name.as_str()).chain([ALL]) {
        for &(metric, at) in metrics {
            rows.put_at(class, metric, at, f64::INFINITY, Method::Unbounded);
        }
    }
}
