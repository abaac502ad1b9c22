//! Sends events from the worker thread to the window.

use crate::support::diagnostics::Diagnostics;
use crate::viewer::messages::WorkerEvent;
use eframe::egui;
use std::sync::mpsc::Sender;

/// A channel to the window that also wakes the window, so that it handles each event at once.
#[derive(Clone)]
pub struct EventSender {
    channel: Sender<WorkerEvent>,
    context: egui::Context,
}

impl EventSender {
    pub fn new(channel: Sender<WorkerEvent>, context: egui::Context) -> Self {
        Self { channel, context }
    }

    /// The event is discarded if the window has closed.
    pub fn send(&self, event: WorkerEvent) {
        let _ = self.channel.send(event);
        self.context.request_repaint();
    }

    /// Returns diagnostics whose notes go both to `console` and to the window.
    pub fn copy_notes_to_window(&self, console: Diagnostics) -> Diagnostics {
        let window = self.clone();
        console.also_to_window(move |note| window.send(WorkerEvent::Note(note.to_owned())))
    }
}
