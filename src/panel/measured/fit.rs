//! Fits black, three primaries and three curves to readings, so that their sum looks most like the display.

use super::readings::Patch;
use crate::physics::color::{self, Mat3, Vec3};
use crate::physics::numeric::{lerp, sample, solve};

/// Points of a curve, at even steps of the code.
pub const POINTS: usize = 33;
const FEWEST_PATCHES: usize = 8;
const MOST_PATCHES: usize = 20_000;
const USUAL_GAMMA: f64 = 2.2;
/// What a kink in a curve costs, against an error in a patch. It bridges codes that were not read.
const STIFFNESS: f64 = 300.0;
/// Greys are what interfaces are made of, and where a tint shows most.
const GREY_WEIGHT: f64 = 2.0;
const INNER: usize = POINTS - 2;
const UNKNOWNS: usize = 3 * INNER + 12;

pub struct Unit {
    pub black: Vec3,
    pub white: Vec3,
    /// Red, green and blue, each with the others' leak.
    pub primaries: Mat3,
    /// Light above black, from 0 to 1.
    pub tones: [[f64; POINTS]; 3],
}

impl Unit {
    /// The exponent that gives mid-grey's luminance.
    pub fn gamma(&self) -> f64 {
        let spans = self.primaries.map(|primary| primary[1] - self.black[1]);
        (color::dot(spans, self.tones.map(|tones| tones[POINTS / 2])) / spans.iter().sum::<f64>()).log(0.5)
    }

    /// A profile's curves often give black the colour of white, whatever it was.
    pub fn has_own_black(&self) -> bool {
        (0..3).any(|i| (self.black[i] / self.black[1] * self.white[1] / self.white[i] - 1.0).abs() > 0.02)
    }
}

/// The curves' inner points, what each colour adds to black, and each curve's gamma. A curve is held as that root of
/// its light, in which it is nearly straight.
#[derive(Clone)]
struct Guess(Vec<f64>);

impl Guess {
    fn roots(&self, channel: usize) -> [f64; POINTS] {
        std::array::from_fn(|i| {
            if (1..=INNER).contains(&i) { self.0[channel * INNER + i - 1] } else { f64::from(i > 0) }
        })
    }

    fn light(&self, channel: usize, root: f64) -> f64 {
        root.max(0.0).powf(self.0[3 * INNER + 9 + channel].max(0.5))
    }

    fn spans(&self) -> Mat3 {
        *self.0[3 * INNER..].as_chunks().0.first_chunk().expect("nine unknowns follow the curves")
    }
}

fn lab(xyz: Vec3, white: Vec3) -> Vec3 {
    let [x, y, z] = [0, 1, 2].map(|i| match xyz[i] / white[i] {
        share if share > 216.0 / 24389.0 => share.cbrt(),
        share => share * 841.0 / 108.0 + 4.0 / 29.0,
    });
    [116.0 * y - 16.0, 500.0 * (x - y), 200.0 * (y - z)]
}

/// The mean of the patches that lie nearest to `codes`.
fn nearest(patches: &[Patch], codes: Vec3) -> Patch {
    let distance = |patch: &Patch| (0..3).map(|i| (patch.codes[i] - codes[i]).powi(2)).sum::<f64>();
    let least = patches.iter().map(distance).fold(f64::MAX, f64::min);
    let near: Vec<_> = patches.iter().filter(|patch| distance(patch) <= least + 1e-9).collect();
    let xyz = [0, 1, 2].map(|i| near.iter().map(|patch| patch.xyz[i]).sum::<f64>() / near.len() as f64);
    Patch { codes: near[0].codes, xyz }
}

