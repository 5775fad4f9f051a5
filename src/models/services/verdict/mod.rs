//! What happens to requests, which service is the cause, and which variant does best.

mod cause;
mod cpu;
mod reading;

pub use reading::Reading;

use super::Services;
use crate::{
    present::{
        Figures,
        collapse::{Collapsing, STANDARD_SHOCK},
        verdict::{leaders, policies, strong, tie, value, verb},
    },
    queueing::arrivals::Demand,
    report::{
        ALL, Method,
        Quantity::*,
        Row,
        format::{capitalized, ordinal, percent, rounded, significant},
    },
};

impl Reading<'_> {
    /// What happens to requests.
    fn outcome(&self) -> Option<String> {
        let Self { figures, policy, .. } = *self;
        let demand = match &self.design.demand {
            Demand::Open { rate, .. } => format!("at {}", self.rate(*rate)),
            Demand::Closed(users) if users.count == 1 => "with 1 user".to_owned(),
            Demand::Closed(users) => format!("with {} users", users.count),
        };
        let opening = match figures.scenario.policies.len() {
            1 => capitalized(&demand),
            _ => format!("{}: {demand}", strong(policy)),
        };
        if self.design.visited().any(|(index, _)| self.grows(index)) {
            return Some(format!("{opening}, the system {}.", strong("cannot keep up")));
        }
        if let Some(losses) = self.losses() {
            return Some(format!("{opening}, {losses}."));
        }
        let pace = (self.design.demand.users().and(figures.row(policy, ALL, Goodput)))
            .map(|row| format!(" come at {} and", self.rate(value(row))));
        Some(format!("{opening}, requests{} {}.", pace.unwrap_or_default(), self.times()?))
    }

    /// How long successful requests take, as a predicate.
    fn times(&self) -> Option<String> {
        let show = |row: &Row| strong(&self.figures.show(row));
        let mean = show(self.figures.row(self.policy, ALL, Sojourn)?);
        let tail = self
            .tail(Sojourn)
            .map(|row| format!(", and {} take at most {}", share_within(row), show(row)));
        Some(format!("take {mean} on average{}", tail.unwrap_or_default()))
    }

    /// The share that fail and how the rest fare, as a clause, if that share is notable.
    fn losses(&self) -> Option<String> {
        let share = percent(rounded(self.failures()?, 2));
        let hedge = self.figures.row(self.policy, ALL, SuccessFraction).map_or("", Figures::hedge);
        let rest = self.times().map(|times| format!("; the rest {times}")).unwrap_or_default();
        Some(format!("{}{rest}", strong(&format!("{hedge}{share} fail"))))
    }

    /// What happens to the requests that start during the `shock`.
    fn incident(&self, shock: &str) -> Option<String> {
        self.design.shock()?;
        let sentence = match self.losses() {
            Some(losses) => format!("of the requests that start during {shock}, {losses}."),
            None => format!("the requests that start during {shock} {}.", self.times()?),
        };
        Some(match self.figures.scenario.policies.len() {
            1 => capitalized(&sentence),
            _ => format!("{}: {sentence}", strong(self.policy)),
        })
    }
}

/// The share of requests that a quantile's row is about, such as "99%".
fn share_within(row: &Row) -> String {
    format!("{}%", significant(100.0 * row.at.unwrap_or_default(), 13, true))
}

/// Its name, such as "99th percentile".
fn percentile(row: &Row) -> String {
    let number = significant(100.0 * row.at.unwrap_or_default(), 13, true);
    format!("{} percentile", ordinal(&number))
}

