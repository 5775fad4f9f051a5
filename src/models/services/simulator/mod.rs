//! The simulator. It shares no formula with the analyses.

mod agenda;
mod attempts;
mod balancer;
mod breaker;
mod calls;
mod clients;
mod control;
pub mod counter;
mod entry;
mod fifo;
mod fleet;
mod in_flight;
mod incident;
mod luck;
mod meter;
mod network;
mod replica;
mod scaler;
mod serving;
mod slab;
mod steady;
mod tracer;
pub mod traces;
mod views;

use super::{design::Design, time_scales::standard_stall};
use crate::{
    input::{Error, Result, limits},
    queueing::experiment::{Course, through_stall},
    report::{ALL, Quantity, format::significant},
    simulation::{Length, Measures, Run},
};
use network::{Halt, Network};
use steady::measure_replicas;

/// The most jobs in a replication, and in one for a point of a curve, if nothing fails.
const MOST_JOBS: f64 = 3.0 * limits::ARRIVALS;
const MOST_JOBS_FOR_A_CURVE: f64 = 1e7;
/// A run ends once retries have multiplied its jobs this many times, unless it is still short.
const MOST_AMPLIFICATION: f64 = 300.0;
const SHORT_RUN: f64 = 1e7;
/// The run without CPU limits is only there to compare with, so it measures this share of the requests.
const UNTHROTTLED_SHARE: f64 = 0.25;
/// A queue of this many jobs is named as a cause when a run ends early.
const LONG_QUEUE: f64 = 1e5;

/// The requests in a replication that no setting of its length can lessen.
pub fn least_requests(design: &Design) -> f64 {
    design.experiment().least_requests()
}

fn planned_requests(design: &Design, run: &Run) -> f64 {
    let by_count = if design.duration.is_some() { 0.0 } else { run.settings.length().total() };
    least_requests(design).max(by_count)
}

pub fn check(design: &Design, run: &Run) -> Result<()> {
    let requests = planned_requests(design, run);
    let least = least_requests(design);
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

/// An empty network, for a run of about this many `requests`.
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
            measure_replicas(&network, Some(&course.timeline), duration, &mut measures);
            count_halt(&network, &mut measures);
            course.measure_recovery(&mut network, &experiment, &mut measures);
            incident::measure(&mut network, run, &mut measures);
        } else {
            steady::measure(&mut network, run, &mut measures);
        }
    }
    if design.has_cpu_limits() && design.duration.is_none() {
        measure_unthrottled(design, run, &mut measures);
    }
    if let Some(stall) = standard_stall(design).filter(|stall| stall.is_run(run)) {
        let requests = design.request_rate() * (stall.end() + stall.horizon);
        through_stall(&mut network(design, run, requests), &experiment, &stall, &mut measures);
    }
    measures
}

/// Gives the same requests to the same system without its CPU limits, to show what those cost.
fn measure_unthrottled(design: &Design, run: &Run, measures: &mut Measures) {
    let quantity = Quantity::UnthrottledSojourn;
    if !quantity.forms().iter().any(|&form| run.ask.wants(quantity.of(form))) {
        return;
    }
    let length = run.settings.length();
    let arrivals = (UNTHROTTLED_SHARE * length.arrivals).ceil();
    let settings = run.settings.with_length(Length { arrivals, ..length });
    let run = Run { settings: &settings, ..*run };
    let design = design.without_cpu_limits();
    let mut network = network(&design, &run, planned_requests(&design, &run));
    steady::conduct(&mut network, &run);
    measures.time(ALL, quantity, &network.clients.meter.response);
    measures.work(network.flight.made as f64);
    count_halt(&network, measures);
}

/// Says whether the run ended early, and if so which queue was longest.
fn count_halt(network: &Network, measures: &mut Measures) {
    match network.halt {
        None => {}
        Some(Halt::TooMuchWork) => measures.count(counter::ENDLESS, 1.0),
        Some(Halt::TooManyPresent) => {
            measures.count(counter::CROWDED, 1.0);
            let waiting = network.fleets.iter().map(|f| f.occupancy.present - f.occupancy.busy);
            for (service, _) in waiting.enumerate().filter(|(_, jobs)| *jobs > LONG_QUEUE) {
                measures.count(counter::of(counter::LONG_AT_THE_END, service), 1.0);
            }
        }
    }
}
