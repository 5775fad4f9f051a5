//! Each line's name, where the line ends.

use plotters::{
    prelude::DrawingBackend,
    style::{Color, text_anchor::HPos},
};

use super::{
    Chart, Frame,
    pen::{Pen, fitted},
    theme::Theme,
};

/// With more lines, or in a narrower plot, the legend has to do.
const MOST_LINES: usize = 4;
const LEAST_WIDTH: f64 = 240.0;
const SIZE: f64 = 11.5;
const LINE_HEIGHT: f64 = 14.0;

struct Label {
    name: String,
    style: usize,
    x: f64,
    y: f64,
}

pub(super) fn draw<B: DrawingBackend>(
    pen: &mut Pen<B>,
    chart: &Chart,
    frame: &Frame,
    theme: &Theme,
) {
    let ((left, right), (bottom, top)) = (frame.x.ends, frame.y.ends);
    let legend = chart.legend();
    if frame.bare || !(2..=MOST_LINES).contains(&legend.len()) || right - left < LEAST_WIDTH {
        return;
    }
    let end = |(name, style): (String, usize)| {
        let own = chart.series.iter().filter(|series| series.name == name && !series.pinned);
        let shown = own
            .flat_map(|series| &series.points)
            .filter(|point| frame.x.holds(point.x) && frame.y.holds(point.y));
        let last = shown.max_by(|a, b| a.x.total_cmp(&b.x))?;
        Some(Label { x: frame.x.place(last.x), y: frame.y.place(last.y) - 10.0, name, style })
    };
    let mut labels: Vec<Label> = legend.into_iter().filter_map(end).collect();
    // From the lowest up, each stays clear of the one below.
    labels.sort_by(|a, b| b.y.total_cmp(&a.y));
    let mut floor = bottom - 9.0;
    for Label { name, style, x, y } in labels {
        let y = y.min(floor);
        floor = y - LINE_HEIGHT;
        let (x, anchor, room) = if right - x > (right - left) / 2.0 {
            (x + 8.0, HPos::Left, right - x)
        } else {
            (x - 4.0, HPos::Right, x - left)
        };
        if y > top - LINE_HEIGHT {
            pen.text(
                &fitted(&name, room - 8.0),
                (x, y),
                anchor,
                theme.colour(style).mix(1.0),
                SIZE,
            );
        }
    }
}
