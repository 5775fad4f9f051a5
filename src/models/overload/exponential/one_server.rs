//! Each policy with one server, whose mean service time is the unit of time. The arrival rate is then
//! the load ρ. The paper's own forms are 0/0 at ρ = 1 and overflow in long queues; these do neither.

use std::f64::consts::{LN_2, PI};

use super::{
    decays::{Decays, Growth, Term},
    law::Delay,
    stages::Stages,
};
use crate::{
    math::{
        roots::falling_root,
        special::{decay_integral, incomplete_gamma},
    },
    models::overload::solvable::Order,
};

/// The shares are per served job. Each is computed directly, since any of them can be tiny.
pub struct OneServer {
    /// The share that starts at once.
    pub at_once: f64,
    ln_at_once: f64,
    /// The share that waits.
    pub delayed: f64,
    /// The jobs dropped, or left waiting for ever.
    pub lost: f64,
    /// The wait of those that wait.
    pub delay: Box<dyn Delay>,
}

impl OneServer {
    fn with_capacity(load: f64, capacity: usize, delay: impl Delay + 'static) -> Self {
        let ln_at_once = -ln_geometric_sum(load, capacity);
        Self {
            at_once: ln_at_once.exp(),
            ln_at_once,
            delayed: match load {
                ..1.0 => load * (ln_geometric_sum(load, capacity - 1) + ln_at_once).exp(),
                _ => -ln_at_once.exp_m1(),
            },
            lost: (capacity as f64 * load.ln() + ln_at_once).exp(),
            delay: Box::new(delay),
        }
    }

    /// A job that finds no waiting place.
    fn without_queue(load: f64) -> Self {
        Self::with_capacity(load, 1, Stages::new(1.0, vec![0.0]))
    }

    /// A job that finds m others waits for m services.
    pub fn blocking(load: f64, capacity: usize) -> Self {
        if capacity == 1 {
            return Self::without_queue(load);
        }
        let ln_weights = (1..capacity).map(|found| found as f64 * load.ln()).collect();
        Self::with_capacity(load, capacity, Stages::new(1.0, ln_weights))
    }

    pub fn pushout(load: f64, order: Order, capacity: usize) -> Self {
        match order {
            _ if capacity == 1 => Self::without_queue(load),
            Order::Oldest => {
                Self::with_capacity(load, capacity, pushout_stages(load, capacity - 1))
            }
            Order::Newest => {
                // The poles of the paper's transform (2.3.3).
                let term = |i: usize| {
                    let angle = i as f64 * PI / capacity as f64;
                    let spread = 4.0 * load.sqrt() * (angle / 2.0).sin().powi(2);
                    Term { weight: angle.sin().powi(2), rate: slowest_rate(load) + spread }
                };
                Self::with_capacity(
                    load,
                    capacity,
                    Decays::new((1..capacity).map(term), f64::INFINITY),
                )
            }
        }
    }

    /// The `timeout` may be infinite, except under oldest first at a load of 1 or more.
    pub fn timeout(load: f64, order: Order, timeout: f64) -> Self {
        match order {
            _ if timeout == 0.0 => Self::without_queue(load),
            Order::Oldest => Self::oldest_first(load, timeout),
            Order::Newest => Self::newest_first(load, timeout),
        }
    }

    /// The density of the wait is ρ·P(W = 0)·e^((ρ−1)t), here divided by its greatest factor e^((ρ−1)t).
    fn oldest_first(load: f64, timeout: f64) -> Self {
        let rate = (1.0 - load).abs();
        let (ln_first, ln_last) =
            if load > 1.0 { (-rate * timeout, 0.0) } else { (0.0, -rate * timeout) };
        let waiting = load * decay_integral(rate, timeout);
        let total = ln_first.exp() + waiting;
        let decay = Decays::new([Term { weight: 1.0, rate }], timeout);
        Self {
            at_once: ln_first.exp() / total,
            ln_at_once: ln_first - total.ln(),
            delayed: waiting / total,
            lost: load * ln_last.exp() / total,
            delay: if load > 1.0 {
                Box::new(Growth { rate, end: timeout, rest: decay })
            } else {
                Box::new(decay)
            },
        }
    }

    /// A waiting job waits out one busy period.
    fn newest_first(load: f64, timeout: f64) -> Self {
        let slowest = slowest_rate(load);
        let terms: Vec<Term> = busy_period_terms(load)
            .map(|term| Term { rate: slowest + term.rate, ..term })
            .collect();
        let sum = |f: &dyn Fn(f64) -> f64| {
            terms.iter().map(|term| term.weight * f(term.rate)).sum::<f64>()
        };
        let cut_off = sum(&|rate| (-rate * timeout).exp() / rate);
        let at_once = ((1.0 - load).max(0.0) + cut_off).min(1.0);
        Self {
            at_once,
            ln_at_once: at_once.ln(),
            delayed: sum(&|rate| decay_integral(rate, timeout)),
            lost: (load - 1.0).max(0.0) + cut_off,
            delay: Box::new(
                Decays::new(terms, timeout).endless(load == 1.0 && timeout.is_infinite()),
            ),
        }
    }

