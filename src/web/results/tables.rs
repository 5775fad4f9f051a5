//! The table that compares the policies, and the table of every figure.

use std::sync::Arc;

use leptos::prelude::*;

use super::wording;
use crate::{
    input::Unit,
    present::{Column, leaders},
    report::{
        ALL, Better, Method, Metric, Quantity, Report, Row, Units,
        format::{capitalized, percent, rounded, significant, with_symbol},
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
    with_symbol(
        &format!("{hedge}{}", units.figure(value, row.metric.unit())),
        &units.symbol_of(row.metric, row.at),
    )
}

/// Half the interval, rounded up to the last digit that the figure shows.
fn margin(units: &Units, row: &Row) -> String {
    let scaled = |x: f64| units.scaled(x, row.metric.unit());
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
    let mut lines = vec![
        line(class, first, shown(units, first)),
        if best { span("unseen", " best ") } else { nothing() },
    ];
    if first.method == Method::Simulated {
        lines.push(line("check-figure", first, margin(units, first)));
    } else if others.is_empty() {
        lines.push(span("check-figure", ""));
    }
    lines.extend(others.iter().map(|row| match (row.method, row.value) {
        (Method::Simulated, Some(value)) => line(
            "check-figure",
            row,
            format!("{} {}", units.figure(value, row.metric.unit()), margin(units, row)),
        ),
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
fn rows_of<'a>(report: &'a Report, policy: &str, class: &str, column: &Column) -> Vec<&'a Row> {
    let own = |row: &&Row| {
        row.metric == column.metric
            && row.at == column.at
            && row.class == class
            && row.policy == policy
    };
    let is_exact = report.rows.iter().filter(own).any(|row| row.method == Method::Exact);
    report
        .rows
        .iter()
        .filter(own)
        .filter(|row| !is_exact || row.method != Method::Approximate)
        .collect()
}

/// A label in plain words, with the metric's name and meaning as its tooltip.
fn term(label: String, metric: Metric) -> AnyView {
    view! { <span class="term" title=format!("{metric}: {}", metric.quantity.about().meaning)>{label}</span> }.into_any()
}

fn policy_name(scenario: &Scenario, policy: usize) -> AnyView {
    block("policy", vec![swatch(policy), span("", scenario.policies[policy].clone())])
}

pub fn comparison(work: Work) -> AnyView {
    let figures = live(move || {
        let Some(scenario) = work.exact.scenario.get() else { return nothing() };
        let (report, pinned, units) = (work.report.get(), work.pinned.get(), scenario.units());
        // While rows are still to come, the columns that they will fill are there already.
        let expected = |column: &Column| {
            column.at.is_some() && !scenario.summary.is_transient && work.is_running()
        };
        let filled = |column: &Column| {
            report.rows.iter().any(|row| row.metric == column.metric && row.at == column.at)
        };
        let columns: Vec<Column> = scenario
            .columns()
            .into_iter()
            .filter(|column| filled(column) || expected(column))
            .collect();
        let by_class = scenario.summary.classes.len() > 1;
        let by_policy = scenario.policies.len() > 1 || !by_class;
        let classes =
            scenario.summary.classes.iter().filter(|_| by_class).map(String::as_str).chain([ALL]);
        // A lone class has no lines of its own, so what only it has stands beside the whole system's figures.
        let lone = scenario.summary.classes.first().filter(|_| !by_class);
        let stand_in = |column: &Column| {
            let of_all = |row: &Row| row.metric == column.metric && row.class == ALL;
            lone.filter(|_| !report.rows.iter().any(of_all)).map(String::as_str)
        };
        let mut lines = Vec::new();
        for class in classes {
            let class_in = |column: &Column| stand_in(column).unwrap_or(class);
            let winners: Vec<Vec<&Row>> = columns
                .iter()
                .map(|column| winners(&scenario, &report, class_in(column), column))
                .collect();
            for (index, policy) in scenario.policies.iter().enumerate() {
                let figure = |(column, winners): (&Column, &Vec<&Row>)| {
                    let class = class_in(column);
                    let before = pinned.as_ref().and_then(|pinned| {
                        pinned.report.find(policy, class, column.metric, column.at)
                    });
                    cell(
                        &units,
                        rows_of(&report, policy, class, column),
                        winners.iter().any(|row| row.policy == *policy),
                        before,
                    )
                };
                let class =
                    by_class.then(|| span(if index == 0 { "class" } else { "unseen" }, class));
                let heads =
                    class.into_iter().chain(by_policy.then(|| policy_name(&scenario, index)));
                lines.push(heads.chain(columns.iter().zip(&winners).map(figure)).collect());
            }
        }
        let heads = [(by_class, "Class"), (by_policy, "Policy")]
            .into_iter()
            .filter(|head| head.0)
            .map(|head| head.1.into_any());
        let headings = heads
            .chain(columns.iter().map(|column| term(column.heading.clone(), column.metric)))
            .collect();
        if columns.is_empty() {
            return nothing();
        }
        block(
            "stack",
            vec![
                table(
                    if by_class { "comparison classes" } else { "comparison" },
                    "The policies compared".to_owned(),
                    headings,
                    lines,
                ),
                key(&scenario, &report),
            ],
        )
    });
    let worded = move || {
        let scenario = work.exact.scenario.get();
        let worded = |it: Arc<Scenario>| wording::notes(&it, None, &work.report.get().typed_notes);
        scenario.map(worded).unwrap_or_default()
    };
    let notes = keyed(worded, notes);
    view! { <section class="card stack" aria-label="Figures">{figures}{notes}</section> }.into_any()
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

/// The best rows of a column, unless there is no contest.
fn winners<'a>(
    scenario: &Scenario,
    report: &'a Report,
    class: &str,
    column: &Column,
) -> Vec<&'a Row> {
    let rows: Vec<&Row> = scenario
        .policies
        .iter()
        .filter_map(|policy| report.find(policy, class, column.metric, column.at))
        .collect();
    let contenders = rows.len();
    // A short wait is no merit in a policy that does no useful work, or that can collapse.
    let value =
        |policy: &str, quantity: Quantity| report.find(policy, ALL, quantity.mean(), None)?.value;
    let is_sound = |row: &&Row| {
        let useful =
            value(&row.policy, Quantity::Goodput).zip(value(&row.policy, Quantity::Throughput));
        useful.is_none_or(|(good, all)| good > 0.01 * all)
            && value(&row.policy, Quantity::CollapseFraction).is_none_or(|share| share == 0.0)
    };
    Some(leaders(rows).into_iter().filter(is_sound).collect::<Vec<_>>())
        .filter(|best| best.len() < contenders && column.metric.better() != Better::Neither)
        .unwrap_or_default()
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
        let (report, units) = (work.report.get(), scenario.units());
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
        let headings = ["Figure".into_any()]
            .into_iter()
            .chain((0..scenario.policies.len()).map(|policy| policy_name(&scenario, policy)));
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
