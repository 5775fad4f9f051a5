//! Arrivals that are independent of each other.

use rand_distr::{Distribution as _, Exp1};

use super::process::{BATCH, Gaps, Process};
use crate::{
    distribution::Random,
    input::{Kind, Node, Result},
};

#[derive(Clone, Debug)]
pub struct Poisson;

impl Poisson {
    pub(super) const KIND: Kind = Kind {
        key: "poisson",
        label: "Random (Poisson)",
        help: "Requests arrive independently of each other, as from many separate clients.",
        fields: &[BATCH],
    };

    pub(super) fn read(_: &Node) -> Result<Self> {
        Ok(Self)
    }
}

impl Process for Poisson {
    fn gaps(&self, rate: f64, random: Random) -> Box<dyn Gaps> {
        Box::new(Exponential { mean: 1.0 / rate, random })
    }

    fn dispersion(&self, _: f64) -> f64 {
        1.0
    }
}

struct Exponential {
    mean: f64,
    random: Random,
}

impl Gaps for Exponential {
    #[inline(always)]
    fn next(&mut self) -> f64 {
        let draw: f64 = Exp1.sample(&mut self.random);
        self.mean * draw
    }

    fn fill(&mut self, gaps: &mut [f64]) {
        // On a copy, the compiler keeps the generator in registers.
        let mut own = Self { mean: self.mean, random: self.random.clone() };
        gaps.iter_mut().for_each(|gap| *gap = own.next());
        *self = own;
    }
}
