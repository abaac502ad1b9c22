//! The light that each colour gives on a panel in each condition, as measured on the emulator.

use super::colors::Rgb;
use crate::emulator::ComputeDevice;
use crate::emulator::bake::perception;
use crate::emulator::bake::signal_path::SignalPath;
use crate::emulator::frame::{Frame, FrameContent};
use crate::emulator::settings::{Corner, Settings, Vision};
use crate::measure::patch_meter::{PatchMeter, luminance};
use crate::panel::{Panel, Shape};
use crate::physics::color::{self, Vec3};
use crate::support::error::{Error, Result};
use crate::support::geometry::{Rect, Size};
use crate::support::limits;
use crate::support::text::format_number;
use std::collections::HashMap;
use std::sync::{Arc, LazyLock};

/// From near by, each place has its own angle. Light is measured at steps of this, and blended between.
const ANGLE_STEP_DEG: f64 = 5.0;
const STANDARD_ANGLE_DEG: f64 = 30.0;
const BRIGHT_ROOM_LUX: f64 = 1000.0;
const MAX_CACHED_MEASUREMENTS: usize = 2000;
/// The reflection is measured under this ambient light. It grows in proportion to the light.
const REFERENCE_LUX: f64 = 10_000.0;

/// One way in which a screen is seen. The default is head-on, in the dark, on a typical unit.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
#[non_exhaustive]
pub struct Condition {
    /// How far right of and above the centre's normal the eye is.
    pub angle_deg: [f64; 2],
    /// The ambient light on the panel.
    pub ambient_lux: f64,
    /// Which unit of the model is seen.
    pub corner: Corner,
}

impl Condition {
    /// An eye at `angle_deg`, under `ambient_lux`, in front of the unit that `corner` names.
    pub fn new(angle_deg: [f64; 2], ambient_lux: f64, corner: Corner) -> Self {
        Self { angle_deg, ambient_lux, corner }
    }

    /// Head-on in the dark, 30 degrees from each of the four sides, 1000 lux, and the worst unit.
    pub fn standard() -> Vec<Self> {
        let head_on = Self::default();
        let mut conditions = vec![head_on];
        for (_, direction) in SIDES {
            conditions.push(Self { angle_deg: direction.map(|part| part * STANDARD_ANGLE_DEG), ..head_on });
        }
        conditions.push(Self { ambient_lux: BRIGHT_ROOM_LUX, ..head_on });
        conditions.push(Self { corner: Corner::Worst, ..head_on });
        conditions
    }

    pub(crate) fn from_settings(settings: &Settings) -> Self {
        Self { angle_deg: settings.angle_deg, ambient_lux: settings.ambient_lux, corner: settings.corner }
    }

    pub(crate) fn applied_to(self, settings: &Settings) -> Settings {
        Settings {
            angle_deg: self.angle_deg,
            ambient_lux: self.ambient_lux,
            corner: self.corner,
            ..settings.clone()
        }
    }

    /// Every combination, or the standard set if nothing is given.
    pub(crate) fn combinations(angles: &[[f64; 2]], ambients: &[f64], corners: &[Corner]) -> Vec<Self> {
        fn or_default<T: Clone + Default>(given: &[T]) -> Vec<T> {
            if given.is_empty() { vec![T::default()] } else { given.to_vec() }
        }
        if angles.is_empty() && ambients.is_empty() && corners.is_empty() {
            return Self::standard();
        }
        let mut all = Vec::new();
        for corner in or_default(corners) {
            for angle_deg in or_default(angles) {
                for ambient_lux in or_default(ambients) {
                    let condition = Self { angle_deg, ambient_lux, corner };
                    if !all.contains(&condition) {
                        all.push(condition);
                    }
                }
            }
        }
        all
    }
}

/// The four sides from which a screen is seen, each with its direction to the right and up.
pub const SIDES: [(&str, [f64; 2]); 4] =
    [("left", [-1.0, 0.0]), ("right", [1.0, 0.0]), ("above", [0.0, 1.0]), ("below", [0.0, -1.0])];

impl std::fmt::Display for Condition {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let side = |&(name, direction): &(&str, [f64; 2])| {
            let degrees = direction[0] * self.angle_deg[0] + direction[1] * self.angle_deg[1];
            (degrees > 0.0).then(|| format!("{}° {name}", format_number(degrees, 2)))
        };
        let mut parts: Vec<String> = SIDES.iter().filter_map(side).collect();
        if parts.is_empty() {
            parts.push("head-on".to_owned());
        }
        if self.ambient_lux > 0.0 {
            parts.push(format!("{} lux", format_number(self.ambient_lux, 2)));
        }
        if self.corner != Corner::Typical {
            parts.push(format!("{} unit", self.corner));
        }
        formatter.write_str(&parts.join(", "))
    }
}