    /// The probability of `length` ≥ 1 jobs, over the share served. It holds for every policy but
    /// newest first with a timeout.
    pub fn length_weight(&self, load: f64, timeout: f64, length: usize) -> f64 {
        let in_time =
            if length == 1 { 1.0 } else { incomplete_gamma(length as f64 - 1.0, timeout).0 };
        (self.ln_at_once + length as f64 * load.ln() + in_time.ln()).exp()
    }
}

/// The timeout at which as many jobs start at once as with this capacity. The throughputs are then
/// equal too, but they agree to every digit over a wide range, so they cannot be matched themselves.
pub fn matching(load: f64, order: Order, capacity: usize) -> f64 {
    let places = capacity as f64 - 1.0;
    match order {
        _ if capacity == 1 => 0.0,
        Order::Oldest if load == 1.0 => places,
        Order::Oldest => places * load.ln() / (load - 1.0),
        Order::Newest => {
            let slowest = slowest_rate(load);
            let terms: Vec<Term> = busy_period_terms(load).collect();
            let below_one = load.ln().min(0.0);
            let target = below_one - (ln_geometric_sum(load, capacity) - places * below_one);
            let ln_cut_off = |timeout: f64| {
                let term = |term: &Term| {
                    term.weight / (slowest + term.rate) * (-term.rate * timeout).exp()
                };
                terms.iter().map(term).sum::<f64>().ln() - slowest * timeout
            };
            falling_root(|timeout| ln_cut_off(timeout) - target, places)
        }
    }
}

/// ln(1 + ρ + … + ρ^(count−1)).
fn ln_geometric_sum(load: f64, count: usize) -> f64 {
    let rate = load.ln().abs();
    let count = count as f64;
    (count - 1.0) * load.ln().max(0.0)
        + (decay_integral(rate, count) / decay_integral(rate, 1.0)).ln()
}

/// (1 − √ρ)², the rate at which the tail of a busy period falls.
fn slowest_rate(load: f64) -> f64 {
    ((load - 1.0) / (1.0 + load.sqrt())).powi(2)
}

/// ρ times the density of a busy period, as a sum of exponentials whose rates are given less the slowest.
/// It is the trapezoidal rule on the integral form of the paper's Bessel function.
fn busy_period_terms(load: f64) -> impl Iterator<Item = Term> {
    (-480..=120).map(move |step| {
        let power = (f64::from(step) / 8.0).exp();
        let cosh = (power + 1.0 / power) / 2.0;
        Term { weight: load / (4.0 * PI * cosh.powi(3)), rate: 2.0 * load.sqrt() * power / cosh }
    })
}

/// Oldest first with pushout and these waiting `places`: a wait is a run of events of rate 1 + ρ, in
/// which the job reaches the server before `places` more arrive. Counting those runs by reflection
/// takes one step for each length, where the paper's recursion (Section II-B) takes places² steps.
fn pushout_stages(load: f64, places: usize) -> Stages {
    let ln_add = |a: f64, b: f64| a.max(b) + (-(a - b).abs()).exp().ln_1p();
    let ln_factorial = |n: usize| libm::lgamma(n as f64 + 1.0);
    let ln_arrival = (load / (1.0 + load)).ln();
    let mut ln_weights = vec![0.0; 2 * places - 1];
    let mut ln_free = f64::NEG_INFINITY;
    let mut ln_sums = f64::NEG_INFINITY;
    for (events, ln_weight) in ln_weights.iter_mut().enumerate().rev() {
        let mut ln_paths = ln_free;
        if events + 1 >= places {
            let slack = 2 * places - 1 - events;
            let ln_full = (slack as f64 / places as f64).ln() + ln_factorial(events)
                - ln_factorial(places - 1)
                - ln_factorial(events + 1 - places)
                - events as f64 * LN_2;
            ln_free = ln_add(ln_free, ((slack as f64 + 1.0) / 2.0).ln() + ln_full);
            ln_sums = ln_add(ln_sums, load.ln() + ln_geometric_sum(load, slack));
            ln_paths = ln_add(ln_free, ln_full + ln_sums);
        }
        *ln_weight = events as f64 * (LN_2 + ln_arrival) + ln_paths;
    }
    Stages::new(1.0 + load, ln_weights)
}
