//! `sojourn figure`: the figure that a preset or a link opens on, with its study.

use std::path::Path;

use clap::Args;

use super::{
    chart,
    output::{self, Format},
    simulate::Options,
    source,
    study::run_sweep,
};
use crate::{
    curves::{Effort, first_figure, study_figures},
    input::Result,
    report::Report,
    scenario::{Scenario, link::Link, presets},
    study::{Plan, Study},
};

#[derive(Args)]
pub struct Arguments {
    /// The name of a preset, or a share link, a JSON file or - for standard input
    source: String,
    #[command(flatten)]
    changes: source::Changes,
    #[arg(long, value_enum, default_value_t)]
    format: Format,
    #[command(flatten)]
    options: Options,
    #[command(flatten)]
    chart: chart::Options,
}

impl Arguments {
    pub fn execute(self) -> Result<String> {
        let Link { scenario, view } = self.changes.apply(self.load()?)?;
        let scenario = self.options.apply(Scenario::from_json(scenario)?)?;
        let shows_study =
            !view["study"].is_null() && view["chart"].as_str().is_none_or(|id| id == "study");
        let (figures, report) = if shows_study {
            let study = Study::from_json(&view["study"])?;
            (study_figures(&scenario, &study)?, self.sweep(&scenario, study)?)
        } else {
            let figure = first_figure(&scenario, &view);
            let mut report = figure.compute(&scenario, Effort::Checked)?;
            report.rows.sort_by(|a, b| a.x.unwrap_or(0.0).total_cmp(&b.x.unwrap_or(0.0)));
            (vec![figure], report)
        };
        self.chart.write(&scenario, || {
            Ok(figures.iter().map(|figure| figure.chart(&scenario, &report.rows, &[])).collect())
        })?;
        Ok(output::report(&report, &scenario, self.format))
    }

    /// A word that names no file is the name of a preset.
    fn load(&self) -> Result<Link> {
        let is_word = self.source.chars().all(|c| c.is_alphanumeric() || c == '-');
        if !is_word || self.source == "-" || Path::new(&self.source).is_file() {
            return source::load(&self.source);
        }
        let preset = presets::find(&self.source)?;
        Ok(Link { scenario: preset.scenario.clone(), view: preset.view.clone() })
    }

    /// The exact curves of a study, and its simulated points if it has any.
    fn sweep(&self, scenario: &Scenario, study: Study) -> Result<Report> {
        let (study, mut report) = (crate::curves::as_drawn(&study), Report::default());
        for simulate in [false].into_iter().chain(study.simulate.then_some(true)) {
            let plan = Plan::new(scenario, &Study { simulate, ..study.clone() })?;
            report.append(run_sweep(&plan, &self.options)?);
        }
        Ok(report)
    }
}