/// The colour of the ambient light as CIE XYZ, at a luminance of 1.
static AMBIENT_XYZ: LazyLock<Vec3> = LazyLock::new(|| color::apply(&color::SRGB.to_xyz(), [1.0; 3]));

/// The light of one unit of a panel, seen from one direction.
struct Measurement {
    /// The emitted XYZ of each value of red alone, then of green and of blue. Each holds a third of black.
    ramps: Vec<Vec3>,
    reflected_nits_per_lux: f64,
}

/// The light that each colour gives at one place of a panel, in one condition.
#[derive(Clone)]
pub struct ViewResponse {
    weighted_measurements: Vec<(f64, Arc<Measurement>)>,
    /// The luminance that white emits, without the reflected light.
    pub white_nits: f64,
    /// The luminance of the reflected ambient light.
    pub reflected_nits: f64,
}

impl ViewResponse {
    /// One of the X, Y and Z that `color` emits.
    fn emitted(&self, color: Rgb, component: usize) -> f64 {
        let mut sum = 0.0;
        for (weight, measurement) in &self.weighted_measurements {
            for (channel, value) in color.into_iter().enumerate() {
                sum += weight * measurement.ramps[256 * channel + usize::from(value)][component];
            }
        }
        sum.max(0.0)
    }

    /// The luminance that `color` emits towards the eye, without the reflected light.
    pub fn emitted_nits(&self, color: Rgb) -> f64 {
        self.emitted(color, 1)
    }

    /// All light that reaches the eye from `color`, emitted and reflected, as CIE XYZ in cd/m2.
    pub fn xyz(&self, color: Rgb) -> Vec3 {
        [0, 1, 2].map(|i| self.emitted(color, i) + self.reflected_nits * AMBIENT_XYZ[i])
    }
}

/// Measures, and remembers, the light that a panel gives for each colour in each condition.
pub struct PanelResponse {
    pub panel: Panel,
    /// The settings that hold in all conditions.
    pub settings: Settings,
    pub vision: Vision,
    /// One for each corner so far.
    meters: Vec<(Corner, PatchMeter)>,
    /// The key is the angles in the panel's own axes, so that it holds for any rotation, and the corner.
    measured: HashMap<([u64; 2], usize), Arc<Measurement>>,
}

impl PanelResponse {
    pub fn new(panel: &Panel, settings: &Settings) -> Self {
        let settings =
            Settings { slow_motion: 1, pursuit_px: None, ..Condition::default().applied_to(settings) };
        Self {
            panel: panel.clone(),
            settings,
            vision: Vision::Normal,
            meters: Vec::new(),
            measured: HashMap::new(),
        }
    }

    /// The same panel for a viewer with this colour vision.
    pub fn with_vision(self, vision: Vision) -> Self {
        Self { vision, measured: HashMap::new(), ..self }
    }

    /// Refuses a frame that is larger than the panel.
    pub fn check_fits(&self, frame: &Frame) -> Result<()> {
        match &*frame.0 {
            FrameContent::Planes(planes) if !planes.size.fits_in(self.size()) => Err(Error::Failed(format!(
                "a frame of {} is larger than the {} panel",
                planes.size,
                self.size()
            ))),
            _ => Ok(()),
        }
    }

    /// False where `area` lies wholly outside a round panel.
    pub fn can_show(&self, area: Rect) -> bool {
        let from_middle = |axis: usize| {
            let middle = self.size().along(axis) as f64 / 2.0;
            middle.clamp(area.span(axis).start as f64, area.span(axis).end as f64) / middle - 1.0
        };
        self.panel.spec.shape != Shape::Round || from_middle(0).hypot(from_middle(1)) < 1.0
    }

    /// The size of the panel as it is mounted.
    pub fn size(&self) -> Size {
        self.settings.rotation.rotate_size(self.panel.pixel_size())
    }

    /// The height of a pixel as the panel is mounted.
    pub fn pixel_height_mm(&self) -> f64 {
        self.settings.rotation.rotate_pair(self.panel.size_mm())[1] / self.size().height as f64
    }

