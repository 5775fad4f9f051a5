//! A scenario's answer, targets, inputs, assumptions and link, as Markdown for a design document.
//!
//! It calls no solver, so the page can use it.

mod inputs;
mod text;

use crate::{
    report::{ALL, Method, Outcome, Report, format::list},
    scenario::{
        Scenario,
        brief::{Block, Brief},
    },
    study::Check,
};
use text::{destination, escaped, table};

/// What has been found out about a scenario.
pub struct Findings<'a> {
    pub scenario: &'a Scenario,
    /// It may have notes and no rows.
    pub report: &'a Report,
    pub checks: &'a [Check],
    /// Plain sentences that take the place of the scenario's verdict, such as those of a sizing.
    pub answer: Option<&'a str>,
    /// The whole address of the scenario. It may be empty.
    pub link: &'a str,
}

/// The findings as a section of a document, in CommonMark with GitHub's tables.
pub fn write(findings: &Findings) -> String {
    let Findings { scenario, report, checks, link, .. } = *findings;
    let title = Some(scenario.title()).filter(|title| !title.trim().is_empty());
    let title = title.unwrap_or(scenario.description.question);
    let is_simulated = report.rows.iter().any(|row| row.method == Method::Simulated)
        || checks.iter().any(|check| check.method == Some(Method::Simulated));
    let sections = [
        ("Targets", targets(scenario, checks)),
        ("Figures", Brief::of(scenario, &report.rows).map(|brief| figures(scenario, brief))),
        ("Inputs", Some(table(&["Input", "Value"], inputs::lines(scenario, is_simulated)))),
        ("Assumptions", Some(bullets(assumptions(scenario)))),
        ("Notes", (!report.notes.is_empty()).then(|| bullets(report.notes.clone()))),
    ];
    let mut blocks = vec![format!("## {}", escaped(title))];
    blocks.extend(answer(findings).iter().map(|paragraph| escaped(paragraph)));
    for (heading, body) in sections {
        blocks.extend(body.map(|body| format!("### {heading}\n\n{body}")));
    }
    if !link.is_empty() {
        blocks.push(format!("[Open this scenario in Sojourn]({})", destination(link)));
    }
    blocks.join("\n\n") + "\n"
}

/// The answer's paragraphs, as plain text.
fn answer(&Findings { scenario, report, checks, answer, .. }: &Findings) -> Vec<String> {
    let verdict = || (!report.rows.is_empty()).then(|| scenario.verdict(&report.rows).to_string());
    let mut paragraphs: Vec<String> =
        answer.map(str::to_owned).or_else(verdict).into_iter().chain(standing(checks)).collect();
    paragraphs.retain(|paragraph| !paragraph.trim().is_empty());
    if paragraphs.is_empty() {
        paragraphs.push("There are no figures to answer from.".to_owned());
    }
    paragraphs
}

/// How the targets fare, in a sentence.
fn standing(checks: &[Check]) -> Option<String> {
    let count = |outcome| checks.iter().filter(|check| check.outcome == outcome).count();
    let tally = |outcome: Outcome| match count(outcome) {
        0 => None,
        1 => Some(format!("1 is {outcome}")),
        several => Some(format!("{several} are {outcome}")),
    };
    let tallies: Vec<String> =
        [Outcome::Missed, Outcome::Unknown, Outcome::Met].into_iter().filter_map(tally).collect();
    match checks {
        [] => None,
        _ if count(Outcome::Met) == checks.len() => Some("Every target below is met.".to_owned()),
        [only] => Some(format!("The target below is {}.", only.outcome)),
        _ => Some(format!("Of the {} checks below, {}.", checks.len(), list(&tallies))),
    }
}

fn targets(scenario: &Scenario, checks: &[Check]) -> Option<String> {
    let line = |check: &Check| {
        let Check { target, policy, class, outcome, .. } = check;
        vec![
            target.clone(),
            policy.clone(),
            class.clone(),
            outcome.to_string(),
            check.finding(scenario),
        ]
    };
    let header = ["Target", "Under", "For", "Outcome", "Figure"];
    (!checks.is_empty()).then(|| table(&header, checks.iter().map(line).collect()))
}

fn figures(scenario: &Scenario, Brief { trust, blocks }: Brief) -> String {
    let header: Vec<&str> =
        ["Figure"].into_iter().chain(scenario.policies.iter().map(String::as_str)).collect();
    let mut all_lines = Vec::new();
    for Block { class, mut lines } in blocks {
        if class != ALL {
            lines.iter_mut().for_each(|line| line[0].insert_str(0, &format!("{class} › ")));
        }
        all_lines.extend(lines);
    }
    format!("{}\n\n{}", escaped(&trust), table(&header, all_lines))
}

fn assumptions(scenario: &Scenario) -> Vec<String> {
    let model = scenario.description;
    let document = scenario.filled();
    let is_poisson = document["arrival_rate"].is_number() && document["traffic"].is_null();
    let has_no_cpu = |service: &serde_json::Value| service["cpu"].is_null();
    let services = document["services"].as_array();
    let are_independent = services.map_or(document["servers"].as_f64() > Some(1.0), |services| {
        services.iter().any(|own| has_no_cpu(own) && own["servers"].as_f64() > Some(1.0))
    });
    let sentences = [
        (!scenario.caveat().trim().is_empty(), scenario.caveat()),
        (true, &format!("The model is \"{}\": {}.", model.label, model.theory)),
        (is_poisson, "Requests arrive at random, each independently of the others."),
        (
            true,
            "Times and sizes follow the inputs' distributions, also in tails that no measurement reached.",
        ),
        (
            are_independent,
            "Servers do not slow each other down, unless the inputs give them a CPU to share.",
        ),
        (true, "No fault or burst occurs but those among the inputs."),
    ];
    sentences.into_iter().filter(|(applies, _)| *applies).map(|(_, text)| text.to_owned()).collect()
}

fn bullets(items: Vec<String>) -> String {
    items.iter().map(|item| format!("- {}", escaped(item))).collect::<Vec<_>>().join("\n")
}
