//! YCSB's report, with lines such as `[READ], AverageLatency(us), 316.6` for each kind of operation.

use std::collections::BTreeMap;

use super::recognized::{Recognized, several_reports};
use crate::files::{
    Format, Options, TimeUnit,
    formats::{
        cells::content,
        parser::{Line, Parser},
        statistic::Statistic,
    },
    measured::{Measured, Weighted, sort_and_join, total_weight},
    number::Number,
    options::{Reading, Stop},
    selection::Selection,
    stated::Stated,
};

const MOST_OPERATIONS: usize = 40;

/// A line's operation in upper case, the name of its figure in lower case, and the figure.
fn entry(text: &str) -> Option<(String, String, f64)> {
    let mut cells = text.split([',', ';', '\t']).map(content);
    let operation = cells.next()?.strip_prefix('[')?.strip_suffix(']')?.to_ascii_uppercase();
    let name = cells.next()?.replace(' ', "").to_ascii_lowercase();
    Some((operation, name, Number::parse(cells.next()?)?.value))
}

pub fn recognize(head: &[Line], options: &Options) -> Recognized {
    let is_sign = |(_, name, _): (_, String, _)| name == "averagelatency(us)";
    let shows = head.iter().filter_map(|line| entry(&line.text)).any(is_sign);
    let report = Report { options: options.clone(), seconds: None, operations: BTreeMap::new() };
    shows.then(|| (Box::new(report) as _, Format::Ycsb))
}

struct Report {
    options: Options,
    seconds: Option<f64>,
    operations: BTreeMap<String, Stated>,
}

/// Whether an operation is a request of its own. The others end the test, or count requests a second time.
fn is_request(operation: &str) -> bool {
    !["CLEANUP", "VERIFY", "READ-MODIFY-WRITE", "INTENDED-"]
        .iter()
        .any(|other| operation.starts_with(other))
}

impl Parser for Report {
    fn line(&mut self, line: u32, text: &str) -> Reading<()> {
        let Some((operation, name, value)) = entry(text) else { return Ok(()) };
        if name == "runtime(ms)" && self.seconds.replace(value / 1e3).is_some() {
            return Err(several_reports(line));
        }
        if name == "operations" && is_request(&operation) && self.operations.len() < MOST_OPERATIONS
        {
            self.operations.entry(operation).or_default().count = Some(value);
        } else if let Some(stated) = self.operations.get_mut(&operation)
            && let Some(figure) = name.strip_suffix("latency(us)")
            && let Some(figure) = Statistic::named(figure.trim_end_matches("percentile"))
        {
            figure.state(value, stated);
        }
        Ok(())
    }

    /// The requests are a mixture of the operations.
    fn finish(self: Box<Self>) -> Reading<Measured> {
        let mut selection = Selection::new(&self.options, &["operation"]);
        let mut mixed = Measured::new(Format::Ycsb, Vec::new());
        let mut total = 0.0;
        let mut failed = 0.0;
        for (operation, stated) in self.operations {
            let Some(count) = stated.count.filter(|&count| count > 0.0) else { continue };
            let kind = operation.trim_end_matches("-FAILED");
            if !selection.keeps(count, |_, key| {
                if key.eq_ignore_ascii_case("operation") { kind } else { "" }
            }) {
                continue;
            }
            let part = stated.measured(Format::Ycsb, None)?;
            let scale = count / total_weight(&part.values);
            mixed
                .values
                .extend(part.values.iter().map(|it| Weighted { weight: scale * it.weight, ..*it }));
            mixed.warnings.retain(|warning| !part.warnings.contains(warning));
            mixed.warnings.extend(part.warnings);
            total += count;
            if kind != operation {
                failed += count;
            }
        }
        let groups = Some(selection.finish()?);
        if mixed.values.is_empty() {
            return Err(Stop::refuse("the report counts no requests"));
        }
        sort_and_join(&mut mixed.values);
        Ok(Measured {
            unit: Some(TimeUnit::Microseconds),
            count: Some(total),
            failed: Some(failed),
            per_second: self
                .seconds
                .map(|seconds| total / seconds)
                .filter(|rate| (1e-15..1e15).contains(rate)),
            groups,
            ..mixed
        })
    }
}
