//! The table that compares the policies, and the table of every figure.

use std::sync::Arc;

use leptos::prelude::*;

use super::wording;
use crate::{
    input::Unit,
    present::{ClassLines, Column, Figures, MainTable, Outline},
    report::{
        ALL, DisplayUnit, Method, Metric, Report, Row, Units,
        format::{capitalized, percent, rounded, significant},
    },
    scenario::Scenario,
    web::{
        files,
        state::Page,
        widgets::{block, button, keyed, live, nothing, paragraph, span, swatch, table},
        work::Work,
    },
};

/// A figure with its unit, or the word for its having none.
fn shown(units: &Units, row: &Row) -> String {
    let Some(value) = row.value else { return "unbounded".to_owned() };
    let hedge = if row.method == Method::Approximate { "≈ " } else { "" };
    let digits = Units::digits(value, row.metric.unit());
    format!("{hedge}{}", units.display_unit_of(row).show(value, digits, false))
}

/// Half the interval in the given `unit`, rounded up to the last digit that the figure shows.
fn margin(unit: &DisplayUnit, row: &Row) -> String {
    let scaled = |x: f64| unit.factor * x;
    let half = row.low.zip(row.high).map_or(0.0, |(low, high)| scaled((high - low) / 2.0));
    let shown_digits = Units::digits(row.value.unwrap_or(0.0), row.metric.unit());
    let value = rounded(scaled(row.value.unwrap_or(0.0)), shown_digits);
    let size = if value > 0.0 { value } else { half.max(1e-300) * 10.0 };
    let digit = 10f64.powf(size.log10().floor() + 1.0 - shown_digits as f64);
    let count = (half / digit - 1e-6).ceil().max(0.0);
    let digits = count.max(1.0).log10().floor() as usize + 1;
    format!(
        "± {}{}",
        significant(count * digit, digits.min(3), false),
        if row.doubtful { " ?" } else { "" }
    )
}

/// All the rows of one figure: the most trustworthy first, and the others under it.
fn cell(units: &Units, mut rows: Vec<&Row>, best: bool, before: Option<&Row>) -> AnyView {
    rows.sort_by_key(|row| row.method.rank());
    rows.dedup_by_key(|row| row.method);
    let Some((first, others)) = rows.split_first() else {
        return (span("figure none", "–"), span("check-figure", "")).into_any();
    };
    let about = |row: &Row| {
        let ends = row
            .low
            .zip(row.high)
            .map(|ends| [ends.0, ends.1].map(|end| units.setting(end, row.metric.unit())));
        let interval = ends.map(|[low, high]| {
            format!(", {low} to {high}{}", if row.doubtful { ", doubtful" } else { "" })
        });
        format!("{}{}", row.method, interval.unwrap_or_default())
    };
    let line = |class: &'static str, row: &Row, text: String| {
        view! { <span class=class title=about(row) data-method=row.method.to_string() data-metric=row.metric.to_string()>{text}</span> }.into_any()
    };
    let class = if best {
        "figure best"
    } else if first.value.is_none() {
        "figure none"
    } else {
        "figure"
    };
    // The figures under the first have no symbol, so they take its unit.
    let unit = units.display_unit_of(first);
    let mut lines = vec![
        line(class, first, shown(units, first)),
        if best { span("unseen", " best ") } else { nothing() },
    ];
    if first.method == Method::Simulated {
        lines.push(line("check-figure", first, margin(&unit, first)));
    } else if others.is_empty() {
        lines.push(span("check-figure", ""));
    }
    lines.extend(others.iter().map(|row| match (row.method, row.value) {
        (Method::Simulated, Some(value)) => line("check-figure", row, {
            let digits = Units::digits(value, row.metric.unit());
            format!("{} {}", significant(unit.factor * value, digits, false), margin(&unit, row))
        }),
        _ => line("check-figure", row, shown(units, row)),
    }));
    lines.extend(
        before
            .map(|row| shown(units, row))
            .filter(|was| *was != shown(units, first))
            .map(|was| span("was", format!("was {was}"))),
    );
    lines.into_any()
}

