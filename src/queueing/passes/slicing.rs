//! A policy that serves jobs in passes: their lengths and their order.

use super::{schedule::Schedule, table::MOST_PASSES};
use crate::{
    input::{Error, Node, Result},
    queueing::classes::Traffic,
    report::format::significant,
};

/// Which pass the server takes next.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PassOrder {
    /// A job's passes run back to back.
    Fifo,
    RoundRobin,
    /// First passes go ahead of a round robin of later ones.
    PriorityRoundRobin,
}

impl PassOrder {
    /// The order that a policy's `kind` names.
    pub fn read(policy: &Node) -> Result<Self> {
        match policy.kind() {
            "fifo" => Ok(Self::Fifo),
            "round-robin" => Ok(Self::RoundRobin),
            "priority-round-robin" => Ok(Self::PriorityRoundRobin),
            _ => Err(policy.get("kind").but("this model has no such order of service")),
        }
    }

    /// Whether a job queues again for each pass.
    pub fn takes_turns(self) -> bool {
        match self {
            Self::Fifo => false,
            Self::RoundRobin | Self::PriorityRoundRobin => true,
        }
    }
}

#[derive(Clone, Debug)]
pub struct Slicing {
    pub order: PassOrder,
    /// In time units.
    pub schedule: Schedule,
    /// Where its quantum stands in the scenario.
    quantum_path: String,
}

impl Slicing {
    /// Reads a policy's `kind`, `quantum` and `overhead`, for a server of this speed.
    pub fn read(policy: &Node, speed: f64) -> Result<Self> {
        let order = PassOrder::read(policy)?;
        let schedule = Schedule::read(policy);
        // Passes that run back to back and cost nothing are one pass.
        let sliced = order.takes_turns() || schedule.has_overhead();
        Ok(Self {
            order,
            schedule: if sliced { schedule.scaled(1.0 / speed) } else { Schedule::whole(0.0) },
            quantum_path: policy.get("quantum").path().to_owned(),
        })
    }

    /// Refuses a round robin in which a job of the mean size outlasts the pass table.
    pub fn check_passes(&self, traffic: &Traffic) -> Result<()> {
        let passes = self.schedule.finish(traffic.load() / traffic.rate()).0;
        if self.order.takes_turns() && passes > MOST_PASSES as f64 {
            let [passes, limit] = [passes, MOST_PASSES as f64].map(|x| significant(x, 6, true));
            return Err(self.too_fine(&format!(
                "a job of the mean size makes {passes} passes, but the limit is {limit}"
            )));
        }
        Ok(())
    }

    /// The error for a quantum that makes too much work.
    pub fn too_fine(&self, consequence: &str) -> Error {
        let advice =
            "use a larger quantum, or processor-sharing, which is what tiny quanta come to";
        Error::at(&self.quantum_path, format!("is so small that {consequence}; {advice}"))
    }
}
