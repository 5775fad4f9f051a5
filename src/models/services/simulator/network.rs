//! The event loop, and where requests come from. `jobs.rs` has what happens at a service, and `calls.rs`
//! what happens between two.

use std::ops::Range;

use rand::RngExt;

use super::{
    fifo::Fifo,
    luck::Luck,
    meter::{Meter, ServiceMeter},
    slab::{Handle, Slab},
    state::{Attempt, Caller, Entry, Event, Fleet, Group, Job, Origin, Reply, entries},
    tracer::{Tracer, UNTRACED},
};
use crate::{
    distribution::{Random, Sampler},
    models::services::design::Design,
    queueing::{
        arrivals::{Demand, Gaps},
        experiment::{Clocked, QueueTotals, System, Totals},
    },
    simulation::{Calendar, Run},
};

/// A run ends when so many jobs, requests or attempts are present.
const MOST_PRESENT: usize = 2_000_000;
/// Times that differ by less than this share are one instant: 0.1 + 0.2 is meant to be 0.3.
pub const INSTANT: f64 = 16.0 * f64::EPSILON;
/// The clock is set back once it has passed so many times a request's own time.
const LATE: f64 = 1e4;

/// The random streams.
const GAPS: u32 = 0;
const BATCH_SIZES: u32 = 1;
const LUCK: u32 = 2;

/// Why a run ended early.
#[derive(Clone, Copy, PartialEq)]
pub enum Halt {
    TooManyPresent,
    TooMuchWork,
}

enum Source {
    Stream(Box<dyn Gaps>),
    Users { think: Sampler, random: Random },
}

pub struct Network<'a> {
    pub design: &'a Design,
    pub now: f64,
    /// The time that had passed when the clock was last set back.
    origin: f64,
    pub fleets: Vec<Fleet<'a>>,
    pub meter: Meter,
    pub tracer: Option<Tracer>,
    /// A time in which no server makes progress.
    pub stall: Range<f64>,
    pub halt: Option<Halt>,
    /// The jobs made so far, and the most that may be.
    pub work: u64,
    most_work: u64,
    open_requests: usize,
    pub(super) entries: Vec<Entry<'a>>,
    pub(super) jobs: Slab<Job>,
    pub(super) groups: Slab<Group>,
    pub(super) attempts: Slab<Attempt>,
    pub(super) calendar: Calendar<Event>,
    /// The calendar is cleared of events that no longer matter when it has so many.
    purge_at: usize,
    /// What is left to do at this instant, in this order: servers that have come free, replies to deliver,
    /// and jobs that reach their balancer.
    pub(super) freed: Vec<(u32, u32)>,
    pub(super) replies: Fifo<Reply>,
    pub(super) arriving: Fifo<Handle>,
    source: Source,
    /// When the stream's next request comes; infinite in a closed loop.
    next_request: f64,
    luck: Random,
}

impl<'a> Network<'a> {
    /// The run ends early once it has made `most_work` jobs.
    pub fn new(design: &'a Design, run: &Run, most_work: f64) -> Self {
        let mut calendar = Calendar::default();
        let source = match &design.demand {
            Demand::Open { rate, traffic } => {
                Source::Stream(traffic.gaps(*rate, run.stream(GAPS), run.stream(BATCH_SIZES)))
            }
            Demand::Closed(users) => {
                let (think, mut random) = (users.think.sampler(), run.stream(GAPS));
                for _ in 0..users.count {
                    // Users with a fixed think time would otherwise all send together.
                    let time = think.sample(&mut random) * random.random::<f64>();
                    calendar.schedule(time, Event::ThinkingEnds);
                }
                Source::Users { think, random }
            }
        };
        let mut network = Self {
            design,
            now: 0.0,
            origin: 0.0,
            fleets: design.services.iter().map(|service| Fleet::new(service, run)).collect(),
            meter: Meter::new(run),
            tracer: None,
            stall: 0.0..0.0,
            halt: None,
            work: 0,
            most_work: most_work as u64,
            open_requests: 0,
            entries: entries(design),
            jobs: Slab::new(),
            groups: Slab::new(),
            attempts: Slab::new(),
            calendar,
            purge_at: 0,
            replies: Fifo::new(),
            freed: Vec::new(),
            arriving: Fifo::new(),
            source,
            next_request: 0.0,
            luck: run.stream(LUCK),
        };
        network.draw_next_request();
        network
    }

