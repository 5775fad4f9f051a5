//! The keys of a `services` scenario.

use super::design::{AUTOSCALE, CPU};
use crate::{
    distribution::DISTRIBUTION,
    input::{
        Field, Kind, Number, Shape, Unit,
        limits::{NAME_CHARACTERS, POLICIES},
    },
    queueing::{
        arrivals::{ARRIVAL_RATE, BURST, TRAFFIC, USERS},
        discipline::POLICY,
        retries::RETRIES,
    },
};

const MOST_SERVICES: usize = 200;
const MOST_FAULTS: usize = 200;
const MOST_SERVERS: f64 = 10_000.0;
const MOST_ZONES: f64 = 1000.0;
const MOST_COUNT: f64 = 10_000.0;
/// These two are for all services together.
pub const MOST_CALLS: usize = 1000;
pub const MOST_REPLICAS: usize = 100_000;

const SHARE: Shape = Shape::Number(Number::between(0.0, 1.0));
pub const REPLICAS: Shape = Shape::Number(Number::whole(1.0, MOST_REPLICAS as f64));
const ATTEMPTS: Shape = Shape::Number(Number::whole(1.0, 100_000.0));
const SERVICE_NAME: Shape = Shape::NameIn("services");

const BREAKER: Shape = Shape::Object(&[
    Field::new("window", "Window", &ATTEMPTS, "20")
        .unit(Unit::Count("attempts"))
        .help("How many of the last attempts it looks at."),
    Field::new("threshold", "Opens at", &SHARE, "0.5")
        .unit(Unit::Share)
        .help("The share of those attempts that must have failed."),
    Field::new("pause", "Stays open for", &Shape::NON_NEGATIVE, "50")
        .unit(Unit::Time)
        .help("How long it refuses every attempt."),
    Field::new("probes", "Probes", &ATTEMPTS, "4")
        .unit(Unit::Count("attempts"))
        .help("How many attempts it then lets through, to decide whether to close."),
]);

const RETRY_CAP: Shape = Shape::Object(&[
    Field::new("share", "Share of the open attempts", &SHARE, "0.2").unit(Unit::Share).defaulted(),
    Field::new("at_least", "Always allowed", &Shape::Number(Number::whole(0.0, 100_000.0)), "3")
        .unit(Unit::Count("retries"))
        .defaulted(),
]);

