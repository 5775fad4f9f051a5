//! The answer of a search, in plain words.

use super::{
    cautions,
    figure::RowFilter,
    limit::Bounds,
    notes::unstable,
    question::{NEAR, Optimum, Question},
    request::Goal,
};
use crate::{
    input::Unit,
    report::{
        ALL, DisplayUnit, Form, Method, Note, Row,
        format::{list, percent, significant},
    },
};

/// `is_beside_doubt` says that the next value beyond the answer could not be judged.
pub fn answer(question: &Question, optimum: &Optimum, is_beside_doubt: bool) -> Vec<String> {
    let plan = question.plan;
    let knob = question.knob();
    let figure = &plan.figures[0];
    let x = question.setting(optimum.x);
    let about = if optimum.method == Method::Exact { "" } else { "about " };
    let x = if plan.axis.whole { x } else { format!("{about}{x}") };
    let value = |figure: &RowFilter| {
        let value = figure.row(&optimum.rows).and_then(|row| row.value);
        format!("{about}{}", question.value(figure, value.unwrap_or(optimum.value)))
    };
    let limits =
        list(&question.plan.bounds.iter().map(|bounds| question.limit(bounds)).collect::<Vec<_>>());
    let mut text = if question.goal.is_inverse() {
        let side = if question.goal == Goal::Highest { "high" } else { "low" };
        let values: Vec<String> =
            question.plan.bounds.iter().map(|bounds| value(&bounds.figure)).collect();
        let subject = if values.len() == 1 { "it is" } else { "they are" };
        let values = list(&values);
        format!("{knob} can be as {side} as {x} and still keep {limits}; there {subject} {values}.")
    } else {
        let extreme = if question.goal == Goal::Maximize { "highest" } else { "lowest" };
        let limits = if limits.is_empty() { limits } else { format!(", with {limits}") };
        format!(
            "{knob} at {x} gives the {extreme} {}{limits}: {}.",
            question.name(figure),
            value(figure)
        )
    };
    if plan.scenario.policies.len() > 1 && !knob.contains(&optimum.policy) {
        text = format!("{}: {text}", optimum.policy);
    }
    let mut sentences = Vec::new();
    if question.is_unsettled(&optimum.rows) {
        sentences
            .push("This answer is doubtful, because the runs were too short for it.".to_owned());
    }
    sentences.push(text);
    sentences.extend(cautions::sentences(&optimum.rows));
    if is_beside_doubt {
        let doubt = "The next value beyond it may also do, but its run was too short to tell.";
        sentences.push(doubt.to_owned());
    }
    let [low, high] = optimum.near_best.map(|x| question.setting(x));
    if !question.goal.is_inverse() && low != high {
        let margin = match optimum.method {
            Method::Simulated => format!("{} of that, or within its noise", percent(NEAR)),
            _ => format!("{} of that", percent(NEAR)),
        };
        sentences.push(format!("Anything from {low} to {high} is within {margin}."));
    }
    // Among values that tie within the noise, chance alone puts the best at an edge.
    let is_tie = optimum.method == Method::Simulated && !question.goal.is_inverse() && low != high;
    if optimum.at_edge && !is_tie {
        let edge = "This is at the edge of the range searched, so a wider range may do better.";
        sentences.push(edge.to_owned());
    }
    if question.overloads_others(&optimum.rows) {
        sentences.insert(0, "Every value that would do overloads the system, so some class's queue grows without limit.".to_owned());
    } else if !unstable(&optimum.rows).is_empty() {
        sentences.push("The queue is unstable there.".to_owned());
    }
    sentences
}

/// The best value yet of a search that has not ended, with its `rows`.
pub fn so_far(question: &Question, x: f64, rows: &[Row]) -> String {
    let figure = question.plan.figures.iter().find_map(|figure| {
        let row = figure.row(rows)?;
        let about = if row.method == Method::Exact { "" } else { "about " };
        let value = question.value(figure, row.value?);
        Some(format!(", where the {} is {about}{value}", question.name(figure)))
    });
    format!("{}{}", question.setting(x), figure.unwrap_or_default())
}

/// Why a search found nothing. `closest` is the value that came nearest to the limit, with its rows.
pub fn failure(question: &Question, closest: Option<(f64, &[Row])>, notes: &[Note]) -> String {
    let axis = &question.plan.axis;
    let (from, to) = (question.setting(axis.from), question.setting(axis.to));
    let none = format!("no value of {} from {from} to {to}", question.knob());
    let missed = closest.and_then(|(x, rows)| {
        let bounds =
            question.plan.bounds.iter().max_by(|a, b| a.excess(rows).total_cmp(&b.excess(rows)))?;
        let value = question.value(&bounds.figure, bounds.figure.row(rows)?.value?);
        let limit = question.limit(bounds);
        let x = question.setting(x);
        let others =
            if question.plan.bounds.len() > 1 { " along with the other limits" } else { "" };
        Some(format!("{none} keeps {limit}{others}; the closest is {value}, at {x}"))
    });
    missed.unwrap_or_else(|| {
        let names: Vec<String> =
            question.plan.figures.iter().map(|figure| question.name(figure)).collect();
        let policy = &question.plan.scenario.policies[question.plan.policy.unwrap_or(0)];
        let notes: Vec<String> = notes.iter().map(Note::to_string).collect();
        let text =
            format!("{none} gives {policy} a finite {}. {}", names.join(" and "), notes.join(" "));
        text.trim_end_matches([' ', '.']).to_owned()
    })
}

impl Question<'_> {
    fn knob(&self) -> &str {
        &self.plan.knob.label
    }

    fn name(&self, figure: &RowFilter) -> String {
        let label = figure.metric.label(figure.at, self.plan.scenario.time_unit());
        match figure.class.as_deref() {
            None | Some(ALL) => label,
            Some(class) => format!("{label} for {class}"),
        }
    }

    fn limit(&self, Bounds { figure, bound }: &Bounds) -> String {
        let sides = [("at least", bound.min), ("at most", bound.max)].into_iter();
        let sides = sides
            .filter_map(|(side, bound)| Some(format!("{side} {}", self.value(figure, bound?))));
        format!("the {} {}", self.name(figure), sides.collect::<Vec<_>>().join(" and "))
    }

    fn setting(&self, x: f64) -> String {
        self.amount(x, self.plan.knob.unit, if self.plan.axis.whole { 15 } else { 4 })
    }

    fn value(&self, figure: &RowFilter, value: f64) -> String {
        let unit =
            if figure.metric.form == Form::Moment { Unit::Plain } else { figure.metric.unit() };
        self.amount(value, unit, 4)
    }

    fn amount(&self, x: f64, unit: Unit, digits: usize) -> String {
        let scenario = &self.plan.scenario;
        let number = significant(x, digits, true);
        match (unit, scenario.time_unit()) {
            (Unit::Share, _) => format!("{}%", significant(100.0 * x, digits, true)),
            (Unit::Size, _) if scenario.units().size == "bytes" => format!("{number} bytes"),
            (_, "") => number,
            (Unit::Size, time) if scenario.units().size == time => format!("{number} {time}"),
            (Unit::Time, time) => {
                DisplayUnit::suited_to(x, time).show(x, digits, true).replace('\u{a0}', " ")
            }
            (Unit::Rate, _) if scenario.units().exponent(unit) != 0 => {
                format!("{} a second", significant(scenario.units().scaled(x, unit), digits, true))
            }
            (Unit::Rate, "slots") => format!("{number} per slot"),
            (Unit::Rate, time) => format!("{number} per {time}"),
            _ => number,
        }
    }
}
