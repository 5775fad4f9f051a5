//! Networks of product form whose replicas slow down as they fill.
//!
//! With k jobs, a replica ends jobs at the rate C(min(k, servers)) / mean work, where C is its CPU's output. It
//! holds k jobs with a weight of the product of (offered work / C(j)) over j up to k (Gordon and Newell 1967). Where C
//! falls past a peak, no one scale keeps those weights within a double's range, so they are kept as logarithms.
//! That is slower than `closed.rs`, which serves the networks without a CPU.

use super::closed::Replicas;
use crate::math::special::ln_poisson;

/// The most terms that a closed network may take.
const MOST_TERMS: f64 = 1e8;

/// A service's identical replicas.
pub struct SlowingReplicas {
    replicas: usize,
    servers: usize,
    /// The work that a request brings one replica.
    demand: f64,
    /// C(1), C(2) and so on, until it changes no more.
    outputs: Vec<f64>,
}

/// The mean number of jobs at all replicas of a service.
#[derive(Clone, Copy)]
pub struct Jobs {
    pub waiting: f64,
    /// Those that have a server.
    pub working: f64,
}

/// The logarithms of the weights of 0, 1, 2, … jobs at one replica. Past the `head` they are geometric.
struct Weights {
    head: Vec<f64>,
    ln_ratio: f64,
}

/// The logarithm of a sum, from those of its terms.
fn ln_sum(terms: impl Iterator<Item = f64> + Clone) -> f64 {
    let largest = terms.clone().fold(f64::NEG_INFINITY, f64::max);
    if largest == f64::NEG_INFINITY {
        return largest;
    }
    largest + terms.map(|term| (term - largest).exp()).sum::<f64>().ln()
}

impl Weights {
    /// The number of jobs from which they are geometric.
    fn last(&self) -> usize {
        self.head.len() - 1
    }

    fn at(&self, jobs: usize) -> f64 {
        let within = jobs.min(self.last());
        self.head[within] + (jobs - within) as f64 * self.ln_ratio
    }

    /// The weights of the `others` and this replica's jobs together, up to as many as the others go to.
    fn added_to(&self, others: &[f64]) -> Vec<f64> {
        let last = self.last();
        // The sum over the states in which this replica has `last` jobs or more.
        let mut tail = f64::NEG_INFINITY;
        let together = |total: usize| {
            if total >= last {
                tail = ln_sum(
                    [tail + self.ln_ratio, self.head[last] + others[total - last]].into_iter(),
                );
            }
            let fewer = (0..last.min(total + 1)).map(|own| self.head[own] + others[total - own]);
            ln_sum(fewer.chain([tail]))
        };
        (0..others.len()).map(together).collect()
    }
}

impl SlowingReplicas {
    /// `output` is C.
    pub fn new(plain: &Replicas, output: impl Fn(usize) -> f64) -> Self {
        let Replicas { replicas, servers, demand } = *plain;
        let mut outputs: Vec<f64> = (1..=servers).map(output).collect();
        while matches!(outputs[..], [.., before, last] if before == last) {
            outputs.pop();
        }
        Self { replicas, servers, demand, outputs }
    }

    fn weights(&self, rate: f64) -> Weights {
        let mut weights = Weights { head: vec![0.0], ln_ratio: 0.0 };
        for output in &self.outputs {
            weights.ln_ratio = (rate * self.demand / output).ln();
            weights.head.push(weights.head[weights.last()] + weights.ln_ratio);
        }
        weights
    }

    /// Its jobs in an open network, at a `rate` of requests that it can keep up with.
    pub fn open(&self, rate: f64) -> Jobs {
        let weights = self.weights(rate);
        let Weights { head, ln_ratio } = &weights;
        let last = weights.last();
        let gap = -ln_ratio.exp_m1();
        let ln_tail = head[last] - gap.ln();
        let ln_total = ln_sum(head[..last].iter().copied().chain([ln_tail]));
        let in_tail = (ln_tail - ln_total).exp();
        // The mean of the jobs beyond `last`, of which those beyond `servers` wait.
        let beyond = in_tail * ln_ratio.exp() / gap;
        let ln_share_waiting = (self.servers - last) as f64 * ln_ratio;
        let in_head: f64 = (0..last).map(|jobs| jobs as f64 * (head[jobs] - ln_total).exp()).sum();
        let working = in_head + last as f64 * in_tail - beyond * ln_share_waiting.exp_m1();
        let replicas = self.replicas as f64;
        Jobs { waiting: replicas * beyond * ln_share_waiting.exp(), working: replicas * working }
    }
}

/// The rate of requests in a closed network, and the jobs at each of its `stations`. `pause` is a request's
/// mean time away from them all. It is `None` if the work would pass a limit.
pub fn closed(users: usize, pause: f64, stations: &[SlowingReplicas]) -> Option<(f64, Vec<Jobs>)> {
    let terms = |own: &SlowingReplicas| (own.replicas * (own.outputs.len().min(users) + 3)) as f64;
    if (stations.len() * users) as f64 * stations.iter().map(terms).sum::<f64>() > MOST_TERMS {
        return None;
    }
    // Any rate gives the same figures. One near the true rate keeps the logarithms that matter small.
    let work: f64 = stations.iter().map(|own| own.replicas as f64 * own.demand).sum();
    let full_rates =
        stations.iter().map(|own| own.outputs[own.outputs.len().min(users) - 1] / own.demand);
    let scale = full_rates.fold(users as f64 / (pause + work), f64::min);
    let weights: Vec<Weights> = stations.iter().map(|own| own.weights(scale)).collect();
    let away = |count: usize| match (pause, count) {
        (0.0, 0) => 0.0,
        (0.0, _) => f64::NEG_INFINITY,
        _ => ln_poisson(count as f64, scale * pause),
    };

    let mut rate = 0.0;
    let mut jobs = Vec::new();
    for (index, (station, own)) in stations.iter().zip(&weights).enumerate() {
        // All but one replica of this station.
        let mut others: Vec<f64> = (0..=users).map(away).collect();
        for (other, weights) in weights.iter().enumerate() {
            for _ in usize::from(other == index)..stations[other].replicas {
                others = weights.added_to(&others);
            }
        }
        let states = |total: usize| (0..=total).map(move |here| (here, total - here));
        let ln_weight = |(here, elsewhere): (usize, usize)| own.at(here) + others[elsewhere];
        let ln_total = ln_sum(states(users).map(ln_weight));
        let mean = |count: &dyn Fn(usize) -> usize| -> f64 {
            let term =
                |state: (usize, usize)| count(state.0) as f64 * (ln_weight(state) - ln_total).exp();
            station.replicas as f64 * states(users).map(term).sum::<f64>()
        };
        jobs.push(Jobs {
            waiting: mean(&|here| here.saturating_sub(station.servers)),
            working: mean(&|here| here.min(station.servers)),
        });
        rate = scale * (ln_sum(states(users - 1).map(ln_weight)) - ln_total).exp();
    }
    Some((rate, jobs))
}
