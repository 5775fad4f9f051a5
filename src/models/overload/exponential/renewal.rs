//! Independent gamma gaps between arrivals: the GI/M/c queue (Takács 1957).

use super::{
    law::Wait,
    mixture::{Exponential, Mixture},
    served::{Served, time_unit},
};
use crate::{
    math::roots::brent,
    models::overload::{Overload, erlang::ln_sum},
    queueing::arrivals::Renewal,
    report::{Form, Quantity, Rows},
};

/// The transform A of the gaps, with its argument in units of one server's rate μ.
struct Gaps {
    /// The mean gap, in mean service times.
    mean: f64,
    squared_cv: f64,
}

impl Gaps {
    /// −ln A(s).
    fn exponent(&self, s: f64) -> f64 {
        let linear = s * self.mean;
        if self.squared_cv == 0.0 {
            linear
        } else {
            (linear * self.squared_cv).ln_1p() / self.squared_cv
        }
    }

    /// 1 − A(s).
    fn complement(&self, s: f64) -> f64 {
        -(-self.exponent(s)).exp_m1()
    }

    /// −A′(s).
    fn slope(&self, s: f64) -> f64 {
        (-self.exponent(s)).exp() * self.mean / (1.0 + s * self.mean * self.squared_cv)
    }
}

/// The load must be below 1.
pub fn write(model: &Overload, renewal: &Renewal, rows: &mut Rows) {
    let servers = model.servers as f64;
    let gaps = Gaps { mean: 1.0 / (model.load() * servers), squared_cv: renewal.cv * renewal.cv };
    // The decay rate 1 − σ, where σ = A(c(1 − σ)).
    let balance = |decay: f64| gaps.complement(servers * decay) / decay - 1.0;
    let least = 1e-3 * (1.0 - model.load()) / (1.0 + gaps.squared_cv);
    let decay = if balance(1.0) >= 0.0 {
        1.0
    } else if balance(least) <= 0.0 {
        least
    } else {
        brent(balance, least, 1.0)
    };

    // The terms of the sum in 1/K, each over 1/(1 − σ).
    let mut ln_terms = Vec::new();
    let mut ln_binomial = 0.0;
    let mut ln_product = 0.0;
    for j in (1..=model.servers).map(|j| j as f64) {
        let complement = gaps.complement(j);
        ln_binomial += ((servers - j + 1.0) / j).ln();
        ln_product += -gaps.exponent(j) - complement.ln();
        let distance = servers * decay - j;
        let ratio = if distance.abs() < 1e-4 * j.min(1.0 / gaps.mean) {
            1.0 - servers * gaps.slope((j + servers * decay) / 2.0)
        } else {
            (servers * complement - j) / distance
        };
        ln_terms.push(ln_binomial - ln_product + (decay * ratio.max(0.0) / complement).ln());
    }
    let ln_odds_at_once = ln_sum(&ln_terms);
    let wait = Wait {
        at_once: 1.0 / (1.0 + (-ln_odds_at_once).exp()),
        delayed: 1.0 / (1.0 + ln_odds_at_once.exp()),
        delay: &Mixture(vec![Exponential { weight: 1.0, rate: decay }]),
        unit: time_unit(model),
    };
    Served { rate: model.arrival_rate, share: 1.0, wait }.write(model, rows);
    if rows.wants(Quantity::QueueLength.of(Form::Probability)) {
        rows.note(
            "With this traffic, only the simulation gives the probabilities of the queue's length.",
        );
    }
}
