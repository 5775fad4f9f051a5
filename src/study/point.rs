//! Computes the points of a plan.

use std::sync::atomic::{AtomicUsize, Ordering};

use super::{
    answer::best_value,
    figure::ask,
    plan::{Axis, Plan},
    request::Study,
    series::Member,
    spread::{Spread, nowhere, one_by_one, or_note},
};
use crate::{
    compute::{simulate_for, simulate_until, solve_for},
    input::{Error, Result},
    report::{ALL, Ask, Form, Method, Note, Policies, Quantity, Report, Row},
    scenario::Scenario,
};

/// The most rows in a sweep, which keeps it within a few hundred megabytes.
const MOST_ROWS: usize = 1_000_000;

/// The rows of every point, each with its `x`. It fails if no point at all can be computed.
pub fn sweep(scenario: &Scenario, study: &Study) -> Result<Report> {
    sweep_with(&Plan::new(scenario, study)?, one_by_one, &|| ())
}

/// As [`sweep`], with a call of `progress` after each point.
pub fn sweep_with(plan: &Plan, spread: Spread, progress: &(dyn Fn() + Sync)) -> Result<Report> {
    let widest = AtomicUsize::new(0);
    let too_many = || widest.load(Ordering::Relaxed).saturating_mul(plan.points.len()) > MOST_ROWS;
    let results = spread(&plan.points, &|x| {
        let result =
            if too_many() { Ok(Report::default()) } else { plan.compute(x, plan.simulate) };
        widest.fetch_max(result.as_ref().map_or(0, |report| report.rows.len()), Ordering::Relaxed);
        progress();
        result
    });
    if too_many() {
        let cause = format!(
            "is {}, which would pass the limit of {MOST_ROWS} rows; take fewer steps, or one metric",
            plan.points.len()
        );
        return Err(Error::at("steps", cause));
    }
    if let (true, Some(Err(error))) = (results.iter().all(Result::is_err), results.first()) {
        return Err(nowhere(error));
    }
    Ok(plan.gather(plan.points.iter().copied().zip(results.into_iter().map(or_note))))
}

impl Plan {
    /// The rows at one value, which need not be among [`points`](Self::points). Where the scenario is
    /// invalid or refused there is a note instead. An unstable policy has an `unbounded` row, if need
    /// be of a metric that was not asked for; see [`unstable`](super::unstable).
    pub fn point(&self, x: f64) -> Report {
        or_note(self.compute(x, self.simulate))
    }

    /// It fails if no policy can be computed.
    pub(super) fn compute(&self, x: f64, simulate: bool) -> Result<Report> {
        if self.member.is_none() && !self.members().is_empty() {
            return self.compute_family(x, simulate);
        }
        let together = (self.policy.is_none() && self.tunes.is_empty())
            .then(|| self.report(&self.scenario_at(x, None)?, simulate));
        let mut report = match together {
            Some(Ok(report)) => report,
            // What is wrong may concern one policy only, such as a capacity below the servers.
            _ => self.policy_by_policy(x, simulate)?,
        };
        report.rows.iter_mut().for_each(|row| row.x = Some(x));
        Ok(report)
    }

    /// The rows of every member at `x`. It fails if no member can be computed.
    fn compute_family(&self, x: f64, simulate: bool) -> Result<Report> {
        let of_member = |member: &Member| {
            Self { member: Some(member.value), ..self.clone() }.compute(x, simulate)
        };
        let results: Vec<Result<Report>> = self.members().iter().map(of_member).collect();
        if let (true, Some(Err(error))) = (results.iter().all(Result::is_err), results.first()) {
            return Err(error.clone());
        }
        let reports: Vec<Report> = results.into_iter().map(or_note).collect();
        let mut all = Report::default();
        for (member, report) in self.members().iter().zip(&reports) {
            all.rows.extend(report.rows.iter().cloned().map(|mut row| {
                row.series = Some(member.value);
                row
            }));
            for note in &report.typed_notes {
                let is_shared = reports.iter().all(|other| other.typed_notes.contains(note));
                all.note(note.clone().on_curve((!is_shared).then(|| member.name.clone())));
            }
        }
        Ok(all)
    }

