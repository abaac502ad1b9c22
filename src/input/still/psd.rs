//! The merged picture of a Photoshop document. Its layers are not drawn.

use super::presentation::{Alpha, Presentation};
use crate::input::boxes::Fields;
use crate::input::tags::Tags;
use crate::support::limits;
use image::{DynamicImage, ImageBuffer, Rgba};

const PROFILE: usize = 1039;
const VERSION_INFO: usize = 1057;

pub fn starts(head: &[u8]) -> bool {
    head.starts_with(b"8BPS\0\x01")
}

pub fn decode(bytes: &[u8]) -> Result<(DynamicImage, Presentation), String> {
    let damaged = || "this Photoshop document is damaged or cut short".to_owned();
    let mut file = Fields(bytes.get(12..).ok_or_else(damaged)?);
    let [Some(channels), Some(height), Some(width), Some(bits), Some(mode)] =
        [2, 4, 4, 2, 2].map(|bytes| file.number(bytes))
    else {
        return Err(damaged());
    };
    limits::picture_size([width, height])?;
    let [Some(palette), Some(resources), Some(layers)] = [(); 3].map(|()| section(&mut file)) else {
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
    let data = rows(file, channels * height, planes * height, width * bytes).ok_or_else(damaged)?;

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
    let mut presentation = Presentation { alpha: Alpha::Matted(u16::MAX), ..Presentation::default() };
    read_resources(resources, &mut presentation);
    Ok((picture.into(), presentation))
}

fn section<'a>(fields: &mut Fields<'a>) -> Option<Fields<'a>> {
    let length = fields.number(4)?;
    fields.take(length).map(Fields)
}

/// Only a negative count of layers makes the next channel transparency, and not a saved selection.
fn has_transparency(mut layers: Fields) -> bool {
    // Deep files keep their layers in a tagged block further on.
    let deep = |layers: Fields| {
        let at = layers.0.windows(6).take(1 << 12).position(|tag| tag == b"8BIMLr")?;
        layers.0.get(at + 12).copied()
    };
    let count = section(&mut layers).and_then(|list| list.0.first().copied()).or_else(|| deep(layers));
    count.is_some_and(|high_byte| high_byte >= 0x80)
}

fn read_resources(mut resources: Fields, presentation: &mut Presentation) -> Option<()> {
    loop {
        let (_signature, id, name_length) = (resources.take(4)?, resources.number(2)?, resources.number(1)?);
        resources.take(name_length | 1)?;
        let data = section(&mut resources)?.0;
        match id {
            PROFILE => presentation.tags = Tags::Profile(data.to_vec()),
            VERSION_INFO if data.get(4) == Some(&0) => {
                presentation.left_out = Some(
                    "its layers are not drawn; save it with Maximize Compatibility, or export it as PNG",
                );
            }
            _ => {}
        }
        resources.take(data.len() % 2)?;
    }
}

/// The first `wanted` of the `stored` rows, which are plain or packed in runs.
fn rows(mut file: Fields, stored: usize, wanted: usize, row_bytes: usize) -> Option<Vec<u8>> {
    if file.number(2)? == 0 {
        return file.take(wanted * row_bytes).map(<[u8]>::to_vec);
    }
    let (mut lengths, mut data) = (Fields(file.take(2 * stored)?), Vec::new());
    for row in 1..=wanted {
        let mut packed = Fields(file.take(lengths.number(2)?)?);
        while data.len() < row * row_bytes {
            match packed.number(1)? {
                literal @ ..128 => data.extend(packed.take(literal + 1)?),
                128 => {}
                run => data.extend(packed.take(1)?.repeat(257 - run)),
            }
        }
        data.truncate(row * row_bytes);
    }
    Some(data)
}
