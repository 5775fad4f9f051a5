//! The tails of a class's times, from their generating functions.

use std::{cell::RefCell, collections::BTreeMap, f64::consts::PI};

use num_complex::Complex64;

use super::{
    collocation::Integrator,
    contour::Contour,
    moments::Moments,
    transforms::{FixedVacation, Source, Transforms},
};

/// The longest time, in slots, to which a tail is computed.
const LONGEST: f64 = 1e9;
/// How far to reach when a longer contour does not converge.
const SECOND_TRY: f64 = 32_768.0;
const SHORTEST: f64 = 32.0;
/// The collocation steps, times the terms of the distributions that they evaluate, allowed for one contour.
const MOST_WORK: usize = 60_000_000;
/// A vacation of V slots is fitted apart from where z^V has turned by this angle.
const TURN_APART: f64 = 12.0;
/// The slots of a vacation whose turns cost about as much to follow as fitting it apart does.
const COST_APART: f64 = 80.0;

/// How hard to work on a tail.
pub struct Accuracy {
    arc_tolerance: f64,
    step_tolerance: f64,
    /// Smaller probabilities are lost in the error, and count as 0.
    floor: f64,
}

impl Accuracy {
    pub const FINE: Self = Self { arc_tolerance: 1e-9, step_tolerance: 1e-7, floor: 1e-10 };
    pub const COARSE: Self = Self { arc_tolerance: 1e-6, step_tolerance: 1e-4, floor: 1e-8 };
}

/// The tails of one class's wait (0) and sojourn (1), computed as far out as they are read.
pub struct Tails<'a> {
    transforms: &'a Transforms<'a>,
    moments: [Moments; 2],
    accuracy: Accuracy,
    /// The times that have a series. Without feedback the sojourn is the wait plus 1, and needs none.
    equations: Vec<usize>,
    /// How far the first contour should reach.
    first_reach: f64,
    known: RefCell<Known>,
}

struct Known {
    /// Its coefficients are P(wait > t) and P(sojourn > t + 1).
    contour: Option<Contour>,
    /// Those that have been read, so that errors never make a later one the larger.
    read: [BTreeMap<u64, f64>; 2],
    /// The reach past which no contour can be had.
    longest: f64,
}

impl<'a> Tails<'a> {
    /// `wanted` lists the times that will be read, at about these `quantiles` and `thresholds`.
    pub fn new(
        transforms: &'a Transforms<'a>,
        moments: [Moments; 2],
        accuracy: Accuracy,
        wanted: &[usize],
        (quantiles, thresholds): (&[f64], &[f64]),
    ) -> Self {
        let guesses = quantiles.iter().map(|p| 8.0 * rough_quantile(&moments[1], 1.0 - p));
        let thresholds = thresholds.iter().filter(|&&t| moments[1].most_tail(t) >= accuracy.floor);
        let reaches = guesses.chain(thresholds.copied().filter(|&t| t <= LONGEST));
        Self {
            transforms,
            moments,
            equations: if transforms.own().feedback == 0.0 { vec![0] } else { wanted.to_vec() },
            first_reach: reaches.fold(SHORTEST, f64::max),
            accuracy,
            known: RefCell::new(Known {
                contour: None,
                read: Default::default(),
                longest: LONGEST,
            }),
        }
    }

    /// The time past which tails are out of reach.
    pub fn limit(&self) -> usize {
        self.known.borrow().longest as usize
    }

