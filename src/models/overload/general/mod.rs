//! One server with any service times. This goes beyond Doshi and Heffes 1986, who remark in Sections
//! II-D and II-E that their timeout results extend.

mod capacity;
mod curve;
mod far;
mod grid;
mod lattice;
mod survival;
mod traffic;
mod wait;

use capacity::Occupancy;
use grid::{Figure, Goal};
use traffic::Traffic;

use super::{
    Overload,
    rates::{sojourn_moment, write_rates},
    solvable::{Order, Policy, Timeout},
};
use crate::report::{ALL, Form, Method, Metric, Quantity, Rows};

/// The lengths of an unlimited queue whose probabilities are worked out.
const LISTED_LENGTHS: usize = 321;

const TOO_LARGE: &str = "This capacity is too large for the formulas with these service times, so only the simulation gives figures.";

pub fn write(model: &Overload, policy: Policy, rows: &mut Rows) {
    let traffic = Traffic::new(model);
    let goal = match policy {
        Policy::Timeout(_, Timeout::Given(time)) => Goal::Timeout(time),
        Policy::Timeout(_, Timeout::Matching(capacity)) => match Occupancy::new(&traffic, capacity)
        {
            Some(occupancy) => Goal::Matching(occupancy),
            None => return rows.note(TOO_LARGE),
        },
        Policy::Blocking(capacity) | Policy::Pushout(_, capacity) => {
            return write_capacity(model, &traffic, policy, capacity, rows);
        }
        Policy::Unlimited(_) => Goal::Unlimited,
    };
    let figures = wanted(model, policy, rows);
    let mut solved =
        grid::solve(&traffic, policy.order(), &goal, model.limit.as_ref(), &figures, rows.coarse());
    if matches!(policy, Policy::Unlimited(Order::Oldest)) {
        far::fill(&traffic, &figures, &mut solved, rows.coarse());
    }
    let floored = matches!(&goal, Goal::Matching(occupancy) if !occupancy.can_be_matched(&traffic, policy.order()));
    for (&(metric, at), found) in figures.iter().zip(solved) {
        let Some((value, method)) = found else {
            rows.note("Some waits are too long beside the service times for the grid on which they are computed, so only the simulation gives those figures.");
            continue;
        };
        let follows_timeout = matches!(
            metric.quantity,
            Quantity::Timeout | Quantity::QueueLength | Quantity::BacklogMean
        );
        if floored && follows_timeout {
            rows.note("At this capacity the throughput no longer tells timeouts apart. The timeout is the shortest that matches it to nine digits, so it and the queue's length are approximate.");
        } else if method == Method::Approximate {
            rows.note("Some figures had not settled to four digits on the finest grid, so they are marked approximate.");
        }
        rows.put_at(
            ALL,
            metric,
            at,
            value,
            if floored && follows_timeout { Method::Approximate } else { method },
        );
    }
    if !rows.wants(Quantity::QueueLength.of(Form::Probability)) {
        return;
    }
    if !matches!(goal, Goal::Unlimited) {
        rows.note("With service times that are not exponential, only the simulation gives the probabilities of the queue's length under this policy.");
    } else if let Some(occupancy) =
        Occupancy::new(&traffic, LISTED_LENGTHS).filter(|_| traffic.load < 1.0)
    {
        // Below a capacity the probabilities keep the proportions that they have without one.
        let scale = (1.0 - traffic.load) / occupancy.left_behind[0];
        let lengths = occupancy.left_behind.iter().map(|weight| weight * scale).collect();
        rows.likely_probabilities(ALL, Quantity::QueueLength, lengths, Method::Exact);
    }
}

/// The timeout that matches a capacity; `None` where that is beyond the method's reach.
pub fn matching_timeout(model: &Overload, order: Order, capacity: usize) -> Option<f64> {
    let traffic = Traffic::new(model);
    let goal = Goal::Matching(Occupancy::new(&traffic, model.pooled_capacity(capacity))?);
    let found =
        grid::solve(&traffic, order, &goal, None, &[(Quantity::Timeout.into(), None)], false);
    found[0].map(|(timeout, _)| timeout)
}

/// The rows asked of a policy without a capacity.
fn wanted(model: &Overload, policy: Policy, rows: &Rows) -> Vec<Figure> {
    let rates = [Quantity::Throughput, Quantity::ServedFraction, Quantity::Utilization];
    let scalars = model.limit.as_ref().map(|_| Quantity::Goodput).into_iter().chain(rates);
    let scalars = scalars.chain(matches!(policy, Policy::Timeout(..)).then_some(Quantity::Timeout));
    let forms = |quantity: Quantity| quantity.forms().iter().map(move |&form| quantity.of(form));
    let times = [Quantity::Wait, Quantity::Sojourn].into_iter().flat_map(forms);
    let metrics = scalars.map(Metric::from).chain(times).chain(
        [
            Quantity::ServiceLevel,
            Quantity::ResponseLevel,
            Quantity::QueueLength,
            Quantity::BacklogMean,
        ]
        .map(Metric::from),
    );
    metrics.flat_map(|metric| rows.points(metric).into_iter().map(move |at| (metric, at))).collect()
}

fn write_capacity(
    model: &Overload,
    traffic: &Traffic,
    policy: Policy,
    capacity: usize,
    rows: &mut Rows,
) {
    let blocking = matches!(policy, Policy::Blocking(_));
    let unknown = |metric: Metric| match metric.quantity {
        Quantity::Wait | Quantity::Sojourn => !blocking || metric.form != Form::Mean,
        Quantity::ServiceLevel | Quantity::ResponseLevel => true,
        quantity => quantity == Quantity::Goodput && model.limit.is_some(),
    };
    if Metric::all().any(|metric| unknown(metric) && rows.wants(metric)) {
        rows.note(if blocking {
            "With service times that are not exponential, the formulas give only the mean of the wait; its distribution and useful work need the simulation."
        } else {
            "With service times that are not exponential there is no formula for the wait under pushout, so waits and useful work need the simulation."
        });
    }
    if !Metric::all().any(|metric| !unknown(metric) && rows.wants(metric)) {
        return;
    }
    let Some(occupancy) = Occupancy::new(traffic, capacity) else { return rows.note(TOO_LARGE) };
    let served = 1.0 / (1.0 + occupancy.lost);
    let lengths =
        || occupancy.left_behind.iter().chain([&occupancy.lost]).map(|weight| weight * served);
    let beyond = |jobs: usize| {
        lengths().enumerate().map(|(length, p)| length.saturating_sub(jobs) as f64 * p).sum::<f64>()
    };
    write_rates(model, served, rows);
    if blocking {
        // Little's law, for the jobs that wait.
        let wait = beyond(1) / (traffic.rate * served);
        rows.put(ALL, Quantity::Wait, wait, Method::Exact);
        rows.put(
            ALL,
            Quantity::Sojourn,
            sojourn_moment(|_| wait, &traffic.service, 1),
            Method::Exact,
        );
    }
    rows.put(ALL, Quantity::QueueLength, beyond(0), Method::Exact);
    rows.put(ALL, Quantity::BacklogMean, beyond(1), Method::Exact);
    rows.likely_probabilities(ALL, Quantity::QueueLength, lengths().collect(), Method::Exact);
}
