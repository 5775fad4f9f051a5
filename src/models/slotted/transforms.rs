//! The generating functions of one stable class, at complex points of the unit disc.
//!
//! | symbol | name here | generating function of |
//! |---|---|---|
//! | A(x) | `arrivals` | the class's arrivals in a slot; λ is their mean |
//! | B(x) = 1 − α + αx | `stays` | what is left of a served message; α is the feedback |
//! | F(u) | `slot_work` | the work that a class brings in a slot |
//! | g(v) = v·F_high(g) | `turn` | a slot and all the higher-priority work that it sets off |
//! | Ψ(v) = c·g + r·V(g) | `entry` | the turns that follow a free slot (share c) or a vacation (rate r) |
//! | Π(x) = (Ψ(A) − Ψ(1))/(x − B·g(A)) | `rivals` | the others present when one is drawn, times the utilization |
//!
//! With G = g(zA), a message's time has the generating function (1 − α)·J(z, 1), where J is the
//! solution of p·J + q·∂J/∂x = U that is regular in the disc, and
//!
//! - q = x − B·G (`drift`);
//! - p = 1 − α·G/z for the wait, and 1 − α·G for the sojourn less 1 (`decay`);
//! - U = (A′/λ)·(Π·B·(g(A) − G) + Ψ(A) − Ψ(zA))/(A − zA) (`source`).
//!
//! Arguments and values are held as their distance from 1, so that tiny rates lose no digits.

use num_complex::Complex64;

use super::{
    means::Shares,
    parameters::{Class, HIGH, NORMAL, Slotted},
};
use crate::distribution::Count;

pub struct Transforms<'a> {
    pub model: &'a Slotted,
    pub class: usize,
    /// c: the share of slots in which the server is awake and neither this class nor a higher one is present.
    pub free_share: f64,
    /// r: vacations begun per slot.
    pub vacation_rate: f64,
}

/// One of the lengths that a vacation can have.
pub struct FixedVacation {
    pub slots: f64,
    probability: f64,
    length: Count,
}

impl FixedVacation {
    pub fn new(slots: u64, probability: f64) -> Self {
        Self { slots: slots as f64, probability, length: Count::constant(slots) }
    }

    /// Its term of V(1 + `offset`).
    fn term(&self, offset: Complex64) -> Complex64 {
        (self.length.generating(offset).0 + 1.0) * self.probability
    }
}