    /// The subpixels' light adds up, so three ramps tell every colour.
    fn measure(&mut self, angle_deg: [f64; 2], corner: Corner) -> Result<Arc<Measurement>> {
        // Adding zero gives -0 and +0 the same bits.
        let angle_bits = self.settings.rotation.to_panel_axes(angle_deg).map(|value| (value + 0.0).to_bits());
        let key = (angle_bits, corner as usize);
        if let Some(measurement) = self.measured.get(&key) {
            return Ok(Arc::clone(measurement));
        }
        let mut settings = Condition::new(angle_deg, 0.0, corner).applied_to(&self.settings);
        // Without temporal dither no pixel moves, so the refresh rate changes nothing. The tables of a short
        // refresh take far fewer steps to compute.
        if !SignalPath::new(&self.panel, &settings)?.is_temporal() {
            settings.refresh_hz = Some(*limits::REFRESH_HZ.end());
        }
        let index = self.meters.iter().position(|meter| meter.0 == corner).unwrap_or(self.meters.len());
        if index == self.meters.len() {
            self.meters
                .push((corner, PatchMeter::new(&self.panel, &settings, 3 * 256, &ComputeDevice::Cpu)?));
        }
        let meter = &mut self.meters[index].1;
        meter.set_settings(&settings)?;
        let light = meter.read_settled(|patch| {
            [0, 1, 2].map(|channel| if channel == patch / 256 { patch as u8 } else { 0 })
        })?;
        meter.set_settings(&Settings { ambient_lux: REFERENCE_LUX, ..settings })?;
        let reflected_nits = luminance(meter.read(0)?[0]) - luminance(light[0]);

        let mut to_xyz = color::SRGB.to_xyz();
        if self.vision != Vision::Normal {
            // Colour vision is simulated after the eye has adapted to the panel's white.
            let white = [0, 1, 2].map(|i| light[255][i] + light[511][i] + light[767][i] - 2.0 * light[0][i]);
            let balance = perception::white_balance(white.map(|nits| nits.max(1e-9)));
            to_xyz =
                color::multiply(&to_xyz, &color::multiply(&perception::vision_matrix(self.vision), &balance));
        }
        let ramps = light
            .iter()
            .map(|own| color::apply(&to_xyz, [0, 1, 2].map(|i| own[i] - light[0][i] * 2.0 / 3.0)))
            .collect();
        if self.measured.len() >= MAX_CACHED_MEASUREMENTS {
            self.measured.clear();
        }
        let measurement = Measurement { ramps, reflected_nits_per_lux: reflected_nits / REFERENCE_LUX };
        Ok(Arc::clone(self.measured.entry(key).or_insert(Arc::new(measurement))))
    }

    /// The angles from which the middle of `area` is seen.
    fn angle_at(&self, angle_deg: [f64; 2], area: Rect) -> [f64; 2] {
        let Some(distance) = self.settings.distance_mm else { return angle_deg };
        let (slopes, size_mm) = (
            angle_deg.map(|degrees| degrees.to_radians().tan()),
            self.settings.rotation.rotate_pair(self.panel.size_mm()),
        );
        let height = distance / (slopes[0].powi(2) + slopes[1].powi(2) + 1.0).sqrt();
        let offset = |i: usize| {
            ((area.span(i).start + area.span(i).end) as f64 / self.size().along(i) as f64 - 1.0) / 2.0
                * size_mm[i]
                / height
        };
        [slopes[0] - offset(0), slopes[1] + offset(1)].map(|slope| slope.atan().to_degrees())
    }

    /// The light of each colour in the middle of `area`.
    pub fn view_response(&mut self, condition: Condition, area: Rect) -> Result<ViewResponse> {
        let local = self.angle_at(condition.angle_deg, area);
        let around = |i: usize| {
            let steps = (local[i] - condition.angle_deg[i]) / ANGLE_STEP_DEG;
            let at = |steps: f64| (condition.angle_deg[i] + steps * ANGLE_STEP_DEG).clamp(-89.9, 89.9);
            [
                (1.0 - (steps - steps.floor()), at(steps.floor())),
                (steps - steps.floor(), at(steps.floor() + 1.0)),
            ]
        };
        let mut response =
            ViewResponse { weighted_measurements: Vec::new(), white_nits: 0.0, reflected_nits: 0.0 };
        for ((across_weight, across), (up_weight, up)) in
            around(0).into_iter().flat_map(|across| around(1).map(|up| (across, up)))
        {
            let weight = across_weight * up_weight;
            if weight > 1e-6 {
                let measurement = self.measure([across, up], condition.corner)?;
                response.reflected_nits +=
                    weight * measurement.reflected_nits_per_lux * condition.ambient_lux;
                response.weighted_measurements.push((weight, measurement));
            }
        }
        response.white_nits = response.emitted_nits([255; 3]);
        Ok(response)
    }
}
