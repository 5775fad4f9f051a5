//! The queueing models. Each has its parameters, one file for each analysis, and a simulator that
//! shares no formula with them.

mod names;
pub mod overload;
pub mod slotted;
pub mod time_sharing;
pub mod trunk;

pub use names::{class_names, policy_names};

use crate::{
    input::{Field, Node, Result},
    report::{Quantity, Rows},
    simulation::{Conclusion, Measures, Run, Trace},
};

/// What is known of a model before any scenario is given.
pub struct Description {
    /// The scenario's `model`.
    pub key: &'static str,
    /// Its short name on the page.
    pub label: &'static str,
    /// The question that it answers.
    pub question: &'static str,
    /// The theory's name, with the authors and years of its papers.
    pub theory: &'static str,
    /// Its keys, `policies` among them.
    pub fields: &'static [Field],
    /// Everything that it can report.
    pub quantities: &'static [Quantity],
}

/// A part of a model's explanation, for a reader who has seen no queueing paper.
pub struct Passage {
    pub title: &'static str,
    pub text: &'static str,
    /// In plain Unicode, with its legend in `text`. It may be empty.
    pub formula: &'static str,
    /// Author, year and equation. It may be empty.
    pub source: &'static str,
}

pub static MODELS: [&Description; 4] =
    [&overload::MODEL, &time_sharing::MODEL, &trunk::MODEL, &slotted::MODEL];

impl Description {
    /// "How this is calculated". It is no field, so that the page can download it later.
    pub fn explanation(&self) -> &'static [Passage] {
        match self.key {
            "overload" => overload::EXPLANATION,
            "time-sharing" => time_sharing::EXPLANATION,
            "trunk" => trunk::EXPLANATION,
            _ => slotted::EXPLANATION,
        }
    }
}

/// What a model computes. Policies are numbered as the scenario lists them.
pub trait Compute: Sync {
    /// Writes the analytic rows that are wanted. An error refuses work that would pass a limit.
    fn solve(&self, policy: usize, rows: &mut Rows) -> Result<()>;

    /// The exact mean delay of a job of each size, in size units: `None` where it grows without limit.
    /// A model that has no such formula gives none.
    fn delay_by_size(&self, _policy: usize, _sizes: &[f64]) -> Result<Vec<Option<f64>>> {
        Ok(Vec::new())
    }

    /// Refuses a simulation that would pass a limit, before any of it runs.
    fn check_simulation(&self, _policy: usize, _run: &Run) -> Result<()> {
        Ok(())
    }

    /// Simulates one replication.
    fn replicate(&self, policy: usize, run: &Run) -> Measures;

    /// Says which simulated figures have no steady state, or cannot be trusted.
    fn conclude<'a>(&'a self, policy: usize, conclusion: &mut Conclusion<'a, '_>);

    /// Follows the first [`Trace::JOBS`] jobs of a run that starts empty.
    fn trace(&self, policy: usize, run: &Run) -> Trace;
}

/// The checked parameters of one of the models.
///
/// It is an enum, not a `dyn Compute`, so that the page can check any scenario without linking every solver.
#[derive(Clone, Debug)]
pub enum Model {
    Overload(Box<overload::Overload>),
    TimeSharing(time_sharing::TimeSharing),
    Trunk(trunk::Trunk),
    Slotted(Box<slotted::Slotted>),
}

impl Model {
    /// Reads a whole scenario that has been checked against its model's fields.
    pub fn read(scenario: &Node) -> Result<Self> {
        Ok(match scenario.get("model").text() {
            "overload" => Self::Overload(overload::Overload::read(scenario)?.into()),
            "time-sharing" => Self::TimeSharing(time_sharing::TimeSharing::read(scenario)?),
            "trunk" => Self::Trunk(trunk::Trunk::read(scenario)?),
            _ => Self::Slotted(slotted::Slotted::read(scenario)?.into()),
        })
    }

    pub fn compute(&self) -> &dyn Compute {
        match self {
            Self::Overload(model) => &**model,
            Self::TimeSharing(model) => model,
            Self::Trunk(model) => model,
            Self::Slotted(model) => &**model,
        }
    }

    /// The work offered as a share of what the servers can do, without overhead or retries.
    pub fn load(&self) -> f64 {
        match self {
            Self::Overload(model) => model.load(),
            Self::TimeSharing(model) => model.load(),
            Self::Trunk(model) => model.load(),
            Self::Slotted(model) => model.load(),
        }
    }

    /// The mean time that a job takes on an idle server, without overhead.
    pub fn mean_job_time(&self) -> f64 {
        match self {
            Self::Overload(model) => model.mean_job_time(),
            Self::TimeSharing(model) => model.mean_job_time(),
            Self::Trunk(model) => model.mean_job_time(),
            Self::Slotted(model) => model.mean_job_time(),
        }
    }
}
