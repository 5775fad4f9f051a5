//! What an incident costs: the fate of the requests that start during it.

use std::ops::Range;

use super::{counter, meter::RequestMeter, network::Network, steady::measure_fates};
use crate::{
    queueing::experiment::{Clocked, System, WINDOWS},
    report::{ALL, Quantity},
    simulation::{Measures, Run},
};

/// Its requests are followed for up to this many more lengths of the run.
const RUNS_TO_FINISH: usize = 8;

pub struct IncidentMeter {
    time: Range<f64>,
    /// The end of the run.
    run_end: f64,
    requests: RequestMeter,
    /// All requests that fail from its start to the end of the run.
    failed: u64,
}

impl IncidentMeter {
    pub fn new(time: Range<f64>, run_end: f64, run: &Run) -> Self {
        let time = time.start..time.end.min(run_end);
        Self { time, run_end, requests: RequestMeter::new(run), failed: 0 }
    }

    pub fn start_request(&mut self, now: f64) {
        self.requests.requests += u64::from(self.time.contains(&now));
    }

    pub fn end_request(&mut self, start: f64, now: f64, is_success: bool) {
        if self.time.contains(&start) {
            self.requests.end(now - start, is_success);
        }
        self.failed += u64::from(!is_success && (self.time.start..=self.run_end).contains(&now));
    }

    fn open(&self) -> u64 {
        self.requests.requests - self.requests.successes - self.requests.failures
    }
}

/// Runs a network on until the requests of its incident have ended, and gives their figures.
pub fn measure(network: &mut Network, run: &Run, measures: &mut Measures) {
    let open =
        |network: &Network| network.clients.incident.as_ref().map_or(0, |meter| meter.open());
    let step = network.design.duration.unwrap_or(0.0) / WINDOWS as f64;
    for _ in 0..RUNS_TO_FINISH * WINDOWS {
        if open(network) > 0 {
            let now = network.totals().time;
            network.run_until(now + step);
        }
    }
    let Some(meter) = &network.clients.incident else { return };
    let requests = meter.requests.requests as f64;
    measure_fates(&meter.requests, requests, network.design.can_fail(), run, measures);
    measures.ratio(ALL, Quantity::FailedCount, None, meter.failed as f64, 1.0);
    measures.count(counter::INCIDENT_REQUESTS, requests);
    measures.count(counter::UNFINISHED, meter.open() as f64);
}
