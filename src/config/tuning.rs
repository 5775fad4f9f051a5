//! Finds the bound on a queue under which a system does best.
//!
//! The useful work has a broad top, so a ladder of values finds it. A search that closed in on the
//! top would simulate for minutes, and gain less than its own noise.

use serde_json::Value;

use super::{QueueBound, System, haproxy, offer::with_only, safety::objective};
use crate::{
    compute::{simulate_for, solve_for},
    input::{pointer, time_units::UnitOfTime},
    present::{
        spaced,
        verdict::{is_clearly_better, value},
    },
    report::{Ask, Report, Row, format::rounded},
    scenario::{Scenario, json::number},
};

/// The rungs of a ladder whose figures have a formula, and of one that is simulated.
const SOLVED_RUNGS: usize = 48;
const SIMULATED_RUNGS: usize = 12;
/// The replications at a simulated rung. All rungs see the same traffic, so few will do.
const REPLICATIONS: u32 = 4;
/// The lowest rung as a share of the highest.
const LOWEST_RUNG: f64 = 1.0 / 300.0;
const MOST_WAITING_PLACES: f64 = 1e5;
/// What the best bound is divided by, in turn, if the system can collapse under it.
const TIGHTENINGS: [f64; 3] = [2.0, 4.0, 16.0];

/// The settings that a system can be given in a scenario.
struct Choices {
    system: System,
    /// The longest wait that is worth allowing. A longer one would do no harm at a light load, but under
    /// overload every request would wait that long, and be late.
    longest_wait: f64,
    /// The jobs that all servers together finish in a unit of time.
    service_rate: f64,
    /// A millisecond in the scenario's unit, if the system has a timeout and that unit is known.
    millisecond: Option<f64>,
}

impl Choices {
    /// The waiting places that take about this long to drain.
    fn places(&self, wait: f64) -> Option<QueueBound> {
        let places = (wait * self.service_rate).min(MOST_WAITING_PLACES) as usize;
        self.system.nearest_places(Some(places)).map(QueueBound::WaitingPlaces)
    }

    /// A timeout of whole milliseconds and at most three digits, which is no longer than `wait`.
    fn timeout(&self, wait: f64) -> Option<QueueBound> {
        let millisecond = self.millisecond?;
        let exact = rounded(wait / millisecond, 12);
        let digit = 10f64.powf(exact.log10().floor() - 2.0).max(1.0);
        let whole = (exact / digit).floor() * digit;
        haproxy::TIMEOUTS
            .contains(&whole)
            .then(|| QueueBound::Timeout(rounded(whole * millisecond, 12)))
    }
}

/// One way to bound a queue, given the wait to allow.
type Bounding = fn(&Choices, f64) -> Option<QueueBound>;

struct Rung {
    bounding: Bounding,
    wait: f64,
    merit: Row,
}

/// The steady traffic that settings are tuned for, which is that of the burst if there is one.
fn steady_at_peak(scenario: &Scenario) -> Value {
    let mut document = scenario.as_json().clone();
    let factor = scenario.filled()["burst"]["factor"].as_f64();
    if let Some((rate, factor)) = document["arrival_rate"].as_f64().zip(factor) {
        document["arrival_rate"] = number(rate * factor.max(1.0));
    }
    pointer::set(&mut document, "/burst", Value::Null);
    let seed = &scenario.filled()["simulation"]["seed"];
    document["simulation"] = serde_json::json!({"replications": REPLICATIONS, "seed": seed});
    document
}

/// The bound under which the system does best, and then some tighter ones of the same kind.
pub fn best_and_tighter(scenario: &Scenario, system: System) -> Option<Vec<QueueBound>> {
    let (metric, threshold) = objective(scenario)?;
    let pool = scenario.summary.pools.first()?;
    let units = UnitOfTime::find("ms").zip(UnitOfTime::find(scenario.time_unit()));
    let choices = Choices {
        system,
        longest_wait: threshold.or(pool.useful_wait).filter(|&time| time > 0.0)?,
        service_rate: pool.service_rate,
        millisecond: units
            .filter(|_| system.has_queue_timeout())
            .map(|(ms, own)| ms.convert(1.0, own)),
    };
    let steady = steady_at_peak(scenario);
    let ask = Ask {
        metrics: Some(vec![metric]),
        quantiles: Some(Vec::new()),
        thresholds: Some(threshold.into_iter().collect()),
        coarse: true,
        ..Ask::default()
    };
    let merit = |bound: QueueBound, is_solved: bool| {
        let scenario = with_only(&steady, bound.policy("rung"))?;
        let compute = if is_solved { solve_for } else { simulate_for };
        let Report { rows, .. } = compute(&scenario, &ask).ok()?;
        rows.into_iter().find(|row| row.metric == metric)
    };
    let best_rung = |bounding: Bounding| {
        let top = choices.longest_wait;
        let is_solved = merit(bounding(&choices, top)?, true).is_some();
        let rungs = if is_solved { SOLVED_RUNGS } else { SIMULATED_RUNGS };
        let mut waits = spaced(LOWEST_RUNG * top, top, rungs, true);
        waits.dedup_by_key(|wait| bounding(&choices, *wait));
        let rung = |wait| {
            Some(Rung { bounding, wait, merit: merit(bounding(&choices, wait)?, is_solved)? })
        };
        waits
            .into_iter()
            .filter_map(rung)
            .max_by(|a, b| value(&a.merit).total_cmp(&value(&b.merit)))
    };
    // A bounded queue refuses at once, where a timeout keeps the client waiting, so it wins a tie.
    let rungs = [Choices::places as Bounding, Choices::timeout].into_iter().filter_map(best_rung);
    let best =
        rungs.reduce(
            |first, next| if is_clearly_better(&next.merit, &first.merit) { next } else { first },
        )?;
    let waits = [1.0].into_iter().chain(TIGHTENINGS).map(|divisor| best.wait / divisor);
    let mut bounds: Vec<QueueBound> =
        waits.filter_map(|wait| (best.bounding)(&choices, wait)).collect();
    bounds.dedup();
    Some(bounds)
}
