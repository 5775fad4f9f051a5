//! Any number of times in bounded memory.
//!
//! A bin is 1/4096 of a doubling wide, so a percentile is right to 0.025%. It keeps the first two
//! moments of its times, so the mean and the variance are exact.

use super::measured::Weighted;
use crate::input::limits::{LARGEST, SMALLEST};

const PAGE: usize = 64;
/// Times are binned in batches, so that their misses of the cache overlap.
const BATCH: usize = 512;

/// The bin of a positive time: its exponent and the first twelve bits of its mantissa.
const fn bin_of(time: f64) -> usize {
    (time.to_bits() >> 40) as usize
}

#[derive(Clone, Copy, Default)]
struct Bin {
    count: u32,
    least: f64,
    /// The sums are of differences from the first time, which keeps the digits of a narrow spread.
    first: f64,
    sum: f64,
    squares: f64,
}

#[derive(Clone)]
pub struct TimeTally {
    waiting: Vec<f64>,
    zeros: u32,
    /// Only the pages that hold a time take memory.
    pages: Vec<Option<Box<[Bin; PAGE]>>>,
}

impl Default for TimeTally {
    fn default() -> Self {
        Self {
            waiting: Vec::new(),
            zeros: 0,
            pages: vec![None; (bin_of(LARGEST) - bin_of(SMALLEST)) / PAGE + 1],
        }
    }
}

impl TimeTally {
    /// Adds a time from 0 to `LARGEST`. One below `SMALLEST` is rounding noise, and counts as 0.
    pub fn add(&mut self, time: f64) {
        self.waiting.push(time);
        if self.waiting.len() == BATCH {
            self.bin_waiting();
        }
    }

    fn bin_waiting(&mut self) {
        let mut waiting = std::mem::take(&mut self.waiting);
        waiting.drain(..).for_each(|time| self.bin(time));
        self.waiting = waiting;
    }

    fn bin(&mut self, time: f64) {
        if time < SMALLEST {
            self.zeros += 1;
            return;
        }
        let index = bin_of(time) - bin_of(SMALLEST);
        let page = self.pages[index / PAGE].get_or_insert_with(|| Box::new([Bin::default(); PAGE]));
        let bin = &mut page[index % PAGE];
        if bin.count == 0 {
            (bin.first, bin.least) = (time, time);
        }
        let difference = time - bin.first;
        bin.count += 1;
        bin.least = bin.least.min(time);
        bin.sum += difference;
        bin.squares += difference * difference;
    }

    /// The times with their counts, in rising order. A bin of several different times becomes the two
    /// that have its count, minimum, mean and variance.
    pub fn values(mut self) -> Vec<Weighted> {
        self.bin_waiting();
        let mut values = Vec::new();
        if self.zeros > 0 {
            values.push(Weighted { value: 0.0, weight: self.zeros.into() });
        }
        let bins = self.pages.iter().flatten().flat_map(|page| page.iter());
        for bin in bins.filter(|bin| bin.count > 0) {
            let count = f64::from(bin.count);
            // The sums of the distances above the minimum, and of their squares.
            let shift = bin.first - bin.least;
            let sum = bin.sum + count * shift;
            let squares = bin.squares + shift * (2.0 * bin.sum + count * shift);
            let upper = if sum > 0.0 && squares > 0.0 { sum * sum / squares } else { 0.0 };
            let upper = if (upper - upper.round()).abs() < 1e-6 { upper.round() } else { upper };
            let upper = upper.min(count - 1.0);
            values.push(Weighted { value: bin.least, weight: count - upper });
            if upper > 0.0 {
                values.push(Weighted { value: bin.least + sum / upper, weight: upper });
            }
        }
        values
    }
}
