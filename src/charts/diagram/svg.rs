//! Draws a diagram. It uses attributes only, since a strict Content-Security-Policy blocks inline styles.

use plotters::style::RGBColor;

use super::{
    Frame, Layout, Point, Route,
    text::{Cut, line},
};
use crate::{
    charts::theme::Theme,
    present::{Diagram, DiagramEdge, DiagramNode},
};

const FONT: &str = "Inter, system-ui, -apple-system, 'Segoe UI', Roboto, sans-serif";
/// The room between a box's edge and its text.
const PADDING: f64 = 9.0;
const BAR: f64 = 50.0;
/// Where there are two bars, their labels are longer.
const SHORT_BAR: f64 = 36.0;
const ARROWHEAD: f64 = 7.0;
/// The width that an exported diagram is laid out for.
const POSTER_WIDTH: f64 = 1200.0;

/// The diagram alone, for a page that gives its text in another way. The edges of the part at the `traced`
/// pointer stand out.
pub fn picture(diagram: &Diagram, layout: &Layout, traced: &str, theme: &Theme) -> String {
    let Point { x, y } = layout.size;
    let body = body(diagram, layout, traced, &Palette::new(theme));
    format!(r#"<svg viewBox="0 0 {x} {y}" font-family="{FONT}" aria-hidden="true">{body}</svg>"#)
}

/// The diagram as a file, with a title and its key.
pub fn poster(diagram: &Diagram, title: &str, theme: &Theme) -> String {
    let layout = Layout::new(diagram, POSTER_WIDTH);
    let palette = Palette::new(theme);
    let (width, height) = ((layout.size.x + 32.0).max(520.0), layout.size.y + 84.0);
    let caption = |y: f64, size: f64, colour: &str, words: &str| {
        text(Point { x: 22.0, y }, size, &format!(r#"fill="{colour}""#), words, width - 44.0)
    };
    format!(
        r#"<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" viewBox="0 0 {width} {height}" font-family="{FONT}"><rect width="100%" height="100%" fill="{}"/>{}<g transform="translate(16 46)">{}</g>{}</svg>"#,
        palette.paper,
        caption(30.0, 16.0, &palette.ink, title),
        body(diagram, &layout, "", &palette),
        caption(height - 16.0, 12.0, &palette.muted, &diagram.key),
    )
}

struct Palette {
    paper: String,
    ink: String,
    muted: String,
    track: String,
    outline: String,
    calm: String,
    danger: String,
}

impl Palette {
    fn new(theme: &Theme) -> Self {
        let hex = |RGBColor(r, g, b)| format!("#{r:02x}{g:02x}{b:02x}");
        let (RGBColor(r, g, b), grid) = (theme.muted, theme.grid);
        Self {
            paper: hex(theme.paper),
            ink: hex(theme.ink),
            muted: hex(theme.muted),
            track: hex(grid),
            outline: hex(RGBColor(r.midpoint(grid.0), g.midpoint(grid.1), b.midpoint(grid.2))),
            calm: hex(theme.colour(0)),
            danger: hex(theme.colour(1)),
        }
    }
}

fn body(diagram: &Diagram, layout: &Layout, traced: &str, palette: &Palette) -> String {
    let edges = diagram.edges.iter().zip(&layout.edges);
    let is_traced = |edge: &DiagramEdge| {
        edge.pointer == traced
            || [edge.from, edge.to].iter().any(|&end| diagram.nodes[end].pointer == traced)
    };
    let mut in_order: Vec<_> = edges.clone().collect();
    in_order.sort_by_key(|(edge, _)| is_traced(edge));
    let arrows = in_order.into_iter().map(|(edge, route)| {
        let colour = if is_traced(edge) { &palette.calm } else { &palette.outline };
        arrow(edge, route, layout.is_downward, colour)
    });
    let labels = edges.map(|(edge, route)| label(edge, &route.label, palette));
    let nodes = diagram.nodes.iter().zip(&layout.nodes);
    arrows.chain(labels).chain(nodes.map(|(node, frame)| card(node, frame, palette))).collect()
}

fn rectangle(corner: Point, size: Point, radius: f64, paint: &str) -> String {
    format!(
        r#"<rect x="{:.1}" y="{:.1}" width="{:.1}" height="{:.1}" rx="{radius}" {paint}/>"#,
        corner.x, corner.y, size.x, size.y
    )
}

fn text(at: Point, size: f64, paint: &str, words: &str, room: f64) -> String {
    line(at, size, paint, words, room, Cut::End)
}

fn arrow(edge: &DiagramEdge, route: &Route, is_downward: bool, colour: &str) -> String {
    // Moves a point along the flow and across it.
    let moved = |Point { x, y }, along: f64, across: f64| match is_downward {
        true => format!("{:.1} {:.1}", x + across, y + along),
        false => format!("{:.1} {:.1}", x + along, y + across),
    };
    let [way @ .., tip] = &route.points[..] else { return String::new() };
    let bend = |pair: &[Point]| {
        let half = if is_downward { pair[1].y - pair[0].y } else { pair[1].x - pair[0].x } / 2.0;
        let [from, to] = [moved(pair[0], half, 0.0), moved(pair[1], -half, 0.0)];
        format!("C{from} {to} {}", moved(pair[1], 0.0, 0.0))
    };
    let bends: String = way.windows(2).map(bend).collect();
    let width = (1.6 + edge.flow.max(1e-3).log10()).clamp(1.0, 3.5);
    let dashes = if edge.is_dashed { r#" stroke-dasharray="5 4""# } else { "" };
    let wing = 3.0 + width / 2.0;
    format!(
        r#"<path d="M{}{bends}L{}" fill="none" stroke="{colour}" stroke-width="{width:.1}"{dashes}/><path d="M{}L{}L{}z" fill="{colour}"/>"#,
        moved(way[0], 0.0, 0.0),
        moved(*tip, -ARROWHEAD, 0.0),
        moved(*tip, -1.0, 0.0),
        moved(*tip, -1.0 - ARROWHEAD, wing),
        moved(*tip, -1.0 - ARROWHEAD, -wing),
    )
}

fn label(edge: &DiagramEdge, frame: &Frame, palette: &Palette) -> String {
    let Palette { paper, ink, outline, .. } = palette;
    let size = if edge.label.chars().count() > 5 { 9.5 } else { 11.0 };
    let middle = Point { y: frame.centre.y + 0.35 * size, ..frame.centre };
    rectangle(frame.corner(), frame.size, 10.0, &format!(r#"fill="{paper}" stroke="{outline}""#))
        + &text(
            middle,
            size,
            &format!(r#"fill="{ink}" text-anchor="middle""#),
            &edge.label,
            frame.size.x,
        )
}

fn card(node: &DiagramNode, frame: &Frame, palette: &Palette) -> String {
    let Palette { paper, ink, muted, track, outline, calm, danger } = palette;
    let corner = frame.corner();
    let room = frame.size.x - 2.0 * PADDING;
    let at = |x: f64, y: f64| Point { x: corner.x + x, y: corner.y + y };
    let accent = if node.is_in_danger { danger } else { calm };
    let plain = format!(r#"fill="{paper}" stroke="{outline}""#);
    let mut parts = Vec::new();
    if node.is_stacked {
        parts.extend([6.0, 3.0].map(|shift| rectangle(at(shift, shift), frame.size, 8.0, &plain)));
    }
    let paint = match node.fill {
        None => format!(r#"fill="{track}""#),
        Some(_) if node.flag.is_empty() => plain,
        Some(_) => format!(r#"fill="{paper}" stroke="{accent}" stroke-width="2.5""#),
    };
    parts.push(rectangle(corner, frame.size, 8.0, &paint));
    parts.push(line(
        at(PADDING, 20.0),
        13.5,
        &format!(r#"fill="{ink}" font-weight="650""#),
        &node.name,
        room,
        Cut::Middle,
    ));
    parts.push(text(at(PADDING, 36.0), 11.5, &format!(r#"fill="{muted}""#), &node.size, room));

    let (ink, [first, second]) = (format!(r#"fill="{ink}""#), &node.figures);
    let fullest = node.fill.unwrap_or(0.0).max(node.second_fill.unwrap_or(0.0));
    let bar = if node.second_fill.is_some() { SHORT_BAR } else { BAR };
    for (fill, top) in [(node.fill, 45.5), (node.second_fill, 60.5)] {
        let Some(fill) = fill else { continue };
        for (share, colour) in [(1.0, track), (fill, if fill == fullest { accent } else { calm })] {
            let corner = at(PADDING + room - bar, top);
            let size = Point { x: share * bar, y: 7.0 };
            parts.push(rectangle(corner, size, 2.0, &format!(r#"fill="{colour}""#)));
        }
    }
    parts.push(text(at(PADDING, 53.0), 11.5, &ink, first, room));
    parts.push(text(at(PADDING, 68.0), 11.5, &ink, second, room));
    if !node.flag.is_empty() {
        let size = Point { x: 14.0 + 5.8 * node.flag.len() as f64, y: 16.0 };
        let (left, top) = (frame.size.x - size.x - 4.0, frame.size.y - 7.0);
        let paint = format!(r#"fill="{paper}" font-weight="700" text-anchor="middle""#);
        parts.push(rectangle(at(left, top), size, 8.0, &ink));
        parts.push(text(at(left + size.x / 2.0, top + 11.5), 10.0, &paint, node.flag, size.x));
    }
    parts.concat()
}
