//! The figures of the policies without a capacity, on grids that are refined until each figure settles.

use super::{capacity::Occupancy, curve::Curve, traffic::Traffic, wait::Wait};
use crate::{
    models::overload::{parameters::Limit, rates::sojourn_moment, solvable::Order},
    report::{Form, Method, Metric, Quantity},
};

/// A metric and its `at`.
pub type Figure = (Metric, Option<f64>);

/// How the wait is limited.
pub enum Goal {
    Unlimited,
    Timeout(f64),
    Matching(Occupancy),
}

/// A figure is exact once halving the cells moves it by less than this share, and left out if in the
/// end it still moves by more than `HOPELESS`.
const SETTLED: f64 = 1e-4;
const SETTLED_FOR_A_CURVE: f64 = 3e-3;
const HOPELESS: f64 = 0.02;

pub fn solve(
    traffic: &Traffic,
    order: Order,
    goal: &Goal,
    limit: Option<&Limit>,
    figures: &[Figure],
    coarse: bool,
) -> Vec<Option<(f64, Method)>> {
    let (tolerance, resolutions) =
        if coarse { (SETTLED_FOR_A_CURVE, 8..=11) } else { (SETTLED, 9..=14) };
    // Each figure's latest value, and how far that is from the one before.
    let mut found: Vec<Option<(f64, f64)>> = vec![None; figures.len()];
    let mut open: Vec<usize> = (0..figures.len()).collect();
    for resolution in resolutions.map(|power| 1 << power) {
        if open.is_empty() {
            break;
        }
        let Some(mut grid) = Grid::new(traffic, order, goal, resolution) else { break };
        open.retain(|&index| {
            let Some(value) = grid.figure(figures[index], limit) else { return false };
            let moved = found[index].map_or(f64::INFINITY, |(before, _)| {
                movement(traffic, figures[index].0, before, value)
            });
            found[index] = Some((value, moved));
            moved > tolerance
        });
    }
    let judge = |(&(metric, at), found): (&Figure, Option<(f64, f64)>)| {
        let (value, moved) = found.filter(|found| found.1 <= HOPELESS)?;
        // Rounding in the transforms, which no finer grid mends, shows in the farthest quantiles.
        let remote = metric.form == Form::Quantile && at.is_some_and(|p| 1.0 - p < 0.99e-6);
        Some((
            value,
            if moved <= tolerance && !remote { Method::Exact } else { Method::Approximate },
        ))
    };
    figures.iter().zip(found).map(judge).collect()
}

/// The relative change in a figure. One that is nearly 0 is measured against a floor.
fn movement(traffic: &Traffic, metric: Metric, before: f64, after: f64) -> f64 {
    let floor = match (metric.quantity, metric.form) {
        (_, Form::Exceeds | Form::Level) => 0.01,
        (_, Form::Quantile) => 1e-4 * traffic.service.mean().min(1.0 / traffic.rate),
        (Quantity::Goodput, _) => 1e-4 * traffic.rate / traffic.load.max(1.0),
        _ => 0.0,
    };
    if before == after { 0.0 } else { (after - before).abs() / (after.abs() + floor) }
}

/// A policy at one resolution.
struct Grid<'a> {
    traffic: &'a Traffic,
    curve: Curve<'a>,
    timeout: Option<f64>,
    wait: Wait,
    /// The wait's first three moments and its variance.
    moments: [f64; 3],
    variance: f64,
    /// The jobs dropped, or left waiting for ever, for each one served.
    lost: f64,
}

impl<'a> Grid<'a> {
    fn new(traffic: &'a Traffic, order: Order, goal: &Goal, resolution: usize) -> Option<Self> {
        let longest = if let Goal::Timeout(time) = goal { *time } else { f64::INFINITY };
        let mut curve = Curve::new(traffic, order, resolution, longest);
        let timeout = match goal {
            Goal::Unlimited => None,
            Goal::Timeout(time) => Some(*time),
            Goal::Matching(occupancy) => Some(curve.matching(occupancy)?),
        };
        let (wait, hardly_limited) = match timeout {
            Some(timeout) => curve.with_timeout(timeout)?,
            None => (curve.unlimited(), true),
        };
        // A heavy tail can give weight to a moment where it gives none to a probability.
        let service = &traffic.service;
        let cuts_a_tail = |timeout: f64| {
            traffic.load < 1.0 && service.moment_above(4, timeout / 2.0) > 1e-5 * service.moment(4)
        };
        let (moments, variance) = if hardly_limited && !timeout.is_some_and(cuts_a_tail) {
            let moments = traffic.unlimited_moments(order);
            (
                moments,
                if moments[0].is_finite() { moments[1] - moments[0].powi(2) } else { moments[0] },
            )
        } else {
            ([1, 2, 3].map(|k| wait.moment_about(0.0, k)), wait.variance())
        };
        let delayed = if hardly_limited { traffic.load.min(1.0) } else { wait.delayed() };
        Some(Self {
            traffic,
            curve,
            timeout,
            wait,
            moments,
            variance,
            lost: (traffic.load - delayed).max(0.0),
        })
    }

    fn figure(&mut self, figure: Figure, limit: Option<&Limit>) -> Option<f64> {
        loop {
            if let Some(value) = self.so_far(figure, limit) {
                return Some(value);
            }
            if self.timeout.is_some() {
                return None;
            }
            self.curve.extend()?;
            self.wait = self.curve.unlimited();
        }
    }

    /// A figure, if the curve reaches far enough for it.
    fn so_far(&self, (metric, at): Figure, limit: Option<&Limit>) -> Option<f64> {
        let traffic = self.traffic;
        let wait = &self.wait;
        let at = at.unwrap_or(1.0);
        let served = 1.0 / (1.0 + self.lost);
        let throughput = traffic.rate * served;
        let moment = |k: i32| self.moments[k as usize - 1];
        Some(match (metric.quantity, metric.form) {
            (Quantity::Goodput, _) => throughput * wait.within(traffic, limit?)?.clamp(0.0, 1.0),
            (Quantity::Throughput, _) => throughput,
            (Quantity::ServedFraction, _) => served,
            (Quantity::Utilization, _) => (traffic.load * served).min(1.0),
            (Quantity::Timeout, _) => self.timeout?,
            (Quantity::QueueLength | Quantity::BacklogMean, _)
                if self.timeout.is_none() && traffic.load >= 1.0 =>
            {
                f64::INFINITY
            }
            // Little's law, with the dropped jobs, which stay for the whole timeout.
            (Quantity::QueueLength, _) => {
                throughput
                    * (moment(1) + traffic.service.mean() + self.lost * self.timeout.unwrap_or(0.0))
            }
            (Quantity::BacklogMean, _) => {
                throughput * (moment(1) + self.lost * self.timeout.unwrap_or(0.0))
            }
            (Quantity::ServiceLevel, _) => served * (1.0 - wait.tail(at)?),
            (Quantity::ResponseLevel, _) => served * wait.answered_within(traffic, at, limit)?,
            (Quantity::Wait, Form::Sd) => self.variance.sqrt(),
            (Quantity::Wait, Form::Quantile) => wait.quantile(at)?,
            (Quantity::Wait, Form::Exceeds) => wait.tail(at)?,
            (Quantity::Wait, _) => moment(at as i32),
            (_, Form::Sd) => (self.variance + traffic.service.variance()).sqrt(),
            (_, Form::Quantile) => wait.sojourn_quantile(traffic, at)?,
            (_, Form::Exceeds) => wait.sojourn_tail(traffic, at)?,
            _ => sojourn_moment(moment, &traffic.service, at as i32),
        })
    }
}
