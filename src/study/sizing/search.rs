//! The search itself. It takes it that more replicas do no harm, but it tries every step that it takes.

use super::{
    guide::Guide,
    plans::{Fleets, Judge, Replicas},
};
use crate::report::{Outcome, Quantity};

/// A plan with this many times the replicas of the start, and this many more for each service, is ample.
/// The search goes past that only while each doubling takes this share off the miss.
const AMPLE_FACTOR: usize = 4;
const AMPLE_EXTRA: usize = 4;
const NOTABLE_PROGRESS: f64 = 0.1;
/// The most times that the start is raised to a bound on a utilization.
const MOST_JUMPS: usize = 30;
/// Where formulas decide, every cheaper plan is ruled out, in up to this many trials.
const MOST_EXACT_TRIALS: usize = 3000;

pub enum Found {
    Cheapest(Replicas),
    /// Not even the `ample` plan is known to meet the targets.
    Nothing {
        ample: Replicas,
    },
}

pub struct Search<'s, 'a> {
    judge: &'s mut Judge<'a>,
    fleets: &'a Fleets<'a>,
}

fn with(plan: &Replicas, service: usize, count: usize) -> Replicas {
    let mut plan = plan.clone();
    plan[service] = count;
    plan
}

/// The least number above `fails`, and up to `holds`, that is enough.
fn least_enough(
    mut fails: usize,
    mut holds: usize,
    mut is_enough: impl FnMut(usize) -> bool,
) -> usize {
    while holds - fails > 1 {
        let middle = fails + (holds - fails) / 2;
        *(if is_enough(middle) { &mut holds } else { &mut fails }) = middle;
    }
    holds
}

impl<'s, 'a> Search<'s, 'a> {
    pub fn new(judge: &'s mut Judge<'a>) -> Self {
        Self { fleets: judge.fleets, judge }
    }

    pub fn run(mut self) -> Found {
        let start = self.within_utilizations(Guide::start(self.fleets));
        let Some(guide) = Guide::at(self.fleets, &start) else {
            return Found::Nothing { ample: start };
        };
        // A screen can pass a plan that the full check does not. That verdict is kept, and the search starts over.
        loop {
            let enough = match self.add(&guide, &start) {
                Ok(plan) => plan,
                Err(ample) => return Found::Nothing { ample },
            };
            let mut plan = self.remove(&guide, enough);
            while let Some(cheaper) = self.trade(&guide, &plan) {
                plan = self.remove(&guide, cheaper);
            }
            if self.judge.is_exact {
                let cheapest = self.cheapest_of_all(&guide, plan);
                plan = self.remove(&guide, cheapest);
            }
            if self.judge.in_full(&plan).outcome == Outcome::Met {
                return Found::Cheapest(plan);
            }
        }
    }

    /// Raises each service that is too busy for a target, at once by as much as that takes.
    fn within_utilizations(&mut self, mut plan: Replicas) -> Replicas {
        for _ in 0..MOST_JUMPS {
            let mut raised = plan.clone();
            for check in self.judge.screen(&plan).checks.clone() {
                let target = self.judge.targets.iter().find(|target| target.text == check.target);
                let is_use =
                    |quantity| matches!(quantity, Quantity::Utilization | Quantity::CpuUtilization);
                let most = target
                    .filter(|target| is_use(target.metric.quantity))
                    .and_then(|own| own.bound.max);
                let is_its = |&index: &usize| self.fleets.services[index].name == check.class;
                if check.outcome == Outcome::Missed
                    && let Some((used, most)) = check.value.zip(most)
                    && let Some(index) = self.fleets.free().into_iter().find(is_its)
                {
                    let needed = (plan[index] as f64 * used / most).min(f64::from(u32::MAX));
                    raised[index] = raised[index].max(needed.ceil() as usize);
                }
            }
            if raised == plan || self.fleets.scenario_with(&raised).is_none() {
                break;
            }
            plan = raised;
        }
        plan
    }

    /// How far a plan is from the targets that it was found to fail. It is infinite if a figure is missing.
    fn miss(&mut self, plan: &Replicas) -> f64 {
        let checks = self.judge.screen(plan).checks.clone();
        let failed = checks.iter().filter(|check| check.outcome != Outcome::Met);
        let overshoots = failed.map(|check| {
            let target = self.judge.targets.iter().find(|target| target.text == check.target);
            check
                .value
                .zip(target)
                .map_or(f64::INFINITY, |(value, target)| target.bound.overshoot(value))
        });
        overshoots.fold(0.0, f64::max)
    }

