//! The rules of trust that follow from how a run is conducted. Each model adds those of its own time scales.

use super::{Experiment, Stall, counter, is_of_shock};
use crate::{
    report::{ALL, Metric, Note, NoteKind, Quantity, Remedy, format::significant},
    simulation::{Conclusion, Length, PooledRuns},
};

/// Retries matter to the warm-up once there are this many for each request.
const NOTABLE_RETRIES: f64 = 0.002;
/// Changes that are too small to matter: in jobs, and as a share of the mean number present.
const NOTABLE_DRIFT: f64 = 30.0;
const NOTABLE_SHIFT: f64 = 0.002;
/// A budget whose reserve falls by fewer tokens than this in a replication is taken to be steady.
const NOTABLE_TOKENS: f64 = 10.0;
/// A warm-up covers this many times what a reserve of tokens is expected to last.
const MARGIN_FOR_A_RESERVE: f64 = 1.5;
/// This many replications seldom agree on a shift by chance, however many queues are looked at.
const REPLICATIONS_FOR_MANY_QUEUES: usize = 10;
/// The fewest requests before an incident, in a replication, against which a recovery can be judged.
const FEWEST_BASELINE_REQUESTS: f64 = 20.0;

/// Picks the figures of the run's own measurement.
pub fn is_steady(_class: &str, metric: Metric) -> bool {
    !is_of_shock(metric)
}

fn follows_shock(_class: &str, metric: Metric) -> bool {
    is_of_shock(metric)
}

fn is_recovery_time(_class: &str, metric: Metric) -> bool {
    metric.quantity == Quantity::RecoveryTime
}

/// The mean number of retries that a request made.
pub fn retries_per_request(pool: &PooledRuns) -> f64 {
    pool.counter(counter::RETRIES) / pool.counter(counter::REQUESTS)
}

/// Whether there were enough retries for the warm-up to have to cover them.
pub fn has_notable_retries(pool: &PooledRuns) -> bool {
    retries_per_request(pool) > NOTABLE_RETRIES
}

/// Doubts the run if its retries lived on a reserve of tokens that must run out, and asks for a warm-up that
/// outlasts the reserve.
pub fn check_retry_reserve(conclusion: &mut Conclusion) {
    let used = conclusion.clear_change(counter::SPARE_RETRIES_USED);
    let Some(used) = used.filter(|&used| used > NOTABLE_TOKENS) else { return };
    let pool = conclusion.pool;
    let still_to_go = pool.mean(counter::REQUESTS) * pool.mean(counter::SPARE_RETRIES) / used;
    let so_far = conclusion.run.settings.warm_up() as f64 + pool.mean(counter::REQUESTS);
    conclusion.want(Length { warm_up: so_far + MARGIN_FOR_A_RESERVE * still_to_go, arrivals: 0.0 });
    conclusion.doubt(is_steady, "The run is too short: retries were still using up the tokens that a budget or throttle starts with. Fewer are made once those are gone, so the intervals are marked doubtful.");
}

/// Doubts the run if its own data show that a queue had not settled. Each of the `queues` comes with what a
/// note calls it.
pub fn check_settled(queues: &[(usize, String)], conclusion: &mut Conclusion) {
    let pool = conclusion.pool;
    // Few replications agree by chance, and the more often the more queues there are.
    let can_tell_shift =
        pool.replications() as usize >= queues.len().min(REPLICATIONS_FOR_MANY_QUEUES);
    for (queue, name) in queues {
        let change = |counter| conclusion.clear_change(&counter::of(counter, *queue));
        let notable_shift = NOTABLE_SHIFT * pool.mean(&counter::of(counter::PRESENT, *queue));
        let evidence = if change(counter::DRIFT).is_some_and(|growth| growth > NOTABLE_DRIFT) {
            "was still growing when it ended"
        } else if can_tell_shift
            && change(counter::SHIFT).is_some_and(|shift| shift.abs() > notable_shift)
        {
            "had not settled after the warm-up"
        } else {
            continue;
        };
        return conclusion.unsettled(&format!("{name} {evidence}"), is_steady);
    }
}

impl Experiment<'_> {
    /// Says how long a run over time is, unless the scenario does.
    pub fn explain_duration(&self, conclusion: &mut Conclusion) {
        if self.duration.is_some() && conclusion.run.settings.duration.is_none() {
            let noun = self.incident_noun;
            conclusion.rows.note(
                Note::new(format!(
                    "The run lasts three times as long as it takes the {noun} to end."
                ))
                .with_remedy(Remedy::set("simulation.duration", "for another length")),
            );
        }
    }

    /// Judges the chance of collapse and the recovery time, after the incident or else the standard `stall`.
    pub fn conclude_shock(&self, stall: Option<Stall>, conclusion: &mut Conclusion) {
        let pool = conclusion.pool;
        let rows = &mut *conclusion.rows;
        if !rows.wants(Quantity::CollapseFraction) && !rows.wants(Quantity::RecoveryTime) {
            return;
        }
        let noun = self.incident_noun;
        if let Some((incident, duration)) = self.incident.as_ref().zip(self.duration) {
            if incident.end >= duration {
                let text = format!(
                    "The {noun} lasts to the end of the run, so there is no recovery time."
                );
                return rows.note(
                    Note::new(text)
                        .with_remedy(Remedy::raise("simulation.duration"))
                        .of_kind(NoteKind::Omission),
                );
            } else if pool.mean(counter::BASELINE_REQUESTS) < FEWEST_BASELINE_REQUESTS {
                return conclusion.omit(follows_shock, format!("There is too little useful work before the {noun} to judge a recovery against. Let it start later."));
            }
        } else if let Some(stall) = stall {
            let length = significant(stall.length, 3, true);
            if !stall.is_affordable(&conclusion.run) {
                return rows.note(Note::new(format!("The chance of collapse is left out, because a stall of {length} and its retries are too many jobs to simulate. Add a {noun} to test a shorter shock.")).with_topic("costly stall").of_kind(NoteKind::Omission));
            }
            rows.note(Note::new(format!("The chance of collapse and the recovery time are for a stall of all servers that lasts {length}.")).with_topic("stall"));
        }
        if pool.counter(counter::SHOCK_OVERFLOWED) > 0.0 {
            conclusion.doubt(follows_shock, "Some replications had a longer backlog after the shock than the simulation keeps. They count as collapsed, so the chance of collapse may be lower.");
        }
        conclude_recovery(conclusion);
    }
}

/// Explains a recovery time that is missing, or is not over all replications.
fn conclude_recovery(conclusion: &mut Conclusion) {
    let pool = conclusion.pool;
    let Some(recovered) = pool.weight(ALL, Quantity::RecoveryTime.into()) else { return };
    if !conclusion.rows.wants(Quantity::RecoveryTime) {
        return;
    }
    let replications = f64::from(pool.replications());
    let draining = pool.counter(counter::DRAINING);
    if draining > 0.0 {
        conclusion.doubt(
            is_recovery_time,
            Note::new(format!("In {draining} of {replications} replications the backlog was still draining at the end. They have not collapsed, and the recovery time leaves them out.")).with_topic("draining"),
        );
    }
    if recovered < 2.0 {
        conclusion.omit(
            is_recovery_time,
            "Useful work does not recover within the run, so there is no recovery time.",
        );
    } else if recovered + draining < replications {
        conclusion.rows.note(Note::new(format!(
            "The recovery time is over the {recovered} of {replications} replications that recover."
        )).with_topic("recovering"));
    }
}
