//! From a figure and its rows to a chart.

use super::{
    Axis,
    chart::{Chart, ChartSeries, Point},
};
use crate::{
    curves::{ChartPlan, Origin},
    input::Unit,
    present::Figures,
    report::{ALL, Form, Method, Metric, Nature, Quantity, Row, Units, format::capitalized},
    scenario::Scenario,
};

/// A logarithmic axis goes no lower than this share of its greatest value,
const DEEPEST_FLOOR: f64 = 1e-6;
/// and one of times no lower than this share of a job's, unless all its values lie lower.
const NEGLIGIBLE_TIME: f64 = 1e-3;

impl ChartPlan {
    /// The chart of `rows`, with `pinned` ones drawn faintly beside them.
    pub fn chart(&self, scenario: &Scenario, rows: &[Row], pinned: &[Row]) -> Chart {
        if let Some(breakdown) = &self.breakdown {
            return super::breakdown::chart(
                self,
                breakdown,
                &Figures { scenario: scenario.outline(), rows },
            );
        }
        let units = scenario.units();
        let series = [(rows, false), (pinned, true)]
            .into_iter()
            .flat_map(|(rows, pinned)| self.all_series(scenario, &units, rows, pinned))
            .collect();
        let mut chart = Chart { title: self.title.clone(), series, ..Chart::default() };
        chart.is_tail = matches!(self.origin, Origin::Tail(_))
            || (self.varies_at() && self.metric.form == Form::Exceeds);
        chart.x = self.x_axis(&units, &chart);
        chart.y = self.y_axis(scenario, &chart);
        if self.x_metric.is_none() {
            chart.bands = self.all_bands(scenario, &units, rows);
        }
        if !chart.is_empty() {
            chart.marks.extend(self.now(&units, rows));
        }
        chart
    }

    /// Whether a row's place along the figure is its `at`, rather than its `x`.
    pub(super) fn runs_along_at(&self) -> bool {
        !matches!(self.origin, Origin::Curve { .. })
    }

    /// Whether it is a curve along the metric's own `at`.
    pub(super) fn varies_at(&self) -> bool {
        !self.runs_along_at() && self.metric.takes_at() && self.at.is_none()
    }

    pub(super) fn is_plotted(&self, row: &Row) -> bool {
        row.metric == self.metric
            && (self.runs_along_at() || row.at == if self.varies_at() { row.x } else { self.at })
            && self.class.as_ref().map_or(row.class != ALL, |class| *class == row.class)
    }

