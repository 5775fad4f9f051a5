//! The inputs of the root, of one node or of one edge.

use leptos::prelude::*;
use serde_json::Value;

use super::lists::{HEADING, editor, entry_fields};
use crate::{
    document::Edit,
    input::{Field, Presence, Unit, pointer},
    report::format::capitalized,
    scenario::graph::{Editor, entries},
    web::{
        dom,
        form::{entry::Entry, object::object},
        state::Page,
        widgets::{Icon, block, button, keyed, labelled_select, menu, nothing, paragraph, span},
    },
};

#[derive(Clone, Copy, PartialEq)]
pub enum Part {
    Root,
    Node(usize),
    /// An edge of a node, or of the root.
    Edge(Option<usize>, usize),
}

impl Part {
    /// The part that a pointer without names leads into.
    pub fn at(editor: Editor, place: &str) -> Option<Self> {
        let graph = editor.graph;
        let keys = pointer::keys(place);
        let (node, rest) = match &keys[..] {
            [list, index, rest @ ..] if list == graph.nodes => (Some(index.parse().ok()?), rest),
            [list, ..] if list == graph.edges => (None, &keys[..]),
            _ => return None,
        };
        Some(match rest {
            [list, index, ..] if list == graph.edges => Self::Edge(node, index.parse().ok()?),
            _ => Self::of(node),
        })
    }

    fn of(node: Option<usize>) -> Self {
        node.map_or(Self::Root, Self::Node)
    }

    pub fn pointer(self, editor: Editor) -> String {
        match self {
            Self::Root => editor.graph.root(),
            Self::Node(node) => format!("/{}/{node}", editor.graph.nodes),
            Self::Edge(from, index) => format!("{}/{index}", editor.edges_of(from)),
        }
    }

    /// The node that it is, or starts from. That is `None` for the root.
    pub fn source(self) -> Option<usize> {
        match self {
            Self::Root => None,
            Self::Node(node) => Some(node),
            Self::Edge(from, _) => from,
        }
    }
}

/// The chosen part if the document has it, and otherwise the first node.
pub fn chosen(page: Page, editor: Editor) -> Part {
    let exists = |part: &Part| {
        page.document.with(|document| pointer::get(document, &part.pointer(editor)).is_some())
    };
    Part::at(editor, &page.selected.get()).filter(exists).unwrap_or(Part::Node(0))
}

/// The node that is chosen, or that the chosen edge starts from.
pub fn chosen_node(page: Page) -> Option<usize> {
    chosen(page, editor(page)?).source()
}

fn name_of(page: Page, editor: Editor, node: Option<usize>) -> String {
    match node {
        Some(_) => page.text(&format!("{}/name", Part::of(node).pointer(editor))),
        None => format!("the {}", editor.graph.root_noun),
    }
}

pub fn panel(page: Page, editor: Editor) -> AnyView {
    let part = Memo::new(move |_| chosen(page, editor));
    // The diagram marks the part whose inputs are shown.
    Effect::new(move |_| {
        let place = part.get().pointer(editor);
        if page.selected.get() != place {
            page.selected.set(place);
        }
    });
    let graph = editor.graph;
    let heading = move || match part.get() {
        Part::Root => capitalized(graph.root_noun),
        Part::Node(node) => {
            format!("{}: {}", capitalized(graph.node_noun), name_of(page, editor, Some(node)))
        }
        edge @ Part::Edge(from, _) => {
            let to = page.text(&format!("{}/{}", edge.pointer(editor), graph.target));
            format!("{}: {} → {to}", capitalized(graph.edge_noun), name_of(page, editor, from))
        }
    };
    // After a removal the same place holds another part, whose inputs start afresh.
    let inputs = keyed(
        move || {
            let nodes = page.document.with(|document| editor.names(document).len());
            (part.get(), nodes, page.variant.get())
        },
        move |(part, nodes, _)| match part {
            Part::Root => edges(page, editor, None),
            Part::Node(node) => node_inputs(page, editor, node, nodes),
            Part::Edge(from, index) => edge_inputs(page, editor, from, index),
        },
    );
    view! { <section class="panel chosen-part"><h2 id=HEADING tabindex="-1">{heading}</h2>{inputs}</section> }.into_any()
}

fn without(fields: &[Field], keys: &[&str]) -> Vec<Field> {
    fields.iter().filter(|field| !keys.contains(&field.key)).copied().collect()
}

fn node_inputs(page: Page, editor: Editor, node: usize, nodes: usize) -> AnyView {
    let graph = editor.graph;
    let place = Part::Node(node).pointer(editor);
    let own = StoredValue::new(place.clone());
    let rename = move |name: &str| {
        let pointer = format!("{}/name", own.get_value());
        page.try_edit(Edit::Set { pointer, value: name.into() }).map(drop)
    };
    let name = Entry::new(
        format!("{place}/name"),
        "Name",
        move || name_of(page, editor, Some(node)),
        rename,
    );
    let fields =
        without(entry_fields(editor, &pointer::join([graph.nodes])), &["name", graph.edges]);
    let remove = move || {
        page.set(&own.get_value(), Value::Null);
        select(page, &Part::Node(0).pointer(editor));
    };
    let remove =
        block("row", vec![button("quiet", format!("Remove this {}", graph.node_noun), remove)]);
    let parts = vec![
        Entry { wide: true, ..name }.view(page),
        object(page, &place, fields, Unit::Plain),
        edges(page, editor, Some(node)),
        if nodes > 1 { remove } else { nothing() },
    ];
    block("stack", parts)
}

