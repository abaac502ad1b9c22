//! Inputs that happen now: a VNC server's screen, a program's, or a pipe in the window.

mod feed;
mod frames;
mod pipe;
#[cfg_attr(not(target_os = "linux"), path = "no_run.rs")]
mod run;
pub mod vnc;
mod wishes;

pub use feed::Status;
pub use vnc::{Remote, is_address};
pub use wishes::Wishes;

use super::Source;
use super::dump::Raw;
use super::framing::Framing;
use super::spool::{Kept, Spool};
use crate::support::error::{Error, Result};
use crate::support::notes::Notes;
use feed::Feed;
use run::Session;
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::Ordering;
use std::time::Duration;
use vnc::{Address, Client};

/// So long a recording waits for its first picture, and a window for a refusal that needs no window.
const FIRST_PICTURE: Duration = Duration::from_secs(60);
const QUICK_ANSWER: Duration = Duration::from_millis(700);

enum Origin {
    Server,
    Program(Session),
    Pipe(Arc<Kept>),
}

/// Dropping it ends the connection, the program or the reading.
pub struct Live {
    pub feed: Arc<Feed>,
    remote: Remote,
    takes_input: bool,
    origin: Origin,
}

impl Live {
    /// `name` is a `vnc://` address, unless there is a program to run.
    pub fn connect(name: &Path, wishes: &Wishes, notes: &Notes) -> Result<Self> {
        let (origin, address) = match &wishes.program[..] {
            [] => (
                Origin::Server,
                Address::parse(&name.to_string_lossy()).map_err(|reason| Error::invalid("INPUT", reason))?,
            ),
            program => Session::start(program, wishes)
                .map(|session| (session.address(), session))
                .map(|(address, session)| (Origin::Program(session), address))?,
        };
        let feed = Feed::new(format!("Connecting to {}", name.display()), !wishes.is_in_window, notes);
        let live = Self {
            feed: Arc::clone(&feed),
            remote: Remote::default(),
            takes_input: !wishes.is_view_only,
            origin,
        };
        let (remote, password) = (live.remote.clone(), std::env::var("VNC_PASSWORD").ok());
        let client = Client { address, feed, remote, is_asking: Arc::default(), password };
        let (is_asking, owned) = (Arc::clone(&client.is_asking), name.to_owned());
        match &live.origin {
            Origin::Program(session) => session.follow(client, name),
            _ => drop(std::thread::spawn(move || client.run(&owned))),
        }
        let mut was_asking = false;
        loop {
            let patience = if wishes.is_in_window { QUICK_ANSWER } else { FIRST_PICTURE };
            match live.feed.wait(patience, |status| !matches!(status, Status::Waiting(_))) {
                Status::Ended(_, Some(error)) => return Err(error),
                Status::Waiting(_)
                    if std::mem::replace(&mut was_asking, is_asking.load(Ordering::Relaxed))
                        || was_asking => {}
                Status::Waiting(_) if !wishes.is_in_window => {
                    let seconds = FIRST_PICTURE.as_secs();
                    return Err(Error::file(name, format!("the server sent no picture within {seconds} s")));
                }
                _ => return Ok(live),
            }
        }
    }

    /// `raw` has the panel's size with it.
    pub(super) fn pipe(
        name: &Path,
        spool: Spool,
        raw: Option<(Raw, [usize; 2])>,
        fps: Option<f64>,
        notes: &Notes,
    ) -> Self {
        let (feed, kept) =
            (Feed::new(format!("Waiting for {}", name.display()), false, notes), Arc::clone(&spool.kept));
        let pipe = pipe::Pipe { name: name.to_owned(), feed: Arc::clone(&feed), raw, fps };
        std::thread::spawn(move || pipe.run(spool));
        Self { feed, remote: Remote::default(), takes_input: false, origin: Origin::Pipe(kept) }
    }

    pub(super) fn source(&self, framing: Framing) -> Box<dyn Source> {
        Box::new(frames::Frames::new(&self.feed, framing))
    }

    /// Where pointer and keys can go.
    pub fn remote(&self) -> Option<&Remote> {
        Some(&self.remote).filter(|_| self.takes_input)
    }

    pub fn is_program(&self) -> bool {
        matches!(self.origin, Origin::Program(_))
    }

    pub fn is_program_without_window(&self) -> bool {
        matches!(&self.origin, Origin::Program(session) if !session.has_window())
    }

    /// What it ended with, if that was a failure.
    pub fn outcome(&self) -> Result<()> {
        if let Status::Ended(_, Some(error)) = self.feed.status() { Err(error) } else { Ok(()) }
    }

    /// Whether it is a pipe that has ended, and was short enough to keep.
    pub(super) fn is_stored(&self) -> bool {
        matches!((&self.origin, self.feed.status()), (Origin::Pipe(kept), Status::Ended(_, None)) if kept.is_whole())
    }

    /// Reads a pipe to its end as quickly as it comes, and keeps all of it. False for what is no pipe.
    pub(super) fn store_all(&self, reason: &str) -> bool {
        let Origin::Pipe(kept) = &self.origin else { return false };
        let _ = kept
            .limit
            .fetch_update(Ordering::Relaxed, Ordering::Relaxed, |limit| (limit > 0).then_some(u64::MAX));
        while !self.feed.ends_within(Duration::from_secs(1)) {
            self.feed.notes.say(format!("{reason}, so the pipe is read to its end first"));
        }
        true
    }
}

impl Drop for Live {
    fn drop(&mut self) {
        self.feed.end(None);
        self.remote.hang_up();
    }
}
