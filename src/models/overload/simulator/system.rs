//! The event loop: a station and its clients.

use std::ops::Range;

use super::{
    meter::Meter,
    over_time::Ending,
    source::{FORGOTTEN, RETRIES, Request},
};
use crate::{
    distribution::{Distribution, Random, Sampler},
    models::overload::Overload,
    queueing::{
        clients::{Attempt, Clients, Ticket},
        completions::Completions,
        discipline::Policy,
        experiment::Totals,
        retries::Retries,
        station::{Expiry, Next, Station, Waiting},
    },
    simulation::{Fate, Observer, Run},
};

/// The most waiting jobs that are told apart in a queue that grows for ever, whose oldest do not matter.
const REMEMBERED_IF_UNSTABLE: usize = 1 << 15;

/// One attempt of a request.
#[derive(Clone, Copy, Default)]
pub struct Job {
    service: f64,
    /// Its patience or deadline, as a length of time.
    limit: f64,
    ticket: Ticket,
}

/// `SIMPLE` promises what [`is_simple`] says and no run by the clock, so that the compiler can leave the rest out.
pub struct System<O, const SIMPLE: bool = false> {
    pub now: f64,
    pub station: Station<Job>,
    pub clients: Option<Box<Clients>>,
    pub meter: Meter,
    pub observer: O,
    /// A time in which no server makes progress.
    pub stall: Range<f64>,
    completions: Completions<SIMPLE>,
    next_number: u32,
    service: Sampler,
    limit: Option<Sampler>,
    patience: Option<Sampler>,
    /// Whether the service counts toward a job's limit.
    has_deadlines: bool,
    cancels: bool,
    forgotten: Random,
}

/// Whether there is one server, and no client needs to be followed.
pub fn is_simple(model: &Overload) -> bool {
    model.servers == 1 && !has_clients(model) && !model.cancels
}

pub fn has_clients(model: &Overload) -> bool {
    // A recovery is judged by the requests that clients still wait for.
    let follows_deadlines = model.burst.is_some() && model.deadline().is_some();
    model.retries.is_some() || model.demand.users().is_some() || follows_deadlines
}

impl<O: Observer, const SIMPLE: bool> System<O, SIMPLE> {
    pub fn new(model: &Overload, policy: &Policy, run: &Run, observer: O) -> Self {
        let mut station = Station::new(model.servers, policy);
        if model.is_unstable(policy) && model.load() > 1.0 && model.duration.is_none() {
            station = station.remembering(REMEMBERED_IF_UNSTABLE);
        }
        let clients = has_clients(model).then(|| {
            let retries = model.retries.clone().unwrap_or_else(Retries::none);
            let mut clients = Clients::new(&retries, run.stream(RETRIES));
            if let Some(users) = model.demand.users() {
                clients.start_users(users);
            }
            Box::new(clients)
        });
        Self {
            now: 0.0,
            station,
            clients,
            meter: Meter::new(model, policy, run),
            observer,
            stall: 0.0..0.0,
            completions: Completions::idle(),
            next_number: 0,
            service: model.service.sampler(),
            limit: model.limit.as_ref().map(|limit| limit.law.sampler()),
            patience: model.abandon.as_ref().map(Distribution::sampler),
            has_deadlines: model.deadline().is_some(),
            cancels: model.cancels,
            forgotten: run.stream(FORGOTTEN),
        }
    }

    /// Its totals, with the `time` by its driver's clock.
    pub fn totals(&mut self, time: f64) -> Totals {
        if let Some(endings) = &mut self.meter.endings {
            endings.count_until(self.now);
        }
        let totals = self.meter.totals(time, self.station.present());
        self.clients.as_ref().map_or(totals, |clients| Totals {
            failures: clients.failures as f64,
            backlog: clients.undecided() as f64,
            work_in_hand: totals.work_in_hand + clients.backing_off as f64,
            has_overflowed: clients.overflowed,
            ..totals
        })
    }

    pub fn spare_retries(&self) -> f64 {
        self.clients.as_ref().map_or(0.0, |clients| clients.spare_retries())
    }

    /// Handles everything up to `until`. At one instant, completions come first, then timeouts, then
    /// what clients do.
    #[inline(always)]
    pub fn advance(&mut self, until: f64) {
        if !SIMPLE && self.clients.is_some() {
            while self.step(until) {}
        }
        while self.step_station(until) {}
        self.move_clock(until);
    }

    /// Handles the next completion or timeout, if there is one by `until`.
    #[inline(always)]
    fn step_station(&mut self, until: f64) -> bool {
        let end = self.completions.next_end();
        let expiry = self.station.next_expiry();
        if expiry <= until && expiry < end {
            let present = self.station.present();
            if let Some((expired, reason)) = self.station.expire() {
                self.meter.spend(expiry - self.now, present);
                self.now = expiry;
                self.meter.abandoned += u64::from(reason == Expiry::HangUp);
                self.discard(expired.job);
            }
        } else if end <= until {
            self.move_clock(end);
            self.completions.release();
            self.station.release();
            loop {
                let next = self.station.next(self.now);
                if !self.handle(next) {
                    break;
                }
            }
        } else {
            return false;
        }
        true
    }

