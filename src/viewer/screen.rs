//! Opening the window: on the emulator's own device if there is one, and else through OpenGL.

use super::app::{self, App};
use super::launch::Launch;
use crate::emulator::gpu::device::{self, Device};
use crate::emulator::settings::Backend;
use crate::emulator::{Processor, takeover_note};
use crate::support::error::{Error, Result};
use eframe::egui;
use eframe::egui_wgpu::{WgpuConfiguration, WgpuSetup, WgpuSetupCreateNew, WgpuSetupExisting};
use std::sync::Arc;

/// A display, and the device that draws on it unless OpenGL must.
pub struct Screen(Option<(wgpu::Instance, wgpu::Adapter, Device)>);

impl Screen {
    /// Says why there can be no window, if so.
    pub fn find() -> Result<Self, String> {
        let is_set = |name: &str| std::env::var_os(name).is_some_and(|value| !value.is_empty());
        if cfg!(all(unix, not(target_os = "macos")))
            && !["DISPLAY", "WAYLAND_DISPLAY", "WAYLAND_SOCKET"].into_iter().any(is_set)
        {
            return Err("there is no display".to_owned());
        }
        let open =
            |(instance, adapter)| Device::open(&adapter).ok().map(|device| (instance, adapter, device));
        Ok(Self(device::best_adapter().and_then(open)))
    }

    /// Runs until the window is closed. The outer error says why it could not be opened.
    pub fn show(self, launch: Launch, backend: Backend) -> Result<Result<()>, String> {
        let Some((instance, adapter, gpu)) = self.0 else {
            return match backend {
                Backend::Gpu => Ok(Err(Error::Gpu("--backend gpu: no GPU driver was found".to_owned()))),
                _ => run(launch, Processor::Cpu, opengl()),
            };
        };
        let processor = match backend {
            Backend::Gpu => Processor::Gpu(gpu.clone(), None),
            Backend::Auto if device::is_hardware(&adapter) => {
                Processor::Gpu(gpu.clone(), Some(launch.notes.clone()))
            }
            _ => Processor::Cpu,
        };
        let setup =
            WgpuSetupExisting { instance, adapter, device: gpu.device.clone(), queue: gpu.queue.clone() };
        // The window's renderer cannot outlive its device, and panics when that is lost.
        match gpu.health.guard(|| run(launch.clone(), processor, setup.into())) {
            Ok(Err(reason)) if backend != Backend::Gpu => {
                run(launch, Processor::Cpu, opengl()).map_err(|_| reason)
            }
            Err(Error::Gpu(reason)) if backend != Backend::Gpu => {
                launch.notes.say(takeover_note(&reason));
                run(launch, Processor::Cpu, opengl())
            }
            closed => closed.unwrap_or_else(|error| Ok(Err(error))),
        }
    }
}

/// Asks for no more than the oldest driver that wgpu takes has.
fn opengl() -> WgpuSetup {
    let mut setup = WgpuSetupCreateNew::without_display_handle();
    (setup.instance_descriptor.backends, setup.instance_descriptor.flags) =
        (wgpu::Backends::GL, wgpu::InstanceFlags::empty());
    setup.device_descriptor = Arc::new(|adapter| wgpu::DeviceDescriptor {
        required_limits: wgpu::Limits::downlevel_webgl2_defaults()
            .using_resolution(adapter.limits())
            .or_worse_values_from(&adapter.limits()),
        ..Default::default()
    });
    setup.into()
}

fn run(launch: Launch, processor: Processor, wgpu_setup: WgpuSetup) -> Result<Result<()>, String> {
    let options = eframe::NativeOptions {
        viewport: egui::ViewportBuilder::default()
            .with_title(app::title(&launch.setup, &launch.listing.inputs[0]))
            .with_app_id("panelemu")
            .with_inner_size(app::window_size(&launch.setup)),
        wgpu_options: WgpuConfiguration { wgpu_setup, ..Default::default() },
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
            Ok(Box::new(App::new(launch, processor, &context.egui_ctx, context.wgpu_render_state.clone())))
        }),
    );
    match result {
        // winit's own text names its source files.
        Err(eframe::Error::WinitEventLoop(_)) if !opened => Err("the display cannot be reached".to_owned()),
        Err(eframe::Error::Wgpu(_)) if !opened => {
            Err("there is no graphics adapter to draw a window with (Debian's mesa-vulkan-drivers has one in software)".to_owned())
        }
        Err(error) if !opened => Err(format!("no window can be opened ({error})")),
        result => Ok(result.map_err(|error| Error::Failed(format!("the window failed: {error}")))),
    }
}
