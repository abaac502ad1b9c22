//! The methods of [`Pipeline`] that render the current refresh to a picture.
//!
//! The pipeline runs the stages of the emulation. A *refresh* is one scan of the whole panel.

use super::{Pipeline, ResamplingKey};
use crate::emulator::bake::resampling::ResamplingWeights;
use crate::emulator::bake::{dither, unit};
use crate::emulator::cpu;
use crate::emulator::engine::{Kernel, LightBlend, LightOutput, LinkInput, RenderStatus, RenderTarget};
use crate::emulator::frame::FrameContent;
use crate::emulator::picture::Picture;
use crate::emulator::settings::{Encoding, Framebuffer, Stage, View};
use crate::emulator::tiles::TileSet;
use crate::link;
use crate::panel::Shape;
use crate::physics::color;
use crate::support::error::{Error, Result};
use crate::support::geometry::{Rect, Size};
use std::time::Duration;

impl Pipeline {
    /// The part of the mounted panel that `view` shows, and its picture's size.
    pub fn view_geometry(&self, view: &View) -> Result<(Rect, Size)> {
        view.geometry(&self.panel, self.tables.settings.rotation)
    }

    fn to_panel_coordinates(&self, crop: Rect) -> Rect {
        self.tables.settings.rotation.inverse().rotate_rect(crop, self.size())
    }

    /// Computes the resampling weights for `view`, unless they are cached. Returns the tiles that its picture shows.
    fn prepare_view(&mut self, view: &View) -> Result<TileSet> {
        let (crop, size) = self.view_geometry(view)?;
        let panel_size = self.panel.pixel_size();
        let key = ResamplingKey {
            area: self.to_panel_coordinates(crop),
            picture_size: self.tables.settings.rotation.rotate_size(size),
            stripes: self.stripes(view),
        };
        self.resampling.take_if(|(cached_key, _)| *cached_key != key);
        let (_, weights) = self.resampling.get_or_insert_with(|| {
            (key, ResamplingWeights::new(key.area, key.picture_size, panel_size, key.stripes))
        });
        Ok(TileSet::overlapping(panel_size, weights.source_area()))
    }

    /// The tiles whose states and codes the light of the `visible` tiles depends on.
    fn with_dependencies(&self, visible: TileSet) -> TileSet {
        match self.tables.shutter.pursuit_axis() {
            Some(axis) => self.with_crosstalk(visible.extended_along(axis)),
            None => self.with_crosstalk(visible),
        }
    }

    /// Whether all tiles that `view` needs are being kept up to date.
    pub fn covers_view(&mut self, view: &View) -> Result<bool> {
        let visible = self.prepare_view(view)?;
        Ok(self.active_tiles.is_superset(&self.with_dependencies(visible)))
    }

    /// Keeps only what `view` shows up to date. Returns false if a frame must be shown again.
    pub fn limit_to_view(&mut self, view: &View) -> Result<bool> {
        if !self.covers_view(view)? {
            self.frame = None;
        }
        let visible = self.prepare_view(view)?;
        self.active_tiles = self.with_dependencies(visible);
        Ok(self.has_frame())
    }

    /// Starts to render a picture. A picture of light is in panel coordinates, and the caller must rotate it.
    /// Pictures of the other stages are upright.
    pub fn render(&mut self, view: &View, picture: &mut Picture, for_window: bool) -> Result<RenderStatus> {
        let (crop, size) = self.view_geometry(view)?;
        let frame = self.current_frame()?.original;
        let settings = &self.tables.settings;
        if view.sub_step >= settings.slow_motion {
            return Err(Error::invalid("--slow-motion", format!("there is no sub-step {}", view.sub_step)));
        }
        let rotation = settings.rotation;
        let values = match (view.stage, &*frame.0) {
            (Stage::Light, _) => {
                picture.reshape(rotation.rotate_size(size), view.encoding);
                return self.render_light(view, picture, for_window);
            }
            (Stage::Source, FrameContent::Planes(planes)) => {
                let format = if view.shows_original { Framebuffer::Rgb888 } else { settings.framebuffer };
                cpu::framebuffer(planes, self.size(), format, crop)
            }
            // This gives the codes. A capture has no framebuffer, so its codes are shown as its source too.
            _ => {
                let area = self.to_panel_coordinates(crop);
                let bits = self.panel.spec.code_bits();
                self.update_codes(&TileSet::overlapping(self.panel.pixel_size(), area))?;
                let mut codes = self.engine.read_codes(area)?;
                for code in &mut codes {
                    *code = link::expand_to_8_bits(*code, bits);
                }
                Picture::from_srgb(area.size, codes).rotated(rotation)
            }
        };
        let white_nits = if view.is_display_referred { 1.0 } else { unit::typical_white_nits(&self.panel) };
        *picture = values.resampled(Rect::from_size(crop.size), size).encoded(view.encoding, white_nits);
        Ok(RenderStatus::Done)
    }

