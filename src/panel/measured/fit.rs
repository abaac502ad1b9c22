//! Fits an additive display model to measured colours: a black level, three primaries and three tone curves.
//! To *fit* is to adjust these until the model reproduces the measurements.
//!
//! The fit minimizes the colour differences in CIELAB by the Levenberg-Marquardt method, with a penalty that keeps
//! the curves smooth.

use super::readings::ColorPatch;
use crate::physics::color::{self, Mat3, Vec3};
use crate::physics::numeric::{lerp, sample, solve};

/// The number of points in a tone curve, at even steps of the code.
pub const CURVE_POINTS: usize = 33;
const MIN_PATCHES: usize = 8;
const MAX_PATCHES: usize = 20_000;
const INITIAL_GAMMA: f64 = 2.2;
/// The weight of a curve's second differences against a patch's error. It fills in codes that were not measured.
const SMOOTHNESS_WEIGHT: f64 = 300.0;
/// Greys count more than other colours, because user interfaces use them most and a tint shows most in them.
const GRAY_WEIGHT: f64 = 2.0;
/// The points of a curve that are fitted. Its ends are fixed at 0 and 1.
const INNER_POINTS: usize = CURVE_POINTS - 2;
/// The number of [`FitParameters`].
const UNKNOWNS: usize = 3 * INNER_POINTS + 12;

/// A display's fitted colours in CIE XYZ, and its tone curves.
pub struct DisplayModel {
    pub black: Vec3,
    pub white: Vec3,
    /// Full red, green and blue, each with the light of black included.
    pub primaries: Mat3,
    /// Each channel's light above black, from 0 to 1.
    pub tones: [[f64; CURVE_POINTS]; 3],
}

impl DisplayModel {
    /// The exponent of the power law that has the same luminance at mid-grey.
    pub fn gamma(&self) -> f64 {
        let channel_xyz = self.primaries.map(|primary| primary[1] - self.black[1]);
        (color::dot(channel_xyz, self.tones.map(|tones| tones[CURVE_POINTS / 2]))
            / channel_xyz.iter().sum::<f64>())
        .log(0.5)
    }

    /// Whether black's colour differs from white's. A profile's curves often give both the same colour, whatever was
    /// measured.
    pub fn has_own_black(&self) -> bool {
        (0..3).any(|i| (self.black[i] / self.black[1] * self.white[1] / self.white[i] - 1.0).abs() > 0.02)
    }
}

/// The unknowns of the fit, in this order: the inner points of the three curves, the XYZ that each channel adds to
/// black, and the three gammas. A point is stored as the gamma-th root of its light, which makes the curve nearly
/// straight.
#[derive(Clone)]
struct FitParameters(Vec<f64>);

impl FitParameters {
    /// All points of a channel's curve, as roots of the light.
    fn roots(&self, channel: usize) -> [f64; CURVE_POINTS] {
        std::array::from_fn(|i| {
            if (1..=INNER_POINTS).contains(&i) {
                self.0[channel * INNER_POINTS + i - 1]
            } else {
                f64::from(i > 0)
            }
        })
    }

    /// The channel's light from 0 to 1, for a value on its curve of roots.
    fn light(&self, channel: usize, root: f64) -> f64 {
        root.max(0.0).powf(self.0[3 * INNER_POINTS + 9 + channel].max(0.5))
    }

    /// The XYZ that full red, green and blue each add to black.
    fn channel_xyz(&self) -> Mat3 {
        *self.0[3 * INNER_POINTS..].as_chunks().0.first_chunk().expect("nine unknowns follow the curves")
    }
}

/// Converts CIE XYZ to CIELAB.
fn lab(xyz: Vec3, white: Vec3) -> Vec3 {
    let [x, y, z] = [0, 1, 2].map(|i| match xyz[i] / white[i] {
        share if share > 216.0 / 24389.0 => share.cbrt(),
        share => share * 841.0 / 108.0 + 4.0 / 29.0,
    });
    [116.0 * y - 16.0, 500.0 * (x - y), 200.0 * (y - z)]
}

/// The mean of the patches that lie nearest to `codes`.
fn nearest(patches: &[ColorPatch], codes: Vec3) -> ColorPatch {
    let distance = |patch: &ColorPatch| (0..3).map(|i| (patch.codes[i] - codes[i]).powi(2)).sum::<f64>();
    let min_distance = patches.iter().map(distance).fold(f64::MAX, f64::min);
    let near: Vec<_> = patches.iter().filter(|patch| distance(patch) <= min_distance + 1e-9).collect();
    let xyz = [0, 1, 2].map(|i| near.iter().map(|patch| patch.xyz[i]).sum::<f64>() / near.len() as f64);
    ColorPatch { codes: near[0].codes, xyz }
}

