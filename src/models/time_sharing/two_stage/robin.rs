//! The number of jobs in the round robin behind a priority queue: Doshi and Rege (1985), equations (25),
//! (31), (32), (64) and (66).
//!
//! Let 1 − η(z) generate the number of jobs that one busy period of the priority queue sends on, and let
//! e = η/(1 − z). With p the share of jobs that need a second pass, δ₁ a full first pass, and ā and b̄
//! generating the tails of the number of arrivals during first and later passes,
//!
//! e = p·exp(−λδ₁η) / (1 − ā(1 − η)),
//! ξ = (1 − ρ)·e / (p + Σ m·(1 − exp(−λδη)) − e·b̄(1 − η)),
//!
//! where the sum is over the later passes that do not finish a job, m of length δ for each arrival. ξ
//! generates the number of other jobs in the round robin as a pass starts. Unlike the paper's form, this
//! one is not 0/0 at z = 1.

use std::f64::consts::TAU;

use num_complex::Complex64;

use super::pass_laws::unfinished_passes;
use crate::{
    distribution::Atom,
    math::{fft, moments::Moments},
    queueing::{first_wait::lengths::Lengths, passes::Table},
};

/// Arrivals during one pass, beyond which the generating functions are not evaluated.
pub const MOST_ARRIVALS: usize = 16_384;

/// A power series in 1 − z, up to its cube.
type Series = [f64; 4];

fn product(a: Series, b: Series) -> Series {
    std::array::from_fn(|k| (0..=k).map(|j| a[j] * b[k - j]).sum())
}

fn quotient(mut a: Series, b: Series) -> Series {
    for k in 0..4 {
        a[k] = (a[k] - (0..k).map(|j| a[j] * b[k - j]).sum::<f64>()) / b[0];
    }
    a
}

/// Σ terms_k·x^k, for an x without a constant term.
fn compose(terms: Series, x: Series) -> Series {
    terms.iter().rev().fold([0.0; 4], |sum, &term| {
        let [_, first, second, third] = product(sum, x);
        [term, first, second, third]
    })
}

fn decay(rate: f64) -> Series {
    [1.0, -rate, rate * rate / 2.0, -rate.powi(3) / 6.0]
}

pub struct Robin<'a> {
    table: &'a Table<'a>,
    rate: f64,
    /// p.
    entering: f64,
    /// λδ₁.
    first_arrivals: f64,
    unfinished: Vec<Atom>,
}

impl<'a> Robin<'a> {
    pub fn new(table: &'a Table<'a>) -> Self {
        let rate = table.jobs[0];
        Self {
            table,
            rate,
            entering: table.passes[1][0] / rate,
            first_arrivals: rate * table.schedule.pass(0).length(),
            unfinished: unfinished_passes(table, 0.0),
        }
    }

    /// The moments of the work in the round robin as a pass starts, taken as independent passes.
    pub fn round_moments(&self) -> Moments {
        let table = self.table;
        let rate = self.rate;
        let later = self.table.later_passes(0.0);
        // ā or b̄ at 1 − η, as a series in η.
        let tails = |m: &Moments| {
            [m[1], -rate * m[2] / 2.0, rate * rate * m[3] / 6.0, -rate.powi(3) * m[4] / 24.0]
        };
        let mut remaining = tails(&table.passes[0]).map(|term| -term);
        remaining[0] += 1.0;
        let ratio =
            quotient(decay(self.first_arrivals).map(|term| self.entering * term), remaining);
        // Each substitution settles one more order.
        let eta =
            (0..3).fold([0.0; 4], |eta, _| product([0.0, 1.0, 0.0, 0.0], compose(ratio, eta)));
        let mut denominator = product(ratio, tails(&later)).map(|term| -term);
        for atom in &self.unfinished {
            let terms = decay(rate * atom.value);
            (1..4).for_each(|k| denominator[k] -= atom.probability * terms[k]);
        }
        let idle = 1.0 - table.utilization();
        denominator[0] = ratio[0] * idle;
        let others = compose(quotient(ratio.map(|term| idle * term), denominator), eta);
        let jobs = product([1.0, -1.0, 0.0, 0.0], others);
        let f = [-jobs[1], 2.0 * jobs[2], -6.0 * jobs[3]];
        let y = later.map(|m| m / later[0]);
        let third = f[0] * y[3] + 3.0 * f[1] * y[1] * y[2] + f[2] * y[1].powi(3);
        [1.0, f[0] * y[1], f[0] * y[2] + f[1] * y[1] * y[1], third, 0.0]
    }

