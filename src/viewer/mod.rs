//! The window. It has no model of its own: a worker thread runs the same show that `-o` does.

mod app;
mod camera;
mod canvas;
mod command;
mod controls;
mod keys;
mod launch;
mod messages;
mod overlay;
mod readout;
mod state;
#[cfg(test)]
mod tests;
mod transport;
mod worker;

pub use launch::Launch;

use crate::emulator::Processor;
use crate::emulator::gpu::device::{self, Device};
use crate::emulator::settings::Backend;
use crate::panel::Panel;
use crate::support::error::{Error, Result};
use eframe::{egui, egui_wgpu};

/// From the monitors' own EDIDs, where Linux has them and they agree.
pub fn monitor_dpi() -> Option<f64> {
    let connectors = std::fs::read_dir("/sys/class/drm").ok()?.flatten();
    let monitors = connectors.filter_map(|connector| Panel::load(connector.path().join("edid")).ok());
    let known: Vec<_> = monitors
        .map(|monitor| (!monitor.assumed().contains(&"pitch_mm")).then_some(25.4 / monitor.figures.pitch_mm))
        .collect();
    known.first().copied().flatten().filter(|_| known.iter().all(|dpi| *dpi == known[0]))
}

/// A display, and a device to draw on it.
pub struct Screen {
    instance: wgpu::Instance,
    adapter: wgpu::Adapter,
    device: Device,
}

impl Screen {
    /// Says why there can be no window, if so.
    pub fn find() -> Result<Self, String> {
        let is_set = |name: &str| std::env::var_os(name).is_some_and(|value| !value.is_empty());
        if cfg!(all(unix, not(target_os = "macos")))
            && !["DISPLAY", "WAYLAND_DISPLAY", "WAYLAND_SOCKET"].into_iter().any(is_set)
        {
            return Err("there is no display".to_owned());
        }
        let (instance, adapter) = device::best_adapter()
            .ok_or("there is no graphics adapter to draw a window with (Debian's mesa-vulkan-drivers has one in software)")?;
        let device = Device::open(&adapter).map_err(|_| "the graphics adapter cannot be opened")?;
        Ok(Self { instance, adapter, device })
    }

    /// Runs until the window is closed. The outer error says why it could not be opened.
    pub fn show(self, launch: Launch, backend: Backend) -> Result<Result<()>, String> {
        let processor = match backend {
            Backend::Gpu => Processor::Gpu(self.device.clone(), None),
            Backend::Auto if device::is_hardware(&self.adapter) => {
                Processor::Gpu(self.device.clone(), Some(launch.notes.clone()))
            }
            _ => Processor::Cpu,
        };
        let Self { instance, adapter, device: Device { device, queue, .. } } = self;
        let options = eframe::NativeOptions {
            viewport: egui::ViewportBuilder::default()
                .with_title(app::title(&launch.setup, &launch.listing.inputs[0]))
                .with_app_id("panelemu")
                .with_inner_size(app::window_size(&launch.setup)),
            wgpu_options: egui_wgpu::WgpuConfiguration {
                wgpu_setup: egui_wgpu::WgpuSetupExisting { instance, adapter, device, queue }.into(),
                ..Default::default()
            },
            // Noise that hides banding is the last thing wanted over an emulated panel.
            dithering: false,
            ..Default::default()
        };
        let mut opened = false;
        let result = eframe::run_native(
            "panelemu",
            options,
            Box::new(|context| {
                opened = true;
                Ok(Box::new(app::App::new(launch, processor, &context.egui_ctx)))
            }),
        );
        match result {
            // winit's own text names its source files.
            Err(eframe::Error::WinitEventLoop(_)) if !opened => {
                Err("the display cannot be reached".to_owned())
            }
            Err(error) if !opened => Err(format!("no window can be opened ({error})")),
            result => Ok(result.map_err(|error| Error::Failed(format!("the window failed: {error}")))),
        }
    }
}
