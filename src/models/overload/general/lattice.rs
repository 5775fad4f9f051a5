//! The curves behind the waits, on a lattice of `cells` steps of one `width`.
//!
//! Constant and measured service times put kinks in them, which rules out inverting a Laplace transform.
//! Below, λ is the arrival rate and S the service time.

use std::f64::consts::TAU;

use num_complex::Complex64;

use super::traffic::Traffic;
use crate::math::fft;

pub struct Lattice<'a> {
    traffic: &'a Traffic,
    width: f64,
    cells: usize,
    /// E[min(S, t)] at each point, and one beyond the last.
    limited: Vec<f64>,
}

impl<'a> Lattice<'a> {
    /// `cells` is a power of two.
    pub fn new(traffic: &'a Traffic, horizon: f64, cells: usize) -> Self {
        let width = horizon / cells as f64;
        let limited = (0..cells + 2).map(|k| traffic.survival.integral(k as f64 * width)).collect();
        Self { traffic, width, cells, limited }
    }

    fn time(&self, k: usize) -> f64 {
        k as f64 * self.width
    }

    /// The points (t, Z(t) − 1), where Z(t) = 1 + λ∫₀ᵗ Z(t − y)·P(S > y) dy balances the crossings of
    /// each level by the work in an oldest-first queue. With Z linear in each cell, that is a quotient
    /// of power series. Z's growth is divided out first, or rounding would swamp its early values.
    pub fn oldest_first(&self) -> Vec<(f64, f64)> {
        let Traffic { rate, growth, .. } = *self.traffic;
        let damping: Vec<f64> = (0..=self.cells).map(|k| (-growth * self.time(k)).exp()).collect();
        let around = |k: usize| self.limited[k + 1] - self.limited[k.saturating_sub(1)];
        let mut divisor: Vec<f64> =
            (0..self.cells).map(|k| -rate * around(k) / 2.0 * damping[k]).collect();
        divisor[0] += 1.0;
        let dividend: Vec<f64> =
            (1..=self.cells).map(|k| rate * self.limited[k] * damping[k]).collect();
        let damped = fft::multiply(&dividend, &fft::reciprocal(&divisor, self.cells), self.cells);
        (1..).zip(damped).map(|(k, value)| (self.time(k), value / damping[k])).collect()
    }

    /// The points (t, 1 − V(t)), at least over the second half of the lattice, where `fewest` of them
    /// are enough. V(t) = E[max(0, 1 − Y/t)], with Y the work that arrives in a time t, is the chance that
    /// a queue started empty is empty at t (Takács's ballot theorem).
    pub fn newest_first(&self, fewest: usize) -> Vec<(f64, f64)> {
        // Each service time is shared between its two nearest points, which keeps the mean.
        let above = |k: usize| (self.limited[k + 1] - self.limited[k]) / self.width;
        let masses: Vec<f64> =
            (0..self.cells).map(|k| if k == 0 { 1.0 } else { above(k - 1) } - above(k)).collect();
        if self.traffic.rate * self.time(self.cells) <= 32.0 {
            self.by_arrivals(&masses)
        } else {
            self.by_contour(masses, fewest)
        }
    }

    /// Sums over the number of arrivals, with one convolution for each.
    fn by_arrivals(&self, masses: &[f64]) -> Vec<(f64, f64)> {
        let expected = |k: usize| self.traffic.rate * self.time(k);
        let mut busy: Vec<(f64, f64)> =
            (1..=self.cells).map(|k| (self.time(k), -(-expected(k)).exp_m1())).collect();
        let mut chances: Vec<f64> = (1..=self.cells).map(|k| (-expected(k)).exp()).collect();
        let one = fft::spectrum(masses, 2 * self.cells);
        let mut work = fft::spectrum(masses, 2 * self.cells);
        for arrivals in 1.. {
            fft::inverse(&mut work);
            let mut below = 0.0;
            let mut room = 0.0;
            for k in 1..=self.cells {
                below += work[k - 1].re;
                room += below;
                chances[k - 1] *= expected(k) / f64::from(arrivals);
                busy[k - 1].1 -= chances[k - 1] * room / k as f64;
            }
            let most = expected(self.cells);
            let chance = chances[self.cells - 1];
            if below < 1e-14
                || (f64::from(arrivals) > most && chance * below <= 1e-15 * most.min(1.0))
            {
                break;
            }
            work[self.cells..].fill(Complex64::ZERO);
            fft::forward(&mut work);
            work.iter_mut().zip(&one).for_each(|(sum, next)| *sum *= next);
        }
        busy
    }

    /// Reads k·V as the coefficient of z^(k−1) in A(z)^k/(1 − z)², where A generates the work that arrives
    /// in one cell, by Cauchy's integral on a circle. After many arrivals few of its points matter.
    fn by_contour(&self, mut masses: Vec<f64>, count: usize) -> Vec<(f64, f64)> {
        let points = 4 * self.cells;
        let first = self.cells / 2;
        let stride = first / count;
        let ln_radius = -30.0 / points as f64;
        masses.iter_mut().enumerate().for_each(|(k, mass)| *mass *= (ln_radius * k as f64).exp());
        let mut sums = vec![0.0; count];
        for (j, size) in fft::spectrum(&masses, points).into_iter().enumerate().take(points / 2 + 1)
        {
            let ln_z = Complex64::new(ln_radius, -TAU * j as f64 / points as f64);
            let ln_step = (size - 1.0) * self.traffic.rate * self.width - ln_z;
            if ln_step.re * (first as f64) < -36.0 {
                continue;
            }
            // Conjugate points are taken together, and z/(1 − z)² is 1/(2·sinh(ln z / 2))².
            let pair = if j == 0 || j == points / 2 { 1.0 } else { 2.0 };
            let mut term =
                pair * (ln_step * first as f64).exp() / (2.0 * (ln_z / 2.0).sinh()).powi(2);
            let step = (ln_step * stride as f64).exp();
            for sum in &mut sums {
                term *= step;
                *sum += term.re;
            }
        }
        let point = |(i, sum): (usize, f64)| {
            let k = first + i * stride;
            (self.time(k), 1.0 - sum / (points as f64 * k as f64))
        };
        (1..).zip(sums).map(point).collect()
    }
}
