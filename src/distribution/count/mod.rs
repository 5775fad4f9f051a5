//! Distributions of whole numbers, such as the messages of a slot or the slots of a timer.

mod read;
mod sampler;

use num_complex::Complex64;
pub use read::COUNTS;
pub use sampler::CountSampler;

use super::{Atom, Continuous, Distribution, exponential::Exponential};

/// The law of a random whole number N ≥ 0: a flat mixture, with its constants in rising order.
#[derive(Clone, Debug)]
pub struct Count {
    parts: Vec<(f64, Part)>,
}

#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
enum Part {
    Constant(u64),
    /// With this mean.
    Poisson(f64),
    /// On 1, 2, 3, …, with this mean.
    Geometric(f64),
}

impl Part {
    fn binomial_moment(self, k: u32) -> f64 {
        let factor = |i: u32| match self {
            Self::Constant(n) => n.saturating_sub(i.into()) as f64 / f64::from(i + 1),
            Self::Poisson(mean) => mean / f64::from(i + 1),
            Self::Geometric(mean) if i == 0 => mean,
            Self::Geometric(mean) => mean - 1.0,
        };
        (0..k).map(factor).product()
    }

    fn mean(self) -> f64 {
        self.binomial_moment(1)
    }

    /// E[e^(−sN)] and 1 less that, each computed directly.
    fn decay(self, s: f64) -> (f64, f64) {
        let both = |exponent: f64| ((-exponent).exp(), -(-exponent).exp_m1());
        match self {
            Self::Constant(0) => (1.0, 0.0),
            Self::Constant(n) => both(s * n as f64),
            Self::Poisson(mean) => both(mean * both(s).1),
            Self::Geometric(mean) => {
                let (x, rest) = both(s);
                let below = 1.0 + (mean - 1.0) * rest;
                (x / below, mean * rest / below)
            }
        }
    }

    fn positive(self) -> f64 {
        self.decay(f64::INFINITY).1
    }
}

impl Count {
    pub fn constant(value: u64) -> Self {
        Self { parts: vec![(1.0, Part::Constant(value))] }
    }

    /// The parts that are constants, in rising order, each with its probability.
    pub fn constants(&self) -> impl DoubleEndedIterator<Item = (u64, f64)> {
        self.parts.iter().filter_map(|&(share, part)| match part {
            Part::Constant(value) => Some((value, share)),
            Part::Poisson(_) | Part::Geometric(_) => None,
        })
    }

    fn average(&self, f: impl Fn(Part) -> f64) -> f64 {
        self.parts.iter().map(|&(share, part)| share * f(part)).sum()
    }

    pub fn mean(&self) -> f64 {
        self.binomial_moment(1)
    }

    pub fn variance(&self) -> f64 {
        let mean = self.mean();
        let within = |part| match part {
            Part::Constant(_) => 0.0,
            Part::Poisson(mean) => mean,
            Part::Geometric(mean) => mean * (mean - 1.0),
        };
        self.average(|part| within(part) + (part.mean() - mean).powi(2))
    }

    /// E[N choose k], which is coefficient k of the generating function around 1.
    pub fn binomial_moment(&self, k: u32) -> f64 {
        self.average(|part| part.binomial_moment(k))
    }

    /// −ln P(N = 0), accurate however rarely N is above 0.
    pub fn hazard(&self) -> f64 {
        match self.decay(f64::INFINITY) {
            (zero, _) if zero < 0.5 => -zero.ln(),
            (_, positive) => -(-positive).ln_1p(),
        }
    }

    /// E[e^(−sN)] and 1 less that, each accurate where it is small.
    pub fn decay(&self, s: f64) -> (f64, f64) {
        (self.average(|part| part.decay(s).0), self.average(|part| part.decay(s).1))
    }

    /// The largest constant or mean among its parts, however rare that part is.
    pub fn scale(&self) -> f64 {
        self.parts.iter().map(|(_, part)| part.mean()).fold(0.0, f64::max)
    }

    /// A law with about the tail that N has when it is not 0.
    pub fn roughly_when_positive(&self) -> Distribution {
        let mut atoms = Vec::new();
        let mut parts = Vec::new();
        for &(share, part) in self.parts.iter().filter(|(_, part)| part.mean() > 0.0) {
            let probability = share * part.positive();
            let value = part.mean() / part.positive();
            match part {
                Part::Constant(_) | Part::Poisson(_) => atoms.push(Atom { value, probability }),
                Part::Geometric(mean) => {
                    parts.push((probability, Continuous::Exponential(Exponential { mean })))
                }
            }
        }
        Distribution::new(atoms, parts)
    }

    /// How many parts it has, which is what [`generating`](Self::generating) costs.
    pub fn terms(&self) -> usize {
        self.parts.len()
    }

    /// With G(x) = E[x^N]: G(1 + `offset`) − 1, and G′(1 + `offset`).
    ///
    /// Both ends are measured from 1, so no digit is lost when x is close to 1 or N is nearly always 0.
    pub fn generating(&self, offset: Complex64) -> (Complex64, Complex64) {
        let mut value = Complex64::ZERO;
        let mut slope = Complex64::ZERO;
        // x^exponent − 1, carried from one constant to the next.
        let mut exponent = 0;
        let mut power = Complex64::ZERO;
        for &(share, part) in &self.parts {
            let (own_value, own_slope) = match part {
                Part::Constant(0) => continue,
                Part::Constant(n) => {
                    let below = times_power(power, offset, n.saturating_sub(exponent + 1));
                    (exponent, power) = (n, product(below, offset));
                    (power, (below + 1.0) * n as f64)
                }
                Part::Poisson(mean) => {
                    let value = exp_m1(offset * mean);
                    (value, (value + 1.0) * mean)
                }
                Part::Geometric(mean) => {
                    let inverse = (1.0 - offset * (mean - 1.0)).inv();
                    (offset * inverse * mean, inverse * inverse * mean)
                }
            };
            value += own_value * share;
            slope += own_slope * share;
        }
        (value, slope)
    }
}

/// (1 + a)(1 + b) − 1.
fn product(a: Complex64, b: Complex64) -> Complex64 {
    a + b + a * b
}

/// (1 + `start`)(1 + `base`)^`exponent` − 1, by repeated squaring.
fn times_power(mut start: Complex64, mut base: Complex64, mut exponent: u64) -> Complex64 {
    while exponent > 0 {
        if exponent & 1 == 1 {
            start = product(start, base);
        }
        base *= base + 2.0;
        exponent >>= 1;
    }
    start
}

/// e^z − 1.
fn exp_m1(z: Complex64) -> Complex64 {
    let (growth, (sine, cosine)) = (z.re.exp_m1(), (z.im / 2.0).sin_cos());
    let turn = Complex64::new(-2.0 * sine * sine, 2.0 * sine * cosine);
    turn * (growth + 1.0) + growth
}

#[cfg(test)]
mod tests;
