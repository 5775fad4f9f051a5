//! Systems of linear equations.

pub fn dot(a: &[f64], b: &[f64]) -> f64 {
    // Four sums, so that one addition need not wait for the last.
    let count = a.len().min(b.len());
    let ((a, a_rest), (b, b_rest)) = (a[..count].as_chunks::<4>(), b[..count].as_chunks::<4>());
    let mut sums = [0.0; 4];
    for (x, y) in a.iter().zip(b) {
        sums = [
            sums[0] + x[0] * y[0],
            sums[1] + x[1] * y[1],
            sums[2] + x[2] * y[2],
            sums[3] + x[3] * y[3],
        ];
    }
    sums.iter().sum::<f64>() + a_rest.iter().zip(b_rest).map(|(x, y)| x * y).sum::<f64>()
}

/// Adds `factor` × `part` to `total`.
pub fn add_multiple(total: &mut [f64], factor: f64, part: &[f64]) {
    total.iter_mut().zip(part).for_each(|(x, y)| *x += factor * y);
}

/// Solves a system whose `rows` each end in their right-hand side, by elimination without pivoting.
/// That suits I − M with M ≥ 0 of spectral radius below 1, where even tiny unknowns keep their digits.
pub fn eliminate(mut rows: Vec<Vec<f64>>) -> Vec<f64> {
    let count = rows.len();
    for i in 0..count {
        let (done, below) = rows.split_at_mut(i + 1);
        for row in below.iter_mut().filter(|row| row[i] != 0.0) {
            let factor = -row[i] / done[i][i];
            add_multiple(&mut row[i..], factor, &done[i][i..]);
        }
    }
    let mut solution = vec![0.0; count];
    for (i, row) in rows.iter().enumerate().rev() {
        solution[i] = (row[count] - dot(&row[i + 1..], &solution[i + 1..])) / row[i];
    }
    solution
}

/// Solves `apply`(x) = `target` by GMRES (Saad and Schultz 1986), without restarts. It gives x and the
/// residual as a share of `target`, which is within `tolerance` unless `most_steps` were too few.
pub fn gmres(
    apply: impl Fn(&[f64]) -> Vec<f64>,
    target: &[f64],
    tolerance: f64,
    most_steps: usize,
) -> (Vec<f64>, f64) {
    let size = dot(target, target).sqrt();
    let mut basis = vec![target.iter().map(|x| x / size).collect::<Vec<f64>>()];
    // The Hessenberg matrix by columns, made triangular by the rotations as it grows.
    let mut columns = Vec::<Vec<f64>>::new();
    let mut rotations = Vec::<(f64, f64)>::new();
    let mut right = vec![1.0f64];
    while columns.len() < most_steps && right[columns.len()].abs() > tolerance {
        let step = columns.len();
        let mut next = apply(&basis[step]);
        let mut column = vec![0.0; step + 1];
        // A second orthogonalization lets the residual fall to rounding level.
        for i in (0..=step).chain(0..=step) {
            let overlap = dot(&next, &basis[i]);
            add_multiple(&mut next, -overlap, &basis[i]);
            column[i] += overlap;
        }
        let length = dot(&next, &next).sqrt();
        for (i, &(cos, sin)) in rotations.iter().enumerate() {
            (column[i], column[i + 1]) =
                (cos * column[i] + sin * column[i + 1], cos * column[i + 1] - sin * column[i]);
        }
        let diagonal = column[step].hypot(length);
        let cos = column[step] / diagonal;
        let sin = length / diagonal;
        column[step] = diagonal;
        right.push(-sin * right[step]);
        right[step] *= cos;
        rotations.push((cos, sin));
        columns.push(column);
        next.iter_mut().for_each(|x| *x /= length);
        basis.push(next);
    }
    let residual = right[columns.len()].abs();
    let mut solution = vec![0.0; target.len()];
    for (i, column) in columns.iter().enumerate().rev() {
        let weight = right[i] / column[i];
        add_multiple(&mut right[..i], -weight, column);
        add_multiple(&mut solution, weight * size, &basis[i]);
    }
    (solution, residual)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn both_solvers_recover_a_known_solution() {
        let matrix = [[1.0, -0.2, -0.3], [-0.5, 0.9, -0.1], [0.0, -0.7, 1.0]];
        let apply = |x: &[f64]| matrix.iter().map(|row| dot(row, x)).collect::<Vec<_>>();
        let expected = [1.0, 2.0, 3.0];
        let target = apply(&expected);
        let rows = matrix.iter().zip(&target).map(|(row, &b)| [&row[..], &[b]].concat()).collect();
        for solution in [eliminate(rows), gmres(apply, &target, 1e-14, 10).0] {
            assert!(solution.iter().zip(expected).all(|(x, y)| (x - y).abs() < 1e-13));
        }
    }
}
