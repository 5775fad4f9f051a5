//! The law of the wait for a first pass (Doshi and Rege 1985, equation 16), and of that plus a service.
//!
//! F(t) = P(W > t) solves F(t) = G₁(t) + G₂(t) + ∫ F(t − x) λP(X > x) dx, where X is a first pass,
//! G₁(t) = λE[(X − t)⁺] and G₂ is the same for later passes. Transform inversion fails at the kinks of F.
//! Instead every time is split between its two neighbours on a grid, which makes the averages of F over
//! the cells a quotient of power series.

use std::{cell::RefCell, collections::BTreeMap, ops::RangeInclusive, rc::Rc};

use num_complex::Complex64;

use super::{
    lengths::{Lengths, Part},
    refine::{Accuracy, Grid, GridLaw},
};
use crate::{math::fft, queueing::passes::SLACK};

/// What has been computed on each grid. It is emptied when it holds too many points.
pub struct Cache<T>(RefCell<(BTreeMap<Grid, Rc<T>>, usize)>);

impl<T> Default for Cache<T> {
    fn default() -> Self {
        Self(RefCell::default())
    }
}

impl<T> Cache<T> {
    pub fn get(&self, grid: Grid, make: impl FnOnce() -> T) -> Rc<T> {
        if let Some(known) = self.0.borrow().0.get(&grid) {
            return known.clone();
        }
        let made = Rc::new(make());
        let mut held = self.0.borrow_mut();
        if held.1 > 1 << 21 {
            *held = Default::default();
        }
        held.1 += points(grid);
        held.0.insert(grid, made.clone());
        made
    }
}

fn points(grid: Grid) -> usize {
    256 << grid.level
}

/// Averages over the cells of a grid.
struct Averages {
    tail: Vec<f64>,
    /// F − G₂ − (1 − ρ)G₁, which has no kinks.
    smooth: Vec<f64>,
}

pub struct WaitLaw<'a> {
    rate: f64,
    first: &'a Lengths,
    later: &'a Lengths,
    first_load: f64,
    load: f64,
    scale: f64,
    grids: Cache<Averages>,
}

/// Interpolates a function between its value at 0 and its averages over cells, at `position` cells from 0.
fn interpolate(position: f64, at_zero: f64, average: impl Fn(usize) -> f64) -> f64 {
    if position < 0.5 {
        return at_zero + 2.0 * position * (average(0) - at_zero);
    }
    let k = (position - 0.5) as usize;
    let left = average(k);
    left + (position - 0.5 - k as f64) * (average(k + 1) - left)
}

impl<'a> WaitLaw<'a> {
    /// `loads` are the shares of time spent on first passes and on all.
    pub fn new(
        rate: f64,
        first: &'a Lengths,
        later: &'a Lengths,
        loads: [f64; 2],
        mean: f64,
    ) -> Self {
        let [first_load, load] = loads;
        Self { rate, first, later, first_load, load, scale: mean / load, grids: Cache::default() }
    }

    fn step(&self, grid: Grid) -> f64 {
        self.horizon(grid.octave) / (points(grid) - 2) as f64
    }

    fn averages(&self, grid: Grid) -> Rc<Averages> {
        self.grids.get(grid, || {
            let [first, later] = [self.first, self.later].map(|law| {
                let excesses = law.cell_excesses(self.step(grid), points(grid));
                excesses.into_iter().map(|excess| self.rate * excess).collect::<Vec<_>>()
            });
            let terms = (0..first.len()).map(|k| {
                let before = if k == 0 { self.first_load - 1.0 } else { first[k - 1] };
                (first[k] + later[k], first[k] - before)
            });
            let tail = divide(terms);
            let smooth = (0..tail.len()).map(|k| tail[k] - later[k] - (1.0 - self.load) * first[k]);
            Averages { smooth: smooth.collect(), tail }
        })
    }

    fn read(&self, averages: &Averages, step: f64, t: f64) -> f64 {
        let kinked = self.rate * (self.later.excess(t) + (1.0 - self.load) * self.first.excess(t));
        kinked + interpolate(t / step, self.load * self.first_load, |k| averages.smooth[k])
    }
}

