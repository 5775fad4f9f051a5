//! A scenario as the traces give it, and its check against them.

use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use crate::{
    compute,
    input::{Error, Result},
    report::{ALL, Ask, Form, Quantity, format::figure},
    scenario::Scenario,
};

/// The system that traces show.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "wasm", derive(schemars::JsonSchema))]
pub struct Imported {
    #[cfg_attr(feature = "wasm", schemars(schema_with = "crate::report::named::scenario"))]
    pub scenario: Value,
    /// How well it agrees with the traces, what was left out, and what is the user's to fill in.
    pub notes: Vec<String>,
}

/// A scenario that the model has not seen yet, with what the traces measured.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Draft {
    pub(super) scenario: Value,
    pub(super) notes: Vec<String>,
    pub(super) traced: ResponseTimes,
    pub(super) requests: usize,
    /// The visits that those requests make, over all services.
    pub(super) jobs: usize,
}

/// In milliseconds.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct ResponseTimes {
    pub mean: f64,
    pub median: f64,
    pub p99: f64,
}

impl ResponseTimes {
    fn in_words(self) -> String {
        format!(
            "a mean of {} ms, a median of {} ms and a 99th percentile of {} ms",
            figure(self.mean),
            figure(self.median),
            figure(self.p99)
        )
    }
}

impl Draft {
    /// Checks the scenario. Its first note then has the traces' response times beside a short simulation's.
    pub fn checked(mut self) -> Result<Imported> {
        Scenario::from_json(self.scenario.clone()).map_err(|error| {
            Error::new(format!("the traces give a system past a limit of the model: {error}"))
        })?;
        let requests = match self.requests {
            1 => "The one request has".to_owned(),
            count => format!("The {count} requests have"),
        };
        let simulated = match self.simulated() {
            Some(times) => format!("The scenario has {}.", times.in_words()),
            None => "A short simulation of the scenario gave no figures to compare.".to_owned(),
        };
        self.notes.insert(0, format!("{requests} {}. {simulated}", self.traced.in_words()));
        Ok(Imported { scenario: self.scenario, notes: self.notes })
    }

    fn simulated(&self) -> Option<ResponseTimes> {
        const REPLICATIONS: usize = 4;
        const JOBS_A_REPLICATION: usize = 50_000;
        let jobs_a_request = self.jobs.div_ceil(self.requests);
        let arrivals = (JOBS_A_REPLICATION / jobs_a_request).clamp(100, 10_000);
        let mut short = self.scenario.clone();
        short["simulation"] = json!({"replications": REPLICATIONS, "arrivals": arrivals});
        let ask = Ask { class: Some(ALL.to_owned()), ..Ask::default() };
        let report = compute::simulate_for(&Scenario::from_json(short).ok()?, &ask).ok()?;
        let value = |form: Form, at: Option<f64>| {
            let metric = Quantity::Sojourn.of(form);
            let mut rows = report.rows.iter();
            rows.find(|row| row.class == ALL && row.metric == metric && row.at == at)?.value
        };
        Some(ResponseTimes {
            mean: value(Form::Mean, None)?,
            median: value(Form::Quantile, Some(0.5))?,
            p99: value(Form::Quantile, Some(0.99))?,
        })
    }
}
