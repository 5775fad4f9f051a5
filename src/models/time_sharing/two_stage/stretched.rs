//! The time to clear some initial work U and all that arrives meanwhile: a busy period or a cycle.
//!
//! On a grid of step h, with u and φ generating U and an arrival's work, Kendall's identity gives the
//! mass at kh as the coefficient of z^k in z·u′(z)·exp(λkh(φ(z) − 1))/k. Transform inversion would ring
//! at the many atoms; the grid keeps them where they are if its step divides them all.

use std::{cell::Cell, ops::RangeInclusive};

use num_complex::Complex64;

use super::robin::Others;
use crate::{
    math::{fft, moments::Moments},
    queueing::{
        first_wait::{
            lengths::{Lengths, Part},
            refine::{Accuracy, Grid, GridLaw},
            wait::Cache,
        },
        passes::SLACK,
    },
};

/// About the points of level 1. The work grows with their square.
const FEWEST_POINTS: f64 = 190.0;
const MOST_POINTS: f64 = 12_200.0;

/// Its moments, from those of U and from the arrival rate times those of an arrival's work.
pub fn stretched_moments(initial: &Moments, arriving: &Moments) -> Moments {
    let u = initial;
    let a = arriving;
    let c = 1.0 / (1.0 - arriving[1]);
    let third = u[3] + c * (3.0 * u[2] * a[2] + u[1] * a[3] + 3.0 * c * u[1] * a[2] * a[2]);
    [1.0, u[1] * c, (u[2] + u[1] * a[2] * c) * c * c, third * c.powi(3), 0.0]
}

/// Running sums over a grid, from 0 up to and including each point.
struct Sums {
    step: f64,
    /// Empty when the atoms are spread like the rest.
    atoms: Vec<f64>,
    rest: Vec<f64>,
}

pub struct StretchedLaw<'a> {
    rate: f64,
    arriving: &'a Lengths,
    /// U is one of these times, or one for each job in the round robin.
    initial: &'a Lengths,
    others: Option<&'a Others<'a>>,
    scale: f64,
    /// The greatest time of which all atoms are multiples; 0 if there is none to speak of.
    unit: f64,
    grids: Cache<Sums>,
    atom_masses: Cache<f64>,
    /// Whether a figure came from a grid that had to spread atoms.
    pub smeared: Cell<bool>,
}

/// Euclid's algorithm, to within rounding.
fn common_unit(values: impl Iterator<Item = f64> + Clone) -> f64 {
    let smallest = values.clone().fold(f64::INFINITY, f64::min);
    let mut parts = 1.0;
    for value in values {
        let ratio = value * parts / smallest;
        // The denominators of the continued fraction of `ratio`, until one makes it whole.
        let mut rest = ratio;
        let mut before = 0.0;
        let mut denominator = 1.0;
        while (ratio * denominator - (ratio * denominator).round()).abs()
            > 1e-10 * ratio * denominator
        {
            rest = 1.0 / rest.fract();
            (before, denominator) = (denominator, rest.floor() * denominator + before);
            if parts * denominator > MOST_POINTS {
                return 0.0;
            }
        }
        parts *= denominator;
    }
    if smallest.is_finite() { smallest / parts } else { 0.0 }
}

