//! Computes how the liquid crystal's molecules lie at a given voltage, by letting them come to rest under the
//! Frank-Oseen model of elasticity, in one dimension.
//!
//! The *director* is the mean direction of the molecules. It is solved in thin layers through the depth of
//! the liquid crystal. Voltages are in units of the threshold voltage. All material constants here are
//! assumed.

use std::f64::consts::{FRAC_PI_2, PI};

const LAYERS: usize = 24;

/// The constants of a liquid crystal, and how the cell's two surfaces align it. Angles are in radians.
pub struct LcMaterial {
    /// The elastic constant for twist over that for splay, K22/K11.
    twist_ratio: f64,
    /// The elastic constant for bend over that for splay, K33/K11.
    bend_ratio: f64,
    /// Dielectric anisotropy over the perpendicular permittivity.
    anisotropy: f64,
    /// The angle by which the director twists from one surface to the other.
    twist: f64,
    /// The pretilt: the angle between the director and the surface.
    surface_tilt: f64,
}

/// A twisted nematic (TN) cell.
pub const TWISTED: LcMaterial = LcMaterial {
    twist_ratio: 0.55,
    bend_ratio: 1.4,
    anisotropy: 2.0,
    twist: FRAC_PI_2,
    surface_tilt: 3f64.to_radians(),
};
/// A vertically aligned (VA) cell.
pub const VERTICAL: LcMaterial = LcMaterial {
    twist_ratio: 0.55,
    bend_ratio: 1.1,
    anisotropy: -0.5,
    twist: 0.0,
    surface_tilt: 85f64.to_radians(),
};

/// The direction of the molecules in each layer of the cell, once they have come to rest under one voltage.
#[derive(Debug, Clone)]
pub struct DirectorProfile {
    pub voltage: f64,
    /// For each layer, the tilt, and the azimuth relative to that in the middle of the cell.
    pub layers: Vec<[f64; 2]>,
    /// How far the molecules have turned, in radians. It rises with the voltage.
    pub turn: f64,
    /// How much torque the electric field puts on the molecules, per squared voltage.
    pub mobility: f64,
    pub capacitance: f64,
}

/// Solves the director for a rising series of voltages. Each solution starts from the one before.
pub struct DirectorSolver {
    material: &'static LcMaterial,
    /// The tilt at each boundary between layers, and at the two surfaces.
    tilt: [f64; LAYERS + 1],
}

/// The values in one layer that follow from its tilt.
struct LcLayer {
    /// The sine and the cosine of the tilt.
    sin: f64,
    cos: f64,
    twist_stiffness: f64,
    permittivity: f64,
}

/// All the layers of the cell, with the totals that depend on all of them.
struct LayerStack {
    layers: [LcLayer; LAYERS],
    /// The mean of the inverse of the layers' stiffness to twist.
    compliance: f64,
    /// The capacitance of the layers in series.
    capacitance: f64,
}

impl DirectorSolver {
    pub fn new(material: &'static LcMaterial) -> Self {
        Self { material, tilt: [material.surface_tilt; LAYERS + 1] }
    }

    /// Iterates until the director is at rest under `voltage`.
    pub fn relax(&mut self, voltage: f64) -> DirectorProfile {
        for _ in 0..5000 {
            if self.step(voltage) < 1e-6 {
                break;
            }
        }
        let LayerStack { layers, compliance, capacitance } = self.layers();
        // Each layer takes a share of the total twist that is inversely proportional to its stiffness.
        let mut twist_so_far = 0.0;
        let mut angles = Vec::with_capacity(LAYERS);
        for layer in &layers {
            let share = 1.0 / (layer.twist_stiffness * compliance * LAYERS as f64);
            twist_so_far += share;
            angles
                .push([layer.sin.atan2(layer.cos), self.material.twist * (twist_so_far - share / 2.0 - 0.5)]);
        }
        let layer_mobility =
            |layer: &LcLayer| (capacitance / layer.permittivity).powi(2) * layer.sin * layer.cos;
        DirectorProfile {
            voltage,
            turn: self.material.anisotropy.signum() * mean(angles.iter().map(|angles| angles[0])),
            mobility: mean(layers.iter().map(layer_mobility)),
            capacitance,
            layers: angles,
        }
    }

