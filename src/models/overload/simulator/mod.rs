//! The simulator. It shares no formula with the analyses, but is given a matched timeout from them.

pub mod counter;
mod lindley;
mod meter;
mod source;
mod steady;
mod system;
mod timed;
mod timeline;
mod transient;

use super::{
    Overload,
    time_scales::{is_affordable, standard_shock},
};
use crate::{
    input::{Error, Result, limits},
    queueing::discipline::Policy,
    report::{Quantity, format::significant},
    simulation::{Measures, Run, Trace},
};
use system::System;
use timed::Timed;

/// The most requests in a cycle of the traffic for which a point of a curve is simulated.
const LONGEST_CYCLE_FOR_A_CURVE: f64 = 2e5;

/// The requests in a replication that no setting of its length can lessen.
pub fn least_requests(model: &Overload) -> f64 {
    let rate = match model.demand.users() {
        Some(users) if model.can_fail_at_once() => users.count as f64 / users.think.mean(),
        _ => model.arrival_rate,
    };
    match model.duration {
        Some(duration) => {
            let extra = model.burst.map_or(0.0, |burst| {
                (burst.factor - 1.0) * (burst.end.min(duration) - burst.start)
            });
            rate * (duration + extra)
        }
        None => model.demand.cycle().map_or(0.0, |cycle| 2.0 * rate * cycle),
    }
}

pub fn check(model: &Overload, run: &Run) -> Result<()> {
    let least = least_requests(model);
    let show = |count: f64| significant(count, 3, true);
    let is_curve = run.ask.coarse && model.duration.is_none();
    let most = if is_curve { 2.0 * LONGEST_CYCLE_FOR_A_CURVE } else { limits::ARRIVALS };
    if least > most {
        let path = match (run.settings.duration, model.burst) {
            (Some(_), _) => "simulation.duration",
            (None, Some(_)) => "burst",
            (None, None) => "traffic",
        };
        let (requests, most) = (show(least), show(most));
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
        let (attempts, most) = (show(attempts), show(3.0 * limits::ARRIVALS));
        return Err(Error::at(
            "retries.attempts",
            format!("allows {attempts} attempts in one replication, but the limit is {most}"),
        ));
    }
    Ok(())
}

pub fn replicate(model: &Overload, policy: &Policy, run: &Run) -> Measures {
    let of_shock = [Quantity::CollapseFraction, Quantity::RecoveryTime].map(Quantity::mean);
    let wants_shock = of_shock.iter().any(|&metric| run.ask.wants(metric));
    let wants_more = run
        .ask
        .metrics
        .as_ref()
        .is_none_or(|metrics| metrics.iter().any(|metric| !of_shock.contains(metric)));
    let mut measures = match model.duration {
        Some(duration) => transient::over_time(model, policy, duration, run),
        None if wants_more => steady::replicate(model, policy, run),
        None => Measures::default(),
    };
    if let Some(shock) = standard_shock(model, policy)
        .filter(|shock| wants_shock && is_affordable(shock, model, run))
    {
        transient::through_stall(model, policy, &shock, run, &mut measures);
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
    measures.count(counter::OVERFLOWED, f64::from(u8::from(overflowed)));
    measures.count(counter::FORGOTTEN, system.meter.forgotten as f64);
}

pub fn trace(model: &Overload, policy: &Policy, run: &Run) -> Trace {
    let mut timed =
        Timed::new(model, policy, run, Trace { servers: Some(model.servers), ..Trace::default() });
    (0..run.settings.arrivals).for_each(|_| _ = timed.next_request(f64::MAX));
    timed.system.observer
}
