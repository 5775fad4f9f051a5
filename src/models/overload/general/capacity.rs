//! The number of jobs under a capacity, which is that of the M/G/1/N queue whoever is dropped.

use super::{survival::nodes, traffic::Traffic};
use crate::models::overload::{poisson, solvable::Order};

/// The most multiplications spent on the recursion.
const MOST_WORK: f64 = 5e8;
/// Weights below this are taken as 0, so that no product leaves the normal range of doubles.
const NEGLIGIBLE: f64 = 1e-150;

pub struct Occupancy {
    /// The chance that a departure leaves each number of jobs behind, from 0 to one below the capacity.
    pub left_behind: Vec<f64>,
    /// The logarithm of the first of those, which is also the share of served jobs that start at once.
    pub ln_at_once: f64,
    /// The jobs dropped for each one served.
    pub lost: f64,
}

/// The number A of arrivals during one service, as far as a queue with a given number of places can tell.
struct Arrivals {
    /// P(A > k), for k below the places.
    above: Vec<f64>,
    /// E[(A − places)⁺].
    overflow: f64,
    /// ln P(A = 0).
    ln_none: f64,
}

impl Arrivals {
    fn new(traffic: &Traffic, places: usize) -> Self {
        // A Poisson probability changes over a unit step in the root of its mean.
        let roots = (1..(places as f64).sqrt() as u32 + 12).map(f64::from).chain([0.05, 0.2, 0.5]);
        let breaks: Vec<f64> = roots.map(|root| root * root / traffic.rate).collect();
        let nodes = nodes(&traffic.service, &breaks);
        let mut counts = vec![0.0; places + 1];
        let mut overflow = 0.0;
        for &(time, weight) in &nodes {
            let mean = traffic.rate * time;
            if mean - poisson::reach(mean) > places as f64 {
                counts[places] += weight;
                overflow += weight * (mean - places as f64);
                continue;
            }
            let (first, chances) = poisson::window(mean);
            for (count, chance) in (first..).zip(chances) {
                counts[count.min(places)] += weight * chance;
                overflow += weight * chance * count.saturating_sub(places) as f64;
            }
        }
        for count in (0..places).rev() {
            counts[count] += counts[count + 1];
        }
        let ln_terms = || nodes.iter().map(|(time, weight)| weight.ln() - traffic.rate * time);
        let largest = ln_terms().fold(f64::NEG_INFINITY, f64::max);
        let ln_none = largest + ln_terms().map(|term| (term - largest).exp()).sum::<f64>().ln();
        Self { above: counts.split_off(1), overflow, ln_none }
    }
}

impl Occupancy {
    /// Balances how often the number left behind rises past each level with how often it falls from it.
    /// Every term is positive, unlike those of the textbook recursion. `None` if it is too much work.
    pub fn new(traffic: &Traffic, capacity: usize) -> Option<Self> {
        let Arrivals { above, overflow, ln_none } = Arrivals::new(traffic, capacity - 1);
        let span = above.partition_point(|&chance| chance > NEGLIGIBLE);
        if capacity as f64 * span as f64 > MOST_WORK {
            return None;
        }
        let none = ln_none.exp().max(1e-50);
        let mut weights = vec![1.0];
        // Weights before `live` have become negligible beside the later ones.
        let mut live = 0;
        let mut ln_scale = (capacity - 1) as f64 * (none.ln() - ln_none);
        for level in 1..capacity {
            let recent = weights[live.max(1)..].iter().rev().zip(above[..span].iter().skip(1));
            let rising = weights[0] * above[level - 1]
                + recent.map(|(weight, jump)| weight * jump).sum::<f64>();
            let weight = if rising > NEGLIGIBLE { rising / none } else { 0.0 };
            weights.push(weight);
            if weight > 1e50 {
                ln_scale += weight.ln();
                for earlier in &mut weights[live..] {
                    *earlier = if *earlier > NEGLIGIBLE * weight { *earlier / weight } else { 0.0 };
                }
                live += weights[live..].iter().take_while(|&&earlier| earlier == 0.0).count();
            }
        }
        let total: f64 = weights.iter().sum();
        weights.iter_mut().for_each(|weight| *weight /= total);
        // A service that starts with one more job present drops one more whenever it fills the queue.
        let mut dropped = overflow;
        let mut lost = weights[0] * overflow;
        for (weight, fills) in weights[1..].iter().zip(above.iter().rev()) {
            lost += weight * dropped;
            dropped += fills;
        }
        Some(Self { left_behind: weights, ln_at_once: -ln_scale - total.ln(), lost })
    }

    /// The share of served jobs that wait.
    pub fn delayed(&self) -> f64 {
        self.left_behind[1..].iter().sum()
    }

    /// How far the share that starts at once must exceed that of an endless timeout to fix a timeout.
    pub fn least_gap(traffic: &Traffic) -> f64 {
        1e-9 * (1e3 * traffic.load).min(1.0)
    }

    pub fn can_be_matched(&self, traffic: &Traffic, order: Order) -> bool {
        let gap = if traffic.load < 1.0 { self.lost } else { self.left_behind[0] };
        gap >= Self::least_gap(traffic) || (order == Order::Oldest && traffic.load >= 1.0)
    }
}
