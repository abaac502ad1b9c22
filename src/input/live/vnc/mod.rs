//! A VNC client, by RFC 6143. The server is not trusted.

mod address;
pub mod desktop;
pub mod handshake;
mod incoming;
mod remote;
#[cfg(all(test, target_os = "linux"))]
mod tests;
mod wire;
mod zrle;

pub use address::{Address, is_address};
pub use remote::Remote;
pub use wire::Trouble;

use super::feed::Feed;
use crate::support::error::Error;
use desktop::{Desktop, Heard};
use incoming::Incoming;
use std::io::{BufRead, ErrorKind, IsTerminal};
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

/// A server that is silent for longer in the handshake or within a message has stalled.
const PATIENCE: Duration = Duration::from_secs(5);
const RETRY_EVERY: Duration = Duration::from_millis(500);
/// Some servers answer at once though nothing has changed.
const REST_AFTER_NOTHING: Duration = Duration::from_millis(15);

pub struct Client {
    pub address: Address,
    pub feed: Arc<Feed>,
    pub remote: Remote,
    /// While the password is being typed.
    pub is_asking: Arc<AtomicBool>,
    pub password: Option<String>,
}

impl Client {
    /// Until the feed ends. For a window it connects again whenever the server goes.
    pub fn run(mut self, name: &Path) {
        while !self.feed.has_ended() {
            let Err(trouble) = self.listen() else { return };
            match trouble {
                _ if self.feed.has_ended() => {}
                Trouble::Gone(reason) | Trouble::Broken(reason) if !self.feed.is_recorded => {
                    self.feed.pause(format!("{}: {reason}. Trying again.", name.display()));
                    self.feed.ends_within(RETRY_EVERY);
                }
                Trouble::Gone(reason) if self.feed.newest().is_some() => {
                    self.feed.notes.about(name, format!("{reason}, so the recording ends"));
                    self.feed.end(None);
                }
                Trouble::Gone(reason) | Trouble::Broken(reason) | Trouble::Refused(reason) => {
                    self.feed.end(Some(Error::file(name, reason)))
                }
            }
        }
    }

    fn password(&mut self) -> Result<String, Trouble> {
        if self.password.is_none() && std::io::stderr().is_terminal() {
            self.is_asking.store(true, Ordering::Relaxed);
            self.password = rpassword::prompt_password("VNC password: ").ok();
            self.is_asking.store(false, Ordering::Relaxed);
        }
        self.password
            .clone()
            .ok_or(Trouble::Refused("the server wants a password; put it in VNC_PASSWORD".to_owned()))
    }

    /// One connection, until it or the feed ends.
    pub fn listen(&mut self) -> Result<(), Trouble> {
        let mut stream = self.address.connect().map_err(Trouble::Gone)?;
        let mut input = Incoming::new(&*stream, PATIENCE)?;
        let mut desktop = Desktop::new(handshake::shake(
            &mut input,
            &mut stream,
            &mut || self.password(),
            desktop::ENCODINGS,
        )?)?;
        self.remote.attach(stream)?;
        let heard = self.follow(&mut desktop, &mut input);
        self.remote.hang_up();
        heard
    }

    fn follow(&self, desktop: &mut Desktop, input: &mut impl BufRead) -> Result<(), Trouble> {
        let mut has_picture = false;
        self.remote.send(desktop.request(true));
        while !self.feed.has_ended() {
            let heard = match input.fill_buf() {
                // A still screen is silent, and so is a server that is slow to make a whole picture.
                // Asking for changes finds out whether its machine is still there.
                Err(error) if error.kind() == ErrorKind::TimedOut => {
                    self.remote.send(desktop.request(false));
                    continue;
                }
                Err(error) => return Err(error.into()),
                Ok(_) => desktop.hear(input)?,
            };
            has_picture = heard == Heard::Pixels || has_picture && heard != Heard::Resized;
            match heard {
                Heard::Other => continue,
                Heard::Pixels if self.feed.publish(desktop.picture()) => {}
                _ => std::thread::sleep(REST_AFTER_NOTHING),
            }
            self.remote.send(desktop.request(!has_picture));
        }
        Ok(())
    }
}
