//! The runs that the page plays: the first jobs, and a sample of the requests at a pace that the eye can follow.

use super::{network::Network, tracer::Tracer};
use crate::{
    models::services::design::Design,
    queueing::experiment::Clocked,
    simulation::{Journeys, Run, Trace},
};

/// The most jobs that such a run makes, followed or not.
const MOST_WORK: f64 = 1e6;
/// The seconds of play that a request which never waits takes, unless requests are too rare for that.
const SECONDS_FOR_A_REQUEST: f64 = 1.0;
/// The requests that start in a second of play, unless they would make more than `JOBS_A_SECOND`.
const REQUESTS_A_SECOND: f64 = 4.0;
const JOBS_A_SECOND: f64 = 40.0;
/// The seconds of play in which new requests are followed, and then those in which they may finish.
const PLAYING_TIME: f64 = 24.0;
const FINISHING_TIME: f64 = 12.0;
const MOST_FOLLOWED_JOBS: usize = 3000;

pub fn first_jobs(design: &Design, run: &Run) -> Trace {
    let mut network = Network::new(design, run, MOST_WORK);
    network.tracer = Some(Tracer::new(1, Trace::JOBS));
    (0..run.settings.arrivals).for_each(|_| _ = network.next_request_by(f64::MAX));
    let servers = design.visited().map(|(_, service)| service.replicas * service.servers).sum();
    let trace = network.tracer.map(|tracer| tracer.trace).unwrap_or_default();
    Trace { servers: Some(servers), ..trace }
}

/// They start with the first burst or passing fault, or else once the system has warmed up.
pub fn journeys(design: &Design, run: &Run) -> Journeys {
    let rate = design.request_rate();
    let jobs = design.jobs_per_request().max(1.0);
    let shown_rate = REQUESTS_A_SECOND.min(JOBS_A_SECOND / jobs).max(2.0 / PLAYING_TIME);
    // Half of the work may go into the warm-up, and a quarter into what is played.
    let affordable = MOST_WORK / 2.0 / (rate * jobs);
    let pace = (design.idle_time() / SECONDS_FOR_A_REQUEST).min(affordable / 2.0 / PLAYING_TIME);
    let one_in = (rate * pace / shown_rate).round().max(1.0);
    let pace = one_in * shown_rate / rate;
    let warm_up = (design.starting_time() + design.backoff_time()).max(PLAYING_TIME * pace);
    let start = design.shock().map_or(warm_up, |shock| shock.start).min(affordable);

    let mut network = Network::new(design, run, 2.0 * MOST_WORK);
    network.run_until(start);
    network.tracer = Some(Tracer::new(one_in as u64, MOST_FOLLOWED_JOBS));
    network.run_until(start + PLAYING_TIME * pace);
    network.tracer.iter_mut().for_each(Tracer::take_no_more_requests);
    network.run_until(start + (PLAYING_TIME + FINISHING_TIME) * pace);

    let mut jobs = network.tracer.map(|tracer| tracer.trace.jobs).unwrap_or_default();
    for job in &mut jobs {
        let service = job.service.iter_mut().flat_map(|(from, to)| [from, to]);
        let end = job.end.iter_mut().map(|(time, _)| time);
        for time in service.chain(end).chain([&mut job.arrival]) {
            *time = (*time - start) / pace;
        }
    }
    Journeys { jobs, one_in: one_in as u64, pace }
}
