//! `--chart`: one of the page's charts as an SVG file.

use std::path::PathBuf;

use clap::Args;
use serde_json::Value;

use crate::{
    charts::{Chart, diagram::poster, stacked_svg, theme::LIGHT},
    compute::{simulate_for, solve_for},
    curves::{Effort, figures, first_figure, study_figures},
    input::{Error, Result},
    report::{ALL, Ask, Report},
    scenario::Scenario,
    study::Study,
};

const DIAGRAM: &str = "diagram";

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
        let has_diagram = scenario.description.conventions.graph.is_some();
        if has_diagram && self.figure.as_deref() == Some(DIAGRAM) {
            return self.options.write_svg(|| diagram(scenario, effort));
        }
        self.options.write(scenario, || {
            let figure = match &self.figure {
                None => first_figure(scenario, view),
                Some(id) => {
                    let all = figures(scenario, view);
                    let mut ids: Vec<&str> = all.iter().map(|figure| figure.id).collect();
                    ids.dedup();
                    ids.extend(has_diagram.then_some(DIAGRAM));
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

/// The diagram of the first policy.
fn diagram(scenario: &Scenario, effort: Effort) -> Result<String> {
    let ask = Ask { policy: scenario.policies.first().cloned(), ..Ask::default() };
    let mut report = solve_for(scenario, &ask)?;
    if !matches!(effort, Effort::Exact) {
        report.append(simulate_for(scenario, &ask)?);
    }
    Ok(poster(&scenario.diagram(&report.rows, 0).unwrap_or_default(), scenario.title(), &LIGHT))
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
        self.write_svg(|| {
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
            Ok(stacked_svg(&charts, scenario.title(), &LIGHT))
        })
    }

    fn write_svg(&self, svg: impl FnOnce() -> Result<String>) -> Result<()> {
        let Some(path) = &self.chart else { return Ok(()) };
        if !path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("svg")) {
            return Err(Error::at(
                "--chart",
                format!("is {path:?}, but it writes SVG, so the name must end in .svg"),
            ));
        }
        let written = std::fs::write(path, svg()?);
        written.map_err(|error| {
            Error::at("--chart", format!("is {path:?}, which cannot be written: {error}"))
        })
    }
}
