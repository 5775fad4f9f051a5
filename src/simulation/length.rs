//! How long a replication is, and how a run that was too short is made longer.

use serde::{Deserialize, Serialize};

use crate::report::format::rounded;

/// A longer run is worth its work only if it is at least this many times as long,
const LEAST_GROWTH: f64 = 1.25;
/// and has at least this share of the length that is wanted.
const LEAST_SHARE_OF_WANTED: f64 = 0.1;
/// The warm-ups of a lengthened run are from 1 to this many times the one that is wanted.
const LONGEST_STAGGER: f64 = 1.5;

/// A replication's two parts, in arrivals.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Length {
    pub warm_up: f64,
    pub arrivals: f64,
}

impl Length {
    /// With the usual warm-up, of a tenth.
    pub fn measuring(arrivals: f64) -> Self {
        Self { warm_up: (arrivals / 10.0).floor(), arrivals }
    }

    pub fn max(self, other: Self) -> Self {
        Self {
            warm_up: self.warm_up.max(other.warm_up),
            arrivals: self.arrivals.max(other.arrivals),
        }
    }

    /// The arrivals of an average replication.
    pub fn total(self) -> f64 {
        self.warm_up * (1.0 + LONGEST_STAGGER) / 2.0 + self.arrivals
    }

    /// The warm-up of replication `index` in a lengthened run. A system with long fixed times rings for
    /// a while after its start. If all replications began to measure together, they would share one bias.
    pub fn staggered_warm_up(self, index: u32) -> f64 {
        const GOLDEN_RATIO: f64 = 1.618_033_988_749_895;
        self.warm_up * (1.0 + (LONGEST_STAGGER - 1.0) * (f64::from(index) * GOLDEN_RATIO).fract())
    }

    /// The length that follows this one if `wanted` is, and a replication can have `affordable` arrivals in all.
    pub fn grown(self, wanted: Self, affordable: f64) -> Option<Self> {
        if self.max(wanted) == self {
            return None;
        }
        let arrivals = wanted.arrivals.max(wanted.warm_up).max(self.arrivals);
        let mut next = Self::measuring(arrivals).max(self).max(wanted);
        if affordable < LEAST_SHARE_OF_WANTED * next.total() {
            return None;
        }
        // A short measurement widens the intervals, but a short warm-up makes them wrong.
        let warm_up = wanted.warm_up.max(self.warm_up).min(affordable / 2.0);
        if next.total() > affordable {
            next.warm_up = warm_up.max(affordable / 12.0);
            next.arrivals -= next.total() - affordable;
        }
        let next = Self { warm_up: rounded_up(next.warm_up), arrivals: rounded_up(next.arrivals) };
        let is_worth_it = next.total() >= LEAST_GROWTH * self.total() || next.max(wanted) == next;
        (is_worth_it && next.arrivals >= self.arrivals).then_some(next)
    }

    /// As [`Self::grown`], where the arrivals are given. The warm-up may become as long as they are.
    pub fn with_longer_warm_up(self, wanted: Self) -> Option<Self> {
        let warm_up = rounded_up(wanted.warm_up).min(self.arrivals);
        (wanted.warm_up > self.warm_up && warm_up > self.warm_up)
            .then_some(Self { warm_up, ..self })
    }
}

/// To two digits.
fn rounded_up(count: f64) -> f64 {
    let near = rounded(count, 2);
    if near >= count { near } else { rounded(count * 1.06, 2) }.ceil()
}
