//! The exponential distribution: P(X > x) = e^(−x/mean). It is the only one without memory.

use super::{family::Family, gamma::Gamma};

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Exponential {
    pub mean: f64,
}

impl Exponential {
    fn as_gamma(self) -> Gamma {
        Gamma { shape: 1.0, scale: self.mean }
    }
}

impl Family for Exponential {
    fn moment_above(&self, k: i32, x: f64) -> f64 {
        // Integration by parts: E[X^k; X > x] = x^k P(X > x) + k · mean · E[X^(k−1); X > x].
        let tail = (-x / self.mean).exp();
        if tail == 0.0 {
            return 0.0;
        }
        (1..=k).fold(tail, |lower, j| x.powi(j) * tail + f64::from(j) * self.mean * lower)
    }

    fn moment_below(&self, k: i32, x: f64) -> f64 {
        self.as_gamma().moment_below(k, x)
    }

    fn density(&self, x: f64) -> f64 {
        (-x / self.mean).exp() / self.mean
    }

    fn variance(&self) -> f64 {
        self.mean * self.mean
    }

    fn knots(&self) -> Vec<f64> {
        self.as_gamma().knots()
    }
}
