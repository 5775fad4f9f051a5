//! Edits of one marked design. Each takes along the edges and attachments that refer to what it changes.

use serde_json::Value;

use super::marks::{IMPLIED_EDGE, MARK};
use crate::{
    input::{Shape, pointer},
    report::format::{capitalized, list, rounded},
    scenario::{
        graph::{EDGE_FREQUENCY, Editor, entries, locate},
        json::number,
    },
};

/// The keys of an edge that say how its repeats are made, and so stand or fall with its `count`.
const REPEATS: [&str; 2] = ["parallel", "quorum"];
/// The key of an edge that ties it to the edge before it.
const WITH_PREVIOUS: &str = "with_previous";

/// Writes out the edge that a root without any stands for.
pub fn fill_in_root(editor: Editor, design: &mut Value) {
    let root = editor.graph.edges;
    if design[root].is_null() {
        editor.fill_in_root(design);
        if let Some(edge) = design.get_mut(root).and_then(|edges| edges.get_mut(0)) {
            edge[MARK] = IMPLIED_EDGE.into();
        }
    }
}

/// Undoes [`fill_in_root`] if nothing has come of it.
pub fn leave_out_root(editor: Editor, design: &mut Value) {
    let mut without = design.clone();
    pointer::set(&mut without, &editor.graph.root(), Value::Null);
    let mut refilled = without.clone();
    fill_in_root(editor, &mut refilled);
    if refilled[editor.graph.edges] == design[editor.graph.edges] {
        *design = without;
    }
}

/// Adds an edge from a node, or from the root, and gives its pointer.
pub fn connect(editor: Editor, design: &mut Value, from: Option<usize>, to: &str) -> String {
    let place = format!("{}/{}", editor.edges_of(from), editor.targets(design, from).len());
    pointer::set(design, &place, serde_json::json!({editor.graph.target: to}));
    place
}

pub fn rename(editor: Editor, design: &mut Value, node: usize, new: &str) {
    let old = design[editor.graph.nodes][node]["name"].clone();
    each_reference(design, &Shape::Object(editor.fields), &mut |name| {
        if *name == old {
            *name = new.into();
        }
    });
    pointer::set(design, &format!("/{}/{node}/name", editor.graph.nodes), new.into());
}

/// Removes a node. Those that led to it now lead where it did, and the sentence says so.
pub fn remove_node(editor: Editor, design: &mut Value, node: usize) -> Option<String> {
    let graph = editor.graph;
    let names = editor.names(design);
    let name = names.get(node)?;
    let onward = entries(&design[graph.nodes][node][graph.edges]).to_vec();
    let mut heirs = editor.targets(design, Some(node));
    let mut sources = Vec::new();
    for from in [None].into_iter().chain((0..names.len()).map(Some)) {
        if onward.is_empty() || !editor.targets(design, from).contains(name) {
            continue;
        }
        let bypass = |edge: &Value| match edge[graph.target] == *name {
            true => {
                let joined = onward.iter().enumerate();
                joined.map(|(index, next)| join(editor, edge, next, index == 0)).collect()
            }
            false => vec![edge.clone()],
        };
        let place = editor.edges_of(from);
        let edges = pointer::get(design, &place).map_or(&[][..], entries);
        let edges = edges.iter().flat_map(bypass).collect();
        pointer::set(design, &place, edges);
        sources.push(from.map_or(format!("the {}", graph.root_noun), |from| names[from].clone()));
    }
    pointer::set(design, &format!("/{}/{node}", graph.nodes), Value::Null);
    let was_only_start = editor.targets(design, None).iter().all(|target| target == name);
    remove_mentions(editor, design, name);
    if was_only_start {
        sources.push(format!("the {}", graph.root_noun));
        heirs = editor.targets(design, None);
    }
    (!sources.is_empty()).then(|| {
        let whose = capitalized(&format!("{}s from {}", graph.edge_noun, list(&sources)));
        format!("{whose} to {name} now go to {}.", list(&heirs))
    })
}

