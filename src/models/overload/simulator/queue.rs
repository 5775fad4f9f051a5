//! The waiting jobs, and each policy's rules for them.

use std::collections::VecDeque;

use crate::models::overload::parameters::{Order, Policy};

/// One attempt of a request.
#[derive(Clone, Copy)]
pub struct Job {
    pub arrival: f64,
    pub service: f64,
    /// Its patience or deadline, as a length of time.
    pub limit: f64,
    /// Its place in the order of arrival. It wraps around.
    pub number: u32,
    /// Where its client keeps track of it.
    pub slot: u32,
}

/// What a freed server gets from the queue.
pub enum Next {
    Job(Job),
    /// A job from a backlog so long that only its number was kept.
    Forgotten,
    Nothing,
}

pub struct Queue {
    policy: Policy,
    order: Order,
    adaptive: bool,
    /// In order of arrival. All have the same timeout, so the first is the next to reach it.
    jobs: VecDeque<Job>,
    timeout: f64,
    /// Likewise, those that met a congested adaptive queue and got its short timeout.
    hurried: VecDeque<Job>,
    short_timeout: f64,
    /// When the next job times out.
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
            jobs: VecDeque::new(),
            timeout,
            hurried: VecDeque::new(),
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
        if self.timeout < f64::INFINITY {
            self.expiry = self.jobs.front().map_or(f64::INFINITY, |job| job.arrival + self.timeout);
            if let Some(job) = self.hurried.front() {
                self.expiry = self.expiry.min(job.arrival + self.short_timeout);
            }
        }
    }

    #[inline(always)]
    pub fn join(&mut self, job: Job) {
        if self.adaptive && self.jobs.is_empty() && self.hurried.is_empty() {
            self.congested_from = job.arrival + self.timeout;
        }
        let line =
            if job.arrival >= self.congested_from { &mut self.hurried } else { &mut self.jobs };
        if line.len() == self.remembered {
            line.pop_front();
            self.forgotten += 1;
            self.overflowed = true;
        }
        line.push_back(job);
        self.update_expiry();
    }

    /// The job that a full system drops when `job` arrives.
    #[inline(always)]
    pub fn displace(&mut self, job: Job) -> Job {
        if matches!(self.policy, Policy::Pushout(..))
            && let Some(oldest) = self.jobs.pop_front()
        {
            self.jobs.push_back(job);
            return oldest;
        }
        job
    }

    /// Removes the job whose timeout is next.
    #[inline(always)]
    pub fn expire(&mut self) -> Option<Job> {
        let hurried =
            self.hurried.front().is_some_and(|job| job.arrival + self.short_timeout == self.expiry);
        let job = if hurried { self.hurried.pop_front() } else { self.jobs.pop_front() };
        self.update_expiry();
        job
    }

    #[inline(always)]
    pub fn take(&mut self, now: f64) -> Next {
        if self.forgotten > 0 && (self.order == Order::Oldest || self.jobs.is_empty()) {
            self.forgotten -= 1;
            return Next::Forgotten;
        }
        // Congestion lasts until the queue is empty, so every hurried job is newer than all the others.
        let job = match self.policy {
            Policy::Adaptive { congested: Order::Newest, .. } if now >= self.congested_from => {
                self.hurried.pop_back().or_else(|| self.jobs.pop_back())
            }
            _ if self.order == Order::Newest => self.jobs.pop_back(),
            _ => self.jobs.pop_front().or_else(|| self.hurried.pop_front()),
        };
        self.update_expiry();
        job.map_or(Next::Nothing, Next::Job)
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
        codel.least_wait = codel.least_wait.min(wait);
        codel.overloaded && wait > 2.0 * target
    }

    /// Moves the origin of time to `now`, at which the queue is empty.
    pub fn restart_clock(&mut self, now: f64) {
        self.codel.window_end -= now;
    }
}
