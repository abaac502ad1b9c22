//! The nearest colour that passes.

use super::colors::Rgb;
use color::{Oklab, OpaqueColor, Srgb};

/// Of the colour's own chroma.
const CHROMAS: [f32; 7] = [1.0, 0.85, 0.7, 0.5, 0.25, 0.0, 1.25];
const LIGHTNESSES: u16 = 400;
/// Colours of other hues are tried at steps of so many levels.
const COARSE: usize = 17;

fn oklab([red, green, blue]: Rgb) -> [f32; 3] {
    OpaqueColor::<Srgb>::from_rgb8(red, green, blue).convert::<Oklab>().components
}

/// By Oklab's distance: of the same hue if any passes, and else of any.
pub fn nearest(own: Rgb, passes: impl Fn(Rgb) -> bool) -> Option<Rgb> {
    let place @ [_, a, b] = oklab(own);
    let first = |mut candidates: Vec<([f32; 3], Option<Rgb>)>| {
        candidates.sort_by_cached_key(|(other, _)| {
            (0..3).map(|i| (other[i] - place[i]).powi(2)).sum::<f32>().to_bits()
        });
        let in_srgb = |(other, known): ([f32; 3], Option<Rgb>)| {
            known.or_else(|| {
                let channels = OpaqueColor::<Oklab>::new(other).convert::<Srgb>().components;
                channels
                    .iter()
                    .all(|value| (-0.002..1.002).contains(value))
                    .then(|| channels.map(|value| (value * 255.0).round() as u8))
            })
        };
        candidates.into_iter().filter_map(in_srgb).find(|&color| passes(color))
    };
    let chromas = if own == [own[0]; 3] { &[0.0][..] } else { &CHROMAS };
    let lightnesses = (0..=LIGHTNESSES).map(|step| f32::from(step) / f32::from(LIGHTNESSES));
    first(
        lightnesses
            .flat_map(|lightness| chromas.iter().map(move |share| ([lightness, a * share, b * share], None)))
            .collect(),
    )
    .or_else(|| {
        let levels = || (0..=255).step_by(COARSE);
        let all = levels()
            .flat_map(|red| levels().flat_map(move |green| levels().map(move |blue| [red, green, blue])));
        first(all.filter(|&color| passes(color)).map(|color| (oklab(color), Some(color))).collect())
    })
}
