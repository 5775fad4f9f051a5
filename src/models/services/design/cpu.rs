//! A service's `cpu`: its keys, and how they are read.

use super::Setting;
use crate::{
    input::{Field, Kind, Node, Number, Result, Shape, Unit, show_number},
    queueing::processor::{Cpu, CpuLimit, Sharing},
    report::format::significant,
};

const MOST_CORES: f64 = 10_000.0;
/// The default of Linux's `cpu.cfs_period_us`, which Kubernetes keeps.
const USUAL_PERIOD_IN_SECONDS: f64 = 0.1;
/// A CPU time may pass the own work by this share, since either may have been rounded.
const ROUNDING: f64 = 1e-6;
const LEAST_SHARE: f64 = 1e-9;

const WHOLE_CORES: Shape = Shape::Number(
    Number::whole(1.0, MOST_CORES).because("a fraction of a core is given as a limit"),
);
const SOME_CORES: Shape = Shape::Number(Number::between(1e-3, MOST_CORES));

const USAGE: Shape = Shape::Object(&[
    Field::new("cores", "Cores in use", &Shape::Number(Number::between(1e-6, 1e9)), "0.5")
        .unit(Unit::Count("cores"))
        .help("As a dashboard shows it. 70% of 2 cores is 1.4, and may be typed as 0.7*2."),
    Field::new("rate", "At a rate of", &Shape::POSITIVE, "2")
        .unit(Unit::Rate)
        .help("The jobs that those same replicas were serving then."),
]);

const CORES: [Field; 7] = [
    Field::new("cores", "Cores", &WHOLE_CORES, "2")
        .unit(Unit::Count("cores"))
        .help("The cores that one replica can use at once. With a limit, those of its node."),
    Field::new("time", "CPU time a request", &Shape::POSITIVE, "0.25")
        .unit(Unit::Time)
        .help("The part of a job's own work that is on the CPU. Left out, all of it is.")
        .instead_of("share")
        .optional(),
    Field::new("usage", "CPU use at a known rate", &USAGE, r#"{"cores": 0.5, "rate": 2}"#)
        .help("In place of a CPU time: the cores in use at some rate of jobs.")
        .instead_of("time")
        .optional(),
    Field::new("share", "Share on the CPU", &Shape::Number(Number::between(LEAST_SHARE, 1.0)), "0.25")
        .unit(Unit::Share)
        .help("In place of a CPU time: its share of a job's own work.")
        .instead_of("usage")
        .optional()
        .advanced(),
    Field::new("limit", "CPU limit", &SOME_CORES, "1")
        .unit(Unit::Count("cores"))
        .help("Kubernetes's limit: a replica that has used this much in a period stops until the next. 500m is 0.5.")
        .optional(),
    Field::new("period", "Period of the limit", &Shape::POSITIVE, "5")
        .unit(Unit::Time)
        .help("Left out, it is Linux's 100 ms.")
        .optional()
        .advanced(),
    Field::new("request", "CPU request", &SOME_CORES, "0.25")
        .unit(Unit::Count("cores"))
        .help("What Kubernetes reserves for a replica. An autoscaler compares the use with it.")
        .optional()
        .advanced(),
];

const COEFFICIENT: Shape = Shape::Number(Number::between(0.0, 1.0));

static SHAPE: Shape = Shape::Tagged(&[
    Kind {
        key: "shared",
        label: "Threads that share cores",
        help: "Tomcat, Go or PostgreSQL. One core is also a global interpreter lock.",
        fields: &CORES,
    },
    Kind {
        key: "in-turn",
        label: "An event loop",
        help: "Node.js or Redis: a job keeps its core until its CPU time is done.",
        fields: &CORES,
    },
    Kind {
        key: "contended",
        label: "A measured curve (locks, a GPU batch)",
        help: "Jobs slow each other by the Universal Scalability Law.",
        fields: &[
            Field::new("contention", "Contention σ", &COEFFICIENT, "0")
                .unit(Unit::Plain)
                .help("The share of the work that jobs cannot do side by side.")
                .defaulted(),
            Field::new("coherency", "Coherency κ", &COEFFICIENT, "0")
                .unit(Unit::Plain)
                .help("What each pair of jobs costs. Above 0, too many jobs at once get less done.")
                .defaulted(),
        ],
    },
]);

pub const CPU: Field = Field::new("cpu", "Runs on", &SHAPE, r#"{"kind": "shared", "cores": 2}"#)
    .help("The CPU that a replica's servers share. Without it they never slow each other down.")
    .optional();

/// `mean_work` is that of the service's own work.
pub(super) fn read(cpu: &Node, mean_work: f64, setting: &Setting) -> Result<Cpu> {
    let cores = || cpu.get("cores").whole() as usize;
    let sharing = match cpu.kind() {
        "shared" => Sharing::TimeSliced { cores: cores() },
        "in-turn" => Sharing::InTurn { cores: cores() },
        _ => Sharing::Contended {
            contention: cpu.get("contention").number(),
            coherency: cpu.get("coherency").number(),
        },
    };
    Ok(Cpu { sharing, share: read_share(cpu, mean_work)?, limit: read_limit(cpu, setting)? })
}

fn read_share(cpu: &Node, mean_work: f64) -> Result<f64> {
    let show = |time: f64| significant(time, 4, true);
    let rule = format!("it is part of the own work, which takes {} on average", show(mean_work));
    let fits = |time: f64| time <= mean_work * (1.0 + ROUNDING);
    let time = match (cpu.find("time"), cpu.find("usage")) {
        (Some(time), _) if fits(time.number()) => time.number(),
        (Some(time), _) => return Err(time.but(rule)),
        (None, Some(usage)) => match usage.get("cores").number() / usage.get("rate").number() {
            time if fits(time) => time,
            time => {
                let cause = format!("makes a CPU time of {} a job, but {rule}", show(time));
                return Err(usage.get("cores").error(cause));
            }
        },
        (None, None) => return Ok(cpu.find("share").map_or(1.0, |share| share.number())),
    };
    Ok((time / mean_work).clamp(LEAST_SHARE, 1.0))
}

fn read_limit(cpu: &Node, setting: &Setting) -> Result<Option<CpuLimit>> {
    let Some(cores) = cpu.find("limit").map(|limit| limit.number()) else { return Ok(None) };
    if let Some(request) = cpu.find("request").filter(|request| request.number() > cores) {
        return Err(
            request.but(format!("it cannot be above limit, which is {}", show_number(cores)))
        );
    }
    let period = setting.time(&cpu.get("period"), USUAL_PERIOD_IN_SECONDS)?;
    Ok(Some(CpuLimit { cores, period }))
}
