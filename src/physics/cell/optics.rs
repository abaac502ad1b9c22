//! Light through the stack of polarisers, films and liquid crystal: extended Jones calculus.

use super::director::DirectorProfile;
use crate::physics::color::Vec3;
use num_complex::Complex32;
use std::f64::consts::{FRAC_PI_2, TAU};

const INDEX: f64 = 1.5;
const WAVELENGTHS_NM: Vec3 = [610.0, 550.0, 460.0];

/// Where the eye is, seen from a pixel, in radians. Azimuth 0 is right and a quarter turn is above.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
pub struct ViewDirection {
    pub polar: f64,
    pub azimuth: f64,
}

impl ViewDirection {
    /// Towards a point with x right, y up and z out of the glass.
    pub fn towards([x, y, z]: Vec3) -> Self {
        Self { polar: x.hypot(y).atan2(z), azimuth: y.atan2(x) }
    }

    /// The polar angle, split into its parts across and up.
    pub fn parts(self) -> [f64; 2] {
        let (sin, cos) = self.azimuth.sin_cos();
        [self.polar * cos, self.polar * sin]
    }

    /// With each of those parts multiplied.
    pub fn scaled(self, [across, up]: [f64; 2]) -> Self {
        let (sin, cos) = self.azimuth.sin_cos();
        let (x, y) = (cos * across, sin * up);
        Self { polar: self.polar * x.hypot(y), azimuth: y.atan2(x) }
    }
}

/// What lies between and around the polarisers.
#[derive(Debug, Clone, Copy)]
pub enum OpticalStack {
    /// A twisted cell between two negative C plates.
    Twisted { cell_nm: f64, film_nm: f64 },
    /// Four domains, a negative C plate and an A plate. The figures are a choice, not a fit.
    Vertical,
    /// A half-wave slab in two domains.
    InPlane,
}

/// A uniaxial sheet: its axis as a unit vector, and its retardance.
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

/// A stack with the liquid crystal in one state, ready to be looked through.
pub struct StackState {
    polariser: Retarder,
    analyser: Retarder,
    domains: Vec<Vec<Retarder>>,
}

impl OpticalStack {
    pub fn in_state(self, profile: &DirectorProfile) -> StackState {
        let crystal = |middle_deg: f64, hand: f64, nm: f64| {
            let nm = nm / profile.layers.len() as f64;
            profile
                .layers
                .iter()
                .map(move |&[tilt, turn]| Retarder::new(tilt, middle_deg.to_radians() + hand * turn, nm))
        };
        let c_plate = |nm: f64| Retarder::new(FRAC_PI_2, 0.0, -nm);
        let (polariser_deg, domains): (f64, Vec<Vec<Retarder>>) = match self {
            Self::Twisted { cell_nm, film_nm } => {
                let film = [c_plate(film_nm)];
                (225.0, vec![film.into_iter().chain(crystal(270.0, 1.0, cell_nm)).chain(film).collect()])
            }
            Self::Vertical => {
                let films = [c_plate(230.0), Retarder::new(0.0, 0.0, 140.0)];
                (
                    0.0,
                    [45.0, 135.0, 225.0, 315.0]
                        .map(|at| crystal(at, 1.0, 320.0).chain(films).collect())
                        .into(),
                )
            }
            Self::InPlane => (0.0, [1.0, -1.0].map(|hand| crystal(0.0, hand, 275.0).collect()).into()),
        };
        let polariser = |degrees: f64| Retarder::new(0.0, degrees.to_radians(), 0.0);
        StackState { polariser: polariser(polariser_deg), analyser: polariser(polariser_deg + 90.0), domains }
    }
}

impl StackState {
    /// The share of red, green and blue that gets through.
    pub fn transmission(&self, direction: ViewDirection) -> Vec3 {
        let sin_inside = (direction.polar.sin() / INDEX) as f32;
        let cos_inside = (1.0 - sin_inside * sin_inside).sqrt();
        let (sin, cos) = (direction.azimuth as f32).sin_cos();
        let project = |sheet: &Retarder| {
            let [x, y, z] = sheet.axis;
            let (a, b) = ((x * cos + y * sin) * cos_inside - z * sin_inside, y * cos - x * sin);
            (a, b, a * a + b * b + 1e-12)
        };
        let phase_per_nm = WAVELENGTHS_NM.map(|nm| (TAU / nm) as f32 / cos_inside);

        let mut total = [0.0; 3];
        for domain in &self.domains {
            let (a, b, length2) = project(&self.polariser);
            let mut fields = [[-b, a].map(|part| Complex32::from(part / length2.sqrt())); 3];
            for sheet in domain {
                let (a, b, length2) = project(sheet);
                for ([x, y], phase) in fields.iter_mut().zip(phase_per_nm) {
                    let delayed =
                        (Complex32::cis(phase * sheet.nm * length2) - 1.0) * (*x * a + *y * b) / length2;
                    *x += delayed * a;
                    *y += delayed * b;
                }
            }
            let (a, b, length2) = project(&self.analyser);
            for (sum, [x, y]) in total.iter_mut().zip(fields) {
                *sum += f64::from((y * a - x * b).norm_sqr() / length2) / self.domains.len() as f64;
            }
        }
        total
    }
}
