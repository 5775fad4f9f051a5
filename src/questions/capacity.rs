//! "How many replicas do I need?": the fewest that meet a target on latency, with a queue that recovers
//! from a stall.

use std::collections::BTreeMap;

use serde_json::{Value, json};

use super::{
    Advice, Plot, Question, Table,
    advice::{fewest, row, texts, value},
};
use crate::{
    compute::simulate_for,
    config::{ConfigOptions, System, config},
    distribution::Distribution,
    input::{Field, Node, Number, Result, Shape, Unit},
    present::verdict::strong,
    report::{
        Ask, Form, Method, Metric,
        Quantity::*,
        Report, Units,
        format::{percent, rounded, significant},
    },
    scenario::Scenario,
};

const MOST_REPLICAS: usize = 1000;
/// The traffic of the case "what if it grows".
const GROWTH: f64 = 1.3;
/// The replications of a first look, of a second where that leaves doubt, and of a stall.
const FIRST_LOOK: u32 = 5;
const SECOND_LOOK: u32 = 40;
const STALLS: u32 = 5;
/// How often the queue's timeout is halved in search of one that recovers.
const HALVINGS: usize = 4;

const TIME: Shape = Shape::Number(Number::between(1e-3, 1e7));

pub static QUESTION: Question = Question {
    key: "capacity",
    label: "Capacity",
    heading: "How many replicas do I need?",
    theory: "A fleet behind a load balancer, simulated with its timeouts and retries",
    time_unit: "ms",
    sections: &[
        (
            "Your system",
            &[
                Field::new(
                    "arrival_rate",
                    "Requests",
                    &Shape::Number(Number::between(1e-6, 1e4)),
                    "1.8",
                )
                .unit(Unit::Rate)
                .help("At the peak that you plan for.")
                .defaulted(),
                Field::new("median", "Median", &TIME, "40").unit(Unit::Time).defaulted(),
                Field::new("p99", "99th percentile", &TIME, "400")
                    .unit(Unit::Time)
                    .help("Of a request's time on a quiet replica, without any queueing.")
                    .defaulted(),
                Field::new(
                    "workers",
                    "Workers a replica",
                    &Shape::Number(Number::whole(1.0, 10_000.0)),
                    "16",
                )
                .unit(Unit::Plain)
                .help("The requests that one replica works on at once.")
                .defaulted(),
                Field::new("timeout", "Client's timeout", &TIME, "1000")
                    .unit(Unit::Time)
                    .defaulted(),
                Field::new("retries", "Retries", &Shape::Number(Number::whole(0.0, 10.0)), "2")
                    .unit(Unit::Plain)
                    .defaulted(),
                Field::new(
                    "balancer",
                    "Balancer",
                    &Shape::Choice(&[
                        ("least-of-two", "Less busy of two"),
                        ("least-busy", "Least busy"),
                        ("round-robin", "Round robin"),
                        ("random", "Random"),
                    ]),
                    r#""least-of-two""#,
                )
                .defaulted(),
            ],
        ),
        (
            "Target",
            &[
                Field::new("share", "Answer", &Shape::Number(Number::between(0.5, 0.9999)), "0.99")
                    .unit(Unit::Share)
                    .defaulted(),
                Field::new("within", "Within", &TIME, "500").unit(Unit::Time).defaulted(),
            ],
        ),
    ],
};

#[derive(Clone)]
struct Fleet {
    rate: f64,
    service: Value,
    mean: f64,
    workers: f64,
    timeout: f64,
    retries: u64,
    balancer: String,
    within: f64,
    /// How long a request may wait for a worker; `None` for a queue without limits.
    queue_timeout: Option<f64>,
}

fn time(milliseconds: f64) -> String {
    let (unit, count) =
        if milliseconds < 2000.0 { ("ms", milliseconds) } else { ("s", milliseconds / 1000.0) };
    Units { time: unit.to_owned(), size: String::new() }.setting(count, Unit::Time)
}

impl Fleet {
    fn load(&self, replicas: usize) -> f64 {
        self.rate * self.mean / (self.workers * replicas as f64)
    }

