//! From files of traces to a system of services. Nothing changes until the user says so.

use leptos::prelude::*;
use serde_json::Value;
use web_sys::Blob;

use crate::{
    import::{ImportOptions, Imported},
    input::{Number, Unit, show_number},
    report::{
        Units,
        format::{capitalized, list, rounded},
    },
    scenario::{graph::Editor, link::Link},
    web::{
        dom::{self, close_dialog},
        form::{Entry, Scale, parse},
        state::Page,
        widgets::{
            Icon, alert, block, button, button_with, icon_button, keyed, nothing, paragraph,
            progress, span,
        },
        work::{Activity, call::import_traces},
    },
};

const SAMPLED_INPUT: &str = "import:sampled";
/// The milliseconds that reading waits for the next keystroke.
const TYPING_PAUSE: i32 = 350;

#[derive(Clone, Copy)]
struct Import {
    files: RwSignal<Vec<Blob>, LocalStorage>,
    /// The share of the requests that were traced.
    sampled: RwSignal<f64>,
    imported: RwSignal<Option<Imported>>,
    activity: Activity,
}

impl Import {
    fn read(self, delay: i32) {
        self.imported.set(None);
        let files = self.files.get_untracked();
        if files.is_empty() {
            return self.activity.clear();
        }
        let options = ImportOptions {
            sampled: Some(self.sampled.get_untracked()).filter(|&share| share < 1.0),
        };
        self.activity.start(|job| async move {
            dom::sleep(delay).await;
            let imported = import_traces(&job, &files, options, self.activity.share).await?;
            self.imported.set(Some(imported));
            Ok(())
        });
    }

    /// A file that is given again counts once.
    fn add(self, added: Vec<Blob>) {
        let is_same = |one: &Blob, other: &Blob| {
            dom::name_of(one) == dom::name_of(other) && one.size() == other.size()
        };
        self.files.update(|files| {
            files.retain(|file| !added.iter().any(|new| is_same(file, new)));
            files.extend(added);
        });
        self.read(0);
    }

    fn file_list(self) -> AnyView {
        let names =
            move || self.files.with(|files| files.iter().map(dom::name_of).collect::<Vec<_>>());
        keyed(names, move |names| {
            let item = |(index, name): (usize, String)| {
                let remove = icon_button(Icon::CLOSE, format!("Leave out {name}"), move || {
                    self.files.update(|files| _ = files.remove(index));
                    self.read(0);
                });
                block("file", vec![span("", name), remove])
            };
            block("files", names.into_iter().enumerate().map(item).collect())
        })
    }

    fn sampled_input(self, page: Page) -> AnyView {
        let write = move |text: &str| {
            let scale = Scale::new(&Units::default(), Unit::Share);
            self.sampled.set(parse(text, &Number::between(1e-9, 1.0), scale)?);
            self.read(TYPING_PAUSE);
            Ok(())
        };
        let current = move || show_number(rounded(100.0 * self.sampled.get(), 9));
        Entry {
            help: "If only some requests were traced, the system gets that much more traffic than the files show.",
            symbol: Signal::stored("%".to_owned()),
            is_numeric: true,
            ..Entry::new(SAMPLED_INPUT, "Share of requests traced", current, write)
        }
        .view(page)
    }
}

pub fn view(page: Page) -> AnyView {
    let import = Import {
        files: RwSignal::new_local(Vec::new()),
        sampled: RwSignal::new(1.0),
        imported: RwSignal::default(),
        activity: Activity::new(),
    };
    import.add(page.dropped.try_update_value(std::mem::take).unwrap_or_default());
    let add =
        move |files: Vec<web_sys::File>| import.add(files.into_iter().map(Into::into).collect());
    let dropped = move |event: web_sys::DragEvent| {
        event.prevent_default();
        event.stop_propagation();
        add(dom::dropped_files(&event));
    };
    let activity = import.activity;
    let is_mistyped =
        move || page.faults.with(|faults| faults.iter().any(|id| id == SAMPLED_INPUT));
    let outcome = keyed(
        move || {
            (
                activity.is_running(),
                activity.failure(),
                import.imported.get().filter(|_| !is_mistyped()),
            )
        },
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
    let chooser = NodeRef::<leptos::html::Input>::new();
    view! {
        <div class="stack" on:drop=dropped>
            <div class="drop">
                {import.file_list()}
                <div class="row">
                    {button_with("", Icon::UPLOAD, "Add files", move || _ = chooser.get_untracked().map(|chooser| chooser.click()))}
                    <span class="help">"Or drop them here: OTLP, Jaeger or Zipkin JSON. A trace may be spread over several. Nothing leaves this machine."</span>
                </div>
                <input type="file" hidden multiple node_ref=chooser on:change=move |event| add(dom::chosen_files(&event)) />
            </div>
            {block("sampled", vec![import.sampled_input(page)])}
            <div class="stack" role="status">{outcome}</div>
        </div>
    }
    .into_any()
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
