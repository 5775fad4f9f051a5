//! Reads a document that holds a graph. The document need not be valid.

mod locate;
mod words;

pub use locate::{fields_at, locate};
use serde_json::{Value, json};

use super::description_of;
use crate::{
    input::{Field, Shape, pointer},
    present::Graph,
};

/// The keys of an edge whose product is how often a visit to its source follows it.
pub const EDGE_FREQUENCY: [&str; 2] = ["probability", "count"];

/// The graph of a model's documents.
#[derive(Clone, Copy)]
pub struct Editor {
    pub graph: &'static Graph,
    pub fields: &'static [Field],
}

/// The entries of what may not be a list.
pub fn entries(list: &Value) -> &[Value] {
    list.as_array().map_or(&[], Vec::as_slice)
}

impl Editor {
    /// `None` unless the document names a model that has a graph.
    pub fn of(document: &Value) -> Option<Self> {
        let model = description_of(document).ok()?;
        Some(Self { graph: model.conventions.graph?, fields: model.fields })
    }

    pub fn names(self, document: &Value) -> Vec<String> {
        let name = |node: &Value| node["name"].as_str().unwrap_or_default().to_owned();
        entries(&document[self.graph.nodes]).iter().map(name).collect()
    }

    /// The pointer of a node's edges, or of the root's.
    pub fn edges_of(self, node: Option<usize>) -> String {
        let Graph { nodes, edges, .. } = self.graph;
        node.map_or_else(|| self.graph.root(), |node| format!("/{nodes}/{node}/{edges}"))
    }

    /// The names that a node's edges lead to, or the root's.
    pub fn targets(self, document: &Value, node: Option<usize>) -> Vec<String> {
        let target = |edge: &Value| edge[self.graph.target].as_str().unwrap_or_default().to_owned();
        let edges = pointer::get(document, &self.edges_of(node));
        edges.map_or(&[][..], entries).iter().map(target).collect()
    }

    /// The names that a new edge from this node can lead to without closing a circle.
    pub fn possible_targets(self, document: &Value, node: Option<usize>) -> Vec<String> {
        let mut names = self.names(document);
        let targets: Vec<_> =
            (0..names.len()).map(|from| self.targets(document, Some(from))).collect();
        let mut above: Vec<String> =
            node.and_then(|node| names.get(node)).cloned().into_iter().collect();
        let mut next = 0;
        while let Some(name) = above.get(next).cloned() {
            for (source, _) in names.iter().zip(&targets).filter(|(_, own)| own.contains(&name)) {
                if !above.contains(source) {
                    above.push(source.clone());
                }
            }
            next += 1;
        }
        names.retain(|name| !above.contains(name));
        names
    }

    /// Writes out the edge that a root without any stands for.
    pub fn fill_in_root(self, document: &mut Value) {
        if let Some(first) = self.names(document).first()
            && document[self.graph.edges].is_null()
        {
            document[self.graph.edges] = json!([{self.graph.target: first}]);
        }
    }

    /// The names of the nodes that the root leads to, directly or through others.
    pub fn reached(self, document: &Value) -> Vec<String> {
        let names = self.names(document);
        let mut reached = self.targets(document, None);
        if document[self.graph.edges].is_null() {
            reached.extend(names.first().cloned());
        }
        let mut next = 0;
        while let Some(name) = reached.get(next) {
            let node = names.iter().position(|own| own == name);
            for target in node.map(|node| self.targets(document, Some(node))).unwrap_or_default() {
                if !reached.contains(&target) {
                    reached.push(target);
                }
            }
            next += 1;
        }
        reached
    }

    /// How often one request visits each node, when nothing fails. The graph must have no circle.
    pub fn visits(self, document: &Value) -> Vec<f64> {
        let mut document = document.clone();
        self.fill_in_root(&mut document);
        let names = self.names(&document);
        let mut visits = vec![0.0; names.len()];
        // Each round follows the requests one edge further.
        let mut sources = vec![(None, 1.0)];
        for _ in &names {
            let mut arriving = vec![0.0; names.len()];
            for (source, flow) in sources {
                let edges = pointer::get(&document, &self.edges_of(source));
                for edge in edges.map_or(&[][..], entries) {
                    let factors = EDGE_FREQUENCY.map(|key| edge[key].as_f64().unwrap_or(1.0));
                    if let Some(to) = names.iter().position(|name| edge[self.graph.target] == *name)
                    {
                        arriving[to] += flow * factors.iter().product::<f64>();
                    }
                }
            }
            visits.iter_mut().zip(&arriving).for_each(|(total, flow)| *total += flow);
            let flows = arriving.into_iter().enumerate().filter(|(_, flow)| *flow > 0.0);
            sources = flows.map(|(node, flow)| (Some(node), flow)).collect();
        }
        visits
    }

    /// The fields that a variant can change.
    pub fn design_fields(self) -> impl Iterator<Item = &'static Field> {
        self.fields.iter().filter(|field| field.key != "policies")
    }

    /// The kind of policy that is a variant, and the key of its changes.
    pub fn variant(self) -> (&'static str, &'static str) {
        let kinds = match self.fields.iter().find(|field| field.key == "policies").map(|f| f.shape)
        {
            Some(Shape::List { of: Shape::Tagged(kinds), .. }) => *kinds,
            _ => &[],
        };
        let mut keys =
            kinds.iter().flat_map(|kind| kind.fields.iter().map(|field| (kind.key, field)));
        keys.find(|(_, field)| matches!(field.shape, Shape::Changes))
            .map_or(("", ""), |(kind, field)| (kind, field.key))
    }
}