    fn policy_by_policy(&self, x: f64, simulate: bool) -> Result<Report> {
        let mut report = Report::default();
        let mut errors = Vec::new();
        let policies = self.policies();
        for &policy in &policies {
            let scenario = self.scenario_at(x, Some(policy));
            let scenario = scenario.and_then(|scenario| self.tuned(scenario, policy));
            match scenario.and_then(|scenario| self.report(&scenario, simulate)) {
                Ok(own) => report.append(own),
                Err(error) => {
                    let error = error.moved("policies[0]", &format!("policies[{policy}]"));
                    let name = self.scenario.policies[policy].clone();
                    report.note(Note::refusal(error.clone()).about(Policies::Only(vec![name])));
                    errors.push(error);
                }
            }
        }
        if errors.len() == policies.len() { Err(errors.swap_remove(0)) } else { Ok(report) }
    }

    /// `scenario`, which holds this `policy` alone, with each tuned number at its best in turn.
    fn tuned(&self, mut scenario: Scenario, policy: usize) -> Result<Scenario> {
        for (axis, figure, goal) in &self.tunes {
            let mut places = axis.places.clone();
            places.retain(|place| place.policy().is_none_or(|own| own == policy));
            for place in places.iter_mut().filter(|place| place.policy().is_some()) {
                place.path[1] = "0".to_owned();
            }
            if places.is_empty() {
                continue;
            }
            let plan = Self {
                scenario,
                axis: Axis { places, ..axis.clone() },
                knob: self.knob.clone(),
                points: Vec::new(),
                figures: vec![figure.clone()],
                class: figure.class.clone(),
                policy: Some(0),
                simulate: false,
                is_glance: false,
                bounds: Vec::new(),
                minds_other_classes: false,
                tunes: Vec::new(),
                also: Vec::new(),
                family: Default::default(),
                member: None,
            };
            scenario = match best_value(&plan, *goal) {
                Some(best) => plan.scenario_at(best, None)?,
                None => plan.scenario,
            };
        }
        Ok(scenario)
    }

    /// The wanted rows of `scenario`, and those that show a policy to be unstable.
    pub(super) fn report(&self, scenario: &Scenario, simulate: bool) -> Result<Report> {
        let figures = [&self.figures[..], &self.also].concat();
        let mut ask =
            Ask { coarse: self.is_glance, instability: self.minds_other_classes, ..ask(&figures) };
        if self.figures.is_empty() {
            ask.class.clone_from(&self.class);
        }
        let is_missed = |rows: &[Row]| self.bounds.iter().any(|it| it.is_clearly_missed(rows));
        let mut report = match simulate {
            true if self.bounds.is_empty() => simulate_for(scenario, &ask)?,
            true => simulate_until(scenario, &ask, is_missed)?,
            false => solve_for(scenario, &ask)?,
        };
        if !self.figures.is_empty() {
            let is_sign = |row: &Row| self.minds_other_classes && row.shows_overload();
            report
                .rows
                .retain(|row| is_sign(row) || figures.iter().any(|figure| figure.covers(row)));
        }
        for sign in self.signs_of_instability(scenario, simulate) {
            let shows_it = |row: &Row| {
                let shows_as_much = !self.minds_other_classes || row.class == sign.class;
                row.policy == sign.policy && row.method == Method::Unbounded && shows_as_much
            };
            if !report.rows.iter().any(shows_it) {
                report.rows.push(sign);
            }
        }
        Ok(report)
    }

    /// The `unbounded` rows of a mean that grows with the queue. A figure such as the goodput stays
    /// finite, so it cannot tell.
    fn signs_of_instability(&self, scenario: &Scenario, simulate: bool) -> Vec<Row> {
        let is_delay =
            |quantity| matches!(quantity, Quantity::Wait | Quantity::Delay | Quantity::Sojourn);
        let told_already = !simulate
            && !self.minds_other_classes
            && self
                .metric()
                .is_none_or(|metric| metric.form == Form::Mean && is_delay(metric.quantity));
        let sign = scenario.summary.sign_of_instability;
        let Some(witness) = sign.filter(|&sign| !(told_already && is_delay(sign))) else {
            return Vec::new();
        };
        let metrics = Some(vec![witness.mean()]);
        let class =
            if self.minds_other_classes { Some(ALL.to_owned()) } else { self.class.clone() };
        let ask = Ask { metrics, class, ..Ask::default() };
        let mut rows = solve_for(scenario, &ask).unwrap_or_default().rows;
        rows.retain(|row| row.method == Method::Unbounded);
        rows
    }
}
