//! The questions that people come with. Each takes a few answers in its field's own words, builds
//! scenarios from them, and gives advice from their rows.

mod advice;
mod call_centre;
mod capacity;
mod formulas;
mod question;
mod textbook;

pub use advice::{Advice, Plot, Table};
pub use question::Question;
use serde_json::{Value, json};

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

    /// The view that its tab opens with.
    pub fn opening_view(&self) -> Value {
        match serde_json::from_str::<Value>(self.example) {
            Ok(answers) => json!({"question": self.key, "answers": answers}),
            Err(_) => json!({"question": self.key}),
        }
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
    advice.map_err(|error| match label_at(error.path(), &fields, answers) {
        Some(label) => Error::new(format!("{label} {}", error.cause())),
        None => error,
    })
}

/// The label of the input at a `path` such as `limit.cores`.
fn label_at(path: &str, fields: &[Field], answers: &Value) -> Option<&'static str> {
    let (key, rest) = path.split_once('.').unwrap_or((path, ""));
    let field = fields.iter().find(|field| field.key == key)?;
    if rest.is_empty() {
        return Some(field.label);
    }
    label_at(rest, field.shape.fields(&answers[key]), &answers[key])
}
