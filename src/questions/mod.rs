//! The questions that people come with. Each takes a few answers in its field's own words, builds
//! scenarios from them, and gives advice from their rows.

mod advice;
mod call_centre;
mod capacity;
mod fleet;
mod formulas;
mod question;
mod textbook;

pub use advice::{Advice, Plot, Table};
pub use question::Question;
use serde_json::Value;

use crate::input::{Error, Field, Node, Result, check_fields};

pub static QUESTIONS: [&Question; 3] =
    [&capacity::QUESTION, &call_centre::QUESTION, &textbook::QUESTION];

/// In the same order. They stand apart, so that the page can show a question without linking the solvers.
const ADVISERS: [fn(&Node) -> Result<Advice>; 3] =
    [capacity::advise, call_centre::advise, textbook::advise];

impl Question {
    pub fn find(key: &str) -> Option<&'static Self> {
        QUESTIONS.into_iter().find(|question| question.key == key)
    }

    fn fields(&self) -> Vec<Field> {
        self.sections.iter().flat_map(|(_, fields)| fields.iter().copied()).collect()
    }
}

/// The advice for some answers. An error names the input by its label.
pub fn advise(key: &str, answers: &Value) -> Result<Advice> {
    let index = QUESTIONS.iter().position(|question| question.key == key);
    let index = index.ok_or_else(|| Error::new(format!("there is no question {key:?}")))?;
    let fields = QUESTIONS[index].fields();
    let advice =
        check_fields(answers, &fields).and_then(|answers| ADVISERS[index](&Node::root(&answers)));
    advice.map_err(|error| match fields.iter().find(|field| field.key == error.path()) {
        Some(field) => Error::new(format!("{} {}", field.label, error.cause())),
        None => error,
    })
}
