//! All that the user has put in, and the one way to edit it.
//!
//! The scenario, its variants and targets, the study, pinned results and what was set aside refer to each other by
//! pointer, by name and by their unit of time. [`Document::edit`] keeps them in step. The scenario need
//! not be valid, before an edit or after it.

mod aside;
mod change;
mod design;
mod difference;
mod graph;
mod marks;
mod names;
mod pinned;
mod rebase;
mod start;
mod study;
mod targets;
mod titles;
mod trial;

use std::sync::Arc;

pub use names::{given_names, unused_name};
pub use pinned::Pinned;
use serde_json::Value;
pub use start::{FileContent, empty_system, read_fragment, sniff};

use crate::{
    input::pointer,
    scenario::{Conversion, Scenario, graph::Editor, link::Link, units_of, with_plain_numbers},
};
use aside::SetAside;
use change::Change;
use marks::{Marker, Step, inherit, unmarked};
use names::Renamed;
use study::Referents;

/// Pointers that start so lead into the view rather than into the scenario.
pub const VIEW: &str = "/view";

#[derive(Clone, Default, PartialEq)]
pub struct Document {
    scenario: Value,
    /// The study, the chart, the class and the variant that are shown, or a question and its answers.
    view: Value,
    /// The study, while its panel is closed.
    closed_study: Value,
    set_aside: SetAside,
    pinned: Option<Arc<Pinned>>,
}

/// Pointers and indices are those of [`Document::shown`]. While a variant is shown, an edit of the design
/// is made to that variant alone.
#[derive(Clone, Debug)]
pub enum Edit {
    /// Puts a value at a pointer, or removes what is there if it is null. This also renames an entry,
    /// removes one, or with `-` appends one.
    Set {
        pointer: String,
        value: Value,
    },
    /// Adds a node, with an edge to it from another or from the root. Its `name` is made unique.
    AddNode {
        from: Option<usize>,
        node: Value,
    },
    /// Adds an edge from a node, or from the root.
    Connect {
        from: Option<usize>,
        to: String,
    },
    /// Changes the unit of time, and every number with it.
    TimeUnit(String),
    /// Takes a scenario that was made from this one. Its variants are taken as they are written.
    Replace(Value),
    /// Goes back, or forward, to a state of this document.
    Return(Link),
    /// Starts afresh. Only pinned results stay, if they can be compared with the new ones.
    Open(Link),
    /// Shows the variant of this name, or else the design as it is written.
    ShowVariant(Option<String>),
    /// Takes one change, by its pointer, out of the variant at an index, with those that depend on it.
    DropChange {
        variant: usize,
        pointer: String,
    },
    /// Adds a variant on trial, which starts as what is shown, and shows it.
    StartTrial,
    /// Ends the trial, and gives its variant this name or, if it is empty, the suggested one.
    KeepTrial(String),
    CancelTrial,
    CloseStudy,
    ReopenStudy,
    Pin(Option<Arc<Pinned>>),
}

/// What came of an edit.
#[derive(Debug, Default, PartialEq)]
pub struct Outcome {
    /// The pointer of what it added.
    pub added: Option<String>,
    /// What else it changed that the user may not expect, in sentences.
    pub notices: Vec<String>,
}

/// The form shows plain numbers. Text that cannot be read stays, for the check to name.
fn plain(scenario: Value) -> Value {
    with_plain_numbers(scenario.clone()).unwrap_or(scenario)
}

impl Document {
    pub fn new(link: Link) -> Self {
        Self { scenario: plain(link.scenario), view: link.view, ..Self::default() }
    }

    pub fn scenario(&self) -> &Value {
        &self.scenario
    }

    pub fn view(&self) -> &Value {
        &self.view
    }

    pub fn link(&self) -> Link {
        Link { scenario: self.scenario.clone(), view: self.view.clone() }
    }

    pub fn pinned(&self) -> Option<&Arc<Pinned>> {
        self.pinned.as_ref()
    }

    /// The values that a place had before it was given another kind or was removed, the latest first.
    pub fn set_aside(&self, pointer: &str) -> Vec<Value> {
        self.set_aside.at(&self.shown(), pointer)
    }

    /// Makes an edit, and keeps all that refers to the scenario in step with it. A name that cannot be
    /// given changes nothing; the error says why, in words that follow "Name".
    pub fn edit(&mut self, edit: Edit) -> Result<Outcome, String> {
        let outcome = self.make(edit);
        if self.view.as_object().is_some_and(|view| view.is_empty()) {
            self.view = Value::Null;
        }
        outcome
    }

