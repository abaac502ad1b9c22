//! Sends pointer events, keys and requests to the VNC server. Sending never blocks.

use super::address::VncStream;
use std::sync::mpsc::{self, SyncSender};
use std::sync::{Arc, Mutex, PoisonError};

/// A server that is so many messages behind has stalled.
const MAX_QUEUED_MESSAGES: usize = 4096;

/// The queue of messages for a VNC server, and the connection that they go to.
struct SendQueue {
    messages: SyncSender<Vec<u8>>,
    stream: Box<dyn VncStream>,
}

/// Sends messages to a VNC server. Messages are dropped while there is no connection.
#[derive(Clone, Default)]
pub struct VncSender(Arc<Mutex<Option<SendQueue>>>);

impl VncSender {
    /// Bit 0 of `buttons` is the left one, 1 the middle and 2 the right; 3 to 6 are the wheel's up, down, left and right.
    pub fn send_pointer(&self, [x, y]: [u16; 2], buttons: u8) {
        self.send([&[5, buttons][..], &x.to_be_bytes(), &y.to_be_bytes()].concat());
    }

    pub fn send_key(&self, keysym: u32, is_down: bool) {
        self.send([[4, u8::from(is_down), 0, 0], keysym.to_be_bytes()].concat());
    }

    pub(super) fn send(&self, message: Vec<u8>) {
        let queue = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        // A lost message might leave a key pressed, which a new connection does not.
        queue
            .iter()
            .filter(|queue| queue.messages.try_send(message.clone()).is_err())
            .for_each(|queue| queue.stream.close());
    }

    pub(super) fn attach(&self, stream: Box<dyn VncStream>) -> std::io::Result<()> {
        let ((messages, waiting), mut output) =
            (mpsc::sync_channel::<Vec<u8>>(MAX_QUEUED_MESSAGES), stream.duplicate()?);
        std::thread::spawn(move || waiting.iter().try_for_each(|message| output.write_all(&message)));
        *self.0.lock().unwrap_or_else(PoisonError::into_inner) = Some(SendQueue { messages, stream });
        Ok(())
    }

    pub fn disconnect(&self) {
        self.0
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .take()
            .iter()
            .for_each(|queue| queue.stream.close());
    }
}
