//! What a run counts.

use super::over_time::{CycleWaits, Endings};
use crate::{
    models::overload::Overload,
    queueing::{
        discipline::Policy,
        experiment::{QueueTotals, Totals},
    },
    simulation::{Run, Tally},
};

/// The most waiting jobs whose number is told apart from greater ones.
const LONGEST_COUNTED: usize = 20_000;

pub struct Meter {
    pub wait: Tally,
    pub sojourn: Tally,
    /// From a request's start to its useful reply. It is kept only where it differs from `sojourn`.
    pub response: Option<Tally>,
    /// The waits and service times that the tallies have yet to get.
    started: Vec<(f64, f64)>,
    /// The time spent with each number of jobs; the last entry has all greater numbers too.
    pub time_with: Vec<f64>,
    /// The integral of the number of jobs over time.
    pub area: f64,
    pub requests: u64,
    pub attempts: u64,
    pub served: u64,
    pub good: u64,
    pub dropped: u64,
    /// Those of the dropped that hung up.
    pub abandoned: u64,
    /// Served jobs whose waits are unknown.
    pub forgotten: u64,
    /// Kept only in a run that is followed by the clock.
    pub endings: Option<Endings>,
    pub cycle_waits: Option<Box<CycleWaits>>,
}

impl Meter {
    pub fn new(model: &Overload, policy: &Policy, run: &Run) -> Self {
        let users =
            model.demand.users().filter(|_| !model.has_stale_jobs()).map(|users| users.count);
        let longest = policy.capacity.or(users).unwrap_or(model.servers + LONGEST_COUNTED);
        let needs_responses =
            !run.thresholds.is_empty() && (model.limit.is_some() || model.retries.is_some());
        Self::empty(longest + 2, needs_responses, run)
    }

    /// `lengths` is the number of entries in `time_with`.
    fn empty(lengths: usize, needs_responses: bool, run: &Run) -> Self {
        Self {
            wait: run.tally(),
            sojourn: run.tally(),
            response: needs_responses.then(|| Tally::new(&[], run.thresholds)),
            started: Vec::new(),
            time_with: vec![0.0; lengths],
            area: 0.0,
            requests: 0,
            attempts: 0,
            served: 0,
            good: 0,
            dropped: 0,
            abandoned: 0,
            forgotten: 0,
            endings: None,
            cycle_waits: None,
        }
    }

    /// Forgets all that was counted, but not the jobs that have yet to end.
    pub fn restart(&mut self, run: &Run) {
        let empty = Self::empty(self.time_with.len(), self.response.is_some(), run);
        *self = Self { endings: self.endings.take(), ..empty };
    }

    /// The totals at this `time` of a station that has `present` jobs, and no clients to follow.
    pub fn totals(&self, time: f64, present: usize) -> Totals {
        let started_well = self.good as f64;
        Totals {
            time,
            requests: self.requests as f64,
            successes: self.endings.as_ref().map_or(started_well, |endings| endings.good),
            viable: self.endings.as_ref().map_or(started_well, |endings| endings.viable),
            backlog: present as f64,
            work_in_hand: present as f64,
            ..Totals::default()
        }
    }

    pub fn queue(&self, present: usize) -> QueueTotals {
        QueueTotals {
            arrived: self.attempts as f64,
            present: present as f64,
            area: self.area,
            replica_area: 0.0,
        }
    }

    /// A job starts its service.
    #[inline(always)]
    pub fn start(&mut self, wait: f64, service: f64, is_good: bool, response: f64) {
        self.good += u64::from(is_good);
        self.started.push((wait, service));
        if is_good && let Some(tally) = &mut self.response {
            tally.record(response);
        }
    }

    /// Tallies the jobs that have started. In a loop of its own that is quicker.
    #[inline(never)]
    pub fn tally_started(&mut self) {
        self.served += self.started.len() as u64;
        for (wait, service) in self.started.drain(..) {
            self.wait.record(wait);
            self.sojourn.record(wait + service);
        }
    }

    #[inline(always)]
    pub fn spend(&mut self, time: f64, length: usize) {
        self.spend_each([(time, length)]);
    }

    /// Each of the `spells` is a time and the number of jobs during it.
    #[inline(always)]
    pub fn spend_each(&mut self, spells: impl IntoIterator<Item = (f64, usize)>) {
        let time_with = &mut self.time_with[..];
        let mut area = self.area;
        let Some(last) = time_with.len().checked_sub(1) else { return };
        for (time, length) in spells {
            time_with[length.min(last)] += time;
            area += time * length as i64 as f64;
        }
        self.area = area;
    }

    pub fn time(&self) -> f64 {
        self.time_with.iter().sum()
    }
}
