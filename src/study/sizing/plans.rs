//! Plans, which are numbers of replicas, and the verdicts on those that have been tried.

use std::collections::BTreeMap;

use serde_json::Value;

use crate::{
    input::{Error, Node, Result},
    report::{Method, Outcome, Target, format::rounded},
    scenario::Scenario,
    study::{
        check::{Checker, Effort, Replicator},
        checks::Checks,
    },
};

/// The replicas of each service, in the scenario's order.
pub type Replicas = Vec<usize>;

pub struct PricedService {
    pub name: String,
    pub price: f64,
    pub is_fixed: bool,
}

/// The services of a scenario that is being sized.
pub struct Fleets<'a> {
    pub scenario: &'a Scenario,
    pub services: Vec<PricedService>,
    /// The replicas that the scenario gives.
    pub given: Replicas,
}

impl<'a> Fleets<'a> {
    pub fn read(scenario: &'a Scenario) -> Result<Self> {
        if scenario.model.parts(0).is_none() {
            let model = scenario.description.key;
            return Err(Error::at(
                "model",
                format!("is {model:?}, but only the services model has replicas to size"),
            ));
        }
        let entries = Node::root(scenario.filled()).get("services").items();
        let service = |entry: &Node| PricedService {
            name: entry.get("name").text().to_owned(),
            price: entry.find("price").map_or(1.0, |price| price.number()),
            is_fixed: entry.get("fixed").flag(),
        };
        let given = entries.iter().map(|entry| entry.get("replicas").whole() as usize).collect();
        Ok(Self { scenario, services: entries.iter().map(service).collect(), given })
    }

    /// The numbers of the services that may change.
    pub fn free(&self) -> Vec<usize> {
        (0..self.services.len()).filter(|&index| !self.services[index].is_fixed).collect()
    }

    pub fn cost(&self, plan: &[usize]) -> f64 {
        let costs =
            self.services.iter().zip(plan).map(|(service, &count)| service.price * count as f64);
        rounded(costs.sum(), 13)
    }

    pub fn document(&self, plan: &[usize]) -> Value {
        let mut document = self.scenario.as_json().clone();
        for index in self.free() {
            let service = &mut document["services"][index];
            service["replicas"] = plan[index].into();
            if let Some(autoscale) = service.get_mut("autoscale").filter(|own| own.is_object()) {
                autoscale["min"] = plan[index].into();
            }
        }
        document
    }

    /// There is none if the scenario refuses the plan: it has too many replicas, or fewer than a fault names.
    pub fn scenario_with(&self, plan: &[usize]) -> Option<Scenario> {
        Scenario::from_json(self.document(plan)).ok()
    }
}

/// Judges plans, and remembers what it found.
pub struct Judge<'a> {
    pub fleets: &'a Fleets<'a>,
    pub targets: Vec<Target>,
    replicator: Replicator,
    on_trial: &'a mut dyn FnMut(usize),
    /// The numbers of the variants. The one that failed last is tried first.
    variants: Vec<usize>,
    verdicts: BTreeMap<Replicas, (Effort, Checks)>,
    pub trials: usize,
    /// Whether formulas have decided everything so far, so that trials cost next to nothing.
    pub is_exact: bool,
}

impl<'a> Judge<'a> {
    pub fn new(
        fleets: &'a Fleets<'a>,
        targets: Vec<Target>,
        replicator: Replicator,
        on_trial: &'a mut dyn FnMut(usize),
    ) -> Self {
        let variants = (0..fleets.scenario.policies.len()).collect();
        Self {
            fleets,
            targets,
            replicator,
            on_trial,
            variants,
            verdicts: BTreeMap::new(),
            trials: 0,
            is_exact: true,
        }
    }

    pub fn set_targets(&mut self, targets: Vec<Target>) {
        self.targets = targets;
        self.verdicts.clear();
    }

    /// What is known of a plan that has been tried.
    pub fn known(&self, plan: &Replicas) -> Option<&Checks> {
        self.verdicts.get(plan).map(|(_, checks)| checks)
    }

    /// A quick verdict, unless there is a full one already.
    pub fn screen(&mut self, plan: &Replicas) -> &Checks {
        if !self.verdicts.contains_key(plan) {
            let checks = self.run(plan, Effort::Screen, &self.variants.clone());
            if let Some(failed) = checks.checks.iter().find(|check| check.outcome != Outcome::Met) {
                let policies = &self.fleets.scenario.policies;
                self.variants.sort_by_key(|&variant| policies[variant] != failed.policy);
            }
            self.verdicts.insert(plan.clone(), (Effort::Screen, checks));
        }
        &self.verdicts[plan].1
    }

    pub fn meets(&mut self, plan: &Replicas) -> bool {
        self.screen(plan).outcome == Outcome::Met
    }

    /// The verdict that `check` would give.
    pub fn in_full(&mut self, plan: &Replicas) -> Checks {
        if let Some((Effort::Full, checks)) = self.verdicts.get(plan) {
            return checks.clone();
        }
        let checks = self.run(plan, Effort::Full, &(0..self.variants.len()).collect::<Vec<_>>());
        self.verdicts.insert(plan.clone(), (Effort::Full, checks.clone()));
        checks
    }

    fn run(&mut self, plan: &Replicas, effort: Effort, variants: &[usize]) -> Checks {
        let Some(scenario) = self.fleets.scenario_with(plan) else {
            return Checks { outcome: Outcome::Missed, checks: Vec::new(), notes: Vec::new() };
        };
        let checker = Checker {
            scenario: &scenario,
            targets: &self.targets,
            replicator: self.replicator,
            effort,
        };
        let checks = checker.all(variants);
        self.is_exact &= checks.checks.iter().all(|check| check.method != Some(Method::Simulated));
        self.trials += 1;
        (self.on_trial)(self.trials);
        checks
    }
}
