//! The first three moments of the times, from the power series of their generating functions.
//!
//! The symbols are those of [`transforms`](super::transforms). Every quotient there is 0/0 at 1, which
//! series handle exactly and numerical derivatives do not.

use super::{
    parameters::{Class, HIGH},
    series::{PowerSeries, TERMS},
    transforms::Transforms,
};
use crate::distribution::Count;

#[derive(Clone, Copy)]
pub struct Moments {
    /// E[X], E[X²] and E[X³].
    pub raw: [f64; 3],
    pub variance: f64,
}

impl Moments {
    /// From E[X choose k] for k = 1, 2, 3.
    fn from_binomial([one, two, three]: [f64; 3]) -> Self {
        let raw = [one, 2.0 * two + one, 6.0 * (three + two) + one];
        Self { raw, variance: (raw[1] - one * one).max(0.0) }
    }

    /// Those of X + 1.
    fn plus_one(self) -> Self {
        let [one, two, three] = self.raw;
        Self { raw: [one + 1.0, two + 2.0 * one + 1.0, three + 3.0 * (two + one) + 1.0], ..self }
    }

    /// Those of a mixture, whose weights add up to 1.
    pub fn mixture(parts: &[(f64, Self)]) -> Self {
        let raw =
            [0, 1, 2].map(|k| parts.iter().map(|(share, part)| share * part.raw[k]).sum::<f64>());
        let spread =
            |(share, part): &(f64, Self)| share * (part.variance + (part.raw[0] - raw[0]).powi(2));
        Self { raw, variance: parts.iter().map(spread).sum() }
    }

    /// A lower bound on P(X > t), by Hölder's inequality on the part of a moment that lies above t.
    pub fn least_tail(&self, t: f64) -> f64 {
        let [one, two, three] = self.raw;
        let by_mean = (one - t).max(0.0).powi(2) / two;
        by_mean.max(((two - t * one.min(t)).max(0.0) / three).powi(3) * three).max(0.0)
    }

    /// An upper bound on P(X > t), by Markov's inequality.
    pub fn most_tail(&self, t: f64) -> f64 {
        self.raw[2] / (t + 1.0).powi(3)
    }
}

fn coefficients(count: &Count) -> [f64; TERMS] {
    std::array::from_fn(|k| count.binomial_moment(k as u32))
}

/// The coefficients of F, the generating function of the work that a class brings in one slot.
fn slot_work(class: &Class) -> [f64; TERMS] {
    let mean = class.mean_service();
    let message: [f64; TERMS] = std::array::from_fn(|k| {
        if k == 0 { 1.0 } else { mean * (class.feedback * mean).powi(k as i32 - 1) }
    });
    PowerSeries::in_x(&message).into_function(&coefficients(&class.arrivals)).0[0]
}

/// The coefficients of g = v·F(g), one after another: each appears on the right only times F′(1).
fn turn(work_above: &[f64; TERMS]) -> [f64; TERMS] {
    let mut turn = PowerSeries::constant(1.0);
    for k in 1..TERMS {
        let right = PowerSeries::in_x(&[1.0, 1.0]) * turn.into_function(work_above);
        turn.0[0][k] = right.0[0][k] / (1.0 - work_above[1]);
    }
    turn.0[0]
}

/// The moments of a stable class's wait and of its sojourn.
pub fn moments(transforms: &Transforms) -> [Moments; 2] {
    let model = transforms.model;
    let own = transforms.own();
    let work_above = if transforms.class == HIGH {
        PowerSeries::constant(1.0).0[0]
    } else {
        slot_work(&model.classes[HIGH])
    };
    let turn = turn(&work_above);
    let entry = PowerSeries::in_x(&turn) * transforms.free_share
        + PowerSeries::in_x(&turn).into_function(&coefficients(&model.vacation))
            * transforms.vacation_rate;

    let x = PowerSeries::in_x(&[1.0, 1.0]);
    let stays = PowerSeries::in_x(&[1.0, own.feedback]);
    // x − B·g, arranged so that a feedback close to 1 does not cancel.
    let drift_of = |turn: PowerSeries| x.rise() * (1.0 - own.feedback) - turn.rise() * stays;
    let arrivals = PowerSeries::in_x(&coefficients(&own.arrivals));
    let timed = PowerSeries::z() * arrivals;
    let timed_turn = timed.into_function(&turn);
    let rivals = arrivals
        .into_function(&entry.0[0])
        .cancelled_quotient(drift_of(arrivals.into_function(&turn)));
    let source = arrivals.slope()
        * (1.0 / own.rate)
        * (rivals * stays * PowerSeries::divided_difference(&turn, arrivals, timed)
            + PowerSeries::divided_difference(&entry.0[0], arrivals, timed));
    let drift = drift_of(timed_turn);

    let solve = |repeat: PowerSeries| {
        let decay = PowerSeries::constant(1.0) - repeat * own.feedback;
        let mut solution = PowerSeries::default();
        for i in 0..TERMS - 1 {
            for j in 0..TERMS - 1 - i {
                let rest = source - decay * solution - drift * solution.slope();
                solution.0[i][j] = rest.0[i][j] / (decay.0[0][0] + j as f64 * drift.0[0][1]);
            }
        }
        Moments::from_binomial([1, 2, 3].map(|k| solution.0[k][0] * (1.0 - own.feedback)))
    };
    // G/z, written so that nothing is divided.
    [solve(arrivals * timed_turn.into_function(&work_above)), solve(timed_turn).plus_one()]
}
