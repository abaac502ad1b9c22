//! A panel and its settings, turned into tables. Physics runs here, once; kernels only look things up.

pub mod dither;
pub mod gamut;
pub mod light_field;
mod overdrive;
pub mod resampling;
pub mod response_lut;
pub mod shutter;
pub mod signal_path;
pub mod transitions;
pub mod unit;
pub mod warm_up;

use crate::emulator::settings::Settings;
use crate::panel::Panel;
use crate::support::error::Result;
use std::sync::Arc;

/// A review goes round the same few angles for each screen.
const MAX_RECENT_RESPONSES: usize = 6;

pub struct BakedTables {
    pub settings: Settings,
    pub refresh_hz: f64,
    pub signal: signal_path::SignalPath,
    pub unit: Arc<unit::PanelUnit>,
    pub transitions: Arc<transitions::TransitionTable>,
    /// The present one first, and then the latest others of this `motion`.
    recent_responses: Vec<(light_field::EyePosition, Arc<response_lut::ResponseLut>)>,
    pub response: Arc<response_lut::ResponseLut>,
    pub shutter: shutter::Shutter,
    pub gamut: gamut::ColorTransform,
}

impl BakedTables {
    /// Whatever `earlier` tables of the same panel have that still holds is shared, not baked again.
    pub fn new(panel: &Panel, settings: &Settings, previous: Option<&Self>) -> Result<Self> {
        settings.validate()?;
        let signal = signal_path::SignalPath::new(panel, settings)?;
        let refresh_hz = settings.refresh_hz.unwrap_or(panel.spec.refresh_hz);
        let shutter = shutter::Shutter::new(panel, settings, refresh_hz);
        let eye = light_field::EyePosition {
            angle_deg: settings.rotation.to_panel_axes(settings.angle_deg),
            distance_mm: settings.distance_mm,
            screen_mm: panel.size_mm(),
            cell_quarter_turns: panel.spec.cell_quarter_turns(),
        };

        let previous = previous.filter(|previous| previous.settings.corner == settings.corner);
        let unit =
            reuse(previous.map(|previous| &previous.unit), || unit::PanelUnit::new(panel, settings.corner));
        let previous = previous.filter(|previous| {
            (previous.settings.temperature_c, previous.refresh_hz, previous.shutter.slices)
                == (settings.temperature_c, refresh_hz, shutter.slices)
        });
        let motion = reuse(previous.map(|previous| &previous.transitions), || {
            transitions::TransitionTable::new(&unit, settings.temperature_c, refresh_hz, shutter.slices)
        });
        let mut recent_responses = previous.map_or(Vec::new(), |previous| previous.recent_responses.clone());
        let kept = recent_responses.extract_if(.., |(seen_by, _)| *seen_by == eye).next();
        let response = reuse(kept.as_ref().map(|(_, response)| response), || {
            response_lut::ResponseLut::new(&unit, &motion, &eye)
        });
        recent_responses.insert(0, (eye, Arc::clone(&response)));
        recent_responses.truncate(MAX_RECENT_RESPONSES);
        let gamut = gamut::ColorTransform::new(panel, &unit, settings, eye.direction_at([0.0; 2]));
        Ok(Self {
            settings: settings.clone(),
            refresh_hz,
            signal,
            unit,
            transitions: motion,
            recent_responses,
            response,
            shutter,
            gamut,
        })
    }
}

fn reuse<T>(previous: Option<&Arc<T>>, bake: impl FnOnce() -> T) -> Arc<T> {
    previous.cloned().unwrap_or_else(|| Arc::new(bake()))
}