    /// The requests that a replica's workers get through within the queue's timeout.
    fn waiting_places(&self, queue_timeout: f64) -> f64 {
        rounded(self.workers * queue_timeout / self.mean, 2).round().clamp(1.0, 100_000.0)
    }

    fn scenario(&self, replicas: usize) -> Value {
        let queue = self.queue_timeout.map_or(json!({"kind": "fifo"}), |timeout| {
            json!({"kind": "fifo-timeout", "timeout": timeout, "waiting_places": self.waiting_places(timeout) as u64})
        });
        json!({
            "version": 1, "model": "services", "title": "A fleet of replicas", "time_unit": "ms", "arrival_rate": self.rate,
            "calls": [{"to": "service", "timeout": self.timeout, "retries": {"attempts": self.retries + 1}}],
            "services": [{
                "name": "service", "replicas": replicas, "servers": self.workers as u64, "balancer": self.balancer,
                "service": self.service, "queue": queue,
            }],
            "thresholds": [self.within],
        })
    }

    fn simulate(&self, replicas: usize, replications: u32, metrics: &[Metric]) -> Result<Report> {
        let mut scenario = self.scenario(replicas);
        scenario["simulation"] = json!({"replications": replications});
        let ask = Ask {
            metrics: Some(metrics.to_vec()),
            quantiles: Some(vec![0.99]),
            coarse: true,
            ..Ask::default()
        };
        simulate_for(&Scenario::from_json(scenario)?, &ask)
    }

    fn steady(&self, replicas: usize, replications: u32) -> Result<Report> {
        self.simulate(
            replicas,
            replications,
            &[ResponseLevel.mean(), SuccessFraction.mean(), Sojourn.of(Form::Quantile)],
        )
    }

    /// The share of runs that do not come back from a stall, if that can be simulated.
    fn collapse(&self, replicas: usize) -> Result<Option<f64>> {
        if self.retries == 0 {
            return Ok(None);
        }
        Ok(value(&self.simulate(replicas, STALLS, &[CollapseFraction.mean()])?, CollapseFraction))
    }

    /// The fewest replicas whose whole interval meets the `share`, with the reports of all that were tried.
    fn size(&self, share: f64) -> Result<(Option<usize>, BTreeMap<usize, Report>)> {
        let mut tried = BTreeMap::new();
        let full = self.load(1);
        let suffices = |replicas: usize| {
            let mut report = self.steady(replicas, FIRST_LOOK)?;
            let is_in_doubt = row(&report, ResponseLevel)
                .is_some_and(|level| level.low < Some(share) && level.high >= Some(share));
            if is_in_doubt {
                report = self.steady(replicas, SECOND_LOOK)?;
            }
            let meets = row(&report, ResponseLevel).is_some_and(|level| level.low >= Some(share));
            tried.insert(replicas, report);
            Ok(meets && self.load(replicas) < 1.0)
        };
        let most = (8.0 * full + 20.0).min(MOST_REPLICAS as f64) as usize;
        Ok((fewest((1.05 * full).ceil() as usize, most, suffices)?, tried))
    }

    /// One replica's queue in each system that can have it, or at least its limit on length.
    fn settings(&self, queue_timeout: f64) -> Result<Vec<(String, String)>> {
        let places = self.waiting_places(queue_timeout) as u64;
        let replica = Scenario::from_json(json!({
            "model": "overload", "time_unit": "ms", "arrival_rate": self.rate, "servers": self.workers as u64, "service": self.service,
            "policies": [
                {"kind": "fifo-timeout", "name": "One replica", "timeout": queue_timeout, "waiting_places": places},
                {"kind": "fifo-blocking", "name": "One replica, without the timeout", "waiting_places": places},
            ],
        }))?;
        let written = |system: System| {
            let options = |policy: &String| ConfigOptions { system, policy: Some(policy.clone()) };
            let text = replica
                .policies
                .iter()
                .find_map(|policy| config(&replica, &options(policy)).ok())?;
            Some((system.name().to_owned(), text))
        };
        Ok(System::ALL.into_iter().filter_map(written).collect())
    }

