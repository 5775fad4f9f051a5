//! What the user has put in: the document, the view, and what is wrong with them.

use std::{collections::HashMap, sync::Arc};

use leptos::prelude::*;
use serde_json::Value;

use super::{dom, embedding::Embed};
use crate::{
    charts::theme::{DARK, LIGHT, Theme},
    curves::first_figure,
    document::{Document, Edit, Outcome, Pinned, VIEW},
    input::{Error, Unit},
    model::Description,
    models,
    present::Conventions,
    questions::Question,
    report::{Units, format::significant},
    scenario::{Scenario, link::Link, pointer, units_of},
};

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

#[derive(Clone, PartialEq)]
pub struct Notice {
    pub text: String,
    /// Whether it tells of an edit, which Back undoes.
    pub can_undo: bool,
}

/// The key of the question or model under whose tab a scenario and its view are shown.
fn tab_of(scenario: &Value, view: &Value) -> String {
    let question = view["question"].as_str().filter(|key| Question::find(key).is_some());
    question.or(scenario["model"].as_str()).unwrap_or_default().to_owned()
}

#[derive(Clone, Copy)]
pub struct Page {
    /// All that the user has put in. Only [`Self::try_edit`] changes it, and the memos below show its parts.
    state: RwSignal<Document>,
    /// The scenario as it is written. It may contradict itself.
    pub written: Memo<Value>,
    /// The scenario as the form shows it, which is with the design of the variant that is being edited.
    pub document: Memo<Value>,
    /// The study, the class, the chart and the variant that are shown.
    pub view: Memo<Value>,
    pub pinned: Memo<Option<Arc<Pinned>>>,
    /// The index among the policies of the variant that is being edited.
    pub variant: Memo<Option<usize>>,
    pub checked: Memo<Result<Arc<Scenario>, Error>>,
    /// The design of the variant that is being edited, checked by itself.
    checked_variant: Memo<Option<Result<Arc<Scenario>, Error>>>,
    /// The last good scenario since one was opened.
    pub scenario: Memo<Option<Arc<Scenario>>>,
    /// The question that is shown in the place of the whole scenario, by its key.
    question: Memo<Option<&'static str>>,
    /// The chart that the view names, if the scenario has it.
    named_chart: Memo<Option<&'static str>>,
    /// The scenario to solve and simulate. A question does its own computing.
    pub computed: Memo<Option<Arc<Scenario>>>,
    pub units: Memo<Units>,
    /// What each tab held when it was left.
    shelf: StoredValue<HashMap<String, Document>>,
    /// Whether the latest change is the page's own, which makes no step of the history.
    pub is_amended: StoredValue<bool>,
    /// Counts the scenarios opened. The form starts afresh with each.
    pub opened: RwSignal<u32>,
    /// The inputs whose text cannot be used.
    pub faults: RwSignal<Vec<String>>,
    /// The input whose edit made the scenario contradict itself.
    pub blamed: RwSignal<Option<String>>,
    /// What the last edit changed beside what was asked for.
    pub notice: RwSignal<Option<Notice>>,
    /// Whether the notice is about the latest edit, which has yet to become a step of the history.
    pub is_notice_new: StoredValue<bool>,
    /// Why a link or a file could not be opened.
    pub refusal: RwSignal<Option<String>>,
    /// The input being edited, so that all its keystrokes make one step of the history.
    pub gesture: StoredValue<Option<String>>,
    pub dialog: RwSignal<Option<Dialog>>,
    /// Files or text on their way to the dialog of measured times, or of traces.
    pub dropped: StoredValue<Vec<web_sys::Blob>, LocalStorage>,
    /// The series that the pointer rests on in a legend.
    pub focus: RwSignal<Option<String>>,
    /// The pointer of the diagram's part whose inputs are shown.
    pub selected: RwSignal<String>,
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

