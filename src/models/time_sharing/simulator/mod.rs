//! The simulator. It takes from the pass table only whether a steady state exists and how long a run
//! must be; no figure that it reports comes from there.

mod arrivals;
mod ledger;
mod sharing;
mod stages;
mod turns;

use turns::Server;

use super::{
    Discipline, Policy, Traffic,
    solve::saturation_note,
    table::{Table, is_stable, reported_passes},
};
use crate::{
    input::Result,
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
    /// Whether everything has a steady state.
    settles: bool,
    /// Whether at least the wait for a first pass has one.
    first_passes_settle: bool,
    /// The mean number of turns that a job takes.
    passes: f64,
    /// The arrivals over which what settles forgets its state.
    memory: f64,
    /// The share of jobs that make each of the passes whose wait is reported.
    reaching: Vec<f64>,
    /// For each class, whether its jobs need one pass only.
    short: Vec<bool>,
}

impl Regime {
    pub fn new(traffic: &Traffic, policy: &Policy) -> Self {
        let table = Table::new(traffic, &policy.schedule, 0);
        let (utilization, first) = (table.utilization(), table.passes[0]);
        let settles = is_stable(utilization);
        let priority = policy.discipline == Discipline::PriorityRoundRobin;
        // Beyond saturation the passes of the round robin are vacations of the priority queue.
        let (load, squares) = if settles || !priority || !is_stable(first[1]) {
            (utilization, table.jobs[2])
        } else {
            (first[1], first[2] + table.later_passes(table.thinning())[2])
        };
        let passes = (first[0] + table.later_passes(0.0)[0]) / first[0];
        Self {
            utilization,
            settles,
            first_passes_settle: settles || priority && is_stable(first[1]),
            passes: if policy.discipline.takes_turns() { passes } else { 1.0 },
            memory: first[0] * squares / (utilization.min(1.0) * (1.0 - load)).powi(2),
            reaching: table.passes[..reported_passes(traffic, &policy.schedule)]
                .iter()
                .map(|pass| pass[0] / first[0])
                .collect(),
            short: (0..traffic.classes.len()).map(|class| table.is_short(class)).collect(),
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
        self.policy.check_passes(self.traffic)?;
        let jobs = run.settings.arrivals as f64 * f64::from(run.settings.replications);
        // A saturated server makes only the passes that it has time for.
        let returns = jobs * (self.regime.passes - 1.0) / self.regime.utilization.max(1.0);
        if returns > MOST_RETURNS {
            let [returns, limit] = [returns, MOST_RETURNS].map(|x| significant(x, 2, true));
            return Err(self.policy.too_fine(&format!(
                "jobs would rejoin the queue {returns} times in this simulation, but the limit is {limit}"
            )));
        }
        Ok(())
    }

    pub fn run<O: Observer>(self, run: &Run, observer: &mut O) -> Measures {
        let Self { traffic, policy, regime } = self;
        let jobs = run.settings.arrivals as f64 * f64::from(run.settings.replications);
        match policy.discipline {
            Discipline::ProcessorSharing => sharing::run(traffic, regime, run, observer),
            Discipline::PriorityRoundRobin => {
                Server::<O, true>::new(traffic, policy, regime, run, observer).run(jobs)
            }
            _ => Server::<O, false>::new(traffic, policy, regime, run, observer).run(jobs),
        }
    }

    pub fn conclude(self, conclusion: &mut Conclusion<'a, '_>) {
        let regime = self.regime;
        if !regime.settles {
            let note = saturation_note(
                self.traffic.load(),
                regime.utilization,
                regime.first_passes_settle,
            );
            conclusion.omit(move |class, metric| !self.has_steady_state(class, metric), note);
        }
        if conclusion.pool.counter(CUT) > 0.0 {
            conclusion.omit(
                |_, metric| metric.quantity != Service,
                "A rare, very long job outlasted the run or held up over a million others, so the simulation cannot measure the waits.",
            );
        } else if regime.first_passes_settle {
            let queueing = |_: &str, metric: Metric| {
                !matches!(metric.quantity, Service | Utilization | PriorityUtilization)
            };
            conclusion.check_length(regime.memory, queueing);
            conclusion.check_length_for_tails(regime.memory);
            let jobs =
                conclusion.run.settings.arrivals as f64 * f64::from(conclusion.pool.replications());
            if jobs * regime.utilization < FEWEST_EVENTS {
                conclusion.doubt(queueing, "Hardly any job had to wait in this run, so the intervals are marked doubtful. Raise simulation.arrivals.");
            }
            let rarely_entered =
                regime.reaching.get(1).is_some_and(|share| jobs * share < FEWEST_EVENTS);
            if self.policy.discipline == Discipline::PriorityRoundRobin
                && regime.settles
                && rarely_entered
            {
                conclusion.doubt(
                    |_, metric| matches!(metric.quantity, RrQueueLength | RrSojournMean | Cycle),
                    "Hardly any job needed a second pass in this run, so the round robin's intervals are marked doubtful.",
                );
            }
        }
    }

    /// Whether a figure of a saturated server has a steady state.
    fn has_steady_state(self, class: &str, metric: Metric) -> bool {
        let Regime { first_passes_settle, short, .. } = self.regime;
        let mut classes = self.traffic.classes.iter().zip(short);
        match metric.quantity {
            Service | Utilization | PriorityUtilization => true,
            FirstWait | PassWaitMean | PriorityQueueLength => *first_passes_settle,
            Wait | Delay | Sojourn => {
                *first_passes_settle
                    && class != ALL
                    && classes.any(|(own, &short)| short && own.name == class)
            }
            _ => false,
        }
    }
}
