//! Optical constants that no datasheet gives, for each class of panel: laptop TN, wide-view TN, VA and IPS.
//!
//! TN (twisted nematic), VA (vertical alignment) and IPS (in-plane switching) are ways to align the liquid
//! crystal. Most constants are chosen to match measurements of real displays, which `docs/model.md` lists.

use super::optics::ViewDirection;
use super::rating::{CellRating, CellType};
use crate::physics::color::{self, Vec3};
use crate::physics::numeric::lerp;

/// The geometric mean of the four viewing angles of a laptop's plain TN panel, and of one with a wide-view
/// film.
const PLAIN_AND_WIDE_DEG: [f64; 2] = [35.0, 80.0];
/// The share of its brightness that the backlight keeps at any angle.
const BACKLIGHT_FLOOR: f64 = 0.12;

/// The optical constants that all panels of one class share, such as the width of the backlight's beam.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct PanelClass {
    /// The horizontal and the vertical angle at which the backlight's beam has fallen to half.
    pub beam_deg: [f64; 2],
    /// How fast real panels change with the horizontal and the vertical angle, relative to what their rated
    /// viewing angles imply.
    pub likely_angle_scale: [f64; 2],
    /// How much blue a wide-view film absorbs from the side, in stops. It is multiplied by the squared sine
    /// of the horizontal angle.
    pub yellowing: f64,
    /// The colour of the scattered light that leaks through in black.
    pub scatter_tint: Vec3,
    /// The share of blue that crossed polarisers pass, whatever the cell does.
    pub polariser_blue: f64,
    /// An extra tilt, in radians, that a VA cell's molecules have in black. It affects the light, but not the
    /// motion.
    pub straighter_at_rest: f64,
}

/// A laptop's plain TN panel. The other classes take from it whatever has not been measured for them.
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
/// VA and IPS panels are rated at 89 degrees, which implies nothing about how fast they change with angle. So
/// their models are fitted to real panels directly, and need no scale for the angle.
const VERTICAL: PanelClass = PanelClass {
    beam_deg: [33.0, 27.0],
    likely_angle_scale: [1.0; 2],
    // No reading shows that a VA panel's black gets bluer with its high contrast.
    polariser_blue: 0.0,
    straighter_at_rest: 2.75f64.to_radians(),
    ..LAPTOP
};
const IN_PLANE: PanelClass = PanelClass { likely_angle_scale: [1.0; 2], ..LAPTOP };

impl PanelClass {
    /// The constants for a panel with this rating.
    pub fn of(rating: &CellRating) -> Self {
        let class = Self::of_cell_type(rating);
        if rating.is_small {
            // The blacks of measured small panels lie on all sides of their white, so neutral is the best guess.
            Self { scatter_tint: [1.0; 3], polariser_blue: 0.0, ..class }
        } else {
            class
        }
    }

    /// The constants for the panel's cell type and viewing angles, whatever its size.
    fn of_cell_type(rating: &CellRating) -> Self {
        match rating.mode {
            CellType::Va => VERTICAL,
            CellType::Ips => IN_PLANE,
            // Small TN modules lie between the two TN classes, so the constants are interpolated.
            CellType::Tn => {
                let mean_deg = rating.angles_deg.iter().product::<f64>().powf(0.25);
                let [plain_deg, wide_deg] = PLAIN_AND_WIDE_DEG;
                let between = |plain_value, wide_value| {
                    lerp(
                        plain_value,
                        wide_value,
                        ((mean_deg - plain_deg) / (wide_deg - plain_deg)).clamp(0.0, 1.0),
                    )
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

    /// The backlight's brightness from a direction, relative to head-on.
    pub fn backlight(&self, direction: ViewDirection) -> f64 {
        let [across, up] = direction.parts().map(f64::to_degrees);
        let beam = (-(across / self.beam_deg[0]).powi(2) - (up / self.beam_deg[1]).powi(2)).exp2();
        lerp(BACKLIGHT_FLOOR, 1.0, beam)
    }

    /// The share of each colour that the films pass in a direction.
    pub fn film_transmission(&self, direction: ViewDirection) -> Vec3 {
        [1.0, 1.0, (-self.yellowing * direction.parts()[0].sin().powi(2)).exp2()]
    }

    /// The light of each colour in black. `shares` is each colour's share of white's luminance.
    pub fn black(&self, contrast: f64, shares: Vec3) -> Vec3 {
        // A panel with a very high contrast must have polarisers that leak less.
        let blue = self.polariser_blue.min(1.0 / contrast);
        let scatter = (1.0 / contrast - blue * shares[2]) / color::dot(shares, self.scatter_tint);
        let [red, green, scattered_blue] = self.scatter_tint.map(|tint| tint * scatter);
        [red, green, scattered_blue + blue]
    }
}
