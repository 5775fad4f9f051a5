//! The bounded Pareto distribution, with density ∝ x^(−shape−1) from `min` to `max`.
//!
//! It is the usual model of heavy-tailed job sizes. The textbook moments are 0/0 where the order
//! equals the shape; the integrals here are taken over ln x, which has no such case.

use super::family::{Family, geometric_knots};
use crate::math::special::decay_integral;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct BoundedPareto {
    pub min: f64,
    pub max: f64,
    pub shape: f64,
}

/// ln(b/a), with all its digits when b is near a.
fn span(a: f64, b: f64) -> f64 {
    ((b - a) / a).ln_1p()
}

impl BoundedPareto {
    /// The mass before normalizing, divided by the shape.
    pub fn total(&self) -> f64 {
        decay_integral(self.shape, span(self.min, self.max))
    }

    /// E[X^k; a < X ≤ b].
    fn moment_between(&self, k: i32, a: f64, b: f64) -> f64 {
        a.powi(k)
            * (self.min / a).powf(self.shape)
            * decay_integral(self.shape - f64::from(k), span(a, b))
            / self.total()
    }
}

impl Family for BoundedPareto {
    fn support(&self) -> (f64, f64) {
        (self.min, self.max)
    }

    fn moment_above(&self, k: i32, x: f64) -> f64 {
        self.moment_between(k, x, self.max)
    }

    fn moment_below(&self, k: i32, x: f64) -> f64 {
        self.moment_between(k, self.min, x)
    }

    fn density(&self, x: f64) -> f64 {
        (self.min / x).powf(self.shape) / (x * self.total())
    }

    fn variance(&self) -> f64 {
        if self.max < 1.0001 * self.min {
            // So narrow a law is uniform to five digits, and the difference below would lose more.
            return (self.max - self.min).powi(2) / 12.0;
        }
        (self.moment_above(2, self.min) - self.moment_above(1, self.min).powi(2)).max(0.0)
    }

    fn knots(&self) -> Vec<f64> {
        let ratio = (3.0 / self.shape.max(2.0)).exp();
        // A steep law has nothing left long before its `max`.
        let spent =
            if self.shape > 5.0 { self.min * (60.0 / (self.shape - 4.0)).exp() } else { self.max };
        geometric_knots(self.min, self.max.min(spent), ratio)
            .chain((spent < self.max).then_some(self.max))
            .collect()
    }
}
