//! Interpolation and root finding.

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
