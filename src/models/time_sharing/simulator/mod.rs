//! The simulator. It takes from the pass table only whether a steady state exists and how long a run
//! must be; no figure that it reports comes from there.

mod arrivals;
mod least_attained;
mod ledger;
mod ranked;
mod regime;
mod sharing;
mod stages;
mod trust;
mod turns;

use super::{orders::Rule, policy::Policy};
use crate::{
    input::Result,
    queueing::{classes::Traffic, passes::PassOrder},
    report::format::significant,
    simulation::{Measures, Observer, Run},
};
use regime::MOST_RETURNS;
pub use regime::Regime;
use turns::Server;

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
