//! A chart's values in words: under the pointer or the arrow keys, and as a table.

use leptos::prelude::*;

use super::canvas::canvas;
use crate::{
    charts::{Chart, ChartSeries, Frame, Point},
    report::{
        DisplayUnit, Method,
        format::{figure, significant, with_symbol},
    },
    web::{
        state::Page,
        widgets::{block, live, nothing, span, swatch, table},
    },
};

/// Within this distance in pixels, the mark of the present value can be dragged.
const GRIP: f64 = 10.0;

/// Every x at which something is drawn, in rising order.
fn stops(chart: &Chart) -> Vec<f64> {
    let mut xs: Vec<f64> = chart
        .series
        .iter()
        .flat_map(|series| &series.points)
        .map(|point| point.x)
        .filter(|x| x.is_finite())
        .collect();
    xs.sort_by(f64::total_cmp);
    xs.dedup();
    xs
}

fn abscissa(chart: &Chart, x: f64) -> String {
    DisplayUnit::suited_to(x, &chart.x.symbol).show(x, 3, true)
}

fn ordinate(chart: &Chart, series: &ChartSeries, point: &Point) -> String {
    let DisplayUnit { factor, symbol } = DisplayUnit::suited_to(point.y, &chart.y.symbol);
    let noise = point
        .interval
        .map(|(low, high)| format!(" ± {}", significant(factor * (high - low) / 2.0, 2, true)))
        .unwrap_or_default();
    let hedge = if series.method == Method::Approximate { "≈ " } else { "" };
    if point.y.is_finite() {
        with_symbol(&format!("{hedge}{}{noise}", figure(factor * point.y)), &symbol)
    } else {
        "unbounded".to_owned()
    }
}

fn series_name(series: &ChartSeries) -> String {
    format!("{}{}", series.name, if series.pinned { " (pinned)" } else { "" })
}

/// The chart on a canvas, with a read-out that follows the pointer, a finger or the arrow keys.
/// `move_now` is told each x to which the mark of the present value is dragged.
pub fn plot(page: Page, chart: Memo<Chart>, move_now: Option<Callback<f64>>) -> AnyView {
    let (canvas, size) = canvas(page, chart);
    let chosen = RwSignal::new(None::<f64>);
    let is_near_now = RwSignal::new(false);
    let is_dragging = StoredValue::new(false);
    let frame = move || chart.with(|chart| Frame::new(chart, size.get().0, size.get().1));
    let visible = move || {
        let frame = frame();
        chart.with(stops).into_iter().filter(|&x| frame.x.holds(x)).collect::<Vec<_>>()
    };
    let point_at = move |event: web_sys::PointerEvent| {
        let frame = frame();
        let pixel = f64::from(event.offset_x());
        let now =
            chart.with(|chart| chart.marks.iter().find(|mark| mark.y.is_none()).map(|mark| mark.x));
        is_near_now.set(
            move_now.is_some() && now.is_some_and(|now| (frame.x.place(now) - pixel).abs() <= GRIP),
        );
        match event.type_().as_str() {
            "pointerdown" => is_dragging.set_value(is_near_now.get()),
            _ if event.buttons() == 0 => is_dragging.set_value(false),
            _ => {}
        }
        if let Some(move_now) = move_now.filter(|_| is_dragging.get_value()) {
            let origin = frame.x.place(0.0);
            let unit = frame.x.place(1.0) - frame.x.place(0.0);
            move_now.run((pixel.clamp(frame.x.ends.0, frame.x.ends.1) - origin) / unit);
            return chosen.set(None);
        }
        let distance = |x: &f64| (frame.x.place(*x) - pixel).abs();
        chosen.set(visible().into_iter().min_by(|a, b| distance(a).total_cmp(&distance(b))));
    };
    let step = move |event: web_sys::KeyboardEvent| {
        let xs = visible();
        let now = chosen.get();
        let next = match event.key().as_str() {
            "ArrowRight" => xs.iter().find(|&&x| now.is_none_or(|now| x > now)),
            "ArrowLeft" => xs.iter().rfind(|&&x| now.is_none_or(|now| x < now)),
            "Home" => xs.first(),
            "End" => xs.last(),
            "Escape" => return chosen.set(None),
            _ => return,
        };
        event.prevent_default();
        chosen.set(next.copied().or(now));
    };
    let readout = live(move || {
        let Some(x) = chosen.get() else { return nothing() };
        let pixel = frame().x.place(x);
        let lines = chart.with(|chart| lines(chart, x));
        view! {
            <div class="cursor" style:left=format!("{pixel:.0}px") />
            <div class="readout" class:left={pixel > size.get().0 / 2.0}>{lines}</div>
        }
        .into_any()
    });
    view! {
        <div class="plot" class:grip=move || is_near_now.get() tabindex="0" role="group" aria-label=move || chart.with(|chart| format!("Chart: {}. The arrow keys read its values.", chart.title))
            on:pointermove=point_at on:pointerdown=point_at on:keydown=step on:blur=move |_| chosen.set(None)
            on:pointerleave=move |event| if event.pointer_type() == "mouse" { chosen.set(None) }>
            {canvas}
            <div aria-live="polite">{readout}</div>
        </div>
    }
    .into_any()
}

