//! Runs a search, by bisection or by a scan, and writes its answer.

use super::{
    boundary::last_kept,
    cautions,
    figure::RowFilter,
    kinks::kinks,
    notes::unstable,
    plan::Plan,
    question::{Finding, NEAR, Optimum, Question},
    request::Goal,
    search::{Sample, Search, SearchEffort},
    sentence,
    spread::{nowhere, one_by_one, or_note},
    trials::Trials,
};
use crate::{
    input::{Error, Result},
    report::{FORMAT_VERSION, Form, Method, Note, NoteKind, Report, Row},
};

/// A value, and the range around it that is nearly as good.
type Found = (f64, [f64; 2]);

/// The best value for the one policy and figure of `plan`, found with less effort.
pub fn best_value(plan: &Plan, goal: Goal) -> Option<f64> {
    let question = Question { plan, goal };
    let mut progress = |_| ();
    let mut trials = Trials::new(&question, one_by_one, &mut progress);
    let effort = if trials.simulates { SearchEffort::SLIGHT } else { SearchEffort::MODEST };
    // Nothing confirms this answer afterwards, so it must not rest on a glance.
    let mut measure = |points: &[f64]| {
        trials.run_in_full(points);
        trials.measure(points)
    };
    Search::new(&plan.axis, effort, kinks(plan), &mut measure).run().map(|best| best.x)
}

pub fn answer(mut trials: Trials) -> Result<Finding> {
    let question = trials.question;
    let plan = question.plan;
    let figure = &question.plan.figures[0];
    let hint = plan.scenario.model.knob_hint(&plan.scenario.outline(), &plan.axis.places[0]);
    let guess = hint
        .boundary_guess
        .filter(|_| trials.simulates && question.goal.is_inverse() && plan.axis.places.len() == 1);
    // Limits that pull both ways can hold only within the range, where bisection may not look.
    let mut found =
        guess.and_then(|guess| bisect(&mut trials, guess)).or_else(|| scan(&mut trials));
    if found.is_none() {
        trials.accepts_unsettled = true;
        found = scan(&mut trials);
    }
    if found.is_none() && plan.minds_other_classes {
        trials.accepts_overload = true;
        found = scan(&mut trials);
    }
    let at_best = found.and_then(|(x, near_best)| {
        let row = question.shown_row(trials.rows(x))?;
        Some((x, near_best, row.value?, row.method))
    });
    let Some((x, near_best, value, method)) = at_best else { return Err(failure(&trials)) };
    let rows =
        trials.rows(x).iter().cloned().chain(cautions::missing_rows(plan, x, trials.rows(x)));
    let point = |(x, _)| Some([x, figure.row(trials.rows(x))?.value?]);
    let notes = notes(&trials);
    let mut optimum = Optimum {
        version: FORMAT_VERSION,
        x,
        value,
        method,
        policy: plan.scenario.policies[plan.policy.unwrap_or(0)].clone(),
        near_best,
        at_edge: x == plan.axis.from || x == plan.axis.to,
        sentence: String::new(),
        notes: notes.iter().map(Note::to_string).collect(),
        rows: rows.map(|row| Row { x: None, ..row }).collect(),
        curve: trials.results().filter_map(point).collect(),
    };
    let mut sentences = sentence::answer(question, &optimum, is_beside_doubt(&trials, x));
    let is_passed_over = |x| {
        trials.is_ruled_out(x)
            && question.sample(x, trials.rows(x)).score()
                < question.sample(optimum.x, &optimum.rows).score()
    };
    if trials.results().any(|(x, _)| is_passed_over(x)) {
        sentences.push(
            "Some values do better still, but they overload the system, and are left out."
                .to_owned(),
        );
    }
    optimum.sentence = sentences.join(" ");
    Ok(Finding { optimum, sentences, notes, goal: question.goal })
}

/// The last value that keeps the limits, and the range that does.
fn bisect(trials: &mut Trials, guess: f64) -> Option<Found> {
    let axis = &trials.question.plan.axis;
    let is_lowest = trials.question.goal == Goal::Lowest;
    let ends = if is_lowest { [axis.to, axis.from] } else { [axis.from, axis.to] };
    let x = last_kept(axis, ends, guess, &mut |x, look| trials.keeps(x, look))?;
    Some((x, if is_lowest { [x, axis.to] } else { [axis.from, x] }))
}

