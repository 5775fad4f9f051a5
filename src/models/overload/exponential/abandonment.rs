//! Callers who hang up: the M/M/c+G queue (Baccelli and Hebuterne 1981), which is Erlang A if their
//! patience is exponential.
//!
//! With G(x) the chance of staying longer than x and H its integral, the wait that an arrival is offered is
//! 0 with weight 1/B, for Erlang's B with c − 1 servers, and otherwise has the density λ·exp(λH(x) − cμx).

use super::{
    law::{Delay, Wait},
    served::{Served, time_unit},
};
use crate::{
    distribution::Distribution,
    math::{
        quadrature::integrate,
        roots::{brent, falling_root},
    },
    models::overload::{
        Overload,
        erlang::{ln_inverse_erlang_b, ln_sum},
    },
    report::{ALL, Form, Method, Quantity, Rows},
};

/// An integral stops where its integrand has fallen by e to this power.
const NEGLIGIBLE_FALL: f64 = 50.0;

/// The offered wait of those who must wait, in units of 1/(cμ), in which λ is the load.
struct Offered {
    load: f64,
    patience: Distribution,
    /// Where the density is greatest, and its exponent there.
    peak: f64,
    top: f64,
    /// Where the integrands bend or change their scale, in rising order.
    knots: Vec<f64>,
}

impl Offered {
    fn new(load: f64, patience: Distribution) -> Self {
        let is_overloaded = load * patience.tail(0.0) > 1.0;
        let peak = if is_overloaded { patience.tail_inverse(1.0 / load) } else { 0.0 };
        let mut offered = Self { load, patience, peak, top: 0.0, knots: Vec::new() };
        offered.top = offered.exponent(peak);
        let mut knots = vec![0.0, peak];
        for fall in [1.0, 4.0, 15.0, NEGLIGIBLE_FALL] {
            knots.push(offered.after(peak, fall));
            if offered.top > fall {
                knots.push(brent(|x| offered.exponent(x) - offered.top + fall, 0.0, peak));
            }
        }
        knots.extend(offered.patience.atoms().iter().map(|atom| atom.value));
        knots.extend(offered.patience.parts().iter().flat_map(|(_, part)| part.knots()));
        knots.sort_by(f64::total_cmp);
        knots.dedup();
        Self { knots, ..offered }
    }

    /// H(x): the mean time that a caller who is offered x waits.
    fn waited(&self, x: f64) -> f64 {
        (self.patience.mean() - self.patience.excess(x)).clamp(0.0, x)
    }

    /// It is concave.
    fn exponent(&self, x: f64) -> f64 {
        self.load * self.waited(x) - x
    }

    /// Where the exponent has fallen so far below its value at `from`, which is not before the peak.
    fn after(&self, from: f64, fall: f64) -> f64 {
        let level = self.exponent(from) - fall;
        from + falling_root(|further| self.exponent(from + further) - level, fall)
    }

    /// The integral of `weight` times the density over [from, to], as a multiple of the density at its peak.
    fn integral(&self, from: f64, to: f64, weight: impl Fn(f64) -> f64) -> f64 {
        let to = to.min(self.after(from.max(self.peak), NEGLIGIBLE_FALL));
        let inner = self.knots.iter().copied().filter(|&knot| from < knot && knot < to);
        let knots: Vec<f64> = [from].into_iter().chain(inner).chain([to]).collect();
        integrate(&mut |x| weight(x) * (self.exponent(x) - self.top).exp(), &knots)
    }

    fn total(&self, weight: impl Fn(f64) -> f64) -> f64 {
        self.integral(0.0, f64::INFINITY, weight)
    }
}

/// The wait of those who wait and are served.
struct Patient<'a> {
    offered: &'a Offered,
    /// Their weight, which is above 0.
    weight: f64,
}

impl Patient<'_> {
    fn expect(&self, from: f64, to: f64, f: impl Fn(f64) -> f64) -> f64 {
        self.offered.integral(from, to, |x| f(x) * self.offered.patience.tail(x)) / self.weight
    }
}

impl Delay for Patient<'_> {
    fn moment(&self, k: i32) -> f64 {
        self.expect(0.0, f64::INFINITY, |x| x.powi(k))
    }

    fn variance(&self) -> f64 {
        let mean = self.moment(1);
        self.expect(0.0, f64::INFINITY, |x| (x - mean).powi(2))
    }

    fn tail(&self, t: f64) -> f64 {
        self.expect(t, f64::INFINITY, |_| 1.0).min(1.0)
    }

    fn in_service(&self, t: f64, service_rate: f64) -> f64 {
        let still_served = |x: f64| (-service_rate * (t - x)).exp();
        let recent = (t - NEGLIGIBLE_FALL / service_rate).max(0.0);
        self.expect(0.0, recent, still_served) + self.expect(recent, t, still_served)
    }

    fn transform(&self, rate: f64) -> f64 {
        let brief = NEGLIGIBLE_FALL / rate;
        self.expect(0.0, brief, |x| (-rate * x).exp())
    }

    fn end(&self) -> f64 {
        self.offered.patience.max()
    }
}

pub fn write(model: &Overload, patience: &Distribution, rows: &mut Rows) {
    let load = model.load();
    let unit = time_unit(model);
    let offered = Offered::new(load, patience.scaled(1.0 / unit));
    let staying = offered.total(|x| offered.patience.tail(x));
    let leaving = offered.total(|x| 1.0 - offered.patience.tail(x));

    // The weights of starting at once, and of one unit of those integrals, over their sum.
    let ln_at_once = ln_inverse_erlang_b(model.servers - 1, load * model.servers as f64);
    let ln_unit = offered.top + load.ln();
    let ln_all = ln_sum(&[ln_at_once, ln_unit + (staying + leaving).ln()]);
    let at_once = (ln_at_once - ln_all).exp();
    let scale = (ln_unit - ln_all).exp();

    let share = (at_once + scale * staying).min(1.0);
    let delay = Patient { offered: &offered, weight: staying.max(f64::MIN_POSITIVE) };
    let wait =
        Wait { at_once: at_once / share, delayed: scale * staying / share, delay: &delay, unit };
    let served = Served { rate: model.arrival_rate, share, wait };
    served.write_rates(model, rows);
    rows.put(ALL, Quantity::AbandonedFraction, scale * leaving, Method::Exact);
    served.write_times(model, rows);
    served.write_lengths(model, load * scale * offered.total(|x| offered.waited(x)), rows);
    if rows.wants(Quantity::QueueLength.of(Form::Probability)) {
        rows.note(
            "With hanging up, only the simulation gives the probabilities of the queue's length.",
        );
    }
}
