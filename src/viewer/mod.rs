//! The viewer window. It has no emulation of its own: a worker thread runs the same player as `-o` does.

mod app;
mod audio;
mod background_task;
mod camera;
mod canvas;
mod chooser;
mod clipboard;
mod command_line;
mod controls;
mod dialogs;
mod export;
mod frame_reviewer;
mod input_forwarder;
mod keysyms;
mod messages;
mod opening;
mod options;
mod overlay;
mod playback_bar;
mod playlist_strip;
mod readout;
mod resize_guard;
mod review_pane;
mod shell;
mod shortcuts;
mod start_screen;
mod state;
mod status_bar;
#[cfg(test)]
mod tests;
mod textures;
mod theme;
mod top_bar;
mod window;
mod worker;

pub use options::ViewerOptions;
pub use window::{WindowSystem, has_display};

use crate::panel::Panel;

/// The pixel density of the monitors, from their EDIDs. `None` unless Linux has them and all state the same.
pub fn monitor_dpi() -> Option<f64> {
    let connectors = std::fs::read_dir("/sys/class/drm").ok()?.flatten();
    let monitors = connectors.filter_map(|connector| Panel::load(connector.path().join("edid")).ok());
    let mut densities = Vec::new();
    for monitor in monitors {
        if monitor.assumed_keys().contains(&"pitch_mm") {
            return None;
        }
        densities.push(25.4 / monitor.spec.pitch_mm);
    }
    let first = *densities.first()?;
    densities.iter().all(|&dpi| dpi == first).then_some(first)
}
