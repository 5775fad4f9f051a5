//! Whether a table's rows are intervals, and which of its columns to read. In doubt the user is asked.

use std::collections::BTreeSet;

use super::{
    axis::{TimeAxis, right_reading},
    measures::{Counted, Measure},
};
use crate::files::{
    Options, Rows,
    formats::{
        layout::Layout,
        requests::{self, stamps},
    },
    intervals::{even_step, length_in_words},
    options::{Reading, Stop, excerpt},
};

/// With fewer different times, even steps may be chance.
const FEWEST_STARTS: usize = 5;
/// A load generator may well pace its requests at a shorter step than this, in seconds.
const LONGEST_PACE: f64 = 10.0;

/// The columns to read.
pub struct IntervalColumns {
    /// An average for each queue or agent has none.
    pub axis: Option<TimeAxis>,
    /// The step of the first rows.
    pub step: Option<f64>,
    pub traffic: Option<(usize, Measure)>,
    pub average: Option<usize>,
    /// The count of the requests that the average is over, where that is not the traffic.
    pub served: Option<usize>,
    /// The column that tells several series apart, such as queues.
    pub series: Option<usize>,
}

pub struct Survey<'a> {
    layout: &'a Layout<'a>,
    options: &'a Options,
    axis: Option<TimeAxis>,
    /// The step of the first rows, if it is even.
    step: Option<f64>,
    /// Whether nearly each of those rows is the one point of its series at its step.
    is_regular: bool,
    /// Whether some of those rows have the same time.
    has_repeats: bool,
    measures: Vec<(usize, Measure)>,
    series: Option<usize>,
}

fn is_weekday(cell: &str) -> bool {
    let names = ["monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"];
    cell.len() >= 3 && names.iter().any(|name| name.starts_with(&cell.to_ascii_lowercase()))
}

/// Whether there are about as many `rows` as `series` times `starts`, and these mostly lie one `step` apart.
fn fills_grid(starts: &[f64], step: f64, series: usize, rows: usize) -> bool {
    let unbroken =
        starts.array_windows().filter(|[earlier, later]| *later - *earlier < 1.5 * step).count();
    let filled = rows as f64 / (starts.len() * series) as f64;
    step >= 1.0
        && starts.len() >= FEWEST_STARTS
        && 4 * unbroken >= 3 * (starts.len() - 1)
        && (0.8..1.1).contains(&filled)
}

impl<'a> Survey<'a> {
    pub fn new(layout: &'a Layout<'a>, options: &'a Options) -> Self {
        let axis = TimeAxis::find(layout, options);
        let others: Vec<usize> = (0..layout.width)
            .filter(|&column| !axis.as_ref().is_some_and(|axis| axis.uses(column)))
            .filter(|&column| {
                stamps::at(layout, column).is_none() && !stamps::is_date(layout, column)
            })
            .collect();
        let measures: Vec<(usize, Measure)> = others
            .iter()
            .filter_map(|&column| Some((column, Measure::of(layout, column)?)))
            .collect();
        let series = others.into_iter().find(|&column| {
            let is_name =
                |cell: &str| cell.starts_with(|c: char| !c.is_ascii_digit()) && !is_weekday(cell);
            let is_status = requests::status_column(layout) == Some(column);
            (is_status || layout.mostly(column, is_name)) && !layout.is_constant(column)
        });

        let mut both_ways = Vec::new();
        if let Some(mut axis) = axis.clone() {
            for cell in layout.rows.iter().map(|row| Layout::cells(row)) {
                both_ways.extend(axis.start(&cell, series.map_or("", &cell)));
            }
        }
        let reading = right_reading(both_ways.iter().copied());
        let mut starts: Vec<f64> =
            both_ways.iter().map(|start| start[reading]).filter(|it| !it.is_nan()).collect();
        starts.sort_by(f64::total_cmp);
        starts.dedup();
        let step = even_step(starts.iter().copied());
        let is_regular = step.is_some_and(|step| {
            let series =
                series.map_or(1, |column| layout.column(column).collect::<BTreeSet<_>>().len());
            fills_grid(&starts, step, series, layout.rows.len())
        });
        let has_repeats = starts.len() < both_ways.len();
        Self { layout, options, axis, step, is_regular, has_repeats, measures, series }
    }

    fn columns(&self, is_wanted: impl Fn(Measure) -> bool) -> Vec<usize> {
        self.measures
            .iter()
            .filter(|(_, measure)| is_wanted(*measure))
            .map(|&(column, _)| column)
            .collect()
    }

