//! A simulation in progress. Its replications may run anywhere and finish in any order.
//!
//! It goes in rounds. After each, the policies whose run was too short start again with a longer one, for
//! as long as their budget of work lasts.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::{policies, rows, run};
use crate::{
    input::{Result, Unit},
    report::{
        Ask, Form, Note, Remedy, Report, Row, Rows,
        format::{percent, rounded, significant},
        gather,
    },
    scenario::Scenario,
    simulation::{Conclusion, Length, Measures, PooledRuns, Settings},
};

/// The jobs or passes that one policy's run may grow to, over all its replications and rounds.
const BUDGET: f64 = 1e8;
const BUDGET_FOR_A_CURVE: f64 = 3e6;
/// Where a run starts that only gives a point of a curve.
const ARRIVALS_FOR_A_CURVE: f64 = 20_000.0;
/// A run starts with fewer arrivals if each makes more jobs than this, but not with fewer than the next.
const USUAL_JOBS_PER_ARRIVAL: f64 = 5.0;
const FEWEST_ARRIVALS: f64 = 100.0;
/// A run whose main figure differs widely between replications is made this many times as long,
const GROWTH_IF_ERRATIC: f64 = 4.0;
/// unless that figure is a time below this share of a job's.
const NEGLIGIBLE_TIME: f64 = 0.01;
/// This many arrivals in all take about a minute of one core.
const A_MINUTE_OF_ARRIVALS: f64 = 1e9;

/// What the replications of a round simulate.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Round {
    /// The index of its replication 0, counted over all rounds.
    first: u32,
    /// For each policy that is asked for, its length if it takes part.
    lengths: Vec<Option<Length>>,
}

/// One replication of each policy in a round.
#[derive(Serialize, Deserialize)]
pub struct Replication(Vec<Option<Measures>>);

fn first_length(scenario: &Scenario, ask: &Ask) -> Length {
    let settings = &scenario.simulation;
    if settings.has_given_length {
        return settings.length();
    }
    let usual = if ask.coarse { ARRIVALS_FOR_A_CURVE } else { settings.arrivals as f64 };
    Length::measuring(affordable_arrivals(scenario, usual))
}

/// The arrivals of this scenario that are as much work as that many `usual` ones.
pub fn affordable_arrivals(scenario: &Scenario, usual: f64) -> f64 {
    let share = (USUAL_JOBS_PER_ARRIVAL / scenario.summary.jobs_per_arrival).min(1.0);
    rounded(share * usual, 2).max(FEWEST_ARRIVALS)
}

/// Simulates a replication. The result depends on nothing else, such as the thread that runs it.
pub fn replicate(scenario: &Scenario, ask: &Ask, round: &Round, index: u32) -> Replication {
    let own_index = index - round.first;
    let one = |(policy, length): (usize, &Option<Length>)| {
        let mut length = (*length)?;
        if length != first_length(scenario, ask) {
            length.warm_up = length.staggered_warm_up(own_index);
        }
        let settings = scenario.simulation.with_length(length);
        Some(scenario.model.compute().replicate(policy, &run(scenario, &settings, ask, own_index)))
    };
    Replication(policies(scenario, ask).zip(&round.lengths).map(one).collect())
}

/// A sentence if the simulation will take minutes.
pub fn long_run_warning(scenario: &Scenario) -> Option<String> {
    let settings = &scenario.simulation;
    let each = scenario.summary.least_arrivals.max(if scenario.summary.is_transient {
        0.0
    } else {
        first_length(scenario, &Ask::default()).total()
    });
    let all = each * f64::from(settings.replications) * scenario.policies.len() as f64;
    let minutes = all * scenario.summary.jobs_per_arrival / A_MINUTE_OF_ARRIVALS;
    (minutes >= 2.0).then(|| {
        let arrivals = significant(all, 2, true);
        let minutes = significant(minutes, 1, true);
        format!("This run has {arrivals} arrivals, and will take about {minutes} minutes of one core or more.")
    })
}

/// One policy's run.
struct Track {
    policy: usize,
    settings: Settings,
    pool: PooledRuns,
    /// The work of its earlier rounds.
    spent: f64,
}

