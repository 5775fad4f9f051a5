//! A histogram's buckets to values.
//!
//! A bucket's count is spread evenly over it. Where the file states the true mean, the values of all
//! buckets then lean toward one end until they have it; where it also states the deviation, long and
//! short buckets lean differently. No value leaves its bucket, and no bucket changes its count.

use super::{
    measured::{Weighted, average, mean_and_deviation, sort_and_join},
    options::{Reading, Stop},
};
use crate::{
    math::roots::brent,
    report::format::{figure, percent},
};

/// `count` times lie above `low`, up to `high`.
#[derive(Clone, Copy)]
pub struct Bucket {
    pub low: f64,
    pub high: f64,
    pub count: f64,
}

pub struct Histogram {
    /// Each with a count above 0.
    pub buckets: Vec<Bucket>,
    /// Whether the upper end of each bucket is itself one of the times.
    pub ends_were_seen: bool,
    pub mean: Option<f64>,
    pub deviation: Option<f64>,
}

/// The strongest lean, as the logarithm of a ratio of odds.
const STEEPEST: f64 = 20.0;

impl Histogram {
    /// The histogram of buckets from several sources, with the equal ones joined.
    pub fn merged(mut buckets: Vec<Bucket>, mean: Option<f64>) -> Self {
        buckets.sort_by(|a, b| a.high.total_cmp(&b.high).then(a.low.total_cmp(&b.low)));
        buckets.dedup_by(|later, kept| {
            let same = (later.low, later.high) == (kept.low, kept.high);
            if same {
                kept.count += later.count;
            }
            same
        });
        Self { buckets, ends_were_seen: false, mean, deviation: None }
    }

    /// Ends each bucket that has no upper bound at twice its lower one, or as much later as the mean
    /// demands. Returns their count and where they start, if there are any.
    fn close(&mut self) -> Reading<Option<(f64, f64)>> {
        let first = self.buckets.partition_point(|bucket| bucket.high.is_finite());
        let Some(&Bucket { low: bound, .. }) = self.buckets.get(first) else { return Ok(None) };
        if bound == 0.0 && self.mean.is_none() {
            return Err(Stop::refuse("the histogram has no bound above 0 but +Inf, and no sum"));
        }
        let count = |buckets: &[Bucket]| buckets.iter().map(|bucket| bucket.count).sum::<f64>();
        let open = count(&self.buckets[first..]);
        let all = count(&self.buckets);
        self.buckets[first..].iter_mut().for_each(|bucket| bucket.high = 2.0 * bucket.low);
        // The other buckets lean a little first, lest a small error in them make a huge outlier.
        let missing = self.mean.map_or(0.0, |mean| (mean - self.mean_at(0.5)).max(0.0));
        for bucket in &mut self.buckets[first..] {
            bucket.high += 2.0 * missing * all / open;
        }
        Ok(Some((open, bound)))
    }

    /// The values, when each bucket leans toward its upper end by `lean` of its middle.
    fn spread(&self, lean: impl Fn(f64) -> f64) -> Vec<Weighted> {
        let most = (8192 / self.buckets.len()).clamp(2, 512) as f64;
        let points = |&Bucket { low, high, count }: &Bucket| {
            let (points, offset) =
                if self.ends_were_seen { (count.ceil().min(most), 1.0) } else { (most, 0.5) };
            let odds = (-lean((low + high) / 2.0)).exp();
            (0..points as u32).map(move |i| {
                let even = (f64::from(i) + offset) / points;
                let place = even / (even + odds * (1.0 - even));
                Weighted { value: (low + (high - low) * place).min(high), weight: count / points }
            })
        };
        self.buckets.iter().flat_map(points).collect()
    }

    /// The mean when all buckets lean alike.
    fn mean_at(&self, lean: f64) -> f64 {
        average(&self.spread(|_| lean), |x| x)
    }

    /// The values nearest to this `mean` when long buckets lean by `twist` more than short ones.
    fn with_mean(&self, mean: f64, twist: f64) -> Vec<Weighted> {
        let pivot = mean + self.deviation.unwrap_or(0.0);
        let spread = |lean: f64| self.spread(|middle| lean + twist * middle / (middle + pivot));
        spread(nearest_root(|lean| average(&spread(lean), |x| x) / mean - 1.0, STEEPEST))
    }

    /// The values of a histogram whose last bucket may have no upper bound.
    pub fn closed_values(&mut self, warnings: &mut Vec<String>) -> Reading<Vec<Weighted>> {
        warnings.push(
            "A histogram gives only the bucket of each time, so the percentiles and the cv are estimates."
                .to_owned(),
        );
        let count: f64 = self.buckets.iter().map(|bucket| bucket.count).sum();
        if let Some((open, bound)) = self.close()? {
            warnings.push(format!(
                "{} of the times lie above the last bound, {}, in the +Inf bucket. How far above is a guess.",
                percent(open / count),
                figure(bound)
            ));
        }
        Ok(self.values(warnings))
    }

    pub fn values(&self, warnings: &mut Vec<String>) -> Vec<Weighted> {
        let mut values = self.spread(|_| 0.0);
        match self.mean {
            None => warnings.push(
                "The file states no mean, so the mean is estimated from the buckets.".to_owned(),
            ),
            // A stated mean is rounded, and so are the ends of the buckets.
            Some(mean) if (0.98 * self.mean_at(-STEEPEST)..1.02 * self.mean_at(STEEPEST))
                .contains(&mean) && mean > 0.0 =>
            {
                let twist = self.deviation.map_or(0.0, |deviation| {
                    let reached = |twist| mean_and_deviation(&self.with_mean(mean, twist)).1;
                    nearest_root(|twist| (reached(twist) - deviation) / mean, STEEPEST)
                });
                values = self.with_mean(mean, twist);
                let scale = mean / average(&values, |x| x);
                values.iter_mut().for_each(|it| it.value *= scale);
            }
            Some(mean) => warnings.push(format!(
                "The file states a mean of {}, which its buckets cannot have. The mean is estimated \
                 from the buckets.",
                figure(mean)
            )),
        }
        sort_and_join(&mut values);
        values
    }
}

/// The root of a rising `f` within `reach` of 0, or else the end that comes nearest.
pub fn nearest_root(f: impl Fn(f64) -> f64, reach: f64) -> f64 {
    let settled = |x: f64| Some(f(x)).filter(|y| y.abs() > 1e-13).unwrap_or(0.0);
    let at_zero = settled(0.0);
    let end = -reach.copysign(at_zero);
    match () {
        () if at_zero == 0.0 => 0.0,
        () if settled(end) * at_zero > 0.0 => end,
        () => brent(settled, 0.0, end),
    }
}
