//! Which samples to ask ffmpeg for, and how they become sRGB.
//!
//! ffmpeg only decodes and scales. Matrices and curves are applied here, because its own choices differ
//! from release to release and its HDR filters are missing from some builds.

use super::probe::Stream;
use crate::emulator::frame::{Frame, Planes, ToRgb};
use crate::emulator::picture::thirds_mut;
use crate::input::framing::blend;
use crate::physics::color::{self, Mat3};
use rayon::prelude::*;

/// HDR's reference white.
const WHITE_NITS: f64 = 203.0;
/// Light up to this share of white passes unchanged; all above it is squeezed into the rest.
const KNEE: f32 = 0.75;
const CURVE_STEPS: usize = 4096;

#[derive(Debug, Clone, Copy, PartialEq)]
enum Transfer {
    Sdr,
    Pq,
    Hlg,
}

pub struct Samples {
    pub pixel_format: &'static str,
    pub full_range: bool,
    pub is_rgb: bool,
    to_rgb: ToRgb,
    /// Set where the kernels cannot take the planes as they are.
    conversion: Option<Conversion>,
}

struct Conversion {
    bytes: usize,
    alpha: bool,
    /// To linear light, to sRGB's primaries, and back from the square root of light.
    light: Option<(Transfer, Vec<f32>, Mat3, Vec<u8>)>,
}

impl Samples {
    /// `unscaled` says that the frames already have the size that they are shown at.
    pub fn choose(stream: &Stream, unscaled: bool) -> Self {
        let format = stream.pix_fmt.as_str();
        let has = |parts: &[&str]| parts.iter().any(|part| format.contains(part));
        let is_rgb = has(&["rgb", "bgr", "gbr", "pal8", "bayer", "xyz"]);
        let is_grey = format.starts_with("gray") || format.starts_with("ya") || format.starts_with("mono");
        let alpha = has(&["yuva", "rgba", "bgra", "argb", "abgr", "gbrap", "pal8", "ya8", "ya16"]);
        let deep = format.ends_with("le") || format.ends_with("be");
        let full_range = match stream.color_range.as_str() {
            "tv" => is_rgb,
            range => range == "pc" || is_rgb || is_grey || format.starts_with("yuvj"),
        };
        let luma = match stream.color_space.as_str() {
            "bt709" => color::BT709_LUMA,
            "bt470bg" | "smpte170m" => color::BT601_LUMA,
            "bt2020nc" | "bt2020c" => color::BT2020_LUMA,
            "smpte240m" => [0.212, 0.087],
            "fcc" => [0.30, 0.11],
            _ if stream.width >= 1280 || stream.height > 576 => color::BT709_LUMA,
            _ => color::BT601_LUMA,
        };
        let transfer = match stream.color_transfer.as_str() {
            "smpte2084" => Transfer::Pq,
            "arib-std-b67" => Transfer::Hlg,
            _ => Transfer::Sdr,
        };
        let primaries = match stream.color_primaries.as_str() {
            "bt2020" => color::BT2020,
            "smpte431" | "smpte432" => color::P3,
            "" | "unknown" if transfer != Transfer::Sdr => color::BT2020,
            _ => color::SRGB,
        };
        let light = (transfer != Transfer::Sdr || primaries != color::SRGB).then(|| {
            let steps = || (0..=CURVE_STEPS).map(|step| step as f64 / CURVE_STEPS as f64);
            let encode = |root: f64| (color::linear_to_srgb(root * root) * 255.0).round() as u8;
            let gamut = color::multiply(&color::xyz_to_srgb(), &primaries.to_xyz());
            (
                transfer,
                steps().map(|value| transfer.to_linear(value) as f32).collect(),
                gamut,
                steps().map(encode).collect(),
            )
        });

        let sited_left = ["", "left", "unspecified"].contains(&stream.chroma_location.as_str());
        let subsampled =
            unscaled && sited_left && ["yuv420p", "yuvj420p", "nv12"].contains(&format) && light.is_none();
        let pixel_format = match (is_rgb, alpha, deep) {
            _ if subsampled => "yuv420p",
            (true, false, false) => "gbrp",
            (true, true, false) => "gbrap",
            (true, false, true) => "gbrp16le",
            (true, true, true) => "gbrap16le",
            (false, false, false) => "yuv444p",
            (false, true, false) => "yuva444p",
            (false, false, true) => "yuv444p16le",
            (false, true, true) => "yuva444p16le",
        };
        let conversion = (deep || alpha || light.is_some()).then_some(Conversion {
            bytes: 1 + usize::from(deep),
            alpha,
            light,
        });
        let to_rgb = if is_rgb { ToRgb::GBR } else { ToRgb::ycbcr(luma, full_range) };
        Self { pixel_format, full_range, is_rgb, to_rgb, conversion }
    }

