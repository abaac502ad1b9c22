//! The window. It has no model of its own: a worker thread runs the same show that `-o` does.

mod app;
mod camera;
mod canvas;
mod command;
mod controls;
mod hand;
mod keys;
mod keysyms;
mod launch;
mod messages;
mod overlay;
mod readout;
mod resize_guard;
mod screen;
mod state;
#[cfg(test)]
mod tests;
mod textures;
mod transport;
mod worker;

pub use launch::Launch;
pub use screen::{Screen, has_display};

use crate::panel::Panel;

/// From the monitors' own EDIDs, where Linux has them and they agree.
pub fn monitor_dpi() -> Option<f64> {
    let connectors = std::fs::read_dir("/sys/class/drm").ok()?.flatten();
    let monitors = connectors.filter_map(|connector| Panel::load(connector.path().join("edid")).ok());
    let known: Vec<_> = monitors
        .map(|monitor| (!monitor.assumed().contains(&"pitch_mm")).then_some(25.4 / monitor.figures.pitch_mm))
        .collect();
    known.first().copied().flatten().filter(|_| known.iter().all(|dpi| *dpi == known[0]))
}
