//! The waiting jobs, and each policy's rules for them.

use super::line::{Job, Line};
use crate::models::overload::parameters::{Order, Policy};

pub struct Queue {
    policy: Policy,
    order: Order,
    adaptive: bool,
    /// In order of arrival. All have the same timeout, so the first is the next to reach it.
    jobs: Line,
    timeout: f64,
    /// Likewise, those that met a congested adaptive queue and got its short timeout.
    hurried: Line,
    short_timeout: f64,
    /// No job times out before this. It is put off only when it comes, since most jobs are served first.
    expiry: f64,
    /// From when on an adaptive queue is congested, unless it empties first.
    congested_from: f64,
    /// Jobs older than all in `jobs`, counted only, so that memory stays bounded.
    forgotten: u64,
    remembered: usize,
    pub overflowed: bool,
    codel: Codel,
}

#[derive(Default)]
struct Codel {
    window_end: f64,
    least_wait: f64,
    overloaded: bool,
}

impl Queue {
    /// `timeout` is the fixed one in force. At most `remembered` waiting jobs are told apart.
    pub fn new(policy: Policy, timeout: Option<f64>, remembered: usize) -> Self {
        let (timeout, short_timeout) = match policy {
            Policy::Adaptive { target, interval, .. } => (interval, target),
            _ => (timeout.unwrap_or(f64::INFINITY), f64::INFINITY),
        };
        Self {
            policy,
            order: policy.order(),
            adaptive: matches!(policy, Policy::Adaptive { .. }),
            jobs: Line::new(),
            timeout,
            hurried: Line::new(),
            short_timeout,
            expiry: f64::INFINITY,
            congested_from: f64::INFINITY,
            forgotten: 0,
            remembered,
            overflowed: false,
            codel: Codel::default(),
        }
    }

    #[inline(always)]
    pub fn expiry(&self) -> f64 {
        self.expiry
    }

    #[inline(always)]
    fn update_expiry(&mut self) {
        let (plain, hurried) =
            (self.jobs.since() + self.timeout, self.hurried.since() + self.short_timeout);
        self.expiry = if hurried < plain { hurried } else { plain };
    }

    /// Brings the expiry up to date, and tells whether it was.
    #[inline(always)]
    pub fn confirm_expiry(&mut self) -> bool {
        let expected = self.expiry;
        self.update_expiry();
        self.expiry == expected
    }

    /// No job waits, so none can time out.
    #[inline(always)]
    pub fn note_empty(&mut self) {
        self.expiry = f64::INFINITY;
    }

    #[inline(always)]
    pub fn join(&mut self, job: Job) {
        if self.adaptive && self.jobs.count + self.hurried.count == 0 {
            self.congested_from = job.arrival + self.timeout;
        }
        let hurried = job.arrival >= self.congested_from;
        let line = if hurried { &mut self.hurried } else { &mut self.jobs };
        if line.count == self.remembered {
            line.take_oldest();
            self.forgotten += 1;
            self.overflowed = true;
        }
        line.push(job);
        let expiry = job.arrival + if hurried { self.short_timeout } else { self.timeout };
        self.expiry = if expiry < self.expiry { expiry } else { self.expiry };
    }

    /// The job that a full system drops when `job` arrives.
    #[inline(always)]
    pub fn displace(&mut self, job: Job) -> Job {
        if !matches!(self.policy, Policy::Pushout(..)) {
            return job;
        }
        self.jobs.push(job);
        self.jobs.take_oldest()
    }

    /// Removes the job whose timeout is next.
    #[inline(always)]
    pub fn expire(&mut self) -> Job {
        let hurried = self.adaptive && self.hurried.since() + self.short_timeout == self.expiry;
        let job = if hurried { &mut self.hurried } else { &mut self.jobs }.take_oldest();
        self.update_expiry();
        job
    }

    /// Removes the next job if it is one of those that were only counted, and tells whether it was.
    #[inline(always)]
    pub fn take_forgotten(&mut self) -> bool {
        let is_next = self.forgotten > 0 && (self.order == Order::Oldest || self.jobs.count == 0);
        if is_next {
            self.forgotten -= 1;
        }
        is_next
    }

    /// Removes the next job to be served. There must be one.
    #[inline(always)]
    pub fn take(&mut self, now: f64) -> Job {
        // Congestion lasts until the queue is empty, so every hurried job is newer than all the others.
        match self.policy {
            Policy::Adaptive { congested: Order::Newest, .. } if now >= self.congested_from => {
                if self.hurried.count > 0 { &mut self.hurried } else { &mut self.jobs }
                    .take_newest()
            }
            _ if self.order == Order::Newest => self.jobs.take_newest(),
            _ => if self.jobs.count > 0 { &mut self.jobs } else { &mut self.hurried }.take_oldest(),
        }
    }

    /// Whether a job that a server has taken after this `wait` is dropped instead of served.
    #[inline(always)]
    pub fn sheds(&mut self, now: f64, wait: f64) -> bool {
        let Policy::Codel { target, interval } = self.policy else { return false };
        let codel = &mut self.codel;
        if now > codel.window_end {
            let overloaded = codel.least_wait > target;
            *codel = Codel { window_end: now + interval, least_wait: wait, overloaded };
            return false;
        }
        codel.least_wait = if wait < codel.least_wait { wait } else { codel.least_wait };
        codel.overloaded && wait > 2.0 * target
    }

    /// Moves the origin of time to `now`, at which the queue is empty.
    pub fn restart_clock(&mut self, now: f64) {
        self.codel.window_end -= now;
        self.note_empty();
    }
}