/// The rows of one cell of the comparison. An approximation of an exact figure is left to the full table.
fn rows_of<'a>(rows: &'a [Row], policy: &str, class: &str, column: &Column) -> Vec<&'a Row> {
    let own = |row: &&Row| {
        row.metric == column.metric
            && row.at == column.at
            && row.class == class
            && row.policy == policy
    };
    let is_exact = rows.iter().filter(own).any(|row| row.method == Method::Exact);
    rows.iter().filter(own).filter(|row| !is_exact || row.method != Method::Approximate).collect()
}

/// A label in plain words, with the metric's name and meaning as its tooltip.
fn term(label: String, metric: Metric) -> AnyView {
    view! { <span class="term" title=format!("{metric}: {}", metric.quantity.about().meaning)>{label}</span> }.into_any()
}

fn policy_name(policies: &[String], policy: usize) -> AnyView {
    block("policy", vec![swatch(policy), span("", policies[policy].clone())])
}

/// What the lines of a table are of.
#[derive(Clone, Copy, PartialEq)]
enum Scope {
    Whole,
    Classes,
    /// The parts of a system. None has a best figure: a service that loses its requests does little work.
    Services,
}

/// One table of the comparison.
fn compared(
    figures: &Figures,
    MainTable { columns, blocks }: MainTable,
    scope: Scope,
    policy_heading: &'static str,
    pinned: Option<&Report>,
) -> AnyView {
    if columns.is_empty() || blocks.is_empty() {
        return nothing();
    }
    let Outline { policies, units, .. } = &figures.scenario;
    let class_heading = match scope {
        Scope::Whole => None,
        Scope::Classes => Some("Class"),
        Scope::Services => Some("Service"),
    };
    let by_class = class_heading.is_some();
    let by_policy = policies.len() > 1 || !by_class;
    let mut lines = Vec::new();
    for ClassLines { class, policies: listed } in blocks {
        let best_of = |column| match scope {
            Scope::Services => Vec::new(),
            _ => figures.best_of(figures.class_in(class, column), column),
        };
        let best: Vec<Vec<&Row>> = columns.iter().map(best_of).collect();
        for &index in &listed {
            let policy = &policies[index];
            let figure = |(column, best): (&Column, &Vec<&Row>)| {
                let class = figures.class_in(class, column);
                let before = pinned.and_then(|it| it.find(policy, class, column.metric, column.at));
                let is_best = best.iter().any(|row| row.policy == *policy);
                cell(units, rows_of(figures.rows, policy, class, column), is_best, before)
            };
            let class =
                by_class.then(|| span(if index == listed[0] { "class" } else { "unseen" }, class));
            let heads = class.into_iter().chain(by_policy.then(|| policy_name(policies, index)));
            lines.push(heads.chain(columns.iter().zip(&best).map(figure)).collect());
        }
    }
    let heads =
        class_heading.into_iter().chain(by_policy.then_some(policy_heading)).map(IntoAny::into_any);
    let terms = columns.iter().map(|column| term(column.heading.clone(), column.metric));
    let (style, name) = match class_heading {
        Some(heading) => {
            ("comparison classes", format!("The policies compared, by {}", heading.to_lowercase()))
        }
        None => ("comparison", "The policies compared".to_owned()),
    };
    table(style, name, heads.chain(terms).collect(), lines)
}

