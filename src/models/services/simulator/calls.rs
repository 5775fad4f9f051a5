//! What happens between services: stages, counts and quorums, and each call's attempts.
//!
//! It knows nothing of replicas. Jobs go out through the agenda, and a job whose calls are over is handed
//! back as [`Done`].

use super::{
    agenda::{Agenda, Event, INSTANT},
    entry::Entry,
    in_flight::{Attempt, Caller, Done, Group, InFlight, Origin, Reply},
    luck::Purpose,
    slab::Handle,
};

/// All that the handlers of calls may touch.
pub struct Calling<'n, 'a> {
    pub entries: &'n mut [Entry<'a>],
    /// The retries made.
    pub retries: &'n mut u64,
    pub flight: &'n mut InFlight,
    pub agenda: &'n mut Agenda,
}

impl Calling<'_, '_> {
    /// Starts a job's next stage that has any calls. After the last, the job is done.
    #[inline(always)]
    pub fn start_stage(&mut self, handle: Handle) -> Option<Done> {
        loop {
            let job = &mut self.flight.jobs[handle];
            if job.open_entries > 0 {
                return None;
            }
            let first = job.task.next_entry;
            if first == job.task.end_entry {
                return Some(Done { job: handle, is_success: true });
            }
            let Origin { request, luck, .. } = job.origin;
            job.task.next_entry = self.entries[first as usize].stage_end;
            for entry in u32::from(first)..job.task.next_entry.into() {
                let Entry { branch, is_plain, task, .. } = self.entries[entry as usize];
                let luck = luck.branch(branch);
                let origin = Origin { caller: Caller::Job(handle), entry, request, luck };
                if is_plain {
                    self.flight.jobs[handle].open_entries += 1;
                    let job = self.flight.new_job(origin, task, self.agenda.now);
                    self.agenda.arriving.push_back(job);
                    continue;
                }
                let count = self.count_of(&origin);
                if count == 0 {
                    continue;
                }
                if self.gives_up(handle, entry) {
                    return Some(Done::failure(handle));
                }
                self.flight.jobs[handle].open_entries += 1;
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
        let whole = entry.rules.count as u32;
        let is_made = luck.happens(Purpose::Probability, entry.rules.probability);
        let one_more = luck.happens(Purpose::Count, entry.rules.count - f64::from(whole));
        if is_made { whole + u32::from(one_more) } else { 0 }
    }

    /// Whether a service gives up on a job that is about to start an attempt for this `entry`.
    #[inline(always)]
    fn gives_up(&self, job: Handle, entry: u32) -> bool {
        self.entries[entry as usize].caller_cancels
            && !self.flight.is_wanted(&self.flight.jobs[job].origin)
    }

    fn start_group(&mut self, job: Handle, mut origin: Origin, count: u32) {
        let rules = self.entries[origin.entry as usize].rules;
        let needed = rules.quorum.unwrap_or(count);
        let group = self.flight.groups.insert(Group { job, origin, left: count, needed });
        origin.caller = Caller::Group(group);
        for _ in 0..if rules.parallel { count } else { 1 } {
            self.call(origin);
            origin.luck = origin.luck.of(Purpose::NextCall);
        }
    }

    #[inline(always)]
    pub fn deliver(&mut self, Reply { caller, entry, is_success }: Reply) -> Option<Done> {
        match caller {
            Caller::Job(job) => self.end_entry(job, entry, is_success),
            Caller::Group(group) => self.end_call_in_group(group, is_success),
            Caller::Attempt(attempt) => {
                self.end_copy(attempt, is_success);
                None
            }
            Caller::Client => unreachable!("a request ends without a reply"),
        }
    }

    #[inline(always)]
    fn end_entry(&mut self, handle: Handle, entry: u32, is_success: bool) -> Option<Done> {
        self.flight.jobs.get_mut(handle)?.open_entries -= 1;
        if is_success || self.entries[entry as usize].rules.optional {
            self.start_stage(handle)
        } else {
            Some(Done::failure(handle))
        }
    }

    /// Gives a call's or an entry's outcome to its caller.
    fn report(&mut self, origin: Origin, is_success: bool) {
        self.agenda.replies.push_back(origin.reply(is_success));
    }

    fn end_call_in_group(&mut self, handle: Handle, is_success: bool) -> Option<Done> {
        let group = self.flight.groups.get_mut(handle)?;
        group.left -= 1;
        group.needed -= u32::from(is_success);
        group.origin.luck = group.origin.luck.of(Purpose::NextCall);
        let Group { job, origin, left, needed } = *group;
        let rules = self.entries[origin.entry as usize].rules;
        let goes_on = match rules.parallel {
            true => 0 < needed && needed <= left,
            false => left > 0 && (is_success || rules.optional),
        };
        if !goes_on || self.flight.jobs.get(job).is_none() {
            self.flight.groups.remove(handle);
            if rules.parallel && left > 0 {
                self.flight.orphan(origin.request);
            }
            self.report(origin, needed == 0);
        } else if !rules.parallel {
            if self.gives_up(job, origin.entry) {
                self.flight.groups.remove(handle);
                return Some(Done::failure(job));
            }
            self.call(Origin { caller: Caller::Group(handle), ..origin });
        }
        None
    }

    /// Makes one call.
    #[inline(always)]
    fn call(&mut self, origin: Origin) {
        let entry = &mut self.entries[origin.entry as usize];
        if !entry.has_attempts {
            return self.send(origin);
        }
        if let Some(retrier) = &mut entry.retrier {
            retrier.request(self.agenda.now);
        }
        let attempt = self.new_attempt(origin, 1, self.agenda.now);
        self.start_attempt(attempt);
    }

    /// Sends a job on its way.
    #[inline(always)]
    fn send(&mut self, origin: Origin) {
        let entry = &self.entries[origin.entry as usize];
        let job = self.flight.new_job(origin, entry.task, self.agenda.now);
        match &entry.delay {
            None => self.agenda.arriving.push_back(job),
            Some(delay) => {
                let time = self.agenda.now + origin.luck.of(Purpose::Delay).draw(delay);
                self.agenda.calendar.schedule(time, Event::DelayEnds(job));
            }
        }
    }

    fn new_attempt(&mut self, origin: Origin, number: u32, since: f64) -> Handle {
        self.flight.attempts.insert(Attempt {
            origin,
            number,
            since,
            hedge_at: f64::INFINITY,
            timeout_at: f64::INFINITY,
            copies: 1,
            breaker_era: 0,
        })
    }

    fn start_attempt(&mut self, handle: Handle) {
        let now = self.agenda.now;
        let attempt = &mut self.flight.attempts[handle];
        let origin = attempt.origin;
        let entry = &mut self.entries[origin.entry as usize];
        let Some(era) = entry.circuit.as_mut().map_or(Some(0), |circuit| circuit.admit(now)) else {
            self.flight.attempts.remove(handle);
            self.flight.made += 1;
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
        attempt.hedge_at = after(entry.rules.hedge);
        attempt.breaker_era = era;
        if attempt.timeout_at.is_finite() {
            self.agenda.calendar.schedule(attempt.timeout_at * grace, Event::Timeout(handle));
        }
        if attempt.hedge_at < attempt.timeout_at {
            self.agenda.calendar.schedule(attempt.hedge_at * grace, Event::Hedge(handle));
        }
        self.send(Origin { caller: Caller::Attempt(handle), ..origin });
    }

    pub fn hedge(&mut self, handle: Handle) {
        let Some(&Attempt { origin, hedge_at, .. }) = self.flight.attempts.get(handle) else {
            return;
        };
        self.agenda.move_on_to(hedge_at);
        if self.flight.job_behind(origin.caller).is_some() {
            self.flight.attempts[handle].copies += 1;
            let luck = origin.luck.of(Purpose::Hedge);
            self.send(Origin { caller: Caller::Attempt(handle), luck, ..origin });
        }
    }

    pub fn time_out(&mut self, handle: Handle) {
        if let Some(attempt) = self.flight.attempts.get(handle) {
            self.agenda.move_on_to(attempt.timeout_at);
            self.end_attempt(handle, false);
        }
    }

    fn end_copy(&mut self, handle: Handle, is_success: bool) {
        let Some(attempt) = self.flight.attempts.get_mut(handle) else { return };
        attempt.copies -= 1;
        if is_success || attempt.copies == 0 {
            self.end_attempt(handle, is_success);
        }
    }

    fn end_attempt(&mut self, handle: Handle, is_success: bool) {
        let Attempt { origin, number, since, copies, breaker_era, .. } =
            self.flight.attempts.remove(handle);
        if copies > 0 {
            self.flight.orphan(origin.request);
        }
        let may_retry = !is_success && self.flight.job_behind(origin.caller).is_some();
        let now = self.agenda.now;
        let entry = &mut self.entries[origin.entry as usize];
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
                    *self.retries += 1;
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
        self.flight.attempts.remove(handle);
        self.report(origin, false);
        job.map(Done::failure)
    }
}
