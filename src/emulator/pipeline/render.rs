//! Pictures of the present refresh.

use super::Pipeline;
use crate::emulator::bake::resampling::{self, ResamplingWeights};
use crate::emulator::bake::{dither, unit};
use crate::emulator::cpu;
use crate::emulator::engine::{Kernel, LightBlend, LightOutput, LinkInput, RenderStatus, RenderTarget};
use crate::emulator::frame::FrameContent;
use crate::emulator::picture::Picture;
use crate::emulator::settings::{Encoding, Stage, View};
use crate::emulator::tiles::TileSet;
use crate::link;
use crate::panel::{Shape, Stripes};
use crate::support::error::{Error, Result};
use crate::support::geometry::{Rect, Size};
use std::time::Duration;

impl Pipeline {
    fn stripes(&self, zoom: f64) -> Option<Stripes> {
        (zoom >= resampling::STRIPES_FROM_ZOOM).then_some(self.panel.spec.stripes)
    }

    pub fn full_scale_nits(&self, zoom: f64) -> f64 {
        unit::typical_white_nits(&self.panel)
            * resampling::white_peak(&self.tables.gamut.to_srgb, self.panel.scales(zoom), self.stripes(zoom))
    }

    pub fn view_geometry(&self, view: &View) -> Result<(Rect, Size)> {
        view.geometry(&self.panel, self.tables.settings.rotation)
    }

    fn to_panel_coordinates(&self, crop: Rect) -> Rect {
        self.tables.settings.rotation.inverse().rotate_rect(crop, self.size())
    }

    /// Makes the overlap that of `view`, and gives the tiles whose light is in its picture.
    fn prepare_view(&mut self, view: &View) -> Result<TileSet> {
        let ((crop, size), whole) = (self.view_geometry(view)?, self.panel.pixel_size());
        let key = (
            self.to_panel_coordinates(crop),
            self.tables.settings.rotation.rotate_size(size),
            self.stripes(view.zoom),
        );
        self.overlap.take_if(|(baked, _)| *baked != key);
        let (_, overlap) =
            self.overlap.get_or_insert_with(|| (key, ResamplingWeights::new(key.0, key.1, whole, key.2)));
        Ok(TileSet::overlapping(whole, overlap.source_area()))
    }

    /// The tiles whose states and codes the light of `seen` depends on.
    fn with_dependencies(&self, visible: TileSet) -> TileSet {
        self.with_crosstalk(
            self.tables
                .shutter
                .pursuit_axis()
                .map_or_else(|| visible.clone(), |axis| visible.extended_along(axis)),
        )
    }

    /// Whether `view` can be looked at.
    pub fn covers_view(&mut self, view: &View) -> Result<bool> {
        let visible = self.prepare_view(view)?;
        Ok(self.active_tiles.is_superset(&self.with_dependencies(visible)))
    }

    /// Keeps only what `view` shows up to date. Returns whether the states still hold.
    pub fn limit_to_view(&mut self, view: &View) -> Result<bool> {
        if !self.covers_view(view)? {
            self.frames = None;
        }
        let visible = self.prepare_view(view)?;
        self.active_tiles = self.with_dependencies(visible);
        Ok(self.frames.is_some())
    }

    /// Starts a picture. One of light is in the panel's own order until it has been collected.
    pub fn render(&mut self, view: &View, picture: &mut Picture, for_window: bool) -> Result<RenderStatus> {
        let ((crop, size), [given, _]) = (self.view_geometry(view)?, self.frames()?);
        let settings = &self.tables.settings;
        if view.sub_step >= settings.slow_motion {
            return Err(Error::invalid("--slow-motion", format!("there is no sub-step {}", view.sub_step)));
        }
        let rotation = settings.rotation;
        let values = match (view.stage, &*given.0) {
            (Stage::Light, _) => {
                picture.reshape(rotation.rotate_size(size), view.encoding);
                return self.render_light(view, picture, for_window);
            }
            (Stage::Source, FrameContent::Planes(planes)) => {
                cpu::framebuffer(planes, self.size(), settings.framebuffer, crop)
            }
            // A capture has no framebuffer; what arrived is the nearest thing.
            _ => {
                let (area, bits) = (self.to_panel_coordinates(crop), self.panel.spec.code_bits());
                self.update_codes(&TileSet::overlapping(self.panel.pixel_size(), area))?;
                let mut codes = self.engine.read_codes(area)?;
                codes.iter_mut().for_each(|code| *code = link::expand_to_8_bits(*code, bits));
                Picture::from_srgb(area.size, codes).rotated(rotation)
            }
        };
        let white_nits = view.monitor_nits.unwrap_or_else(|| unit::typical_white_nits(&self.panel));
        *picture = values.resampled(Rect::from_size(crop.size), size).encoded(view.encoding, white_nits);
        Ok(RenderStatus::Done)
    }

