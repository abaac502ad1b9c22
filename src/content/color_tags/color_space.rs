//! Converts to sRGB from a colour space that is given by its primaries and transfer function.
//!
//! HDR (PQ and HLG) is tone-mapped. Files usually name the primaries and the transfer function by *code
//! points*, the numbers that ITU-T H.273 gives them.

use super::converter::{SrgbConverter, to_8_bits};
use crate::physics::color::{self, Mat3, Primaries};

/// The HDR reference white of ITU-R BT.2408, in cd/m2.
const REFERENCE_WHITE_NITS: f64 = 203.0;
/// Tone mapping leaves light up to this fraction of white unchanged, and compresses all brighter light into the rest.
const TONE_MAP_KNEE: f32 = 0.75;
/// The size of the sRGB encoding table. Its index is the square root of the light, which keeps shadows precise.
const SRGB_LUT_STEPS: usize = 4096;
/// The H.273 code point for "unspecified".
const UNSPECIFIED: u16 = 2;

const GENERIC_FILM: Primaries =
    Primaries { red: [0.681, 0.319], green: [0.243, 0.692], blue: [0.145, 0.049], white: color::NTSC.white };

/// The primaries by H.273 code point and ffmpeg name. `None` cannot be converted.
///
/// Those of standard-definition television are so close to sRGB that video players do not convert them.
const PRIMARIES: &[(u16, &str, Option<Primaries>)] = &[
    (1, "bt709", Some(color::SRGB)),
    (4, "bt470m", Some(color::NTSC)),
    (5, "bt470bg", Some(color::SRGB)),
    (6, "smpte170m", Some(color::SRGB)),
    (7, "smpte240m", Some(color::SRGB)),
    (8, "film", Some(GENERIC_FILM)),
    (9, "bt2020", Some(color::BT2020)),
    (10, "smpte428", None),
    (11, "smpte431", Some(Primaries { white: [0.314, 0.351], ..color::P3 })),
    (12, "smpte432", Some(color::P3)),
    (22, "ebu3213", Some(color::SRGB)),
];

/// The transfer functions, in the same form. Like video players, this treats the curves of television as sRGB.
const TRANSFERS: &[(u16, &str, Option<TransferFunction>)] = &[
    (1, "bt709", Some(TransferFunction::Srgb)),
    (4, "bt470m", Some(TransferFunction::Srgb)),
    (5, "bt470bg", Some(TransferFunction::Srgb)),
    (6, "smpte170m", Some(TransferFunction::Srgb)),
    (7, "smpte240m", Some(TransferFunction::Srgb)),
    (8, "linear", Some(TransferFunction::Power(1.0))),
    (9, "log100", None),
    (10, "log316", None),
    (11, "iec61966-2-4", Some(TransferFunction::Srgb)),
    (12, "bt1361e", Some(TransferFunction::Srgb)),
    (13, "iec61966-2-1", Some(TransferFunction::Srgb)),
    (14, "bt2020-10", Some(TransferFunction::Srgb)),
    (15, "bt2020-12", Some(TransferFunction::Srgb)),
    (16, "smpte2084", Some(TransferFunction::Pq)),
    (17, "smpte428", Some(TransferFunction::Power(2.6))),
    (18, "arib-std-b67", Some(TransferFunction::Hlg)),
];

/// The curve that maps a stored value to linear light.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum TransferFunction {
    Srgb,
    /// A pure power law with this exponent (gamma).
    Power(f64),
    /// The perceptual quantizer of SMPTE ST 2084.
    Pq,
    /// Hybrid log-gamma, from ITU-R BT.2100.
    Hlg,
}

/// The RGB colour space of an input: its primaries and its transfer function.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct SourceColorSpace {
    pub primaries: Primaries,
    pub transfer: TransferFunction,
}

/// Returns the code points for ffmpeg's names of primaries and a transfer function. An unknown name is "unspecified".
pub fn code_points_from_names(primaries: &str, transfer: &str) -> (u16, u16) {
    fn number<T>(table: &[(u16, &str, T)], name: &str) -> u16 {
        table.iter().find(|(_, known, _)| *known == name).map_or(UNSPECIFIED, |(number, ..)| *number)
    }
    (number(PRIMARIES, primaries), number(TRANSFERS, transfer))
}

/// Looks up a code point. A reserved or unspecified one gives `unspecified`. `what` names the table in the error.
fn look_up_code_point<T: Copy>(
    table: &[(u16, &str, Option<T>)],
    number: u16,
    what: &str,
    unspecified: T,
) -> Result<T, String> {
    match table.iter().find(|(known, ..)| *known == number) {
        Some(&(_, _, Some(meaning))) => Ok(meaning),
        None if number <= 3 => Ok(unspecified),
        _ => Err(format!("its colour tag is not used: {what} number {number} of H.273 cannot be converted")),
    }
}