/// Scans the whole range. A glance can miss a rare collapse, so the best value, its neighbours and the ends
/// of its range are run in full, and the scan is repeated with those results until they stand.
fn scan(trials: &mut Trials) -> Option<Found> {
    let question = trials.question;
    let simulates = trials.simulates;
    let effort = effort(trials);
    let axis = &question.plan.axis;
    let kinks = kinks(question.plan);
    let mut confirmed = Vec::new();
    loop {
        let mut measure = |points: &[f64]| trials.measure(points);
        let mut search = Search::new(axis, effort, kinks.clone(), &mut measure);
        let best = search.run()?;
        let margin = match question.goal.is_inverse() {
            true => f64::MAX,
            false => (NEAR * best.cost.abs()).max(best.noise),
        };
        let is_near = |sample: &Sample| sample.score() - best.cost <= margin;
        let contenders = match question.goal.is_inverse() {
            true => vec![best.x],
            false => search.with_neighbours(best.x, is_near),
        };
        if simulates && contenders != confirmed {
            trials.run_in_full(&contenders);
            confirmed = contenders;
            continue;
        }
        let range = search.range_around(best.x, is_near);
        if range.iter().all(|&end| trials.is_full(end)) {
            return Some((best.x, range));
        }
        trials.run_in_full(&range);
    }
}

fn effort(trials: &Trials) -> SearchEffort {
    let plan = trials.question.plan;
    let is_costly = |figure: &RowFilter| {
        matches!(figure.metric.form, Form::Quantile | Form::Exceeds | Form::Level)
            && plan.scenario.description.conventions.has_costly_tails
    };
    match () {
        () if trials.simulates && trials.question.goal.is_inverse() => SearchEffort::SLIGHT_INVERSE,
        () if trials.simulates => SearchEffort::SLIGHT,
        () if plan.figures.iter().any(is_costly) || !plan.tunes.is_empty() => SearchEffort::MODEST,
        () => SearchEffort::FULL,
    }
}

/// Whether the next value tried beyond an answer was passed over only because its run was too short
/// to vouch for a figure, or to give one.
fn is_beside_doubt(trials: &Trials, answer: f64) -> bool {
    let question = trials.question;
    let mut tried = trials.results().map(|(x, _)| x);
    let beyond = match question.goal {
        Goal::Lowest => tried.rfind(|&x| x < answer),
        Goal::Highest => tried.find(|&x| x > answer),
        Goal::Minimize | Goal::Maximize => None,
    };
    let is_short = |report: &Report| {
        let mut notes = report.typed_notes.iter();
        notes.any(|note| note.kind == NoteKind::Omission && note.remedy().is_some())
    };
    beyond.is_some_and(|x| {
        let rows = trials.rows(x);
        let lacks_figure =
            trials.report(x).is_some_and(|it| question.lacks_a_row(it) && is_short(it));
        (lacks_figure && unstable(rows).is_empty())
            || (question.is_unsettled(rows) && question.sample(x, rows).excess == 0.0)
    })
}

fn notes(trials: &Trials) -> Vec<Note> {
    let plan = trials.question.plan;
    let mut all = plan.gather(trials.results().map(|(x, result)| (x, or_note(result.clone()))));
    if all.rows.iter().any(|row| row.method == Method::Simulated) {
        let reason = if plan.simulate { "The" } else { "Where no formula gives the figure, the" };
        all.typed_notes.insert(0, Note::new(format!(
            "{reason} search went by simulation, with seed {} at every value, so the answer is an estimate.",
            plan.scenario.simulation.seed
        )));
    }
    all.typed_notes
}

/// Why there is no answer.
fn failure(trials: &Trials) -> Error {
    let mut results = trials.results().map(|(_, result)| result);
    if let (true, Some(Err(error))) = (results.clone().all(Result::is_err), results.next()) {
        return nowhere(error);
    }
    let samples = trials.results().map(|(x, _)| trials.question.sample(x, trials.rows(x)));
    let closest = samples
        .filter(|sample| sample.cost.is_finite() && sample.excess.is_finite())
        .min_by(|a, b| a.excess.total_cmp(&b.excess));
    let closest = closest.map(|sample| (sample.x, trials.rows(sample.x)));
    Error::new(sentence::failure(trials.question, closest, &notes(trials)))
}
