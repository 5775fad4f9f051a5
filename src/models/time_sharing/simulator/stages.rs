//! What is measured only when first passes have priority.

use crate::{
    models::time_sharing::class_rows::REPORTED_LENGTHS,
    report::{ALL, FOLLOWED_COUNTS, Form, Quantity},
    simulation::{Measures, Run, Tally},
};

/// The length of a queue over time.
#[derive(Clone)]
pub struct Occupancy {
    pub length: usize,
    since: f64,
    area: f64,
    /// The time spent at each length, and then at all greater ones.
    times: Box<[f64; FOLLOWED_COUNTS + 1]>,
}

impl Default for Occupancy {
    fn default() -> Self {
        Self { length: 0, since: 0.0, area: 0.0, times: Box::new([0.0; _]) }
    }
}

impl Occupancy {
    #[inline(always)]
    pub fn change(&mut self, now: f64, by: isize) {
        let elapsed = now - self.since;
        self.times[self.length.min(FOLLOWED_COUNTS)] += elapsed;
        self.area += elapsed * self.length as i32 as f64;
        (self.length, self.since) = (self.length.saturating_add_signed(by), now);
    }

    /// The clock, which showed `now`, has been set to 0.
    #[inline(always)]
    pub fn restart_clock(&mut self, now: f64) {
        self.since -= now;
    }

    fn write(&self, quantity: Quantity, always_empty: bool, measures: &mut Measures) {
        let span = self.times.iter().sum();
        measures.ratio(ALL, quantity, None, self.area, span);
        if !always_empty {
            return measures.occupancy(ALL, quantity, &self.times[..FOLLOWED_COUNTS], span);
        }
        for (length, &time) in self.times[..REPORTED_LENGTHS].iter().enumerate() {
            measures.ratio(ALL, quantity.of(Form::Probability), Some(length as f64), time, span);
        }
    }
}

pub struct Stages {
    pub priority: Occupancy,
    pub robin: Occupancy,
    /// Both, as they were when the window closed.
    in_window: [Occupancy; 2],
    pub first_wait: Tally,
    pub cycle: Tally,
    /// The time that the first passes of the measured jobs need.
    pub first_work: f64,
    /// The time that measured jobs spent in the round robin, and how many of them entered it.
    pub robin_time: (f64, f64),
}

impl Stages {
    pub fn new(run: &Run) -> Self {
        Self {
            priority: Occupancy::default(),
            robin: Occupancy::default(),
            in_window: Default::default(),
            first_wait: run.tally(),
            cycle: run.tally(),
            first_work: 0.0,
            robin_time: (0.0, 0.0),
        }
    }

    /// Opens or closes the window.
    pub fn pass_edge(&mut self, now: f64, opens: bool) {
        for (queue, kept) in
            [&mut self.priority, &mut self.robin].into_iter().zip(&mut self.in_window)
        {
            queue.change(now, 0);
            if !opens {
                kept.clone_from(queue);
            }
            queue.area = 0.0;
            queue.times.fill(0.0);
        }
    }

    pub fn write(&self, span: f64, has_robin: bool, measures: &mut Measures) {
        measures.time(ALL, Quantity::FirstWait, &self.first_wait);
        measures.ratio(ALL, Quantity::PriorityUtilization, None, self.first_work, span);
        self.in_window[0].write(Quantity::PriorityQueueLength, false, measures);
        self.in_window[1].write(Quantity::RrQueueLength, !has_robin, measures);
        if has_robin {
            measures.ratio(
                ALL,
                Quantity::RrSojournMean,
                None,
                self.robin_time.0,
                self.robin_time.1,
            );
            measures.time(ALL, Quantity::Cycle, &self.cycle);
        }
    }
}
