//! What `solve`, `simulate`, `check` and `size` share: they can also answer as a report in Markdown.

use clap::{Args, ValueEnum};
use serde_json::Value;

use super::{
    output::{self, Format},
    source::Source,
};
use crate::{
    markdown::{self, Findings},
    report::Report,
    scenario::{
        Scenario,
        link::{self, Link},
    },
    study::Check,
};

#[derive(Args)]
pub struct Answering {
    #[command(flatten)]
    pub source: Source,
    /// [default: summary at a terminal, otherwise table]
    #[arg(long, value_enum)]
    format: Option<AnswerFormat>,
    #[command(flatten)]
    site: Site,
}

#[derive(Args)]
pub struct Site {
    /// The address of the site, for the scenario's link
    #[arg(long, value_name = "URL", default_value = "http://localhost:8080/")]
    base: String,
}

#[derive(Clone, Copy, ValueEnum)]
enum AnswerFormat {
    /// The answer in words, and the main figures
    Summary,
    /// Every row, in aligned columns, to six significant digits
    Table,
    /// Full precision
    Json,
    /// Full precision; notes go to standard error
    Csv,
    /// The answer, targets, inputs, assumptions and link, for a design document
    Markdown,
}

impl Site {
    pub fn address_of(&self, link: &Link) -> String {
        let site = self.base.split('#').next().unwrap_or_default().trim().replace(' ', "%20");
        format!("{}#{}", output::printable(&site), link::encode(link))
    }
}

impl Answering {
    /// The format, unless it is Markdown.
    pub fn plain_format(&self) -> Option<Format> {
        self.format.map_or(Some(Format::usual()), |format| match format {
            AnswerFormat::Summary => Some(Format::Summary),
            AnswerFormat::Table => Some(Format::Table),
            AnswerFormat::Json => Some(Format::Json),
            AnswerFormat::Csv => Some(Format::Csv),
            AnswerFormat::Markdown => None,
        })
    }

    pub fn markdown(
        &self,
        scenario: &Scenario,
        report: &Report,
        checks: &[Check],
        answer: Option<&str>,
    ) -> String {
        let link =
            self.site.address_of(&Link { scenario: scenario.as_json().clone(), view: Value::Null });
        markdown::write(&Findings { scenario, report, checks, answer, link: &link })
    }
}
