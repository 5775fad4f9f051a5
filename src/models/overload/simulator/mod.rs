//! The simulator. It shares no formula with the analyses, but is given a matched timeout from them.

pub mod counter;
mod drivers;
mod lindley;
mod meter;
mod over_time;
mod source;
mod steady;
mod system;
mod timed;

use super::{Overload, time_scales::standard_stall};
use crate::{
    input::{Error, Result, limits},
    queueing::{
        discipline::Policy,
        experiment::{Course, through_stall},
    },
    report::format::significant,
    simulation::{Measures, Run, Trace},
};
use system::System;
use timed::Timed;

/// The most requests in a cycle of the traffic for which a point of a curve is simulated.
const LONGEST_CYCLE_FOR_A_CURVE: f64 = 2e5;

/// The requests in a replication that no setting of its length can lessen.
pub fn least_requests(model: &Overload) -> f64 {
    model.experiment().least_requests()
}

pub fn check(model: &Overload, run: &Run) -> Result<()> {
    let least = least_requests(model);
    let show = |count: f64| significant(count, 3, true);
    let is_curve = run.ask.coarse && model.duration.is_none();
    let most = if is_curve { 2.0 * LONGEST_CYCLE_FOR_A_CURVE } else { limits::ARRIVALS };
    if least > most {
        let path = model.experiment().key_of_length(run);
        let [requests, most] = [least, most].map(show);
        return Err(Error::at(
            path,
            format!(
                "makes a run of {requests} requests at this arrival_rate, but the limit is {most}"
            ),
        ));
    }
    let requests =
        if model.duration.is_some() { least } else { least.max(run.settings.arrivals as f64) };
    let attempts = requests * f64::from(model.attempts());
    if attempts > 3.0 * limits::ARRIVALS {
        let [attempts, most] = [attempts, 3.0 * limits::ARRIVALS].map(show);
        return Err(Error::at(
            "retries.attempts",
            format!("allows {attempts} attempts in one replication, but the limit is {most}"),
        ));
    }
    Ok(())
}

pub fn replicate(model: &Overload, policy: &Policy, run: &Run) -> Measures {
    let experiment = model.experiment();
    let empty_system = || Timed::new(model, policy, run, ()).over_time();
    let mut measures = Measures::default();
    if let Some(duration) = experiment.duration {
        let mut timed = empty_system();
        let course = Course::follow(&mut timed, &experiment, duration);
        course.timeline.measure([], &mut measures);
        count_losses(&timed.system, policy, &mut measures);
        course.measure_recovery(&mut timed, &experiment, &mut measures);
    } else if experiment.needs_main_run(run) {
        measures = steady::replicate(model, policy, run);
    }
    if let Some(stall) = standard_stall(model, policy).filter(|stall| stall.is_run(run)) {
        through_stall(&mut empty_system(), &experiment, &stall, &mut measures);
    }
    measures
}

/// Adds the counts of what the run could not keep in memory.
fn count_losses<const SIMPLE: bool>(
    system: &System<(), SIMPLE>,
    policy: &Policy,
    measures: &mut Measures,
) {
    let overflowed = (system.station.has_forgotten()
        && (!policy.is_unlimited() || system.meter.abandoned > 0))
        || system.clients.as_ref().is_some_and(|clients| clients.overflowed);
    measures.count_if(counter::OVERFLOWED, overflowed);
    measures.count(counter::FORGOTTEN, system.meter.forgotten as f64);
}

pub fn trace(model: &Overload, policy: &Policy, run: &Run) -> Trace {
    let mut timed =
        Timed::new(model, policy, run, Trace { servers: Some(model.servers), ..Trace::default() });
    (0..run.settings.arrivals).for_each(|_| _ = timed.next_request(f64::MAX));
    timed.system.observer
}
