//! Raw moments of a random number, or of a part of its law.

/// E[X^k] for k = 0 to 4.
pub type Moments = [f64; 5];

pub const BINOMIALS: [Moments; 5] = [
    [1.0, 0.0, 0.0, 0.0, 0.0],
    [1.0, 1.0, 0.0, 0.0, 0.0],
    [1.0, 2.0, 1.0, 0.0, 0.0],
    [1.0, 3.0, 3.0, 1.0, 0.0],
    [1.0, 4.0, 6.0, 4.0, 1.0],
];

/// The moments of a constant.
#[inline]
pub fn powers(x: f64) -> Moments {
    let square = x * x;
    [1.0, x, square, square * x, square * square]
}

/// The moments of the sum of two independent numbers.
#[inline]
pub fn of_sum(a: &Moments, b: &Moments) -> Moments {
    [
        a[0] * b[0],
        a[1] * b[0] + a[0] * b[1],
        a[2] * b[0] + 2.0 * a[1] * b[1] + a[0] * b[2],
        a[3] * b[0] + 3.0 * (a[2] * b[1] + a[1] * b[2]) + a[0] * b[3],
        a[4] * b[0] + 4.0 * (a[3] * b[1] + a[1] * b[3]) + 6.0 * a[2] * b[2] + a[0] * b[4],
    ]
}

/// Adds `weight` × `part` to `total`.
#[inline]
pub fn add(total: &mut Moments, weight: f64, part: &Moments) {
    for k in 0..5 {
        total[k] += weight * part[k];
    }
}
