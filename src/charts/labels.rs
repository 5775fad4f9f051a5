//! Each line's name, in a free place beside it.

use plotters::{
    prelude::DrawingBackend,
    style::{Color, text_anchor::HPos},
};

use super::{
    Frame,
    chart::Chart,
    pen::{Pen, Pixel, fitted},
    theme::Theme,
};

/// With more lines, or in a narrower plot, the legend has to do.
const MOST_LINES: usize = 4;
const LEAST_WIDTH: f64 = 240.0;
const SIZE: f64 = 11.5;
const LINE_HEIGHT: f64 = 14.0;
/// The pixels between the points at which a line is tested, and between a name and its line.
const STRIDE: f64 = 5.0;
const GAP: f64 = 4.0;
/// The places tried along a line.
const ANCHORS: usize = 16;

/// A name's box, which runs from `left` to `right` around the height `y`.
#[derive(Clone, Copy)]
struct Place {
    left: f64,
    right: f64,
    y: f64,
}

impl Place {
    /// The four boxes that touch a point with a corner.
    fn around((x, y): Pixel, width: f64) -> [Self; 4] {
        let rise = GAP + LINE_HEIGHT / 2.0;
        [(x + GAP, -rise), (x - width, -rise), (x + GAP, rise), (x - width, rise)]
            .map(|(left, rise)| Self { left, right: left + width, y: y + rise })
    }

    fn distance(&self, line: &[Pixel]) -> f64 {
        let to = |&(x, y): &Pixel| {
            let across = (self.left - x).max(x - self.right);
            across.max((y - self.y).abs() - LINE_HEIGHT / 2.0)
        };
        line.iter().map(to).fold(f64::INFINITY, f64::min)
    }

    fn is_inside(&self, frame: &Frame) -> bool {
        let ((start, end), (bottom, top)) = (frame.x.ends, frame.y.ends);
        self.left >= start
            && self.right <= end + GAP
            && (top + LINE_HEIGHT / 2.0..bottom - LINE_HEIGHT).contains(&self.y)
    }

    fn overlaps(&self, other: &Self) -> bool {
        self.left < other.right && other.left < self.right && (self.y - other.y).abs() < LINE_HEIGHT
    }
}

/// Closely spaced pixels of all that is drawn under this name, from right to left.
fn pixels_of(name: &str, chart: &Chart, frame: &Frame) -> Vec<Pixel> {
    let mut pixels = Vec::new();
    for series in chart.series.iter().filter(|series| series.name == name && !series.pinned) {
        let shown =
            series.points.iter().filter(|point| frame.x.holds(point.x) && frame.y.holds(point.y));
        let corners: Vec<Pixel> =
            shown.map(|point| (frame.x.place(point.x), frame.y.place(point.y))).collect();
        for pair in corners.windows(2) {
            let ((x, y), (dx, dy)) = (pair[0], (pair[1].0 - pair[0].0, pair[1].1 - pair[0].1));
            let steps = (dx.hypot(dy) / STRIDE).ceil();
            let shares = (0..steps as u32).map(|step| f64::from(step) / steps);
            pixels.extend(shares.map(|share| (x + share * dx, y + share * dy)));
        }
        pixels.extend(corners.last());
    }
    pixels.sort_by(|a, b| b.0.total_cmp(&a.0));
    pixels
}

/// A name stands as far right as it can without touching a line, and nearer to its own than to any other.
/// One that has no such place is left to the legend.
pub(super) fn draw<B: DrawingBackend>(
    pen: &mut Pen<B>,
    chart: &Chart,
    frame: &Frame,
    theme: &Theme,
) {
    let legend = chart.legend();
    let plot_width = frame.x.ends.1 - frame.x.ends.0;
    if frame.bare || !(2..=MOST_LINES).contains(&legend.len()) || plot_width < LEAST_WIDTH {
        return;
    }
    let lines: Vec<_> = legend.iter().map(|(name, _)| pixels_of(name, chart, frame)).collect();
    let mut taken: Vec<Place> = Vec::new();
    for (index, ((name, style), line)) in legend.iter().zip(&lines).enumerate() {
        let name = fitted(name, plot_width * 0.7);
        let width = name.chars().count() as f64 * Frame::DIGIT * 0.95;
        let is_free = |place: &Place| {
            if !place.is_inside(frame) || taken.iter().any(|other| place.overlaps(other)) {
                return false;
            }
            let own = place.distance(line);
            let mut others = lines.iter().enumerate().filter(|(other, _)| *other != index);
            own >= GAP / 2.0 && others.all(|(_, other)| place.distance(other) > own + 1.0)
        };
        let anchors = line.iter().step_by(line.len().div_ceil(ANCHORS).max(1));
        if let Some(place) = anchors.flat_map(|&anchor| Place::around(anchor, width)).find(is_free)
        {
            pen.text(&name, (place.left, place.y), HPos::Left, theme.colour(*style).mix(1.0), SIZE);
            taken.push(place);
        }
    }
}
