//! Which simulated figures have no steady state, and which cannot be trusted.

use super::{
    Overload,
    simulator::counter,
    time_scales::{TimeScales, is_affordable, standard_shock},
};
use crate::{
    queueing::{
        arrivals::{AnyProcess, Demand},
        discipline::{AnyDiscipline, Discipline, Order, Policy},
        recovery,
    },
    report::{Form, Metric, Quantity, format::significant},
    simulation::Conclusion,
};

/// Retries matter to the warm-up once there are so many for each request.
const NOTABLE_RETRIES: f64 = 0.002;
/// Changes that are too small to matter: in jobs, and as a share of the mean number present.
const NOTABLE_DRIFT: f64 = 30.0;
const NOTABLE_SHIFT: f64 = 0.002;
/// The fewest requests before a burst, in a replication, against which a recovery can be judged.
const FEWEST_BASELINE_REQUESTS: f64 = 20.0;

pub fn conclude<'a>(model: &'a Overload, policy: &Policy, conclusion: &mut Conclusion<'a, '_>) {
    conclude_run(model, policy, conclusion);
    conclude_shock(model, policy, conclusion);
}

fn conclude_run<'a>(model: &'a Overload, policy: &Policy, conclusion: &mut Conclusion<'a, '_>) {
    if conclusion.pool.counter(counter::OVERFLOWED) > 0.0 {
        return conclusion.omit(|_, metric| !is_of_shock(metric), "Over a million jobs or retries were pending at once, more than the simulation keeps, so it gives no figures.");
    }
    explain_matching(model, policy, conclusion);
    if model.duration.is_some() {
        return conclude_over_time(conclusion);
    }
    if conclusion.pool.counter(counter::REQUESTS) == 0.0 {
        return;
    }
    conclusion.can_wait = policy.capacity != Some(model.servers)
        && policy.discipline.longest_wait() != Some(0.0)
        && model.demand.users().is_none_or(|users| users.count > model.servers);
    let grew = conclusion.pool.counter(counter::GREW);
    let can_snowball =
        model.attempts() > 1 || (model.demand.users().is_some() && model.has_stale_jobs());
    if model.is_unstable(policy) {
        conclude_unstable(model, policy, conclusion);
    } else if policy.is_unlimited()
        && model.leaves_after(policy).is_none()
        && can_snowball
        && grew > 0.0
    {
        conclude_collapsed(policy.usual_order(), grew, conclusion);
    } else {
        conclude_settling(model, policy, conclusion);
    }
    if conclusion.pool.counter(counter::FORGOTTEN) > 0.0 && model.load() < 1.0 && grew == 0.0 {
        conclusion.omit(
            |_, metric| follows_wait(metric),
            "The queue grew too long to follow each job, so waits and useful work are left out.",
        );
    }
    doubt_heavy_tail(model, policy, conclusion);
}

fn is_of_shock(metric: Metric) -> bool {
    matches!(metric.quantity, Quantity::CollapseFraction | Quantity::RecoveryTime)
}

fn is_steady(_: &str, metric: Metric) -> bool {
    !is_of_shock(metric)
}

fn is_time(metric: Metric) -> bool {
    matches!(metric.quantity, Quantity::Wait | Quantity::Sojourn | Quantity::WaitTimeline)
}

fn is_length(metric: Metric) -> bool {
    matches!(
        metric.quantity,
        Quantity::QueueLength | Quantity::BacklogMean | Quantity::QueueLengthTimeline
    )
}

fn follows_wait(metric: Metric) -> bool {
    use Quantity::*;
    is_time(metric)
        || matches!(
            metric.quantity,
            Goodput | GoodputTimeline | SuccessFraction | ServiceLevel | ResponseLevel
        )
}

/// Whether a figure changes as old jobs pile up. Newest first never gets to those.
fn follows_backlog(order: Order, metric: Metric) -> bool {
    is_length(metric) || (order == Order::Oldest && follows_wait(metric))
}

