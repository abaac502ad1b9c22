//! What a file says about how its pixels are to be shown. Every kind of picture goes through here.

use crate::input::color_tags::{self, ColorTags, SourceColorSpace, TransferFunction};
use crate::input::iso_bmff::BoxReader;
use crate::physics::color::{Primaries, SRGB};
use crate::support::diagnostics::Diagnostics;
use image::metadata::Orientation;
use image::{DynamicImage, ImageDecoder, RgbaImage};
use std::io::Cursor;
use std::path::Path;

#[derive(Clone, Default)]
pub struct ImageMetadata {
    pub tags: ColorTags,
    /// Applied in order.
    pub orientations: Vec<Orientation>,
    pub alpha: AlphaMode,
    /// The values run from 16 to 235.
    pub is_limited_range: bool,
    /// What the file has that is not shown.
    pub omission_note: Option<&'static str>,
}

#[derive(Clone, Copy, Default, PartialEq)]
pub enum AlphaMode {
    #[default]
    Straight,
    /// The colours are already blended over this grey: 0 is premultiplied.
    Matted(u16),
}

impl ImageMetadata {
    /// From the file's own bytes, and from the decoder if one takes the file.
    pub fn read(bytes: &[u8], decoder: Option<&mut dyn ImageDecoder>) -> Self {
        let mut metadata = Self::default();
        if let Some(decoder) = decoder {
            metadata.orientations.extend(decoder.orientation().ok());
            metadata.tags =
                decoder.icc_profile().ok().flatten().map_or(ColorTags::Untagged, ColorTags::IccProfile);
        }
        // A damaged header says what it can; the decoder is the judge of it.
        let _ = match bytes {
            [0x89, b'P', b'N', b'G', ..] => metadata.read_png(bytes),
            [b'I', b'I', 42, 0, ..] | [b'M', b'M', 0, 42, ..] => metadata.read_tiff(bytes),
            [0, 0, 0, 12, b'j', b'P', ..] => metadata.read_jpeg_2000(BoxReader(bytes)),
            _ => None,
        };
        metadata
    }

    /// PNG ranks its chunks: cICP, iCCP, sRGB, then cHRM with gAMA.
    fn read_png(&mut self, bytes: &[u8]) -> Option<()> {
        let reader = png::Decoder::new(Cursor::new(bytes)).read_info().ok()?;
        let info = reader.info();
        if let Some(coded) = info.coding_independent_code_points {
            self.tags = ColorTags::CodePoints(coded.color_primaries.into(), coded.transfer_function.into());
            self.is_limited_range = !coded.is_video_full_range_image;
        } else if self.tags == ColorTags::Untagged && info.srgb.is_none() {
            let given = info.chrm_chunk?;
            let [red, green, blue, white] = [given.red, given.green, given.blue, given.white]
                .map(|(x, y)| [x, y].map(|value| f64::from(value.into_value())));
            // Many writers describe sRGB so, and their values must stay as they are.
            let usual = [SRGB.red, SRGB.green, SRGB.blue, SRGB.white].concat();
            [red, green, blue, white].concat().iter().zip(usual).find(|(a, b)| (*a - b).abs() > 0.005)?;
            let gamma =
                info.gama_chunk.map(|gamma| f64::from(gamma.into_value())).filter(|gamma| *gamma > 0.0);
            let transfer =
                gamma.map_or(TransferFunction::Srgb, |gamma| TransferFunction::Power(gamma.recip()));
            self.tags = ColorTags::Custom(SourceColorSpace {
                primaries: Primaries { red, green, blue, white },
                transfer,
            });
        }
        Some(())
    }

    fn read_tiff(&mut self, bytes: &[u8]) -> Option<()> {
        let number = |at: usize, length: usize| {
            let (field, join) =
                (bytes.get(at..at + length)?.iter(), |sum: usize, &byte| sum << 8 | usize::from(byte));
            Some(if bytes[0] == b'I' { field.rev().fold(0, join) } else { field.fold(0, join) })
        };
        let (directory, entry_bytes) = (number(4, 4)?, 12);
        let end = directory + 2 + entry_bytes * number(directory, 2)?;
        if number(end, 4).is_some_and(|next| next != 0) {
            self.omission_note = Some("it has several pages, and only the first is shown");
        }
        for entry in (directory + 2..end).step_by(entry_bytes) {
            let (count, short, long) = (number(entry + 4, 4)?, number(entry + 8, 2)?, number(entry + 8, 4)?);
            match number(entry, 2)? {
                254 if long & 1 == 1 => {
                    self.omission_note = Some("only a small preview that it holds is shown")
                }
                274 => self.orientations = Orientation::from_exif(short as u8).into_iter().collect(),
                338 if count == 1 && short == 1 => self.alpha = AlphaMode::Matted(0),
                34675 => self.tags = ColorTags::IccProfile(bytes.get(long..long + count)?.to_vec()),
                _ => {}
            }
        }
        Some(())
    }

    fn read_jpeg_2000(&mut self, file: BoxReader) -> Option<()> {
        let [2 | 3, _, _, profile @ ..] = file.find_box(b"jp2h")?.find_box(b"colr")?.0 else { return None };
        self.tags = ColorTags::IccProfile(profile.to_vec());
        Some(())
    }

    /// Upright, in sRGB, with straight alpha.
    pub fn apply(&self, mut picture: DynamicImage, name: &Path, diagnostics: &Diagnostics) -> RgbaImage {
        self.omission_note.into_iter().for_each(|left_out| diagnostics.note_about(name, left_out));
        self.orientations.iter().for_each(|&turn| picture.apply_orientation(turn));
        let converter =
            self.tags.converter(is_gray(&picture)).inspect_err(|reason| diagnostics.note_about(name, reason));
        if self.is_limited_range || self.alpha != AlphaMode::Straight && picture.has_alpha() {
            let mut rgba16 = picture.into_rgba16();
            rgba16.as_chunks_mut().0.iter_mut().for_each(|pixel| self.normalize_pixel(pixel));
            picture = rgba16.into();
        }
        color_tags::convert_to_srgb(picture, converter.ok().flatten().as_ref())
    }

    fn normalize_pixel(&self, [color @ .., alpha]: &mut [u16; 4]) {
        let opacity = f32::from(*alpha) / 65535.0;
        for sample in color {
            let mut value = f32::from(*sample);
            if self.is_limited_range {
                value = (value - 16.0 * 257.0) * 255.0 / 219.0;
            }
            if let (AlphaMode::Matted(matte), true) = (self.alpha, opacity > 0.0) {
                value = (value - f32::from(matte) * (1.0 - opacity)) / opacity;
            }
            *sample = (value + 0.5) as u16;
        }
    }
}

/// ffmpeg's pictures have three channels whatever they held.
fn is_gray(picture: &DynamicImage) -> bool {
    match picture.as_rgba16() {
        Some(rgba16) => rgba16.pixels().all(|pixel| pixel[0] == pixel[1] && pixel[1] == pixel[2]),
        None => !picture.color().has_color(),
    }
}