        let state = RwSignal::new(Document::default());
        let opened = RwSignal::new(0);
        let written = Memo::new(move |_| state.with(|state| state.scenario().clone()));
        let document = Memo::new(move |_| state.with(Document::shown));
        let view = Memo::new(move |_| state.with(|state| state.view().clone()));
        let variant = Memo::new(move |_| state.with(Document::shown_variant));
        let checked = Memo::new(move |_| Scenario::from_json(written.get()).map(Arc::new));
        let checked_variant = Memo::new(move |_| {
            variant.get()?;
            let mut design = document.get();
            pointer::set(&mut design, "/policies", Value::Null);
            // A target may be about a part that only other variants have.
            pointer::set(&mut design, "/targets", Value::Null);
            Some(Scenario::from_json(design).map(Arc::new))
        });
        let last_good = Memo::new(move |last: Option<&(u32, Option<Arc<Scenario>>)>| {
            let kept = last.filter(|last| last.0 == opened.get()).and_then(|last| last.1.clone());
            (opened.get(), checked.get().ok().or(kept))
        });
        let question = Memo::new(move |_| {
            view.with(|view| Some(Question::find(view["question"].as_str()?)?.key))
        });
        let scenario = Memo::new(move |_| last_good.get().1);
        let units = Memo::new(move |_| match question.get().and_then(Question::find) {
            Some(question) => Units { time: question.time_unit.to_owned(), size: String::new() },
            None => document.with(units_of),
        });
        Self {
            state,
            written,
            document,
            view,
            pinned: Memo::new_with_compare(
                move |_| state.with(|state| state.pinned().cloned()),
                |old, new| {
                    let address = |pinned: Option<&Option<_>>| pinned?.as_ref().map(Arc::as_ptr);
                    address(old) != address(new)
                },
            ),
            variant,
            checked_variant,
            blamed: RwSignal::default(),
            notice: RwSignal::default(),
            is_notice_new: StoredValue::default(),
            question,
            named_chart: Memo::new(move |_| {
                let view = view.get();
                let named = view["chart"].as_str()?;
                Some(first_figure(&*scenario.get()?, &view).id).filter(|id| *id == named)
            }),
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
            dropped: StoredValue::new_local(Vec::new()),
            focus: RwSignal::default(),
            selected: RwSignal::default(),
            chosen_theme,
            dark,
            embed: StoredValue::new(embed),
        }
    }

    /// Makes an edit. The error says why a name cannot be given.
    pub fn try_edit(self, edit: Edit) -> Result<Outcome, String> {
        let outcome = self.state.try_update(|state| state.edit(edit));
        let outcome = outcome.unwrap_or_else(|| Ok(Outcome::default()))?;
        if !outcome.notices.is_empty() {
            self.notice.set(Some(Notice { text: outcome.notices.join(" "), can_undo: true }));
            self.is_notice_new.set_value(true);
        }
        Ok(outcome)
    }

    /// Makes an edit that gives no name, and so cannot be refused.
    pub fn edit(self, edit: Edit) -> Outcome {
        self.try_edit(edit).unwrap_or_default()
    }

    /// Takes a scenario that was made from the present one.
    pub fn replace(self, scenario: Value) {
        self.edit(Edit::Replace(scenario));
    }

    /// Starts afresh from a link.
    pub fn open(self, link: Link) {
        self.go_to(link, Edit::Open);
    }

    /// Goes to a state that the history holds.
    pub fn return_to(self, link: Link) {
        self.go_to(link, Edit::Return);
    }

    /// Goes back to what a tab held when it was left, or else opens `first`.
    pub fn resume(self, tab: &str, first: Link) {
        self.shelve();
        match self.shelf.with_value(|shelf| shelf.get(tab).map(Document::link)) {
            Some(link) => self.return_to(link),
            None => self.open(first),
        }
    }

    /// However a tab is left, it keeps what it holds.
    fn go_to(self, link: Link, edit: fn(Link) -> Edit) {
        self.shelve();
        let tab = tab_of(&link.scenario, &link.view);
        self.state.set(self.shelf.with_value(|shelf| shelf.get(&tab).cloned().unwrap_or_default()));
        self.edit(edit(link));
        self.start_afresh();
    }

    /// Has the form and the results built anew.
    pub fn start_afresh(self) {
        self.gesture.set_value(None);
        self.refusal.set(None);
        self.notice.set(None);
        self.blamed.set(None);
        self.opened.update(|count| *count += 1);
    }

    fn shelve(self) {
        let state = self.state.get_untracked();
        let tab = tab_of(state.scenario(), state.view());
        self.shelf.update_value(|shelf| _ = shelf.insert(tab, state));
    }

    /// Replaces the scenario with one that follows from what the user has put in.
    pub fn amend(self, scenario: Value) {
        if self.written.with_untracked(|old| *old != scenario) {
            self.is_amended.set_value(true);
            self.replace(scenario);
        }
    }

    /// The values that a place had before it was given another kind or was removed, the latest first.
    pub fn set_aside(self, pointer: &str) -> Vec<Value> {
        self.state.with_untracked(|state| state.set_aside(pointer))
    }

    pub fn suggested_name(self) -> String {
        self.state.with(Document::suggested_name)
    }

    pub fn is_on_trial(self) -> bool {
        self.state.with(Document::is_on_trial)
    }

    /// The scenario whose design the form shows: the variant's if that is valid, or else the last good one.
    pub fn edited(self) -> Option<Arc<Scenario>> {
        self.checked_variant.get().and_then(Result::ok).or_else(|| self.scenario.get())
    }

    pub fn question(self) -> Option<&'static Question> {
        self.question.get().and_then(Question::find)
    }

    /// The key of the question or model that is shown.
    pub fn tab(self) -> String {
        self.question.get().map_or_else(|| self.text("/model"), str::to_owned)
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
                let mut document = self.written.get_untracked();
                document["title"] = title.replace(&old, &new).into();
                self.amend(document);
            }
            Some(now)
        });
    }

    /// Forgets which input was to blame for an error once that is mended.
    pub fn forget_blame(self) {
        Effect::new(move |_| {
            if self.checked.with(Result::is_ok) && self.blamed.with_untracked(Option::is_some) {
                self.blamed.set(None);
            }
        });
    }

    pub fn link(self) -> Link {
        Link { scenario: self.written.get(), view: self.view.get() }
    }

    /// The value at a JSON Pointer; null if there is none.
    pub fn get(self, pointer: &str) -> Value {
        let in_view = pointer.strip_prefix(VIEW).map(|rest| (self.view, rest));
        let (root, pointer) = in_view.unwrap_or((self.document, pointer));
        root.with(|root| root.pointer(pointer).cloned().unwrap_or_default())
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
        self.edit(Edit::Set { pointer: pointer.to_owned(), value: value.into() });
    }

    /// Whether the results belong to an earlier state, because the present one is not valid.
    pub fn is_stale(self) -> bool {
        self.checked.with(Result::is_err)
            || self.faults.with(|faults| faults.iter().any(|id| !id.starts_with(VIEW)))
    }

    /// What is wrong with the scenario, with the path that it has in the form.
    pub fn error(self) -> Option<Error> {
        let in_variant = self.checked_variant.with(|checked| checked.clone()?.err());
        in_variant.or_else(|| self.checked.with(|checked| checked.as_ref().err().cloned()))
    }

    /// The cause of the scenario's error, if that is about the value at `pointer` or, `within`, a part of it.
    pub fn error_at(self, pointer: &str, within: bool) -> Option<String> {
        let error = self.error()?;
        let rest = pointer::from_path(error.path()).strip_prefix(pointer)?.to_owned();
        (rest.is_empty() || (within && rest.starts_with('/'))).then(|| error.cause().to_owned())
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

    /// Whether a chart is shown. In an embed, a study or the chart that the view names takes the place of
    /// the usual charts.
    pub fn shows_chart(self, id: &str) -> bool {
        let is_usual = || id == "study" || self.get("/view/study").is_null();
        let is_compact =
            self.embed.with_value(|embed| embed.as_ref().is_some_and(|it| it.is_compact));
        match is_compact.then(|| self.named_chart.get()).flatten() {
            Some(named) => id == named,
            None => self.shows(id) || (self.shows("charts") && is_usual()),
        }
    }

    pub fn choose_theme(self, theme: &str) {
        let _ = document().document_element().map(|root| root.set_attribute("data-theme", theme));
        self.chosen_theme.set(Some(theme.to_owned()));
    }

    pub fn theme(self) -> Theme {
        if self.dark.get() { DARK } else { LIGHT }
    }
}
