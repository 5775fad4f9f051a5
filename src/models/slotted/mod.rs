//! The `slotted` model. It is declared, but refuses every scenario.

use super::{Compute, Description};
use crate::{
    input::{Node, Result},
    report::Rows,
    simulation::{Conclusion, Measures, Run, Trace},
};

pub static MODEL: Description = Description {
    key: "slotted",
    label: "Sleep timer",
    question: "When should it sleep?",
    theory: "A slotted priority queue with vacations (Sakai, Takahashi and Hasegawa 1998)",
    fields: &[],
    quantities: &[],
    explanation: &[],
};

#[derive(Clone, Debug)]
pub struct Slotted;

impl Slotted {
    pub fn read(scenario: &Node) -> Result<Self> {
        Err(scenario.get("model").error("is not implemented"))
    }

    pub fn load(&self) -> f64 {
        unreachable!()
    }

    pub fn mean_job_time(&self) -> f64 {
        unreachable!()
    }
}

impl Compute for Slotted {
    fn solve(&self, _: usize, _: &mut Rows) -> Result<()> {
        unreachable!()
    }

    fn replicate(&self, _: usize, _: &Run) -> Measures {
        unreachable!()
    }

    fn conclude<'a>(&'a self, _: usize, _: &mut Conclusion<'a, '_>) {}

    fn trace(&self, _: usize, _: &Run) -> Trace {
        unreachable!()
    }
}
