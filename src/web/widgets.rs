//! The controls that every part of the page uses.

use std::sync::atomic::{AtomicBool, Ordering};

use leptos::prelude::*;

use crate::charts::theme::{DARK, LIGHT, marker};

/// A line drawing on a 16 by 16 grid.
#[derive(Clone, Copy)]
pub struct Icon(&'static str);

impl Icon {
    pub const CLOSE: Self = Self("M4 4l8 8M12 4l-8 8");
    pub const PLUS: Self = Self("M8 3v10M3 8h10");
    pub const GROW: Self = Self("M9.5 2.5h4v4M6.5 13.5h-4v-4M13.5 2.5L9 7M2.5 13.5L7 9");
    pub const SHRINK: Self = Self("M13 7H9V3M3 9h4v4M13.5 2.5L9 7M2.5 13.5L7 9");
    pub const MORE: Self = Self("M3 8a.5.5 0 1 0 .01 0M8 8a.5.5 0 1 0 .01 0M13 8a.5.5 0 1 0 .01 0");
    pub const UPLOAD: Self = Self("M8 10.5v-8M5 5.5l3-3 3 3M2.5 10.5v3h11v-3");
    pub const THEME: Self = Self("M13.5 9.5A5.8 5.8 0 0 1 6.5 2.5a5.8 5.8 0 1 0 7 7z");
    pub const PIN: Self = Self("M5.5 2h5M6.5 2v4.5L4 10h8L9.5 6.5V2M8 10v4.5");
    pub const PLAY: Self = Self("M4.5 2.5v11l9-5.5z");
    pub const PAUSE: Self = Self("M5 3v10M11 3v10");
    pub const STOP: Self = Self("M4 4h8v8H4z");
    pub const STEP: Self = Self("M3.5 3v10l7-5zM12.5 3v10");
    pub const LOGO: Self = Self("M1 3.5h8.5v9H1M4 5.5v5M6.8 5.5v5M12.6 5.6a2.4 2.4 0 1 0 .01 0");

    pub fn view(self) -> AnyView {
        view! { <svg class="icon" viewBox="0 0 16 16" aria-hidden="true"><path d=self.0 /></svg> }
            .into_any()
    }
}

type Action = Box<dyn Fn() + Send + Sync>;

fn any_button(
    class: &'static str,
    name: Option<String>,
    content: AnyView,
    action: Action,
) -> AnyView {
    view! { <button type="button" class=class title=name.clone() aria-label=name on:click=move |_| action()>{content}</button> }.into_any()
}

pub fn button(
    class: &'static str,
    label: impl Into<String>,
    action: impl Fn() + Send + Sync + 'static,
) -> AnyView {
    any_button(class, None, label.into().into_any(), Box::new(action))
}

pub fn button_with(
    class: &'static str,
    icon: Icon,
    label: impl Into<String>,
    action: impl Fn() + Send + Sync + 'static,
) -> AnyView {
    any_button(class, None, (icon.view(), label.into()).into_any(), Box::new(action))
}

/// A button that shows only an icon; `name` is for tooltips and screen readers.
pub fn icon_button(
    icon: Icon,
    name: impl Into<String>,
    action: impl Fn() + Send + Sync + 'static,
) -> AnyView {
    any_button("quiet square", Some(name.into()), icon.view(), Box::new(action))
}

/// A view that is built anew whenever a signal that it reads changes.
pub fn live(render: impl Fn() -> AnyView + Send + Sync + 'static) -> AnyView {
    render.into_any()
}

/// A view that is built anew only when `key` changes, so that its inputs keep their state and focus.
pub fn keyed<K: Clone + PartialEq + Send + Sync + 'static>(
    key: impl Fn() -> K + Send + Sync + 'static,
    render: impl Fn(K) -> AnyView + Send + Sync + 'static,
) -> AnyView {
    let key = Memo::new(move |_| key());
    replaced(move || {
        let key = key.get();
        untrack(|| render(key))
    })
}

/// As [`live`], but each build makes new elements.
fn replaced(render: impl Fn() -> AnyView + Send + Sync + 'static) -> AnyView {
    let builds = AtomicBool::new(false);
    live(move || {
        let view = render();
        // Leptos would patch the old elements in place; a change of branch makes it replace them.
        if builds.fetch_not(Ordering::Relaxed) { Some(view).into_any() } else { (view,).into_any() }
    })
}

