//! Chooses the pixel format that ffmpeg is asked for, and converts its samples to sRGB.
//!
//! ffmpeg only decodes and scales. Colour matrices and transfer curves are applied here, because its own
//! choices differ from release to release and its HDR filters are missing from some builds.

use super::probe::ProbedStream;
use crate::content::color_tags::{SrgbConverter, to_8_bits};
use crate::emulator::frame::{Frame, FramePlanes, ToRgbMatrix};
use crate::emulator::picture::split_planes_mut;
use crate::physics::color::alpha_blend;
use crate::support::geometry::Size;
use image::{ImageBuffer, Rgba, RgbaImage};
use rayon::prelude::*;

/// The layout and the meaning of the samples in the raw frames that ffmpeg writes.
pub struct SampleFormat {
    /// ffmpeg's name for the layout.
    pixel_format: &'static str,
    full_range: bool,
    pub is_rgb: bool,
    to_rgb: ToRgbMatrix,
    bytes_per_sample: usize,
    has_alpha: bool,
    converter: Option<SrgbConverter>,
}

impl SampleFormat {
    /// `unscaled` says that the frames already have the size that they are shown at.
    pub fn choose(
        stream: &ProbedStream,
        unscaled: bool,
        converter: Option<SrgbConverter>,
    ) -> Result<Self, String> {
        let format = stream.pix_fmt.as_str();
        let is_rgb = ["rgb", "bgr", "gbr", "pal8", "bayer", "xyz"].iter().any(|part| format.contains(part));
        let has_alpha = stream.has_alpha();
        // Only formats with more than 8 bits in a sample have a byte order in their name.
        let is_deep = format.ends_with("le") || format.ends_with("be");
        let full_range = match stream.color_range.as_str() {
            "tv" => is_rgb,
            range => range == "pc" || is_rgb || stream.is_grey() || format.starts_with("yuvj"),
        };
        let sited_left = ["", "left", "unspecified"].contains(&stream.chroma_location.as_str());
        // The emulator reads this common format directly, which saves converting it.
        let subsampled = unscaled
            && sited_left
            && ["yuv420p", "yuvj420p", "nv12"].contains(&format)
            && converter.is_none();
        let pixel_format = match (is_rgb, has_alpha, is_deep) {
            _ if subsampled => "yuv420p",
            (true, false, false) => "gbrp",
            (true, true, false) if format == "gbrap" => "gbrap",
            // ffmpeg converts these to planes through Y'CbCr, which can be wrong by one level.
            (true, true, false) => "rgba",
            (true, false, true) => "gbrp16le",
            (true, true, true) => "gbrap16le",
            (false, false, false) => "yuv444p",
            (false, true, false) => "yuva444p",
            (false, false, true) => "yuv444p16le",
            (false, true, true) => "yuva444p16le",
        };
        // AV1 may keep green, blue and red in the planes of 4:4:4.
        let to_rgb = if is_rgb || (stream.color_space == "gbr" && format.contains("444")) {
            ToRgbMatrix::GBR
        } else {
            ToRgbMatrix::ycbcr(stream.luma()?, full_range)
        };
        Ok(Self {
            pixel_format,
            full_range,
            is_rgb,
            to_rgb,
            bytes_per_sample: 1 + usize::from(is_deep),
            has_alpha,
            converter,
        })
    }

    pub fn for_stills(stream: &ProbedStream) -> Result<Self, String> {
        Self::choose(stream, false, None)
    }

    /// The filters that produce this format. `size` is in the syntax of ffmpeg's `scale` filter.
    pub fn filter(&self, size: &str) -> String {
        let colors = if self.is_rgb {
            "flags=bicubic+accurate_rnd+full_chroma_int+full_chroma_inp".to_owned()
        } else {
            let range = if self.full_range { "pc" } else { "tv" };
            format!("flags=bicubic:in_range={range}:out_range={range}")
        };
        format!("scale={size}:{colors},format={}", self.pixel_format)
    }

    fn planes(&self, size: Size, data: Vec<u8>, background: [u8; 3]) -> FramePlanes {
        FramePlanes {
            data,
            size,
            subsampled: self.pixel_format == "yuv420p",
            to_rgb: self.to_rgb,
            background,
        }
    }

    pub fn frame_bytes(&self, size: Size) -> usize {
        let planes = self.planes(size, Vec::new(), [0; 3]);
        planes.plane_start(3 + usize::from(self.has_alpha)) * self.bytes_per_sample
    }

