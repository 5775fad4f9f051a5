//! The clients of one station: their open attempts, deadlines and retries, and the users of a closed loop.

use rand::RngExt;

use super::{
    arrivals::Users,
    retries::{Retrier, Retries},
};
use crate::{
    distribution::{Random, Sampler},
    simulation::Calendar,
};

/// The most open attempts, and the most pending events, that a run keeps.
const MOST_PENDING: usize = 1 << 21;

/// Simultaneous events come in this order.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Event {
    Success,
    Deadline(Ticket),
    /// `since` holds the bits of the request's start.
    Retry {
        count: u32,
        since: u64,
    },
    Request,
}

/// How a job refers to the attempt that it belongs to.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Ticket {
    /// The job's place in the order of arrival. It wraps around.
    pub number: u32,
    slot: u32,
}

impl Ticket {
    /// That of a job whose client need not be followed.
    pub fn unfollowed(number: u32) -> Self {
        Self { number, slot: u32::MAX }
    }
}

#[derive(Clone, Copy)]
pub struct Attempt {
    /// Which of its request's attempts it is, from 1.
    pub count: u32,
    /// When the request began.
    pub since: f64,
}

impl Attempt {
    pub fn first(now: f64) -> Self {
        Self { count: 1, since: now }
    }
}

pub struct Clients {
    retrier: Retrier,
    /// The think time, in a closed loop.
    think: Option<Sampler>,
    pub random: Random,
    events: Calendar<Event>,
    /// The size at which the calendar is next cleared of deadlines that no longer matter.
    tidy_at: usize,
    /// The attempts whose clients are still waiting, each with its job's number.
    open: Vec<Option<(u32, Attempt)>>,
    free: Vec<u32>,
    /// The requests that are between two attempts.
    pub backing_off: usize,
    /// Requests that have ended without a response in time.
    pub failures: u64,
    /// Whether more was pending than could be kept.
    pub overflowed: bool,
}

impl Clients {
    pub fn new(retries: &Retries, random: Random) -> Self {
        Self {
            retrier: Retrier::new(retries),
            think: None,
            random,
            events: Calendar::default(),
            tidy_at: 1024,
            open: Vec::new(),
            free: Vec::new(),
            backing_off: 0,
            failures: 0,
            overflowed: false,
        }
    }

    /// Makes them a closed loop. Each user starts part-way through a think time, so that none are in step.
    pub fn start_users(&mut self, users: &Users) {
        let think = users.think.sampler();
        for _ in 0..users.count {
            let first = think.sample(&mut self.random) * self.random.random::<f64>();
            self.events.schedule(first, Event::Request);
        }
        self.think = Some(think);
    }

    pub fn next_time(&self) -> f64 {
        self.events.next_time()
    }

    /// Takes note of an attempt, whose job has this `number` and fails at `deadline`, which may be infinite.
    pub fn send(&mut self, number: u32, attempt: Attempt, deadline: f64) -> Ticket {
        if attempt.count == 1 {
            self.retrier.request(attempt.since);
        }
        if self.free.is_empty() && self.open.len() < MOST_PENDING {
            self.free.push(self.open.len() as u32);
            self.open.push(None);
        }
        let Some(slot) = self.free.pop() else {
            self.overflowed = true;
            return Ticket::unfollowed(number);
        };
        self.open[slot as usize] = Some((number, attempt));
        let ticket = Ticket { number, slot };
        let deadline = deadline.min(self.retrier.gives_up_at(attempt.since));
        if deadline.is_finite() {
            self.schedule(deadline, Event::Deadline(ticket));
        }
        ticket
    }

    /// The attempt of a job that will end at `end`, if its client will still be waiting by the deadline
    /// for all attempts.
    pub fn awaiting(&self, ticket: Ticket, end: f64) -> Option<Attempt> {
        let (number, attempt) = (*self.open.get(ticket.slot as usize)?)?;
        (number == ticket.number && end <= self.retrier.gives_up_at(attempt.since))
            .then_some(attempt)
    }

    /// A job has started, and its client will get the reply at `end`. A useless one is not retried.
    pub fn will_reply(&mut self, ticket: Ticket, end: f64, is_useful: bool) {
        self.close(ticket);
        self.failures += u64::from(!is_useful);
        if is_useful && self.retrier.counts_successes() {
            self.schedule(end, Event::Success);
        }
        self.think_from(end);
    }

    /// An attempt fails, unless it has before.
    pub fn fail(&mut self, ticket: Ticket, now: f64) {
        let Some(Attempt { count, since }) = self.close(ticket) else { return };
        if let Some(next) = self.retrier.fail(count, since, now, &mut self.random) {
            self.backing_off += 1;
            self.schedule(next, Event::Retry { count: count + 1, since: since.to_bits() });
        } else {
            self.failures += 1;
            self.think_from(now);
        }
    }

    fn think_from(&mut self, time: f64) {
        if let Some(pause) = self.think.as_ref().map(|think| think.sample(&mut self.random)) {
            self.schedule(time + pause, Event::Request);
        }
    }

    /// Handles the next event, and gives the attempt that it sends, if any.
    pub fn step(&mut self) -> Option<Attempt> {
        let (now, event) = self.events.pop()?;
        match event {
            Event::Success => self.retrier.succeed(),
            Event::Deadline(ticket) => self.fail(ticket, now),
            Event::Retry { count, since } => {
                self.backing_off -= 1;
                return Some(Attempt { count, since: f64::from_bits(since) });
            }
            Event::Request => return Some(Attempt::first(now)),
        }
        None
    }

    fn close(&mut self, ticket: Ticket) -> Option<Attempt> {
        let open = self.open.get_mut(ticket.slot as usize)?;
        let (_, attempt) = open.take_if(|(number, _)| *number == ticket.number)?;
        self.free.push(ticket.slot);
        Some(attempt)
    }

    fn schedule(&mut self, time: f64, event: Event) {
        if self.events.count() >= self.tidy_at {
            self.tidy();
            self.tidy_at = 2 * self.events.count() + 1024;
        }
        if self.events.count() < MOST_PENDING {
            self.events.schedule(time, event);
        } else {
            self.overflowed = true;
        }
    }

    fn tidy(&mut self) {
        self.events.retain(|_, event| match *event {
            Event::Deadline(Ticket { number, slot }) => {
                self.open[slot as usize].is_some_and(|(open, _)| open == number)
            }
            Event::Success | Event::Retry { .. } | Event::Request => true,
        });
    }

    /// Moves the origin of time to `now` if no client has anything left to do, and tells whether it did.
    pub fn restart_clock(&mut self, now: f64) -> bool {
        if self.events.count() < 16 {
            self.tidy();
        }
        let are_done = self.events.count() == 0;
        if are_done {
            self.retrier.restart_clock(now);
        }
        are_done
    }

    pub fn spare_retries(&self) -> f64 {
        self.retrier.spare()
    }

    /// The requests that have neither succeeded nor failed for good.
    pub fn undecided(&self) -> usize {
        self.open.len() - self.free.len() + self.backing_off
    }
}
