//! Variants: their changes in words, and the one that is being edited. "Compare a change" adds one on trial.

use leptos::prelude::*;
use serde_json::{Map, Value};

use super::lists::editor;
use crate::{
    document::Edit,
    input::{Field, Unit},
    scenario::graph::Editor,
    web::{
        dom,
        form::{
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

fn changes_of(page: Page, editor: Editor, variant: usize) -> Map<String, Value> {
    let changes = page.get(&format!("/policies/{variant}/{}", editor.variant().1));
    changes.as_object().cloned().unwrap_or_default()
}

fn sentences(page: Page, editor: Editor, variant: usize) -> Vec<String> {
    let changes = changes_of(page, editor, variant);
    page.written.with(|scenario| editor.describe(scenario, &changes, &page.units.get()))
}

/// Has the inputs show and edit a variant. The first one is the original, unless it has changes.
pub fn show_variant(page: Page, variant: usize) {
    let Some(editor) = editor(page).filter(|_| page.variant.get() != Some(variant)) else { return };
    let is_original = variant == 0 && changes_of(page, editor, variant).is_empty();
    let name = page.scenario.get().and_then(|scenario| scenario.policies.get(variant).cloned());
    page.edit(Edit::ShowVariant(name.filter(|_| !is_original)));
}

fn start(page: Page) {
    page.edit(Edit::StartTrial);
    dom::focus(NAME_INPUT.to_owned());
}

fn end(page: Page, edit: Edit) {
    page.gesture.set_value(None);
    page.edit(edit);
    dom::focus(START_BUTTON.to_owned());
}

pub fn compare_button(page: Page) -> AnyView {
    when(
        move || !page.is_on_trial(),
        move || {
            button("chip", "Compare a change", move || start(page))
                .attr("id", START_BUTTON)
                .into_any()
        },
    )
}

/// Tells, above the inputs, that they are a variant's.
pub fn variant_note(page: Page) -> AnyView {
    when(
        move || page.variant.get().is_some(),
        move || {
            let leave = when(
                move || !page.is_on_trial(),
                move || button("", "Edit the original", move || end(page, Edit::ShowVariant(None))),
            );
            view! {
                <div class="variant-note" role="status">
                    <p>"Editing the variant " <strong>{move || page.text("/view/variant")}</strong></p>
                    {leave}
                </div>
            }
            .into_any()
        },
    )
}

/// Tells, above the diagram, that a variant is being edited.
pub fn comparison(page: Page) -> AnyView {
    keyed(
        move || Some((page.variant.get()?, page.is_on_trial())),
        move |shown| match shown.zip(editor(page)) {
            None => nothing(),
            Some(((variant, true), editor)) => trial(page, editor, variant),
            Some(_) => {
                let text =
                    "Your edits go into this variant alone, but for names and the time unit.";
                block("comparing", vec![paragraph("", text)])
            }
        },
    )
}

/// The changes so far, and the buttons that end the trial.
fn trial(page: Page, editor: Editor, variant: usize) -> AnyView {
    let typed = RwSignal::new(String::new());
    let keep = move |_| end(page, Edit::KeepTrial(typed.get().trim().to_owned()));
    let item = |edit: String| view! { <li>{edit}</li> };
    view! {
        <div class="comparing" role="group" aria-label="Compare a change">
            <p><strong>"Comparing a change."</strong>" Your edits go into a new variant beside the original, but for names and the time unit."</p>
            <ul class="changes" aria-live="polite">{move || sentences(page, editor, variant).into_iter().map(item).collect::<Vec<_>>()}</ul>
            <div class="comparing-actions">
                <input type="text" id=NAME_INPUT aria-label="Name of the variant" maxlength="100" placeholder=move || page.suggested_name()
                    on:input=move |event| typed.set(event_target_value(&event)) />
                <button type="button" class="primary" disabled=move || page.is_stale() on:click=keep>"Keep as a variant"</button>
                {button("quiet", "Cancel", move || end(page, Edit::CancelTrial))}
            </div>
        </div>
    }
    .into_any()
}

pub fn list(page: Page, editor: Editor) -> AnyView {
    let one = move |index: usize, count: usize| {
        let place = format!("/policies/{index}");
        let [name, changes] =
            ["name", editor.variant().1].map(|key| StoredValue::new(format!("{place}/{key}")));
        let own = move || changes_of(page, editor, index);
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
                        page.edit(Edit::DropChange { variant: index, pointer: key.clone() });
                    });
                view! { <li><span>{sentence}</span>{undo}</li> }
            };
            let sentences = sentences(page, editor, index);
            let error = page
                .error_at(&changes.get_value(), true)
                .map(|cause| paragraph("error", format!("This variant {cause}.")));
            view! { <ul class="changes">{sentences.into_iter().zip(own()).map(item).collect::<Vec<_>>()}</ul>{error} }.into_any()
        });
        let name = Place::new(page, &place, Field::POLICY_NAME, Unit::Plain).view();
        let edit = when(
            move || {
                page.variant.get() != Some(index)
                    && !page.is_on_trial()
                    && (index > 0 || !own().is_empty())
            },
            move || {
                block(
                    "row",
                    vec![button("", "Edit this variant", move || show_variant(page, index))],
                )
            },
        );
        entry(
            page,
            "variant",
            place,
            summary,
            block("stack", vec![name, words, edit]),
            count,
            false,
        )
    };
    // The variant on trial has its place above the diagram.
    let all = keyed(
        move || page.variant.get().filter(|_| page.is_on_trial()),
        move |trial| {
            entries(page, "/policies", move |index, count| match trial {
                Some(trial) if trial == index => nothing(),
                Some(_) => one(index, count - 1),
                None => one(index, count),
            })
        },
    );
    let add = when(
        move || !page.is_on_trial() && page.shows("diagram"),
        move || {
            block(
                "chips",
                vec![button_with("chip", Icon::PLUS, "Add a variant", move || start(page))],
            )
        },
    );
    block("stack", vec![all, add])
}
