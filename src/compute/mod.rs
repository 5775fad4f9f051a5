//! From a scenario to its report, by formula or by simulation.

mod session;

pub use session::{Replication, Round, Session, affordable_arrivals, long_run_warning, replicate};

use crate::{
    input::Result,
    report::{Ask, Report, Row, Rows, gather},
    scenario::Scenario,
    simulation::{Journeys, Length, Run, Settings, Trace},
};

/// The analytic figures of a scenario.
///
/// It fails only when the work would pass a stated limit.
pub fn solve(scenario: &Scenario) -> Result<Report> {
    solve_for(scenario, &Ask::default())
}

/// The simulated figures of a scenario, computed on the calling thread.
///
/// It fails only when the work would pass a stated limit.
pub fn simulate(scenario: &Scenario) -> Result<Report> {
    simulate_for(scenario, &Ask::default())
}

pub fn solve_for(scenario: &Scenario, ask: &Ask) -> Result<Report> {
    let solved = policies(scenario, ask).map(|policy| {
        let mut rows = rows(scenario, ask, policy);
        scenario.model.compute().solve(policy, &mut rows).map(|()| rows)
    });
    Ok(gather(solved.collect::<Result<Vec<_>>>()?))
}

pub fn simulate_for(scenario: &Scenario, ask: &Ask) -> Result<Report> {
    let mut session = Session::new(scenario.clone(), ask.clone())?;
    while !session.is_done() {
        session.replicate_next();
    }
    Ok(session.report())
}

/// As [`simulate_for`], but it ends with the rows so far if those are enough. It asks halfway through each
/// round, and just before its end, after which a longer round may begin.
pub fn simulate_until(
    scenario: &Scenario,
    ask: &Ask,
    is_enough: impl Fn(&[Row]) -> bool,
) -> Result<Report> {
    const FEWEST_REPLICATIONS: u32 = 8;
    let mut session = Session::new(scenario.clone(), ask.clone())?;
    while !session.is_done() {
        let (done, planned) = session.progress();
        if done >= FEWEST_REPLICATIONS && [planned / 2, planned - 1].contains(&done) {
            let rows = session.report().rows;
            if is_enough(&rows) {
                return Ok(Report { rows, ..Report::default() });
            }
        }
        session.replicate_next();
    }
    Ok(session.report())
}

/// The first jobs of the first replication, under one policy.
pub fn trace(scenario: &Scenario, policy: usize) -> Result<Trace> {
    short_run(scenario, policy, |run| scenario.model.compute().trace(policy, run))
}

/// A sample of the first replication's requests on their way through the diagram, under one policy.
pub fn journeys(scenario: &Scenario, policy: usize) -> Result<Journeys> {
    short_run(scenario, policy, |run| scenario.model.compute().journeys(policy, run))
}

fn short_run<T>(scenario: &Scenario, policy: usize, follow: impl Fn(&Run) -> T) -> Result<T> {
    let settings = scenario.simulation.with_length(Length::measuring(5.0 * Trace::JOBS as f64));
    let run = Run {
        settings: &settings,
        index: 0,
        ask: &Ask::default(),
        quantiles: &[],
        thresholds: &[],
    };
    scenario.model.compute().check_simulation(policy, &run)?;
    Ok(follow(&run))
}

/// The numbers of the policies that are asked for.
fn policies<'a>(scenario: &'a Scenario, ask: &'a Ask) -> impl Iterator<Item = usize> + 'a {
    (0..scenario.policies.len()).filter(|&policy| ask.wants_policy(&scenario.policies[policy]))
}

fn run<'a>(scenario: &'a Scenario, settings: &'a Settings, ask: &'a Ask, index: u32) -> Run<'a> {
    Run {
        settings,
        index,
        ask,
        quantiles: ask.quantiles.as_ref().unwrap_or(&scenario.quantiles),
        thresholds: ask.thresholds.as_ref().unwrap_or(&scenario.thresholds),
    }
}

fn rows<'a>(scenario: &'a Scenario, ask: &'a Ask, policy: usize) -> Rows<'a> {
    let Run { quantiles, thresholds, .. } = run(scenario, &scenario.simulation, ask, 0);
    Rows::new(&scenario.policies[policy], ask, quantiles, thresholds)
}
