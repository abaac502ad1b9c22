//! Decodes the merged (flattened) picture that a Photoshop document stores. The separate layers are not drawn.

use crate::content::color_tags::ColorTags;
use crate::content::iso_bmff::BoxReader;
use crate::content::metadata::{AlphaMode, ImageMetadata};
use crate::support::geometry::Size;
use crate::support::limits;
use image::{DynamicImage, ImageBuffer, Rgba};

const MODE_GRAYSCALE: usize = 1;
const MODE_INDEXED: usize = 2;
const MODE_RGB: usize = 3;
const RESOURCE_ICC_PROFILE: usize = 1039;
const RESOURCE_VERSION_INFO: usize = 1057;

/// Whether a file that starts with `head` is a Photoshop document.
pub fn matches_header(head: &[u8]) -> bool {
    head.starts_with(b"8BPS\0\x01")
}

pub fn decode(bytes: &[u8]) -> Result<(DynamicImage, ImageMetadata), String> {
    let damaged = || "this Photoshop document is damaged or cut short".to_owned();
    let mut file = BoxReader(bytes.get(12..).ok_or_else(damaged)?);
    let mut header_field = |bytes: usize| file.read_uint(bytes).ok_or_else(damaged);
    let channels = header_field(2)?;
    let height = header_field(4)?;
    let width = header_field(4)?;
    let bits = header_field(2)?;
    let mode = header_field(2)?;
    limits::check_picture_size(Size::new(width, height))?;
    let palette = read_section(&mut file).ok_or_else(damaged)?;
    let resources = read_section(&mut file).ok_or_else(damaged)?;
    let layers = read_section(&mut file).ok_or_else(damaged)?;
    let colors = match (mode, bits) {
        (MODE_GRAYSCALE, 8 | 16) => 1,
        (MODE_INDEXED, 8) if palette.0.len() == 768 => 1,
        (MODE_RGB, 8 | 16) => 3,
        _ => {
            return Err(
                "a Photoshop document that is not RGB, grey or indexed in 8 or 16 bits; export it as PNG"
                    .to_owned(),
            );
        }
    };
    let has_alpha = channels > colors && has_transparency(layers);
    let planes = colors + usize::from(has_alpha);
    let sample_bytes = bits / 8;
    let data =
        read_rows(file, channels * height, planes * height, width * sample_bytes).ok_or_else(damaged)?;

    let picture = ImageBuffer::from_fn(width as u32, height as u32, |x, y| {
        let at = |plane: usize| ((plane * height + y as usize) * width + x as usize) * sample_bytes;
        // An 8-bit sample is read as both the high and the low byte, which scales it to 16 bits.
        let sample = |plane: usize| u16::from_be_bytes([data[at(plane)], data[at(plane) + sample_bytes - 1]]);
        let [red, green, blue] = [0, 1, 2].map(|channel| {
            if mode == MODE_INDEXED {
                257 * u16::from(palette.0[256 * channel + usize::from(data[at(0)])])
            } else {
                sample(channel % colors)
            }
        });
        Rgba([red, green, blue, if has_alpha { sample(colors) } else { u16::MAX }])
    });
    // Photoshop blends the merged picture over white.
    let mut metadata = ImageMetadata { alpha: AlphaMode::Matted(u16::MAX), ..ImageMetadata::default() };
    read_resources(resources, &mut metadata);
    Ok((picture.into(), metadata))
}

/// Reads a section that starts with its length in 4 bytes.
fn read_section<'a>(reader: &mut BoxReader<'a>) -> Option<BoxReader<'a>> {
    let length = reader.read_uint(4)?;
    reader.take(length).map(BoxReader)
}

/// Whether the first channel after the colours is transparency, and not a saved selection.
///
/// Photoshop marks transparency with a negative layer count.
fn has_transparency(mut layers: BoxReader) -> bool {
    // A 16-bit file keeps its layers in a later block, which is tagged `Lr16`.
    let first_byte_in_later_block = |layers: BoxReader| {
        let at = layers.0.windows(6).take(1 << 12).position(|tag| tag == b"8BIMLr")?;
        layers.0.get(at + 12).copied()
    };
    let count = read_section(&mut layers)
        .and_then(|list| list.0.first().copied())
        .or_else(|| first_byte_in_later_block(layers));
    count.is_some_and(|high_byte| high_byte >= 0x80)
}

/// Copies what matters from the image resource blocks into `metadata`. It returns `None` when the blocks run out.
fn read_resources(mut resources: BoxReader, metadata: &mut ImageMetadata) -> Option<()> {
    loop {
        let _signature = resources.take(4)?;
        let id = resources.read_uint(2)?;
        // The name, with its length byte, is padded to an even length. So is the data.
        let name_length = resources.read_uint(1)?;
        resources.take(name_length | 1)?;
        let data = read_section(&mut resources)?.0;
        match id {
            RESOURCE_ICC_PROFILE => metadata.tags = ColorTags::IccProfile(data.to_vec()),
            // This byte is the flag "has real merged data".
            RESOURCE_VERSION_INFO if data.get(4) == Some(&0) => {
                metadata.omission_note = Some(
                    "its layers are not drawn; save it with Maximize Compatibility, or export it as PNG",
                );
            }
            _ => {}
        }
        resources.take(data.len() % 2)?;
    }
}

/// Reads the first `wanted` of the `stored` rows, which are uncompressed or compressed with PackBits.
fn read_rows(mut file: BoxReader, stored: usize, wanted: usize, row_bytes: usize) -> Option<Vec<u8>> {
    if file.read_uint(2)? == 0 {
        return file.take(wanted * row_bytes).map(<[u8]>::to_vec);
    }
    let mut lengths = BoxReader(file.take(2 * stored)?);
    let mut data = Vec::new();
    for row in 1..=wanted {
        let mut packed = BoxReader(file.take(lengths.read_uint(2)?)?);
        while data.len() < row * row_bytes {
            match packed.read_uint(1)? {
                literal @ ..128 => data.extend(packed.take(literal + 1)?),
                128 => {}
                run => data.extend(packed.take(1)?.repeat(257 - run)),
            }
        }
        data.truncate(row * row_bytes);
    }
    Some(data)
}
