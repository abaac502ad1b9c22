//! Opens the window and runs its event loop. The window shares the emulator's GPU device, or falls back to OpenGL.

use super::app::SIZE_AROUND_PICTURE;
use super::options::ViewerOptions;
use super::resize_guard::ResizeGuard;
use super::shell::{self, Shell};
use super::theme;
use crate::emulator::gpu::device::{self, GpuDevice};
use crate::emulator::settings::Backend;
use crate::emulator::{ComputeDevice, fallback_note};
use crate::support::error::{Error, Result};
use crate::viewing::PlaybackSetup;
use eframe::UserEvent;
use eframe::egui::{self, Vec2, vec2};
use eframe::egui_wgpu::{WgpuConfiguration, WgpuSetup, WgpuSetupCreateNew, WgpuSetupExisting};
use std::cell::Cell;
use std::rc::Rc;
use std::sync::Arc;
use std::thread::JoinHandle;
use std::time::Instant;
use winit::application::ApplicationHandler;
use winit::event::WindowEvent;
use winit::event_loop::{ActiveEventLoop, EventLoop};
use winit::platform::run_on_demand::EventLoopExtRunOnDemand;
use winit::window::WindowId;

/// With its title bar and a task bar, a window of this size fits a 1280x720 monitor.
pub const DEFAULT_SIZE: Vec2 = vec2(1220.0, 660.0);
const MAX_INITIAL_SIZE: Vec2 = vec2(1900.0, 1140.0);
/// The room on a monitor that is left for the window's borders and a task bar.
const MONITOR_MARGIN: Vec2 = vec2(40.0, 60.0);

/// Whether a window can be opened. Only X11 and Wayland systems can lack a display.
pub fn has_display() -> bool {
    let is_set = |name: &str| std::env::var_os(name).is_some_and(|value| !value.is_empty());
    !cfg!(all(unix, not(target_os = "macos")))
        || ["DISPLAY", "WAYLAND_DISPLAY", "WAYLAND_SOCKET"].into_iter().any(is_set)
}

/// A display on which a window can be opened, with the GPU device that draws it. `None` means OpenGL.
pub struct WindowSystem(Option<(wgpu::Instance, wgpu::Adapter, GpuDevice)>);

impl WindowSystem {
    /// The error says why no window can be opened.
    pub fn find() -> Result<Self, String> {
        if !has_display() {
            return Err("there is no display".to_owned());
        }
        let open =
            |(instance, adapter)| GpuDevice::open(&adapter).ok().map(|device| (instance, adapter, device));
        Ok(Self(device::best_adapter().and_then(open)))
    }

    /// Runs until the window is closed. The outer error says why it could not be opened.
    pub fn run_viewer(self, viewer_options: ViewerOptions, backend: Backend) -> Result<Result<()>, String> {
        let event_loop =
            &mut EventLoop::with_user_event().build().map_err(|_| "the display cannot be reached")?;
        let Some((instance, adapter, gpu)) = self.0 else {
            return match backend {
                Backend::Gpu => Ok(Err(Error::Gpu("--backend gpu: no GPU driver was found".to_owned()))),
                _ => run_on_opengl(event_loop, viewer_options),
            };
        };
        let compute_device = match backend {
            Backend::Gpu => ComputeDevice::Gpu(gpu.clone(), None),
            Backend::Auto if device::is_hardware(&adapter) => {
                ComputeDevice::Gpu(gpu.clone(), Some(viewer_options.diagnostics.clone()))
            }
            _ => ComputeDevice::Cpu,
        };
        let setup =
            WgpuSetupExisting { instance, adapter, device: gpu.device.clone(), queue: gpu.queue.clone() };
        match run(event_loop, viewer_options.clone(), compute_device, setup.into(), Some(&gpu)) {
            Err(_) if backend != Backend::Gpu => run_on_opengl(event_loop, viewer_options),
            Ok(Err(Error::Gpu(reason))) if backend != Backend::Gpu => {
                viewer_options.diagnostics.note(fallback_note(&reason));
                run_on_opengl(event_loop, viewer_options)
            }
            ended => ended,
        }
    }
}

/// Runs the viewer with OpenGL drawing and CPU emulation. It asks only for limits that the oldest drivers meet.
fn run_on_opengl(
    event_loop: &mut EventLoop<UserEvent>,
    viewer_options: ViewerOptions,
) -> Result<Result<()>, String> {
    let mut setup = WgpuSetupCreateNew::without_display_handle();
    setup.instance_descriptor.backends = wgpu::Backends::GL;
    setup.instance_descriptor.flags = wgpu::InstanceFlags::empty();
    setup.device_descriptor = Arc::new(|adapter| wgpu::DeviceDescriptor {
        required_limits: wgpu::Limits::downlevel_webgl2_defaults()
            .using_resolution(adapter.limits())
            .or_worse_values_from(&adapter.limits()),
        ..Default::default()
    });
    run(event_loop, viewer_options, ComputeDevice::Cpu, setup.into(), None)
}

