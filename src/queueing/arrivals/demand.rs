//! The keys that say how much is asked of a system: `arrival_rate`, `traffic`, `users` and `burst`.

use std::ops::Range;

use super::traffic::{self, AnyProcess, Traffic};
use crate::{
    distribution::{DISTRIBUTION, Distribution},
    input::{Field, Node, Number, Result, Shape, Unit, show_number},
};

const MOST_USERS: f64 = 100_000.0;
/// The most bursts for each arrival. More would take the simulation's time, and change no figure.
const MOST_BURSTS: f64 = 100.0;

pub const ARRIVAL_RATE: Field = Field::new("arrival_rate", "Arrival rate", &Shape::POSITIVE, "1.5")
    .unit(Unit::Rate)
    .help("New requests per time unit, on average.");

pub const TRAFFIC: Field = Field::new(
    "traffic",
    "Traffic shape",
    &traffic::SHAPE,
    r#"{"kind": "bursty", "factor": 3, "share": 0.1, "duration": 10}"#,
)
.help("How the requests are spread over time. Without it they arrive at random (Poisson).")
.optional();

static USER_FIELDS: Shape = Shape::Object(&[
    Field::new("count", "Number of users", &Shape::Number(Number::whole(1.0, MOST_USERS)), "20")
        .unit(Unit::Count("users")),
    Field::new("think", "Think time", &DISTRIBUTION, r#"{"kind": "exponential", "mean": 10}"#)
        .unit(Unit::Time)
        .help("How long a user pauses between one request's end and the next."),
]);

pub const USERS: Field = Field::new(
    "users",
    "Users in a loop",
    &USER_FIELDS,
    r#"{"count": 20, "think": {"kind": "exponential", "mean": 10}}"#,
)
.help("In place of an arrival rate: each user waits for a reply before sending again, as in most load tests.")
.instead_of("arrival_rate")
.optional()
.advanced();

const BURST_FIELDS: Shape = Shape::Object(&[
    Field::new("start", "Starts at", &Shape::NON_NEGATIVE, "500")
        .unit(Unit::Time)
        .help("When the burst begins; the system starts empty at time 0."),
    Field::new("duration", "Lasts", &Shape::POSITIVE, "100")
        .unit(Unit::Time)
        .help("How long the burst goes on."),
    Field::new(
        "factor",
        "Traffic multiplier",
        &Shape::Number(Number::between(1e-6, 1e6).or_zero()),
        "3",
    )
    .unit(Unit::Plain)
    .help("How many times the usual rate of new requests arrives meanwhile."),
]);

pub const BURST: Field =
    Field::new("burst", "Burst", &BURST_FIELDS, r#"{"start": 500, "duration": 100, "factor": 3}"#)
        .help("One spell of extra traffic, to see whether the system recovers.")
        .optional()
        .advanced();

#[derive(Clone, Debug)]
pub enum Demand {
    Open { rate: f64, traffic: Traffic },
    Closed(Users),
}

#[derive(Clone, Debug)]
pub struct Users {
    pub count: usize,
    pub think: Distribution,
}

impl Demand {
    pub fn read(scenario: &Node) -> Result<Self> {
        if let Some(users) = scenario.find("users") {
            if let Some(open) = scenario.find("traffic").or(scenario.find("burst")) {
                return Err(open.error("is given together with users, but in a closed loop the replies decide when requests come; remove one of them"));
            }
            let count = users.get("count").whole() as usize;
            return Ok(Self::Closed(Users {
                count,
                think: Distribution::read(&users.get("think"))?,
            }));
        }
        let rate = scenario.get("arrival_rate").number();
        let traffic = scenario.find("traffic").map(|traffic| Traffic::read(&traffic));
        let traffic = traffic.transpose()?.unwrap_or_default();
        if let AnyProcess::Bursty(bursty) = &traffic.process
            && MOST_BURSTS * rate * bursty.stretches().iter().sum::<f64>() < 1.0
        {
            let duration = scenario.get("traffic").get("duration");
            return Err(duration.but(format!(
                "that makes over {MOST_BURSTS} bursts for each request; such traffic is Poisson"
            )));
        }
        Ok(Self::Open { rate, traffic })
    }

    pub fn users(&self) -> Option<&Users> {
        if let Self::Closed(users) = self { Some(users) } else { None }
    }

    /// The time after which the traffic's pattern repeats, if it has one.
    pub fn cycle(&self) -> Option<f64> {
        if let Self::Open { rate, traffic } = self { traffic.cycle(*rate) } else { None }
    }
}

/// One spell of extra traffic.
#[derive(Clone, Copy, Debug)]
pub struct Burst {
    pub start: f64,
    pub end: f64,
    pub factor: f64,
}

impl Burst {
    /// `run` is the length of the run, if that is given.
    pub fn read(burst: &Node, run: Option<f64>) -> Result<Self> {
        let start = burst.get("start").number();
        if let Some(run) = run.filter(|&run| start >= run) {
            let rule =
                format!("it must be below simulation.duration, which is {}", show_number(run));
            return Err(burst.get("start").but(rule));
        }
        let end = start + burst.get("duration").number();
        Ok(Self { start, end, factor: burst.get("factor").number() })
    }

    pub fn time(&self) -> Range<f64> {
        self.start..self.end
    }

    /// When the next request comes, given the `gap` before it at the usual rate, which the burst squeezes.
    pub fn next_arrival(&self, mut now: f64, mut gap: f64) -> f64 {
        for (until, factor) in [(self.start, 1.0), (self.end, self.factor)] {
            let room = (until - now).max(0.0) * factor;
            if gap < room {
                return now + gap / factor;
            }
            (now, gap) = (now.max(until), gap - room);
        }
        now + gap
    }
}