    /// P(X > t) for a whole `t`, or `None` if that is out of reach.
    pub fn tail(&self, time: usize, t: f64) -> Option<f64> {
        let index = t - time as f64;
        let floor = self.accuracy.floor;
        if index < 0.0 {
            return Some(1.0);
        }
        let series = if self.equations.contains(&time) { time } else { 0 };
        let Known { contour, read, longest } = &mut *self.known.borrow_mut();
        let read = &mut read[series];
        let place = index as u64;
        let most = read.range(..=place).next_back().map_or(1.0, |(_, &tail)| tail);
        let least = read.range(place..).next().map_or(0.0, |(_, &tail)| tail);
        if most == least || self.moments[time].most_tail(t) < floor {
            return Some(least);
        }
        loop {
            let reached = contour.as_ref().map_or(0.0, |contour| contour.reach);
            if let Some(contour) = contour.as_ref().filter(|_| index <= reached) {
                let tail = contour.coefficient(series, index);
                let tail = if tail < floor { least } else { tail.clamp(least, most) };
                read.insert(place, tail);
                return Some(tail);
            }
            if index > *longest || *longest == 0.0 {
                return None;
            }
            let reach = index.max(self.first_reach).max(8.0 * reached).min(*longest);
            match self.fit(reach) {
                Some(fitted) => *contour = Some(fitted),
                None if reach > SECOND_TRY => *longest = SECOND_TRY.max(reached),
                None => *longest = reached,
            }
        }
    }

    /// Fits (1 − P(z))/(1 − z), whose coefficients are the tail of the law that P generates.
    ///
    /// A vacation of exactly V slots adds z^V times a smooth function to it. Where z^V turns quickly,
    /// that function is fitted by itself.
    fn fit(&self, reach: f64) -> Option<Contour> {
        let mut contour = Contour::new(reach, self.accuracy.arc_tolerance);
        let apart = self.vacations_apart(&contour);
        let mut steps_left = MOST_WORK / cost(self.transforms);
        let mut add = |angles, source: Source| {
            let (delay, one) = match source {
                Source::Without(_) => (0.0, 1.0),
                Source::Only(vacation) => (vacation.slots, 0.0),
            };
            let tolerance = self.accuracy.step_tolerance;
            let mut integrator =
                Integrator::new(self.transforms, source, &self.equations, tolerance);
            contour.add(angles, delay, |z: Complex64| {
                let solution = integrator.solve(z)?;
                steps_left = steps_left.checked_sub(std::mem::take(&mut integrator.steps))?;
                Some([0, 1].map(|time| match self.equations.contains(&time) {
                    true => (solution[time] - one) / z,
                    false => Complex64::ZERO,
                }))
            })
        };
        let mut from = 0.0;
        for (count, vacation) in apart.iter().enumerate() {
            let angle = TURN_APART / vacation.slots;
            add(from..angle, Source::Without(&apart[..count]))?;
            add(angle..PI, Source::Only(vacation))?;
            from = angle;
        }
        add(from..PI, Source::Without(&apart))?;
        Some(contour)
    }

    /// The fixed vacations that are cheaper to fit apart, from the longest down.
    fn vacations_apart(&self, contour: &Contour) -> Vec<FixedVacation> {
        let constants = self.transforms.model.vacation.constants().rev();
        let mut vacations: Vec<FixedVacation> = constants
            .map(|(slots, probability)| FixedVacation::new(slots, probability))
            .filter(|vacation| !contour.damps(vacation.slots))
            .collect();
        let work = |count: usize| {
            COST_APART * count as f64 + vacations.get(count).map_or(0.0, |longest| longest.slots)
        };
        let best = (0..=vacations.len()).min_by(|&a, &b| work(a).total_cmp(&work(b)));
        vacations.truncate(best.unwrap_or(0));
        vacations
    }
}

/// The work of one step, in terms of a distribution; the step's own algebra counts as 40.
fn cost(transforms: &Transforms) -> usize {
    let model = transforms.model;
    let own = transforms.own();
    let above: usize =
        model.classes[..transforms.class].iter().map(|high| high.arrivals.terms()).sum();
    40 + own.arrivals.terms() + 2 * model.vacation.terms() + 4 * above
}

/// Where the tail would fall to `tail` if it were exponential. It only decides how far to look first.
fn rough_quantile(moments: &Moments, tail: f64) -> f64 {
    moments.raw[0] + moments.variance.sqrt() * (-tail.ln() - 1.0).max(0.0)
}
