//! Random draws from a distribution.

use rand::{Rng, RngExt};
use rand_distr::{Distribution as _, Exp1, StandardNormal, weighted::WeightedAliasIndex};

use super::{Continuous, Distribution, lognormal::Lognormal};

/// The random generator. It gives the same numbers natively and in WebAssembly.
pub type Random = rand_xoshiro::Xoshiro256PlusPlus;

/// A distribution made ready for drawing from, in constant time whatever its size.
#[derive(Clone, Debug)]
pub struct Sampler(Draw);

/// A plain tag is quicker to match than one that is packed into a list's capacity.
#[derive(Clone, Debug)]
#[repr(u8)]
enum Draw {
    Constant(f64),
    Exponential(f64),
    Uniform { min: f64, width: f64 },
    Gamma(rand_distr::Gamma<f64>),
    Lognormal(Lognormal),
    BoundedPareto { min: f64, shape: f64, mass: f64 },
    Mixture(WeightedAliasIndex<f64>, Vec<Draw>),
}

impl Sampler {
    pub(super) fn new(law: &Distribution) -> Self {
        let atoms = law.atoms().iter().map(|atom| (atom.probability, Draw::Constant(atom.value)));
        let parts = law.parts().iter().map(|(share, part)| (*share, Draw::from(*part)));
        let (weights, mut draws): (Vec<f64>, Vec<Draw>) = atoms.chain(parts).unzip();
        if draws.len() == 1 {
            return Self(draws.remove(0));
        }
        Self(Draw::Mixture(
            WeightedAliasIndex::new(weights).expect("the weights are positive"),
            draws,
        ))
    }

    #[inline]
    pub fn sample(&self, random: &mut impl Rng) -> f64 {
        match self.0 {
            Draw::Constant(value) => value,
            Draw::Exponential(mean) => {
                let draw: f64 = Exp1.sample(random);
                mean * draw
            }
            _ => self.0.sample(random),
        }
    }
}

impl From<Continuous> for Draw {
    fn from(part: Continuous) -> Self {
        match part {
            Continuous::Exponential(law) => Self::Exponential(law.mean),
            Continuous::Uniform(law) => Self::Uniform { min: law.min, width: law.max - law.min },
            Continuous::Gamma(law) => Self::Gamma(
                rand_distr::Gamma::new(law.shape, law.scale).expect("both are positive"),
            ),
            Continuous::Lognormal(law) => Self::Lognormal(law),
            Continuous::BoundedPareto(law) => Self::BoundedPareto {
                min: law.min,
                shape: law.shape,
                mass: law.total() * law.shape,
            },
        }
    }
}

impl Draw {
    fn sample(&self, random: &mut impl Rng) -> f64 {
        match self {
            Self::Constant(value) => *value,
            Self::Exponential(mean) => mean * random.sample::<f64, _>(Exp1),
            Self::Uniform { min, width } => min + width * random.random::<f64>(),
            Self::Gamma(law) => law.sample(random),
            Self::Lognormal(law) => law.value_at(random.sample(StandardNormal)),
            Self::BoundedPareto { min, shape, mass } => {
                min * (-(-mass * random.random::<f64>()).ln_1p() / shape).exp()
            }
            Self::Mixture(index, draws) => draws[index.sample(random)].sample(random),
        }
    }
}
