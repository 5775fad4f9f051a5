//! Errors and notes in the page's words, which name fields and not keys.

use crate::{
    input::Error,
    report::{Note, format::capitalized},
    scenario::Scenario,
    study::{Knob, StudyLabels},
    web::state::Page,
};
use leptos::prelude::*;

/// An error of a study or a chart, as a sentence.
pub fn study_error(page: Page, error: &Error) -> String {
    let clause = match page.scenario.get() {
        Some(scenario) => StudyLabels { scenario: &scenario, knob: None }.error(error),
        None => error.to_string(),
    };
    capitalized(&format!("{}.", clause.trim_end_matches('.')))
}

/// The notes, the gravest first. `knob` is what varies, if they are a study's.
pub fn notes(scenario: &Scenario, knob: Option<&Knob>, notes: &[Note]) -> Vec<String> {
    let mut notes: Vec<&Note> = notes.iter().collect();
    notes.sort_by_key(|note| note.kind);
    notes.iter().map(|note| note.worded(&StudyLabels { scenario, knob })).collect()
}
