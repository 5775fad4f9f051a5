//! The keys that every model's scenario has.

use serde_json::Value;

use crate::{
    input::{
        Error, Field, Number, Result, Shape, Unit, check_fields,
        limits::{NAME_CHARACTERS, REPORT_POINTS, TITLE_CHARACTERS},
        show_number,
    },
    model::Description,
    models::{MODELS, find},
    report::FORMAT_VERSION,
    simulation::SETTINGS,
};

static MODEL_CHOICES: [(&str, &str); MODELS.len()] = {
    let mut choices = [("", ""); MODELS.len()];
    let mut index = 0;
    while index < choices.len() {
        choices[index] = (MODELS[index].key, MODELS[index].label);
        index += 1;
    }
    choices
};

static MODEL_KEY: Shape = Shape::Choice(&MODEL_CHOICES);

const MODEL: Field = Field::new("model", "Model", &MODEL_KEY, r#""""#);

const BEFORE: [Field; 6] = [
    Field::new("$schema", "Schema", &Shape::Text(2000), r#""""#)
        .help("The address of the JSON Schema, for editors.")
        .optional(),
    Field::new(
        "version",
        "Format version",
        &Shape::Number(Number::whole(1.0, FORMAT_VERSION as f64)),
        "1",
    )
    .defaulted(),
    MODEL,
    Field::new("title", "Title", &Shape::Text(TITLE_CHARACTERS), r#""""#).optional(),
    Field::new("caveat", "Caveat", &Shape::Text(TITLE_CHARACTERS), r#""""#)
        .help("What the scenario leaves out. It is shown with the answer, wherever that goes.")
        .optional(),
    Field::new("time_unit", "Time unit", &Shape::Text(NAME_CHARACTERS), r#""ms""#)
        .help("The unit of every time and rate in the scenario.")
        .optional(),
];

const PROBABILITY: Shape = Shape::Number(Number::between(1e-9, 1.0).below_max());

const MOST_TARGETS: usize = 100;

static AFTER: [Field; 4] = [
    Field::new(
        "targets",
        "Targets",
        &Shape::List { of: &Shape::Text(TITLE_CHARACTERS), min: 0, max: MOST_TARGETS },
        "[]",
    )
    .help("Bounds that the figures must keep, such as \"response_level@500ms>=99%\".")
    .optional(),
    Field::new(
        "quantiles",
        "Percentiles",
        &Shape::List { of: &PROBABILITY, min: 0, max: REPORT_POINTS },
        "[0.5, 0.95, 0.99]",
    )
    .unit(Unit::Share)
    .help("Report the time within which this share of jobs stays.")
    .defaulted(),
    Field::new(
        "thresholds",
        "Thresholds",
        &Shape::List { of: &Shape::Number(Number::between(0.0, 1e30)), min: 0, max: REPORT_POINTS },
        "[]",
    )
    .unit(Unit::Time)
    .help("Report the share of jobs that take longer than this.")
    .defaulted(),
    Field::new("simulation", "Simulation", &SETTINGS, "{}").defaulted(),
];

/// Every key of a model's scenario.
pub fn fields_of(model: &Description) -> Vec<Field> {
    BEFORE.iter().chain(model.fields).chain(&AFTER).copied().collect()
}

/// The model that a document names. A newer format is refused first, since it may have other models.
pub fn description_of(document: &Value) -> Result<&'static Description> {
    let Some(entries) = document.as_object() else {
        return Err(Error::new(
            "a scenario must be a JSON object, such as {\"model\": \"overload\", …}",
        ));
    };
    if let Some(version) =
        document["version"].as_f64().filter(|&version| version > f64::from(FORMAT_VERSION))
    {
        let cause = format!(
            "is {}, which needs a newer Sojourn: this one reads version {FORMAT_VERSION}",
            show_number(version)
        );
        return Err(Error::at("version", cause));
    }
    // A misspelt `model` explains a missing one, so it goes into the check too.
    let is_model = |key: &str| {
        if document["model"].is_null() {
            strsim::osa_distance(&key.to_lowercase(), "model") <= 1
        } else {
            key == "model"
        }
    };
    let named = entries
        .iter()
        .filter(|(key, _)| is_model(key))
        .map(|(key, value)| (key.clone(), value.clone()));
    check_fields(&named.collect(), &[MODEL])?;
    Ok(document["model"].as_str().and_then(find).expect("the check has found the model"))
}
