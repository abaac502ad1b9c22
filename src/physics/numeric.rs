//! Interpolation, and solving equations.

pub fn lerp(from: f64, to: f64, share: f64) -> f64 {
    from + (to - from) * share
}

/// The point between `no` and `yes` where `holds` turns true.
pub fn bisect(mut no: f64, mut yes: f64, mut holds: impl FnMut(f64) -> bool) -> f64 {
    for _ in 0..24 {
        let middle = (no + yes) / 2.0;
        *(if holds(middle) { &mut yes } else { &mut no }) = middle;
    }
    (no + yes) / 2.0
}

/// A curve that is given at two or more even steps from 0 to 1, at any place.
pub fn sample(curve: &[f64], place: f64) -> f64 {
    let at = place.clamp(0.0, 1.0) * (curve.len() - 1) as f64;
    let below = (at as usize).min(curve.len() - 2);
    lerp(curve[below], curve[below + 1], at - below as f64)
}

/// Solves normal equations, whose rows each end in their right-hand side. They need no pivoting.
pub fn solve(mut rows: Vec<Vec<f64>>) -> Vec<f64> {
    let count = rows.len();
    for pivot in 0..count {
        let unit: Vec<f64> = rows[pivot].iter().map(|value| value / rows[pivot][pivot]).collect();
        for row in &mut rows {
            let factor = row[pivot];
            row.iter_mut().zip(&unit).for_each(|(value, unit)| *value -= factor * unit);
        }
        rows[pivot] = unit;
    }
    rows.iter().map(|row| row[count]).collect()
}
