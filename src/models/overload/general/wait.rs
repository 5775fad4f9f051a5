//! A wait whose tail is linear between points, and the response time that it makes.

use std::cell::OnceCell;

use super::{
    survival::{Survival, nodes},
    traffic::Traffic,
};
use crate::{math::roots::brent, models::overload::parameters::Limit};

pub struct Wait {
    /// (t, P(W − shift > t)), from t = 0.
    points: Vec<(f64, f64)>,
    /// Fewer points with nearly the same line, for sums that are taken many times.
    outline: OnceCell<Vec<(f64, f64)>>,
    shift: f64,
    /// Whether nothing that matters lies beyond the last point. Otherwise figures there are `None`.
    complete: bool,
}

impl Wait {
    pub fn new(points: Vec<(f64, f64)>, shift: f64, complete: bool) -> Self {
        Self { points, outline: OnceCell::new(), shift, complete }
    }

    pub fn delayed(&self) -> f64 {
        self.points[0].1
    }

    fn last(&self) -> (f64, f64) {
        self.points[self.points.len() - 1]
    }

    fn known_up_to(&self, t: f64) -> bool {
        self.complete || t <= self.last().0
    }

    /// E[(W − centre)^k].
    pub fn moment_about(&self, centre: f64, k: i32) -> f64 {
        let offset = self.shift - centre;
        let cell = |pair: &[(f64, f64)]| {
            let (a, b) = (pair[0].0 + offset, pair[1].0 + offset);
            (pair[0].1 - pair[1].1) * (0..=k).map(|j| a.powi(j) * b.powi(k - j)).sum::<f64>()
        };
        (1.0 - self.delayed()) * offset.powi(k)
            + self.points.windows(2).map(cell).sum::<f64>() / f64::from(k + 1)
    }

    pub fn variance(&self) -> f64 {
        let unshifted = Self::new(self.points.clone(), 0.0, true);
        unshifted.moment_about(unshifted.moment_about(0.0, 1), 2)
    }

    pub fn tail(&self, t: f64) -> Option<f64> {
        let since = t - self.shift;
        self.known_up_to(t).then(|| match self.points.partition_point(|point| point.0 <= since) {
            0 => 1.0,
            next if next == self.points.len() => {
                if self.complete {
                    0.0
                } else {
                    self.last().1
                }
            }
            next => {
                let (from, to) = (self.points[next - 1], self.points[next]);
                from.1 + (to.1 - from.1) * (since - from.0) / (to.0 - from.0)
            }
        })
    }

    pub fn quantile(&self, p: f64) -> Option<f64> {
        let tail = 1.0 - p;
        if self.delayed() <= tail * (1.0 + 1e-13) {
            return Some(self.shift);
        }
        let next = self.points.partition_point(|point| point.1 > tail);
        let (from, to) = (self.points[next - 1], self.points.get(next)?);
        Some(self.shift + from.0 + (to.0 - from.0) * (from.1 - tail) / (from.1 - to.1))
    }

    /// Keeps a point only where no straight line passes within a hundred-thousandth of all since the last.
    fn outline(&self) -> &[(f64, f64)] {
        self.outline.get_or_init(|| {
            let mut kept = vec![self.points[0]];
            let mut lowest = f64::NEG_INFINITY;
            let mut highest = f64::INFINITY;
            for pair in self.points.windows(2) {
                let (time, tail) = pair[1];
                let slope_from = |from: (f64, f64), tail: f64| (tail - from.1) / (time - from.0);
                if !(lowest..=highest).contains(&slope_from(kept[kept.len() - 1], tail)) {
                    kept.push(pair[0]);
                    (lowest, highest) = (f64::NEG_INFINITY, f64::INFINITY);
                }
                let from = kept[kept.len() - 1];
                let slack = 1e-5 * (tail + 1e-4 * self.delayed()).min(1.001 - tail);
                lowest = lowest.max(slope_from(from, tail - slack));
                highest = highest.min(slope_from(from, tail + slack));
            }
            kept.extend(self.points[1..].last());
            kept
        })
    }

    /// P(W + S > t). Waits beyond the last point count as longer.
    fn sojourn_above(&self, traffic: &Traffic, t: f64) -> f64 {
        let outline = self.outline();
        let since = t - self.shift;
        let started =
            &outline[..(outline.partition_point(|point| point.0 < since) + 1).min(outline.len())];
        (1.0 - self.delayed()) * traffic.service.tail(since)
            + traffic.survival.across(started, |wait| since - wait)
            + started[started.len() - 1].1
    }

