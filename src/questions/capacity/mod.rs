//! "How many replicas do I need?": the fewest that meet a target on latency with headroom and after a loss,
//! and a queue with which they recover from a stall.

mod fleet;
mod inputs;
mod plan;
mod wording;

pub use inputs::QUESTION;

use super::{Advice, Plot, Table, advice::texts};
use crate::{
    config::{self, System},
    input::{Node, Result},
    present::verdict::strong,
    report::{
        Method, Outcome, Undecided,
        format::{percent, significant},
    },
    scenario::Scenario,
};
use fleet::{Fleet, Loss};
use plan::{Case, MOST_REPLICAS, Plan, Recovery};

/// The case "what if it grows" has this much more traffic.
const GROWTH: f64 = 0.3;
const RECOMMENDED: &str = "Recommended";

pub fn advise(answers: &Node) -> Result<Advice> {
    let plan = Plan::new(&inputs::read(answers)?)?;
    let fleet = &plan.fleet;
    let replicas = plan.chosen.replicas;
    let advice = Advice {
        notes: wording::notes(&plan),
        scenario: fleet.scenario(replicas.min(MOST_REPLICAS)),
        ..Advice::default()
    };
    if plan.outcome != Outcome::Met {
        return Ok(Advice { verdict: wording::refusal(&plan).into_iter().collect(), ..advice });
    }

    let [below, above] = plan.neighbours();
    let fewer = plan.case(fleet, below)?;
    let more = plan.case(fleet, above)?;
    let grown =
        plan.case(&Fleet { rate: (1.0 + GROWTH) * fleet.rate, ..fleet.clone() }, replicas)?;
    let whole = match fleet.loss {
        Loss::Nothing => None,
        _ => plan.case(&Fleet { loss: Loss::Nothing, ..fleet.clone() }, replicas)?,
    };

    let mut sentences = wording::answer(&plan, fewer.as_ref());
    sentences.push(wording::queue(&plan));
    if matches!(plan.recovery, Some(Recovery::Recovers { .. })) && plan.needs_its_limits()? {
        sentences
            .push(format!("Without those limits, the retries make it {}.", strong("collapse")));
    }
    let growth = format!("{} more traffic", percent(GROWTH));
    let cases = [
        ("Fewer replicas", fewer.as_ref()),
        (RECOMMENDED, Some(&plan.chosen)),
        ("More replicas", more.as_ref()),
        (&growth, grown.as_ref()),
        ("Nothing lost", whole.as_ref()),
    ];
    Ok(Advice {
        verdict: sentences.into_iter().collect(),
        plots: vec![plot(&plan, [fewer.as_ref(), Some(&plan.chosen), more.as_ref()])],
        tables: vec![table(fleet, &cases)],
        settings: settings(&Scenario::from_json(advice.scenario.clone())?),
        ..advice
    })
}

fn answered(fleet: &Fleet) -> String {
    format!("Answered within {}", wording::time(fleet.within))
}

/// A title that says what is lost in the figures below it.
fn titled(title: &str, fleet: &Fleet) -> String {
    fleet.loss.name().map_or_else(|| title.to_owned(), |loss| format!("{title}, with {loss}"))
}

fn plot(plan: &Plan, cases: [Option<&Case>; 3]) -> Plot {
    let point = |case: &Case| {
        let check = case.response.as_ref()?;
        let interval = check.low.zip(check.high).map(|(low, high)| (100.0 * low, 100.0 * high));
        Some(([case.replicas as f64, 100.0 * check.value?], interval))
    };
    Plot {
        title: titled("Requests in time against replicas", &plan.fleet),
        x: texts(["Replicas", ""]),
        y: [answered(&plan.fleet), "%".to_owned()],
        method: Method::Simulated,
        points: cases.into_iter().flatten().filter_map(point).collect(),
        mark: point(&plan.chosen)
            .map(|(place, _)| (place, wording::replicas(plan.chosen.replicas))),
    }
}

fn table(fleet: &Fleet, cases: &[(&str, Option<&Case>)]) -> Table {
    let line = |&(name, case): &(&str, Option<&Case>)| {
        let case = case?;
        let level = level_with_margin(case).unwrap_or_else(|| "not known".to_owned());
        Some(vec![name.to_owned(), wording::count(case.replicas), level, percent(case.load)])
    };
    let lines: Vec<Vec<String>> = cases.iter().filter_map(line).collect();
    Table {
        title: titled("What if", fleet),
        headings: texts(["Case", "Replicas", &answered(fleet), "Load"]).to_vec(),
        chosen: lines.iter().position(|line| line[0] == RECOMMENDED),
        lines,
        csv: None,
    }
}

/// A question mark follows a figure whose run was too short to vouch for it.
fn level_with_margin(case: &Case) -> Option<String> {
    let check = case.response.as_ref()?;
    let level = percent(check.value?);
    let Some((low, high)) = check.low.zip(check.high) else { return Some(level) };
    let margin = significant(50.0 * (high - low), 1, true);
    let is_unsettled = check.reason.as_deref() == Some(Undecided::Unsettled.reason());
    Some(format!("{level} ±\u{a0}{margin}{}", if is_unsettled { "\u{a0}?" } else { "" }))
}

/// The fleet with nothing lost, in each system that it can be written for.
fn settings(scenario: &Scenario) -> Vec<(String, String)> {
    let written = |system: System| {
        Some((system.name().to_owned(), config::write(scenario, system, 0, None, &[]).ok()?))
    };
    System::ALL.into_iter().filter_map(written).collect()
}
