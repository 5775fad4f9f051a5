//! The inputs of a model that has a graph: the part that is chosen in the diagram, the attachments and
//! the variants.

mod lists;
mod parts;
mod variants;

use leptos::prelude::*;
use serde_json::Value;

use super::{
    examples::{scaled, starting_fields, starting_value},
    object::object,
    policies::count,
    sections::{opens_on_error, section},
};
use crate::{
    document::Edit,
    input::{Field, Shape, Unit, pointer},
    report::format::capitalized,
    scenario::graph::Editor,
    web::{
        dom,
        state::Page,
        widgets::{
            Icon, block, button_with, effect, folding, icon_button, keyed, live, nothing, span,
        },
    },
};
use lists::{editor, entry_fields};
pub use parts::{chosen_node, root_edges, select};
pub use variants::{compare_button, comparison, show_variant, variant_note};

/// Whether the page has these inputs. An embed has them if it asks for all, or for one of their keys.
pub fn is_shown(page: Page) -> bool {
    page.embed.with_value(|embed| {
        embed.as_ref().is_none_or(|embed| {
            embed.inputs.as_ref().is_some_and(|inputs| {
                inputs.iter().any(|input| input == "all" || has_key(page, input))
            })
        })
    })
}

/// Whether a top-level key has its inputs here.
pub fn has_key(page: Page, key: &str) -> bool {
    page.conventions().graph.is_some_and(|graph| {
        [graph.nodes, graph.edges].contains(&key)
            || graph.attachments.iter().any(|own| own.0 == key)
    })
}

pub fn sections(page: Page) -> AnyView {
    let Some(editor) = editor(page) else { return nothing() };
    // An error in a part that is not chosen would have no input to mark.
    effect(move || {
        if let Some(error) = page.error()
            && let Some(part) = parts::Part::at(editor, &pointer::from_path(error.path()))
        {
            page.selected.set(part.pointer(editor));
        }
    });
    let lists =
        editor.graph.attachments.iter().map(|&(key, noun)| attachments(page, editor, key, noun));
    let variants = section("Variants", vec![variants::list(page, editor)]);
    (parts::panel(page, editor), lists.collect::<Vec<_>>(), variants).into_any()
}

/// Adds a node, with an edge to it from the chosen one.
pub fn add_node(page: Page) {
    let Some(editor) = editor(page) else { return };
    let mut node = starting_entry(page, editor, &pointer::join([editor.graph.nodes]));
    node["name"] = format!("new {}", editor.graph.node_noun).into();
    let from = untrack(|| chosen_node(page));
    let Some(place) = page.edit(Edit::AddNode { from, node }).added else { return };
    page.selected.set(place.clone());
    dom::focus(format!("{place}/name"));
}

/// A new entry of a list. It refers to the chosen node, and its times are short enough to overload nothing.
fn starting_entry(page: Page, editor: Editor, list: &str) -> Value {
    let chosen = untrack(|| parts::chosen(page, editor)).source().unwrap_or(0);
    let names = page.document.with_untracked(|document| editor.names(document));
    let half_the_gap = untrack(|| page.get("/arrival_rate")).as_f64().map(|rate| 0.5 / rate);
    let start = |field: &Field| match (field.shape, half_the_gap) {
        (Shape::NameIn(_), _) => names.get(chosen).cloned().into(),
        (_, Some(time)) => scaled(&field.example_value(), field.shape, field.unit, &|unit| {
            if unit == Unit::Time { time } else { 1.0 }
        }),
        _ => starting_value(page, field, Unit::Plain),
    };
    starting_fields(entry_fields(editor, list)).map(|field| (field.key, start(field))).collect()
}

fn attachments(page: Page, editor: Editor, key: &'static str, noun: &'static str) -> AnyView {
    let list = StoredValue::new(pointer::join([key]));
    let fields = entry_fields(editor, &list.get_value());
    let reference = fields.iter().find(|field| matches!(field.shape, Shape::NameIn(_)));
    let added = StoredValue::new(None);
    let one = move |index: usize| {
        let place = format!("{}/{index}", list.get_value());
        let about = format!("{place}/{}", reference.map_or("", |field| field.key));
        let summary = live(move || {
            let node = Some(page.text(&about)).filter(|name| name != pointer::EVERY);
            let node = node.unwrap_or_else(|| format!("every {}", editor.graph.node_noun));
            span("name", format!("{} at {node}", capitalized(noun)))
        });
        let inputs = object(page, &place, fields.to_vec(), Unit::Plain);
        let own = place.clone();
        let remove = move || page.set(&own, Value::Null);
        let open = opens_on_error(page, vec![place.clone()], added.get_value() == Some(index));
        let remove = icon_button(Icon::CLOSE, format!("Remove {noun} {}", index + 1), remove);
        view! { <div class="entry" id=place>{folding("", summary, open, inputs)}{remove}</div> }
            .into_any()
    };
    let all = keyed(
        move || count(page, &list.get_value()),
        move |count| block("entries", (0..count).map(one).collect()),
    );
    let add = move || {
        let index = count(page, &list.get_value());
        let place = format!("{}/{index}", list.get_value());
        added.set_value(Some(index));
        page.set(&place, starting_entry(page, editor, &list.get_value()));
        dom::focus(place);
    };
    let title = editor.fields.iter().find(|field| field.key == key).map_or("", |field| field.label);
    section(
        title,
        vec![block(
            "stack",
            vec![
                all,
                block("chips", vec![button_with("chip", Icon::PLUS, format!("Add a {noun}"), add)]),
            ],
        )],
    )
}
