//! The page. It holds the scenario and draws rows; all computing happens in workers.

mod address;
mod dialogs;
mod dom;
mod embed;
mod files;
mod form;
mod results;
mod shell;
mod state;
mod widgets;
mod work;

use leptos::prelude::*;

use self::{embed::Embed, state::Page, work::Work};

/// Where the choice of light or dark is remembered. The start script reads it before the first paint.
const THEME_KEY: &str = "sojourn-theme";

/// Mounts the page or, in a worker, serves as a starter.
pub fn start() {
    if web_sys::window().is_none() {
        return crate::engine::worker::serve();
    }
    if let Some(placeholder) = document().get_element_by_id("boot") {
        placeholder.remove();
    }
    mount_to_body(app);
}

fn app() -> AnyView {
    let root = || document().document_element();
    let chosen = RwSignal::new(root().and_then(|root| root.get_attribute("data-theme")));
    let system = dom::media("(prefers-color-scheme: dark)");
    let dark =
        Memo::new(move |_| chosen.get().map_or_else(|| system.get(), |theme| theme == "dark"));
    let choose = move |theme: &str| {
        let _ = root().map(|root| root.set_attribute("data-theme", theme));
        chosen.set(Some(theme.to_owned()));
    };

    window_event_listener(leptos::ev::input, |_| work::pool::prefer_speed());
    let embed = Embed::from_address();
    let page = Page::new(dark.into(), embed.clone());
    address::follow(page);
    let work = Work::new(page);
    match embed {
        Some(embed) => embed::view(page, work, embed, choose),
        None => shell::view(page, work, move || {
            let theme = if dark.get_untracked() { "light" } else { "dark" };
            choose(theme);
            let _ = window()
                .local_storage()
                .ok()
                .flatten()
                .map(|storage| storage.set_item(THEME_KEY, theme));
        }),
    }
}
