//! The uniform distribution: every value from `min` to `max` is as likely as any other.

use super::family::{Family, geometric_knots};

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Uniform {
    pub min: f64,
    pub max: f64,
}

impl Uniform {
    /// E[X^k; a < X ≤ b]. The difference of powers is expanded, since it cancels when a is near b.
    fn moment_between(&self, k: i32, a: f64, b: f64) -> f64 {
        let powers: f64 = (0..=k).map(|j| a.powi(j) * b.powi(k - j)).sum();
        (b - a) / (self.max - self.min) * powers / f64::from(k + 1)
    }
}

impl Family for Uniform {
    fn support(&self) -> (f64, f64) {
        (self.min, self.max)
    }

    fn moment_above(&self, k: i32, x: f64) -> f64 {
        self.moment_between(k, x, self.max)
    }

    fn moment_below(&self, k: i32, x: f64) -> f64 {
        self.moment_between(k, self.min, x)
    }

    fn density(&self, _: f64) -> f64 {
        1.0 / (self.max - self.min)
    }

    fn variance(&self) -> f64 {
        (self.max - self.min).powi(2) / 12.0
    }

    fn knots(&self) -> Vec<f64> {
        geometric_knots(self.min.max(1e-14 * self.max), self.max, 16.0).collect()
    }
}