    fn measure(&self, column: usize) -> Option<Measure> {
        self.measures.iter().find(|(other, _)| *other == column).map(|&(_, measure)| measure)
    }

    /// Whether the rows are regular, and nothing marks them as single requests.
    fn has_points(&self) -> bool {
        self.is_regular && !requests::has_statuses(self.layout)
    }

    /// Whether the rows look like the points of a chart, whatever it shows.
    pub fn is_chart(&self) -> bool {
        let is_of_grafana = self.layout.names.first() == Some(&"Time");
        let has_starts = (0..self.layout.width).any(|column| stamps::is_start(self.layout, column));
        let has_times = !self.columns(|measure| measure == Measure::Time).is_empty();
        let may_be_paced = has_times && (self.step < Some(LONGEST_PACE) || has_starts);
        self.has_points()
            && self.axis.as_ref().is_some_and(TimeAxis::is_dated)
            && (is_of_grafana || !may_be_paced)
    }

    /// The columns that are nearest to the arrivals, by their names.
    fn named_traffic(&self) -> Vec<usize> {
        let rank = |measure: Measure| match measure {
            Measure::Count(counted) => Some((counted, true)),
            Measure::Rate(_) => Some((Counted::Requests, false)),
            _ => None,
        };
        let best = self.measures.iter().filter_map(|&(_, measure)| rank(measure)).max();
        self.columns(|measure| best.is_some() && rank(measure) == best)
    }

    fn one_of(&self, columns: Vec<usize>, what: &str) -> Reading<Option<usize>> {
        if columns.len() < 2 {
            return Ok(columns.first().copied());
        }
        let choices = columns.iter().map(|&column| self.layout.column_choice(column, self.options));
        Err(Stop::ask(
            format!(
                "Each row is an interval, and several columns could hold {what}. Which is to be read?"
            ),
            choices,
        ))
    }

    /// `None` means that the rows are requests.
    pub fn choice(&self) -> Reading<Option<IntervalColumns>> {
        let Self { layout, options, .. } = *self;
        let wanted = options.column.as_deref().map(|name| layout.position(name));
        let Some(wanted) = wanted.map_or(Some(None), |found| found.map(Some)) else {
            return Ok(None);
        };
        let wanted =
            wanted.filter(|&column| !self.axis.as_ref().is_some_and(|axis| axis.uses(column)));
        let has_traffic = !self.named_traffic().is_empty();
        let averages = self.columns(|measure| measure == Measure::Average);
        let times = self.columns(|measure| measure == Measure::Time);
        let is_counted = has_traffic
            && match self.axis {
                Some(_) if !averages.is_empty() => self.step.is_some(),
                Some(_) if !times.is_empty() => self.has_points(),
                // A busy log has requests in every second, too.
                Some(_) => self
                    .step
                    .is_some_and(|step| step >= 60.0 || self.is_regular || !self.has_repeats),
                None => {
                    !averages.is_empty()
                        && !options.arrivals
                        && !requests::names::is_load_test(layout)
                }
            };
        match options.rows {
            Some(Rows::Requests) => return Ok(None),
            Some(Rows::Counts | Rows::Rates) if self.axis.is_none() => {
                return Err(Stop::refuse(
                    "the table has no column of dates or times, so the length of its intervals is not known",
                ));
            }
            Some(_) => {}
            None if is_counted => {}
            None if self.is_chart() && !self.measures.is_empty() => {
                return self.chart_question(wanted).map_or(Ok(None), Err);
            }
            None => return self.counts_question().map_or(Ok(None), Err),
        }

        let is_traffic = |&column: &usize| match self.measure(column) {
            Some(Measure::Count(_) | Measure::Rate(_)) => true,
            _ => options.arrivals,
        };
        let wanted_traffic = wanted.filter(is_traffic);
        let wanted_average = wanted.filter(|column| !is_traffic(column));
        if wanted_average
            .is_some_and(|column| requests::names::is_extreme_or_percentile(layout.name(column)))
        {
            return Ok(None);
        }
        let traffic = match (wanted_traffic, options.rows) {
            (Some(column), _) => Some(column),
            (None, Some(Rows::Counts | Rows::Rates)) if !has_traffic => {
                let unknown = self.columns(|measure| measure == Measure::Unknown);
                self.one_of(
                    if unknown.is_empty() { self.columns(|_| true) } else { unknown },
                    "the requests",
                )?
            }
            // The one option for a column may be needed for the times.
            (None, _) if !options.arrivals => self.named_traffic().first().copied(),
            (None, _) => self.one_of(self.named_traffic(), "the requests")?,
        };
        let average = match wanted_average {
            None if !options.arrivals => self.average(averages, times)?,
            wanted => wanted,
        };
        if average.is_none() && !options.arrivals {
            return Err(Stop::ask(
                "The table counts the requests in each interval, as a chart does, but has no average of their times. What is to be read?",
                [options.arrivals_choice()],
            ));
        }
        if traffic.is_none() && options.arrivals {
            return Err(Stop::refuse(
                "the table has no column that counts the requests in each interval",
            ));
        }
        let measure = |column: usize| match (options.rows, self.measure(column)) {
            (Some(Rows::Rates), Some(rate @ Measure::Rate(_))) => rate,
            (Some(Rows::Rates), _) => Measure::Rate(Some(1.0)),
            (None | Some(Rows::Averages), Some(own @ (Measure::Rate(_) | Measure::Count(_)))) => {
                own
            }
            _ => Measure::Count(Counted::Requests),
        };
        let is_rate = traffic.is_some_and(|column| matches!(measure(column), Measure::Rate(_)));
        let served = self.columns(|measure| measure == Measure::Count(Counted::Served));
        Ok(Some(IntervalColumns {
            axis: self.axis.clone(),
            step: self.step,
            traffic: traffic.map(|column| (column, measure(column))),
            average,
            served: served
                .first()
                .copied()
                .filter(|_| served.len() == 1 && average.is_some() && !is_rate),
            series: self.series,
        }))
    }

