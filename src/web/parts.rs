//! The parts of the page's WebAssembly that are downloaded when they are first needed.
//!
//! The build moves into a part all the code that only its function here leads to. So a part's entries
//! must be reached through this file alone: one direct call would bring them back into the first view.

use leptos::task::spawn_local;
use wasm_split_helpers::{SplitLoaderError, wasm_split};

use super::{
    dialogs,
    embed::{self, Embed},
    prelude::*,
    results::{self, explore, export, tables, watch},
    state::{Dialog, Page},
    widgets::{alert, button, keyed, nothing},
    work::Work,
};
use crate::{
    engine::{Responder, respond_to_study},
    models::{Model, Solver},
};

pub type Loaded<T> = Result<T, SplitLoaderError>;

pub const NOT_LOADED: &str = "This part of the calculator could not be loaded. Your inputs are kept; check the connection and try again.";

/// What solves and simulates the model with this `key`.
pub async fn solver(key: &str) -> Loaded<Solver> {
    match key {
        "time-sharing" => time_sharing().await,
        "trunk" => trunk().await,
        "slotted" => slotted().await,
        _ => overload().await,
    }
}

#[wasm_split(overload, fallible)]
fn overload() -> Loaded<Solver> {
    Ok(|model| if let Model::Overload(model) = model { Some(&**model) } else { None })
}

#[wasm_split(time_sharing, fallible)]
fn time_sharing() -> Loaded<Solver> {
    Ok(|model| if let Model::TimeSharing(model) = model { Some(model) } else { None })
}

#[wasm_split(trunk, fallible)]
fn trunk() -> Loaded<Solver> {
    Ok(|model| if let Model::Trunk(model) = model { Some(model) } else { None })
}

#[wasm_split(slotted, fallible)]
fn slotted() -> Loaded<Solver> {
    Ok(|model| if let Model::Slotted(model) = model { Some(&**model) } else { None })
}

#[wasm_split(studies, fallible)]
pub fn studies() -> Loaded<Responder> {
    Ok(respond_to_study)
}

#[wasm_split(explore, fallible)]
pub fn explore() -> Loaded<fn(Page, Work) -> AnyView> {
    Ok(explore::content)
}

#[wasm_split(embed, fallible)]
pub fn embed() -> Loaded<fn(Page, Work, Embed) -> AnyView> {
    Ok(embed::view)
}

#[wasm_split(details, fallible)]
pub fn all_figures() -> Loaded<fn(Page, Work) -> AnyView> {
    Ok(tables::everything)
}

#[wasm_split(details, fallible)]
pub fn explanation() -> Loaded<fn(Page) -> AnyView> {
    Ok(results::explanation)
}

#[wasm_split(details, fallible)]
pub fn watch() -> Loaded<fn(Page) -> AnyView> {
    Ok(watch::view)
}

#[wasm_split(tools, fallible)]
pub fn dialogs() -> Loaded<fn(Page, Work, Dialog) -> AnyView> {
    Ok(dialogs::content)
}

#[wasm_split(tools, fallible)]
pub fn export() -> Loaded<export::Save> {
    Ok(export::save)
}

/// A view that `render` makes of a part once it has come, or the offer to try again.
pub fn lazily<T: Copy + Send + Sync + 'static, F: Future<Output = Loaded<T>> + 'static>(
    load: fn() -> F,
    render: impl Fn(T) -> AnyView + Send + Sync + 'static,
) -> AnyView {
    let part = RwSignal::new(None::<Option<T>>);
    let fetch = move || spawn_local(async move { part.set(Some(load().await.ok())) });
    fetch();
    keyed(
        move || part.get().map(|part| part.is_some()),
        move |_| match part.get() {
            None => nothing(),
            Some(None) => alert(NOT_LOADED, vec![button("", "Try again", fetch)]),
            Some(Some(part)) => render(part),
        },
    )
}
