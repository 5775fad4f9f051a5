//! Decides a scenario's targets: by formula where it can, and else by a simulation that grows until it can tell.

use std::ops::Range;

use super::{
    checks::{Check, Checks, goals, outcome_of},
    figure::{RowFilter, ask, choose},
};
use crate::{
    compute::{Replication, Session, replicate, solve_for},
    input::{Error, Result},
    report::{Ask, Note, Outcome, Policies, RUNS_WITHOUT_COLLAPSE, Report, Target},
    scenario::Scenario,
};

/// A search first looks at a run after this many replications.
const FIRST_LOOK: u32 = 6;
/// It gives an undecided run up to this many times the scenario's replications.
const PATIENCE_OF_A_SEARCH: u32 = 4;
/// The most replications that are held at once.
const BATCH: u32 = 20;

/// Runs some replications, on whatever threads there are, and gives them in order.
pub type Replicator = fn(Range<u32>, &(dyn Fn(u32) -> Replication + Sync)) -> Vec<Replication>;

/// The [`Replicator`] of one thread.
pub fn in_turn(indices: Range<u32>, run: &(dyn Fn(u32) -> Replication + Sync)) -> Vec<Replication> {
    indices.map(run).collect()
}

/// How hard a run tries to decide.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Effort {
    /// For a search: it stops at the first miss, and as soon as the outcome is plain or unlikely to be met.
    Screen,
    /// It decides every target, as far as the run's budget allows.
    Full,
}

/// The outcomes of a scenario's targets under one `policy`, or else under all.
pub fn check(scenario: &Scenario, policy: Option<&str>, replicator: Replicator) -> Result<Checks> {
    require_targets(scenario)?;
    let policies = match policy {
        Some(name) => vec![choose("policy", name, &scenario.policies)?],
        None => (0..scenario.policies.len()).collect(),
    };
    let checker =
        Checker { scenario, targets: &scenario.targets, replicator, effort: Effort::Full };
    let checks = checker.all(&policies);
    if checks.checks.is_empty() {
        return Err(Error::at("policy", "has none of the figures that the targets are about"));
    }
    Ok(checks)
}

pub(super) fn require_targets(scenario: &Scenario) -> Result<()> {
    let cause = "is missing or empty; give at least one, such as \"response_level@500ms>=99%\"";
    if scenario.targets.is_empty() { Err(Error::at("targets", cause)) } else { Ok(()) }
}

pub(super) struct Checker<'a> {
    pub scenario: &'a Scenario,
    pub targets: &'a [Target],
    pub replicator: Replicator,
    pub effort: Effort,
}

/// A target for one class, and what is known of it so far.
struct Goal<'a> {
    target: &'a Target,
    check: Check,
}

impl Goal<'_> {
    fn judge(&mut self, report: &Report, replications: u32) {
        let Check { policy, class, .. } = &self.check;
        self.check = Check::of(self.target, policy, class, report, replications);
    }

    /// Whether it is undecided, and more replications may well show that it is met.
    fn is_promising(&self) -> bool {
        let keeps_bound = |value| self.target.bound.overshoot(value) == 0.0;
        self.check.needs_more_runs && self.check.value.is_some_and(keeps_bound)
    }
}

