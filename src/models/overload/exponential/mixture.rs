//! A wait whose tail is a sum of a few exponentials.

use super::law::Delay;
use crate::math::special::decay_integral;

#[derive(Clone, Copy)]
pub struct Exponential {
    /// The weights of a mixture add up to 1. One may be negative.
    pub weight: f64,
    pub rate: f64,
}

pub struct Mixture(pub Vec<Exponential>);

impl Mixture {
    fn average(&self, of_rate: impl Fn(f64) -> f64) -> f64 {
        self.0.iter().map(|part| part.weight * of_rate(part.rate)).sum()
    }
}

impl Delay for Mixture {
    fn moment(&self, k: i32) -> f64 {
        self.average(|rate| (1..=k).map(|j| f64::from(j) / rate).product())
    }

    fn variance(&self) -> f64 {
        self.moment(2) - self.moment(1).powi(2)
    }

    fn tail(&self, t: f64) -> f64 {
        self.average(|rate| (-rate * t).exp())
    }

    fn in_service(&self, t: f64, service_rate: f64) -> f64 {
        self.average(|rate| {
            rate * (-rate.min(service_rate) * t).exp()
                * decay_integral((rate - service_rate).abs(), t)
        })
    }

    fn transform(&self, s: f64) -> f64 {
        self.average(|rate| rate / (rate + s))
    }
}
