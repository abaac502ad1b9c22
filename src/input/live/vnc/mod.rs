//! A VNC client that follows RFC 6143. The server is not trusted.

mod address;
pub mod framebuffer;
pub mod handshake;
mod incoming;
mod protocol;
mod sender;
#[cfg(all(test, target_os = "linux"))]
mod tests;
mod zrle;

pub use address::{VncAddress, is_address};
pub use protocol::VncError;
pub use sender::VncSender;

use super::feed::LiveFeed;
use crate::support::advice::Advice;
use crate::support::error::Error;
use crate::support::message::Message;
use framebuffer::{RemoteFramebuffer, ServerMessage};
use incoming::ServerReader;
use std::io::{BufRead, ErrorKind, IsTerminal};
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

/// A server counts as stalled if it is silent for this long during the handshake or inside a message.
const STALL_TIMEOUT: Duration = Duration::from_secs(5);
const RETRY_INTERVAL: Duration = Duration::from_millis(500);
/// Some servers answer at once even if nothing has changed. This pause prevents a busy loop.
const PAUSE_AFTER_EMPTY_UPDATE: Duration = Duration::from_millis(15);

/// Receives the screen of a VNC server, and publishes its pictures to a live feed.
pub struct VncClient {
    pub address: VncAddress,
    pub feed: Arc<LiveFeed>,
    pub sender: VncSender,
    /// True while the user is typing the password.
    pub is_asking_password: Arc<AtomicBool>,
    pub password: Option<String>,
    pub may_ask_on_terminal: bool,
}

impl VncClient {
    /// Runs until the feed ends. For a window, it connects again whenever the connection is lost.
    pub fn run(mut self, name: &Path) {
        while !self.feed.has_ended() {
            let Err(error) = self.connect_and_receive() else { return };
            if self.feed.has_ended() {
                return;
            }
            match error {
                VncError::Disconnected(reason) | VncError::Protocol(reason) if !self.feed.is_recorded => {
                    self.feed.pause(format!("{}: {reason}. Trying again.", name.display()));
                    self.feed.ends_within(RETRY_INTERVAL);
                }
                VncError::Disconnected(reason) if self.feed.newest().is_some() => {
                    self.feed.diagnostics.note_about(name, format!("{reason}, so the recording ends"));
                    self.feed.end(None);
                }
                VncError::Disconnected(reason) | VncError::Protocol(reason) => {
                    self.feed.end(Some(Error::file(name, reason)))
                }
                VncError::Refused(message) => self.feed.end(Some(Error::file(name, message))),
            }
        }
    }

    /// The password. If there is none yet, this asks for it on the terminal, if that is allowed.
    fn password(&mut self) -> Result<String, VncError> {
        if self.password.is_none() && self.may_ask_on_terminal && std::io::stderr().is_terminal() {
            self.is_asking_password.store(true, Ordering::Relaxed);
            self.password = rpassword::prompt_password("VNC password: ").ok();
            self.is_asking_password.store(false, Ordering::Relaxed);
        }
        let missing =
            || VncError::Refused(Message::advising("the server wants a password", Advice::GivePassword));
        self.password.clone().ok_or_else(missing)
    }

    /// Connects once, and receives pictures until the connection or the feed ends.
    pub fn connect_and_receive(&mut self) -> Result<(), VncError> {
        let mut stream = self.address.connect().map_err(VncError::Disconnected)?;
        let mut input = ServerReader::new(&*stream, STALL_TIMEOUT)?;
        let size =
            handshake::perform(&mut input, &mut stream, &mut || self.password(), framebuffer::ENCODINGS)?;
        let mut framebuffer = RemoteFramebuffer::new(size)?;
        self.sender.attach(stream)?;
        let result = self.receive_updates(&mut framebuffer, &mut input);
        self.sender.disconnect();
        result
    }

    fn receive_updates(
        &self,
        framebuffer: &mut RemoteFramebuffer,
        input: &mut impl BufRead,
    ) -> Result<(), VncError> {
        let mut has_picture = false;
        self.sender.send(framebuffer.update_request(true));
        while !self.feed.has_ended() {
            let message = match input.fill_buf() {
                // A server is silent while its screen does not change, or while it makes a large picture.
                // Sending a request finds out whether its machine is still there.
                Err(error) if error.kind() == ErrorKind::TimedOut => {
                    self.sender.send(framebuffer.update_request(false));
                    continue;
                }
                Err(error) => return Err(error.into()),
                Ok(_) => framebuffer.read_message(input)?,
            };
            let has_changed = match message {
                ServerMessage::Other => continue,
                ServerMessage::EmptyUpdate => false,
                ServerMessage::Resized => {
                    has_picture = false;
                    false
                }
                ServerMessage::Pixels => {
                    has_picture = true;
                    self.feed.publish(framebuffer.picture())
                }
            };
            if !has_changed {
                std::thread::sleep(PAUSE_AFTER_EMPTY_UPDATE);
            }
            self.sender.send(framebuffer.update_request(!has_picture));
        }
        Ok(())
    }
}
