//! One unit of a model: the typical one, a likely one, or the worst that its datasheet allows.

use crate::emulator::settings::Corner;
use crate::panel::{Panel, Spread};
use crate::physics::cell::{Cell, Dynamics, Rating, Response};
use crate::physics::numeric::sample;

pub struct Unit {
    pub cell: Cell,
    pub dynamics: Dynamics,
    pub overdrive: f64,
    pub white_nits: f64,
    /// The brightest over the dimmest of five points and of thirteen.
    pub uniformity: [f64; 2],
    pub crosstalk: f64,
}

impl Unit {
    pub fn new(panel: &Panel, corner: Corner) -> Self {
        let figures = &panel.figures;
        let worst = corner == Corner::Worst;
        let low = |spread: Spread| low(spread, corner);
        // What is only bounded does not show in a typical unit.
        let high = |spread: Spread| spread.max.filter(|_| worst).or(spread.typ);
        let cell = Cell::fit(&rating(panel, corner));
        let five = high(figures.uniformity_5);
        let thirteen = high(figures.uniformity_13);
        let five = five.or(thirteen.map(f64::sqrt)).unwrap_or(1.0);
        Self {
            dynamics: Dynamics::calibrate(&cell, response(panel, worst), 1000.0 / figures.refresh_hz),
            cell,
            overdrive: figures.overdrive,
            white_nits: low(figures.white_nits),
            uniformity: [five, thirteen.unwrap_or(five * five).max(five)],
            crosstalk: high(figures.crosstalk_percent).unwrap_or(0.0) / 100.0,
        }
    }
}

/// A figure for which less is worse.
fn low(spread: Spread, corner: Corner) -> f64 {
    spread
        .min
        .filter(|_| corner == Corner::Worst)
        .or(spread.typical())
        .expect("required figures are filled in")
}

pub fn typical_white_nits(panel: &Panel) -> f64 {
    low(panel.figures.white_nits, Corner::Typical)
}

/// What is right, left, up and down after quarter turns anticlockwise.
pub fn turned<T>(sides: [T; 4], quarters: usize) -> [T; 4] {
    (0..quarters).fold(sides, |[right, left, up, down], _| [down, up, right, left])
}

/// Its angles are in the cell's own axes.
pub fn rating(panel: &Panel, corner: Corner) -> Rating {
    let figures = &panel.figures;
    Rating {
        mode: figures.mode,
        contrast: low(figures.contrast, corner),
        angles_deg: turned(figures.angles(), figures.cell_turns()).map(|angle| low(angle, corner)),
        gamma: figures.gamma,
        codes: 1 << figures.code_bits(),
        primaries: figures.primaries(),
        black: figures.black,
        tones: tones(panel),
        likely: corner == Corner::Likely,
    }
}

/// Each colour's own curve, if it has one.
fn tones(panel: &Panel) -> Option<[Vec<f64>; 3]> {
    let figures = &panel.figures;
    let curve = |points: &[f64]| {
        // Between its points, a curve runs as the gamma does.
        let roots: Vec<f64> = points.iter().map(|light| light.powf(figures.gamma.recip())).collect();
        let last = (1u32 << figures.code_bits()) - 1;
        (0..=last).map(|code| sample(&roots, f64::from(code) / f64::from(last)).powf(figures.gamma)).collect()
    };
    match figures.tones() {
        [[], ..] => figures.grey_balance.then(|| [&[0.0, 1.0][..]; 3].map(curve)),
        given => Some(given.map(curve)),
    }
}

fn response(panel: &Panel, worst: bool) -> Response {
    let figures = &panel.figures;
    let time = |spread: Spread| spread.max.filter(|_| worst).or(spread.typical());
    let (Some(to_black), Some(to_white)) = (time(figures.rise_ms), time(figures.fall_ms)) else {
        return Response::Sum(time(figures.response_ms).expect("required figures are filled in"));
    };
    // Where the sum is bounded, the edges keep their proportion.
    let sum = to_black + to_white;
    let stretch = figures.response_ms.max.filter(|_| worst && sum > 0.0).map_or(1.0, |most| most / sum);
    let stretch =
        if figures.rise_ms.max.and(figures.fall_ms.max).is_some() { stretch.min(1.0) } else { stretch };
    Response::Edges { to_black: to_black * stretch, to_white: to_white * stretch }
}
