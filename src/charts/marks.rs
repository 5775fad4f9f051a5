//! What is drawn behind and over the series: unstable ranges, the present value, and the best one.

use super::chart::{Band, Chart, Mark, Point};
use crate::{
    curves::{ChartPlan, Origin},
    present::Period,
    report::{Better, Method, Row, Units, format::list},
    scenario::Scenario,
    study::{Finding, Goal},
};

impl ChartPlan {
    /// Marks a search's answer, and the range that is nearly as good.
    pub fn mark_optimum(&self, chart: &mut Chart, scenario: &Scenario, finding: &Finding) {
        let optimum = &finding.optimum;
        let what = match (finding.goal, self.metric.better()) {
            (Goal::Minimize, Better::Lower) | (Goal::Maximize, Better::Higher) => "best",
            (Goal::Minimize, _) => "least",
            (Goal::Maximize, _) => "greatest",
            (Goal::Highest, _) => "highest",
            (Goal::Lowest, _) => "lowest",
        };
        let units = scenario.units();
        let own = optimum.rows.iter().find(|row| {
            row.metric == self.metric && self.class.as_ref().is_none_or(|class| *class == row.class)
        });
        let [x, from, to] = [optimum.x, optimum.near_best[0], optimum.near_best[1]]
            .map(|x| units.scaled(x, self.variable.unit));
        if self.x_metric.is_none() {
            let y = own.and_then(|row| row.value).map(|y| units.scaled(y, self.metric.unit()));
            chart.bands.push(Band { from, to, label: String::new(), good: true });
            chart.marks.insert(
                0,
                Mark {
                    x,
                    y,
                    label: format!("{what}: {}", units.setting(optimum.x, self.variable.unit)),
                },
            );
            // The curve passes through the answer, even if that is a kink between two of its points.
            let name = self.lone_class(scenario).map_or(&optimum.policy, |(class, _)| class);
            let line = chart.series.iter_mut().find(|series| {
                series.name == *name && series.method == Method::Exact && !series.pinned
            });
            if let Some((line, y)) = line.zip(y) {
                line.points.insert(
                    line.points.partition_point(|point| point.x < x),
                    Point { x, y, ..Point::default() },
                );
            }
        }
    }

    /// The periods of a run over time, or the ranges in which some policy is unstable.
    pub(super) fn bands(&self, scenario: &Scenario, units: &Units, rows: &[Row]) -> Vec<Band> {
        if self.runs_along_at() {
            let is_over_time =
                self.origin == Origin::Report && rows.iter().any(|row| self.is_plotted(row));
            let band = |Period { from, to, label }| Band { from, to, label, good: false };
            return scenario
                .summary
                .periods
                .iter()
                .filter(|_| is_over_time)
                .cloned()
                .map(band)
                .collect();
        }
        let mut xs: Vec<f64> = rows.iter().filter_map(|row| row.x).collect();
        xs.sort_by(f64::total_cmp);
        xs.dedup();
        let shows = |row: &&Row| {
            row.method == Method::Unbounded
                && (self.is_plotted(row) || (self.id == "study" && row.metric != self.metric))
        };
        let mut ranges: Vec<((usize, usize), Vec<&String>)> = Vec::new();
        for name in
            if self.class.is_some() { &scenario.policies } else { &scenario.summary.classes }
        {
            let unbounded = rows.iter().filter(shows).filter(|row| self.name(row) == name);
            let mut places: Vec<usize> = unbounded
                .filter_map(|row| row.x)
                .map(|own| xs.partition_point(|&x| x < own))
                .collect();
            places.sort_unstable();
            // Only a figure that is finite ends a range: a point that was not computed does not.
            let finite_between = |a: usize, b: usize| {
                rows.iter().any(|row| {
                    row.value.is_some()
                        && self.is_plotted(row)
                        && self.name(row) == name
                        && row.x > Some(xs[a])
                        && row.x < Some(xs[b])
                })
            };
            for run in places
                .chunk_by(|&a, &b| b <= a + 1 || !finite_between(a, b))
                .map(|run| (run[0], run[run.len() - 1]))
            {
                match ranges.iter_mut().find(|(range, _)| *range == run) {
                    Some((_, names)) => names.push(name),
                    None => ranges.push((run, vec![name])),
                }
            }
        }
        let band = |((first, last), names): ((usize, usize), Vec<&String>)| {
            let [from, to] = [first, last].map(|place| units.scaled(xs[place], self.variable.unit));
            let who = if names.len() > 2 {
                format!(
                    "{} {}",
                    names.len(),
                    if self.class.is_some() { "policies" } else { "classes" }
                )
            } else {
                list(&names)
            };
            Band { from, to, label: format!("unstable: {who}"), good: false }
        };
        // A lone point, such as a load of exactly 1, is a gap in its line and no more.
        ranges
            .into_iter()
            .filter(|((first, last), _)| first < last || self.id == "study")
            .map(band)
            .collect()
    }

    /// Where the scenario stands now.
    pub(super) fn now(&self, units: &Units, rows: &[Row]) -> Option<Mark> {
        let now = self.variable.now?;
        let x = match self.x_metric {
            None => units.scaled(now, self.variable.unit),
            Some(metric) if self.id != "study" => {
                // Between the two nearest points of the curve.
                let known = rows
                    .iter()
                    .filter(|row| row.metric == metric && row.method == Method::Exact)
                    .filter_map(|row| row.x.zip(row.value));
                let below = known
                    .clone()
                    .filter(|point| point.0 <= now)
                    .max_by(|a, b| a.0.total_cmp(&b.0))?;
                let above =
                    known.filter(|point| point.0 > now).min_by(|a, b| a.0.total_cmp(&b.0))?;
                units.scaled(
                    below.1 + (above.1 - below.1) * (now - below.0) / (above.0 - below.0),
                    metric.unit(),
                )
            }
            Some(_) => return None,
        };
        Some(Mark { x, y: None, label: "now".to_owned() })
    }
}
