//! What the user has put in: the document, the view, and what is wrong with them.

use std::{collections::HashMap, sync::Arc};

use leptos::prelude::*;
use serde_json::Value;

use super::{dom, embedding::Embed};
use crate::{
    charts::theme::{DARK, LIGHT, Theme},
    input::{Error, Unit},
    model::Description,
    models,
    present::Conventions,
    questions::Question,
    report::{Units, format::significant},
    scenario::{Scenario, link::Link, pointer, units_of},
};

/// Pointers that start so lead into the view rather than into the scenario.
const VIEW: &str = "/view";
/// Where the view keeps the answers to its question.
pub const ANSWERS: &str = "/view/answers";

#[derive(Clone, PartialEq)]
pub enum Dialog {
    Gallery,
    Share,
    Json,
    Measure(Target),
    Import,
}

/// A distribution that measurements may replace.
#[derive(Clone, PartialEq)]
pub struct Target {
    pub pointer: String,
    pub label: String,
    pub unit: Unit,
    /// Whether it is one of whole numbers.
    pub whole: bool,
}

#[derive(Clone, Copy)]
pub struct Page {
    /// The scenario as it is edited. It may contradict itself.
    pub document: RwSignal<Value>,
    /// The study, the class and the chart that are shown.
    pub view: RwSignal<Value>,
    pub checked: Memo<Result<Arc<Scenario>, Error>>,
    /// The last good scenario since one was opened.
    pub scenario: Memo<Option<Arc<Scenario>>>,
    /// The question that is shown in the place of the whole scenario, by its key.
    question: Memo<Option<&'static str>>,
    /// The scenario to solve and simulate. A question does its own computing.
    pub computed: Memo<Option<Arc<Scenario>>>,
    pub units: Memo<Units>,
    /// What each tab held when it was left.
    pub shelf: StoredValue<HashMap<String, Link>>,
    /// Whether the latest change is the page's own, which makes no step of the history.
    pub is_amended: StoredValue<bool>,
    /// Counts the scenarios opened. The form starts afresh with each.
    pub opened: RwSignal<u32>,
    /// The inputs whose text cannot be used.
    pub faults: RwSignal<Vec<String>>,
    /// Why a link or a file could not be opened.
    pub refusal: RwSignal<Option<String>>,
    /// The input being edited, so that all its keystrokes make one step of the history.
    pub gesture: StoredValue<Option<String>>,
    pub dialog: RwSignal<Option<Dialog>>,
    /// A file or text on its way to the dialog of measured times, or of traces.
    pub dropped: StoredValue<Option<web_sys::Blob>, LocalStorage>,
    /// The series that the pointer rests on in a legend.
    pub focus: RwSignal<Option<String>>,
    /// The pointer of the diagram's part whose inputs are shown.
    pub selected: RwSignal<String>,
    /// While a change is being compared, the document as it was before.
    pub compared_with: RwSignal<Option<Value>>,
    /// "light" or "dark", unless the system decides.
    pub chosen_theme: RwSignal<Option<String>>,
    pub dark: Memo<bool>,
    pub embed: StoredValue<Option<Embed>>,
}

impl Page {
    pub fn new(embed: Option<Embed>) -> Self {
        let root = leptos::prelude::document().document_element();
        let chosen_theme = RwSignal::new(root.and_then(|root| root.get_attribute("data-theme")));
        let system = dom::media("(prefers-color-scheme: dark)");
        let dark = Memo::new(move |_| {
            chosen_theme.get().map_or_else(|| system.get(), |theme| theme == "dark")
        });

        let (document, opened) = (RwSignal::new(Value::Null), RwSignal::new(0));
        let checked = Memo::new(move |_| Scenario::from_json(document.get()).map(Arc::new));
        let last_good = Memo::new(move |last: Option<&(u32, Option<Arc<Scenario>>)>| {
            let kept = last.filter(|last| last.0 == opened.get()).and_then(|last| last.1.clone());
            (opened.get(), checked.get().ok().or(kept))
        });
        let view = RwSignal::new(Value::Null);
        let question = Memo::new(move |_| {
            view.with(|view| Some(Question::find(view["question"].as_str()?)?.key))
        });
        let scenario = Memo::new(move |_| last_good.get().1);
        let units = Memo::new(move |_| match question.get().and_then(Question::find) {
            Some(question) => Units { time: question.time_unit.to_owned(), size: String::new() },
            None => document.with(units_of),
        });
        Self {
            document,
            view,
            question,
            computed: Memo::new(move |_| scenario.get().filter(|_| question.get().is_none())),
            shelf: StoredValue::default(),
            is_amended: StoredValue::default(),
            checked,
            scenario,
            units,
            opened,
            faults: RwSignal::default(),
            refusal: RwSignal::default(),
            gesture: StoredValue::default(),
            dialog: RwSignal::default(),
            dropped: StoredValue::new_local(None),
            focus: RwSignal::default(),
            selected: RwSignal::default(),
            compared_with: RwSignal::default(),
            chosen_theme,
            dark,
            embed: StoredValue::new(embed),
        }
    }

