//! Successes and jobs present, in equal windows of a period that may repeat.

use super::system::Clocked;
use crate::{
    report::{ALL, Quantity},
    simulation::Measures,
};

/// The number of windows in a reported timeline.
pub const WINDOWS: usize = 100;

/// The time at which a window of a `period` is reported.
pub fn middle_of_window(window: usize, period: f64) -> f64 {
    period * (window as f64 + 0.5) / WINDOWS as f64
}

pub struct Timeline {
    period: f64,
    /// How many periods it has followed.
    periods: f64,
    successes: [f64; WINDOWS],
    /// For each queue, the integral of its jobs present, and that of its replicas.
    areas: Vec<[f64; WINDOWS]>,
    replica_areas: Vec<[f64; WINDOWS]>,
}

impl Timeline {
    pub(super) fn new(queues: usize, period: f64) -> Self {
        Self {
            period,
            periods: 0.0,
            successes: [0.0; WINDOWS],
            areas: vec![[0.0; WINDOWS]; queues],
            replica_areas: vec![[0.0; WINDOWS]; queues],
        }
    }

    /// Follows one period from `start`. `run_until` is called with the end of each window.
    pub(super) fn follow(
        &mut self,
        system: &mut dyn Clocked,
        start: f64,
        mut run_until: impl FnMut(&mut dyn Clocked, f64),
    ) {
        for window in 0..WINDOWS {
            self.add_totals(system, window, -1.0);
            run_until(system, start + self.period * (window + 1) as f64 / WINDOWS as f64);
            self.add_totals(system, window, 1.0);
        }
        self.periods += 1.0;
    }

    fn add_totals(&mut self, system: &mut dyn Clocked, window: usize, sign: f64) {
        self.successes[window] += sign * system.totals().successes;
        for queue in 0..self.areas.len() {
            let totals = system.queue(queue);
            self.areas[queue][window] += sign * totals.area;
            self.replica_areas[queue][window] += sign * totals.replica_area;
        }
    }

    fn put(
        &self,
        class: &str,
        quantity: Quantity,
        totals: &[f64; WINDOWS],
        measures: &mut Measures,
    ) {
        let time = self.periods * self.period / WINDOWS as f64;
        for (window, total) in totals.iter().enumerate() {
            let middle = middle_of_window(window, self.period);
            measures.ratio(class, quantity, Some(middle), total.max(0.0), time);
        }
    }

    /// Gives the replicas of the `queue` with this `name`.
    pub fn measure_replicas(&self, queue: usize, name: &str, measures: &mut Measures) {
        self.put(name, Quantity::ReplicasTimeline, &self.replica_areas[queue], measures);
    }

    /// Gives the figures of the whole system, and then those of each queue that has one of the `names`.
    pub fn measure<'a>(&self, names: impl IntoIterator<Item = &'a str>, measures: &mut Measures) {
        let mut put = |class: &str, quantity, totals: &[f64; WINDOWS]| {
            self.put(class, quantity, totals, measures)
        };
        let everywhere = |window: usize| self.areas.iter().map(|areas| areas[window]).sum();
        put(ALL, Quantity::GoodputTimeline, &self.successes);
        put(ALL, Quantity::QueueLengthTimeline, &std::array::from_fn(everywhere));
        for (name, areas) in names.into_iter().zip(&self.areas) {
            put(name, Quantity::QueueLengthTimeline, areas);
        }
    }
}
