//! A closed loop of users: the machine-repair model. Only the mean think time matters.

use super::{
    law::Wait,
    served::{Served, time_unit},
    stages::Stages,
};
use crate::{
    models::overload::{Overload, erlang::normalized},
    queueing::arrivals::Users,
    report::{ALL, Method, Quantity, Rows},
};

/// The logarithms of weights for 0 to `count` jobs present: a birth-death chain, up at (count − k)/Z for a
/// think time Z, and down at min(k, c)·μ.
fn ln_weights(model: &Overload, count: usize, think: f64) -> Vec<f64> {
    if think == 0.0 {
        return (0..=count).map(|k| if k == count { 0.0 } else { f64::NEG_INFINITY }).collect();
    }
    let ratio = model.service.mean() / think;
    let mut weights = vec![0.0];
    for k in 0..count {
        weights.push(
            weights[k] + (ratio * (count - k) as f64 / (k + 1).min(model.servers) as f64).ln(),
        );
    }
    weights
}

pub fn write(model: &Overload, users: &Users, rows: &mut Rows) {
    let servers = model.servers;
    let think = users.think.mean();
    let present = normalized(ln_weights(model, users.count, think));
    let busy: f64 = present.iter().enumerate().map(|(k, p)| k.min(servers) as f64 * p).sum();

    // An arrival sees the system as it would be with one user fewer.
    let ln_seen = ln_weights(model, users.count - 1, think);
    let seen = normalized(ln_seen.clone());
    let first_waiting = servers.min(seen.len());
    let stages = if users.count > servers { ln_seen[servers..].to_vec() } else { vec![0.0] };
    let wait = Wait {
        at_once: seen[..first_waiting].iter().sum(),
        delayed: seen[first_waiting..].iter().sum(),
        delay: &Stages::new(1.0, stages),
        unit: time_unit(model),
    };
    Served { rate: busy / model.service.mean(), share: 1.0, wait }.write(model, rows);
    rows.likely_probabilities(ALL, Quantity::QueueLength, present, Method::Exact);
}