    fn planes(&self, size: [usize; 2], data: Vec<u8>, background: [u8; 3]) -> Planes {
        Planes { data, size, subsampled: self.pixel_format == "yuv420p", to_rgb: self.to_rgb, background }
    }

    pub fn frame_bytes(&self, size: [usize; 2]) -> usize {
        match &self.conversion {
            Some(conversion) => size[0] * size[1] * conversion.bytes * (3 + usize::from(conversion.alpha)),
            None => self.planes(size, Vec::new(), [0; 3]).plane_start(3),
        }
    }

    pub fn frame(&self, size: [usize; 2], data: Vec<u8>, background: [u8; 3]) -> Frame {
        let Some(conversion) = &self.conversion else { return self.planes(size, data, background).into() };
        let ([width, height], bytes) = (size, conversion.bytes);
        // Limited range grows by shifting; full range by scaling, so that its top stays the top.
        let to_8_bits = if bytes == 1 {
            1.0
        } else if self.full_range {
            1.0 / 257.0
        } else {
            1.0 / 256.0
        };
        let rounding = if self.is_rgb { 0.0 } else { 32768.0 };
        let matrix = self.to_rgb.0.map(|[a, b, c, offset]| {
            let [a, b, c] = [a, b, c].map(|factor| factor as f32 * 8.0 * to_8_bits);
            [a, b, c, offset as f32 - rounding].map(|factor| factor / (65536.0 * 255.0))
        });
        let mut rgb = vec![0; 3 * width * height];
        let [red, green, blue] = thirds_mut(&mut rgb).map(|plane| plane.par_chunks_mut(width));
        red.zip(green).zip(blue).enumerate().for_each(|(y, ((red, green), blue))| {
            let row = |plane: usize| &data[(plane * height + y) * width * bytes..][..width * bytes];
            let (planes, alphas) = ([0, 1, 2].map(row), conversion.alpha.then(|| row(3)));
            for x in 0..width {
                let [a, b, c] = planes.map(|row| match bytes {
                    1 => f32::from(row[x]),
                    _ => f32::from(u16::from_le_bytes([row[2 * x], row[2 * x + 1]])),
                });
                let pixel = conversion.to_srgb(
                    matrix.map(|row| (row[0] * a + row[1] * b + row[2] * c + row[3]).clamp(0.0, 1.0)),
                );
                let alpha = alphas.map_or(255, |row| row[bytes * x + bytes - 1]);
                [red[x], green[x], blue[x]] = [0, 1, 2].map(|i| blend(background[i], pixel[i], alpha));
            }
        });
        Planes::rgb(size, rgb, background).into()
    }
}

impl Conversion {
    #[inline]
    fn to_srgb(&self, values: [f32; 3]) -> [u8; 3] {
        let Some((transfer, to_linear, gamut, from_root)) = &self.light else {
            return values.map(|value| (value * 255.0 + 0.5) as u8);
        };
        let step = |value: f32| (value * CURVE_STEPS as f32 + 0.5) as usize;
        let mut light = values.map(|value| to_linear[step(value)]);
        if *transfer == Transfer::Hlg {
            // BT.2100's rendering for a display of 1000 cd/m2.
            let gain = (0.2627 * light[0] + 0.678 * light[1] + 0.0593 * light[2]).powf(0.2)
                * (1000.0 / WHITE_NITS) as f32;
            light = light.map(|light| light * gain);
        }
        let light = color::apply(gamut, light.map(f64::from)).map(|light| light.max(0.0) as f32);
        // All three are scaled alike, which keeps the hue.
        let peak = light[0].max(light[1]).max(light[2]);
        let over = (peak - KNEE) / (1.0 - KNEE);
        let gain = if *transfer != Transfer::Sdr && over > 0.0 {
            (KNEE + (1.0 - KNEE) * over / (1.0 + over)) / peak
        } else {
            1.0
        };
        light.map(|light| from_root[step((light * gain).min(1.0).sqrt())])
    }
}

impl Transfer {
    /// SDR and PQ give light against white; HLG gives the scene's light, from 0 to 1.
    fn to_linear(self, value: f64) -> f64 {
        match self {
            Self::Sdr => color::srgb_to_linear(value),
            Self::Pq => {
                let power = value.powf(32.0 / 2523.0);
                let share = (power - 107.0 / 128.0).max(0.0) / (2413.0 / 128.0 - 2392.0 / 128.0 * power);
                share.powf(8192.0 / 1305.0) * 10_000.0 / WHITE_NITS
            }
            Self::Hlg if value <= 0.5 => value * value / 3.0,
            Self::Hlg => (((value - 0.559_910_73) / 0.178_832_77).exp() + 0.284_668_92) / 12.0,
        }
    }
}