    /// ξ; `None` if more than [`MOST_ARRIVALS`] may come during a pass.
    pub fn generating_function(&'a self, first: &Lengths, later: &Lengths) -> Option<Others<'a>> {
        let tails = |law: &Lengths| {
            let mut tails = law.arrival_tails(self.rate, MOST_ARRIVALS);
            let needed = tails.iter().position(|&tail| tail <= 1e-16 * tails[0])?;
            tails.truncate(needed);
            Some(tails)
        };
        Some(Others { robin: self, first_tails: tails(first)?, later_tails: tails(later)? })
    }
}

/// The generating function ξ.
pub struct Others<'a> {
    robin: &'a Robin<'a>,
    first_tails: Vec<f64>,
    later_tails: Vec<f64>,
}

/// A polynomial and its derivative.
fn horner(terms: &[f64], x: Complex64) -> (Complex64, Complex64) {
    terms
        .iter()
        .rev()
        .fold(Default::default(), |(value, slope), term| (value * x + term, slope * x + value))
}

impl Others<'_> {
    /// ξ(z), for |z| ≤ 1.
    pub fn at(&self, z: Complex64) -> Complex64 {
        let Robin { table, rate, entering, first_arrivals, unfinished } = self.robin;
        let mut eta = Complex64::ZERO;
        let mut ratio = Complex64::ZERO;
        for _ in 0..200 {
            let (tails, slope) = horner(&self.first_tails, 1.0 - eta);
            let sent = entering * (-first_arrivals * eta).exp();
            ratio = sent / (1.0 - tails);
            let image = (1.0 - z) * sent + eta * tails;
            let newton = eta
                - (eta - image) / (1.0 - tails + eta * slope + (1.0 - z) * sent * first_arrivals);
            if (newton - eta).norm_sqr() <= 1e-26 * eta.norm_sqr() {
                break;
            }
            // The root is the only one in this disc, and plain substitution never leaves it.
            eta = if (1.0 - newton).norm_sqr() <= 1.0 + 1e-14 { newton } else { image };
        }
        let returning = |atom: &Atom| atom.probability * (1.0 - (-rate * atom.value * eta).exp());
        let returning: Complex64 = unfinished.iter().map(returning).sum();
        let arriving = ratio * horner(&self.later_tails, 1.0 - eta).0;
        (1.0 - table.utilization()) * ratio / (entering + returning - arriving)
    }

    /// The shares of time with 0, 1, … jobs in the round robin.
    pub fn length_probabilities(&self, count: usize) -> Vec<f64> {
        let points = (8 * count).next_power_of_two();
        let load = self.robin.table.utilization();
        let first_load = self.robin.table.passes[0][1];
        let radius = 1e-13f64.powf(1.0 / points as f64);
        let value = |k: usize| {
            let z = Complex64::from_polar(radius, -TAU * k as f64 / points as f64);
            1.0 - load + (first_load + (load - first_load) * z) * self.at(z)
        };
        let mut values: Vec<Complex64> = (0..points).map(value).collect();
        fft::inverse(&mut values);
        let terms = (0..count).map(|k| values[k].re / radius.powi(k as i32));
        // What is left below this is rounding.
        terms.map(|term| if term < 1e-14 { 0.0 } else { term }).collect()
    }
}
