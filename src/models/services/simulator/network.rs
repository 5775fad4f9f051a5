//! The event loop. It hands each event to the one part that it concerns, which sees only what it may touch:
//! [`Serving`] at a service, [`Calling`] between two, and [`Controlling`] for faults, scaling and stalls.

use std::ops::Range;

use super::{
    agenda::{Agenda, Control, Event, INSTANT, ReplicaId},
    calls::Calling,
    clients::Clients,
    control::{Controlling, schedule_control},
    entry::{Entry, entries},
    fleet::Fleet,
    in_flight::{Caller, Done, InFlight},
    luck::stream,
    meter::RequestMeter,
    serving::{OwnWork, Serving},
    slab::Handle,
    tracer::Tracer,
    views::Views,
};
use crate::{
    models::services::design::{Design, Operation},
    queueing::{
        experiment::{Clocked, QueueTotals, System, Totals},
        retries::Retrier,
    },
    simulation::Run,
};

/// A run ends when this many jobs, requests or attempts are present.
const MOST_PRESENT: usize = 2_000_000;
/// The limits are looked at each time that this many more jobs have been made.
const JOBS_BETWEEN_CHECKS: u64 = 1024;
/// The clock is set back once it has passed this many times a request's own time.
const LATE: f64 = 1e4;

/// Why a run ended early.
#[derive(Clone, Copy, PartialEq)]
pub enum Halt {
    TooManyPresent,
    TooMuchWork,
}

/// What keeps a run's time and memory bounded.
struct Housekeeping {
    /// The most jobs that may be made.
    most_work: u64,
    /// The number of jobs made at which the limits are next looked at.
    check_at: u64,
    /// The size at which the calendar is next cleared of events that no longer matter.
    purge_at: usize,
}

pub struct Network<'a> {
    pub design: &'a Design,
    pub clients: Clients,
    pub fleets: Vec<Fleet<'a>>,
    pub entries: Vec<Entry<'a>>,
    pub flight: InFlight,
    pub tracer: Option<Tracer>,
    pub halt: Option<Halt>,
    own_work: Vec<OwnWork>,
    views: Views,
    agenda: Agenda,
    /// The time that had passed when the clock was last set back.
    origin: f64,
    stall_end: f64,
    housekeeping: Housekeeping,
}

impl<'a> Network<'a> {
    /// The run ends early once it has made `most_work` jobs.
    pub fn new(design: &'a Design, run: &Run, most_work: f64) -> Self {
        let mut agenda = Agenda::new();
        schedule_control(design, &mut agenda);
        let mut phases = run.stream(stream::PHASES);
        let mut views = Views::new(design);
        let fleet = |(rules, chooser)| Fleet::new(rules, run, &mut phases, chooser);
        let own_work = |own: &Operation| OwnWork { time: own.work.sampler(), errors: own.errors };
        Self {
            design,
            clients: Clients::new(design, run, &mut agenda),
            fleets: design.services.iter().zip(&mut views.shared).map(fleet).collect(),
            entries: entries(design),
            flight: InFlight::new(),
            tracer: None,
            halt: None,
            own_work: design.operations.map(own_work).0,
            views,
            agenda,
            origin: 0.0,
            stall_end: 0.0,
            housekeeping: Housekeeping { most_work: most_work as u64, check_at: 0, purge_at: 0 },
        }
    }

    #[inline(always)]
    fn serving(&mut self) -> Serving<'_, 'a> {
        let Self { design, own_work, fleets, views, flight, agenda, tracer, .. } = self;
        Serving { design, own_work, fleets, views, flight, agenda, tracer }
    }

    #[inline(always)]
    fn calling(&mut self) -> Calling<'_, 'a> {
        let Self { entries, own_work, views, clients, flight, agenda, .. } = self;
        Calling { entries, own_work, views, retries: &mut clients.meter.retries, flight, agenda }
    }

    fn controlling(&mut self) -> Controlling<'_, 'a> {
        let Self { stall_end, fleets, views, flight, agenda, .. } = self;
        Controlling { stall_end: *stall_end, fleets, choosers: &mut views.shared, flight, agenda }
    }

    /// Brings all that is integrated over time up to now.
    pub fn count_until_now(&mut self) {
        self.fleets.iter_mut().for_each(|fleet| fleet.count_until(self.agenda.now));
    }