pub fn sentences(model: &Services, figures: &Figures) -> Vec<String> {
    let names = figures.scenario.policies;
    let readings: Vec<Reading> = (model.variants.iter().zip(names))
        .map(|(design, policy)| Reading { design, figures, policy })
        .collect();
    let collapsing = Collapsing::of(figures);
    // A variant that can collapse gets no praise.
    let is_safe = |row: &&Row| !collapsing.has(&row.policy);
    let shock = match model.variants.iter().find(|design| design.shock().is_some()) {
        Some(design) if design.burst.is_some() => "the burst",
        Some(_) => "the fault",
        None => STANDARD_SHOCK,
    };
    let subject = if names.len() == 1 { "The system".to_owned() } else { policies(&collapsing.0) };
    let danger = collapsing.sentence(&subject, shock);
    if figures.scenario.summary.is_transient {
        let recovered = figures.across(ALL, RecoveryTime).into_iter().filter(is_safe).collect();
        let has_run = figures.rows.iter().any(|row| row.method == Method::Simulated);
        let usual = "The charts follow the system over time, from empty.";
        let usual = (has_run && danger.is_none()).then(|| usual.to_owned());
        let recovery = recovery(figures, recovered, shock).or(usual);
        let has_one_incident =
            model.variants.iter().all(|design| design.shock() == model.variants[0].shock());
        let cost = readings[0].incident(shock);
        let best = cost
            .as_ref()
            .filter(|_| has_one_incident)
            .and_then(|_| best(&readings, figures, is_safe));
        return [danger, cost, pile_up(&readings[0]), best, recovery]
            .into_iter()
            .flatten()
            .collect();
    }
    let first = &readings[0];
    let Some(outcome) = first.outcome() else { return Vec::from_iter(danger) };
    let best = best(&readings, figures, is_safe);
    [danger, Some(outcome), first.cause(), first.throttling(), best].into_iter().flatten().collect()
}

/// The service at which most jobs pile up over time.
fn pile_up(reading: &Reading) -> Option<String> {
    let rows = reading.figures.rows.iter().filter(|row| {
        row.metric.quantity == QueueLengthTimeline
            && row.policy == reading.policy
            && row.class != ALL
    });
    let peak = rows.max_by(|a, b| value(a).total_cmp(&value(b)))?;
    let service = reading.design.services.iter().find(|service| service.name == peak.class)?;
    let under = format!(" under {}", strong(reading.policy));
    let under = if reading.figures.scenario.policies.len() > 1 { &under } else { "" };
    (value(peak) > 2.0 * service.all_servers()).then(|| {
        let jobs = significant(value(peak), 2, true);
        format!("Jobs pile up at {}{under}, to about {jobs}.", strong(&service.name))
    })
}

fn recovery(figures: &Figures, rows: Vec<&Row>, shock: &str) -> Option<String> {
    let best = leaders(rows);
    let when = match *best.first()? {
        row if value(row) == 0.0 => format!("as soon as {shock} ends"),
        row => format!("{} after {shock}", strong(&figures.show(row))),
    };
    let subject =
        if figures.scenario.policies.len() == 1 { "It".to_owned() } else { policies(&best) };
    Some(format!("{subject} {} {when}.", verb(&best, "recovers", "recover")))
}

/// The best variants: by failures where they differ, and then by the response time.
fn best(
    readings: &[Reading],
    figures: &Figures,
    is_safe: impl Fn(&&Row) -> bool,
) -> Option<String> {
    if readings.len() < 2 {
        return None;
    }
    let successes: Vec<&Row> =
        figures.across(ALL, SuccessFraction).into_iter().filter(is_safe).collect();
    let soundest = leaders(successes.clone());
    let is_first = |row: &&Row| row.policy == readings[0].policy;
    if readings[0].failures().is_some() && !soundest.iter().any(is_first) {
        let failures = percent(rounded(1.0 - value(soundest.first()?), 2));
        let does = verb(&soundest, "does best", "tie for best");
        let result = if value(soundest[0]) == 1.0 { "none" } else { &failures };
        return Some(format!("{} {does}: {} fail.", policies(&soundest), strong(result)));
    }
    let tails: Option<Vec<&Row>> = soundest
        .iter()
        .map(|row| readings.iter().find(|reading| reading.policy == row.policy)?.tail(Sojourn))
        .collect();
    let means = soundest.iter().filter_map(|row| figures.row(&row.policy, ALL, Sojourn));
    let times = tails.unwrap_or_else(|| means.collect());
    let best = leaders(times.clone());
    let row = best.first().filter(|row| row.value.is_some())?;
    if times.len() == readings.len() && times.iter().all(|other| tie(row, other)) {
        return Some("No variant makes a clear difference.".to_owned());
    }
    let time = strong(&figures.show(row));
    let result = match row.at {
        Some(_) => format!("{} take at most {time}", share_within(row)),
        None => format!("requests take {time} on average"),
    };
    Some(format!("{} {}: {result}.", policies(&best), verb(&best, "does best", "tie for best")))
}
