//! What happens between services: stages, counts and quorums. `attempts.rs` has each call's attempts.
//!
//! It knows no more of replicas than a balancer does. Jobs go out through the agenda, and a job whose calls are over is handed
//! back as [`Done`].

use super::{
    agenda::{Agenda, Event},
    entry::Entry,
    in_flight::{Attempt, Caller, Done, Group, InFlight, Origin, Reply},
    luck::{Luck, Purpose},
    serving::OwnWork,
    slab::Handle,
    views::Views,
};

/// All that the handlers of calls may touch.
pub struct Calling<'n, 'a> {
    pub entries: &'n mut [Entry<'a>],
    /// By the number of the operation.
    pub own_work: &'n [OwnWork],
    pub views: &'n mut Views,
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
            let caller_replica = job.replica;
            job.task.next_entry = self.entries[first as usize].stage_end;
            for entry in u32::from(first)..job.task.next_entry.into() {
                let Entry { branch, is_plain, .. } = self.entries[entry as usize];
                let luck = luck.branch(branch);
                let origin =
                    Origin { caller: Caller::Job(handle), entry, caller_replica, request, luck };
                if is_plain {
                    self.flight.jobs[handle].open_entries += 1;
                    let job = self.new_job(origin, luck);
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
    pub(super) fn gives_up(&self, job: Handle, entry: u32) -> bool {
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
    pub(super) fn report(&mut self, origin: Origin, is_success: bool) {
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
            self.send(origin, origin.luck);
            return;
        }
        if let Some(retrier) = &mut entry.guards_of(&origin).retrier {
            retrier.request(self.agenda.now);
        }
        let tried = entry.rules.goes_elsewhere.then(Vec::new);
        let attempt = self.new_attempt(Attempt::first(origin, self.agenda.now), tried);
        self.start_attempt(attempt);
    }

    /// A job whose own work is drawn from `work_luck`.
    #[inline(always)]
    fn new_job(&mut self, origin: Origin, work_luck: Luck) -> Handle {
        let task = self.entries[origin.entry as usize].task;
        let work = work_luck.draw(&self.own_work[usize::from(task.operation)].time);
        self.flight.new_job(origin, task, work, self.agenda.now)
    }

    /// Sends a job on its way.
    #[inline(always)]
    pub(super) fn send(&mut self, origin: Origin, work_luck: Luck) -> Handle {
        let job = self.new_job(origin, work_luck);
        match &self.entries[origin.entry as usize].delay {
            None => self.agenda.arriving.push_back(job),
            Some(delay) => {
                let time = self.agenda.now + origin.luck.of(Purpose::Delay).draw(delay);
                self.agenda.calendar.schedule(time, Event::DelayEnds(job));
            }
        }
        job
    }
}