/// A button for each edge of a node or of the root, and a menu that adds one.
fn edges(page: Page, editor: Editor, from: Option<usize>) -> AnyView {
    let noun = editor.graph.edge_noun;
    let names = move || {
        page.document.with(|doc| (editor.targets(doc, from), editor.possible_targets(doc, from)))
    };
    let list = keyed(names, move |(targets, possible)| {
        let open = |(index, target): (usize, &String)| {
            let label = format!("{}. {target}", index + 1);
            button("chip", label, move || select(page, &Part::Edge(from, index).pointer(editor)))
        };
        let connect = |target: String| {
            button("", target.clone(), move || {
                let added = page.edit(Edit::Connect { from, to: target.clone() }).added;
                select(page, &added.unwrap_or_default());
            })
        };
        let face = (Icon::PLUS.view(), format!("Add a {noun} to…")).into_any();
        let adder = match possible.is_empty() {
            true => nothing(),
            false => {
                block("adder", vec![menu("", face, possible.into_iter().map(connect).collect())])
            }
        };
        let none = paragraph("help", if targets.is_empty() { "None." } else { "" });
        block(
            "stack",
            vec![none, block("chips", targets.iter().enumerate().map(open).collect()), adder],
        )
    });
    let label = format!("Its {noun}s, in order");
    view! {
        <div class="group" role="group" aria-label=label.clone()>
            <div class="group-head"><span class="label">{label.clone()}</span></div>
            {list}
        </div>
    }
    .into_any()
}

fn edge_inputs(page: Page, editor: Editor, from: Option<usize>, index: usize) -> AnyView {
    let graph = editor.graph;
    let place = Part::Edge(from, index).pointer(editor);
    let fields = entry_fields(editor, &editor.edges_of(from));
    let label =
        fields.iter().find(|field| field.key == graph.target).map_or("", |field| field.label);
    let target = StoredValue::new(format!("{place}/{}", graph.target));
    let current = Signal::derive(move || page.text(&target.get_value()));
    let mut names = page.document.with(|document| editor.possible_targets(document, from));
    names.extend(Some(current.get()).filter(|name| !names.contains(name)));
    let options = names.into_iter().map(|name| (name.clone(), name)).collect();
    let choose = move |name: String| page.set(&target.get_value(), Value::from(name));

    let back = move || select(page, &Part::of(from).pointer(editor));
    let remove = move || {
        page.set(&Part::Edge(from, index).pointer(editor), Value::Null);
        back();
    };
    let mut actions =
        vec![button("quiet", format!("Back to {}", name_of(page, editor, from)), back)];
    // The root keeps at least one edge.
    if from.is_some() || page.document.with(|document| editor.targets(document, from).len() > 1) {
        actions.push(button("quiet", format!("Remove this {}", graph.edge_noun), remove));
    }
    let parts = vec![
        labelled_select(&target.get_value(), label, options, current, choose),
        object(page, &place, without(fields, &[graph.target]), Unit::Plain),
        block("row", actions),
    ];
    block("stack", parts)
}

/// Shows the inputs of the part at a pointer, and moves the focus there.
pub fn select(page: Page, place: &str) {
    if let Some(place) = page.document.with_untracked(|shown| pointer::by_index(shown, place)) {
        page.selected.set(place);
        dom::focus(HEADING.to_owned());
    }
}

/// The times that the root's edges set, such as a client's timeout. They decide what counts as a failure,
/// so they stand with the traffic, and not only behind an arrow.
pub fn root_edges(page: Page) -> AnyView {
    let Some(editor) = editor(page) else { return nothing() };
    let root = editor.graph.root();
    let fields = entry_fields(editor, &root);
    let labels = move || {
        let units = page.units.get();
        let label = |edge: &Value| {
            let set = fields.iter().filter(|field| field.presence == Presence::Optional);
            let parts = set.filter_map(|field| {
                let label = field.label.to_lowercase();
                match &edge[field.key] {
                    Value::Object(_) => Some(label),
                    value if field.unit == Unit::Time => {
                        Some(format!("{label} {}", units.setting(value.as_f64()?, field.unit)))
                    }
                    _ => None,
                }
            });
            let parts: Vec<String> = parts.collect();
            let settings =
                if parts.is_empty() { "no timeout".to_owned() } else { parts.join(", ") };
            format!("{}: {settings}", edge[editor.graph.target].as_str().unwrap_or_default())
        };
        entries(&page.get(&root)).iter().map(label).collect::<Vec<_>>()
    };
    keyed(labels, move |labels| {
        let open = |(index, label): (usize, String)| {
            button("chip", label, move || select(page, &Part::Edge(None, index).pointer(editor)))
        };
        let heading = format!("The {} {}s", editor.graph.root_noun, editor.graph.edge_noun);
        let chips = labels.into_iter().enumerate().map(open);
        block("chips root-edges", [span("", heading)].into_iter().chain(chips).collect())
    })
}
