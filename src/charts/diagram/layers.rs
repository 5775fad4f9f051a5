//! Puts a graph's nodes in layers, and orders each layer so that few edges cross (Sugiyama et al. 1981).

use crate::present::Diagram;

/// What takes up room in a layer.
#[derive(Clone, Copy, PartialEq)]
pub enum Slot {
    Node(usize),
    /// The edges of this node that pass through the layer. They share one lane, so lanes stay few.
    Lane(usize),
}

/// Each node's layer, with at most `breadth` nodes in one. The root has the first to itself, and every edge
/// leads to a later one.
pub fn assign(diagram: &Diagram, breadth: usize) -> Vec<usize> {
    let count = diagram.nodes.len();
    let mut unplaced_sources = vec![0; count];
    diagram.edges.iter().for_each(|edge| unplaced_sources[edge.to] += 1);
    let mut layers = vec![0; count];
    let mut earliest = vec![1; count];
    let mut filled = vec![0; count + 1];
    // Depth first, so that a node's targets stay near it when a layer overflows.
    let mut ready: Vec<usize> =
        (0..count).rev().filter(|&node| unplaced_sources[node] == 0).collect();
    while let Some(node) = ready.pop() {
        if node > 0 {
            layers[node] =
                (earliest[node]..count).find(|&layer| filled[layer] < breadth).unwrap_or(count);
            filled[layers[node]] += 1;
        }
        for edge in diagram.edges.iter().rev().filter(|edge| edge.from == node) {
            earliest[edge.to] = earliest[edge.to].max(layers[node] + 1);
            unplaced_sources[edge.to] -= 1;
            if unplaced_sources[edge.to] == 0 {
                ready.push(edge.to);
            }
        }
    }
    layers
}

/// The slots of each layer, in the order in which edges first lead to them.
pub fn slots(diagram: &Diagram, layers: &[usize]) -> Vec<Vec<Slot>> {
    let mut rows = vec![Vec::new(); layers.iter().max().map_or(0, |last| last + 1)];
    let mut add = |layer: usize, slot: Slot| {
        if !rows[layer].contains(&slot) {
            rows[layer].push(slot);
        }
    };
    for edge in &diagram.edges {
        (layers[edge.from] + 1..layers[edge.to])
            .for_each(|layer| add(layer, Slot::Lane(edge.from)));
        add(layers[edge.to], Slot::Node(edge.to));
    }
    layers.iter().enumerate().for_each(|(node, &layer)| add(layer, Slot::Node(node)));
    rows
}

/// Centres for things of these `sizes`, in their order and within 0 to `extent`, near where each is `wanted`.
pub fn pack(wanted: &[f64], sizes: &[f64], extent: f64) -> Vec<f64> {
    // Things that would overlap form a run, which stands where its members want it on average.
    struct Run {
        count: usize,
        size: f64,
        starts: f64,
    }
    let start = |run: &Run| (run.starts / run.count as f64).min(extent - run.size).max(0.0);
    let mut runs: Vec<Run> = Vec::new();
    for (centre, &size) in wanted.iter().zip(sizes) {
        let mut run = Run { count: 1, size, starts: centre - size / 2.0 };
        while let Some(before) = runs.pop_if(|before| start(before) + before.size > start(&run)) {
            run = Run {
                count: before.count + run.count,
                size: before.size + run.size,
                starts: before.starts + run.starts - run.count as f64 * before.size,
            };
        }
        runs.push(run);
    }
    let mut centres = Vec::new();
    for run in &runs {
        let mut edge = start(run);
        for size in &sizes[centres.len()..centres.len() + run.count] {
            centres.push(edge + size / 2.0);
            edge += size;
        }
    }
    centres
}
