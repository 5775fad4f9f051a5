//! Random draws of whole numbers.

use rand::RngExt;
use rand_distr::{Distribution as _, Exp1, Poisson, weighted::WeightedAliasIndex};

use super::{Count, Part};
use crate::distribution::Random;

/// A law of whole numbers made ready for drawing from, in constant time whatever its size.
pub struct CountSampler {
    /// `None` when there is no choice to make.
    choice: Option<WeightedAliasIndex<f64>>,
    draws: Vec<Draw>,
}

enum Draw {
    Constant(u64),
    /// A Poisson count that is drawn again until it is at least `least`, and then raised by `shift`.
    Poisson {
        law: Poisson<f64>,
        least: u64,
        shift: u64,
    },
    /// A Poisson count with a small mean, given that it is above 0. `one` is the probability of 1.
    PositivePoisson {
        mean: f64,
        one: f64,
    },
    /// 1 and these `runs` of failures, each geometric on 0, 1, 2, …: an exponential of this `scale`,
    /// rounded down.
    Geometric {
        scale: f64,
        runs: u32,
    },
}

impl Draw {
    fn poisson(mean: f64, least: u64, shift: u64) -> Self {
        Self::Poisson { law: Poisson::new(mean).expect("the mean is in range"), least, shift }
    }

    fn geometric(mean: f64, runs: u32) -> Self {
        Self::Geometric { scale: -1.0 / (-1.0 / mean).ln_1p(), runs }
    }
}

impl Count {
    pub fn sampler(&self) -> CountSampler {
        self.reweighted(|part| match part {
            Part::Constant(n) => (1.0, Draw::Constant(n)),
            Part::Poisson(mean) => (1.0, Draw::poisson(mean, 0, 0)),
            Part::Geometric(mean) => (1.0, Draw::geometric(mean, 1)),
        })
    }

    /// Draws N given that it is above 0. If it never is, the draws are 0.
    pub fn positive_sampler(&self) -> CountSampler {
        self.reweighted(|part| {
            let draw = match part {
                Part::Constant(n) => Draw::Constant(n),
                Part::Poisson(mean) if mean < 10.0 => {
                    Draw::PositivePoisson { mean, one: mean / mean.exp_m1() }
                }
                Part::Poisson(mean) => Draw::poisson(mean, 1, 0),
                Part::Geometric(mean) => Draw::geometric(mean, 1),
            };
            (part.positive(), draw)
        })
    }

    /// Draws n with a probability in proportion to n·P(N = n): the length of the spell, of many laid
    /// end to end, that a random slot falls in.
    pub fn length_biased_sampler(&self) -> CountSampler {
        self.reweighted(|part| {
            let draw = match part {
                Part::Constant(n) => Draw::Constant(n),
                Part::Poisson(mean) => Draw::poisson(mean, 0, 1),
                Part::Geometric(mean) => Draw::geometric(mean, 2),
            };
            (part.mean(), draw)
        })
    }

    /// A sampler in which `convert` gives each part's draw and a factor for its weight.
    fn reweighted(&self, convert: fn(Part) -> (f64, Draw)) -> CountSampler {
        let weighted = self.parts.iter().map(|&(share, part)| {
            let (factor, draw) = convert(part);
            (share * factor, draw)
        });
        let (weights, mut draws): (Vec<f64>, Vec<Draw>) =
            weighted.filter(|(weight, _)| *weight > 0.0).unzip();
        if draws.is_empty() {
            draws.push(Draw::Constant(0));
        }
        let choice = (draws.len() > 1)
            .then(|| WeightedAliasIndex::new(weights).expect("the weights are positive"));
        CountSampler { choice, draws }
    }
}

impl CountSampler {
    pub fn sample(&self, random: &mut Random) -> u64 {
        match &self.draws[self.choice.as_ref().map_or(0, |choice| choice.sample(random))] {
            Draw::Constant(n) => *n,
            Draw::Poisson { law, least, shift } => loop {
                let n = law.sample(random) as u64;
                if n >= *least {
                    break n + shift;
                }
            },
            Draw::PositivePoisson { mean, one } => {
                let mut n = 1;
                let mut probability = *one;
                let mut left = random.random::<f64>();
                while left >= probability && probability > 1e-18 {
                    left -= probability;
                    n += 1;
                    probability *= mean / n as f64;
                }
                n
            }
            Draw::Geometric { scale, runs } => {
                1 + (0..*runs).map(|_| (scale * random.sample::<f64, _>(Exp1)) as u64).sum::<u64>()
            }
        }
    }
}
