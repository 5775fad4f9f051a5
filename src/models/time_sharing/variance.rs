//! The exact second moment of the round-robin wait. `docs/time-sharing.md` outlines the derivation.
//!
//! Time is cut into rounds of the queue, counted from a tagged job's arrival. Work in one round breeds
//! work in later ones, so a unit of it has a price: the wait that it is expected to cause the tagged
//! job. The variance of the wait is a quadratic form Q in those prices.

use crate::{
    math::{
        linear::{add_multiple, dot},
        roots::falling_root,
    },
    queueing::passes::Table,
};

/// Passes times rounds, beyond which the variance is not computed.
const MOST_STEPS: f64 = 1e9;
/// The same over the sweeps of all classes.
const MOST_STEPS_IN_ALL: f64 = 6e9;
const MOST_ROUNDS: f64 = 1e6;

/// For each round t, the price of work in it, and the wait that is already due by then. Both are
/// stored from t = −2K, for K passes.
struct Prices {
    work: Vec<f64>,
    due: Vec<f64>,
}

pub struct Rounds<'a> {
    table: &'a Table<'a>,
    waits: &'a [f64],
    /// For each pass: A, b/2 and g/3, from the first three moments of its length, and its full length.
    passes: Vec<[f64; 4]>,
    /// The rounds that count.
    horizon: usize,
    /// The work that a unit of work breeds in each later round.
    offspring: Vec<f64>,
    /// The mean length of each round, from t = −K.
    round_means: Vec<f64>,
    /// The prices for a job of no passes. Those for a job of n passes are these, read n rounds on.
    base: Prices,
    /// What [`sweep`](Self::sweep) gives for them, carried K rounds further.
    base_sweep: [Vec<f64>; 2],
}

