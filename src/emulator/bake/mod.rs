//! A panel and its settings, turned into tables. Physics runs here, once; kernels only look things up.

pub mod dither;
pub mod field;
pub mod gamut;
pub mod glow;
pub mod motion;
mod overdrive;
pub mod shutter;
pub mod signal;
pub mod unit;
pub mod view;
pub mod warm_up;

use crate::emulator::settings::Settings;
use crate::panel::Panel;
use crate::support::error::Result;
use std::sync::Arc;

/// A review goes round the same few angles for each screen.
const GLOWS_KEPT: usize = 6;

pub struct Tables {
    pub settings: Settings,
    pub refresh_hz: f64,
    pub signal: signal::Signal,
    pub unit: Arc<unit::Unit>,
    pub motion: Arc<motion::Motion>,
    /// The present one first, and then the latest others of this `motion`.
    glows: Vec<(field::Eye, Arc<glow::Glow>)>,
    pub glow: Arc<glow::Glow>,
    pub shutter: shutter::Shutter,
    pub gamut: gamut::Gamut,
}

impl Tables {
    /// Whatever `earlier` tables of the same panel have that still holds is shared, not baked again.
    pub fn new(panel: &Panel, settings: &Settings, earlier: Option<&Self>) -> Result<Self> {
        settings.check()?;
        let signal = signal::Signal::new(panel, settings)?;
        let refresh_hz = settings.refresh_hz.unwrap_or(panel.figures.refresh_hz);
        let shutter = shutter::Shutter::new(panel, settings, refresh_hz);
        let eye = field::Eye {
            angle_deg: settings.rotation.to_panel(settings.angle_deg),
            distance_mm: settings.distance_mm,
            screen_mm: panel.size_mm(),
            cell_turns: panel.figures.cell_turns(),
        };

        let earlier = earlier.filter(|earlier| earlier.settings.corner == settings.corner);
        let unit = reuse(earlier.map(|earlier| &earlier.unit), || unit::Unit::new(panel, settings.corner));
        let earlier = earlier.filter(|earlier| {
            (earlier.settings.temperature_c, earlier.refresh_hz, earlier.shutter.slices)
                == (settings.temperature_c, refresh_hz, shutter.slices)
        });
        let motion = reuse(earlier.map(|earlier| &earlier.motion), || {
            motion::Motion::new(&unit, settings.temperature_c, refresh_hz, shutter.slices)
        });
        let mut glows = earlier.map_or(Vec::new(), |earlier| earlier.glows.clone());
        let kept = glows.extract_if(.., |(seen_by, _)| *seen_by == eye).next();
        let glow = reuse(kept.as_ref().map(|(_, glow)| glow), || glow::Glow::new(&unit, &motion, &eye));
        glows.insert(0, (eye, Arc::clone(&glow)));
        glows.truncate(GLOWS_KEPT);
        let gamut = gamut::Gamut::new(panel, &unit, settings, eye.direction_at([0.0; 2]));
        Ok(Self { settings: settings.clone(), refresh_hz, signal, unit, motion, glows, glow, shutter, gamut })
    }
}

fn reuse<T>(earlier: Option<&Arc<T>>, bake: impl FnOnce() -> T) -> Arc<T> {
    earlier.cloned().unwrap_or_else(|| Arc::new(bake()))
}
