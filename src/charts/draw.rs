//! Paints a chart.

use plotters::{
    prelude::DrawingBackend,
    style::{Color, RGBAColor, text_anchor::HPos},
};

use super::{
    Frame,
    chart::{Chart, ChartSeries, Point},
    pen::{Pen, Pixel, between, fitted},
    theme::{Theme, marker},
};
use crate::report::{Method, format::significant};

const LABEL: f64 = 11.5;

/// Paints `chart` at a size in pixels. With a `focus`, the series of other names recede.
pub fn draw<B: DrawingBackend>(
    pen: &mut Pen<B>,
    chart: &Chart,
    (width, height): Pixel,
    theme: &Theme,
    focus: Option<&str>,
) {
    if !chart.bars.is_empty() {
        return bars(pen, chart, (width, height), theme);
    }
    let frame = Frame::new(chart, width, height);
    axes(pen, chart, &frame, theme);
    let captions = bands(pen, chart, &frame, theme);
    let focus = focus.filter(|focus| chart.series.iter().any(|series| series.name == *focus));
    let mut order: Vec<&ChartSeries> = chart.series.iter().collect();
    order
        .sort_by_key(|series| (focus == Some(series.name.as_str()), !series.pinned, series.method));
    for series in order {
        let receding = focus.is_some_and(|focus| focus != series.name);
        let colour = theme.colour(series.style).mix(if receding {
            0.13
        } else if series.pinned {
            0.35
        } else {
            1.0
        });
        let has_line = chart.series.iter().any(|other| {
            other.method != Method::Simulated
                && other.name == series.name
                && other.pinned == series.pinned
                && other.points.len() > 1
        });
        if series.is_dense() {
            ribbon(pen, series, &frame, colour);
        }
        for line in lines(series, &frame) {
            match series.method {
                Method::Simulated if has_line && !series.is_dense() => {}
                Method::Simulated if series.is_dense() || frame.bare => {
                    pen.line(&line, colour, 1.5)
                }
                Method::Simulated => pen.dashes(&line, colour, 1.25, (2.0, 3.0)),
                Method::Approximate => pen.dashes(&line, colour, 1.75, (6.0, 4.0)),
                _ => pen.line(&line, colour, if series.pinned { 3.0 } else { 2.0 }),
            }
        }
        let redundant = series.is_dense() || frame.bare || (series.pinned && has_line);
        if (series.method == Method::Simulated && !redundant) || series.points.len() == 1 {
            points(pen, series, &frame, colour, theme);
        }
    }
    super::labels::draw(pen, chart, &frame, theme);
    marks(pen, chart, &frame, theme, &captions);
}

/// The middle of the pixel at `place`, where a hairline is sharp.
fn crisp(place: f64) -> f64 {
    place.floor() + 0.5
}

fn axes<B: DrawingBackend>(pen: &mut Pen<B>, chart: &Chart, frame: &Frame, theme: &Theme) {
    let ((left, right), (bottom, top)) = (frame.x.ends, frame.y.ends);
    let grid = theme.grid.mix(1.0);
    let muted = theme.muted.mix(1.0);
    for &tick in &frame.y.ticks {
        let y = crisp(frame.y.place(tick));
        pen.line(&[(left, y), (right, y)], grid, 1.0);
        if !frame.bare {
            pen.text(&chart.y.tick(&frame.y, tick), (left - 8.0, y), HPos::Right, muted, LABEL);
        }
    }
    if frame.bare {
        return;
    }
    let edge = theme.muted.mix(0.55);
    pen.line(&[(left, crisp(bottom)), (right, crisp(bottom))], edge, 1.0);
    let mut taken = f64::NEG_INFINITY;
    for &tick in &frame.x.ticks {
        let x = crisp(frame.x.place(tick));
        let label = chart.x.tick(&frame.x, tick);
        pen.line(&[(x, bottom + 1.0), (x, bottom + 5.0)], edge, 1.0);
        let half = label.chars().count() as f64 * Frame::DIGIT / 2.0;
        let centre = x.min(right + 18.0 - half);
        if centre - half > taken + 4.0 {
            pen.text(&label, (centre, bottom + 15.0), HPos::Center, muted, LABEL);
            taken = centre + half;
        }
    }
    pen.text(
        &fitted(&chart.x.caption(&frame.x), right - left),
        ((left + right) / 2.0, bottom + 33.0),
        HPos::Center,
        muted,
        LABEL,
    );
    pen.text(
        &fitted(&chart.y.caption(&frame.y), right),
        (1.0, top - 21.0),
        HPos::Left,
        muted,
        LABEL,
    );
}

