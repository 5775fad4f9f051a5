//! The link, and the three ways to put the calculator into a document.

use leptos::task::spawn_local;

use leptos::prelude::*;

use crate::{
    charts::svg,
    curves::first_figure,
    scenario::link,
    web::{
        address, dom,
        results::{
            card::chart,
            export::{Picture, save},
        },
        state::Page,
        widgets::{block, button, checkbox, keyed, labelled_select, paragraph},
        work::Work,
    },
};

#[derive(Clone, Copy, PartialEq)]
enum Form {
    Script,
    Frame,
    Markdown,
}

#[derive(Clone, PartialEq)]
struct Choices {
    inputs: String,
    show: Vec<&'static str>,
    theme: String,
}

impl Choices {
    /// The options that differ from an embed's defaults.
    fn options(&self) -> Vec<(&'static str, String)> {
        let show = if self.show == ["verdict", "charts"] {
            String::new()
        } else if self.show.is_empty() {
            "none".to_owned()
        } else {
            self.show.join(",")
        };
        [("inputs", self.inputs.clone()), ("show", show), ("theme", self.theme.clone())]
            .into_iter()
            .filter(|(_, value)| !value.is_empty())
            .collect()
    }

    fn frame_address(&self, fragment: &str) -> String {
        let query: String =
            self.options().iter().map(|(key, value)| format!("&{key}={value}")).collect();
        format!("{}?embed{query}#{fragment}", address::site())
    }
}

fn escaped(text: &str) -> String {
    text.replace('&', "&amp;").replace('"', "&quot;").replace('<', "&lt;")
}

