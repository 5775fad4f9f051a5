//! The queues of a textbook, chosen by Kendall's notation.

use serde_json::{Value, json};

use super::{
    Advice, Plot, Table,
    advice::{texts, value},
    formulas::{self, Queue},
    question::Question,
};
use crate::{
    compute::solve,
    input::{Field, Node, Number, Result, Shape, Unit},
    present::verdict::{plain, strong},
    report::{Form, Method, Quantity::*, Report, format::significant},
    scenario::Scenario,
};

/// The table of states leaves out those at its end that are less likely than this.
const NEGLIGIBLE_STATE: f64 = 5e-5;

pub static QUESTION: Question = Question {
    key: "textbook",
    label: "Textbook",
    heading: "What are this queue's figures?",
    theory: "M/M/1, M/M/c (Erlang C), M/M/c/K (Erlang B) and M/G/1 (Pollaczek–Khinchine)",
    time_unit: "",
    example: "",
    sections: &[
        ("The queue", &[
            Field::new("notation", "Kendall's notation", &Shape::Text(40), r#""M/M/1""#)
                .help("Arrivals, service, servers and capacity: M/M/3, M/M/1/5, M/D/1, M/E2/1 or M/G/1.").defaulted(),
            Field::new("arrival_rate", "Arrival rate λ", &Shape::POSITIVE, "2").unit(Unit::Plain).defaulted(),
            Field::new("service_rate", "Service rate μ", &Shape::POSITIVE, "3").unit(Unit::Plain).help("Of one server: 1 over the mean service time.").defaulted(),
            Field::new("cv", "For G: its cv", &Shape::Number(Number::between(1e-3, 100.0).or_zero()), "0.5")
                .unit(Unit::Plain).help("The standard deviation of a G time over its mean.").defaulted(),
        ]),
        ("Display", &[Field::new("digits", "Digits", &Shape::Number(Number::whole(2.0, 9.0)), "4").unit(Unit::Plain).defaulted()]),
    ],
};

/// The cv that a letter stands for.
fn cv_of(letter: &str, general: f64) -> Option<f64> {
    match letter {
        "M" => Some(1.0),
        "D" => Some(0.0),
        "G" | "GI" => Some(general),
        erlang => erlang
            .strip_prefix('E')?
            .parse::<u16>()
            .ok()
            .filter(|&stages| stages > 0)
            .map(|stages| f64::from(stages).powf(-0.5)),
    }
}

fn read(answers: &Node) -> Result<Queue> {
    let notation = answers.get("notation");
    let text = notation.text().to_uppercase().replace(' ', "");
    let general = answers.get("cv").number();
    let count =
        |part: &str, most: usize| part.parse().ok().filter(|count| (1..=most).contains(count));
    let queue = || {
        let parts: Vec<&str> = text.split('/').collect();
        let (&[arrivals, service, servers], rest) = parts.split_first_chunk()?;
        let capacity = match rest {
            [] | ["∞" | "INF"] => None,
            [capacity] => Some(count(capacity, 100_000)?),
            _ => return None,
        };
        Some(Queue {
            arrival_cv: cv_of(arrivals, general)?,
            service_cv: cv_of(service, general)?,
            servers: count(servers, 10_000)?,
            capacity,
            arrival_rate: answers.get("arrival_rate").number(),
            service_rate: answers.get("service_rate").number(),
        })
    };
    let wrong = |rule: &str| notation.error(format!("is {:?}, but {rule}", notation.text()));
    let queue = queue().ok_or_else(|| wrong("it must be like M/M/3 or M/G/1/5: two of M, D, G and E2, then the servers, and perhaps a capacity"))?;
    if queue.capacity.is_some_and(|capacity| capacity < queue.servers) {
        return Err(wrong(
            "the capacity counts those in service, so it cannot be below the servers",
        ));
    }
    Ok(queue)
}

fn scenario(queue: &Queue, title: &str) -> Value {
    let mean = 1.0 / queue.service_rate;
    let service = match queue.service_cv {
        0.0 => json!({"kind": "constant", "value": mean}),
        1.0 => json!({"kind": "exponential", "mean": mean}),
        cv => json!({"kind": "gamma", "mean": mean, "cv": cv}),
    };
    let policy = match queue.capacity {
        None => json!({"kind": "fifo", "name": "Oldest first"}),
        Some(capacity) => {
            json!({"kind": "fifo-blocking", "name": "Bounded queue", "waiting_places": capacity - queue.servers})
        }
    };
    let mut scenario = json!({
        "version": 1, "model": "overload", "title": title, "arrival_rate": queue.arrival_rate,
        "servers": queue.servers, "service": service, "thresholds": [0], "policies": [policy],
    });
    if queue.arrival_cv != 1.0 {
        scenario["traffic"] = json!({"kind": "renewal", "cv": queue.arrival_cv});
    }
    scenario
}

/// Each number in the system with its probability, as far as any is likely.
fn states(report: &Report) -> Vec<[f64; 2]> {
    let rows = report.rows.iter().filter(|row| row.metric == QueueLength.of(Form::Probability));
    let mut states: Vec<[f64; 2]> = rows.filter_map(|row| Some([row.at?, row.value?])).collect();
    let last = states.iter().rposition(|[_, probability]| *probability >= NEGLIGIBLE_STATE);
    states.truncate(last.map_or(0, |last| last + 1));
    states
}

pub fn advise(answers: &Node) -> Result<Advice> {
    let queue = read(answers)?;
    let name = plain(answers.get("notation").text().to_uppercase().trim());
    let scenario = scenario(&queue, &name);
    let report = solve(&Scenario::from_json(scenario.clone())?)?;
    let digits = answers.get("digits").whole() as usize;
    let show = |number: f64| significant(number, digits, true);
    let unanswered = |sentence: String| Advice {
        verdict: [sentence].into_iter().collect(),
        scenario: scenario.clone(),
        ..Advice::default()
    };
    if queue.capacity.is_none() && queue.load() >= 1.0 - 1e-14 {
        return Ok(unanswered(format!(
            "{name} is {} at ρ = {}: the queue grows without limit.",
            strong("unstable"),
            show(queue.load())
        )));
    }
    let (Some(present), Some(response)) = (value(&report, QueueLength), value(&report, Sojourn))
    else {
        return Ok(unanswered(format!(
            "{name} has no exact formula here. “Show everything” simulates it."
        )));
    };

    let states = states(&report);
    let empty = value(&report, QueueLength.of(Form::Probability));
    let served = value(&report, ServedFraction);
    let lost = served.filter(|_| queue.capacity.is_some()).map(|served| 1.0 - served);
    // With one server and Poisson arrivals, an admitted job waits unless it finds the system empty.
    let waits = value(&report, Wait.of(Form::Exceeds))
        .or(empty.zip(served).map(|(empty, served)| 1.0 - empty / served));
    let full = queue
        .capacity
        .and_then(|capacity| states.iter().find(|state| state[0] == capacity as f64))
        .filter(|_| queue.arrival_cv == 1.0);
    let figures = [
        ("ρ", "Load, λ/(cμ)", Some(queue.load())),
        ("L", "Mean number in the system", Some(present)),
        ("Lq", "Mean number waiting", value(&report, BacklogMean)),
        ("W", "Mean time in the system", Some(response)),
        ("Wq", "Mean wait", value(&report, Wait)),
        ("P₀", "Probability that the system is empty", empty),
        ("P(wait)", "Probability that an admitted arrival waits", waits),
        (
            "P(block)",
            "Probability that an arrival is turned away",
            full.map(|state| state[1]).or(lost),
        ),
        ("λ eff", "Rate of admitted arrivals", lost.and(value(&report, Throughput))),
    ];
    let line = |(symbol, meaning, figure): (&str, &str, Option<f64>)| {
        Some(vec![symbol.to_owned(), meaning.to_owned(), show(figure?)])
    };
    let mut tables = vec![Table {
        title: "The figures".to_owned(),
        headings: texts(["Symbol", "Meaning", "Value"]).to_vec(),
        lines: figures.into_iter().filter_map(line).collect(),
        ..Table::default()
    }];
    let mut plots = Vec::new();
    if !states.is_empty() {
        tables.push(Table {
            title: "The states".to_owned(),
            headings: texts(["In the system, n", "Pₙ"]).to_vec(),
            lines: states
                .iter()
                .map(|&[count, probability]| vec![count.to_string(), show(probability)])
                .collect(),
            ..Table::default()
        });
        plots.push(Plot {
            title: "The probability of each state".to_owned(),
            x: texts(["Number in the system", ""]),
            y: texts(["Probability", ""]),
            method: Method::Exact,
            points: states.into_iter().map(|state| (state, None)).collect(),
            mark: None,
        });
    }
    let [waiting, wait] =
        [BacklogMean, Wait].map(|quantity| value(&report, quantity).unwrap_or(0.0));
    let sentences = [
        format!(
            "{name} at ρ = {} holds {} jobs on average, and each stays {}.",
            show(queue.load()),
            strong(&format!("L = {}", show(present))),
            strong(&format!("W = {}", show(response)))
        ),
        format!("Of those, Lq = {} are waiting, for Wq = {} each.", show(waiting), show(wait)),
    ];
    let mut notes =
        vec!["The figures are exact. Times are in the unit that λ and μ are per.".to_owned()];
    if name.contains('G') {
        notes.push("G is taken to be a gamma distribution. In M/G/1 the means hold for any distribution with this cv.".to_owned());
    }
    let solved = formulas::Solved {
        empty,
        waiting,
        wait,
        present,
        admitted: queue.arrival_rate * served.unwrap_or(1.0),
    };
    Ok(Advice {
        verdict: sentences.into_iter().collect(),
        plots,
        tables,
        formulas: formulas::of(&queue, &solved, digits),
        settings: Vec::new(),
        notes,
        scenario,
    })
}