pub fn fit(patches: &[Patch]) -> Result<Unit, String> {
    if !(FEWEST_PATCHES..=MOST_PATCHES).contains(&patches.len()) {
        return Err(format!(
            "it has {} readings, and from {FEWEST_PATCHES} to {MOST_PATCHES} can be used",
            patches.len()
        ));
    }
    if !patches.iter().all(|patch| patch.xyz.iter().chain(&patch.codes).all(|number| number.is_finite())) {
        return Err("it gives colours that are no numbers".to_owned());
    }
    let (darkest, brightest) = (nearest(patches, [0.0; 3]), nearest(patches, [1.0; 3]));
    let lit = [0, 1, 2].map(|channel| nearest(patches, [0, 1, 2].map(|i| f64::from(i == channel))));
    let stands_out = |i: usize| {
        lit[i].codes[i] > 0.5 && lit[i].codes[i] > lit[i].codes[(i + 1) % 3] + lit[i].codes[(i + 2) % 3] + 0.3
    };
    if darkest.codes.iter().any(|&code| code > 0.2)
        || !(0..3).all(stands_out)
        || brightest.xyz.iter().any(|&part| part <= 0.0)
    {
        return Err("its readings lack black, white, red, green or blue".to_owned());
    }
    // A calibration may have lifted black, and then the display's own was not read.
    let black = if darkest.codes.iter().all(|&code| code < 0.02) { darkest.xyz } else { [0.0; 3] };

    let errors = |guess: &Guess| {
        let (roots, spans) = ([0, 1, 2].map(|channel| guess.roots(channel)), color::transpose(guess.spans()));
        let patch_errors = patches.iter().flat_map(|&Patch { codes, xyz }| {
            let added = color::apply(&spans, [0, 1, 2].map(|i| guess.light(i, sample(&roots[i], codes[i]))));
            let [seen, read] =
                [[0, 1, 2].map(|i| black[i] + added[i]), xyz].map(|xyz| lab(xyz, brightest.xyz));
            // All else is judged against white, so that must be met.
            let weight = match read[1].hypot(read[2]) {
                _ if codes == brightest.codes => (patches.len() as f64).sqrt(),
                chroma => lerp(GREY_WEIGHT, 1.0, (chroma / 30.0).min(1.0)),
            };
            [0, 1, 2].map(|i| weight * (seen[i] - read[i]))
        });
        let kinks = roots
            .iter()
            .flat_map(|roots| roots.windows(3).map(|run| STIFFNESS * (run[0] - 2.0 * run[1] + run[2])));
        patch_errors.chain(kinks).collect::<Vec<f64>>()
    };
    let straight = (0..3 * INNER).map(|i| (i % INNER + 1) as f64 / (POINTS - 1) as f64);
    let spans = lit.iter().flat_map(|patch| (0..3).map(|i| patch.xyz[i] - black[i]));
    let guess = least_squares(Guess(straight.chain(spans).chain([USUAL_GAMMA; 3]).collect()), errors);

    let tones = [0, 1, 2].map(|channel| {
        let mut reached = 0.0;
        guess.roots(channel).map(|root| {
            reached = root.max(reached).min(1.0);
            guess.light(channel, reached)
        })
    });
    let spans = guess.spans();
    Ok(Unit {
        black,
        white: [0, 1, 2].map(|i| black[i] + spans.iter().map(|span| span[i]).sum::<f64>()),
        primaries: spans.map(|span| [0, 1, 2].map(|i| black[i] + span[i])),
        tones,
    })
}

/// Damped Gauss-Newton steps, for as long as they help.
fn least_squares(mut guess: Guess, errors: impl Fn(&Guess) -> Vec<f64> + Sync) -> Guess {
    use rayon::prelude::*;
    const NUDGE: f64 = 1e-5;
    let product = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
    let mut here = errors(&guess);
    for _ in 0..12 {
        let slope = |unknown: usize| {
            let mut nudged = guess.clone();
            nudged.0[unknown] += NUDGE;
            errors(&nudged).iter().zip(&here).map(|(there, here)| (there - here) / NUDGE).collect()
        };
        let slopes: Vec<Vec<f64>> = (0..UNKNOWNS).into_par_iter().map(slope).collect();
        let row = |a: &Vec<f64>| slopes.iter().map(|b| product(a, b)).chain([product(a, &here)]).collect();
        let normal: Vec<Vec<f64>> = slopes.par_iter().map(row).collect();
        let step = |damping: f64| {
            let mut rows = normal.clone();
            rows.iter_mut().enumerate().for_each(|(i, row)| row[i] *= 1.0 + damping);
            let tried = Guess(guess.0.iter().zip(solve(rows)).map(|(value, step)| value - step).collect());
            let there = errors(&tried);
            (product(&there, &there) < 0.999 * product(&here, &here)).then_some((tried, there))
        };
        let Some(better) = [1e-6, 1e-3, 0.1, 10.0].into_iter().find_map(step) else { break };
        (guess, here) = better;
    }
    guess
}
