//! Requests on their way through a diagram, as dots: out along an edge, a stay on the box, and back.
//!
//! A call takes no time, but its dot needs some to be seen. So each job is shown a little later than its
//! caller, and each reply a little later than those it waited for. The stays keep their true order.

use std::fmt::Write;

use super::{Layout, Point, Route};
use crate::{
    present::Diagram,
    simulation::{Fate, Journeys},
};

/// The seconds that a dot takes along an edge, and the share of them between the edge's end and its seat.
const TRIP: f64 = 0.45;
const TO_THE_SEAT: f64 = 0.25;
/// The seats run along a box's top edge, from so far in and so far apart.
const FIRST_SEAT: f64 = 14.0;
const PITCH: f64 = 10.0;
const RADIUS: f64 = 4.0;

/// One job's dot. Its times are seconds of play.
struct Traveller {
    edge: usize,
    node: usize,
    sets_out: f64,
    starts_work: f64,
    turns_back: f64,
    fate: Fate,
    seat: usize,
}

#[derive(Default)]
pub struct Travellers(Vec<Traveller>);

/// For each of the `nodes`, the most `edges` in a row that lead to it.
fn depths(nodes: usize, edges: &[[usize; 2]]) -> Vec<f64> {
    let mut depths = vec![0.0f64; nodes];
    for &[from, to] in std::iter::repeat_n(edges, nodes).flatten() {
        depths[to] = depths[to].max(depths[from] + 1.0);
    }
    depths
}

impl Travellers {
    pub fn new(diagram: &Diagram, journeys: &Journeys) -> Self {
        let edges: Vec<[usize; 2]> =
            diagram.edges.iter().map(|edge| [edge.from, edge.to]).collect();
        let reversed: Vec<[usize; 2]> = edges.iter().map(|&[from, to]| [to, from]).collect();
        let [depths, heights] = [&edges, &reversed].map(|edges| depths(diagram.nodes.len(), edges));
        let travellers = journeys.jobs.iter().filter_map(|job| {
            let [from, node] = *edges.get(job.class)?;
            let seated = (depths[from] + 1.0) * TRIP;
            Some(Traveller {
                edge: job.class,
                node,
                sets_out: job.arrival + seated - TRIP,
                starts_work: job.service.first().map_or(f64::INFINITY, |work| work.0 + seated),
                // A job that is still there at the end stays until the play starts again.
                turns_back: job
                    .end
                    .map_or(f64::INFINITY, |(end, _)| end + seated + 2.0 * heights[node] * TRIP),
                fate: job.end.map_or(Fate::Served, |end| end.1),
                seat: 0,
            })
        });
        let mut travellers = Self(travellers.collect());
        travellers.seat(diagram.nodes.len());
        travellers
    }

    /// Gives each the first seat that is free for its whole stay.
    fn seat(&mut self, nodes: usize) {
        self.0.sort_by(|a, b| a.sets_out.total_cmp(&b.sets_out));
        let mut free_at = vec![Vec::<f64>::new(); nodes];
        for traveller in &mut self.0 {
            let seats = &mut free_at[traveller.node];
            let seated = traveller.sets_out + TRIP;
            traveller.seat = seats.iter().position(|&time| time <= seated).unwrap_or(seats.len());
            seats.resize(seats.len().max(traveller.seat + 1), 0.0);
            seats[traveller.seat] = traveller.turns_back;
        }
    }

    /// The seconds until the last dot has come to rest.
    pub fn length(&self) -> f64 {
        let moves = self.0.iter().flat_map(|own| [own.sets_out, own.turns_back]);
        moves.filter(|time| time.is_finite()).fold(0.0, f64::max) + TRIP
    }

    /// The dots at this second of play, to lie over the picture. It holds none of the user's text.
    pub fn svg(&self, layout: &Layout, now: f64) -> String {
        let Point { x, y } = layout.size;
        let mut svg = format!(r#"<svg viewBox="0 0 {x} {y}" aria-hidden="true">"#);
        for (class, Point { x, y }) in self.0.iter().filter_map(|own| own.dot(layout, now)) {
            _ = write!(svg, r#"<circle class="{class}" cx="{x:.1}" cy="{y:.1}" r="{RADIUS}"/>"#);
        }
        svg + "</svg>"
    }
}

impl Traveller {
    /// Its class and its place, while it is on view.
    fn dot(&self, layout: &Layout, now: f64) -> Option<(&'static str, Point)> {
        let out = (now - self.sets_out) / TRIP;
        let back = (now - self.turns_back) / TRIP;
        if out < 0.0 || back > 1.0 {
            return None;
        }
        let class = match self.fate {
            _ if back < 0.0 && out >= 1.0 && now < self.starts_work => "waiting",
            _ if back < 0.0 => "fresh",
            Fate::Served => "done",
            Fate::Late => "stale",
            Fate::Dropped => "dropped",
        };
        let (Route { points, label }, frame) =
            (layout.edges.get(self.edge)?, layout.nodes.get(self.node)?);
        // Those for whom the box has no more room share its last seat.
        let along = (FIRST_SEAT + PITCH * self.seat as f64).min(frame.size.x - FIRST_SEAT);
        let seat = Point { x: frame.corner().x + along, ..frame.corner() };
        let share = out.min(1.0).min(1.0 - back) / (1.0 - TO_THE_SEAT);
        let place = if share < 1.0 {
            on_route(points, layout.is_downward, share)?
        } else {
            between(*points.last()?, seat, (share - 1.0) * (1.0 - TO_THE_SEAT) / TO_THE_SEAT)
        };
        // It passes under the edge's label, which must stay readable.
        (!label.contains(place)).then_some((class, place))
    }
}

fn between(from: Point, to: Point, share: f64) -> Point {
    Point { x: from.x + share * (to.x - from.x), y: from.y + share * (to.y - from.y) }
}

/// The place on an edge, as it is drawn, after this `share` of its length along the flow.
fn on_route(points: &[Point], is_downward: bool, share: f64) -> Option<Point> {
    let along = |point: Point| if is_downward { point.y } else { point.x };
    let reached = along(between(*points.first()?, *points.last()?, share));
    let [from, to] = *points.array_windows().find(|[_, to]| along(*to) > reached)?;
    // A bend is a Bézier curve whose handles lie halfway along the flow. A few steps find its parameter.
    let wanted = (reached - along(from)) / (along(to) - along(from));
    let gone = |t: f64| t * (1.5 - t * (1.5 - t));
    let t = (0..8).fold(wanted, |t, _| t + (wanted - gone(t)) / 1.125);
    let across = between(from, to, t * t * (3.0 - 2.0 * t));
    Some(if is_downward { Point { y: reached, ..across } } else { Point { x: reached, ..across } })
}
