//! The values that a search has tried. It computes each by formula or by simulation, and spends a full
//! simulation only where a short one, a glance, leaves doubt.

use std::{collections::BTreeMap, num::NonZero, thread::available_parallelism};

use super::{
    boundary::Look,
    notes::unstable,
    plan::Plan,
    question::{NEAR, Progress, Question},
    search::Sample,
    sentence,
    spread::Spread,
};
use crate::{
    input::Result,
    report::{Report, Row},
};

/// The values that are solved between two reports of progress. Of simulations, it is one for each core.
const BATCH: usize = 32;

struct Trial {
    result: Result<Report>,
    is_glance: bool,
}

pub struct Trials<'a> {
    pub question: &'a Question<'a>,
    spread: Spread,
    progress: &'a mut dyn FnMut(Progress),
    /// Whether a figure with no formula is simulated.
    pub simulates: bool,
    /// Whether figures from runs that were too short count. They do only if there is no answer without them.
    pub accepts_unsettled: bool,
    /// Whether a value counts that serves one class by overloading the system. The same holds for that.
    pub accepts_overload: bool,
    /// By the bits of x, which are in order because it is never negative.
    tried: BTreeMap<u64, Trial>,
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
            accepts_overload: false,
            tried: BTreeMap::new(),
        };
        if !plan.simulate {
            trials.run_in_full(&plan.axis.grid(9, false));
            let reports = trials.results().filter_map(|(_, result)| result.as_ref().ok());
            let (lacking, complete): (Vec<&Report>, _) =
                reports.partition(|report| question.lacks_a_row(report));
            let stable = |reports: &[&Report]| {
                reports.iter().filter(|report| unstable(&report.rows).is_empty()).count()
            };
            trials.simulates = !lacking.is_empty() && stable(&lacking) >= stable(&complete);
            if trials.simulates {
                trials.tried.clear();
            }
        }
        trials
    }

    /// Each value tried, in rising order. Only a full run has notes.
    pub fn results(&self) -> impl DoubleEndedIterator<Item = (f64, &Result<Report>)> + Clone {
        self.tried.iter().map(|(&bits, trial)| (f64::from_bits(bits), &trial.result))
    }

    pub fn report(&self, x: f64) -> Option<&Report> {
        self.tried.get(&x.to_bits())?.result.as_ref().ok()
    }

    pub fn rows(&self, x: f64) -> &[Row] {
        self.report(x).map_or(&[], |report| &report.rows)
    }

    pub fn is_full(&self, x: f64) -> bool {
        self.tried.get(&x.to_bits()).is_some_and(|trial| !trial.is_glance)
    }

    pub fn run_in_full(&mut self, points: &[f64]) {
        let fresh: Vec<f64> = points.iter().copied().filter(|&x| !self.is_full(x)).collect();
        self.run(&fresh, self.question.plan);
    }

    /// Where a glance would be no cheaper, it runs in full.
    fn glance(&mut self, points: &[f64]) {
        let plan = self.question.plan;
        let is_fixed =
            plan.scenario.simulation.has_given_length || plan.scenario.summary.is_transient;
        if !self.simulates || is_fixed {
            return self.run_in_full(points);
        }
        let mut fresh = points.to_vec();
        fresh.retain(|x| !self.tried.contains_key(&x.to_bits()));
        self.run(&fresh, &plan.glancing());
    }

    fn run(&mut self, points: &[f64], plan: &Plan) {
        let question = self.question;
        let simulates = self.simulates;
        let is_glance = plan.is_glance;
        let compute = |x| compute(question, plan, simulates, x);
        let cores = || available_parallelism().map_or(1, NonZero::get);
        for batch in points.chunks(if simulates { cores() } else { BATCH }) {
            for (x, result) in batch.iter().zip((self.spread)(batch, &compute)) {
                let result = if is_glance { result.map(Report::without_notes) } else { result };
                self.tried.insert(x.to_bits(), Trial { result, is_glance });
            }
            self.tell_progress();
        }
    }

    /// The samples of a scan. Any of them may be from a glance.
    pub fn measure(&mut self, points: &[f64]) -> Vec<Sample> {
        self.glance(points);
        let best = self.best();
        let mut doubtful = points.to_vec();
        doubtful.retain(|&x| !self.is_full(x) && self.leaves_doubt(x, best));
        self.run_in_full(&doubtful);
        points.iter().map(|&x| self.sample(x)).collect()
    }

    /// Whether a glance fails to tell if `x` keeps the limits and is nearly as good as the `best`.
    fn leaves_doubt(&self, x: f64, best: Option<Sample>) -> bool {
        if self.is_ruled_out(x) {
            return false;
        }
        let question = self.question;
        let rows = self.rows(x);
        let is_kept = question.is_clearly_kept(rows);
        if is_kept == Some(false) || question.goal.is_inverse() {
            return is_kept.is_none();
        }
        let Sample { cost, noise, .. } = question.sample(x, rows);
        if cost.is_infinite() {
            return unstable(rows).is_empty();
        }
        best.is_none_or(|best| {
            let near = best.cost + NEAR * best.cost.abs();
            let is_worse = cost - noise > near + best.noise;
            let is_near = cost + noise <= near && is_kept.is_some() && !question.is_unsettled(rows);
            !is_worse && !is_near
        })
    }

    /// Whether `x` keeps the limits.
    pub fn keeps(&mut self, x: f64, look: Look) -> bool {
        if look != Look::Full {
            self.glance(&[x]);
            let question = self.question;
            let rows = self.rows(x);
            let guess = || question.seems_kept(rows).filter(|_| look == Look::Guess);
            if let Some(is_kept) = question.is_clearly_kept(rows).or_else(guess)
                && !self.is_full(x)
            {
                return is_kept && !self.is_ruled_out(x);
            }
        }
        self.run_in_full(&[x]);
        self.sample(x).excess == 0.0
    }

    /// Whether `x` does not count, because it overloads the system.
    pub fn is_ruled_out(&self, x: f64) -> bool {
        !self.accepts_overload && self.question.overloads_others(self.rows(x))
    }

    /// A glance counts at the worse end of its interval, so that its noise alone never makes it the best.
    fn sample(&self, x: f64) -> Sample {
        let is_unsettled = !self.accepts_unsettled && self.question.is_unsettled(self.rows(x));
        let is_ignored = is_unsettled || self.is_ruled_out(x);
        let sample = self.question.sample(x, if is_ignored { &[] } else { self.rows(x) });
        if self.is_full(x) { sample } else { Sample { cost: sample.cost + sample.noise, ..sample } }
    }

    /// The best value so far that is known to keep the limits.
    fn best(&self) -> Option<Sample> {
        let is_known =
            |&x: &f64| self.is_full(x) || self.question.is_clearly_kept(self.rows(x)) == Some(true);
        let samples = self.results().map(|(x, _)| x).filter(is_known).map(|x| self.sample(x));
        samples.filter(|sample| sample.score().is_finite()).min_by(|a, b| a.cost.total_cmp(&b.cost))
    }

    fn tell_progress(&mut self) {
        let words = |best: Sample| sentence::so_far(self.question, best.x, self.rows(best.x));
        let progress = Progress { tried: self.tried.len(), best: self.best().map(words) };
        (self.progress)(progress);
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
