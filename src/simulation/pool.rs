//! The replications of one policy, and the rows that they give.

use super::{
    Run,
    histogram::Histogram,
    interval::{Doubt, Estimate, Estimator},
    measures::{Key, Measure, Measures, Ratio},
    tally::Summary,
};
use crate::{
    input::Unit,
    report::{
        ALL, Form, Metric, Quantity, Rows,
        format::{list, significant},
    },
};

/// Fewer observations than this give no row.
const FEWEST_OBSERVATIONS: f64 = 50.0;

enum Series {
    Ratio(Vec<Ratio>),
    Share(Vec<Ratio>),
    Time(Vec<Summary>, Histogram),
}

/// The replications of one policy so far.
#[derive(Default)]
pub struct Pool {
    replications: u32,
    figures: Vec<(Key, Series)>,
    counters: Vec<(String, f64)>,
}

impl Pool {
    pub fn add(&mut self, measures: Measures) {
        self.replications += 1;
        for (position, (key, measure)) in measures.figures.into_iter().enumerate() {
            let in_place = self.figures.get(position).is_some_and(|figure| figure.0 == key);
            let found = if in_place {
                Some(position)
            } else {
                self.figures.iter().position(|figure| figure.0 == key)
            };
            match (found.map(|index| &mut self.figures[index].1), measure) {
                (
                    Some(Series::Ratio(all) | Series::Share(all)),
                    Measure::Ratio(one) | Measure::Share(one),
                ) => all.push(one),
                (Some(Series::Time(all, pooled)), Measure::Time(one, histogram)) => {
                    all.push(one);
                    pooled.merge(&histogram);
                }
                (_, Measure::Ratio(one)) => self.figures.push((key, Series::Ratio(vec![one]))),
                (_, Measure::Share(one)) => self.figures.push((key, Series::Share(vec![one]))),
                (_, Measure::Time(one, histogram)) => {
                    self.figures.push((key, Series::Time(vec![one], histogram)))
                }
            }
        }
        for (name, value) in measures.counters {
            match self.counters.iter_mut().find(|counter| counter.0 == name) {
                Some(counter) => counter.1 += value,
                None => self.counters.push((name, value)),
            }
        }
    }

    pub fn replications(&self) -> u32 {
        self.replications
    }

    /// The sum over the replications of what they gave [`Measures::count`] under this name.
    pub fn counter(&self, name: &str) -> f64 {
        self.counters.iter().find(|counter| counter.0 == name).map_or(0.0, |counter| counter.1)
    }
}

/// A model's judgement of a run: which figures to leave out, and which to mark as doubtful.
pub struct Conclusion<'a, 'r> {
    pub pool: &'a Pool,
    pub run: Run<'a>,
    /// For notes, and for `unbounded` rows.
    pub rows: &'a mut Rows<'r>,
    omitted: Vec<Choice<'a>>,
    doubted: Vec<Choice<'a>>,
    /// Quantiles above this are doubtful.
    farthest_quantile: f64,
}

/// Picks figures by class and metric.
type Choice<'a> = Box<dyn Fn(&str, Metric) -> bool + 'a>;

impl<'a, 'r> Conclusion<'a, 'r> {
    pub fn new(pool: &'a Pool, run: Run<'a>, rows: &'a mut Rows<'r>) -> Self {
        Self { pool, run, rows, omitted: Vec::new(), doubted: Vec::new(), farthest_quantile: 1.0 }
    }

    /// Leaves out the figures that `which` picks by class and metric, and says why.
    pub fn omit(&mut self, which: impl Fn(&str, Metric) -> bool + 'a, note: impl Into<String>) {
        self.omitted.push(Box::new(which));
        self.rows.note(note);
    }

    /// Marks the intervals that `which` picks by class and metric as doubtful, and says why.
    pub fn doubt(&mut self, which: impl Fn(&str, Metric) -> bool + 'a, note: impl Into<String>) {
        self.doubted.push(Box::new(which));
        self.rows.note(note);
    }

    /// Judges the length of the run for the figures that `which` picks.
    ///
    /// `memory` is roughly the number of arrivals over which the queue forgets its state. For an
    /// unlimited queue that is (1 + cv²)/(1 − ρ)², with the cv of the work that an arrival brings.
    pub fn check_length(&mut self, memory: f64, which: impl Fn(&str, Metric) -> bool + 'a) {
        let (arrivals, enough) = (self.run.settings.arrivals as f64, 50.0 * memory);
        let advice =
            format!("Raise simulation.arrivals to about {}.", significant(enough * 1.1, 2, true));
        if arrivals < 2.0 * memory {
            self.omit(which, format!("The run is too short for this load: the queue cannot settle in it, so figures that need a steady state are left out. {advice}"));
        } else if arrivals < enough {
            self.doubt(which, format!("The run is too short for this load to be sure of its intervals, so they are marked doubtful. {advice}"));
        }
    }

    /// Judges the length of the run for deviations, moments and far quantiles. They rest on the queue's
    /// few longest excursions, so they need more than [`check_length`](Self::check_length) asks, which
    /// has the same `memory` and speaks for the runs that are shorter still.
    pub fn check_length_for_tails(&mut self, memory: f64) {
        let spans = self.run.settings.arrivals as f64 / memory;
        if spans < 50.0 {
            return;
        }
        let note = "The run is too short for this load to be sure of the longest waits, so deviations, moments or high quantiles are marked doubtful. Raise simulation.arrivals.";
        let farthest = 1.0 - 5.0 / spans;
        self.farthest_quantile = farthest;
        if Metric::all().any(|metric| metric.form == Form::Quantile && self.rows.wants(metric))
            && self.run.quantiles.iter().any(|&p| p > farthest)
        {
            self.rows.note(note);
        }
        let is_spread = |metric: Metric| matches!(metric.form, Form::Sd | Form::Moment);
        if spans < 500.0 && Metric::all().any(|metric| is_spread(metric) && self.rows.wants(metric))
        {
            self.doubt(move |_, metric| is_spread(metric), note);
        }
    }