    fn line(&self, case: &str, replicas: usize, report: &Report) -> Vec<String> {
        let missing = || "–".to_owned();
        let with_margin = |level: &crate::report::Row| {
            let margin = significant(50.0 * (level.high? - level.low?), 1, true);
            Some(format!(
                "{} ±\u{a0}{margin}{}",
                percent(level.value?),
                if level.unsettled.0 { "\u{a0}?" } else { "" }
            ))
        };
        vec![
            case.to_owned(),
            replicas.to_string(),
            percent(self.load(replicas)),
            row(report, ResponseLevel).and_then(with_margin).unwrap_or_else(missing),
            value(report, SuccessFraction)
                .map_or_else(missing, |succeeded| percent(rounded(1.0 - succeeded, 2))),
            value(report, Sojourn.of(Form::Quantile))
                .map_or_else(missing, |slow| time(rounded(slow, 3))),
        ]
    }
}

fn read(answers: &Node) -> Result<Fleet> {
    let [rate, median, p99, workers, timeout, within] =
        ["arrival_rate", "median", "p99", "workers", "timeout", "within"]
            .map(|key| answers.get(key).number());
    if p99 < median || p99 > 1000.0 * median {
        return Err(answers.get("p99").but("it must be from the median to a thousand times that"));
    }
    let service = Distribution::lognormal_through(median, p99);
    Ok(Fleet {
        rate,
        mean: Distribution::from_json(&service)?.mean(),
        service,
        workers,
        timeout,
        retries: answers.get("retries").whole(),
        balancer: answers.get("balancer").text().to_owned(),
        within,
        // A request that has used up half its time in the queue is better off failing at once.
        queue_timeout: Some(rounded(within.min(timeout) / 2.0, 2)),
    })
}

