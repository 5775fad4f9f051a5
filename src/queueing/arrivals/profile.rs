//! A rate that follows a repeating pattern, such as a day's.

use rand::RngExt;

use super::process::{BATCH, CV, Gaps, MOST_STEPS, Process, UnitGamma};
use crate::{
    distribution::Random,
    input::{Field, Kind, Node, Result, Shape, Unit},
};

#[derive(Clone, Debug)]
pub struct Profile {
    step: f64,
    /// With a mean of 1.
    levels: Vec<f64>,
    cv: f64,
}

impl Profile {
    pub(super) const KIND: Kind = Kind {
        key: "profile",
        label: "A repeating profile",
        help: "The rate follows a pattern, such as a day's. The arrival rate is its average.",
        fields: &[
            Field::new("step", "Each level lasts", &Shape::POSITIVE, "50").unit(Unit::Time),
            Field::new(
                "levels",
                "Levels",
                &Shape::List { of: &Shape::NON_NEGATIVE, min: 1, max: MOST_STEPS },
                "[2, 5, 9, 7, 8, 4]",
            )
            .unit(Unit::Plain)
            .help("The traffic in each step, on any scale. Paste a spreadsheet's column."),
            CV.defaulted(),
            BATCH,
        ],
    };

    pub(super) fn read(traffic: &Node) -> Result<Self> {
        let levels = traffic.get("levels").numbers();
        let mean = levels.iter().sum::<f64>() / levels.len() as f64;
        if mean == 0.0 {
            return Err(traffic.get("levels").error("are all 0, but some traffic must arrive"));
        }
        Ok(Self {
            step: traffic.get("step").number(),
            levels: levels.iter().map(|level| level / mean).collect(),
            cv: traffic.get("cv").number(),
        })
    }
}

impl Process for Profile {
    fn gaps(&self, rate: f64, mut random: Random) -> Box<dyn Gaps> {
        let mut ends = vec![0.0];
        for level in &self.levels {
            ends.push(ends[ends.len() - 1] + level * rate * self.step);
        }
        // Even gaps would otherwise meet the pattern at the same places in every replication.
        let first_share = if self.cv < 1.0 { random.random() } else { 1.0 };
        let step = self.step;
        let law = UnitGamma::new(self.cv);
        Box::new(Modulated {
            step,
            ends,
            law,
            index: 0,
            expected: 0.0,
            time: 0.0,
            first_share,
            random,
        })
    }

    fn dispersion(&self, _: f64) -> f64 {
        self.cv * self.cv
    }

    fn cycle(&self, _: f64) -> Option<f64> {
        Some(self.step * self.levels.len() as f64)
    }
}

/// Gaps of mean 1 on a clock that counts the expected arrivals.
struct Modulated {
    step: f64,
    /// That clock at the start of each step, and at the end of the cycle.
    ends: Vec<f64>,
    law: UnitGamma,
    /// The step of the last arrival, and both clocks then, from the start of its cycle.
    index: usize,
    expected: f64,
    time: f64,
    /// The share of the next gap that is left; below 1 only at the start.
    first_share: f64,
    random: Random,
}

impl Gaps for Modulated {
    fn next(&mut self) -> f64 {
        let steps = self.ends.len() - 1;
        self.expected +=
            self.law.sample(&mut self.random) * std::mem::replace(&mut self.first_share, 1.0);
        if self.expected >= self.ends[self.index + 1] {
            let within = self.expected % self.ends[steps];
            let cycles = ((self.expected - within) / self.ends[steps]).round();
            self.time -= cycles * steps as f64 * self.step;
            self.expected = within;
            self.index = self.ends.partition_point(|&end| end <= within) - 1;
        }
        let (from, to) = (self.ends[self.index], self.ends[self.index + 1]);
        let time = self.step * (self.index as f64 + (self.expected - from) / (to - from));
        (time - std::mem::replace(&mut self.time, time)).max(0.0)
    }
}
