//! The answer to a range query of a counter or a rate, which is traffic by interval.

use super::sample::{QueryResult, number};
use crate::files::{
    Format, Interval, Intervals, Options, Rows, Skipped,
    formats::parser::{Line, Parser},
    intervals::{MOST_INTERVALS, even_step, length_in_words, too_many_intervals},
    measured::Measured,
    options::{Reading, Stop},
    selection::Selection,
};

fn series_in(text: &str) -> Option<QueryResult> {
    serde_json::from_str(text).ok().filter(|series: &QueryResult| series.values.len() > 1)
}

pub fn is_range_of_traffic(head: &[Line], options: &Options) -> bool {
    let is_of_a_law =
        |line: &Line| line.text.contains("\"le\"") || line.text.contains("\"quantile\"");
    let is_series =
        |line: &Line| line.text.starts_with("{\"metric\"") && series_in(&line.text).is_some();
    options.column.is_none() && !head.iter().any(is_of_a_law) && head.iter().take(5).any(is_series)
}

pub struct RangeQuery {
    options: Options,
    selection: Selection,
    /// A counter's growth from each point to the next, or else the points themselves.
    points: Vec<Interval>,
    /// The name of the metric, which only a counter that no function was applied to still has.
    name: Option<String>,
    skipped: Skipped,
}

impl RangeQuery {
    pub fn new(options: &Options) -> Self {
        Self {
            options: options.clone(),
            selection: Selection::new(options, &[]),
            points: Vec::new(),
            name: None,
            skipped: Skipped::default(),
        }
    }
}

fn is_counter(name: &str) -> bool {
    name.ends_with("_total") || name.ends_with("_count")
}

impl Parser for RangeQuery {
    fn line(&mut self, line: u32, text: &str) -> Reading<()> {
        let Some(QueryResult { metric, values, .. }) = series_in(text) else {
            self.skipped.add(line);
            return Ok(());
        };
        let label = |key: &str| metric.get(key).map_or("", String::as_str);
        if !self.selection.keeps(1.0, |_, key| label(key)) {
            return Ok(());
        }
        if self.name.get_or_insert_with(|| label("__name__").to_owned()) != label("__name__") {
            return Err(Stop::refuse(
                "the query's answer has several metrics, which cannot be added: query one",
            ));
        }
        let point = |(start, value): &(f64, String)| {
            let value = number(value).filter(|value| (0.0..1e15).contains(value))?;
            (start.abs() < 1e11).then_some((*start, value))
        };
        let points: Vec<(f64, f64)> = values.iter().filter_map(point).collect();
        let interval = |(start, count)| Interval { start, count: Some(count), average: None };
        if is_counter(label("__name__")) {
            // A counter starts again from 0 with its process.
            let growth = |&[(start, before), (_, after)]: &[(f64, f64); 2]| {
                (start, if after < before { after } else { after - before })
            };
            self.points.extend(points.array_windows().map(growth).map(interval));
        } else {
            self.points.extend(points.into_iter().map(interval));
        }
        if self.points.len() > MOST_INTERVALS { Err(too_many_intervals()) } else { Ok(()) }
    }

    fn finish(self: Box<Self>) -> Reading<Measured> {
        let Self { options, selection, mut points, name, skipped } = *self;
        let groups = Some(selection.finish()?);
        let is_counted = name.as_deref().is_some_and(is_counter);
        let is_told = is_counted || matches!(options.rows, Some(Rows::Counts | Rows::Rates));
        if !options.arrivals || !is_told {
            let choices =
                if is_told { vec![options.arrivals_choice()] } else { options.traffic_choices() };
            return Err(Stop::ask(
                "The query's answer has a chart's points, and no histogram. They can give the traffic, but not the \
                 times: for those, query sum by (le) (increase(NAME_bucket[1h])). What does a point give?",
                choices,
            ));
        }
        let step = even_step(points.iter().map(|point| point.start)).ok_or_else(|| {
            Stop::refuse("the query's answer has too few points, or they are not evenly spaced")
        })?;
        if !is_counted && options.rows == Some(Rows::Rates) {
            points.iter_mut().for_each(|point| point.count = point.count.map(|rate| rate * step));
        }
        points.retain(|point| options.admits(point.start));
        options.check_window(!points.is_empty())?;
        let mut warnings =
            vec![format!("Each point was read as an interval of {}.", length_in_words(step))];
        let intervals = Some(Intervals::new(step, points, &mut warnings)?);
        Ok(Measured {
            intervals,
            groups,
            skipped,
            warnings,
            ..Measured::new(Format::Intervals, Vec::new())
        })
    }
}
