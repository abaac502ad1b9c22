//! Writes a result as a PNG file, in memory.

use crate::support::geometry::Size;

/// Marks a PNG or an MP4 as a result, so that a later run does not take it for an input.
pub const WRITER_NAME: &str = "panelemu";

/// The bytes of a file that is tagged as sRGB. `samples` are interleaved RGB, and big-endian if they have 16 bits.
pub fn encode(size: Size, depth: png::BitDepth, samples: &[u8]) -> Result<Vec<u8>, png::EncodingError> {
    let mut file = Vec::new();
    let mut encoder = png::Encoder::new(&mut file, size.width as u32, size.height as u32);
    encoder.set_color(png::ColorType::Rgb);
    encoder.set_depth(depth);
    encoder.set_source_srgb(png::SrgbRenderingIntent::Perceptual);
    encoder.add_text_chunk("Software".to_owned(), WRITER_NAME.to_owned())?;
    encoder.set_compression(png::Compression::Fast);
    let mut writer = encoder.write_header()?;
    writer.write_image_data(samples)?;
    writer.finish()?;
    Ok(file)
}
