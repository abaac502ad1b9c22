//! Works out how the panel's light becomes the monitor's: its exposure, its white balance and the viewer's vision.

use super::Pipeline;
use crate::emulator::bake::{perception, resampling, unit};
use crate::emulator::settings::{Adaptation, View};
use crate::physics::color::{self, Mat3, Vec3};

/// Under this luminance there is no light that the eye could adapt to.
const MIN_ADAPTING_NITS: f64 = 1e-6;

/// The white that the eye has adapted to.
struct ReferenceWhite {
    /// The light of the red, green and blue subpixels. Each is in cd/m2 of a white with that subpixel's level.
    subpixel_nits: Vec3,
    reflected_nits: f64,
    is_balanced: bool,
}

impl Pipeline {
    fn reference_white(&self, adaptation: Adaptation) -> ReferenceWhite {
        let colors = &self.tables.gamut;
        let typical_nits = unit::typical_white_nits(&self.panel);
        let adapted = |subpixel_nits| ReferenceWhite {
            subpixel_nits,
            reflected_nits: colors.reflected_nits,
            is_balanced: true,
        };
        match adaptation {
            Adaptation::None => {
                ReferenceWhite { subpixel_nits: [typical_nits; 3], reflected_nits: 0.0, is_balanced: false }
            }
            Adaptation::View if colors.white_nits + colors.reflected_nits > MIN_ADAPTING_NITS => {
                adapted(self.white_at_center().map(|light| light * colors.white_nits))
            }
            Adaptation::View | Adaptation::HeadOn => adapted([typical_nits * colors.transmittance; 3]),
        }
    }

    /// The light of each subpixel of a white at the screen's centre, as a share of its light head-on.
    fn white_at_center(&self) -> Vec3 {
        let transitions = &self.tables.transitions;
        let (knot, _) = transitions.locate(transitions.settled[transitions.codes - 1]);
        let gain = self.tables.response.field.as_ref().map_or(1.0, |field| field.center_gain);
        self.tables.response.light_by_knot[knot].map(|light| f64::from(light * gain))
    }

    /// The matrix that makes `white` neutral, if the eye adapts to its colour.
    fn white_balance(&self, white: &ReferenceWhite) -> Mat3 {
        if !white.is_balanced {
            return color::IDENTITY;
        }
        let emitted = color::apply(&self.tables.gamut.to_srgb, white.subpixel_nits);
        perception::white_balance(emitted.map(|nits| nits + white.reflected_nits))
    }

    /// The luminance that becomes the monitor's white before any exposure, so that the reference white just fits.
    /// Where subpixel stripes are drawn, it is that of the brightest stripe.
    pub fn full_scale_nits(&self, view: &View) -> f64 {
        let white = self.reference_white(view.adaptation);
        let balance = self.white_balance(&white);
        let to_srgb = color::multiply(&balance, &self.tables.gamut.to_srgb);
        let to_nits = to_srgb.map(|row| [0, 1, 2].map(|i| row[i] * white.subpixel_nits[i]));
        let reflected = color::apply(&balance, [white.reflected_nits; 3]);
        resampling::white_peak(&to_nits, reflected, self.panel.scales(view.zoom), self.stripes(view))
    }

    /// The matrix from the light that reaches the eye, as linear sRGB in cd/m2, to the monitor's, where white is 1.
    pub fn to_monitor(&self, view: &View) -> Mat3 {
        let full_scale = match view.full_scale_nits {
            Some(shared) if view.adaptation != Adaptation::View => shared,
            _ => self.full_scale_nits(view),
        };
        let gain = view.exposure_ev.exp2() / full_scale;
        let balance = self.white_balance(&self.reference_white(view.adaptation));
        color::multiply(&perception::vision_matrix(view.vision), &balance)
            .map(|row| row.map(|factor| factor * gain))
    }
}
