//! What a run counts.

use super::timeline::Timeline;
use crate::{
    models::overload::Overload,
    queueing::discipline::Policy,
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
    pub timeline: Option<Timeline>,
}

impl Meter {
    pub fn new(model: &Overload, policy: &Policy, run: &Run) -> Self {
        let users =
            model.demand.users().filter(|_| !model.has_stale_jobs()).map(|users| users.count);
        let longest = policy.capacity.or(users).unwrap_or(model.servers + LONGEST_COUNTED);
        let needs_responses =
            !run.thresholds.is_empty() && (model.limit.is_some() || model.retries.is_some());
        Self {
            wait: run.tally(),
            sojourn: run.tally(),
            response: needs_responses.then(|| Tally::new(&[], run.thresholds)),
            started: Vec::new(),
            time_with: vec![0.0; longest + 2],
            area: 0.0,
            requests: 0,
            attempts: 0,
            served: 0,
            good: 0,
            dropped: 0,
            abandoned: 0,
            forgotten: 0,
            timeline: None,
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

    pub fn note_arrival(&mut self, now: f64, is_new: bool, backlog: f64) {
        if let Some(timeline) = &mut self.timeline {
            timeline.arrive(now, is_new, backlog);
        }
    }

    #[inline(always)]
    pub fn spend(&mut self, time: f64, length: usize) {
        self.spend_each([(time, length)]);
    }

    /// Each of the `spells` is a time and the number of jobs during it.
    #[inline(always)]
    pub fn spend_each(&mut self, spells: impl IntoIterator<Item = (f64, usize)>) {
        let (time_with, mut area) = (&mut self.time_with[..], self.area);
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
