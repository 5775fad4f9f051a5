//! The keys of a time-sharing scenario.

use super::orders::ORDERS;
use crate::{
    input::{
        Field, Kind, Shape, Unit,
        limits::{CLASSES, POLICIES},
    },
    queueing::{
        classes::{CLASS_NAME, CLASS_RATE, CLASS_SIZE, LOAD, SPEED},
        passes::LISTED_PASSES,
    },
};

const QUANTA: Shape = Shape::Either(
    &Shape::POSITIVE,
    &Shape::List { of: &Shape::POSITIVE, min: 1, max: LISTED_PASSES },
);
const OVERHEADS: Shape = Shape::Either(
    &Shape::NON_NEGATIVE,
    &Shape::List { of: &Shape::NON_NEGATIVE, min: 1, max: LISTED_PASSES },
);
pub const QUANTUM: Field = Field::new("quantum", "Time slice", &QUANTA, "1")
    .unit(Unit::Size)
    .help("The most that a job is served in one pass; a list gives each pass its own, and its last entry repeats.");
pub const OVERHEAD: Field = Field::new("overhead", "Overhead", &OVERHEADS, "0")
    .unit(Unit::Size)
    .help("The extra work that each pass costs, such as a context switch or a header; it may be a list too.")
    .defaulted();

static CLASS: Shape = Shape::Object(&[CLASS_NAME, CLASS_RATE, CLASS_SIZE]);

/// The policies that serve jobs in passes.
const SLICED: [Kind; 3] = [
    Kind {
        key: "fifo",
        label: "Run to completion",
        help: "Jobs are served whole, in order of arrival.",
        fields: &[
            QUANTUM
                .help("A job pays the overhead once for each slice of this size; without it, once.")
                .optional()
                .advanced(),
            OVERHEAD,
            Field::POLICY_NAME,
        ],
    },
    Kind {
        key: "round-robin",
        label: "Round robin",
        help: "Jobs take turns of one slice each.",
        fields: &[QUANTUM, OVERHEAD, Field::POLICY_NAME],
    },
    Kind {
        key: "priority-round-robin",
        label: "New jobs first",
        help: "A job's first slice goes ahead of all later slices, which take turns.",
        fields: &[QUANTUM, OVERHEAD, Field::POLICY_NAME],
    },
];

/// Those, and then the kinds of [`ORDERS`].
const KINDS: [Kind; SLICED.len() + ORDERS.len()] = {
    let mut kinds = [SLICED[0]; _];
    let mut index = 0;
    while index < kinds.len() {
        kinds[index] =
            if index < SLICED.len() { SLICED[index] } else { ORDERS[index - SLICED.len()].kind };
        index += 1;
    }
    kinds
};

static POLICY: Shape = Shape::Tagged(&KINDS);

pub static FIELDS: [Field; 4] = [
    LOAD,
    SPEED.advanced(),
    Field::new(
        "classes",
        "Classes",
        &Shape::List { of: &CLASS, min: 1, max: CLASSES },
        r#"[{"name": "jobs", "rate": 0.7, "size": {"kind": "exponential", "mean": 1}}]"#,
    )
    .help("The kinds of job, each arriving at random (Poisson)."),
    Field::new(
        "policies",
        "Policies",
        &Shape::List { of: &POLICY, min: 1, max: POLICIES },
        r#"[{"kind": "fifo"}, {"kind": "round-robin", "quantum": 1}]"#,
    )
    .help("The ways of sharing the server to compare."),
];
