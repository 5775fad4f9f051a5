//! The families that have a density, behind one type.

use super::{
    bounded_pareto::BoundedPareto, exponential::Exponential, family::Family, gamma::Gamma,
    lognormal::Lognormal, uniform::Uniform,
};
use crate::math::quadrature::integrate;

/// A distribution with a density.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Continuous {
    Exponential(Exponential),
    Uniform(Uniform),
    Gamma(Gamma),
    Lognormal(Lognormal),
    BoundedPareto(BoundedPareto),
}

impl Continuous {
    fn family(&self) -> &dyn Family {
        match self {
            Self::Exponential(family) => family,
            Self::Uniform(family) => family,
            Self::Gamma(family) => family,
            Self::Lognormal(family) => family,
            Self::BoundedPareto(family) => family,
        }
    }

    /// The law of `factor` × X.
    pub fn scaled(&self, factor: f64) -> Self {
        match *self {
            Self::Exponential(Exponential { mean }) => {
                Self::Exponential(Exponential { mean: mean * factor })
            }
            Self::Uniform(Uniform { min, max }) => {
                Self::Uniform(Uniform { min: min * factor, max: max * factor })
            }
            Self::Gamma(gamma) => Self::Gamma(Gamma { scale: gamma.scale * factor, ..gamma }),
            Self::Lognormal(law) => Self::Lognormal(Lognormal { mean: law.mean * factor, ..law }),
            Self::BoundedPareto(law) => Self::BoundedPareto(BoundedPareto {
                min: law.min * factor,
                max: law.max * factor,
                ..law
            }),
        }
    }

    pub fn exponential_mean(&self) -> Option<f64> {
        if let Self::Exponential(Exponential { mean }) = self { Some(*mean) } else { None }
    }

    /// The least and the greatest value.
    pub fn support(&self) -> (f64, f64) {
        self.family().support()
    }

    pub fn variance(&self) -> f64 {
        self.family().variance()
    }

    /// E[X^k; X > x]. With k = 0 it is the tail.
    pub fn moment_above(&self, k: i32, x: f64) -> f64 {
        let (min, max) = self.support();
        if x >= max { 0.0 } else { self.family().moment_above(k, x.max(min)) }
    }

    /// E[X^k; X ≤ x]. With k = 0 it is the distribution function.
    pub fn moment_below(&self, k: i32, x: f64) -> f64 {
        let (min, max) = self.support();
        if x <= min { 0.0 } else { self.family().moment_below(k, x.min(max)) }
    }

    /// E[(X − x)⁺].
    pub fn excess(&self, x: f64) -> f64 {
        (self.moment_above(1, x) - x * self.moment_above(0, x)).max(0.0)
    }

    /// E[min(X, x)].
    pub fn limited_mean(&self, x: f64) -> f64 {
        self.moment_below(1, x) + x * self.moment_above(0, x)
    }

    pub fn density(&self, x: f64) -> f64 {
        let (min, max) = self.support();
        if x <= 0.0 || x < min || x > max { 0.0 } else { self.family().density(x) }
    }

    /// Rising points above 0 at which to split an integral. They include the finite ends of the support.
    pub fn knots(&self) -> Vec<f64> {
        self.family().knots()
    }

    /// E[f(X)], integrated over ln X. `breaks` are places where `f` jumps or changes quickly.
    pub fn expect(&self, f: &mut dyn FnMut(f64) -> f64, breaks: &[f64]) -> f64 {
        let mut knots = self.knots();
        let (first, last) = (knots[0], knots[knots.len() - 1]);
        knots.extend(breaks.iter().filter(|&&x| first < x && x < last));
        knots.sort_by(f64::total_cmp);
        // Logarithms relative to the last knot keep their digits when the support is narrow.
        let logarithms: Vec<f64> = knots.iter().map(|x| (x / last).ln()).collect();
        let below = self.moment_below(0, first) * f(first);
        let mut integrand = |u: f64| {
            let x = last * u.exp();
            x * self.family().density(x) * f(x)
        };
        below + integrate(&mut integrand, &logarithms)
    }
}
