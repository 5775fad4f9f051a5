//! The page. It holds the scenario and draws rows; all computing happens in workers.

mod address;
mod dialogs;
mod dom;
mod embed;
mod files;
mod form;
mod parts;
mod results;
mod shell;
mod signals;
mod starter;
mod state;
mod widgets;
mod work;

/// What every view uses.
mod prelude {
    pub use leptos::prelude::*;

    pub use super::signals::{LocalValue, Memo, RwSignal, Signal, StoredValue};
}

use self::{embed::Embed, prelude::*, state::Page, work::Work};

/// Where the choice of light or dark is remembered. The start script reads it before the first paint.
const THEME_KEY: &str = "sojourn-theme";

/// Mounts the page or, in a worker, serves as a starter.
pub fn start() {
    if web_sys::window().is_none() {
        return starter::serve();
    }
    if let Some(placeholder) = document().get_element_by_id("boot") {
        placeholder.remove();
    }
    mount_to_body(app);
}

fn app() -> AnyView {
    window_event_listener(leptos::ev::input, |_| work::pool::prefer_speed());
    window_event_listener(leptos::ev::click, |_| work::pool::prefer_speed());
    let embed = Embed::from_address();
    let page = Page::new(embed.clone());
    address::follow(page);
    let work = Work::new(page);
    match embed {
        Some(embed) => parts::lazily(parts::embed, move |view| view(page, work, embed.clone())),
        None => shell::view(page, work, move || {
            let theme = if page.dark.get_untracked() { "light" } else { "dark" };
            page.choose_theme(theme);
            let _ = window()
                .local_storage()
                .ok()
                .flatten()
                .map(|storage| storage.set_item(THEME_KEY, theme));
        }),
    }
}
