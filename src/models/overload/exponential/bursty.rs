//! Two arrival rates: a Markov chain on the jobs present and the phase, calm or burst (Neuts 1981).
//!
//! The probabilities of level k + 1 are those of level k times a 2 × 2 matrix, which follows from the rates
//! at which the phase changes when the time above level k + 1 is cut out. No step subtracts.

use super::{
    law::{Delay, Wait},
    mixture::{Exponential, Mixture},
    served::{Served, time_unit},
    stages::Stages,
};
use crate::{
    math::roots::falling_root,
    models::overload::{Overload, erlang::ln_sum},
    queueing::arrivals::Bursty,
    report::{ALL, Method, Quantity, Rows},
};

/// The levels above the servers that an unlimited queue lists the probabilities of.
const LISTED_LEVELS: usize = 400;

/// One number for each phase.
type Pair = [f64; 2];

/// All rates are over that of all servers together.
struct Chain {
    arriving: Pair,
    /// The rate at which each phase ends.
    switching: Pair,
    servers: usize,
}

/// A level's probabilities, as their shares by phase and the logarithm of their sum.
#[derive(Clone, Copy)]
struct Level {
    shares: Pair,
    ln_weight: f64,
}

impl Chain {
    fn serving(&self, level: usize) -> f64 {
        level.min(self.servers) as f64 / self.servers as f64
    }

    /// The rates of changing phase at the level below, given those at `level`.
    fn changes_below(&self, level: usize, changes: Pair) -> Pair {
        let leaving = self.serving(level) + changes[0] + changes[1];
        [0, 1].map(|phase| self.switching[phase] + self.arriving[phase] * changes[phase] / leaving)
    }

    /// The fixed point of [`Self::changes_below`] where all servers are busy.
    fn changes_without_limit(&self) -> Pair {
        let fastest = self.arriving[0].max(self.arriving[1]);
        let at = |margin: f64| {
            [0, 1].map(|phase| {
                self.switching[phase] * (fastest + margin)
                    / (fastest - self.arriving[phase] + margin)
            })
        };
        at(falling_root(
            |margin| (1.0 + at(margin)[0] + at(margin)[1]) / (fastest + margin) - 1.0,
            1.0,
        ))
    }

    /// The probabilities of `level`, from those below it and the rates of changing phase at it.
    fn step(&self, below: Pair, level: usize, changes: Pair) -> Pair {
        let serving = self.serving(level);
        let rising = [0, 1].map(|phase| below[phase] * self.arriving[phase]);
        [0, 1].map(|phase| {
            (rising[phase] * serving + (rising[0] + rising[1]) * changes[1 - phase])
                / (serving * (serving + changes[0] + changes[1]))
        })
    }

    /// Levels 0 to `top`, at which the phase changes at these rates.
    fn levels(&self, top: usize, changes_at_top: Pair) -> Vec<Level> {
        let mut changes = vec![changes_at_top; top + 1];
        for level in (1..=top).rev() {
            changes[level - 1] = self.changes_below(level, changes[level]);
        }
        let scaled = |pair: Pair, ln_scale: f64| {
            let sum = pair[0] + pair[1];
            Level { shares: pair.map(|part| part / sum), ln_weight: ln_scale + sum.ln() }
        };
        let mut levels = vec![scaled([changes[0][1], changes[0][0]], 0.0)];
        for (level, &changes) in changes.iter().enumerate().skip(1) {
            let below = levels[level - 1];
            levels.push(scaled(self.step(below.shares, level, changes), below.ln_weight));
        }
        levels
    }

    /// The level with all servers busy, as two parts that each shrink by a ratio of their own from there on.
    fn geometric_parts(&self, shares: Pair, changes: Pair) -> [(Pair, f64); 2] {
        let step = |below: Pair| self.step(below, self.servers, changes);
        let first = step([1.0, 0.0]);
        let second = step([0.0, 1.0]);
        let spread = (first[0] - second[1]).hypot(2.0 * (first[1] * second[0]).sqrt());
        let slow = (first[0] + second[1] + spread) / 2.0;
        let determinant = self.arriving[0] * self.arriving[1] / (1.0 + changes[0] + changes[1]);
        let fast = determinant / slow;
        let next = step(shares);
        let lasting = [0, 1].map(|phase| (next[phase] - fast * shares[phase]) / spread);
        [(lasting, slow), ([0, 1].map(|phase| shares[phase] - lasting[phase]), fast)]
    }

    fn arrivals(&self, probabilities: Pair) -> f64 {
        probabilities[0] * self.arriving[0] + probabilities[1] * self.arriving[1]
    }
}

/// Without a `capacity`, the load must be below 1.
pub fn write(model: &Overload, bursts: &Bursty, capacity: Option<usize>, rows: &mut Rows) {
    let unit = time_unit(model);
    let servers = model.servers;
    let chain = Chain {
        arriving: bursts.rates(model.arrival_rate).map(|rate| rate * unit),
        switching: bursts.stretches().map(|length| unit / length),
        servers,
    };
    let changes = if capacity.is_some() { chain.switching } else { chain.changes_without_limit() };
    let levels = chain.levels(capacity.unwrap_or(servers + LISTED_LEVELS), changes);
    let ln_seen: Vec<f64> =
        levels.iter().map(|level| level.ln_weight + chain.arrivals(level.shares).ln()).collect();

    // The logarithms of the weights of the arrivals that wait, and of all that come.
    let (delay, ln_delayed, ln_all): (Box<dyn Delay>, f64, f64) = match capacity {
        Some(capacity) => {
            let waiting = &ln_seen[servers..capacity];
            let stages = if waiting.is_empty() { vec![0.0] } else { waiting.to_vec() };
            (Box::new(Stages::new(1.0, stages)), ln_sum(waiting), ln_sum(&ln_seen))
        }
        None => {
            let parts =
                chain.geometric_parts(levels[servers].shares, changes).map(|(first, ratio)| {
                    Exponential { weight: chain.arrivals(first) / (1.0 - ratio), rate: 1.0 - ratio }
                });
            let total = parts[0].weight + parts[1].weight;
            let parts = parts.map(|part| Exponential { weight: part.weight / total, ..part });
            let ln_delayed = levels[servers].ln_weight + total.ln();
            (
                Box::new(Mixture(parts.to_vec())),
                ln_delayed,
                ln_sum(&[ln_sum(&ln_seen[..servers]), ln_delayed]),
            )
        }
    };
    let ln_at_once = ln_sum(&ln_seen[..servers]);
    let ln_served = ln_sum(&[ln_at_once, ln_delayed]);
    let wait = Wait {
        at_once: (ln_at_once - ln_served).exp(),
        delayed: (ln_delayed - ln_served).exp(),
        delay: delay.as_ref(),
        unit,
    };
    Served { rate: model.arrival_rate, share: (ln_served - ln_all).exp().min(1.0), wait }
        .write(model, rows);

    // The arrivals' weights add up to their rate times the sum of the levels' weights.
    let ln_total = ln_all - (model.arrival_rate * unit).ln();
    let present = levels.iter().map(|level| (level.ln_weight - ln_total).exp()).collect();
    rows.likely_probabilities(ALL, Quantity::QueueLength, present, Method::Exact);
}
