//! Opens what the user has chosen, dropped or pasted. All of it can be slow, so it runs on a thread of its own.

use super::clipboard::PastedContent;
use super::messages::OpenedInputs;
use crate::input::live::{self, FeedStatus, LiveInput};
use crate::input::{Input, InputOptions, folder};
use crate::panel::Panel;
use crate::scene::Scene;
use crate::support::diagnostics::Diagnostics;
use crate::support::error::{Error, Result};
use crate::support::{TemporaryPath, text};
use crate::viewing::PlaybackSetup;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

/// How long a VNC server that has accepted the connection may take to send its first picture.
const FIRST_PICTURE_TIMEOUT: Duration = Duration::from_secs(30);
const CONNECTION_POLL_INTERVAL: Duration = Duration::from_millis(100);

/// Something that the user wants to open.
#[derive(Clone)]
pub enum OpenRequest {
    /// Files, folders or built-in scenes. A file may also describe a panel.
    Names(Vec<PathBuf>),
    Pasted(PastedContent),
    /// A `vnc://` address, and the password if the user has typed one.
    Server(String, Option<String>),
}

/// What has come of an [`OpenRequest`].
#[derive(Default)]
pub struct OpenOutcome {
    /// A file that describes a panel. It has not been loaded yet.
    pub panel_file: Option<PathBuf>,
    pub inputs: Option<OpenedInputs>,
    /// What can be opened only once there is a panel.
    pub postponed: Option<OpenRequest>,
    /// The folder of a pasted picture. It must be kept while the picture is in use.
    pub temporary_folder: Option<TemporaryPath>,
}

/// All that is needed to carry out an [`OpenRequest`] on another thread.
pub struct InputOpener {
    /// Its list of panels may be empty.
    pub setup: PlaybackSetup,
    /// The options that do not depend on the panel.
    pub options: InputOptions,
    pub diagnostics: Diagnostics,
}

impl InputOpener {
    pub fn open(&self, request: OpenRequest) -> Result<OpenOutcome> {
        let mut outcome = OpenOutcome::default();
        let (names, password) = match &request {
            OpenRequest::Names(names) => (names.clone(), None),
            OpenRequest::Server(address, password) => (vec![address.into()], password.clone()),
            OpenRequest::Pasted(content) => {
                let (files, folder) = content.clone().into_files()?;
                outcome.temporary_folder = folder;
                (files, None)
            }
        };
        let (panel_files, names): (Vec<_>, Vec<_>) =
            names.into_iter().partition(|name| self.is_panel_file(name));
        for unused in panel_files.iter().skip(1) {
            self.diagnostics.note_about(unused, "not opened, because one panel is opened at a time");
        }
        outcome.panel_file = panel_files.into_iter().next();
        if names.is_empty() {
            return Ok(outcome);
        }
        if self.setup.panels.is_empty() {
            let is_server = matches!(request, OpenRequest::Server(..));
            outcome.postponed = Some(if is_server { request } else { OpenRequest::Names(names) });
        } else {
            outcome.inputs = Some(self.open_inputs(&names, password)?);
        }
        Ok(outcome)
    }

    /// A damaged panel file counts too, so that its own error is shown.
    fn is_panel_file(&self, name: &Path) -> bool {
        let is_scene =
            || text::read_small_file(name).is_ok_and(|bytes| Scene::is_in(&text::decode(&bytes), &[]));
        name.is_file() && !folder::is_wanted(name, &self.options) && !is_scene() && Panel::is_in_file(name)
    }

    /// A single input is opened now, so that a bad one changes nothing. Several are opened as they are selected.
    fn open_inputs(&self, names: &[PathBuf], password: Option<String>) -> Result<OpenedInputs> {
        let mut options = self.setup.adapt_input_options(self.options.clone())?;
        options.live.password = password;
        let listing = folder::expand(names, |file| folder::is_wanted(file, &options))?;
        let [name] = &listing.inputs[..] else { return Ok(OpenedInputs { listing, input: None, options }) };
        let input = Input::open(name, &options, &self.diagnostics)?;
        if let Some(live) = input.live().filter(|_| live::is_address(name)) {
            wait_for_connection(live, name)?;
        }
        Ok(OpenedInputs { listing, input: Some(input), options })
    }
}

/// A live input tries to connect again and again. This waits only for the first attempt, and gives its error.
fn wait_for_connection(live: &LiveInput, name: &Path) -> Result<()> {
    let start = Instant::now();
    while start.elapsed() < FIRST_PICTURE_TIMEOUT {
        let has_tried = live.feed.changes() > 0;
        match live.feed.wait(CONNECTION_POLL_INTERVAL, |status| !matches!(status, FeedStatus::Waiting(_))) {
            FeedStatus::Running | FeedStatus::Ended(..) => return live.outcome(),
            FeedStatus::Waiting(reason) if has_tried => {
                return Err(Error::Failed(reason.trim_end_matches(" Trying again.").to_owned()));
            }
            FeedStatus::Waiting(_) => {}
        }
    }
    Err(Error::file(name, format!("the server sent no picture within {} s", FIRST_PICTURE_TIMEOUT.as_secs())))
}
