//! What Capacity asks. Links leave out the answers that have their defaults, so a default never changes.

use super::fleet::{Fleet, Limit, Loss};
use crate::{
    distribution::Distribution,
    input::{Field, Kind, Node, Number, Result, Shape, Unit},
    questions::Question,
    report::format::{rounded, significant},
};

const TIME: Shape = Shape::Number(Number::between(1e-3, 1e7));
const RATE: Shape = Shape::Number(Number::between(1e-6, 1e4));

static LIMIT: Shape = Shape::Tagged(&[
    Kind {
        key: "cpu",
        label: "Its CPU",
        help: "",
        fields: &[
            Field::new("cores", "Cores", &Shape::Number(Number::between(0.01, 1000.0)), "2")
                .unit(Unit::Plain),
            Field::new("time", "CPU time a request", &TIME, "0.15")
                .unit(Unit::Time)
                .help("The cores in use, over the requests a second."),
        ],
    },
    Kind {
        key: "rate",
        label: "A measured rate",
        help: "",
        fields: &[Field::new("rate", "Highest rate", &RATE, "12")
            .unit(Unit::Rate)
            .help("The most that one replica has sustained.")],
    },
    Kind {
        key: "workers",
        label: "Its workers alone",
        help: "They never slow each other down.",
        fields: &[],
    },
]);

pub static QUESTION: Question = Question {
    key: "capacity",
    label: "Capacity",
    heading: "How many replicas do I need?",
    theory: "A fleet behind a load balancer, simulated with its timeouts and retries",
    time_unit: "ms",
    example: r#"{"workers": 32, "limit": {"kind": "cpu", "cores": 2, "time": 10}, "highest_use": 0.7, "zones": 3}"#,
    sections: &[
        (
            "Your system",
            &[
                Field::new("arrival_rate", "Requests", &RATE, "1.8")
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
                Field::new(
                    "limit",
                    "What limits a replica",
                    &LIMIT,
                    r#"{"kind": "cpu", "cores": 2, "time": 0.15}"#,
                )
                .optional(),
                Field::new("timeout", "Client's timeout", &TIME, "1000")
                    .unit(Unit::Time)
                    .defaulted(),
                Field::new(
                    "timeout_for",
                    "Timeout is for",
                    &Shape::Choice(&[("each", "Each attempt"), ("all", "All attempts")]),
                    r#""each""#,
                )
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
                .defaulted()
                .advanced(),
                Field::new(
                    "price",
                    "Price of a replica",
                    &Shape::Number(Number::between(1e-9, 1e9)),
                    "0.1",
                )
                .unit(Unit::Plain)
                .help("For an hour, in any currency.")
                .optional()
                .advanced(),
            ],
        ),
        (
            "Target",
            &[
                Field::new("share", "Answer", &Shape::Number(Number::between(0.5, 0.9999)), "0.99")
                    .unit(Unit::Share)
                    .defaulted(),
                Field::new("within", "Within", &TIME, "500").unit(Unit::Time).defaulted(),
                Field::new(
                    "highest_use",
                    "Highest use",
                    &Shape::Number(Number::between(0.05, 1.0)),
                    "0.7",
                )
                .unit(Unit::Share)
                .help("Of a replica's CPU, rate or workers, also after a loss.")
                .optional(),
                Field::new(
                    "zones",
                    "Lose one zone of",
                    &Shape::Number(Number::whole(2.0, 1000.0).because("a zone must be left")),
                    "3",
                )
                .unit(Unit::Plain)
                .optional(),
                Field::new(
                    "lost_replicas",
                    "Lose replicas",
                    &Shape::Number(Number::whole(0.0, 1000.0)),
                    "1",
                )
                .unit(Unit::Plain)
                .instead_of("zones")
                .optional(),
            ],
        ),
    ],
};

pub fn read(answers: &Node) -> Result<Fleet> {
    let number = |key: &str| answers.get(key).number();
    let optional = |key: &str| answers.find(key).map(|answer| answer.number());
    let median = number("median");
    let p99 = number("p99");
    if p99 < median || p99 > 1000.0 * median {
        return Err(answers.get("p99").but("it must be from the median to a thousand times that"));
    }
    let service = Distribution::lognormal_through(median, p99);
    let work = Distribution::from_json(&service)?;
    let loss = match (optional("zones"), optional("lost_replicas")) {
        (Some(zones), _) => Loss::OneZoneOf(zones as usize),
        (None, Some(replicas)) if replicas > 0.0 => Loss::Replicas(replicas as usize),
        (None, _) => Loss::Nothing,
    };
    Ok(Fleet {
        rate: number("arrival_rate"),
        limit: read_limit(&answers.get("limit"), work.mean())?,
        service,
        work,
        workers: number("workers"),
        timeout: number("timeout"),
        is_timeout_for_all: answers.get("timeout_for").text() == "all",
        retries: answers.get("retries").whole(),
        balancer: answers.get("balancer").text().to_owned(),
        price: optional("price"),
        share: number("share"),
        within: number("within"),
        highest_use: optional("highest_use").filter(|&share| share < 1.0),
        loss,
        // A request that has used up half its time in the queue is better off failing at once.
        queue_timeout: rounded(number("within").min(number("timeout")) / 2.0, 2),
    })
}

fn read_limit(limit: &Node, mean_work: f64) -> Result<Limit> {
    match limit.kind() {
        "cpu" => {
            let time = limit.get("time");
            if time.number() > mean_work {
                let mean = significant(mean_work, 4, true);
                return Err(time.but(format!(
                    "it is part of a request's time, which is {mean} ms on average"
                )));
            }
            Ok(Limit::Cpu { cores: limit.get("cores").number(), time: time.number() })
        }
        "rate" => Ok(Limit::Rate(limit.get("rate").number())),
        _ => Ok(Limit::Workers),
    }
}
