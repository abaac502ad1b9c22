//! The metadata that says how a picture's pixels are to be shown: colour space, orientation, alpha and range.
//!
//! Every decoder returns its pixels with an `ImageMetadata`, which then converts them to upright sRGB.

use crate::content::color_tags::{self, ColorTags, SourceColorSpace, TransferFunction};
use crate::content::iso_bmff::BoxReader;
use crate::physics::color::{Primaries, SRGB};
use crate::support::diagnostics::Diagnostics;
use crate::support::geometry::Size;
use image::metadata::Orientation;
use image::{DynamicImage, ImageDecoder, RgbaImage};
use std::io::Cursor;
use std::path::Path;

/// What a picture file says about how its decoded pixels are to be shown.
#[derive(Clone, Default)]
pub struct ImageMetadata {
    /// The colour space of the values.
    pub tags: ColorTags,
    /// The rotations and flips that make the picture upright, in the order in which they are applied.
    pub orientations: Vec<Orientation>,
    pub alpha: AlphaMode,
    /// Whether black is 16 and white is 235, as in video.
    pub is_limited_range: bool,
    /// A note for the user about a part of the file that is not shown.
    pub omission_note: Option<&'static str>,
}

/// How a picture's colour values relate to its alpha channel.
#[derive(Clone, Copy, Default, PartialEq)]
pub enum AlphaMode {
    /// The colours do not depend on alpha.
    #[default]
    Straight,
    /// The colours are already blended over a grey of this 16-bit level. Level 0 is premultiplied alpha.
    Matted(u16),
}

impl ImageMetadata {
    /// Reads the metadata from the file's bytes, and from the `image` crate's decoder if it supports the file.
    pub fn read(bytes: &[u8], decoder: Option<&mut dyn ImageDecoder>) -> Self {
        let mut metadata = Self::default();
        if let Some(decoder) = decoder {
            metadata.orientations.extend(decoder.orientation().ok());
            metadata.tags =
                decoder.icc_profile().ok().flatten().map_or(ColorTags::Untagged, ColorTags::IccProfile);
        }
        // Reading stops at a damaged header, and keeps what it has found. The decoder reports the damage.
        let _ = match bytes {
            [0x89, b'P', b'N', b'G', ..] => metadata.read_png(bytes),
            [b'I', b'I', 42, 0, ..] | [b'M', b'M', 0, 42, ..] => metadata.read_tiff(bytes),
            [0, 0, 0, 12, b'j', b'P', ..] => metadata.read_jpeg_2000(BoxReader(bytes)),
            _ => None,
        };
        metadata
    }

    /// The size that a picture of `stored_size` has once it is upright.
    pub fn upright_size(&self, stored_size: Size) -> Size {
        use Orientation::{Rotate90, Rotate90FlipH, Rotate270, Rotate270FlipH};
        self.orientations.iter().fold(stored_size, |size, orientation| match orientation {
            Rotate90 | Rotate90FlipH | Rotate270 | Rotate270FlipH => size.transposed(),
            _ => size,
        })
    }

    /// Reads the colour chunks of a PNG. Their precedence is cICP, iCCP, sRGB, and then cHRM with gAMA.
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
            // Many programs describe sRGB with this chunk, and sRGB values must stay exactly as they are.
            let srgb = [SRGB.red, SRGB.green, SRGB.blue, SRGB.white].concat();
            let is_srgb =
                [red, green, blue, white].concat().iter().zip(srgb).all(|(a, b)| (a - b).abs() <= 0.005);
            if is_srgb {
                return Some(());
            }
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