    /// The value and the interval's ends of each [`Measures::ratio`] with this metric, in their order.
    pub fn estimates(&self, class: &str, metric: Metric) -> Vec<[f64; 3]> {
        if self.pool.replications < 2 {
            return Vec::new();
        }
        let estimator = self.estimator();
        let estimate = |(key, series): &(Key, Series)| match series {
            Series::Ratio(ratios) if key.metric == metric && key.class == class => {
                estimator.ratio(ratios).map(|found| [found.value, found.low, found.high])
            }
            _ => None,
        };
        self.pool.figures.iter().filter_map(estimate).collect()
    }

    fn estimator(&self) -> Estimator {
        let settings = self.run.settings;
        Estimator::new(self.pool.replications, settings.arrivals, settings.confidence)
    }

    /// Writes the rows that are left.
    pub fn write(mut self) {
        let (pool, run) = (self.pool, self.run);
        if pool.replications < 2 {
            return;
        }
        let estimator = self.estimator();
        let mut gaps = Gaps::default();
        for (Key { class, metric, at }, series) in &pool.figures {
            let mut put =
                |metric: Metric, at: Option<f64>, estimate: &dyn Fn() -> Option<Estimate>| {
                    self.put(class, metric, at, estimate, &mut gaps);
                };
            match series {
                Series::Ratio(ratios) => put(*metric, *at, &|| estimator.ratio(ratios)),
                Series::Share(ratios) if metric.form == Form::Probability => {
                    put(*metric, *at, &|| estimator.state(ratios))
                }
                Series::Share(ratios) => put(*metric, *at, &|| estimator.share(ratios)),
                Series::Time(runs, histogram) => {
                    let enough =
                        runs.iter().map(|run| run.count).sum::<f64>() >= FEWEST_OBSERVATIONS;
                    let runs = if enough { &runs[..] } else { &[] };
                    let of = |form: Form| metric.quantity.of(form);
                    put(of(Form::Mean), None, &|| estimator.average(runs, |run| run.mean));
                    put(of(Form::Sd), None, &|| estimator.deviation(runs));
                    put(of(Form::Moment), Some(2.0), &|| {
                        estimator.moment(runs, |run| run.variance + run.mean * run.mean)
                    });
                    put(of(Form::Moment), Some(3.0), &|| {
                        estimator.moment(runs, |run| run.third_moment)
                    });
                    for (index, &p) in run.quantiles.iter().enumerate() {
                        put(of(Form::Quantile), Some(p), &|| {
                            estimator.quantile(runs, histogram, index, p)
                        });
                    }
                    for (index, &t) in run.thresholds.iter().enumerate() {
                        put(of(Form::Exceeds), Some(t), &|| estimator.tail(runs, index));
                    }
                }
            }
        }
        gaps.explain(self.rows);
    }

    fn put(
        &mut self,
        class: &str,
        metric: Metric,
        at: Option<f64>,
        estimate: &dyn Fn() -> Option<Estimate>,
        gaps: &mut Gaps,
    ) {
        if !self.rows.wants(metric)
            || !self.rows.wants_class(class)
            || self.omitted.iter().any(|which| which(class, metric))
        {
            return;
        }
        let Some(Estimate { value, low, high, doubt }) = estimate() else {
            return remember(&mut gaps.scarce, class);
        };
        let doubted = self.doubted.iter().any(|which| which(class, metric))
            || (metric.form == Form::Quantile && at > Some(self.farthest_quantile));
        gaps.rare |= doubt == Some(Doubt::Rare) && !doubted;
        gaps.erratic |= doubt == Some(Doubt::Erratic) && !doubted;
        let bounded = metric.unit() == Unit::Share
            && metric.quantity != Quantity::SaturationLoad
            && value <= 1.0;
        let high = if bounded { high.min(1.0) } else { high };
        self.rows.put_simulated(class, metric, at, [value, low, high], doubted || doubt.is_some());
    }
}

/// What the estimates themselves gave cause to say.
#[derive(Default)]
struct Gaps {
    /// The classes with figures left out for want of observations.
    scarce: Vec<String>,
    rare: bool,
    erratic: bool,
}

fn remember(classes: &mut Vec<String>, class: &str) {
    if !classes.iter().any(|known| known == class) {
        classes.push(class.to_owned());
    }
}

impl Gaps {
    fn explain(self, rows: &mut Rows) {
        if !self.scarce.is_empty() {
            let whose = if self.scarce == [ALL] {
                String::new()
            } else {
                format!(" of {}", list(&self.scarce))
            };
            rows.note(format!("There are too few samples for some figures{whose}, which are left out. Raise simulation.arrivals."));
        }
        if self.rare {
            rows.note("Some probabilities or quantiles rest on events that were rare or never seen in this run; their intervals are marked doubtful.");
        }
        if self.erratic {
            rows.note("Some figures differ widely between replications, as under a heavy tail or in a short run; their intervals are marked doubtful.");
        }
    }
}
