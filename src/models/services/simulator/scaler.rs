//! The decisions of a HorizontalPodAutoscaler.

use std::collections::VecDeque;

use crate::models::services::design::Autoscale;

/// A need within this share of the fleet changes nothing.
const TOLERANCE: f64 = 0.1;
/// A fleet grows in one decision to at most twice its size, or by this many if that is more.
const LEAST_STEP_UP: usize = 4;

struct Wish {
    decision: u64,
    replicas: usize,
}

pub struct Scaler {
    pub rules: Autoscale,
    decisions: u64,
    /// The wishes within the hold that no later one matches, so the highest is first.
    wishes: VecDeque<Wish>,
}

impl Scaler {
    pub fn new(rules: Autoscale, replicas: usize) -> Self {
        Self { rules, decisions: 0, wishes: [Wish { decision: 0, replicas }].into() }
    }

    /// The new size of a fleet of `count` replicas, of which the `ready` ones had this `total_use` on average.
    pub fn decide(&mut self, total_use: f64, count: usize, ready: usize) -> usize {
        let Autoscale { target, min, max, interval, hold, .. } = self.rules;
        let need = total_use / target;
        let is_off =
            need > (1.0 + TOLERANCE) * count as f64 || need < (1.0 - TOLERANCE) * ready as f64;
        // A need of exactly 3 is meant to be 3, whatever its rounding.
        let wish = if is_off { (need * (1.0 - 1e-12)).ceil() as usize } else { count };
        self.decisions += 1;
        let decision = self.decisions;
        self.wishes.retain(|old| {
            old.replicas > wish && ((decision - old.decision) as f64) * interval < hold
        });
        self.wishes.push_back(Wish { decision, replicas: wish });
        let size = match wish > count {
            true => wish.min((2 * count).max(count + LEAST_STEP_UP)),
            false => self.wishes[0].replicas.min(count),
        };
        size.clamp(min, max)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::models::services::design::Signal;

    #[test]
    fn it_grows_in_steps_and_shrinks_after_the_hold() {
        let rules = Autoscale {
            signal: Signal::Servers,
            target: 0.5,
            min: 2,
            max: 20,
            interval: 15.0,
            startup: 0.0,
            hold: 45.0,
        };
        let mut scaler = Scaler::new(rules, 3);
        let mut count = 3;
        let sizes = [1.6, 50.0, 50.0, 50.0, 0.1, 0.1, 0.1].map(|total_use| {
            count = scaler.decide(total_use, count, count);
            count
        });
        assert_eq!(sizes, [3, 7, 14, 20, 20, 20, 2]);
    }
}
