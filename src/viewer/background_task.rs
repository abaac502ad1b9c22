//! Runs slow work on a thread of its own, so that the window never waits for it.

use eframe::egui::Context;
use std::sync::mpsc::{self, Receiver, TryRecvError};

/// Work that runs on another thread and gives one result. Dropping this discards the result, and does not wait.
pub struct BackgroundTask<T>(Receiver<T>);

/// How far a [`BackgroundTask`] has come.
pub enum TaskStatus<T> {
    Running,
    Done(T),
    /// The thread could not be started, or it ended without a result.
    Lost,
}

impl<T: Send + 'static> BackgroundTask<T> {
    /// Starts `work`. The window is drawn again when it ends.
    pub fn start(context: &Context, work: impl FnOnce() -> T + Send + 'static) -> Self {
        let (sender, receiver) = mpsc::channel();
        let context = context.clone();
        // If no thread starts, the sender is dropped, and the status is `Lost`.
        let _ = crate::support::reader_thread().spawn(move || {
            let _ = sender.send(work());
            context.request_repaint();
        });
        Self(receiver)
    }

    /// The result is given only once.
    pub fn poll(&self) -> TaskStatus<T> {
        match self.0.try_recv() {
            Ok(result) => TaskStatus::Done(result),
            Err(TryRecvError::Empty) => TaskStatus::Running,
            Err(TryRecvError::Disconnected) => TaskStatus::Lost,
        }
    }
}
