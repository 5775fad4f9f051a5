//! The rules for doubt that all models share. Each marks the figures that a run cannot vouch for, and asks
//! for the length that would settle them.

use super::{Conclusion, Length, Measures};
use crate::{
    distribution::Distribution,
    report::{Form, Metric, Note, NoteKind, Remedy},
};

/// A run must last this many relaxation times to give a figure, to vouch for a mean, and for a deviation.
const SPANS_FOR_A_FIGURE: f64 = 2.0;
const SPANS_FOR_A_MEAN: f64 = 50.0;
const SPANS_FOR_A_SPREAD: f64 = 500.0;
/// A quantile needs this many relaxation times beyond it.
const SPANS_BEYOND_A_QUANTILE: f64 = 5.0;
/// A run grows for quantiles up to this one.
const USUAL_QUANTILE: f64 = 0.99;
/// A change that the replications agree on is this many standard errors from 0.
const CLEAR_CHANGE: f64 = 5.0;
/// A run that the data show to be unsettled is made this many times as long.
const GROWTH: f64 = 4.0;
/// Sizes that a run sees fewer times than this are rare, and may hold this share of a moment.
const RARE_SIGHTINGS: f64 = 10.0;
const RARE_SHARE_OF_MOMENT: f64 = 0.03;
/// The share of the work in service that a warm-up may leave out.
const UNSETTLED_WORK: f64 = 0.002;

impl Measures {
    /// A change within this replication, whose mean is 0 in a steady state. See [`Conclusion::clear_change`].
    pub fn change(&mut self, name: &str, change: f64) {
        self.count(name, change);
        self.count(format!("{name} squared"), change * change);
    }
}

impl Form {
    /// The highest moment of a time that a figure of this form rests on.
    pub fn moment_order(self) -> i32 {
        match self {
            Self::Sd => 2,
            Self::Moment => 3,
            Self::Plain
            | Self::Mean
            | Self::Quantile
            | Self::Exceeds
            | Self::Probability
            | Self::Level => 1,
        }
    }

    /// The same of the sizes, for a time that includes what is left of another job. That is one order
    /// higher, except for quantiles and probabilities.
    pub fn residual_order(self) -> i32 {
        self.moment_order() + i32::from(matches!(self, Self::Mean | Self::Sd | Self::Moment))
    }
}

impl Distribution {
    /// How long servers that start empty take to be as busy as in the long run, with these service times.
    pub fn settling_time(&self) -> f64 {
        let mut time = self.mean();
        while self.excess(time) > UNSETTLED_WORK * self.mean() {
            time *= 1.25;
        }
        time
    }
}

