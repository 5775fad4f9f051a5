//! The model's keys, and how it explains itself.

use crate::{
    distribution::COUNTS,
    input::{Field, Kind, Number, Shape, Unit},
    models::{Description, Passage},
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
    quantities: &[
        Quantity::Wait,
        Quantity::Sojourn,
        Quantity::VacationFraction,
        Quantity::CloseFraction,
        Quantity::Utilization,
        Quantity::VacationPeriodRate,
        Quantity::QueueLength,
    ],
    explanation: &[
        Passage {
            title: "What is assumed",
            text: "Time passes in slots, and a slot serves one message: a random high-priority one if there is any, else a random normal one. A served message may need another slot, as after a failed transmission. Each slot's arrivals are independent of all others. When the queue empties, the idle timer starts. If it runs out, the server sleeps for whole cycles until it wakes to find a message; an arrival never cuts a cycle short.",
            formula: "",
            source: "Sakai, Takahashi and Hasegawa 1998",
        },
        Passage {
            title: "Time awake and asleep",
            text: "The server is busy for the share ρ of all slots, the load, whatever the timer. The rest is split in the ratio of the idle slots awake, n, to those asleep, s, between two busy spells. Here a is the chance that a slot brings nothing, C is the idle timer, V the sleep cycle and E[ ] a mean.",
            formula: "n = (1 − E[a^C])/(1 − a),  s = E[a^C]·E[V]/(1 − E[a^V]),  asleep = (1 − ρ)·s/(n + s)",
            source: "",
        },
        Passage {
            title: "Mean wait",
            text: "A high-priority message waits for the rest of a sleep cycle, m, for the work that it finds, w, and for its share of the batch that it came with, b. ρ is its class's load. The mean is the same as under first come, first served. A normal message also waits for every high-priority one that arrives meanwhile.",
            formula: "wait = (m + w)/(1 − ρ) + b,  m = asleep·E[V(V − 1)]/(2·E[V])",
            source: "Sakai, Takahashi and Hasegawa 1998, Remark",
        },
        Passage {
            title: "Spread, percentiles and tails",
            text: "Under random order a message's wait depends on how many rivals it has. The generating function J, in which z marks the time and x the rivals, obeys a differential equation whose terms p, q and U follow from the traffic and the timers. Its power series gives the moments. Solving it around a circle and taking a Fourier transform gives each probability to within 1e-7.",
            formula: "p·J + q·∂J/∂x = U",
            source: "Derived for Sojourn; compare Sakai, Takahashi and Hasegawa 1998, (4.9)",
        },
        Passage {
            title: "The simulation",
            text: "A simulator that uses none of these formulas plays the rules slot by slot, and jumps over stretches in which nothing happens. Independent replications give its confidence intervals.",
            formula: "",
            source: "",
        },
    ],
};