pub fn comparison(work: Work) -> AnyView {
    let figures = live(move || {
        let Some(scenario) = work.exact.scenario.get() else { return nothing() };
        let report = work.report.get();
        let pinned = work.pinned.get();
        let figures = scenario.figures(&report.rows);
        // While rows are still to come, the columns that they will fill are there already.
        let is_awaited = |column: &Column| {
            column.at.is_some() && !scenario.summary.is_transient && work.is_running()
        };
        let is_system = scenario.description.conventions.graph.is_some();
        let heading = if is_system { "Variant" } else { "Policy" };
        let of = |classes: &[&str], scope| {
            let table = figures.table(classes, scenario.columns(), is_awaited);
            compared(&figures, table, scope, heading, pinned.as_ref().map(|pinned| &pinned.report))
        };
        if report.rows.is_empty() && !scenario.columns().iter().any(is_awaited) {
            return nothing();
        }
        let classes = figures.listed_classes();
        let mut parts = match is_system {
            _ if classes.is_empty() => vec![of(&[ALL], Scope::Whole)],
            // The parts of a system have other figures than the whole, which comes first.
            true => vec![of(&[ALL], Scope::Whole), of(&classes, Scope::Services)],
            false => vec![of(&[&classes[..], &[ALL]].concat(), Scope::Classes)],
        };
        parts.push(key(&scenario, &report));
        block("stack", parts)
    });
    let worded = move || {
        let scenario = work.exact.scenario.get();
        let worded = |it: Arc<Scenario>| wording::notes(&it, None, &work.report.get().typed_notes);
        scenario.map(worded).unwrap_or_default()
    };
    let notes = keyed(worded, notes);
    view! { <section class="card stack" class:outdated=move || work.is_outdated() aria-label="Figures">{figures}{notes}</section> }.into_any()
}

pub fn notes(notes: Vec<String>) -> AnyView {
    let items: Vec<AnyView> =
        notes.into_iter().map(|note| view! { <li>{note}</li> }.into_any()).collect();
    if items.is_empty() {
        nothing()
    } else {
        view! { <ul class="notes" aria-label="Notes">{items}</ul> }.into_any()
    }
}

/// How to read the figures.
fn key(scenario: &Scenario, report: &Report) -> AnyView {
    let confidence = percent(scenario.simulation.confidence);
    let approximate = if report.rows.iter().any(|row| row.method == Method::Approximate) {
        " ≈ is approximate."
    } else {
        ""
    };
    paragraph(
        "help",
        format!(
            "Figures are exact unless they have a ±: those are simulated, with their {confidence} interval (? if it is doubtful).{approximate}"
        ),
    )
}

/// Every row, with a column for each policy.
pub fn everything(page: Page, work: Work) -> AnyView {
    let figures = live(move || {
        let Some(scenario) = work.exact.scenario.get() else { return nothing() };
        let report = work.report.get();
        let units = scenario.units();
        let place = |row: &Row| {
            (
                scenario
                    .summary
                    .classes
                    .iter()
                    .position(|class| *class == row.class)
                    .unwrap_or(usize::MAX),
                row.metric,
                row.at.map(f64::to_bits),
            )
        };
        let mut rows: Vec<&Row> = report.rows.iter().collect();
        rows.sort_by_key(|row| place(row));
        let line = |rows: &[&Row]| {
            let Row { class, metric, at, .. } = rows[0];
            let label = metric.label(*at, &units.symbol(Unit::Time));
            let label = if scenario.summary.classes.is_empty() {
                capitalized(&label)
            } else {
                format!("{class}: {label}")
            };
            let cell = |policy: &String| {
                cell(
                    &units,
                    rows.iter().copied().filter(|row| row.policy == *policy).collect(),
                    false,
                    None,
                )
            };
            [term(label, *metric)].into_iter().chain(scenario.policies.iter().map(cell)).collect()
        };
        let headings = ["Figure".into_any()].into_iter().chain(
            (0..scenario.policies.len()).map(|policy| policy_name(&scenario.policies, policy)),
        );
        let lines = rows.chunk_by(|a, b| place(a) == place(b)).map(line).collect();
        block(
            "stack",
            vec![
                table("everything", "Every figure".to_owned(), headings.collect(), lines),
                key(&scenario, &report),
            ],
        )
    });
    block(
        "stack",
        vec![
            figures,
            block("row", vec![button("", "Export as CSV", move || files::export(page, work))]),
        ],
    )
}
