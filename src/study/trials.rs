//! Runs a search: computes the values that it tries, by formula or by simulation, and writes its answer.

use std::collections::BTreeMap;

use super::{
    Goal, Optimum, Plan, Spread,
    figure::Figure,
    kinks::kinks,
    one_by_one,
    optimize::Question,
    point::{nowhere, or_note},
    search::{Effort, Sample, Search},
    sentence, unstable,
};
use crate::{
    input::{Error, Result},
    report::{FORMAT_VERSION, Form, Method, Report, Row},
};

/// The share of the best figure within which another is nearly as good.
pub const NEAR: f64 = 0.01;

/// The best value for the one policy and figure of `plan`, found with less effort.
pub fn best_value(plan: &Plan, goal: Goal) -> Option<f64> {
    let question = Question { plan, goal, bounds: None };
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
    progress: &'a mut dyn FnMut(usize),
    /// Whether a figure with no formula is simulated.
    simulates: bool,
    /// By the bits of x, which are in order because it is never negative.
    results: BTreeMap<u64, Result<Report>>,
}

impl<'a> Trials<'a> {
    /// Probes the range, to learn whether formulas cover enough of it.
    pub fn new(question: &'a Question, spread: Spread, progress: &'a mut dyn FnMut(usize)) -> Self {
        let plan = question.plan;
        let mut trials =
            Self { question, spread, progress, simulates: plan.simulate, results: BTreeMap::new() };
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
        let compute = |x| match question.plan.compute(x, question.plan.simulate)? {
            report if simulates && !question.plan.simulate && question.lacks_a_row(&report) => {
                let mut both = question.plan.compute(x, true)?;
                both.rows.retain(|row| !report.rows.contains(row));
                both.rows.extend(report.rows);
                Ok(both)
            }
            report => Ok(report),
        };
        let mut fresh = points.to_vec();
        fresh.retain(|x| !self.results.contains_key(&x.to_bits()));
        for batch in fresh.chunks(32) {
            let results = (self.spread)(batch, &compute);
            self.results.extend(batch.iter().map(|x| x.to_bits()).zip(results));
            (self.progress)(self.results.len());
        }
        points.iter().map(|&x| question.sample(x, self.rows(x))).collect()
    }

    fn rows(&self, x: f64) -> &[Row] {
        self.results
            .get(&x.to_bits())
            .into_iter()
            .flatten()
            .next()
            .map_or(&[], |report| &report.rows)
    }

    pub fn answer(mut self) -> Result<Optimum> {
        let question = self.question;
        let (plan, figure) = (question.plan, &question.plan.figures[0]);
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
        let found = search.run().map(|best| {
            let margin = if question.goal.is_inverse() {
                f64::MAX
            } else {
                (NEAR * best.cost.abs()).max(best.noise)
            };
            (best.x, search.range_around(best.x, |sample| sample.score() - best.cost <= margin))
        });
        let at_best = found.and_then(|(x, near_best)| {
            let row = question.shown_row(self.rows(x))?;
            Some((x, near_best, row.value?, row.method))
        });
        let Some((x, near_best, value, method)) = at_best else { return Err(self.failure()) };
        let rows: Vec<Row> =
            self.rows(x).iter().map(|row| Row { x: None, ..row.clone() }).collect();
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
        optimum.sentence = sentence::answer(question, &optimum);
        Ok(optimum)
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
