//! Which back end does the work.

use super::gpu::device::{self, Device};
use super::settings::Backend;
use crate::support::error::{Error, Result};
use crate::support::notes::Notes;

/// A back end that has been found. Several emulators can share one.
#[derive(Clone)]
pub enum Processor {
    Cpu,
    /// With notes, the CPU takes over if the GPU fails, and says so there.
    Gpu(Device, Option<Notes>),
}

impl Processor {
    /// For callers that have nobody to tell.
    pub fn find(backend: Backend) -> Result<Self> {
        Self::with(Self::open_gpu(backend), backend, &Notes::new(|_| {}))
    }

    /// The GPU that `backend` asks for, if any.
    pub fn open_gpu(backend: Backend) -> Result<Option<Device>> {
        if backend == Backend::Cpu || backend == Backend::Auto && !device::may_have_hardware() {
            return Ok(None);
        }
        match device::best_adapter() {
            Some((_, adapter)) if backend == Backend::Gpu || device::is_hardware(&adapter) => {
                Device::open(&adapter).map(Some)
            }
            None if backend == Backend::Gpu => {
                Err(Error::Gpu("--backend gpu: no GPU driver was found".to_owned()))
            }
            _ => Ok(None),
        }
    }

    pub fn with(gpu: Result<Option<Device>>, backend: Backend, notes: &Notes) -> Result<Self> {
        match gpu {
            Ok(gpu) => Ok(gpu
                .map_or(Self::Cpu, |gpu| Self::Gpu(gpu, (backend == Backend::Auto).then(|| notes.clone())))),
            Err(Error::Gpu(reason)) if backend == Backend::Auto => {
                notes.say(takeover_note(&reason));
                Ok(Self::Cpu)
            }
            Err(error) => Err(error),
        }
    }

    /// The same, with a takeover told to `notes`.
    pub fn telling(self, notes: &Notes) -> Self {
        match self {
            Self::Gpu(gpu, Some(_)) => Self::Gpu(gpu, Some(notes.clone())),
            other => other,
        }
    }
}

pub fn takeover_note(reason: &str) -> String {
    format!("{reason}; the CPU carries on")
}
