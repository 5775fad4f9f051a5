//! A histogram with 64 bins to each doubling, from which quantiles are read with an error bound.

use serde::{Deserialize, Serialize};

/// A bin holds the doubles that share their exponent and the first six bits of their fraction.
const SHIFT: u32 = 52 - 6;

/// The bin of a time, which is 0 or more.
#[inline]
pub fn bin_of(x: f64) -> u32 {
    (x.abs().to_bits() >> SHIFT) as u32
}

#[inline]
pub fn floor_of(bin: u32) -> f64 {
    f64::from_bits(u64::from(bin) << SHIFT)
}

/// The values in one bin. The sums are of their distances from the bin's floor, so nothing cancels.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Bin {
    pub count: f64,
    sum: f64,
    squares: f64,
    /// The least offset, negated, and the greatest. So both only grow, and one instruction updates them.
    extremes: [f64; 2],
}

impl Bin {
    pub const EMPTY: Self =
        Self { count: 0.0, sum: 0.0, squares: 0.0, extremes: [f64::NEG_INFINITY, 0.0] };

    /// Adds a value that lies `offset` above the floor.
    #[inline]
    pub fn add(&mut self, offset: f64) {
        self.count += 1.0;
        self.sum += offset;
        self.squares += offset * offset;
        self.reach([-offset, offset]);
    }

    #[inline]
    fn reach(&mut self, extremes: [f64; 2]) {
        // `f64::max` would also look for NaN. In a browser this is a branch, which should seldom be taken.
        let greater = |old: f64, new: f64| if new > old { new } else { old };
        self.extremes = [0, 1].map(|side| greater(self.extremes[side], extremes[side]));
    }

    fn min(&self) -> f64 {
        -self.extremes[0]
    }

    fn max(&self) -> f64 {
        self.extremes[1]
    }

    pub fn merge(&mut self, other: &Self) {
        self.count += other.count;
        self.sum += other.sum;
        self.squares += other.squares;
        self.reach(other.extremes);
    }

    /// The mean and the variance of the offsets.
    fn centre(&self) -> (f64, f64) {
        if self.min() == self.max() {
            return (self.min(), 0.0);
        }
        let mean = self.sum / self.count;
        (mean, (self.squares / self.count - mean * mean).max(0.0))
    }

    /// How far interpolation between `min` and `max` may be off.
    ///
    /// Interpolation takes the values as evenly spread. Whatever else they do, an atom or a slope, shows
    /// in their first two moments; what those show beyond their own noise bounds the error.
    fn error(&self) -> f64 {
        let width = self.max() - self.min();
        if width == 0.0 {
            return 0.0;
        }
        let (mean, variance) = self.centre();
        let shift = (mean - self.min()) / width - 0.5;
        let spread = variance / (width * width) + shift * shift - 1.0 / 12.0;
        let beyond_noise =
            |seen: f64, deviation: f64| (seen.abs() - 3.0 * deviation / self.count.sqrt()).max(0.0);
        width * (3.0 * beyond_noise(shift, 0.289) + 6.0 * beyond_noise(spread, 0.0745)).min(1.0)
    }
}

/// The bins that hold anything, in rising order.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Histogram(pub Vec<(u32, Bin)>);

/// A quantile, as far as bins can tell it.
pub struct Reading {
    pub value: f64,
    /// The sample's own quantile lies between these.
    pub low: f64,
    pub high: f64,
}

impl Histogram {
    pub fn merge(&mut self, other: &Self) {
        let mut merged = Vec::with_capacity(self.0.len().max(other.0.len()));
        let mut theirs = other.0.iter().peekable();
        for &(index, mut bin) in &self.0 {
            while let Some(&lower) = theirs.next_if(|their| their.0 < index) {
                merged.push(lower);
            }
            if let Some((_, same)) = theirs.next_if(|their| their.0 == index) {
                bin.merge(same);
            }
            merged.push((index, bin));
        }
        merged.extend(theirs);
        self.0 = merged;
    }

    pub fn count(&self) -> f64 {
        self.0.iter().map(|(_, bin)| bin.count).sum()
    }

    /// The mean, the variance and the third moment. Within a bin the last leaves out the skewness,
    /// which is below 4e-7 of it.
    pub fn moments(&self) -> [f64; 3] {
        let count = self.count();
        let average = |f: &dyn Fn(f64, f64) -> f64| -> f64 {
            let term = |(index, bin): &(u32, Bin)| {
                let (offset, variance) = bin.centre();
                bin.count / count * f(floor_of(*index) + offset, variance)
            };
            self.0.iter().map(term).sum()
        };
        let mean = average(&|x, _| x);
        [
            mean,
            average(&|x, variance| (x - mean).powi(2) + variance),
            average(&|x, variance| x * (x * x + 3.0 * variance)),
        ]
    }

    /// The least value with at least the share `p` of the values at or below it.
    pub fn quantile(&self, p: f64) -> Reading {
        let mut rank = (p * self.count() * (1.0 - 1e-14)).ceil().max(1.0);
        for (index, bin) in &self.0 {
            if rank <= bin.count {
                let offset =
                    bin.min() + (bin.max() - bin.min()) * (rank - 1.0) / (bin.count - 1.0).max(1.0);
                let floor = floor_of(*index);
                let error = bin.error();
                let (low, high) =
                    ((offset - error).max(bin.min()), (offset + error).min(bin.max()));
                return Reading { value: floor + offset, low: floor + low, high: floor + high };
            }
            rank -= bin.count;
        }
        Reading { value: 0.0, low: 0.0, high: 0.0 }
    }
}
