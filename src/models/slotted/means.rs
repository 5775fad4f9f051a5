//! The closed forms: how the slots are shared out, and the mean waits.

use super::parameters::{Class, HIGH, NORMAL, Regime, Slotted};

/// Long-run shares of all slots, and rates per slot.
#[derive(Default)]
pub struct Shares {
    /// Serving each class.
    pub busy: [f64; 2],
    /// Idle while the timer runs.
    pub close: f64,
    pub vacation: f64,
    /// Vacations begun.
    pub vacation_rate: f64,
    /// Runs of back-to-back vacations begun.
    pub sleep_rate: f64,
}

impl Shares {
    pub fn of(model: &Slotted) -> Self {
        let high = model.classes[HIGH].load().min(1.0);
        let busy = [high, model.classes[NORMAL].load().min(1.0 - high)];
        if model.overall_regime() != Regime::Stable {
            return Self { busy, ..Self::default() };
        }
        // The mean numbers of close slots and of vacations between two busy periods.
        let hazard = model.hazard();
        let (timer_expires, timer_cancelled) = model.close_time.decay(hazard);
        let close_slots = timer_cancelled / -(-hazard).exp_m1();
        let vacations = timer_expires / model.vacation.decay(hazard).1;
        let vacation_slots = vacations * model.vacation.mean();
        let idle_periods = (1.0 - model.load()) / (close_slots + vacation_slots);
        Self {
            busy,
            close: idle_periods * close_slots,
            vacation: idle_periods * vacation_slots,
            vacation_rate: idle_periods * vacations,
            sleep_rate: idle_periods * timer_expires,
        }
    }

    /// What is left of a vacation after a random slot, on average; 0 counts for a slot awake.
    pub fn residual_vacation(&self, model: &Slotted) -> f64 {
        self.vacation_rate * model.vacation.binomial_moment(2)
    }
}

/// E[W(W − 1)]/2 for the slots of work W that a class brings in one slot.
fn work_pairs(class: &Class) -> f64 {
    (class.arrivals.binomial_moment(2) + class.rate * class.feedback) * class.mean_service().powi(2)
}

/// The mean wait of a stable class.
pub fn mean_wait(model: &Slotted, shares: &Shares, class: usize) -> f64 {
    let own = &model.classes[class];
    let high = &model.classes[HIGH];
    let own_batch = own.arrivals.binomial_moment(2) * own.mean_service() / own.rate;
    let found = work_pairs(high) + shares.residual_vacation(model);
    if class == HIGH {
        return found / (1.0 - high.load()) + own_batch;
    }
    let backlog = (found + work_pairs(own) + high.load() * own.load()) / (1.0 - model.load());
    (backlog + own_batch + high.load() * own.mean_service()) / (1.0 - high.load())
}
