//! Where a replica is likely to buy the most. It goes by Sakasegawa's (1977) approximation of the wait in an
//! M/M/c queue, which is rough for real services, but only has to put the candidates in a good order.

use super::plans::{Fleets, Replicas};
use crate::present::FleetLoad;

/// A search starts where no service is more loaded than this.
const STARTING_LOAD: f64 = 0.9;
/// Zones and faults make a load fall unevenly, so the start is corrected up to this many times.
const CORRECTIONS: usize = 12;
/// The delay, in times of its own work, that stands for a service that cannot keep up.
const ENDLESS: f64 = 1e9;
/// Even where waits vanish, a busier service counts for a little more.
const WEIGHT_OF_LOAD: f64 = 1e-6;

pub struct Guide<'a> {
    fleets: &'a Fleets<'a>,
    /// For each service, its load in each variant that takes its replicas from the plan.
    loads: Vec<Vec<FleetLoad>>,
}

impl<'a> Guide<'a> {
    /// There is none if the scenario refuses the `plan`.
    pub fn at(fleets: &'a Fleets<'a>, plan: &Replicas) -> Option<Self> {
        let scenario = fleets.scenario_with(plan)?;
        let parts = (0..scenario.policies.len()).filter_map(|policy| scenario.model.parts(policy));
        let all: Vec<FleetLoad> = parts.flat_map(|parts| parts.fleets).collect();
        let of_service = |(service, &replicas): (&super::plans::PricedService, &usize)| {
            let follows = |own: &&FleetLoad| own.name == service.name && own.replicas == replicas;
            all.iter().filter(follows).cloned().collect()
        };
        Some(Self { fleets, loads: fleets.services.iter().zip(plan).map(of_service).collect() })
    }

    /// A service's highest load under any variant.
    pub fn load(&self, service: usize) -> f64 {
        self.loads[service].iter().map(|own| own.load).fold(0.0, f64::max)
    }

    /// About the fewest replicas with which every service keeps up.
    pub fn start(fleets: &'a Fleets<'a>) -> Replicas {
        let mut plan = fleets.given.clone();
        for correction in 0..CORRECTIONS {
            let Some(guide) = Self::at(fleets, &plan) else { break };
            for index in fleets.free() {
                let count = plan[index];
                let needed = match guide.load(index) {
                    f64::INFINITY => 2 * count,
                    load => ((count as f64 * load / STARTING_LOAD).ceil() as usize).max(1),
                };
                // Only the first guess may go down, so that the corrections come to an end.
                let mut wanted = plan.clone();
                wanted[index] = if correction == 0 { needed } else { needed.max(count) };
                if wanted != plan && fleets.scenario_with(&wanted).is_some() {
                    plan = wanted;
                }
            }
        }
        plan
    }

    /// The time that a request waits at a service with `count` replicas, added up over the variants.
    fn delay(&self, service: usize, count: usize) -> f64 {
        let in_variant = |own: &FleetLoad| {
            let growth = count as f64 / own.replicas as f64;
            let load = own.load.min(ENDLESS) / growth;
            let servers = (own.servers * if own.is_pooled { growth } else { 1.0 }).max(1.0);
            let wait = match load {
                ..1.0 => load.powf((2.0 * (servers + 1.0)).sqrt() - 1.0) / (servers * (1.0 - load)),
                _ => ENDLESS * load,
            };
            own.time * (wait + WEIGHT_OF_LOAD * load)
        };
        self.loads[service].iter().map(in_variant).sum()
    }

    /// The delay that one more replica than `count` saves, for its price.
    pub fn gain(&self, service: usize, count: usize) -> f64 {
        (self.delay(service, count) - self.delay(service, count + 1))
            / self.fleets.services[service].price
    }

    /// Adds replicas to a `plan` one by one, each to the service where it gains the most among those that
    /// `may_add` allows for the plan so far.
    pub fn grown(
        &self,
        plan: &Replicas,
        most: usize,
        may_add: impl Fn(usize, &Replicas) -> bool,
    ) -> Replicas {
        let mut plan = plan.clone();
        let free = self.fleets.free();
        let mut gains: Vec<f64> =
            (0..plan.len()).map(|index| self.gain(index, plan[index])).collect();
        for _ in 0..most {
            let useful =
                free.iter().copied().filter(|&index| gains[index] > 0.0 && may_add(index, &plan));
            let Some(best) = useful.max_by(|&a, &b| gains[a].total_cmp(&gains[b])) else { break };
            plan[best] += 1;
            gains[best] = self.gain(best, plan[best]);
        }
        plan
    }
}
