//! A fleet's count and figures, from [`size`] and [`check`]. A large fleet is simulated in part: fewer replicas
//! at the same load on each, which share it less well, and so err on the safe side.

use serde_json::{Value, json};

use super::fleet::{Fleet, SERVICE};
use crate::{
    input::Result,
    report::{Outcome, RUNS_WITHOUT_COLLAPSE, format::rounded},
    scenario::Scenario,
    study::{Check, check, in_turn, size},
};

/// The most that a scenario can have.
pub const MOST_REPLICAS: usize = 100_000;
/// A fleet whose load takes more replicas than this is simulated in a part of the next size.
const LARGEST_WHOLE: usize = 48;
const USUAL_PART: usize = 32;
/// A part shrinks, down to this size, until its warm-up takes no more than the next number of requests.
const SMALLEST_PART: usize = 8;
const USUAL_WARM_UP: f64 = 4e5;
/// A fleet whose smallest part takes a longer warm-up is not simulated.
const LONGEST_WARM_UP: f64 = 2e6;

/// The length of the runs for cases other than the recommended one.
const CASE_REPLICATIONS: u32 = 4;
const FEWEST_CASE_ARRIVALS: f64 = 40_000.0;
const CASE_IN_WARM_UPS: f64 = 1.2;

/// A stall and the recovery from it last about this many timeouts.
const STALL_RUN_IN_TIMEOUTS: f64 = 35.0;
/// The part that is stalled has about this many attempts in a run. One with more than the next is not run.
const USUAL_STALL_ATTEMPTS: f64 = 1e5;
const MOST_STALL_ATTEMPTS: f64 = 2e6;
const SMALLEST_STALLED_PART: usize = 2;
/// A collapse usually shows in the first few runs.
const FIRST_STALLS: u32 = 3;
/// How often the queue's timeout is halved for a fleet that collapses.
const HALVINGS: i32 = 4;

/// A number of replicas, and how they fare.
pub struct Case {
    pub replicas: usize,
    /// Those that are not lost.
    pub working: usize,
    pub load: f64,
    /// The target on the time of an answer. There is none if nothing was simulated.
    pub response: Option<Check>,
    /// Whether the targets on the load are known to be met.
    pub has_headroom: bool,
}

impl Case {
    fn new(fleet: &Fleet, replicas: usize, working: usize, checks: Vec<Check>) -> Self {
        let target = fleet.response_target();
        let (mut responses, of_load): (Vec<Check>, Vec<Check>) =
            checks.into_iter().partition(|check| check.target == target);
        Self {
            replicas,
            working,
            load: fleet.load(working),
            response: responses.pop(),
            has_headroom: of_load.iter().all(|check| check.outcome == Outcome::Met),
        }
    }

    /// The share of requests that are answered in time.
    pub fn level(&self) -> Option<f64> {
        self.response.as_ref()?.value
    }
}

/// What becomes of the fleet after a stall.
#[derive(Clone, Copy, PartialEq)]
pub enum Recovery {
    /// In every run, with this many replicas simulated.
    Recovers {
        simulated: usize,
    },
    /// In this share of runs.
    Collapses(f64),
    Unknown,
}

pub struct Plan {
    pub fleet: Fleet,
    pub outcome: Outcome,
    /// The count, after the loss. Unless the targets are met, it is the best that can be had.
    pub chosen: Case,
    /// How many replicas each simulated one stands for.
    pub scale: f64,
    /// There is none without retries, or without a count that meets the targets.
    pub recovery: Option<Recovery>,
}

impl Plan {
    /// Sizes a fleet, and shortens its queue if that lets it recover from a stall.
    pub fn new(fleet: &Fleet) -> Result<Self> {
        let plan = Self::sized(fleet)?;
        if plan.outcome != Outcome::Met || fleet.retries == 0 {
            return Ok(plan);
        }
        let working = plan.chosen.working;
        let recovery = stall(fleet, working, Queue::Limited)?;
        let halvings = if matches!(recovery, Recovery::Collapses(_)) { HALVINGS } else { 0 };
        for halving in 1..=halvings {
            let queue_timeout = rounded(fleet.queue_timeout / 2f64.powi(halving), 2);
            let shorter = Fleet { queue_timeout, ..fleet.clone() };
            let mut recovery = stall(&shorter, working, Queue::Limited)?;
            if matches!(recovery, Recovery::Recovers { .. }) {
                let resized = Self::sized(&shorter)?;
                if resized.outcome != Outcome::Met {
                    break;
                }
                if resized.chosen.working != working {
                    recovery = stall(&shorter, resized.chosen.working, Queue::Limited)?;
                }
                return Ok(Self { recovery: Some(recovery), ..resized });
            }
        }
        Ok(Self { recovery: Some(recovery), ..plan })
    }

