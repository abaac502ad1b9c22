//! Searches for the colour that is nearest to a given one, among those that pass a test.

use super::colors::Rgb;
use color::{LinearSrgb, Oklab, OpaqueColor, Srgb};
use std::sync::LazyLock;

/// The shares of the colour's own chroma that are tried.
const CHROMA_SHARES: [f32; 7] = [1.0, 0.85, 1.25, 0.7, 0.5, 0.25, 0.0];
/// The steps from black to white. One step is about one level of sRGB.
const LIGHTNESS_STEPS: i16 = 256;
/// Colours of other hues are tried at steps of this many levels.
const GRID_STEP: usize = 17;

/// A coarse grid of all sRGB colours, each with its Oklab coordinates.
static GRID: LazyLock<Vec<(Rgb, [f32; 3])>> = LazyLock::new(|| {
    let levels = || (0..=255).step_by(GRID_STEP);
    levels()
        .flat_map(|red| levels().flat_map(move |green| levels().map(move |blue| [red, green, blue])))
        .map(|color| (color, to_oklab(color)))
        .collect()
});

fn to_oklab([red, green, blue]: Rgb) -> [f32; 3] {
    OpaqueColor::<Srgb>::from_rgb8(red, green, blue).convert::<Oklab>().components
}

/// It is `None` outside sRGB's gamut.
fn from_oklab(oklab: [f32; 3]) -> Option<Rgb> {
    let linear = OpaqueColor::<Oklab>::new(oklab).convert::<LinearSrgb>();
    let is_in_gamut = linear.components.iter().all(|value| (-0.0002..1.004).contains(value));
    is_in_gamut.then(|| linear.convert::<Srgb>().components.map(|value| (value * 255.0).round() as u8))
}

fn squared_distance(a: [f32; 3], b: [f32; 3]) -> f32 {
    (0..3).map(|i| (a[i] - b[i]).powi(2)).sum()
}

/// The nearest colour in Oklab that passes. It has the same hue if any such colour passes.
pub fn nearest(original: Rgb, mut passes: impl FnMut(Rgb) -> bool) -> Option<Rgb> {
    nearest_of_same_hue(original, &mut passes).or_else(|| nearest_on_grid(original, &mut passes))
}

fn nearest_of_same_hue(original: Rgb, passes: &mut impl FnMut(Rgb) -> bool) -> Option<Rgb> {
    let start @ [lightness, a, b] = to_oklab(original);
    let start_step = (lightness * f32::from(LIGHTNESS_STEPS)).round() as i16;
    let chroma_shares = if original == [original[0]; 3] { &[0.0][..] } else { &CHROMA_SHARES };
    let (mut best, mut best_distance) = (None, f32::INFINITY);
    for share in chroma_shares {
        // The steps go outwards from the start, so the search ends when they are farther than the best so far.
        let steps = (0..=LIGHTNESS_STEPS).flat_map(|offset| [start_step + offset, start_step - offset - 1]);
        for step in steps.filter(|step| (0..=LIGHTNESS_STEPS).contains(step)) {
            let oklab = [f32::from(step) / f32::from(LIGHTNESS_STEPS), a * share, b * share];
            let distance = squared_distance(oklab, start);
            if distance >= best_distance {
                break;
            }
            if let Some(color) = from_oklab(oklab).filter(|&color| passes(color)) {
                (best, best_distance) = (Some(color), distance);
            }
        }
    }
    best
}

fn nearest_on_grid(original: Rgb, passes: &mut impl FnMut(Rgb) -> bool) -> Option<Rgb> {
    let start = to_oklab(original);
    let (mut best, mut best_distance) = (None, f32::INFINITY);
    for &(color, oklab) in GRID.iter() {
        let distance = squared_distance(oklab, start);
        if distance < best_distance && passes(color) {
            (best, best_distance) = (Some(color), distance);
        }
    }
    best
}
