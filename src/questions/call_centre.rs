//! "How many agents do I need?", by Erlang C or, with a patience, Erlang A.

use serde_json::{Value, json};

use super::{
    Advice, Plot, Table,
    advice::{fewest, texts, value},
    question::Question,
};
use crate::{
    compute::solve_for,
    input::{Field, Node, Number, Result, Shape, Unit},
    present::verdict::strong,
    report::{
        Ask, Method,
        Quantity::*,
        format::{figure, percent, significant},
    },
    scenario::Scenario,
};

const MOST_AGENTS: usize = 10_000;
/// The counts of agents that the table shows on either side of the answer.
const NEIGHBOURS: usize = 3;

const CALLS: Shape = Shape::Number(Number::between(1e-3, 1e7));
const SECONDS: Shape = Shape::Number(Number::between(1e-3, 1e7));
const SHARE: Shape = Shape::Number(Number::between(1e-3, 1.0).below_max());

pub static QUESTION: Question = Question {
    key: "call-centre",
    label: "Call centre",
    heading: "How many agents do I need?",
    theory: "Erlang C, or Erlang A if callers hang up",
    time_unit: "s",
    example: "",
    sections: &[
        (
            "Your calls",
            &[
                Field::new("calls", "Calls", &CALLS, "200").unit(Unit::Count("calls")).defaulted(),
                Field::new("interval", "In every", &SECONDS, "1800")
                    .unit(Unit::Time)
                    .help("Such as 30 min, or 1 h.")
                    .defaulted(),
                Field::new("handle_time", "Handling time", &SECONDS, "180")
                    .unit(Unit::Time)
                    .help("The mean, with wrap-up. 3:00 is three minutes.")
                    .defaulted(),
            ],
        ),
        (
            "Target",
            &[
                Field::new("share", "Answer", &SHARE, "0.8").unit(Unit::Share).defaulted(),
                Field::new("within", "Within", &Shape::Number(Number::between(0.0, 1e7)), "20")
                    .unit(Unit::Time)
                    .defaulted(),
            ],
        ),
        (
            "If you know them",
            &[
                Field::new("patience", "Patience", &SECONDS, "120")
                    .unit(Unit::Time)
                    .help("The mean wait after which a caller hangs up.")
                    .optional(),
                Field::new(
                    "occupancy",
                    "Highest occupancy",
                    &Shape::Number(Number::between(0.01, 1.0)),
                    "0.85",
                )
                .unit(Unit::Share)
                .help("The most of their time that agents may spend on calls.")
                .optional(),
                Field::new(
                    "shrinkage",
                    "Shrinkage",
                    &Shape::Number(Number::between(0.0, 1.0).below_max()),
                    "0.3",
                )
                .unit(Unit::Share)
                .help("The paid time that goes to breaks, training and absence.")
                .optional(),
                Field::new(
                    "volumes",
                    "A day's calls",
                    &Shape::List {
                        of: &Shape::Number(Number::between(1e-3, 1e7).or_zero()),
                        min: 0,
                        max: 700,
                    },
                    "[]",
                )
                .unit(Unit::Count("calls"))
                .help("Paste a column with the calls of each interval.")
                .optional(),
            ],
        ),
    ],
};

struct Centre {
    interval: f64,
    handle_time: f64,
    share: f64,
    within: f64,
    patience: Option<f64>,
    occupancy: f64,
    shrinkage: f64,
}

/// What some number of agents achieve.
#[derive(Clone, Copy)]
struct Staffing {
    agents: usize,
    level: f64,
    occupancy: f64,
    /// The mean wait of the calls that are answered; `None` if the queue grows without limit.
    speed_of_answer: Option<f64>,
    abandoned: f64,
}

fn duration(seconds: f64) -> String {
    match seconds.round() as u64 {
        ..100 => format!("{}\u{a0}s", significant(seconds, 3, true)),
        whole => format!("{}:{:02}", whole / 60, whole % 60),
    }
}

impl Centre {
    fn scenario(&self, calls: f64, agents: usize) -> Value {
        let mut scenario = json!({
            "version": 1, "model": "overload", "title": "A call centre", "time_unit": "s",
            "arrival_rate": calls / self.interval, "servers": agents,
            "service": {"kind": "exponential", "mean": self.handle_time},
            "thresholds": [self.within], "policies": [{"kind": "fifo", "name": "Oldest first"}],
        });
        if let Some(mean) = self.patience {
            scenario["abandon"] = json!({"kind": "exponential", "mean": mean});
        }
        scenario
    }