pub fn view(page: Page, work: Work) -> AnyView {
    let url = address::share_link(&page.link());
    let fragment = StoredValue::new(link::encode(&page.link()));
    let title = page.text("/title");
    let form = RwSignal::new(Form::Script);
    let choices = RwSignal::new(Choices {
        inputs: String::new(),
        show: vec!["verdict", "charts"],
        theme: String::new(),
    });
    let tab = |(own, label): (Form, &'static str)| {
        view! { <button type="button" aria-pressed=move || (form.get() == own).to_string() on:click=move |_| form.set(own)>{label}</button> }.into_any()
    };
    let tabs = [(Form::Script, "Script"), (Form::Frame, "Iframe"), (Form::Markdown, "Markdown")]
        .map(tab)
        .into();
    let link = StoredValue::new(url.clone());
    let title = StoredValue::new(if title.is_empty() {
        "Queueing calculator".to_owned()
    } else {
        title.replace(char::is_control, " ")
    });
    let snippet = move || {
        let choices = choices.get();
        if form.get() == Form::Frame {
            let source = escaped(&choices.frame_address(&fragment.get_value()));
            let title = escaped(&title.get_value());
            return format!(
                r#"<iframe src="{source}" title="{title}" width="100%" height="600" loading="lazy" frameborder="0"></iframe>"#
            );
        }
        let attributes: String =
            choices.options().iter().map(|(key, value)| format!(r#" {key}="{value}""#)).collect();
        format!(
            "<script src=\"{}embed.js\"></script>\n<sojourn-calculator{attributes} scenario=\"{}\"></sojourn-calculator>",
            address::site(),
            escaped(&link.get_value())
        )
    };
    let body = keyed(
        move || form.get() == Form::Markdown,
        move |markdown| {
            if markdown {
                return picture(page, work, link.get_value(), title.get_value());
            }
            let advice = move || match form.get() {
                Form::Frame => {
                    "For hosts that allow no script. It cannot size itself, so set its height."
                }
                _ => "It sizes itself and follows your site's dark mode.",
            };
            let preview = keyed(
                move || choices.get(),
                move |mut choices| {
                    if choices.theme.is_empty() {
                        choices.theme = if page.dark.get() { "dark" } else { "light" }.to_owned();
                    }
                    view! { <iframe class="preview" title="Preview" src=choices.frame_address(&fragment.get_value()) /> }.into_any()
                },
            );
            let advice = view! { <p class="help">{advice}</p> }.into_any();
            block(
                "halves",
                vec![
                    block(
                        "stack",
                        vec![
                            advice,
                            options(page, work, choices),
                            copyable("Code to paste", "Copy the code", Signal::derive(snippet), 5),
                        ],
                    ),
                    preview,
                ],
            )
        },
    );
    let heading = |text: &'static str| view! { <h3>{text}</h3> }.into_any();
    let parts = vec![
        heading("Link"),
        copyable("Link", "Copy the link", Signal::stored(url), 3),
        block(
            "row embed-forms",
            vec![heading("Embed in your documentation"), block("segments", tabs)],
        ),
        body,
    ];
    block("stack", parts)
}

fn options(page: Page, work: Work, choices: RwSignal<Choices>) -> AnyView {
    let pairs = |pairs: &[(&str, &str)]| {
        pairs.iter().map(|&(value, label)| (value.to_owned(), label.to_owned())).collect::<Vec<_>>()
    };
    let usual_key = page.conventions().usual_input;
    let usual = (page.model().iter().flat_map(|model| model.fields))
        .find(|field| field.key == usual_key)
        .map_or("The load".to_owned(), |field| format!("The {}", field.label.to_lowercase()));
    let mut inputs = pairs(&[("", &usual), ("all", "Everything"), ("none", "Nothing")]);
    let knobs =
        page.scenario.get().map(|scenario| crate::study::knobs(&scenario)).unwrap_or_default();
    inputs.extend(
        knobs
            .into_iter()
            .filter(|knob| knob.pointer != "/load" && knob.value.is_some())
            .map(|knob| (knob.pointer, knob.label)),
    );
    let themes = pairs(&[("", "As the host page"), ("light", "Light"), ("dark", "Dark")]);

    let mut parts =
        vec![("verdict", "The answer".to_owned()), ("charts", "The usual charts".to_owned())];
    parts.extend(work.figures.get().into_iter().map(|figure| (figure.id, figure.title)));
    parts.dedup_by_key(|part| part.0);
    parts.extend(
        [
            ("table", "The table"),
            ("figures", "All figures"),
            ("watch", "Watch it run"),
            ("method", "How this is calculated"),
        ]
        .map(|(id, label)| (id, label.to_owned())),
    );
    let order = StoredValue::new(parts.iter().map(|part| part.0).collect::<Vec<_>>());
    let part = |(id, label): (&'static str, String)| {
        let set = move |on: bool| {
            choices.update(|choices| {
                choices.show = order
                    .get_value()
                    .into_iter()
                    .filter(|other| if *other == id { on } else { choices.show.contains(other) })
                    .collect()
            })
        };
        checkbox(
            label,
            Signal::derive(move || choices.with(|choices| choices.show.contains(&id))),
            set,
        )
    };
    let input = Signal::derive(move || choices.get().inputs);
    let theme = Signal::derive(move || choices.get().theme);
    let options = vec![
        labelled_select("share-inputs", "Readers change", inputs, input, move |inputs| {
            choices.update(|choices| choices.inputs = inputs)
        }),
        labelled_select("share-theme", "Theme", themes, theme, move |theme| {
            choices.update(|choices| choices.theme = theme)
        }),
        block("parts", parts.into_iter().map(part).collect()),
    ];
    block("stack", options)
}

/// A picture that links to the live scenario.
fn picture(page: Page, work: Work, link: String, title: String) -> AnyView {
    let Some(scenario) = page.scenario.get() else {
        return paragraph("help", "There is no chart until the scenario is valid.");
    };
    let figure = first_figure(&scenario, &page.view.get());
    let id = figure.id;
    let file = dom::file_name(&page.text("/title"), &format!("-{}.svg", figure.id));
    let chart = Memo::new(move |_| chart(page, work, &figure));
    let markdown = format!(
        "[![{}]({file})]({link})",
        title.replace(['[', ']', '\\', '<', '>', '*', '_', '`', '&', '~', '|'], " ")
    );
    let source = move || {
        format!(
            "data:image/svg+xml,{}",
            js_sys::encode_uri_component(&svg(&chart.get(), &page.text("/title"), &page.theme()))
        )
    };
    let steps = vec![
        paragraph(
            "help",
            "For hosts that allow neither scripts nor frames: a picture that opens the live scenario. Save it beside your page.",
        ),
        block(
            "row",
            vec![button("", "Save the picture", move || {
                save(page, id, &chart.get(), Picture::Svg)
            })],
        ),
        copyable("Markdown to paste", "Copy the Markdown", Signal::stored(markdown), 5),
    ];
    block(
        "halves",
        vec![
            block("stack", steps),
            view! { <img class="preview" alt="Preview of the chart" src=source /> }.into_any(),
        ],
    )
}

pub fn copyable(
    name: &'static str,
    action: &'static str,
    text: Signal<String>,
    rows: u32,
) -> AnyView {
    let area = NodeRef::<leptos::html::Textarea>::new();
    let outcome = RwSignal::new("");
    let select = move || _ = area.try_get_untracked().flatten().map(|area| area.select());
    let copy = move || {
        let text = text.get_untracked();
        spawn_local(async move {
            let copied = dom::copy(&text).await;
            outcome.set(if copied {
                "Copied."
            } else {
                "The browser did not allow it. The text is selected for you to copy."
            });
            if !copied {
                select();
            }
        });
    };
    view! {
        <div class="stack copyable">
            <textarea readonly rows=rows.to_string() aria-label=name node_ref=area prop:value=move || text.get() on:focus=move |_| select() />
            <div class="row">{button("primary", action, copy)} <span class="help" role="status">{move || outcome.get()}</span></div>
        </div>
    }
    .into_any()
}
