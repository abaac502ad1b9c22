//! The colour matrices that turn the light of a pixel's three subpixels into the samples of an output
//! picture.
//!
//! They include the panel's primaries, its brightness, its cover and the ambient light that it reflects.

use super::unit::PanelUnit;
use crate::emulator::settings::{Encoding, Settings};
use crate::panel::Panel;
use crate::physics::cell::ViewDirection;
use crate::physics::color::{self, Mat3};

/// The share of ambient light that a screen scatters evenly, on top of its mirror-like reflection. Assumed.
const DIFFUSE_REFLECTANCE: f64 = 0.002;

/// The sRGB curve above its linear part, as a polynomial in the square root of light, lowest power first. It
/// is accurate to 0.04 of an 8-bit level, and much faster than `powf`.
pub const SRGB_POLYNOMIAL: [f32; 7] =
    [-0.042233083, 1.5752923, -1.8996141, 3.898842, -5.0037475, 3.4190903, -0.9477789];

/// A 3x3 matrix with an offset. Each row holds three factors and then the offset, and gives one result.
pub type AffineMatrix = [[f32; 4]; 3];

/// The colours and the brightness of a panel, and the ambient light that it reflects towards the eye.
pub struct ColorTransform {
    /// Converts the subpixels' light to linear sRGB, with the panel's white at a luminance of 1.
    pub to_srgb: Mat3,
    /// The luminance of this unit's white, head-on, at its brightness and through its cover.
    pub white_nits: f64,
    /// The luminance of the reflected ambient light, whose colour is D65.
    pub reflected_nits: f64,
    /// The share of the panel's light that its cover passes.
    pub transmittance: f64,
}

/// The matrices that a kernel applies to the subpixels' light to get the samples of one picture.
#[derive(Debug, Clone, Copy)]
pub struct PixelEncoder {
    /// Converts the subpixels' light to linear sRGB.
    pub to_linear: AffineMatrix,
    /// Is applied after the sRGB curve, and gives samples from 0 to 255. `None` means that the picture is
    /// linear, so the curve is not applied either.
    pub to_bytes: Option<AffineMatrix>,
}

impl ColorTransform {
    pub fn new(panel: &Panel, unit: &PanelUnit, settings: &Settings, direction: ViewDirection) -> Self {
        let cover = settings.cover.unwrap_or(panel.spec.cover).optics();
        let transmittance = cover.map_or(1.0, |cover| cover.transmittance);
        let head_on = match cover {
            Some(cover) => cover.reflectance - DIFFUSE_REFLECTANCE,
            None => panel.spec.reflectance_percent / 100.0,
        };
        // Schlick's approximation of Fresnel reflection.
        let specular = head_on + (1.0 - head_on) * (1.0 - direction.polar.cos()).powi(5);
        Self {
            to_srgb: color::multiply(&color::xyz_to_srgb(), &unit.cell.to_xyz),
            white_nits: unit.white_nits * transmittance * settings.brightness_percent / 100.0,
            reflected_nits: (specular + DIFFUSE_REFLECTANCE) * settings.ambient_lux / std::f64::consts::PI,
            transmittance,
        }
    }

    /// The matrices for a picture in `encoding`. `to_output` converts linear sRGB in cd/m2 to the picture's
    /// linear values, of which 1 is full white in an 8-bit picture.
    pub fn encoder(&self, encoding: Encoding, to_output: &Mat3) -> PixelEncoder {
        let to_bytes = match encoding {
            Encoding::Srgb => {
                Some(affine([[255.0, 0.0, 0.0], [0.0, 255.0, 0.0], [0.0, 0.0, 255.0]], [0.0; 3]))
            }
            Encoding::YCbCr => {
                let (matrix, offset) = color::rgb_to_ycbcr(color::BT709_LUMA, false);
                Some(affine(matrix, offset))
            }
            Encoding::Linear => None,
        };
        let to_nits = self.to_srgb.map(|row| row.map(|factor| factor * self.white_nits));
        let reflected = color::apply(to_output, [self.reflected_nits; 3]);
        PixelEncoder { to_linear: affine(color::multiply(to_output, &to_nits), reflected), to_bytes }
    }
}

fn affine(matrix: Mat3, offset: [f64; 3]) -> AffineMatrix {
    [0, 1, 2].map(|i| [matrix[i][0], matrix[i][1], matrix[i][2], offset[i]].map(|value| value as f32))
}
