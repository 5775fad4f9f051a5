//! Any coefficient of a real power series, from its values on a circle just inside the unit one.
//!
//! Coefficient t is (1/π)·Re ∫ f(z)·z^(−t) dθ over the upper half circle. The function is fitted by a
//! polynomial on each of some arcs, and the integral of that against z^(−t) is exact (Filon's method).
//! A generating function is steep only near z = 1, so the arcs grow geometrically and the work goes with
//! the logarithm of t, where a Fourier transform's goes with t.

use std::{ops::Range, sync::LazyLock};

use num_complex::Complex64;

use crate::math::quadrature::unit_rule;

const NODES: usize = 28;
/// The radius to the power of the reach is e to minus this. Errors grow by the inverse of that.
const DAMPING: f64 = 2.0;
/// The longest arc, as a multiple of its start's distance from z = 1.
const WIDEST: f64 = 4.0;
/// A function that needs arcs shorter than this share of that distance is taken for rounding noise.
const NARROWEST: f64 = 1e-4;

/// The nodes on [0, 1], each with what its value adds to every Legendre coefficient.
static RULE: LazyLock<Vec<(f64, [f64; NODES])>> = LazyLock::new(|| {
    let row = |(node, weight): (f64, f64)| {
        let mut lower = 0.0;
        let mut upper = 1.0;
        let entry = |degree: usize| {
            let k = degree as f64;
            let polynomial = upper;
            let next = ((2.0 * k + 1.0) * (2.0 * node - 1.0) * upper - k * lower) / (k + 1.0);
            (lower, upper) = (upper, next);
            (2.0 * k + 1.0) * weight * polynomial
        };
        (node, std::array::from_fn(entry))
    };
    unit_rule(NODES).into_iter().map(row).collect()
});

/// Two series are fitted together, since their values come together.
pub type Pair = [Complex64; 2];

struct Arc {
    middle: f64,
    width: f64,
    /// The fit is of the function over z to this power.
    delay: f64,
    legendre: [Pair; NODES],
}

pub struct Contour {
    /// The last coefficient that it can give.
    pub reach: f64,
    tolerance: f64,
    arcs: Vec<Arc>,
}

impl Contour {
    /// Each arc may add about `tolerance` to the error of a coefficient.
    pub fn new(reach: f64, tolerance: f64) -> Self {
        Self { reach, tolerance, arcs: Vec::new() }
    }

    /// How far the circle lies from z = 1.
    fn gap(&self) -> f64 {
        DAMPING / self.reach
    }

    /// Whether z to this power is lost in the error.
    pub fn damps(&self, power: f64) -> bool {
        (-power * self.gap()).exp() < self.tolerance
    }

    /// Adds z^`delay`·`f`(z − 1) to the function, over these `angles`. Gives up when `f` does, or if it is too rough.
    pub fn add(
        &mut self,
        angles: Range<f64>,
        delay: f64,
        mut f: impl FnMut(Complex64) -> Option<Pair>,
    ) -> Option<()> {
        let mut from = angles.start;
        let mut width = f64::INFINITY;
        while from < angles.end {
            width = width.min(WIDEST * from.max(self.gap() / 2.0)).min(angles.end - from);
            let mut legendre = [Pair::default(); NODES];
            for (node, weights) in RULE.iter() {
                let values = f(self.offset(from + node * width))?;
                for (sums, weight) in legendre.iter_mut().zip(weights) {
                    *sums = [0, 1].map(|series| sums[series] + values[series] * weight);
                }
            }
            let highest = legendre[NODES - 2..].iter().flatten().map(|term| term.l1_norm());
            let excess = width * highest.fold(0.0, f64::max) / self.tolerance;
            if excess <= 1.0 {
                self.arcs.push(Arc { middle: from + width / 2.0, width, delay, legendre });
                from = if width == angles.end - from { angles.end } else { from + width };
            }
            if excess > 1.0 && width < NARROWEST * from {
                return None;
            }
            // A fit that is far off says little about how far.
            width *= if excess > 1e4 { 0.4 } else { (0.85 * excess.powf(-0.08)).min(WIDEST) };
        }
        Some(())
    }

    /// z − 1 at this angle, with all its digits.
    fn offset(&self, angle: f64) -> Complex64 {
        let (shrink, (sine, cosine)) = ((-self.gap()).exp_m1(), (angle / 2.0).sin_cos());
        Complex64::new(-2.0 * sine * sine, 2.0 * sine * cosine) * (shrink + 1.0) + shrink
    }

    /// Coefficient `t` of one of the two series.
    pub fn coefficient(&self, series: usize, t: f64) -> f64 {
        let of_arc = |arc: &Arc| {
            // The mean of Pₙ(u)·e^(−iωu) over −1 < u < 1 is (−i)ⁿ·jₙ(ω).
            let t = t - arc.delay;
            let turn = Complex64::new(0.0, -t.signum());
            let terms = arc.legendre.iter().zip(spherical_bessels(t.abs() * arc.width / 2.0));
            let mean = terms.rfold(Complex64::ZERO, |sum, (term, j)| sum * turn + term[series] * j);
            arc.width * (mean * (Complex64::new(self.gap(), -arc.middle) * t).exp()).re
        };
        self.arcs.iter().map(of_arc).sum::<f64>() / std::f64::consts::PI
    }
}

/// j₀(ω), j₁(ω), … Their recurrence is stable upward as far as ω, and downward beyond it.
fn spherical_bessels(omega: f64) -> [f64; NODES] {
    let mut values = [0.0; NODES];
    let upward = omega.min(NODES as f64 - 1.0) as usize;
    if upward < NODES - 1 {
        let mut ratio = 0.0;
        for n in (upward + 1..2 * NODES).rev() {
            ratio = omega / ((2 * n + 1) as f64 - omega * ratio);
            values[n.min(NODES - 1)] = ratio;
        }
    }
    values[0] = if omega == 0.0 { 1.0 } else { omega.sin() / omega };
    for n in 1..NODES {
        values[n] = match n {
            _ if n > upward => values[n] * values[n - 1],
            1 => (values[0] - omega.cos()) / omega,
            _ => (2 * n - 1) as f64 / omega * values[n - 1] - values[n - 2],
        };
    }
    values
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_geometric_series_and_a_delayed_copy_are_read_far_out() {
        let decay = 1e-6;
        let delay = 500_000.0;
        let series = |z: Complex64| Some([(decay - z * (1.0 - decay)).inv(), z + 1.0]);
        let mut contour = Contour::new(1e7, 1e-10);
        for delay in [0.0, delay] {
            contour.add(0.0..std::f64::consts::PI, delay, series).unwrap();
        }
        assert!(contour.arcs.len() < 100, "{}", contour.arcs.len());
        for t in [0.0, 1.0, 2.0, 17.0, 40.0, delay - 1.0, delay, delay + 1.0, 1e7] {
            let term = |t: f64| if t < 0.0 { 0.0 } else { (t * (-decay).ln_1p()).exp() };
            assert!((contour.coefficient(0, t) - term(t) - term(t - delay)).abs() < 1e-10, "{t}");
            let spike = f64::from(t == 1.0 || t == delay + 1.0);
            assert!((contour.coefficient(1, t) - spike).abs() < 1e-10, "{t}");
        }
    }
}
