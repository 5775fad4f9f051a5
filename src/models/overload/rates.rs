//! The rows and formulas that all analyses share.

use super::Overload;
use crate::{
    distribution::Distribution,
    report::{ALL, Method, Quantity, Rows},
};

/// The rows that follow from the share of arrivals that are served.
pub fn write_rates(model: &Overload, served: f64, rows: &mut Rows) {
    write_rates_at(model, model.arrival_rate, served, rows);
}

/// The same, where requests come at another `rate` than the nominal one, as in a closed loop.
pub fn write_rates_at(model: &Overload, rate: f64, served: f64, rows: &mut Rows) {
    let load = model.load() * (rate / model.arrival_rate);
    rows.put(ALL, Quantity::Throughput, rate * served, Method::Exact);
    rows.put(ALL, Quantity::ServedFraction, served, Method::Exact);
    rows.put(ALL, Quantity::Utilization, (load * served).min(1.0), Method::Exact);
}

/// A level's row at each threshold.
pub fn write_level(level: Quantity, share_within: impl Fn(f64) -> f64, rows: &mut Rows) {
    for at in rows.points(level.mean()).into_iter().flatten() {
        rows.put_at(ALL, level.mean(), Some(at), share_within(at), Method::Exact);
    }
}

/// E[(W + S)^k] for a wait W, given by its moments, and an independent service time S.
pub fn sojourn_moment(wait: impl Fn(i32) -> f64, service: &Distribution, k: i32) -> f64 {
    let mixed = (1..k).map(|j| f64::from(k) * wait(j) * service.moment(k - j));
    // Up to the third order, every inner binomial coefficient is k.
    wait(k) + mixed.sum::<f64>() + service.moment(k)
}