/// Where a band's label lies.
struct Caption {
    left: f64,
    right: f64,
    top: f64,
}

fn bands<B: DrawingBackend>(
    pen: &mut Pen<B>,
    chart: &Chart,
    frame: &Frame,
    theme: &Theme,
) -> Vec<Caption> {
    let mut captions = Vec::new();
    let (bottom, top) = frame.y.ends;
    for (line, band) in chart.bands.iter().enumerate() {
        let (from, to) = (frame.x.clamped(band.from), frame.x.clamped(band.to));
        let tint = if band.good { theme.colour(2).mix(0.13) } else { theme.muted.mix(0.08) };
        pen.rectangle((from - 1.0, top), (to + 1.0, bottom), tint);
        let y = bottom - 10.0 - 14.0 * line as f64;
        if !frame.bare && !band.good && y > top {
            let room = to - frame.x.ends.0 - 8.0;
            let beside = frame.x.ends.1 - to - 4.0;
            let (x, anchor, room) = if to - from < 90.0 && beside > room {
                (to + 4.0, HPos::Left, beside)
            } else {
                (to - 4.0, HPos::Right, room)
            };
            let label = fitted(&band.label, room);
            pen.text(&label, (x, y), anchor, theme.muted.mix(1.0), LABEL - 0.5);
            let width = label.chars().count() as f64 * Frame::DIGIT;
            let left = if x > to { x } else { x - width };
            captions.push(Caption { left, right: left + width, top: y - 8.0 });
        }
    }
    captions
}

/// The pieces of a series' line that lie within the plot.
fn lines(series: &ChartSeries, frame: &Frame) -> Vec<Vec<Pixel>> {
    let ((left, right), (bottom, top)) = (frame.x.ends, frame.y.ends);
    // A zero on a logarithmic axis lies far below, so its line leaves the plot straight down.
    let place = |point: &Point| {
        (
            frame.x.place(point.x),
            frame.y.place(point.y).min(if point.y.is_finite() { 1e6 } else { f64::INFINITY }),
        )
    };
    let mut lines: Vec<Vec<Pixel>> = Vec::new();
    for pair in series.points.windows(2) {
        let (from, to) = (place(&pair[0]), place(&pair[1]));
        if ![from.0, from.1, to.0, to.1].iter().all(|x| x.is_finite()) {
            continue;
        }
        let (mut enter, mut leave) = (0f64, 1f64);
        for (start, end, low, high) in
            [(from.0, to.0, left - 0.5, right + 0.5), (from.1, to.1, top - 0.5, bottom + 0.5)]
        {
            let (a, b) = ((low - start) / (end - start), (high - start) / (end - start));
            (enter, leave) = (enter.max(a.min(b)), leave.min(a.max(b)));
        }
        match lines.last_mut() {
            _ if enter >= leave => {}
            Some(line) if line.last() == Some(&from) => {
                line.push(if leave < 1.0 { between(from, to, leave) } else { to })
            }
            _ => lines.push(vec![
                between(from, to, enter),
                if leave < 1.0 { between(from, to, leave) } else { to },
            ]),
        }
    }
    lines
}

/// The intervals of a dense series, as one shaded strip.
fn ribbon<B: DrawingBackend>(
    pen: &mut Pen<B>,
    series: &ChartSeries,
    frame: &Frame,
    colour: RGBAColor,
) {
    let ends = series
        .points
        .iter()
        .filter(|point| frame.x.holds(point.x) && !frame.bare)
        .filter_map(|point| Some((frame.x.place(point.x), point.interval?)));
    let lower = ends.clone().map(|(x, (low, _))| (x, frame.y.clamped(low)));
    let outline: Vec<Pixel> =
        lower.chain(ends.rev().map(|(x, (_, high))| (x, frame.y.clamped(high)))).collect();
    pen.fill(&outline, colour.mix(0.16));
}

pub(super) fn marker_at(style: usize, (x, y): Pixel, radius: f64) -> Vec<Pixel> {
    marker(style).into_iter().map(|(dx, dy)| (x + radius * dx, y + radius * dy)).collect()
}