/// Gathers replications, and decides how many are needed and how long they must be.
pub struct Session {
    scenario: Scenario,
    ask: Ask,
    tracks: Vec<Track>,
    round: Round,
    planned: u32,
    finished: u32,
    /// Those that came before their turn. They are pooled in order, so that every sum rounds alike.
    early: BTreeMap<u32, Replication>,
    has_final_lengths: bool,
}

impl Session {
    pub fn new(scenario: Scenario, ask: Ask) -> Result<Self> {
        let length = first_length(&scenario, &ask);
        let settings = scenario.simulation.with_length(length);
        let track = |policy| {
            scenario
                .model
                .compute()
                .check_simulation(policy, &run(&scenario, &settings, &ask, 0))?;
            Ok(Track {
                policy,
                settings: settings.clone(),
                pool: PooledRuns::default(),
                spent: 0.0,
            })
        };
        let tracks: Vec<Track> = policies(&scenario, &ask).map(track).collect::<Result<_>>()?;
        Ok(Self {
            round: Round { first: 0, lengths: vec![Some(length); tracks.len()] },
            planned: settings.replications,
            has_final_lengths: scenario.summary.is_transient,
            scenario,
            ask,
            tracks,
            finished: 0,
            early: BTreeMap::new(),
        })
    }

    /// The round that the replications still to come belong to. It changes only when all planned have come.
    pub fn round(&self) -> &Round {
        &self.round
    }

    /// Replications 0 up to this one are needed. It may grow when they have all come.
    pub fn planned(&self) -> u32 {
        self.planned
    }

    /// How many replications have come, in all rounds.
    pub fn finished(&self) -> u32 {
        self.finished
    }

    /// How many replications the figures rest on, and how many they will.
    pub fn progress(&self) -> (u32, u32) {
        (self.finished - self.round.first, self.planned - self.round.first)
    }

    pub fn is_done(&self) -> bool {
        self.finished == self.planned
    }

    /// Plans as many replications again for a run that is done, or as many as its budget and the scenario's
    /// cap allow. Tells whether there are any.
    pub fn double(&mut self) -> bool {
        let (done, _) = self.progress();
        let affordable =
            |track: &Track| (BUDGET - track.spent - track.work()) / track.work() * f64::from(done);
        let affordable = self.tracks.iter().map(affordable).fold(f64::from(done), f64::min);
        let more =
            (affordable as u32).min(self.scenario.simulation.max_replications.saturating_sub(done));
        self.planned += more;
        more > 0
    }

    /// Runs the next replication on this thread.
    pub(super) fn replicate_next(&mut self) {
        self.add(self.finished, replicate(&self.scenario, &self.ask, &self.round, self.finished));
    }

    pub fn add(&mut self, index: u32, replication: Replication) {
        self.early.insert(index, replication);
        while let Some(Replication(measures)) = self.early.remove(&self.finished) {
            for (track, measures) in self.tracks.iter_mut().zip(measures) {
                if let Some(measures) = measures {
                    track.pool.add(measures);
                }
            }
            self.finished += 1;
            if self.is_done() && !self.has_final_lengths {
                self.plan_longer_runs();
            }
            if self.is_done() {
                self.plan_for_precision();
            }
        }
    }

    fn plan_longer_runs(&mut self) {
        let lengths: Vec<Option<Length>> =
            self.tracks.iter().map(|track| self.longer_run(track)).collect();
        if lengths.iter().all(Option::is_none) {
            self.has_final_lengths = true;
            self.round.lengths =
                self.tracks.iter().map(|track| Some(track.settings.length())).collect();
            return;
        }
        for (track, length) in self.tracks.iter_mut().zip(&lengths) {
            if let Some(length) = length {
                track.spent += track.work();
                (track.settings, track.pool) =
                    (track.settings.with_length(*length), PooledRuns::default());
            }
        }
        self.round = Round { first: self.finished, lengths };
        self.planned += self.scenario.simulation.replications;
    }

