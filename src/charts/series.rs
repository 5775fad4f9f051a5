//! From a figure and its rows to a chart.

use super::{Axis, Band, Bar, Chart, Figure, Mark, Origin, Point, Series};
use crate::{
    input::Unit,
    report::{
        ALL, Form, Method, Metric, Nature, Quantity, Row, Units,
        format::{capitalized, list},
    },
    scenario::Scenario,
    study::Optimum,
};

impl Figure {
    /// The chart of `rows`, with `pinned` ones drawn faintly beside them.
    pub fn chart(&self, scenario: &Scenario, rows: &[Row], pinned: &[Row]) -> Chart {
        if self.id == "capacity" {
            return capacity(&self.title, scenario, rows);
        }
        let units = scenario.units();
        let series = [(rows, false), (pinned, true)]
            .into_iter()
            .flat_map(|(rows, pinned)| self.series(scenario, &units, rows, pinned))
            .collect();
        let mut chart = Chart { title: self.title.clone(), series, ..Chart::default() };
        (chart.x, chart.y) = (self.x_axis(&units, &chart), self.y_axis(&units, &chart));
        if self.x_metric.is_none() {
            chart.bands = self.bands(scenario, &units, rows);
        }
        if !chart.is_empty() {
            chart.marks.extend(self.now(&units, rows));
        }
        chart
    }

    /// Marks a search's answer, and the range that is nearly as good.
    pub fn mark_optimum(&self, chart: &mut Chart, scenario: &Scenario, optimum: &Optimum) {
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
                    label: format!("best: {}", units.setting(optimum.x, self.variable.unit)),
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

    /// Whether a row's place along the figure is its `at`, rather than its `x`.
    fn runs_along_at(&self) -> bool {
        !matches!(self.origin, Origin::Curve { .. })
    }

    fn is_plotted(&self, row: &Row) -> bool {
        row.metric == self.metric
            && (self.runs_along_at() || row.at == self.at)
            && self.class.as_ref().map_or(row.class != ALL, |class| *class == row.class)
    }

    fn name<'a>(&self, row: &'a Row) -> &'a String {
        if self.class.is_some() { &row.policy } else { &row.class }
    }

    /// Where there is one policy, a class's series goes by the class's name and style.
    fn lone_class<'a>(&self, scenario: &'a Scenario) -> Option<(&'a String, usize)> {
        let class = scenario.classes.iter().position(|class| Some(class) == self.class.as_ref());
        class
            .filter(|_| scenario.policies.len() == 1 && scenario.classes.len() > 1)
            .map(|class| (&scenario.classes[class], class))
    }

    fn series(&self, scenario: &Scenario, units: &Units, all: &[Row], pinned: bool) -> Vec<Series> {
        let place = |row: &Row| if self.runs_along_at() { row.at } else { row.x };
        let mut rows: Vec<&Row> =
            all.iter().filter(|row| self.is_plotted(row) && place(row).is_some()).collect();
        rows.sort_by(|a, b| place(a).partial_cmp(&place(b)).unwrap_or(std::cmp::Ordering::Equal));
        let mut names: Vec<&String> =
            if self.class.is_some() { &scenario.policies } else { &scenario.classes }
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
                    all_series.push(Series { name: name.clone(), style, method, pinned, points });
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

    fn y_axis(&self, units: &Units, chart: &Chart) -> Axis {
        let symbol = units.symbol_of(self.metric, self.at);
        if let Origin::Tail(quantity) = self.origin {
            let verb = if quantity == Quantity::Wait { "waiting" } else { "delayed" };
            return Axis {
                label: format!("Share {verb} longer than that"),
                symbol,
                log: true,
                floor: 0.1,
            };
        }
        let label = self.metric.label(self.at, &units.time);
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
        let (low, middle, top) =
            ys.last().map_or((0.0, 0.0, 0.0), |&top| (ys[ys.len() / 10], ys[ys.len() / 2], top));
        Axis {
            label: capitalized(label.trim_end_matches(" over time")),
            symbol,
            log: spans && (top > 60.0 * low || top > 12.0 * middle),
            floor: if self.id == "study" { 1e-7 * top } else { low },
        }
    }

    /// The burst, or the ranges in which some policy is unstable.
    fn bands(&self, scenario: &Scenario, units: &Units, rows: &[Row]) -> Vec<Band> {
        if self.runs_along_at() {
            let [start, duration] =
                ["start", "duration"].map(|key| scenario.filled()["burst"][key].as_f64());
            let burst = start.zip(duration).filter(|_| {
                self.origin == Origin::Report && rows.iter().any(|row| self.is_plotted(row))
            });
            return burst
                .map(|(from, length)| Band {
                    from,
                    to: from + length,
                    label: "burst".to_owned(),
                    good: false,
                })
                .into_iter()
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
        for name in if self.class.is_some() { &scenario.policies } else { &scenario.classes } {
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
    fn now(&self, units: &Units, rows: &[Row]) -> Option<Mark> {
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

/// A bar for each policy: payload, the two overheads, and what is left.
fn capacity(title: &str, scenario: &Scenario, rows: &[Row]) -> Chart {
    let simulated = rows
        .iter()
        .any(|row| row.method == Method::Simulated && row.metric.quantity == Quantity::Utilization);
    let bar = |policy: &String| {
        let share = |quantity: Quantity| {
            let own = rows.iter().filter(|row| {
                row.policy == *policy && row.class == ALL && row.metric.quantity == quantity
            });
            own.max_by_key(|row| row.method).and_then(|row| row.value)
        };
        let busy = share(Quantity::Utilization)?.min(1.0);
        let [packets, frames] = [Quantity::PacketOverheadFraction, Quantity::FrameOverheadFraction]
            .map(|overhead| busy * share(overhead).unwrap_or(0.0));
        Some(Bar {
            label: policy.clone(),
            parts: [busy - packets - frames, packets, frames, 1.0 - busy]
                .map(|part| 100.0 * part)
                .to_vec(),
        })
    };
    let method = if simulated { Method::Simulated } else { Method::Approximate };
    let part = |(name, style): (&str, usize)| Series {
        name: name.to_owned(),
        style,
        method,
        pinned: false,
        points: Vec::new(),
    };
    let series = [("Payload", 6), ("Packet overhead", 1), ("Frame overhead", 3), ("Idle", 7)]
        .map(part)
        .to_vec();
    Chart {
        title: title.to_owned(),
        series,
        bars: scenario.policies.iter().filter_map(bar).collect(),
        ..Chart::default()
    }
}
