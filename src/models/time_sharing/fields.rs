//! The keys of a time-sharing scenario.

use crate::{
    distribution::DISTRIBUTION,
    input::{
        Field, Kind, Shape, Unit,
        limits::{CLASSES, NAME_CHARACTERS, POLICIES},
    },
};

/// Entries in a list of quanta or overheads.
pub const LISTED_PASSES: usize = 1000;

pub const CLASS_NAME: Field =
    Field::new("name", "Name", &Shape::Text(NAME_CHARACTERS), r#""jobs""#)
        .help("What tables and charts call this class.");
pub const CLASS_RATE: Field =
    Field::new("rate", "Arrival rate", &Shape::POSITIVE, "0.1").unit(Unit::Rate).help(
        "How often its jobs arrive; when a load is given, only the ratio between classes counts.",
    );
pub const CLASS_SIZE: Field =
    Field::new("size", "Size", &DISTRIBUTION, r#"{"kind": "exponential", "mean": 1}"#)
        .unit(Unit::Size)
        .help("How much work one job brings.");
pub const SPEED: Field = Field::new("speed", "Speed", &Shape::POSITIVE, "1")
    .unit(Unit::Speed)
    .help("The size served per time unit; at 1, sizes are times.")
    .defaulted();
pub const LOAD: Field = Field::new("load", "Load", &Shape::POSITIVE, "0.7")
    .unit(Unit::Share)
    .help(
        "Scales all rates together until the jobs, without overhead, need this share of the time.",
    )
    .optional();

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

static POLICY: Shape = Shape::Tagged(&[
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
    Kind {
        key: "processor-sharing",
        label: "Ideal sharing",
        help: "All jobs present share the server equally: round robin with tiny slices that cost nothing.",
        fields: &[Field::POLICY_NAME],
    },
]);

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
