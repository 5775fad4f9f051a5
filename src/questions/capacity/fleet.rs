//! A fleet with its clients and its targets, and the scenario that stands for it. Times are in milliseconds.

use serde_json::{Value, json};

use crate::{distribution::Distribution, report::format::rounded};

/// The name of the scenario's one service.
pub const SERVICE: &str = "service";
/// A run starts with few replications, and a check doubles them while a target is undecided.
const REPLICATIONS: u32 = 6;
const MOST_REPLICATIONS: u32 = 48;
const MOST_WAITING_PLACES: f64 = 100_000.0;

/// What limits one replica, besides its workers.
#[derive(Clone, Copy, PartialEq)]
pub enum Limit {
    Workers,
    Cpu {
        cores: f64,
        time: f64,
    },
    /// The highest that it has sustained.
    Rate(f64),
}

/// What the fleet must be able to lose.
#[derive(Clone, Copy, PartialEq)]
pub enum Loss {
    Nothing,
    OneZoneOf(usize),
    Replicas(usize),
}

impl Loss {
    /// The replicas that still work after it.
    pub fn leaves(self, replicas: usize) -> usize {
        match self {
            Self::Nothing => replicas,
            Self::OneZoneOf(zones) => replicas - replicas.div_ceil(zones),
            Self::Replicas(lost) => replicas.saturating_sub(lost),
        }
    }

    /// The fewest replicas of which it leaves `working`.
    pub fn replicas_for(self, working: usize) -> usize {
        match self {
            Self::Nothing => working,
            Self::OneZoneOf(zones) => working.saturating_add(working.div_ceil(zones - 1)),
            Self::Replicas(lost) => working.saturating_add(lost),
        }
    }

    /// "a zone lost", which also names its variant.
    pub fn name(self) -> Option<String> {
        match self {
            Self::Nothing => None,
            Self::OneZoneOf(_) => Some("a zone lost".to_owned()),
            Self::Replicas(1) => Some("a replica lost".to_owned()),
            Self::Replicas(lost) => Some(format!("{lost} replicas lost")),
        }
    }

    /// A fault of every service may name more replicas than there are, so sizing can try any count.
    fn fault(self) -> Value {
        match self {
            Self::Nothing => Value::Null,
            Self::OneZoneOf(zones) => json!({"service": "*", "zones": zones, "outage": true}),
            Self::Replicas(lost) => json!({"service": "*", "replicas": lost, "outage": true}),
        }
    }
}

#[derive(Clone)]
pub struct Fleet {
    pub rate: f64,
    /// A request's time on a quiet replica, as the scenario gives it and as a distribution.
    pub service: Value,
    pub work: Distribution,
    pub workers: f64,
    pub limit: Limit,
    pub timeout: f64,
    pub is_timeout_for_all: bool,
    pub retries: u64,
    pub balancer: String,
    pub price: Option<f64>,
    /// This share of the requests must be answered `within` that time.
    pub share: f64,
    pub within: f64,
    pub highest_use: Option<f64>,
    pub loss: Loss,
    /// How long a request may wait for a worker.
    pub queue_timeout: f64,
}

impl Fleet {
    /// The rate that fills one replica.
    fn replica_rate(&self) -> f64 {
        let of_workers = self.workers / self.work.mean();
        match self.limit {
            Limit::Workers => of_workers,
            Limit::Cpu { cores, time } => of_workers.min(cores / time),
            Limit::Rate(rate) => of_workers.min(rate),
        }
    }

    /// What is full first.
    pub fn bottleneck(&self) -> Limit {
        if self.replica_rate() < self.workers / self.work.mean() {
            self.limit
        } else {
            Limit::Workers
        }
    }

    pub fn load(&self, working: usize) -> f64 {
        self.rate / (self.replica_rate() * working as f64)
    }

    /// The working replicas that the load alone takes.
    pub fn fewest_working(&self) -> usize {
        (rounded(self.load(1) / self.highest_use.unwrap_or(1.0), 12).ceil() as usize).max(1)
    }

