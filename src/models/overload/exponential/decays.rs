//! Waits whose density is a sum of exponentials, cut off at a timeout.

use super::law::Delay;
use crate::math::special::{decay_integral, incomplete_gamma};

/// weight·e^(−rate·t).
#[derive(Clone, Copy)]
pub struct Term {
    pub weight: f64,
    pub rate: f64,
}

/// A falling density on (0, end].
pub struct Decays {
    terms: Vec<Term>,
    end: f64,
    endless: bool,
}

impl Decays {
    /// The terms come in rising order of rate, and their weights may have any scale.
    pub fn new(all: impl IntoIterator<Item = Term>, end: f64) -> Self {
        let mut terms: Vec<Term> = Vec::new();
        for term in all {
            match terms.last_mut() {
                // Rates this close act as their mean, to twelve digits.
                Some(last) if term.rate - last.rate < 1e-7 * term.rate.max(1.0 / end) => {
                    last.weight += term.weight;
                    last.rate += (term.rate - last.rate) * term.weight / last.weight;
                }
                _ => terms.push(term),
            }
        }
        let mass: f64 = terms.iter().map(|term| term.weight * decay_integral(term.rate, end)).sum();
        terms.iter_mut().for_each(|term| term.weight /= mass);
        Self { terms, end, endless: false }
    }

    /// Says whether the terms stand for a power tail, whose moments are infinite although theirs are not.
    pub fn endless(self, endless: bool) -> Self {
        Self { endless, ..self }
    }

    fn sum(&self, f: impl Fn(f64) -> f64) -> f64 {
        self.terms.iter().map(|term| term.weight * f(term.rate)).sum()
    }
}

impl Delay for Decays {
    fn moment(&self, k: i32) -> f64 {
        if self.endless {
            return f64::INFINITY;
        }
        let factorial = f64::from((1..=k).product::<i32>());
        self.sum(|rate| match rate * self.end {
            ..1e-17 => self.end.powi(k + 1) / f64::from(k + 1),
            span => factorial * incomplete_gamma(f64::from(k + 1), span).0 / rate.powi(k + 1),
        })
    }

    fn variance(&self) -> f64 {
        if self.endless { f64::INFINITY } else { self.moment(2) - self.moment(1).powi(2) }
    }

    fn tail(&self, t: f64) -> f64 {
        if t >= self.end {
            return 0.0;
        }
        self.sum(|rate| decayed(rate * t, || decay_integral(rate, self.end - t)))
    }

    fn in_service(&self, t: f64, service_rate: f64) -> f64 {
        let latest = t.min(self.end);
        let started = self.sum(|rate| {
            decayed(rate.min(service_rate) * latest, || {
                decay_integral((rate - service_rate).abs(), latest)
            })
        });
        started * (service_rate * (latest - t)).exp()
    }

    fn transform(&self, rate: f64) -> f64 {
        self.sum(|own| decay_integral(own + rate, self.end))
    }

    fn end(&self) -> f64 {
        self.end
    }
}

/// e^(−exponent) times a factor that is not worth computing once that has underflowed.
fn decayed(exponent: f64, factor: impl Fn() -> f64) -> f64 {
    if exponent > 700.0 { 0.0 } else { (-exponent).exp() * factor() }
}

/// A density that grows as e^(rate·t) on (0, end]. It is measured back from the end, or it overflows.
pub struct Growth {
    pub rate: f64,
    pub end: f64,
    /// The law of the end less the wait.
    pub rest: Decays,
}

impl Growth {
    fn mass(&self) -> f64 {
        decay_integral(self.rate, self.end)
    }
}

impl Delay for Growth {
    fn moment(&self, k: i32) -> f64 {
        let end = self.end;
        let rest = |k| self.rest.moment(k);
        match k {
            1 => end - rest(1),
            2 => end * (end - 2.0 * rest(1)) + rest(2),
            _ => end * (end * (end - 3.0 * rest(1)) + 3.0 * rest(2)) - rest(3),
        }
    }

    fn variance(&self) -> f64 {
        self.rest.variance()
    }

    fn tail(&self, t: f64) -> f64 {
        decay_integral(self.rate, (self.end - t).max(0.0)) / self.mass()
    }

    fn in_service(&self, t: f64, service_rate: f64) -> f64 {
        let latest = t.min(self.end);
        let exponent = self.rate * (latest - self.end) + service_rate * (latest - t);
        exponent.exp() * decay_integral(self.rate + service_rate, latest) / self.mass()
    }

    fn transform(&self, rate: f64) -> f64 {
        (-rate.min(self.rate) * self.end).exp() * decay_integral((self.rate - rate).abs(), self.end)
            / self.mass()
    }

    fn end(&self) -> f64 {
        self.end
    }
}
