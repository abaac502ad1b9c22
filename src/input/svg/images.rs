//! Decodes and downscales the raster images inside an SVG, so that they look as they do when opened by themselves.
//!
//! resvg is the library that draws the SVG.

use super::diagnostics::SvgDiagnostics;
use super::layout_info::SvgLayoutInfo;
use crate::input::still;
use crate::support::geometry::Size;
use fast_image_resize::images::Image;
use fast_image_resize::{FilterType, PixelType, ResizeAlg, ResizeOptions, Resizer};
use resvg::usvg::{ImageKind, Resolvers, Tree};
use std::sync::Arc;

/// Below this scale, resvg's sampling skips pixels and thin lines break up, so the image is downscaled first.
const MIN_SAMPLED_SCALE: f32 = 0.9;

/// Decodes an image to upright sRGB, or warns the user and returns `None`.
///
/// The result is a PNG, because resvg takes no raw pixels.
pub fn decode(bytes: &[u8], diagnostics: &SvgDiagnostics) -> Option<ImageKind> {
    let picture = still::decode(bytes, &diagnostics.name, &diagnostics.sink)
        .inspect_err(|error| diagnostics.sink.note(format!("{error}; it is left out")))
        .ok()?;
    encode_png(&picture, Size::new(picture.width() as usize, picture.height() as usize))
}

/// Returns the image with only as many pixels as it covers on the panel, or `None` if it needs no downscaling.
pub fn downscale(picture: &ImageKind, layout: &SvgLayoutInfo) -> Option<ImageKind> {
    // `decode` has turned every raster image into a PNG.
    let ImageKind::PNG(data) = picture else { return None };
    let scale = layout.scale_of(data).filter(|scale| scale.iter().any(|&scale| scale < MIN_SAMPLED_SCALE))?;
    let mut reader =
        image::ImageReader::with_format(std::io::Cursor::new(&data[..]), image::ImageFormat::Png);
    reader.no_limits();
    let original = reader.decode().ok()?.into_rgba8();
    let (width, height) = original.dimensions();
    let scaled = |side: u32, scale: f32| ((side as f32 * scale).round() as usize).clamp(1, side as usize);
    let size = Size::new(scaled(width, scale[0]), scaled(height, scale[1]));
    let original = Image::from_vec_u8(width, height, original.into_raw(), PixelType::U8x4).ok()?;
    let mut reduced = Image::new(size.width as u32, size.height as u32, PixelType::U8x4);
    let options = ResizeOptions::new().resize_alg(ResizeAlg::Convolution(FilterType::CatmullRom));
    Resizer::new().resize(&original, &mut reduced, &options).ok()?;

    let reduced = encode_png(reduced.buffer(), size)?;
    // An SVG of the original size wraps the smaller image, so that the layout does not change.
    let mut resolvers = Resolvers::default();
    resolvers.image_href.resolve_string = Box::new(move |_, _, _| Some(reduced.clone()));
    let size = format!(r#"width="{width}" height="{height}""#);
    let wrapper = format!(r#"<svg {size}><image {size} preserveAspectRatio="none" href="reduced"/></svg>"#);
    Tree::from_str(&wrapper, &Default::default(), &resolvers).ok().map(ImageKind::SVG)
}

fn encode_png(rgba: &[u8], size: Size) -> Option<ImageKind> {
    let mut bytes = Vec::new();
    let mut encoder = png::Encoder::new(&mut bytes, size.width as u32, size.height as u32);
    encoder.set_color(png::ColorType::Rgba);
    encoder.set_compression(png::Compression::Fastest);
    let mut writer = encoder.write_header().ok()?;
    writer.write_image_data(rgba).and_then(|()| writer.finish()).ok()?;
    Some(ImageKind::PNG(Arc::new(bytes)))
}
