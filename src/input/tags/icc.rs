//! ICC profiles, matrix or table, to sRGB.

use super::pixels::{Converter, narrow};
use moxcms::{ColorProfile, DataColorSpace, Layout, TransformOptions};

fn options() -> TransformOptions {
    // The quicker fixed-point path is a level or two off in the shadows.
    TransformOptions { prefer_fixed_point: false, ..Default::default() }
}

fn reason(error: moxcms::CmsError) -> String {
    error.to_string()
}

/// `None` if the profile is sRGB in all but name: the values must then stay as they are, bit for bit.
pub fn converter(profile: &[u8], is_grey: bool) -> Result<Option<Converter>, String> {
    let profile = ColorProfile::new_from_slice(profile).map_err(reason)?;
    let (layout, channels) = match profile.color_space {
        DataColorSpace::Rgb => (Layout::Rgb, 3),
        DataColorSpace::Gray if is_grey => (Layout::Gray, 1),
        other => return Err(format!("it is for {other:?} pictures")),
    };
    let transform = profile
        .create_transform_16bit(layout, &ColorProfile::new_srgb(), Layout::Rgb, options())
        .map_err(reason)?;
    let convert = move |pixels: &[[u16; 4]]| -> Result<Vec<[u8; 4]>, String> {
        let source: Vec<u16> = pixels.iter().flat_map(|pixel| &pixel[..channels]).copied().collect();
        let mut converted = vec![[0; 3]; pixels.len()];
        transform.transform(&source, converted.as_flattened_mut()).map_err(reason)?;
        Ok(converted
            .into_iter()
            .zip(pixels)
            .map(|([r, g, b], pixel)| [r, g, b, pixel[3]].map(narrow))
            .collect())
    };

    let greys = (0..=255).map(|value| [value; 3]);
    let colors =
        (0..216).map(|i| [i % 6, i / 6 % 6, i / 36].map(|step| 40 + 40 * step)).filter(|_| channels == 3);
    let probes: Vec<[u16; 4]> =
        greys.chain(colors).map(|[r, g, b]| [r, g, b, 0].map(|value| value * 257)).collect();
    let unmoved = |(after, before): (&u8, &u16)| u16::from(*after).abs_diff(before / 257) <= 1;
    if convert(&probes)?.as_flattened().iter().zip(probes.as_flattened()).all(unmoved) {
        return Ok(None);
    }
    Ok(Some(Box::new(move |pixels| {
        convert(pixels).expect("it converted the probes, and only lengths can fail")
    })))
}

/// CMYK, with 0 as no ink, to RGB.
pub fn inks_to_srgb(inks: &[u8], profile: &[u8]) -> Result<Vec<u8>, String> {
    let profile = ColorProfile::new_from_slice(profile).map_err(reason)?;
    if profile.color_space != DataColorSpace::Cmyk {
        return Err("not a CMYK profile".to_owned());
    }
    let transform =
        profile.create_transform_8bit(Layout::Rgba, &ColorProfile::new_srgb(), Layout::Rgb, options());
    let mut rgb = vec![0; inks.len() / 4 * 3];
    transform.and_then(|transform| transform.transform(inks, &mut rgb)).map_err(reason)?;
    Ok(rgb)
}
