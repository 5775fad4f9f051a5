//! The arrivals and service times of one server, and what follows from them without a grid.

use super::survival::Survival;
use crate::{
    distribution::Distribution,
    math::{
        roots::falling_root,
        special::{decay_integral, incomplete_gamma},
    },
    models::overload::{Overload, solvable::Order},
};

pub struct Traffic {
    pub rate: f64,
    pub load: f64,
    pub service: Distribution,
    pub survival: Survival,
    /// Above a load of 1, the root x > 0 of x = λ(1 − E[e^(−xS)]), for arrival rate λ and service S; else 0.
    pub growth: f64,
}

impl Traffic {
    /// Several servers are taken as one that is as fast as all of them.
    pub fn new(model: &Overload) -> Self {
        let rate = model.arrival_rate;
        let load = model.load();
        let service = model.service.scaled(1.0 / model.servers as f64);
        let balance = |x: f64| match load {
            // Near a load of 1 the equation is taken less its value at x = 0, or it cancels.
            ..2.0 => {
                let shortfall =
                    |s: f64| s * -(-x * s).exp_m1() - incomplete_gamma(2.0, x * s).0 / x;
                load - 1.0 - rate * service.expect(shortfall, &[1.0 / x])
            }
            _ => rate * service.expect(|s| decay_integral(x, s), &[1.0 / x]) - 1.0,
        };
        let growth =
            if load > 1.0 { falling_root(balance, rate * (1.0 - 1.0 / load)) } else { 0.0 };
        Self { rate, load, survival: Survival::new(&service), service, growth }
    }

    /// The first three moments of the wait in a queue without a limit, under oldest first only below a
    /// load of 1. Those are Takács's recurrence, and the moments of a busy period.
    pub fn unlimited_moments(&self, order: Order) -> [f64; 3] {
        if self.load == 1.0 {
            return [f64::INFINITY; 3];
        }
        if self.load > 1.0 {
            let x = self.growth;
            let average = |f: &dyn Fn(f64) -> f64| {
                self.rate / x * self.service.expect(|s| f(x * s), &[1.0 / x, 10.0 / x])
            };
            let slope = average(&|y| incomplete_gamma(2.0, y).0);
            let bend = average(&|y| y * y * (-y).exp());
            return [
                1.0 / x,
                2.0 / (x * x * slope),
                (6.0 + 3.0 * bend / slope) / (x.powi(3) * slope * slope),
            ];
        }
        let idle = 1.0 - self.load;
        let [second, third, fourth] = [2, 3, 4].map(|k| self.rate * self.service.moment(k));
        let mean = second / (2.0 * idle);
        let square = 2.0 * mean * mean + third / (3.0 * idle);
        match order {
            Order::Oldest => {
                [mean, square, 6.0 * mean.powi(3) + (2.0 * mean * third + fourth / 4.0) / idle]
            }
            Order::Newest => [
                mean,
                square / idle,
                (fourth / 4.0 + 3.0 * mean * third + 6.0 * mean * mean * second) / idle.powi(3),
            ],
        }
    }
}
