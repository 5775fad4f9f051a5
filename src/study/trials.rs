//! Runs a search: computes the values that it tries, by formula or by simulation, and writes its answer.

use std::collections::BTreeMap;

use super::{
    boundary::{Look, last_kept},
    cautions,
    figure::Figure,
    kinks::kinks,
    notes::unstable,
    plan::Plan,
    question::{NEAR, Optimum, Progress, Question},
    request::Goal,
    search::{Effort, Sample, Search},
    sentence,
    spread::{Spread, nowhere, one_by_one, or_note},
};
use crate::{
    input::{Error, Result},
    report::{FORMAT_VERSION, Form, Method, Report, Row},
};

/// The best value for the one policy and figure of `plan`, found with less effort.
pub fn best_value(plan: &Plan, goal: Goal) -> Option<f64> {
    let question = Question { plan, goal, bounds: Vec::new() };
    let mut progress = |_| ();
    let mut trials = Trials::new(&question, one_by_one, &mut progress);
    let effort = if trials.simulates { Effort::SLIGHT } else { Effort::MODEST };
    let mut measure = |points: &[f64]| trials.measure(points);
    Search::new(&plan.axis, effort, kinks(plan), &mut measure).run().map(|best| best.x)
}

/// The values tried so far.
pub struct Trials<'a> {
    question: &'a Question<'a>,
    spread: Spread,
    progress: &'a mut dyn FnMut(Progress),
    /// Whether a figure with no formula is simulated.
    simulates: bool,
    /// Whether figures from runs that were too short count. They do only if there is no answer without them.
    accepts_unsettled: bool,
    /// By the bits of x, which are in order because it is never negative.
    results: BTreeMap<u64, Result<Report>>,
    /// The results of the short runs with which a bisection starts.
    glances: BTreeMap<u64, Result<Report>>,
}

impl<'a> Trials<'a> {
    /// Probes the range, to learn whether formulas cover enough of it.
    pub fn new(
        question: &'a Question,
        spread: Spread,
        progress: &'a mut dyn FnMut(Progress),
    ) -> Self {
        let plan = question.plan;
        let mut trials = Self {
            question,
            spread,
            progress,
            simulates: plan.simulate,
            accepts_unsettled: false,
            results: BTreeMap::new(),
            glances: BTreeMap::new(),
        };
        if !plan.simulate {
            trials.measure(&plan.axis.grid(9, false));
            let (lacking, complete): (Vec<&Report>, _) =
                trials.results.values().flatten().partition(|report| question.lacks_a_row(report));
            let stable = |reports: &[&Report]| {
                reports.iter().filter(|report| unstable(&report.rows).is_empty()).count()
            };
            trials.simulates = !lacking.is_empty() && stable(&lacking) >= stable(&complete);
            if trials.simulates {
                trials.results.clear();
            }
        }
        trials
    }

    fn measure(&mut self, points: &[f64]) -> Vec<Sample> {
        let (question, simulates) = (self.question, self.simulates);
        let compute = |x| compute(question, question.plan, simulates, x);
        let mut fresh = points.to_vec();
        fresh.retain(|x| !self.results.contains_key(&x.to_bits()));
        for batch in fresh.chunks(32) {
            let results = (self.spread)(batch, &compute);
            self.results.extend(batch.iter().map(|x| x.to_bits()).zip(results));
            self.tell_progress();
        }
        points.iter().map(|&x| self.sample(x)).collect()
    }

    fn tell_progress(&mut self) {
        let question = self.question;
        let glances = self.glances.iter().filter(|(x, _)| !self.results.contains_key(x));
        let tried = self.results.len() + glances.clone().count();
        let clear = glances.filter_map(|(&x, glance)| {
            let rows = &glance.as_ref().ok()?.rows[..];
            clear_outcome(question, rows)?.then_some((f64::from_bits(x), rows))
        });
        let measured = self.results.keys().map(|&x| f64::from_bits(x)).map(|x| (x, self.rows(x)));
        let best = (measured.filter(|(_, rows)| !question.is_unsettled(rows)).chain(clear))
            .map(|(x, rows)| (question.sample(x, rows), rows))
            .filter(|(sample, _)| sample.excess == 0.0 && sample.cost.is_finite())
            .min_by(|a, b| a.0.cost.total_cmp(&b.0.cost));
        let best = best.map(|(sample, rows)| sentence::so_far(question, sample.x, rows));
        (self.progress)(Progress { tried, best });
    }

