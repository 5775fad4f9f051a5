//! The input for a field that refers to an entry by its name.

use leptos::prelude::*;

use super::fields::Place;
use crate::{
    input::pointer::{self, EVERY},
    web::widgets::{block, keyed, labelled_select},
};

/// A choice among the names in the document's list with this key.
pub fn name_choice(place: Place, list: &'static str) -> AnyView {
    let current = Signal::derive(move || place.value().as_str().unwrap_or_default().to_owned());
    // What is attached to a node, such as a fault, may be attached to all of them.
    let graph = place.page.conventions().graph.filter(|graph| {
        graph.attachments.iter().any(|(key, _)| pointer::keys(&place.pointer())[0] == *key)
    });
    let every = graph.map(|graph| graph.node_noun);
    let names = move || {
        let entries = place.page.get(&pointer::join([list]));
        let names =
            entries.as_array().into_iter().flatten().filter_map(|entry| entry["name"].as_str());
        let mut names: Vec<String> = names.map(str::to_owned).collect();
        if every.is_some() && names.iter().all(|name| name != EVERY) {
            names.push(EVERY.to_owned());
        }
        names.extend(Some(current.get()).filter(|name| !names.contains(name)));
        names
    };
    keyed(names, move |names| {
        let option = |name: String| match every.filter(|_| name == EVERY) {
            Some(noun) => (name, format!("Every {noun}")),
            None => (name.clone(), name),
        };
        let options = names.into_iter().map(option).collect();
        let choice =
            labelled_select(&place.pointer(), place.field.label, options, current, move |name| {
                place.set(name)
            });
        block("stack", vec![choice, place.error()])
    })
}
