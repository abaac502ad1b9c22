//! Sends pointer events, keys and requests to the VNC server. Sending never blocks.

use super::address::VncStream;
use crate::support::geometry::Size;
use std::sync::mpsc::{self, SyncSender};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

/// If this many messages are waiting, the server has stalled.
const MAX_QUEUED_MESSAGES: usize = 4096;
/// Message types, from section 7.5 of RFC 6143.
const KEY_EVENT: u8 = 4;
const POINTER_EVENT: u8 = 5;
/// This message type is an extension, which TigerVNC's description of the protocol defines.
const SET_DESKTOP_SIZE: u8 = 251;

/// The queue of messages that a thread writes to one connection.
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
        self.send([&[POINTER_EVENT, buttons][..], &x.to_be_bytes(), &y.to_be_bytes()].concat());
    }

    pub fn send_key(&self, keysym: u32, is_down: bool) {
        self.send([[KEY_EVENT, u8::from(is_down), 0, 0], keysym.to_be_bytes()].concat());
    }

    /// Asks the server to resize its screen. Only TigerVNC may be asked: other servers can close the connection.
    pub(in crate::input::live) fn send_screen_size(&self, size: Size) {
        let size = size.to_array().map(|side| (side as u16).to_be_bytes()).concat();
        // One monitor fills the screen. It has an ID, a position, a size and flags, and all but the size are 0.
        let monitor = [&[0; 8][..], &size, &[0; 4]].concat();
        let monitor_count = 1;
        self.send([&[SET_DESKTOP_SIZE, 0][..], &size, &[monitor_count, 0], &monitor].concat());
    }

    fn lock(&self) -> MutexGuard<'_, Option<SendQueue>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(super) fn send(&self, message: Vec<u8>) {
        if let Some(queue) = self.lock().as_ref()
            && queue.messages.try_send(message).is_err()
        {
            // A lost message could leave a key pressed. A new connection starts with no keys pressed.
            queue.stream.close();
        }
    }

    /// Sends all later messages through `stream`.
    pub(super) fn attach(&self, stream: Box<dyn VncStream>) -> std::io::Result<()> {
        let (messages, waiting) = mpsc::sync_channel::<Vec<u8>>(MAX_QUEUED_MESSAGES);
        let mut output = stream.duplicate()?;
        std::thread::spawn(move || {
            for message in waiting {
                if output.write_all(&message).is_err() {
                    break;
                }
            }
        });
        *self.lock() = Some(SendQueue { messages, stream });
        Ok(())
    }

    pub fn disconnect(&self) {
        if let Some(queue) = self.lock().take() {
            queue.stream.close();
        }
    }
}
