//! A log's timestamps in brief: the count in each step of time, and how unevenly a step's arrivals come.

use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use serde_json::{Value, json};

use crate::{files::clock::Clock, report::format::rounded};

const FEWEST_STEPS: usize = 256;
const MOST_STEPS: usize = 1024;
/// A log with more arrivals than this in each step gets more steps.
const ARRIVALS_A_STEP: usize = 128;
/// Unevenness is measured between arrivals `LAG` places apart, which is about the length of a queue.
const LAG: usize = 16;

/// A scenario's `traffic` of the kind `recorded`.
pub fn traffic(clock: Clock) -> Value {
    let resolution = clock.resolution();
    let first = clock.windows.first;
    let span = clock.span();
    let Clock { mut windows, count, kept, kept_until, .. } = clock;
    let times = spread(kept, first, resolution);
    let (counts, cv) = if kept_until.is_infinite() {
        let steps = (count as usize / ARRIVALS_A_STEP).clamp(FEWEST_STEPS, MOST_STEPS);
        let places = Places::of(&times, (span + resolution) / steps as f64, steps);
        (places.counts.clone(), places.cv())
    } else {
        // Only the first part of a long log is known in full, and stands for the rest in the cv.
        while windows.inner_counts().len() > MOST_STEPS || windows.per_second * resolution > 1.0 {
            windows.widen();
        }
        let step = windows.per_second.recip().min(kept_until - first);
        let steps = ((kept_until - first) / step) as usize;
        let times = &times[..times.partition_point(|&time| time < step * steps as f64)];
        (windows.inner_counts(), Places::of(times, step, steps.max(1)).cv())
    };
    if counts.iter().all(|&count| count == 0) {
        return json!({"kind": "poisson"});
    }
    json!({"kind": "recorded", "counts": counts, "cv": rounded(cv, 3)})
}

/// The times from the first on, in order, each moved at random within the `resolution` it was cut to.
fn spread(mut times: Vec<f64>, first: f64, resolution: f64) -> Vec<f64> {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
    times.sort_unstable_by(f64::total_cmp);
    times.iter_mut().for_each(|time| *time += resolution * random.random::<f64>() - first);
    times.sort_unstable_by(f64::total_cmp);
    times
}

/// Where each arrival lies in its step.
struct Places {
    counts: Vec<u32>,
    arrivals: Vec<Place>,
}

struct Place {
    step: usize,
    /// The arrivals in its step.
    count: f64,
    /// The share of the step at which it would come, were they evenly spaced.
    even: f64,
    /// How much later than that it comes, in mean gaps.
    lateness: f64,
}

impl Places {
    fn of(times: &[f64], width: f64, steps: usize) -> Self {
        let step_of = |time: f64| ((time / width) as usize).min(steps - 1);
        let mut counts = vec![0; steps];
        let mut arrivals = Vec::with_capacity(times.len());
        for times in times.chunk_by(|&a, &b| step_of(a) == step_of(b)) {
            let step = step_of(times[0]);
            let count = times.len() as f64;
            counts[step] = times.len() as u32;
            arrivals.extend(times.iter().zip(1..).map(|(time, rank): (_, u32)| {
                let even = f64::from(rank) / (count + 1.0);
                Place { step, count, even, lateness: count * (time / width - step as f64 - even) }
            }));
        }
        Self { counts, arrivals }
    }

    /// The spread of the lateness, over what it would be if each step's arrivals came at random.
    fn cv(&self) -> f64 {
        // The variance of n times the order statistic of n uniform numbers that has the mean p.
        let variance = |p: f64, n: f64| n * n * p * (1.0 - p) / (n + 2.0);
        let mut seen = 0.0;
        let mut expected = 0.0;
        for (a, b) in self.arrivals.iter().zip(self.arrivals.iter().skip(LAG)) {
            seen += (b.lateness - a.lateness).powi(2);
            expected += if a.step == b.step {
                variance(b.even - a.even, a.count)
            } else {
                variance(a.even, a.count) + variance(b.even, b.count)
            };
        }
        if expected > 0.0 { (seen / expected).sqrt().clamp(0.1, 30.0) } else { 1.0 }
    }
}