    /// Replaces everything that the user has put in.
    pub fn open(self, link: Link) {
        self.gesture.set_value(None);
        self.refusal.set(None);
        self.document.set(link.scenario);
        self.view.set(link.view);
        self.opened.update(|count| *count += 1);
    }

    /// Replaces the scenario with one that follows from what the user has put in.
    pub fn amend(self, document: Value) {
        if self.document.with_untracked(|old| *old != document) {
            self.is_amended.set_value(true);
            self.document.set(document);
        }
    }

    pub fn question(self) -> Option<&'static Question> {
        self.question.get().and_then(Question::find)
    }

    /// The key of the question or model that is shown.
    pub fn tab(self) -> String {
        self.question.get().map_or_else(|| self.text("/model"), str::to_owned)
    }

    /// Keeps what this tab holds, for when the user comes back to it.
    pub fn shelve(self) {
        let (tab, link) = (self.tab(), self.link());
        self.shelf.update_value(|shelf| _ = shelf.insert(tab, link));
    }

    /// Keeps a title that states the load, as in "at 150% load", true to it.
    pub fn keep_title_current(self) {
        Effect::new(move |before: Option<Option<(u32, f64)>>| {
            let now = (self.opened.get(), self.scenario.get()?.summary.load);
            let (_, old) = before.flatten().filter(|before| before.0 == now.0).unwrap_or(now);
            let [old, new] =
                [old, now.1].map(|load| format!("{}% load", significant(100.0 * load, 3, true)));
            let title = untrack(|| self.text("/title"));
            if old != new && title.contains(&old) {
                let mut document = self.document.get_untracked();
                document["title"] = title.replace(&old, &new).into();
                self.amend(document);
            }
            Some(now)
        });
    }

    pub fn link(self) -> Link {
        Link { scenario: self.document.get(), view: self.view.get() }
    }

    fn target(self, pointer: &str) -> (RwSignal<Value>, &str) {
        pointer.strip_prefix(VIEW).map_or((self.document, pointer), |rest| (self.view, rest))
    }

    /// The value at a JSON Pointer; null if there is none.
    pub fn get(self, pointer: &str) -> Value {
        let (signal, pointer) = self.target(pointer);
        signal.with(|root| root.pointer(pointer).cloned().unwrap_or_default())
    }

    pub fn text(self, pointer: &str) -> String {
        self.get(pointer).as_str().unwrap_or_default().to_owned()
    }

    /// The model that the document names, if it names one.
    pub fn model(self) -> Option<&'static Description> {
        models::find(&self.text("/model"))
    }

    pub fn conventions(self) -> &'static Conventions {
        self.model().map_or(&Conventions::USUAL, |model| &model.conventions)
    }

    /// Sets the value at a JSON Pointer, or removes it if `value` is null.
    pub fn set(self, pointer: &str, value: impl Into<Value>) {
        let (signal, pointer) = self.target(pointer);
        let value = value.into();
        signal.update(|root| pointer::set(root, pointer, value));
    }

    /// Whether the results belong to an earlier state, because the present one is not valid.
    pub fn is_stale(self) -> bool {
        self.checked.with(Result::is_err)
            || self.faults.with(|faults| faults.iter().any(|id| !id.starts_with(VIEW)))
    }

    /// The cause of the scenario's error, if that is about the value at `pointer` or, `within`, a part of it.
    pub fn error_at(self, pointer: &str, within: bool) -> Option<String> {
        self.checked.with(|checked| {
            let error = checked.as_ref().err()?;
            let rest = pointer::from_path(error.path()).strip_prefix(pointer)?.to_owned();
            (rest.is_empty() || (within && rest.starts_with('/'))).then(|| error.cause().to_owned())
        })
    }

    pub fn is_embedded(self) -> bool {
        self.embed.with_value(Option::is_some)
    }

    /// Whether a part of the results is shown. An embed chooses; the full page shows them all.
    pub fn shows(self, part: &str) -> bool {
        self.embed.with_value(|embed| {
            embed.as_ref().is_none_or(|embed| embed.show.iter().any(|shown| shown == part))
        })
    }

    /// Whether a chart is shown. In an embed, a study takes the place of the usual charts.
    pub fn shows_chart(self, id: &str) -> bool {
        self.shows(id)
            || (self.shows("charts") && (id == "study" || self.get("/view/study").is_null()))
    }

    pub fn choose_theme(self, theme: &str) {
        let _ = document().document_element().map(|root| root.set_attribute("data-theme", theme));
        self.chosen_theme.set(Some(theme.to_owned()));
    }

    pub fn theme(self) -> Theme {
        if self.dark.get() { DARK } else { LIGHT }
    }
}
