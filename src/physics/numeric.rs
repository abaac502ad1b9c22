//! Numerical helpers that interpolate values and solve equations.

/// Linear interpolation: `from` for a share of 0, and `to` for a share of 1.
pub fn lerp(from: f64, to: f64, share: f64) -> f64 {
    from + (to - from) * share
}

/// Finds by bisection the point at which `is_true` changes, between `false_at` and `true_at`.
pub fn bisect(mut false_at: f64, mut true_at: f64, mut is_true: impl FnMut(f64) -> bool) -> f64 {
    for _ in 0..24 {
        let middle = (false_at + true_at) / 2.0;
        if is_true(middle) {
            true_at = middle;
        } else {
            false_at = middle;
        }
    }
    (false_at + true_at) / 2.0
}

/// Interpolates a curve at `position`. The curve is given at two or more evenly spaced positions from 0 to 1.
pub fn sample(curve: &[f64], position: f64) -> f64 {
    let index = position.clamp(0.0, 1.0) * (curve.len() - 1) as f64;
    let below = (index as usize).min(curve.len() - 2);
    lerp(curve[below], curve[below + 1], index - below as f64)
}

/// Solves the normal equations of a least-squares problem, by Gauss-Jordan elimination. Each row ends in its
/// right-hand side. Such equations need no pivoting.
pub fn solve(mut rows: Vec<Vec<f64>>) -> Vec<f64> {
    let count = rows.len();
    for pivot in 0..count {
        let pivot_row: Vec<f64> = rows[pivot].iter().map(|value| value / rows[pivot][pivot]).collect();
        for row in &mut rows {
            let factor = row[pivot];
            for (value, pivot_value) in row.iter_mut().zip(&pivot_row) {
                *value -= factor * pivot_value;
            }
        }
        rows[pivot] = pivot_row;
    }
    rows.iter().map(|row| row[count]).collect()
}
