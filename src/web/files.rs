//! Scenario files in and out, the figures as CSV, and the report as Markdown.

use leptos::prelude::*;
use leptos::task::spawn_local;

use wasm_bindgen_futures::JsFuture;

use super::{
    address::share_link,
    dialogs, dom,
    state::{Dialog, Notice, Page},
    work::Work,
};
use crate::{
    document::{FileContent, sniff},
    input::limits::SCENARIO_BYTES,
    markdown::{self, Findings},
    report::format::capitalized,
    study::judge,
};

/// Opens a scenario file, or offers what measurements or traces hold. The first file says which they are.
pub fn open(page: Page, files: Vec<web_sys::File>) {
    let Some(first) = files.first().cloned() else { return };
    spawn_local(async move {
        let tell = |text: String| page.notice.set(Some(Notice { text, can_undo: false }));
        let dialog = match sniff(&opening_of(&first).await) {
            FileContent::Scenario(Ok(link)) => {
                page.open(link);
                if files.len() > 1 {
                    tell(format!("Only the first file, {}, was opened.", first.name()));
                }
                return;
            }
            FileContent::Scenario(Err(error)) => {
                let refusal = format!("the file {:?} was not opened: {error}", first.name());
                return match untrack(|| page.question()) {
                    Some(_) => tell(capitalized(&format!("{refusal}."))),
                    None => page.refusal.set(Some(refusal)),
                };
            }
            FileContent::Traces => Dialog::Import,
            FileContent::Measurements => match untrack(|| dialogs::usual_target(page)) {
                Some(target) => Dialog::Measure(target),
                None => {
                    let advice = "To take measured times from it, drop it on Overload or Services.";
                    return tell(format!("{} is not a scenario. {advice}", first.name()));
                }
            },
        };
        page.dropped.set_value(files.into_iter().map(Into::into).collect());
        page.dialog.set(Some(dialog));
    });
}

/// As much of a file as a scenario may have, and enough more for one to be refused, in UTF-16 too.
async fn opening_of(file: &web_sys::File) -> Vec<u8> {
    let Ok(start) = file.slice_with_i32_and_i32(0, 2 * SCENARIO_BYTES as i32 + 4) else {
        return Vec::new();
    };
    let buffer = JsFuture::from(start.array_buffer()).await;
    buffer.map(|buffer| js_sys::Uint8Array::new(&buffer).to_vec()).unwrap_or_default()
}

/// Saves the scenario with its view, which holds the study or the question.
pub fn save(page: Page) {
    dom::download(
        &dom::file_name(&page.text("/title"), ".json"),
        "application/json",
        &format!("{:#}\n", page.link().to_file()),
    );
}

pub fn export(page: Page, work: Work) {
    download_csv(page, "", &work.report.get().to_csv());
}

/// Copies the answer, the targets, the inputs and the link. Without a clipboard, it saves them as a file.
pub fn copy_report(page: Page, work: Work) {
    let tell = move |text: &str| {
        page.notice.set(Some(Notice { text: text.to_owned(), can_undo: false }));
    };
    let is_settled = !page.is_stale() && !work.is_outdated() && !work.is_running();
    let Some(scenario) = work.exact.scenario.get().filter(|_| is_settled) else {
        return tell("The report can be copied once the figures are complete.");
    };
    let (report, (replications, _)) = (work.report.get(), work.simulation.count.get());
    let text = markdown::write(&Findings {
        scenario: &scenario,
        report: &report,
        checks: &judge(&scenario, &report, replications),
        answer: None,
        link: &share_link(&page.link()),
    });
    let name = dom::file_name(&page.text("/title"), ".md");
    spawn_local(async move {
        if dom::copy(&text).await {
            tell("The report is copied, as Markdown.");
        } else {
            dom::download(&name, "text/markdown", &text);
        }
    });
}

pub fn download_csv(page: Page, suffix: &str, csv: &str) {
    // The byte-order mark tells a spreadsheet that names are in UTF-8.
    dom::download(
        &dom::file_name(&page.text("/title"), &format!("{suffix}.csv")),
        "text/csv",
        &format!("\u{feff}{csv}"),
    );
}
