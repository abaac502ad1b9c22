//! Chooses whether the emulator runs on the CPU or on a GPU.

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

/// The CPU or an open GPU, on which emulators run. Several emulators can share one.
#[derive(Clone)]
pub enum ComputeDevice {
    Cpu,
    /// If there are diagnostics, the CPU takes over when the GPU fails, and the failure is reported to them.
    Gpu(GpuDevice, Option<Diagnostics>),
}

impl ComputeDevice {
    /// Opens the device that `backend` asks for. A fallback to the CPU is not reported.
    pub fn find(backend: Backend) -> Result<Self> {
        Self::from_gpu_result(Self::open_gpu(backend), backend, &Diagnostics::new(|_| {}))
    }

    /// Opens the GPU that `backend` asks for. Gives `None` if the CPU is to be used.
    pub fn open_gpu(backend: Backend) -> Result<Option<GpuDevice>> {
        match backend {
            Backend::Cpu => Ok(None),
            Backend::Auto => device::open_hardware(),
            Backend::Gpu => match device::open_any()? {
                Some(gpu) => Ok(Some(gpu)),
                None => Err(Error::Gpu("no GPU driver was found".to_owned())),
            },
        }
    }

    /// Chooses the device from the result of [`open_gpu`](Self::open_gpu). With [`Backend::Auto`], a GPU that
    /// could not be opened is only a note.
    pub fn from_gpu_result(
        gpu: Result<Option<GpuDevice>>,
        backend: Backend,
        diagnostics: &Diagnostics,
    ) -> Result<Self> {
        match gpu {
            Ok(None) => Ok(Self::Cpu),
            Ok(Some(gpu)) if backend == Backend::Auto => Ok(Self::Gpu(gpu, Some(diagnostics.clone()))),
            Ok(Some(gpu)) => Ok(Self::Gpu(gpu, None)),
            Err(Error::Gpu(reason)) if backend == Backend::Auto => {
                diagnostics.note(fallback_note(&reason));
                Ok(Self::Cpu)
            }
            Err(error) => Err(error),
        }
    }

    /// The same device, but a fallback to the CPU is reported to `diagnostics`.
    pub fn with_diagnostics(self, diagnostics: &Diagnostics) -> Self {
        match self {
            Self::Gpu(gpu, Some(_)) => Self::Gpu(gpu, Some(diagnostics.clone())),
            other => other,
        }
    }
}

/// The note that tells the user of a fallback to the CPU.
pub fn fallback_note(reason: &str) -> String {
    format!("{reason}; continuing on the CPU")
}
