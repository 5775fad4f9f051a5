//! A way of sharing the server.

use super::{Schedule, Traffic, table::MOST_PASSES};
use crate::{
    input::{Error, Node, Result},
    report::format::significant,
};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Discipline {
    Fifo,
    RoundRobin,
    PriorityRoundRobin,
    ProcessorSharing,
}

impl Discipline {
    /// The discipline that a policy's `kind` names.
    pub fn read(policy: &Node) -> Self {
        match policy.kind() {
            "fifo" => Self::Fifo,
            "round-robin" => Self::RoundRobin,
            "priority-round-robin" => Self::PriorityRoundRobin,
            _ => Self::ProcessorSharing,
        }
    }

    /// Whether a job queues again for each pass.
    pub fn takes_turns(self) -> bool {
        matches!(self, Self::RoundRobin | Self::PriorityRoundRobin)
    }
}

#[derive(Clone, Debug)]
pub struct Policy {
    pub discipline: Discipline,
    /// In time units.
    pub schedule: Schedule,
    /// Where its quantum stands in the scenario.
    quantum_path: String,
}

impl Policy {
    /// Reads a policy's `kind`, `quantum` and `overhead`, for a server of this speed.
    pub fn read(policy: &Node, speed: f64) -> Self {
        let (discipline, schedule) = (Discipline::read(policy), Schedule::read(policy));
        // Passes that run back to back and cost nothing are one pass.
        let sliced = discipline.takes_turns() || schedule.has_overhead();
        Self {
            discipline,
            schedule: if sliced { schedule.scaled(1.0 / speed) } else { Schedule::whole(0.0) },
            quantum_path: policy.get("quantum").path().to_owned(),
        }
    }

    /// Refuses a round robin in which a job of the mean size outlasts the pass table.
    pub(super) fn check_passes(&self, traffic: &Traffic) -> Result<()> {
        let passes = self.schedule.finish(traffic.load() / traffic.rate()).0;
        if self.discipline.takes_turns() && passes > MOST_PASSES as f64 {
            let [passes, limit] = [passes, MOST_PASSES as f64].map(|x| significant(x, 6, true));
            return Err(self.too_fine(&format!(
                "a job of the mean size makes {passes} passes, but the limit is {limit}"
            )));
        }
        Ok(())
    }

    pub(super) fn too_fine(&self, consequence: &str) -> Error {
        let advice =
            "use a larger quantum, or processor-sharing, which is what tiny quanta come to";
        Error::at(&self.quantum_path, format!("is so small that {consequence}; {advice}"))
    }
}