    /// Reads the tags in the first image file directory (IFD) of a TIFF.
    fn read_tiff(&mut self, bytes: &[u8]) -> Option<()> {
        const NEW_SUBFILE_TYPE: usize = 254;
        const ORIENTATION: usize = 274;
        const EXTRA_SAMPLES: usize = 338;
        const ICC_PROFILE: usize = 34675;
        const ENTRY_BYTES: usize = 12;
        // A file that starts with `II` is little-endian, and one that starts with `MM` is big-endian.
        let number = |at: usize, length: usize| {
            let field = bytes.get(at..at + length)?.iter();
            let join = |sum: usize, &byte| sum << 8 | usize::from(byte);
            Some(if bytes[0] == b'I' { field.rev().fold(0, join) } else { field.fold(0, join) })
        };
        let directory = number(4, 4)?;
        let end = directory + 2 + ENTRY_BYTES * number(directory, 2)?;
        if number(end, 4).is_some_and(|next| next != 0) {
            self.omission_note = Some("it has several pages, and only the first is shown");
        }
        for entry in (directory + 2..end).step_by(ENTRY_BYTES) {
            let count = number(entry + 4, 4)?;
            // The last field holds a 16-bit value, a 32-bit value or an offset.
            let short = number(entry + 8, 2)?;
            let long = number(entry + 8, 4)?;
            match number(entry, 2)? {
                NEW_SUBFILE_TYPE if long & 1 == 1 => {
                    self.omission_note = Some("only a small preview that it holds is shown")
                }
                ORIENTATION => self.orientations = Orientation::from_exif(short as u8).into_iter().collect(),
                // The value 1 means associated (premultiplied) alpha.
                EXTRA_SAMPLES if count == 1 && short == 1 => self.alpha = AlphaMode::Matted(0),
                ICC_PROFILE => self.tags = ColorTags::IccProfile(bytes.get(long..long + count)?.to_vec()),
                _ => {}
            }
        }
        Some(())
    }

    /// Reads the ICC profile of a JPEG 2000 file. Methods 2 and 3 of its `colr` box hold one.
    fn read_jpeg_2000(&mut self, file: BoxReader) -> Option<()> {
        let [2 | 3, _, _, profile @ ..] = file.find_box(b"jp2h")?.find_box(b"colr")?.0 else { return None };
        self.tags = ColorTags::IccProfile(profile.to_vec());
        Some(())
    }

    /// Makes a decoded picture upright, and converts it to 8-bit sRGB with straight alpha.
    pub fn apply(&self, mut picture: DynamicImage, name: &Path, diagnostics: &Diagnostics) -> RgbaImage {
        if let Some(note) = self.omission_note {
            diagnostics.note_about(name, note);
        }
        for &orientation in &self.orientations {
            picture.apply_orientation(orientation);
        }
        let converter = self.tags.converter(is_gray(&picture)).unwrap_or_else(|reason| {
            diagnostics.note_about(name, &reason);
            None
        });
        let is_matted = self.alpha != AlphaMode::Straight && picture.has_alpha();
        if self.is_limited_range || is_matted {
            let mut rgba16 = picture.into_rgba16();
            for pixel in rgba16.as_chunks_mut().0 {
                self.normalize_pixel(pixel);
            }
            picture = rgba16.into();
        }
        color_tags::convert_to_srgb(picture, converter.as_ref())
    }

    /// Expands one pixel to full range, and removes the matte from it.
    fn normalize_pixel(&self, [color @ .., alpha]: &mut [u16; 4]) {
        let opacity = f32::from(*alpha) / 65535.0;
        for sample in color {
            let mut value = f32::from(*sample);
            if self.is_limited_range {
                value = (value - 16.0 * 257.0) * 255.0 / 219.0;
            }
            if let AlphaMode::Matted(matte) = self.alpha
                && opacity > 0.0
            {
                value = (value - f32::from(matte) * (1.0 - opacity)) / opacity;
            }
            *sample = (value + 0.5) as u16;
        }
    }
}

/// Whether the picture is greyscale. ffmpeg always returns 16-bit RGBA, so such a picture's pixels are checked.
fn is_gray(picture: &DynamicImage) -> bool {
    match picture.as_rgba16() {
        Some(rgba16) => rgba16.pixels().all(|pixel| pixel[0] == pixel[1] && pixel[1] == pixel[2]),
        None => !picture.color().has_color(),
    }
}
