//! The simulator. It takes from the pass table only whether a steady state exists and how long a run
//! must be; no figure that it reports comes from there.

mod arrivals;
mod least_attained;
mod ledger;
mod ranked;
mod sharing;
mod stages;
mod turns;

use turns::Server;

use super::{Policy, orders::Rule, stability::Stability};
use crate::{
    input::Result,
    queueing::{
        classes::Traffic,
        passes::{PassOrder, Table, reported_passes},
    },
    report::{ALL, Metric, Quantity::*, format::significant},
    simulation::{Conclusion, Measures, Observer, Run},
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
        match policy {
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
        }
    }

    pub fn conclude(self, conclusion: &mut Conclusion<'a, '_>) {
        let (regime, stability) = (self.regime, &self.regime.stability);
        if !stability.all {
            conclusion.omit(
                move |class, metric| !self.has_steady_state(class, metric),
                &stability.saturation_note,
            );
        }
        if conclusion.pool.counter(CUT) > 0.0 {
            conclusion.omit(
                |_, metric| metric.quantity != Service,
                "A rare, very long job outlasted the run or held up over a million others, so the simulation cannot measure the waits.",
            );
        } else if stability.some {
            let queueing = |_: &str, metric: Metric| {
                !matches!(metric.quantity, Service | Utilization | PriorityUtilization)
            };
            conclusion.check_length(stability.relaxation_time, queueing);
            conclusion.check_length_for_tails(stability.relaxation_time);
            let jobs =
                conclusion.run.settings.arrivals as f64 * f64::from(conclusion.pool.replications());
            if jobs * regime.utilization < FEWEST_EVENTS {
                conclusion.doubt(queueing, "Hardly any job had to wait in this run, so the intervals are marked doubtful. Raise simulation.arrivals.");
            }
            let rarely_entered =
                regime.reaching.get(1).is_some_and(|share| jobs * share < FEWEST_EVENTS);
            let has_stages = matches!(
                self.policy,
                Policy::Sliced(slicing) if slicing.order == PassOrder::PriorityRoundRobin
            );
            if has_stages && stability.all && rarely_entered {
                conclusion.doubt(
                    |_, metric| matches!(metric.quantity, RrQueueLength | RrSojournMean | Cycle),
                    "Hardly any job needed a second pass in this run, so the round robin's intervals are marked doubtful.",
                );
            }
        }
    }

    /// Whether a figure of a saturated server has a steady state.
    fn has_steady_state(self, class: &str, metric: Metric) -> bool {
        let stability = &self.regime.stability;
        let mut classes = self.traffic.classes.iter().zip(&stability.classes);
        match metric.quantity {
            Service | Utilization | PriorityUtilization => true,
            FirstWait | PassWaitMean | PriorityQueueLength => stability.some,
            Wait | Delay | Sojourn => {
                class != ALL && classes.any(|(own, &stable)| stable && own.name == class)
            }
            _ => false,
        }
    }
}
