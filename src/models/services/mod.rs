//! The `services` model: fleets of replicas behind balancers, which call each other.

mod bounds;
mod breakers;
mod closed;
mod design;
mod diagram;
mod explanation;
mod fields;
mod fleet;
mod graph;
mod parameters;
mod parts;
mod present;
mod settings;
mod simulator;
mod slowing;
mod solvable;
mod solve;
mod time_scales;
mod trust;
mod verdict;

pub use parameters::Services;

use crate::{
    input::Result,
    model::{Compute, Description},
    report::{Quantity, Rows},
    simulation::{Conclusion, Journeys, Measures, Run, Trace},
};

pub static MODEL: Description = Description {
    key: "services",
    label: "Services",
    question: "What happens when my services call each other?",
    theory: "Queueing networks (Jackson 1957; Gordon and Newell 1967)",
    fields: &fields::FIELDS,
    conventions: present::CONVENTIONS,
    explanation: explanation::EXPLANATION,
    presets: include_str!("presets.json"),
    quantities: &[
        Quantity::Goodput,
        Quantity::SuccessFraction,
        Quantity::Sojourn,
        Quantity::ResponseLevel,
        Quantity::SaturationRate,
        Quantity::VisitsMean,
        Quantity::Utilization,
        Quantity::ServedFraction,
        Quantity::Wait,
        Quantity::WastedFraction,
        Quantity::ResidenceMean,
        Quantity::GoodputTimeline,
        Quantity::QueueLengthTimeline,
        Quantity::RecoveryTime,
        Quantity::CollapseFraction,
        Quantity::CpuUtilization,
        Quantity::ThrottledFraction,
        Quantity::UnthrottledSojourn,
        Quantity::FailedCount,
        Quantity::ReplicasMean,
        Quantity::ReplicasTimeline,
    ],
};

impl Compute for Services {
    fn solve(&self, policy: usize, rows: &mut Rows) -> Result<()> {
        solve::write(&self.variants[policy], rows)
    }

    fn check_simulation(&self, policy: usize, run: &Run) -> Result<()> {
        simulator::check(&self.variants[policy], run)
    }

    fn replicate(&self, policy: usize, run: &Run) -> Measures {
        simulator::replicate(&self.variants[policy], run)
    }

    fn conclude<'a>(&'a self, policy: usize, conclusion: &mut Conclusion<'a, '_>) {
        trust::conclude(&self.variants[policy], conclusion);
    }

    fn trace(&self, policy: usize, run: &Run) -> Trace {
        simulator::traces::first_jobs(&self.variants[policy], run)
    }

    fn journeys(&self, policy: usize, run: &Run) -> Journeys {
        simulator::traces::journeys(&self.variants[policy], run)
    }
}
