//! The gamma distribution, with density ∝ x^(shape−1) e^(−x/scale).
//!
//! A coefficient of variation c gives shape 1/c². A whole shape is Erlang's sum of exponential stages;
//! a shape below 1 has an infinite density at 0.

use super::family::{Family, geometric_knots};
use crate::math::special::{incomplete_gamma, ln_poisson};

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Gamma {
    pub shape: f64,
    pub scale: f64,
}

impl Gamma {
    pub fn new(mean: f64, cv: f64) -> Self {
        Self { shape: 1.0 / (cv * cv), scale: mean * cv * cv }
    }

    /// E[X^k; X ≤ x] and E[X^k; X > x]. Weighting a gamma law by x^k raises its shape by k.
    fn split_moment(&self, k: i32, x: f64) -> (f64, f64) {
        let moment: f64 = (0..k).map(|j| (self.shape + f64::from(j)) * self.scale).product();
        let (below, above) = incomplete_gamma(self.shape + f64::from(k), x / self.scale);
        (moment * below, moment * above)
    }
}

impl Family for Gamma {
    fn moment_above(&self, k: i32, x: f64) -> f64 {
        self.split_moment(k, x).1
    }

    fn moment_below(&self, k: i32, x: f64) -> f64 {
        self.split_moment(k, x).0
    }

    fn density(&self, x: f64) -> f64 {
        ln_poisson(self.shape, x / self.scale).exp() * self.shape / x
    }

    fn variance(&self) -> f64 {
        self.shape * self.scale * self.scale
    }

    fn knots(&self) -> Vec<f64> {
        let centre = self.shape.max(1.0);
        let spread = self.shape.max(1.0).sqrt();
        let offsets =
            [-12.0, -8.0, -5.0, -3.0, -1.5, 0.0, 1.5, 3.0, 5.0, 8.0, 12.0, 20.0, 32.0, 50.0, 80.0];
        let body: Vec<f64> =
            offsets.iter().map(|z| centre + z * spread).filter(|&y| y >= 0.5).collect();
        let start = if self.shape > 150.0 {
            body[0] / 2.0
        } else {
            1e-14f64.powf(1.0 / centre) * self.shape.min(1.0) / 4.0
        };
        geometric_knots(start, body[0], 16.0)
            .chain(body[1..].iter().copied())
            .map(|y| y * self.scale)
            .collect()
    }
}