fn conclude_shock(model: &Overload, policy: &Policy, conclusion: &mut Conclusion) {
    if !conclusion.rows.wants(Quantity::CollapseFraction)
        && !conclusion.rows.wants(Quantity::RecoveryTime)
    {
        return;
    }
    let of_shock = |_: &str, metric| is_of_shock(metric);
    if let Some((burst, duration)) = model.burst.zip(model.duration) {
        let baseline = conclusion.pool.counter(counter::BASELINE_REQUESTS)
            / f64::from(conclusion.pool.replications());
        if burst.end >= duration {
            return conclusion.rows.note("The burst lasts to the end of the run, so there is no recovery time. Raise simulation.duration.");
        } else if baseline < FEWEST_BASELINE_REQUESTS {
            return conclusion.omit(of_shock, "There is too little useful work before the burst to judge a recovery against. Let the burst start later.");
        }
    } else if let Some(shock) = standard_shock(model, policy) {
        let stall = significant(shock.stall, 3, true);
        if !is_affordable(&shock, model, &conclusion.run) {
            return conclusion.rows.note(format!("The chance of collapse is left out, because a stall of {stall} and its retries are too many requests to simulate. Add a burst to test a shorter shock."));
        } else if conclusion.pool.counter(counter::SHOCK_OVERFLOWED) > 0.0 {
            conclusion.doubt(of_shock, "More retries were pending after the stall than the simulation keeps, so the chance of collapse may be higher.");
        }
        conclusion.rows.note(format!("The chance of collapse and the recovery time are for a stall of all servers that lasts {stall}."));
    }
    recovery::conclude(conclusion);
}

fn explain_matching(model: &Overload, policy: &Policy, conclusion: &mut Conclusion) {
    let AnyDiscipline::Timeout(timeout) = policy.discipline else { return };
    let is_poisson = matches!(&model.demand, Demand::Open { traffic, .. } if traffic.batch.is_none() && matches!(traffic.process, AnyProcess::Poisson(_)));
    let how = if timeout.matches.is_none() {
        return;
    } else if model.servers > 1 && model.service.exponential_mean().is_none() {
        "only roughly, as if the servers were one fast server"
    } else if model.attempts() > 1 || model.burst.is_some() {
        "for the steady traffic, without retries or a burst"
    } else if !is_poisson || model.abandon.is_some() || policy.capacity.is_some() {
        "for Poisson traffic, and as if only the timeout dropped jobs"
    } else {
        return;
    };
    let timeout = significant(timeout.time, 4, true);
    conclusion.rows.note(format!("The timeout is {timeout}. It matches the capacity {how}."));
}

fn conclude_over_time(conclusion: &mut Conclusion) {
    if conclusion.run.settings.duration.is_none() {
        conclusion.rows.note("The run lasts three times as long as it takes the burst to end. Set simulation.duration for another length.");
    }
    if conclusion.pool.counter(counter::FORGOTTEN) > 0.0 {
        conclusion.rows.note("The queue passed a million jobs. Those that waited behind so many are counted as too late.");
    }
}

/// A queue without a limit, at a load of 1 or more.
fn conclude_unstable(model: &Overload, policy: &Policy, conclusion: &mut Conclusion) {
    let order = policy.usual_order();
    let left_out = match order {
        Order::Oldest => {
            "its length, the waits and useful work have no steady state and are left out"
        }
        Order::Newest => "its length has no steady state and is left out",
    };
    conclusion.omit(
        move |_, metric| follows_backlog(order, metric),
        format!("At a load of 100% or more the queue is unstable and grows without limit, so {left_out}."),
    );
    if model.load() > 1.0 {
        let scales = TimeScales::new(model, policy, 1.0);
        if order == Order::Newest {
            conclusion.check_length_for_tails(scales.relaxation);
        }
        conclusion.check_length(scales.relaxation, is_steady);
        return check_start(&scales, conclusion);
    }
    if order == Order::Newest {
        conclusion.omit(
            |_, metric| is_time(metric) && matches!(metric.form, Form::Mean | Form::Sd | Form::Moment),
            "At a load of exactly 100% the mean wait is unbounded, so means and moments are left out.",
        );
    }
    conclusion.doubt(is_steady, "At a load of exactly 100% no run is long enough to settle, so the intervals are marked doubtful.");
}

