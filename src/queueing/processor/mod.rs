//! What runs the jobs that have a server: a core for each, or a CPU that they share.

mod cpu;
mod quota;
mod shared;
#[cfg(test)]
mod tests;

pub use cpu::{Cpu, CpuLimit, Sharing};
use shared::SharedCpu;

/// What shared CPUs have done.
#[derive(Clone, Copy, Default)]
pub struct CpuUse {
    /// The work done, which is the core time where there are cores.
    pub work: f64,
    /// The time that jobs spent on the CPU or waiting for it. It is `work` if none slows another.
    pub job_time: f64,
    /// A limit's periods in which any job ran, and those of them that ran out.
    pub periods: f64,
    pub throttled_periods: f64,
}

enum Cores<J> {
    /// Each job runs as if it were alone.
    Dedicated,
    Shared(Box<SharedCpu<J>>),
}

/// What becomes of work that starts.
pub enum Started {
    /// Nothing but a stop can change its end, so the caller keeps that time.
    EndsAt(f64),
    /// It comes back from [`Processor::finish`].
    OnTheCpu,
}

/// One replica's processor, on the caller's clock.
pub struct Processor<J> {
    cores: Cores<J>,
    /// No work gets done before this time.
    stopped_until: f64,
}

impl<J: Copy + Ord> Processor<J> {
    /// `phase`, from 0 to 1, places the periods of the `cpu`'s limit.
    pub fn new(cpu: Option<Cpu>, now: f64, phase: f64) -> Self {
        let shared = |cpu| Cores::Shared(Box::new(SharedCpu::new(cpu, now, phase)));
        Self { cores: cpu.map_or(Cores::Dedicated, shared), stopped_until: 0.0 }
    }

    /// A job starts `work` that would take that long if it were alone.
    #[inline(always)]
    pub fn start(&mut self, now: f64, job: J, work: f64, usage: &mut CpuUse) -> Started {
        let Cores::Shared(shared) = &mut self.cores else {
            return Started::EndsAt(self.resumes(now) + work);
        };
        shared.advance(now, self.stopped_until, usage);
        shared.add(job, shared.cpu.share * work);
        Started::OnTheCpu
    }

    /// When the next job leaves the CPU, as things stand; infinite if none is on it.
    #[inline]
    pub fn next_end(&self) -> f64 {
        match &self.cores {
            Cores::Dedicated => f64::INFINITY,
            Cores::Shared(shared) => shared.next_end(self.stopped_until),
        }
    }

    /// Takes off the CPU the job that is due `now`, which is [`Self::next_end`].
    #[inline]
    pub fn finish(&mut self, now: f64, usage: &mut CpuUse) -> Option<J> {
        let Cores::Shared(shared) = &mut self.cores else { return None };
        shared.advance(now, self.stopped_until, usage);
        shared.remove_first()
    }

    /// When a job that leaves the CPU `now` has waited out the rest of its `work`, if there is a rest.
    #[inline]
    pub fn end_of_rest(&self, now: f64, work: f64) -> Option<f64> {
        let Cores::Shared(shared) = &self.cores else { return None };
        let share = shared.cpu.share;
        (share < 1.0).then(|| self.resumes(now) + (1.0 - share) * work)
    }

    /// The first time from `now` on at which work gets done.
    #[inline(always)]
    pub fn resumes(&self, now: f64) -> f64 {
        if self.stopped_until > now { self.stopped_until } else { now }
    }

    /// Stops all work `until` then. The caller puts off the ends that it keeps.
    pub fn stop(&mut self, now: f64, until: f64, usage: &mut CpuUse) {
        self.count_until(now, usage);
        self.stopped_until = self.stopped_until.max(until);
    }

    /// Brings `usage` up to `now`.
    pub fn count_until(&mut self, now: f64, usage: &mut CpuUse) {
        if let Cores::Shared(shared) = &mut self.cores {
            shared.advance(now, self.stopped_until, usage);
        }
    }

    /// Moves the origin of time to `now`, at which it is idle.
    pub fn restart_clock(&mut self, now: f64) {
        self.stopped_until -= now;
        if let Cores::Shared(shared) = &mut self.cores {
            shared.restart_clock(now);
        }
    }
}
