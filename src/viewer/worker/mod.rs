//! The thread that plays inputs and renders pictures for the window, so that the window never waits.
//!
//! `viewer_worker` is the thread's loop. It joins parts that do not know each other: `playlist` says which
//! input to show, `playback` says which frame and when, and `renderer` makes the pictures.

mod event_sender;
mod file_watcher;
mod playback;
mod playlist;
mod readout_schedule;
mod renderer;
mod viewer_worker;

use super::messages::{ViewRequest, WorkerCommand, WorkerEvent};
use super::options::ViewerOptions;
use crate::emulator::ComputeDevice;
use eframe::egui;
use event_sender::EventSender;
use std::sync::mpsc::{self, Receiver, Sender};
use std::thread::JoinHandle;
use viewer_worker::ViewerWorker;

/// The window's connection to the worker thread. Dropping it ends the thread.
pub struct WorkerHandle {
    commands: Sender<WorkerCommand>,
    pub events: Receiver<WorkerEvent>,
    thread: Option<JoinHandle<()>>,
}

impl WorkerHandle {
    /// Starts the thread. Each event that it sends makes `context` repaint.
    pub fn spawn(
        options: ViewerOptions,
        request: ViewRequest,
        device: ComputeDevice,
        context: &egui::Context,
    ) -> Self {
        let (commands, command_receiver) = mpsc::channel();
        let (event_sender, events) = mpsc::channel();
        let event_sender = EventSender::new(event_sender, context.clone());
        let wake_sender = commands.clone();
        let work = move || {
            ViewerWorker::new(options, request, device, event_sender, wake_sender).run(&command_receiver)
        };
        Self { commands, events, thread: crate::support::reader_thread().spawn(work).ok() }
    }

    pub fn send(&self, command: WorkerCommand) {
        let _ = self.commands.send(command);
    }

    /// Gives the thread to the caller, who must join it after this handle is dropped.
    pub fn take_thread(&mut self) -> Option<JoinHandle<()>> {
        self.thread.take()
    }
}

impl Drop for WorkerHandle {
    /// Waits for the thread, so that its ffmpeg process and temporary files are gone before the program ends.
    fn drop(&mut self) {
        self.send(WorkerCommand::Quit);
        if let Some(thread) = self.thread.take() {
            let _ = thread.join();
        }
    }
}