/// A queue without a limit that retries have overloaded, in so many replications.
fn conclude_collapsed(order: Order, grew: f64, conclusion: &mut Conclusion) {
    let replications = conclusion.pool.replications();
    conclusion.omit(
        move |_, metric| is_length(metric) || (order == Order::Oldest && is_time(metric)),
        format!("Retries made the queue grow without limit in {grew} of {replications} replications, so figures that grow with it are left out."),
    );
    if grew < f64::from(replications) || order == Order::Oldest {
        conclusion.doubt(is_steady, "The other figures depend on when the collapse came, so their intervals are marked doubtful.");
    }
}

/// Whether the warm-up covers the longest services and pauses.
fn check_start(scales: &TimeScales, conclusion: &mut Conclusion) {
    conclusion.check_warm_up(scales.starting, "the longest jobs have built up", is_steady);
    let retries =
        conclusion.pool.counter(counter::RETRIES) / conclusion.pool.counter(counter::REQUESTS);
    if retries > NOTABLE_RETRIES {
        conclusion.check_warm_up(scales.backoff, "the retries have built up", is_steady);
    }
}

/// A queue that has a steady state, which the run may be too short to reach.
fn conclude_settling(model: &Overload, policy: &Policy, conclusion: &mut Conclusion) {
    let pool = conclusion.pool;
    let attempts = 1.0 + pool.counter(counter::RETRIES) / pool.counter(counter::REQUESTS);
    let scales = TimeScales::new(model, policy, attempts);
    conclusion.check_length(scales.relaxation, is_steady);
    conclusion.check_length_for_tails(scales.relaxation);
    check_start(&scales, conclusion);

    let (order, warm_up) = (policy.usual_order(), conclusion.run.settings.warm_up() as f64);
    if scales.filling > scales.relaxation {
        conclusion.check_warm_up(
            1.5 * scales.filling + 3.0 * scales.relaxation,
            "the queue has filled",
            is_steady,
        );
    }
    if scales.filling > warm_up.max(5.0 * scales.relaxation) {
        conclusion.omit(
            move |_, metric| follows_backlog(order, metric),
            "The queue is still filling after the warm-up, so figures that depend on its length are left out.",
        );
    }
    let present = pool.counter(counter::PRESENT) / f64::from(pool.replications());
    if conclusion.clear_change(counter::DRIFT).is_some_and(|growth| growth > NOTABLE_DRIFT) {
        conclusion.unsettled("the backlog was still growing when it ended", is_steady);
    } else if conclusion
        .clear_change(counter::SHIFT)
        .is_some_and(|shift| shift.abs() > NOTABLE_SHIFT * present)
    {
        conclusion
            .unsettled("the number of jobs present had not settled after the warm-up", is_steady);
    }
}

fn doubt_heavy_tail<'a>(model: &Overload, policy: &Policy, conclusion: &mut Conclusion<'a, '_>) {
    // A job waits for the rest of another's service, whose moments are one order higher.
    let waits_it_out = model.servers == 1
        && policy.discipline.longest_wait().is_none()
        && !policy.discipline.pushes_out()
        && model.leaves_after(policy).is_none()
        && !model.is_unstable(policy);
    let order_of = move |_: &str, metric: Metric| {
        let own = match metric.form {
            _ if is_of_shock(metric) => return 0,
            Form::Plain if metric.quantity == Quantity::BacklogMean => 1,
            Form::Mean => 1,
            Form::Sd => 2,
            Form::Moment => 3,
            Form::Plain | Form::Quantile | Form::Exceeds | Form::Probability | Form::Level => {
                return 1;
            }
        };
        match metric.quantity {
            _ if waits_it_out => own + 1,
            Quantity::Sojourn => own,
            _ => 1,
        }
    };
    conclusion.check_heavy_tail(&model.service, conclusion.pool.counter(counter::SERVED), order_of);
}
