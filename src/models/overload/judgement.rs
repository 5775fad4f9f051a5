//! Which simulated figures have no steady state, and which cannot be trusted.

use super::{
    Overload,
    parameters::{Order, Policy, Timeout},
    recovery,
    simulator::counter,
    solve,
};
use crate::{
    report::{Form, Metric, Quantity, format::significant},
    simulation::Conclusion,
};

pub fn conclude<'a>(model: &'a Overload, index: usize, conclusion: &mut Conclusion<'a, '_>) {
    let policy = model.policies[index];
    if conclusion.pool.counter(counter::OVERFLOWED) > 0.0 {
        return conclusion.omit(|_, _| true, "Over a million jobs or retries were pending at once, more than the simulation keeps, so it gives no figures.");
    }
    explain_matching(model, index, conclusion);
    if let Some(duration) = model.duration {
        return conclude_over_time(model, duration, conclusion);
    }
    let grew = conclusion.pool.counter(counter::GREW);
    match policy {
        Policy::Unlimited(order) if model.load() >= 1.0 => {
            conclude_swamped(model, order, conclusion)
        }
        Policy::Unlimited(order) if model.attempts() > 1 && grew > 0.0 => {
            conclude_collapsed(order, grew, conclusion)
        }
        _ => conclude_settling(model, index, conclusion),
    }
    if conclusion.pool.counter(counter::FORGOTTEN) > 0.0 && model.load() < 1.0 && grew == 0.0 {
        conclusion.omit(
            |_, metric| follows_wait(metric),
            "The queue grew too long to follow each job, so waits and useful work are left out.",
        );
    }
    doubt_heavy_tail(model, policy, conclusion);
}

fn is_time(metric: Metric) -> bool {
    matches!(metric.quantity, Quantity::Wait | Quantity::Sojourn)
}

fn follows_wait(metric: Metric) -> bool {
    is_time(metric) || matches!(metric.quantity, Quantity::Goodput | Quantity::SuccessFraction)
}

/// Whether a figure changes as old jobs pile up. Newest first never gets to those.
fn follows_backlog(order: Order, metric: Metric) -> bool {
    metric.quantity == Quantity::QueueLength || (order == Order::Oldest && follows_wait(metric))
}

fn explain_matching(model: &Overload, index: usize, conclusion: &mut Conclusion) {
    let Policy::Timeout(_, Timeout::Matching(_)) = model.policies[index] else { return };
    let how = if model.servers > 1 && model.service.exponential_mean().is_none() {
        "only roughly, as if the servers were one fast server"
    } else if model.attempts() > 1 || model.burst.is_some() {
        "for the steady traffic, without retries or a burst"
    } else {
        return;
    };
    let timeout = significant(solve::timeout(model, index).unwrap_or_default(), 4, true);
    conclusion.rows.note(format!("The timeout is {timeout}. It matches the capacity {how}."));
}

fn conclude_over_time(model: &Overload, duration: f64, conclusion: &mut Conclusion) {
    if conclusion.run.settings.duration.is_none() {
        conclusion.rows.note("The run lasts three times as long as it takes the burst to end. Set simulation.duration for another length.");
    }
    if conclusion.pool.counter(counter::FORGOTTEN) > 0.0 {
        conclusion.rows.note("The queue passed a million jobs. Those that waited behind so many are counted as too late.");
    }
    if let Some(burst) = model.burst {
        recovery::write(burst, duration, conclusion);
    }
}

/// A queue without a limit, at a load of 1 or more.
fn conclude_swamped(model: &Overload, order: Order, conclusion: &mut Conclusion) {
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
        let memory = memory(model, f64::INFINITY);
        if order == Order::Newest {
            conclusion.check_length_for_tails(memory);
        }
        return conclusion.check_length(memory, |_, _| true);
    }
    if order == Order::Newest {
        conclusion.omit(
            |_, metric| is_time(metric) && matches!(metric.form, Form::Mean | Form::Sd | Form::Moment),
            "At a load of exactly 100% the mean wait is unbounded, so means and moments are left out.",
        );
    }
    conclusion.doubt(|_, _| true, "At a load of exactly 100% no run is long enough to settle, so the intervals are marked doubtful.");
}

/// A queue without a limit that retries have overloaded, in so many replications.
fn conclude_collapsed(order: Order, grew: f64, conclusion: &mut Conclusion) {
    let replications = conclusion.pool.replications();
    conclusion.omit(
        move |_, metric| metric.quantity == Quantity::QueueLength || (order == Order::Oldest && is_time(metric)),
        format!("Retries made the queue grow without limit in {grew} of {replications} replications, so figures that grow with it are left out."),
    );
    if grew < f64::from(replications) || order == Order::Oldest {
        conclusion.doubt(|_, _| true, "The other figures depend on when the collapse came, so their intervals are marked doubtful.");
    }
}

