//! The worker's inputs: opening them, stepping through them, and reading them again.

use super::ViewerWorker;
use super::states::{FileWatcher, PictureState};
use crate::input::{Input, InputOptions, folder};
use crate::playback::MultiPanelPlayer;
use crate::support::error::Result;
use crate::viewer::messages::{PlaylistPosition, WorkerEvent};
use std::path::{Path, PathBuf};

impl ViewerWorker {
    /// The input that is up, or that should be.
    pub(super) fn name(&self) -> &Path {
        &self.options.listing.inputs[self.place.index]
    }

    fn hints(&self) -> InputOptions {
        match self.place.count {
            1 => self.options.input_options.clone(),
            _ => folder::options_for(self.name(), &self.options.input_options),
        }
    }

    /// Starts on the first of the listing, which may be open already.
    pub(super) fn begin(&mut self) {
        let (listing, notes) = (&self.options.listing, &self.options.diagnostics);
        listing.note_skipped(notes);
        listing.errors.iter().for_each(|refusal| notes.note(refusal.to_string()));
        self.place = PlaylistPosition { index: 0, count: listing.inputs.len() };
        self.is_waiting_to_open = self.options.input.is_none();
        self.piped.clear();
        self.announce();
    }

    fn announce(&self) {
        self.events.send(WorkerEvent::InputSelected(
            self.name().to_owned(),
            Box::new(self.hints()),
            self.place,
        ));
    }

    /// Opens nothing yet, so that a held key skips the inputs that it passes.
    pub(super) fn turn(&mut self, by: isize) {
        let PlaylistPosition { index, count } = self.place;
        if count == 1 {
            return;
        }
        self.player = None;
        let is_pipe = |input: &Input| input.files().iter().any(|file| !file.is_file());
        self.piped.extend(self.options.input.take().filter(is_pipe).map(|input| (index, input)));
        self.place.index = (index as isize + by).rem_euclid(count as isize) as usize;
        self.is_waiting_to_open = true;
        self.announce();
    }

    /// One file that is bad leaves all as it was. One of several is shown as bad, in its turn.
    pub(super) fn take_dropped(&mut self, names: &[PathBuf]) -> Result<()> {
        let (listing, hints) =
            (folder::expand(names, folder::is_showable)?, self.request.setup.input_options()?);
        match &listing.inputs[..] {
            [only] => self.open(only, &hints)?,
            _ => (self.options.input, self.player) = (None, None),
        }
        (self.options.listing, self.options.input_options, self.options.time_range) =
            (listing, hints, Default::default());
        self.begin();
        self.seek(0);
        Ok(())
    }

    /// Opens the input whose turn has come, or the present one if it has changed.
    pub(super) fn load(&mut self) -> Result<()> {
        let name = self.name().to_owned();
        if std::mem::take(&mut self.is_waiting_to_open) {
            // If it is bad, the last one's picture goes, and it is still watched.
            (self.watch, self.pictures, self.frame) =
                (FileWatcher::new(&name), PictureState::Outdated, self.first_frame());
            self.reading.invalidate();
            if let Some(input) = self.piped.remove(&self.place.index) {
                return self.put_up(input, FileWatcher::new(&name));
            }
        } else if !self.watch.has_changed(&name) {
            return Ok(());
        }
        self.open(&name, &self.hints())
    }

    fn open(&mut self, name: &Path, hints: &InputOptions) -> Result<()> {
        let watch = FileWatcher::new(name);
        self.put_up(Input::open(name, hints, &self.options.diagnostics)?, watch)
    }

    /// Takes the place of the present input only once it has given a frame.
    pub(super) fn put_up(&mut self, input: Input, watch: FileWatcher) -> Result<()> {
        let mut show =
            MultiPanelPlayer::new(&self.request.setup, &input, &self.device, &self.options.diagnostics)?;
        show.go_to(0)?;
        (self.options.input, self.player, self.watch, self.end) = (Some(input), Some(show), watch, None);
        self.seek(self.frame);
        self.events.send(WorkerEvent::Recovered);
        Ok(())
    }
}
