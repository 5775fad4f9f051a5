//! From a dropped file of traces to a system of services. Nothing changes until the user says so.

use leptos::prelude::*;
use serde_json::Value;

use crate::{
    import::{ImportOptions, Imported},
    report::format::{capitalized, list},
    scenario::{graph::Editor, link::Link},
    web::{
        dom::close_dialog,
        state::Page,
        widgets::{alert, block, button, keyed, nothing, paragraph, progress, span},
        work::{Activity, call::import_traces},
    },
};

pub fn view(page: Page) -> AnyView {
    let (activity, imported) = (Activity::new(), RwSignal::new(None::<Imported>));
    if let Some(file) = page.dropped.try_update_value(Option::take).flatten() {
        activity.start(|job| async move {
            let options = ImportOptions::default();
            imported.set(Some(import_traces(&job, &[file], options, activity.share).await?));
            Ok(())
        });
    }
    let outcome = keyed(
        move || (activity.is_running(), activity.failure(), imported.get()),
        move |state| match state {
            (true, ..) => block(
                "row",
                vec![progress("Reading", activity.share.into()), span("help", "Reading…")],
            ),
            (_, Some(failure), _) => {
                alert(capitalized(&format!("{}.", failure.trim_end_matches('.'))), Vec::new())
            }
            (_, _, Some(imported)) => offer(page, imported),
            _ => nothing(),
        },
    );
    view! { <div class="stack" role="status">{outcome}</div> }.into_any()
}

fn offer(page: Page, Imported { scenario, notes }: Imported) -> AnyView {
    let names = Editor::of(&scenario).map(|editor| editor.names(&scenario)).unwrap_or_default();
    let mut parts = vec![paragraph("asked", format!("The traces show {}.", list(&names)))];
    parts.extend(notes.into_iter().map(|note| paragraph("help", note)));
    let open = button("primary", "Open this system", move || {
        close_dialog();
        page.open(Link { scenario: scenario.clone(), view: Value::Null });
    });
    parts.push(block("row", vec![open]));
    block("stack", parts)
}
