//! What one replication of one policy has measured.

use serde::{Deserialize, Serialize};

use super::{Tally, histogram::Histogram, tally::Summary};
use crate::report::{Form, Metric, Quantity};

/// The counter behind [`Measures::work`].
pub(super) const WORK: &str = "work";

/// Which figure a measure is of.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct Key {
    pub class: String,
    pub metric: Metric,
    pub at: Option<f64>,
}

/// A figure as `total` over `weight`, which replications add up separately.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub(super) struct Ratio {
    pub total: f64,
    pub weight: f64,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) enum Measure {
    Ratio(Ratio),
    Share(Ratio),
    Time(Summary, Histogram),
    Trial(bool),
    Occupancy(Occupancy),
}

/// The time spent at each value of a count, from `first` on, and the whole time.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Occupancy {
    pub first: usize,
    pub times: Vec<f64>,
    pub total: f64,
}

impl Occupancy {
    pub fn share(&self, count: usize) -> Ratio {
        let time = count.checked_sub(self.first).and_then(|index| self.times.get(index));
        Ratio { total: time.copied().unwrap_or(0.0), weight: self.total }
    }
}

/// One replication's measures. Rows come out in the order in which they are put here.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Measures {
    pub(super) figures: Vec<(Key, Measure)>,
    pub(super) counters: Vec<(String, f64)>,
}

impl Measures {
    fn push(&mut self, class: &str, metric: Metric, at: Option<f64>, measure: Measure) {
        self.figures.push((Key { class: class.to_owned(), metric, at }, measure));
    }

    /// A figure that is `total` over `weight`, such as jobs over time. A weight of 0 is no observation.
    pub fn ratio(
        &mut self,
        class: &str,
        metric: impl Into<Metric>,
        at: Option<f64>,
        total: f64,
        weight: f64,
    ) {
        self.push(class, metric.into(), at, Measure::Ratio(Ratio { total, weight }));
    }

    /// A probability, as `part` of `whole`. Its interval stays within 0 and 1, and allows for an outcome
    /// that no replication has seen. A share that the rules fix at 0 or 1 is a [`ratio`](Self::ratio).
    pub fn share(
        &mut self,
        class: &str,
        metric: impl Into<Metric>,
        at: Option<f64>,
        part: f64,
        whole: f64,
    ) {
        self.push(class, metric.into(), at, Measure::Share(Ratio { total: part, weight: whole }));
    }

    /// A random time, which gives rows of all five forms.
    pub fn time(&mut self, class: &str, quantity: Quantity, tally: &Tally) {
        let (summary, histogram) = tally.summarize();
        self.push(class, quantity.mean(), None, Measure::Time(summary, histogram));
    }

    /// Something that a whole replication does or does not do. The figure is the share that do.
    pub fn trial(&mut self, class: &str, metric: impl Into<Metric>, happened: bool) {
        self.push(class, metric.into(), None, Measure::Trial(happened));
    }

    /// The probabilities of a random count, from the `times` spent at 0, 1, … within a `total` time.
    /// There are no rows past the last of them.
    pub fn occupancy(&mut self, class: &str, quantity: Quantity, times: &[f64], total: f64) {
        let first = times.iter().position(|&time| time > 0.0).unwrap_or(0);
        let end = times.iter().rposition(|&time| time > 0.0).map_or(first, |last| last + 1);
        let occupancy = Occupancy { first, times: times[first..end].to_vec(), total };
        let last = Some(times.len() as f64 - 1.0);
        self.push(class, quantity.of(Form::Probability), last, Measure::Occupancy(occupancy));
    }

    /// The jobs or passes that it took, where that is more than one for each arrival. A run's budget counts them.
    pub fn work(&mut self, events: f64) {
        self.count(WORK, events);
    }

    /// A number that makes no row. The model reads its sum over the replications with
    /// [`PooledRuns::counter`](super::PooledRuns::counter), to judge whether the run has a steady state.
    pub fn count(&mut self, name: impl Into<String>, value: f64) {
        self.counters.push((name.into(), value));
    }

    /// Counts this replication if something `happened` in it.
    pub fn count_if(&mut self, name: impl Into<String>, happened: bool) {
        self.count(name, f64::from(u8::from(happened)));
    }
}