    /// Makes a frame for the emulator. If possible, the samples are passed on without conversion.
    pub fn frame(&self, size: Size, data: Vec<u8>, background: [u8; 3]) -> Frame {
        if self.bytes_per_sample == 1 && !self.has_alpha && self.converter.is_none() {
            return self.planes(size, data, background).into();
        }
        let mut rgb = vec![0; 3 * size.area()];
        let [red, green, blue] = split_planes_mut(&mut rgb).map(|plane| plane.par_chunks_mut(size.width));
        red.zip(green).zip(blue).enumerate().for_each(|(y, ((red, green), blue))| {
            for (x, pixel) in self.srgb_row(size, &data, y).into_iter().enumerate() {
                [red[x], green[x], blue[x]] =
                    [0, 1, 2].map(|i| alpha_blend(background[i], pixel[i], pixel[3]));
            }
        });
        FramePlanes::rgb(size, rgb, background).into()
    }

    /// Converts a frame to an sRGB picture. The format must not be subsampled.
    pub fn srgb(&self, size: Size, data: &[u8]) -> RgbaImage {
        let rows: Vec<_> = (0..size.height).into_par_iter().map(|y| self.srgb_row(size, data, y)).collect();
        RgbaImage::from_raw(size.width as u32, size.height as u32, rows.concat().into_flattened())
            .expect("the frame is whole")
    }

    fn srgb_row(&self, size: Size, data: &[u8], y: usize) -> Vec<[u8; 4]> {
        match &self.converter {
            Some(convert) => convert(&self.row(size, data, y).collect::<Vec<_>>()),
            None => self.row(size, data, y).map(|pixel| pixel.map(to_8_bits)).collect(),
        }
    }

    /// Converts a frame to 16-bit R'G'B' and alpha, in the file's own colour space.
    pub fn picture(&self, size: Size, data: &[u8]) -> ImageBuffer<Rgba<u16>, Vec<u16>> {
        let pixels: Vec<_> = (0..size.height).flat_map(|y| self.row(size, data, y)).collect();
        ImageBuffer::from_raw(size.width as u32, size.height as u32, pixels.into_flattened())
            .expect("the frame is whole")
    }

    /// The pixels of row `y`, as 16-bit R'G'B' and alpha.
    fn row<'a>(
        &self,
        Size { width, height }: Size,
        data: &'a [u8],
        y: usize,
    ) -> impl Iterator<Item = [u16; 4]> + use<'a> {
        let bytes = self.bytes_per_sample;
        // ffmpeg widens limited range by shifting. It widens full range by scaling, so that 255 becomes 65535.
        let to_8_bits = match (bytes, self.full_range) {
            (1, _) => 1.0,
            (_, true) => 1.0 / 257.0,
            (_, false) => 1.0 / 256.0,
        };
        // The matrix is in fixed point and includes rounding, for 8-bit results. Convert it for 16-bit results.
        let rounding = if self.to_rgb == ToRgbMatrix::GBR { 0.0 } else { 32768.0 };
        let matrix = self.to_rgb.0.map(|[a, b, c, offset]| {
            let [a, b, c] = [a, b, c].map(|factor| factor as f32 * 8.0 * to_8_bits);
            [a, b, c, offset as f32 - rounding].map(|factor| factor * 257.0 / 65536.0)
        });
        let is_packed = self.pixel_format == "rgba";
        // Planar RGB has the order green, blue, red, so packed pixels are read in that order too.
        let row = |plane: usize| {
            if is_packed {
                &data[4 * y * width + [1, 2, 0, 3][plane]..]
            } else {
                &data[(plane * height + y) * width * bytes..][..width * bytes]
            }
        };
        let planes = [0, 1, 2].map(row);
        let alphas = self.has_alpha.then(|| row(3));
        let step = if is_packed { 4 } else { bytes };
        (0..width).map(move |x| {
            // An 8-bit sample is read twice, which scales it to 16 bits.
            let wide = |row: &[u8]| u16::from_le_bytes([row[step * x], row[step * x + bytes - 1]]);
            let [a, b, c] =
                planes.map(|row| if bytes == 1 { f32::from(row[step * x]) } else { f32::from(wide(row)) });
            let [red, green, blue] =
                matrix.map(|row| (row[0] * a + row[1] * b + row[2] * c + row[3] + 0.5) as u16);
            [red, green, blue, alphas.map_or(u16::MAX, wide)]
        })
    }
}
