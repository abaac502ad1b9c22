//! Reads a display's ICC profile as colour patches: the readings that it embeds, or else those that its
//! tables predict. A *patch* is one displayed colour, with the light that was measured for it.
//!
//! The tags are parsed here, because colour libraries do not give the embedded readings (`targ`), the calibration
//! (`vcgt`), or colours that are not adapted to D50.

use super::cgats;
use super::readings::{Calibration, ColorPatch, ColorReadings};
use crate::physics::color::{self, Mat3, Vec3};
use crate::support::text;
use moxcms::{ColorProfile, Layout, RenderingIntent, ToneReprCurve, TransformOptions, Xyzd};

const D50: Vec3 = [0.9642, 1.0, 0.8249];
/// The classes of profile that do not describe a display, with their names for a message.
const OTHER_CLASSES: &[(&[u8; 4], &str)] = &[
    (b"prtr", "a printer's profile"),
    (b"scnr", "a scanner's or a camera's profile"),
    (b"link", "a device link"),
    (b"spac", "the profile of a colour space"),
    (b"abst", "an abstract profile"),
    (b"nmcl", "a list of named colours"),
];

pub fn is_profile(bytes: &[u8]) -> bool {
    bytes.get(36..40) == Some(b"acsp")
}

/// The big-endian unsigned number of `length` bytes at offset `at`.
fn read_uint(bytes: &[u8], at: usize, length: usize) -> Option<usize> {
    Some(bytes.get(at..at + length)?.iter().fold(0, |sum, &byte| sum << 8 | usize::from(byte)))
}

/// Reads the bytes as ICC's signed 16.16 fixed-point numbers.
fn read_fixed_point(bytes: &[u8]) -> Vec<f64> {
    bytes.as_chunks().0.iter().map(|&number| f64::from(i32::from_be_bytes(number)) / 65536.0).collect()
}

/// The content of a tag, without its eight bytes of type and padding.
fn tag<'a>(profile: &'a [u8], wanted: &[u8; 4]) -> Option<&'a [u8]> {
    let mut entries = profile.get(132..)?.chunks_exact(12).take(read_uint(profile, 128, 4)?);
    let entry = entries.find(|entry| entry.starts_with(wanted))?;
    profile.get(read_uint(entry, 4, 4)?..)?.get(8..read_uint(entry, 8, 4)?)
}

/// The first colour of an XYZ tag.
fn xyz(profile: &[u8], wanted: &[u8; 4]) -> Option<Vec3> {
    read_fixed_point(tag(profile, wanted)?).first_chunk().copied()
}

/// Reads the patches of a profile. [`is_profile`] must be true for it.
pub fn read(profile: &[u8]) -> Result<ColorReadings, String> {
    if &profile[12..16] != b"mntr" {
        let known = OTHER_CLASSES.iter().find(|(class, _)| profile[12..16] == **class);
        return Err(format!(
            "{}, not a display's",
            known.map_or("a profile of an unknown class", |(_, name)| name)
        ));
    }
    if &profile[16..20] != b"RGB " {
        return Err(format!(
            "a profile for {} values, not for a colour display",
            profile[16..20].trim_ascii().escape_ascii()
        ));
    }
    if read_uint(profile, 0, 4).is_none_or(|length| length > profile.len()) {
        return Err("the profile is cut short".to_owned());
    }
    let calibration = match tag(profile, b"vcgt") {
        Some(table) => read_calibration(table).ok_or("its calibration (`vcgt`) cannot be read")?,
        None => Calibration::identity(),
    };
    let white_nits = xyz(profile, b"lumi").map(|[_, nits, _]| nits).filter(|&nits| nits > 0.0);
    let embedded = tag(profile, b"targ")
        .map(|text| text::decode(text).replace('\0', ""))
        .filter(|text| cgats::is_cgats(text));
    let warnings = match embedded.map(|text| cgats::read(&text, Some(&calibration))) {
        Some(Ok(readings)) => {
            return Ok(ColorReadings { white_nits: readings.white_nits.or(white_nits), ..readings });
        }
        Some(Err(reason)) => vec![format!("the readings in it are not used: {reason}")],
        None => Vec::new(),
    };
    let patches = simulated_patches(profile, &calibration)
        .map_err(|error| format!("the profile cannot be used: {error}"))?;
    Ok(ColorReadings { patches, white_nits, warnings })
}

/// Reads Apple's `vcgt` tag, which holds the video card's calibration as either formulas or tables.
fn read_calibration(tag: &[u8]) -> Option<Calibration> {
    let is_formula = read_uint(tag, 0, 4)? == 1;
    let curve = if is_formula { formula_curve } else { table_curve };
    Some(Calibration([curve(tag, 0)?, curve(tag, 1)?, curve(tag, 2)?]))
}

