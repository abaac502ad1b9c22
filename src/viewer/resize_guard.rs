//! Keeps the emulator from submitting GPU work while the window's surface is resized.

use crate::emulator::gpu::device::GpuDevice;
use eframe::{EframeWinitApplication, UserEvent};
use winit::application::ApplicationHandler;
use winit::event::{DeviceEvent, DeviceId, StartCause, WindowEvent};
use winit::event_loop::ActiveEventLoop;
use winit::window::WindowId;

/// Passes every event on to eframe, and blocks submissions to the shared device during a resize.
///
/// Other events do not block them: drawing waits for the monitor's refresh, and the emulator must not.
pub struct ResizeGuard<'a> {
    pub window: EframeWinitApplication<'a>,
    /// The device that both the window and the emulator use, if they share one.
    pub shared_device: Option<&'a GpuDevice>,
}

impl ApplicationHandler<UserEvent> for ResizeGuard<'_> {
    fn window_event(&mut self, event_loop: &ActiveEventLoop, window_id: WindowId, event: WindowEvent) {
        let is_resize = matches!(event, WindowEvent::Resized(_));
        let _guard = if is_resize { self.shared_device.map(GpuDevice::block_submissions) } else { None };
        self.window.window_event(event_loop, window_id, event);
    }

    fn resumed(&mut self, event_loop: &ActiveEventLoop) {
        self.window.resumed(event_loop);
    }

    fn new_events(&mut self, event_loop: &ActiveEventLoop, cause: StartCause) {
        self.window.new_events(event_loop, cause);
    }

    fn user_event(&mut self, event_loop: &ActiveEventLoop, event: UserEvent) {
        self.window.user_event(event_loop, event);
    }

    fn device_event(&mut self, event_loop: &ActiveEventLoop, device_id: DeviceId, event: DeviceEvent) {
        self.window.device_event(event_loop, device_id, event);
    }

    fn about_to_wait(&mut self, event_loop: &ActiveEventLoop) {
        self.window.about_to_wait(event_loop);
    }

    fn suspended(&mut self, event_loop: &ActiveEventLoop) {
        self.window.suspended(event_loop);
    }

    fn exiting(&mut self, event_loop: &ActiveEventLoop) {
        self.window.exiting(event_loop);
    }

    fn memory_warning(&mut self, event_loop: &ActiveEventLoop) {
        self.window.memory_warning(event_loop);
    }
}
