//! Exponential service times (Doshi and Heffes 1986, Sections II and III), for any number of servers.
//!
//! While all c servers are busy they act as one that is c times as fast. So each policy is solved for
//! that one server, in units of its mean service time, and then weighted by how often all are busy.

pub mod abandonment;
pub mod bursty;
mod decays;
mod law;
mod mixture;
mod one_server;
pub mod renewal;
mod served;
mod stages;
pub mod users;

use law::Wait;
use one_server::OneServer;
use served::{Served, time_unit};

use super::{
    Overload,
    erlang::{erlang_b, truncated_poisson},
    poisson,
    solvable::{Order, Policy, Timeout},
};
use crate::report::{ALL, Form, Method, Quantity, Rows};

/// The most lengths above the servers whose probabilities are looked at, without a capacity.
const MOST_LENGTHS: f64 = 20_000.0;

pub fn matching_timeout(model: &Overload, order: Order, capacity: usize) -> f64 {
    time_unit(model) * one_server::matching(model.load(), order, model.pooled_capacity(capacity))
}

pub fn write(model: &Overload, policy: Policy, rows: &mut Rows) {
    let load = model.load();
    let unit = time_unit(model);
    let timeout = match policy {
        Policy::Timeout(_, Timeout::Given(time)) => Some(time),
        Policy::Timeout(order, Timeout::Matching(capacity)) => {
            Some(matching_timeout(model, order, capacity))
        }
        Policy::Unlimited(_) | Policy::Blocking(_) | Policy::Pushout(..) => None,
    };
    let one = match policy {
        Policy::Blocking(capacity) => OneServer::blocking(load, model.pooled_capacity(capacity)),
        Policy::Pushout(order, capacity) => {
            OneServer::pushout(load, order, model.pooled_capacity(capacity))
        }
        Policy::Unlimited(_) | Policy::Timeout(..) => OneServer::timeout(
            load,
            policy.order(),
            timeout.map_or(f64::INFINITY, |time| time / unit),
        ),
    };

    // The states with a queue keep their proportions, and weigh `erlang` times what they do with one server.
    let erlang = erlang_b(model.servers - 1, load * model.servers as f64);
    let all_served = one.at_once + erlang * one.delayed;
    let all_arrivals = one.at_once + erlang * load;
    let served = (all_served / all_arrivals).min(1.0);
    let lost = erlang * one.lost / all_arrivals;
    let wait = Wait {
        at_once: one.at_once / all_served,
        delayed: erlang * one.delayed / all_served,
        delay: one.delay.as_ref(),
        unit,
    };
    let served = Served { rate: model.arrival_rate, share: served, wait };
    served.write_rates(model, rows);
    if let Some(timeout) = timeout {
        rows.put(ALL, Quantity::Timeout, timeout, Method::Exact);
    }
    served.write_times(model, rows);

    if matches!(policy, Policy::Unlimited(_)) && load >= 1.0 {
        rows.unbounded(ALL, Quantity::QueueLength, &[Form::Mean]);
        return rows.unbounded(ALL, Quantity::BacklogMean, &[Form::Plain]);
    }
    if rows.wants(Quantity::QueueLength) || rows.wants(Quantity::BacklogMean) {
        // Pushout has the queue lengths of blocking, where only served jobs stay at all.
        let backlog = match policy.capacity() {
            Some(capacity) => {
                let blocking = OneServer::blocking(load, model.pooled_capacity(capacity));
                Served { wait: Wait { delay: blocking.delay.as_ref(), ..wait }, ..served }.backlog()
            }
            None => served.backlog() + model.arrival_rate * lost * timeout.unwrap_or_default(),
        };
        served.write_lengths(model, backlog, rows);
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
    // Under a timeout, those who wait have all arrived within it.
    let reach = timeout.map_or(0.0, |time| load * time / unit).min(if load < 1.0 {
        0.0
    } else {
        MOST_LENGTHS
    });
    let longest =
        policy.capacity().unwrap_or(model.servers + (reach + poisson::reach(reach)) as usize + 300);
    rows.likely_probabilities(
        ALL,
        Quantity::QueueLength,
        (0..=longest).map(probability).collect(),
        Method::Exact,
    );
}
