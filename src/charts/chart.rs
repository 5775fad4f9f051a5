//! A chart as data, ready to be drawn.

use super::axis::Axis;
use crate::report::Method;

/// What a chart shows, in display units.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Chart {
    pub title: String,
    pub x: Axis,
    pub y: Axis,
    pub series: Vec<ChartSeries>,
    /// Whether its curves are tails, which end where they sink below the floor of the y axis.
    pub is_tail: bool,
    /// Shaded stretches of the x axis.
    pub bands: Vec<Band>,
    /// Upright lines, such as where the scenario stands now.
    pub marks: Vec<Mark>,
    /// If there are any, the chart is these stacked bars, and its series only name their parts.
    pub bars: Vec<Bar>,
}

/// The figures of one policy or class, obtained in one way.
#[derive(Clone, Debug, PartialEq)]
pub struct ChartSeries {
    pub name: String,
    /// Picks the colour and the marker.
    pub style: usize,
    /// Exact figures are a line, approximate ones a dashed line, and simulated ones points.
    pub method: Method,
    /// Whether it shows the pinned results, which are drawn faintly.
    pub pinned: bool,
    pub points: Vec<Point>,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Point {
    pub x: f64,
    /// Infinite where the figure is unbounded.
    pub y: f64,
    pub interval: Option<(f64, f64)>,
    pub doubtful: bool,
    /// What else the read-out says of it.
    pub remark: String,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Band {
    pub from: f64,
    pub to: f64,
    pub label: String,
    /// Whether it marks something desirable, rather than an unstable range.
    pub good: bool,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Mark {
    pub x: f64,
    /// A height to ring.
    pub y: Option<f64>,
    pub label: String,
}

/// A whole in parts, as percentages.
#[derive(Clone, Debug, PartialEq)]
pub struct Bar {
    pub label: String,
    pub parts: Vec<f64>,
}

impl ChartSeries {
    /// Whether it has enough simulated points to be drawn as a line in a shaded strip.
    pub fn is_dense(&self) -> bool {
        self.points.len() > 45 && self.points[0].interval.is_some()
    }
}

impl Chart {
    pub fn is_empty(&self) -> bool {
        self.bars.is_empty()
            && self.bands.is_empty()
            && self.series.iter().all(|series| series.points.is_empty())
    }

    /// Each name once, with its style.
    pub fn legend(&self) -> Vec<(String, usize)> {
        let mut entries: Vec<(String, usize)> = Vec::new();
        for series in &self.series {
            if !entries.iter().any(|(name, _)| *name == series.name) {
                entries.push((series.name.clone(), series.style));
            }
        }
        entries
    }

    /// How the figures were obtained, in the terms of the drawing.
    pub fn key(&self) -> String {
        let uses = |method: Method| {
            self.series.iter().any(|series| series.method == method && !series.is_dense())
        };
        if !self.bars.is_empty() {
            return if uses(Method::Simulated) {
                "The shares are simulated."
            } else {
                "The shares are calculated."
            }
            .to_owned();
        }
        let mut points = self
            .series
            .iter()
            .filter(|series| !series.is_dense())
            .flat_map(|series| &series.points);
        let parts = [
            (uses(Method::Exact), "Lines are exact."),
            (uses(Method::Approximate), "Dashed lines are approximate."),
            (uses(Method::Simulated), "Points are simulated."),
            (points.any(|point| point.doubtful), "Hollow ones are doubtful."),
            (
                self.series.iter().any(ChartSeries::is_dense),
                "Lines in a shaded interval are simulated.",
            ),
            (self.series.iter().any(|series| series.pinned), "Faint ones are pinned."),
        ];
        parts
            .into_iter()
            .filter(|(used, _)| *used)
            .map(|(_, text)| text)
            .collect::<Vec<_>>()
            .join(" ")
    }
}
