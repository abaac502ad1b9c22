//! Decodes OpenEXR, whose values are linear light with premultiplied alpha, into sRGB with straight alpha.

use crate::content::color_tags::SourceColorSpace;
use crate::content::metadata::ImageMetadata;
use crate::physics::color::{Primaries, SRGB};
use crate::support::geometry::Size;
use crate::support::limits;
use exr::prelude::{MetaData, ReadChannels, ReadLayers};
use image::{DynamicImage, RgbaImage};
use std::io::Cursor;

/// Whether a file that starts with `head` is OpenEXR.
pub fn matches_header(head: &[u8]) -> bool {
    head.starts_with(&[0x76, 0x2f, 0x31, 0x01])
}

/// Decodes the first layer. The picture has the size of the display window, and is transparent outside the data window.
pub fn decode(bytes: &[u8]) -> Result<(DynamicImage, ImageMetadata), String> {
    let damaged = |error| format!("the picture is damaged, cut short or of an unknown kind: {error}");
    for header in MetaData::read_from_buffered(bytes, false).map_err(damaged)?.headers {
        let stored = header.layer_size;
        let shown = header.shared_attributes.display_window.size;
        limits::check_picture_size(Size::new(shown.0, shown.1))?;
        limits::check_picture_size(Size::new(stored.0, stored.1))?;
        if stored.area() * header.channels.list.len() > 4 * limits::MAX_PICTURE_PIXELS {
            return Err("the picture has too many channels for its size".to_owned());
        }
    }
    let reader = exr::prelude::read().no_deep_data().largest_resolution_level().all_channels();
    let file =
        reader.first_valid_layer().all_attributes().from_buffered(Cursor::new(bytes)).map_err(damaged)?;
    let layer = &file.layer_data;
    let window = file.attributes.display_window;
    // A channel is named either `R` or, in a named layer, something like `diffuse.R`.
    let channel = |wanted: &str| {
        let channels = || layer.channel_data.list.iter();
        let in_layer =
            || channels().find(|channel| channel.name.to_string().ends_with(&format!(".{wanted}")));
        channels()
            .find(|channel| channel.name == *wanted)
            .or_else(in_layer)
            .map(|channel| &channel.sample_data)
    };
    let [Some(red), Some(green), Some(blue)] = ["R", "G", "B"].map(|name| channel(name).or(channel("Y")))
    else {
        return Err("it has neither R, G and B nor Y among its channels".to_owned());
    };

    let primaries = file.attributes.chromaticities.map_or(SRGB, |given| {
        let [red, green, blue, white] =
            [given.red, given.green, given.blue, given.white].map(|xy| [xy.0, xy.1].map(f64::from));
        Primaries { red, green, blue, white }
    });
    // ACES has imaginary primaries, so the primaries are not checked, but only the matrix that they give.
    if !primaries.to_xyz().as_flattened().iter().all(|factor| factor.is_finite()) {
        return Err("its chromaticities span no colours".to_owned());
    }
    let nits = layer.attributes.white_luminance.filter(|nits| nits.is_normal() && *nits > 0.0);
    let encode = SourceColorSpace::linear_to_srgb(primaries, nits);
    let alphas = channel("A");
    let mut clipped = false;
    let data_origin = layer.attributes.layer_position;
    let picture = RgbaImage::from_fn(window.size.0 as u32, window.size.1 as u32, |x, y| {
        // Convert from the display window's coordinates to the data window's.
        let x = i64::from(x) + i64::from(window.position.x()) - i64::from(data_origin.x());
        let y = i64::from(y) + i64::from(window.position.y()) - i64::from(data_origin.y());
        if !(0..layer.size.0 as i64).contains(&x) || !(0..layer.size.1 as i64).contains(&y) {
            return [0; 4].into();
        }
        let at = y as usize * layer.size.0 + x as usize;
        let alpha = alphas.map_or(1.0, |alphas| alphas.value_by_flat_index(at).to_f32().clamp(0.0, 1.0));
        let light =
            [red, green, blue].map(|samples| samples.value_by_flat_index(at).to_f32() / alpha.max(1e-6));
        clipped |= nits.is_none() && alpha > 0.0 && light.iter().any(|&light| light > 1.01);
        let [red, green, blue] = encode(light);
        [red, green, blue, (alpha * 255.0 + 0.5) as u8].into()
    });
    let omission_note = clipped.then_some("a value of 1 is taken as white, and what is brighter is clipped");
    Ok((picture.into(), ImageMetadata { omission_note, ..ImageMetadata::default() }))
}