    fn staffed(&self, calls: f64, agents: usize) -> Result<Staffing> {
        let metrics =
            [ServiceLevel, Utilization, Wait, AbandonedFraction].map(|quantity| quantity.mean());
        let ask = Ask { metrics: Some(metrics.to_vec()), ..Ask::default() };
        let report = solve_for(&Scenario::from_json(self.scenario(calls, agents))?, &ask)?;
        Ok(Staffing {
            agents,
            level: value(&report, ServiceLevel).unwrap_or(0.0),
            occupancy: value(&report, Utilization).unwrap_or(1.0),
            speed_of_answer: value(&report, Wait),
            abandoned: value(&report, AbandonedFraction).unwrap_or(0.0),
        })
    }

    /// `place` is the input that the calls come from.
    fn needed(&self, calls: f64, place: &Node) -> Result<Staffing> {
        let erlangs = calls * self.handle_time / self.interval;
        let suffices = |agents| {
            self.staffed(calls, agents)
                .map(|own| own.level >= self.share && own.occupancy <= self.occupancy + 1e-12)
        };
        let agents = fewest((erlangs + erlangs.sqrt()) as usize, MOST_AGENTS, suffices)?;
        self.staffed(
            calls,
            agents.ok_or_else(|| {
                place.but("that takes more than 10,000 agents, which is the limit")
            })?,
        )
    }

    /// The people to schedule, so that this many are on the phones.
    fn scheduled(&self, agents: usize) -> usize {
        (agents as f64 / (1.0 - self.shrinkage) - 1e-9).ceil() as usize
    }

    fn headings(&self) -> Vec<String> {
        let level = format!("Answered within {}", duration(self.within));
        let columns = [
            (true, "Agents"),
            (self.shrinkage > 0.0, "To schedule"),
            (true, &level),
            (true, "Occupancy"),
            (true, "Speed of answer"),
            (self.patience.is_some(), "Hang up"),
        ];
        columns.into_iter().filter(|column| column.0).map(|column| column.1.to_owned()).collect()
    }

    fn line(&self, staffing: &Staffing) -> Vec<String> {
        let cells = [
            Some(staffing.agents.to_string()),
            (self.shrinkage > 0.0).then(|| self.scheduled(staffing.agents).to_string()),
            Some(percent(staffing.level)),
            Some(percent(staffing.occupancy)),
            Some(staffing.speed_of_answer.map_or_else(|| "unbounded".to_owned(), duration)),
            self.patience.map(|_| percent(staffing.abandoned)),
        ];
        cells.into_iter().flatten().collect()
    }

    /// The agents for each interval of a day, as a sentence, a plot and a table.
    fn day(&self, volumes: &[Node]) -> Result<(String, Plot, Table)> {
        let idle = Staffing {
            agents: 0,
            level: 1.0,
            occupancy: 0.0,
            speed_of_answer: Some(0.0),
            abandoned: 0.0,
        };
        let staff = |volume: &Node| {
            if volume.number() > 0.0 { self.needed(volume.number(), volume) } else { Ok(idle) }
        };
        let day = volumes.iter().map(staff).collect::<Result<Vec<_>>>()?;
        let mut csv = "interval,calls,agents,to_schedule,service_level,occupancy\n".to_owned();
        let mut lines = Vec::new();
        for (number, (volume, own)) in (1..).zip(volumes.iter().map(Node::number).zip(&day)) {
            csv += &format!(
                "{number},{volume},{},{},{},{}\n",
                own.agents,
                self.scheduled(own.agents),
                own.level,
                own.occupancy
            );
            lines.push(
                [vec![number.to_string(), significant(volume, 6, true)], self.line(own)].concat(),
            );
        }
        let agents = || day.iter().map(|own| own.agents);
        let hours = significant(agents().sum::<usize>() as f64 * self.interval / 3600.0, 4, true);
        let peak = strong(&format!("{} agents at its peak", agents().max().unwrap_or(0)));
        let plot = Plot {
            title: "Agents through the day".to_owned(),
            x: texts(["Interval", ""]),
            y: texts(["Agents on the phones", ""]),
            method: Method::Exact,
            points: (1..)
                .zip(agents())
                .map(|(number, agents)| ([f64::from(number), agents as f64], None))
                .collect(),
            mark: None,
        };
        let headings = [texts(["Interval", "Calls"]).to_vec(), self.headings()].concat();
        let table = Table {
            title: "Each interval".to_owned(),
            headings,
            lines,
            chosen: None,
            csv: Some(csv),
        };
        Ok((format!("Your day needs {peak}, and {hours} hours on the phones in all."), plot, table))
    }
}

