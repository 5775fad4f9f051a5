//! Follows some requests through the network, job by job.

use super::slab::Handle;
use crate::simulation::{Trace, TracedJob};

/// The number of a job that is not followed.
pub const UNTRACED: u32 = u32::MAX;

pub struct Tracer {
    /// A job's class is the entry of `calls` that it serves.
    pub trace: Trace,
    one_in: u64,
    most_jobs: usize,
    most_requests: usize,
    /// The requests that are followed. Their jobs may outlive them.
    requests: Vec<Handle>,
    seen: u64,
}

impl Tracer {
    /// It follows one request in `one_in`, until it has `most_jobs`.
    pub fn new(one_in: u64, most_jobs: usize) -> Self {
        Self {
            trace: Trace::default(),
            one_in,
            most_jobs,
            most_requests: most_jobs,
            requests: Vec::new(),
            seen: 0,
        }
    }

    pub fn take_no_more_requests(&mut self) {
        self.most_requests = 0;
    }

    #[cold]
    pub fn start_request(&mut self, request: Handle) {
        if self.seen.is_multiple_of(self.one_in) && self.requests.len() < self.most_requests {
            self.requests.push(request);
        }
        self.seen += 1;
    }

    /// Gives a job of this `request` its number in the trace.
    #[cold]
    pub fn arrive(&mut self, request: Handle, entry: u32, time: f64) -> u32 {
        let jobs = &mut self.trace.jobs;
        if jobs.len() >= self.most_jobs || !self.requests.contains(&request) {
            return UNTRACED;
        }
        jobs.push(TracedJob::new(entry as usize, time));
        jobs.len() as u32 - 1
    }
}
