//! A picture of a traffic's shape: its arrivals in equal steps of time.

use std::fmt::Write;

use leptos::prelude::*;
use serde_json::Value;

use crate::{queueing::arrivals::Traffic, web::state::Page};

const STEPS: usize = 48;

pub fn sketch(page: Page, traffic: impl Fn() -> Value + Send + Sync + 'static) -> AnyView {
    let path = Memo::new(move |_| {
        let rate = page.get("/arrival_rate").as_f64()?;
        let counts = Traffic::sample_counts(&traffic(), rate, STEPS)?;
        let tallest = counts.iter().copied().fold(1.0, f64::max);
        let mut path = "M0 24".to_owned();
        for count in counts {
            let _ = write!(path, "V{:.1}h3", 24.0 - 23.0 * count / tallest);
        }
        Some(path + "V24z")
    });
    view! { <svg class="sketch whole" viewBox="-1 -1 146 26" preserveAspectRatio="none" aria-hidden="true"><path d=move || path.get() /></svg> }.into_any()
}
