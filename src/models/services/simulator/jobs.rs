//! A job at its service: balancer, queue, own work and reply.

use super::{
    network::Network,
    slab::Handle,
    state::{Caller, Event, Job, Reply},
    tracer::UNTRACED,
};
use crate::{
    queueing::station::Next,
    simulation::{Fate, Observer},
};

impl Network<'_> {
    /// A job reaches its service's balancer.
    #[inline(always)]
    pub(super) fn arrive(&mut self, handle: Handle) {
        let (now, job) = (self.now, &mut self.jobs[handle]);
        let service = usize::from(job.service);
        let fleet = &mut self.fleets[service];
        job.work = job.origin.luck.draw(&fleet.work);
        let index = fleet.chooser.choose(job.origin.luck);
        (job.arrival, job.replica) = (now, index as u32);
        if let Some(tracer) = &mut self.tracer {
            job.number = tracer.arrive(job.origin.request, job.origin.entry, now);
        }
        fleet.meter.arrived += 1;
        fleet.occupancy.advance(now);
        fleet.occupancy.present += 1.0;
        let next = fleet.replicas[index].station.arrive(now, handle, f64::INFINITY);
        match next {
            Next::Serve(_) if !fleet.rules.cancels => {
                let patience = self.entries[job.origin.entry as usize].patience;
                let (end, number) = (fleet.start_work(job, now, &self.stall, patience), job.number);
                return self.await_work(handle, number, end);
            }
            Next::Serve(_) => {}
            _ => self.set_alarm(service, index),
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
            self.move_on_to(time);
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
                let job = &mut self.jobs[taken.job];
                let patience = self.entries[job.origin.entry as usize].patience;
                let end = self.fleets[service].start_work(job, self.now, &self.stall, patience);
                let number = job.number;
                self.await_work(taken.job, number, end);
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
        fleet.chooser.leave(job.replica as usize);
        self.leave(job, false);
    }

    /// The work of the job with this `number` in the trace has started, and lasts until `end`.
    #[inline(always)]
    fn await_work(&mut self, handle: Handle, number: u32, end: f64) {
        self.calendar.schedule(end, Event::WorkEnds(handle));
        if let Some(tracer) = &mut self.tracer {
            tracer.trace.serve(number.into(), self.now, end);
        }
    }

    #[inline(always)]
    pub(super) fn end_work(&mut self, handle: Handle) {
        let (job, is_wasted) = (self.jobs[handle], !self.is_wanted(handle));
        let service = usize::from(job.service);
        if job.is_late {
            self.meter.late += 1.0 / self.design.visits[service].max(1.0);
        }
        let fleet = &mut self.fleets[service];
        fleet.meter.worked += 1;
        fleet.meter.wasted += u64::from(is_wasted);
        if !fleet.rules.holds_server && fleet.release(job.replica, self.now) {
            self.freed.push((job.service.into(), job.replica));
        }
        if job.next_entry < job.end_entry && !job.is_failing {
            self.start_stage(handle)
        } else {
            self.reply(handle, !job.is_failing)
        }
    }

    /// A request, or a job that has done its own work, ends.
    #[inline(always)]
    pub(super) fn reply(&mut self, handle: Handle, is_success: bool) {
        let (job, now) = (self.jobs.remove(handle), self.now);
        if let Caller::Client = job.origin.caller {
            return self.end_request(job.arrival, is_success);
        }
        if job.open_entries > 0 {
            self.orphan(job.origin.request);
        }
        let fleet = &mut self.fleets[usize::from(job.service)];
        if is_success {
            fleet.meter.sojourn.record(now - job.arrival);
        }
        fleet.chooser.leave(job.replica as usize);
        if fleet.rules.holds_server && fleet.release(job.replica, now) {
            self.freed.push((job.service.into(), job.replica));
        }
        self.leave(job, is_success);
    }

    #[inline(always)]
    fn leave(&mut self, job: Job, is_success: bool) {
        let (caller, entry) = (job.origin.caller, job.origin.entry);
        self.replies.push_back(Reply { caller, entry, is_success });
        if job.number != UNTRACED {
            self.trace_leaving(job.number, caller, is_success);
        }
    }

    #[cold]
    fn trace_leaving(&mut self, number: u32, caller: Caller, is_success: bool) {
        let fate = match is_success {
            true if self.is_awaited_by(caller) => Fate::Served,
            true => Fate::Late,
            false => Fate::Dropped,
        };
        if let Some(tracer) = &mut self.tracer {
            tracer.trace.leave(number.into(), self.now, fate);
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
