//! Noticing that a device has failed. wgpu tells through callbacks, and in places by a panic.

use crate::support::error::{Error, Result};
use std::cell::RefCell;
use std::panic::{self, AssertUnwindSafe};
use std::sync::{Arc, Once, OnceLock};

/// A submission that reports a lost device may still run, and wgpu frees it as soon as the callback returns.
/// Nothing can be waited on from there, so it is given this long to end.
const LOST_DEVICE_DELAY: std::time::Duration = std::time::Duration::from_secs(2);

/// Holds a device's first failure for good, since nothing that it does afterwards can be trusted.
#[derive(Clone, Default)]
pub struct DeviceHealth(Arc<OnceLock<String>>);

thread_local! {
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
    pub fn watch(device: &wgpu::Device) -> Self {
        let health = Self::default();
        let (on_error, on_loss) = (health.clone(), health.clone());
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

    /// Gives the first failure, which may be this one.
    pub fn fail(&self, reason: impl std::fmt::Display) -> Error {
        let first =
            self.0.get_or_init(|| reason.to_string().split_whitespace().collect::<Vec<_>>().join(" "));
        Error::Gpu(format!("the GPU failed: {first}"))
    }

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
        result.or_else(|panic| self.check().map(|()| panic::resume_unwind(panic)))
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
