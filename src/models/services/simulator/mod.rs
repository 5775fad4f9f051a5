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
mod transient;

use super::{
    design::Design,
    time_scales::{is_affordable, standard_shock},
};
use crate::{
    input::{Error, Result, limits},
    report::{Quantity, format::significant},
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
    let rate = design.request_rate();
    match design.duration {
        Some(duration) => {
            let extra = design.burst.map_or(0.0, |burst| {
                (burst.factor - 1.0) * (burst.end.min(duration) - burst.start)
            });
            rate * (duration + extra)
        }
        None => design.demand.cycle().map_or(0.0, |cycle| 2.0 * rate * cycle),
    }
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
    let path = match (run.settings.duration, design.burst, design.duration) {
        _ if requests > least => "simulation.arrivals",
        (Some(_), ..) => "simulation.duration",
        (None, Some(_), _) => "burst",
        (None, None, Some(_)) => "faults",
        (None, None, None) => "traffic",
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
    let of_shock = [Quantity::CollapseFraction, Quantity::RecoveryTime].map(Quantity::mean);
    let wants_shock = of_shock.iter().any(|&metric| run.ask.wants(metric));
    let wants_more = (run.ask.metrics.as_ref())
        .is_none_or(|metrics| metrics.iter().any(|metric| !of_shock.contains(metric)));
    let mut measures = Measures::default();
    if wants_more || design.duration.is_some() {
        let mut network = network(design, run, planned_requests(design, run));
        match design.duration {
            Some(duration) => transient::over_time(&mut network, duration, &mut measures),
            None => steady::measure(&mut network, run, &mut measures),
        }
    }
    if let Some(shock) = standard_shock(design)
        && wants_shock
        && is_affordable(&shock, design, run)
    {
        let requests = design.request_rate() * (shock.start + shock.stall + shock.horizon);
        transient::through_stall(&mut network(design, run, requests), &shock, &mut measures);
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
                measures.count(counter::of(counter::GREW, service), 1.0);
            }
        }
    }
}
