//! The classes of jobs.

use crate::{
    distribution::Distribution,
    input::{Node, Result},
};

#[derive(Clone, Debug)]
pub struct Class {
    pub name: String,
    /// Arrivals per time unit, after scaling to the scenario's `load`.
    pub rate: f64,
    /// The time that a job takes without overhead: its size over the speed.
    pub size: Distribution,
}

/// What arrives at the server.
#[derive(Clone, Debug)]
pub struct Traffic {
    pub classes: Vec<Class>,
    /// Size units served per time unit.
    pub speed: f64,
}

impl Traffic {
    /// Reads a scenario's `classes`, `speed` and `load`.
    pub fn read(scenario: &Node) -> Result<Self> {
        let speed = scenario.get("speed").number();
        let class = |class: &Node| {
            Ok(Class {
                name: class.get("name").text().to_owned(),
                rate: class.get("rate").number(),
                size: Distribution::read_work(&class.get("size"))?.scaled(1.0 / speed),
            })
        };
        let classes = scenario.get("classes").items().iter().map(class).collect::<Result<_>>()?;
        let mut traffic = Self { classes, speed };
        if let Some(load) = scenario.find("load") {
            let factor = load.number() / traffic.load();
            traffic.classes.iter_mut().for_each(|class| class.rate *= factor);
        }
        Ok(traffic)
    }

    pub fn rate(&self) -> f64 {
        self.classes.iter().map(|class| class.rate).sum()
    }

    /// The utilization without overhead.
    pub fn load(&self) -> f64 {
        self.classes.iter().map(|class| class.rate * class.size.mean()).sum()
    }

    /// The largest job, which may be infinite.
    pub fn largest(&self) -> f64 {
        self.classes.iter().map(|class| class.size.max()).fold(0.0, f64::max)
    }

    /// The average over all jobs of a figure that each class has, by its number.
    pub fn average(&self, figure: impl Fn(usize) -> f64) -> f64 {
        let rate = self.rate();
        self.classes.iter().enumerate().map(|(i, class)| class.rate / rate * figure(i)).sum()
    }

    /// The variance over all jobs of a figure whose mean and variance each class has.
    pub fn pooled_variance(&self, figure: impl Fn(usize) -> (f64, f64)) -> f64 {
        let mean = self.average(|class| figure(class).0);
        self.average(|class| figure(class).1 + (figure(class).0 - mean).powi(2))
    }
}
