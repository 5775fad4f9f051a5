//! Writes the exact rows.

use std::cell::{Cell, OnceCell};

use super::{
    lengths::queue_probabilities,
    means::{Shares, mean_wait},
    moments::{Moments, moments},
    parameters::{CLASS_NAMES, HIGH, NORMAL, Regime, Slotted, TIMES},
    tails::{Accuracy, Tails},
    transforms::Transforms,
};
use crate::report::{
    ALL, Form, Method::Exact, Note, Quantity, Rows, TimeLaw, format::significant, needed_counts,
};

/// A tail that misses its target by this much still reaches it, so that an exact tie is not lost to rounding.
const QUANTILE_SLACK: f64 = 1e-8;
/// The least tail whose quantile the inversion can place.
const LEAST_QUANTILE_TAIL: f64 = 0.99e-7;

/// What is known of one stable class. All but the means is computed when it is first read.
struct Analysis<'a> {
    transforms: &'a Transforms<'a>,
    means: [f64; 2],
    moments: OnceCell<[Moments; 2]>,
    tails: OnceCell<Tails<'a>>,
    plan: &'a Plan,
}

/// The tails that a request will read.
struct Plan {
    coarse: bool,
    times: Vec<usize>,
    quantiles: Vec<f64>,
    thresholds: Vec<f64>,
}

impl Plan {
    fn of(rows: &Rows) -> Self {
        let points =
            |form| TIMES.iter().flat_map(|time| rows.points(time.of(form))).flatten().collect();
        Self {
            coarse: rows.coarse(),
            times: (0..2).filter(|&time| rows.wants_distribution(TIMES[time])).collect(),
            quantiles: points(Form::Quantile),
            thresholds: points(Form::Exceeds),
        }
    }
}

impl<'a> Analysis<'a> {
    fn moments(&self) -> [Moments; 2] {
        *self.moments.get_or_init(|| moments(self.transforms))
    }

    fn tails(&self) -> &Tails<'a> {
        let Plan { coarse, times, quantiles, thresholds } = self.plan;
        let accuracy = if *coarse { Accuracy::COARSE } else { Accuracy::FINE };
        self.tails.get_or_init(|| {
            Tails::new(self.transforms, self.moments(), accuracy, times, (quantiles, thresholds))
        })
    }
}

/// The wait or the sojourn of a message drawn from some classes, each with its probability.
struct Law<'a, 'b> {
    classes: &'b [(f64, &'b Analysis<'a>)],
    time: usize,
    /// Whether a tail or a quantile lay beyond the limit.
    out_of_reach: Cell<bool>,
}

impl Law<'_, '_> {
    fn moments(&self) -> Moments {
        let parts = self.classes.iter().map(|(share, class)| (*share, class.moments()[self.time]));
        Moments::mixture(&parts.collect::<Vec<_>>())
    }

    fn limit(&self) -> usize {
        self.classes.iter().map(|(_, class)| class.tails().limit()).min().unwrap_or(0)
    }
}

impl TimeLaw for Law<'_, '_> {
    fn moment(&self, k: i32) -> Option<f64> {
        Some(match k {
            1 => self.classes.iter().map(|(share, class)| share * class.means[self.time]).sum(),
            _ => self.moments().raw[k as usize - 1],
        })
    }

    fn variance(&self) -> Option<f64> {
        Some(self.moments().variance)
    }

    fn tail(&self, t: f64) -> Option<f64> {
        // A threshold that is whole but for rounding counts as whole, as it does in the simulator.
        let t = (t * (1.0 + 1e-9)).floor();
        let tails = self
            .classes
            .iter()
            .map(|(share, class)| Some(share * class.tails().tail(self.time, t)?));
        let tail: Option<f64> = tails.sum();
        self.out_of_reach.set(self.out_of_reach.get() || tail.is_none());
        tail
    }

    fn quantile(&self, p: f64) -> Option<f64> {
        if 1.0 - p < LEAST_QUANTILE_TAIL {
            return None;
        }
        let target = 1.0 - p + QUANTILE_SLACK.min(p / 2.0);
        if self.moments().least_tail(self.limit() as f64) > target {
            self.out_of_reach.set(true);
            return None;
        }
        let mut below = -1.0;
        let mut reached = 0.0;
        while self.tail(reached)? > target {
            (below, reached) = (reached, 2.0 * reached + 1.0);
        }
        while reached - below > 1.0 {
            let middle = (below + reached) / 2.0;
            *(if self.tail(middle)? > target { &mut below } else { &mut reached }) = middle;
        }
        Some(reached)
    }
}

