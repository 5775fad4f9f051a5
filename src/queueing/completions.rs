//! When the busy servers finish.

use crate::simulation::Calendar;

/// The soonest end is kept outside the calendar, so that one server needs none.
pub struct Completions<const ONE: bool> {
    soonest: f64,
    later: Calendar<()>,
}

impl<const ONE: bool> Completions<ONE> {
    pub fn idle() -> Self {
        Self { soonest: f64::INFINITY, later: Calendar::default() }
    }

    #[inline(always)]
    pub fn next_end(&self) -> f64 {
        self.soonest
    }

    #[inline(always)]
    pub fn occupy(&mut self, until: f64) {
        if ONE || self.soonest == f64::INFINITY {
            self.soonest = until;
        } else {
            self.later.schedule(until.max(self.soonest), ());
            self.soonest = until.min(self.soonest);
        }
    }

    #[inline(always)]
    pub fn release(&mut self) {
        self.soonest = if ONE { f64::INFINITY } else { self.later.next_time() };
        if self.soonest < f64::INFINITY {
            self.later.pop();
        }
    }
}
