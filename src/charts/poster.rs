//! A chart that stands alone, with its title and legend: what is exported.

use plotters::{
    prelude::{DrawingBackend, SVGBackend},
    style::{Color, text_anchor::HPos},
};

use super::{
    chart::Chart,
    draw::{draw, marker_at},
    pen::{FINENESS, Pen, fitted},
    theme::Theme,
};

pub const POSTER_WIDTH: f64 = 720.0;
const MARGIN: f64 = 20.0;
const PLOT: f64 = 360.0;
const LINE: f64 = 20.0;

/// Each entry of the legend: its text, its style, its distance from the left, and its line.
fn legend(chart: &Chart) -> Vec<(String, usize, f64, f64)> {
    let mut left = MARGIN;
    let mut line = 0.0;
    let place = |(name, style): (String, usize)| {
        let name = fitted(&name, 500.0);
        let width =
            name.chars().map(|c| if c > '\u{2e7f}' { 12.5 } else { 6.6 }).sum::<f64>() + 32.0;
        if left + width > POSTER_WIDTH && left > MARGIN {
            (left, line) = (MARGIN, line + 1.0);
        }
        left += width;
        (name, style, left - width, line)
    };
    chart.legend().into_iter().map(place).collect()
}

fn heading_height(chart: &Chart) -> f64 {
    66.0 + LINE * legend(chart).last().map_or(0.0, |entry| entry.3 + 1.0)
}

pub fn poster_height(chart: &Chart) -> f64 {
    heading_height(chart) + PLOT + 34.0
}

/// Paints `chart` under its title and a `subtitle`, on [`POSTER_WIDTH`] by [`poster_height`] pixels.
pub fn draw_poster<B: DrawingBackend>(
    mut pen: Pen<B>,
    chart: &Chart,
    subtitle: &str,
    theme: &Theme,
) {
    let height = poster_height(chart);
    let inner = POSTER_WIDTH - 2.0 * MARGIN;
    let ink = theme.ink.mix(1.0);
    let muted = theme.muted.mix(1.0);
    pen.rectangle((0.0, 0.0), (POSTER_WIDTH, height), theme.paper.mix(1.0));
    pen.text(&fitted(&chart.title, inner * 0.72), (MARGIN, 26.0), HPos::Left, ink, 16.0);
    pen.text(&fitted(subtitle, inner), (MARGIN, 47.0), HPos::Left, muted, 12.0);
    for (name, style, left, line) in legend(chart) {
        let y = 72.0 + LINE * line;
        pen.fill(&marker_at(style, (left + 5.0, y), 4.2), theme.colour(style).mix(1.0));
        pen.text(&name, (left + 16.0, y), HPos::Left, ink, 12.0);
    }
    pen.text(&chart.key(), (MARGIN, height - 18.0), HPos::Left, muted, 11.0);
    pen.text("Sojourn", (POSTER_WIDTH - MARGIN, height - 18.0), HPos::Right, muted, 11.0);
    pen.origin = (MARGIN, heading_height(chart));
    draw(&mut pen, chart, (inner, PLOT), theme, None);
    pen.finish();
}

/// The poster as an SVG document.
pub fn svg(chart: &Chart, subtitle: &str, theme: &Theme) -> String {
    let (width, height) = (POSTER_WIDTH, poster_height(chart));
    let fine = ((width * FINENESS) as u32, (height * FINENESS) as u32);
    let mut text = String::new();
    // This backend shrinks every font by 1.24.
    draw_poster(Pen::new(SVGBackend::with_string(&mut text, fine), 1.24), chart, subtitle, theme);
    let size = format!(r#"width="{}" height="{}""#, fine.0, fine.1);
    text.replacen(
        &size,
        &format!(r#"width="{width}" height="{height}" role="img" stroke-linejoin="round""#),
        1,
    )
}

/// The posters of some charts, one below the other, as one SVG document.
pub fn stacked_svg(charts: &[Chart], subtitle: &str, theme: &Theme) -> String {
    if let [chart] = charts {
        return svg(chart, subtitle, theme);
    }
    let mut panels = String::new();
    let mut height = 0.0;
    for chart in charts {
        let panel = svg(chart, subtitle, theme);
        panels += &format!("<g transform=\"translate(0 {height})\">\n{panel}</g>\n");
        height += poster_height(chart);
    }
    let size = format!(
        r#"width="{POSTER_WIDTH}" height="{height}" viewBox="0 0 {POSTER_WIDTH} {height}""#
    );
    format!("<svg {size} xmlns=\"http://www.w3.org/2000/svg\">\n{panels}</svg>\n")
}
