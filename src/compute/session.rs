//! A simulation in progress. Its replications may run anywhere and finish in any order.

use serde::{Deserialize, Serialize};

use super::{policies, rows, run};
use crate::{
    input::Result,
    report::{Ask, Form, Report, format::percent, gather},
    scenario::Scenario,
    simulation::{Conclusion, Measures, Pool},
};

/// One replication of every policy that is asked for.
#[derive(Serialize, Deserialize)]
pub struct Replication(Vec<Measures>);

/// Simulates replication `index`. The result depends on nothing else, such as the thread that runs it.
pub fn replicate(scenario: &Scenario, ask: &Ask, index: u32) -> Replication {
    let run = run(scenario, ask, index);
    Replication(
        policies(scenario, ask)
            .map(|policy| scenario.model.compute().replicate(policy, &run))
            .collect(),
    )
}

/// Gathers replications, and decides how many are needed.
pub struct Session {
    scenario: Scenario,
    ask: Ask,
    pools: Vec<Pool>,
    planned: u32,
    finished: u32,
    /// Those that came before their turn. They are pooled in order, so that every sum rounds alike.
    /// A map would add to the page's download.
    early: Vec<(u32, Replication)>,
}

impl Session {
    pub fn new(scenario: Scenario, ask: Ask) -> Result<Self> {
        let check = |policy| {
            scenario
                .model
                .compute()
                .check_simulation(policy, &run(&scenario, &ask, 0))
                .map(|()| Pool::default())
        };
        let pools = policies(&scenario, &ask).map(check).collect::<Result<_>>()?;
        Ok(Self {
            planned: scenario.simulation.replications,
            scenario,
            ask,
            pools,
            finished: 0,
            early: Vec::new(),
        })
    }

    /// Replications 0 up to this one are needed. With a precision target it grows when they have all come.
    pub fn planned(&self) -> u32 {
        self.planned
    }

    /// How many replications the report rests on.
    pub fn finished(&self) -> u32 {
        self.finished
    }

    pub fn is_done(&self) -> bool {
        self.finished == self.planned
    }

    pub fn add(&mut self, index: u32, replication: Replication) {
        self.early.push((index, replication));
        while let Some(next) = self.early.iter().position(|early| early.0 == self.finished) {
            let (_, Replication(measures)) = self.early.swap_remove(next);
            self.pools.iter_mut().zip(measures).for_each(|(pool, measures)| pool.add(measures));
            self.finished += 1;
            if self.is_done() {
                self.plan_for_precision();
            }
        }
    }

    fn plan_for_precision(&mut self) {
        let settings = &self.scenario.simulation;
        let Some(target) = settings.precision else { return };
        let shortfall = least_precise(&self.rows()) / target;
        if shortfall > 1.0 {
            // Intervals shrink with the root of the replications. The estimate is rough, so at most quadruple.
            let needed = f64::from(self.finished) * (1.1 * shortfall * shortfall).clamp(1.2, 4.0);
            self.planned = (needed.ceil() as u32).min(settings.max_replications).max(self.finished);
        }
    }

    fn rows(&self) -> Report {
        let (scenario, ask) = (&self.scenario, &self.ask);
        gather(policies(scenario, ask).zip(&self.pools).map(|(policy, pool)| {
            let mut rows = rows(scenario, ask, policy);
            let mut conclusion = Conclusion::new(pool, run(scenario, ask, 0), &mut rows);
            scenario.model.compute().conclude(policy, &mut conclusion);
            conclusion.write();
            rows
        }))
    }

    /// The figures so far. There are none before the second replication.
    pub fn report(&self) -> Report {
        if self.finished < 2 {
            return Report::default();
        }
        let mut report = self.rows();
        if let Some(target) =
            self.scenario.simulation.precision.filter(|_| self.is_done() && !report.rows.is_empty())
        {
            let (reached, count) = (least_precise(&report), self.finished);
            report.note(if reached <= target {
                format!("Every mean is within ±{} after {count} replications.", percent(target))
            } else {
                let (target, reached) = (percent(target), percent(reached));
                format!("The precision of ±{target} was not reached: at the cap of {count} replications the least precise mean is within ±{reached}. Raise simulation.max_replications or simulation.arrivals.")
            });
        }
        report
    }
}

/// The widest interval among the means and rates, as a share of its figure on either side.
fn least_precise(report: &Report) -> f64 {
    let means = report
        .rows
        .iter()
        .filter(|row| matches!(row.metric.form, Form::Mean | Form::Plain) && row.at.is_none());
    let widths = means.filter_map(|row| {
        let value = row.value.filter(|&value| value > 0.0)?;
        Some((row.high? - value).max(value - row.low?) / value)
    });
    widths.fold(0.0, f64::max)
}