fn points<B: DrawingBackend>(
    pen: &mut Pen<B>,
    series: &ChartSeries,
    frame: &Frame,
    colour: RGBAColor,
    theme: &Theme,
) {
    let radius = if series.points.len() > 40 { 2.0 } else { 3.4 };
    for point in
        series.points.iter().filter(|point| frame.x.holds(point.x) && frame.y.holds(point.y))
    {
        let (x, y) = (frame.x.place(point.x), frame.y.place(point.y));
        if let Some((low, high)) = point
            .interval
            .map(|(low, high)| (frame.y.clamped(low), frame.y.clamped(high)))
            .filter(|(low, high)| low - high > 2.0 * radius)
        {
            pen.line(&[(x, low), (x, high)], colour, 1.0);
            [low, high]
                .into_iter()
                .for_each(|end| pen.line(&[(x - 2.5, end), (x + 2.5, end)], colour, 1.0));
        }
        pen.fill(&marker_at(series.style, (x, y), radius + 0.9), theme.paper.mix(colour.3));
        pen.fill(&marker_at(series.style, (x, y), radius), colour);
        if point.doubtful {
            pen.fill(&marker_at(series.style, (x, y), radius - 1.3), theme.paper.mix(1.0));
        }
    }
}

fn marks<B: DrawingBackend>(
    pen: &mut Pen<B>,
    chart: &Chart,
    frame: &Frame,
    theme: &Theme,
    captions: &[Caption],
) {
    let (bottom, top) = frame.y.ends;
    let mut labelled: Vec<(f64, f64)> = Vec::new();
    for mark in chart.marks.iter().filter(|mark| frame.x.holds(mark.x) && !frame.bare) {
        let x = crisp(frame.x.place(mark.x));
        let crossed = captions.iter().filter(|caption| (caption.left..=caption.right).contains(&x));
        let foot = crossed.map(|caption| caption.top).fold(bottom, f64::min);
        pen.dashes(&[(x, foot), (x, top)], theme.ink.mix(0.45), 1.0, (3.0, 3.0));
        let half = mark.label.chars().count() as f64 * Frame::DIGIT / 2.0;
        let centre = x.min(frame.x.ends.1 + 18.0 - half).max(half);
        if labelled.iter().all(|(other, room)| (other - centre).abs() > room + half) {
            pen.text(
                &mark.label,
                (centre, top - 7.0),
                HPos::Center,
                theme.ink.mix(0.85),
                LABEL - 0.5,
            );
            labelled.push((centre, half));
        }
        if let Some(y) = mark.y.filter(|&y| frame.y.holds(y)) {
            let mut ring = marker_at(0, (x, frame.y.place(y)), 6.5);
            ring.extend_from_within(..2);
            pen.line(&ring, theme.ink.mix(1.0), 1.75);
        }
    }
}

fn bars<B: DrawingBackend>(pen: &mut Pen<B>, chart: &Chart, (width, height): Pixel, theme: &Theme) {
    let pitch = (height / chart.bars.len() as f64).min(72.0);
    let labelled = pitch >= 34.0 && height >= 150.0;
    let thickness = if labelled { (pitch - 24.0).min(30.0) } else { 0.7 * pitch };
    for (index, bar) in chart.bars.iter().enumerate() {
        let top = index as f64 * pitch + if labelled { 21.0 } else { 0.15 * pitch };
        if labelled {
            pen.text(
                &fitted(&bar.label, width),
                (0.0, top - 10.0),
                HPos::Left,
                theme.ink.mix(1.0),
                LABEL + 0.5,
            );
        }
        let mut left = 0.0;
        for (part, series) in bar.parts.iter().zip(&chart.series) {
            let length = width * part / 100.0;
            pen.rectangle(
                (left, top),
                (left + (length - 1.0).max(0.0), top + thickness),
                theme.colour(series.style).mix(1.0),
            );
            if length > 38.0 && thickness > 14.0 && labelled {
                let label = format!("{}%", significant(*part, 3, false));
                pen.text(
                    &label,
                    (left + length / 2.0, top + thickness / 2.0 + 0.5),
                    HPos::Center,
                    theme.paper.mix(1.0),
                    LABEL,
                );
            }
            left += length;
        }
    }
}
