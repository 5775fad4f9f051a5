//! Exponential service times (Doshi and Heffes 1986, Sections II and III), for any number of servers.
//!
//! While all c servers are busy they act as one that is c times as fast. So each policy is solved for
//! that one server, in units of its mean service time, and then weighted by how often all are busy.

mod decays;
mod law;
mod one_server;
mod stages;

use law::{Sojourn, Wait};
use one_server::OneServer;

use super::{
    LONGEST_REPORTED, Overload,
    parameters::{Order, Policy, Timeout},
    solve::write_rates,
};
use crate::report::{ALL, Form, Method, Quantity, Rows, TimeLaw};

/// The mean time between completions while all servers are busy.
fn time_unit(model: &Overload) -> f64 {
    model.service.mean() / model.servers as f64
}

pub fn matching_timeout(model: &Overload, order: Order, capacity: usize) -> f64 {
    time_unit(model) * one_server::matching(model.load(), order, model.pooled_capacity(capacity))
}

pub fn write(model: &Overload, policy: Policy, rows: &mut Rows) {
    let (load, unit) = (model.load(), time_unit(model));
    let timeout = match policy {
        Policy::Timeout(_, Timeout::Given(time)) => Some(time),
        Policy::Timeout(order, Timeout::Matching(capacity)) => {
            Some(matching_timeout(model, order, capacity))
        }
        _ => None,
    };
    let one = match policy {
        Policy::Blocking(capacity) => OneServer::blocking(load, model.pooled_capacity(capacity)),
        Policy::Pushout(order, capacity) => {
            OneServer::pushout(load, order, model.pooled_capacity(capacity))
        }
        _ => OneServer::timeout(
            load,
            policy.order(),
            timeout.map_or(f64::INFINITY, |time| time / unit),
        ),
    };

    // The states with a queue keep their proportions, and weigh `erlang` times what they do with one server.
    let erlang = erlang_b(model.servers - 1, load * model.servers as f64);
    let (all_served, all_arrivals) =
        (one.at_once + erlang * one.delayed, one.at_once + erlang * load);
    let (served, lost) = ((all_served / all_arrivals).min(1.0), erlang * one.lost / all_arrivals);
    let wait = Wait {
        at_once: one.at_once / all_served,
        delayed: erlang * one.delayed / all_served,
        delay: one.delay.as_ref(),
        unit,
    };
    let sojourn = Sojourn { wait: &wait, service: &model.service };

    let throughput = model.arrival_rate * served;
    if let Some(limit) = model.limit.as_ref().filter(|_| rows.wants(Quantity::Goodput)) {
        rows.put(ALL, Quantity::Goodput, throughput * sojourn.within(limit), Method::Exact);
    }
    write_rates(model, served, rows);
    if let Some(timeout) = timeout {
        rows.put(ALL, Quantity::Timeout, timeout, Method::Exact);
    }
    rows.time(ALL, Quantity::Wait, &wait, Method::Exact);
    rows.time(ALL, Quantity::Sojourn, &sojourn, Method::Exact);

    if matches!(policy, Policy::Unlimited(_)) && load >= 1.0 {
        return rows.unbounded(ALL, Quantity::QueueLength, &[Form::Mean]);
    }
    if rows.wants(Quantity::QueueLength) {
        // Little's law. Pushout has the queue lengths of blocking, where only served jobs stay at all.
        let waited = match policy.capacity() {
            Some(capacity) => {
                let blocking = OneServer::blocking(load, model.pooled_capacity(capacity));
                Wait { delay: blocking.delay.as_ref(), ..wait }.moment(1)
            }
            None => wait.moment(1),
        };
        let length = throughput * (waited.unwrap_or_default() + model.service.mean())
            + model.arrival_rate * lost * timeout.unwrap_or_default();
        rows.put(ALL, Quantity::QueueLength, length, Method::Exact);
    }
    if !rows.wants(Quantity::QueueLength.of(Form::Probability)) {
        return;
    }
    if matches!(policy, Policy::Timeout(Order::Newest, _)) {
        return rows.note("Under newest first with a timeout, only the simulation gives the probabilities of the queue's length.");
    }
    let spare = truncated_poisson(model.servers - 1, load * model.servers as f64);
    let probability = |length: usize| match spare.get(length) {
        Some(share) => share * one.at_once / all_arrivals,
        None => {
            let timeout = timeout.map_or(f64::INFINITY, |time| time / unit);
            erlang * one.length_weight(load, timeout, length + 1 - model.servers) / all_arrivals
        }
    };
    let longest = policy.capacity().unwrap_or(usize::MAX).min(LONGEST_REPORTED);
    rows.probabilities(ALL, Quantity::QueueLength, (0..=longest).map(probability), Method::Exact);
}

/// Erlang's B formula: the chance that all `servers` are busy when `offered` work has nowhere to wait.
fn erlang_b(servers: usize, offered: f64) -> f64 {
    (1..=servers).fold(1.0, |fewer, count| offered * fewer / (count as f64 + offered * fewer))
}

/// The probabilities of 0 to `servers` busy servers in that same system.
fn truncated_poisson(servers: usize, offered: f64) -> Vec<f64> {
    let ln_weight = |busy: usize| busy as f64 * offered.ln() - libm::lgamma(busy as f64 + 1.0);
    stages::normalized((0..=servers).map(ln_weight).collect())
}
