//! The replications of one policy.

use std::collections::BTreeMap;

use super::{
    histogram::Histogram,
    measures::{Key, Measure, Measures, Occupancy, Ratio, WORK},
    tally::Summary,
};
use crate::report::Metric;

pub(super) enum Observations {
    Ratio(Vec<Ratio>),
    Share(Vec<Ratio>),
    Time(Vec<Summary>, Histogram),
    /// The replications in which it happened.
    Trial(f64),
    Occupancy(Vec<Occupancy>),
}

/// The replications of one policy so far.
#[derive(Default)]
pub struct PooledRuns {
    replications: u32,
    pub(super) figures: Vec<(Key, Observations)>,
    counters: BTreeMap<String, f64>,
}

impl PooledRuns {
    pub fn add(&mut self, measures: Measures) {
        self.replications += 1;
        for (position, (key, measure)) in measures.figures.into_iter().enumerate() {
            let in_place = self.figures.get(position).is_some_and(|figure| figure.0 == key);
            let found = if in_place {
                Some(position)
            } else {
                self.figures.iter().position(|figure| figure.0 == key)
            };
            match (found.map(|index| &mut self.figures[index].1), measure) {
                (
                    Some(Observations::Ratio(all) | Observations::Share(all)),
                    Measure::Ratio(one) | Measure::Share(one),
                ) => all.push(one),
                (Some(Observations::Time(all, pooled)), Measure::Time(one, histogram)) => {
                    all.push(one);
                    pooled.merge(&histogram);
                }
                (Some(Observations::Trial(count)), Measure::Trial(happened)) => {
                    *count += f64::from(u8::from(happened))
                }
                (Some(Observations::Occupancy(all)), Measure::Occupancy(one)) => all.push(one),
                (_, Measure::Trial(happened)) => {
                    self.figures.push((key, Observations::Trial(f64::from(u8::from(happened)))))
                }
                (_, Measure::Occupancy(one)) => {
                    self.figures.push((key, Observations::Occupancy(vec![one])))
                }
                (_, Measure::Ratio(one)) => {
                    self.figures.push((key, Observations::Ratio(vec![one])))
                }
                (_, Measure::Share(one)) => {
                    self.figures.push((key, Observations::Share(vec![one])))
                }
                (_, Measure::Time(one, histogram)) => {
                    self.figures.push((key, Observations::Time(vec![one], histogram)))
                }
            }
        }
        for (name, value) in measures.counters {
            *self.counters.entry(name).or_default() += value;
        }
    }

    pub fn replications(&self) -> u32 {
        self.replications
    }

    /// What the replications gave [`Measures::work`], in all.
    pub fn work(&self) -> f64 {
        self.counter(WORK)
    }

    /// The sum of the weights of a [`Measures::ratio`], if the replications have it.
    pub fn weight(&self, class: &str, metric: Metric) -> Option<f64> {
        self.figures.iter().find_map(|(key, series)| match series {
            Observations::Ratio(ratios) if key.metric == metric && key.class == class => {
                Some(ratios.iter().map(|ratio| ratio.weight).sum())
            }
            _ => None,
        })
    }

    /// The sum over the replications of what they gave [`Measures::count`] under this name.
    pub fn counter(&self, name: &str) -> f64 {
        self.counters.get(name).copied().unwrap_or(0.0)
    }

    /// The same, as a mean over the replications.
    pub fn mean(&self, name: &str) -> f64 {
        self.counter(name) / f64::from(self.replications)
    }
}
