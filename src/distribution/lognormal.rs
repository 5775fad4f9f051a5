//! The lognormal distribution: ln X is normal with deviation σ, where σ² = ln(1 + cv²).

use std::f64::consts::TAU;

use super::family::Family;
use crate::math::special::normal_tail;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Lognormal {
    pub mean: f64,
    pub sigma: f64,
}

impl Lognormal {
    pub fn new(mean: f64, cv: f64) -> Self {
        Self { mean, sigma: (cv * cv).ln_1p().sqrt() }
    }

    /// The value that stands `z` deviations from the median on the logarithmic scale.
    pub fn value_at(&self, z: f64) -> f64 {
        self.mean * (self.sigma * (z - self.sigma / 2.0)).exp()
    }

    fn score(&self, x: f64) -> f64 {
        (x / self.mean).ln() / self.sigma + self.sigma / 2.0
    }

    fn moment(&self, k: i32) -> f64 {
        self.mean.powi(k) * (f64::from(k * (k - 1)) * self.sigma * self.sigma / 2.0).exp()
    }
}

// Weighting the law by x^k moves the mean of ln X up by kσ².
impl Family for Lognormal {
    fn moment_above(&self, k: i32, x: f64) -> f64 {
        self.moment(k) * normal_tail(self.score(x) - f64::from(k) * self.sigma)
    }

    fn moment_below(&self, k: i32, x: f64) -> f64 {
        self.moment(k) * normal_tail(f64::from(k) * self.sigma - self.score(x))
    }

    fn density(&self, x: f64) -> f64 {
        (-self.score(x).powi(2) / 2.0).exp() / (x * self.sigma * TAU.sqrt())
    }

    fn variance(&self) -> f64 {
        self.mean * self.mean * (self.sigma * self.sigma).exp_m1()
    }

    fn knots(&self) -> Vec<f64> {
        // Far enough out to hold the fourth moment.
        (-9..=9 + (4.0 * self.sigma).ceil() as i32).map(|z| self.value_at(f64::from(z))).collect()
    }
}
