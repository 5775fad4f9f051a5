//! The inputs of the root, of one node or of one edge.

use leptos::prelude::*;
use serde_json::Value;

use super::lists::{HEADING, editor, entry_fields};
use crate::{
    input::{Field, Unit, pointer},
    report::format::capitalized,
    scenario::graph::Editor,
    web::{
        dom,
        form::{entry::Entry, object::object},
        state::Page,
        widgets::{Icon, block, button, keyed, labelled_select, menu, nothing, paragraph},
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
        let (graph, keys) = (editor.graph, pointer::keys(place));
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
        move || (part.get(), page.document.with(|document| editor.names(document).len())),
        move |(part, nodes)| match part {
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
    let (graph, place) = (editor.graph, Part::Node(node).pointer(editor));
    let rename = move |name: &str| {
        let mut document = page.document.get_untracked();
        editor.rename(&mut document, node, name)?;
        page.document.set(document);
        Ok(())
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
        page.document.update(|document| editor.remove_node(document, node));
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
                let place =
                    page.document.try_update(|document| editor.connect(document, from, &target));
                select(page, &place.unwrap_or_default());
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
    let (graph, place) = (editor.graph, Part::Edge(from, index).pointer(editor));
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
        page.document
            .update(|document| editor.remove_entry(document, &editor.edges_of(from), index));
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
    let Some(editor) = editor(page) else { return };
    let mut document = page.document.get_untracked();
    if place.starts_with(&editor.graph.root()) {
        editor.fill_in_root(&mut document);
    }
    // A part that only a variant has is edited through that variant's changes.
    let Some(place) = pointer::by_index(&document, place) else {
        return dom::focus("/policies".to_owned());
    };
    page.amend(document);
    page.selected.set(place);
    dom::focus(HEADING.to_owned());
}
