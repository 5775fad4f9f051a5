//! The keys of an `overload` scenario.

use crate::{
    distribution::DISTRIBUTION,
    input::{Field, Kind, Number, Shape, Unit, limits::POLICIES},
};

const MOST_SERVERS: f64 = 10_000.0;
const MOST_PLACES: f64 = 100_000.0;
const MOST_ATTEMPTS: f64 = 100.0;

const PLACES: Shape =
    Shape::Number(Number::whole(1.0, MOST_PLACES).because("it counts the job in service"));

const CAPACITY: Field = Field::new("capacity", "Capacity", &PLACES, "10")
    .unit(Unit::Count("jobs"))
    .help("The most jobs in the system, those in service included.");

const MATCHED: Shape =
    Shape::Object(&[Field::new("match_capacity", "Match a capacity of", &PLACES, "10")
        .unit(Unit::Count("jobs"))
        .help("Picks the timeout that serves as many jobs as a bounded queue of this capacity.")]);

const TIMEOUT: Field =
    Field::new("timeout", "Timeout", &Shape::Either(&Shape::NON_NEGATIVE, &MATCHED), "10")
        .unit(Unit::Time)
        .help("A job that has waited this long is dropped.");

const ADAPTIVE: &[Field] = &[
    Field::new("target", "Target wait", &Shape::POSITIVE, "0.25")
        .unit(Unit::Time)
        .help("The wait that is tolerated under lasting overload; 5 ms is usual."),
    Field::new("interval", "Interval", &Shape::POSITIVE, "5")
        .unit(Unit::Time)
        .help("How long a queue must last to count as overload; 100 ms is usual."),
    Field::POLICY_NAME,
];

static POLICY: Shape = Shape::Tagged(&[
    Kind {
        key: "fifo",
        label: "Oldest first",
        help: "Serves jobs in order of arrival and never drops one.",
        fields: &[Field::POLICY_NAME],
    },
    Kind {
        key: "lifo",
        label: "Newest first",
        help: "Serves the latest arrival next and never drops a job.",
        fields: &[Field::POLICY_NAME],
    },
    Kind {
        key: "fifo-blocking",
        label: "Bounded queue",
        help: "Serves jobs in order of arrival, and turns arrivals away when it is full.",
        fields: &[CAPACITY, Field::POLICY_NAME],
    },
    Kind {
        key: "fifo-pushout",
        label: "Oldest first, drop oldest",
        help: "Serves jobs in order of arrival; when it is full, an arrival pushes out the oldest waiting job.",
        fields: &[CAPACITY, Field::POLICY_NAME],
    },
    Kind {
        key: "lifo-pushout",
        label: "Newest first, drop oldest",
        help: "Serves the latest arrival next; when it is full, an arrival pushes out the oldest waiting job.",
        fields: &[CAPACITY, Field::POLICY_NAME],
    },
    Kind {
        key: "fifo-timeout",
        label: "Oldest first, timeout",
        help: "Serves jobs in order of arrival, and drops those that have waited too long.",
        fields: &[TIMEOUT, Field::POLICY_NAME],
    },
    Kind {
        key: "lifo-timeout",
        label: "Newest first, timeout",
        help: "Serves the latest arrival next, and drops jobs that have waited too long.",
        fields: &[TIMEOUT, Field::POLICY_NAME],
    },
    Kind {
        key: "codel",
        label: "CoDel",
        help: "Folly's rule: after an interval with no wait within the target, drops jobs that waited over twice the target.",
        fields: ADAPTIVE,
    },
    Kind {
        key: "adaptive-timeout",
        label: "Adaptive timeout",
        help: "Jobs may wait one interval, but only the target once the queue has not emptied for an interval.",
        fields: ADAPTIVE,
    },
    Kind {
        key: "adaptive-lifo",
        label: "Adaptive newest first",
        help: "An adaptive timeout that also serves the newest job first while the queue is congested.",
        fields: ADAPTIVE,
    },
]);

