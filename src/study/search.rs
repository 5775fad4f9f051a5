//! A global search along one axis. It scans a grid and the known kinks, then halves the gaps around
//! every dip that could still hold the best value. It assumes neither smoothness nor a single dip.

use super::plan::Axis;
use crate::present::Kink;
use crate::report::format::rounded;

/// Costs this close, as a share, differ only by rounding.
const TIE: f64 = 1e-13;
/// A simulated dip is followed no further once its sides are within its noise, or this share above it.
const SLIGHT_RISE: f64 = 5e-3;
/// They must also lie within this share of x, since a wide gap can hide a dip between equal ends.
const WIDEST_FLAT: f64 = 0.25;
/// Just outside the tolerance with which a size counts as a multiple of a quantum.
const BESIDE_KINK: f64 = 1e-8;

/// How hard to look.
#[derive(Clone, Copy)]
pub struct SearchEffort {
    /// The points of each grid.
    grid: u32,
    /// The kinks in the first scan.
    kinks: usize,
    /// The dips that are followed at a time.
    dips: usize,
    /// The share of x within which the answer lies.
    tolerance: f64,
    /// The same for the ends of the range around it.
    range_tolerance: f64,
    /// The significant digits of the values that it picks, if they are limited.
    digits: Option<usize>,
    /// Whether the cost is x itself, so that nothing better lies between two values that keep the limit.
    is_one_sided: bool,
}

impl SearchEffort {
    pub const FULL: Self = Self {
        grid: 129,
        kinks: 160,
        dips: 8,
        tolerance: 1e-8,
        range_tolerance: 1e-4,
        digits: None,
        is_one_sided: false,
    };
    /// For figures that take long, and for searches within a sweep.
    pub const MODEST: Self = Self { grid: 33, kinks: 24, dips: 3, tolerance: 1e-6, ..Self::FULL };
    /// For simulated figures, whose noise hides anything finer.
    pub const SLIGHT: Self = Self {
        grid: 9,
        kinks: 6,
        dips: 1,
        tolerance: 4e-3,
        range_tolerance: 0.05,
        digits: Some(4),
        is_one_sided: false,
    };
    pub const SLIGHT_INVERSE: Self = Self { is_one_sided: true, ..Self::SLIGHT };
}

/// What is known at one value of x.
#[derive(Clone, Copy)]
pub struct Sample {
    pub x: f64,
    /// What is to be least. It is infinite where there is no figure.
    pub cost: f64,
    /// How far the limit is passed: 0 where it is kept.
    pub excess: f64,
    /// Half the width of a simulated cost's interval.
    pub noise: f64,
}

impl Sample {
    /// The cost, where the limit is kept.
    pub fn score(&self) -> f64 {
        if self.excess > 0.0 { f64::INFINITY } else { self.cost }
    }
}

pub struct Search<'a> {
    axis: &'a Axis,
    effort: SearchEffort,
    kinks: Vec<Kink>,
    measure: &'a mut dyn FnMut(&[f64]) -> Vec<Sample>,
    /// In order of x.
    samples: Vec<Sample>,
}

impl<'a> Search<'a> {
    pub fn new(
        axis: &'a Axis,
        effort: SearchEffort,
        kinks: Vec<Kink>,
        measure: &'a mut dyn FnMut(&[f64]) -> Vec<Sample>,
    ) -> Self {
        Self { axis, effort, kinks, measure, samples: Vec::new() }
    }

    /// The sample with the least score, if any keeps the limit. Of equals it is the lowest.
    pub fn run(&mut self) -> Option<Sample> {
        self.scan();
        // A stretch that keeps the limit may be narrower than the grid.
        self.descend(|sample| sample.excess, true);
        self.descend(Sample::score, false);
        let best = self.best()?;
        Some(self.simplified(best))
    }

