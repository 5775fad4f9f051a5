//! Whether a replication recovers from a shock, and when (Bronson et al. 2021 describe the failure).
//!
//! It has recovered once its backlog is back within its earlier range and its goodput is back to 95% of
//! the earlier level. One whose backlog is still falling is given more time, and has not collapsed.
//! Stale jobs that nobody waits for, such as those at the bottom of a stack, do not delay a recovery.

/// The share of the earlier goodput that counts as recovered.
const RECOVERED: f64 = 0.95;
/// A backlog that is still falling is followed for this many times the horizon.
const TIME_TO_DRAIN: usize = 8;
/// Noise is measured between this many parts of a stretch.
const BATCHES: usize = 8;

/// What happened in a stretch of time.
#[derive(Clone, Copy, Default)]
pub struct Stretch {
    /// The new requests. In a closed loop, where they follow the replies, it is the number expected.
    pub requests: f64,
    /// The jobs that ended in time.
    pub good: f64,
    /// The jobs that ended, and would have been in time if they had not waited.
    pub viable: f64,
    /// The requests that clients are still waiting for at its end. For the baseline, the most at any time.
    pub backlog: f64,
    /// The jobs present at its end, wanted or not, and the requests in backoff.
    pub work_in_hand: f64,
}

impl Stretch {
    fn sum(stretches: &[Self]) -> Self {
        stretches.iter().fold(Self::default(), |sum, next| Self {
            requests: sum.requests + next.requests,
            good: sum.good + next.good,
            viable: sum.viable + next.viable,
            ..*next
        })
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Recovery {
    /// With the number of windows that it took.
    Recovered(f64),
    Draining,
    Collapsed,
}

/// Follows a replication from the end of its shock, in equal windows.
pub struct Watch {
    /// The time before the shock.
    pub baseline: Stretch,
    /// The backlog when the shock ended.
    pub backlog: f64,
    /// The windows before the first look.
    pub fewest: usize,
    /// The windows after which a replication that stays down has collapsed.
    pub horizon: usize,
}

impl Watch {
    /// `next` simulates one more window.
    pub fn follow(&self, mut next: impl FnMut() -> Stretch) -> Recovery {
        let mut windows = Vec::new();
        let mut wanted = self.fewest.max(2 * BATCHES);
        loop {
            windows.resize_with(wanted, &mut next);
            if let Some(time) = self.recovery(&windows) {
                return Recovery::Recovered(time);
            }
            let (earlier, later) = windows.split_at(wanted / 2);
            let [middle, late] = [earlier, later].map(Stretch::sum);
            // A backlog that only wanders moves by about the root of the requests.
            let growth = (late.work_in_hand - middle.work_in_hand) / late.requests.max(1.0).sqrt();
            let is_falling = growth < -1.0;
            if growth > 10.0 || (wanted >= self.horizon && !is_falling) {
                return Recovery::Collapsed;
            }
            if wanted >= TIME_TO_DRAIN * self.horizon.max(self.fewest) {
                return Recovery::Draining;
            }
            wanted *= 2;
        }
    }

    fn level(&self) -> f64 {
        RECOVERED * (self.baseline.good / self.baseline.requests.max(1.0)).min(1.0)
    }

    /// The windows until the replication recovered, if it has and has stayed so.
    fn recovery(&self, windows: &[Stretch]) -> Option<f64> {
        let backlog_before =
            |index: usize| index.checked_sub(1).map_or(self.backlog, |last| windows[last].backlog);
        let is_back = |&index: &usize| {
            let expected = self.level() * windows[index].requests;
            backlog_before(index) <= self.baseline.backlog
                && windows[index].good >= expected - 2.0 * expected.sqrt()
        };
        let back = (0..windows.len() - BATCHES).find(is_back)?;
        if !self.is_healthy(&windows[back.max(windows.len() / 2)..]) {
            return None;
        }
        // The backlog came into its range within the window before.
        let above = backlog_before(back.saturating_sub(1)) - self.baseline.backlog;
        let below = self.baseline.backlog - backlog_before(back);
        Some(back as f64 - if above > 0.0 { below / (above + below) } else { 0.0 })
    }

    /// Whether goodput is at its level, as far as its noise lets one tell, and most work is not wasted.
    /// The second test catches a system that was already down before the shock.
    fn is_healthy(&self, windows: &[Stretch]) -> bool {
        let all = Stretch::sum(windows);
        let requests = all.requests.max(1.0);
        let share = all.good / requests;
        let batches = windows.chunks(windows.len().div_ceil(BATCHES)).map(Stretch::sum);
        let squares: f64 = batches.map(|batch| (batch.good - share * batch.requests).powi(2)).sum();
        let error =
            (squares / requests * (1.0 / requests + 1.0 / self.baseline.requests.max(1.0))).sqrt();
        share >= self.level() - (3.0 * error).min(self.level() / 2.0)
            && all.good >= all.viable / 2.0
    }
}
