//! The page. It holds the scenario and draws rows; all computing happens in workers.

mod address;
mod diagram;
mod dialogs;
mod dom;
mod embed;
mod embedding;
mod files;
mod form;
mod player;
mod question;
mod results;
mod shell;
mod state;
mod tabs;
mod widgets;
mod work;

use leptos::prelude::*;

use self::{embedding::Embed, state::Page, work::Work};

/// Where the choice of light or dark is remembered. The start script reads it before the first paint.
const THEME_KEY: &str = "sojourn-theme";

/// Mounts the page.
pub fn start() {
    console_error_panic_hook::set_once();
    if let Some(placeholder) = document().get_element_by_id("boot") {
        placeholder.remove();
    }
    mount_to_body(app);
}

fn app() -> AnyView {
    let embed = Embed::from_address();
    let page = Page::new(embed.clone());
    address::follow(page);
    page.keep_title_current();
    page.forget_blame();
    let work = Work::new(page);
    match embed {
        Some(embed) => embed::view(page, work, embed),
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
