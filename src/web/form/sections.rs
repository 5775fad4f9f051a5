//! The sections that a form is made of.

use leptos::prelude::*;

use crate::{
    input::Field,
    scenario::fields_of,
    web::{
        state::Page,
        widgets::{effect, folding},
    },
};

pub fn top_level(page: Page, keys: &[&str]) -> Vec<Field> {
    let fields = page.model().map(fields_of).unwrap_or_default();
    keys.iter().filter_map(|key| fields.iter().find(|field| field.key == *key).copied()).collect()
}

pub fn section(title: &'static str, content: Vec<AnyView>) -> AnyView {
    view! { <section class="panel"><h2>{title}</h2>{content}</section> }.into_any()
}

/// A section that stays closed until it is wanted, or holds an error.
pub fn extra(
    page: Page,
    title: &'static str,
    pointers: &'static [&'static str],
    content: AnyView,
) -> AnyView {
    folding(
        "panel",
        title.into_any(),
        opens_on_error(page, pointers.iter().map(|&pointer| pointer.to_owned()).collect(), false),
        content,
    )
}

pub fn opens_on_error(page: Page, pointers: Vec<String>, at_first: bool) -> RwSignal<bool> {
    let open = RwSignal::new(at_first);
    effect(move || {
        if pointers.iter().any(|pointer| page.error_at(pointer, true).is_some()) {
            open.set(true);
        }
    });
    open
}