    fn render_light(&mut self, view: &View, picture: &mut Picture, for_window: bool) -> Result<RenderStatus> {
        if !self.covers_view(view)? {
            return Err(Error::Failed("that part of the panel is not being emulated".to_owned()));
        }
        let (visible, whole) = (self.prepare_view(view)?, self.panel.pixel_size());
        let full_scale = view.full_scale_nits.unwrap_or_else(|| self.full_scale_nits(view.zoom));
        let encoder = self.tables.gamut.encoder(view.encoding, full_scale / view.exposure_ev.exp2());
        let averages_dither = self.is_still && self.tables.signal.is_temporal();
        let is_whole = self.overlap.as_ref().is_some_and(|(key, _)| (key.0.size, key.1) == (whole, whole));
        let is_direct = is_whole && !averages_dither && !self.tables.shutter.is_needed();
        if !is_direct {
            self.update_stored_light(&visible, view.sub_step, averages_dither)?;
        }
        let now = self.dirty.stamp(view);
        let previous_stamp = self.engine.stamp_mut(picture, is_direct).and_then(|stamp| stamp.replace(now));
        let stale = self.dirty.stale_in_picture(previous_stamp, view);
        // Round glass is cut out of the picture afterwards.
        let for_window = for_window && self.panel.spec.shape == Shape::Rect;
        let target = RenderTarget {
            encoder: &encoder,
            picture,
            window_rotation: for_window.then_some(self.tables.settings.rotation),
        };
        match &self.overlap {
            Some((_, overlap)) if !is_direct => self.engine.render_view(overlap, &stale, target),
            _ => self.step_cells(&stale, LightOutput::Encode(target)),
        }
    }

    /// Has the engine keep the light of `tiles`: of this refresh, or with `averages` over a whole dither cycle.
    fn update_stored_light(&mut self, tiles: &TileSet, sub_step: usize, averages_dither: bool) -> Result<()> {
        if std::mem::replace(&mut self.stored_sub_step, sub_step) != sub_step {
            self.dirty.stale_light = TileSet::all(self.panel.pixel_size());
        }
        let ([frame, _], is_still, due) =
            (self.frames()?, self.is_still, tiles.intersection(&self.dirty.stale_light));
        if due.is_empty() {
            return Ok(());
        }
        // Running a cycle outdates all else, so all is kept at once.
        let (due, refreshes) =
            if averages_dither { (self.active_tiles.clone(), dither::TEMPORAL_CYCLE) } else { (due, 1) };
        for index in 0..refreshes {
            let blend = LightBlend { old_weight: f32::from(index > 0), new_weight: 1.0 / refreshes as f32 };
            if self.tables.shutter.is_needed() {
                self.update_codes(&self.with_dependencies(due.clone()))?;
                let exposure = self.tables.shutter.exposure(self.refresh, sub_step, self.panel.pixel_size());
                self.engine.integrate_exposure(&self.tables, &exposure, &due, blend)?;
            } else {
                self.step_cells(&due, LightOutput::Store(blend))?;
            }
            if averages_dither {
                self.show(&frame)?;
            }
        }
        (self.dirty.stale_light, self.is_still) = (self.dirty.stale_light.difference(&due), is_still);
        Ok(())
    }

    /// The words of the pixels in `area` as they arrive, in the panel's own order.
    pub fn link_words(&mut self, area: Option<Rect>) -> Result<Option<Vec<u32>>> {
        let ([_, frame], size) = (self.frames()?, self.panel.pixel_size());
        let area = area.map_or(Rect::from_size(size), |area| self.to_panel_coordinates(area));
        let sent = LinkInput { frame: &frame, dither_phase: self.dither_phase() };
        match &*frame.0 {
            FrameContent::Planes(_) => self.engine.read_words(&self.tables, sent, area).map(Some),
            FrameContent::Words(words) => Ok(Some(
                area.rows().flat_map(|y| &words[y * size.width..][area.columns()]).copied().collect(),
            )),
            FrameContent::NoSignal => Ok(None),
        }
    }

    /// Runs one stage alone on the present refresh.
    pub fn time_kernel(&mut self, kernel: Kernel) -> Result<Duration> {
        let size = self.panel.pixel_size();
        let overlap = ResamplingWeights::new(Rect::from_size(size), size, size, None);
        self.update_codes(&TileSet::all(size))?;
        self.update_stored_light(&TileSet::all(size), 0, false)?;
        let encoder = self.tables.gamut.encoder(Encoding::Srgb, self.full_scale_nits(1.0));
        self.engine.time_kernel(kernel, &self.tables, &overlap, &encoder)
    }
}
