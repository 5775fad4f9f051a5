//! A job at its service: balancer, queue, own work and reply.

use super::{
    luck::Purpose,
    network::Network,
    slab::Handle,
    state::{Caller, Event, Job, Reply},
};
use crate::{
    queueing::station::Next,
    simulation::{Fate, Observer},
};

impl Network<'_> {
    #[inline(always)]
    fn service_of(&self, job: &Job) -> usize {
        self.entries[job.origin.entry as usize].to
    }

    /// A job reaches its service's balancer.
    #[inline(always)]
    pub(super) fn arrive(&mut self, handle: Handle) {
        let (now, service) = (self.now, self.service_of(&self.jobs[handle]));
        let (job, fleet) = (&mut self.jobs[handle], &mut self.fleets[service]);
        let index = fleet.chooser.choose(job.origin.luck);
        (job.arrival, job.replica) = (now, index as u32);
        if let Some(tracer) = &mut self.tracer {
            job.number = tracer.arrive(job.origin.request, job.origin.entry, now);
        }
        fleet.meter.arrived += 1;
        fleet.occupancy.advance(now);
        fleet.occupancy.present += 1.0;
        let next = fleet.replicas[index].station.arrive(now, handle, f64::INFINITY);
        if !matches!(next, Next::Serve(_)) {
            self.set_alarm(service, index);
        }
        self.follow(next, service, index);
    }

    #[inline(always)]
    fn set_alarm(&mut self, service: usize, index: usize) {
        let replica = &mut self.fleets[service].replicas[index];
        if replica.station.next_expiry() < replica.alarm {
            replica.alarm = replica.station.next_expiry();
            let event = Event::QueueTimeout { service: service as u32, replica: index as u32 };
            self.calendar.schedule(replica.alarm, event);
        }
    }

    /// A replica's alarm for this `time` goes off.
    pub(super) fn expire(&mut self, service: usize, index: usize, time: f64) {
        let replica = &mut self.fleets[service].replicas[index];
        if replica.alarm != time {
            return;
        }
        replica.alarm = f64::INFINITY;
        if replica.station.next_expiry() <= time
            && let Some((expired, _)) = replica.station.expire()
        {
            self.now = self.now.max(time);
            self.drop_job(expired.job, service);
        }
        self.set_alarm(service, index);
    }

    #[inline(always)]
    pub(super) fn use_free_server(&mut self, service: usize, replica: usize) {
        let next = self.fleets[service].replicas[replica].station.next(self.now);
        if self.follow(next, service, replica) {
            self.freed.push((service as u32, replica as u32));
        }
    }

    /// Does what a station says, and tells whether a job was dropped.
    #[inline(always)]
    fn follow(&mut self, next: Next<Handle>, service: usize, replica: usize) -> bool {
        let dropped = match next {
            Next::Serve(taken)
                if self.fleets[service].rules.cancels && !self.is_wanted(taken.job) =>
            {
                self.fleets[service].replicas[replica].station.release();
                taken.job
            }
            Next::Drop(dropped) => dropped.job,
            Next::Serve(taken) => {
                self.start_work(taken.job, service);
                return false;
            }
            Next::ServeForgotten | Next::Nothing => return false,
        };
        self.drop_job(dropped, service);
        true
    }

    /// A job that has left its station without any work fails.
    fn drop_job(&mut self, handle: Handle, service: usize) {
        let (job, fleet) = (self.jobs.remove(handle), &mut self.fleets[service]);
        fleet.meter.dropped += 1;
        fleet.occupancy.advance(self.now);
        fleet.occupancy.present -= 1.0;
        self.leave(&job, service, false);
    }

    #[inline(always)]
    fn start_work(&mut self, handle: Handle, service: usize) {
        let (now, job, fleet) = (self.now, &mut self.jobs[handle], &mut self.fleets[service]);
        let (slowdown, errors) = fleet.health(job.replica as usize, now);
        let mut work = slowdown * job.origin.luck.draw(&fleet.work);
        if now < self.stall.end && now + work > self.stall.start {
            work += self.stall.end - now.max(self.stall.start);
        }
        let (wait, patience) =
            (now - job.arrival, self.entries[job.origin.entry as usize].patience);
        job.is_failing = job.origin.luck.happens(Purpose::Error, errors);
        job.is_late = wait + work > patience && work <= patience;
        fleet.meter.started += 1;
        fleet.meter.residence += wait + work;
        fleet.meter.wait.record(wait);
        // Work starts only as a job arrives or leaves, which has brought the occupancy up to now.
        fleet.occupancy.busy += 1.0;
        self.calendar.schedule(now + work, Event::WorkEnds(handle));
        if let Some(tracer) = &mut self.tracer {
            tracer.trace.serve(job.number.into(), now, now + work);
        }
    }

    #[inline(always)]
    pub(super) fn end_work(&mut self, handle: Handle) {
        let job = &self.jobs[handle];
        let (service, replica, is_failing) = (self.service_of(job), job.replica, job.is_failing);
        let has_calls = job.next_entry < job.end_entry;
        if job.is_late {
            self.meter.late += 1.0 / self.design.visits[service].max(1.0);
        }
        let is_wasted = !self.is_wanted(handle);
        let fleet = &mut self.fleets[service];
        fleet.meter.worked += 1;
        fleet.meter.wasted += u64::from(is_wasted);
        if !fleet.rules.holds_server {
            self.release_server(service, replica);
        }
        if has_calls && !is_failing {
            self.start_stage(handle)
        } else {
            self.reply(handle, !is_failing)
        }
    }

    #[inline(always)]
    fn release_server(&mut self, service: usize, replica: u32) {
        let fleet = &mut self.fleets[service];
        fleet.occupancy.advance(self.now);
        fleet.occupancy.present -= 1.0;
        fleet.occupancy.busy -= 1.0;
        let station = &mut fleet.replicas[replica as usize].station;
        station.release();
        if station.has_waiting() {
            self.freed.push((service as u32, replica));
        }
    }

    /// A request, or a job that has done its own work, ends.
    #[inline(always)]
    pub(super) fn reply(&mut self, handle: Handle, is_success: bool) {
        let job = self.jobs.remove(handle);
        if let Caller::Client = job.origin.caller {
            return self.end_request(job.arrival, is_success);
        }
        if job.open_entries > 0 {
            self.orphan(job.origin.request);
        }
        let service = self.service_of(&job);
        if is_success {
            self.fleets[service].meter.sojourn.record(self.now - job.arrival);
        }
        if self.fleets[service].rules.holds_server {
            self.release_server(service, job.replica);
        }
        self.leave(&job, service, is_success);
    }

    #[inline(always)]
    fn leave(&mut self, job: &Job, service: usize, is_success: bool) {
        self.fleets[service].chooser.leave(job.replica as usize);
        let (caller, entry) = (job.origin.caller, job.origin.entry);
        self.replies.push_back(Reply { caller, entry, is_success });
        if self.tracer.is_some() {
            self.trace_leaving(job, is_success);
        }
    }

    #[cold]
    fn trace_leaving(&mut self, job: &Job, is_success: bool) {
        let fate = match is_success {
            true if self.is_awaited_by(job.origin.caller) => Fate::Served,
            true => Fate::Late,
            false => Fate::Dropped,
        };
        if let Some(tracer) = &mut self.tracer {
            tracer.trace.leave(job.number.into(), self.now, fate);
        }
    }

    /// Notes that a request may have jobs that are no longer wanted.
    pub(super) fn orphan(&mut self, request: Handle) {
        if let Some(request) = self.jobs.get_mut(request) {
            request.has_orphans = true;
        }
    }

    /// Most requests leave no job behind, which saves the walk up through their callers.
    #[inline(always)]
    pub(super) fn is_wanted(&self, job: Handle) -> bool {
        let origin = &self.jobs[job].origin;
        (self.jobs.get(origin.request))
            .is_some_and(|request| !request.has_orphans || self.is_awaited_by(origin.caller))
    }

    /// Whether this caller, and each above it, still waits.
    fn is_awaited_by(&self, caller: Caller) -> bool {
        let mut above = Some(caller);
        while let Some(caller) = above {
            above = match caller {
                Caller::Client => return true,
                Caller::Job(job) => self.jobs.get(job).map(|job| job.origin.caller),
                Caller::Group(group) => self.groups.get(group).map(|group| Caller::Job(group.job)),
                Caller::Attempt(open) => self.attempts.get(open).map(|open| open.origin.caller),
            };
        }
        false
    }
}
