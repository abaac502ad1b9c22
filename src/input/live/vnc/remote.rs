//! The way back to the server: pointer, keys and requests. Sending never waits.

use super::address::Stream;
use std::sync::mpsc::{self, SyncSender};
use std::sync::{Arc, Mutex, PoisonError};

/// A server that is so many messages behind has stalled.
const MOST_WAITING: usize = 4096;

struct Line {
    messages: SyncSender<Vec<u8>>,
    stream: Box<dyn Stream>,
}

/// What is sent while there is no connection is dropped.
#[derive(Clone, Default)]
pub struct Remote(Arc<Mutex<Option<Line>>>);

impl Remote {
    /// Bit 0 of `buttons` is the left one, 1 the middle and 2 the right; 3 to 6 are the wheel's up, down, left and right.
    pub fn point(&self, [x, y]: [u16; 2], buttons: u8) {
        self.send([&[5, buttons][..], &x.to_be_bytes(), &y.to_be_bytes()].concat());
    }

    pub fn key(&self, keysym: u32, is_down: bool) {
        self.send([[4, u8::from(is_down), 0, 0], keysym.to_be_bytes()].concat());
    }

    pub(super) fn send(&self, message: Vec<u8>) {
        let line = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        // A lost message might leave a key pressed, which a new connection does not.
        line.iter()
            .filter(|line| line.messages.try_send(message.clone()).is_err())
            .for_each(|line| line.stream.close());
    }

    pub(super) fn attach(&self, stream: Box<dyn Stream>) -> std::io::Result<()> {
        let ((messages, waiting), mut output) = (mpsc::sync_channel::<Vec<u8>>(MOST_WAITING), stream.twin()?);
        std::thread::spawn(move || waiting.iter().try_for_each(|message| output.write_all(&message)));
        *self.0.lock().unwrap_or_else(PoisonError::into_inner) = Some(Line { messages, stream });
        Ok(())
    }

    pub fn hang_up(&self) {
        self.0
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .take()
            .iter()
            .for_each(|line| line.stream.close());
    }
}
