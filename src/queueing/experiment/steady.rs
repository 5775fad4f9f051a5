//! A replication in its steady state.
//!
//! It counts what happens while it measures, whenever the requests began. Those left over from the warm-up
//! stand in for those still open at the end, so the warm-up must cover a request's life.

use super::{
    counter,
    system::{Clocked, QueueTotals, System, Totals},
    timeline::{Timeline, WINDOWS},
};
use crate::simulation::{Measures, Run};

/// The measurement has this many parts. The first is compared with the rest, to see whether it had settled.
const PARTS: u64 = 5;
/// A backlog that only wanders moves by about the root of its arrivals. One that grows by this many roots piles up.
const CLEAR_GROWTH: f64 = 4.0;

/// A system and its queues at one moment.
pub struct Snapshot {
    pub totals: Totals,
    pub queues: Vec<QueueTotals>,
    spare_retries: f64,
}

impl Snapshot {
    fn of(system: &mut dyn System) -> Self {
        let queues = (0..system.queue_count()).map(|index| system.queue(index)).collect();
        Self { totals: system.totals(), queues, spare_retries: system.spare_retries() }
    }

    /// The mean number present at a queue from the `earlier` snapshot to this one.
    fn mean_present_since(&self, earlier: &Self, queue: usize) -> Option<f64> {
        let time = self.totals.time - earlier.totals.time;
        (time > 0.0).then(|| (self.queues[queue].area - earlier.queues[queue].area) / time)
    }
}

/// The part of a replication that is measured.
pub struct Measurement {
    pub start: Snapshot,
    /// At the end of its first part, unless the traffic has cycles.
    early: Option<Snapshot>,
    pub end: Snapshot,
    /// The length of the warm-up, as a share of its own.
    pub warm_up_share: f64,
}

/// Warm-up and measurement are each a number of requests.
pub fn by_count(system: &mut dyn System, run: &Run) -> Measurement {
    let warm_up = run.settings.warm_up();
    let measured = run.settings.arrivals;
    system.run_requests(warm_up);
    system.start_measuring(run);
    let start = Snapshot::of(system);
    system.run_requests(measured / PARTS);
    let early = Some(Snapshot::of(system));
    system.run_requests(measured - measured / PARTS);
    let warm_up_share = warm_up as f64 / measured as f64;
    Measurement { start, early, end: Snapshot::of(system), warm_up_share }
}

/// Warm-up and measurement are each a whole number of the traffic's cycles.
pub fn over_cycles(
    system: &mut dyn Clocked,
    rate: f64,
    cycle: f64,
    run: &Run,
) -> (Measurement, Timeline) {
    let per_cycle = rate * cycle;
    let warm_up = (run.settings.warm_up() as f64 / per_cycle).ceil().max(1.0);
    let measured = (run.settings.arrivals as f64 / per_cycle).round().max(1.0);
    system.run_until(warm_up * cycle);
    system.start_measuring(run);
    let start = Snapshot::of(system);

    // Stopping at every window of a short cycle would take longer than its arrivals.
    let followed = measured.min((measured * per_cycle / WINDOWS as f64).ceil());
    let mut timeline = Timeline::new(system.queue_count(), cycle);
    for count in 0..followed as u64 {
        timeline.follow(system, (warm_up + count as f64) * cycle, |system, end| {
            system.run_until(end);
        });
    }
    system.run_until((warm_up + measured) * cycle);
    let end = Snapshot::of(system);
    (Measurement { start, early: None, end, warm_up_share: warm_up / measured }, timeline)
}

fn piles_up(growth: f64, arrivals: f64) -> bool {
    growth > CLEAR_GROWTH * arrivals.sqrt()
}

impl Measurement {
    /// By how much one of the system's totals changed.
    pub fn change(&self, total: impl Fn(&Totals) -> f64) -> f64 {
        total(&self.end.totals) - total(&self.start.totals)
    }

    pub fn time(&self) -> f64 {
        self.change(|totals| totals.time)
    }

    pub fn requests(&self) -> f64 {
        self.change(|totals| totals.requests)
    }

    /// Whether open requests piled up. A share is then of all requests, not only of those whose fate is known.
    pub fn requests_pile_up(&self) -> bool {
        piles_up(self.change(|totals| totals.backlog), self.requests())
    }

    fn arrived(&self, queue: usize) -> f64 {
        self.end.queues[queue].arrived - self.start.queues[queue].arrived
    }

    /// The change in the jobs present at a queue.
    pub fn growth(&self, queue: usize) -> f64 {
        self.end.queues[queue].present - self.start.queues[queue].present
    }

    /// Whether a queue grew by more than chance would explain.
    pub fn jobs_pile_up(&self, queue: usize) -> bool {
        piles_up(self.growth(queue), self.arrived(queue))
    }

    /// Writes the counters that need no knowledge of the model.
    pub fn count(&self, measures: &mut Measures) {
        measures.count(counter::REQUESTS, self.requests());
        measures.count(counter::TIME, self.time());
        measures.count(counter::SPARE_RETRIES, self.end.spare_retries);
        let used = self.start.spare_retries - self.end.spare_retries;
        measures.change(counter::SPARE_RETRIES_USED, used);
        for queue in 0..self.end.queues.len() {
            let present = self.end.mean_present_since(&self.start, queue).unwrap_or(0.0);
            measures.count(counter::of(counter::ARRIVED, queue), self.arrived(queue));
            measures.count(counter::of(counter::PRESENT, queue), present);
            measures.count_if(counter::of(counter::GREW, queue), self.jobs_pile_up(queue));
            if let Some(early) = &self.early
                && let Some(at_first) = early.mean_present_since(&self.start, queue)
                && let Some(later) = self.end.mean_present_since(early, queue)
            {
                measures.change(&counter::of(counter::SHIFT, queue), later - at_first);
            }
        }
    }
}
