//! Which back end does the work.

use super::gpu::device::{self, GpuDevice};
use super::settings::Backend;
use crate::support::diagnostics::Diagnostics;
use crate::support::error::{Error, Result};

/// The back end that an [`Emulator`](crate::Emulator) uses, and the reason if that is the CPU.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum ActiveBackend {
    /// A GPU does the work. With [`Backend::Gpu`], it may be a software adapter.
    Gpu,
    /// The CPU does the work, because [`Backend::Cpu`] was requested.
    CpuRequested,
    /// The CPU does the work, because [`Backend::Auto`] found no hardware GPU.
    CpuNoGpu,
    /// The CPU does the work, because the GPU could not be opened, is too small for the panel, or was lost.
    #[non_exhaustive]
    CpuFallback {
        /// What went wrong with the GPU, as one line for people to read.
        reason: String,
    },
}

/// A back end that has been found. Several emulators can share one.
#[derive(Clone)]
pub enum ComputeDevice {
    Cpu,
    /// With notes, the CPU takes over if the GPU fails, and says so there.
    Gpu(GpuDevice, Option<Diagnostics>),
}

impl ComputeDevice {
    /// For callers that have nobody to tell.
    pub fn find(backend: Backend) -> Result<Self> {
        Self::from_gpu_result(Self::open_gpu(backend), backend, &Diagnostics::new(|_| {}))
    }

    /// The GPU that `backend` asks for, if any.
    pub fn open_gpu(backend: Backend) -> Result<Option<GpuDevice>> {
        if backend == Backend::Cpu || backend == Backend::Auto && !device::may_have_hardware() {
            return Ok(None);
        }
        match device::best_adapter() {
            Some((_, adapter)) if backend == Backend::Gpu || device::is_hardware(&adapter) => {
                GpuDevice::open(&adapter).map(Some)
            }
            None if backend == Backend::Gpu => Err(Error::Gpu("no GPU driver was found".to_owned())),
            _ => Ok(None),
        }
    }

    pub fn from_gpu_result(
        gpu: Result<Option<GpuDevice>>,
        backend: Backend,
        diagnostics: &Diagnostics,
    ) -> Result<Self> {
        match gpu {
            Ok(gpu) => Ok(gpu.map_or(Self::Cpu, |gpu| {
                Self::Gpu(gpu, (backend == Backend::Auto).then(|| diagnostics.clone()))
            })),
            Err(Error::Gpu(reason)) if backend == Backend::Auto => {
                diagnostics.note(fallback_note(&reason));
                Ok(Self::Cpu)
            }
            Err(error) => Err(error),
        }
    }

    /// The same, with a takeover told to `notes`.
    pub fn with_diagnostics(self, diagnostics: &Diagnostics) -> Self {
        match self {
            Self::Gpu(gpu, Some(_)) => Self::Gpu(gpu, Some(diagnostics.clone())),
            other => other,
        }
    }
}

pub fn fallback_note(reason: &str) -> String {
    format!("{reason}; the CPU carries on")
}
