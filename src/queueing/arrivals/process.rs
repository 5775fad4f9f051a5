//! What an arrival process must provide, and the parts that several share.

use rand_distr::{Distribution as _, Gamma};

use crate::{
    distribution::{COUNTS, Random},
    input::{Field, Number, Shape, Unit},
};

/// The shape of an arrival stream. Its long-run `rate` is given separately.
pub trait Process {
    fn gaps(&self, rate: f64, random: Random) -> Box<dyn Gaps>;

    /// The variance of the count in a long time over its mean, without any repeating pattern. It is 1 for
    /// Poisson arrivals, and says how much longer a run must be.
    fn dispersion(&self, rate: f64) -> f64;

    /// The time over which it forgets its state, beyond one gap.
    fn relaxation_time(&self) -> f64 {
        0.0
    }

    /// The time after which its rate repeats, if that varies in a fixed pattern.
    fn cycle(&self, _rate: f64) -> Option<f64> {
        None
    }
}

/// The times between the arrivals of one replication.
pub trait Gaps {
    fn next(&mut self) -> f64;

    /// Drawing many at a time costs one dynamic call, not one each.
    fn fill(&mut self, gaps: &mut [f64]) {
        gaps.iter_mut().for_each(|gap| *gap = self.next());
    }
}

/// The most steps in a pattern.
pub const MOST_STEPS: usize = 2000;

pub const BATCH: Field =
    Field::new("batch", "Requests at a time", &COUNTS, r#"{"kind": "geometric", "mean": 3}"#)
        .unit(Unit::Count("requests"))
        .help("How many requests come together. The arrival rate still counts requests.")
        .optional();

pub const CV: Field =
    Field::new("cv", "Variability of the gaps", &Shape::Number(Number::between(1e-3, 100.0).or_zero()), "1")
        .unit(Unit::Plain)
        .help("Their standard deviation over their mean (cv): 0 is evenly spaced, 1 is random, and more is clumped.");

/// A gamma law with mean 1, which at a cv of 0 is the constant 1.
#[derive(Clone, Copy)]
pub struct UnitGamma(Option<Gamma<f64>>);

impl UnitGamma {
    pub fn new(cv: f64) -> Self {
        Self(Gamma::new(1.0 / (cv * cv), cv * cv).ok().filter(|_| cv > 0.0))
    }

    #[inline]
    pub fn sample(&self, random: &mut Random) -> f64 {
        self.0.map_or(1.0, |gamma| gamma.sample(random))
    }
}
