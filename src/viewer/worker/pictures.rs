//! The worker's pictures, for the screen and for a file.

use super::Worker;
use super::states::{Delivery, Pictures};
use crate::emulator::picture::Picture;
use crate::emulator::settings::{Crop, Encoding, Stage, View};
use crate::output;
use crate::show::Montage;
use crate::support;
use crate::support::error::{Error, Result};
use crate::viewer::messages::{News, Position, Tile};
use eframe::egui::{Color32, ColorImage};
use std::path::PathBuf;

/// A view, its picture, and the source if that is wanted.
type Taken = (View, Picture, Option<Picture>);

impl Worker {
    /// One for each panel that is on screen.
    fn take_pictures(&mut self) -> Result<Vec<Option<Taken>>> {
        let sub_step = (self.frame % self.sub_steps()) as usize;
        let Some(show) = &mut self.show else { return Ok(Vec::new()) };
        let mut tiles = Vec::new();
        for (index, wanted) in self.wish.views.iter().enumerate().take(show.players.len()) {
            let Some(wanted) = wanted else {
                tiles.push(None);
                continue;
            };
            let (view, emulator) =
                (View { sub_step, ..show.exposed(wanted) }, &mut show.players[index].emulator);
            let mut result = emulator.look(&view)?;
            self.marker.mark(self.wish.overlay, emulator, &view, &mut result)?;
            let source = self
                .wish
                .with_source
                .then(|| emulator.look(&View { stage: Stage::Source, ..view }))
                .transpose()?;
            tiles.push(Some((*wanted, result, source)));
        }
        Ok(tiles)
    }

    pub(super) fn publish(&mut self, made: Pictures) -> Result<()> {
        let image = |picture: Picture| {
            ColorImage::new(picture.size(), picture.map_pixels(|[r, g, b]| Color32::from_rgb(r, g, b)))
        };
        let tile =
            |(view, result, source): Taken| Tile { view, result: image(result), source: source.map(image) };
        let tiles = self.take_pictures()?.into_iter().map(|found| found.map(tile)).collect();
        let position = Position {
            frame: self.frame,
            seconds: self.frame as f64 / self.frames_a_second(),
            length_seconds: self.seconds(),
            moves: self.moves(),
            exact: made == Pictures::Exact,
            dropping: self.is_playing() && self.pace.is_dropping(),
        };
        self.post.send(News::Pictures(tiles, position));
        self.delivery = Delivery::OnTheirWay;
        if self.pointer.is_some() {
            self.reading.outdate();
        }
        Ok(())
    }

    pub(super) fn save(&mut self, splits: &[f32]) -> Result<PathBuf> {
        if self.show.is_none() || self.pictures.are_due() || !self.is_playing() {
            self.advance(true)?;
        }
        let (mut pictures, mut labels) = (Vec::new(), Vec::new());
        for (index, found) in self.take_pictures()?.into_iter().enumerate() {
            let Some((_, mut result, source)) = found else { continue };
            let [width, height] = result.size();
            let left =
                [(splits.get(index).copied().unwrap_or(0.0).clamp(0.0, 1.0) * width as f32) as usize, height];
            if let Some(source) = source.filter(|_| left[0] > 0) {
                result.paste(&source.resampled(Crop::new([0; 2], left), left), [0; 2]);
            }
            labels.push(([width, height], self.wish.setup.panels[index].name().to_owned()));
            pictures.push(result);
        }
        let (Some(mut picture), Some(input)) = (pictures.first().cloned(), &self.launch.input) else {
            return Err(Error::Failed("nothing is on screen to save".to_owned()));
        };
        if pictures.len() > 1 {
            Montage::new(&labels, labels.len(), Encoding::Srgb, 1.0)?.compose(&pictures, &mut picture);
        }
        let name = support::free_name(&self.wish.setup.file_stem(input), "png");
        output::save(&name, &picture).map(|()| name)
    }
}
