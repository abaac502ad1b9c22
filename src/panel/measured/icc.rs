//! A display's ICC profile, read as the readings that it holds or else as those that it implies.
//!
//! Read here because colour libraries give neither `targ` nor `vcgt`, nor light that is not adapted to D50.

use super::cgats;
use super::readings::{Calibration, ColorPatch, ColorReadings};
use crate::physics::color::{self, Mat3, Vec3};
use crate::support::text;
use moxcms::{ColorProfile, Layout, RenderingIntent, ToneReprCurve, TransformOptions, Xyzd};

const D50: Vec3 = [0.9642, 1.0, 0.8249];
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

fn read_uint(bytes: &[u8], at: usize, length: usize) -> Option<usize> {
    Some(bytes.get(at..at + length)?.iter().fold(0, |sum, &byte| sum << 8 | usize::from(byte)))
}

fn read_fixed_point(bytes: &[u8]) -> Vec<f64> {
    bytes.as_chunks().0.iter().map(|&number| f64::from(i32::from_be_bytes(number)) / 65536.0).collect()
}

/// A tag's content, after its type.
fn tag<'a>(profile: &'a [u8], wanted: &[u8; 4]) -> Option<&'a [u8]> {
    let mut entries = profile.get(132..)?.chunks_exact(12).take(read_uint(profile, 128, 4)?);
    let entry = entries.find(|entry| entry.starts_with(wanted))?;
    profile.get(read_uint(entry, 4, 4)?..)?.get(8..read_uint(entry, 8, 4)?)
}

fn xyz(profile: &[u8], wanted: &[u8; 4]) -> Option<Vec3> {
    read_fixed_point(tag(profile, wanted)?).first_chunk().copied()
}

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

/// Apple's tag: three tables, or three formulas of gamma, least and most.
fn read_calibration(tag: &[u8]) -> Option<Calibration> {
    let curve = |channel: usize| -> Option<Vec<f64>> {
        if read_uint(tag, 0, 4)? == 1 {
            let [gamma, min, max] = *read_fixed_point(tag.get(4 + 12 * channel..)?).first_chunk()?;
            return (gamma > 0.0)
                .then(|| (0..256).map(|i| min + (max - min) * (f64::from(i) / 255.0).powf(gamma)).collect());
        }
        let (channels, count, bytes) = (read_uint(tag, 4, 2)?, read_uint(tag, 6, 2)?, read_uint(tag, 8, 2)?);
        ([1, 3].contains(&channels) && count > 1 && [1, 2].contains(&bytes)).then_some(())?;
        let entry = |i| {
            Some(
                read_uint(tag, 10 + (channel % channels * count + i) * bytes, bytes)? as f64
                    / ((1 << (8 * bytes)) - 1) as f64,
            )
        };
        (0..count).map(entry).collect()
    };
    Some(Calibration([curve(0)?, curve(1)?, curve(2)?]))
}

/// What a colorimeter would have read of a chart, by the profile's tables or its curves and colorants.
fn simulated_patches(bytes: &[u8], calibration: &Calibration) -> Result<Vec<ColorPatch>, moxcms::CmsError> {
    let ramp = |i: usize, lit: [u8; 3]| lit.map(|lit| f64::from(lit) * i as f64 / 64.0);
    let ramps = (0..=64).flat_map(|i| [[1, 1, 1], [1, 0, 0], [0, 1, 0], [0, 0, 1]].map(|lit| ramp(i, lit)));
    let chart: Vec<Vec3> =
        ramps.chain((0..125).map(|i| [i % 5, i / 5 % 5, i / 25].map(|step| f64::from(step) / 4.0))).collect();

    // A space whose values are the square roots of half of X, Y and Z: no colour is outside it, and black keeps its digits.
    let mut roots = ColorProfile::new_srgb();
    let axis = |x, y, z| Xyzd { x, y, z };
    (roots.red_colorant, roots.green_colorant, roots.blue_colorant) =
        (axis(2.0, 0.0, 0.0), axis(0.0, 2.0, 0.0), axis(0.0, 0.0, 2.0));
    [roots.red_trc, roots.green_trc, roots.blue_trc] =
        std::array::from_fn(|_| Some(ToneReprCurve::Parametric(vec![2.0])));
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

/// From the profile's D50 back to the display's own white. Version 2 often has only that white to go by.
fn inverse_adaptation(profile: &[u8]) -> Mat3 {
    let stated =
        tag(profile, b"chad").and_then(|tag| read_fixed_point(tag).as_chunks::<3>().0.first_chunk().copied());
    let white = xyz(profile, b"wtpt").filter(|white| white.iter().all(|&part| part > 0.0)).unwrap_or(D50);
    stated.map_or_else(|| color::adapt(D50, white), |adaptation| color::invert(&adaptation))
}
