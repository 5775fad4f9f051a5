//! The mean wait before each pass of a round robin: Fraser and Morgan (1984), equations (15) and (19).
//!
//! With A_j the share of time spent on pass j, δ_j its full length and r_j the wait before it,
//! r_i = Σ_{j<i} A_{i−j} c_j + Σ_j A_{i+j−1} c_j for i ≥ 2. Here c_j is the time from joining the
//! queue for pass j to joining it for the next; under priority, from one start to the next.

use num_complex::Complex64;

use super::table::{REPORTED_PASSES, Table};
use crate::math::{
    fft,
    linear::{dot, eliminate, gmres},
};

/// Up to this many passes, sums are taken directly and the equations solved by elimination.
const FEW_PASSES: usize = 128;

/// Multiplies sequences by the Toeplitz and Hankel matrices of one sequence, the A above.
pub struct Coupling<'a> {
    terms: &'a [f64],
    /// Empty when the terms are few.
    spectrum: Vec<Complex64>,
}

impl<'a> Coupling<'a> {
    pub fn new(terms: &'a [f64]) -> Self {
        let length = (2 * terms.len()).next_power_of_two();
        let few = terms.len() <= FEW_PASSES;
        Self { terms, spectrum: if few { Vec::new() } else { fft::spectrum(terms, length) } }
    }

    /// Σ_{j<i} A_{i−j} `earlier`_j + Σ_j A_{i+j−1} `present`_j, for every i. Either may be empty.
    pub fn apply(&self, earlier: &[f64], present: &[f64]) -> Vec<f64> {
        let count = self.terms.len();
        let length = self.spectrum.len();
        if length == 0 {
            return (0..count).map(|i| self.row(i, earlier, present)).collect();
        }
        // Both sums are one circular convolution, with `present` laid out backwards from 0.
        let mut data = vec![Complex64::ZERO; length];
        earlier.iter().enumerate().for_each(|(j, x)| data[j + 1].re = *x);
        present.iter().enumerate().for_each(|(j, x)| data[(length - j) % length].re = *x);
        convolve(data, &self.spectrum, count)
    }

    fn row(&self, i: usize, earlier: &[f64], present: &[f64]) -> f64 {
        let arrived: f64 = self.terms[..i].iter().rev().zip(earlier).map(|(a, c)| a * c).sum();
        arrived + dot(&self.terms[i..], present)
    }
}

fn convolve(mut data: Vec<Complex64>, spectrum: &[Complex64], count: usize) -> Vec<f64> {
    data.resize(spectrum.len(), Complex64::ZERO);
    fft::forward(&mut data);
    data.iter_mut().zip(spectrum).for_each(|(x, y)| *x *= y);
    fft::inverse(&mut data);
    data[..count].iter().map(|x| x.re).collect()
}

/// The mean waits of a stable round robin. They are the same for every class.
pub struct PassWaits {
    pub each: Vec<f64>,
    /// The wait before a pass beyond the table.
    pub late: f64,
    /// An estimate of the relative error.
    pub error: f64,
}

impl PassWaits {
    pub fn new(table: &Table, priority: bool) -> Self {
        let shares = table.column(1);
        let lengths = table.lengths();
        let load = table.utilization();
        let coupling = Coupling::new(&shares);
        let count = shares.len();
        let length = table.schedule.repeating().length();
        let share_beyond = table.beyond[1];
        let late = length * load / (1.0 - load);
        let from_beyond = share_beyond * (late + length);
        let first = table.residual() + if priority { 0.0 } else { share_beyond * late };
        let mut known = coupling.apply(&lengths, &lengths);
        known.iter_mut().for_each(|x| *x += from_beyond);
        known[0] = first;

        let equations = Equations { coupling, priority };
        let (mut each, residual) = if count <= FEW_PASSES {
            (equations.eliminate(&known), 0.0)
        } else {
            equations.iterate(&known, 1e-14 / (1.0 - load))
        };
        if count > FEW_PASSES {
            // Transforms round relative to the largest wait, which may dwarf those of the first passes.
            let others = if priority { 0.0 } else { dot(&shares[1..], &each[1..]) };
            each[0] = (first + others) / (1.0 - shares[0]);
            for i in 1..REPORTED_PASSES {
                let mut rounds = equations.rounds(&each);
                rounds.iter_mut().zip(&lengths).for_each(|(c, length)| *c = c.max(0.0) + length);
                each[i] = equations.coupling.row(i, &rounds, &rounds) + from_beyond;
            }
            each.iter_mut().for_each(|wait| *wait = wait.max(0.0));
        }
        let truncation = share_beyond / (count as f64 * (1.0 - load));
        Self { each, late, error: residual.max(if table.capped { truncation } else { 0.0 }) }
    }
}

/// The equations' terms in the unknown waits.
struct Equations<'a> {
    coupling: Coupling<'a>,
    priority: bool,
}

impl Equations<'_> {
    /// The waits within each c_j.
    fn rounds(&self, waits: &[f64]) -> Vec<f64> {
        let mut rounds = waits[usize::from(self.priority)..].to_vec();
        if self.priority {
            rounds[0] += waits[0];
        }
        rounds
    }

    fn eliminate(&self, known: &[f64]) -> Vec<f64> {
        let shares = self.coupling.terms;
        let count = known.len();
        let row = |i: usize| {
            let entry = |unknown: usize| {
                let j = if self.priority { unknown.saturating_sub(1) } else { unknown };
                let coupled = match i {
                    0 if self.priority && unknown > 0 => 0.0,
                    _ => {
                        shares.get(i + j).unwrap_or(&0.0)
                            + if j < i { shares[i - j - 1] } else { 0.0 }
                    }
                };
                f64::from(i == unknown) - coupled
            };
            (0..count).map(entry).chain([known[i]]).collect()
        };
        eliminate((0..count).map(row).collect())
    }

    /// GMRES, preconditioned on the right by the inverse of the Toeplitz part.
    fn iterate(&self, known: &[f64], tolerance: f64) -> (Vec<f64>, f64) {
        let shares = self.coupling.terms;
        let count = known.len();
        let delay = (!self.priority).then_some(0.0);
        let mut series: Vec<f64> = delay.into_iter().chain(shares.iter().map(|a| -a)).collect();
        series[0] += 1.0;
        let inverse = fft::spectrum(&fft::reciprocal(&series, count), self.coupling.spectrum.len());
        let precondition =
            |x: &[f64]| convolve(x.iter().map(|&x| x.into()).collect(), &inverse, count);
        let apply = |x: &[f64]| {
            let waits = precondition(x);
            let rounds = self.rounds(&waits);
            let mut coupled = self.coupling.apply(&rounds, &rounds);
            if self.priority {
                coupled[0] = shares[0] * waits[0];
            }
            waits.iter().zip(coupled).map(|(wait, coupled)| wait - coupled).collect()
        };
        let (solution, residual) = gmres(apply, known, tolerance.min(1e-9), 40);
        (precondition(&solution), residual)
    }
}