/// A part of U. The equation is linear, so the solutions for the parts add up.
#[derive(Clone, Copy)]
pub enum Source<'a> {
    /// All but the terms of Ψ(zA) that these vacations give.
    Without(&'a [FixedVacation]),
    /// That term of one vacation, over z to the power of its slots.
    Only(&'a FixedVacation),
}

/// The terms of the differential equation at one point.
#[derive(Clone, Copy, Default)]
pub struct Terms {
    /// For the wait and for the sojourn.
    pub decay: [Complex64; 2],
    pub drift: Complex64,
    pub source: Complex64,
}

/// The last root of u = v·F(u) that was found, from which Newton's method starts on the next.
#[derive(Clone, Copy)]
pub struct Root {
    argument: Complex64,
    value: Complex64,
    slope: Complex64,
}

impl Default for Root {
    fn default() -> Self {
        Self { argument: -Complex64::ONE, value: -Complex64::ONE, slope: Complex64::ONE }
    }
}

/// (1 + a)(1 + b) − 1.
fn product(a: Complex64, b: Complex64) -> Complex64 {
    a + b + a * b
}

fn in_disc(offset: Complex64) -> bool {
    2.0 * offset.re + offset.norm_sqr() <= 0.0
}

/// The generating function of a message's slots of service, and its derivative.
fn message_work(class: &Class, u: Complex64) -> (Complex64, Complex64) {
    let inverse = (1.0 - class.feedback - u * class.feedback).inv();
    (u * inverse, inverse * inverse * (1.0 - class.feedback))
}

/// F of some classes together, and its derivative.
fn slot_work(classes: &[Class], u: Complex64) -> (Complex64, Complex64) {
    classes.iter().fold((Complex64::ZERO, Complex64::ZERO), |(value, slope), class| {
        let (message, message_slope) = message_work(class, u);
        let (own, own_slope) = class.arrivals.generating(message);
        (product(value, own), slope * (own + 1.0) + (value + 1.0) * own_slope * message_slope)
    })
}

impl Root {
    /// The one root in the disc of u = v·F(u), for the work of these `classes`; NaN if it is not found.
    fn solve(&mut self, classes: &[Class], v: Complex64) -> Complex64 {
        if classes.iter().all(|class| class.rate == 0.0) {
            return v;
        }
        let predicted = self.value + self.slope * (v - self.argument);
        let mut u = if in_disc(predicted) { predicted } else { v };
        for round in 0..400 {
            let (work, work_slope) = slot_work(classes, u);
            let image = product(v, work);
            let gain = (1.0 - (v + 1.0) * work_slope).inv();
            let step = (image - u) * gain;
            if step.norm_sqr() <= 1e-18 * u.norm_sqr() {
                *self = Self { argument: v, value: u + step, slope: (work + 1.0) * gain };
                return self.value;
            }
            // The plain iteration contracts the disc, so it brings Newton back from outside or from a cycle.
            u = if in_disc(u + step) && round % 40 < 30 { u + step } else { image };
        }
        f64::NAN.into()
    }
}

impl<'a> Transforms<'a> {
    pub fn new(model: &'a Slotted, shares: &Shares, class: usize) -> Self {
        let below = if class == HIGH { shares.busy[NORMAL] } else { 0.0 };
        Self { model, class, free_share: shares.close + below, vacation_rate: shares.vacation_rate }
    }

    pub fn own(&self) -> &'a Class {
        &self.model.classes[self.class]
    }

    fn above(&self) -> &'a [Class] {
        &self.model.classes[..self.class]
    }

    /// Ψ − Ψ(1), given g.
    fn entry(&self, turn: Complex64) -> Complex64 {
        turn * self.free_share + self.model.vacation.generating(turn).0 * self.vacation_rate
    }

    /// x − B(x)·g, given g.
    fn drift(&self, x: Complex64, turn: Complex64) -> Complex64 {
        let feedback = self.own().feedback;
        x * (1.0 - feedback) - turn * (x * feedback + 1.0)
    }

    /// The x at which q vanishes, where the equation itself fixes J.
    pub fn singular_point(&self, z: Complex64, root: &mut Root) -> Complex64 {
        message_work(self.own(), root.solve(&self.model.classes[..=self.class], z)).0
    }

    /// The equation's terms at (z, x). `roots` follow g(A) and g(zA) from one call to the next.
    pub fn terms(
        &self,
        source: Source,
        z: Complex64,
        x: Complex64,
        roots: &mut [Root; 2],
    ) -> Terms {
        let own = self.own();
        let (arrivals, arrivals_slope) = own.arrivals.generating(x);
        let timed_turn = roots[1].solve(self.above(), product(z, arrivals));
        // G/z = A·F_high(G), in which nothing cancels.
        let untimed = product(arrivals, slot_work(self.above(), timed_turn).0);
        let difference = match source {
            Source::Without(apart) => {
                let turn = roots[0].solve(self.above(), arrivals);
                let entry = self.entry(turn);
                let rivals = entry / self.drift(x, turn);
                let apart: Complex64 = apart.iter().map(|it| it.term(timed_turn)).sum();
                rivals * (x * own.feedback + 1.0) * (turn - timed_turn) + entry
                    - self.entry(timed_turn)
                    + apart * self.vacation_rate
            }
            Source::Only(vacation) => -vacation.term(untimed) * self.vacation_rate,
        };
        Terms {
            decay: [untimed, timed_turn].map(|turn| (1.0 - own.feedback) - turn * own.feedback),
            drift: self.drift(x, timed_turn),
            source: arrivals_slope / own.rate * difference / (-z * (arrivals + 1.0)),
        }
    }

    /// About the largest count that the terms generate: they can change within 1 over this of x = 1.
    pub fn sharpness(&self) -> f64 {
        let burst: f64 =
            self.above().iter().map(|high| high.arrivals.scale() * high.mean_service()).sum();
        let spare = 1.0 - self.above().iter().map(Class::load).sum::<f64>();
        self.own().arrivals.scale()
            + self.own().rate * (self.model.vacation.scale() + burst) / spare
    }

    /// A − 1 and Π.
    fn arrivals_and_rivals(&self, x: Complex64) -> (Complex64, Complex64) {
        let arrivals = self.own().arrivals.generating(x).0;
        let turn = Root::default().solve(self.above(), arrivals);
        (arrivals, self.entry(turn) / self.drift(x, turn))
    }

    /// The generating function of the class's queue length: (1 − α)(1 − x)·A·Π/(1 − A).
    pub fn queue_length(&self, x: Complex64) -> Complex64 {
        let (arrivals, rivals) = self.arrivals_and_rivals(x);
        x * (arrivals + 1.0) * rivals / arrivals * (1.0 - self.own().feedback)
    }

    /// That of both queues together, from the transforms of the normal class. With D = A_high·A_normal
    /// and I = Ψ(D) − Ψ(1) for a turn of one slot, it is
    /// x·(Π·(D·B − x) + I)/(x − D·B_high) + x·Π + I/(D − 1).
    pub fn total_queue_length(&self, x: Complex64) -> Complex64 {
        let high = &self.model.classes[HIGH];
        let (arrivals, rivals) = self.arrivals_and_rivals(x);
        let both = product(arrivals, high.arrivals.generating(x).0);
        let idle = self.entry(both);
        let high_drift = x * (1.0 - high.feedback) - both * (x * high.feedback + 1.0);
        (x + 1.0) * ((idle - rivals * self.drift(x, both)) / high_drift + rivals) + idle / both
    }
}