/// The values at `x`, highest first. Each series gives its most trustworthy one.
fn lines(chart: &Chart, x: f64) -> Vec<AnyView> {
    let mut found: Vec<(&ChartSeries, &Point)> = Vec::new();
    for series in &chart.series {
        let known = found
            .iter()
            .any(|(other, _)| other.name == series.name && other.pinned == series.pinned);
        found.extend(
            series.points.iter().find(|point| point.x == x && !known).map(|point| (series, point)),
        );
    }
    found.sort_by(|a, b| b.1.y.total_cmp(&a.1.y));
    let remark = found
        .first()
        .map(|(_, point)| &point.remark)
        .filter(|remark| !remark.is_empty())
        .map(|remark| format!(" ({remark})"));
    let heading = span(
        "heading",
        format!("{} {}{}", chart.x.label, abscissa(chart, x), remark.unwrap_or_default()),
    );
    let line = |(series, point): &(&ChartSeries, &Point)| {
        block(
            "line",
            vec![
                swatch(series.style),
                span("name", series_name(series)),
                span("", ordinate(chart, series, point)),
            ],
        )
    };
    [heading].into_iter().chain(found.iter().take(12).map(line)).collect()
}

/// Every value of a chart.
pub fn values(chart: &Chart) -> AnyView {
    let heading = |series: &ChartSeries| {
        if chart.bars.is_empty() {
            format!("{}, {}", series_name(series), series.method)
        } else {
            series.name.clone()
        }
        .into_any()
    };
    let corner = if chart.bars.is_empty() { chart.x.label.clone() } else { "Policy".to_owned() };
    let headings =
        [corner.into_any()].into_iter().chain(chart.series.iter().map(heading)).collect();
    let at = |x: f64| {
        let cell = |series: &ChartSeries| {
            series
                .points
                .iter()
                .find(|point| point.x == x)
                .map(|point| ordinate(chart, series, point))
                .unwrap_or_default()
        };
        [abscissa(chart, x)]
            .into_iter()
            .chain(chart.series.iter().map(cell))
            .map(IntoAny::into_any)
            .collect()
    };
    let bar = |bar: &crate::charts::Bar| {
        [bar.label.clone()]
            .into_iter()
            .chain(bar.parts.iter().map(|&part| figure(part) + "%"))
            .map(IntoAny::into_any)
            .collect()
    };
    table(
        "values",
        format!("Values of {}", chart.title),
        headings,
        stops(chart).into_iter().map(at).chain(chart.bars.iter().map(bar)).collect(),
    )
}
