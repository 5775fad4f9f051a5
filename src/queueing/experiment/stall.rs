//! The standard shock, for a system that retries and has no incident of its own: all service stalls for a while.

use crate::{report::Quantity, simulation::Run};

/// Retries feed on each other, so they settle only after this many lives of a request.
pub const RETRY_GENERATIONS: f64 = 6.0;
/// A stall lasts this many of the longest deadline or timeout or, with neither, this many service times.
const STALL_IN_DEADLINES: f64 = 10.0;
const STALL_IN_SERVICES: f64 = 100.0;
/// The time until the first look at a recovery has this many windows, if each still has a few requests.
const WINDOWS_TO_THE_FIRST_LOOK: f64 = 32.0;
const FEWEST_REQUESTS_IN_A_WINDOW: f64 = 5.0;
/// The most jobs that a replication may make until that first look.
const MOST_JOBS: f64 = 8e6;
const MOST_JOBS_FOR_A_CURVE: f64 = 1e6;

/// What a stall has to know of a system, roughly.
pub struct Pace {
    /// The rate of new requests.
    pub rate: f64,
    /// The time after which the traffic's pattern repeats, if it has one.
    pub cycle: Option<f64>,
    /// The time that the empty system takes to settle.
    pub settling_time: f64,
    /// The fewest requests before a stall, and after it before the system counts as collapsed.
    pub fewest_requests: f64,
    pub longest_deadline: Option<f64>,
    pub mean_service: f64,
    /// The longest that retries and breakers keep a failure going.
    pub aftermath: f64,
    /// The jobs that a request makes before the stall, and once all its attempts fail.
    pub usual_jobs: f64,
    pub most_jobs: f64,
}

/// Its fields are times, but for `jobs`.
#[derive(Clone, Copy)]
pub struct Stall {
    pub start: f64,
    pub length: f64,
    /// The width of the windows in which the recovery is followed.
    pub window: f64,
    /// How long after the stall the system is first judged.
    pub first_look: f64,
    /// How long after the stall a system that is still down has collapsed.
    pub horizon: f64,
    /// The most jobs that a replication makes until the first look.
    jobs: f64,
}

impl Stall {
    pub fn standard(pace: &Pace) -> Self {
        let deadline = pace.longest_deadline.filter(|&time| time > 0.0);
        let length = deadline
            .map_or(STALL_IN_SERVICES * pace.mean_service, |time| STALL_IN_DEADLINES * time);
        // Half of the time before the stall is its baseline, which must be whole cycles too.
        let in_cycles = |time: f64| {
            pace.cycle.map_or(time, |cycle| 2.0 * cycle * (time / (2.0 * cycle)).ceil())
        };
        let shortest = pace.fewest_requests / pace.rate;
        let start = in_cycles(pace.settling_time.max(shortest));
        let first_look = in_cycles(2.0 * (length + pace.aftermath));
        Self {
            start,
            length,
            window: (first_look / WINDOWS_TO_THE_FIRST_LOOK)
                .max(FEWEST_REQUESTS_IN_A_WINDOW / pace.rate),
            first_look,
            horizon: shortest.max(4.0 * first_look),
            jobs: pace.rate * (pace.usual_jobs * start + pace.most_jobs * (length + first_look)),
        }
    }

    pub fn end(&self) -> f64 {
        self.start + self.length
    }

    pub(super) fn is_affordable(&self, run: &Run) -> bool {
        self.jobs <= if run.ask.coarse { MOST_JOBS_FOR_A_CURVE } else { MOST_JOBS }
    }

    /// Whether a replication goes through it.
    pub fn is_run(&self, run: &Run) -> bool {
        let figures = [Quantity::CollapseFraction, Quantity::RecoveryTime];
        figures.iter().any(|quantity| run.ask.wants(quantity.mean())) && self.is_affordable(run)
    }
}