    fn longer_run(&self, track: &Track) -> Option<Length> {
        let length = track.settings.length();
        let budget = if self.ask.coarse { BUDGET_FOR_A_CURVE } else { BUDGET };
        let affordable = (budget - track.spent - track.work()) / track.work() * length.total();
        let (rows, mut wanted) = self.conclude(track, affordable);
        if track.settings.has_given_length {
            return length.with_longer_warm_up(wanted);
        }
        let longer = Length::measuring(GROWTH_IF_ERRATIC * length.arrivals);
        if longer.total() <= affordable / GROWTH_IF_ERRATIC
            && gather([rows]).rows.iter().any(|row| self.is_erratic_and_main(row))
        {
            wanted = wanted.max(longer);
        }
        length.grown(wanted, affordable)
    }

    fn is_erratic_and_main(&self, row: &Row) -> bool {
        let summary = &self.scenario.summary;
        let is_main = row.metric == summary.main_metric
            || (self.ask.metrics.is_some() && row.metric.form == Form::Quantile);
        let (Some(value), Some(high)) = (row.value, row.high) else { return false };
        let matters =
            row.metric.unit() == Unit::Time && value > NEGLIGIBLE_TIME * summary.mean_job_time;
        is_main && matters && row.doubtful && high > 1.2 * value
    }

    fn plan_for_precision(&mut self) {
        let settings = &self.scenario.simulation;
        let Some(target) = settings.precision else { return };
        let shortfall = least_precise(&self.rows()) / target;
        if shortfall > 1.0 {
            // Intervals shrink with the root of the replications. The estimate is rough, so at most quadruple.
            let (so_far, _) = self.progress();
            let needed = f64::from(so_far) * (1.1 * shortfall * shortfall).clamp(1.2, 4.0);
            self.planned = self.round.first
                + (needed.ceil() as u32).min(settings.max_replications).max(so_far);
        }
    }

    /// A policy's rows, and the length that its run should have if it can have `affordable` arrivals.
    fn conclude<'a>(&'a self, track: &'a Track, affordable: f64) -> (Rows<'a>, Length) {
        let scenario = &self.scenario;
        let ask = &self.ask;
        let mut rows = rows(scenario, ask, track.policy);
        let mut conclusion =
            Conclusion::new(&track.pool, run(scenario, &track.settings, ask, 0), &mut rows);
        scenario.model.compute().conclude(track.policy, &mut conclusion);
        let wanted = conclusion.wanted_length(affordable);
        conclusion.write();
        let length = track.settings.length();
        let [arrivals, warm_up] =
            [length.arrivals, length.warm_up].map(|count| significant(count, 3, true));
        if length != first_length(scenario, ask) {
            let text = if track.settings.has_given_length {
                format!("The run chose a longer warm-up, of {warm_up} arrivals or more.")
            } else {
                format!(
                    "The run chose its own length: each replication measures {arrivals} arrivals, after a warm-up of {warm_up} or more."
                )
            };
            rows.note(Note::new(text).with_topic("chosen length"));
        }
        (rows, wanted)
    }

    fn rows(&self) -> Report {
        let ready = self.tracks.iter().filter(|track| track.pool.replications() >= 2);
        gather(ready.map(|track| self.conclude(track, 0.0).0))
    }

    /// The figures so far. A policy has none before the second replication of its round.
    pub fn report(&self) -> Report {
        let mut report = self.rows();
        if let Some(target) =
            self.scenario.simulation.precision.filter(|_| self.is_done() && !report.rows.is_empty())
        {
            let (reached, (count, _)) = (least_precise(&report), self.progress());
            report.note(if reached <= target {
                let text = format!("Every mean is within ±{} after {count} replications.", percent(target));
                Note::new(text).with_topic("precision reached")
            } else {
                let [target, reached] = [target, reached].map(percent);
                let text = format!("The precision of ±{target} was not reached: at the cap of {count} replications the least precise mean is within ±{reached}.");
                let keys = ["simulation.max_replications", "simulation.arrivals"].map(str::to_owned);
                Note::new(text).with_topic("precision missed").with_remedy(Remedy::Raise(keys.into()))
            });
        }
        report
    }
}

impl Track {
    /// The jobs or passes of its present round.
    fn work(&self) -> f64 {
        self.pool.work().max(f64::from(self.pool.replications()) * self.settings.length().total())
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
