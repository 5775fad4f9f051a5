//! How a replica's jobs slow each other down.

/// A CPU that the jobs of one replica share.
#[derive(Clone, Copy, Debug)]
pub struct Cpu {
    pub sharing: Sharing,
    /// The part of a job's own work that is done on it. The job then waits out the rest.
    pub share: f64,
    pub limit: Option<CpuLimit>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Sharing {
    /// Threads: all jobs run at once, and share the cores equally.
    TimeSliced { cores: usize },
    /// An event loop: each core runs one job to its end, and the rest wait in order.
    InTurn { cores: usize },
    /// The Universal Scalability Law (Gunther 1993).
    Contended { contention: f64, coherency: f64 },
}

/// Linux's bandwidth control: in each `period` a replica has `cores` × `period` of core time.
#[derive(Clone, Copy, Debug)]
pub struct CpuLimit {
    pub cores: f64,
    pub period: f64,
}

impl Sharing {
    /// The work that `jobs` get done together in a unit of time, where one job alone does 1.
    #[inline]
    pub fn output(self, jobs: usize) -> f64 {
        match self {
            Self::TimeSliced { cores } | Self::InTurn { cores } => jobs.min(cores) as f64,
            Self::Contended { .. } if jobs == 0 => 0.0,
            Self::Contended { contention, coherency } => {
                let n = jobs as f64;
                n / (1.0 + (n - 1.0) * (contention + coherency * n))
            }
        }
    }

    pub fn cores(self) -> Option<usize> {
        match self {
            Self::TimeSliced { cores } | Self::InTurn { cores } => Some(cores),
            Self::Contended { .. } => None,
        }
    }
}

impl Cpu {
    /// The output of `jobs` that never leave, within the limit.
    pub fn capacity(&self, jobs: usize) -> f64 {
        self.sharing.output(jobs).min(self.limit.map_or(f64::INFINITY, |limit| limit.cores))
    }

    /// The cores that a utilization is a share of.
    pub fn allowance(&self) -> Option<f64> {
        self.limit.map(|limit| limit.cores).or(self.sharing.cores().map(|cores| cores as f64))
    }

    /// The fewest jobs, up to `most`, that give the greatest output.
    pub fn best_concurrency(&self, most: usize) -> usize {
        let is_better = |&jobs: &usize| self.capacity(jobs) > self.capacity(jobs - 1);
        (2..=most).take_while(is_better).last().unwrap_or(1)
    }
}