pub fn when(
    condition: impl Fn() -> bool + Send + Sync + 'static,
    render: impl Fn() -> AnyView + Send + Sync + 'static,
) -> AnyView {
    keyed(condition, move |holds| if holds { render() } else { nothing() })
}

/// Runs `action` now, and whenever a signal that it reads changes.
pub fn effect(action: impl FnMut() + 'static) {
    Effect::new(action);
}

pub fn nothing() -> AnyView {
    ().into_any()
}

pub fn block(class: &'static str, children: Vec<AnyView>) -> AnyView {
    view! { <div class=class>{children}</div> }.into_any()
}

pub fn paragraph(class: &'static str, text: impl Into<String>) -> AnyView {
    view! { <p class=class>{text.into()}</p> }.into_any()
}

pub fn span(class: &'static str, text: impl Into<String>) -> AnyView {
    view! { <span class=class>{text.into()}</span> }.into_any()
}

pub fn alert(text: impl Into<String>, actions: Vec<AnyView>) -> AnyView {
    view! { <div class="alert" role="alert"><p>{text.into()}</p>{actions}</div> }.into_any()
}

/// A part that opens on request. Its content exists only while it is open.
pub fn disclosure(
    class: &'static str,
    summary: AnyView,
    open: RwSignal<bool>,
    content: impl Fn() -> AnyView + Send + Sync + 'static,
) -> AnyView {
    folding(class, summary, open, when(move || open.get(), content))
}

/// A part that opens on request, and keeps its content while it is closed.
pub fn folding(
    class: &'static str,
    summary: AnyView,
    open: RwSignal<bool>,
    content: AnyView,
) -> AnyView {
    let toggled = move |event: web_sys::Event| {
        open.set(event_target::<web_sys::HtmlDetailsElement>(&event).open())
    };
    view! { <details class=class prop:open=move || open.get() on:toggle=toggled><summary>{summary}</summary>{content}</details> }.into_any()
}

/// A list of actions under a button. It closes on a choice, on Escape, and when the focus leaves it.
pub fn menu(name: &'static str, face: AnyView, items: Vec<AnyView>) -> AnyView {
    let name = Some(name).filter(|name| !name.is_empty());
    let details = NodeRef::<leptos::html::Details>::new();
    let close = move || {
        if let Some(details) = details.get_untracked().filter(|details| details.open()) {
            details.set_open(false);
            if let Some(summary) = details.first_element_child() {
                let _ =
                    wasm_bindgen::JsCast::unchecked_into::<web_sys::HtmlElement>(summary).focus();
            }
        }
    };
    let left = move |_| {
        super::dom::after(150, move || {
            if let Some(details) = details
                .try_get_untracked()
                .flatten()
                .filter(|details| details.matches(":focus-within") != Ok(true))
            {
                details.set_open(false);
            }
        });
    };
    view! {
        <details class="menu" node_ref=details on:focusout=left on:keydown=move |event| if event.key() == "Escape" { close() }>
            <summary aria-label=name title=name>{face}</summary>
            <div on:click=move |_| close()>{items}</div>
        </details>
    }
    .into_any()
}

/// The (value, label) pairs of a choice.
pub type Options = Vec<(String, String)>;

/// A choice among `options`. `name` labels it where no `<label>` does.
pub fn select(
    id: String,
    name: Option<String>,
    options: Options,
    current: Signal<String>,
    choose: impl Fn(String) + Send + Sync + 'static,
) -> AnyView {
    select_boxed(id, name, options, current, Box::new(choose))
}

fn select_boxed(
    id: String,
    name: Option<String>,
    options: Options,
    current: Signal<String>,
    choose: Box<dyn Fn(String) + Send + Sync>,
) -> AnyView {
    let option = |(value, label): (String, String)| {
        let own = value.clone();
        view! { <option value=value prop:selected=move || current.get() == own>{label}</option> }
            .into_any()
    };
    let options: Vec<AnyView> = options.into_iter().map(option).collect();
    view! { <select id=id aria-label=name on:change=move |event| choose(event_target_value(&event))>{options}</select> }.into_any()
}

