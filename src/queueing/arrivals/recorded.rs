//! A log in brief: each step holds exactly its count of arrivals, and the steps repeat.

use super::process::{CV, Gaps, MOST_STEPS, Process, UnitGamma};
use crate::{
    distribution::Random,
    input::{Field, Kind, Node, Number, Result, Shape, Unit},
};

const COUNT: Shape = Shape::Number(Number::whole(0.0, 1e7));

#[derive(Clone, Debug)]
pub struct Recorded {
    counts: Vec<u32>,
    cv: f64,
}

impl Recorded {
    pub(super) const KIND: Kind = Kind {
        key: "recorded",
        label: "A recorded log",
        help: "Plays a log's counts again and again. A higher arrival rate plays them faster.",
        fields: &[
            Field::new(
                "counts",
                "Counts",
                &Shape::List { of: &COUNT, min: 1, max: MOST_STEPS },
                "[40, 95, 180, 120, 160, 70]",
            )
            .unit(Unit::Count("requests"))
            .help("The arrivals in each of the log's equal steps."),
            CV.defaulted(),
        ],
    };

    pub(super) fn read(traffic: &Node) -> Result<Self> {
        let counts: Vec<u32> =
            traffic.get("counts").items().iter().map(|count| count.whole() as u32).collect();
        if counts.iter().all(|&count| count == 0) {
            return Err(traffic.get("counts").error("are all 0, but some traffic must arrive"));
        }
        Ok(Self { counts, cv: traffic.get("cv").number() })
    }

    fn length(&self, rate: f64) -> f64 {
        self.counts.iter().copied().map(f64::from).sum::<f64>() / rate
    }
}

impl Process for Recorded {
    fn gaps(&self, rate: f64, random: Random) -> Box<dyn Gaps> {
        Box::new(Replay {
            step: self.length(rate) / self.counts.len() as f64,
            counts: self.counts.clone(),
            law: UnitGamma::new(self.cv),
            index: 0,
            coming: Vec::new(),
            carried: 0.0,
            random,
        })
    }

    fn dispersion(&self, _: f64) -> f64 {
        self.cv * self.cv
    }

    fn cycle(&self, rate: f64) -> Option<f64> {
        Some(self.length(rate))
    }
}

struct Replay {
    step: f64,
    counts: Vec<u32>,
    law: UnitGamma,
    /// The next step to draw.
    index: usize,
    /// The rest of this step's gaps, the next one last.
    coming: Vec<f64>,
    /// The time from the last arrival that is drawn to the start of the next step.
    carried: f64,
    random: Random,
}

impl Replay {
    /// Cuts a step with n arrivals into n + 1 gamma parts.
    fn draw_step(&mut self) {
        let count = self.counts[self.index];
        self.index = (self.index + 1) % self.counts.len();
        // At a large cv every draw may underflow.
        let parts = (0..=count).map(|_| self.law.sample(&mut self.random).max(1e-290));
        self.coming.extend(parts);
        let scale = self.step / self.coming.iter().sum::<f64>();
        self.coming.iter_mut().for_each(|part| *part *= scale);
        self.coming[count as usize] += self.carried;
        self.carried = self.coming.remove(0);
    }
}

impl Gaps for Replay {
    fn next(&mut self) -> f64 {
        loop {
            match self.coming.pop() {
                Some(gap) => return gap,
                None => self.draw_step(),
            }
        }
    }
}