impl Checker<'_> {
    /// Checks the `policies` with these numbers, in this order. A screen stops at the first that fails.
    pub fn all(&self, policies: &[usize]) -> Checks {
        let mut checks = Vec::new();
        let mut notes: Vec<(Note, Vec<&str>)> = Vec::new();
        let names: Vec<&str> =
            policies.iter().map(|&index| self.scenario.policies[index].as_str()).collect();
        for (&policy, &name) in policies.iter().zip(&names) {
            let (own, mut report) = self.one(policy);
            for target in self
                .targets
                .iter()
                .filter(|target| own.iter().all(|check| check.target != target.text))
            {
                report.note(format!(
                    "The target {} does not apply, as there is no such figure.",
                    target.text
                ));
            }
            checks.extend(own);
            for note in report.typed_notes {
                match notes.iter_mut().find(|(known, _)| *known == note) {
                    Some((_, holders)) => holders.push(name),
                    None => notes.push((note, vec![name])),
                }
            }
            if self.effort == Effort::Screen && outcome_of(&checks) != Outcome::Met {
                break;
            }
        }
        let worded = |(note, holders): (Note, Vec<&str>)| {
            note.about(Policies::among(&holders, &names)).to_string()
        };
        Checks {
            outcome: outcome_of(&checks),
            checks,
            notes: notes.into_iter().map(worded).collect(),
        }
    }

    /// One policy's checks, and the report that the last of them come from.
    fn one(&self, policy: usize) -> (Vec<Check>, Report) {
        let name = &self.scenario.policies[policy];
        let undecided = |(target, class): (_, String)| Goal {
            target,
            check: Check::of(target, name, &class, &Report::default(), 0),
        };
        let mut goals: Vec<Goal> =
            goals(self.scenario, self.targets, policy).into_iter().map(undecided).collect();
        if goals.is_empty() {
            return (Vec::new(), Report::default());
        }
        // Where the formulas would take too long, the simulation answers.
        let mut report = solve_for(self.scenario, &ask_for(name, goals.iter())).unwrap_or_default();
        goals.iter_mut().for_each(|goal| goal.judge(&report, 0));
        let is_missed = goals.iter().any(|goal| goal.check.outcome == Outcome::Missed);
        let mut open: Vec<&mut Goal> =
            goals.iter_mut().filter(|goal| goal.check.outcome == Outcome::Unknown).collect();
        if !(open.is_empty() || (is_missed && self.effort == Effort::Screen)) {
            report = self.simulate(name, &mut open).unwrap_or_else(|error| {
                let refusal = Report::new(Vec::new(), [Note::refusal(error)]);
                open.iter_mut().for_each(|goal| goal.judge(&refusal, 0));
                refusal
            });
        }
        (goals.into_iter().map(|goal| goal.check).collect(), report)
    }

    fn simulate(&self, policy: &str, goals: &mut [&mut Goal]) -> Result<Report> {
        let ask = ask_for(policy, goals.iter().map(|goal| &**goal));
        let mut session = Session::new(self.scenario.clone(), ask.clone())?;
        let usual = self.scenario.simulation.replications.max(RUNS_WITHOUT_COLLAPSE);
        loop {
            let (done, planned) = session.progress();
            let is_first_look = self.effort == Effort::Screen && done == 0;
            let first = session.finished();
            let count = (planned - done).min(if is_first_look { FIRST_LOOK } else { BATCH });
            let round = session.round().clone();
            let run = |index| replicate(self.scenario, &ask, &round, index);
            for (index, replication) in (first..).zip((self.replicator)(first..first + count, &run))
            {
                session.add(index, replication);
            }
            let (done, _) = session.progress();
            if done == 0 || (self.effort == Effort::Full && !session.is_done()) {
                continue;
            }
            let report = session.report();
            goals.iter_mut().for_each(|goal| goal.judge(&report, done));
            let outcome = outcome_of(goals.iter().map(|goal| &goal.check));
            let goes_on = match self.effort {
                Effort::Screen if outcome != Outcome::Unknown => false,
                Effort::Screen if !session.is_done() => true,
                Effort::Screen => {
                    let may_be_met = |goal: &&mut Goal| {
                        goal.check.outcome == Outcome::Met || goal.is_promising()
                    };
                    goals.iter().all(may_be_met)
                        && done < PATIENCE_OF_A_SEARCH * usual
                        && session.double()
                }
                Effort::Full => {
                    goals.iter().any(|goal| goal.check.needs_more_runs) && session.double()
                }
            };
            if !goes_on {
                return Ok(report);
            }
        }
    }
}

fn ask_for<'a>(policy: &str, goals: impl Iterator<Item = &'a Goal<'a>>) -> Ask {
    let figure = |Goal { target, check }: &Goal| RowFilter {
        metric: target.metric,
        class: Some(check.class.clone()),
        at: target.at,
    };
    Ask { policy: Some(policy.to_owned()), ..ask(&goals.map(figure).collect::<Vec<_>>()) }
}