/// Fits the model. The patches must include black, white, red, green and blue.
pub fn fit(patches: &[ColorPatch]) -> Result<DisplayModel, String> {
    if !(MIN_PATCHES..=MAX_PATCHES).contains(&patches.len()) {
        return Err(format!(
            "it has {} readings, and from {MIN_PATCHES} to {MAX_PATCHES} can be used",
            patches.len()
        ));
    }
    if !patches.iter().all(|patch| patch.xyz.iter().chain(&patch.codes).all(|number| number.is_finite())) {
        return Err("it gives colours that are not numbers".to_owned());
    }
    let darkest = nearest(patches, [0.0; 3]);
    let brightest = nearest(patches, [1.0; 3]);
    let full_colors = [0, 1, 2].map(|channel| nearest(patches, [0, 1, 2].map(|i| f64::from(i == channel))));
    let is_primary = |i: usize| {
        full_colors[i].codes[i] > 0.5
            && full_colors[i].codes[i]
                > full_colors[i].codes[(i + 1) % 3] + full_colors[i].codes[(i + 2) % 3] + 0.3
    };
    if darkest.codes.iter().any(|&code| code > 0.2)
        || !(0..3).all(is_primary)
        || brightest.xyz.iter().any(|&part| part <= 0.0)
    {
        return Err("its readings lack black, white, red, green or blue".to_owned());
    }
    // If a calibration raised the darkest code, the display's own black was not measured.
    let black = if darkest.codes.iter().all(|&code| code < 0.02) { darkest.xyz } else { [0.0; 3] };

    let residuals = |parameters: &FitParameters| {
        let roots = [0, 1, 2].map(|channel| parameters.roots(channel));
        let channel_xyz = color::transpose(parameters.channel_xyz());
        let patch_errors = patches.iter().flat_map(|&ColorPatch { codes, xyz }| {
            let added = color::apply(
                &channel_xyz,
                [0, 1, 2].map(|i| parameters.light(i, sample(&roots[i], codes[i]))),
            );
            let [predicted, measured] =
                [[0, 1, 2].map(|i| black[i] + added[i]), xyz].map(|xyz| lab(xyz, brightest.xyz));
            // Every other colour is seen relative to white, so white has the most weight.
            let weight = if codes == brightest.codes {
                (patches.len() as f64).sqrt()
            } else {
                let chroma = measured[1].hypot(measured[2]);
                lerp(GRAY_WEIGHT, 1.0, (chroma / 30.0).min(1.0))
            };
            [0, 1, 2].map(|i| weight * (predicted[i] - measured[i]))
        });
        let curvature = roots.iter().flat_map(|roots| {
            roots.windows(3).map(|run| SMOOTHNESS_WEIGHT * (run[0] - 2.0 * run[1] + run[2]))
        });
        patch_errors.chain(curvature).collect::<Vec<f64>>()
    };
    let straight = (0..3 * INNER_POINTS).map(|i| (i % INNER_POINTS + 1) as f64 / (CURVE_POINTS - 1) as f64);
    let channel_xyz = full_colors.iter().flat_map(|patch| (0..3).map(|i| patch.xyz[i] - black[i]));
    let parameters = least_squares(
        FitParameters(straight.chain(channel_xyz).chain([INITIAL_GAMMA; 3]).collect()),
        residuals,
    );

    let tones = [0, 1, 2].map(|channel| {
        // A curve must not fall, or rise above 1.
        let mut reached = 0.0;
        parameters.roots(channel).map(|root| {
            reached = root.max(reached).min(1.0);
            parameters.light(channel, reached)
        })
    });
    let channel_xyz = parameters.channel_xyz();
    Ok(DisplayModel {
        black,
        white: [0, 1, 2].map(|i| black[i] + channel_xyz.iter().map(|span| span[i]).sum::<f64>()),
        primaries: channel_xyz.map(|span| [0, 1, 2].map(|i| black[i] + span[i])),
        tones,
    })
}

/// Minimizes the sum of the squared residuals by Levenberg-Marquardt steps, until no step reduces it.
fn least_squares(
    mut parameters: FitParameters,
    residuals: impl Fn(&FitParameters) -> Vec<f64> + Sync,
) -> FitParameters {
    use rayon::prelude::*;
    const DIFFERENCE_STEP: f64 = 1e-5;
    const MAX_STEPS: usize = 12;
    const DAMPINGS: [f64; 4] = [1e-6, 1e-3, 0.1, 10.0];
    let dot = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
    let mut current = residuals(&parameters);
    for _ in 0..MAX_STEPS {
        // One column of the Jacobian, by forward differences.
        let derivatives = |unknown: usize| {
            let mut moved = parameters.clone();
            moved.0[unknown] += DIFFERENCE_STEP;
            residuals(&moved)
                .iter()
                .zip(&current)
                .map(|(after, before)| (after - before) / DIFFERENCE_STEP)
                .collect()
        };
        let jacobian: Vec<Vec<f64>> = (0..UNKNOWNS).into_par_iter().map(derivatives).collect();
        // One row of the normal equations, with its right-hand side last.
        let equation = |a: &Vec<f64>| jacobian.iter().map(|b| dot(a, b)).chain([dot(a, &current)]).collect();
        let equations: Vec<Vec<f64>> = jacobian.par_iter().map(equation).collect();
        let try_step = |damping: f64| {
            let mut rows = equations.clone();
            for (i, row) in rows.iter_mut().enumerate() {
                row[i] *= 1.0 + damping;
            }
            let tried = FitParameters(
                parameters.0.iter().zip(solve(rows)).map(|(value, step)| value - step).collect(),
            );
            let remaining = residuals(&tried);
            let is_better = dot(&remaining, &remaining) < 0.999 * dot(&current, &current);
            is_better.then_some((tried, remaining))
        };
        let Some((better, remaining)) = DAMPINGS.into_iter().find_map(try_step) else { break };
        parameters = better;
        current = remaining;
    }
    parameters
}