const BUDGET: Shape = Shape::Object(&[
    Field::new("ratio", "Retries per request", &Shape::Number(Number::between(0.0, 1e6)), "0.1")
        .help("The tokens that each new request adds; a retry takes one."),
    Field::new("tokens", "Reserve", &Shape::Number(Number::between(0.0, 1e15)), "10")
        .unit(Unit::Count("tokens"))
        .help("The most tokens that can be saved up."),
]);

static RETRIES: Shape = Shape::Object(&[
    Field::new(
        "attempts",
        "Attempts at most",
        &Shape::Number(Number::whole(1.0, MOST_ATTEMPTS).because("it counts the first attempt")),
        "3",
    )
    .unit(Unit::Count("attempts"))
    .help("How often a client tries, the first time included."),
    Field::new("backoff", "Backoff", &DISTRIBUTION, r#"{"kind": "constant", "value": 0}"#)
        .unit(Unit::Time)
        .help("How long a client pauses before its first retry.")
        .defaulted(),
    Field::new(
        "multiplier",
        "Backoff multiplier",
        &Shape::Number(Number::between(1e-3, 100.0)),
        "1",
    )
    .unit(Unit::Plain)
    .help("Each later pause is this many times as long.")
    .defaulted(),
    Field::new("budget", "Retry budget", &BUDGET, r#"{"ratio": 0.1, "tokens": 10}"#)
        .unit(Unit::Plain)
        .help("Limits the retries of all clients together to a share of their requests.")
        .optional(),
]);

const BURST: Shape = Shape::Object(&[
    Field::new("start", "Starts at", &Shape::NON_NEGATIVE, "500")
        .unit(Unit::Time)
        .help("When the burst begins; the system starts empty at time 0."),
    Field::new("duration", "Lasts", &Shape::POSITIVE, "100")
        .unit(Unit::Time)
        .help("How long the burst goes on."),
    Field::new(
        "factor",
        "Traffic multiplier",
        &Shape::Number(Number::between(1e-6, 1e6).or_zero()),
        "3",
    )
    .unit(Unit::Plain)
    .help("How many times the usual rate of new requests arrives meanwhile."),
]);

pub static FIELDS: [Field; 8] = [
    Field::new("arrival_rate", "Arrival rate", &Shape::POSITIVE, "1.5")
        .unit(Unit::Rate)
        .help("New requests per time unit, arriving independently of each other."),
    Field::new("service", "Service time", &DISTRIBUTION, r#"{"kind": "exponential", "mean": 1}"#)
        .unit(Unit::Time)
        .help("How long a server works on one job, without any waiting."),
    Field::new("patience", "Patience", &DISTRIBUTION, r#"{"kind": "constant", "value": 15}"#)
        .unit(Unit::Time)
        .help("How long a job may wait and still be worth serving; the server does not know it.")
        .optional(),
    Field::new("deadline", "Deadline", &DISTRIBUTION, r#"{"kind": "constant", "value": 15}"#)
        .unit(Unit::Time)
        .help("In place of patience: the client's timeout on the whole response, service included.")
        .instead_of("patience")
        .optional()
        .advanced(),
    Field::new("servers", "Servers", &Shape::Number(Number::whole(1.0, MOST_SERVERS)), "1")
        .unit(Unit::Count("servers"))
        .help("The threads or machines that share the queue.")
        .defaulted()
        .advanced(),
    Field::new("retries", "Retries", &RETRIES, r#"{"attempts": 3}"#)
        .help("Clients try again when they are dropped or their deadline passes.")
        .optional()
        .advanced(),
    Field::new("burst", "Burst", &BURST, r#"{"start": 500, "duration": 100, "factor": 3}"#)
        .help("A spell of extra traffic, to see whether the system recovers.")
        .optional()
        .advanced(),
    Field::new(
        "policies",
        "Policies",
        &Shape::List { of: &POLICY, min: 1, max: POLICIES },
        r#"[{"kind": "fifo"}, {"kind": "lifo"}]"#,
    )
    .help("The ways to choose whom to serve and whom to drop."),
];
