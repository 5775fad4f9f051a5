//! Jobs on a shared CPU.
//!
//! All running jobs go equally fast. So one clock counts the work that each of them has got done, and a job
//! ends at a reading of that clock, which never changes. No step depends on how many jobs there are.

use std::collections::VecDeque;

use super::{Cpu, CpuUse, Sharing, quota::Quota};
use crate::simulation::Calendar;

pub struct SharedCpu<J> {
    pub cpu: Cpu,
    clock: f64,
    /// The running jobs, by the reading at which each ends.
    running: Calendar<J>,
    most_running: usize,
    /// The jobs that wait for their turn, each with its work.
    waiting: VecDeque<(J, f64)>,
    /// The output of the running jobs together, and the speed of each.
    output: f64,
    speed: f64,
    quota: Option<Quota>,
    /// The time up to which the clock and the quota go.
    counted_at: f64,
}

impl<J: Copy + Ord> SharedCpu<J> {
    /// `phase`, from 0 to 1, is the part of the limit's first period that is left `now`.
    pub fn new(cpu: Cpu, now: f64, phase: f64) -> Self {
        Self {
            cpu,
            clock: 0.0,
            running: Calendar::default(),
            most_running: match cpu.sharing {
                Sharing::InTurn { cores } => cores,
                Sharing::TimeSliced { .. } | Sharing::Contended { .. } => usize::MAX,
            },
            waiting: VecDeque::new(),
            output: 0.0,
            speed: 0.0,
            quota: cpu.limit.map(|limit| Quota::new(limit, now + phase * limit.period)),
            counted_at: now,
        }
    }

    /// Lets the time pass until `now`. Nothing runs before `stopped_until`.
    #[inline]
    pub fn advance(&mut self, now: f64, stopped_until: f64, usage: &mut CpuUse) {
        let resumed = stopped_until.max(self.counted_at).min(now);
        let ran = match &mut self.quota {
            None => now - resumed,
            Some(quota) => {
                quota.pass(self.counted_at, resumed, 0.0, usage);
                quota.pass(resumed, now, self.output, usage)
            }
        };
        let jobs = self.running.count() + self.waiting.len();
        self.clock += ran * self.speed;
        usage.work += ran * self.output;
        usage.job_time += (now - self.counted_at) * jobs as f64;
        self.counted_at = now;
    }

    /// A job brings this much `work` for the CPU. Call [`Self::advance`] first.
    #[inline]
    pub fn add(&mut self, job: J, work: f64) {
        if self.running.count() == self.most_running {
            return self.waiting.push_back((job, work));
        }
        self.running.schedule(self.clock + work, job);
        self.share_out();
    }

    /// Removes the job that ends first. Call [`Self::advance`] first.
    #[inline]
    pub fn remove_first(&mut self) -> Option<J> {
        let (reading, job) = self.running.pop()?;
        // An idle CPU starts its clock again, which keeps its precision.
        self.clock = if self.running.count() == 0 { 0.0 } else { reading };
        if let Some((next, work)) = self.waiting.pop_front() {
            self.running.schedule(self.clock + work, next);
        }
        self.share_out();
        Some(job)
    }

    #[inline]
    fn share_out(&mut self) {
        let jobs = self.running.count();
        self.output = self.cpu.sharing.output(jobs);
        self.speed = self.output / jobs.max(1) as f64;
    }

    /// When the first job ends unless another comes; infinite if there is none.
    #[inline]
    pub fn next_end(&self, stopped_until: f64) -> f64 {
        if self.running.count() == 0 {
            return f64::INFINITY;
        }
        let resumed = stopped_until.max(self.counted_at);
        let time = (self.running.next_time() - self.clock).max(0.0) / self.speed;
        let Some(mut quota) = self.quota else { return resumed + time };
        quota.pass(self.counted_at, resumed, 0.0, &mut CpuUse::default());
        quota.end_of(resumed, time, self.output)
    }

    /// Moves the origin of time to `now`, at which it is idle.
    pub fn restart_clock(&mut self, now: f64) {
        self.advance(now, now, &mut CpuUse::default());
        self.quota.iter_mut().for_each(|quota| quota.restart_clock(now));
        self.counted_at = 0.0;
    }
}
