//! What happens to requests, which service is the cause, and which variant does best.

use super::{
    Services,
    design::{Balancer, Design},
};
use crate::{
    input::Unit,
    present::{
        Figures,
        verdict::{leaders, plain, policies, ranked, strong, tie, value, verb},
    },
    queueing::arrivals::Demand,
    report::{
        ALL, Form, Method,
        Quantity::{self, *},
        Row,
        format::{capitalized, percent, rounded, significant},
    },
};

/// A service this busy is full.
const FULL: f64 = 0.95;
/// Smaller shares of failures, of wasted work and of added calls are not worth a word.
const NOTABLE_FAILURES: f64 = 0.0005;
const NOTABLE_SHARE: f64 = 0.05;

/// One variant, and its rows.
pub struct Reading<'a> {
    pub design: &'a Design,
    pub figures: &'a Figures<'a>,
    pub policy: &'a str,
}

impl<'a> Reading<'a> {
    pub fn row(&self, service: usize, quantity: Quantity) -> Option<&'a Row> {
        self.figures.row(self.policy, &self.design.services[service].name, quantity)
    }

    fn value(&self, service: usize, quantity: Quantity) -> Option<f64> {
        self.row(service, quantity).map(value)
    }

    /// Whether a service's queue grows without limit. A simulation shows that by leaving out its wait alone.
    pub fn grows(&self, service: usize) -> bool {
        let is_left_out = || {
            self.design.services[service].queue.is_unlimited()
                && self.value(service, ServedFraction).is_some_and(|served| served < 1.0)
                && self.figures.row(self.policy, ALL, Sojourn).is_none()
        };
        let is_overloaded = || {
            self.design.demand.users().is_none()
                && !self.design.can_fail()
                && self.design.load_of(service) >= 1.0
        };
        (self.row(service, Wait))
            .map_or_else(|| is_left_out() || is_overloaded(), |row| row.value.is_none())
    }

    /// The busiest service. One that is full of jobs that wait for a full service is not the cause.
    pub fn bottleneck(&self) -> usize {
        let busy = |index: usize| match self.value(index, Utilization) {
            _ if self.grows(index) => 1.0 + self.design.load_of(index),
            Some(utilization) => utilization,
            None => self.design.load_of(index),
        };
        let full: Vec<bool> =
            (0..self.design.services.len()).map(|index| busy(index) >= FULL).collect();
        let reaches_full = self.design.reaching(|index| full[index]);
        let is_victim = |index: usize| {
            let service = &self.design.services[index];
            let mut calls = self.design.calls[service.calls.clone()].iter();
            service.blocks() && calls.any(|call| reaches_full[call.to])
        };
        let causes =
            self.design.visited().map(|(index, _)| index).filter(|&index| !is_victim(index));
        causes.max_by(|&a, &b| busy(a).total_cmp(&busy(b))).unwrap_or(0)
    }

    fn failures(&self) -> Option<f64> {
        let row = self.figures.row(self.policy, ALL, SuccessFraction)?;
        Some(1.0 - value(row)).filter(|&share| share >= NOTABLE_FAILURES)
    }

    pub fn rate(&self, rate: f64) -> String {
        let units = &self.figures.scenario.units;
        format!("{} {}", significant(units.scaled(rate, Unit::Rate), 3, true), units.each())
    }

    /// What happens to requests.
    fn outcome(&self) -> Option<String> {
        let (figures, policy) = (self.figures, self.policy);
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
        if let Some(share) = self.failures() {
            let hedge = figures.row(policy, ALL, SuccessFraction).map_or("", Figures::hedge);
            return Some(format!(
                "{opening}, {}.",
                strong(&format!("{hedge}{} fail", percent(rounded(share, 2))))
            ));
        }
        let mean = strong(&figures.show(figures.row(policy, ALL, Sojourn)?));
        let tail = tail(figures, policy).map(|row| {
            format!(", and {} take at most {}", percentile(row), strong(&figures.show(row)))
        });
        let pace = (self.design.demand.users().and(figures.row(policy, ALL, Goodput)))
            .map(|row| format!(" come at {} and", self.rate(value(row))));
        let (pace, tail) = (pace.unwrap_or_default(), tail.unwrap_or_default());
        Some(format!("{opening}, requests{pace} take {mean} on average{tail}."))
    }

    /// The service that is to blame, and why.
    fn cause(&self) -> Option<String> {
        let busiest = self.bottleneck();
        let busy = self.value(busiest, Utilization);
        let name = strong(&self.design.services[busiest].name);
        if self.grows(busiest) || busy.is_some_and(|busy| busy >= FULL) {
            let state = if self.grows(busiest) {
                "has a queue that grows without limit"
            } else {
                "is full"
            };
            return Some(explained(format!("{name} {state}"), self.burdens(busiest)));
        }
        if let Some(cause) = self.failures().and_then(|_| self.source_of_failures()) {
            return Some(cause);
        }
        let busy = percent(busy?);
        let state = match self.design.visited().count() {
            1 => format!("{name} is {busy} busy"),
            _ => format!("{name} is busiest, at {busy}"),
        };
        let burdens = self.burdens(busiest);
        if burdens.is_empty() {
            let rate = self.rate(self.design.saturation_rate_of(busiest));
            return Some(format!("{state}, and would be full at {rate}."));
        }
        Some(explained(state, burdens))
    }

    /// What weighs on a service, as clauses.
    fn burdens(&self, index: usize) -> Vec<String> {
        let (design, mut clauses) = (self.design, Vec::new());
        let (service, load) = (&design.services[index], design.load_of(index));
        if load >= 1.0 && design.demand.users().is_none() {
            clauses.push(format!("its own work is {} of what it can do", percent(load)));
        }
        let visits = self.value(index, VisitsMean).unwrap_or(0.0);
        if visits > (1.0 + NOTABLE_SHARE) * design.visits[index] {
            let cause = if design.has_retries() { "retries" } else { "hedges" };
            clauses
                .push(format!("{cause} bring it {} calls a request", significant(visits, 2, true)));
        }
        if service.slowdown(0) > 1.0 {
            clauses.push(self.slow_replicas(index));
        }
        let time = |to: usize| self.value(to, Sojourn).unwrap_or(f64::INFINITY);
        let slowest = (design.calls[service.calls.clone()].iter().filter(|_| service.blocks()))
            .map(|call| (call.mean_count() * time(call.to), call.to))
            .max_by(|a, b| a.0.total_cmp(&b.0));
        if let Some((_, callee)) = slowest.filter(|(time, _)| *time > service.work.mean()) {
            let callee = plain(&design.services[callee].name);
            clauses.push(format!("its servers are held while they wait for {callee}"));
        }
        if let Some(wasted) = self.value(index, WastedFraction).filter(|&w| w >= NOTABLE_SHARE) {
            let wasted = significant(100.0 * wasted, 2, true);
            clauses.push(format!("{wasted}% of its work is for callers who have left"));
        }
        clauses
    }

    fn slow_replicas(&self, index: usize) -> String {
        let service = &self.design.services[index];
        let slow = (0..service.replicas).take_while(|&r| service.slowdown(r) > 1.0).count();
        let factor = significant(service.slowdown(0), 3, true);
        let is_blind = matches!(service.balancer, Balancer::Random | Balancer::RoundRobin);
        let share = if is_blind { " but still given a full share" } else { "" };
        match slow {
            _ if slow == service.replicas => format!("a fault makes it {factor} times as slow"),
            1 => format!("one replica is {factor} times as slow{share}"),
            _ => format!("{slow} replicas are up to {factor} times as slow{share}"),
        }
    }

    /// Where most failures start, in a system that has no full service.
    fn source_of_failures(&self) -> Option<String> {
        let mut sources = Vec::new();
        for (index, service) in self.design.visited() {
            let (name, visits) = (strong(&service.name), self.value(index, VisitsMean)?);
            let mut blame = |share: f64, what: String| sources.push((visits * share, index, what));
            let dropped = 1.0 - self.value(index, ServedFraction).unwrap_or(1.0);
            blame(dropped, format!("{name} drops {} of its jobs", percent(dropped)));
            let faulty = service.faults.iter().map(|f| f.errors * f.replicas as f64);
            let errors = service.errors.max(faulty.fold(0.0, f64::max) / service.replicas as f64);
            blame(errors, format!("{} of the jobs at {name} end in an error", percent(errors)));
            if self.design.made_calls().any(|call| call.to == index && call.deadline().is_some()) {
                let late = self.value(index, WastedFraction).unwrap_or(0.0);
                let what = format!("{name} finishes {} of its jobs too late", percent(late));
                blame(late, what);
            }
        }
        sources.retain(|source| source.0 > 0.0);
        let (_, index, what) = sources.into_iter().max_by(|a, b| a.0.total_cmp(&b.0))?;
        let busy = percent(self.value(index, Utilization)?);
        let slow =
            (self.design.services[index].slowdown(0) > 1.0).then(|| self.slow_replicas(index));
        Some(explained(format!("{what}, although it is only {busy} busy"), Vec::from_iter(slow)))
    }
}

