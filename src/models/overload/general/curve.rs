//! The curve of one order of service, from which the wait under any timeout is read.
//!
//! It rises from 0. It is built outward in stretches that double, each on a lattice of its own, so that
//! short waits keep their digits beside long ones and no more is computed than a figure needs.

use super::{capacity::Occupancy, lattice::Lattice, traffic::Traffic, wait::Wait};
use crate::models::overload::solvable::Order;

/// The most stretches, and the most cells in all of them.
const MOST_STRETCHES: u32 = 40;
const MOST_CELLS: usize = 1 << 20;

pub struct Curve<'a> {
    traffic: &'a Traffic,
    order: Order,
    /// The cells in a stretch that few jobs arrive in.
    resolution: usize,
    first_horizon: f64,
    stretches: u32,
    cells: usize,
    points: Vec<(f64, f64)>,
}

impl<'a> Curve<'a> {
    /// `longest` is the longest time that will be asked for, if that is known.
    pub fn new(traffic: &'a Traffic, order: Order, resolution: usize, longest: f64) -> Self {
        // Steps that divide the mean put a constant service time on the lattice.
        let mean = traffic.service.mean();
        let span = (4.0 / traffic.load.max(1.0)).min(2.0 * longest / mean);
        let first_horizon = mean * span.log2().floor().exp2();
        Self {
            traffic,
            order,
            resolution,
            first_horizon,
            stretches: 0,
            cells: 0,
            points: vec![(0.0, 0.0)],
        }
    }

    fn last(&self) -> (f64, f64) {
        self.points[self.points.len() - 1]
    }

    /// Whether it grows exponentially. Otherwise it has a limit, except for oldest first at a load of 1.
    fn grows(&self) -> bool {
        self.order == Order::Oldest && self.traffic.load > 1.0
    }

    /// The share of served jobs that wait longer than where the curve is `value`, without a timeout.
    fn unlimited_tail(&self, value: f64) -> f64 {
        let load = self.traffic.load.min(1.0);
        load - value * if self.order == Order::Oldest { 1.0 - load } else { 1.0 }
    }

    /// Whether all the rest is known: it stays at its limit, or is one exponential.
    fn is_settled(&self) -> bool {
        let value = self.last().1;
        if self.grows() {
            value > 1e13
        } else {
            self.unlimited_tail(value) < 1e-10 * self.traffic.load.min(1.0)
        }
    }

    /// Adds a stretch, unless none is needed or it would be too much work.
    pub fn extend(&mut self) -> Option<()> {
        if self.is_settled() || self.stretches == MOST_STRETCHES || self.cells > MOST_CELLS {
            return None;
        }
        let horizon = self.first_horizon * f64::from(self.stretches).exp2();
        let crowding = (self.traffic.rate * horizon / 32.0).clamp(1.0, 8.0) as usize;
        let cells = self.resolution * crowding.next_power_of_two();
        let lattice = Lattice::new(self.traffic, horizon, cells);
        let points = match self.order {
            Order::Oldest => lattice.oldest_first(),
            Order::Newest => lattice.newest_first((self.resolution / 8).min(512)),
        };
        for (time, value) in points {
            let (reached, so_far) = self.last();
            if time > reached {
                self.points.push((time, value.max(so_far)));
            }
        }
        (self.stretches, self.cells) = (self.stretches + 1, self.cells + cells);
        Some(())
    }

    /// Extends it until its last point is `far_enough` or it has settled.
    fn reach(&mut self, far_enough: impl Fn((f64, f64)) -> bool) -> Option<()> {
        while !far_enough(self.last()) && !self.is_settled() {
            self.extend()?;
        }
        Some(())
    }

    /// The timeout at which as many served jobs wait as with a capacity.
    pub fn matching(&mut self, occupancy: &Occupancy) -> Option<f64> {
        let load = self.traffic.load.min(1.0);
        let (delayed, at_once) = if occupancy.can_be_matched(self.traffic, self.order) {
            (occupancy.delayed(), occupancy.left_behind[0])
        } else {
            let gap = Occupancy::least_gap(self.traffic);
            (load - gap, 1.0 - load + gap)
        };
        if delayed == 0.0 {
            return Some(0.0);
        }
        let target = if self.order == Order::Oldest { delayed / at_once } else { delayed };
        self.reach(|(_, value)| value >= target)?;
        let (horizon, value) = self.last();
        Some(match self.points.partition_point(|point| point.1 < target) {
            _ if value < target && self.grows() => {
                horizon + (-occupancy.ln_at_once - value.ln()) / self.traffic.growth
            }
            _ if value < target => horizon,
            next => {
                let (from, to) = (self.points[next - 1], self.points[next]);
                from.0 + (to.0 - from.0) * (target - from.1) / (to.1 - from.1)
            }
        })
    }

    /// The wait without a timeout, as far as the curve has come.
    pub fn unlimited(&self) -> Wait {
        let tails =
            self.points.iter().map(|&(time, value)| (time, self.unlimited_tail(value).max(0.0)));
        Wait::new(tails.collect(), 0.0, self.is_settled())
    }

    /// The wait under a timeout, and whether so few wait that long that the curve has stopped short of it.
    pub fn with_timeout(&mut self, timeout: f64) -> Option<(Wait, bool)> {
        self.reach(|(time, _)| time >= timeout)?;
        let inside = self.points.partition_point(|point| point.0 < timeout);
        let mut points = self.points[..inside].to_vec();
        match (points.last(), self.points.get(inside)) {
            (Some(from), Some(to)) => points
                .push((timeout, from.1 + (to.1 - from.1) * (timeout - from.0) / (to.0 - from.0))),
            (None, _) => points.push((0.0, 0.0)),
            (_, None) => {}
        }
        let (end, top) = points[points.len() - 1];
        let scale = if self.order == Order::Oldest { 1.0 + top } else { 1.0 };
        points.iter_mut().for_each(|point| point.1 = (top - point.1) / scale);
        // On one exponential, a later timeout only moves every wait later.
        let shift = if self.grows() { timeout - end } else { 0.0 };
        Some((Wait::new(points, shift, true), end < timeout && !self.grows()))
    }
}
