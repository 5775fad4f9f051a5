//! The simulator. It takes from the pass table only whether a steady state exists and how long a run
//! must be; no figure that it reports comes from there.

mod arrivals;
mod least_attained;
mod ledger;
mod ranked;
mod sharing;
mod stages;
mod trust;
mod turns;

use turns::Server;

use super::{Policy, orders::Rule, stability::Stability};
use crate::{
    input::Result,
    queueing::{
        classes::Traffic,
        passes::{PassOrder, Table, reported_passes},
    },
    report::format::significant,
    simulation::{Measures, Observer, Run},
};

/// Jobs held at once.
const MOST_JOBS: usize = 1_000_000;
/// Passes other than first ones in a whole simulation of one policy.
const MOST_RETURNS: f64 = 2e10;
/// A mean that is expected to rest on fewer events than this is not trusted.
const FEWEST_EVENTS: f64 = 100.0;
/// Counts the replications that met a limit while their jobs were being measured.
const CUT: &str = "cut";

/// What kind of run to expect.
#[derive(Clone, Debug)]
pub struct Regime {
    utilization: f64,
    stability: Stability,
    /// The mean number of turns that a job takes.
    passes: f64,
    /// The share of jobs that make each of the passes whose wait is reported.
    reaching: Vec<f64>,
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

#[derive(Clone, Copy)]
pub struct Simulator<'a> {
    pub traffic: &'a Traffic,
    pub policy: &'a Policy,
    pub regime: &'a Regime,
}

impl<'a> Simulator<'a> {
    pub fn check(self, run: &Run) -> Result<()> {
        let Policy::Sliced(slicing) = self.policy else { return Ok(()) };
        slicing.check_passes(self.traffic)?;
        let jobs = run.settings.arrivals as f64 * f64::from(run.settings.replications);
        // A saturated server makes only the passes that it has time for.
        let returns = jobs * (self.regime.passes - 1.0) / self.regime.utilization.max(1.0);
        if returns > MOST_RETURNS {
            let [returns, limit] = [returns, MOST_RETURNS].map(|x| significant(x, 2, true));
            return Err(slicing.too_fine(&format!(
                "jobs would rejoin the queue {returns} times in this simulation, but the limit is {limit}"
            )));
        }
        Ok(())
    }

    pub fn run<O: Observer>(self, run: &Run, observer: &mut O) -> Measures {
        let Self { traffic, policy, regime } = self;
        let jobs = run.settings.arrivals as f64 * f64::from(run.settings.replications);
        let mut measures = match policy {
            Policy::Sliced(slicing) => match slicing.order {
                PassOrder::Fifo | PassOrder::RoundRobin => {
                    Server::<O, false>::new(traffic, slicing, regime, run, observer).run(jobs)
                }
                PassOrder::PriorityRoundRobin => {
                    Server::<O, true>::new(traffic, slicing, regime, run, observer).run(jobs)
                }
            },
            Policy::Unsliced(order) => match order.rule {
                Rule::Everyone => sharing::run(traffic, regime, run, observer),
                Rule::LeastAttained => least_attained::run(traffic, regime, run, observer),
                Rule::Lowest { rank, preemptive } => {
                    ranked::run(traffic, regime, rank, preemptive, run, observer)
                }
            },
        };
        let turns = (regime.passes / regime.utilization.max(1.0)).max(1.0);
        measures.work(turns * (run.settings.warm_up() + run.settings.arrivals) as f64);
        measures
    }
}
