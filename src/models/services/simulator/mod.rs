//! The simulator. It shares no formula with the analyses.

mod balancer;
mod breaker;
mod calls;
pub mod counter;
mod fifo;
mod jobs;
mod luck;
mod meter;
mod network;
mod slab;
mod state;
mod steady;
mod tracer;
pub mod traces;

use super::{design::Design, time_scales::standard_stall};
use crate::{
    input::{Error, Result, limits},
    queueing::experiment::{Course, through_stall},
    report::format::significant,
    simulation::{Measures, Run},
};
use network::{Halt, Network};

/// The most jobs in a replication, and in one for a point of a curve, if nothing fails.
const MOST_JOBS: f64 = 3.0 * limits::ARRIVALS;
const MOST_JOBS_FOR_A_CURVE: f64 = 1e7;
/// A run ends once retries have multiplied its jobs so many times, unless it is still short.
const MOST_AMPLIFICATION: f64 = 300.0;
const SHORT_RUN: f64 = 1e7;

/// The requests in a replication that no setting of its length can lessen.
pub fn least_requests(design: &Design) -> f64 {
    design.experiment().least_requests()
}

fn planned_requests(design: &Design, run: &Run) -> f64 {
    let by_count = if design.duration.is_some() { 0.0 } else { run.settings.length().total() };
    least_requests(design).max(by_count)
}

pub fn check(design: &Design, run: &Run) -> Result<()> {
    let (requests, least) = (planned_requests(design, run), least_requests(design));
    let jobs = requests * design.jobs_per_request().max(1.0);
    let is_curve = run.ask.coarse && design.duration.is_none() && requests == least;
    let most = if is_curve { MOST_JOBS_FOR_A_CURVE } else { MOST_JOBS };
    if jobs <= most {
        return Ok(());
    }
    let path = if requests > least {
        "simulation.arrivals"
    } else {
        design.experiment().key_of_length(run)
    };
    let [jobs, most] = [jobs, most].map(|count| significant(count, 3, true));
    Err(Error::at(path, format!("makes a replication of {jobs} jobs, but the limit is {most}")))
}

/// An empty network, for a run of about so many `requests`.
fn network<'a>(design: &'a Design, run: &Run, requests: f64) -> Network<'a> {
    let jobs = requests * (1.0 + design.jobs_per_request());
    Network::new(design, run, SHORT_RUN.max(MOST_AMPLIFICATION * jobs))
}

pub fn replicate(design: &Design, run: &Run) -> Measures {
    let experiment = design.experiment();
    let mut measures = Measures::default();
    if experiment.needs_main_run(run) {
        let mut network = network(design, run, planned_requests(design, run));
        if let Some(duration) = experiment.duration {
            let course = Course::follow(&mut network, &experiment, duration);
            course.timeline.measure(design.names(), &mut measures);
            count_halt(&network, &mut measures);
            course.measure_recovery(&mut network, &experiment, &mut measures);
        } else {
            steady::measure(&mut network, run, &mut measures);
        }
    }
    if let Some(stall) = standard_stall(design).filter(|stall| stall.is_run(run)) {
        let requests = design.request_rate() * (stall.end() + stall.horizon);
        through_stall(&mut network(design, run, requests), &experiment, &stall, &mut measures);
    }
    measures
}

/// Says whether the run ended early, and if so which queue was longest.
fn count_halt(network: &Network, measures: &mut Measures) {
    match network.halt {
        None => {}
        Some(Halt::TooMuchWork) => measures.count(counter::ENDLESS, 1.0),
        Some(Halt::TooManyPresent) => {
            measures.count(counter::CROWDED, 1.0);
            let waiting = network.fleets.iter().map(|f| f.occupancy.present - f.occupancy.busy);
            for (service, _) in waiting.enumerate().filter(|(_, jobs)| *jobs > 1e5) {
                measures.count(counter::of(counter::LONG_AT_THE_END, service), 1.0);
            }
        }
    }
}
