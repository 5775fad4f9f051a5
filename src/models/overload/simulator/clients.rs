//! Clients that try again: their open attempts, deadlines, backoff and budget.

use crate::{
    distribution::{Random, Sampler},
    models::overload::parameters::{Budget, Retries},
    simulation::Calendar,
};

/// The most open attempts, and the most pending events, that a run keeps.
const MOST_PENDING: usize = 1 << 21;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Event {
    Deadline { number: u32, slot: u32 },
    Retry { attempt: u32 },
}

/// An attempt whose client is still waiting for it.
#[derive(Clone, Copy)]
struct Open {
    number: u32,
    attempt: u32,
}

pub struct Clients {
    attempts: u32,
    backoff: Sampler,
    multiplier: f64,
    budget: Budget,
    tokens: f64,
    /// Whether a job's limit is a deadline, at which its client gives up.
    deadlines: bool,
    pub random: Random,
    events: Calendar<Event>,
    /// The size at which the calendar is next cleared of deadlines that no longer matter.
    tidy_at: usize,
    open: Vec<Option<Open>>,
    free: Vec<u32>,
    /// Requests that have ended without a response in time.
    pub failures: u64,
    /// Whether more was pending than could be kept.
    pub overflowed: bool,
}

impl Clients {
    pub fn new(retries: &Retries, deadlines: bool, random: Random) -> Self {
        let budget = retries.budget.unwrap_or(Budget { ratio: 0.0, tokens: f64::INFINITY });
        Self {
            attempts: retries.attempts,
            backoff: retries.backoff.sampler(),
            multiplier: retries.multiplier,
            budget,
            tokens: budget.tokens,
            deadlines,
            random,
            events: Calendar::default(),
            tidy_at: 1024,
            open: Vec::new(),
            free: Vec::new(),
            failures: 0,
            overflowed: false,
        }
    }

    pub fn next_time(&self) -> f64 {
        self.events.next_time()
    }

    /// Takes note of the job `number`, which is its request's `attempt`, and returns its slot.
    pub fn send(&mut self, number: u32, deadline: f64, attempt: u32) -> u32 {
        if attempt == 1 {
            self.tokens = (self.tokens + self.budget.ratio).min(self.budget.tokens);
        }
        if self.free.is_empty() && self.open.len() < MOST_PENDING {
            self.free.push(self.open.len() as u32);
            self.open.push(None);
        }
        let Some(slot) = self.free.pop() else {
            self.overflowed = true;
            return u32::MAX;
        };
        self.open[slot as usize] = Some(Open { number, attempt });
        if self.deadlines {
            self.schedule(deadline, Event::Deadline { number, slot });
        }
        slot
    }

    /// A job starts, and it is known whether it will be in time.
    pub fn start(&mut self, number: u32, slot: u32, in_time: bool) {
        // A job that will miss its deadline fails only when that passes.
        if (in_time || !self.deadlines) && self.close(number, slot).is_some() {
            self.failures += u64::from(!in_time);
        }
    }

    /// An attempt fails, unless it has before.
    pub fn fail(&mut self, number: u32, slot: u32, now: f64) {
        let Some(attempt) = self.close(number, slot) else { return };
        // Ten tenths of a token are one, although their sum in binary is not.
        if attempt == self.attempts || self.tokens < 1.0 - 1e-9 {
            self.failures += 1;
            return;
        }
        self.tokens -= 1.0;
        let pause =
            self.backoff.sample(&mut self.random) * self.multiplier.powi(attempt as i32 - 1);
        self.schedule(now + pause, Event::Retry { attempt: attempt + 1 });
    }

    /// Handles the next event. If that is a retry, returns which attempt of its request it is.
    pub fn step(&mut self) -> Option<u32> {
        match self.events.pop()? {
            (_, Event::Retry { attempt }) => return Some(attempt),
            (now, Event::Deadline { number, slot }) => self.fail(number, slot, now),
        }
        None
    }

    fn close(&mut self, number: u32, slot: u32) -> Option<u32> {
        let open = self.open.get_mut(slot as usize)?.take_if(|open| open.number == number)?;
        self.free.push(slot);
        Some(open.attempt)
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
        self.events.retain(|event| match *event {
            Event::Deadline { number, slot } => {
                self.open[slot as usize].is_some_and(|open| open.number == number)
            }
            Event::Retry { .. } => true,
        });
    }

    /// Whether no client has anything left to do, given that the system is empty.
    pub fn are_done(&mut self) -> bool {
        if self.events.count() < 16 {
            self.tidy();
        }
        self.events.count() == 0
    }

    /// The requests that have neither succeeded nor failed for good.
    pub fn undecided(&mut self) -> usize {
        self.tidy();
        let without_deadline = if self.deadlines { 0 } else { self.open.len() - self.free.len() };
        self.events.count() + without_deadline
    }
}
