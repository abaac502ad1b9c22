//! Turns a panel and its settings into lookup tables. This is called *baking*. The physics runs here, once,
//! so the *kernels*, the stages that run for each pixel, only look values up.
//!
//! The tables share these terms:
//!
//! - A *code* is the grey level that drives one subpixel, from 0 to 63 or from 0 to 255.
//! - A *state* says how far the liquid crystal of one subpixel has turned.
//! - A *knot* is one of the states at which a table has an entry. Kernels interpolate between knots.
//! - A *slice* is one of the equal parts into which the time of a refresh is divided.
//! - The *cell* is the panel's layer of liquid crystal, with its polarisers.

pub mod dither;
pub mod gamut;
pub mod light_field;
mod overdrive;
pub mod perception;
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

/// How many response tables are cached. A review uses the same few viewing angles for each screen.
const MAX_RECENT_RESPONSES: usize = 6;

/// All the lookup tables and constants that the kernels need for one panel with one set of settings.
pub struct BakedTables {
    pub settings: Settings,
    pub refresh_hz: f64,
    pub signal: signal_path::SignalPath,
    pub unit: Arc<unit::PanelUnit>,
    pub transitions: Arc<transitions::TransitionTable>,
    /// A cache of the response tables that were baked from `transitions`, with the most recently used first.
    recent_responses: Vec<(light_field::EyePosition, Arc<response_lut::ResponseLut>)>,
    /// The response table for the present position of the eye.
    pub response: Arc<response_lut::ResponseLut>,
    pub shutter: shutter::Shutter,
    pub gamut: gamut::ColorTransform,
}

impl BakedTables {
    /// Bakes the tables. Those of `previous` that are still valid are shared and not baked again. `previous`
    /// must be for the same panel.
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

        // Each table depends on the one before it, so it is only reused if that one was.
        let previous = previous.filter(|previous| previous.settings.corner == settings.corner);
        let unit = match previous {
            Some(previous) => Arc::clone(&previous.unit),
            None => Arc::new(unit::PanelUnit::new(panel, settings.corner)),
        };

        let previous = previous.filter(|previous| {
            previous.settings.temperature_c == settings.temperature_c
                && previous.refresh_hz == refresh_hz
                && previous.shutter.slices == shutter.slices
        });
        let transitions = match previous {
            Some(previous) => Arc::clone(&previous.transitions),
            None => Arc::new(transitions::TransitionTable::new(
                &unit,
                settings.temperature_c,
                refresh_hz,
                shutter.slices,
            )),
        };

        let mut recent_responses = previous.map_or(Vec::new(), |previous| previous.recent_responses.clone());
        let response = match recent_responses.iter().position(|(cached_eye, _)| *cached_eye == eye) {
            Some(index) => recent_responses.remove(index).1,
            None => Arc::new(response_lut::ResponseLut::new(&unit, &transitions, &eye)),
        };
        recent_responses.insert(0, (eye, Arc::clone(&response)));
        recent_responses.truncate(MAX_RECENT_RESPONSES);

        let gamut = gamut::ColorTransform::new(panel, &unit, settings, eye.direction_at([0.0; 2]));
        Ok(Self {
            settings: settings.clone(),
            refresh_hz,
            signal,
            unit,
            transitions,
            recent_responses,
            response,
            shutter,
            gamut,
        })
    }
}