    /// Handles the next event of the station or its clients, if there is one by `until`, which is finite.
    #[inline(never)]
    pub fn step(&mut self, until: f64) -> bool {
        let time = self.clients.as_ref().map_or(f64::INFINITY, |clients| clients.next_time());
        if self.step_station(time.min(until)) {
            return true;
        }
        if time > until {
            return false;
        }
        self.move_clock(time);
        if let Some(clients) = &mut self.clients
            && let Some(attempt) = clients.step()
        {
            let service = self.service.sample(&mut clients.random);
            let mut draw = |law: &Option<Sampler>| {
                law.as_ref().map_or(f64::INFINITY, |law| law.sample(&mut clients.random))
            };
            let limit = draw(&self.limit);
            let patience = draw(&self.patience);
            self.arrive(Request { gap: 0.0, service, limit, patience }, attempt);
        }
        true
    }

    #[inline(always)]
    fn move_clock(&mut self, to: f64) {
        self.meter.spend(to - self.now, self.station.present());
        self.now = to;
    }

    /// Sets the clock back to 0 if nothing is going on, so that it keeps its precision.
    #[cold]
    pub fn restart_clock(&mut self) {
        let now = self.now;
        if self.station.present() == 0
            && self.clients.as_mut().is_none_or(|clients| clients.restart_clock(now))
        {
            self.station.restart_clock(now);
            self.now = 0.0;
        }
    }

    /// A new request arrives now.
    #[inline(always)]
    pub fn request(&mut self, request: Request) {
        self.arrive(request, Attempt::first(self.now));
    }

    #[inline(always)]
    fn arrive(&mut self, Request { service, limit, patience, .. }: Request, attempt: Attempt) {
        let number = self.next_number;
        self.next_number = number.wrapping_add(1);
        self.meter.attempts += 1;
        self.meter.requests += u64::from(attempt.count == 1);
        self.observer.arrive(number.into(), 0, self.now);
        self.observer.goes_stale(number.into(), self.now + limit);
        let ticket = match &mut self.clients {
            Some(clients) if !SIMPLE => clients.send(
                number,
                attempt,
                if self.has_deadlines { self.now + limit } else { f64::INFINITY },
            ),
            _ => Ticket::unfollowed(number),
        };
        let next = self.station.arrive(self.now, Job { service, limit, ticket }, patience);
        self.handle(next);
    }

    /// Does what the station says, and tells whether a job was dropped.
    #[inline(always)]
    fn handle(&mut self, next: Next<Job>) -> bool {
        match next {
            Next::Serve(taken) if !SIMPLE && self.cancels && self.is_stale(&taken) => {
                self.station.release();
                self.discard(taken.job);
                return true;
            }
            Next::Drop(dropped) => {
                self.discard(dropped.job);
                return true;
            }
            Next::Serve(taken) => self.serve(taken),
            Next::ServeForgotten => self.serve_forgotten(),
            Next::Nothing => {}
        }
        false
    }

    fn is_stale(&self, taken: &Waiting<Job>) -> bool {
        let has_left = |clients: &Clients| clients.awaiting(taken.job.ticket, self.now).is_none();
        self.now - taken.arrival > taken.job.limit || self.clients.as_deref().is_some_and(has_left)
    }

    /// The time that a server takes for this much work, if it starts now.
    #[inline(always)]
    fn time_for(&self, service: f64) -> f64 {
        if !SIMPLE && self.now < self.stall.end && self.now + service > self.stall.start {
            service + self.stall.end - self.now.max(self.stall.start)
        } else {
            service
        }
    }

    #[inline(always)]
    fn serve(&mut self, Waiting { job, arrival, .. }: Waiting<Job>) {
        let wait = self.now - arrival;
        let service = self.time_for(job.service);
        let end = self.now + service;
        let counted = if self.has_deadlines { service } else { 0.0 };
        let mut is_good = wait + counted <= job.limit;
        let mut response = wait + service;
        self.completions.occupy(end);
        if !SIMPLE && let Some(clients) = &mut self.clients {
            match clients.awaiting(job.ticket, end) {
                // A job that will miss its deadline fails only when that passes.
                Some(attempt) if is_good || !self.has_deadlines => {
                    response += arrival - attempt.since;
                    clients.will_reply(job.ticket, end, is_good);
                }
                _ => is_good = false,
            }
        }
        self.meter.start(wait, service, is_good, response);
        if !SIMPLE && let Some(endings) = &mut self.meter.endings {
            endings.expect(Ending { is_good, is_viable: counted <= job.limit }, self.now, end);
            if let Some(waits) = &mut self.meter.cycle_waits {
                waits.record(arrival, wait);
            }
        }
        let number = job.ticket.number.into();
        self.observer.serve(number, self.now, end);
        self.observer.leave(number, end, if is_good { Fate::Served } else { Fate::Late });
    }

    #[inline(never)]
    fn serve_forgotten(&mut self) {
        let service = self.service.sample(&mut self.forgotten);
        self.completions.occupy(self.now + self.time_for(service));
        self.meter.served += 1;
        self.meter.forgotten += 1;
    }

    #[inline(always)]
    fn discard(&mut self, job: Job) {
        self.meter.dropped += 1;
        if !SIMPLE && let Some(clients) = &mut self.clients {
            clients.fail(job.ticket, self.now);
        }
        self.observer.leave(job.ticket.number.into(), self.now, Fate::Dropped);
    }
}
