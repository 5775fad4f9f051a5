//! Where a model writes its figures.

use super::{
    Ask, Form, GrowingFigure, Method, Metric, Note, Quantity, Report, Row, Unsettled,
    reported_counts,
};

/// The law of a random time, as far as a model knows it. `None` leaves the row out; say why in a note.
pub trait TimeLaw {
    /// E[X^k] for k = 1, 2, 3. An infinite value makes an `unbounded` row.
    fn moment(&self, k: i32) -> Option<f64>;

    /// Override this where the difference would cancel.
    fn variance(&self) -> Option<f64> {
        let second = self.moment(2)?;
        Some(if second.is_finite() { (second - self.moment(1)?.powi(2)).max(0.0) } else { second })
    }

    /// P(X > t).
    fn tail(&self, t: f64) -> Option<f64>;

    /// The least t with P(X ≤ t) ≥ p.
    fn quantile(&self, p: f64) -> Option<f64>;
}

/// The rows of one policy. It drops those that were not asked for, and never lets a NaN through.
pub struct Rows<'a> {
    policy: &'a str,
    ask: &'a Ask,
    quantiles: &'a [f64],
    thresholds: &'a [f64],
    report: Report,
}

impl<'a> Rows<'a> {
    pub fn new(policy: &'a str, ask: &'a Ask, quantiles: &'a [f64], thresholds: &'a [f64]) -> Self {
        Self { policy, ask, quantiles, thresholds, report: Report::default() }
    }

    /// Whether any row of `metric` is wanted. Ask before costly work.
    pub fn wants(&self, metric: impl Into<Metric>) -> bool {
        let metric = metric.into();
        self.ask.wants(metric)
            && !(metric.form == Form::Quantile && self.quantiles.is_empty())
            && !(metric.form.takes_threshold() && self.thresholds.is_empty())
    }

    /// Whether any form of `quantity` is wanted.
    pub fn wants_any(&self, quantity: Quantity) -> bool {
        quantity.forms().iter().any(|&form| self.wants(quantity.of(form)))
    }

    /// Whether a quantile or a tail of `quantity` is wanted.
    pub fn wants_distribution(&self, quantity: Quantity) -> bool {
        self.wants(quantity.of(Form::Quantile)) || self.wants(quantity.of(Form::Exceeds))
    }

    pub fn wants_class(&self, class: &str) -> bool {
        self.ask.wants_class(class)
    }

    /// Whether the rows only draw a curve, so that about three digits are enough.
    pub fn coarse(&self) -> bool {
        self.ask.coarse
    }

