//! Estimates and confidence intervals from independent replications.
//!
//! Every estimate pools all observations, so its bias shrinks with the whole run rather than with one
//! replication. Its standard error comes from the spread between replications. Queueing figures are
//! positive and skewed to the right, so Student's interval is formed on a logarithmic scale, and on the
//! logit scale for probabilities; for a precise figure that is the ordinary t interval.

use std::f64::consts::E;

use super::{histogram::Histogram, measures::Ratio, tally::Summary};
use crate::math::special::{normal_tail_inverse, student_critical};

/// An event seen less often than this in a replication is rare. For a tail, ten replications that see it so often are enough.
const FEW_EVENTS: f64 = 10.0;

/// Why an interval may hold the true value less often than it claims.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Doubt {
    /// The event behind it happened in few replications, or in none.
    Rare,
    /// A few replications carry most of it.
    Erratic,
}

#[derive(Clone, Copy, Debug)]
pub struct Estimate {
    pub value: f64,
    pub low: f64,
    pub high: f64,
    pub doubt: Option<Doubt>,
}

impl Estimate {
    pub fn doubted_if(self, condition: bool, doubt: Doubt) -> Self {
        Self { doubt: self.doubt.or(condition.then_some(doubt)), ..self }
    }
}

/// Turns the replications of a run into estimates.
pub struct Estimator {
    replications: f64,
    critical: f64,
    normal_critical: f64,
    /// The greatest probability that an outcome never seen may have, if observations were independent.
    unseen: f64,
    arrivals: f64,
}

impl Estimator {
    pub fn new(replications: u32, arrivals: u64, confidence: f64) -> Self {
        let replications = f64::from(replications);
        Self {
            replications,
            arrivals: arrivals as f64,
            critical: student_critical(replications - 1.0, confidence),
            normal_critical: normal_tail_inverse((1.0 - confidence) / 2.0),
            unseen: -(1.0 - confidence).ln() / (replications * arrivals as f64),
        }
    }

    /// The pooled ratio and its standard error by the delta method; `None` with fewer than two weights.
    fn pooled(&self, ratios: &[Ratio]) -> Option<(f64, f64)> {
        let weight: f64 = ratios.iter().map(|ratio| ratio.weight).sum();
        let value = ratios.iter().map(|ratio| ratio.total).sum::<f64>() / weight;
        let squares: f64 = ratios
            .iter()
            .map(|ratio| ((ratio.total - value * ratio.weight) / weight).powi(2))
            .sum();
        let observed = ratios.iter().filter(|ratio| ratio.weight > 0.0).count();
        (observed >= 2)
            .then(|| (value, (squares * self.replications / (self.replications - 1.0)).sqrt()))
    }

    /// One replication's deviation, as a share of `value`.
    fn variation(&self, value: f64, error: f64) -> f64 {
        if error == 0.0 { 0.0 } else { error * self.replications.sqrt() / value }
    }

    fn around(&self, value: f64, error: f64) -> Estimate {
        let doubt = (self.variation(value, error) > 0.6).then_some(Doubt::Erratic);
        let relative = if error == 0.0 { 0.0 } else { self.critical * error / value };
        // Past a factor of e the logarithmic interval says nothing sound, and its upper end explodes.
        if relative >= 1.0 {
            return Estimate { value, low: 0.0, high: value + self.critical * error * E, doubt };
        }
        // A short run can miss the rare long waits. It then underestimates both the mean and its variance,
        // so the square widens the interval upward: a mean wait's skewness is about six times its variation.
        let stretch = (relative + relative * relative).exp().min(1.0 + relative * E);
        Estimate { value, low: value * (-relative).exp(), high: value * stretch, doubt }
    }

    pub fn ratio(&self, ratios: &[Ratio]) -> Option<Estimate> {
        self.pooled(ratios).map(|(value, error)| self.around(value, error))
    }

    pub fn share(&self, ratios: &[Ratio]) -> Option<Estimate> {
        let (value, error) = self.pooled(ratios)?;
        let value = value.clamp(0.0, 1.0);
        let rarer = value.min(1.0 - value);
        if rarer < 1e-13 {
            let (low, high) = ((value - self.unseen).max(0.0), (value + self.unseen).min(1.0));
            return Some(Estimate { value, low, high, doubt: Some(Doubt::Rare) });
        }
        let stretch = (self.critical * error / (value * (1.0 - value))).min(30.0).exp();
        let shifted = |odds: f64| value * odds / (1.0 - value + value * odds);
        let doubt = (self.variation(rarer, error) > 0.8).then_some(Doubt::Rare);
        Some(Estimate {
            value,
            low: shifted(1.0 / stretch).min(value),
            high: shifted(stretch).clamp(value, 1.0),
            doubt,
        })
    }

