//! `--chart`: one of the page's charts as an SVG file.

use std::path::PathBuf;

use clap::Args;
use serde_json::Value;

use crate::{
    charts::{Chart, stacked_svg, theme::LIGHT},
    curves::{Effort, figures, first_figure, study_figures},
    input::{Error, Result},
    report::{ALL, Report},
    scenario::Scenario,
    study::Study,
};

#[derive(Args)]
#[group(skip)]
pub struct Options {
    /// Also write a chart, with its title and legend
    #[arg(long, value_name = "FILE.svg")]
    chart: Option<PathBuf>,
}

/// The options of the commands that have several charts to choose from.
#[derive(Args)]
pub struct Choice {
    #[command(flatten)]
    options: Options,
    /// Which chart, such as tail [default: the link's, or else the page's first]
    #[arg(long, value_name = "ID", requires = "chart")]
    figure: Option<String>,
}

impl Choice {
    /// Writes the chart that is asked for, if any. `view` is that of the scenario's link.
    pub fn write(&self, scenario: &Scenario, view: &Value, effort: Effort) -> Result<()> {
        self.options.write(scenario, || {
            let figure = match &self.figure {
                None => first_figure(scenario, view),
                Some(id) => {
                    let all = figures(scenario, view);
                    let mut ids: Vec<&str> = all.iter().map(|figure| figure.id).collect();
                    ids.dedup();
                    let unknown = Error::at(
                        "--figure",
                        format!("is {id:?}, but this scenario's charts are {}", ids.join(", ")),
                    );
                    all.into_iter().find(|figure| figure.id == id).ok_or(unknown)?
                }
            };
            Ok(vec![figure.chart(scenario, &figure.compute(scenario, effort)?.rows, &[])])
        })
    }
}

impl Options {
    /// Writes the chart of a sweep's report, if one is asked for.
    pub fn write_sweep(&self, scenario: &Scenario, study: &Study, report: &Report) -> Result<()> {
        self.write(scenario, || {
            // One file holds one chart: that of all jobs together, unless a class is named.
            let class =
                study.class.clone().filter(|class| class != "*" || scenario.policies.len() == 1);
            let figures = study_figures(
                scenario,
                &Study { class: class.or(Some(ALL.to_owned())), ..study.clone() },
            )?;
            Ok(vec![figures[0].chart(scenario, &report.rows, &[])])
        })
    }

    /// Writes these charts, one below the other, if a file is asked for.
    pub fn write(
        &self,
        scenario: &Scenario,
        charts: impl FnOnce() -> Result<Vec<Chart>>,
    ) -> Result<()> {
        let Some(path) = &self.chart else { return Ok(()) };
        if !path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("svg")) {
            return Err(Error::at(
                "--chart",
                format!("is {path:?}, but it writes SVG, so the name must end in .svg"),
            ));
        }
        let bar = super::simulate::spinner("charts drawn");
        let charts = charts()?;
        bar.finish_and_clear();
        if charts.iter().all(Chart::is_empty) {
            return Err(Error::at(
                "--chart",
                format!(
                    "has nothing to draw: no formula gives \"{}\" here, so simulate it",
                    charts[0].title
                ),
            ));
        }
        let written = std::fs::write(path, stacked_svg(&charts, scenario.title(), &LIGHT));
        written.map_err(|error| {
            Error::at("--chart", format!("is {path:?}, which cannot be written: {error}"))
        })
    }
}
