//! A checked `overload` scenario.

use std::sync::OnceLock;

use crate::{
    distribution::Distribution,
    input::{Node, Result, show_number},
};

/// Which waiting job a freed server takes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Order {
    Oldest,
    Newest,
}

#[derive(Clone, Copy, Debug)]
pub enum Timeout {
    Given(f64),
    /// The one with the throughput of blocking at this capacity.
    Matching(usize),
}

#[derive(Clone, Copy, Debug)]
pub enum Policy {
    Unlimited(Order),
    Blocking(usize),
    Pushout(Order, usize),
    Timeout(Order, Timeout),
    Codel { target: f64, interval: f64 },
    Adaptive { congested: Order, target: f64, interval: f64 },
}

/// How long a job stays worth serving.
#[derive(Clone, Debug)]
pub struct Limit {
    pub law: Distribution,
    /// Whether it is a deadline, which the service counts toward, or a patience, which only the wait does.
    pub covers_service: bool,
}

#[derive(Clone, Debug)]
pub struct Retries {
    pub attempts: u32,
    pub backoff: Distribution,
    pub multiplier: f64,
    pub budget: Option<Budget>,
}

#[derive(Clone, Copy, Debug)]
pub struct Budget {
    pub ratio: f64,
    pub tokens: f64,
}

#[derive(Clone, Copy, Debug)]
pub struct Burst {
    pub start: f64,
    pub end: f64,
    pub factor: f64,
}

#[derive(Clone, Debug)]
pub struct Overload {
    pub(super) arrival_rate: f64,
    pub(super) service: Distribution,
    pub(super) servers: usize,
    pub(super) limit: Option<Limit>,
    pub(super) retries: Option<Retries>,
    pub(super) burst: Option<Burst>,
    /// The length of a run that is followed over time.
    pub(super) duration: Option<f64>,
    pub(super) policies: Vec<Policy>,
    /// Each policy's matched timeout, kept so that replications do not search for it again.
    pub(super) matched: Vec<OnceLock<f64>>,
}

impl Overload {
    pub fn read(scenario: &Node) -> Result<Self> {
        let servers = scenario.get("servers").whole() as usize;
        let policies = scenario.get("policies").items();
        let policies = policies.iter().map(|policy| Policy::read(policy, servers));
        let policies = policies.collect::<Result<Vec<_>>>()?;
        let duration = scenario.get("simulation").find("duration").map(|node| node.number());
        let burst = scenario.find("burst").map(|node| Burst::read(&node, duration)).transpose()?;
        Ok(Self {
            arrival_rate: scenario.get("arrival_rate").number(),
            service: Distribution::read_work(&scenario.get("service"))?,
            servers,
            limit: Limit::read(scenario)?,
            retries: scenario.find("retries").map(|node| Retries::read(&node)).transpose()?,
            burst,
            duration: duration.or(burst.map(|burst| 3.0 * burst.end)),
            matched: vec![OnceLock::new(); policies.len()],
            policies,
        })
    }

    /// A load within rounding of 1 is 1, since 0.05 × 20 is meant to be.
    pub fn load(&self) -> f64 {
        let load = self.arrival_rate * self.service.mean() / self.servers as f64;
        if (load - 1.0).abs() <= 1e-14 { 1.0 } else { load }
    }

    /// The most attempts that one request makes.
    pub(super) fn attempts(&self) -> u32 {
        self.retries.as_ref().map_or(1, |retries| retries.attempts)
    }

    /// The capacity of one fast server that has as many waiting places as these servers with `capacity`.
    pub(super) fn pooled_capacity(&self, capacity: usize) -> usize {
        capacity - self.servers + 1
    }
}

impl Policy {
    fn read(node: &Node, servers: usize) -> Result<Self> {
        let places = |node: Node| match node.whole() as usize {
            places if places < servers => Err(node.but(format!(
                "it counts the jobs in service, so it cannot be below servers, which is {servers}"
            ))),
            places => Ok(places),
        };
        let order = if node.kind().contains("lifo") { Order::Newest } else { Order::Oldest };
        Ok(match node.kind() {
            "fifo" | "lifo" => Self::Unlimited(order),
            "fifo-blocking" => Self::Blocking(places(node.get("capacity"))?),
            "fifo-pushout" | "lifo-pushout" => Self::Pushout(order, places(node.get("capacity"))?),
            "fifo-timeout" | "lifo-timeout" => match node.get("timeout").find("match_capacity") {
                Some(capacity) => Self::Timeout(order, Timeout::Matching(places(capacity)?)),
                None => Self::Timeout(order, Timeout::Given(node.get("timeout").number())),
            },
            kind => {
                let (target, interval) =
                    (node.get("target").number(), node.get("interval").number());
                if target >= interval {
                    return Err(node.get("target").but(format!(
                        "it must be below {}, which is {}",
                        node.get("interval").path(),
                        show_number(interval)
                    )));
                }
                match kind {
                    "codel" => Self::Codel { target, interval },
                    _ => Self::Adaptive { congested: order, target, interval },
                }
            }
        })
    }

    pub fn capacity(self) -> Option<usize> {
        match self {
            Self::Blocking(capacity) | Self::Pushout(_, capacity) => Some(capacity),
            _ => None,
        }
    }

    /// The order of service while the queue is not congested.
    pub fn order(self) -> Order {
        match self {
            Self::Unlimited(order) | Self::Pushout(order, _) | Self::Timeout(order, _) => order,
            _ => Order::Oldest,
        }
    }
}

impl Limit {
    fn read(scenario: &Node) -> Result<Option<Self>> {
        let (node, covers_service) = match (scenario.find("patience"), scenario.find("deadline")) {
            (Some(_), Some(deadline)) => {
                return Err(deadline.error(
                    "is given together with patience, but it takes the place of patience; remove one of them",
                ));
            }
            (Some(patience), None) => (patience, false),
            (None, Some(deadline)) => (deadline, true),
            (None, None) => return Ok(None),
        };
        Ok(Some(Self { law: Distribution::read(&node)?, covers_service }))
    }
}

impl Retries {
    fn read(node: &Node) -> Result<Self> {
        Ok(Self {
            attempts: node.get("attempts").whole() as u32,
            backoff: Distribution::read(&node.get("backoff"))?,
            multiplier: node.get("multiplier").number(),
            budget: node.find("budget").map(|budget| Budget {
                ratio: budget.get("ratio").number(),
                tokens: budget.get("tokens").number(),
            }),
        })
    }
}

impl Burst {
    fn read(node: &Node, run: Option<f64>) -> Result<Self> {
        let start = node.get("start").number();
        if let Some(run) = run.filter(|&run| start >= run) {
            return Err(node.get("start").but(format!(
                "it must be below simulation.duration, which is {}",
                show_number(run)
            )));
        }
        let end = start + node.get("duration").number();
        Ok(Self { start, end, factor: node.get("factor").number() })
    }
}
