//! A job at its service: balancer, queue, own work and reply. It knows nothing of the job's own calls.

use super::{
    agenda::{Agenda, Event, INSTANT, ReplicaId},
    fleet::Fleet,
    in_flight::{Caller, InFlight, Job},
    luck::Purpose,
    replica::Life,
    slab::Handle,
    tracer::{Tracer, UNTRACED},
    views::Views,
};
use crate::{
    distribution::Sampler,
    models::services::design::Design,
    queueing::{processor::Started, station::Next},
    simulation::{Fate, Observer},
};

/// An operation's own work, ready to be drawn.
pub struct OwnWork {
    pub time: Sampler,
    pub errors: f64,
}

/// All that the handlers of a service's jobs may touch.
pub struct Serving<'n, 'a> {
    pub design: &'a Design,
    /// By the number of the operation.
    pub own_work: &'n [OwnWork],
    pub fleets: &'n mut [Fleet<'a>],
    pub views: &'n mut Views,
    pub flight: &'n mut InFlight,
    pub agenda: &'n mut Agenda,
    pub tracer: &'n mut Option<Tracer>,
}

impl Serving<'_, '_> {
    /// A job reaches its service's balancer.
    #[inline(always)]
    pub fn arrive(&mut self, handle: Handle) {
        let now = self.agenda.now;
        let job = &mut self.flight.jobs[handle];
        let fleet = &mut self.fleets[usize::from(job.task.service)];
        job.arrival = now;
        if let Some(tracer) = self.tracer {
            job.number = tracer.arrive(job.origin.request, job.origin.entry, now);
        }
        fleet.meter.arrived += 1;
        let attempt =
            if let Caller::Attempt(attempt) = job.origin.caller { Some(attempt) } else { None };
        let tried = attempt.and_then(|attempt| self.flight.tried.get_mut(&attempt));
        let Some(chosen) = self.views.choose(job, tried.as_deref().map_or(&[], Vec::as_slice))
        else {
            return self.turn_away(handle);
        };
        job.replica = chosen;
        job.is_counted = true;
        tried.into_iter().for_each(|tried| tried.push(chosen));
        // Its attempt may have ended while it was on its way.
        if attempt.is_some_and(|attempt| self.flight.attempts.get(attempt).is_none()) {
            self.views.leave(job);
            job.is_counted = false;
        }
        fleet.occupancy.advance(now);
        fleet.occupancy.present += 1.0;
        let place = job.place();
        let replica = &mut fleet.replicas[chosen as usize];
        let next = replica.station.arrive(now, handle, f64::INFINITY);
        if !matches!(next, Next::Serve(_)) {
            replica.set_queue_alarm(place, self.agenda);
        }
        self.follow(next, place);
    }

    /// A job finds no replica up.
    #[cold]
    fn turn_away(&mut self, handle: Handle) {
        let job = self.flight.jobs.remove(handle);
        self.fleets[usize::from(job.task.service)].meter.dropped += 1;
        self.leave(&job, false);
    }

    /// A replica's queue alarm for this `time` goes off.
    pub fn expire(&mut self, place: ReplicaId, time: f64) {
        let replica = &mut self.fleets[place.service as usize].replicas[place.replica as usize];
        if replica.queue_alarm != time {
            return;
        }
        replica.queue_alarm = f64::INFINITY;
        let expired =
            if replica.station.next_expiry() <= time { replica.station.expire() } else { None };
        replica.set_queue_alarm(place, self.agenda);
        if let Some((expired, _)) = expired {
            self.agenda.move_on_to(time);
            self.drop_job(expired.job);
        }
    }

    #[inline(always)]
    pub fn use_free_server(&mut self, place: ReplicaId) {
        let replica = &mut self.fleets[place.service as usize].replicas[place.replica as usize];
        let next = replica.station.next(self.agenda.now);
        if self.follow(next, place) {
            self.agenda.freed.push(place);
        }
    }

    /// Does what a station says, and tells whether a job was dropped.
    #[inline(always)]
    fn follow(&mut self, next: Next<Handle>, place: ReplicaId) -> bool {
        let fleet = &mut self.fleets[place.service as usize];
        let dropped = match next {
            Next::Serve(taken)
                if fleet.rules.cancels
                    && !self.flight.is_wanted(&self.flight.jobs[taken.job].origin) =>
            {
                fleet.replicas[place.replica as usize].station.release();
                taken.job
            }
            Next::Drop(dropped) => dropped.job,
            Next::Serve(taken) => {
                self.start_work(taken.job, place);
                return false;
            }
            Next::ServeForgotten | Next::Nothing => return false,
        };
        self.drop_job(dropped);
        true
    }

