//! The constants of each kind of panel. `docs/model.md` says what each was held against.

use super::optics::ViewDirection;
use super::rating::{CellRating, Mode};
use crate::physics::color::{self, Vec3};
use crate::physics::numeric::lerp;

/// The geometric mean of a twisted panel's four angles: of a laptop's plain cell, and with a wide-view film.
const PLAIN_AND_WIDE_DEG: [f64; 2] = [35.0, 80.0];
/// What the backlight keeps however far the eye is from its axis.
const BACKLIGHT_SKIRT: f64 = 0.12;

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct PanelClass {
    /// Degrees across and up at which the backlight's beam has fallen to half.
    pub beam_deg: [f64; 2],
    /// How fast real units change with angle, across and up, against the pace that their ratings imply.
    pub likely_angle_scale: [f64; 2],
    /// The stops of blue that a wide-view film takes at one radian to the side.
    pub yellowing: f64,
    /// The colour of the light that black scatters.
    pub scatter_tint: Vec3,
    /// The share of blue that crossed polarisers pass, whatever the cell does.
    pub polariser_blue: f64,
    /// How much more upright a vertical cell rests than the tilt that sets it moving, in radians.
    pub straighter_at_rest: f64,
}

/// A laptop's plain twisted cell. What has not been measured on another kind is taken from this one.
const LAPTOP: PanelClass = PanelClass {
    beam_deg: [38.0, 27.0],
    likely_angle_scale: [2.0 / 3.0, 0.5],
    yellowing: 0.0,
    scatter_tint: [0.85, 1.0, 1.7],
    polariser_blue: 1.5e-4,
    straighter_at_rest: 0.0,
};
const WIDE_VIEW: PanelClass =
    PanelClass { beam_deg: [39.0, 44.0], likely_angle_scale: [1.0, 0.5], yellowing: 1.0, ..LAPTOP };
/// Ratings of 89 degrees imply no pace, so these two are fitted to real units as they are.
const VERTICAL: PanelClass = PanelClass {
    beam_deg: [33.0, 27.0],
    likely_angle_scale: [1.0; 2],
    straighter_at_rest: 2.75f64.to_radians(),
    ..LAPTOP
};
const IN_PLANE: PanelClass = PanelClass { likely_angle_scale: [1.0; 2], ..LAPTOP };

impl PanelClass {
    pub fn of(rating: &CellRating) -> Self {
        match rating.mode {
            Mode::Va => VERTICAL,
            Mode::Ips => IN_PLANE,
            // Small modules are rated between the two.
            Mode::Tn => {
                let (width, [plain, filmed]) =
                    (rating.angles_deg.iter().product::<f64>().powf(0.25), PLAIN_AND_WIDE_DEG);
                let between = |plain_value, wide_value| {
                    lerp(plain_value, wide_value, ((width - plain) / (filmed - plain)).clamp(0.0, 1.0))
                };
                Self {
                    beam_deg: [0, 1].map(|i| between(LAPTOP.beam_deg[i], WIDE_VIEW.beam_deg[i])),
                    likely_angle_scale: [0, 1]
                        .map(|i| between(LAPTOP.likely_angle_scale[i], WIDE_VIEW.likely_angle_scale[i])),
                    yellowing: between(LAPTOP.yellowing, WIDE_VIEW.yellowing),
                    ..LAPTOP
                }
            }
        }
    }

    /// The backlight from a direction, against head-on.
    pub fn backlight(&self, direction: ViewDirection) -> f64 {
        let [across, up] = direction.parts().map(f64::to_degrees);
        let beam = (-(across / self.beam_deg[0]).powi(2) - (up / self.beam_deg[1]).powi(2)).exp2();
        lerp(BACKLIGHT_SKIRT, 1.0, beam)
    }

    /// The share of each colour that the films pass in a direction.
    pub fn film_transmission(&self, direction: ViewDirection) -> Vec3 {
        [1.0, 1.0, (-self.yellowing * direction.parts()[0].sin().powi(2)).exp2()]
    }

    /// Each colour's light in black, where the colours have these `shares` of luminance.
    pub fn black(&self, contrast: f64, shares: Vec3) -> Vec3 {
        // No polariser that leaked more would be used for such a contrast.
        let blue = self.polariser_blue.min(1.0 / contrast);
        let scatter = (1.0 / contrast - blue * shares[2]) / color::dot(shares, self.scatter_tint);
        let [red, green, scattered_blue] = self.scatter_tint.map(|tint| tint * scatter);
        [red, green, scattered_blue + blue]
    }
}
