//! The few figures that a model's main table shows.

use super::Outline;
use crate::report::{
    Form, Metric, Quantity,
    format::{capitalized, significant},
};

/// The most percentiles in the table. It takes the scenario's last ones.
const MOST_QUANTILES: usize = 3;
const MOST_THRESHOLDS: usize = 2;

#[derive(Clone, Debug, PartialEq)]
pub struct Column {
    pub metric: Metric,
    pub at: Option<f64>,
    /// Its heading, in plain words.
    pub heading: String,
}

/// Builds a list of columns. A table leaves out those that have no rows.
pub struct Columns<'a> {
    scenario: &'a Outline<'a>,
    list: Vec<Column>,
}

impl<'a> Columns<'a> {
    pub fn new(scenario: &'a Outline) -> Self {
        Self { scenario, list: Vec::new() }
    }

    /// Adds the mean of each quantity.
    pub fn means(mut self, quantities: &[Quantity]) -> Self {
        self.list.extend(quantities.iter().map(|quantity| {
            let metric = quantity.mean();
            let heading = capitalized(&metric.label(None, &self.scenario.units.time));
            Column { metric, at: None, heading }
        }));
        self
    }

    /// Adds a level at the scenario's first thresholds.
    pub fn level(mut self, level: Quantity) -> Self {
        self.list.extend(self.scenario.thresholds.iter().take(MOST_THRESHOLDS).map(|&time| {
            let heading = capitalized(&level.mean().label(Some(time), &self.scenario.units.time));
            Column { metric: level.mean(), at: Some(time), heading }
        }));
        self
    }

    /// Adds the mean, the percentiles and the tail of a random time.
    pub fn time(self, time: Quantity) -> Self {
        let Self { scenario, mut list } = self.means(&[time]);
        let (verb, participle) =
            if time == Quantity::Wait { ("wait", "waiting") } else { ("delayed", "delayed") };
        let first = scenario.quantiles.len().saturating_sub(MOST_QUANTILES);
        list.extend(scenario.quantiles[first..].iter().map(|&p| Column {
            metric: time.of(Form::Quantile),
            at: Some(p),
            heading: format!("{}% {verb} at most", significant(100.0 * p, 13, true)),
        }));
        list.extend(scenario.thresholds.iter().take(MOST_THRESHOLDS).map(|&t| Column {
            metric: time.of(Form::Exceeds),
            at: Some(t),
            heading: format!(
                "Share {participle} over {}",
                scenario.units.setting(t, time.about().unit)
            ),
        }));
        Self { scenario, list }
    }

    /// Adds the median and the scenario's highest percentile of a random time, under their own names.
    pub fn percentiles(mut self, time: Quantity) -> Self {
        let quantiles = self.scenario.quantiles;
        let metric = time.of(Form::Quantile);
        let highest = quantiles.iter().copied().filter(|&p| p > 0.5).max_by(f64::total_cmp);
        let shown = quantiles.contains(&0.5).then_some(0.5).into_iter().chain(highest);
        self.list.extend(shown.map(|p| Column {
            metric,
            at: Some(p),
            heading: capitalized(&metric.label(Some(p), "")),
        }));
        self
    }

    pub fn finish(self) -> Vec<Column> {
        self.list
    }
}