    fn sample(&self, x: f64) -> Sample {
        let is_ignored = !self.accepts_unsettled && self.question.is_unsettled(self.rows(x));
        self.question.sample(x, if is_ignored { &[] } else { self.rows(x) })
    }

    /// Bisects for the last value that keeps the limits, and gives the range that does.
    fn boundary(&mut self, guess: f64) -> Option<(f64, [f64; 2])> {
        let (question, axis) = (self.question, &self.question.plan.axis);
        let glancing = question.plan.glancing();
        let mut keeps = |x: f64, look: Look| {
            if look == Look::Glance && !self.results.contains_key(&x.to_bits()) {
                let glance = self
                    .glances
                    .entry(x.to_bits())
                    .or_insert_with(|| compute(question, &glancing, true, x));
                if let Some(is_kept) =
                    glance.as_ref().ok().and_then(|report| clear_outcome(question, &report.rows))
                {
                    self.tell_progress();
                    return is_kept;
                }
            }
            self.measure(&[x])[0].excess == 0.0
        };
        let is_lowest = question.goal == Goal::Lowest;
        let ends = if is_lowest { [axis.to, axis.from] } else { [axis.from, axis.to] };
        let found = last_kept(axis, ends, guess, &mut keeps);
        // A value that was only glanced at still belongs on the curve.
        for (x, glance) in std::mem::take(&mut self.glances) {
            self.results
                .entry(x)
                .or_insert(glance.map(|report| Report { notes: Vec::new(), ..report }));
        }
        found.map(|x| (x, if is_lowest { [x, axis.to] } else { [axis.from, x] }))
    }

    fn rows(&self, x: f64) -> &[Row] {
        self.results
            .get(&x.to_bits())
            .into_iter()
            .flatten()
            .next()
            .map_or(&[], |report| &report.rows)
    }

    /// Scans the whole range for the best value, and gives the range that is nearly as good.
    fn scan(&mut self) -> Option<(f64, [f64; 2])> {
        let (question, plan) = (self.question, self.question.plan);
        let is_costly = |figure: &Figure| {
            matches!(figure.metric.form, Form::Quantile | Form::Exceeds | Form::Level)
                && plan.scenario.description.conventions.has_costly_tails
        };
        let effort = match () {
            () if self.simulates => Effort::SLIGHT,
            () if plan.figures.iter().any(is_costly) || !plan.tunes.is_empty() => Effort::MODEST,
            () => Effort::FULL,
        };
        let mut measure = |points: &[f64]| self.measure(points);
        let mut search = Search::new(&plan.axis, effort, kinks(plan), &mut measure);
        search.run().map(|best| {
            let margin = if question.goal.is_inverse() {
                f64::MAX
            } else {
                (NEAR * best.cost.abs()).max(best.noise)
            };
            (best.x, search.range_around(best.x, |sample| sample.score() - best.cost <= margin))
        })
    }