    pub fn sojourn_tail(&self, traffic: &Traffic, t: f64) -> Option<f64> {
        let unplaced = if self.complete && t > self.last().0 { self.last().1 } else { 0.0 };
        self.known_up_to(t).then(|| self.sojourn_above(traffic, t) - unplaced)
    }

    pub fn sojourn_quantile(&self, traffic: &Traffic, p: f64) -> Option<f64> {
        let excess = |t: f64| self.sojourn_above(traffic, t) - (1.0 - p) * (1.0 + 1e-12);
        let longest_service =
            if self.complete { traffic.service.tail_inverse((1.0 - p) / 2.0) } else { 0.0 };
        let latest = (self.shift + self.last().0 + longest_service)
            * if self.complete { 1.0 + 1e-12 } else { 1.0 };
        if excess(0.0) <= 0.0 {
            return Some(0.0);
        }
        let root = (excess(latest) <= 0.0).then(|| brent(excess, 0.0, latest))?;
        // A job that starts at once may take exactly one of the service times.
        let mut atoms = traffic.service.atoms().iter().map(|atom| atom.value);
        Some(atoms.find(|value| (value - root).abs() < 1e-12 * root).unwrap_or(root))
    }

    /// P(W ≤ `start` and W + S ≤ `end`), for a `start` that is not after `end`.
    fn starts_and_ends_by(&self, traffic: &Traffic, start: f64, end: f64) -> f64 {
        let since = start - self.shift;
        let end = end - self.shift;
        let Some(later) = self.tail(start).filter(|_| since >= 0.0) else { return 0.0 };
        let mut started: Vec<_> =
            self.outline().iter().copied().take_while(|point| point.0 < since).collect();
        started.push((since, later));
        1.0 - later
            - (1.0 - self.delayed()) * traffic.service.tail(end)
            - traffic.survival.across(&started, |wait| end - wait)
    }

    /// The share of served jobs that end within `t`, and within their patience or deadline.
    pub fn answered_within(&self, traffic: &Traffic, t: f64, limit: Option<&Limit>) -> Option<f64> {
        let unlimited = 1.0 - self.sojourn_tail(traffic, t)?;
        let Some(limit) = limit else { return Some(unlimited) };
        let given = |own: f64| match limit.covers_service {
            _ if own >= t => unlimited,
            true => 1.0 - self.sojourn_above(traffic, own),
            false => self.starts_and_ends_by(traffic, own, t),
        };
        let edges = traffic.service.atoms().iter().take(32).map(|atom| atom.value);
        // The wait can be nearly constant, and then the integrand rises steeply after it.
        let waits =
            [1e-4, 0.05, 0.5, 0.95, 1.0 - 1e-4].into_iter().filter_map(|p| self.quantile(p));
        let services =
            [0.0, 0.25, 1.0, 3.0, 10.0].map(|multiple| multiple * traffic.service.mean());
        let steep = waits.flat_map(|wait| services.map(|service| wait + service));
        let breaks: Vec<f64> = edges
            .flat_map(|edge| [edge, t - edge])
            .chain(steep)
            .chain([t, self.shift + self.last().0])
            .collect();
        Some(nodes(&limit.law, &breaks).into_iter().map(|(own, weight)| weight * given(own)).sum())
    }

    /// The share of served jobs that keep within their patience or deadline.
    pub fn within(&self, traffic: &Traffic, limit: &Limit) -> Option<f64> {
        let ((horizon, beyond), law) = (self.last(), &limit.law);
        if !self.complete && beyond * law.tail(horizon) > 1e-7 {
            return None;
        }
        if limit.covers_service && law.parts().is_empty() {
            return Some(
                law.expect(|deadline| (1.0 - self.sojourn_above(traffic, deadline)).max(0.0), &[]),
            );
        }
        let survival = Survival::new(law);
        let in_time = |points: &[(f64, f64)], service: f64| {
            let start = self.shift + service;
            (1.0 - self.delayed()) * law.tail(start.next_down())
                + survival.across(points, |wait| start + wait)
        };
        if !limit.covers_service {
            return Some(in_time(&self.points, 0.0));
        }
        let knots = law.parts().iter().flat_map(|(_, part)| part.knots());
        let typical_wait = self.moment_about(0.0, 1);
        let edges = knots.chain(law.atoms().iter().take(32).map(|atom| atom.value));
        let breaks: Vec<f64> =
            edges.flat_map(|edge| [edge, edge - typical_wait]).take(200).collect();
        let services = nodes(&traffic.service, &breaks).into_iter().filter(|node| node.1 > 1e-10);
        Some(services.map(|(service, weight)| weight * in_time(self.outline(), service)).sum())
    }
}
