//! The merged picture of a Photoshop document. Its layers are not drawn.

use super::metadata::{AlphaMode, ImageMetadata};
use crate::input::color_tags::ColorTags;
use crate::input::iso_bmff::BoxReader;
use crate::support::geometry::Size;
use crate::support::limits;
use image::{DynamicImage, ImageBuffer, Rgba};

const RESOURCE_ICC_PROFILE: usize = 1039;
const RESOURCE_VERSION_INFO: usize = 1057;

pub fn matches_header(head: &[u8]) -> bool {
    head.starts_with(b"8BPS\0\x01")
}

pub fn decode(bytes: &[u8]) -> Result<(DynamicImage, ImageMetadata), String> {
    let damaged = || "this Photoshop document is damaged or cut short".to_owned();
    let mut file = BoxReader(bytes.get(12..).ok_or_else(damaged)?);
    let [Some(channels), Some(height), Some(width), Some(bits), Some(mode)] =
        [2, 4, 4, 2, 2].map(|bytes| file.read_uint(bytes))
    else {
        return Err(damaged());
    };
    limits::check_picture_size(Size::new(width, height))?;
    let [Some(palette), Some(resources), Some(layers)] = [(); 3].map(|()| read_section(&mut file)) else {
        return Err(damaged());
    };
    let (colors, is_indexed) = match (mode, bits) {
        (1, 8 | 16) => (1, false),
        (2, 8) if palette.0.len() == 768 => (1, true),
        (3, 8 | 16) => (3, false),
        _ => {
            return Err(
                "a Photoshop document that is not RGB, grey or indexed in 8 or 16 bits; export it as PNG"
                    .to_owned(),
            );
        }
    };
    let has_alpha = channels > colors && has_transparency(layers);
    let (planes, bytes) = (colors + usize::from(has_alpha), bits / 8);
    let data = read_rows(file, channels * height, planes * height, width * bytes).ok_or_else(damaged)?;

    let picture = ImageBuffer::from_fn(width as u32, height as u32, |x, y| {
        let at = |plane: usize| ((plane * height + y as usize) * width + x as usize) * bytes;
        // One byte, read twice, is its 16-bit form.
        let sample = |plane: usize| u16::from_be_bytes([data[at(plane)], data[at(plane) + bytes - 1]]);
        let [red, green, blue] = [0, 1, 2].map(|channel| match is_indexed {
            true => 257 * u16::from(palette.0[256 * channel + usize::from(data[at(0)])]),
            false => sample(channel % colors),
        });
        Rgba([red, green, blue, if has_alpha { sample(colors) } else { u16::MAX }])
    });
    let mut metadata = ImageMetadata { alpha: AlphaMode::Matted(u16::MAX), ..ImageMetadata::default() };
    read_resources(resources, &mut metadata);
    Ok((picture.into(), metadata))
}

fn read_section<'a>(reader: &mut BoxReader<'a>) -> Option<BoxReader<'a>> {
    let length = reader.read_uint(4)?;
    reader.take(length).map(BoxReader)
}

/// Only a negative count of layers makes the next channel transparency, and not a saved selection.
fn has_transparency(mut layers: BoxReader) -> bool {
    // Deep files keep their layers in a tagged block further on.
    let deep = |layers: BoxReader| {
        let at = layers.0.windows(6).take(1 << 12).position(|tag| tag == b"8BIMLr")?;
        layers.0.get(at + 12).copied()
    };
    let count = read_section(&mut layers).and_then(|list| list.0.first().copied()).or_else(|| deep(layers));
    count.is_some_and(|high_byte| high_byte >= 0x80)
}

fn read_resources(mut resources: BoxReader, metadata: &mut ImageMetadata) -> Option<()> {
    loop {
        let (_signature, id, name_length) =
            (resources.take(4)?, resources.read_uint(2)?, resources.read_uint(1)?);
        resources.take(name_length | 1)?;
        let data = read_section(&mut resources)?.0;
        match id {
            RESOURCE_ICC_PROFILE => metadata.tags = ColorTags::IccProfile(data.to_vec()),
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

/// The first `wanted` of the `stored` rows, which are plain or packed in runs.
fn read_rows(mut file: BoxReader, stored: usize, wanted: usize, row_bytes: usize) -> Option<Vec<u8>> {
    if file.read_uint(2)? == 0 {
        return file.take(wanted * row_bytes).map(<[u8]>::to_vec);
    }
    let (mut lengths, mut data) = (BoxReader(file.take(2 * stored)?), Vec::new());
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