    /// Handles events until a new request is due or `end` is passed, and tells whether one is due.
    fn advance(&mut self, end: f64) -> bool {
        loop {
            if let Some(place) = self.agenda.freed.pop() {
                self.serving().use_free_server(place);
            } else if let Some(reply) = self.agenda.replies.pop_front() {
                let done = self.calling().deliver(reply);
                self.reply(done);
            } else if self.flight.made >= self.housekeeping.check_at && !self.keep_house() {
                return false;
            } else {
                let next_event = self.agenda.calendar.next_time();
                if next_event > self.agenda.now * (1.0 + INSTANT)
                    && let Some(job) = self.agenda.arriving.pop_front()
                {
                    self.serving().arrive(job);
                } else if self.agenda.arriving.is_empty()
                    && (next_event > self.clients.next_request || next_event > end)
                {
                    return self.clients.next_request <= end;
                } else if let Some((time, event)) = self.agenda.calendar.pop() {
                    let done = self.handle(time, event);
                    self.reply(done);
                }
            }
        }
    }

    #[inline(always)]
    fn handle(&mut self, time: f64, event: Event) -> Option<Done> {
        match event {
            Event::Control(control) => self.controlling().handle(control, time),
            Event::WorkEnds(job) => {
                self.agenda.move_on_to(time);
                return self.end_work(job);
            }
            Event::CpuAlarm(place) => return self.leave_cpu(place, time),
            Event::QueueAlarm(place) => self.serving().expire(place, time),
            Event::Timeout(attempt) => self.calling().time_out(attempt),
            Event::Hedge(attempt) => self.calling().hedge(attempt),
            Event::BackoffEnds(attempt) => {
                self.agenda.move_on_to(time);
                return self.calling().retry(attempt);
            }
            Event::DelayEnds(job) => {
                self.agenda.move_on_to(time);
                self.agenda.arriving.push_back(job);
            }
            // Users who are due at one instant send one after another.
            Event::ThinkingEnds if self.clients.next_request.is_finite() => {
                self.agenda.move_on_to(time);
                self.start_request();
            }
            Event::ThinkingEnds => self.clients.next_request = time,
        }
        None
    }

    #[inline(never)]
    fn leave_cpu(&mut self, place: ReplicaId, time: f64) -> Option<Done> {
        let job = self.serving().leave_cpu(place, time)?;
        self.end_work(job)
    }

    #[inline(always)]
    fn end_work(&mut self, job: Handle) -> Option<Done> {
        match self.serving().end_work(job) {
            true => self.calling().start_stage(job),
            false => Some(Done::failure(job)),
        }
    }

    /// A job that is `done` leaves its service, or a request ends.
    #[inline(always)]
    fn reply(&mut self, done: Option<Done>) {
        let Some(Done { job, is_success }) = done else { return };
        let job = self.flight.jobs.remove(job);
        if let Caller::Client = job.origin.caller {
            self.clients.end_request(job.arrival, is_success, &mut self.agenda);
        } else {
            self.serving().reply(&job, is_success);
        }
    }

    fn admit_request(&mut self) {
        self.agenda.move_on_to(self.clients.next_request);
        self.clients.draw_next_request();
        self.start_request();
    }

    fn start_request(&mut self) {
        let request = self.clients.start_request(&mut self.flight, self.agenda.now);
        if let Some(tracer) = &mut self.tracer {
            tracer.start_request(request);
        }
        let done = self.calling().start_stage(request);
        self.reply(done);
    }

    /// Looks at the limits, and tells whether the run may go on.
    #[cold]
    fn keep_house(&mut self) -> bool {
        let Self { clients, flight, fleets, agenda, housekeeping, .. } = self;
        let jobs = flight.jobs.count() - clients.open;
        if jobs.max(clients.open).max(flight.attempts.count()) >= MOST_PRESENT {
            self.halt = Some(Halt::TooManyPresent);
        } else if flight.made > housekeeping.most_work {
            self.halt = Some(Halt::TooMuchWork);
        }
        if self.halt.is_some() {
            return false;
        }
        housekeeping.check_at = flight.made + JOBS_BETWEEN_CHECKS;
        if agenda.calendar.count() > housekeeping.purge_at {
            let replica =
                |at: ReplicaId| &fleets[at.service as usize].replicas[at.replica as usize];
            agenda.calendar.retain(|time, event| match *event {
                Event::Timeout(attempt) | Event::Hedge(attempt) => {
                    flight.attempts.get(attempt).is_some()
                }
                Event::QueueAlarm(place) => replica(place).queue_alarm == time,
                Event::CpuAlarm(place) => replica(place).cpu_alarm == time,
                _ => true,
            });
            housekeeping.purge_at = 2 * agenda.calendar.count() + 64;
        }
        true
    }