fn explained(state: String, clauses: Vec<String>) -> String {
    match &clauses[..] {
        [] => format!("{state}."),
        [only] => format!("{state}: {only}."),
        [rest @ .., last] => format!("{state}: {}, and {last}.", rest.join(", ")),
    }
}

/// The response time's highest percentile.
fn tail<'a>(figures: &Figures<'a>, policy: &str) -> Option<&'a Row> {
    let highest = figures.scenario.quantiles.iter().copied().reduce(f64::max)?;
    figures.row_at(policy, ALL, Sojourn.of(Form::Quantile), Some(highest))
}

fn percentile(row: &Row) -> String {
    format!("{}%", significant(100.0 * row.at.unwrap_or_default(), 13, true))
}

pub fn sentences(model: &Services, figures: &Figures) -> Vec<String> {
    let names = figures.scenario.policies;
    let readings: Vec<Reading> = (model.variants.iter().zip(names))
        .map(|(design, policy)| Reading { design, figures, policy })
        .collect();
    let mut collapsing = ranked(figures.across(ALL, CollapseFraction));
    collapsing.retain(|row| value(row) > 0.0);
    // A variant that can collapse gets no praise.
    let is_safe = |row: &&Row| collapsing.iter().all(|other| other.policy != row.policy);
    let shock = match model.variants.iter().find(|design| design.shock().is_some()) {
        Some(design) if design.burst.is_some() => "the burst",
        Some(_) => "the fault",
        None => "a stall of all servers",
    };
    let danger = collapse(&collapsing, shock, names.len());
    if figures.scenario.summary.is_transient {
        let recovered = figures.across(ALL, RecoveryTime).into_iter().filter(is_safe).collect();
        let has_run = figures.rows.iter().any(|row| row.method == Method::Simulated);
        let usual = "The charts follow the system over time, from empty.";
        let usual = (has_run && danger.is_none()).then(|| usual.to_owned());
        let recovery = recovery(figures, recovered, shock).or(usual);
        return [danger, swamped(&readings[0]), recovery].into_iter().flatten().collect();
    }
    let outcome = readings[0].outcome();
    let cause = outcome.as_ref().and_then(|_| readings[0].cause());
    let best = outcome.as_ref().and_then(|_| best(&readings, figures, is_safe));
    [danger, outcome, cause, best].into_iter().flatten().collect()
}

