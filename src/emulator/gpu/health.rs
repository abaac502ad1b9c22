//! Detects that a GPU device has failed. wgpu reports that through callbacks, and sometimes with a panic.

use crate::support::error::{Error, Result};
use std::cell::RefCell;
use std::panic::{self, AssertUnwindSafe};
use std::sync::{Arc, Once, OnceLock};

/// A submission that reports a lost device may still run, and wgpu frees it as soon as the callback returns.
/// The callback cannot wait for the submission, so it sleeps this long instead.
const LOST_DEVICE_DELAY: std::time::Duration = std::time::Duration::from_secs(2);

/// Records a GPU device's first failure permanently, because its later results cannot be trusted. Clones share it.
#[derive(Clone, Default)]
pub struct DeviceHealth(Arc<OnceLock<String>>);

thread_local! {
    /// The device for which this thread is inside [`DeviceHealth::catch_device_panic`].
static GUARDED_DEVICE: RefCell<Option<DeviceHealth>> = const { RefCell::new(None) };
}

/// Whether `error` only says that a window's surface was not configured, because the GPU was busy.
///
/// That is no failure. The old surface stays, it reports again that it is outdated, and the window tries again.
/// A new size cannot wait in this way, so the window blocks submissions while it is resized.
fn is_postponed_surface_configuration(error: &wgpu::Error) -> bool {
    use wgpu::wgc::present::ConfigureSurfaceError;
    let mut causes = std::iter::successors(Some(error as &dyn std::error::Error), |cause| cause.source());
    causes.any(|cause| matches!(cause.downcast_ref(), Some(ConfigureSurfaceError::GpuWaitTimeout)))
}

impl DeviceHealth {
    /// Installs callbacks that record the errors and the loss of `device`.
    pub fn watch(device: &wgpu::Device) -> Self {
        let health = Self::default();
        let on_error = health.clone();
        let on_loss = health.clone();
        device.on_uncaptured_error(Arc::new(move |error| {
            if !is_postponed_surface_configuration(&error) {
                on_error.fail(error);
            }
        }));
        device.set_device_lost_callback(move |kind, reason| {
            on_loss.fail(reason);
            if kind != wgpu::DeviceLostReason::Destroyed {
                std::thread::sleep(LOST_DEVICE_DELAY);
            }
        });
        health
    }

    /// Records a failure, unless there has been one before. Returns the error for the first failure.
    pub fn fail(&self, reason: impl std::fmt::Display) -> Error {
        let first =
            self.0.get_or_init(|| reason.to_string().split_whitespace().collect::<Vec<_>>().join(" "));
        Error::Gpu(format!("the GPU failed: {first}"))
    }

    /// Returns an error if the device has failed.
    pub fn check(&self) -> Result<()> {
        self.0.get().map_or(Ok(()), |reason| Err(self.fail(reason)))
    }

    /// Runs `work`. A panic that follows the device's failure becomes that failure, and prints nothing.
    pub fn catch_device_panic<T>(&self, work: impl FnOnce() -> T) -> Result<T> {
        static HOOK: Once = Once::new();
        HOOK.call_once(|| {
            let previous_hook = panic::take_hook();
            panic::set_hook(Box::new(move |panic| {
                let is_expected = GUARDED_DEVICE.try_with(|health| {
                    health.borrow().as_ref().is_some_and(|health| health.check().is_err())
                });
                if is_expected != Ok(true) {
                    previous_hook(panic);
                }
            }));
        });
        let outer = GUARDED_DEVICE.replace(Some(self.clone()));
        let result = panic::catch_unwind(AssertUnwindSafe(work));
        GUARDED_DEVICE.set(outer);
        result.or_else(|payload| {
            self.check()?;
            panic::resume_unwind(payload)
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use wgpu::wgc::error::ContextError;
    use wgpu::wgc::present::ConfigureSurfaceError;

    /// Wraps a cause as wgpu does before it calls the error handler.
    fn as_reported(cause: ConfigureSurfaceError) -> wgpu::Error {
        let context =
            ContextError { fn_ident: "Surface::configure", source: Box::new(cause), label: String::new() };
        wgpu::Error::Validation { source: Box::new(context), description: String::new() }
    }

    #[test]
    fn only_a_busy_gpu_postpones_a_surface_configuration() {
        assert!(is_postponed_surface_configuration(&as_reported(ConfigureSurfaceError::GpuWaitTimeout)));
        assert!(!is_postponed_surface_configuration(&as_reported(ConfigureSurfaceError::InvalidSurface)));
    }
}