/// The edge that takes the place of `first` and then `next`. Where both have a setting, that of `first`
/// stays, since it is how its source behaves. If there are several, the `leading` one continues `first`.
fn join(editor: Editor, first: &Value, next: &Value, is_leading: bool) -> Value {
    let (Some(first), Some(next)) = (first.as_object(), next.as_object()) else {
        return next.clone();
    };
    let mut edge = next.clone();
    edge.extend(first.clone());
    let mut take = |key: &str, from: Option<&Value>| match from {
        Some(value) => _ = edge.insert(key.to_owned(), value.clone()),
        None => _ = edge.shift_remove(key),
    };
    take(editor.graph.target, next.get(editor.graph.target));
    take(WITH_PREVIOUS, if is_leading { first } else { next }.get(WITH_PREVIOUS));
    take(MARK, first.get(MARK).filter(|_| is_leading));
    let repeats = |edge: &serde_json::Map<String, Value>| {
        edge.get("count").and_then(Value::as_f64).is_some_and(|count| count != 1.0)
    };
    for key in REPEATS {
        match (repeats(first), repeats(next)) {
            (true, true) => take(key, None),
            (true, false) => take(key, first.get(key)),
            (false, _) => take(key, next.get(key)),
        }
    }
    for key in EDGE_FREQUENCY {
        let factors = [first, next].map(|edge| edge.get(key).and_then(Value::as_f64));
        if let [Some(outer), Some(inner)] = factors {
            take(key, Some(&number(rounded(outer * inner, 12))));
        }
    }
    edge.into()
}

/// Removes the edges and attachments that mention a node which is gone. The root keeps its last edge,
/// with all its settings, and leads to the first node that is left.
pub fn remove_mentions(editor: Editor, design: &mut Value, name: &str) {
    let graph = editor.graph;
    let names = editor.names(design);
    let roots = editor.targets(design, None);
    if let Some(first) = names.first()
        && !roots.is_empty()
        && roots.iter().all(|target| target == name)
    {
        pointer::set(
            design,
            &format!("{}/0/{}", graph.root(), graph.target),
            first.as_str().into(),
        );
    }
    let edges = (0..names.len()).map(Some).chain([None]).map(|from| editor.edges_of(from));
    for list in edges.chain(graph.attachments.iter().map(|(key, _)| pointer::join([key]))) {
        let Some(found) = locate(editor.fields, design, &pointer::keys(&list)) else { continue };
        let Shape::List { of, .. } = found.shape else { continue };
        let own = found.value.map_or(&[][..], entries);
        let mentions = |index: &usize| {
            let mut is_mentioned = false;
            each_reference(&mut own[*index].clone(), of, &mut |other| {
                is_mentioned |= other == name
            });
            is_mentioned
        };
        let mentioning: Vec<usize> = (0..own.len()).rev().filter(mentions).collect();
        mentioning.into_iter().for_each(|index| remove_entry(design, &list, index));
    }
}

/// Removes an entry, and its list too if that is then empty.
pub fn remove_entry(design: &mut Value, list: &str, index: usize) {
    pointer::set(design, &format!("{list}/{index}"), Value::Null);
    if pointer::get(design, list).is_some_and(|rest| entries(rest).is_empty()) {
        pointer::set(design, list, Value::Null);
    }
}

/// A sentence on the nodes that no request reaches in `new`, although some did in `old`.
pub fn newly_cut_off(editor: Editor, old: &Value, new: &Value) -> Option<String> {
    let reached_before = editor.reached(old);
    let reached = editor.reached(new);
    let mut names = editor.names(new);
    names.retain(|name| reached_before.contains(name) && !reached.contains(name));
    (!names.is_empty()).then(|| format!("No request reaches {} now.", list(&names)))
}

/// Visits each name of a node within `value`, other than the nodes' own.
pub fn each_reference(value: &mut Value, shape: &Shape, visit: &mut dyn FnMut(&mut Value)) {
    let fields = shape.fields(value);
    match (shape.resolve(value), value) {
        (Shape::NameIn(_), name) => visit(name),
        (Shape::List { of, .. }, Value::Array(items)) => {
            items.iter_mut().for_each(|item| each_reference(item, of, visit));
        }
        (_, Value::Object(object)) => {
            for field in fields {
                if let Some(own) = object.get_mut(field.key) {
                    each_reference(own, field.shape, visit);
                }
            }
        }
        _ => {}
    }
}
