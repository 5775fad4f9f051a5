//! A count-based circuit breaker.

use std::collections::VecDeque;

use crate::models::services::design::Breaker;

enum State {
    Closed,
    Open { until: f64 },
    Probing { sent: usize },
}

/// What a breaker has seen.
#[derive(Clone, Copy, Default)]
pub struct BreakerMeter {
    /// The attempts that it counted, and those of them that failed.
    pub outcomes: u64,
    pub failures: u64,
    pub openings: u64,
}

pub struct Circuit {
    pub meter: BreakerMeter,
    rules: Breaker,
    state: State,
    /// Counts the changes of state.
    era: u32,
    /// For the last attempts of this era, whether each failed.
    outcomes: VecDeque<bool>,
    failures: usize,
}

impl Circuit {
    pub fn new(rules: Breaker) -> Self {
        Self {
            meter: BreakerMeter::default(),
            rules,
            state: State::Closed,
            era: 0,
            outcomes: VecDeque::new(),
            failures: 0,
        }
    }

    fn enter(&mut self, state: State) {
        self.state = state;
        self.era = self.era.wrapping_add(1);
        self.failures = 0;
        self.outcomes.clear();
    }

    /// The era in which an attempt begins, unless it is refused.
    pub fn admit(&mut self, now: f64) -> Option<u32> {
        match &mut self.state {
            State::Closed => {}
            State::Open { until } if now >= *until => self.enter(State::Probing { sent: 1 }),
            State::Probing { sent } if *sent < self.rules.probes => *sent += 1,
            State::Open { .. } | State::Probing { .. } => return None,
        }
        Some(self.era)
    }

    /// An attempt that began in this `era` ends.
    pub fn record(&mut self, era: u32, has_failed: bool, now: f64) {
        if era != self.era {
            return;
        }
        self.meter.outcomes += 1;
        self.meter.failures += u64::from(has_failed);
        let is_probing = matches!(self.state, State::Probing { .. });
        let needed = if is_probing { self.rules.probes } else { self.rules.window };
        if self.outcomes.len() == needed {
            self.failures -= usize::from(self.outcomes.pop_front() == Some(true));
        }
        self.outcomes.push_back(has_failed);
        self.failures += usize::from(has_failed);
        if self.outcomes.len() < needed {
            return;
        }
        if self.failures as f64 / needed as f64 >= self.rules.threshold {
            self.meter.openings += 1;
            self.enter(State::Open { until: now + self.rules.pause });
        } else if is_probing {
            self.enter(State::Closed);
        }
    }

    /// Moves the origin of time to `now`.
    pub fn restart_clock(&mut self, now: f64) {
        if let State::Open { until } = &mut self.state {
            *until -= now;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_opens_probes_and_closes() {
        let mut circuit =
            Circuit::new(Breaker { window: 4, threshold: 0.5, pause: 10.0, probes: 2 });
        let straggler = circuit.admit(0.0).unwrap();
        for has_failed in [true, false, false, false, true, true] {
            let era = circuit.admit(1.0).unwrap();
            circuit.record(era, has_failed, 1.0);
        }
        assert_eq!(circuit.admit(10.9), None);
        for (now, has_failed) in [(11.0, true), (21.0, false)] {
            let probes = [circuit.admit(now).unwrap(), circuit.admit(now).unwrap()];
            circuit.record(straggler, true, now);
            circuit.record(probes[0], false, now);
            assert_eq!(circuit.admit(now), None);
            circuit.record(probes[1], has_failed, now);
            assert_eq!(circuit.admit(now).is_none(), has_failed);
        }
    }
}