    /// A job that has left its station without any work fails.
    fn drop_job(&mut self, handle: Handle) {
        let job = self.flight.jobs.remove(handle);
        let fleet = &mut self.fleets[usize::from(job.task.service)];
        fleet.meter.dropped += 1;
        fleet.occupancy.advance(self.agenda.now);
        fleet.occupancy.present -= 1.0;
        self.views.leave(&job);
        fleet.replicas[job.replica as usize].note_leaving();
        self.leave(&job, false);
    }

    /// A job has taken a server.
    #[inline(always)]
    fn start_work(&mut self, handle: Handle, place: ReplicaId) {
        let now = self.agenda.now;
        let job = &mut self.flight.jobs[handle];
        let fleet = &mut self.fleets[place.service as usize];
        let replica = &mut fleet.replicas[place.replica as usize];
        let errors = self.own_work[usize::from(job.task.operation)].errors;
        job.is_failing = job.origin.luck.happens(Purpose::Error, errors.max(replica.health.errors));
        job.work *= replica.health.slowdown;
        let wait = now - job.arrival;
        fleet.meter.started += 1;
        fleet.meter.residence += wait + job.work;
        fleet.meter.wait.record(wait);
        // Work starts only as a job arrives or leaves, which has brought the occupancy up to now.
        if replica.life == Life::Up {
            fleet.occupancy.busy += 1.0;
        }
        match replica.processor.start(now, handle, job.work, fleet.meter.cpu_of(replica.life)) {
            Started::EndsAt(end) => self.agenda.calendar.schedule(end, Event::WorkEnds(handle)),
            Started::OnTheCpu => replica.set_cpu_alarm(place, self.agenda),
        }
        if let Some(tracer) = self.tracer {
            tracer.trace.serve(job.number.into(), now, now + job.work);
        }
    }

    /// A replica's CPU alarm for this `time` goes off. Gives the job whose own work ends with that, if any.
    pub fn leave_cpu(&mut self, place: ReplicaId, time: f64) -> Option<Handle> {
        let fleet = &mut self.fleets[place.service as usize];
        let replica = &mut fleet.replicas[place.replica as usize];
        if replica.cpu_alarm != time {
            return None;
        }
        replica.cpu_alarm = f64::INFINITY;
        let mut due = None;
        if replica.processor.next_end() <= time * (1.0 + INSTANT) {
            self.agenda.move_on_to(time);
            due = replica.processor.finish(self.agenda.now, fleet.meter.cpu_of(replica.life));
        }
        replica.set_cpu_alarm(place, self.agenda);
        let handle = due?;
        let rest = replica.processor.end_of_rest(self.agenda.now, self.flight.jobs[handle].work);
        let Some(end) = rest else { return Some(handle) };
        self.agenda.calendar.schedule(end, Event::WorkEnds(handle));
        None
    }

    /// A job's own work ends. Tells whether that was without an error.
    #[inline(always)]
    pub fn end_work(&mut self, handle: Handle) -> bool {
        let now = self.agenda.now;
        let job = &self.flight.jobs[handle];
        let fleet = &mut self.fleets[usize::from(job.task.service)];
        fleet.meter.worked += 1;
        if !self.flight.is_wanted(&job.origin) {
            fleet.meter.wasted += 1;
            let call = &self.design.calls[job.origin.entry as usize];
            let is_late = |patience: f64| job.work <= patience && now - job.arrival > patience;
            fleet.meter.late += u64::from(!call.optional && call.deadline().is_some_and(is_late));
        }
        if !fleet.rules.holds_server && fleet.release(job.replica, now) {
            self.agenda.freed.push(job.place());
        }
        if job.number != UNTRACED
            && let Some(tracer) = self.tracer
        {
            // Other jobs or a stop may have stretched the work since it started.
            tracer.trace.serve(job.number.into(), job.arrival, now);
        }
        !job.is_failing
    }

    /// A job that has done its own work, and is no longer in flight, replies.
    #[inline(always)]
    pub fn reply(&mut self, job: &Job, is_success: bool) {
        let now = self.agenda.now;
        if job.open_entries > 0 {
            self.flight.orphan(job.origin.request);
        }
        let fleet = &mut self.fleets[usize::from(job.task.service)];
        if is_success {
            fleet.meter.sojourn.record(now - job.arrival);
        }
        self.views.leave(job);
        if fleet.rules.holds_server && fleet.release(job.replica, now) {
            self.agenda.freed.push(job.place());
        }
        self.leave(job, is_success);
    }

    #[inline(always)]
    fn leave(&mut self, job: &Job, is_success: bool) {
        self.agenda.replies.push_back(job.origin.reply(is_success));
        if job.number != UNTRACED
            && let Some(tracer) = self.tracer
        {
            let fate = match is_success {
                true if self.flight.is_awaited_by(job.origin.caller) => Fate::Served,
                true => Fate::Late,
                false => Fate::Dropped,
            };
            tracer.trace.leave(job.number.into(), self.agenda.now, fate);
        }
    }
}
