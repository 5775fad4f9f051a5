//! The event loop: servers, their queue and their clients.

use super::{
    clients::Clients,
    line::Job,
    meter::Meter,
    queue::Queue,
    servers::Servers,
    source::{FORGOTTEN, RETRIES, Request},
};
use crate::{
    distribution::{Random, Sampler},
    models::overload::{Overload, parameters::Policy, solve},
    simulation::{Fate, Observer, Run},
};

/// The most waiting jobs that are told apart.
const REMEMBERED: usize = 1 << 20;
/// The same, in a queue that is known to grow for ever, so that its oldest jobs do not matter.
const REMEMBERED_IF_SWAMPED: usize = 1 << 15;

/// `SIMPLE` promises one server, no retries and no timeline, so that the compiler can leave those out.
pub struct System<O, const SIMPLE: bool = false> {
    pub now: f64,
    /// The jobs present, waiting or in service.
    pub length: i64,
    pub queue: Queue,
    pub clients: Option<Box<Clients>>,
    pub meter: Meter,
    pub observer: O,
    servers: Servers<SIMPLE>,
    server_count: i64,
    capacity: i64,
    next_number: u32,
    service: Sampler,
    limit: Option<Sampler>,
    /// 1 if the service counts toward a job's limit, else 0.
    service_counts: f64,
    forgotten: Random,
}

impl<O: Observer, const SIMPLE: bool> System<O, SIMPLE> {
    pub fn new(model: &Overload, index: usize, run: &Run, observer: O) -> Self {
        let policy = model.policies[index];
        let swamped = matches!(policy, Policy::Unlimited(_))
            && model.load() > 1.0
            && model.duration.is_none();
        let remembered = if swamped { REMEMBERED_IF_SWAMPED } else { REMEMBERED };
        let deadlines = model.limit.as_ref().is_some_and(|limit| limit.covers_service);
        Self {
            now: 0.0,
            length: 0,
            queue: Queue::new(policy, solve::timeout(model, index), remembered),
            clients: model
                .retries
                .as_ref()
                .map(|retries| Box::new(Clients::new(retries, deadlines, run.stream(RETRIES)))),
            meter: Meter::new(model, run),
            observer,
            servers: Servers::idle(),
            server_count: model.servers as i64,
            capacity: policy.capacity().map_or(i64::MAX, |capacity| capacity as i64),
            next_number: 0,
            service: model.service.sampler(),
            limit: model.limit.as_ref().map(|limit| limit.law.sampler()),
            service_counts: f64::from(u8::from(deadlines)),
            forgotten: run.stream(FORGOTTEN),
        }
    }

    #[inline(always)]
    fn server_count(&self) -> i64 {
        if SIMPLE { 1 } else { self.server_count }
    }

    /// Handles everything up to `until`. At one instant, completions come first, then timeouts, then
    /// what clients do.
    #[inline(always)]
    pub fn advance(&mut self, until: f64) {
        if !SIMPLE && self.clients.is_some() {
            self.advance_clients(until);
        }
        self.advance_servers(until);
    }

    #[inline(always)]
    fn advance_servers(&mut self, until: f64) {
        while self.step_servers(until) {}
        self.move_clock(until);
    }

    /// Handles the next completion or timeout, if there is one by `until`.
    #[inline(always)]
    fn step_servers(&mut self, until: f64) -> bool {
        let (end, expiry) = (self.servers.next_end(), self.queue.expiry());
        if expiry <= until && expiry < end {
            if self.queue.confirm_expiry() {
                self.move_clock(expiry);
                let job = self.queue.expire();
                self.discard(job);
            }
        } else if end <= until {
            self.move_clock(end);
            self.complete();
        } else {
            return false;
        }
        true
    }

    #[inline(never)]
    fn advance_clients(&mut self, until: f64) {
        while let Some(time) = self.clients.as_ref().map(|clients| clients.next_time()) {
            if self.step_servers(time.min(until)) {
                continue;
            }
            if time > until {
                return;
            }
            self.move_clock(time);
            if let Some(clients) = &mut self.clients
                && let Some(attempt) = clients.step()
            {
                let service = self.service.sample(&mut clients.random);
                let limit = self
                    .limit
                    .as_ref()
                    .map_or(f64::INFINITY, |limit| limit.sample(&mut clients.random));
                self.arrive(service, limit, attempt);
            }
        }
    }

    #[inline(always)]
    fn move_clock(&mut self, to: f64) {
        self.meter.spend(to - self.now, self.length);
        self.now = to;
    }

    /// Sets the clock back to 0 if nothing is going on, so that it keeps its precision.
    #[cold]
    pub fn restart_clock(&mut self) {
        if self.length == 0 && self.clients.as_mut().is_none_or(|clients| clients.are_done()) {
            self.queue.restart_clock(self.now);
            self.now = 0.0;
        }
    }

    /// A new request arrives now.
    #[inline(always)]
    pub fn request(&mut self, request: Request) {
        self.arrive(request.service, request.limit, 1);
    }

    #[inline(always)]
    fn arrive(&mut self, service: f64, limit: f64, attempt: u32) {
        let mut job = Job { arrival: self.now, service, limit, number: self.next_number, slot: 0 };
        self.next_number = self.next_number.wrapping_add(1);
        self.meter.attempts += 1;
        self.observer.arrive(job.number.into(), 0, self.now);
        self.observer.goes_stale(job.number.into(), self.now + limit);
        if !SIMPLE && let Some(clients) = &mut self.clients {
            job.slot = clients.send(job.number, self.now + limit, attempt);
        }
        self.length += 1;
        if self.length <= self.server_count() {
            self.offer(job);
        } else if self.length <= self.capacity {
            self.queue.join(job);
        } else {
            let displaced = self.queue.displace(job);
            self.discard(displaced);
        }
    }

    #[inline(always)]
    fn complete(&mut self) {
        self.servers.release();
        self.length -= 1;
        while self.length >= self.server_count() {
            if self.queue.take_forgotten() {
                return self.serve_forgotten();
            }
            let job = self.queue.take(self.now);
            if self.offer(job) {
                return;
            }
        }
        self.queue.note_empty();
    }

    /// Gives a job to a free server, and tells whether it is served.
    #[inline(always)]
    fn offer(&mut self, job: Job) -> bool {
        let wait = self.now - job.arrival;
        if self.queue.sheds(self.now, wait) {
            self.discard(job);
            return false;
        }
        let end = self.now + job.service;
        let in_time = wait + self.service_counts * job.service <= job.limit;
        self.servers.occupy(end);
        self.meter.good += u64::from(in_time);
        match &mut self.meter.timeline {
            Some(timeline) if !SIMPLE => timeline.record(end, in_time),
            _ => self.meter.started.push((wait, job.service)),
        }
        if !SIMPLE && let Some(clients) = &mut self.clients {
            clients.start(job.number, job.slot, in_time);
        }
        self.observer.serve(job.number.into(), self.now, end);
        self.observer.leave(
            job.number.into(),
            end,
            if in_time { Fate::Served } else { Fate::Late },
        );
        true
    }

    #[inline(never)]
    fn serve_forgotten(&mut self) {
        self.servers.occupy(self.now + self.service.sample(&mut self.forgotten));
        self.meter.served += 1;
        self.meter.forgotten += 1;
    }

    #[inline(always)]
    fn discard(&mut self, job: Job) {
        self.length -= 1;
        self.meter.dropped += 1;
        if !SIMPLE && let Some(clients) = &mut self.clients {
            clients.fail(job.number, job.slot, self.now);
        }
        self.observer.leave(job.number.into(), self.now, Fate::Dropped);
    }
}