impl SourceColorSpace {
    pub fn from_code_points(primaries: u16, transfer: u16) -> Result<Self, String> {
        let transfer = look_up_code_point(TRANSFERS, transfer, "transfer function", TransferFunction::Srgb)?;
        let usual = if transfer.is_hdr() { color::BT2020 } else { color::SRGB };
        Ok(Self { primaries: look_up_code_point(PRIMARIES, primaries, "gamut", usual)?, transfer })
    }

    /// Returns a converter to sRGB, or `None` if this colour space is sRGB.
    pub fn converter(self) -> Option<SrgbConverter> {
        if self == (Self { primaries: color::SRGB, transfer: TransferFunction::Srgb }) {
            return None;
        }
        let to_linear: Vec<f32> =
            (0..=u16::MAX).map(|value| self.transfer.to_linear(f64::from(value) / 65535.0) as f32).collect();
        let transfer = self.transfer;
        let encode = srgb_encoder(self.primaries, transfer.is_hdr());
        let convert = move |&[red, green, blue, alpha]: &[u16; 4]| {
            let mut light = [red, green, blue].map(|value| to_linear[usize::from(value)]);
            if transfer == TransferFunction::Hlg {
                // This is the opto-optical transfer function (OOTF) of BT.2100 for a display of 1000 cd/m2.
                let gain = (0.2627 * light[0] + 0.678 * light[1] + 0.0593 * light[2]).powf(0.2)
                    * (1000.0 / REFERENCE_WHITE_NITS) as f32;
                light = light.map(|light| light * gain);
            }
            let [red, green, blue] = encode(light);
            [red, green, blue, to_8_bits(alpha)]
        };
        Some(Box::new(move |pixels| pixels.iter().map(&convert).collect()))
    }

    /// Returns a function from floating-point linear light to sRGB.
    ///
    /// If `nits` gives the luminance of the value 1, the light is tone-mapped like HDR. If not, it is clipped at 1.
    pub fn linear_to_srgb(primaries: Primaries, nits: Option<f32>) -> impl Fn([f32; 3]) -> [u8; 3] + Sync {
        let encode = srgb_encoder(primaries, nits.is_some());
        let gain = nits.map_or(1.0, |nits| nits / REFERENCE_WHITE_NITS as f32);
        move |light| encode(light.map(|light| light * gain))
    }
}

/// Returns a function from linear light in `primaries`, with white at 1, to 8-bit sRGB.
fn srgb_encoder(primaries: Primaries, is_hdr: bool) -> impl Fn([f32; 3]) -> [u8; 3] + Send + Sync {
    let to_xyz = primaries.to_xyz();
    let [from, to] = [to_xyz, color::SRGB.to_xyz()].map(|matrix| color::apply(&matrix, [1.0; 3]));
    let gamut: Mat3 =
        color::multiply(&color::xyz_to_srgb(), &color::multiply(&color::adapt(from, to), &to_xyz));
    let encode = |step: usize| {
        (color::linear_to_srgb((step as f64 / SRGB_LUT_STEPS as f64).powi(2)) * 255.0).round() as u8
    };
    let srgb_by_square_root: Vec<u8> = (0..=SRGB_LUT_STEPS).map(encode).collect();
    move |light| {
        let light = color::apply(&gamut, light.map(f64::from)).map(|light| light.clamp(0.0, 1e6) as f32);
        // Above the knee, a Reinhard curve compresses the brightest channel. The same gain for all three keeps the hue.
        let peak = light[0].max(light[1]).max(light[2]);
        let over = (peak - TONE_MAP_KNEE) / (1.0 - TONE_MAP_KNEE);
        let gain = if is_hdr && over > 0.0 {
            (TONE_MAP_KNEE + (1.0 - TONE_MAP_KNEE) * over / (1.0 + over)) / peak
        } else {
            1.0
        };
        light.map(|light| {
            srgb_by_square_root[((light * gain).min(1.0).sqrt() * SRGB_LUT_STEPS as f32 + 0.5) as usize]
        })
    }
}

impl TransferFunction {
    fn is_hdr(self) -> bool {
        matches!(self, Self::Pq | Self::Hlg)
    }

    /// Decodes a value from 0 to 1. HLG gives scene light from 0 to 1. The others give display light, with white at 1.
    fn to_linear(self, value: f64) -> f64 {
        match self {
            Self::Srgb => color::srgb_to_linear(value),
            Self::Power(power) => value.powf(power),
            Self::Pq => {
                let power = value.powf(32.0 / 2523.0);
                let share = (power - 107.0 / 128.0).max(0.0) / (2413.0 / 128.0 - 2392.0 / 128.0 * power);
                share.powf(8192.0 / 1305.0) * 10_000.0 / REFERENCE_WHITE_NITS
            }
            Self::Hlg if value <= 0.5 => value * value / 3.0,
            Self::Hlg => (((value - 0.559_910_73) / 0.178_832_77).exp() + 0.284_668_92) / 12.0,
        }
    }
}
