//! Classes of jobs that arrive at one server, each at random (Poisson).

use crate::{
    distribution::{DISTRIBUTION, Distribution},
    input::{Field, Node, Result, Shape, Unit, limits::NAME_CHARACTERS},
};

pub const CLASS_NAME: Field =
    Field::new("name", "Name", &Shape::Text(NAME_CHARACTERS), r#""jobs""#)
        .help("What tables and charts call this class.");
pub const CLASS_RATE: Field =
    Field::new("rate", "Arrival rate", &Shape::POSITIVE, "0.1").unit(Unit::Rate).help(
        "How often its jobs arrive; when a load is given, only the ratio between classes counts.",
    );
pub const CLASS_SIZE: Field =
    Field::new("size", "Size", &DISTRIBUTION, r#"{"kind": "exponential", "mean": 1}"#)
        .unit(Unit::Size)
        .help("How much work one job brings.");
pub const SPEED: Field = Field::new("speed", "Speed", &Shape::POSITIVE, "1")
    .unit(Unit::Speed)
    .help("The size served per time unit; at 1, sizes are times.")
    .defaulted();
pub const LOAD: Field = Field::new("load", "Load", &Shape::POSITIVE, "0.7")
    .unit(Unit::Share)
    .help(
        "Scales all rates together until the jobs, without overhead, need this share of the time.",
    )
    .optional();

/// Whether a queue with this utilization has a steady state. A load of exactly 1 may round to less.
pub fn is_stable(utilization: f64) -> bool {
    utilization < 1.0 - 1e-12
}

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

    /// The law of the size of a job of the first `classes`.
    pub fn pooled_size(&self, classes: usize) -> Distribution {
        Distribution::mixture(self.classes[..classes].iter().map(|class| (class.rate, &class.size)))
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
