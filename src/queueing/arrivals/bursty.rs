//! Poisson arrivals at one of two rates, between which they switch at random (a Markov-modulated
//! Poisson process).

use rand::RngExt;
use rand_distr::Exp1;

use super::process::{BATCH, Gaps, Process};
use crate::{
    distribution::Random,
    input::{Field, Kind, Node, Number, Result, Shape, Unit},
};

#[derive(Clone, Debug)]
pub struct Bursty {
    factor: f64,
    share: f64,
    duration: f64,
}

impl Bursty {
    pub(super) const KIND: Kind = Kind {
        key: "bursty",
        label: "Bursts",
        help: "The rate jumps between a calm level and a higher one, at random times.",
        fields: &[
            Field::new(
                "factor",
                "Rate in a burst",
                &Shape::Number(Number::between(1e-6, 1e6)),
                "3",
            )
            .unit(Unit::Count("times"))
            .help("How many times the calm rate arrives during a burst."),
            Field::new(
                "share",
                "Time in bursts",
                &Shape::Number(Number::between(1e-6, 1.0).below_max()),
                "0.1",
            )
            .unit(Unit::Share)
            .help("The share of the time that bursts take."),
            Field::new("duration", "A burst lasts", &Shape::POSITIVE, "10")
                .unit(Unit::Time)
                .help("The mean length of a burst."),
            BATCH,
        ],
    };

    pub(super) fn read(traffic: &Node) -> Result<Self> {
        let [factor, share, duration] =
            ["factor", "share", "duration"].map(|key| traffic.get(key).number());
        Ok(Self { factor, share, duration })
    }

    /// The arrival rates while calm and in a burst, for this long-run `rate`.
    pub fn rates(&self, rate: f64) -> [f64; 2] {
        let calm = rate / (1.0 - self.share + self.share * self.factor);
        [calm, calm * self.factor]
    }

    /// The mean lengths of a calm stretch and of a burst.
    pub fn stretches(&self) -> [f64; 2] {
        [self.duration * (1.0 - self.share) / self.share, self.duration]
    }
}

impl Process for Bursty {
    fn gaps(&self, rate: f64, mut random: Random) -> Box<dyn Gaps> {
        let phase = usize::from(random.random_bool(self.share));
        let stretches = self.stretches();
        let left = stretches[phase] * random.sample::<f64, _>(Exp1);
        Box::new(Switching { rates: self.rates(rate), stretches, phase, left, random })
    }

    fn dispersion(&self, rate: f64) -> f64 {
        let [calm, burst] = self.rates(rate);
        let variance_of_rate = self.share * (1.0 - self.share) * (burst - calm).powi(2);
        1.0 + 2.0 * variance_of_rate * self.duration * (1.0 - self.share) / rate
    }

    fn relaxation_time(&self) -> f64 {
        self.duration / self.share
    }
}

struct Switching {
    rates: [f64; 2],
    stretches: [f64; 2],
    /// 1 in a burst, else 0.
    phase: usize,
    /// The time until the phase changes.
    left: f64,
    random: Random,
}

impl Gaps for Switching {
    fn next(&mut self) -> f64 {
        // The expected arrivals that are to pass before the next one.
        let mut due: f64 = self.random.sample(Exp1);
        let mut gap = 0.0;
        while due >= self.left * self.rates[self.phase] {
            due -= self.left * self.rates[self.phase];
            gap += self.left;
            self.phase = 1 - self.phase;
            self.left = self.stretches[self.phase] * self.random.sample::<f64, _>(Exp1);
        }
        let rest = due / self.rates[self.phase];
        self.left = (self.left - rest).max(0.0);
        gap + rest
    }
}