    fn admit_request(&mut self) {
        self.move_on_to(self.next_request);
        self.draw_next_request();
        self.start_request();
    }

    /// Handles events until a new request is due or `end` is passed, and tells whether one is due.
    fn advance(&mut self, end: f64) -> bool {
        loop {
            if let Some((service, replica)) = self.freed.pop() {
                self.use_free_server(service as usize, replica as usize);
            } else if let Some(reply) = self.replies.pop_front() {
                self.deliver(reply);
            } else if self.halt.is_some() {
                return false;
            } else {
                let next_event = self.calendar.next_time();
                if next_event > self.now * (1.0 + INSTANT)
                    && let Some(job) = self.arriving.pop_front()
                {
                    self.arrive(job);
                } else if self.arriving.is_empty()
                    && (next_event > self.next_request || next_event > end)
                {
                    return self.next_request <= end;
                } else if let Some((time, event)) = self.calendar.pop() {
                    self.handle(time, event);
                }
            }
        }
    }

    #[inline(always)]
    fn handle(&mut self, time: f64, event: Event) {
        match event {
            Event::WorkEnds(job) => {
                self.move_on_to(time);
                self.end_work(job);
            }
            Event::QueueTimeout { service, replica } => {
                self.expire(service as usize, replica as usize, time);
            }
            Event::Timeout(attempt) => self.time_out(attempt),
            Event::Hedge(attempt) => self.hedge(attempt),
            Event::BackoffEnds(attempt) => {
                self.move_on_to(time);
                self.retry(attempt);
            }
            Event::DelayEnds(job) => {
                self.move_on_to(time);
                self.arriving.push_back(job);
            }
            // Users who are due at one instant send one after another.
            Event::ThinkingEnds if self.next_request.is_finite() => {
                self.move_on_to(time);
                self.start_request();
            }
            Event::ThinkingEnds => self.next_request = time,
        }
    }

    /// An event may be a hair earlier than the present, but the clock never goes back.
    #[inline(always)]
    pub(super) fn move_on_to(&mut self, time: f64) {
        self.now = if time > self.now { time } else { self.now };
    }

    #[inline(always)]
    fn draw_next_request(&mut self) {
        self.next_request = match (&mut self.source, self.design.burst) {
            (Source::Stream(gaps), None) => self.next_request + gaps.next(),
            (Source::Stream(gaps), Some(burst)) => {
                burst.next_arrival(self.next_request, gaps.next())
            }
            (Source::Users { .. }, _) => f64::INFINITY,
        };
    }

    fn start_request(&mut self) {
        let luck = Luck(self.luck.random());
        let origin = Origin { caller: Caller::Client, entry: 0, request: Handle::default(), luck };
        let request = self.new_job(origin, 0, self.design.client.clone());
        self.jobs[request].origin.request = request;
        if let Some(tracer) = &mut self.tracer {
            tracer.start_request(request);
        }
        self.meter.requests += 1;
        self.open_requests += 1;
        self.start_stage(request);
    }

    pub(super) fn end_request(&mut self, start: f64, is_success: bool) {
        self.open_requests -= 1;
        if is_success {
            self.meter.successes += 1;
            self.meter.response.record(self.now - start);
        } else {
            self.meter.failures += 1;
        }
        if let Source::Users { think, random } = &mut self.source {
            self.calendar.schedule(self.now + think.sample(random), Event::ThinkingEnds);
        }
    }

    /// A job for a `service`, where it will make these `calls`.
    #[inline(always)]
    pub(super) fn new_job(&mut self, origin: Origin, service: u16, calls: Range<usize>) -> Handle {
        self.spend();
        self.jobs.insert(Job {
            origin,
            arrival: self.now,
            work: 0.0,
            service,
            replica: 0,
            number: UNTRACED,
            next_entry: calls.start as u16,
            end_entry: calls.end as u16,
            open_entries: 0,
            is_failing: false,
            is_late: false,
            has_orphans: false,
        })
    }

    /// Counts a job or a refused attempt, and now and then looks at the limits.
    #[inline(always)]
    pub(super) fn spend(&mut self) {
        self.work += 1;
        if self.work.is_multiple_of(1024) {
            self.keep_house();
        }
    }