    pub(super) fn name<'a>(&self, row: &'a Row) -> &'a String {
        if self.class.is_some() { &row.policy } else { &row.class }
    }

    /// Where there is one policy, the styles are the classes', and all jobs together take the next.
    pub(super) fn lone_class<'a>(&self, scenario: &'a Scenario) -> Option<(&'a String, usize)> {
        let name = self
            .class
            .as_ref()
            .filter(|_| scenario.policies.len() == 1 && scenario.summary.classes.len() > 1)?;
        let own = scenario.summary.classes.iter().zip(0..).find(|(class, _)| *class == name);
        own.or(Some((&scenario.policies[0], scenario.summary.classes.len())))
    }

    pub(super) fn series(
        &self,
        scenario: &Scenario,
        units: &Units,
        all: &[Row],
        pinned: bool,
    ) -> Vec<ChartSeries> {
        let place = |row: &Row| if self.runs_along_at() { row.at } else { row.x };
        let mut rows: Vec<&Row> =
            all.iter().filter(|row| self.is_plotted(row) && place(row).is_some()).collect();
        rows.sort_by(|a, b| place(a).partial_cmp(&place(b)).unwrap_or(std::cmp::Ordering::Equal));
        let mut names: Vec<&String> =
            if self.class.is_some() { &scenario.policies } else { &scenario.summary.classes }
                .iter()
                .collect();
        // Pinned rows may be of a policy that has gone since.
        for row in rows.iter().filter(|_| pinned) {
            if !names.contains(&self.name(row)) {
                names.push(self.name(row));
            }
        }
        let mut all_series = Vec::new();
        for (style, name) in names.into_iter().enumerate() {
            let own: Vec<&Row> =
                rows.iter().copied().filter(|row| self.name(row) == name).collect();
            let has = |method: Method| own.iter().any(|row| row.method == method);
            let line = if has(Method::Exact) || !has(Method::Approximate) {
                Method::Exact
            } else {
                Method::Approximate
            };
            for method in [Method::Exact, Method::Approximate, Method::Simulated] {
                let belongs = |row: &&&Row| {
                    row.method == method
                        || (row.method == Method::Unbounded && method == line && has(line))
                };
                let points: Vec<Point> = own
                    .iter()
                    .filter(belongs)
                    .filter_map(|row| self.point(units, all, row, place(row)?))
                    .collect();
                // An interpolation beside the exact curve adds nothing to a model's own charts.
                if !points.is_empty()
                    && (method != Method::Approximate || line == method || self.id == "study")
                {
                    let (name, style) = self.lone_class(scenario).unwrap_or((name, style));
                    all_series.push(ChartSeries {
                        name: name.clone(),
                        style,
                        method,
                        pinned,
                        points,
                    });
                }
            }
        }
        all_series
    }

    /// The figure of `x_metric` that goes with a row: its own class's, or else the whole system's.
    fn partner(metric: Metric, rows: &[Row], row: &Row) -> Option<f64> {
        let fits = |other: &&Row| {
            other.metric == metric
                && other.x == row.x
                && other.policy == row.policy
                && (other.class == row.class || other.class == ALL)
        };
        rows.iter().filter(fits).min_by_key(|other| (other.class != row.class, other.method))?.value
    }

    fn point(&self, units: &Units, rows: &[Row], row: &Row, place: f64) -> Option<Point> {
        let (x, remark) = match self.x_metric {
            None => (units.scaled(place, self.variable.unit), String::new()),
            Some(metric) => {
                let remark = format!(
                    "{} {}",
                    self.variable.label.to_lowercase(),
                    units.setting(place, self.variable.unit)
                );
                (units.scaled(Self::partner(metric, rows, row)?, metric.unit()), remark)
            }
        };
        let scaled = |y: f64| units.scaled(y, self.metric.unit());
        // A simulated tail that was never seen has no place on a logarithmic axis.
        let unseen = row.method == Method::Simulated
            && row.metric.form == Form::Exceeds
            && row.value == Some(0.0)
            && self.runs_along_at();
        let interval = row.low.zip(row.high).map(|(low, high)| (scaled(low), scaled(high)));
        (!unseen).then(|| Point {
            x,
            y: row.value.map_or(f64::INFINITY, scaled),
            interval,
            doubtful: row.doubtful,
            remark,
        })
    }

    fn x_axis(&self, units: &Units, chart: &Chart) -> Axis {
        if let Some(metric) = self.x_metric {
            return Axis {
                label: capitalized(
                    &metric.label(self.at.filter(|_| metric.takes_at()), &units.time),
                ),
                symbol: units.symbol(metric.unit()),
                ..Axis::default()
            };
        }
        let starts_above_zero = chart
            .series
            .iter()
            .filter(|series| !series.pinned)
            .all(|series| series.points[0].x > 0.0);
        let log =
            self.variable.log || (matches!(self.origin, Origin::Tail(_)) && starts_above_zero);
        Axis {
            label: self.variable.label.clone(),
            symbol: units.symbol(self.variable.unit),
            log,
            floor: 0.0,
        }
    }

    fn y_axis(&self, scenario: &Scenario, chart: &Chart) -> Axis {
        let units = &scenario.units();
        let symbol = units.symbol_of(self.metric, self.at);
        if let Origin::Tail(quantity) = self.origin {
            let verb = match quantity {
                Quantity::Wait => "waiting",
                Quantity::Sojourn => "taking",
                _ => "delayed",
            };
            return Axis {
                label: format!("Share {verb} longer than that"),
                symbol,
                log: true,
                floor: 0.1,
            };
        }
        let label = self.metric.label(self.at, &units.time);
        if self.varies_at() && self.metric.form == Form::Exceeds {
            let label = "Share longer than that".to_owned();
            return Axis { label, symbol, log: true, floor: 1e-3 };
        }
        let (label, symbol) = match self.has_one_unit(units) {
            _ if self.also.is_empty() => (label, symbol),
            true => ("value".to_owned(), symbol),
            false => ("value, in each curve's unit".to_owned(), String::new()),
        };
        // Times that span orders of size go on a logarithmic axis, which the largest cannot flatten.
        let mut ys: Vec<f64> = chart
            .series
            .iter()
            .flat_map(|series| &series.points)
            .map(|point| point.y)
            .filter(|y| y.is_finite() && *y > 0.0)
            .collect();
        ys.sort_by(f64::total_cmp);
        let about = self.metric.quantity.about();
        let spans = matches!(about.nature, Nature::Time | Nature::Count)
            || matches!(about.unit, Unit::Time | Unit::Count(_));
        let at_rank = |rank: usize| ys.get(rank).copied().unwrap_or(0.0);
        let [low, middle, top] =
            [ys.len() / 10, ys.len() / 2, ys.len().saturating_sub(1)].map(at_rank);
        let is_time = self.metric.unit() == Unit::Time && self.metric.form != Form::Moment;
        let negligible =
            if is_time { NEGLIGIBLE_TIME * scenario.summary.mean_job_time } else { 0.0 };
        let deepest = (DEEPEST_FLOOR * top).max(negligible.min(NEGLIGIBLE_TIME * top));
        Axis {
            label: capitalized(label.trim_end_matches(" over time")),
            symbol,
            log: spans && (top > 60.0 * low || top > 12.0 * middle),
            floor: if self.id == "study" { deepest } else { low.max(deepest) },
        }
    }
}