/// Samples one channel's formula in a `vcgt` tag: a gamma, a minimum and a maximum.
fn formula_curve(tag: &[u8], channel: usize) -> Option<Vec<f64>> {
    let [gamma, min, max] = *read_fixed_point(tag.get(4 + 12 * channel..)?).first_chunk()?;
    if gamma <= 0.0 {
        return None;
    }
    Some((0..256).map(|i| min + (max - min) * (f64::from(i) / 255.0).powf(gamma)).collect())
}

/// Reads one channel's table in a `vcgt` tag. A single table serves all three channels.
fn table_curve(tag: &[u8], channel: usize) -> Option<Vec<f64>> {
    let channels = read_uint(tag, 4, 2)?;
    let count = read_uint(tag, 6, 2)?;
    let entry_bytes = read_uint(tag, 8, 2)?;
    if ![1, 3].contains(&channels) || count < 2 || ![1, 2].contains(&entry_bytes) {
        return None;
    }
    let start = 10 + channel % channels * count * entry_bytes;
    let full_scale = f64::from((1 << (8 * entry_bytes)) - 1);
    (0..count)
        .map(|i| Some(read_uint(tag, start + i * entry_bytes, entry_bytes)? as f64 / full_scale))
        .collect()
}

/// The readings that the profile predicts for a test chart: ramps of grey, red, green and blue, and a 5x5x5 colour
/// cube.
fn simulated_patches(bytes: &[u8], calibration: &Calibration) -> Result<Vec<ColorPatch>, moxcms::CmsError> {
    let ramp = |i: usize, lit: [u8; 3]| lit.map(|lit| f64::from(lit) * i as f64 / 64.0);
    let ramps = (0..=64).flat_map(|i| [[1, 1, 1], [1, 0, 0], [0, 1, 0], [0, 0, 1]].map(|lit| ramp(i, lit)));
    let chart: Vec<Vec3> =
        ramps.chain((0..125).map(|i| [i % 5, i / 5 % 5, i / 25].map(|step| f64::from(step) / 4.0))).collect();

    // The library only converts between profiles, so this one stands in for XYZ. Its values are the square roots of
    // X/2, Y/2 and Z/2: no colour is clipped, and dark colours keep their precision.
    let mut roots = ColorProfile::new_srgb();
    roots.red_colorant = Xyzd { x: 2.0, y: 0.0, z: 0.0 };
    roots.green_colorant = Xyzd { x: 0.0, y: 2.0, z: 0.0 };
    roots.blue_colorant = Xyzd { x: 0.0, y: 0.0, z: 2.0 };
    let square = Some(ToneReprCurve::Parametric(vec![2.0]));
    roots.red_trc = square.clone();
    roots.green_trc = square.clone();
    roots.blue_trc = square;
    roots.cicp = None;
    let profile = ColorProfile::new_from_slice(bytes)?;
    let rendering_intent = match profile.lut_a_to_b_colorimetric {
        Some(_) => RenderingIntent::RelativeColorimetric,
        None => RenderingIntent::Perceptual,
    };
    let options = TransformOptions {
        rendering_intent,
        prefer_fixed_point: false,
        allow_use_cicp_transfer: false,
        ..Default::default()
    };
    let values: Vec<f32> = chart.as_flattened().iter().map(|&value| value as f32).collect();
    let mut adapted = vec![0.0; values.len()];
    profile
        .create_transform_f32(Layout::Rgb, &roots, Layout::Rgb, options)?
        .transform(&values, &mut adapted)?;

    let from_d50 = inverse_adaptation(bytes);
    let patch = |(&values, roots): (&Vec3, &[f32; 3])| ColorPatch {
        codes: calibration.apply(values),
        xyz: color::apply(&from_d50, roots.map(|root| 2.0 * f64::from(root).powi(2))),
    };
    Ok(chart.iter().zip(adapted.as_chunks().0).map(patch).collect())
}

/// The matrix from the profile's D50 colours back to the display's own. It is the inverse of the `chad` tag. A
/// version 2 profile often lacks that tag, and then its white point is used.
fn inverse_adaptation(profile: &[u8]) -> Mat3 {
    let stated =
        tag(profile, b"chad").and_then(|tag| read_fixed_point(tag).as_chunks::<3>().0.first_chunk().copied());
    let white = xyz(profile, b"wtpt").filter(|white| white.iter().all(|&part| part > 0.0)).unwrap_or(D50);
    stated.map_or_else(|| color::adapt(D50, white), |adaptation| color::invert(&adaptation))
}
