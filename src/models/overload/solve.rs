//! Picks the analysis that fits a scenario, and holds what the analyses share.

use super::{
    Overload, exponential, general,
    parameters::{Order, Policy, Timeout},
};
use crate::{
    distribution::Distribution,
    report::{ALL, Form, Method, Quantity, Rows},
};

pub fn write(model: &Overload, index: usize, rows: &mut Rows) {
    if !rows.wants_class(ALL) {
        return;
    }
    let policy = model.policies[index];
    if let Some(reason) = obstacle(model, policy) {
        return rows.note(format!("{reason}, so only the simulation gives figures."));
    }
    if model.limit.is_none() && rows.wants(Quantity::Goodput) && !rows.wants(Quantity::Throughput) {
        rows.note("Useful work needs a patience or a deadline.");
    }
    match policy {
        Policy::Unlimited(Order::Oldest) if model.load() >= 1.0 => write_swamped(model, rows),
        _ if model.service.exponential_mean().is_some() => exponential::write(model, policy, rows),
        _ if model.servers == 1 => general::write(model, policy, rows),
        _ => rows.note("Several servers have a formula only with exponential service times, so only the simulation gives figures."),
    }
    if matches!(policy, Policy::Unlimited(_))
        && model.load() >= 1.0
        && rows.wants(Quantity::QueueLength.of(Form::Probability))
    {
        rows.note("At a load of 100% or more a queue without a limit keeps growing, so its length has no probabilities.");
    }
}

/// Why no analysis applies, whatever the service times.
fn obstacle(model: &Overload, policy: Policy) -> Option<&'static str> {
    if model.burst.is_some() {
        Some("A burst has no steady state to solve for")
    } else if model.attempts() > 1 {
        Some("There is no formula for retries")
    } else if matches!(policy, Policy::Codel { .. } | Policy::Adaptive { .. }) {
        Some("There is no formula for an adaptive policy")
    } else {
        None
    }
}

/// Oldest first without a limit, at a load of 1 or more: in the end every job waits longer than any time.
fn write_swamped(model: &Overload, rows: &mut Rows) {
    if model.limit.is_some() {
        rows.put(ALL, Quantity::Goodput, 0.0, Method::Exact);
    }
    write_rates(model, 1.0 / model.load(), rows);
    for quantity in [Quantity::Wait, Quantity::Sojourn] {
        rows.unbounded(ALL, quantity, &[Form::Mean, Form::Sd, Form::Moment, Form::Quantile]);
        for at in rows.points(quantity.of(Form::Exceeds)) {
            rows.put_at(ALL, quantity.of(Form::Exceeds), at, 1.0, Method::Exact);
        }
    }
    rows.unbounded(ALL, Quantity::QueueLength, &[Form::Mean]);
}

/// The rows that follow from the share of arrivals that are served.
pub fn write_rates(model: &Overload, served: f64, rows: &mut Rows) {
    rows.put(ALL, Quantity::Throughput, model.arrival_rate * served, Method::Exact);
    rows.put(ALL, Quantity::ServedFraction, served, Method::Exact);
    rows.put(ALL, Quantity::Utilization, (model.load() * served).min(1.0), Method::Exact);
}

/// E[(W + S)^k] for a wait W, given by its moments, and an independent service time S.
pub fn sojourn_moment(wait: impl Fn(i32) -> f64, service: &Distribution, k: i32) -> f64 {
    let mixed = (1..k).map(|j| f64::from(k) * wait(j) * service.moment(k - j));
    // Up to the third order, every inner binomial coefficient is k.
    wait(k) + mixed.sum::<f64>() + service.moment(k)
}

/// The timeout in force. One that matches a capacity does so for the steady traffic without retries,
/// and takes several servers as one fast one, which is exact for exponential service.
pub fn timeout(model: &Overload, index: usize) -> Option<f64> {
    let Policy::Timeout(order, timeout) = model.policies[index] else { return None };
    Some(match timeout {
        Timeout::Given(time) => time,
        Timeout::Matching(capacity) => *model.matched[index].get_or_init(|| {
            let general = model.service.exponential_mean().is_none();
            general
                .then(|| general::matching_timeout(model, order, capacity))
                .flatten()
                .unwrap_or_else(|| exponential::matching_timeout(model, order, capacity))
        }),
    })
}
