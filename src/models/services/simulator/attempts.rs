//! A call's attempts: timeouts, hedges, retries, and what refuses them.

use super::{
    agenda::{Event, INSTANT},
    calls::Calling,
    in_flight::{Attempt, Caller, Done, Origin},
    luck::Purpose,
    slab::Handle,
};

impl Calling<'_, '_> {
    /// `tried` is given if it must go elsewhere.
    pub(super) fn new_attempt(&mut self, attempt: Attempt, tried: Option<Vec<u32>>) -> Handle {
        let handle = self.flight.attempts.insert(attempt);
        if let Some(tried) = tried {
            self.flight.tried.insert(handle, tried);
        }
        handle
    }

    /// Gives it back, with the replicas that its call has tried if that matters.
    fn remove_attempt(&mut self, handle: Handle) -> (Attempt, Option<Vec<u32>>) {
        let attempt = self.flight.attempts.remove(handle);
        let entry = &mut self.entries[attempt.origin.entry as usize];
        entry.guards_of(&attempt.origin).open_retries -= u32::from(attempt.number > 1);
        let tried =
            if entry.rules.goes_elsewhere { self.flight.tried.remove(&handle) } else { None };
        (attempt, tried)
    }

    pub(super) fn start_attempt(&mut self, handle: Handle) {
        let now = self.agenda.now;
        let attempt = &mut self.flight.attempts[handle];
        let Attempt { origin, since, work_luck, .. } = *attempt;
        let entry = &mut self.entries[origin.entry as usize];
        let rules = entry.rules;
        // A timer goes off a hair late, so that a reply at its instant is in time despite rounding. That
        // reply may follow from a timeout further down, so the callers above are later still.
        let grace = 1.0 + 2.0 * INSTANT * f64::from(entry.height);
        let guards = entry.guards_of(&origin);
        let era = match &mut guards.circuit {
            _ if rules.max_open.is_some_and(|most| guards.open_attempts >= most) => None,
            Some(circuit) => circuit.admit(now),
            None => Some(0),
        };
        let Some(era) = era else {
            self.remove_attempt(handle);
            self.flight.made += 1;
            return self.report(origin, false);
        };
        guards.open_attempts += 1;
        let after = |time: Option<f64>| time.map_or(f64::INFINITY, |time| now + time);
        let given_up = guards.retrier.as_ref().map(|retrier| retrier.gives_up_at(since));
        let timeout_at = after(rules.timeout);
        attempt.timeout_at =
            given_up.filter(|&time| time <= timeout_at * grace).unwrap_or(timeout_at);
        attempt.hedge_at = after(rules.hedge);
        attempt.breaker_era = era;
        if attempt.timeout_at.is_finite() {
            self.agenda.calendar.schedule(attempt.timeout_at * grace, Event::Timeout(handle));
        }
        if attempt.hedge_at < attempt.timeout_at {
            self.agenda.calendar.schedule(attempt.hedge_at * grace, Event::Hedge(handle));
        }
        let job = self.send(Origin { caller: Caller::Attempt(handle), ..origin }, work_luck);
        self.flight.attempts[handle].sent[0] = Some(job);
    }

    pub fn hedge(&mut self, handle: Handle) {
        let Some(&Attempt { origin, hedge_at, work_luck, .. }) = self.flight.attempts.get(handle)
        else {
            return;
        };
        self.agenda.move_on_to(hedge_at);
        if self.flight.job_behind(origin.caller).is_some() {
            let luck = origin.luck.of(Purpose::Hedge);
            let has_same_work = self.entries[origin.entry as usize].rules.has_same_work;
            let copy = Origin { caller: Caller::Attempt(handle), luck, ..origin };
            let job = self.send(copy, if has_same_work { work_luck } else { luck });
            let attempt = &mut self.flight.attempts[handle];
            attempt.copies += 1;
            attempt.sent[1] = Some(job);
        }
    }

    pub fn time_out(&mut self, handle: Handle) {
        if let Some(attempt) = self.flight.attempts.get(handle) {
            self.agenda.move_on_to(attempt.timeout_at);
            self.end_attempt(handle, false);
        }
    }

    pub(super) fn end_copy(&mut self, handle: Handle, is_success: bool) {
        let Some(attempt) = self.flight.attempts.get_mut(handle) else { return };
        attempt.copies -= 1;
        if is_success || attempt.copies == 0 {
            self.end_attempt(handle, is_success);
        }
    }

    /// The jobs that an attempt leaves behind run on, but its balancer no longer counts them.
    fn leave_behind(&mut self, attempt: &Attempt) {
        self.flight.orphan(attempt.origin.request);
        for handle in attempt.sent.into_iter().flatten() {
            if let Some(job) = self.flight.jobs.get_mut(handle) {
                self.views.leave(job);
                job.is_counted = false;
            }
        }
    }

    fn end_attempt(&mut self, handle: Handle, is_success: bool) {
        let (attempt, tried) = self.remove_attempt(handle);
        let Attempt { origin, number, since, .. } = attempt;
        if attempt.copies > 0 {
            self.leave_behind(&attempt);
        }
        let may_retry = !is_success && self.flight.job_behind(origin.caller).is_some();
        let now = self.agenda.now;
        let entry = &mut self.entries[origin.entry as usize];
        let rules = entry.rules;
        let guards = entry.guards_of(&origin);
        guards.open_attempts -= 1;
        if let Some(circuit) = &mut guards.circuit {
            circuit.record(attempt.breaker_era, !is_success, now);
        }
        match &mut guards.retrier {
            Some(retrier) if is_success => retrier.succeed(),
            Some(retrier) if may_retry => {
                let cap = rules.max_open_retries.map(|cap| cap.most(guards.open_attempts));
                // A failure that the cap keeps from being retried is its call's last attempt.
                let counts_as = if cap.is_some_and(|most| guards.open_retries >= most) {
                    rules.attempts()
                } else {
                    number
                };
                let mut random = origin.luck.of(Purpose::Backoff).generator();
                if let Some(time) = retrier.fail(counts_as, since, now, &mut random) {
                    guards.open_retries += 1;
                    *self.retries += 1;
                    let mut next = Attempt::first(
                        Origin { luck: origin.luck.of(Purpose::Retry), ..origin },
                        since,
                    );
                    next.number = number + 1;
                    if rules.has_same_work {
                        next.work_luck = attempt.work_luck;
                    }
                    let next = self.new_attempt(next, tried);
                    return self.agenda.calendar.schedule(time, Event::BackoffEnds(next));
                }
            }
            _ => {}
        }
        self.report(origin, is_success);
    }

    /// An attempt's backoff ends.
    pub fn retry(&mut self, handle: Handle) -> Option<Done> {
        let origin = self.flight.attempts[handle].origin;
        let job = self.flight.job_behind(origin.caller);
        if job.is_some_and(|job| !self.gives_up(job, origin.entry)) {
            self.start_attempt(handle);
            return None;
        }
        self.remove_attempt(handle);
        self.report(origin, false);
        job.map(Done::failure)
    }
}
