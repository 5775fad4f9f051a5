//! The exact second moment of the round-robin wait. `docs/time-sharing.md` outlines the derivation.
//!
//! Time is cut into rounds of the queue, counted from a tagged job's arrival. Work in one round breeds
//! work in later ones, so a unit of it has a price: the wait that it is expected to cause the tagged
//! job. The variance of the wait is a quadratic form Q in those prices.

mod sequences;

use sequences::{Renewal, convolve};

use crate::{
    math::{linear::add_multiple, long_sum::long_sum, roots::falling_root},
    queueing::passes::{Coupling, Table},
};

/// Passes times rounds, beyond which the variance is not computed.
const MOST_STEPS: f64 = 1e9;
/// The same over all classes.
const MOST_STEPS_IN_ALL: f64 = 6e9;
const MOST_ROUNDS: f64 = 1e6;

/// For each round t, the price of work in it, and the wait that is already due by then. Both are
/// stored from t = −2K, for K passes.
#[derive(Clone)]
struct Prices {
    work: Vec<f64>,
    due: Vec<f64>,
    /// Where the first price other than 0 is stored.
    first: usize,
}

pub struct Rounds<'a> {
    table: &'a Table<'a>,
    waits: &'a [f64],
    /// For each pass: A, b/2 and g/3, from the first three moments of its length, and its full length.
    passes: Vec<[f64; 4]>,
    weights: Weights,
    /// The prices for a job of no passes. Those for a job of n passes are these, read n rounds on.
    base: Prices,
    /// The relative error allowed in a sum over the rounds.
    tolerance: f64,
}

/// What each round counts for in Q: its mean length from t = −K, and its offspring from t = −2K.
struct Weights {
    length: Vec<f64>,
    offspring: Vec<f64>,
}

fn running_sums(terms: &[f64], zeros: usize) -> Vec<f64> {
    let sums = terms.iter().scan(0.0, |sum, term| {
        *sum += term;
        Some(*sum)
    });
    std::iter::repeat_n(0.0, zeros).chain(sums).collect()
}

impl<'a> Rounds<'a> {
    /// `waits` are the mean waits before each pass. `None` if the work would pass the limit.
    pub fn new(
        table: &'a Table<'a>,
        waits: &'a [f64],
        classes: usize,
        coarse: bool,
    ) -> Option<Self> {
        let shares = table.column(1);
        let lengths = table.lengths();
        let count = waits.len();
        let idle = 1.0 - table.utilization();
        let neglected = if coarse { 1e-2f64 } else { 1e-4 };
        let steps = MOST_STEPS.min(MOST_STEPS_IN_ALL / (2 * classes + 1) as f64);
        let most = (steps / count as f64).min(MOST_ROUNDS) - count as f64;
        // Offspring die out at this rate, which foretells a hopeless case before any work is spent on it.
        let growth = |rate: f64| {
            let terms = shares.iter().zip(1..).filter(|(share, _)| **share > 0.0);
            terms.map(|(share, j)| share * (rate * f64::from(j)).exp()).sum::<f64>()
        };
        if table.capped
            || most < 1.0
            || -neglected.ln() / falling_root(|rate| 1.0 - growth(rate), 1.0 / count as f64)
                > 3.0 * most
        {
            return None;
        }
        let mut renewal = Renewal::new(&shares);
        let mut total = 1.0;
        let mut rounds = 1;
        while 1.0 - idle * total > neglected {
            rounds += 1;
            if rounds as f64 > most {
                return None;
            }
            renewal.extend_to(rounds);
            total += renewal.terms[rounds - 1];
        }
        let horizon = count + rounds - 1;
        renewal.extend_to(horizon + 2 * count + 1);
        // The work that a unit of work breeds in each later round.
        let offspring = &renewal.terms[..=horizon + 2 * count];

        // The mean waits of a job whose own passes take no time.
        let turns: Vec<f64> =
            waits.iter().zip(&lengths).map(|(wait, length)| wait + length).collect();
        let mut found = Coupling::new(&shares).apply(&[], &turns);
        found[0] = waits[0];
        let free_waits = &convolve(&found, offspring)[..horizon + 2 * count];
        let passes = table
            .passes
            .iter()
            .zip(lengths)
            .map(|(m, length)| [m[1], m[2] / 2.0, m[3] / 3.0, length]);
        let unborn = std::iter::repeat_n(&0.0, 2 * count);
        Some(Self {
            table,
            waits,
            passes: passes.collect(),
            weights: Weights {
                length: turns.iter().rev().chain(&free_waits[..=horizon]).copied().collect(),
                offspring: unborn.chain(&offspring[..=horizon]).copied().collect(),
            },
            base: Prices {
                work: running_sums(offspring, 2 * count),
                due: running_sums(free_waits, 2 * count + 1),
                first: 2 * count,
            },
            // With few passes a term costs little, so the margin can be wide.
            tolerance: if coarse { 1e-5 } else { (1e-12 * count as f64).clamp(1e-10, 1e-8) },
        })
    }

