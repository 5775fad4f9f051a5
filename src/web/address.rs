//! The address bar, which always holds the scenario, and the history, in which a step is one edit.

use leptos::ev;

use leptos::prelude::*;
use serde_json::Value;
use wasm_bindgen::JsValue;

use super::{dom, form, state::Page};
use crate::{
    document::{Edit, read_fragment},
    input::Result,
    scenario::{
        link::{self, Link},
        presets::{PRESETS, Preset},
    },
    web::widgets::effect,
};

/// The milliseconds between two rewrites of the address. Browsers refuse a much faster pace.
const PACE: u64 = 350;

pub fn link_of(preset: &Preset) -> Link {
    Link { scenario: preset.scenario.clone(), view: preset.view.clone() }
}

/// The site's own address, without query or fragment.
pub fn site() -> String {
    let href = window().location().href().unwrap_or_default();
    href.split(['#', '?']).next().unwrap_or_default().trim_end_matches("index.html").to_owned()
}

pub fn share_link(link: &Link) -> String {
    format!("{}#{}", site(), link::encode(link))
}

fn fragment() -> String {
    window().location().hash().unwrap_or_default().trim_start_matches('#').to_owned()
}

fn read(fragment: &str) -> Result<Link> {
    if fragment.is_empty() {
        return Ok(link_of(&PRESETS[0]));
    }
    let decoded =
        js_sys::decode_uri_component(fragment).map_or_else(|_| fragment.to_owned(), String::from);
    read_fragment(fragment, &decoded)
}

fn open(page: Page) {
    match read(&fragment()) {
        Ok(link) => page.return_to(link),
        Err(error) => {
            page.open(Link { scenario: Value::Null, view: Value::Null });
            page.refusal.set(Some(error.to_string()));
        }
    }
    // An embed's few inputs are about the whole scenario.
    if !untrack(|| form::graph::is_shown(page)) {
        page.edit(Edit::ShowVariant(None));
    }
}

/// What the address bar has been told.
#[derive(Clone, Default)]
struct Written {
    /// The state that the address stands for, or is about to.
    fragment: String,
    gesture: Option<String>,
    /// Whether a write is being held back.
    pending: bool,
}

fn write(fragment: &str, as_step: bool) {
    let Ok(history) = window().history() else { return };
    let url = format!("#{fragment}");
    let _ = if as_step {
        history.push_state_with_url(&JsValue::NULL, "", Some(&url))
    } else {
        history.replace_state_with_url(&JsValue::NULL, "", Some(&url))
    };
}

/// Opens what the address names, now and whenever it changes, and keeps it in step with the edits.
pub fn follow(page: Page) {
    let written = StoredValue::new(Written::default());
    let arrive = move || {
        open(page);
        let fragment = link::encode(&untrack(|| page.link()));
        if !page.is_embedded() && page.refusal.with_untracked(Option::is_none) {
            write(&fragment, false);
        }
        written.set_value(Written { fragment, ..Written::default() });
    };
    arrive();
    window_event_listener(ev::hashchange, move |_| {
        // A dialog is about the scenario that it was opened on.
        dom::close_dialog();
        arrive();
    });
    if page.is_embedded() {
        return;
    }
    let flush = move || {
        written.update_value(|written| {
            if std::mem::take(&mut written.pending) {
                write(&written.fragment, false);
            }
        });
    };
    effect(move || {
        let fragment = link::encode(&page.link());
        let gesture = page.gesture.get_value();
        let (same, continues) = written.with_value(|written| {
            (written.fragment == fragment, gesture.is_some() && written.gesture == gesture)
        });
        let is_amended = page.is_amended.try_update_value(std::mem::take).unwrap_or_default();
        let is_notice_new = page.is_notice_new.try_update_value(std::mem::take).unwrap_or_default();
        if same {
            return;
        }
        if is_amended && !continues && gesture.is_none() {
            write(&fragment, false);
            return written.set_value(Written { fragment, ..Written::default() });
        }
        if !continues {
            // Back would now undo this edit, and not the one that an earlier notice tells of.
            if !is_notice_new {
                page.notice.set(None);
            }
            flush();
            write(&fragment, true);
        } else if !written.with_value(|written| written.pending) {
            dom::after(PACE, flush);
        }
        written.set_value(Written { fragment, gesture, pending: continues });
    });
    // An edit is over when its input is left, which may be on the way to the address bar.
    let done = move || {
        flush();
        page.gesture.set_value(None);
        written.update_value(|written| written.gesture = None);
    };
    window_event_listener(ev::focusout, move |_| done());
    window_event_listener(ev::pointerup, move |_| done());
}
