//! The cheapest replicas, for all services at once, with which every target is met under every variant.
//!
//! It starts from the loads, adds where a replica buys the most for its price, and then removes and trades.
//! A rough formula only chooses what to try next. Every plan is judged by the targets' own check.

mod guide;
mod plans;
mod search;
mod sentence;

use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

use super::{
    check::{Replicator, require_targets},
    checks::Check,
};
use crate::{
    input::Result,
    report::{Bound, Outcome, Target},
    scenario::Scenario,
};
use plans::{Fleets, Judge};
use search::{Found, Search};

/// Where the targets cannot be met, a plan is as good as can be had if it comes this near to the best figure.
const NEAR_THE_BEST: f64 = 0.05;

/// A number of replicas for each service, and how it fares.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "wasm", derive(schemars::JsonSchema))]
pub struct Sizing {
    /// `met`, unless no replicas are known to meet the targets. The plan is then the best that can be had.
    pub outcome: Outcome,
    /// By the service's name, fixed ones included.
    #[cfg_attr(feature = "wasm", schemars(with = "std::collections::BTreeMap<String, u32>"))]
    pub replicas: Map<String, Value>,
    /// The price of all replicas for an hour.
    pub cost: f64,
    /// The scenario with these replicas.
    pub scenario: Value,
    pub checks: Vec<Check>,
    pub sentence: String,
    pub notes: Vec<String>,
}

/// `on_trial` is called with the number of plans that have been judged.
pub fn size(
    scenario: &Scenario,
    replicator: Replicator,
    on_trial: &mut dyn FnMut(usize),
) -> Result<Sizing> {
    let fleets = Fleets::read(scenario)?;
    require_targets(scenario)?;
    let mut judge = Judge::new(&fleets, scenario.targets.clone(), replicator, on_trial);
    // Where no plan is found, the ample one tells whether the targets are missed or only unknown.
    let mut failure = None;
    let (plan, sentence, mut notes) = match Search::new(&mut judge).run() {
        Found::Cheapest(plan) => {
            let (sentence, notes) = sentence::of_plan(&judge, &plan);
            (plan, sentence, notes)
        }
        Found::Nothing { ample } => {
            let at_most = judge.in_full(&ample);
            failure = Some(at_most.outcome).filter(|&outcome| outcome != Outcome::Met);
            let obstacles = at_most.checks;
            let eased = scenario.targets.iter().filter_map(|target| eased(target, &obstacles));
            judge.set_targets(eased.collect());
            let plan = match Search::new(&mut judge).run() {
                Found::Cheapest(plan) => plan,
                Found::Nothing { ample } => ample,
            };
            judge.set_targets(scenario.targets.clone());
            let sentence = sentence::of_failure(&fleets, &obstacles, &ample, &plan);
            (plan, sentence, Vec::new())
        }
    };
    let checked = judge.in_full(&plan);
    notes.extend(checked.notes);
    Ok(Sizing {
        outcome: failure.filter(|_| checked.outcome != Outcome::Met).unwrap_or(checked.outcome),
        replicas: fleets
            .services
            .iter()
            .zip(&plan)
            .map(|(own, &count)| (own.name.clone(), count.into()))
            .collect(),
        cost: fleets.cost(&plan),
        scenario: fleets.document(&plan),
        checks: checked.checks,
        sentence,
        notes,
    })
}

/// A target as far as it can be met, going by the `checks` of an ample plan. There is none if that has no figure.
fn eased(target: &Target, checks: &[Check]) -> Option<Target> {
    let mut bound = target.bound;
    for check in
        checks.iter().filter(|check| check.target == target.text && check.outcome != Outcome::Met)
    {
        let value =
            check.value.filter(|_| check.outcome == Outcome::Missed || check.needs_more_runs)?;
        // A share near 1 is as good as its complement is small.
        let is_share = target.metric.unit() == crate::input::Unit::Share;
        let scale = if is_share { value.min(1.0 - value) } else { value };
        let noise = check.high.unwrap_or(value) - check.low.unwrap_or(value);
        let slack = NEAR_THE_BEST * scale + 2.0 * noise;
        bound = Bound {
            min: bound.min.map(|min| min.min(value - slack)),
            max: bound.max.map(|max| max.max(value + slack)),
        };
    }
    Some(Target { bound, ..target.clone() })
}
