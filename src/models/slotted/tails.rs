//! Probabilities from generating functions, by a Fourier transform of their values on a circle.

use std::{cell::RefCell, f64::consts::PI};

use num_complex::Complex64;

use super::{QUEUE_LENGTHS, collocation::Integrator, moments::Moments, transforms::Transforms};
use crate::math::fft;

/// The longest time, in slots, to which a tail is computed.
const LONGEST: usize = 1 << 15;
const SHORTEST: usize = 32;
/// The collocation steps, times the terms of the distributions that they evaluate, allowed for one curve.
const MOST_WORK: usize = 60_000_000;

/// A circle of points inside the unit disc. They straddle the real axis, on which the formulas have
/// points that are 0/0, and the lower half mirrors the upper.
struct Circle {
    points: usize,
    log_radius: f64,
}

impl Circle {
    /// Coefficient t + `points` leaks into coefficient t by the factor `aliasing`.
    fn new(points: usize, aliasing: f64) -> Self {
        Self { points, log_radius: aliasing.ln() / points as f64 }
    }

    /// The upper half, each point less 1.
    fn offsets(&self) -> impl Iterator<Item = Complex64> {
        let angle = |k: usize| PI * (2 * k + 1) as f64 / self.points as f64;
        (0..self.points / 2).map(move |k| Complex64::new(self.log_radius, angle(k)).exp() - 1.0)
    }

    /// The first coefficients of the real power series that has these `values` at the offsets.
    fn coefficients(&self, mut values: Vec<Complex64>) -> impl Iterator<Item = f64> {
        values.resize(self.points, Complex64::ZERO);
        fft::forward(&mut values);
        let (points, first) =
            (self.points as f64, Complex64::new(self.log_radius, PI / self.points as f64));
        let unwind =
            move |(t, sum): (usize, Complex64)| (sum * (-first * t as f64).exp()).re * 2.0 / points;
        values.into_iter().enumerate().map(unwind)
    }
}

/// The first probabilities of a queue length with this generating function of x − 1.
pub fn queue_probabilities(generating: &dyn Fn(Complex64) -> Complex64) -> Option<Vec<f64>> {
    let circle = Circle::new(256, 1e-14);
    let values: Vec<Complex64> = circle.offsets().map(generating).collect();
    let above_noise = |probability: f64| if probability < 1e-13 { 0.0 } else { probability };
    let found = values.iter().all(|value| value.is_finite());
    found.then(|| circle.coefficients(values).take(QUEUE_LENGTHS).map(above_noise).collect())
}

/// How hard to work on a tail.
pub struct Accuracy {
    /// Points on the circle for each slot of the tail.
    oversampling: usize,
    aliasing: f64,
    step_tolerance: f64,
    /// Smaller probabilities are lost in the error, and count as 0.
    floor: f64,
}

impl Accuracy {
    pub const FINE: Self =
        Self { oversampling: 4, aliasing: 1e-9, step_tolerance: 1e-7, floor: 1e-10 };
    pub const COARSE: Self =
        Self { oversampling: 2, aliasing: 1e-4, step_tolerance: 1e-4, floor: 1e-8 };
}

/// The tails of one class's wait (0) and sojourn (1), computed as far out as they are read.
pub struct Tails<'a> {
    transforms: &'a Transforms<'a>,
    moments: [Moments; 2],
    accuracy: Accuracy,
    /// The times that have a curve. Without feedback the sojourn is the wait plus 1, and needs none.
    equations: Vec<usize>,
    /// How far the first inversion should reach.
    first_reach: f64,
    known: RefCell<Known>,
}

struct Known {
    /// P(wait > t) and P(sojourn > t + 1), from t = 0.
    curves: [Vec<f64>; 2],
    /// The length past which the curves cannot grow.
    longest: usize,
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
        let longest =
            (MOST_WORK / (4 * cost(transforms)) + 1).next_power_of_two().min(2 * LONGEST) / 2;
        let guesses = quantiles.iter().map(|p| rough_quantile(&moments[1], 1.0 - p) * 0.8);
        let fade = rough_quantile(&moments[1], accuracy.floor);
        let reaches = guesses.chain(thresholds.iter().map(|t| t.min(fade)));
        Self {
            transforms,
            moments,
            accuracy,
            equations: if transforms.own().feedback == 0.0 { vec![0] } else { wanted.to_vec() },
            first_reach: reaches.filter(|&t| t < longest as f64).fold(0.0, f64::max),
            known: RefCell::new(Known { curves: Default::default(), longest }),
        }
    }

    /// The time from which tails are out of reach.
    pub fn limit(&self) -> usize {
        self.known.borrow().longest
    }

    /// P(X > t) for a whole `t`, or `None` if that is out of reach.
    pub fn tail(&self, time: usize, t: f64) -> Option<f64> {
        let (moments, floor) = (&self.moments[time], self.accuracy.floor);
        let index = t - time as f64;
        if index < 0.0 {
            return Some(1.0);
        }
        let mut known = self.known.borrow_mut();
        loop {
            let curve = &known.curves[if self.equations.contains(&time) { time } else { 0 }];
            if index < curve.len() as f64 {
                return Some(curve[index as usize]);
            }
            if curve.last() == Some(&0.0) || moments.most_tail(t) < floor {
                return Some(0.0);
            }
            let longest = known.longest as f64;
            if curve.len() >= known.longest
                || (index >= longest && moments.least_tail(longest) > floor)
            {
                return None;
            }
            let reach =
                index.min(rough_quantile(moments, floor)).max(self.first_reach).min(longest);
            let length = (reach as usize + 1).next_power_of_two().max(2 * curve.len());
            let length = length.max(SHORTEST).min(known.longest);
            match self.invert(length) {
                Some(curves) => known.curves = curves,
                None => known.longest = curve.len(),
            }
        }
    }

    /// Inverts (1 − P(z))/(1 − z), whose coefficients are the tail of the law that P generates.
    fn invert(&self, length: usize) -> Option<[Vec<f64>; 2]> {
        let accuracy = &self.accuracy;
        let circle = Circle::new(accuracy.oversampling * length, accuracy.aliasing);
        let mut integrator =
            Integrator::new(self.transforms, &self.equations, accuracy.step_tolerance);
        let mut values = [Vec::new(), Vec::new()];
        for z in circle.offsets() {
            let solution = integrator.solve(z)?;
            self.equations.iter().for_each(|&time| values[time].push((solution[time] - 1.0) / z));
            if integrator.steps > MOST_WORK / cost(self.transforms) {
                return None;
            }
        }
        let falling = |least: &mut f64, tail: f64| {
            *least = if tail < accuracy.floor { 0.0 } else { least.min(tail) };
            Some(*least)
        };
        Some(values.map(|values| {
            let length = if values.is_empty() { 0 } else { length };
            circle.coefficients(values).take(length).scan(1.0, falling).collect()
        }))
    }
}

/// The work of one step, in terms of a distribution; the step's own algebra counts as 40.
fn cost(transforms: &Transforms) -> usize {
    let (model, own) = (transforms.model, transforms.own());
    let above: usize =
        model.classes[..transforms.class].iter().map(|high| high.arrivals.terms()).sum();
    40 + own.arrivals.terms() + 2 * model.vacation.terms() + 4 * above
}

/// Where the tail would fall to `tail` if it were exponential. It only decides how far to look first.
fn rough_quantile(moments: &Moments, tail: f64) -> f64 {
    moments.raw[0] + moments.variance.sqrt() * (-tail.ln() - 1.0).max(0.0)
}