impl<'a> StretchedLaw<'a> {
    pub fn new(
        rate: f64,
        arriving: &'a Lengths,
        initial: &'a Lengths,
        others: Option<&'a Others<'a>>,
        mean: f64,
    ) -> Self {
        let notable = |law: &'a Lengths| {
            let least = 1e-9 * law.tail(Part::Both, -1.0);
            law.atoms.iter().filter(move |atom| atom.value > 0.0 && atom.probability > least)
        };
        let unit = common_unit(notable(arriving).chain(notable(initial)).map(|atom| atom.value));
        let (grids, atom_masses, smeared) = Default::default();
        Self { rate, arriving, initial, others, scale: mean, unit, grids, atom_masses, smeared }
    }

    fn step(&self, grid: Grid) -> f64 {
        let widest = self.horizon(grid.octave) / FEWEST_POINTS;
        let first = match self.unit / widest {
            0.0 => widest,
            ratio if ratio >= 1.0 => self.unit / ratio.ceil(),
            ratio => self.unit / ratio.log2().ceil().exp2(),
        };
        2.0 * first / f64::from(1 << grid.level)
    }

    fn is_aligned(&self, grid: Grid) -> bool {
        grid.level > 0 && self.step(grid) <= self.unit * SLACK
    }

    fn has_density(&self) -> bool {
        self.arriving.has_density() || self.initial.has_density()
    }

    /// Roughly the probability of the atoms in the upper three quarters of an octave's grids.
    fn atom_mass(&self, octave: i32) -> f64 {
        let grid = Grid { octave, level: 0 };
        *self.atom_masses.get(grid, || {
            let masses = self.masses(Part::Atoms, grid);
            masses[masses.len() / 4..].iter().sum()
        })
    }

    /// The masses on a grid of the outcomes that are made of this part of the times alone.
    fn masses(&self, part: Part, grid: Grid) -> Vec<f64> {
        let step = self.step(grid);
        let count = (self.horizon(grid.octave) / step) as usize + 3;
        let length = (4 * count / 3).next_power_of_two();
        let radius = 1e-9f64.powf(1.0 / length as f64);
        let transform = |terms: &[f64]| {
            let powers = std::iter::successors(Some(1.0), |power| Some(power * radius));
            fft::spectrum(
                &terms.iter().zip(powers).map(|(x, power)| x * power).collect::<Vec<_>>(),
                length,
            )
        };
        // φ − 1. Its constant term is summed from the others, since it may be far below rounding.
        let mut arriving = self.arriving.lattice(part, step, count);
        let left_out =
            if part == Part::Atoms { self.arriving.tail(Part::Density, -1.0) } else { 0.0 };
        arriving[0] = -arriving[1..].iter().sum::<f64>() - left_out;
        let arriving = transform(&arriving[..count]);

        let mut initial = transform(&self.initial.lattice(part, step, count)[..count]);
        let total = self.initial.tail(Part::Both, -1.0);
        for k in 0..=length / 2 {
            let one = initial[k] / total;
            initial[k] = self.others.map_or(one, |others| one * others.at(one));
            initial[(length - k) % length] = initial[k].conj();
        }
        fft::inverse(&mut initial);
        let mut masses = vec![0.0; count];
        masses[0] = initial[0].re;
        let weighted: Vec<f64> = (0..count).map(|k| k as f64 * initial[k].re).collect();
        let slopes = fft::spectrum(&weighted, length);

        let points = (0..=length / 2).map(|m| {
            let copies = if m == 0 || m == length / 2 { 1.0 } else { 2.0 };
            let inverse = Complex64::from_polar(
                1.0 / radius,
                std::f64::consts::TAU * m as f64 / length as f64,
            );
            (slopes[m] * (copies / length as f64), (self.rate * step * arriving[m]).exp() * inverse)
        });
        points
            .collect::<Vec<_>>()
            .chunks(4)
            .for_each(|points| add_powers(&mut masses[1..], points));
        masses.iter_mut().enumerate().skip(1).for_each(|(k, mass)| *mass /= k as f64);
        masses
    }

    fn sums(&self, grid: Grid) -> Sums {
        let running = |mut masses: Vec<f64>| {
            (1..masses.len()).for_each(|k| masses[k] += masses[k - 1]);
            masses
        };
        let mut rest = running(self.masses(Part::Both, grid));
        let atoms = match self.is_aligned(grid) {
            true if !self.has_density() => rest.clone(),
            true if self.atom_mass(grid.octave) > 1e-6 => running(self.masses(Part::Atoms, grid)),
            _ => Vec::new(),
        };
        rest.iter_mut().zip(&atoms).for_each(|(rest, atoms)| *rest -= atoms);
        Sums { step: self.step(grid), atoms, rest }
    }
}

/// Adds the real part of factor × base^k to the k-th sum, for k from 1, for up to four such pairs. Four
/// at a time keep the processor's multipliers busy.
fn add_powers(sums: &mut [f64], pairs: &[(Complex64, Complex64)]) {
    let pair = |i: usize| pairs.get(i).copied().unwrap_or_default();
    let [(mut a, p), (mut b, q), (mut c, r), (mut d, s)] = [0, 1, 2, 3].map(pair);
    for block in sums.chunks_mut(32) {
        for sum in block {
            (a, b, c, d) = (a * p, b * q, c * r, d * s);
            *sum += (a.re + b.re) + (c.re + d.re);
        }
        if a.l1_norm() + b.l1_norm() + c.l1_norm() + d.l1_norm() < 1e-22 {
            break;
        }
    }
}

impl GridLaw for StretchedLaw<'_> {
    fn scale(&self) -> f64 {
        self.scale
    }

    fn accuracy(&self) -> Accuracy {
        Accuracy { tail: 1e-4, quantile: 2e-3, floor: 1e-7 }
    }

    fn positive(&self) -> f64 {
        self.initial.tail(Part::Both, 0.0) / self.initial.tail(Part::Both, -1.0)
    }

    fn levels(&self, octave: i32, coarse: bool) -> RangeInclusive<u32> {
        if coarse {
            return 1..=3;
        }
        let fits = |level: &u32| {
            self.horizon(octave) / self.step(Grid { octave, level: *level }) <= MOST_POINTS
        };
        let last = (1..).take_while(fits).last().unwrap_or(1);
        if self.atom_mass(octave) <= 1e-6 {
            return 1..=last;
        }
        match (1..=last).find(|&level| self.is_aligned(Grid { octave, level })) {
            Some(level) if !self.has_density() => level..=level,
            Some(level) => level.min(last - 1)..=last,
            None => {
                self.smeared.set(true);
                last.saturating_sub(3).max(1)..=last
            }
        }
    }

    fn tail(&self, grid: Grid, t: f64) -> f64 {
        let sums = self.grids.get(grid, || self.sums(grid));
        let position = t / sums.step;
        let atoms = sums.atoms.get((position * SLACK) as usize).unwrap_or(&0.0);
        // The rest of each point's mass is spread over the half steps on either side of it.
        let k = (position + 0.5) as usize;
        let (before, share) = if k == 0 {
            (0.0, 2.0 * position)
        } else {
            (sums.rest[k - 1], position + 0.5 - k as f64)
        };
        1.0 - atoms - before - share * (sums.rest[k] - before)
    }

    fn snap(&self, _: Grid, t: f64) -> f64 {
        let nearest = (t / self.unit).round() * self.unit;
        if (nearest - t).abs() <= 2e-9 * t { nearest } else { t }
    }
}