    pub fn quantiles(&self) -> &'a [f64] {
        self.quantiles
    }

    pub fn thresholds(&self) -> &'a [f64] {
        self.thresholds
    }

    /// The `at` of each wanted row of a random time's `metric`.
    pub fn points(&self, metric: Metric) -> Vec<Option<f64>> {
        let points = match metric.form {
            _ if !self.wants(metric) => return Vec::new(),
            Form::Moment => &[2.0, 3.0],
            Form::Quantile => self.quantiles,
            Form::Exceeds | Form::Level => self.thresholds,
            _ => return vec![None],
        };
        points.iter().copied().map(Some).collect()
    }

    /// A figure with no `at`. Positive infinity makes an `unbounded` row.
    pub fn put(&mut self, class: &str, metric: impl Into<Metric>, value: f64, method: Method) {
        self.put_at(class, metric.into(), None, value, method);
    }

    /// A figure. Positive infinity makes an `unbounded` row.
    pub fn put_at(
        &mut self,
        class: &str,
        metric: Metric,
        at: Option<f64>,
        value: f64,
        method: Method,
    ) {
        let (value, method) = match metric.form {
            _ if value == f64::INFINITY => (None, Method::Unbounded),
            Form::Exceeds | Form::Probability | Form::Level => {
                (Some(value.clamp(0.0, 1.0) + 0.0), method)
            }
            _ => (Some(value + 0.0), method),
        };
        self.push(Row { value, method, ..self.blank(class, metric, at) });
    }

    /// A simulated figure: its value, and the ends of its interval.
    pub fn put_simulated(
        &mut self,
        class: &str,
        metric: Metric,
        at: Option<f64>,
        [value, low, high]: [f64; 3],
        doubtful: bool,
        unsettled: Unsettled,
    ) {
        let [value, low, high] = [value, low, high].map(|x| Some(x + 0.0));
        self.push(Row { value, low, high, doubtful, unsettled, ..self.blank(class, metric, at) });
    }

    /// `unbounded` rows for these forms of a quantity.
    pub fn unbounded(&mut self, class: &str, quantity: Quantity, forms: &[Form]) {
        for &form in forms {
            let points =
                if form == Form::Mean { vec![None] } else { self.points(quantity.of(form)) };
            for at in points {
                self.put_at(class, quantity.of(form), at, f64::INFINITY, Method::Unbounded);
            }
        }
    }

    /// Says that a figure has no row because a queue that it depends on grows without limit.
    pub fn grows(&mut self, class: &str, metric: Metric) {
        if !self.report.grows(self.policy, class, metric) {
            let figure =
                GrowingFigure { policy: self.policy.to_owned(), class: class.to_owned(), metric };
            self.report.growing.push(figure);
        }
    }

    /// Every wanted form of a random time. `law` is asked for nothing else.
    pub fn time(&mut self, class: &str, quantity: Quantity, law: &dyn TimeLaw, method: Method) {
        if !self.wants_class(class) {
            return;
        }
        for &form in quantity.forms() {
            for at in self.points(quantity.of(form)) {
                let value = match (form, at) {
                    (Form::Sd, _) => law.variance().map(f64::sqrt),
                    (Form::Moment, Some(k)) => law.moment(k as i32),
                    (Form::Quantile, Some(p)) => law.quantile(p),
                    (Form::Exceeds, Some(t)) => law.tail(t),
                    _ => law.moment(1),
                };
                if let Some(value) = value {
                    self.put_at(class, quantity.of(form), at, value, method);
                }
            }
        }
    }

    /// The probabilities of a random count, from 0 up.
    pub fn probabilities(
        &mut self,
        class: &str,
        quantity: Quantity,
        values: impl IntoIterator<Item = f64>,
        method: Method,
    ) {
        for (k, value) in values.into_iter().enumerate() {
            self.put_at(class, quantity.of(Form::Probability), Some(k as f64), value, method);
        }
    }

    /// As [`Self::probabilities`], of the [`reported_counts`] only.
    pub fn likely_probabilities(
        &mut self,
        class: &str,
        quantity: Quantity,
        values: Vec<f64>,
        method: Method,
    ) {
        for (count, value) in reported_counts(values) {
            self.put_at(class, quantity.of(Form::Probability), Some(count as f64), value, method);
        }
    }

    /// A note, in whole sentences. The report puts the policy's name before it, so leave that out.
    pub fn note(&mut self, note: impl Into<Note>) {
        self.report.note(note);
    }

    fn blank(&self, class: &str, metric: Metric, at: Option<f64>) -> Row {
        let policy = self.policy.to_owned();
        let class = class.to_owned();
        Row {
            x: None,
            series: None,
            policy,
            class,
            metric,
            at,
            value: None,
            method: Method::Simulated,
            low: None,
            high: None,
            doubtful: false,
            unsettled: Unsettled(false),
        }
    }

    fn push(&mut self, row: Row) {
        let is_wanted = self.wants(row.metric) && self.wants_class(&row.class);
        let is_wanted_sign = self.ask.instability && row.shows_overload();
        if !is_wanted && !is_wanted_sign {
            return;
        }
        if [row.value, row.low, row.high].into_iter().flatten().all(f64::is_finite) {
            self.report.rows.push(row);
        } else {
            self.note(format!(
                "{} is left out, because it lies beyond the range of double precision.",
                row.metric
            ));
        }
    }

    pub(super) fn finish(self) -> (&'a str, Report) {
        (self.policy, self.report)
    }
}