    fn scan(&mut self) {
        let axis = self.axis;
        let grid = self.effort.grid;
        let count = axis.to - axis.from + 1.0;
        if axis.whole && count <= f64::from(grid) * if self.effort.dips > 1 { 4.0 } else { 1.0 } {
            return self.add((0..count as u32).map(|step| axis.from + f64::from(step)).collect());
        }
        let mut points = axis.grid(grid, false);
        if axis.to > 10.0 * axis.from {
            let least = if axis.whole { 1.0 } else { 1e-4 * axis.to };
            let from = if axis.from > 0.0 { axis.from } else { least };
            let logarithmic = Axis { from, ..axis.clone() }.grid(grid, true);
            points.extend(logarithmic.into_iter().map(|x| self.tidy(x)));
        }
        points
            .extend(self.kinks.iter().take(self.effort.kinks).flat_map(|kink| self.around(kink.x)));
        self.add(points);
    }

    /// A kink and its two sides, since the figure may jump there.
    fn around(&self, x: f64) -> Vec<f64> {
        match self.effort.dips {
            1 => vec![x],
            _ if self.axis.whole => vec![x - 1.0, x],
            _ => vec![x * (1.0 - BESIDE_KINK), x, x * (1.0 + BESIDE_KINK)],
        }
    }

    fn add(&mut self, mut points: Vec<f64>) {
        points.retain(|&x| (self.axis.from..=self.axis.to).contains(&x) && self.find(x).is_none());
        points.sort_by(f64::total_cmp);
        points.dedup();
        self.samples.extend((self.measure)(&points));
        self.samples.sort_by(|a, b| a.x.total_cmp(&b.x));
    }

    fn find(&self, x: f64) -> Option<usize> {
        self.samples.binary_search_by(|sample| sample.x.total_cmp(&x)).ok()
    }

    /// A point between two others, unless they are as close as they need to be.
    fn between(&self, a: f64, b: f64, tolerance: f64) -> Option<f64> {
        let low = a.min(b);
        let high = a.max(b);
        let middle = (a + b) / 2.0;
        if self.axis.whole {
            return Some(middle.floor()).filter(|&x| low < x && x < high);
        }
        // Towards 0 no relative tolerance is ever met.
        let scale = if low == 0.0 { 1e-4 * self.axis.to } else { high };
        (high - low > tolerance * scale.min(1e3 * (self.axis.to - self.axis.from)))
            .then(|| self.tidy(middle))
            .filter(|&x| low < x && x < high)
    }

    fn tidy(&self, x: f64) -> f64 {
        self.effort.digits.map_or(x, |digits| rounded(x, digits))
    }

    /// Narrows the dips of `height`. With `to_zero`, each is followed only until it reaches 0.
    fn descend(&mut self, height: fn(&Sample) -> f64, to_zero: bool) {
        for _ in 0..100 {
            let least = self.samples.iter().map(height).fold(f64::INFINITY, f64::min);
            let target = if to_zero && least == 0.0 { 0.0 } else { least + TIE * least.abs() };
            let mut dips: Vec<(f64, Vec<f64>)> = (0..self.samples.len())
                .filter(|&index| !to_zero || height(&self.samples[index]) > 0.0)
                .filter_map(|index| self.dip(index, height, to_zero))
                .filter(|(floor, _)| *floor <= target)
                .collect();
            dips.sort_by(|a, b| a.0.total_cmp(&b.0));
            let known = self.samples.len();
            self.add(dips.into_iter().take(self.effort.dips).flat_map(|dip| dip.1).collect());
            if self.samples.len() == known {
                break;
            }
        }
    }