    /// The share of replications in which something happened, with Wilson's interval.
    pub fn binomial(&self, happened: f64) -> Estimate {
        let count = self.replications;
        let z = self.normal_critical;
        let value = happened / count;
        let reach = z * (count * value * (1.0 - value) + z * z / 4.0).sqrt();
        let end = |reach: f64| ((happened + z * z / 2.0 + reach) / (count + z * z)).clamp(0.0, 1.0);
        Estimate { value, low: end(-reach).min(value), high: end(reach).max(value), doubt: None }
    }

    /// The average over all observations of what `f` gives for each replication.
    pub fn average(&self, runs: &[Summary], f: impl Fn(&Summary) -> f64) -> Option<Estimate> {
        self.ratio(&weighted(runs, f))
    }

    /// As [`average`](Self::average), for a second or third power. Those are so skewed that a run which
    /// lacks the longest times also looks steady, so less spread is enough for doubt.
    pub fn moment(&self, runs: &[Summary], f: impl Fn(&Summary) -> f64) -> Option<Estimate> {
        let (value, error) = self.pooled(&weighted(runs, f))?;
        Some(
            self.around(value, error)
                .doubted_if(self.variation(value, error) > 0.3, Doubt::Erratic),
        )
    }

    pub fn deviation(&self, runs: &[Summary]) -> Option<Estimate> {
        let mean = self.average(runs, |run| run.mean)?.value;
        let Estimate { value, low, high, doubt } =
            self.moment(runs, |run| run.variance + (run.mean - mean).powi(2))?;
        Some(Estimate { value: value.sqrt(), low: low.sqrt(), high: high.sqrt(), doubt })
    }

    /// The share of time in a state, which about that share of the arrivals meet.
    pub fn state(&self, ratios: &[Ratio]) -> Option<Estimate> {
        let estimate = self.share(ratios)?;
        Some(estimate.doubted_if(estimate.value * self.arrivals < FEW_EVENTS, Doubt::Rare))
    }

    /// The tail at the threshold with this `index`.
    pub fn tail(&self, runs: &[Summary], index: usize) -> Option<Estimate> {
        let ratios: Vec<_> = runs
            .iter()
            .map(|run| Ratio { total: run.exceeding[index], weight: run.count })
            .collect();
        let events: f64 = ratios.iter().map(|ratio| ratio.total).sum();
        Some(
            self.share(&ratios)?
                .doubted_if(events < FEW_EVENTS * self.replications.min(10.0), Doubt::Rare),
        )
    }

    /// The quantile `p`, which has this `index`, by sectioning (Nakayama 2014): it is read from all
    /// observations, and its error from how the replications' own quantiles scatter around it. The
    /// histogram's error is added to the interval.
    pub fn quantile(
        &self,
        runs: &[Summary],
        histogram: &Histogram,
        index: usize,
        p: f64,
    ) -> Option<Estimate> {
        let reading = histogram.quantile(p);
        let mut own: Vec<f64> =
            runs.iter().filter(|run| run.count > 0.0).map(|run| run.quantiles[index]).collect();
        let sections = own.len() as f64;
        let beyond = histogram.count() * p.min(1.0 - p);
        if sections < 2.0 || beyond < 10.0 {
            return None;
        }
        let squares: f64 = own.iter().map(|quantile| (quantile - reading.value).powi(2)).sum();
        let mut estimate =
            self.around(reading.value, (squares / (sections * (sections - 1.0))).sqrt());
        // At an atom the quantile does not drift but jumps. Wherever too many replications lie for a
        // sign test to rule it out, the true one may lie too.
        if own.iter().filter(|&&quantile| quantile == reading.value).count() > 1 {
            own.sort_by(f64::total_cmp);
            let outer = ((sections - self.critical * sections.sqrt()) / 2.0).max(0.0) as usize;
            estimate.low = estimate.low.min(own[outer]);
            estimate.high = estimate.high.max(own[own.len() - 1 - outer]);
        }
        Some(Estimate {
            low: (estimate.low - (reading.value - reading.low)).max(0.0),
            high: estimate.high + (reading.high - reading.value),
            doubt: if beyond < 5.0 * sections { Some(Doubt::Rare) } else { estimate.doubt },
            ..estimate
        })
    }
}

/// What `f` gives for each replication, weighted by its observations.
fn weighted(runs: &[Summary], f: impl Fn(&Summary) -> f64) -> Vec<Ratio> {
    runs.iter().map(|run| Ratio { total: run.count * f(run), weight: run.count }).collect()
}
