//! The state of one export, which the window and the export's thread share.

use crate::support::error::{Error, Result};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, PoisonError};

/// How far an export has come, or how it has ended.
#[derive(Debug, Clone)]
pub enum ExportState {
    /// The fraction that is done, from 0 to 1, and a few words about the present step.
    Running(f32, String),
    /// The file is complete. The sentences say what the user should know about it.
    Saved(Vec<String>),
    Cancelled,
    Failed(Error),
}

/// The state of one export, and the user's wish to cancel it.
pub struct ExportProgress {
    state: Mutex<ExportState>,
    is_cancelled: AtomicBool,
}

impl Default for ExportProgress {
    fn default() -> Self {
        let state = Mutex::new(ExportState::Running(0.0, "Starting…".to_owned()));
        Self { state, is_cancelled: AtomicBool::new(false) }
    }
}

impl ExportProgress {
    pub fn state(&self) -> ExportState {
        self.state.lock().unwrap_or_else(PoisonError::into_inner).clone()
    }

    fn set_state(&self, state: ExportState) {
        *self.state.lock().unwrap_or_else(PoisonError::into_inner) = state;
    }

    pub fn is_running(&self) -> bool {
        matches!(self.state(), ExportState::Running(..))
    }

    /// Asks the export to stop. It does so at its next step, and writes no file.
    pub fn cancel(&self) {
        self.is_cancelled.store(true, Ordering::Relaxed);
    }

    pub fn is_cancelled(&self) -> bool {
        self.is_cancelled.load(Ordering::Relaxed)
    }

    /// Fails if the export has been cancelled.
    pub fn check_not_cancelled(&self) -> Result<()> {
        if self.is_cancelled() { Err(Error::Failed("the export was cancelled".to_owned())) } else { Ok(()) }
    }

    /// Reports the next step. It fails if the export has been cancelled.
    pub fn advance(&self, fraction: f32, step: String) -> Result<()> {
        self.set_state(ExportState::Running(fraction, step));
        self.check_not_cancelled()
    }

    /// Reports the end, with the remarks about the saved file or with the error.
    pub fn finish(&self, result: Result<Vec<String>>) {
        self.set_state(match result {
            Ok(remarks) => ExportState::Saved(remarks),
            Err(_) if self.is_cancelled() => ExportState::Cancelled,
            Err(error) => ExportState::Failed(error),
        });
    }
}
