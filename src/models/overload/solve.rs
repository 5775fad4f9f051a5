//! Runs the analysis that fits a scenario.

use super::{
    Overload, exponential, general, loss,
    rates::{write_level, write_rates},
    solvable::{Analysis, Order, Policy, analysis},
};
use crate::{
    queueing::discipline::{self, AnyDiscipline},
    report::{ALL, Form, Method, Quantity, Rows},
};

pub fn write(model: &Overload, index: usize, rows: &mut Rows) {
    if !rows.wants_class(ALL) {
        return;
    }
    let analysis = match analysis(model, index) {
        Ok(analysis) => analysis,
        Err(reason) => {
            return rows.note(format!("{reason}, so only the simulation gives figures."));
        }
    };
    if model.limit.is_none() && rows.wants(Quantity::Goodput) && !rows.wants(Quantity::Throughput) {
        rows.note("Useful work needs a patience or a deadline.");
    }
    let policy = &model.policies[index];
    let is_unstable = model.is_unstable(policy);
    match analysis {
        _ if is_unstable && policy.usual_order() == Order::Oldest => write_unstable(model, rows),
        Analysis::Poisson(policy) => write_poisson(model, policy, rows),
        Analysis::Abandonment(patience) => exponential::abandonment::write(model, patience, rows),
        Analysis::Renewal(gaps) => exponential::renewal::write(model, gaps, rows),
        Analysis::Users(users) => exponential::users::write(model, users, rows),
        Analysis::Bursty(bursts, capacity) => {
            exponential::bursty::write(model, bursts, capacity, rows)
        }
    }
    if is_unstable && rows.wants(Quantity::QueueLength.of(Form::Probability)) {
        rows.note("At a load of 100% or more a queue without a limit keeps growing, so its length has no probabilities.");
    }
}

fn write_poisson(model: &Overload, policy: Policy, rows: &mut Rows) {
    if model.service.exponential_mean().is_some() {
        exponential::write(model, policy, rows);
    } else if policy.capacity() == Some(model.servers) {
        loss::write(model, rows);
    } else if model.servers == 1 {
        general::write(model, policy, rows);
    } else {
        rows.note("Several servers with a queue have a formula only with exponential service times, so only the simulation gives figures.");
    }
}

/// Oldest first without a limit, at a load of 1 or more: in the end every job waits longer than any time.
fn write_unstable(model: &Overload, rows: &mut Rows) {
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
    write_level(Quantity::ServiceLevel, |_| 0.0, rows);
    write_level(Quantity::ResponseLevel, |_| 0.0, rows);
    rows.unbounded(ALL, Quantity::QueueLength, &[Form::Mean]);
    rows.unbounded(ALL, Quantity::BacklogMean, &[Form::Plain]);
}

/// A policy with its timeout worked out. One that matches a capacity does so for steady Poisson traffic
/// without retries, and takes several servers as one fast one, which is exact for exponential service.
pub fn policy_in_force(model: &Overload, index: usize) -> discipline::Policy {
    let mut policy = model.policies[index];
    if let AnyDiscipline::Timeout(timeout) = &mut policy.discipline
        && let Some(capacity) = timeout.matches
    {
        let order = timeout.order;
        timeout.time = *model.matched[index].get_or_init(|| {
            let general = model.service.exponential_mean().is_none();
            general
                .then(|| general::matching_timeout(model, order, capacity))
                .flatten()
                .unwrap_or_else(|| exponential::matching_timeout(model, order, capacity))
        });
    }
    policy
}
