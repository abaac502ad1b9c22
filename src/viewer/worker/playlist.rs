//! The inputs that the viewer steps through: which one is selected, and when it must be opened.

use super::file_watcher::FileWatcher;
use crate::input::{Input, InputOptions, folder};
use crate::support::diagnostics::Diagnostics;
use crate::support::error::Result;
use crate::viewer::messages::PlaylistPosition;
use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::time::Instant;

/// Why the selected input must be opened.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum OpenReason {
    /// It has just been selected.
    Selected,
    /// Its file has changed on disk.
    FileChanged,
}

/// A list of one or more inputs, of which one is selected.
pub struct Playlist {
    names: Vec<PathBuf>,
    options: InputOptions,
    index: usize,
    /// The selected input, once it has been opened successfully.
    current: Option<Input>,
    is_waiting_to_open: bool,
    /// Open inputs that are no longer selected, by index. They are kept because a pipe can be read only once.
    kept_pipes: HashMap<usize, Input>,
    watcher: FileWatcher,
}

impl Playlist {
    /// Selects the first of `names`, which must not be empty.
    pub fn new(names: Vec<PathBuf>, options: InputOptions, now: Instant) -> Self {
        Self {
            watcher: FileWatcher::new(&names[0], now),
            names,
            options,
            index: 0,
            current: None,
            is_waiting_to_open: true,
            kept_pipes: HashMap::new(),
        }
    }

    pub fn position(&self) -> PlaylistPosition {
        PlaylistPosition { index: self.index, count: self.names.len() }
    }

    pub fn names(&self) -> &[PathBuf] {
        &self.names
    }

    /// The options that all inputs share.
    pub fn options(&self) -> &InputOptions {
        &self.options
    }

    pub fn selected_name(&self) -> &Path {
        &self.names[self.index]
    }

    /// The options for the selected input. In a list of several inputs, not every option applies to each.
    pub fn selected_options(&self) -> InputOptions {
        if self.names.len() == 1 {
            self.options.clone()
        } else {
            folder::options_for(self.selected_name(), &self.options)
        }
    }

    /// The selected input, if it is open.
    pub fn current(&self) -> Option<&Input> {
        self.current.as_ref()
    }

    /// Stores the opened form of the selected input.
    pub fn set_current(&mut self, input: Input) {
        self.current = Some(input);
        self.is_waiting_to_open = false;
    }

    /// Moves the selection by `offset` inputs, wrapping at the ends. Returns false if there is only one input.
    ///
    /// Nothing is opened yet, so a key that is held down skips the inputs that it passes.
    pub fn switch_by(&mut self, offset: isize) -> bool {
        if self.names.len() == 1 {
            return false;
        }
        if let Some(input) = self.current.take()
            && input.files().iter().any(|file| !file.is_file())
        {
            self.kept_pipes.insert(self.index, input);
        }
        self.index = (self.index as isize + offset).rem_euclid(self.names.len() as isize) as usize;
        self.is_waiting_to_open = true;
        true
    }

    /// Says whether the selected input must be opened now. Each reason is given once.
    pub fn poll(&mut self, now: Instant) -> Option<OpenReason> {
        if self.is_waiting_to_open {
            self.is_waiting_to_open = false;
            // The file is watched even if it cannot be opened, so that it is shown when it has been fixed.
            self.watcher = FileWatcher::new(self.selected_name(), now);
            return Some(OpenReason::Selected);
        }
        self.watcher.has_changed(now).then_some(OpenReason::FileChanged)
    }

    /// Opens the selected input. The caller passes it to [`Self::set_current`] if it can be shown.
    pub fn open_selected(&mut self, diagnostics: &Diagnostics) -> Result<Input> {
        match self.kept_pipes.remove(&self.index) {
            Some(input) => Ok(input),
            None => Input::open(self.selected_name(), &self.selected_options(), diagnostics),
        }
    }
}
