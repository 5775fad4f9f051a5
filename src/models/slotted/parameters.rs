//! A checked `slotted` scenario.

use crate::{
    distribution::Count,
    input::{Node, Result, show_number},
    report::Quantity,
};

pub const TIMES: [Quantity; 2] = [Quantity::Wait, Quantity::Sojourn];

pub const HIGH: usize = 0;

pub const NORMAL: usize = 1;

pub const CLASS_NAMES: [&str; 2] = ["high", "normal"];

/// A load this close to 1 counts as 1.
pub const LOAD_TOLERANCE: f64 = 1e-12;

/// The least rate other than 0. Only the weights of a mixture can reach below it.
const LEAST_RATE: f64 = 1e-30;

#[derive(Clone, Debug)]
pub struct Slotted {
    pub classes: [Class; 2],
    pub close_time: Count,
    pub vacation: Count,
}

#[derive(Clone, Debug)]
pub struct Class {
    /// The messages that arrive in one slot.
    pub arrivals: Count,
    /// Their mean.
    pub rate: f64,
    /// The probability that a message needs another slot.
    pub feedback: f64,
}

/// What becomes of a queue in the long run.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Regime {
    /// Nothing ever arrives.
    Silent,
    Stable,
    /// One message comes and one leaves in every slot, so the queue stays as it started.
    Frozen,
    Growing,
}

impl Class {
    fn read(node: &Node) -> Result<Self> {
        let arrivals = Count::read(&node.get("arrivals"))?;
        let rate = arrivals.mean();
        if rate > 0.0 && rate < LEAST_RATE {
            return Err(node.get("arrivals").error(format!(
                "has a mean of {}, but it must be 0 or at least {LEAST_RATE:e}",
                show_number(rate)
            )));
        }
        Ok(Self { arrivals, rate, feedback: node.get("feedback").number() })
    }

    /// The mean number of slots that a message needs.
    pub fn mean_service(&self) -> f64 {
        1.0 / (1.0 - self.feedback)
    }

    pub fn load(&self) -> f64 {
        self.rate / (1.0 - self.feedback)
    }
}

impl Slotted {
    pub fn read(scenario: &Node) -> Result<Self> {
        let model = Self {
            classes: [Class::read(&scenario.get("high"))?, Class::read(&scenario.get("normal"))?],
            close_time: Count::read(&scenario.get("close_time"))?,
            vacation: Count::read_positive(
                &scenario.get("vacation"),
                "a vacation must last at least 1 slot",
            )?,
        };
        if model.rate() == 0.0 {
            return Err(scenario.get("normal").get("arrivals").error(
                "is always 0, and so is high.arrivals, but at least one class must have messages",
            ));
        }
        Ok(model)
    }

    pub fn load(&self) -> f64 {
        self.load_through(NORMAL)
    }

    pub fn mean_job_time(&self) -> f64 {
        self.load() / self.rate()
    }

    /// Messages per slot, over both classes.
    pub fn rate(&self) -> f64 {
        self.classes.iter().map(|class| class.rate).sum()
    }

    /// The load of a class and of the one above it.
    pub fn load_through(&self, class: usize) -> f64 {
        self.classes[..=class].iter().map(Class::load).sum()
    }

    /// −ln of the probability that nothing arrives in a slot.
    pub fn hazard(&self) -> f64 {
        self.classes.iter().map(|class| class.arrivals.hazard()).sum()
    }

    pub fn regime(&self, class: usize) -> Regime {
        let own = &self.classes[class];
        let load = self.load_through(class);
        if own.rate == 0.0 {
            Regime::Silent
        } else if load < 1.0 - LOAD_TOLERANCE {
            Regime::Stable
        } else if load == own.rate
            && load < 1.5
            && own.arrivals.terms() == 1
            && own.arrivals.variance() < 1e-24
        {
            Regime::Frozen
        } else {
            Regime::Growing
        }
    }

    /// The regime of both queues together.
    pub fn overall_regime(&self) -> Regime {
        self.regime(HIGH).max(self.regime(NORMAL))
    }
}
