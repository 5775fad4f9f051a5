//! The bindings behind the JavaScript package. `npm/index.js` documents them.
//!
//! They stand apart from the library so that the page's workers, which must not export them, share its build.

mod convert;

use convert::{Answer, Refusal, options, to_js, to_json};
use serde_json::{Value, json};
use sojourn::{
    Error, Scenario,
    unstable::{
        samples::{self, Options, Outcome, Question},
        scenario::link::{self, Link},
        study,
    },
};
use wasm_bindgen::prelude::*;

fn main() {}

fn checked(scenario: JsValue) -> Answer<Scenario> {
    Ok(Scenario::from_json(to_json(scenario)?)?)
}

#[wasm_bindgen]
pub fn solve(scenario: JsValue) -> Answer {
    to_js(&sojourn::solve(&checked(scenario)?)?)
}

#[wasm_bindgen]
pub fn simulate(scenario: JsValue) -> Answer {
    to_js(&sojourn::simulate(&checked(scenario)?)?)
}

#[wasm_bindgen]
pub fn sweep(scenario: JsValue, study: JsValue) -> Answer {
    to_js(&study::sweep(&checked(scenario)?, &options(study)?)?)
}

#[wasm_bindgen]
pub fn optimize(scenario: JsValue, study: JsValue) -> Answer {
    let scenario = checked(scenario)?;
    let study = options(study)?;
    let mut optimum = study::optimize(&scenario, &study, &mut |_| ())?;
    optimum.add_other_rows(&scenario, &study);
    to_js(&optimum)
}

#[wasm_bindgen]
pub fn check(scenario: JsValue, given: JsValue) -> Answer {
    let CheckOptions { policy } = options(given)?;
    to_js(&study::check(&checked(scenario)?, policy.as_deref(), study::in_turn)?)
}

#[derive(serde::Deserialize)]
#[serde(deny_unknown_fields)]
struct CheckOptions {
    policy: Option<String>,
}

#[wasm_bindgen]
pub fn size(scenario: JsValue) -> Answer {
    to_js(&study::size(&checked(scenario)?, study::in_turn, &mut |_| ())?)
}

#[wasm_bindgen]
pub fn config(scenario: JsValue, given: JsValue) -> Answer {
    to_js(&sojourn::unstable::config::config(&checked(scenario)?, &options(given)?)?)
}

#[wasm_bindgen]
pub fn fragment_of(scenario: JsValue) -> Answer {
    to_js(&link::encode(&Link {
        scenario: checked(scenario)?.as_json().clone(),
        view: Value::Null,
    }))
}

#[wasm_bindgen]
pub fn scenario_of(link: &str) -> Answer {
    to_js(Scenario::from_json(link::decode(link)?.scenario)?.as_json())
}

/// Takes a file in pieces, so that a large one is never copied whole into this module's memory.
#[wasm_bindgen]
pub struct Fitter {
    reader: samples::Reader,
    given: Options,
}

#[wasm_bindgen]
impl Fitter {
    #[wasm_bindgen(constructor)]
    pub fn new(given: JsValue) -> Answer<Self> {
        let given: Options = options(given)?;
        Ok(Self { reader: samples::Reader::new(given.clone()), given })
    }

    /// Whether more is wanted. After a refusal none is, and `finish` gives the reason.
    pub fn push(&mut self, piece: &[u8]) -> bool {
        self.reader.push(piece).is_ok() && self.reader.wants_more()
    }

    pub fn finish(self) -> Answer {
        match self.reader.finish()? {
            Outcome::Fit(fit) => to_js(&fit),
            Outcome::Arrivals(log) => to_js(&log),
            Outcome::Question(question) => Err(unanswered(&question, &self.given)),
        }
    }
}

/// Takes files of traces, each in pieces.
#[wasm_bindgen]
#[derive(Default)]
pub struct Importer {
    importer: samples::Importer,
    refusal: Option<Error>,
}

#[wasm_bindgen]
impl Importer {
    #[wasm_bindgen(constructor)]
    pub fn new() -> Self {
        Self::default()
    }

    /// Whether more is wanted. After a refusal none is, and `finish` gives the reason.
    pub fn push(&mut self, piece: &[u8]) -> bool {
        self.refusal = self.refusal.take().or_else(|| self.importer.push(piece).err());
        self.refusal.is_none()
    }

    pub fn end_file(&mut self) {
        self.refusal = self.refusal.take().or_else(|| self.importer.end_file().err());
    }

    pub fn finish(self, given: JsValue) -> Answer {
        self.refusal.map_or(Ok(()), Err)?;
        to_js(&self.importer.finish(&options(given)?)?.checked()?)
    }
}

/// A question about a file, as an error about the option that answers it.
fn unanswered(question: &Question, given: &Options) -> Refusal {
    let given = json!(given);
    let mut option = None;
    let mut answers = Vec::new();
    for choice in &question.choices {
        for (key, value) in json!(choice.options).as_object().into_iter().flatten() {
            if *value != given[key] {
                let first = option.get_or_insert_with(|| key.clone());
                answers.push(if first == key {
                    value.to_string()
                } else {
                    format!("{key}: {value}")
                });
            }
        }
    }
    Refusal::at(
        &option.unwrap_or_default(),
        &format!("must be given, as one of {}. {}", answers.join(", "), question.text),
    )
}
