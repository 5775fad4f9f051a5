//! The `trunk` model. It is declared, but refuses every scenario.

use super::{Compute, Description};
use crate::{
    input::{Node, Result},
    report::Rows,
    simulation::{Conclusion, Measures, Run, Trace},
};

pub static MODEL: Description = Description {
    key: "trunk",
    label: "Shared link",
    question: "How should a link carry short and long messages?",
    theory: "Packets and frames on a trunk (Fraser and Morgan 1984)",
    fields: &[],
    quantities: &[],
    explanation: &[],
};

#[derive(Clone, Debug)]
pub struct Trunk;

impl Trunk {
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

impl Compute for Trunk {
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