/// A [`select`] in a row of a form, after its label.
pub fn labelled_select(
    id: &str,
    label: &str,
    options: Options,
    current: Signal<String>,
    choose: impl Fn(String) + Send + Sync + 'static,
) -> AnyView {
    labelled(id, label, select(id.to_owned(), None, options, current, choose))
}

pub fn labelled(id: &str, label: &str, control: AnyView) -> AnyView {
    view! { <div class="field wide"><label for=id.to_owned()>{label.to_owned()}</label>{control}</div> }.into_any()
}

pub fn checkbox(
    label: impl Into<String>,
    checked: Signal<bool>,
    set: impl Fn(bool) + Send + Sync + 'static,
) -> AnyView {
    let set: Box<dyn Fn(bool) + Send + Sync> = Box::new(set);
    view! {
        <label class="check">
            <input type="checkbox" prop:checked=move || checked.get() on:change=move |event| set(event_target_checked(&event)) />
            {label.into()}
        </label>
    }
    .into_any()
}

/// A bar that is filled to `share`.
pub fn progress(name: &'static str, share: Signal<f64>) -> AnyView {
    view! { <progress aria-label=name max="1" value=move || share.get().clamp(0.0, 1.0).to_string() /> }.into_any()
}

/// The colour and marker of a policy or class.
pub fn swatch(style: usize) -> AnyView {
    let [light, dark] = [LIGHT, DARK]
        .map(|theme| theme.colour(style))
        .map(|c| format!("#{:02x}{:02x}{:02x}", c.0, c.1, c.2));
    let corners: Vec<String> =
        marker(style).iter().map(|(x, y)| format!("{:.2},{:.2}", 4.2 * x, 4.2 * y)).collect();
    view! {
        <svg class="swatch" viewBox="-7 -7 14 14" aria-hidden="true">
            <polygon points=corners.join(" ") style=("--light", light) style=("--dark", dark) />
        </svg>
    }
    .into_any()
}

/// A table that scrolls sideways on a narrow screen. The first cell of each line heads it.
pub fn table(
    class: &'static str,
    name: String,
    headings: Vec<AnyView>,
    lines: Vec<Vec<AnyView>>,
) -> AnyView {
    let heading = |content: AnyView| view! { <th scope="col">{content}</th> }.into_any();
    let cell = |(column, content): (usize, AnyView)| {
        if column == 0 {
            view! { <th scope="row">{content}</th> }.into_any()
        } else {
            view! { <td>{content}</td> }.into_any()
        }
    };
    let line = |cells: Vec<AnyView>| {
        view! { <tr>{cells.into_iter().enumerate().map(cell).collect::<Vec<_>>()}</tr> }.into_any()
    };
    view! {
        <div class="scroll" tabindex="0" role="group" aria-label=name>
            <table class=class>
                <thead><tr>{headings.into_iter().map(heading).collect::<Vec<_>>()}</tr></thead>
                <tbody>{lines.into_iter().map(line).collect::<Vec<_>>()}</tbody>
            </table>
        </div>
    }
    .into_any()
}

/// A modal dialog. `close` is called however it is dismissed.
pub fn dialog(
    class: &'static str,
    title: String,
    close: impl Fn() + Send + Sync + 'static,
    content: AnyView,
) -> AnyView {
    let close: Box<dyn Fn() + Send + Sync> = Box::new(close);
    let element = NodeRef::<leptos::html::Dialog>::new();
    element.on_load(|element| request_animation_frame(move || _ = element.show_modal()));
    let dismiss = move || _ = element.get_untracked().map(|element| element.close());
    // The content fills the dialog, so a press on the dialog itself is one on its backdrop.
    let outside = move |event: web_sys::MouseEvent| {
        if event.target() == element.get_untracked().map(Into::into) {
            dismiss();
        }
    };
    view! {
        <dialog class=class node_ref=element aria-labelledby="dialog-title" on:close=move |_: web_sys::Event| close() on:mousedown=outside>
            <div class="dialog-head"><h2 id="dialog-title">{title}</h2>{icon_button(Icon::CLOSE, "Close", dismiss)}</div>
            <div class="dialog-body">{content}</div>
        </dialog>
    }
    .into_any()
}
