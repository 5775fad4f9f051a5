//! The keys of an `overload` scenario.

use crate::{
    distribution::DISTRIBUTION,
    input::{Field, Number, Shape, Unit, limits::POLICIES},
    queueing::{
        arrivals::{ARRIVAL_RATE, BURST, TRAFFIC, USERS},
        discipline::POLICY,
        retries::RETRIES,
    },
};

const MOST_SERVERS: f64 = 10_000.0;

pub static FIELDS: [Field; 12] = [
    ARRIVAL_RATE,
    USERS,
    Field::new("servers", "Servers", &Shape::Number(Number::whole(1.0, MOST_SERVERS)), "1")
        .unit(Unit::Count("servers"))
        .help("The threads, machines or agents that share the queue.")
        .defaulted(),
    Field::new("service", "Service time", &DISTRIBUTION, r#"{"kind": "exponential", "mean": 1}"#)
        .unit(Unit::Time)
        .help("How long a server works on one job, without any waiting."),
    TRAFFIC,
    Field::new("patience", "Patience", &DISTRIBUTION, r#"{"kind": "constant", "value": 15}"#)
        .unit(Unit::Time)
        .help("After this wait a job is useless, but it stays in the queue and is served all the same. For callers who leave, use Hanging up.")
        .optional()
        .advanced(),
    Field::new("deadline", "Deadline", &DISTRIBUTION, r#"{"kind": "constant", "value": 15}"#)
        .unit(Unit::Time)
        .help("The client's timeout on the whole response. A late job stays in the queue, and is served for nothing.")
        .instead_of("patience")
        .optional(),
    Field::new("abandon", "Hanging up", &DISTRIBUTION, r#"{"kind": "exponential", "mean": 2}"#)
        .unit(Unit::Time)
        .help("After this wait a job leaves the queue and takes no server's time, as a caller does (Erlang A).")
        .optional(),
    Field::new("cancels", "Skip stale jobs", &Shape::Flag, "true")
        .help("A server drops a job whose patience or deadline has run out, at no cost.")
        .optional()
        .advanced(),
    RETRIES,
    BURST,
    Field::new(
        "policies",
        "Policies",
        &Shape::List { of: &POLICY, min: 1, max: POLICIES },
        r#"[{"kind": "fifo"}, {"kind": "lifo"}]"#,
    )
    .help("The ways to choose whom to serve and whom to drop."),
];
