//! A distribution with the figures that a load tool's report states.
//!
//! It is lognormal from each percentile to the next, as in [`super::percentiles`], and ends at the
//! stated extremes. The pieces then bend until they have the stated mean, and the tail bends apart from
//! the rest until they have the stated deviation too. No percentile moves.

use super::{
    Format, Percentile, TimeUnit,
    buckets::{Bucket, Histogram, nearest_root},
    measured::{Measured, Weighted, average, mean_and_deviation},
    options::{Reading, Stop},
    percentiles::{checked, normal_grid, score, sigma_for, with_usual},
    times::check_time,
};
use crate::{math::special::normal_tail, report::format::figure};

/// The strongest bend, as the logarithm of a power.
const SHARPEST: f64 = 3.0;

/// All its times are in one unit.
#[derive(Default)]
pub struct Stated {
    pub count: Option<f64>,
    pub failed: Option<f64>,
    /// The requests that got no answer, and so have no time.
    pub untimed_failures: f64,
    pub per_second: Option<f64>,
    pub mean: Option<f64>,
    pub deviation: Option<f64>,
    pub min: Option<f64>,
    pub max: Option<f64>,
    pub percentiles: Vec<Percentile>,
    pub buckets: Vec<Bucket>,
}

/// A time, and the normal score of its probability.
#[derive(Clone, Copy)]
struct Knot {
    score: f64,
    time: f64,
}

/// Gives a file that states only a `mean` the law that queueing formulas usually assume.
fn assume_exponential(mean: f64, measured: &mut Measured) {
    let timed = |it: Weighted| Weighted { value: -mean * normal_tail(it.value).ln(), ..it };
    measured.values = normal_grid(&[]).into_iter().map(timed).collect();
    let scale = mean / average(&measured.values, |x| x);
    measured.values.iter_mut().for_each(|it| it.value *= scale);
    measured.probabilities.clear();
    measured.cv_is_assumed = true;
    measured.warnings.push(
        "The file gives a mean, but not the spread of single requests. An exponential law, with a cv of 1, is \
         assumed. Waits depend on the spread, so measure it if you can."
            .to_owned(),
    );
}

impl Stated {
    pub fn measured(mut self, format: Format, unit: Option<TimeUnit>) -> Reading<Measured> {
        self.check()?;
        self.buckets.retain(|bucket| bucket.count > 0.0);
        let mut measured = Measured::new(format, Vec::new());
        let has_spread =
            self.deviation.is_some() || self.percentiles.iter().any(|it| it.value != 0.0);
        if let Some(mean) =
            self.mean.filter(|&mean| mean > 0.0 && !has_spread && self.buckets.is_empty())
        {
            assume_exponential(mean, &mut measured);
        } else if self.buckets.is_empty() {
            self.through_percentiles(&mut measured)?;
        } else {
            self.count.get_or_insert(self.buckets.iter().map(|bucket| bucket.count).sum());
            self.within_buckets(&mut measured)?;
        }
        let Self { count, failed, untimed_failures, per_second, .. } = self;
        let per_second = per_second.filter(|rate| (1e-15..1e15).contains(rate));
        Ok(Measured { unit, count, failed, untimed_failures, per_second, ..measured })
    }

    fn check(&self) -> Reading<()> {
        let bounds =
            self.buckets.iter().flat_map(|it| [it.low, it.high]).filter(|it| *it != f64::INFINITY);
        let counts = self
            .buckets
            .iter()
            .map(|it| it.count)
            .chain(self.count)
            .chain(self.failed)
            .chain([self.untimed_failures]);
        let times = [self.mean, self.deviation, self.min, self.max].into_iter().flatten();
        if let Some(bad) =
            times.chain(bounds).chain(counts).find(|&it| check_time(it, 0, "").is_err())
        {
            let bad = figure(bad);
            return Err(Stop::refuse(format!(
                "the report states {bad}, but its figures must be from 0 to 1e15"
            )));
        }
        if self.buckets.iter().any(|bucket| bucket.low > bucket.high) {
            return Err(Stop::refuse("a bucket of the report ends before it starts"));
        }
        if self.count == Some(0.0) {
            return Err(Stop::refuse("the report counts no requests"));
        }
        Ok(())
    }

    fn within_buckets(&self, measured: &mut Measured) -> Reading<()> {
        let merged = Histogram::merged(self.buckets.clone(), self.mean);
        let mut histogram = Histogram { deviation: self.deviation, ..merged };
        measured.values = histogram.closed_values(&mut measured.warnings)?;
        Ok(())
    }