    fn sized(fleet: &Fleet) -> Result<Self> {
        let fewest = fleet.fewest_working();
        let start = fleet.loss.replicas_for(fewest);
        let simulated = simulated_replicas(fleet);
        let is_whole = simulated == fewest;
        // A part that is a hair below full load would take the longest runs. Just above, a formula rules it out.
        let represented = if is_whole || fleet.highest_use.is_some() { fewest } else { fewest - 1 };
        let scale = represented as f64 / simulated as f64;
        let plan = |outcome, replicas, checks| Self {
            fleet: fleet.clone(),
            outcome,
            chosen: Case::new(fleet, replicas, fleet.loss.leaves(replicas), checks),
            scale,
            recovery: None,
        };
        let part = fleet.part(simulated, represented);
        if start > MOST_REPLICAS || warm_up(&part) > LONGEST_WARM_UP {
            return Ok(plan(Outcome::Unknown, start, Vec::new()));
        }
        let scenario = if is_whole { fleet.scenario(start) } else { part.scenario(simulated) };
        let sizing = size(&Scenario::from_json(scenario)?, in_turn, &mut |_| {})?;
        let count = sizing.replicas[SERVICE].as_u64().unwrap_or_default() as usize;
        let replicas = match is_whole {
            true => count,
            false => fleet.loss.replicas_for((count * represented).div_ceil(simulated).max(fewest)),
        };
        Ok(plan(sizing.outcome, replicas, sizing.checks))
    }

    /// The next counts below and above that make a difference to a simulation.
    pub fn neighbours(&self) -> [usize; 2] {
        let step = self.scale.ceil() as usize;
        let working = self.chosen.working;
        let loss = self.fleet.loss;
        [loss.replicas_for(working.saturating_sub(step) + 1) - 1, loss.replicas_for(working + step)]
    }

    /// A short run of another `fleet` or count. There is none if no replica works.
    pub fn case(&self, fleet: &Fleet, replicas: usize) -> Result<Option<Case>> {
        let working = fleet.loss.leaves(replicas);
        if working == 0 {
            return Ok(None);
        }
        let simulated = (working as f64 / self.scale).ceil() as usize;
        let part = fleet.part(simulated, working);
        let mut scenario = part.scenario(simulated);
        scenario["simulation"] = replications(CASE_REPLICATIONS);
        let arrivals = FEWEST_CASE_ARRIVALS.max(CASE_IN_WARM_UPS * warm_up(&part));
        scenario["simulation"]["arrivals"] = (arrivals as u64).into();
        Ok(Some(Case::new(fleet, replicas, working, checks(scenario)?)))
    }

    /// Whether the fleet is seen to collapse if nothing limits its queues.
    pub fn needs_its_limits(&self) -> Result<bool> {
        let recovery = stall(&self.fleet, self.chosen.working, Queue::Unlimited)?;
        Ok(matches!(recovery, Recovery::Collapses(_)))
    }
}

/// Roughly the requests that arrive before the longest jobs have built up.
fn warm_up(fleet: &Fleet) -> f64 {
    fleet.rate * fleet.work.settling_time()
}

/// How many replicas are simulated, of those that the load takes.
fn simulated_replicas(fleet: &Fleet) -> usize {
    let fewest = fleet.fewest_working();
    let affordable = ((fewest as f64 * USUAL_WARM_UP / warm_up(fleet)) as usize).max(SMALLEST_PART);
    if fewest <= LARGEST_WHOLE.min(affordable) { fewest } else { USUAL_PART.min(affordable) }
}

fn replications(count: u32) -> Value {
    json!({"replications": count, "max_replications": count})
}

fn checks(scenario: Value) -> Result<Vec<Check>> {
    Ok(check(&Scenario::from_json(scenario)?, None, in_turn)?.checks)
}

#[derive(Clone, Copy, PartialEq)]
enum Queue {
    Limited,
    /// It is only there to compare with, so it gets the first few runs alone.
    Unlimited,
}

fn stall(fleet: &Fleet, working: usize, queue: Queue) -> Result<Recovery> {
    let requests = fleet.rate / working as f64 * STALL_RUN_IN_TIMEOUTS * fleet.timeout;
    let attempts_a_replica = requests * (fleet.retries + 1) as f64;
    let affordable = (USUAL_STALL_ATTEMPTS / attempts_a_replica) as usize;
    let simulated = affordable.max(SMALLEST_STALLED_PART).min(working);
    if simulated as f64 * attempts_a_replica > MOST_STALL_ATTEMPTS {
        return Ok(Recovery::Unknown);
    }
    let mut scenario = fleet.part(simulated, working).scenario(simulated);
    scenario["targets"] = json!(["collapse_fraction<=0"]);
    let runs: &[u32] = match queue {
        Queue::Limited => &[FIRST_STALLS, RUNS_WITHOUT_COLLAPSE],
        Queue::Unlimited => {
            scenario["services"][0]["queue"] = json!({"kind": "fifo"});
            &[FIRST_STALLS]
        }
    };
    for &count in runs {
        scenario["simulation"] = replications(count);
        match checks(scenario.clone())?.pop().map(|check| (check.outcome, check.value)) {
            Some((Outcome::Met, _)) => return Ok(Recovery::Recovers { simulated }),
            Some((Outcome::Missed, Some(share))) => return Ok(Recovery::Collapses(share)),
            _ => {}
        }
    }
    Ok(Recovery::Unknown)
}