static CALL: Shape = Shape::Object(&[
    Field::new("to", "Service called", &SERVICE_NAME, r#""""#),
    Field::new("probability", "Share that call", &SHARE, "1")
        .unit(Unit::Share)
        .help("The share of jobs that make this call at all, such as a cache's miss rate.")
        .defaulted(),
    Field::new("count", "Times", &Shape::Number(Number::between(1e-9, MOST_COUNT).or_zero()), "1")
        .unit(Unit::Plain)
        .help("How often a job makes it. 2.3 is twice, and a third time for 30% of jobs.")
        .defaulted(),
    Field::new("parallel", "All at once", &Shape::Flag, "true")
        .help("The calls are sent together, not one after another.")
        .optional(),
    Field::new("quorum", "Replies needed", &Shape::Number(Number::whole(1.0, MOST_COUNT)), "1")
        .unit(Unit::Count("replies"))
        .help(
            "Of calls sent all at once, how many must succeed. The rest are then no longer wanted.",
        )
        .optional()
        .advanced(),
    Field::new("with_previous", "Together with the call before", &Shape::Flag, "true")
        .help("It starts with the call before it, not after it.")
        .optional()
        .advanced(),
    Field::new("optional", "May fail", &Shape::Flag, "true")
        .help("The caller goes on without it if it fails.")
        .optional()
        .advanced(),
    Field::new("delay", "Network delay", &DISTRIBUTION, r#"{"kind": "constant", "value": 0.1}"#)
        .unit(Unit::Time)
        .help("The round trip, all of it paid on the way there.")
        .optional()
        .advanced(),
    Field::new("timeout", "Timeout", &Shape::POSITIVE, "10")
        .unit(Unit::Time)
        .help("An attempt fails this long after its start. Its job stays where it is.")
        .optional(),
    RETRIES.help("The caller tries again when an attempt fails."),
    Field::new("hedge", "Hedge after", &Shape::NON_NEGATIVE, "3")
        .unit(Unit::Time)
        .help("An attempt that is still open after this time sends one more copy.")
        .optional(),
    Field::new(
        "breaker",
        "Circuit breaker",
        &BREAKER,
        r#"{"window": 20, "threshold": 0.5, "pause": 50, "probes": 4}"#,
    )
    .help("Refuses attempts for a while when too many have failed.")
    .optional(),
    Field::new("local", "Each caller decides alone", &Shape::Flag, "true")
        .help("As through a mesh or a client library: each replica of the caller has its own balancer, breaker, budget and caps.")
        .optional()
        .advanced(),
    Field::new("elsewhere", "Retries go elsewhere", &Shape::Flag, "true")
        .help("A retry or a hedge goes to a replica that this call has not tried, as in Istio.")
        .optional()
        .advanced(),
    Field::new("same_work", "Retries bring the same work", &Shape::Flag, "true")
        .help("A slow call is slow because the request is costly, so its copies take as long.")
        .optional()
        .advanced(),
    Field::new("max_open", "Open attempts at most", &ATTEMPTS, "1024")
        .unit(Unit::Count("attempts"))
        .help("Further attempts are refused, with no retry. It is Envoy's max_requests.")
        .optional()
        .advanced(),
    Field::new("max_open_retries", "Open retries at most", &RETRY_CAP, r#"{"share": 0.2, "at_least": 3}"#)
        .help("Envoy's retry budget: a failure is retried only while few retries are under way.")
        .optional()
        .advanced(),
]);

const BALANCER: Shape = Shape::Choice(&[
    ("random", "Random"),
    ("round-robin", "Round robin"),
    ("least-of-two", "Less busy of two"),
    ("least-busy", "Least busy"),
]);

static SERVICE: Shape = Shape::Object(&[
    Field::new("name", "Name", &Shape::Text(NAME_CHARACTERS), r#""service""#),
    Field::new("replicas", "Replicas", &REPLICAS, "1")
        .unit(Unit::Count("replicas"))
        .help("Its copies, each with a queue of its own.")
        .defaulted(),
    Field::new("servers", "Servers in each", &Shape::Number(Number::whole(1.0, MOST_SERVERS)), "1")
        .unit(Unit::Count("servers"))
        .help("The threads or connections of one replica.")
        .defaulted(),
    Field::new("service", "Own work", &DISTRIBUTION, r#"{"kind": "exponential", "mean": 1}"#)
        .unit(Unit::Time)
        .help("How long a server works on one job, without any waiting or calls."),
    CPU,
    Field::new("balancer", "Balancer", &BALANCER, r#""random""#)
        .help("How a job's replica is chosen.")
        .defaulted(),
    Field::new("queue", "Queue", &POLICY, r#"{"kind": "fifo"}"#)
        .help("Whom each replica serves next, and whom it drops.")
        .defaulted(),
    Field::new("holds_server", "Holds its server while calling", &Shape::Flag, "true")
        .help("A job keeps its server until it replies, as a blocking thread does.")
        .optional(),
    Field::new("cancels", "Skips unwanted jobs", &Shape::Flag, "true")
        .help("It gives up on jobs whose callers have left, as with propagated deadlines.")
        .optional(),
    Field::new("errors", "Errors", &SHARE, "0")
        .unit(Unit::Share)
        .help("The share of jobs that fail at the end of their own work.")
        .defaulted()
        .advanced(),
    AUTOSCALE,
    Field::new("price", "Price of a replica", &Shape::POSITIVE, "1")
        .unit(Unit::Plain)
        .help("For an hour, in any currency. Sizing finds the cheapest plan; left out, it is 1.")
        .optional()
        .advanced(),
    Field::new("fixed", "Not ours to change", &Shape::Flag, "true")
        .help(
            "Sizing and a fault of every service leave it alone, as they would a managed database.",
        )
        .optional()
        .advanced(),
    Field::new("calls", "Calls", &Shape::List { of: &CALL, min: 0, max: MOST_CALLS }, "[]")
        .help("What a job calls after its own work, in order.")
        .optional(),
]);

const FAULT: Shape = Shape::Object(&[
    Field::new("service", "Service", &SERVICE_NAME, r#""""#),
    Field::new("replicas", "Replicas affected", &REPLICAS, "1")
        .unit(Unit::Count("replicas"))
        .help("Left out, all of them are.")
        .optional(),
    Field::new("zones", "One zone of", &Shape::Number(Number::whole(1.0, MOST_ZONES)), "3")
        .unit(Unit::Count("zones"))
        .help("It affects the replicas in one of this many equal zones, rounded up.")
        .instead_of("replicas")
        .optional(),
    Field::new("outage", "Out of service", &Shape::Flag, "true")
        .help("The balancer passes over these replicas. The jobs that they have run on.")
        .optional(),
    Field::new("stops", "Paused", &Shape::Flag, "true")
        .help("They do no work but still get jobs, as in a pause for garbage collection.")
        .optional()
        .advanced(),
    Field::new("slowdown", "Times as slow", &Shape::Number(Number::between(1e-6, 1e6)), "1")
        .unit(Unit::Plain)
        .help("Work that starts during the fault takes this many times as long.")
        .defaulted(),
    Field::new("errors", "Errors", &SHARE, "0")
        .unit(Unit::Share)
        .help("The share of that work that fails, if it is above the service's own.")
        .defaulted(),
    Field::new("start", "Starts at", &Shape::NON_NEGATIVE, "500")
        .unit(Unit::Time)
        .help("Without a start and a duration, the fault is permanent.")
        .optional(),
    Field::new("duration", "Lasts", &Shape::POSITIVE, "100").unit(Unit::Time).optional(),
]);

const VARIANT: Shape = Shape::Tagged(&[Kind {
    key: "variant",
    label: "Variant",
    help: "The same system with some changes, which sees the same requests.",
    fields: &[
        Field::POLICY_NAME,
        Field::new("set", "Changes", &Shape::Changes, "{}")
            .help("New values by JSON Pointer, applied in order. A null removes a key.")
            .optional(),
    ],
}]);

/// The last is the list of variants, and the others describe one design.
pub static FIELDS: [Field; 9] = [
    ARRIVAL_RATE,
    USERS,
    TRAFFIC,
    BURST,
    Field::new("calls", "Calls", &Shape::List { of: &CALL, min: 1, max: MOST_CALLS }, "[]")
        .help("What the client calls for each request. Left out, it calls the first service once.")
        .optional(),
    Field::new("clients", "Client instances", &REPLICAS, "8")
        .unit(Unit::Count("clients"))
        .help("How many callers decide alone, where a call of the client says so. Left out, there is one.")
        .optional()
        .advanced(),
    Field::new(
        "services",
        "Services",
        &Shape::List { of: &SERVICE, min: 1, max: MOST_SERVICES },
        r#"[{"name": "api", "service": {"kind": "exponential", "mean": 1}}]"#,
    ),
    Field::new("faults", "Faults", &Shape::List { of: &FAULT, min: 0, max: MOST_FAULTS }, "[]")
        .help("Replicas that are slow, failing or gone, for a while or for good.")
        .optional(),
    Field::new(
        "policies",
        "Variants",
        &Shape::List { of: &VARIANT, min: 1, max: POLICIES },
        r#"[{"kind": "variant", "name": "as-is"}]"#,
    )
    .help("The designs to compare.")
    .defaulted(),
];

pub fn design_fields() -> &'static [Field] {
    &FIELDS[..FIELDS.len() - 1]
}