impl<'a> Conclusion<'a, '_> {
    /// Asks for a longer run, without judging this one.
    pub fn want(&mut self, length: Length) {
        self.wanted = self.wanted.max(length);
    }

    /// Judges the length of the run for the figures that `which` picks.
    ///
    /// `relaxation` is roughly the number of arrivals over which the queue forgets its state. For an
    /// unlimited queue that is (1 + cv²)/(1 − ρ)², with the cv of the work that an arrival brings.
    pub fn check_length(&mut self, relaxation: f64, which: impl Fn(&str, Metric) -> bool + 'a) {
        let arrivals = self.run.settings.arrivals as f64;
        let enough = SPANS_FOR_A_MEAN * relaxation;
        self.want(Length { warm_up: 0.0, arrivals: enough });
        let note = |text: &str| Note::new(text).with_remedy(Remedy::arrivals(enough));
        if arrivals < SPANS_FOR_A_FIGURE * relaxation {
            self.omit(which, note("The run is too short for this load: the queue cannot settle in it, so figures that need a steady state are left out."));
        } else if arrivals < enough {
            self.doubt(which, note("The run is too short for this load to be sure of its intervals, so they are marked doubtful."));
        }
    }

    /// Judges the length of the run for deviations, moments and far quantiles. They rest on the queue's
    /// few longest excursions, so they need more than [`check_length`](Self::check_length) asks, which
    /// has the same `relaxation` and speaks for the runs that are shorter still.
    pub fn check_length_for_tails(&mut self, relaxation: f64) {
        let wants = |forms: &[Form]| {
            Metric::all().any(|metric| forms.contains(&metric.form) && self.rows.wants(metric))
        };
        let wants_quantiles = wants(&[Form::Quantile]);
        let wants_spread = wants(&[Form::Sd, Form::Moment]);
        let is_named = self.run.ask.metrics.is_some();
        let quantiles = self.run.quantiles.iter().copied().filter(|_| wants_quantiles);
        let main_quantiles = quantiles.clone().filter(|&p| is_named || p <= USUAL_QUANTILE);
        self.desirable.extend(
            main_quantiles.map(|p| 1.01 * SPANS_BEYOND_A_QUANTILE / (1.0 - p) * relaxation),
        );
        if wants_spread && is_named {
            self.desirable.push(SPANS_FOR_A_SPREAD * relaxation);
        }

        let spans = self.run.settings.arrivals as f64 / relaxation;
        if spans < SPANS_FOR_A_MEAN {
            return;
        }
        let text = "The run is too short for this load to be sure of the longest waits, so deviations, moments or high quantiles are marked doubtful.";
        let note = Note::new(text).of_kind(NoteKind::Doubt).with_remedy(Remedy::more_arrivals());
        self.farthest_quantile = 1.0 - SPANS_BEYOND_A_QUANTILE / spans;
        if quantiles.clone().any(|p| p > self.farthest_quantile) {
            self.rows.note(note.clone());
        }
        if spans < SPANS_FOR_A_SPREAD && wants_spread {
            self.doubt(|_, metric| matches!(metric.form, Form::Sd | Form::Moment), note);
        }
    }

    /// Judges the warm-up, which must have `needed` arrivals until `what` is so.
    /// Figures are left out if not even the measurement reaches a tenth of that far.
    pub fn check_warm_up(
        &mut self,
        needed: f64,
        what: &str,
        which: impl Fn(&str, Metric) -> bool + 'a,
    ) {
        let Length { warm_up, arrivals } = self.run.settings.length();
        self.want(Length { warm_up: needed, arrivals: 0.0 });
        let note = |text: String| Note::new(text).with_remedy(Remedy::arrivals(needed));
        if needed > 10.0 * (warm_up + arrivals) {
            self.omit(which, note(format!("The run is too short: it ends long before {what}, so figures that depend on that are left out.")));
        } else if needed > warm_up {
            self.doubt(which, note(format!("The run is too short to be sure that {what} during the warm-up, so some intervals are marked doubtful.")));
        }
    }

    /// The mean of a [`Measures::change`], if the replications agree that it is not 0.
    pub fn clear_change(&self, name: &str) -> Option<f64> {
        let count = f64::from(self.pool.replications());
        let mean = self.pool.counter(name) / count;
        let variance =
            (self.pool.counter(&format!("{name} squared")) / count - mean * mean).max(0.0);
        let t_statistic = mean.abs() / (variance / (count - 1.0)).sqrt();
        (t_statistic > CLEAR_CHANGE).then_some(mean)
    }

    /// The data show that the run had not settled: `evidence` says how.
    pub fn unsettled(&mut self, evidence: &str, which: impl Fn(&str, Metric) -> bool + 'a) {
        let Length { warm_up, arrivals } = self.run.settings.length();
        self.want(Length {
            warm_up: (GROWTH * warm_up).max(arrivals),
            arrivals: GROWTH / 2.0 * arrivals,
        });
        let text =
            format!("The run is too short: {evidence}, so the intervals are marked doubtful.");
        self.doubt(
            which,
            Note::new(text).with_topic("unsettled").with_remedy(Remedy::more_arrivals()),
        );
    }

    /// Replications agree with each other when all of them miss the rare long jobs that a figure rests on.
    ///
    /// The run has drawn `draws` sizes from `law`. `order_of` gives the moment of that law, from 1 to 4,
    /// that a figure depends on, or 0 if it depends on none.
    pub fn check_heavy_tail(
        &mut self,
        law: &Distribution,
        draws: f64,
        order_of: impl Fn(&str, Metric) -> i32 + 'a,
    ) {
        if draws < 100.0 * RARE_SIGHTINGS {
            return;
        }
        let is_sound = |order: i32, draws: f64| {
            let rare = law.tail_inverse(RARE_SIGHTINGS / draws);
            law.moment_above(order, rare) <= RARE_SHARE_OF_MOMENT * law.moment(order)
        };
        let Some(unsound) = (1..=4).find(|&order| !is_sound(order, draws)) else { return };
        let classes = self.pool.figures.iter().map(|(key, _)| key.class.as_str());
        let is_affected = |metric: Metric| {
            self.rows.wants(metric)
                && self.pool.figures.iter().any(|(key, _)| key.metric.quantity == metric.quantity)
                && classes.clone().any(|class| order_of(class, metric) >= unsound)
        };
        let affected: Vec<Metric> = Metric::all().filter(|&metric| is_affected(metric)).collect();
        if affected.iter().any(|metric| matches!(metric.form, Form::Mean | Form::Plain)) {
            let mut factors = (1..=10).map(|doublings| f64::from(1 << doublings));
            let enough = factors.find(|factor| is_sound(unsound, 0.9 * factor * draws));
            self.desirable.extend(enough.map(|factor| factor * self.run.settings.arrivals as f64));
        }
        if !affected.is_empty() {
            self.doubt(
                move |class, metric| order_of(class, metric) >= unsound,
                "Some figures rest on service times so long that this run sees too few of them, so their intervals are marked doubtful.",
            );
        }
    }
}