pub fn advise(answers: &Node) -> Result<Advice> {
    let optional = |key: &str| answers.find(key).map(|answer| answer.number());
    let [calls, interval, handle_time, share, within] =
        ["calls", "interval", "handle_time", "share", "within"]
            .map(|key| answers.get(key).number());
    let centre = Centre {
        interval,
        handle_time,
        share,
        within,
        patience: optional("patience"),
        occupancy: optional("occupancy").unwrap_or(1.0),
        shrinkage: optional("shrinkage").unwrap_or(0.0),
    };
    let best = centre.needed(calls, &answers.get("calls"))?;
    let around = |reach: usize| {
        let counts =
            best.agents.saturating_sub(reach).max(1)..=(best.agents + reach).min(MOST_AGENTS);
        counts.map(|agents| centre.staffed(calls, agents)).collect::<Result<Vec<_>>>()
    };
    let near = around(NEIGHBOURS)?;
    let wide = around(NEIGHBOURS + (best.agents as f64).sqrt() as usize)?;

    let agents =
        strong(&format!("{} {}", best.agents, if best.agents == 1 { "agent" } else { "agents" }));
    let volumes = answers.find("volumes").map(|volumes| volumes.items()).unwrap_or_default();
    let opening = match volumes.is_empty() {
        true => "You need".to_owned(),
        false => format!("For {} calls you need", significant(calls, 6, true)),
    };
    let mut sentences = vec![format!(
        "{opening} {agents}: {} of calls are answered within {}.",
        strong(&percent(best.level)),
        duration(within)
    )];
    if centre.shrinkage > 0.0 {
        sentences.push(format!(
            "With {} shrinkage, schedule {}.",
            percent(centre.shrinkage),
            strong(&centre.scheduled(best.agents).to_string())
        ));
    }
    sentences.extend(near.iter().find(|own| own.agents + 1 == best.agents).map(|fewer| {
        match fewer.speed_of_answer {
            None => format!("With {}, the queue grows without limit.", fewer.agents),
            Some(_) if fewer.level >= share => format!(
                "With {}, occupancy would be {}, which is over your limit.",
                fewer.agents,
                percent(fewer.occupancy)
            ),
            Some(_) => format!("With {}, only {} are.", fewer.agents, percent(fewer.level)),
        }
    }));
    sentences.push(format!(
        "The traffic is {} erlangs, so agents are busy {} of the time.",
        figure(calls * handle_time / interval),
        percent(best.occupancy)
    ));

    let mut plots = vec![Plot {
        title: "Service level against agents".to_owned(),
        x: texts(["Agents", ""]),
        y: [format!("Answered within {}", duration(within)), "%".to_owned()],
        method: Method::Exact,
        points: wide.iter().map(|own| ([own.agents as f64, 100.0 * own.level], None)).collect(),
        mark: Some(([best.agents as f64, 100.0 * best.level], format!("{} agents", best.agents))),
    }];
    let mut tables = vec![Table {
        title: "A few agents more or fewer".to_owned(),
        headings: centre.headings(),
        lines: near.iter().map(|own| centre.line(own)).collect(),
        chosen: near.iter().position(|own| own.agents == best.agents),
        csv: None,
    }];
    let theory = if centre.patience.is_some() {
        "The figures are exact, by Erlang A. A caller who hangs up counts as not answered, and does not call back."
    } else {
        "The figures are exact, by Erlang C, in which nobody hangs up."
    };
    let mut notes = texts([
        theory,
        "Calls arrive at random at a steady rate, and handling times are exponential.",
    ])
    .to_vec();
    if !volumes.is_empty() {
        let (sentence, plot, table) = centre.day(&volumes)?;
        sentences.insert(0, sentence);
        plots.insert(0, plot);
        tables.push(table);
        notes.push("Each interval is staffed by itself. A queue left over from one does not reach the next.".to_owned());
    }
    Ok(Advice {
        verdict: sentences.into_iter().collect(),
        plots,
        tables,
        formulas: Vec::new(),
        settings: Vec::new(),
        notes,
        scenario: centre.scenario(calls, best.agents),
    })
}
