//! Live inputs: the screen of a VNC server or of a program, or a pipe that is shown in the window.

mod feed;
mod live_source;
mod options;
mod pipe;
#[cfg_attr(not(target_os = "linux"), path = "no_run.rs")]
mod run;
pub mod vnc;

pub use feed::FeedStatus;
pub use options::LiveOptions;
pub use vnc::{VncSender, is_address};

use super::FrameSource;
use super::dump::RawFormat;
use super::framing::Framing;
use super::spool::{Spool, SpoolFile};
use crate::support::diagnostics::Diagnostics;
use crate::support::error::{Error, Result};
use crate::support::geometry::Size;
use feed::LiveFeed;
use run::ProgramSession;
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::Ordering;
use std::time::Duration;
use vnc::{VncAddress, VncClient};

/// So long a recording waits for its first picture, and a window for a refusal that needs no window.
const FIRST_PICTURE_TIMEOUT: Duration = Duration::from_secs(60);
const QUICK_REFUSAL_TIMEOUT: Duration = Duration::from_millis(700);

/// Where the pictures of a live input come from.
enum LiveOrigin {
    Server,
    Program(ProgramSession),
    Pipe(Arc<SpoolFile>),
}

/// An open live input. Dropping it closes the connection, ends the program or stops reading the pipe.
pub struct LiveInput {
    pub feed: Arc<LiveFeed>,
    sender: VncSender,
    takes_input: bool,
    origin: LiveOrigin,
}

impl LiveInput {
    /// `name` is a `vnc://` address, unless there is a program to run.
    pub fn connect(name: &Path, options: &LiveOptions, diagnostics: &Diagnostics) -> Result<Self> {
        let (origin, address) = match &options.program[..] {
            [] => (
                LiveOrigin::Server,
                VncAddress::parse(&name.to_string_lossy())
                    .map_err(|reason| Error::invalid("INPUT", reason))?,
            ),
            program => ProgramSession::start(program, options)
                .map(|session| (session.address(), session))
                .map(|(address, session)| (LiveOrigin::Program(session), address))?,
        };
        let feed =
            LiveFeed::new(format!("Connecting to {}", name.display()), !options.is_in_window, diagnostics);
        let live = Self {
            feed: Arc::clone(&feed),
            sender: VncSender::default(),
            takes_input: !options.is_view_only,
            origin,
        };
        let (sender, password) = (live.sender.clone(), std::env::var("VNC_PASSWORD").ok());
        let client = VncClient { address, feed, remote: sender, is_asking: Arc::default(), password };
        let (is_asking, owned) = (Arc::clone(&client.is_asking), name.to_owned());
        match &live.origin {
            LiveOrigin::Program(session) => session.follow(client, name),
            _ => drop(std::thread::spawn(move || client.run(&owned))),
        }
        let mut was_asking = false;
        loop {
            let patience = if options.is_in_window { QUICK_REFUSAL_TIMEOUT } else { FIRST_PICTURE_TIMEOUT };
            match live.feed.wait(patience, |status| !matches!(status, FeedStatus::Waiting(_))) {
                FeedStatus::Ended(_, Some(error)) => return Err(error),
                FeedStatus::Waiting(_)
                    if std::mem::replace(&mut was_asking, is_asking.load(Ordering::Relaxed))
                        || was_asking => {}
                FeedStatus::Waiting(_) if !options.is_in_window => {
                    let seconds = FIRST_PICTURE_TIMEOUT.as_secs();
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
        raw: Option<(RawFormat, Size)>,
        fps: Option<f64>,
        diagnostics: &Diagnostics,
    ) -> Self {
        let (feed, kept) = (
            LiveFeed::new(format!("Waiting for {}", name.display()), false, diagnostics),
            Arc::clone(&spool.spool_file),
        );
        let pipe = pipe::PipePlayer { name: name.to_owned(), feed: Arc::clone(&feed), raw, fps };
        std::thread::spawn(move || pipe.run(spool));
        Self { feed, sender: VncSender::default(), takes_input: false, origin: LiveOrigin::Pipe(kept) }
    }

    pub(super) fn source(&self, framing: Framing) -> Box<dyn FrameSource> {
        Box::new(live_source::LiveSource::new(&self.feed, framing))
    }

    /// Where pointer and keys can go.
    pub fn sender(&self) -> Option<&VncSender> {
        Some(&self.sender).filter(|_| self.takes_input)
    }

    pub fn is_program(&self) -> bool {
        matches!(self.origin, LiveOrigin::Program(_))
    }

    pub fn is_program_without_window(&self) -> bool {
        matches!(&self.origin, LiveOrigin::Program(session) if !session.has_window())
    }

    /// What it ended with, if that was a failure.
    pub fn outcome(&self) -> Result<()> {
        if let FeedStatus::Ended(_, Some(error)) = self.feed.status() { Err(error) } else { Ok(()) }
    }

    /// Whether it is a pipe that has ended, and was short enough to keep.
    pub(super) fn is_stored(&self) -> bool {
        matches!((&self.origin, self.feed.status()), (LiveOrigin::Pipe(kept), FeedStatus::Ended(_, None)) if kept.is_complete())
    }

    /// Reads a pipe to its end as quickly as it comes, and keeps all of it. False for what is no pipe.
    pub(super) fn store_all(&self, reason: &str) -> bool {
        let LiveOrigin::Pipe(kept) = &self.origin else { return false };
        let _ = kept
            .limit
            .fetch_update(Ordering::Relaxed, Ordering::Relaxed, |limit| (limit > 0).then_some(u64::MAX));
        while !self.feed.ends_within(Duration::from_secs(1)) {
            self.feed.diagnostics.note(format!("{reason}, so the pipe is read to its end first"));
        }
        true
    }
}

impl Drop for LiveInput {
    fn drop(&mut self) {
        self.feed.end(None);
        self.sender.disconnect();
    }
}