    fn render_light(&mut self, view: &View, picture: &mut Picture, for_window: bool) -> Result<RenderStatus> {
        if !self.covers_view(view)? {
            return Err(Error::Failed("that part of the panel is not being emulated".to_owned()));
        }
        let visible = self.prepare_view(view)?;
        let panel_size = self.panel.pixel_size();
        let is_physical = view.encoding == Encoding::Linear && !view.is_display_referred;
        let to_output = if is_physical { color::IDENTITY } else { self.to_monitor(view) };
        let encoder = self.tables.gamut.encoder(view.encoding, &to_output);
        let averages_dither = self.is_still && self.tables.signal.is_temporal();
        let is_whole = self
            .resampling
            .as_ref()
            .is_some_and(|(key, _)| key.area.size == panel_size && key.picture_size == panel_size);
        // The whole panel at zoom 1 needs no resampling, so its light can go directly into the picture.
        let is_direct = is_whole && !averages_dither && !self.tables.shutter.is_needed();
        if !is_direct {
            self.update_stored_light(&visible, view.sub_step, averages_dither)?;
        }
        let now = self.dirty.stamp(view);
        let previous_stamp = self.engine.stamp_mut(picture, is_direct).and_then(|stamp| stamp.replace(now));
        let stale = self.dirty.stale_in_picture(previous_stamp, view);
        // A round panel is masked on the CPU afterwards, so its picture cannot stay on the GPU.
        let for_window = for_window && self.panel.spec.shape == Shape::Rect;
        let target = RenderTarget {
            encoder: &encoder,
            picture,
            window_rotation: for_window.then_some(self.tables.settings.rotation),
        };
        match &self.resampling {
            Some((_, weights)) if !is_direct => self.engine.render_view(weights, &stale, target),
            _ => self.step_cells(&stale, LightOutput::Encode(target)),
        }
    }

    /// Brings the stored light of `tiles` up to date. With `averages_dither`, it is the mean over a whole cycle of
    /// temporal dither, and the panel advances by that cycle.
    fn update_stored_light(&mut self, tiles: &TileSet, sub_step: usize, averages_dither: bool) -> Result<()> {
        if std::mem::replace(&mut self.stored_sub_step, sub_step) != sub_step {
            self.dirty.stale_light = TileSet::all(self.panel.pixel_size());
        }
        let frame = self.current_frame()?.original;
        let was_still = self.is_still;
        let mut stale = tiles.intersection(&self.dirty.stale_light);
        if stale.is_empty() {
            return Ok(());
        }
        let mut refreshes = 1;
        if averages_dither {
            // Running a cycle makes every tile out of date, so all of them are stored now.
            stale = self.active_tiles.clone();
            refreshes = dither::TEMPORAL_CYCLE;
        }
        for index in 0..refreshes {
            let blend = LightBlend { old_weight: f32::from(index > 0), new_weight: 1.0 / refreshes as f32 };
            if self.tables.shutter.is_needed() {
                self.update_codes(&self.with_dependencies(stale.clone()))?;
                let exposure = self.tables.shutter.exposure(self.refresh, sub_step, self.panel.pixel_size());
                self.engine.integrate_exposure(&self.tables, &exposure, &stale, blend)?;
            } else {
                self.step_cells(&stale, LightOutput::Store(blend))?;
            }
            if averages_dither {
                self.show(&frame)?;
            }
        }
        self.dirty.stale_light = self.dirty.stale_light.difference(&stale);
        self.is_still = was_still;
        Ok(())
    }

    /// The link words that arrive for `area`, or for all pixels, in the panel's scan order. It is `None` without a signal.
    pub fn link_words(&mut self, area: Option<Rect>) -> Result<Option<Vec<u32>>> {
        let frame = self.current_frame()?.scanned_out;
        let size = self.panel.pixel_size();
        let area = area.map_or(Rect::from_size(size), |area| self.to_panel_coordinates(area));
        let input = LinkInput { frame: &frame, dither_phase: self.dither_phase() };
        match &*frame.0 {
            FrameContent::Planes(_) => self.engine.read_words(&self.tables, input, area).map(Some),
            FrameContent::Words(words) => Ok(Some(
                area.rows().flat_map(|y| &words[y * size.width..][area.columns()]).copied().collect(),
            )),
            FrameContent::NoSignal => Ok(None),
        }
    }

    /// Measures how long one stage takes on the current refresh.
    pub fn time_kernel(&mut self, kernel: Kernel) -> Result<Duration> {
        let size = self.panel.pixel_size();
        let weights = ResamplingWeights::new(Rect::from_size(size), size, size, None);
        self.update_codes(&TileSet::all(size))?;
        self.update_stored_light(&TileSet::all(size), 0, false)?;
        let encoder = self.tables.gamut.encoder(Encoding::Srgb, &self.to_monitor(&View::default()));
        self.engine.time_kernel(kernel, &self.tables, &weights, &encoder)
    }
}
