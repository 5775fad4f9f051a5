//! Where each box, arrow and label of a diagram goes.
//!
//! It is worked out along the flow and across it, and then turned: left to right if that fits the width,
//! and otherwise downward, with layers that wrap.

use super::layers::{self, Slot};
use crate::present::{Diagram, DiagramEdge};

const NODE: Point = Point { x: 156.0, y: 78.0 };
const LABEL: Point = Point { x: 46.0, y: 20.0 };
/// The room beside a node, that of a lane, and the margin around all.
const NODE_GAP: f64 = 14.0;
const LANE: f64 = 10.0;
const MARGIN: f64 = 6.0;
/// Between two layers an edge bends, passes its label and ends in an arrowhead.
const BEND: f64 = 30.0;
const BEND_FOR_A_SOURCE: f64 = 5.0;
const ARROW: f64 = 14.0;
/// The most nodes in a layer of a diagram that runs left to right.
const MOST_IN_A_COLUMN: usize = 6;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Point {
    pub x: f64,
    pub y: f64,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Frame {
    pub centre: Point,
    pub size: Point,
}

impl Frame {
    pub fn corner(&self) -> Point {
        Point { x: self.centre.x - self.size.x / 2.0, y: self.centre.y - self.size.y / 2.0 }
    }

    pub fn contains(&self, point: Point) -> bool {
        (point.x - self.centre.x).abs() < self.size.x / 2.0
            && (point.y - self.centre.y).abs() < self.size.y / 2.0
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Route {
    /// From the source's side to the target's. The edge passes each point in the direction of the flow.
    pub points: Vec<Point>,
    pub label: Frame,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Layout {
    pub size: Point,
    pub is_downward: bool,
    pub nodes: Vec<Frame>,
    pub edges: Vec<Route>,
}

impl Layout {
    /// It is wider than `width` only where two nodes and the edges that pass them are.
    pub fn new(diagram: &Diagram, width: f64) -> Self {
        let layers = layers::assign(diagram, usize::MAX);
        let broadest = |layer: &usize| layers.iter().filter(|other| *other == layer).count();
        let broadest = layers.iter().map(broadest).max().unwrap_or(0);
        let mut layout = Self::turned(diagram, &layers, false);
        if layout.size.x <= width && broadest <= MOST_IN_A_COLUMN {
            return layout;
        }
        let most = ((width / (NODE.x + NODE_GAP)) as usize).max(2);
        for breadth in (2..=most.min(broadest.max(2))).rev() {
            layout = Self::turned(diagram, &layers::assign(diagram, breadth), true);
            if layout.size.x <= width {
                break;
            }
        }
        layout
    }

    fn turned(diagram: &Diagram, layers: &[usize], is_downward: bool) -> Self {
        let point = |along: f64, across: f64| match is_downward {
            true => Point { x: across, y: along },
            false => Point { x: along, y: across },
        };
        let [(node_along, node_across), (label_along, label_across)] =
            [NODE, LABEL].map(|size| if is_downward { (size.y, size.x) } else { (size.x, size.y) });
        let rows = Rows::new(diagram, layers, node_across + NODE_GAP);

        // The labels before a node stand side by side, in as many ranks as they need.
        let inbound = |node: usize| {
            let mut edges: Vec<usize> =
                (0..diagram.edges.len()).filter(|&e| diagram.edges[e].to == node).collect();
            let side = |edge: &usize| rows.carrying(diagram.edges[*edge].from, layers[node] - 1);
            edges.sort_by(|a, b| side(a).total_cmp(&side(b)));
            edges
        };
        let inbound: Vec<Vec<usize>> = (0..layers.len()).map(inbound).collect();
        let ranks = |node: usize| {
            inbound[node].len().div_ceil((node_across / (label_across + 2.0)) as usize)
        };
        let mut approaches = vec![0.0f64; rows.slots.len()];
        for (node, &layer) in layers.iter().enumerate() {
            approaches[layer] =
                approaches[layer].max(ARROW + ranks(node) as f64 * (label_along + 2.0));
        }
        let mut starts = vec![MARGIN];
        for (approach, sources) in approaches[1..].iter().zip(&rows.slots) {
            // The more edges may cross, the more room they need to be told apart.
            let bend = BEND + BEND_FOR_A_SOURCE * (sources.len().clamp(2, 9) - 2) as f64;
            starts.push(starts[starts.len() - 1] + node_along + bend + approach);
        }

        let route = |(index, edge): (usize, &DiagramEdge)| {
            let first = layers[edge.from];
            let last = layers[edge.to];
            let ports = &inbound[edge.to];
            let mut points =
                vec![point(starts[first] + node_along, rows.carrying(edge.from, first))];
            for layer in first + 1..last {
                let ends = [starts[layer] - approaches[layer], starts[layer] + node_along];
                points.extend(ends.map(|along| point(along, rows.carrying(edge.from, layer))));
            }
            let port = ports.iter().position(|&other| other == index).unwrap_or(0);
            let spacing =
                ((node_across - label_across) / (ports.len() - 1) as f64).min(label_across + 4.0);
            let across = rows.carrying(edge.to, last)
                + (port as f64 - (ports.len() - 1) as f64 / 2.0) * spacing;
            points.extend(
                [starts[last] - approaches[last], starts[last]].map(|along| point(along, across)),
            );
            let rank = (port % ranks(edge.to)) as f64;
            let centre = point(starts[last] - ARROW - (rank + 0.5) * (label_along + 2.0), across);
            Route { points, label: Frame { centre, size: LABEL } }
        };
        let frame = |(node, &layer): (usize, &usize)| Frame {
            centre: point(starts[layer] + node_along / 2.0, rows.carrying(node, layer)),
            size: NODE,
        };
        Self {
            size: point(
                starts[starts.len() - 1] + node_along + 2.0 * MARGIN,
                rows.extent + 2.0 * MARGIN,
            ),
            is_downward,
            nodes: layers.iter().enumerate().map(frame).collect(),
            edges: diagram.edges.iter().enumerate().map(route).collect(),
        }
    }
}

/// Each layer's slots, and where they stand across the flow.
struct Rows {
    slots: Vec<Vec<(Slot, f64)>>,
    extent: f64,
}

impl Rows {
    /// Each slot stands as near as it can to the mean of what leads to it.
    fn new(diagram: &Diagram, layers: &[usize], node_size: f64) -> Self {
        let size = |slot: &Slot| if let Slot::Node(_) = slot { node_size } else { LANE };
        let unplaced = layers::slots(diagram, layers);
        let extent = unplaced.iter().map(|row| row.iter().map(size).sum()).fold(0.0, f64::max);
        let mut rows = Self { slots: Vec::new(), extent };
        for (layer, row) in unplaced.into_iter().enumerate() {
            let wanted = |slot: Slot| {
                let sources: Vec<usize> = match slot {
                    Slot::Lane(source) => vec![source],
                    Slot::Node(node) => {
                        diagram.edges.iter().filter(|e| e.to == node).map(|e| e.from).collect()
                    }
                };
                let sum: f64 =
                    sources.iter().map(|&from| rows.carrying(from, layer - 1) - MARGIN).sum();
                (slot, if sources.is_empty() { extent / 2.0 } else { sum / sources.len() as f64 })
            };
            let mut row: Vec<(Slot, f64)> = row.into_iter().map(wanted).collect();
            row.sort_by(|a, b| a.1.total_cmp(&b.1));
            // A lane goes on between the nodes that its source leads to here, rather than around them.
            for siblings in row.chunk_by_mut(|a, b| a.1 == b.1) {
                siblings.sort_by_key(|(slot, _)| matches!(slot, Slot::Lane(_)));
                let nodes =
                    siblings.iter().filter(|(slot, _)| matches!(slot, Slot::Node(_))).count();
                siblings[nodes / 2..].rotate_left(nodes - nodes / 2);
            }
            let (wanted, sizes): (Vec<f64>, Vec<f64>) =
                row.iter().map(|(slot, at)| (*at, size(slot))).unzip();
            let centres = layers::pack(&wanted, &sizes, extent);
            rows.slots.push(
                row.iter().zip(centres).map(|((slot, _), at)| (*slot, at + MARGIN)).collect(),
            );
        }
        rows
    }

    /// Where a node is in its own layer, or its lane in a later one.
    fn carrying(&self, node: usize, layer: usize) -> f64 {
        let is_its =
            |(slot, _): &&(Slot, f64)| *slot == Slot::Node(node) || *slot == Slot::Lane(node);
        self.slots[layer].iter().find(is_its).map_or(0.0, |(_, across)| *across)
    }
}