    /// If a sample is no higher than its neighbours: how low it could get near there, and where to
    /// look next.
    fn dip(
        &self,
        index: usize,
        height: fn(&Sample) -> f64,
        to_zero: bool,
    ) -> Option<(f64, Vec<f64>)> {
        let here = self.samples[index];
        let level = height(&here);
        let neighbours = [index.wrapping_sub(1), index + 1].map(|index| self.samples.get(index));
        let mut rise = 0.0;
        let mut is_flat = !to_zero && here.noise > 0.0;
        let mut points = Vec::new();
        for other in neighbours.into_iter().flatten() {
            let step = height(other) - level;
            if !level.is_finite() || step < -TIE * level.abs() {
                return None;
            }
            rise = step.max(rise);
            is_flat &= step <= here.noise.max(other.noise).max(SLIGHT_RISE * level.abs())
                && self.between(here.x, other.x, WIDEST_FLAT).is_none();
            if self.effort.is_one_sided && !to_zero && other.excess == 0.0 {
                continue;
            }
            if let Some(middle) = self.between(here.x, other.x, self.effort.tolerance) {
                let inside = |kink: &&Kink| (kink.x - here.x) * (kink.x - other.x) < 0.0;
                points.extend(
                    self.kinks.iter().find(inside).into_iter().flat_map(|kink| self.around(kink.x)),
                );
                points.push(middle);
            }
        }
        // Beside a kink or an end, the neighbours are too near to tell how steep the far side is.
        let wider = [index.wrapping_sub(2), index + 2].map(|index| self.samples.get(index));
        let steps = wider.into_iter().flatten().map(|other| height(other) - level);
        let reach = steps.filter(|step| step.is_finite()).fold(rise, f64::max);
        (rise > TIE * level.abs() && !is_flat && !points.is_empty())
            .then_some((level - 2.0 * reach, points))
    }

    fn best(&self) -> Option<Sample> {
        let least = self.samples.iter().map(Sample::score).fold(f64::INFINITY, f64::min);
        let ties = |sample: &&Sample| sample.score() <= least + TIE * least.abs();
        self.samples.iter().find(ties).filter(|_| least.is_finite()).copied()
    }

    /// A number with fewer digits that is just as good, if one lies close by.
    fn simplified(&mut self, best: Sample) -> Sample {
        if self.effort.digits.is_some() {
            return best;
        }
        let close = |x: &f64| (x - best.x).abs() <= 1e-5 * best.x;
        let points: Vec<f64> =
            [3, 6, 8].map(|digits| rounded(best.x, digits)).into_iter().filter(close).collect();
        self.add(points.clone());
        let samples = points.into_iter().filter_map(|x| Some(self.samples[self.find(x)?]));
        let good = |sample: &Sample| sample.score() <= best.cost + 10.0 * TIE * best.cost.abs();
        samples.into_iter().find(good).unwrap_or(best)
    }

    /// The value `best`, and each of its two neighbours of which `holds` does.
    pub fn with_neighbours(&self, best: f64, holds: impl Fn(&Sample) -> bool) -> Vec<f64> {
        let centre = self.find(best).unwrap_or(0);
        let samples = self.samples.iter().take(centre + 2).skip(centre.saturating_sub(1));
        samples.filter(|sample| holds(sample)).map(|sample| sample.x).collect()
    }

    /// The unbroken range around `best` in which `holds` does.
    pub fn range_around(&mut self, best: f64, holds: impl Fn(&Sample) -> bool) -> [f64; 2] {
        let tolerance = self.effort.range_tolerance;
        loop {
            let centre = self.find(best).unwrap_or(0);
            let below =
                self.samples[..centre].iter().rev().take_while(|sample| holds(sample)).count();
            let above =
                self.samples[centre + 1..].iter().take_while(|sample| holds(sample)).count();
            let (low, high) = (centre - below, centre + above);
            let gaps = [(low, low.wrapping_sub(1)), (high, high + 1)].into_iter();
            let middles: Vec<f64> = gaps
                .filter_map(|(inner, outer)| {
                    self.between(self.samples[inner].x, self.samples.get(outer)?.x, tolerance)
                })
                .collect();
            let range = [self.samples[low].x, self.samples[high].x];
            let known = self.samples.len();
            self.add(middles);
            if self.samples.len() == known {
                return range;
            }
        }
    }
}
