//! The window. It has no model of its own: a worker thread runs the same show that `-o` does.

mod app;
mod camera;
mod canvas;
mod command_line;
mod controls;
mod input_forwarder;
mod keysyms;
mod messages;
mod options;
mod overlay;
mod playback_bar;
mod readout;
mod resize_guard;
mod shortcuts;
mod state;
#[cfg(test)]
mod tests;
mod textures;
mod window;
mod worker;

pub use options::ViewerOptions;
pub use window::{WindowSystem, has_display};

use crate::panel::Panel;

/// From the monitors' own EDIDs, where Linux has them and they agree.
pub fn monitor_dpi() -> Option<f64> {
    let connectors = std::fs::read_dir("/sys/class/drm").ok()?.flatten();
    let monitors = connectors.filter_map(|connector| Panel::load(connector.path().join("edid")).ok());
    let densities: Vec<_> = monitors
        .map(|monitor| {
            (!monitor.assumed_keys().contains(&"pitch_mm")).then_some(25.4 / monitor.spec.pitch_mm)
        })
        .collect();
    densities.first().copied().flatten().filter(|_| densities.iter().all(|dpi| *dpi == densities[0]))
}
