//! Roots of functions of one variable.

/// A root of `f` between `a` and `b`, where it has opposite signs, to about four units in the last
/// place (Brent 1973, chapter 4). Infinite values of `f` are allowed; they force a bisection.
pub fn brent(mut f: impl FnMut(f64) -> f64, mut a: f64, mut b: f64) -> f64 {
    let mut fa = f(a);
    let mut fb = f(b);
    let mut c = a;
    let mut fc = fa;
    let mut step = b - a;
    let mut previous = b - a;
    for _ in 0..300 {
        if (fb > 0.0) == (fc > 0.0) {
            (c, fc, step, previous) = (a, fa, b - a, b - a);
        }
        if fc.abs() < fb.abs() {
            (a, b, c) = (b, c, b);
            (fa, fb, fc) = (fb, fc, fb);
        }
        let tolerance = 2.0 * f64::EPSILON * b.abs() + f64::MIN_POSITIVE;
        let half = (c - b) / 2.0;
        if half.abs() <= tolerance || fb == 0.0 {
            break;
        }
        let guess = if a == c {
            (a - b) * fb / (fb - fa)
        } else {
            // Inverse quadratic interpolation through the three points.
            let q = fa / fc;
            let r = fb / fc;
            let s = fb / fa;
            -s * (2.0 * half * q * (q - r) - (b - a) * (r - 1.0))
                / ((q - 1.0) * (r - 1.0) * (s - 1.0))
        };
        let sound = fa.is_finite()
            && fc.is_finite()
            && guess / half > 0.0
            && guess.abs() < (1.5 * half.abs() - tolerance / 2.0).min(previous.abs() / 2.0)
            && previous.abs() >= tolerance;
        (previous, step) = if sound { (step, guess) } else { (half, half) };
        (a, fa) = (b, fb);
        b += if step.abs() > tolerance { step } else { tolerance.copysign(half) };
        fb = f(b);
    }
    b
}

/// The positive root of a function that falls from above zero to below it, bracketed outward from
/// `guess`. It is 0 or infinite when the sign does not change within the range of doubles.
pub fn falling_root(mut f: impl FnMut(f64) -> f64, guess: f64) -> f64 {
    let rising = f(guess) > 0.0;
    let mut near = guess;
    loop {
        let far = if rising { near * 4.0 } else { near / 4.0 };
        if !far.is_normal() {
            return if rising { f64::INFINITY } else { 0.0 };
        }
        if (f(far) > 0.0) != rising {
            return brent(f, near, far);
        }
        near = far;
    }
}

/// The t > 0 at which a continuous `tail`, P(X > t), falls to `probability`.
pub fn invert_tail(mut tail: impl FnMut(f64) -> f64, probability: f64, guess: f64) -> f64 {
    falling_root(|t| (tail(t).max(0.0) / probability).ln(), guess)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn brent_converges_in_a_few_steps() {
        let mut calls = 0;
        let root = brent(
            |x| {
                calls += 1;
                x * x * x - 2.0
            },
            0.0,
            5.0,
        );
        assert!((root - 2f64.cbrt()).abs() < 1e-15 && calls < 20, "{root} after {calls}");
    }

    #[test]
    fn tails_invert_far_from_the_guess_and_at_the_end_of_their_support() {
        assert!(
            (invert_tail(|t| (-t * 1e-9).exp(), 1e-12, 1.0) / (1e9 * 1e12f64.ln()) - 1.0).abs()
                < 1e-14
        );
        assert!((invert_tail(|t| 1.0 - t, 0.001, 7.0) - 0.999).abs() < 1e-14);
    }
}