    /// If nothing is going on, moves the origin of time to the next request, so that the clock keeps its
    /// precision. Tells whether it did.
    fn restart_clock(&mut self) -> bool {
        if self.flight.jobs.count() + self.flight.attempts.count() > 0 {
            return false;
        }
        let now = std::mem::take(&mut self.clients.next_request);
        self.origin += now;
        self.agenda.restart_clock(now);
        self.fleets.iter_mut().for_each(|fleet| fleet.restart_clock(now));
        for guards in self.entries.iter_mut().flat_map(|entry| &mut entry.guards) {
            guards.retrier.iter_mut().for_each(|retrier| retrier.restart_clock(now));
            guards.circuit.iter_mut().for_each(|circuit| circuit.restart_clock(now));
        }
        true
    }
}

impl System for Network<'_> {
    fn run_requests(&mut self, count: u64) {
        let goal = self.clients.meter.requests + count;
        let late = LATE * self.design.idle_time();
        let users = self.design.demand.users().map_or(0, |users| users.count);
        let clocks = self.fleets.iter().map(|fleet| fleet.replicas.len()).sum::<usize>()
            + self.entries.iter().map(|entry| entry.guards.len().saturating_sub(1)).sum::<usize>()
            + users;
        let mut next_restart = 0;
        while self.clients.meter.requests < goal && self.advance(f64::MAX) {
            if self.clients.next_request > late
                && self.clients.meter.requests >= next_restart
                && self.restart_clock()
            {
                // Each replica and user has a clock, so a large number of them are set back less often.
                next_restart = self.clients.meter.requests + clocks as u64 / 16;
            }
            self.admit_request();
        }
    }

    fn start_measuring(&mut self, run: &Run) {
        self.clients.meter = RequestMeter::new(run);
        self.fleets.iter_mut().for_each(|fleet| fleet.start_measuring(self.agenda.now, run));
        let circuits = self
            .entries
            .iter_mut()
            .flat_map(|entry| &mut entry.guards)
            .filter_map(|guards| guards.circuit.as_mut());
        circuits.for_each(|circuit| circuit.meter = Default::default());
    }

    fn totals(&mut self) -> Totals {
        let meter = &self.clients.meter;
        // A request's worth of late jobs is one success lost.
        let late = |(fleet, visits): (&Fleet, &f64)| fleet.meter.late as f64 / visits.max(1.0);
        let late: f64 = self.fleets.iter().zip(&self.design.visits).map(late).sum();
        Totals {
            time: self.origin + self.agenda.now,
            requests: meter.requests as f64,
            successes: meter.successes as f64,
            failures: meter.failures as f64,
            viable: meter.successes as f64 + late,
            backlog: self.clients.open as f64,
            work_in_hand: self.flight.jobs.count() as f64,
            has_overflowed: self.halt.is_some(),
        }
    }

    fn spare_retries(&self) -> f64 {
        self.entries
            .iter()
            .flat_map(|entry| &entry.guards)
            .filter_map(|guards| guards.retrier.as_ref())
            .map(Retrier::spare)
            .sum()
    }

    fn queue_count(&self) -> usize {
        self.fleets.len()
    }

    fn queue(&mut self, index: usize) -> QueueTotals {
        let fleet = &mut self.fleets[index];
        let area = fleet.occupancy.areas_at(self.agenda.now).present;
        fleet.headcount.advance(self.agenda.now);
        QueueTotals {
            arrived: fleet.meter.arrived as f64,
            present: fleet.occupancy.present,
            area,
            replica_area: fleet.headcount.area,
        }
    }
}

impl Clocked for Network<'_> {
    fn next_request_by(&mut self, end: f64) -> bool {
        let is_due = self.advance(end);
        if is_due {
            self.admit_request();
        } else if self.halt.is_none() {
            self.agenda.move_on_to(end);
        }
        is_due
    }

    fn stall(&mut self, during: Range<f64>) {
        self.stall_end = during.end;
        self.agenda.calendar.schedule(during.start, Event::Control(Control::Stall));
    }
}
