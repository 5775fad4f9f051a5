//! The wait and the response time of served jobs, in the scenario's unit of time.

use crate::{
    distribution::Distribution,
    math::roots::invert_tail,
    models::overload::{parameters::Limit, rates::sojourn_moment},
    report::TimeLaw,
};

/// What a probability above this leaves of 1 is rounding.
const ALL_BUT_ROUNDING: f64 = 1.0 - 1e-13;

/// The law of the wait W of a job that has to wait.
pub trait Delay {
    fn moment(&self, k: i32) -> f64;
    fn variance(&self) -> f64;
    /// P(W > t).
    fn tail(&self, t: f64) -> f64;
    /// P(W ≤ t < W + S), for an exponential service S with a rate of at most 1.
    fn in_service(&self, t: f64, service_rate: f64) -> f64;
    /// E[e^(−rate·W)].
    fn transform(&self, rate: f64) -> f64;
    /// The longest wait.
    fn end(&self) -> f64 {
        f64::INFINITY
    }
}

#[derive(Clone, Copy)]
pub struct Wait<'a> {
    pub at_once: f64,
    pub delayed: f64,
    pub delay: &'a dyn Delay,
    /// The delay's unit of time.
    pub unit: f64,
}

impl Wait<'_> {
    /// E[W^k].
    pub fn power(&self, k: i32) -> f64 {
        self.delayed * self.delay.moment(k) * self.unit.powi(k)
    }

    fn above(&self, t: f64) -> f64 {
        self.delayed * self.delay.tail(t / self.unit)
    }

    /// P(W ≤ t).
    pub fn at_most(&self, t: f64) -> f64 {
        self.at_once + self.delayed * (1.0 - self.delay.tail(t / self.unit))
    }

    /// The time that this share of the delayed jobs exceeds.
    fn delay_exceeded_by(&self, share: f64) -> f64 {
        let guess = Some(self.delay.moment(1)).filter(|mean| mean.is_normal()).unwrap_or(1.0);
        self.unit * invert_tail(|t| self.delay.tail(t), share, guess).min(self.delay.end())
    }
}

impl TimeLaw for Wait<'_> {
    fn moment(&self, k: i32) -> Option<f64> {
        Some(self.power(k))
    }

    fn variance(&self) -> Option<f64> {
        let between =
            if self.at_once > 0.0 { self.at_once * self.delay.moment(1).powi(2) } else { 0.0 };
        Some(self.delayed * (self.delay.variance() + between) * self.unit * self.unit)
    }

    fn tail(&self, t: f64) -> Option<f64> {
        Some(self.above(t))
    }

    fn quantile(&self, p: f64) -> Option<f64> {
        let share = (1.0 - p) / self.delayed;
        Some(if share >= 1.0 - 1e-13 { 0.0 } else { self.delay_exceeded_by(share) })
    }
}

pub struct Sojourn<'a> {
    pub wait: &'a Wait<'a>,
    pub service: &'a Distribution,
}

impl Sojourn<'_> {
    fn above(&self, t: f64) -> f64 {
        let wait = self.wait;
        let mean = self.service.mean();
        wait.above(t)
            + wait.at_once * (-t / mean).exp()
            + wait.delayed * wait.delay.in_service(t / wait.unit, wait.unit / mean)
    }

    fn at_most(&self, t: f64) -> f64 {
        let late = self.above(t);
        if late > ALL_BUT_ROUNDING { 0.0 } else { 1.0 - late }
    }

    /// The share of served jobs that keep within their patience or deadline.
    pub fn within(&self, limit: &Limit) -> f64 {
        let wait = self.wait;
        let mean = self.service.mean();
        if let Some(patience) = limit.law.exponential_mean() {
            let started = wait.at_once + wait.delayed * wait.delay.transform(wait.unit / patience);
            return if limit.covers_service { started / (1.0 + mean / patience) } else { started };
        }
        let in_time =
            |t: f64| match if limit.covers_service { self.above(t) } else { wait.above(t) } {
                late if late > ALL_BUT_ROUNDING && limit.covers_service => 0.0,
                late if late > ALL_BUT_ROUNDING => wait.at_once,
                late => 1.0 - late,
            };
        limit.law.expect(in_time, &self.breaks(limit)).min(1.0)
    }

    /// The share of served jobs that end within `t`, and within their patience or deadline.
    pub fn answered_within(&self, t: f64, limit: Option<&Limit>) -> f64 {
        let Some(limit) = limit else { return self.at_most(t) };
        let given = |own: f64| {
            let own = own.min(t);
            if limit.covers_service {
                return self.at_most(own);
            }
            // A job that is in service when its patience runs out has no memory of how long it has been.
            let in_service = self.above(own) - self.wait.above(own);
            self.wait.at_most(own) - in_service * ((own - t) / self.service.mean()).exp()
        };
        limit.law.expect(given, &[self.breaks(limit), vec![t]].concat())
    }

    /// The wait can be nearly constant, and then an integrand over the limit is nearly a step.
    fn breaks(&self, limit: &Limit) -> Vec<f64> {
        if limit.law.parts().is_empty() {
            return Vec::new();
        }
        let wait = self.wait;
        let mean = self.service.mean();
        let waits = [1.0 - 1e-9, 0.99, 0.5, 0.01, 1e-9].map(|share| wait.delay_exceeded_by(share));
        let median = waits[2];
        waits
            .into_iter()
            .chain([wait.unit * wait.delay.end(), median + mean, median + 20.0 * mean])
            .collect()
    }
}

impl TimeLaw for Sojourn<'_> {
    fn moment(&self, k: i32) -> Option<f64> {
        Some(sojourn_moment(|j| self.wait.power(j), self.service, k))
    }

    fn variance(&self) -> Option<f64> {
        Some(self.wait.variance()? + self.service.variance())
    }

    fn tail(&self, t: f64) -> Option<f64> {
        Some(self.above(t))
    }

    fn quantile(&self, p: f64) -> Option<f64> {
        let guess = self.moment(1).filter(|mean| mean.is_finite()).unwrap_or(self.service.mean());
        Some(invert_tail(|t| self.above(t), 1.0 - p, guess))
    }
}