/// The quotient of two power series, given term by term, whose coefficients do not grow.
fn divide(terms: impl ExactSizeIterator<Item = (f64, f64)>) -> Vec<f64> {
    let count = terms.len();
    let length = 2 * terms.len();
    // On a circle a little inside the unit one, only 1e-8 of the later terms wraps around.
    let radius = 1e-8f64.powf(1.0 / length as f64);
    let mut power = 1.0;
    let damped = terms.map(|(numerator, denominator)| {
        let term = power * Complex64::new(numerator, denominator);
        power *= radius;
        term
    });
    let mut data: Vec<Complex64> = damped.collect();
    data.resize(length, Complex64::ZERO);
    fft::forward(&mut data);
    for k in 0..=count {
        // One transform holds those of both real series.
        let mirror = (length - k) % length;
        let own = data[k];
        let other = data[mirror].conj();
        data[k] = Complex64::I * (own + other) / (own - other);
        data[mirror] = data[k].conj();
    }
    fft::inverse(&mut data);
    let powers = std::iter::successors(Some(1.0), |power| Some(power * radius));
    data[..count].iter().zip(powers).map(|(term, power)| term.re / power).collect()
}

const ACCURACY: Accuracy = Accuracy { tail: 1e-6, quantile: 1e-5, floor: 1e-11 };

fn levels(coarse: bool) -> RangeInclusive<u32> {
    if coarse { 0..=5 } else { 2..=11 }
}

impl GridLaw for WaitLaw<'_> {
    fn scale(&self) -> f64 {
        self.scale
    }

    fn accuracy(&self) -> Accuracy {
        ACCURACY
    }

    fn positive(&self) -> f64 {
        self.load
    }

    fn levels(&self, _: i32, coarse: bool) -> RangeInclusive<u32> {
        levels(coarse)
    }

    fn tail(&self, grid: Grid, t: f64) -> f64 {
        self.read(&self.averages(grid), self.step(grid), t)
    }
}

/// The wait plus an independent service time.
pub struct SojournLaw<'a> {
    wait: &'a WaitLaw<'a>,
    service: &'a Lengths,
    lattices: Cache<Vec<f64>>,
}

impl<'a> SojournLaw<'a> {
    pub fn new(wait: &'a WaitLaw<'a>, service: &'a Lengths) -> Self {
        Self { wait, service, lattices: Cache::default() }
    }

    /// What the services that have a density add to the tail.
    fn density_tail(&self, grid: Grid, t: f64) -> f64 {
        let step = self.wait.step(grid);
        let load = self.wait.load;
        let waits = self.wait.averages(grid);
        let masses =
            self.lattices.get(grid, || self.service.lattice(Part::Density, step, points(grid)));
        let after_a_wait = |k: usize| {
            let within: f64 =
                masses.iter().zip(waits.tail[..=k].iter().rev()).map(|(m, f)| m * f).sum();
            within + load * masses[k + 1..].iter().sum::<f64>()
        };
        let tail = |t| self.service.tail(Part::Density, t);
        (1.0 - load) * tail(t) + interpolate(t / step, load * tail(0.0), after_a_wait)
    }
}

impl GridLaw for SojournLaw<'_> {
    fn scale(&self) -> f64 {
        self.wait.scale
    }

    fn accuracy(&self) -> Accuracy {
        ACCURACY
    }

    fn positive(&self) -> f64 {
        let instant = self.service.atoms.iter().take_while(|atom| atom.value == 0.0);
        1.0 - (1.0 - self.wait.load) * instant.map(|atom| atom.probability).sum::<f64>()
    }

    fn levels(&self, _: i32, coarse: bool) -> RangeInclusive<u32> {
        levels(coarse)
    }

    fn tail(&self, grid: Grid, t: f64) -> f64 {
        let mut tail = self.service.tail(Part::Atoms, t * SLACK);
        let mut own = grid;
        let mut step = self.wait.step(grid);
        let mut averages = self.wait.averages(grid);
        for atom in self.service.atoms.iter().take_while(|atom| atom.value <= t * SLACK) {
            // A service that leaves very little of t needs the wait on a shorter grid.
            let left = (t - atom.value).max(0.0);
            while left > 0.0
                && left < step * (points(grid) / 256) as f64
                && own.octave > grid.octave - 24
            {
                own.octave -= 7;
                (step, averages) = (self.wait.step(own), self.wait.averages(own));
            }
            tail += atom.probability * self.wait.read(&averages, step, left);
        }
        tail + if self.service.has_density() { self.density_tail(grid, t) } else { 0.0 }
    }

    fn snap(&self, _: Grid, t: f64) -> f64 {
        let mut values = self.service.atoms.iter().map(|atom| atom.value);
        values.find(|value| (value - t).abs() <= 2e-9 * t).unwrap_or(t)
    }
}
