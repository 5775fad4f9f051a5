//! What the inputs of a graph share.

use leptos::prelude::*;
use serde_json::Value;

use crate::{
    input::{Field, Shape, pointer},
    scenario::graph::{Editor, locate},
    web::state::Page,
};

/// The id of the heading of the chosen part's inputs.
pub const HEADING: &str = "chosen-part";

pub fn editor(page: Page) -> Option<Editor> {
    page.document.with_untracked(Editor::of)
}

/// The fields of an entry of the list at this pointer.
pub fn entry_fields(editor: Editor, list: &str) -> &'static [Field] {
    match locate(editor.fields, &Value::Null, &pointer::keys(list)).map(|found| found.shape) {
        Some(Shape::List { of: Shape::Object(fields), .. }) => fields,
        _ => &[],
    }
}