pub fn advise(answers: &Node) -> Result<Advice> {
    let (mut fleet, share) = (read(answers)?, answers.get("share").number());
    let target = format!("{} within {}", percent(share), time(fleet.within));
    let unanswered = |fleet: &Fleet, sentences: [String; 2]| Advice {
        verdict: sentences.into_iter().collect(),
        scenario: fleet.scenario(((1.5 * fleet.load(1)).ceil() as usize).min(MOST_REPLICAS)),
        ..Advice::default()
    };
    let too_slow = Distribution::from_json(&fleet.service)?.tail(fleet.within);
    if too_slow >= 1.0 - share && (fleet.retries == 0 || fleet.timeout >= fleet.within) {
        let cause = format!(
            "Even with no queue, {} of requests take longer than that. Make them quicker, or relax the target.",
            percent(too_slow)
        );
        return Ok(unanswered(
            &fleet,
            [format!("{} can answer {target}.", strong("No number of replicas")), cause],
        ));
    }

    let mut halvings = 0;
    let (replicas, mut tried, collapse) = loop {
        let (Some(replicas), tried) = (if fleet.load(MOST_REPLICAS) < 1.0 {
            fleet.size(share)?
        } else {
            (None, BTreeMap::new())
        }) else {
            let cause = "Up to a thousand replicas were tried. The client's timeout may be too short for the slowest requests.".to_owned();
            return Ok(unanswered(
                &fleet,
                [
                    format!("{} was found that answers {target}.", strong("No number of replicas")),
                    cause,
                ],
            ));
        };
        let collapse = fleet.collapse(replicas)?;
        if collapse.is_none_or(|share| share == 0.0) || halvings == HALVINGS {
            break (replicas, tried, collapse);
        }
        fleet.queue_timeout = fleet.queue_timeout.map(|timeout| rounded(timeout / 2.0, 2));
        halvings += 1;
    };
    for count in [replicas - 1, replicas + 1, replicas + 2].into_iter().filter(|&count| count > 0) {
        if let std::collections::btree_map::Entry::Vacant(entry) = tried.entry(count) {
            entry.insert(fleet.steady(count, FIRST_LOOK)?);
        }
    }
    let grown = Fleet { rate: GROWTH * fleet.rate, ..fleet.clone() };
    let after_growth = grown.steady(replicas, FIRST_LOOK)?;
    let level =
        |report: &Report| value(report, ResponseLevel).map_or_else(|| "few".to_owned(), percent);

    let count =
        strong(&format!("{replicas} {}", if replicas == 1 { "replica" } else { "replicas" }));
    let mut sentences = vec![format!(
        "You need {count}: about {} of requests are answered within {}.",
        strong(&level(&tried[&replicas])),
        time(fleet.within)
    )];
    let queue_timeout = fleet.queue_timeout.unwrap_or_default();
    let limits = format!(
        "at most {} wait at each, for at most {}",
        strong(&format!("{} requests", fleet.waiting_places(queue_timeout))),
        strong(&time(queue_timeout))
    );
    match collapse {
        None => sentences.push(format!("Let {limits}.")),
        Some(0.0) => {
            sentences.push(format!("Let {limits}: it then recovers from a stall of {}.", time(10.0 * fleet.timeout)));
            if (Fleet { queue_timeout: None, ..fleet.clone() }).collapse(replicas)?.is_some_and(|share| share > 0.0) {
                sentences.push(format!("Without those limits, the retries make it {}.", strong("collapse")));
            }
        }
        Some(share) => sentences.insert(0, format!("These retries can make it {}, in {} of runs, even if {limits}. Give the clients a retry budget.", strong("collapse"), percent(share))),
    }
    if let Some(fewer) = tried.get(&(replicas - 1)) {
        sentences.push(format!(
            "With {}, the load is {} and {} are in time.",
            replicas - 1,
            percent(fleet.load(replicas - 1)),
            level(fewer)
        ));
    }
    sentences.push(format!("With 30% more traffic, {} are.", level(&after_growth)));

    let cases = [
        ("One replica fewer", replicas - 1),
        ("Recommended", replicas),
        ("One replica more", replicas + 1),
    ];
    let mut lines: Vec<_> = cases
        .into_iter()
        .filter_map(|(case, count)| Some(fleet.line(case, count, tried.get(&count)?)))
        .collect();
    lines.push(grown.line("30% more traffic", replicas, &after_growth));
    let point = |(&count, report): (&usize, &Report)| {
        let level = row(report, ResponseLevel)?;
        Some((
            [count as f64, 100.0 * level.value?],
            Some((100.0 * level.low?, 100.0 * level.high?)),
        ))
    };
    let answered = format!("Answered within {}", time(fleet.within));
    let mut notes = texts([
        "The figures are simulated, with their 95% intervals. A request that fails counts as not answered.",
        "Requests arrive at random, their times are lognormal, and retries follow at once. Traffic that comes in bursts needs more replicas.",
        "The count has no spare for a replica that fails or is being replaced.",
    ]).to_vec();
    if collapse.is_none() && fleet.retries > 0 {
        notes.insert(0, "A stall of ten timeouts is too many requests to simulate here. “Show everything” tests it.".to_owned());
    }
    if row(&tried[&replicas], ResponseLevel).is_some_and(|level| level.unsettled.0) {
        sentences.insert(0, "This answer is doubtful, because the run was too short for it. “Show everything” makes a longer one.".to_owned());
    }
    Ok(Advice {
        verdict: sentences.into_iter().collect(),
        plots: vec![Plot {
            title: "Requests in time against replicas".to_owned(),
            x: texts(["Replicas", ""]),
            y: [answered.clone(), "%".to_owned()],
            method: Method::Simulated,
            points: tried.iter().filter_map(point).collect(),
            mark: point((&replicas, &tried[&replicas]))
                .map(|(place, _)| (place, format!("{replicas} replicas"))),
        }],
        tables: vec![Table {
            title: "What if".to_owned(),
            headings: texts(["Case", "Replicas", "Load", &answered, "Failed", "99th percentile"])
                .to_vec(),
            chosen: Some(usize::from(replicas > 1)),
            lines,
            csv: None,
        }],
        formulas: Vec::new(),
        settings: fleet.settings(queue_timeout)?,
        notes,
        scenario: fleet.scenario(replicas),
    })
}