/// Extends `terms` by x_t = `source`(t) + Σ_j A_j x_(t−j) to so many terms. `reversed` holds A backwards.
fn renew(terms: &mut Vec<f64>, reversed: &[f64], count: usize, source: impl Fn(usize) -> f64) {
    for t in terms.len()..count {
        let span = t.min(reversed.len());
        let term = source(t) + dot(&reversed[reversed.len() - span..], &terms[t - span..]);
        // Subnormal numbers are slow.
        terms.push(if term < 1e-200 { 0.0 } else { term });
    }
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
        let (shares, lengths, count) = (table.column(1), table.lengths(), waits.len());
        let (idle, neglected) = (1.0 - table.utilization(), if coarse { 1e-2f64 } else { 1e-4 });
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
        let reversed: Vec<f64> = shares.iter().rev().copied().collect();
        let (mut offspring, mut total) = (vec![1.0], 1.0);
        while 1.0 - idle * total > neglected {
            let next = offspring.len() + 1;
            if next as f64 > most {
                return None;
            }
            renew(&mut offspring, &reversed, next, |_| 0.0);
            total += offspring[next - 1];
        }
        let horizon = count + offspring.len() - 1;
        renew(&mut offspring, &reversed, horizon + 2 * count + 1, |_| 0.0);

        // The mean waits of a job whose own passes take no time.
        let turns: Vec<f64> =
            waits.iter().zip(&lengths).map(|(wait, length)| wait + length).collect();
        let mut free_waits = vec![waits[0]];
        renew(&mut free_waits, &reversed, horizon + 2 * count, |i| {
            dot(&shares[i.min(count)..], &turns)
        });
        let passes = table
            .passes
            .iter()
            .zip(lengths)
            .map(|(m, length)| [m[1], m[2] / 2.0, m[3] / 3.0, length]);
        let mut rounds = Self {
            table,
            waits,
            passes: passes.collect(),
            horizon,
            round_means: turns.iter().rev().chain(&free_waits[..=horizon]).copied().collect(),
            base: Prices {
                work: running_sums(&offspring, 2 * count),
                due: running_sums(&free_waits, 2 * count + 1),
            },
            offspring,
            base_sweep: Default::default(),
        };
        rounds.base_sweep = rounds.sweep(&rounds.base, horizon + 2 * count);
        Some(rounds)
    }

    /// For each round from −K, the variance that arrivals add to it per unit of its length, and what the
    /// chain of jobs in service adds there. `last` is the last round in which a job may have arrived.
    fn sweep(&self, prices: &Prices, last: usize) -> [Vec<f64>; 2] {
        let count = self.passes.len();
        let (mut arrivals, mut chain) = (vec![0.0; last + count], vec![0.0; last + 2 * count]);
        let mut before = vec![0.0; count];
        for (index, arrival) in arrivals.iter_mut().enumerate() {
            // The job arrived in round a = index + 1 − K. These are the prices from a − K − 1 to a − 1.
            let (work, due) =
                (&prices.work[index..=index + count], 2.0 * prices.due[index + count + 1]);
            let mut served = 0.0;
            for ((before, pass), price) in
                before.iter_mut().rev().zip(&self.passes).zip(work.iter().rev())
            {
                *before = served;
                served += pass[3] * price;
            }
            let (mut mean, mut square, mut z) = (0.0, 0.0, work[0]);
            let terms = self.passes.iter().rev().zip(&before).zip(&work[1..]);
            for (((&[share, second, third, length], &h), &y), sum) in
                terms.zip(&mut chain[index + 1..])
            {
                let (both, later) = (y + z, length * mean);
                let spread = second * both + later;
                *sum += (share * h + spread) * (due + h)
                    + spread * h
                    + third * (y * both + z * z)
                    + length * (square + later * both);
                square += 2.0 * z * (second * z + later);
                mean += share * z;
                z = y;
            }
            *arrival = square;
        }
        [arrivals, chain.split_off(count)]
    }

    /// Q of the prices behind a sweep, read `shift` rounds on.
    fn form(&self, [arrivals, chain]: &[Vec<f64>; 2], shift: usize) -> f64 {
        let chain = &chain[self.passes.len() + shift..];
        dot(&self.round_means, &arrivals[shift..]) + dot(&self.offspring[..=self.horizon], chain)
    }

    /// The variances of a class's wait, delay and sojourn.
    pub fn variances(&self, class: usize) -> [f64; 3] {
        let (own, schedule, count) =
            (&self.table.classes[class], self.table.schedule, self.passes.len());
        let (mean, totals) = (own.sum_over_passes(self.waits, 0.0), running_sums(self.waits, 0));
        let length = self.horizon + 3 * count + 1;
        let mut blend = Prices { work: vec![0.0; length], due: vec![0.0; length] };
        let (mut variance, mut with_overhead, mut with_service, mut forms, mut counts) =
            (0.0, 0.0, 0.0, 0.0, 0);
        for (j, served) in own.finishing.iter().enumerate().filter(|(_, served)| served[0] > 0.0) {
            let (share, pass, deviation) = (served[0], schedule.pass(j), totals[j] - mean);
            variance += share * (deviation.powi(2) - self.base.due[2 * count + j + 1].powi(2));
            // Given the number of passes, the wait does not depend on the length of the last.
            with_overhead += deviation * share * (pass.paid - own.overhead_mean);
            with_service +=
                deviation * (served[1] + share * (pass.start + pass.paid - own.service[1]));
            add_multiple(&mut blend.work, share, &self.base.work[j + 1..]);
            add_multiple(&mut blend.due, share, &self.base.due[j + 1..]);
            forms += share * self.form(&self.base_sweep, j + 1);
            counts += 1;
        }
        // Q is quadratic, so its average over the number of passes takes two sweeps, not one for each.
        let form = |prices: &Prices| self.form(&self.sweep(prices, self.horizon + count), 0);
        if counts > 1 {
            variance += forms - form(&blend);
        }
        add_multiple(&mut blend.work, -1.0, &self.base.work);
        add_multiple(&mut blend.due, -1.0, &self.base.due);
        variance += form(&blend);
        let (delay, sojourn) = (
            2.0 * with_overhead + own.overhead_variance,
            2.0 * with_service + own.service_variance,
        );
        [variance, variance + delay, variance + sojourn].map(|variance| variance.max(0.0))
    }
}
