//! Each line's name, where the line ends.

use plotters::{
    prelude::DrawingBackend,
    style::{Color, text_anchor::HPos},
};

use super::{
    Chart, Frame,
    pen::{Pen, Pixel, fitted},
    theme::Theme,
};

/// With more lines, or in a narrower plot, the legend has to do.
const MOST_LINES: usize = 4;
const LEAST_WIDTH: f64 = 240.0;
/// The distance from a line to the middle of its name.
const CLEARANCE: f64 = 12.0;
const SIZE: f64 = 11.5;
const LINE_HEIGHT: f64 = 14.0;

/// A name's place: its box runs from `left` to `right`, around the height `y`.
struct Label {
    name: String,
    style: usize,
    left: f64,
    right: f64,
    y: f64,
}

impl Label {
    /// Beside the end of a line that stops early, and otherwise above or below its last stretch.
    fn new(name: &str, style: usize, line: &[Pixel], frame: &Frame) -> Option<Self> {
        let ((start, end), (bottom, top)) = (frame.x.ends, frame.y.ends);
        let name = fitted(name, (end - start) * 0.7);
        let width = name.chars().count() as f64 * Frame::DIGIT * 0.95;
        let &(x, y) = line.iter().max_by(|a, b| a.0.total_cmp(&b.0))?;
        if x + width + 10.0 < end {
            let y = y.clamp(top + CLEARANCE, bottom - 2.0 * CLEARANCE);
            return Some(Self { name, style, left: x + 10.0, right: x + 10.0 + width, y });
        }
        let heights =
            || line.iter().filter(|point| point.0 >= x - width - 8.0).map(|point| point.1);
        let (above, below) =
            (heights().fold(y, f64::min) - CLEARANCE, heights().fold(y, f64::max) + CLEARANCE);
        let y = if above >= top + CLEARANCE / 2.0 { above } else { below.min(bottom - CLEARANCE) };
        Some(Self { name, style, left: x - width, right: x, y })
    }

    fn overlaps(&self, other: &Self) -> bool {
        self.left < other.right && other.left < self.right && (self.y - other.y).abs() < LINE_HEIGHT
    }
}

pub(super) fn draw<B: DrawingBackend>(
    pen: &mut Pen<B>,
    chart: &Chart,
    frame: &Frame,
    theme: &Theme,
) {
    let legend = chart.legend();
    if frame.bare
        || !(2..=MOST_LINES).contains(&legend.len())
        || frame.x.ends.1 - frame.x.ends.0 < LEAST_WIDTH
    {
        return;
    }
    let label = |(name, style): &(String, usize)| {
        let own = chart.series.iter().filter(|series| series.name == *name && !series.pinned);
        let shown = own
            .flat_map(|series| &series.points)
            .filter(|point| frame.x.holds(point.x) && frame.y.holds(point.y));
        let line: Vec<Pixel> =
            shown.map(|point| (frame.x.place(point.x), frame.y.place(point.y))).collect();
        Label::new(name, *style, &line, frame)
    };
    let mut labels: Vec<Label> = legend.iter().filter_map(label).collect();
    // From the highest down, each stays clear of those above.
    labels.sort_by(|a, b| a.y.total_cmp(&b.y));
    let mut placed: Vec<Label> = Vec::new();
    for mut label in labels {
        for other in &placed {
            if label.overlaps(other) {
                label.y = other.y + LINE_HEIGHT;
            }
        }
        if label.y < frame.y.ends.0 - CLEARANCE / 2.0 {
            pen.text(
                &label.name,
                (label.left, label.y),
                HPos::Left,
                theme.colour(label.style).mix(1.0),
                SIZE,
            );
        }
        placed.push(label);
    }
}