    /// The fleet in which nothing is lost, and `part` replicas have the load of `working` ones here.
    pub fn part(&self, part: usize, working: usize) -> Self {
        let rate = rounded(self.rate * part as f64 / working as f64, 12);
        Self { rate, loss: Loss::Nothing, ..self.clone() }
    }

    /// The requests that a replica gets through within the queue's timeout.
    pub fn waiting_places(&self) -> u64 {
        let places = rounded(self.replica_rate() * self.queue_timeout, 2);
        places.round().clamp(1.0, MOST_WAITING_PLACES) as u64
    }

    /// The target on the time of an answer.
    pub fn response_target(&self) -> String {
        format!("response_level@{}ms>={}", self.within, percentage(self.share))
    }

    fn targets(&self) -> Vec<String> {
        let mut targets = vec![self.response_target()];
        targets.push(match self.highest_use {
            Some(share) => format!("{SERVICE}:utilization<={}", percentage(share)),
            // A limited queue could meet a modest target by turning away the excess.
            None => format!("saturation_rate>={}", self.rate),
        });
        let use_when_full = match self.limit {
            Limit::Workers => return targets,
            Limit::Cpu { .. } => 1.0,
            Limit::Rate(rate) => (rate * self.work.mean()).min(1.0),
        };
        let cpu_use = use_when_full * self.highest_use.unwrap_or(1.0);
        if cpu_use < 1.0 {
            targets.push(format!("{SERVICE}:cpu_utilization<={}", percentage(cpu_use)));
        }
        targets
    }

    fn cpu(&self) -> Option<Value> {
        match self.limit {
            Limit::Workers => None,
            Limit::Cpu { cores, time } => {
                let mut cpu = json!({"kind": "shared", "cores": cores.ceil() as u64, "time": time});
                if cores.fract() > 0.0 {
                    cpu["limit"] = cores.into();
                }
                Some(cpu)
            }
            // One core that is full at this rate. Where a request is too short for that, a target keeps to it.
            Limit::Rate(rate) => {
                let time = rounded(rate.recip().min(self.work.mean()), 12);
                Some(json!({"kind": "shared", "cores": 1, "time": time}))
            }
        }
    }

    fn call(&self) -> Value {
        let attempts = self.retries + 1;
        if self.is_timeout_for_all && self.retries > 0 {
            json!({"to": SERVICE, "retries": {"attempts": attempts, "within": self.timeout}})
        } else {
            json!({"to": SERVICE, "timeout": self.timeout, "retries": {"attempts": attempts}})
        }
    }

    /// The loss, if there is one, is its last variant.
    pub fn scenario(&self, replicas: usize) -> Value {
        let mut service = json!({
            "name": SERVICE,
            "replicas": replicas,
            "servers": self.workers as u64,
            "balancer": self.balancer,
            "service": self.service,
            "queue": {"kind": "fifo-timeout", "timeout": self.queue_timeout, "waiting_places": self.waiting_places()},
        });
        if let Some(cpu) = self.cpu() {
            service["cpu"] = cpu;
        }
        if let Some(price) = self.price {
            service["price"] = price.into();
        }
        let mut scenario = json!({
            "version": 1,
            "model": "services",
            "title": "A fleet of replicas",
            "time_unit": "ms",
            "arrival_rate": self.rate,
            "calls": [self.call()],
            "services": [service],
            "thresholds": [self.within],
            "targets": self.targets(),
            "simulation": {"replications": REPLICATIONS, "max_replications": MOST_REPLICATIONS},
        });
        if let Some(name) = self.loss.name() {
            scenario["policies"] = json!([
                {"kind": "variant", "name": "nothing lost"},
                {"kind": "variant", "name": name, "set": {"/faults": [self.loss.fault()]}},
            ]);
        }
        scenario
    }
}

/// A share as a target writes it.
fn percentage(share: f64) -> String {
    format!("{}%", rounded(100.0 * share, 12))
}