    fn make(&mut self, edit: Edit) -> Result<Outcome, String> {
        match edit {
            Edit::Set { pointer, value } => match pointer.strip_prefix(VIEW) {
                Some(rest) if rest.is_empty() || rest.starts_with('/') => {
                    pointer::set(&mut self.view, rest, value);
                }
                _ => return self.change(Change::Set { keys: pointer::keys(&pointer), value }),
            },
            Edit::AddNode { from, node } => return self.change(Change::AddNode { from, node }),
            Edit::Connect { from, to } => return self.change(Change::Connect { from, to }),
            Edit::TimeUnit(unit) => self.change_unit(&unit),
            Edit::Replace(scenario) => return Ok(self.replace(scenario)),
            Edit::Return(link) => self.arrive(link),
            Edit::Open(link) => {
                self.arrive(link);
                *self = Self { pinned: self.pinned.take(), ..Self::new(self.link()) };
            }
            Edit::ShowVariant(name) => self.show_variant(name),
            Edit::DropChange { variant, pointer } => return Ok(self.drop_change(variant, &pointer)),
            Edit::StartTrial => return self.start_trial(),
            Edit::KeepTrial(name) => return self.keep_trial(&name),
            Edit::CancelTrial => return self.cancel_trial(),
            Edit::CloseStudy if !self.view["study"].is_null() => {
                self.closed_study = self.view["study"].clone();
                pointer::set(&mut self.view, "/study", Value::Null);
            }
            Edit::ReopenStudy if self.view["study"].is_null() => {
                pointer::set(&mut self.view, "/study", self.closed_study.take());
            }
            Edit::CloseStudy | Edit::ReopenStudy => {}
            Edit::Pin(pinned) => self.pinned = pinned,
        }
        Ok(Outcome::default())
    }

    fn change_unit(&mut self, unit: &str) {
        let old = Marker::default().marked(&self.scenario);
        let mut new = old.clone();
        if let Some(conversion) = Conversion::of(&old, unit) {
            self.convert_references(&conversion);
            new = conversion.scenario();
            targets::convert(&mut new, &conversion);
        }
        pointer::set(&mut new, "/time_unit", Some(unit).filter(|unit| !unit.is_empty()).into());
        // Policies that have no names go by their numbers.
        self.adopt(self.step(&old, &new), Renamed::default());
    }

    /// Converts all but the scenario.
    fn convert_references(&mut self, conversion: &Conversion) {
        if let Some(study) = self.view.get_mut("study") {
            study::convert(study, conversion);
        }
        study::convert(&mut self.closed_study, conversion);
        self.set_aside.convert(conversion);
        if let Some(pinned) = &mut self.pinned {
            Arc::make_mut(pinned).convert(conversion);
        }
    }

    fn replace(&mut self, scenario: Value) -> Outcome {
        let mut scenario = plain(scenario);
        if scenario["model"] != self.scenario["model"] {
            // A question's answers hold whichever model they lead to.
            let view = if self.view["question"].is_null() { Value::Null } else { self.view.take() };
            *self = Self::new(Link { scenario, view });
            return Outcome::default();
        }
        // The figures were measured in the old unit, whatever has been done to the scenario's numbers.
        let unit = units_of(&scenario).time;
        if unit != units_of(&self.scenario).time {
            match Conversion::of(&self.scenario, &unit) {
                Some(_) => self.change_unit(&unit),
                None => self.pinned = None,
            }
        }
        let old = Marker::default().marked(&self.scenario);
        inherit(&old, &mut scenario);
        let step = self.step(&old, &scenario);
        self.set_aside.follow(step);
        Outcome { added: None, notices: self.adopt(step, Renamed::classes(&old, &scenario)) }
    }

    fn arrive(&mut self, link: Link) {
        if link.view["question"] != self.view["question"] {
            return *self = Self::new(link);
        }
        self.replace(link.scenario.clone());
        self.scenario = plain(link.scenario);
        self.view = link.view;
    }

    fn step<'a>(&self, old: &'a Value, new: &'a Value) -> Step<'a> {
        Step { old, new, named: Editor::of(&self.scenario).map(|editor| editor.graph.nodes) }
    }

    /// Takes the new scenario of a step, and has the view and the pinned results follow it.
    fn adopt(&mut self, step: Step, classes: Renamed) -> Vec<String> {
        let mut new = step.new.clone();
        let trial = self.shown_variant().filter(|_| self.is_on_trial());
        titles::keep_variant_names_true(step.old, &mut new, trial);
        let lost_targets = targets::follow(&mut new, &classes);
        let step = Step { new: &new, ..step };
        self.scenario = unmarked(&new);
        let policies = Renamed::policies(step.old, step.new);
        if let Some(pinned) = &mut self.pinned
            && policies.pairs().chain(classes.pairs()).next().is_some()
        {
            Arc::make_mut(pinned).rename(&policies, &classes);
        }
        if !study::follow_name(&mut self.view, trial::VARIANT, &policies, None) {
            self.show_variant(None);
        }
        let has_study = !self.view["study"].is_null();
        let needs_check =
            has_study || !self.closed_study.is_null() || !self.view["class"].is_null();
        let scenario =
            needs_check.then(|| Scenario::from_json(self.scenario.clone()).ok()).flatten();
        let referents =
            Referents { step, policies: &policies, classes: &classes, scenario: scenario.as_ref() };
        referents.follow_class(&mut self.view);
        referents.follow(&mut self.closed_study);
        let mut study = self.view["study"].clone();
        referents.follow(&mut study);
        let has_ended = has_study && study.is_null();
        pointer::set(&mut self.view, "/study", study);
        let notice = "Explore has closed, since the setting that it varied is gone.";
        lost_targets.into_iter().chain(has_ended.then(|| notice.to_owned())).collect()
    }
}
