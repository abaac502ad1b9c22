//! A VNC client, by RFC 6143. The server is not trusted.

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
use crate::support::error::Error;
use framebuffer::{RemoteFramebuffer, ServerMessage};
use incoming::ServerReader;
use std::io::{BufRead, ErrorKind, IsTerminal};
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

/// A server that is silent for longer in the handshake or within a message has stalled.
const STALL_TIMEOUT: Duration = Duration::from_secs(5);
const RETRY_INTERVAL: Duration = Duration::from_millis(500);
/// Some servers answer at once though nothing has changed.
const PAUSE_AFTER_EMPTY_UPDATE: Duration = Duration::from_millis(15);

/// Connects to a VNC server, and passes its screen to a live feed.
pub struct VncClient {
    pub address: VncAddress,
    pub feed: Arc<LiveFeed>,
    pub remote: VncSender,
    /// True while the user is typing the password.
    pub is_asking: Arc<AtomicBool>,
    pub password: Option<String>,
}

impl VncClient {
    /// Until the feed ends. For a window it connects again whenever the server goes.
    pub fn run(mut self, name: &Path) {
        while !self.feed.has_ended() {
            let Err(trouble) = self.connect_and_receive() else { return };
            match trouble {
                _ if self.feed.has_ended() => {}
                VncError::Disconnected(reason) | VncError::Protocol(reason) if !self.feed.is_recorded => {
                    self.feed.pause(format!("{}: {reason}. Trying again.", name.display()));
                    self.feed.ends_within(RETRY_INTERVAL);
                }
                VncError::Disconnected(reason) if self.feed.newest().is_some() => {
                    self.feed.diagnostics.note_about(name, format!("{reason}, so the recording ends"));
                    self.feed.end(None);
                }
                VncError::Disconnected(reason) | VncError::Protocol(reason) | VncError::Refused(reason) => {
                    self.feed.end(Some(Error::file(name, reason)))
                }
            }
        }
    }

    fn password(&mut self) -> Result<String, VncError> {
        if self.password.is_none() && std::io::stderr().is_terminal() {
            self.is_asking.store(true, Ordering::Relaxed);
            self.password = rpassword::prompt_password("VNC password: ").ok();
            self.is_asking.store(false, Ordering::Relaxed);
        }
        self.password
            .clone()
            .ok_or(VncError::Refused("the server wants a password; put it in VNC_PASSWORD".to_owned()))
    }

    /// One connection, until it or the feed ends.
    pub fn connect_and_receive(&mut self) -> Result<(), VncError> {
        let mut stream = self.address.connect().map_err(VncError::Disconnected)?;
        let mut input = ServerReader::new(&*stream, STALL_TIMEOUT)?;
        let mut desktop = RemoteFramebuffer::new(handshake::perform(
            &mut input,
            &mut stream,
            &mut || self.password(),
            framebuffer::ENCODINGS,
        )?)?;
        self.remote.attach(stream)?;
        let heard = self.receive_updates(&mut desktop, &mut input);
        self.remote.disconnect();
        heard
    }

    fn receive_updates(
        &self,
        framebuffer: &mut RemoteFramebuffer,
        input: &mut impl BufRead,
    ) -> Result<(), VncError> {
        let mut has_picture = false;
        self.remote.send(framebuffer.update_request(true));
        while !self.feed.has_ended() {
            let heard = match input.fill_buf() {
                // A still screen is silent, and so is a server that is slow to make a whole picture.
                // Asking for changes finds out whether its machine is still there.
                Err(error) if error.kind() == ErrorKind::TimedOut => {
                    self.remote.send(framebuffer.update_request(false));
                    continue;
                }
                Err(error) => return Err(error.into()),
                Ok(_) => framebuffer.read_message(input)?,
            };
            has_picture = heard == ServerMessage::Pixels || has_picture && heard != ServerMessage::Resized;
            match heard {
                ServerMessage::Other => continue,
                ServerMessage::Pixels if self.feed.publish(framebuffer.picture()) => {}
                _ => std::thread::sleep(PAUSE_AFTER_EMPTY_UPDATE),
            }
            self.remote.send(framebuffer.update_request(!has_picture));
        }
        Ok(())
    }
}
