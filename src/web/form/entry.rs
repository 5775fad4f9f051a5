//! A text input that never rewrites what is being typed into it.

use leptos::prelude::*;

use super::numbers::stepped;
use crate::web::{
    state::Page,
    widgets::{effect, nothing},
};
use crate::{
    input::{decimal, show_number},
    report::format::with_symbol,
    scenario::in_words,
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
    /// Whether it holds numbers, so that it says what it understood and the arrow keys step it.
    pub is_numeric: bool,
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
        let id = id.into();
        let label = label.into();
        let symbol = Signal::stored(String::new());
        Self {
            id,
            label,
            help: "",
            placeholder: "",
            symbol,
            current: Signal::derive(current),
            write: Box::new(write),
            wide: false,
            is_numeric: false,
            below: nothing(),
        }
    }

    pub fn view(self, page: Page) -> AnyView {
        let Self { id, label, help, placeholder, symbol, current, write, wide, is_numeric, below } =
            self;
        let key = StoredValue::new(id.clone());
        let name = StoredValue::new(label.clone());
        let current = Memo::new(move |_| current.get());
        let typed = RwSignal::new(None::<Draft>);
        let draft = Memo::new(move |_| {
            typed.get().filter(|draft| current.with(|current| *current == draft.over))
        });
        let sentence = move |cause: String| format!("{} {cause}.", name.get_value());
        let fault = Memo::new(move |_| draft.get().and_then(|draft| draft.fault).map(sentence));
        // The field at fault may be far away, so the one that was typed into says so too.
        let elsewhere = move || {
            page.blamed.get().filter(|blamed| *blamed == key.get_value())?;
            let error = page.error()?;
            Some(format!("{}.", page.document.with(|document| in_words(document, &error))))
        };
        let message = Memo::new(move |_| {
            let own = || page.error_at(&key.get_value(), true).map(sentence);
            fault.get().or_else(own).or_else(elsewhere)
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

        let write = StoredValue::new(write);
        let edit = move |text: String| {
            page.gesture.set_value(Some(key.get_value()));
            let was_valid = page.checked.with_untracked(Result::is_ok);
            let fault = untrack(|| write.with_value(|write| write(&text))).err();
            if was_valid && page.checked.with_untracked(Result::is_err) {
                page.blamed.set(Some(key.get_value()));
            }
            typed.set(Some(Draft { typed: text, over: current.get_untracked(), fault }));
        };
        let step = move |event: web_sys::KeyboardEvent| {
            let is_up = event.key() == "ArrowUp";
            if let Some(shown) = decimal(&current.get())
                .filter(|_| is_numeric && (is_up || event.key() == "ArrowDown"))
            {
                event.prevent_default();
                edit(show_number(stepped(shown, is_up)));
            }
        };
        let understood = move || {
            let Draft { typed, over, .. } = draft.get().filter(|_| is_numeric)?;
            let is_plain = typed.trim() == over || decimal(typed.trim()).is_some();
            (!is_plain && !over.is_empty())
                .then(|| format!("Read as {}.", with_symbol(&over, &symbol.get())))
        };
        let note = format!("{id}:note");
        view! {
            <div class="field" class:wide=wide>
                <label for=id.clone()>{label}</label>
                <div class="box" class:wrong=move || message.with(Option::is_some)>
                    <input
                        id=id
                        type="text"
                        autocomplete="off"
                        spellcheck="false"
                        placeholder=placeholder
                        aria-describedby=note.clone()
                        aria-invalid=move || message.with(Option::is_some).to_string()
                        prop:value=move || draft.get().map_or_else(|| current.get(), |draft| draft.typed)
                        on:input=move |event| edit(event_target_value(&event))
                        on:keydown=step
                        on:change=move |_| page.gesture.set_value(None)
                    />
                    <span class="unit">{move || Some(symbol.get()).filter(|symbol| symbol.chars().count() <= 7)}</span>
                </div>
                {below}
                <p id=note class=move || if message.with(Option::is_some) { "error" } else { "help" }>
                    {move || message.get().or_else(understood).unwrap_or_else(|| help.to_owned())}
                </p>
            </div>
        }
        .into_any()
    }
}
