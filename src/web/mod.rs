//! The page.

use leptos::prelude::*;

pub fn start() {
    mount_to_body(|| view! { <h1>"Sojourn"</h1> });
}
