//! The bindings behind the JavaScript package. `npm/index.js` documents them.

mod convert;

use convert::{Answer, options, to_js, to_json};
use serde_json::{Value, json};
use wasm_bindgen::prelude::*;

use crate::{
    input::{Error, Result},
    samples::{self, Options, Outcome, Question},
    scenario::{
        Scenario,
        link::{self, Link},
    },
    study,
};

fn checked(scenario: JsValue) -> Result<Scenario> {
    Scenario::from_json(to_json(scenario)?)
}

#[wasm_bindgen]
pub fn solve(scenario: JsValue) -> Answer {
    to_js(&crate::solve(&checked(scenario)?)?)
}

#[wasm_bindgen]
pub fn simulate(scenario: JsValue) -> Answer {
    to_js(&crate::simulate(&checked(scenario)?)?)
}

#[wasm_bindgen]
pub fn sweep(scenario: JsValue, study: JsValue) -> Answer {
    to_js(&study::sweep(&checked(scenario)?, &options(study)?)?)
}

#[wasm_bindgen]
pub fn optimize(scenario: JsValue, study: JsValue) -> Answer {
    let (scenario, study) = (checked(scenario)?, options(study)?);
    let mut optimum = study::optimize(&scenario, &study, &mut |_| ())?;
    optimum.add_other_rows(&scenario, &study);
    to_js(&optimum)
}

#[wasm_bindgen]
pub fn config(scenario: JsValue, given: JsValue) -> Answer {
    to_js(&crate::config::config(&checked(scenario)?, &options(given)?)?)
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
            Outcome::Question(question) => Err(unanswered(&question, &self.given).into()),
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
        to_js(&self.importer.finish(&options(given)?)?)
    }
}

/// A question about a file, as an error about the option that answers it.
fn unanswered(question: &Question, given: &Options) -> Error {
    let given = json!(given);
    let (mut option, mut answers) = (None, Vec::new());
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
    Error::at(
        option.unwrap_or_default(),
        format!("must be given, as one of {}. {}", answers.join(", "), question.text),
    )
}
