//! Observations of a random time, kept in memory that does not grow with their number.

use serde::{Deserialize, Serialize};

use super::histogram::{Bin, Histogram, bin_of, floor_of};

/// The bins of one doubling.
const PAGE: usize = 64;

#[derive(Clone)]
struct Page {
    bins: [Bin; PAGE],
    /// A bit for each bin that a threshold cuts through. The first of all bins is taken to hold only 0.
    cut: u64,
}

/// Gathers a random time within one replication.
#[derive(Clone)]
pub struct Tally {
    /// One page for each exponent of a double, made when it is first needed.
    pages: Box<[Option<Box<Page>>; 2048]>,
    quantiles: Vec<f64>,
    /// Each threshold, and how many values above it fell in its own bin.
    thresholds: Vec<(f64, f64)>,
}

/// One replication's figures for a random time.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Summary {
    pub count: f64,
    pub mean: f64,
    pub variance: f64,
    pub third_moment: f64,
    pub quantiles: Vec<f64>,
    /// How many values lie above each threshold.
    pub exceeding: Vec<f64>,
}

impl Tally {
    pub fn new(quantiles: &[f64], thresholds: &[f64]) -> Self {
        // A time that equals a threshold but for rounding does not exceed it.
        let thresholds = thresholds.iter().map(|t| (t * (1.0 + 1e-9), 0.0)).collect();
        Self { pages: Box::new([const { None }; 2048]), quantiles: quantiles.to_vec(), thresholds }
    }

    /// Records a time. One that should be 0 must be exactly 0, or it exceeds the threshold 0.
    #[inline(always)]
    pub fn record(&mut self, time: f64) {
        debug_assert!(time >= 0.0 && time.is_finite(), "a tally was given {time}");
        let index = bin_of(time);
        let number = index as usize / PAGE;
        let slot = index as usize % PAGE;
        let page =
            self.pages[number].get_or_insert_with(|| Self::new_page(number, &self.thresholds));
        let is_cut = page.cut >> slot & 1 == 1;
        page.bins[slot].add(time - floor_of(index));
        if is_cut {
            Self::count_thresholds(&mut self.thresholds, time);
        }
    }

    #[cold]
    fn new_page(number: usize, thresholds: &[(f64, f64)]) -> Box<Page> {
        let bins = thresholds
            .iter()
            .map(|(t, _)| bin_of(*t) as usize)
            .filter(|&index| index / PAGE == number && index > 0);
        Box::new(Page {
            bins: [Bin::EMPTY; PAGE],
            cut: bins.fold(0, |cut, index| cut | 1 << (index % PAGE)),
        })
    }

    #[cold]
    fn count_thresholds(thresholds: &mut [(f64, f64)], time: f64) {
        for (threshold, above) in thresholds {
            if time > *threshold && bin_of(time) == bin_of(*threshold) {
                *above += 1.0;
            }
        }
    }

    /// Adds the observations of another tally of the same run, such as a class's to those of all jobs.
    pub fn merge(&mut self, other: &Self) {
        for (own, theirs) in self.pages.iter_mut().zip(other.pages.iter()) {
            match (own.as_mut(), theirs) {
                (Some(own), Some(theirs)) => {
                    own.bins.iter_mut().zip(&theirs.bins).for_each(|(a, b)| a.merge(b))
                }
                (None, Some(_)) => own.clone_from(theirs),
                (_, None) => {}
            }
        }
        self.thresholds
            .iter_mut()
            .zip(&other.thresholds)
            .for_each(|(own, theirs)| own.1 += theirs.1);
    }

    /// How many observations are within each threshold.
    pub fn within_thresholds(&self) -> Vec<f64> {
        let (summary, _) = self.summarize();
        summary.exceeding.iter().map(|above| summary.count - above).collect()
    }

    /// Its figures, and the histogram from which the quantiles of all replications together are read.
    pub(super) fn summarize(&self) -> (Summary, Histogram) {
        let pages = self
            .pages
            .iter()
            .enumerate()
            .filter_map(|(number, page)| Some((number, page.as_ref()?)));
        let bins = pages.flat_map(|(number, page)| ((number * PAGE) as u32..).zip(page.bins));
        let histogram = Histogram(bins.filter(|(_, bin)| bin.count > 0.0).collect());
        let exceeding = |&(threshold, in_own_bin): &(f64, f64)| {
            let first = histogram.0.partition_point(|(index, _)| *index <= bin_of(threshold));
            in_own_bin + histogram.0[first..].iter().map(|(_, bin)| bin.count).sum::<f64>()
        };
        let [mean, variance, third_moment] = histogram.moments();
        let summary = Summary {
            count: histogram.count(),
            mean,
            variance,
            third_moment,
            quantiles: self.quantiles.iter().map(|&p| histogram.quantile(p).value).collect(),
            exceeding: self.thresholds.iter().map(exceeding).collect(),
        };
        (summary, if self.quantiles.is_empty() { Histogram::default() } else { histogram })
    }
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};

    use super::*;
    use crate::distribution::Random;

    #[test]
    fn a_tally_agrees_with_the_sorted_sample() {
        let mut random = Random::seed_from_u64(1);
        // Zeros, an atom amid a continuous law, and the law itself.
        let draw = |random: &mut Random| match random.random_range(0..10) {
            0 | 1 => 0.0,
            2 => 1.01,
            _ => -random.random::<f64>().ln(),
        };
        let mut sample: Vec<f64> = (0..200_000).map(|_| draw(&mut random)).collect();
        let quantiles = [0.1, 0.5, 0.66, 0.7, 0.99];
        let thresholds = [0.0, 1.01, 2.5];
        let mut halves = [Tally::new(&quantiles, &thresholds), Tally::new(&quantiles, &thresholds)];
        sample.iter().enumerate().for_each(|(i, &x)| halves[i % 2].record(x));
        let [mut tally, other] = halves;
        tally.merge(&other);
        let (summary, histogram) = tally.summarize();

        sample.sort_by(f64::total_cmp);
        let moment = |k| sample.iter().map(|x| x.powi(k)).sum::<f64>() / 2e5;
        assert!((summary.mean / moment(1) - 1.0).abs() < 1e-11);
        assert!((summary.variance / (moment(2) - moment(1).powi(2)) - 1.0).abs() < 1e-10);
        assert!((summary.third_moment / moment(3) - 1.0).abs() < 4e-7);
        assert_eq!(
            summary.exceeding,
            thresholds.map(|t| sample.iter().filter(|&&x| x > t).count() as f64)
        );
        for p in quantiles {
            // Evenly spread values may stray by a few ranks, far fewer than the sample's own noise of 200.
            let rank = (p * 2e5) as usize;
            let reading = histogram.quantile(p);
            assert!(
                reading.low <= sample[rank + 40] && sample[rank - 40] <= reading.high,
                "quantile {p}"
            );
            assert!(reading.high - reading.low <= reading.value / 64.0);
        }
    }
}