    fn layers(&self) -> LayerStack {
        let material = self.material;
        let layers: [LcLayer; LAYERS] = std::array::from_fn(|i| {
            let (sin, cos) = ((self.tilt[i] + self.tilt[i + 1]) / 2.0).sin_cos();
            let twist_stiffness =
                (material.twist_ratio * cos * cos + material.bend_ratio * sin * sin) * cos * cos;
            LcLayer { sin, cos, twist_stiffness, permittivity: 1.0 + material.anisotropy * sin * sin }
        });
        let compliance = mean(layers.iter().map(|layer| 1.0 / layer.twist_stiffness));
        let capacitance = 1.0 / mean(layers.iter().map(|layer| 1.0 / layer.permittivity));
        LayerStack { layers, compliance, capacitance }
    }

    /// One semi-implicit step. Returns the largest change of tilt.
    fn step(&mut self, voltage: f64) -> f64 {
        let &LcMaterial { twist_ratio, bend_ratio, anisotropy, twist, surface_tilt } = self.material;
        let LayerStack { layers, compliance, capacitance } = self.layers();
        let per_depth = LAYERS as f64;
        let mut stiffness = [0.0; LAYERS];
        let mut torque = [0.0; LAYERS];
        for (i, layer) in layers.iter().enumerate() {
            let sin2 = layer.sin * layer.sin;
            let cos2 = layer.cos * layer.cos;
            let splay = (bend_ratio - 1.0) * ((self.tilt[i + 1] - self.tilt[i]) * per_depth).powi(2);
            let twist_rate = twist / (compliance * layer.twist_stiffness);
            let twisting = ((bend_ratio - 2.0 * twist_ratio) * cos2 - bend_ratio * sin2) * twist_rate.powi(2);
            let electric = anisotropy.signum() * (PI * voltage * capacitance / layer.permittivity).powi(2);
            stiffness[i] = (cos2 + bend_ratio * sin2) * per_depth * per_depth;
            torque[i] = layer.sin * layer.cos * (electric - splay - twisting);
        }

        // The Thomas algorithm solves the tridiagonal system: tilt[j] = offset[j] + share[j] * tilt[j + 1].
        let rate = 2.0 * PI * PI * (voltage * voltage).max(1.0);
        let mut offset = [surface_tilt; LAYERS];
        let mut share = [0.0; LAYERS];
        for j in 1..LAYERS {
            let pivot = rate + stiffness[j] + stiffness[j - 1] * (1.0 - share[j - 1]);
            let load = self.tilt[j] * rate + (torque[j - 1] + torque[j]) / 2.0;
            offset[j] = (load + stiffness[j - 1] * offset[j - 1]) / pivot;
            share[j] = stiffness[j] / pivot;
        }
        let mut change: f64 = 0.0;
        for j in (1..LAYERS).rev() {
            let tilt = (offset[j] + share[j] * self.tilt[j + 1]).clamp(0.0, FRAC_PI_2 - 1e-4);
            change = change.max((tilt - self.tilt[j]).abs());
            self.tilt[j] = tilt;
        }
        change
    }
}

/// The profile of an in-plane switching (IPS) cell. It is modelled as one layer that has turned by `turn`
/// radians, against a linear spring.
pub fn in_plane(turn: f64) -> DirectorProfile {
    const ELECTRODE_SLANT: f64 = 30f64.to_radians();
    let mobility = (2.0 * (turn + ELECTRODE_SLANT)).sin() / 2.0;
    DirectorProfile {
        voltage: (turn / mobility).sqrt(),
        layers: vec![[0.0, turn]],
        turn,
        mobility,
        capacitance: 1.0,
    }
}

/// The mean of one value for each layer.
fn mean(values: impl Iterator<Item = f64>) -> f64 {
    values.sum::<f64>() / LAYERS as f64
}
