//! How long to simulate, and with which random numbers.

use std::cell::Cell;

use rand::SeedableRng;

use super::{Length, Tally};
use crate::{
    distribution::Random,
    input::{
        Field, Node, Number, Shape, Unit,
        limits::{ARRIVALS, REPLICATIONS},
    },
    report::Ask,
};

/// Where a run that chooses its own length starts.
const USUAL_ARRIVALS: u64 = 100_000;

const REPLICATION_COUNT: Shape =
    Shape::Number(Number::whole(2.0, REPLICATIONS).because("an interval compares replications"));

/// The scenario's `simulation` object.
pub static SETTINGS: Shape = Shape::Object(&[
    Field::new(
        "arrivals",
        "Arrivals per replication",
        &Shape::Number(Number::whole(1.0, ARRIVALS)),
        "100000",
    )
    .help("How many arrivals each replication measures, over all classes. Left out, the run chooses its own length.")
    .optional(),
    Field::new("replications", "Replications", &REPLICATION_COUNT, "20")
        .help("Independent runs. Their spread gives the intervals.")
        .defaulted(),
    Field::new(
        "confidence",
        "Confidence",
        &Shape::Number(Number::between(0.5, 1.0).below_max()),
        "0.95",
    )
    .unit(Unit::Share)
    .help("How often an interval should hold the true value.")
    .defaulted(),
    Field::new("seed", "Seed", &Shape::Number(Number::whole(0.0, u64::MAX as f64)), "1")
        .help("The same seed gives the same figures.")
        .defaulted(),
    Field::new("precision", "Run until ±", &Shape::Number(Number::between(1e-6, 1.0)), "0.01")
        .unit(Unit::Share)
        .help("Adds replications until every mean is known to this precision.")
        .optional(),
    Field::new("max_replications", "Replications at most", &REPLICATION_COUNT, "1000")
        .help("Where the search for that precision gives up.")
        .defaulted()
        .advanced(),
    Field::new("duration", "Length of a run", &Shape::POSITIVE, "1000")
        .unit(Unit::Time)
        .help("Follows the system from empty for this long, instead of measuring its steady state.")
        .optional()
        .advanced(),
]);

#[derive(Clone, Debug)]
pub struct Settings {
    pub seed: u64,
    pub replications: u32,
    pub arrivals: u64,
    /// Whether the scenario gives `arrivals`. If not, the run may grow.
    pub has_given_length: bool,
    warm_up: u64,
    pub confidence: f64,
    pub precision: Option<f64>,
    pub max_replications: u32,
    pub duration: Option<f64>,
}

impl Settings {
    pub fn read(node: &Node) -> Self {
        let seed = node.get("seed");
        let given = node.find("arrivals").map(|arrivals| arrivals.whole());
        let arrivals = given.unwrap_or(USUAL_ARRIVALS);
        Self {
            seed: seed.value().as_u64().unwrap_or_else(|| seed.whole()),
            replications: node.get("replications").whole() as u32,
            arrivals,
            has_given_length: given.is_some(),
            warm_up: arrivals / 10,
            confidence: node.get("confidence").number(),
            precision: node.find("precision").map(|node| node.number()),
            max_replications: node.get("max_replications").whole() as u32,
            duration: node.find("duration").map(|node| node.number()),
        }
    }

    /// The arrivals that a replication lets pass before it measures.
    pub fn warm_up(&self) -> u64 {
        self.warm_up
    }

    pub fn length(&self) -> Length {
        Length { warm_up: self.warm_up as f64, arrivals: self.arrivals as f64 }
    }

    pub fn with_length(&self, length: Length) -> Self {
        Self { warm_up: length.warm_up as u64, arrivals: length.arrivals as u64, ..self.clone() }
    }
}

/// One replication.
#[derive(Clone, Copy)]
pub struct Run<'a> {
    pub settings: &'a Settings,
    pub index: u32,
    pub ask: &'a Ask,
    pub quantiles: &'a [f64],
    pub thresholds: &'a [f64],
}

impl Run<'_> {
    /// This replication's random stream for one purpose. Give arrivals and sizes streams of their own,
    /// so that every policy sees the same jobs whatever else it draws.
    pub fn stream(&self, purpose: u32) -> Random {
        thread_local! {
            /// The last replication's seed, index and generator. Jumping on from there keeps the cost of
            /// many replications from growing with the square of their number.
            static LAST: Cell<Option<(u64, u32, Random)>> = const { Cell::new(None) };
        }
        let seed = self.settings.seed;
        let earlier = LAST.take().filter(|last| last.0 == seed && last.1 <= self.index);
        let (_, reached, mut random) =
            earlier.unwrap_or_else(|| (seed, 0, Random::seed_from_u64(seed)));
        (reached..self.index).for_each(|_| random.long_jump());
        LAST.set(Some((seed, self.index, random.clone())));
        (0..purpose).for_each(|_| random.jump());
        random
    }

    /// An empty tally for a random time.
    pub fn tally(&self) -> Tally {
        Tally::new(self.quantiles, self.thresholds)
    }
}
