//! Scenario files in and out, and the figures as CSV.

use leptos::prelude::*;
use leptos::task::spawn_local;

use serde_json::Value;
use wasm_bindgen_futures::JsFuture;

use super::{
    dom,
    state::{Dialog, Page},
    work::Work,
};
use crate::{
    input::{limits::SCENARIO_BYTES, text},
    scenario::{description_of, json, link::Link},
};

/// Opens a scenario file, or offers the system in a file of traces. Any other leaves the page as it was.
pub fn open(page: Page, file: web_sys::File) {
    spawn_local(async move {
        // One byte past the limit is enough for the reader to refuse it, in UTF-16 too.
        let start = file.slice_with_i32_and_i32(0, 2 * SCENARIO_BYTES as i32 + 4).ok();
        let buffer = match start {
            Some(start) => JsFuture::from(start.array_buffer()).await.ok(),
            None => None,
        };
        let bytes =
            buffer.map(|buffer| js_sys::Uint8Array::new(&buffer).to_vec()).unwrap_or_default();
        match text::decode(&bytes)
            .and_then(|text| json::parse(&text))
            .and_then(|document| description_of(&document).map(|_| document))
        {
            Ok(scenario) => page.open(Link { scenario, view: Value::Null }),
            Err(_) if may_hold_traces(&bytes) => {
                page.dropped.set_value(Some(file.into()));
                page.dialog.set(Some(Dialog::Import));
            }
            Err(error) => page
                .refusal
                .set(Some(format!("the file {:?} was not opened: {error}", file.name()))),
        }
    });
}

/// Whether a file that opens so is packed, or names a trace.
fn may_hold_traces(opening: &[u8]) -> bool {
    let names_trace = |text: String| text.contains("\"traceId\"") || text.contains("\"traceID\"");
    opening.starts_with(&[0x1f, 0x8b]) || text::decode(opening).is_ok_and(names_trace)
}

pub fn save(page: Page) {
    dom::download(
        &dom::file_name(&page.text("/title"), ".json"),
        "application/json",
        &format!("{:#}\n", page.document.get()),
    );
}

pub fn export(page: Page, work: Work) {
    download_csv(page, "", &work.report.get());
}

pub fn download_csv(page: Page, suffix: &str, report: &crate::report::Report) {
    // The byte-order mark tells a spreadsheet that names are in UTF-8.
    dom::download(
        &dom::file_name(&page.text("/title"), &format!("{suffix}.csv")),
        "text/csv",
        &format!("\u{feff}{}", report.to_csv()),
    );
}
