//! Chooses single values from a datasheet's ranges, and adjusts (*fits*) the model of the liquid crystal (the
//! *cell*) until it reproduces them.
//!
//! The result is one *unit*, which is one manufactured panel of a model. The *corner* says which: the typical
//! unit, a likely one, or the worst that the datasheet allows.

use crate::emulator::settings::Corner;
use crate::panel::{MinTypMax, Panel, SizeClass};
use crate::physics::cell::{CellDynamics, CellRating, LcCell, ResponseTimes};
use crate::physics::numeric::sample;

/// The physical model of one manufactured panel, with a single value for each specification.
pub struct PanelUnit {
    pub cell: LcCell,
    pub dynamics: CellDynamics,
    /// The strength of the overdrive: 0 is none, and 1 is a monitor's usual setting.
    pub overdrive: f64,
    pub white_nits: f64,
    /// The ratio of the brightest test point to the dimmest, for five points and for thirteen.
    pub uniformity: [f64; 2],
    /// The share by which a black box changes the luminance of the grey above it.
    pub crosstalk: f64,
}

impl PanelUnit {
    pub fn new(panel: &Panel, corner: Corner) -> Self {
        let spec = &panel.spec;
        // A flaw that has only a maximum does not show in a typical unit.
        let flaw = |range: MinTypMax| worst_case_max(range, corner).or(range.typ);
        let cell = LcCell::fit(&cell_rating(panel, corner));
        // If only one of the two ratios is known, the 13-point one is taken as the square of the 5-point one.
        let thirteen = flaw(spec.uniformity_13);
        let five = flaw(spec.uniformity_5).or(thirteen.map(f64::sqrt)).unwrap_or(1.0);
        Self {
            dynamics: CellDynamics::calibrate(&cell, response_times(panel, corner), 1000.0 / spec.refresh_hz),
            cell,
            overdrive: spec.overdrive,
            white_nits: lower_is_worse(spec.white_nits, corner),
            uniformity: [five, thirteen.unwrap_or(five * five).max(five)],
            crosstalk: flaw(spec.crosstalk_percent).unwrap_or(0.0) / 100.0,
        }
    }
}

/// The value of a specification for which less is worse, such as contrast.
fn lower_is_worse(range: MinTypMax, corner: Corner) -> f64 {
    match range.min {
        Some(min) if corner == Corner::Worst => min,
        _ => range.typical().expect("a required specification always has a value"),
    }
}

/// The maximum of a specification, but only for the worst unit.
fn worst_case_max(range: MinTypMax, corner: Corner) -> Option<f64> {
    if corner == Corner::Worst { range.max } else { None }
}

pub fn typical_white_nits(panel: &Panel) -> f64 {
    lower_is_worse(panel.spec.white_nits, Corner::Typical)
}

/// Turns four values for right, left, up and down anticlockwise, by a number of quarter turns.
pub fn rotate_sides<T>(mut sides: [T; 4], quarter_turns: usize) -> [T; 4] {
    for _ in 0..quarter_turns {
        let [right, left, up, down] = sides;
        sides = [down, up, right, left];
    }
    sides
}

/// The values to which the cell is fitted. The viewing angles are turned from the panel's axes to the cell's.
pub fn cell_rating(panel: &Panel, corner: Corner) -> CellRating {
    let spec = &panel.spec;
    CellRating {
        mode: spec.mode,
        contrast: lower_is_worse(spec.contrast, corner),
        angles_deg: rotate_sides(spec.angles(), spec.cell_quarter_turns())
            .map(|angle| lower_is_worse(angle, corner)),
        gamma: spec.gamma,
        codes: 1 << spec.code_bits(),
        primaries: spec.primaries(),
        black: spec.black,
        is_small: panel.size_class == SizeClass::Small,
        tones: tone_curves(panel),
        likely: corner == Corner::Likely,
    }
}

/// The light of each colour at each code, if the colours have separate curves. They do if the curves were
/// measured, or if the controller balances the greys.
fn tone_curves(panel: &Panel) -> Option<[Vec<f64>; 3]> {
    let spec = &panel.spec;
    let curve = |points: &[f64]| {
        // The gamma is removed for the interpolation, so that the curve follows it between its points.
        let roots: Vec<f64> = points.iter().map(|light| light.powf(spec.gamma.recip())).collect();
        let max_code = (1u32 << spec.code_bits()) - 1;
        (0..=max_code)
            .map(|code| sample(&roots, f64::from(code) / f64::from(max_code)).powf(spec.gamma))
            .collect()
    };
    let measured = spec.tones();
    if !measured[0].is_empty() {
        Some(measured.map(curve))
    } else if spec.grey_balance {
        // Two points give a curve that is the plain gamma.
        Some(std::array::from_fn(|_| curve(&[0.0, 1.0])))
    } else {
        None
    }
}

/// The unit's response times. As in datasheets, "rise" is white to black and "fall" is black to white.
fn response_times(panel: &Panel, corner: Corner) -> ResponseTimes {
    let spec = &panel.spec;
    let time = |range: MinTypMax| worst_case_max(range, corner).or(range.typical());
    let (Some(to_black), Some(to_white)) = (time(spec.rise_ms), time(spec.fall_ms)) else {
        return ResponseTimes::Sum(
            time(spec.response_ms).expect("a required specification always has a value"),
        );
    };
    // If the sum has a maximum, the worst unit's two times are scaled to it and keep their proportion.
    let sum = to_black + to_white;
    let mut scale = match worst_case_max(spec.response_ms, corner) {
        Some(max_sum) if sum > 0.0 => max_sum / sum,
        _ => 1.0,
    };
    // Times that are at their own maximums already must not grow.
    if spec.rise_ms.max.is_some() && spec.fall_ms.max.is_some() {
        scale = scale.min(1.0);
    }
    ResponseTimes::Edges { to_black: to_black * scale, to_white: to_white * scale }
}