/// Opens one window, and runs until it is closed. The outer error says why it could not be opened.
fn run(
    event_loop: &mut EventLoop<UserEvent>,
    viewer_options: ViewerOptions,
    compute_device: ComputeDevice,
    wgpu_setup: WgpuSetup,
    shared_device: Option<&GpuDevice>,
) -> Result<Result<()>, String> {
    let health = shared_device.map(|device| device.health.clone()).unwrap_or_default();
    let options = eframe::NativeOptions {
        viewport: egui::ViewportBuilder::default()
            .with_title(shell::title(&viewer_options.setup, viewer_options.first_input()))
            .with_app_id("panelemu")
            .with_inner_size(initial_size(&viewer_options.setup)),
        wgpu_options: WgpuConfiguration { wgpu_setup, ..Default::default() },
        // egui's own dithering would hide the banding of the emulated panel.
        dithering: false,
        ..Default::default()
    };
    let mut opened = false;
    let worker_thread = Rc::new(Cell::new(None));
    let create_app: eframe::AppCreator = Box::new(|context| {
        opened = true;
        let shell = Shell::new(viewer_options, compute_device, context.wgpu_render_state.clone());
        Ok(Box::new(NativeWindow { shell, worker_thread: Rc::clone(&worker_thread), is_size_checked: false }))
    });
    let mut window = ResizeGuard {
        window: eframe::create_native("panelemu", options, create_app, event_loop),
        shared_device,
    };
    // On a lost device both drawing and closing panic. They are caught separately, as a double panic aborts.
    let ran = health.catch_device_panic(|| event_loop.run_app_on_demand(&mut window));
    let closed = health.catch_device_panic(|| drop(window));
    if let Some(thread) = worker_thread.take() {
        let _ = thread.join();
    }
    if ran.is_err() {
        // This event wakes the loop, so that `ExitHandler` can end it.
        let _ = event_loop.create_proxy().send_event(UserEvent::RequestRepaint {
            viewport_id: egui::ViewportId::ROOT,
            when: Instant::now(),
            cumulative_pass_nr: 0,
        });
        let _ = event_loop.run_app_on_demand(&mut ExitHandler);
    }
    if !opened && ran.is_ok() {
        return Err("there is no graphics adapter to draw a window with (Debian's mesa-vulkan-drivers has one in software)".to_owned());
    }
    Ok(closed
        .and(ran)
        .and_then(|ran| ran.map_err(|error| Error::Failed(format!("the window failed: {error}")))))
}

/// The default size, or more if the panels need it at zoom 1.
fn initial_size(setup: &PlaybackSetup) -> Vec2 {
    let Some(panel) = setup.panels.first() else { return DEFAULT_SIZE };
    let [width, height] = setup.mounted_size(panel).to_f64().map(|side| side as f32);
    (vec2(width * setup.panels.len() as f32, height) + SIZE_AROUND_PICTURE)
        .clamp(DEFAULT_SIZE, MAX_INITIAL_SIZE)
}

/// The content of a window on a real display, with what only such a window needs.
struct NativeWindow {
    shell: Shell,
    /// The window can close during a resize, when the worker is blocked. So it is waited for only afterwards.
    worker_thread: Rc<Cell<Option<JoinHandle<()>>>>,
    is_size_checked: bool,
}

impl NativeWindow {
    /// Makes the window smaller if it has opened too large. The monitor's size is not known before it opens.
    fn fit_on_monitor(&mut self, context: &egui::Context) {
        let Some(monitor) = context.input(|input| input.viewport().monitor_size) else { return };
        self.is_size_checked = true;
        let size = context.viewport_rect().size();
        let fitting = size.min(monitor - MONITOR_MARGIN);
        if fitting != size && fitting.min_elem() > 0.0 {
            context.send_viewport_cmd(egui::ViewportCommand::InnerSize(fitting));
        }
    }
}

impl eframe::App for NativeWindow {
    fn ui(&mut self, ui: &mut egui::Ui, _: &mut eframe::Frame) {
        if !self.is_size_checked {
            self.fit_on_monitor(ui.ctx());
        }
        self.shell.show(ui);
        if let Some(thread) = self.shell.app.as_mut().and_then(|app| app.worker.take_thread()) {
            self.worker_thread.set(Some(thread));
        }
    }

    fn clear_color(&self, _: &egui::Visuals) -> [f32; 4] {
        theme::CANVAS_COLOR.to_normalized_gamma_f32()
    }
}

/// Ends an event loop that a panic has left running, and discards the last events of its window.
struct ExitHandler;

impl ApplicationHandler<UserEvent> for ExitHandler {
    fn resumed(&mut self, _: &ActiveEventLoop) {}

    fn window_event(&mut self, _: &ActiveEventLoop, _: WindowId, _: WindowEvent) {}

    fn about_to_wait(&mut self, event_loop: &ActiveEventLoop) {
        event_loop.exit();
    }
}
