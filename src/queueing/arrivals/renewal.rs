//! Independent gamma gaps, from evenly spaced to clumped.

use super::process::{BATCH, CV, Gaps, Process, UnitGamma};
use crate::{
    distribution::Random,
    input::{Field, Kind, Node, Result},
};

#[derive(Clone, Debug)]
pub struct Renewal {
    pub cv: f64,
}

impl Renewal {
    pub(super) const KIND: Kind = Kind {
        key: "renewal",
        label: "Evenly spaced or clumped",
        help: "The gaps between requests are independent, and vary less or more than at random.",
        fields: &[Field { example: "2", ..CV }, BATCH],
    };

    pub(super) fn read(traffic: &Node) -> Result<Self> {
        Ok(Self { cv: traffic.get("cv").number() })
    }
}

impl Process for Renewal {
    fn gaps(&self, rate: f64, random: Random) -> Box<dyn Gaps> {
        Box::new(GammaGaps { mean: 1.0 / rate, law: UnitGamma::new(self.cv), random })
    }

    fn dispersion(&self, _: f64) -> f64 {
        self.cv * self.cv
    }
}

struct GammaGaps {
    mean: f64,
    law: UnitGamma,
    random: Random,
}

impl Gaps for GammaGaps {
    fn next(&mut self) -> f64 {
        self.mean * self.law.sample(&mut self.random)
    }
}