    fn average(&self, averages: Vec<usize>, times: Vec<usize>) -> Reading<Option<usize>> {
        let mut columns = if averages.is_empty() { times } else { averages };
        // The handling time includes the talk.
        let is_handling =
            |&column: &usize| self.layout.has_word(column, &["aht", "handle", "handling"]);
        if columns.iter().any(is_handling) {
            columns.retain(is_handling);
        }
        self.one_of(columns, "the average time")
    }

    /// What to ask of a table that counts requests, but shows no intervals.
    fn counts_question(&self) -> Option<Stop> {
        let column = *self.named_traffic().first()?;
        let is_alone =
            self.measures.len() == 1 && (self.options.arrivals || self.layout.width == 1);
        (is_alone && self.options.column.is_none()).then(|| {
            Stop::ask(
                format!(
                    "The column {:?} seems to count requests, but no column has evenly spaced times, so the length \
                     of its intervals is not known. Add their starts, or say what a row gives.",
                    excerpt(self.layout.name(column))
                ),
                [self.options.choice("One request", |options| options.rows = Some(Rows::Requests))],
            )
        })
    }

    /// What to ask of a chart whose header does not say that it counts requests, if anything.
    fn chart_question(&self, wanted: Option<usize>) -> Option<Stop> {
        let options = self.options;
        let is_unknown = |measure: Measure| matches!(measure, Measure::Unknown | Measure::Other);
        let may_count = match wanted {
            Some(column) => self.measure(column).is_some_and(is_unknown),
            None => !self.columns(is_unknown).is_empty(),
        };
        let named_times = self.columns(|measure| {
            matches!(measure, Measure::Time | Measure::Average | Measure::OtherTime)
        });
        let has_time = !self.columns(|measure| measure == Measure::Time).is_empty();
        // A column that the user names is read with a warning, and a percentile or an average has its own refusal.
        if !options.arrivals && (wanted.is_some() || !has_time && !named_times.is_empty()) {
            return None;
        }
        let choice =
            |label: &str, rows: Rows| options.choice(label, |options| options.rows = Some(rows));
        let mut choices = if may_count { options.traffic_choices() } else { Vec::new() };
        if !options.arrivals {
            choices.push(choice("The average time of its requests", Rows::Averages));
        }
        choices.push(choice("One request", Rows::Requests));
        let shown = match (wanted, &self.measures[..]) {
            (Some(column), _) | (None, &[(column, _)]) if !self.layout.name(column).is_empty() => {
                format!(" of {:?}", excerpt(self.layout.name(column)))
            }
            _ => String::new(),
        };
        Some(Stop::ask(
            format!(
                "The rows are {} apart, so they look like a chart's points{shown}, and not like requests. A chart of \
                 latency shows neither the spread of single requests nor their rate. What does a row give?",
                length_in_words(self.step?)
            ),
            choices,
        ))
    }
}
