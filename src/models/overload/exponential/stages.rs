//! A wait made of a random number M ≥ 1 of exponential stages with one rate.

use super::law::Delay;
use crate::{
    math::special::incomplete_gamma,
    models::overload::{erlang::normalized, poisson},
};

pub struct Stages {
    rate: f64,
    /// P(M = m), from m = 0.
    weights: Vec<f64>,
    /// P(M > m), from m = 0.
    above: Vec<f64>,
}

impl Stages {
    /// `ln_weights` start at one stage, and may have any scale.
    pub fn new(rate: f64, ln_weights: Vec<f64>) -> Self {
        let mut weights = normalized(ln_weights);
        weights.insert(0, 0.0);
        let mut above = vec![0.0; weights.len()];
        for m in (1..weights.len()).rev() {
            above[m - 1] = above[m] + weights[m];
        }
        Self { rate, weights, above }
    }

    fn average(&self, f: impl Fn(f64) -> f64) -> f64 {
        self.weights.iter().enumerate().map(|(m, weight)| weight * f(m as f64)).sum()
    }

    /// Whether all stages are over by time `t`, but for a chance below 1e-21.
    fn is_over(&self, t: f64) -> bool {
        self.rate * t - poisson::reach(self.rate * t) > self.weights.len() as f64
    }
}

impl Delay for Stages {
    fn moment(&self, k: i32) -> f64 {
        self.average(|m| (0..k).map(|j| (m + f64::from(j)) / self.rate).product())
    }

    fn variance(&self) -> f64 {
        let mean = self.average(|m| m);
        (self.average(|m| (m - mean).powi(2)) + mean) / (self.rate * self.rate)
    }

    fn tail(&self, t: f64) -> f64 {
        if self.is_over(t) {
            return 0.0;
        }
        let (first, events) = poisson::window(self.rate * t);
        events.iter().zip(self.above.iter().skip(first)).map(|(a, b)| a * b).sum()
    }

    fn in_service(&self, t: f64, service_rate: f64) -> f64 {
        // The service too is a run of stages, each of which is its last with the same chance.
        let stay = 1.0 - service_rate / self.rate;
        let step = |serving: f64, weight: &f64| weight + stay * serving;
        if self.is_over(t) {
            let last = self.weights.len() as f64 - 1.0;
            let reached = incomplete_gamma(last, stay * self.rate * t).0;
            if reached == 0.0 {
                return 0.0;
            }
            let ln_stays = last * (-service_rate / self.rate).ln_1p();
            return self.weights.iter().fold(0.0, step)
                * (reached.ln() - ln_stays - service_rate * t).exp();
        }
        let (first, events) = poisson::window(self.rate * t);
        let mut serving = self.weights.iter().take(first).fold(0.0, step);
        let term = |(chance, m): (&f64, usize)| {
            serving = step(serving, self.weights.get(m).unwrap_or(&0.0));
            chance * serving
        };
        events.iter().zip(first..).map(term).sum()
    }

    fn transform(&self, rate: f64) -> f64 {
        let per_stage = (rate / self.rate).ln_1p();
        self.average(|m| (-m * per_stage).exp())
    }
}
