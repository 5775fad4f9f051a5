//! The model's keys, and how it explains itself.

use crate::{
    input::{
        Field, Kind, Number, Shape, Unit,
        limits::{CLASSES, LARGEST, POLICIES},
    },
    models::Description,
    queueing::{
        classes::{CLASS_NAME, CLASS_RATE, CLASS_SIZE, LOAD, SPEED},
        passes::LISTED_PASSES,
    },
    report::Quantity,
};

const BYTES: Unit = Unit::Count("bytes");
const BYTE_COUNT: Shape = Shape::Number(Number::whole(0.0, LARGEST));
const PAYLOAD: Shape =
    Shape::Number(Number::whole(1.0, LARGEST).because("a packet carries whole bytes"));

static CLASS: Shape = Shape::Object(&[
    CLASS_NAME,
    CLASS_RATE.help("How often its messages begin, over all its lines; when a load is given, only the ratio between classes counts."),
    CLASS_SIZE.help("The bytes in one message, rounded at random to a whole number of at least 1."),
    Field::new("lines", "Access lines", &Shape::Number(Number::whole(1.0, 1e6)), "100")
        .unit(Unit::Count("lines"))
        .help("How many senders share the class's traffic, each with a queue of its own.")
        .defaulted()
        .advanced(),
    Field::new("access_speed", "Access speed", &Shape::POSITIVE, "1")
        .unit(Unit::Speed)
        .help("How fast each line delivers its bytes to the link; without it, as fast as the link.")
        .optional()
        .advanced(),
]);

const QUANTUM: Field = Field::new(
    "quantum",
    "Packet size",
    &Shape::Either(&PAYLOAD, &Shape::List { of: &PAYLOAD, min: 1, max: LISTED_PASSES }),
    "64",
)
.unit(BYTES)
.help("The most data in one packet; a list gives each of a sender's packets its own, and its last entry repeats.");
const OVERHEAD: Field = Field::new(
    "overhead",
    "Packet header",
    &Shape::Either(&BYTE_COUNT, &Shape::List { of: &BYTE_COUNT, min: 1, max: LISTED_PASSES }),
    "0",
)
.unit(BYTES)
.help("The extra bytes that each packet costs; it may be a list too.")
.defaulted();

const FRAME: [Field; 3] = [
    Field::new("priority_limit", "Limit with priority data", &BYTE_COUNT, "64")
        .unit(BYTES)
        .help("A frame that holds a priority packet closes once it is longer than this.")
        .defaulted(),
    Field::new("limit", "Frame limit", &BYTE_COUNT, "256")
        .unit(BYTES)
        .help("Any other frame closes once it is longer than this.")
        .defaulted(),
    Field::new("overhead", "Frame trailer", &BYTE_COUNT, "5")
        .unit(BYTES)
        .help("The extra bytes that close each frame, such as a checksum.")
        .defaulted(),
];

const FRAMING: Field = Field::new(
    "framing",
    "Frames",
    &Shape::Tagged(&[
        Kind {
            key: "mixed",
            label: "Mixed",
            help: "A frame takes any packets until it passes its limit or nothing is left to send.",
            fields: &FRAME,
        },
        Kind {
            key: "sorted",
            label: "Sorted",
            help: "A frame with a priority packet also closes as soon as no more of those wait.",
            fields: &FRAME,
        },
    ]),
    r#"{"kind": "sorted"}"#,
)
.help("Packets travel in frames, and a message is delivered only when its frame has closed.")
.optional();

const HYSTERESIS: Field = Field::new(
    "hysteresis",
    "Hysteresis",
    &Shape::Choice(&[("off", "Off"), ("always", "Always"), ("full-packet", "After a full packet")]),
    r#""off""#,
)
.help("Keeps a sender that has run dry in the round robin for one more turn, so that a slow line does not get priority for every byte.")
.defaulted()
.advanced();

static POLICY: Shape = Shape::Tagged(&[
    Kind {
        key: "fifo",
        label: "One at a time",
        help: "Messages go whole, in the order in which they can be sent without a pause.",
        fields: &[
            QUANTUM
                .help("The most data in one packet; without it, a message is one packet.")
                .optional(),
            OVERHEAD,
            FRAMING,
            Field::POLICY_NAME,
        ],
    },
    Kind {
        key: "round-robin",
        label: "Round robin",
        help: "Senders take turns of one packet each.",
        fields: &[QUANTUM, OVERHEAD, FRAMING, Field::POLICY_NAME],
    },
    Kind {
        key: "priority-round-robin",
        label: "New senders first",
        help: "The first packet of a sender that was quiet goes ahead of the rest, which take turns.",
        fields: &[QUANTUM, OVERHEAD, FRAMING, HYSTERESIS, Field::POLICY_NAME],
    },
]);

static FIELDS: [Field; 4] = [
    LOAD.help(
        "Scales all rates together until the data, without overhead, needs this share of the link.",
    ),
    Field { label: "Link speed", ..SPEED }.help("The bytes that the link sends per time unit."),
    Field::new(
        "classes",
        "Classes",
        &Shape::List { of: &CLASS, min: 1, max: CLASSES },
        r#"[{"name": "messages", "rate": 0.01, "size": {"kind": "exponential", "mean": 40}}]"#,
    )
    .help("The kinds of message, each from its own access lines."),
    Field::new(
        "policies",
        "Policies",
        &Shape::List { of: &POLICY, min: 1, max: POLICIES },
        r#"[{"kind": "fifo"}, {"kind": "round-robin", "quantum": 64}]"#,
    )
    .help("The ways of sharing the link to compare."),
];

pub static MODEL: Description = Description {
    key: "trunk",
    label: "Link framing",
    question: "How should a link carry short and long messages?",
    theory: "Queueing and framing on a trunk (Fraser and Morgan 1984)",
    fields: &FIELDS,
    conventions: super::present::CONVENTIONS,
    explanation: super::explanation::EXPLANATION,
    presets: include_str!("presets.json"),
    quantities: &[
        Quantity::Delay,
        Quantity::Utilization,
        Quantity::PacketOverheadFraction,
        Quantity::FrameOverheadFraction,
        Quantity::SaturationLoad,
        Quantity::FrameBytesMean,
        Quantity::PriorityByteFraction,
    ],
};
