//! Noticing that a device has failed. wgpu tells through callbacks, and in places by a panic.

use crate::support::error::{Error, Result};
use std::cell::RefCell;
use std::panic::{self, AssertUnwindSafe};
use std::sync::{Arc, Once, OnceLock};

/// A submission that reports a lost device may still run, and wgpu frees it as soon as the callback returns.
/// Nothing can be waited on from there, so it is given this long to end.
const GRACE: std::time::Duration = std::time::Duration::from_secs(2);

/// Holds a device's first failure for good, since nothing that it does afterwards can be trusted.
#[derive(Clone, Default)]
pub struct Health(Arc<OnceLock<String>>);

thread_local! {
    static GUARDED: RefCell<Option<Health>> = const { RefCell::new(None) };
}

impl Health {
    pub fn watch(device: &wgpu::Device) -> Self {
        let health = Self::default();
        let (on_error, on_loss) = (health.clone(), health.clone());
        device.on_uncaptured_error(Arc::new(move |error| drop(on_error.fail(error))));
        device.set_device_lost_callback(move |kind, reason| {
            on_loss.fail(reason);
            if kind != wgpu::DeviceLostReason::Destroyed {
                std::thread::sleep(GRACE);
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
    pub fn guard<T>(&self, work: impl FnOnce() -> T) -> Result<T> {
        static HOOK: Once = Once::new();
        HOOK.call_once(|| {
            let earlier = panic::take_hook();
            panic::set_hook(Box::new(move |panic| {
                let is_expected = GUARDED.try_with(|health| {
                    health.borrow().as_ref().is_some_and(|health| health.check().is_err())
                });
                if is_expected != Ok(true) {
                    earlier(panic);
                }
            }));
        });
        let outer = GUARDED.replace(Some(self.clone()));
        let result = panic::catch_unwind(AssertUnwindSafe(work));
        GUARDED.set(outer);
        result.or_else(|panic| self.check().map(|()| panic::resume_unwind(panic)))
    }
}
