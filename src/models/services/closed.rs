//! A closed network of product form, by convolution (Buzen 1973).
//!
//! The state of a closed network is that of an open one at any stable rate, given that it holds exactly
//! the users. We take the rate at which it holds that many on average. Every factor is then a probability
//! distribution, so nothing overflows, and no step subtracts.

use crate::math::special::ln_poisson;

/// Smaller probabilities are dropped. The product of two larger ones does not underflow.
const NEGLIGIBLE: f64 = 1e-150;
/// The most multiplications, and the most probabilities that are kept at once.
const MOST_STEPS: f64 = 4e9;
const MOST_KEPT: usize = 10_000_000;

/// A service's identical replicas.
pub struct Replicas {
    pub replicas: usize,
    pub servers: usize,
    /// The work that a request brings one replica.
    pub demand: f64,
}

pub struct Solution {
    pub throughput: f64,
    /// The mean number waiting at each pool.
    pub backlogs: Vec<f64>,
}

impl Replicas {
    /// The mean number waiting at all replicas in an open network: Erlang's C formula times ρ/(1 − ρ).
    pub fn open_backlog(&self, rate: f64) -> f64 {
        let offered = rate * self.demand;
        let load = offered / self.servers as f64;
        let blocking = (1..=self.servers).fold(1.0, |b, k| offered * b / (k as f64 + offered * b));
        let delayed = blocking / (1.0 - load * (1.0 - blocking));
        self.replicas as f64 * delayed * load / (1.0 - load)
    }
}

/// The probabilities of a number of jobs, from `first` on.
#[derive(Clone)]
struct Counts {
    first: usize,
    values: Vec<f64>,
}

impl Counts {
    fn new(first: usize, mut values: Vec<f64>) -> Self {
        let end = values.iter().rposition(|&p| p > NEGLIGIBLE).map_or(0, |last| last + 1);
        values.truncate(end);
        let start = values.iter().position(|&p| p > NEGLIGIBLE).unwrap_or(0);
        values.drain(..start);
        Self { first: first + start, values }
    }

    /// Poisson probabilities below `end`.
    fn poisson(mean: f64, end: usize) -> Self {
        if mean == 0.0 {
            return Self::new(0, vec![1.0]);
        }
        Self::new(0, (0..end).map(|count| ln_poisson(count as f64, mean).exp()).collect())
    }

    fn at(&self, count: usize) -> f64 {
        count.checked_sub(self.first).and_then(|index| self.values.get(index)).map_or(0.0, |&p| p)
    }

    /// The chance that this count and an independent `other` add up to `total`.
    fn with_sum(&self, other: &Self, total: usize) -> f64 {
        (self.first..=total).zip(&self.values).map(|(count, p)| p * other.at(total - count)).sum()
    }

    /// Its convolution with `weight`·`ratio`ᵏ at `shift` + k, up to `most`.
    fn with_geometric(&self, weight: f64, ratio: f64, shift: usize, most: usize) -> Self {
        let mut values = Vec::new();
        let mut sum = 0.0;
        for index in 0..(most + 1).saturating_sub(self.first + shift) {
            sum = ratio * sum + weight * self.values.get(index).unwrap_or(&0.0);
            if sum < NEGLIGIBLE {
                if index >= self.values.len() {
                    break;
                }
                sum = 0.0;
            }
            values.push(sum);
        }
        Self::new(self.first + shift, values)
    }
}

/// The number of jobs at an M/M/c queue: Poisson below `servers`, and geometric from there on.
struct Replica {
    servers: usize,
    below: Counts,
    /// The chance of exactly `servers` jobs.
    full: f64,
    load: f64,
}

impl Replica {
    fn new(pool: &Replicas, rate: f64) -> Self {
        let servers = pool.servers;
        let offered = rate * pool.demand;
        let mut below = Counts::poisson(offered, servers);
        let load = offered / servers as f64;
        let full = ln_poisson(servers as f64, offered).exp();
        let total = below.values.iter().sum::<f64>() + full / (1.0 - load);
        below.values.iter_mut().for_each(|p| *p /= total);
        Self { servers, below, full: full / total, load }
    }