    fn through_percentiles(&self, measured: &mut Measured) -> Reading<()> {
        // A report rounds, so a quick time may stand as 0, which no lognormal law has.
        let positive: Vec<_> =
            self.percentiles.iter().copied().filter(|it| it.value != 0.0).collect();
        let given = checked(&positive)?;
        measured.probabilities = with_usual(&given);
        let knots = self.knots(&given)?;
        let grid = normal_grid(&measured.probabilities);
        // Bending moves no time past a knot, so the last given percentile parts body and tail.
        let tail = given.last().map_or(1.0, |it| score(it.probability.min(0.99)).max(1.0));
        let bent = |body: f64, twist: f64| -> Vec<Weighted> {
            let time = |z: f64| self.time(&knots, z, if z > tail { body + twist } else { body });
            grid.iter().map(|it| Weighted { value: time(it.value), ..*it }).collect()
        };
        measured.values = bent(0.0, 0.0);
        measured.warnings.push(
            "The report gives a few figures, not each time. The distribution agrees with them, and \
             its shape between them is assumed."
                .to_owned(),
        );
        let Some(mean) = self.mean.filter(|&mean| mean > 0.0) else { return Ok(()) };
        let with_mean = |twist: f64| {
            let excess = |body| average(&bent(body, twist), |x| x) / mean - 1.0;
            bent(nearest_root(excess, SHARPEST), twist)
        };
        let twist = self.deviation.map_or(0.0, |deviation| {
            let excess = |twist| (mean_and_deviation(&with_mean(twist)).1 - deviation) / mean;
            nearest_root(excess, SHARPEST)
        });
        measured.values = with_mean(twist);
        let scale = mean / average(&measured.values, |x| x);
        if (scale - 1.0).abs() > 1e-9 {
            measured.values.iter_mut().for_each(|it| it.value *= scale);
        }
        if (scale - 1.0).abs() > 0.02 {
            measured.warnings.push(format!(
                "The stated percentiles cannot have the stated mean, so they were multiplied by {}.",
                figure(scale)
            ));
        }
        Ok(())
    }

    /// At least two, in rising order.
    fn knots(&self, given: &[Percentile]) -> Reading<Vec<Knot>> {
        let knot = |it: &Percentile| Knot { score: score(it.probability), time: it.value };
        let mut knots: Vec<Knot> = given.iter().map(knot).collect();
        // The largest of n times lies near the share 1 − 1/2n.
        let top = self
            .count
            .filter(|&count| count >= 2.0)
            .map(|count| score(1.0 - 0.5 / count.min(1e12)));
        let max = top.zip(self.max).map(|(score, time)| Knot { score, time });
        let lognormal = |mean: f64, sigma: f64| {
            let scores =
                [-3.0, 0.0, 1.0].into_iter().chain(given.iter().map(|it| score(it.probability)));
            let mut knots: Vec<Knot> = scores
                .map(|score| Knot { score, time: mean * (sigma * (score - sigma / 2.0)).exp() })
                .collect();
            knots.sort_by(|a, b| a.score.total_cmp(&b.score));
            knots.dedup_by(|later, kept| later.score - kept.score < 1e-6);
            knots
        };
        match (given, self.mean.filter(|&mean| mean > 0.0), self.deviation) {
            ([_, _, ..], ..) => {}
            (_, Some(mean), Some(deviation)) if given.is_empty() || given[0].probability == 0.5 => {
                let sigma = (deviation / mean).powi(2).ln_1p().sqrt();
                knots = lognormal(mean, sigma);
            }
            ([only], Some(mean), _) => knots = lognormal(mean, sigma_for(only, mean)?),
            _ => {
                return Err(Stop::refuse(
                    "the report states too little for a distribution, which takes two percentiles above \
                     0, or the mean with a percentile or the deviation",
                ));
            }
        }
        if let (Some(max), Some(last)) = (max, knots.last())
            && max.score > last.score + 0.01
            && max.time >= last.time
        {
            knots.push(max);
        }
        Ok(knots)
    }

    /// The time at the score `z`. A positive `bend` moves it toward the next knot.
    fn time(&self, knots: &[Knot], z: f64, bend: f64) -> f64 {
        let next = knots.partition_point(|knot| knot.score <= z).clamp(1, knots.len() - 1);
        let low = knots[next - 1];
        let high = knots[next];
        let along = (z - low.score) / (high.score - low.score);
        let along = if (0.0..1.0).contains(&along) { along.powf((-bend).exp()) } else { along };
        let time = low.time * (high.time / low.time).powf(along);
        // The extremes may be rounded otherwise than the percentiles, which go first.
        let least = self.min.unwrap_or(0.0).min(knots[0].time);
        let most = self.max.map_or(f64::INFINITY, |max| max.max(knots[knots.len() - 1].time));
        time.max(least).min(most)
    }
}
