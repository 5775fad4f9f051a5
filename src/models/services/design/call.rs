//! A call from the client or an operation to an operation.

use super::OperationId;
use crate::{
    distribution::Distribution,
    input::{Node, Result, show_number},
    queueing::retries::Retries,
};

/// An entry of `calls`.
#[derive(Clone, Debug)]
pub struct Call {
    /// The operation that makes it, or `None` for the client.
    pub from: Option<OperationId>,
    pub to: OperationId,
    pub probability: f64,
    pub count: f64,
    pub parallel: bool,
    pub quorum: Option<u32>,
    pub with_previous: bool,
    pub optional: bool,
    pub delay: Option<Distribution>,
    pub timeout: Option<f64>,
    pub retries: Option<Retries>,
    pub hedge: Option<f64>,
    pub breaker: Option<Breaker>,
    /// Whether each replica of the caller has its own balancer, breaker, budget and caps.
    pub is_local: bool,
    /// Whether its retries and hedges avoid the replicas that it has tried.
    pub goes_elsewhere: bool,
    pub has_same_work: bool,
    pub max_open: Option<u32>,
    pub max_open_retries: Option<RetryCap>,
}

/// Envoy's retry budget.
#[derive(Clone, Copy, Debug)]
pub struct RetryCap {
    share: f64,
    at_least: u32,
}

impl RetryCap {
    /// The most retries that may be under way beside these `open` attempts.
    pub fn most(self, open: u32) -> u32 {
        // A fifth of 15 is meant to be 3, whatever its rounding.
        self.at_least.max((self.share * f64::from(open) + 1e-9) as u32)
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Breaker {
    pub window: usize,
    pub threshold: f64,
    pub pause: f64,
    pub probes: usize,
}

impl Call {
    pub(super) fn read(
        call: &Node,
        from: Option<OperationId>,
        to: OperationId,
        is_first: bool,
    ) -> Result<Self> {
        let count = call.get("count").number();
        let parallel = call.get("parallel").flag();
        let quorum = call.find("quorum");
        match &quorum {
            Some(quorum) if !parallel => {
                return Err(
                    quorum.but("only calls that are sent all at once have one; set parallel")
                );
            }
            Some(quorum) if quorum.number() > count => {
                let count = show_number(count);
                return Err(quorum.but(format!("it cannot be above count, which is {count}")));
            }
            _ => {}
        }
        let time = |key| call.find(key).map(|time| time.number());
        Ok(Self {
            from,
            to,
            probability: call.get("probability").number(),
            count,
            parallel: parallel && count > 1.0,
            quorum: quorum.map(|quorum| quorum.whole() as u32),
            with_previous: call.get("with_previous").flag() && !is_first,
            optional: call.get("optional").flag(),
            delay: call.find("delay").map(|delay| Distribution::read(&delay)).transpose()?,
            timeout: time("timeout"),
            retries: call.find("retries").map(|retries| Retries::read(&retries)).transpose()?,
            hedge: time("hedge"),
            breaker: call.find("breaker").map(|breaker| Breaker::read(&breaker)).transpose()?,
            is_local: call.get("local").flag(),
            goes_elsewhere: call.get("elsewhere").flag(),
            has_same_work: call.get("same_work").flag(),
            max_open: call.find("max_open").map(|most| most.whole() as u32),
            max_open_retries: call.find("max_open_retries").map(|cap| RetryCap {
                share: cap.get("share").number(),
                at_least: cap.get("at_least").whole() as u32,
            }),
        })
    }

    /// The number of the calling service, or `None` for the client.
    pub fn caller(&self) -> Option<usize> {
        self.from.map(|from| from.service)
    }

    /// Whether its caller can go on while a job that it sent is still there, even if nothing fails.
    pub fn can_leave_jobs(&self) -> bool {
        self.deadline().is_some() || self.hedge.is_some() || self.quorum.is_some()
    }

    /// Whether it can refuse an attempt without sending it.
    pub fn can_refuse(&self) -> bool {
        self.breaker.is_some() || self.max_open.is_some()
    }

    /// How often a job makes it, on average.
    pub fn mean_count(&self) -> f64 {
        self.probability * self.count
    }

    pub fn mean_delay(&self) -> f64 {
        self.delay.as_ref().map_or(0.0, Distribution::mean)
    }

    pub fn attempts(&self) -> u32 {
        self.retries.as_ref().map_or(1, |retries| retries.attempts)
    }

    /// The longest that the caller waits for one attempt, if it ever gives up.
    pub fn deadline(&self) -> Option<f64> {
        let within = self.retries.as_ref().map(|retries| retries.within);
        [self.timeout, within]
            .into_iter()
            .flatten()
            .filter(|time| time.is_finite())
            .reduce(f64::min)
    }
}

impl Breaker {
    fn read(breaker: &Node) -> Result<Self> {
        let [window, probes] = ["window", "probes"].map(|key| breaker.get(key).whole() as usize);
        if probes > window {
            let rule = format!("it cannot be above window, which is {window}");
            return Err(breaker.get("probes").but(rule));
        }
        let [threshold, pause] = ["threshold", "pause"].map(|key| breaker.get(key).number());
        Ok(Self { window, threshold, pause, probes })
    }
}
