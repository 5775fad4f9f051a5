//! Some jobs of a run, one by one, for the page to play.

use serde::{Deserialize, Serialize};

/// How a job left.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Fate {
    Served,
    /// Served after its client had given up.
    Late,
    Dropped,
}

/// What a server does when it serves no job and is not simply idle.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Pause {
    Overhead,
    Asleep,
}

/// Watches a simulator. Simulators are generic over it, so that `()`, which does nothing, costs nothing.
/// Jobs are numbered from 0 in order of arrival, and times are in the scenario's unit.
pub trait Observer {
    fn arrive(&mut self, _job: u64, _class: usize, _time: f64) {}
    /// Says when a job's patience or deadline will run out. It follows the job's arrival.
    fn goes_stale(&mut self, _job: u64, _time: f64) {}
    fn serve(&mut self, _job: u64, _from: f64, _to: f64) {}
    fn leave(&mut self, _job: u64, _time: f64, _fate: Fate) {}
    fn pause(&mut self, _pause: Pause, _from: f64, _to: f64) {}
}

impl Observer for () {}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Job {
    pub class: usize,
    pub arrival: f64,
    /// When its patience or deadline runs out, if it has one.
    pub stale: Option<f64>,
    /// The stretches of time in which it was served.
    pub service: Vec<(f64, f64)>,
    /// When and how it left; `None` if it was still there at the end of the run.
    pub end: Option<(f64, Fate)>,
}

impl Job {
    pub fn new(class: usize, arrival: f64) -> Self {
        Self { class, arrival, stale: None, service: Vec::new(), end: None }
    }
}

/// An observer that remembers the first jobs.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Trace {
    pub jobs: Vec<Job>,
    pub pauses: Vec<(Pause, f64, f64)>,
    /// The servers that share the queue, in a model that can have several.
    pub servers: Option<usize>,
}

impl Trace {
    /// How many jobs a trace follows.
    pub const JOBS: usize = 240;
    /// A job's stretches of service past this many are not told apart.
    const STRETCHES: usize = 400;
    /// Pauses past this many are left out.
    const PAUSES: usize = 10_000;
}

impl Observer for Trace {
    fn arrive(&mut self, job: u64, class: usize, time: f64) {
        if job == self.jobs.len() as u64 && self.jobs.len() < Self::JOBS {
            self.jobs.push(Job::new(class, time));
        }
    }

    fn goes_stale(&mut self, job: u64, time: f64) {
        if let Some(job) = self.jobs.get_mut(job as usize) {
            job.stale = time.is_finite().then_some(time);
        }
    }

    fn serve(&mut self, job: u64, from: f64, to: f64) {
        let Some(Job { service, .. }) = self.jobs.get_mut(job as usize) else { return };
        let full = service.len() >= Self::STRETCHES;
        match service.last_mut() {
            Some(last) if full || last.1 >= from => last.1 = to,
            _ => service.push((from, to)),
        }
    }

    fn leave(&mut self, job: u64, time: f64, fate: Fate) {
        if let Some(job) = self.jobs.get_mut(job as usize) {
            job.end = Some((time, fate));
        }
    }

    fn pause(&mut self, pause: Pause, from: f64, to: f64) {
        let full = self.pauses.len() >= Self::PAUSES;
        match self.pauses.last_mut() {
            Some(last) if last.0 == pause && last.2 >= from => last.2 = to,
            _ if !full => self.pauses.push((pause, from, to)),
            _ => {}
        }
    }
}

/// A sample of the requests that go through a system of several stations. A job's class is the edge of the
/// model's diagram that it came along, and its times are seconds of play.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Journeys {
    pub jobs: Vec<Job>,
    /// One request in this many is followed.
    pub one_in: u64,
    /// The time that passes in a second of play.
    pub pace: f64,
}
