//! Computes how much light passes through the stack of polarisers, films and liquid crystal. It uses the
//! extended Jones calculus, in which each layer is a 2x2 matrix that acts on the light's polarisation.

use super::director::DirectorProfile;
use crate::physics::color::Vec3;
use num_complex::Complex32;
use std::f64::consts::{FRAC_PI_2, TAU};

/// The refractive index of every layer.
const REFRACTIVE_INDEX: f64 = 1.5;
/// The wavelengths that stand for red, green and blue.
const WAVELENGTHS_NM: Vec3 = [610.0, 550.0, 460.0];

/// Where the eye is, seen from a pixel, in radians. Azimuth 0 is right and a quarter turn is above.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
pub struct ViewDirection {
    pub polar: f64,
    pub azimuth: f64,
}

impl ViewDirection {
    /// The direction towards a point, with x to the right, y up and z out of the screen.
    pub fn towards([x, y, z]: Vec3) -> Self {
        Self { polar: x.hypot(y).atan2(z), azimuth: y.atan2(x) }
    }

    /// The polar angle, split into its horizontal and its vertical part.
    pub fn parts(self) -> [f64; 2] {
        let (sin, cos) = self.azimuth.sin_cos();
        [self.polar * cos, self.polar * sin]
    }

    /// The direction with the horizontal and the vertical part of its polar angle multiplied by these
    /// factors.
    pub fn scaled(self, [across, up]: [f64; 2]) -> Self {
        let (sin, cos) = self.azimuth.sin_cos();
        let x = cos * across;
        let y = sin * up;
        Self { polar: self.polar * x.hypot(y), azimuth: y.atan2(x) }
    }
}

/// The design of the layers between a cell's crossed polarisers: liquid crystal and compensation films. A C
/// plate is a film whose optical axis is normal to the screen, and an A plate has its axis in the screen's
/// plane.
#[derive(Debug, Clone, Copy)]
pub enum OpticalStack {
    /// A twisted nematic cell between two negative C plates, with the retardance of the cell and of each
    /// plate.
    Twisted { cell_nm: f64, film_nm: f64 },
    /// A vertically aligned cell with four domains, a negative C plate and an A plate. The retardances are
    /// assumed.
    Vertical,
    /// An in-plane switching cell: a half-wave layer with two domains.
    InPlane,
}

/// A uniaxial birefringent layer: its optical axis as a unit vector, and its retardance in nm.
#[derive(Clone, Copy)]
struct Retarder {
    axis: [f32; 3],
    nm: f32,
}

impl Retarder {
    fn new(tilt: f64, azimuth: f64, nm: f64) -> Self {
        let axis = [tilt.cos() * azimuth.cos(), tilt.cos() * azimuth.sin(), tilt.sin()];
        Self { axis: axis.map(|part| part as f32), nm: nm as f32 }
    }
}

/// All the optical layers of a cell, with the liquid crystal in one state.
pub struct StackState {
    polarizer: Retarder,
    analyzer: Retarder,
    /// The layers that light crosses in each domain. Domains are equal parts of a subpixel, in which the
    /// molecules lean different ways.
    domains: Vec<Vec<Retarder>>,
}

impl OpticalStack {
    /// The layers of this stack when the molecules lie as in `profile`.
    pub fn in_state(self, profile: &DirectorProfile) -> StackState {
        let crystal = |middle_deg: f64, handedness: f64, nm: f64| {
            let nm = nm / profile.layers.len() as f64;
            profile.layers.iter().map(move |&[tilt, turn]| {
                Retarder::new(tilt, middle_deg.to_radians() + handedness * turn, nm)
            })
        };
        let c_plate = |nm: f64| Retarder::new(FRAC_PI_2, 0.0, -nm);
        let domains: Vec<Vec<Retarder>> = match self {
            Self::Twisted { cell_nm, film_nm } => {
                let film = [c_plate(film_nm)];
                vec![film.into_iter().chain(crystal(270.0, 1.0, cell_nm)).chain(film).collect()]
            }
            Self::Vertical => {
                let films = [c_plate(230.0), Retarder::new(0.0, 0.0, 140.0)];
                let domain = |azimuth_deg: f64| crystal(azimuth_deg, 1.0, 320.0).chain(films).collect();
                [45.0, 135.0, 225.0, 315.0].map(domain).into()
            }
            Self::InPlane => [1.0, -1.0].map(|handedness| crystal(0.0, handedness, 275.0).collect()).into(),
        };
        let polarizer_deg = if matches!(self, Self::Twisted { .. }) { 225.0 } else { 0.0 };
        let polarizer = |degrees: f64| Retarder::new(0.0, degrees.to_radians(), 0.0);
        StackState { polarizer: polarizer(polarizer_deg), analyzer: polarizer(polarizer_deg + 90.0), domains }
    }
}

impl StackState {
    /// The share of red, green and blue that gets through.
    pub fn transmission(&self, direction: ViewDirection) -> Vec3 {
        let sin_inside = (direction.polar.sin() / REFRACTIVE_INDEX) as f32;
        let cos_inside = (1.0 - sin_inside * sin_inside).sqrt();
        let (sin, cos) = (direction.azimuth as f32).sin_cos();
        // A layer's axis, projected onto the plane at right angles to the ray: its part in the plane of
        // incidence, its part across that plane, and the squared length of the two.
        let project = |layer: &Retarder| {
            let [x, y, z] = layer.axis;
            let a = (x * cos + y * sin) * cos_inside - z * sin_inside;
            let b = y * cos - x * sin;
            (a, b, a * a + b * b + 1e-12)
        };
        let phase_per_nm = WAVELENGTHS_NM.map(|nm| (TAU / nm) as f32 / cos_inside);

        let mut total = [0.0; 3];
        for domain in &self.domains {
            let (a, b, length_squared) = project(&self.polarizer);
            // The Jones vector of each wavelength. A polariser passes the light at right angles to its axis.
            let mut fields = [[-b, a].map(|part| Complex32::from(part / length_squared.sqrt())); 3];
            for layer in domain {
                let (a, b, length_squared) = project(layer);
                for ([x, y], phase) in fields.iter_mut().zip(phase_per_nm) {
                    // The layer delays the part of the field that lies along its axis.
                    let delayed = (Complex32::cis(phase * layer.nm * length_squared) - 1.0)
                        * (*x * a + *y * b)
                        / length_squared;
                    *x += delayed * a;
                    *y += delayed * b;
                }
            }
            let (a, b, length_squared) = project(&self.analyzer);
            for (sum, [x, y]) in total.iter_mut().zip(fields) {
                *sum += f64::from((y * a - x * b).norm_sqr() / length_squared) / self.domains.len() as f64;
            }
        }
        total
    }
}
