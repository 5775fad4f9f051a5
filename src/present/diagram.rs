//! A system as boxes and arrows, with the figures that each shows and the keys that edit it.

use crate::input::pointer;

/// Where a model's document keeps a graph with no circles. Its root is a node too, and has edges of its own.
pub struct Graph {
    /// The key of the list of nodes, each of which has a `name`.
    pub nodes: &'static str,
    /// The key of a list of edges, in a node or the root. A root without one has an edge to the first node.
    pub edges: &'static str,
    /// The key of an edge that names its target.
    pub target: &'static str,
    /// The keys of the root's other lists that refer to nodes, each with what one entry is called.
    pub attachments: &'static [(&'static str, &'static str)],
    /// What a node, an edge and the root are called, in lower case.
    pub node_noun: &'static str,
    pub edge_noun: &'static str,
    pub root_noun: &'static str,
}

impl Graph {
    /// The pointer of the root's edges, which also stands for the root.
    pub fn root(&self) -> String {
        pointer::join([self.edges])
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Diagram {
    /// The root is the first.
    pub nodes: Vec<DiagramNode>,
    pub edges: Vec<DiagramEdge>,
    /// How to read it, and how its figures were obtained.
    pub key: String,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct DiagramNode {
    /// Its place in the scenario.
    pub pointer: String,
    pub name: String,
    /// How large it is, such as "8 × 4 servers".
    pub size: String,
    /// Whether it stands for several copies.
    pub is_stacked: bool,
    /// How full it is, from 0 to 1.
    pub fill: Option<f64>,
    /// How full a second resource is, such as its CPU. The second figure is then about that.
    pub second_fill: Option<f64>,
    /// Two short figures. Either may be empty.
    pub figures: [String; 2],
    /// A word that singles it out, such as "bottleneck". It may be empty.
    pub flag: &'static str,
    pub is_in_danger: bool,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct DiagramEdge {
    pub pointer: String,
    /// The numbers of its nodes.
    pub from: usize,
    pub to: usize,
    /// How much goes along it, for each unit that leaves the root.
    pub flow: f64,
    /// That, in a few characters.
    pub label: String,
    /// All about it, in words.
    pub description: String,
    pub is_dashed: bool,
}

impl DiagramNode {
    /// All that its box says.
    pub fn description(&self) -> String {
        let parts = [&self.size, &self.figures[0], &self.figures[1], self.flag];
        let parts: Vec<&str> = parts.into_iter().filter(|part| !part.is_empty()).collect();
        format!("{}: {}", self.name, parts.join(", "))
    }
}
