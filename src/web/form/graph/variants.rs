//! Variants: their changes in words, and "Compare a change", which makes one from the edits that follow.

use leptos::prelude::*;
use serde_json::{Map, Value};

use super::lists::editor;
use crate::{
    input::{Field, Unit},
    scenario::graph::Editor,
    web::{
        dom,
        form::{
            examples::unused_name,
            fields::Place,
            policies::{entries, entry},
        },
        state::Page,
        widgets::{
            Icon, block, button, button_with, icon_button, keyed, live, nothing, paragraph, span,
            swatch, when,
        },
    },
};

const NAME_INPUT: &str = "comparison:name";
const START_BUTTON: &str = "comparison:start";
/// A variant is named after its change if that takes at most so many characters.
const LONGEST_OWN_NAME: usize = 40;

/// The document as it was when the comparison began. It ends if another scenario takes this one's place.
fn base(page: Page) -> Option<Value> {
    let is_same = |base: &Value| {
        ["model", "title", "time_unit"].iter().all(|key| base[key] == page.get(&format!("/{key}")))
    };
    page.compared_with.get().filter(is_same)
}

fn start(page: Page) {
    page.compared_with.set(Some(page.document.get_untracked()));
    dom::focus(NAME_INPUT.to_owned());
}

pub fn compare_button(page: Page) -> AnyView {
    when(
        move || base(page).is_none(),
        move || {
            button("chip", "Compare a change", move || start(page))
                .attr("id", START_BUTTON)
                .into_any()
        },
    )
}

/// While a change is being compared: the edits so far, and the buttons that end it.
pub fn comparison(page: Page) -> AnyView {
    keyed(
        move || base(page),
        move |base| {
            let (Some(base), Some(editor)) = (base, editor(page)) else { return nothing() };
            let (base, typed) = (StoredValue::new(base), RwSignal::new(String::new()));
            let edits = Memo::new(move |_| {
                base.with_value(|base| {
                    editor.describe(
                        base,
                        &editor.changes(base, &page.document.get()),
                        &page.units.get(),
                    )
                })
            });
            let suggestion = move || match &edits.get()[..] {
                [only] if only.chars().count() <= LONGEST_OWN_NAME => only.replace('\u{a0}', " "),
                _ => "Changed".to_owned(),
            };
            let end = move |document: Value| {
                page.gesture.set_value(None);
                page.document.set(document);
                page.compared_with.set(None);
                page.opened.update(|count| *count += 1);
                dom::focus(START_BUTTON.to_owned());
            };
            let keep = move |_| {
                let (base, name) = (base.get_value(), typed.get().trim().to_owned());
                let name = unused_name(
                    &if name.is_empty() { suggestion() } else { name },
                    &base["policies"],
                );
                end(editor.with_variant(&base, &page.document.get(), &name));
            };
            let cancel = move || end(editor.restored(&base.get_value(), &page.document.get()));
            let item = |edit: String| view! { <li>{edit}</li> };
            view! {
                <div class="comparing" role="group" aria-label="Compare a change">
                    <p><strong>"Comparing a change."</strong>" Edit the system, and then keep the edits as a variant beside the original."</p>
                    <ul class="changes" aria-live="polite">{move || edits.get().into_iter().map(item).collect::<Vec<_>>()}</ul>
                    <div class="comparing-actions">
                        <input type="text" id=NAME_INPUT aria-label="Name of the variant" maxlength="100" placeholder=suggestion
                            on:input=move |event| typed.set(event_target_value(&event)) />
                        <button type="button" class="primary" disabled=move || edits.with(Vec::is_empty) || page.is_stale() on:click=keep>
                            "Keep as a variant"
                        </button>
                        {button("quiet", "Cancel", cancel)}
                    </div>
                </div>
            }
            .into_any()
        },
    )
}

pub fn list(page: Page, editor: Editor) -> AnyView {
    let all = entries(page, "/policies", move |index, count| {
        let place = format!("/policies/{index}");
        let [name, changes] =
            ["name", editor.variant().1].map(|key| StoredValue::new(format!("{place}/{key}")));
        let own = move || page.get(&changes.get_value()).as_object().cloned().unwrap_or_default();
        let summary = live(move || {
            let digest = match own().len() {
                0 => "no changes".to_owned(),
                1 => "1 change".to_owned(),
                count => format!("{count} changes"),
            };
            (swatch(index), span("name", page.text(&name.get_value())), span("digest", digest))
                .into_any()
        });
        let words = live(move || {
            let item = |(sentence, (key, _)): (String, (String, Value))| {
                let undo =
                    icon_button(Icon::CLOSE, format!("Drop the change {sentence}"), move || {
                        let rest: Map<String, Value> =
                            own().into_iter().filter(|(own, _)| *own != key).collect();
                        page.set(&changes.get_value(), rest);
                    });
                view! { <li><span>{sentence}</span>{undo}</li> }
            };
            let sentences =
                page.document.with(|document| editor.describe(document, &own(), &page.units.get()));
            let error = page
                .error_at(&changes.get_value(), true)
                .map(|cause| paragraph("error", format!("This variant {cause}.")));
            view! { <ul class="changes">{sentences.into_iter().zip(own()).map(item).collect::<Vec<_>>()}</ul>{error} }.into_any()
        });
        let name = Place::new(page, &place, Field::POLICY_NAME, Unit::Plain).view();
        entry(page, "variant", place, summary, block("stack", vec![name, words]), count, false)
    });
    let add = when(
        move || base(page).is_none() && page.shows("diagram"),
        move || {
            block(
                "chips",
                vec![button_with("chip", Icon::PLUS, "Add a variant", move || start(page))],
            )
        },
    );
    block("stack", vec![all, add])
}
