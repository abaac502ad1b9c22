//! The worker's pictures, for the screen and for a file.

use super::ViewerWorker;
use super::states::{Delivery, PictureState};
use crate::emulator::picture::Picture;
use crate::emulator::settings::{Encoding, Stage, View};
use crate::output;
use crate::playback::Montage;
use crate::support;
use crate::support::error::{Error, Result};
use crate::support::geometry::{Point, Rect, Size};
use crate::viewer::messages::{PanelImage, PanelPicture, PlaybackPosition, WorkerEvent};
use crate::viewer::overlay::MARK_COLOR;
use eframe::egui::{Color32, ColorImage};
use std::path::PathBuf;

fn image(picture: &Picture) -> ColorImage {
    ColorImage::new(picture.size(), picture.map_pixels(|[r, g, b]| Color32::from_rgb(r, g, b)))
}

impl ViewerWorker {
    /// For each panel, the view that the window asked for, and that view as it is to be taken now.
    fn views(&self) -> Vec<Option<[View; 2]>> {
        let Some(show) = &self.player else { return Vec::new() };
        let sub_step = (self.frame % self.sub_steps()) as usize;
        let both = |wanted: View| [wanted, View { sub_step, ..show.with_shared_exposure(&wanted) }];
        self.request.views.iter().take(show.players.len()).map(|wanted| wanted.map(both)).collect()
    }

    fn take_tile(&mut self, index: usize, [wanted, view]: [View; 2]) -> Result<Option<PanelPicture>> {
        let Some(show) = &mut self.player else { return Ok(None) };
        self.canvases.resize_with(show.players.len(), Picture::default);
        let (emulator, canvas) = (&mut show.players[index].emulator, &mut self.canvases[index]);
        let result = emulator
            .render_for_window(&view, canvas)?
            .map_or_else(|| PanelImage::Pixels(image(canvas)), PanelImage::Texture);
        let ((_, size), ink) =
            (emulator.view_geometry(&view)?, Color32::from_rgb(MARK_COLOR[0], MARK_COLOR[1], MARK_COLOR[2]));
        let layer = |overlay: Vec<bool>| {
            ColorImage::new(
                size.into(),
                overlay.into_iter().map(|marked| if marked { ink } else { Color32::TRANSPARENT }).collect(),
            )
        };
        let overlay = self.overlay_renderer.mask(self.request.overlay, emulator, &view)?.map(layer);
        let source = self
            .request
            .with_source
            .then(|| emulator.look(&View { stage: Stage::Source, ..view }))
            .transpose()?;
        Ok(Some(PanelPicture { view: wanted, image: result, overlay, source: source.as_ref().map(image) }))
    }

    pub(super) fn publish(&mut self, made: PictureState) -> Result<()> {
        let views = self.views().into_iter().enumerate();
        let tiles = views
            .map(|(index, views)| views.map_or(Ok(None), |views| self.take_tile(index, views)))
            .collect::<Result<_>>()?;
        let position = PlaybackPosition {
            frame: self.frame,
            seconds: self.frame as f64 / self.frames_per_second(),
            length_seconds: self.length_seconds(),
            is_animated: self.is_animated(),
            is_exact: made == PictureState::Exact,
            is_dropping_frames: self.is_playing() && self.pace.is_dropping(),
        };
        self.events.send(WorkerEvent::Pictures(tiles, position));
        self.delivery = Delivery::OnTheirWay;
        if self.pointer.is_some() {
            self.reading.invalidate();
        }
        Ok(())
    }

    pub(super) fn save(&mut self, splits: &[f32]) -> Result<PathBuf> {
        if self.player.is_none() || self.pictures.are_due() || !self.is_playing() {
            self.advance(true)?;
        }
        let (mut pictures, mut labels) = (Vec::new(), Vec::new());
        for (index, views) in self.views().into_iter().enumerate() {
            let Some(([_, view], show)) = views.zip(self.player.as_mut()) else { continue };
            let emulator = &mut show.players[index].emulator;
            let mut result = emulator.look(&view)?;
            self.overlay_renderer.draw_into(self.request.overlay, emulator, &view, &mut result)?;
            let size = result.dimensions();
            let fraction = splits.get(index).copied().unwrap_or(0.0).clamp(0.0, 1.0);
            let left = Size::new((fraction * size.width as f32) as usize, size.height);
            if self.request.with_source && left.width > 0 {
                let source = emulator.look(&View { stage: Stage::Source, ..view })?;
                result.paste(&source.resampled(Rect::from_size(left), left), Point::ZERO);
            }
            labels.push((size, self.request.setup.panels[index].name().to_owned()));
            pictures.push(result);
        }
        let (Some(mut picture), Some(input)) = (pictures.first().cloned(), &self.options.input) else {
            return Err(Error::Failed("nothing is on screen to save".to_owned()));
        };
        if pictures.len() > 1 {
            Montage::new(&labels, labels.len(), Encoding::Srgb, 1.0)?.compose(&pictures, &mut picture);
        }
        let name = support::unused_file_name(&self.request.setup.file_stem(input), "png");
        output::save_png(&name, &picture).map(|()| name)
    }
}
