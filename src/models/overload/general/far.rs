//! The quantiles and tails of the plain M/G/1 queue that lie beyond the grid of the timeout policies.

use super::{grid::Figure, traffic::Traffic};
use crate::{
    models::overload::solvable::Order,
    queueing::first_wait::{
        lengths::Lengths,
        refine::{GridLaw, quantile, tail},
        wait::{SojournLaw, WaitLaw},
    },
    report::{Form, Method, Quantity},
};

/// Fills the gaps in `solved`, for oldest first without a limit.
pub fn fill(
    traffic: &Traffic,
    figures: &[Figure],
    solved: &mut [Option<(f64, Method)>],
    coarse: bool,
) {
    if traffic.load >= 1.0 || solved.iter().all(Option::is_some) {
        return;
    }
    let service = Lengths::of(&traffic.service);
    let later = Lengths::new(Vec::new(), Vec::new());
    let mean = traffic.unlimited_moments(Order::Oldest)[0];
    let wait = WaitLaw::new(traffic.rate, &service, &later, [traffic.load; 2], mean);
    let sojourn = SojournLaw::new(&wait, &service);
    for (&(metric, at), gap) in figures.iter().zip(solved).filter(|(_, found)| found.is_none()) {
        let law: &dyn GridLaw = match metric.quantity {
            Quantity::Wait => &wait,
            Quantity::Sojourn => &sojourn,
            _ => continue,
        };
        let figure = match (metric.form, at) {
            (Form::Quantile, Some(p)) => quantile(law, p, coarse),
            (Form::Exceeds, Some(t)) => tail(law, t, coarse),
            _ => None,
        };
        *gap = figure.map(|figure| {
            (figure.value, if figure.settled { Method::Exact } else { Method::Approximate })
        });
    }
}
