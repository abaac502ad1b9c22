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

use super::dump::RawFormat;
use super::source::FrameSource;
use super::spool::{Spool, SpoolFile};
use crate::content::framing::Framing;
use crate::support::diagnostics::Diagnostics;
use crate::support::error::{Error, Result};
use crate::support::geometry::Size;
use feed::LiveFeed;
use run::ProgramSession;
use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;
use vnc::{VncAddress, VncClient};

/// How long a recording waits for its first picture.
const FIRST_PICTURE_TIMEOUT: Duration = Duration::from_secs(60);
/// How long to wait before a window opens. If the server refuses within this time, there is an error and no window.
const QUICK_REFUSAL_TIMEOUT: Duration = Duration::from_millis(700);

/// Where the pictures of a live input come from.
enum LiveOrigin {
    Server,
    Program {
        session: ProgramSession,
        /// The size that its screen was last asked to have.
        screen_size: Mutex<Size>,
    },
    Pipe(Arc<SpoolFile>),
}

/// A running live input. Dropping it closes the connection, ends the program or stops reading the pipe.
pub struct LiveInput {
    pub feed: Arc<LiveFeed>,
    sender: VncSender,
    /// Whether pointer and key events may be sent to it.
    accepts_events: bool,
    origin: LiveOrigin,
}

impl LiveInput {
    /// Starts the program in `options`, if there is one. Otherwise connects to the `vnc://` address in `name`.
    pub fn connect(name: &Path, options: &LiveOptions, diagnostics: &Diagnostics) -> Result<Self> {
        let (address, origin) = if options.program.is_empty() {
            let address = VncAddress::parse(&name.to_string_lossy())
                .map_err(|reason| Error::invalid("INPUT", reason))?;
            (address, LiveOrigin::Server)
        } else {
            let session = ProgramSession::start(&options.program, options)?;
            (session.address(), LiveOrigin::Program { session, screen_size: Mutex::new(options.screen_size) })
        };
        let is_recorded = !options.is_in_window;
        let live = Self {
            feed: LiveFeed::new(format!("Connecting to {}", name.display()), is_recorded, diagnostics),
            sender: VncSender::default(),
            accepts_events: !options.is_view_only,
            origin,
        };
        let is_asking_password = Arc::<AtomicBool>::default();
        let client = VncClient {
            address,
            feed: Arc::clone(&live.feed),
            sender: live.sender.clone(),
            is_asking_password: Arc::clone(&is_asking_password),
            password: options.password.clone().or_else(|| std::env::var("VNC_PASSWORD").ok()),
            may_ask_on_terminal: options.may_ask_on_terminal,
        };
        if let LiveOrigin::Program { session, .. } = &live.origin {
            session.follow(client, name);
        } else {
            let name = name.to_owned();
            std::thread::spawn(move || client.run(&name));
        }
        live.wait_for_first_picture(name, &is_asking_password)?;
        Ok(live)
    }

    /// A recording fails if no picture comes in time. A window only waits briefly, and then opens without one.
    fn wait_for_first_picture(&self, name: &Path, is_asking_password: &AtomicBool) -> Result<()> {
        let timeout = if self.feed.is_recorded { FIRST_PICTURE_TIMEOUT } else { QUICK_REFUSAL_TIMEOUT };
        let mut was_asking = false;
        loop {
            match self.feed.wait(timeout, |status| !matches!(status, FeedStatus::Waiting(_))) {
                FeedStatus::Ended(_, Some(error)) => return Err(error),
                FeedStatus::Ended(_, None) | FeedStatus::Running => return Ok(()),
                FeedStatus::Waiting(_) => {}
            }
            // Time in which the user types the password does not count, so the server gets one more full wait.
            let is_asking = is_asking_password.load(Ordering::Relaxed);
            if !is_asking && !was_asking {
                break;
            }
            was_asking = is_asking;
        }
        if self.feed.is_recorded {
            return Err(Error::file(
                name,
                format!("the server sent no picture within {} s", timeout.as_secs()),
            ));
        }
        Ok(())
    }

    /// Starts to play a pipe. `raw` is set if it has raw pixels, whose default size is `panel_size`.
    pub(super) fn pipe(
        name: &Path,
        spool: Spool,
        raw: Option<RawFormat>,
        panel_size: Size,
        fps: Option<f64>,
        diagnostics: &Diagnostics,
    ) -> Self {
        let feed = LiveFeed::new(format!("Waiting for {}", name.display()), false, diagnostics);
        let origin = LiveOrigin::Pipe(Arc::clone(&spool.spool_file));
        let player =
            pipe::PipePlayer { name: name.to_owned(), feed: Arc::clone(&feed), raw, panel_size, fps };
        std::thread::spawn(move || player.run(spool));
        Self { feed, sender: VncSender::default(), accepts_events: false, origin }
    }

    pub(super) fn source(&self, framing: Framing) -> Box<dyn FrameSource> {
        Box::new(live_source::LiveSource::new(&self.feed, framing))
    }

    /// The sender for pointer and key events, if this input accepts them.
    pub fn sender(&self) -> Option<&VncSender> {
        self.accepts_events.then_some(&self.sender)
    }

    pub fn is_program(&self) -> bool {
        matches!(self.origin, LiveOrigin::Program { .. })
    }

    pub fn is_program_without_window(&self) -> bool {
        matches!(&self.origin, LiveOrigin::Program { session, .. } if !session.has_window())
    }

    /// Resizes a program's screen, and does nothing for another input. `new_size` gets the size that was last
    /// asked for, which the pictures may not have yet.
    ///
    /// It also does nothing before the first picture, when there may be no connection yet.
    pub fn resize_program_screen(&self, new_size: impl FnOnce(Size) -> Size) {
        if let LiveOrigin::Program { screen_size, .. } = &self.origin
            && matches!(self.feed.status(), FeedStatus::Running)
        {
            let mut screen_size = screen_size.lock().unwrap_or_else(PoisonError::into_inner);
            let wanted = new_size(*screen_size);
            if wanted != *screen_size {
                *screen_size = wanted;
                self.sender.send_screen_size(wanted);
            }
        }
    }

    /// Returns the error, if the input has ended with one.
    pub fn outcome(&self) -> Result<()> {
        if let FeedStatus::Ended(_, Some(error)) = self.feed.status() { Err(error) } else { Ok(()) }
    }

    /// Whether it is a pipe that has ended, and was short enough to keep.
    pub(super) fn is_stored(&self) -> bool {
        let LiveOrigin::Pipe(copy) = &self.origin else { return false };
        matches!(self.feed.status(), FeedStatus::Ended(_, None)) && copy.is_complete()
    }

    /// Reads a pipe to its end at full speed, and keeps all of it. Returns false if this is not a pipe.
    /// If that takes over a second, a note gives `reason`.
    pub(super) fn store_all(&self, reason: &str) -> bool {
        let LiveOrigin::Pipe(copy) = &self.origin else { return false };
        // A limit of 0 means that the copy is already abandoned.
        let remove_limit = |limit| (limit > 0).then_some(u64::MAX);
        let _ = copy.limit.fetch_update(Ordering::Relaxed, Ordering::Relaxed, remove_limit);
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
