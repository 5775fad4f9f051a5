//! "How many replicas do I need?": the fewest that meet a target on latency, with a queue that recovers
//! from a stall.

use std::collections::BTreeMap;

use super::{
    Advice, Plot, Table,
    advice::{row, texts, value},
    fleet::{FIRST_LOOK, Fleet, MOST_REPLICAS, time},
    question::Question,
};
use crate::{
    distribution::Distribution,
    input::{Field, Node, Number, Result, Shape, Unit},
    present::verdict::strong,
    report::{
        Method,
        Quantity::*,
        Report,
        format::{percent, rounded},
    },
};

/// The traffic of the case "what if it grows".
const GROWTH: f64 = 1.3;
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
    let mut fleet = read(answers)?;
    let share = answers.get("share").number();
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
            headings: texts(["Case", "Replicas", &answered, "Failed", "99th percentile", "Load"])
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
