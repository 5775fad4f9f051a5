//! A job's calls: stages, counts and quorums, and each call's attempts.

use super::{
    luck::Purpose,
    network::{INSTANT, Network},
    slab::Handle,
    state::{Attempt, Caller, Entry, Event, Group, Origin, Reply},
};

impl Network<'_> {
    /// Starts a job's next stage that has any calls. After the last, the job replies.
    #[inline(always)]
    pub(super) fn start_stage(&mut self, handle: Handle) {
        loop {
            let job = &mut self.jobs[handle];
            if job.open_entries > 0 {
                return;
            }
            if job.next_entry == job.end_entry {
                return self.reply(handle, true);
            }
            let (first, Origin { request, luck, .. }) = (job.next_entry, job.origin);
            job.next_entry = self.entries[first as usize].stage_end;
            for entry in u32::from(first)..job.next_entry.into() {
                let Entry { branch, is_plain, to, ref calls, .. } = self.entries[entry as usize];
                let luck = luck.branch(branch);
                let origin = Origin { caller: Caller::Job(handle), entry, request, luck };
                if is_plain {
                    self.jobs[handle].open_entries += 1;
                    let job = self.new_job(origin, to, calls.clone());
                    self.arriving.push_back(job);
                    continue;
                }
                let count = self.count_of(&origin);
                if count == 0 {
                    continue;
                }
                if self.cancels(handle, entry) {
                    return;
                }
                self.jobs[handle].open_entries += 1;
                if count == 1 { self.call(origin) } else { self.start_group(handle, origin, count) }
            }
        }
    }

    #[inline(always)]
    fn count_of(&self, Origin { entry, luck, .. }: &Origin) -> u32 {
        let entry = &self.entries[*entry as usize];
        if entry.is_single {
            return 1;
        }
        let (whole, is_made) =
            (entry.rules.count as u32, luck.happens(Purpose::Probability, entry.rules.probability));
        let one_more = luck.happens(Purpose::Count, entry.rules.count - f64::from(whole));
        if is_made { whole + u32::from(one_more) } else { 0 }
    }

    /// Fails a job that is about to start an attempt for this `entry`, if its service gives up on it.
    #[inline(always)]
    fn cancels(&mut self, job: Handle, entry: u32) -> bool {
        let gives_up = self.entries[entry as usize].caller_cancels && !self.is_wanted(job);
        if gives_up {
            self.fail(job);
        }
        gives_up
    }

    #[inline(never)]
    fn fail(&mut self, job: Handle) {
        self.reply(job, false);
    }

    fn start_group(&mut self, job: Handle, mut origin: Origin, count: u32) {
        let rules = self.entries[origin.entry as usize].rules;
        let needed = rules.quorum.unwrap_or(count);
        origin.caller =
            Caller::Group(self.groups.insert(Group { job, origin, left: count, needed }));
        for _ in 0..if rules.parallel { count } else { 1 } {
            self.call(origin);
            origin.luck = origin.luck.of(Purpose::NextCall);
        }
    }

    #[inline(always)]
    pub(super) fn deliver(&mut self, Reply { caller, entry, is_success }: Reply) {
        match caller {
            Caller::Job(job) => self.end_entry(job, entry, is_success),
            Caller::Group(group) => self.end_call_in_group(group, is_success),
            Caller::Attempt(attempt) => self.end_copy(attempt, is_success),
            Caller::Client => unreachable!("a request ends without a reply"),
        }
    }

    #[inline(always)]
    fn end_entry(&mut self, handle: Handle, entry: u32, is_success: bool) {
        let Some(job) = self.jobs.get_mut(handle) else { return };
        job.open_entries -= 1;
        if is_success || self.entries[entry as usize].rules.optional {
            self.start_stage(handle);
        } else {
            self.fail(handle);
        }
    }

    /// Gives a call's or an entry's outcome to its caller.
    fn report(&mut self, Origin { caller, entry, .. }: Origin, is_success: bool) {
        self.replies.push_back(Reply { caller, entry, is_success });
    }

    fn end_call_in_group(&mut self, handle: Handle, is_success: bool) {
        let Some(group) = self.groups.get_mut(handle) else { return };
        group.left -= 1;
        group.needed -= u32::from(is_success);
        group.origin.luck = group.origin.luck.of(Purpose::NextCall);
        let Group { job, origin, left, needed } = *group;
        let rules = self.entries[origin.entry as usize].rules;
        let goes_on = match rules.parallel {
            true => 0 < needed && needed <= left,
            false => left > 0 && (is_success || rules.optional),
        };
        if !goes_on || self.jobs.get(job).is_none() {
            self.groups.remove(handle);
            if rules.parallel && left > 0 {
                self.orphan(origin.request);
            }
            return self.report(origin, needed == 0);
        }
        if rules.parallel {
            return;
        }
        if self.cancels(job, origin.entry) {
            self.groups.remove(handle);
        } else {
            self.call(Origin { caller: Caller::Group(handle), ..origin });
        }
    }

    /// Makes one call.
    #[inline(always)]
    fn call(&mut self, origin: Origin) {
        let entry = &mut self.entries[origin.entry as usize];
        if !entry.has_attempts {
            return self.send(origin);
        }
        if let Some(retrier) = &mut entry.retrier {
            retrier.request(self.now);
        }
        let attempt = self.new_attempt(origin, 1, self.now);
        self.start_attempt(attempt);
    }

    /// Sends a job on its way.
    #[inline(always)]
    fn send(&mut self, origin: Origin) {
        let entry = &self.entries[origin.entry as usize];
        let job = self.new_job(origin, entry.to, entry.calls.clone());
        match &self.entries[origin.entry as usize].delay {
            None => self.arriving.push_back(job),
            Some(delay) => {
                let time = self.now + origin.luck.of(Purpose::Delay).draw(delay);
                self.calendar.schedule(time, Event::DelayEnds(job));
            }
        }
    }

    fn new_attempt(&mut self, origin: Origin, number: u32, since: f64) -> Handle {
        let (hedge_at, timeout_at) = (f64::INFINITY, f64::INFINITY);
        let attempt =
            Attempt { origin, number, since, hedge_at, timeout_at, copies: 1, breaker_era: 0 };
        self.attempts.insert(attempt)
    }

    fn start_attempt(&mut self, handle: Handle) {
        let (now, attempt) = (self.now, &mut self.attempts[handle]);
        let (origin, entry) = (attempt.origin, &mut self.entries[attempt.origin.entry as usize]);
        let Some(era) = entry.circuit.as_mut().map_or(Some(0), |circuit| circuit.admit(now)) else {
            self.attempts.remove(handle);
            self.spend();
            return self.report(origin, false);
        };
        // A timer goes off a hair late, so that a reply at its instant is in time despite rounding. That
        // reply may follow from a timeout further down, so the callers above are later still.
        let grace = 1.0 + 2.0 * INSTANT * f64::from(entry.height);
        let after = |time: Option<f64>| time.map_or(f64::INFINITY, |time| now + time);
        let given_up = entry.retrier.as_ref().map(|retrier| retrier.gives_up_at(attempt.since));
        let timeout_at = after(entry.rules.timeout);
        attempt.timeout_at =
            given_up.filter(|&time| time <= timeout_at * grace).unwrap_or(timeout_at);
        (attempt.hedge_at, attempt.breaker_era) = (after(entry.rules.hedge), era);
        if attempt.timeout_at.is_finite() {
            self.calendar.schedule(attempt.timeout_at * grace, Event::Timeout(handle));
        }
        if attempt.hedge_at < attempt.timeout_at {
            self.calendar.schedule(attempt.hedge_at * grace, Event::Hedge(handle));
        }
        self.send(Origin { caller: Caller::Attempt(handle), ..origin });
    }

    /// The job that makes a call, unless it has replied or the call's entry has ended.
    fn job_behind(&self, caller: Caller) -> Option<Handle> {
        let job = match caller {
            Caller::Job(job) => job,
            Caller::Group(group) => self.groups.get(group)?.job,
            Caller::Client | Caller::Attempt(_) => unreachable!("only jobs make attempts"),
        };
        self.jobs.get(job).map(|_| job)
    }

    pub(super) fn hedge(&mut self, handle: Handle) {
        let Some(&Attempt { origin, hedge_at, .. }) = self.attempts.get(handle) else { return };
        self.move_on_to(hedge_at);
        if self.job_behind(origin.caller).is_some() {
            self.attempts[handle].copies += 1;
            let luck = origin.luck.of(Purpose::Hedge);
            self.send(Origin { caller: Caller::Attempt(handle), luck, ..origin });
        }
    }

    pub(super) fn time_out(&mut self, handle: Handle) {
        if let Some(attempt) = self.attempts.get(handle) {
            self.move_on_to(attempt.timeout_at);
            self.end_attempt(handle, false);
        }
    }

    fn end_copy(&mut self, handle: Handle, is_success: bool) {
        let Some(attempt) = self.attempts.get_mut(handle) else { return };
        attempt.copies -= 1;
        if is_success || attempt.copies == 0 {
            self.end_attempt(handle, is_success);
        }
    }

    fn end_attempt(&mut self, handle: Handle, is_success: bool) {
        let Attempt { origin, number, since, copies, breaker_era, .. } =
            self.attempts.remove(handle);
        if copies > 0 {
            self.orphan(origin.request);
        }
        let may_retry = !is_success && self.job_behind(origin.caller).is_some();
        let (now, entry) = (self.now, &mut self.entries[origin.entry as usize]);
        if let Some(circuit) = &mut entry.circuit {
            circuit.record(breaker_era, !is_success, now);
        }
        match &mut entry.retrier {
            Some(retrier) if is_success => retrier.succeed(),
            Some(retrier) if may_retry => {
                let mut random = origin.luck.of(Purpose::Backoff).generator();
                if let Some(time) = retrier.fail(number, since, now, &mut random) {
                    let origin = Origin { luck: origin.luck.of(Purpose::Retry), ..origin };
                    let next = self.new_attempt(origin, number + 1, since);
                    self.meter.retries += 1;
                    return self.calendar.schedule(time, Event::BackoffEnds(next));
                }
            }
            _ => {}
        }
        self.report(origin, is_success);
    }

    pub(super) fn retry(&mut self, handle: Handle) {
        let origin = self.attempts[handle].origin;
        if self.job_behind(origin.caller).is_some_and(|job| !self.cancels(job, origin.entry)) {
            return self.start_attempt(handle);
        }
        self.attempts.remove(handle);
        self.report(origin, false);
    }
}
