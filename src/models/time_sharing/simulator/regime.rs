//! Which classes have a steady state, and the limits of a run in which some have none.

use crate::{
    models::time_sharing::{policy::Policy, stability::Stability},
    queueing::{
        classes::Traffic,
        passes::{Table, reported_passes},
    },
};

/// Jobs held at once.
pub const MOST_JOBS: usize = 1_000_000;

/// Passes other than first ones in a whole simulation of one policy.
pub const MOST_RETURNS: f64 = 2e10;

/// A mean that is expected to rest on fewer events than this is not trusted.
pub const FEWEST_EVENTS: f64 = 100.0;

/// Counts the replications that met a limit while their jobs were being measured.
pub const CUT: &str = "cut";

/// What kind of run to expect.
#[derive(Clone, Debug)]
pub struct Regime {
    pub utilization: f64,
    pub stability: Stability,
    /// The mean number of turns that a job takes.
    pub passes: f64,
    /// The share of jobs that make each of the passes whose wait is reported.
    pub reaching: Vec<f64>,
}

impl Regime {
    pub fn new(traffic: &Traffic, policy: &Policy) -> Self {
        let table = Table::new(traffic, policy.schedule(), 0);
        let jobs = table.passes[0][0];
        let takes_turns = matches!(policy, Policy::Sliced(slicing) if slicing.order.takes_turns());
        Self {
            utilization: table.utilization(),
            stability: Stability::of(&table, policy),
            passes: if takes_turns { (jobs + table.later_passes(0.0)[0]) / jobs } else { 1.0 },
            reaching: table.passes[..reported_passes(traffic, policy.schedule())]
                .iter()
                .map(|pass| pass[0] / jobs)
                .collect(),
        }
    }
}
