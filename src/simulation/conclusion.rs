//! From the replications of one policy to its rows.

use super::{
    Length, Run,
    interval::{Doubt, Estimate, Estimator},
    measures::{Key, Occupancy},
    pool::{Observations, PooledRuns},
};
use crate::{
    input::Unit,
    report::{
        ALL, Form, Metric, Note, NoteKind, Quantity, Remedy, Rows, Unsettled, format::list,
        reported_counts,
    },
};

/// Fewer observations than this give no row.
const FEWEST_OBSERVATIONS: f64 = 50.0;

/// How far a model trusts a run: which figures to leave out, and which to mark as doubtful.
pub struct Conclusion<'a, 'r> {
    pub pool: &'a PooledRuns,
    pub run: Run<'a>,
    /// For notes, and for `unbounded` rows.
    pub rows: &'a mut Rows<'r>,
    omitted: Vec<Choice<'a>>,
    growing: Vec<Choice<'a>>,
    doubted: Vec<Choice<'a>>,
    /// Quantiles above this are doubtful.
    pub(super) farthest_quantile: f64,
    /// The length that the main figures need.
    pub(super) wanted: Length,
    /// Greater numbers of arrivals that would settle some figures, and are of no use in part.
    pub(super) desirable: Vec<f64>,
    /// Whether the rules allow a wait. If so, a mean wait of 0 only means that none was seen.
    pub can_wait: bool,
    /// The requests of a replication that its shares rest on. It says how rare an unseen outcome must be.
    pub observations: f64,
}

/// Picks figures by class and metric.
type Choice<'a> = Box<dyn Fn(&str, Metric) -> bool + 'a>;

impl<'a, 'r> Conclusion<'a, 'r> {
    pub fn new(pool: &'a PooledRuns, run: Run<'a>, rows: &'a mut Rows<'r>) -> Self {
        Self {
            pool,
            run,
            rows,
            omitted: Vec::new(),
            growing: Vec::new(),
            doubted: Vec::new(),
            farthest_quantile: 1.0,
            wanted: Length::default(),
            desirable: Vec::new(),
            can_wait: true,
            observations: run.settings.arrivals as f64,
        }
    }

    /// Leaves out the figures that `which` picks by class and metric, and says why.
    pub fn omit(&mut self, which: impl Fn(&str, Metric) -> bool + 'a, note: impl Into<Note>) {
        self.omitted.push(Box::new(which));
        self.rows.note(note.into().of_kind(NoteKind::Omission));
    }

    /// As [`Self::omit`], for figures that depend on a queue that grows without limit. They miss any target.
    pub fn omit_growing(
        &mut self,
        which: impl Fn(&str, Metric) -> bool + 'a,
        note: impl Into<Note>,
    ) {
        self.growing.push(Box::new(which));
        self.rows.note(note.into().of_kind(NoteKind::Omission));
    }

    /// Marks the intervals that `which` picks by class and metric as doubtful, and says why.
    pub fn doubt(&mut self, which: impl Fn(&str, Metric) -> bool + 'a, note: impl Into<Note>) {
        self.doubted.push(Box::new(which));
        self.rows.note(note.into().of_kind(NoteKind::Doubt));
    }

    fn estimator(&self) -> Estimator {
        let settings = self.run.settings;
        Estimator::new(self.pool.replications(), self.observations as u64, settings.confidence)
    }

    /// The length that the run should have, if a replication can have `affordable` arrivals in all.
    pub fn wanted_length(&self, affordable: f64) -> Length {
        let lengths =
            self.desirable.iter().map(|&arrivals| Length::measuring(arrivals).max(self.wanted));
        lengths.filter(|length| length.total() <= affordable).fold(self.wanted, Length::max)
    }

    /// Writes the rows that are left.
    pub fn write(mut self) {
        let pool = self.pool;
        let run = self.run;
        if pool.replications() < 2 {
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
                Observations::Ratio(ratios) => put(*metric, *at, &|| estimator.ratio(ratios)),
                Observations::Trial(happened) => {
                    put(*metric, None, &|| Some(estimator.binomial(*happened)))
                }
                Observations::Occupancy(runs) => {
                    for count in reported_counts(pooled_shares(runs, at.unwrap_or(0.0) as usize))
                        .map(|(count, _)| count)
                    {
                        let shares = || runs.iter().map(|run| run.share(count)).collect::<Vec<_>>();
                        put(*metric, Some(count as f64), &|| estimator.state(&shares()));
                    }
                }
                Observations::Share(ratios) if metric.form == Form::Probability => {
                    put(*metric, *at, &|| estimator.state(ratios))
                }
                Observations::Share(ratios) => put(*metric, *at, &|| estimator.share(ratios)),
                Observations::Time(runs, histogram) => {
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
        if !self.rows.wants(metric) || !self.rows.wants_class(class) {
            return;
        }
        if self.growing.iter().any(|which| which(class, metric)) {
            return self.rows.grows(class, metric);
        }
        if self.omitted.iter().any(|which| which(class, metric)) {
            return;
        }
        let Some(estimate) = estimate() else {
            // A window of a timeline may rightly be empty.
            return if metric.quantity != Quantity::WaitTimeline {
                remember(&mut gaps.scarce, class)
            };
        };
        let is_unseen = self.can_wait
            && estimate.value == 0.0
            && matches!(metric.form, Form::Mean | Form::Sd | Form::Moment)
            && matches!(metric.quantity, Quantity::Wait | Quantity::Delay);
        let Estimate { value, low, high, doubt } = estimate.doubted_if(is_unseen, Doubt::Rare);
        let doubted = self.doubted.iter().any(|which| which(class, metric))
            || (metric.form == Form::Quantile && at > Some(self.farthest_quantile));
        gaps.rare |= doubt == Some(Doubt::Rare) && !doubted;
        gaps.erratic |= doubt == Some(Doubt::Erratic) && !doubted;
        let bounded = metric.unit() == Unit::Share
            && metric.quantity != Quantity::SaturationLoad
            && value <= 1.0;
        let high = if bounded { high.min(1.0) } else { high };
        self.rows.put_simulated(
            class,
            metric,
            at,
            [value, low, high],
            doubted || doubt.is_some(),
            Unsettled(doubted),
        );
    }
}

/// The share of all replications' time at each count from 0 to `last`.
fn pooled_shares(runs: &[Occupancy], last: usize) -> Vec<f64> {
    let total: f64 = runs.iter().map(|run| run.total).sum();
    let mut shares = vec![0.0; last + 1];
    for run in runs {
        shares[run.first..]
            .iter_mut()
            .zip(&run.times)
            .for_each(|(share, time)| *share += time / total);
    }
    shares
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
            let text =
                format!("There are too few samples for some figures{whose}, which are left out.");
            rows.note(
                Note::new(text).of_kind(NoteKind::Omission).with_remedy(Remedy::more_arrivals()),
            );
        }
        let doubt = |text: &str| Note::new(text).of_kind(NoteKind::Doubt);
        if self.rare {
            rows.note(doubt("Some probabilities or quantiles rest on events that were rare or never seen in this run; their intervals are marked doubtful."));
        }
        if self.erratic {
            rows.note(doubt("Some figures differ widely between replications, as under a heavy tail or in a short run; their intervals are marked doubtful."));
        }
    }
}
