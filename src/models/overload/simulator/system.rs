//! The event loop: servers, their queue and their clients.

use super::{
    clients::Clients,
    meter::Meter,
    queue::{Job, Next, Queue},
    servers::Servers,
};
use crate::{
    distribution::{Distribution, Random, Sampler},
    models::overload::{Overload, parameters::Policy, solve},
    simulation::{Fate, Observer, Run},
};

/// The most waiting jobs that are told apart.
const REMEMBERED: usize = 1 << 20;
/// The same, in a queue that is known to grow for ever, so that its oldest jobs do not matter.
const REMEMBERED_IF_SWAMPED: usize = 1 << 15;

/// The random streams. Retries have their own, so that first attempts are alike under every policy.
pub const ARRIVALS: u32 = 0;
const SERVICES: u32 = 1;
const LIMITS: u32 = 2;
const RETRIES: u32 = 3;
const FORGOTTEN: u32 = 4;

pub struct System<O> {
    pub now: f64,
    /// The jobs present, waiting or in service.
    pub length: i64,
    pub queue: Queue,
    pub clients: Option<Box<Clients>>,
    pub meter: Meter,
    pub observer: O,
    servers: Servers,
    server_count: i64,
    capacity: i64,
    next_number: u32,
    service: Sampler,
    limit: Sampler,
    /// 1 if the service counts toward a job's limit, else 0.
    service_counts: f64,
    services: Random,
    limits: Random,
    forgotten: Random,
}

impl<O: Observer> System<O> {
    pub fn new(model: &Overload, index: usize, run: &Run, observer: O) -> Self {
        let policy = model.policies[index];
        let swamped = matches!(policy, Policy::Unlimited(_))
            && model.load() > 1.0
            && model.duration.is_none();
        let remembered = if swamped { REMEMBERED_IF_SWAMPED } else { REMEMBERED };
        let deadlines = model.limit.as_ref().is_some_and(|limit| limit.covers_service);
        let no_limit = Distribution::constant(f64::INFINITY);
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
            limit: model.limit.as_ref().map_or(&no_limit, |limit| &limit.law).sampler(),
            service_counts: f64::from(u8::from(deadlines)),
            services: run.stream(SERVICES),
            limits: run.stream(LIMITS),
            forgotten: run.stream(FORGOTTEN),
        }
    }

    /// Handles everything up to `until`. At one instant, completions come first, then timeouts, then
    /// what clients do.
    #[inline(always)]
    pub fn advance(&mut self, until: f64) {
        if self.clients.is_some() {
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
        if expiry < end {
            if expiry > until {
                return false;
            }
            self.move_clock(expiry);
            if let Some(job) = self.queue.expire() {
                self.discard(job);
            }
        } else {
            if end > until {
                return false;
            }
            self.move_clock(end);
            self.complete();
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
                let limit = self.limit.sample(&mut clients.random);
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
    pub fn request(&mut self) {
        let service = self.service.sample(&mut self.services);
        let limit = self.limit.sample(&mut self.limits);
        self.arrive(service, limit, 1);
    }

    #[inline(always)]
    fn arrive(&mut self, service: f64, limit: f64, attempt: u32) {
        let mut job = Job { arrival: self.now, service, limit, number: self.next_number, slot: 0 };
        self.next_number = self.next_number.wrapping_add(1);
        self.meter.attempts += 1;
        self.observer.arrive(job.number.into(), 0, self.now);
        if let Some(clients) = &mut self.clients {
            job.slot = clients.send(job, attempt);
        }
        self.length += 1;
        if self.length <= self.server_count {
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
        while self.length >= self.server_count {
            match self.queue.take(self.now) {
                Next::Job(job) if !self.offer(job) => continue,
                Next::Forgotten => self.serve_forgotten(),
                _ => {}
            }
            break;
        }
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
        self.meter.served += 1;
        self.meter.good += u64::from(in_time);
        match &mut self.meter.timeline {
            Some(timeline) if in_time => timeline.record(end),
            Some(_) => {}
            None => {
                self.meter.wait.record(wait);
                self.meter.sojourn.record(wait + job.service);
            }
        }
        if let Some(clients) = &mut self.clients {
            clients.start(job, in_time);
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
        if let Some(clients) = &mut self.clients {
            clients.fail(job.number, job.slot, self.now);
        }
        self.observer.leave(job.number.into(), self.now, Fate::Dropped);
    }
}
