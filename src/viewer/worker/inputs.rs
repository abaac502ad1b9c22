//! The worker's inputs: opening them, stepping through them, and reading them again.

use super::Worker;
use super::states::{Pictures, Watch};
use crate::input::{Hints, Input, folder};
use crate::show::Show;
use crate::support::error::Result;
use crate::viewer::messages::{News, Place};
use std::path::{Path, PathBuf};

impl Worker {
    /// The input that is up, or that should be.
    pub(super) fn name(&self) -> &Path {
        &self.launch.listing.inputs[self.place.index]
    }

    fn hints(&self) -> Hints {
        match self.place.count {
            1 => self.launch.hints.clone(),
            _ => folder::hints_for(self.name(), &self.launch.hints),
        }
    }

    /// Starts on the first of the listing, which may be open already.
    pub(super) fn begin(&mut self) {
        let (listing, notes) = (&self.launch.listing, &self.launch.notes);
        listing.note_left_out(notes);
        listing.refusals.iter().for_each(|refusal| notes.say(refusal.to_string()));
        self.place = Place { index: 0, count: listing.inputs.len() };
        self.is_waiting_to_open = self.launch.input.is_none();
        self.piped.clear();
        self.announce();
    }

    fn announce(&self) {
        self.post.send(News::Showing(self.name().to_owned(), Box::new(self.hints()), self.place));
    }

    /// Opens nothing yet, so that a held key skips the inputs that it passes.
    pub(super) fn turn(&mut self, by: isize) {
        let Place { index, count } = self.place;
        if count == 1 {
            return;
        }
        self.show = None;
        let is_pipe = |input: &Input| input.files().iter().any(|file| !file.is_file());
        self.piped.extend(self.launch.input.take().filter(is_pipe).map(|input| (index, input)));
        self.place.index = (index as isize + by).rem_euclid(count as isize) as usize;
        self.is_waiting_to_open = true;
        self.announce();
    }

    /// One file that is bad leaves all as it was. One of several is shown as bad, in its turn.
    pub(super) fn take_dropped(&mut self, names: &[PathBuf]) -> Result<()> {
        let (listing, hints) = (folder::expand(names, folder::is_showable)?, self.wish.setup.hints()?);
        match &listing.inputs[..] {
            [only] => self.open(only, &hints)?,
            _ => (self.launch.input, self.show) = (None, None),
        }
        (self.launch.listing, self.launch.hints, self.launch.part) = (listing, hints, Default::default());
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
                (Watch::new(&name), Pictures::Outdated, self.first_frame());
            self.reading.outdate();
            if let Some(input) = self.piped.remove(&self.place.index) {
                return self.put_up(input, Watch::new(&name));
            }
        } else if !self.watch.has_changed(&name) {
            return Ok(());
        }
        self.open(&name, &self.hints())
    }

    fn open(&mut self, name: &Path, hints: &Hints) -> Result<()> {
        let watch = Watch::new(name);
        self.put_up(Input::open(name, hints, &self.launch.notes)?, watch)
    }

    /// Takes the place of the present input only once it has given a frame.
    pub(super) fn put_up(&mut self, input: Input, watch: Watch) -> Result<()> {
        let mut show = Show::new(&self.wish.setup, &input, &self.processor, &self.launch.notes)?;
        show.go_to(0)?;
        (self.launch.input, self.show, self.watch, self.end) = (Some(input), Some(show), watch, None);
        self.seek(self.frame);
        self.post.send(News::Recovered);
        Ok(())
    }
}
