//! What the meter keeps only in a run that is followed by the clock.

use crate::{
    queueing::experiment::{WINDOWS, middle_of_window},
    report::{ALL, Quantity},
    simulation::{Calendar, Measures},
};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Ending {
    pub is_good: bool,
    /// Whether it would have been in time if it had not waited.
    pub is_viable: bool,
}

/// Jobs by when they end. A job's fate is known at its start, but over time it counts at its end.
#[derive(Default)]
pub struct Endings {
    in_service: Calendar<Ending>,
    pub good: f64,
    pub viable: f64,
}

impl Endings {
    pub fn expect(&mut self, ending: Ending, now: f64, end: f64) {
        self.count_until(now);
        self.in_service.schedule(end, ending);
    }

    pub fn count_until(&mut self, now: f64) {
        while self.in_service.next_time() <= now
            && let Some((_, ending)) = self.in_service.pop()
        {
            self.good += f64::from(u8::from(ending.is_good));
            self.viable += f64::from(u8::from(ending.is_viable));
        }
    }
}

/// The served jobs and their waits, by the window of the traffic's cycle in which they arrived.
pub struct CycleWaits {
    cycle: f64,
    served: [f64; WINDOWS],
    waited: [f64; WINDOWS],
}

impl CycleWaits {
    pub fn new(cycle: f64) -> Self {
        Self { cycle, served: [0.0; WINDOWS], waited: [0.0; WINDOWS] }
    }

    pub fn record(&mut self, arrival: f64, wait: f64) {
        let window = ((arrival / (self.cycle / WINDOWS as f64)) as u64 % WINDOWS as u64) as usize;
        self.served[window] += 1.0;
        self.waited[window] += wait;
    }

    pub fn measure(&self, measures: &mut Measures) {
        for (window, (&waited, &served)) in self.waited.iter().zip(&self.served).enumerate() {
            let at = Some(middle_of_window(window, self.cycle));
            measures.ratio(ALL, Quantity::WaitTimeline, at, waited, served);
        }
    }
}
