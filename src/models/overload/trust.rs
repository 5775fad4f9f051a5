//! Which simulated figures have no steady state, and which cannot be trusted.

use super::{
    Overload,
    simulator::counter::{self, QUEUE},
    time_scales::{TimeScales, standard_stall},
};
use crate::{
    queueing::{
        arrivals::{AnyProcess, Demand},
        discipline::{AnyDiscipline, Discipline, Order, Policy},
        experiment::{
            is_of_shock,
            trust::{
                check_retry_reserve, check_settled, has_notable_retries, is_steady,
                retries_per_request,
            },
        },
    },
    report::{Form, Metric, Note, Quantity, format::significant},
    simulation::Conclusion,
};

pub fn conclude<'a>(model: &'a Overload, policy: &Policy, conclusion: &mut Conclusion<'a, '_>) {
    conclude_run(model, policy, conclusion);
    model.experiment().conclude_shock(standard_stall(model, policy), conclusion);
}

fn conclude_run<'a>(model: &'a Overload, policy: &Policy, conclusion: &mut Conclusion<'a, '_>) {
    if conclusion.pool.counter(counter::OVERFLOWED) > 0.0 {
        return conclusion.omit(is_steady, "Over a million jobs or retries were pending at once, more than the simulation keeps, so it gives no figures.");
    }
    explain_matching(model, policy, conclusion);
    if model.duration.is_some() {
        return conclude_over_time(model, conclusion);
    }
    if conclusion.pool.counter(counter::REQUESTS) == 0.0 {
        return;
    }
    conclusion.can_wait = policy.capacity != Some(model.servers)
        && policy.discipline.longest_wait() != Some(0.0)
        && model.demand.users().is_none_or(|users| users.count > model.servers);
    let grew = conclusion.pool.counter(&counter::of(counter::GREW, QUEUE));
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
    conclusion.rows.note(
        Note::new(format!("The timeout is {timeout}. It matches the capacity {how}."))
            .with_topic("matched timeout"),
    );
}

fn conclude_over_time(model: &Overload, conclusion: &mut Conclusion) {
    model.experiment().explain_duration(conclusion);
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
    conclusion.omit_growing(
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
        conclusion.omit_growing(
            |_, metric| is_time(metric) && matches!(metric.form, Form::Mean | Form::Sd | Form::Moment),
            "At a load of exactly 100% the mean wait is unbounded, so means and moments are left out.",
        );
    }
    conclusion.doubt(is_steady, "At a load of exactly 100% no run is long enough to settle, so the intervals are marked doubtful.");
}

/// A queue without a limit that retries have overloaded. It `grew` in that many replications.
fn conclude_collapsed(order: Order, grew: f64, conclusion: &mut Conclusion) {
    let replications = conclusion.pool.replications();
    conclusion.omit_growing(
        move |_, metric| is_length(metric) || (order == Order::Oldest && is_time(metric)),
        Note::new(format!("Retries made the queue grow without limit in {grew} of {replications} replications, so figures that grow with it are left out.")).with_topic("snowball"),
    );
    if grew < f64::from(replications) || order == Order::Oldest {
        conclusion.doubt(is_steady, "The other figures depend on when the collapse came, so their intervals are marked doubtful.");
    }
}

/// Whether the warm-up covers the longest services and pauses.
fn check_start(scales: &TimeScales, conclusion: &mut Conclusion) {
    conclusion.check_warm_up(scales.starting, "the longest jobs have built up", is_steady);
    if has_notable_retries(conclusion.pool) {
        conclusion.check_warm_up(scales.backoff, "the retries have built up", is_steady);
    }
    check_retry_reserve(conclusion);
}

/// A queue that has a steady state, which the run may be too short to reach.
fn conclude_settling(model: &Overload, policy: &Policy, conclusion: &mut Conclusion) {
    let attempts = 1.0 + retries_per_request(conclusion.pool);
    let scales = TimeScales::new(model, policy, attempts);
    conclusion.check_length(scales.relaxation, is_steady);
    conclusion.check_length_for_tails(scales.relaxation);
    check_start(&scales, conclusion);

    let order = policy.usual_order();
    let warm_up = conclusion.run.settings.warm_up() as f64;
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
    check_settled(&[(QUEUE, "the backlog".to_owned())], conclusion);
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
            Form::Mean | Form::Sd | Form::Moment => metric.form.moment_order(),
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