/// `rows` are in order of rising danger.
fn collapse(rows: &[&Row], shock: &str, variants: usize) -> Option<String> {
    let [least, most] = [rows.first()?, rows.last()?].map(|row| percent(value(row)));
    let share = match value(rows[0]) {
        1.0 => "every run".to_owned(),
        _ if most == least => format!("{most} of runs"),
        _ => format!("{least} to {most} of runs"),
    };
    let subject = if variants == 1 { "The system".to_owned() } else { policies(rows) };
    let collapse = strong("collapse");
    Some(format!("{subject} can {collapse}: in {share}, it is still down long after {shock}."))
}

/// The service at which most jobs pile up over time.
fn swamped(reading: &Reading) -> Option<String> {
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
    let tails: Option<Vec<&Row>> = soundest.iter().map(|row| tail(figures, &row.policy)).collect();
    let means = soundest.iter().filter_map(|row| figures.row(&row.policy, ALL, Sojourn));
    let times = tails.unwrap_or_else(|| means.collect());
    let best = leaders(times.clone());
    let row = best.first().filter(|row| row.value.is_some())?;
    if times.len() == readings.len() && times.iter().all(|other| tie(row, other)) {
        return Some("No variant makes a clear difference.".to_owned());
    }
    let time = strong(&figures.show(row));
    let result = match row.at {
        Some(_) => format!("{} take at most {time}", percentile(row)),
        None => format!("requests take {time} on average"),
    };
    Some(format!("{} {}: {result}.", policies(&best), verb(&best, "does best", "tie for best")))
}
