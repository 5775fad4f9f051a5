//! The model's keys, and how it explains itself.

use crate::{
    distribution::COUNTS,
    input::{Field, Kind, Number, Shape, Unit},
    model::Description,
    report::Quantity,
};

static CLASS: Shape = Shape::Object(&[
    Field::new("arrivals", "Messages per slot", &COUNTS, r#"{"kind": "poisson", "mean": 0.1}"#)
        .unit(Unit::Count("messages"))
        .help("How many messages arrive in one slot, drawn afresh for every slot."),
    Field::new(
        "feedback",
        "Resend chance",
        &Shape::Number(Number::between(0.0, 1.0).below_max()),
        "0",
    )
    .unit(Unit::Share)
    .help("The chance that a message needs one more slot after each slot that it gets.")
    .defaulted(),
]);

static POLICY: Shape = Shape::Tagged(&[Kind {
    key: "random-order",
    label: "Random order",
    help: "Each slot serves a random high-priority message, or a random normal one if there is none.",
    fields: &[Field::POLICY_NAME],
}]);

static FIELDS: [Field; 5] = [
    Field::new("close_time", "Idle timer", &COUNTS, r#"{"kind": "constant", "value": 10}"#)
        .unit(Unit::Time)
        .help("How many idle slots the server stays awake before it goes to sleep."),
    Field::new("vacation", "Sleep cycle", &COUNTS, r#"{"kind": "constant", "value": 20}"#)
        .unit(Unit::Time)
        .help("How many slots the server sleeps before it looks for messages again."),
    Field::new(
        "high",
        "High priority",
        &CLASS,
        r#"{"arrivals": {"kind": "poisson", "mean": 0.05}}"#,
    )
    .help("Urgent messages, which are always served first."),
    Field::new(
        "normal",
        "Normal priority",
        &CLASS,
        r#"{"arrivals": {"kind": "poisson", "mean": 0.2}}"#,
    )
    .help("Messages that are served when no urgent one waits."),
    Field::new(
        "policies",
        "Policies",
        &Shape::List { of: &POLICY, min: 1, max: 1 },
        r#"[{"kind": "random-order"}]"#,
    )
    .help("The order of service within a class.")
    .defaulted()
    .advanced(),
];

pub static MODEL: Description = Description {
    key: "slotted",
    label: "Sleep timer",
    question: "When should it sleep?",
    theory: "A slotted priority queue with vacations (Sakai, Takahashi and Hasegawa 1998)",
    fields: &FIELDS,
    conventions: super::present::CONVENTIONS,
    explanation: super::explanation::EXPLANATION,
    presets: include_str!("presets.json"),
    quantities: &[
        Quantity::Wait,
        Quantity::Sojourn,
        Quantity::VacationFraction,
        Quantity::CloseFraction,
        Quantity::Utilization,
        Quantity::VacationPeriodRate,
        Quantity::QueueLength,
    ],
};
