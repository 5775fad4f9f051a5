//! Simulation on several threads, with a progress bar.

use std::sync::{Mutex, PoisonError};

use clap::Args;
use indicatif::{ProgressBar, ProgressStyle};
use rayon::prelude::*;

use crate::{
    compute::{Session, long_run_warning, replicate},
    input::{Error, Result, share_or_number},
    report::{Ask, Report},
    scenario::Scenario,
};

#[derive(Args)]
pub struct Options {
    /// Threads to use [default: one for each core]. The figures do not depend on it
    #[arg(long, value_name = "N", allow_negative_numbers = true, value_parser = clap::value_parser!(u16).range(1..=1024))]
    threads: Option<u16>,
    /// Add replications until every mean is this precise, such as 1% or 0.01
    #[arg(long, value_name = "SHARE", allow_hyphen_values = true, value_parser = share)]
    precision: Option<f64>,
    /// Where --precision gives up [default: 1000]
    #[arg(long, value_name = "N", allow_negative_numbers = true)]
    max_replications: Option<i32>,
}

/// A number, which may be written as a percentage.
pub fn share(text: &str) -> std::result::Result<f64, String> {
    share_or_number(text).ok_or_else(|| "it must be a number, such as 0.01 or 1%".to_owned())
}

/// A bar on standard error, which shows only on a terminal and clears itself.
pub fn progress_bar(length: u64, noun: &str) -> ProgressBar {
    let style =
        ProgressStyle::with_template(&format!("{{wide_bar}} {{pos}}/{{len}} {noun}, {{eta}} left"));
    let bar = ProgressBar::new(length).with_finish(indicatif::ProgressFinish::AndClear);
    bar.set_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()));
    bar.enable_steady_tick(std::time::Duration::from_millis(200));
    bar
}

/// As [`progress_bar`], for work whose length is not known.
pub fn spinner(noun: &str) -> ProgressBar {
    let style = ProgressStyle::with_template(&format!("{{spinner}} {{pos}} {noun}"));
    progress_bar(0, noun).with_style(style.unwrap_or_else(|_| ProgressStyle::default_spinner()))
}

impl Options {
    /// The scenario with the settings that the flags replace.
    pub fn apply(&self, scenario: Scenario) -> Result<Scenario> {
        let mut document = scenario.as_json().clone();
        for (key, value) in [
            ("precision", self.precision),
            ("max_replications", self.max_replications.map(f64::from)),
        ] {
            if let Some(value) = value {
                document["simulation"][key] = value.into();
            }
        }
        Scenario::from_json(document)
    }

    pub fn threads(&self) -> Result<rayon::ThreadPool> {
        let builder =
            rayon::ThreadPoolBuilder::new().num_threads(self.threads.map_or(0, usize::from));
        builder.build().map_err(|error| Error::new(format!("cannot start the threads: {error}")))
    }

    pub fn simulate(&self, scenario: &Scenario, ask: &Ask) -> Result<Report> {
        let threads = self.threads()?;
        let mut session = Session::new(scenario.clone(), ask.clone())?;
        if let Some(warning) = long_run_warning(scenario) {
            eprintln!("note: {warning}");
        }
        let bar = progress_bar(session.planned().into(), "replications");
        while !session.is_done() {
            bar.set_length(session.planned().into());
            let indices = session.finished()..session.planned();
            let round = session.round().clone();
            let shared = Mutex::new(&mut session);
            // A bridge hands the indices out in order, so few replications wait for their turn.
            threads.install(|| {
                indices.par_bridge().for_each(|index| {
                    let replication = replicate(scenario, ask, &round, index);
                    shared.lock().unwrap_or_else(PoisonError::into_inner).add(index, replication);
                    bar.inc(1);
                });
            });
        }
        Ok(session.report())
    }
}
