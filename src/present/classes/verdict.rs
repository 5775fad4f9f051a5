//! Who wins and who pays when classes share a server or a link.

use crate::present::{
    Figures, Verdict,
    verdict::{leaders, plain, policies, ranked, strong, tie, value, verb},
};
use crate::report::{
    ALL, Quantity, Row,
    format::{list, percent},
};

/// `server` is what the classes share, in a word.
pub fn verdict(figures: &Figures, server: &str) -> Verdict {
    let comparison = comparison(figures);
    let saturation = saturation(figures, server);
    comparison.into_iter().chain(saturation).collect()
}

/// Compares the policy that serves the shortest jobs best with the one that serves them worst.
fn comparison(figures: &Figures) -> Vec<String> {
    let short = &figures.scenario.summary.main_class;
    let rows = figures.across(short, Quantity::Delay);
    let (best, Some(&worst)) = (leaders(rows.clone()), ranked(rows.clone()).last()) else {
        return Vec::new();
    };
    if best[0].value.is_none() {
        return vec!["Delays grow without limit: more work arrives than can be served.".to_owned()];
    }
    if tie(best[0], worst) {
        let delays = figures
            .scenario
            .summary
            .classes
            .iter()
            .filter_map(|class| figures.row(&best[0].policy, class, Quantity::Delay));
        let delays = delays
            .take(4)
            .map(|row| format!("{} for {}", strong(&delay(figures, row)), plain(&row.class)));
        let opening = if rows.len() == 1 {
            "Under".to_owned()
        } else {
            format!("The policies tie for {}. Under", plain(short))
        };
        return vec![format!(
            "{opening} {}, the mean delay is {}.",
            strong(&best[0].policy),
            list(&delays.collect::<Vec<_>>())
        )];
    }
    let answer = format!(
        "{} {} best for {}: a mean delay of {}, against {} under {}.",
        policies(&best),
        verb(&best, "is", "tie for"),
        plain(short),
        strong(&figures.show(best[0])),
        worst.value.map_or_else(|| "an unbounded one".to_owned(), |_| figures.show(worst)),
        strong(&worst.policy),
    );
    let mut winners = Vec::new();
    let mut losers = Vec::new();
    for class in figures.scenario.summary.classes.iter().filter(|class| *class != short) {
        let [Some(new), Some(old)] =
            [best[0], worst].map(|row| figures.row(&row.policy, class, Quantity::Delay))
        else {
            continue;
        };
        if !tie(new, old) {
            let side = if value(new) < value(old) { &mut winners } else { &mut losers };
            side.push(format!(
                "{} ({} against {})",
                strong(class),
                delay(figures, new),
                delay(figures, old)
            ));
        }
    }
    let side = |heading: &str, mut classes: Vec<String>| {
        if classes.len() > 3 {
            classes = [&classes[..2], &[format!("{} more classes", classes.len() - 2)]].concat();
        }
        (!classes.is_empty()).then(|| format!("{heading} {}.", list(&classes)))
    };
    let unpaid = losers.is_empty() && figures.scenario.summary.classes.len() > 1;
    let sides = [
        side("It also helps", winners),
        side("The cost falls on", losers),
        unpaid.then(|| "No class pays for it.".to_owned()),
    ];
    [answer].into_iter().chain(sides.into_iter().flatten()).collect()
}

fn delay(figures: &Figures, row: &Row) -> String {
    row.value.map_or_else(
        || "unbounded".to_owned(),
        |x| figures.scenario.units.show(x, row.metric.unit()),
    )
}

/// Names the policies whose overhead fills a server that the work alone would not.
fn saturation(figures: &Figures, server: &str) -> Option<String> {
    let load = figures.scenario.summary.load;
    let overwhelmed = |row: &&Row| {
        let delay = figures.row(&row.policy, ALL, Quantity::Delay);
        value(row) <= load && value(row) < 0.9995 && delay.is_none_or(|delay| delay.value.is_none())
    };
    let rows: Vec<&Row> =
        figures.across(ALL, Quantity::SaturationLoad).into_iter().filter(overwhelmed).collect();
    let each: Vec<String> = rows
        .iter()
        .take(4)
        .map(|row| format!("{} from {} load", strong(&row.policy), percent(value(row))))
        .collect();
    (!each.is_empty()).then(|| format!("Overhead saturates the {server} under {}.", list(&each)))
}