    /// The distribution of the `others` and this replica's jobs together, up to `most`.
    fn added_to(&self, others: &Counts, most: usize) -> Counts {
        let tail = others.with_geometric(self.full, self.load, self.servers, most);
        let first = others.first + self.below.first;
        let end = first + others.values.len() + self.below.values.len();
        let end = end.max(tail.first + tail.values.len()).min(most + 1);
        let mut values: Vec<f64> = (first..end).map(|count| tail.at(count)).collect();
        for (shift, weight) in self.below.values.iter().enumerate().take(values.len()) {
            values[shift..].iter_mut().zip(&others.values).for_each(|(sum, p)| *sum += weight * p);
        }
        Counts::new(first, values)
    }

    /// As [`Self::added_to`], with each state weighted by the number waiting here. The weights k·ρᵏ are
    /// the convolution of two geometric series.
    fn waiting_with(&self, others: &Counts, most: usize) -> Counts {
        let once = others.with_geometric(self.full * self.load, self.load, self.servers + 1, most);
        once.with_geometric(1.0, self.load, 0, most)
    }
}

/// The rate at which the open network holds `users` on average, roughly.
fn matching_rate(users: usize, pause: f64, pools: &[Replicas]) -> f64 {
    let present = |rate: f64| {
        let at =
            |pool: &Replicas| pool.replicas as f64 * rate * pool.demand + pool.open_backlog(rate);
        rate * pause + pools.iter().map(at).sum::<f64>()
    };
    let work: f64 = pools.iter().map(|pool| pool.replicas as f64 * pool.demand).sum();
    let saturations = pools.iter().map(|pool| pool.servers as f64 / pool.demand);
    let (mut low, mut high) = (0.0, saturations.fold(users as f64 / (pause + work), f64::min));
    for _ in 0..40 {
        let middle = (low + high) / 2.0;
        *(if present(middle) < users as f64 { &mut low } else { &mut high }) = middle;
    }
    low
}

/// `pause` is a request's mean time away from all pools. It is `None` if the work would pass a limit.
pub fn solve(users: usize, pause: f64, pools: &[Replicas]) -> Option<Solution> {
    let rate = matching_rate(users, pause, pools);
    let replicas: Vec<Replica> = pools.iter().map(|pool| Replica::new(pool, rate)).collect();
    let terms = |(pool, replica): (&Replicas, &Replica)| {
        pool.replicas as f64 * (replica.below.values.len().min(users) + 4) as f64
    };
    let steps = 2.0 * users as f64 * pools.iter().zip(&replicas).map(terms).sum::<f64>();
    if steps > MOST_STEPS || pools.len() * users > MOST_KEPT {
        return None;
    }
    let add = |counts: Counts, index: usize, copies: usize| {
        (0..copies).fold(counts, |counts, _| replicas[index].added_to(&counts, users))
    };

    // The jobs at all pools after each one, from the last pool to the first.
    let mut later = vec![Counts::new(0, vec![1.0])];
    for index in (1..pools.len()).rev() {
        later.push(add(later[later.len() - 1].clone(), index, pools[index].replicas));
    }
    let mut earlier = Counts::poisson(rate * pause, users + 1);
    let mut backlogs = Vec::new();
    for (index, (pool, later)) in pools.iter().zip(later.iter().rev()).enumerate() {
        let others = add(earlier, index, pool.replicas - 1);
        let waiting = replicas[index].waiting_with(&others, users).with_sum(later, users);
        backlogs.push(pool.replicas as f64 * waiting);
        earlier = add(others, index, 1);
    }
    let chance = earlier.at(users);
    backlogs.iter_mut().for_each(|backlog| *backlog /= chance);
    Some(Solution { throughput: rate * earlier.at(users - 1) / chance, backlogs })
}