    /// What the jobs that arrive in round `index` + 1 − K add to Q: by their own variance, and as a link
    /// in the chain of jobs in service.
    fn form_term(&self, prices: &Prices, weights: &Weights, index: usize) -> f64 {
        let count = self.passes.len();
        // The prices of the K + 1 rounds before that one. The job made its first pass in the last of them.
        let Some(work) = prices.work.get(index..=index + count) else { return 0.0 };
        let length = weights.length.get(index).copied().unwrap_or(0.0);
        // Rounds before `priced` add nothing, and the chain has links only from `linked` to `unlinked`.
        let place = |round: usize| round.saturating_sub(index + 1).min(count);
        let [priced, linked] = [prices.first, 2 * count].map(place);
        let unlinked = place(weights.offspring.len());
        if unlinked == 0 && length == 0.0 {
            return 0.0;
        }

        let pass = |round: usize| self.passes[count - 1 - round];
        let mut served_later = vec![0.0; count - linked];
        let mut served = 0.0;
        for (round, later) in (linked..count).zip(&mut served_later).rev() {
            *later = served;
            served += pass(round)[3] * work[round + 1];
        }
        // The mean and the mean square of the priced work that the job has left.
        let step = |[mean, square]: [f64; 2], round: usize| {
            let ([share, second, _, length], z) = (pass(round), work[round]);
            [mean + share * z, square + 2.0 * z * (second * z + length * mean)]
        };
        let mut left = (priced..linked).fold([0.0; 2], step);
        let mut chain = 0.0;
        let due = 2.0 * prices.due[index + count + 1];
        for (round, &h) in (linked..unlinked).zip(&served_later) {
            let ([share, second, third, length], [mean, square]) = (pass(round), left);
            let z = work[round];
            let y = work[round + 1];
            let both = y + z;
            let later = length * mean;
            let spread = second * both + later;
            let link = (share * h + spread) * (due + h)
                + spread * h
                + third * (y * both + z * z)
                + length * (square + later * both);
            chain += weights.offspring[index + 1 + round] * link;
            left = step(left, round);
        }
        chain + length * (unlinked..count).fold(left, step)[1]
    }

    /// `start` plus the mean of Q(x_n − x_0), where x_n are the prices for a job of n passes and
    /// `shares` are the probabilities of each n from 0.
    fn add_mean_form(&self, start: f64, shares: &[f64]) -> f64 {
        let reversed: Vec<f64> = shares.iter().rev().copied().collect();
        let blended = |base: &[f64]| convolve(&reversed, base).split_off(shares.len() - 1);
        let first = self.base.first + 1 - shares.len();
        let blend = Prices { work: blended(&self.base.work), due: blended(&self.base.due), first };
        let mut rise = blend.clone();
        add_multiple(&mut rise.work, -1.0, &self.base.work);
        add_multiple(&mut rise.due, -1.0, &self.base.due);
        // Q is quadratic, so that mean is Q(blend − x_0) + mean Q(x_n) − Q(blend). Reading the prices n
        // rounds on is the same as moving the weights n rounds back.
        let varies = shares.iter().filter(|&&share| share > 0.0).count() > 1;
        let moved = varies.then(|| Weights {
            length: convolve(shares, &self.weights.length),
            offspring: convolve(shares, &self.weights.offspring),
        });
        let term = |index: usize| {
            let spread = moved.as_ref().map_or(0.0, |moved| {
                self.form_term(&self.base, moved, index)
                    - self.form_term(&blend, &self.weights, index)
            });
            spread + self.form_term(&rise, &self.weights, index)
        };
        let rounds = self.weights.offspring.len() + shares.len() - 2;
        long_sum(start, rounds, term, self.tolerance)
    }

    /// The variances of a class's wait, delay and sojourn.
    pub fn variances(&self, class: usize) -> [f64; 3] {
        let own = &self.table.classes[class];
        let schedule = self.table.schedule;
        let count = self.passes.len();
        let mean = own.sum_over_passes(self.waits, 0.0);
        let totals = running_sums(self.waits, 0);
        let mut variance = 0.0;
        let mut with_overhead = 0.0;
        let mut with_service = 0.0;
        let mut shares = Vec::new();
        for (j, served) in own.finishing.iter().enumerate().filter(|(_, served)| served[0] > 0.0) {
            let share = served[0];
            let pass = schedule.pass(j);
            let deviation = totals[j] - mean;
            variance += share * (deviation.powi(2) - self.base.due[2 * count + j + 1].powi(2));
            // Given the number of passes, the wait does not depend on the length of the last.
            with_overhead += deviation * share * (pass.paid - own.overhead_mean);
            with_service +=
                deviation * (served[1] + share * (pass.start + pass.paid - own.service[1]));
            shares.resize(j + 1, 0.0);
            shares.push(share);
        }
        let variance = self.add_mean_form(variance, &shares);
        let delay = 2.0 * with_overhead + own.overhead_variance;
        let sojourn = 2.0 * with_service + own.service_variance;
        [variance, variance + delay, variance + sojourn].map(|variance| variance.max(0.0))
    }
}