    pub fn answer(mut self) -> Result<Optimum> {
        let question = self.question;
        let (plan, figure) = (question.plan, &question.plan.figures[0]);
        let hint = plan.scenario.model.knob_hint(&plan.scenario.outline(), &plan.axis.places[0]);
        let guess = hint.boundary_guess.filter(|_| {
            self.simulates && question.goal.is_inverse() && plan.axis.places.len() == 1
        });
        // Limits that pull both ways can hold only within the range, where bisection may not look.
        let mut found = guess.and_then(|guess| self.boundary(guess)).or_else(|| self.scan());
        if found.is_none() {
            self.accepts_unsettled = true;
            found = self.scan();
        }
        let at_best = found.and_then(|(x, near_best)| {
            let row = question.shown_row(self.rows(x))?;
            Some((x, near_best, row.value?, row.method))
        });
        let Some((x, near_best, value, method)) = at_best else { return Err(self.failure()) };
        let rows =
            self.rows(x).iter().cloned().chain(cautions::missing_rows(plan, x, self.rows(x)));
        let rows: Vec<Row> = rows.map(|row| Row { x: None, ..row }).collect();
        let curve = self.results.keys().map(|&bits| f64::from_bits(bits));
        let curve = curve.filter_map(|x| Some([x, figure.row(self.rows(x))?.value?])).collect();
        let mut optimum = Optimum {
            version: FORMAT_VERSION,
            x,
            value,
            method,
            policy: plan.scenario.policies[plan.policy.unwrap_or(0)].clone(),
            near_best,
            at_edge: x == plan.axis.from || x == plan.axis.to,
            sentence: String::new(),
            notes: self.notes(),
            rows,
            curve,
        };
        optimum.sentence = sentence::answer(question, &optimum, self.is_beside_doubt(x));
        Ok(optimum)
    }

    /// Whether the next value tried beyond an answer was passed over only because its run was too short.
    fn is_beside_doubt(&self, x: f64) -> bool {
        let beyond = match self.question.goal {
            Goal::Lowest => self.results.range(..x.to_bits()).next_back(),
            Goal::Highest => self.results.range(x.to_bits() + 1..).next(),
            Goal::Minimize | Goal::Maximize => None,
        };
        beyond.is_some_and(|(&bits, _)| {
            let (x, rows) = (f64::from_bits(bits), self.rows(f64::from_bits(bits)));
            self.question.is_unsettled(rows) && self.question.sample(x, rows).excess == 0.0
        })
    }

    fn notes(&self) -> Vec<String> {
        let plan = self.question.plan;
        let reports =
            self.results.iter().map(|(&x, result)| (f64::from_bits(x), or_note(result.clone())));
        let mut all = plan.gather(reports);
        if all.rows.iter().any(|row| row.method == Method::Simulated) {
            let reason =
                if plan.simulate { "The" } else { "Where no formula gives the figure, the" };
            all.notes.insert(0, format!(
                "{reason} search went by simulation, with seed {} at every value, so the answer is an estimate.",
                plan.scenario.simulation.seed
            ));
        }
        all.notes
    }

    /// Why there is no answer.
    fn failure(&self) -> Error {
        let mut results = self.results.values();
        if let (true, Some(Err(error))) = (results.clone().all(Result::is_err), results.next()) {
            return nowhere(error);
        }
        let tried = self.results.keys().map(|&bits| f64::from_bits(bits));
        let samples = tried.map(|x| self.question.sample(x, self.rows(x)));
        let closest = samples
            .filter(|sample| sample.cost.is_finite() && sample.excess.is_finite())
            .min_by(|a, b| a.excess.total_cmp(&b.excess));
        let closest = closest.map(|sample| (sample.x, self.rows(sample.x)));
        Error::new(sentence::failure(self.question, closest, &self.notes()))
    }
}

/// The rows at `x`: by formula and, if the search `simulates`, by simulation where there is none.
fn compute(question: &Question, plan: &Plan, simulates: bool, x: f64) -> Result<Report> {
    let report = plan.compute(x, plan.simulate)?;
    if !simulates || plan.simulate || !question.lacks_a_row(&report) {
        return Ok(report);
    }
    let mut both = plan.compute(x, true)?;
    both.rows.retain(|row| !report.rows.contains(row));
    both.rows.extend(report.rows);
    Ok(both)
}

/// Whether the limits are kept, if these rows leave no doubt of it.
fn clear_outcome(question: &Question, rows: &[Row]) -> Option<bool> {
    let outcomes: Vec<Option<bool>> =
        question.bounds.iter().map(|bounds| bounds.is_clearly_kept(rows)).collect();
    let is_hopeless = outcomes.contains(&None)
        && !unstable(rows).is_empty()
        && question.sample(0.0, rows).excess.is_infinite();
    if outcomes.contains(&Some(false)) || is_hopeless {
        return Some(false);
    }
    outcomes.iter().all(Option::is_some).then_some(true)
}
