//! Converts colours to sRGB with an ICC profile, which may be based on a matrix or on lookup tables.

use super::converter::{SrgbConverter, to_8_bits};
use moxcms::{ColorProfile, DataColorSpace, Layout, TransformOptions};

fn transform_options() -> TransformOptions {
    // The quicker fixed-point path is a level or two off in the shadows.
    TransformOptions { prefer_fixed_point: false, ..Default::default() }
}

fn error_text(error: moxcms::CmsError) -> String {
    error.to_string()
}

/// Returns a converter for an RGB profile, or for a grey profile if the picture is grey.
///
/// Returns `None` if the profile is equivalent to sRGB, because the values must then stay exactly as they are.
pub fn converter(profile: &[u8], is_gray: bool) -> Result<Option<SrgbConverter>, String> {
    let profile = ColorProfile::new_from_slice(profile).map_err(error_text)?;
    let (layout, channels) = match profile.color_space {
        DataColorSpace::Rgb => (Layout::Rgb, 3),
        DataColorSpace::Gray if is_gray => (Layout::Gray, 1),
        other => return Err(format!("it is for {other:?} pictures")),
    };
    let transform = profile
        .create_transform_16bit(layout, &ColorProfile::new_srgb(), Layout::Rgb, transform_options())
        .map_err(error_text)?;
    let convert = move |pixels: &[[u16; 4]]| -> Result<Vec<[u8; 4]>, String> {
        let source: Vec<u16> = pixels.iter().flat_map(|pixel| &pixel[..channels]).copied().collect();
        let mut converted = vec![[0; 3]; pixels.len()];
        transform.transform(&source, converted.as_flattened_mut()).map_err(error_text)?;
        Ok(converted
            .into_iter()
            .zip(pixels)
            .map(|([r, g, b], pixel)| [r, g, b, pixel[3]].map(to_8_bits))
            .collect())
    };

    // The profile counts as sRGB if it moves no test colour by more than one level.
    let mut test_colors: Vec<[u16; 3]> = (0..=255).map(|value| [value; 3]).collect();
    if channels == 3 {
        test_colors.extend((0..216).map(|i| [i % 6, i / 6 % 6, i / 36].map(|step| 40 + 40 * step)));
    }
    let probes: Vec<[u16; 4]> =
        test_colors.into_iter().map(|[r, g, b]| [r, g, b, 0].map(|value| value * 257)).collect();
    let is_unchanged = |(after, before): (&u8, &u16)| u16::from(*after).abs_diff(before / 257) <= 1;
    if convert(&probes)?.as_flattened().iter().zip(probes.as_flattened()).all(is_unchanged) {
        return Ok(None);
    }
    Ok(Some(Box::new(move |pixels| {
        convert(pixels).expect("it converted the probes, and only lengths can fail")
    })))
}

/// Converts 8-bit CMYK pixels, in which 0 is no ink, to 8-bit sRGB.
pub fn cmyk_to_srgb(cmyk: &[u8], profile: &[u8]) -> Result<Vec<u8>, String> {
    let profile = ColorProfile::new_from_slice(profile).map_err(error_text)?;
    if profile.color_space != DataColorSpace::Cmyk {
        return Err("not a CMYK profile".to_owned());
    }
    let transform = profile.create_transform_8bit(
        Layout::Rgba,
        &ColorProfile::new_srgb(),
        Layout::Rgb,
        transform_options(),
    );
    let mut rgb = vec![0; cmyk.len() / 4 * 3];
    transform.and_then(|transform| transform.transform(cmyk, &mut rgb)).map_err(error_text)?;
    Ok(rgb)
}
