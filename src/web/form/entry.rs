//! A text input that never rewrites what is being typed into it.

use leptos::prelude::*;

use crate::web::{
    state::Page,
    widgets::{effect, nothing},
};

/// Puts a text into the document, or says why it cannot, in words that follow the label.
type Write = Box<dyn Fn(&str) -> Result<(), String> + Send + Sync>;

pub struct Entry {
    /// The JSON Pointer of its value, or another unique name.
    pub id: String,
    pub label: String,
    pub help: &'static str,
    pub placeholder: &'static str,
    /// The unit after the text.
    pub symbol: Signal<String>,
    /// The document's value, as text.
    pub current: Signal<String>,
    pub write: Write,
    /// Whether it holds words or a list, rather than one number.
    pub wide: bool,
    /// What stands under the input, such as a slider.
    pub below: AnyView,
}

/// What was typed, and the document's text just after it. It is shown until that text changes.
#[derive(Clone, PartialEq)]
struct Draft {
    typed: String,
    over: String,
    fault: Option<String>,
}

impl Entry {
    pub fn new(
        id: impl Into<String>,
        label: impl Into<String>,
        current: impl Fn() -> String + Send + Sync + 'static,
        write: impl Fn(&str) -> Result<(), String> + Send + Sync + 'static,
    ) -> Self {
        let (id, label, symbol) = (id.into(), label.into(), Signal::stored(String::new()));
        Self {
            id,
            label,
            help: "",
            placeholder: "",
            symbol,
            current: Signal::derive(current),
            write: Box::new(write),
            wide: false,
            below: nothing(),
        }
    }

    pub fn view(self, page: Page) -> AnyView {
        let Self { id, label, help, placeholder, symbol, current, write, wide, below } = self;
        let (key, name) = (StoredValue::new(id.clone()), StoredValue::new(label.clone()));
        let current = Memo::new(move |_| current.get());
        let typed = RwSignal::new(None::<Draft>);
        let draft = Memo::new(move |_| {
            typed.get().filter(|draft| current.with(|current| *current == draft.over))
        });
        let sentence = move |cause: String| format!("{} {cause}.", name.get_value());
        let fault = Memo::new(move |_| draft.get().and_then(|draft| draft.fault).map(sentence));
        let message = Memo::new(move |_| {
            fault.get().or_else(|| page.error_at(&key.get_value(), true).map(sentence))
        });

        let report = move |id: String, faulty: bool| {
            if page.faults.with_untracked(|faults| faults.contains(&id)) != faulty {
                page.faults.update(|faults| {
                    if faulty { faults.push(id) } else { faults.retain(|other| *other != id) }
                });
            }
        };
        effect(move || {
            report(key.get_value(), fault.with(Option::is_some));
            if draft.with(Option::is_none) && typed.with_untracked(Option::is_some) {
                typed.set(None);
            }
        });
        let own = id.clone();
        on_cleanup(move || report(own, false));

        let edit = move |event| {
            let text = event_target_value(&event);
            page.gesture.set_value(Some(key.get_value()));
            let fault = untrack(|| write(&text)).err();
            typed.set(Some(Draft { typed: text, over: current.get_untracked(), fault }));
        };
        let note = format!("{id}:note");
        view! {
            <div class="field" class:wide=wide>
                <label for=id.clone()>{label}</label>
                <div class="box" class:wrong=move || message.with(Option::is_some)>
                    <input
                        id=id
                        type="text"
                        inputmode=if wide { "text" } else { "decimal" }
                        autocomplete="off"
                        spellcheck="false"
                        placeholder=placeholder
                        aria-describedby=note.clone()
                        aria-invalid=move || message.with(Option::is_some).to_string()
                        prop:value=move || draft.get().map_or_else(|| current.get(), |draft| draft.typed)
                        on:input=edit
                        on:change=move |_| page.gesture.set_value(None)
                    />
                    <span class="unit">{move || Some(symbol.get()).filter(|symbol| symbol.chars().count() <= 7)}</span>
                </div>
                {below}
                <p id=note class=move || if message.with(Option::is_some) { "error" } else { "help" }>
                    {move || message.get().unwrap_or_else(|| help.to_owned())}
                </p>
            </div>
        }
        .into_any()
    }
}