    #[cold]
    fn keep_house(&mut self) {
        let jobs = self.jobs.count() - self.open_requests;
        if jobs.max(self.open_requests).max(self.attempts.count()) >= MOST_PRESENT {
            self.halt = Some(Halt::TooManyPresent);
        } else if self.work > self.most_work {
            self.halt = Some(Halt::TooMuchWork);
        }
        if self.calendar.count() > self.purge_at {
            let (attempts, fleets) = (&self.attempts, &self.fleets);
            self.calendar.retain(|time, event| match *event {
                Event::Timeout(attempt) | Event::Hedge(attempt) => attempts.get(attempt).is_some(),
                Event::QueueTimeout { service, replica } => {
                    fleets[service as usize].replicas[replica as usize].alarm == time
                }
                _ => true,
            });
            self.purge_at = 2 * self.calendar.count() + 64;
        }
    }

    /// If nothing is going on, moves the origin of time to the next request, so that the clock keeps its
    /// precision. Tells whether it did.
    fn restart_clock(&mut self) -> bool {
        let now = self.next_request;
        if self.jobs.count() + self.attempts.count() > 0 {
            return false;
        }
        let mut pending = std::mem::take(&mut self.calendar);
        while let Some((time, event)) = pending.pop() {
            if event == Event::ThinkingEnds {
                self.calendar.schedule((time - now).max(0.0), event);
            }
        }
        for fleet in &mut self.fleets {
            fleet.occupancy.since = 0.0;
            for replica in &mut fleet.replicas {
                replica.station.restart_clock(now);
                replica.alarm = f64::INFINITY;
            }
        }
        for entry in &mut self.entries {
            entry.retrier.iter_mut().for_each(|retrier| retrier.restart_clock(now));
            entry.circuit.iter_mut().for_each(|circuit| circuit.restart_clock(now));
        }
        (self.origin, self.now, self.next_request) = (self.origin + now, 0.0, 0.0);
        true
    }
}

impl System for Network<'_> {
    fn run_requests(&mut self, count: u64) {
        let (goal, late) = (self.meter.requests + count, LATE * self.design.idle_time());
        let users = self.design.demand.users().map_or(0, |users| users.count);
        let clocks = self.fleets.iter().map(|fleet| fleet.replicas.len()).sum::<usize>() + users;
        let mut next_restart = 0;
        while self.meter.requests < goal && self.advance(f64::MAX) {
            if self.next_request > late
                && self.meter.requests >= next_restart
                && self.restart_clock()
            {
                // Each replica and user has a clock, so many of them are set back less often.
                next_restart = self.meter.requests + clocks as u64 / 16;
            }
            self.admit_request();
        }
    }

    fn start_measuring(&mut self, run: &Run) {
        self.meter = Meter::new(run);
        for fleet in &mut self.fleets {
            fleet.meter = ServiceMeter::new(run);
            fleet.occupancy.advance(self.now);
            fleet.occupancy.areas = Default::default();
        }
    }

    fn totals(&mut self) -> Totals {
        let successes = self.meter.successes as f64;
        Totals {
            time: self.origin + self.now,
            requests: self.meter.requests as f64,
            successes,
            failures: self.meter.failures as f64,
            viable: successes + self.meter.late,
            backlog: self.open_requests as f64,
            work_in_hand: self.jobs.count() as f64,
            has_overflowed: self.halt.is_some(),
        }
    }

    fn queue_count(&self) -> usize {
        self.fleets.len()
    }

    fn queue(&mut self, index: usize) -> QueueTotals {
        let fleet = &mut self.fleets[index];
        let area = fleet.occupancy.areas_at(self.now).present;
        QueueTotals { arrived: fleet.meter.arrived as f64, present: fleet.occupancy.present, area }
    }
}

impl Clocked for Network<'_> {
    fn next_request_by(&mut self, end: f64) -> bool {
        if !self.advance(end) {
            self.now = if self.halt.is_none() { self.now.max(end) } else { self.now };
            return false;
        }
        self.admit_request();
        true
    }

    fn stall(&mut self, during: Range<f64>) {
        self.stall = during;
    }
}
