//! One unit of a model: the typical one, a likely one, or the worst that its datasheet allows.

use crate::emulator::settings::Corner;
use crate::panel::{MinTypMax, Panel};
use crate::physics::cell::{CellDynamics, CellRating, LcCell, ResponseTimes};
use crate::physics::numeric::sample;

pub struct PanelUnit {
    pub cell: LcCell,
    pub dynamics: CellDynamics,
    pub overdrive: f64,
    pub white_nits: f64,
    /// The brightest over the dimmest of five points and of thirteen.
    pub uniformity: [f64; 2],
    pub crosstalk: f64,
}

impl PanelUnit {
    pub fn new(panel: &Panel, corner: Corner) -> Self {
        let spec = &panel.spec;
        let worst = corner == Corner::Worst;
        let low = |range: MinTypMax| lower_is_worse(range, corner);
        // What is only bounded does not show in a typical unit.
        let high = |range: MinTypMax| range.max.filter(|_| worst).or(range.typ);
        let cell = LcCell::fit(&cell_rating(panel, corner));
        let five = high(spec.uniformity_5);
        let thirteen = high(spec.uniformity_13);
        let five = five.or(thirteen.map(f64::sqrt)).unwrap_or(1.0);
        Self {
            dynamics: CellDynamics::calibrate(&cell, response_times(panel, worst), 1000.0 / spec.refresh_hz),
            cell,
            overdrive: spec.overdrive,
            white_nits: low(spec.white_nits),
            uniformity: [five, thirteen.unwrap_or(five * five).max(five)],
            crosstalk: high(spec.crosstalk_percent).unwrap_or(0.0) / 100.0,
        }
    }
}

/// A figure for which less is worse.
fn lower_is_worse(range: MinTypMax, corner: Corner) -> f64 {
    range.min.filter(|_| corner == Corner::Worst).or(range.typical()).expect("required figures are filled in")
}

pub fn typical_white_nits(panel: &Panel) -> f64 {
    lower_is_worse(panel.spec.white_nits, Corner::Typical)
}

/// What is right, left, up and down after quarter turns anticlockwise.
pub fn rotate_sides<T>(sides: [T; 4], quarters: usize) -> [T; 4] {
    (0..quarters).fold(sides, |[right, left, up, down], _| [down, up, right, left])
}

/// Its angles are in the cell's own axes.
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
        tones: tone_curves(panel),
        likely: corner == Corner::Likely,
    }
}

/// Each colour's own curve, if it has one.
fn tone_curves(panel: &Panel) -> Option<[Vec<f64>; 3]> {
    let spec = &panel.spec;
    let curve = |points: &[f64]| {
        // Between its points, a curve runs as the gamma does.
        let roots: Vec<f64> = points.iter().map(|light| light.powf(spec.gamma.recip())).collect();
        let last = (1u32 << spec.code_bits()) - 1;
        (0..=last).map(|code| sample(&roots, f64::from(code) / f64::from(last)).powf(spec.gamma)).collect()
    };
    match spec.tones() {
        [[], ..] => spec.grey_balance.then(|| [&[0.0, 1.0][..]; 3].map(curve)),
        given => Some(given.map(curve)),
    }
}

fn response_times(panel: &Panel, worst: bool) -> ResponseTimes {
    let spec = &panel.spec;
    let time = |range: MinTypMax| range.max.filter(|_| worst).or(range.typical());
    let (Some(to_black), Some(to_white)) = (time(spec.rise_ms), time(spec.fall_ms)) else {
        return ResponseTimes::Sum(time(spec.response_ms).expect("required figures are filled in"));
    };
    // Where the sum is bounded, the edges keep their proportion.
    let sum = to_black + to_white;
    let stretch = spec.response_ms.max.filter(|_| worst && sum > 0.0).map_or(1.0, |max| max / sum);
    let stretch = if spec.rise_ms.max.and(spec.fall_ms.max).is_some() { stretch.min(1.0) } else { stretch };
    ResponseTimes::Edges { to_black: to_black * stretch, to_white: to_white * stretch }
}
