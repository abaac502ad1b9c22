//! Values that are tagged by their primaries and transfer function, HDR included.

use super::converter::{SrgbConverter, to_8_bits};
use crate::physics::color::{self, Mat3, Primaries};

/// HDR's reference white.
const REFERENCE_WHITE_NITS: f64 = 203.0;
/// Light up to this share of white passes unchanged; all above it is squeezed into the rest.
const TONE_MAP_KNEE: f32 = 0.75;
const SRGB_LUT_STEPS: usize = 4096;
const UNSPECIFIED: u16 = 2;

const GENERIC_FILM: Primaries =
    Primaries { red: [0.681, 0.319], green: [0.243, 0.692], blue: [0.145, 0.049], white: color::NTSC.white };

/// H.273's number, ffmpeg's name, and the meaning. Those of standard-definition television are so near sRGB's
/// that players convert none of them.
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

/// The same for transfer functions. Players show television's values as sRGB values.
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

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum TransferFunction {
    Srgb,
    Power(f64),
    Pq,
    Hlg,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct SourceColorSpace {
    pub primaries: Primaries,
    pub transfer: TransferFunction,
}

pub fn code_points_from_names(primaries: &str, transfer: &str) -> (u16, u16) {
    fn number<T>(table: &[(u16, &str, T)], name: &str) -> u16 {
        table.iter().find(|row| row.1 == name).map_or(UNSPECIFIED, |row| row.0)
    }
    (number(PRIMARIES, primaries), number(TRANSFERS, transfer))
}

fn look_up_code_point<T: Copy>(
    table: &[(u16, &str, Option<T>)],
    number: u16,
    what: &str,
    unspecified: T,
) -> Result<T, String> {
    match table.iter().find(|row| row.0 == number) {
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

    pub fn converter(self) -> Option<SrgbConverter> {
        if self == (Self { primaries: color::SRGB, transfer: TransferFunction::Srgb }) {
            return None;
        }
        let to_linear: Vec<f32> =
            (0..=u16::MAX).map(|value| self.transfer.to_linear(f64::from(value) / 65535.0) as f32).collect();
        let (transfer, encode) = (self.transfer, srgb_encoder(self.primaries, self.transfer.is_hdr()));
        let convert = move |&[red, green, blue, alpha]: &[u16; 4]| {
            let mut light = [red, green, blue].map(|value| to_linear[usize::from(value)]);
            if transfer == TransferFunction::Hlg {
                // BT.2100's rendering for a display of 1000 cd/m2.
                let gain = (0.2627 * light[0] + 0.678 * light[1] + 0.0593 * light[2]).powf(0.2)
                    * (1000.0 / REFERENCE_WHITE_NITS) as f32;
                light = light.map(|light| light * gain);
            }
            let [red, green, blue] = encode(light);
            [red, green, blue, to_8_bits(alpha)]
        };
        Some(Box::new(move |pixels| pixels.iter().map(&convert).collect()))
    }

    /// For floating-point light. Where `nits` says what a value of 1 stands for, it is mapped as HDR is.
    pub fn linear_to_srgb(primaries: Primaries, nits: Option<f32>) -> impl Fn([f32; 3]) -> [u8; 3] + Sync {
        let (encode, gain) = (
            srgb_encoder(primaries, nits.is_some()),
            nits.map_or(1.0, |nits| nits / REFERENCE_WHITE_NITS as f32),
        );
        move |light| encode(light.map(|light| light * gain))
    }
}

/// From light, with white at 1, to sRGB.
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
        // All three are scaled alike, which keeps the hue.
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

    /// HLG gives the scene's light, from 0 to 1; the others give light against white.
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