    /// The first plan that meets the targets as the guide adds replicas; or else, as an error, an ample one.
    fn add(&mut self, guide: &Guide, start: &Replicas) -> Result<Replicas, Replicas> {
        if self.judge.meets(start) {
            return Ok(start.clone());
        }
        let after = |added: usize| guide.grown(start, added, |_, _| true);
        let free = self.fleets.free();
        let size: usize = free.iter().map(|&index| start[index]).sum();
        let ample = (AMPLE_FACTOR - 1) * size + AMPLE_EXTRA * free.len();
        let mut too_few = 0;
        let mut added = (size / 8).max(1);
        loop {
            let [before, plan] = [too_few, added].map(after);
            if plan == before || self.fleets.scenario_with(&plan).is_none() {
                return Err(before);
            }
            if self.judge.meets(&plan) {
                return Ok(after(least_enough(too_few, added, |added| {
                    self.judge.meets(&after(added))
                })));
            }
            let gets_nearer = self.miss(&plan) < (1.0 - NOTABLE_PROGRESS) * self.miss(&before);
            if added >= ample && !gets_nearer {
                return Err(plan);
            }
            too_few = added;
            added *= 2;
        }
    }

    /// The fewest replicas of one service that still meet the targets, in a `plan` that does.
    fn fewest(&mut self, plan: &Replicas, service: usize) -> usize {
        let mut is_enough = |count: usize| self.judge.meets(&with(plan, service, count));
        let mut enough = plan[service];
        let mut step = 1;
        while enough > step && is_enough(enough - step) {
            enough -= step;
            step *= 2;
        }
        least_enough(enough.saturating_sub(step), enough, is_enough)
    }

    /// Removes replicas, the least useful first, until no single one can go.
    fn remove(&mut self, guide: &Guide, mut plan: Replicas) -> Replicas {
        loop {
            let before = plan.clone();
            let mut services = self.fleets.free();
            services.retain(|&index| plan[index] > 1);
            let loss = |index: usize| guide.gain(index, before[index] - 1);
            services.sort_by(|&a, &b| loss(a).total_cmp(&loss(b)));
            for index in services {
                plan[index] = self.fewest(&plan, index);
            }
            if plan == before {
                return plan;
            }
        }
    }

    /// A cheaper plan that has one replica fewer of some service, and more of cheaper ones.
    fn trade(&mut self, guide: &Guide, plan: &Replicas) -> Option<Replicas> {
        let cost = self.fleets.cost(plan);
        let most_added = plan.iter().sum::<usize>() * AMPLE_FACTOR;
        for sold in self.fleets.free().into_iter().filter(|&index| plan[index] > 1) {
            let fewer = with(plan, sold, plan[sold] - 1);
            let is_cheaper = |bought: usize, so_far: &Replicas| {
                bought != sold && self.fleets.cost(&with(so_far, bought, so_far[bought] + 1)) < cost
            };
            let traded = guide.grown(&fewer, most_added, is_cheaper);
            if traded != fewer && self.judge.meets(&traded) {
                return Some(traded);
            }
        }
        None
    }

    /// Branch and bound over all plans that cost less than the `best` so far.
    fn cheapest_of_all(&mut self, guide: &Guide, mut best: Replicas) -> Replicas {
        let mut services = self.fleets.free();
        services.retain(|&index| guide.load(index) > 0.0);
        // No plan does with fewer of a service than one in which all the others are ample.
        let mut ample = best.clone();
        services.iter().for_each(|&index| ample[index] = AMPLE_FACTOR * best[index] + AMPLE_EXTRA);
        if services.len() < 2 || !self.judge.meets(&ample) {
            return best;
        }
        let mut floors = best.clone();
        for &index in &services {
            floors[index] = self.fewest(&with(&ample, index, best[index]), index);
        }
        let last_trial = self.judge.trials + MOST_EXACT_TRIALS;
        self.branch(floors, &services, &mut best, last_trial);
        best
    }

    /// Tries each number for the first of the `open` services, which are all at their floors in the `plan`.
    fn branch(
        &mut self,
        mut plan: Replicas,
        open: &[usize],
        best: &mut Replicas,
        last_trial: usize,
    ) {
        let Some((&service, later)) = open.split_first() else { return };
        loop {
            let spare = self.fleets.cost(best) - self.fleets.cost(&plan);
            if spare <= 0.0 || !self.judge.is_exact || self.judge.trials >= last_trial {
                return;
            }
            // If each later service had all that is spare to itself and that would not do, nothing would.
            let mut generous = plan.clone();
            for &index in later {
                let affordable = (spare / self.fleets.services[index].price) as usize;
                generous[index] += affordable.min(AMPLE_FACTOR * best[index] + AMPLE_EXTRA);
            }
            if self.judge.meets(&generous) {
                if later.is_empty() {
                    return *best = plan;
                }
                self.branch(plan.clone(), later, best, last_trial);
            } else if self.fleets.scenario_with(&plan).is_none() {
                return;
            }
            plan[service] += 1;
        }
    }
}