pub fn solve(model: &Slotted, rows: &mut Rows) {
    let shares = Shares::of(model);
    let plan = Plan::of(rows);
    let transforms = [HIGH, NORMAL].map(|class| Transforms::new(model, &shares, class));
    let analyses = [HIGH, NORMAL].map(|class| {
        (model.regime(class) == Regime::Stable).then(|| {
            let wait = mean_wait(model, &shares, class);
            Analysis {
                transforms: &transforms[class],
                means: [wait, wait + model.classes[class].mean_service()],
                moments: OnceCell::new(),
                tails: OnceCell::new(),
                plan: &plan,
            }
        })
    });
    for (class, name) in CLASS_NAMES.into_iter().enumerate() {
        rows.put(name, Quantity::Utilization, shares.busy[class], Exact);
        match (&analyses[class], model.regime(class)) {
            (Some(analysis), _) => put_stable(name, &[analysis], rows),
            (_, Regime::Silent) => rows.put(name, Quantity::QueueLength, 0.0, Exact),
            (_, regime) => put_unsteady(name, regime, rows),
        }
    }
    rows.put(ALL, Quantity::Utilization, model.load().min(1.0), Exact);
    rows.put(ALL, Quantity::CloseFraction, shares.close, Exact);
    rows.put(ALL, Quantity::VacationFraction, shares.vacation, Exact);
    rows.put(ALL, Quantity::VacationPeriodRate, shares.sleep_rate, Exact);
    match model.overall_regime() {
        Regime::Stable => put_stable(ALL, &analyses.iter().flatten().collect::<Vec<_>>(), rows),
        regime => put_unsteady(ALL, regime, rows),
    }
}

/// The times and the queue length of one stable class, or of both together.
fn put_stable(name: &str, classes: &[&Analysis], rows: &mut Rows) {
    if !rows.wants_class(name) {
        return;
    }
    let rate = |class: &Analysis| class.transforms.own().rate;
    let total: f64 = classes.iter().map(|class| rate(class)).sum();
    let weighted: Vec<_> = classes.iter().map(|&class| (rate(class) / total, class)).collect();
    for (time, quantity) in TIMES.into_iter().enumerate() {
        let law = Law { classes: &weighted, time, out_of_reach: Cell::new(false) };
        rows.time(name, quantity, &law, Exact);
        if law.out_of_reach.get() {
            rows.note(match law.limit() {
                0 => Note::new("Some percentiles and tails are left out, because their calculation does not converge for this traffic. The simulation can estimate them."),
                limit => {
                    let slots = significant(limit as f64, 6, true);
                    let text = format!("Percentiles and tails beyond {slots} slots are left out, because they would take too long to calculate. The simulation can estimate them.");
                    Note::new(text).with_topic("tail out of reach")
                }
            });
        }
        if rows
            .points(quantity.of(Form::Quantile))
            .iter()
            .flatten()
            .any(|p| 1.0 - p < LEAST_QUANTILE_TAIL)
        {
            rows.note("Percentiles above 99.99999% are left out, because the tail is not known that precisely.");
        }
    }

    let present = classes.iter().map(|class| rate(class) * class.means[1]).sum();
    rows.put(name, Quantity::QueueLength, present, Exact);
    if rows.wants(Quantity::QueueLength.of(Form::Probability)) {
        let generating = |x| match classes {
            [_, normal] => normal.transforms.total_queue_length(x),
            _ => classes[0].transforms.queue_length(x),
        };
        let probabilities = needed_counts(|count| queue_probabilities(&generating, count));
        match probabilities {
            Some(values) => rows.likely_probabilities(name, Quantity::QueueLength, values, Exact),
            None => rows.note("Some queue-length probabilities are left out, because their calculation does not converge so close to full load."),
        }
    }
}

/// The rows and the note of a queue that has no steady state.
pub fn put_unsteady(name: &str, regime: Regime, rows: &mut Rows) {
    let concerned =
        TIMES.into_iter().chain([Quantity::QueueLength]).any(|quantity| rows.wants_any(quantity));
    if !concerned || !rows.wants_class(name) {
        return;
    }
    if regime == Regime::Frozen {
        return rows.note("Exactly one message arrives and one leaves in every slot, so the queue keeps whatever length it starts with. Its length and its waits are left out.");
    }
    // The quantiles of all messages may be finite or not, depending on the share that is stable.
    let forms = [Form::Mean, Form::Sd, Form::Moment, Form::Quantile];
    for quantity in TIMES {
        rows.unbounded(name, quantity, if name == ALL { &forms[..3] } else { &forms });
    }
    rows.unbounded(name, Quantity::QueueLength, &[Form::Mean]);
    rows.note("Messages bring at least as much work as there are slots, so the server never sleeps and a queue grows without limit. That queue has no tails or probabilities.");
}
