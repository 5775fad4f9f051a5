//! The list of policies.

use leptos::prelude::*;
use serde_json::Value;

use super::{
    examples::{of_kind, sources, starting_fields, starting_value},
    fields::Place,
    numbers,
    sections::{opens_on_error, top_level},
};
use crate::{
    document::{given_names, unused_name},
    input::{Field, Kind, Shape, Unit},
    report::format::with_symbol,
    scenario::presets::PRESETS,
    web::{
        dom,
        state::Page,
        widgets::{
            Icon, block, button, folding, icon_button, keyed, live, menu, nothing, span, swatch,
        },
    },
};

/// The shape of one policy.
pub fn shape(page: Page) -> Option<&'static Shape> {
    match top_level(page, &["policies"]).first()?.shape {
        Shape::List { of, .. } => Some(of),
        _ => None,
    }
}

pub fn editor(page: Page) -> AnyView {
    let Some(shape @ Shape::Tagged(kinds)) = shape(page) else { return nothing() };
    let added = StoredValue::new(None);
    let list = entries(page, "/policies", move |index, count| {
        let place = Place::item(page, "/policies", index, Field::new("", "Policy", shape, "{}"));
        let summary = live(move || {
            let policy = place.value();
            let name =
                policy["name"].as_str().or(policy["kind"].as_str()).unwrap_or_default().to_owned();
            (swatch(index), span("name", name), span("digest", digest(page, &policy, shape)))
                .into_any()
        });
        let rule = place.kinds("Rule", kinds, move |kind| {
            place.set(policy_of_kind(page, kind, sources(place, kind)))
        });
        entry(
            page,
            "policy",
            place.pointer(),
            summary,
            rule,
            count,
            added.get_value() == Some(index),
        )
    });
    let add = move |kind: &'static Kind| {
        button("", kind.label, move || {
            let index = count(page, "/policies");
            added.set_value(Some(index));
            page.set(&format!("/policies/{index}"), policy_of_kind(page, kind, Vec::new()));
            dom::focus(format!("/policies/{index}"));
        })
    };
    let face = (Icon::PLUS.view(), "Add a policy").into_any();
    block(
        "stack",
        vec![
            list,
            block("adder", vec![menu("Add a policy", face, kinds.iter().map(add).collect())]),
        ],
    )
}

pub fn count(page: Page, list: &str) -> usize {
    page.document
        .with(|document| document.pointer(list).and_then(Value::as_array).map_or(0, Vec::len))
}

/// A view for each entry of a list, given its index and the list's length.
pub fn entries(
    page: Page,
    list: &'static str,
    entry: impl Fn(usize, usize) -> AnyView + Send + Sync + 'static,
) -> AnyView {
    keyed(
        move || count(page, list),
        move |count| {
            view! { <div class="entries" id=list>{(0..count).map(|index| entry(index, count)).collect::<Vec<_>>()}</div> }.into_any()
        },
    )
}

/// One of `count` entries: a line that opens to its inputs, and a button that removes it.
pub fn entry(
    page: Page,
    noun: &'static str,
    pointer: String,
    summary: AnyView,
    inputs: AnyView,
    count: usize,
    open: bool,
) -> AnyView {
    let open = opens_on_error(page, vec![pointer.clone()], open || count == 1);
    let (list, index) = pointer
        .rsplit_once('/')
        .map(|(list, index)| (list.to_owned(), index.parse().unwrap_or(0) + 1))
        .unwrap_or_default();
    let id = pointer.clone();
    let remove = icon_button(Icon::CLOSE, format!("Remove {noun} {index}"), move || {
        page.set(&pointer, Value::Null);
        dom::focus(list.clone());
    });
    view! { <div class="entry" id=id>{folding("", summary, open, inputs)}{(count > 1).then_some(remove)}</div> }.into_any()
}

/// A policy of this kind. It takes its numbers from the `sources`, the first of which is the policy that it
/// replaces, or else from the other policies.
fn policy_of_kind(page: Page, kind: &Kind, mut sources: Vec<Value>) -> Value {
    let others = page.get("/policies");
    let old = sources.first().cloned().unwrap_or_default();
    sources.extend(others.as_array().into_iter().flatten().map(|other| {
        let wanted = |key: &str| {
            key == "overhead" || starting_fields(kind.fields).any(|field| field.key == key)
        };
        other
            .as_object()
            .into_iter()
            .flatten()
            .filter(|(key, _)| wanted(key))
            .map(|(key, value)| (key.clone(), value.clone()))
            .collect()
    }));
    let mut policy = of_kind(kind, &sources, &|field| starting_value(page, field, Unit::Plain));
    // A name that we gave describes the old rule. One that the user gave stays.
    let ours = |name: &str| {
        let in_preset = |policies: &Value| {
            policies.as_array().into_iter().flatten().any(|policy| policy["name"] == name)
        };
        shape(page)
            .and_then(|shape| shape.kind(&old))
            .is_some_and(|kind| name.starts_with(kind.label))
            || PRESETS.iter().any(|preset| in_preset(&preset.scenario["policies"]))
    };
    if old["name"].as_str().is_none_or(ours) {
        policy["name"] = unused_name(kind.label, &given_names(&others)).into();
    }
    policy
}

/// A policy's first number, for its closed line.
fn digest(page: Page, policy: &Value, shape: &Shape) -> String {
    let first = shape
        .fields(policy)
        .iter()
        .find(|field| !["name", "overhead"].contains(&field.key) && !policy[field.key].is_null());
    first.map_or_else(String::new, |field| match &policy[field.key] {
        object @ Value::Object(_) => object
            .as_object()
            .into_iter()
            .flatten()
            .find_map(|(_, count)| count.as_u64())
            .map(|count| format!("as {count} jobs"))
            .unwrap_or_default(),
        value => page.units.with(|units| {
            with_symbol(
                &numbers::show(value, units.exponent(field.unit)),
                &units.symbol(field.unit),
            )
        }),
    })
}
