//! The page inside someone else's page, and what it tells its host.

use leptos::ev;

use leptos::prelude::*;
use serde_json::{Value, json};
use wasm_bindgen::JsValue;

use super::{
    address, dom,
    embedding::Embed,
    form,
    state::Page,
    widgets::{alert, block, effect, keyed, nothing},
    work::{Work, pool},
};
use crate::{curves::figures, scenario::Scenario};

/// What is wrong with the parts that an embed is asked to `show`, if anything.
fn misnamed(show: &[String], scenario: &Scenario, view: &Value) -> Option<String> {
    let mut known = vec![
        "verdict", "diagram", "charts", "table", "figures", "watch", "motion", "settings",
        "method", "none",
    ];
    known.extend(figures(scenario, view).iter().map(|figure| figure.id));
    known.dedup();
    let word = show.iter().find(|word| !known.contains(&word.as_str()))?;
    Some(format!(
        "show names {word:?}, but for this scenario it must be among {}.",
        known.join(", ")
    ))
}

fn tell(message: &Value) {
    if let (Ok(Some(parent)), Ok(message)) =
        (window().parent(), js_sys::JSON::parse(&message.to_string()))
    {
        // The host may be any site, and learns only what it put in or its reader typed.
        let _ = parent.post_message(&message, "*");
    }
}

pub fn view(page: Page, work: Work, embed: Embed) -> AnyView {
    window_event_listener(ev::message, move |event| {
        let field = |key: &str| {
            js_sys::Reflect::get(&event.data(), &key.into())
                .ok()
                .and_then(|value| value.as_string())
        };
        let from_host = event.source().map(JsValue::from)
            == window().parent().ok().flatten().map(JsValue::from);
        match field("sojourn").filter(|_| from_host).as_deref() {
            Some("theme") => field("theme").into_iter().for_each(|theme| page.choose_theme(&theme)),
            Some("read") => work.host_reads.set(true),
            _ => {}
        }
    });
    effect(move || {
        if let Some((scenario, report)) = work.settled() {
            let link = address::share_link(&untrack(|| page.link()));
            tell(
                &json!({"sojourn": "report", "scenario": scenario.as_json(), "report": report, "link": link}),
            );
        }
    });
    effect(move || match (page.refusal.get(), page.checked.get()) {
        (Some(message), _) => tell(&json!({"sojourn": "error", "path": "", "message": message})),
        (_, Err(error)) => {
            tell(&json!({"sojourn": "error", "path": error.path(), "message": error.to_string()}))
        }
        _ => {}
    });
    let root = NodeRef::<leptos::html::Main>::new();
    root.on_load(|root| {
        dom::on_visibility(&root, pool::set_in_view);
        let measured = root.clone();
        dom::on_resize(&root, move || tell(&json!({"sojourn": "size", "height": measured.get_bounding_client_rect().height().ceil()})));
    });
    let names =
        embed.inputs.unwrap_or_else(|| vec![untrack(|| page.conventions().usual_input).to_owned()]);
    let inputs = match names[0].as_str() {
        "none" => nothing(),
        "all" => form::form(page),
        _ => form::chosen(page, names),
    };
    let unknown = keyed(
        move || {
            page.scenario
                .get()
                .and_then(|scenario| misnamed(&embed.show, &scenario, &page.view.get()))
        },
        |fault| fault.map_or_else(nothing, |fault| alert(fault, Vec::new())),
    );
    let full = move || {
        if page.refusal.with(Option::is_some) {
            address::site()
        } else {
            address::share_link(&page.link())
        }
    };
    let body = match untrack(|| page.question()) {
        Some(asked) => super::question::view(page, asked),
        None => (
            super::results::answer(page, work),
            unknown,
            block("inputs", vec![inputs]),
            super::results::details(page, work),
        )
            .into_any(),
    };
    let assumptions = move || page.computed.get().map(|scenario| scenario.assumptions());
    view! {
        <main class="embed" node_ref=root>
            <h1 class="unseen">{move || format!("Sojourn: {}", page.text("/title"))}</h1>
            {body}
            <p class="open"><span class="help">{assumptions}</span><a href=full target="_blank" rel="noopener">"Open in the full calculator"</a></p>
        </main>
    }
    .into_any()
}
