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