/// A queue that has a steady state, which the run may be too short to reach.
fn conclude_settling(model: &Overload, index: usize, conclusion: &mut Conclusion) {
    let (policy, load, rate) = (model.policies[index], model.load(), model.arrival_rate);
    let order = policy.order();
    let timeout = match policy {
        Policy::Codel { interval, .. } | Policy::Adaptive { interval, .. } => Some(interval),
        _ => solve::timeout(model, index),
    };
    // How far the queue can roam, in jobs, and the arrivals that it takes to fill when overloaded.
    let (room, filling) = match (policy.capacity(), timeout) {
        (Some(capacity), _) => {
            let places = (capacity - model.servers) as f64;
            (places, places * load / (load - 1.0))
        }
        (_, Some(timeout)) if order == Order::Newest => {
            (2.0 * (rate * timeout).sqrt(), rate * timeout)
        }
        (_, Some(timeout)) => (rate * timeout / load, rate * timeout * load / (load - 1.0)),
        (None, None) => (f64::INFINITY, 0.0),
    };
    let memory = memory(model, room);
    conclusion.check_length(memory, |_, _| true);
    conclusion.check_length_for_tails(memory);

    // Near a load of 1 it is chance that fills the queue, not the surplus, and `memory` covers that.
    let filling = if load > 1.0 {
        filling.min(room * room * load + rate * timeout.unwrap_or(0.0))
    } else {
        0.0
    };
    let warm_up = conclusion.run.settings.warm_up() as f64;
    let affected = move |_: &str, metric: Metric| follows_backlog(order, metric);
    let advice =
        format!("Raise simulation.arrivals to about {}.", significant(20.0 * filling, 2, true));
    if filling > warm_up && filling > 5.0 * memory {
        conclusion.omit(affected, format!("The run is too short: the queue is still filling after the warm-up, so figures that depend on its length are left out. {advice}"));
    } else if 1.5 * filling > warm_up && filling > memory {
        conclusion.doubt(affected, format!("The run is too short to be sure that the queue fills during the warm-up, so some intervals are marked doubtful. {advice}"));
    } else if is_drifting(conclusion) {
        conclusion.doubt(|_, _| true, "The run is too short: the backlog was still growing when it ended, so the intervals are marked doubtful. Raise simulation.arrivals.");
    }
}

/// Roughly the arrivals over which a queue that can roam over `room` jobs forgets its state.
fn memory(model: &Overload, room: f64) -> f64 {
    let load = model.load();
    let variability = 1.0 + model.service.variance() / model.service.mean().powi(2);
    let roaming =
        (variability / (1.0 - load).powi(2)).min(room * room / variability.min(2.0) / 2.0);
    let serving = load * model.servers as f64 * variability / 2.0;
    (load * roaming).max(serving)
}

/// Whether the replications agree that the work in hand grew while they measured.
fn is_drifting(conclusion: &Conclusion) -> bool {
    let count = f64::from(conclusion.pool.replications());
    let mean = conclusion.pool.counter(counter::DRIFT) / count;
    let variance = conclusion.pool.counter(counter::DRIFT_SQUARED) / count - mean * mean;
    mean > 30.0 && mean * mean * (count - 1.0) > 36.0 * variance
}

/// Replications agree with each other when all of them miss the rare long jobs that a figure rests on.
fn doubt_heavy_tail(model: &Overload, policy: Policy, conclusion: &mut Conclusion) {
    let (service, served) = (&model.service, conclusion.pool.counter(counter::SERVED));
    if served < 1000.0 {
        return;
    }
    let rare = service.tail_inverse(10.0 / served);
    let Some(unsound) = (1..=4).find(|&k| service.moment_above(k, rare) > 0.03 * service.moment(k))
    else {
        return;
    };
    // A job waits for the rest of another's service, whose moments are one order higher.
    let waits_it_out = model.servers == 1
        && (matches!(policy, Policy::Blocking(_))
            || (matches!(policy, Policy::Unlimited(_)) && model.load() < 1.0));
    let order = move |metric: Metric| {
        let own = match metric.form {
            Form::Mean => 1,
            Form::Sd => 2,
            Form::Moment => 3,
            _ => return 1,
        };
        match metric.quantity {
            _ if waits_it_out => own + 1,
            Quantity::Sojourn => own,
            _ => 1,
        }
    };
    if Metric::all()
        .any(|metric| is_time(metric) && conclusion.rows.wants(metric) && order(metric) >= unsound)
        || unsound == 1
    {
        conclusion.doubt(
            move |_, metric| order(metric) >= unsound,
            "Some figures rest on service times so long that this run sees too few of them, so their intervals are marked doubtful.",
        );
    }
}
