//! A report in brief: the verdict, how far to trust it, and the page's main table.

use super::output::{columns, printable};
use crate::{
    report::{ALL, Report},
    scenario::{
        Scenario,
        brief::{Block, Brief},
    },
};

pub fn of(report: &Report, scenario: &Scenario) -> String {
    let Some(Brief { trust, blocks }) = Brief::of(scenario, &report.rows) else {
        return String::new();
    };
    let mut table = vec![[vec![String::new()], scenario.policies.clone()].concat()];
    let heading_alone = |heading: &str| {
        [vec![heading.to_owned()], vec![String::new(); scenario.policies.len()]].concat()
    };
    for Block { class, mut lines } in blocks {
        if class != ALL {
            table.extend([heading_alone(""), heading_alone(&class)]);
            lines.iter_mut().for_each(|line| line[0].insert_str(0, "  "));
        }
        table.extend(lines);
    }
    let verdict = printable(&scenario.verdict(&report.rows).to_string());
    let text =
        format!("{verdict}\n{trust}\n\n{}\n--format table gives every row.\n", columns(table));
    text.trim_start().replace('\u{a0}', " ")
}
