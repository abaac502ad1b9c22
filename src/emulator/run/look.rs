//! Pictures of the present refresh.

use super::Run;
use crate::emulator::bake::view::{self, Overlap};
use crate::emulator::bake::{dither, unit};
use crate::emulator::cpu;
use crate::emulator::engine::{Blend, Canvas, Kernel, Light, Painted, Sent};
use crate::emulator::frame::Content;
use crate::emulator::picture::Picture;
use crate::emulator::settings::{Crop, Encoding, Stage, View};
use crate::emulator::tiles::Tiles;
use crate::link;
use crate::panel::{Shape, Stripes};
use crate::support::error::{Error, Result};
use std::time::Duration;

impl Run {
    fn stripes(&self, zoom: f64) -> Option<Stripes> {
        (zoom >= view::STRIPES_FROM_ZOOM).then_some(self.panel.figures.stripes)
    }

    pub fn full_scale_nits(&self, zoom: f64) -> f64 {
        unit::typical_white_nits(&self.panel)
            * view::white_peak(&self.tables.gamut.to_srgb, self.panel.scales(zoom), self.stripes(zoom))
    }

    pub fn frame(&self, view: &View) -> Result<(Crop, [usize; 2])> {
        view.frame(&self.panel, self.tables.settings.rotation)
    }

    fn on_panel(&self, crop: Crop) -> Crop {
        crop.turned(self.size(), self.tables.settings.rotation.inverse())
    }

    /// Makes the overlap that of `view`, and gives the tiles whose light is in its picture.
    fn aim(&mut self, view: &View) -> Result<Tiles> {
        let ((crop, size), whole) = (self.frame(view)?, self.panel.resolution());
        let key =
            (self.on_panel(crop), self.tables.settings.rotation.turn_size(size), self.stripes(view.zoom));
        self.overlap.take_if(|(baked, _)| *baked != key);
        let (_, overlap) =
            self.overlap.get_or_insert_with(|| (key, Overlap::new(key.0, key.1, whole, key.2)));
        Ok(Tiles::under(whole, overlap.reach()))
    }

    /// The tiles whose states and codes the light of `seen` depends on.
    fn sources(&self, seen: Tiles) -> Tiles {
        self.with_crosstalk(
            self.tables.shutter.pursuit_axis().map_or_else(|| seen.clone(), |axis| seen.along(axis)),
        )
    }

    /// Whether `view` can be looked at.
    pub fn has_in_focus(&mut self, view: &View) -> Result<bool> {
        let seen = self.aim(view)?;
        Ok(self.focus.covers(&self.sources(seen)))
    }

    /// Keeps only what `view` shows up to date. Returns whether the states still hold.
    pub fn focus_on(&mut self, view: &View) -> Result<bool> {
        if !self.has_in_focus(view)? {
            self.frames = None;
        }
        let seen = self.aim(view)?;
        self.focus = self.sources(seen);
        Ok(self.frames.is_some())
    }

    /// Starts a picture. One of light is in the panel's own order until it has been collected.
    pub fn paint(&mut self, view: &View, picture: &mut Picture, for_screen: bool) -> Result<Painted> {
        let ((crop, size), [given, _]) = (self.frame(view)?, self.frames()?);
        let settings = &self.tables.settings;
        if view.sub_step >= settings.slow_motion {
            return Err(Error::invalid("--slow-motion", format!("there is no sub-step {}", view.sub_step)));
        }
        let rotation = settings.rotation;
        let values = match (view.stage, &*given.0) {
            (Stage::Light, _) => {
                picture.reshape(rotation.turn_size(size), view.encoding);
                return self.paint_light(view, picture, for_screen);
            }
            (Stage::Source, Content::Planes(planes)) => {
                cpu::framebuffer(planes, self.size(), settings.framebuffer, crop)
            }
            // A capture has no framebuffer; what arrived is the nearest thing.
            _ => {
                let (area, bits) = (self.on_panel(crop), self.panel.figures.code_bits());
                self.drive(&Tiles::under(self.panel.resolution(), area))?;
                let mut codes = self.engine.codes(area)?;
                codes.iter_mut().for_each(|code| *code = link::widen(*code, bits));
                Picture::from_srgb(area.size, codes).turned(rotation)
            }
        };
        let white_nits = view.monitor_nits.unwrap_or_else(|| unit::typical_white_nits(&self.panel));
        *picture = values.resampled(Crop::new([0; 2], crop.size), size).encoded(view.encoding, white_nits);
        Ok(Painted::Done)
    }

    fn paint_light(&mut self, view: &View, picture: &mut Picture, for_screen: bool) -> Result<Painted> {
        if !self.has_in_focus(view)? {
            return Err(Error::Failed("that part of the panel is not being emulated".to_owned()));
        }
        let (seen, whole) = (self.aim(view)?, self.panel.resolution());
        let full_scale = view.full_scale_nits.unwrap_or_else(|| self.full_scale_nits(view.zoom));
        let encoder = self.tables.gamut.encoder(view.encoding, full_scale / view.exposure_ev.exp2());
        let averages = self.held && self.tables.signal.is_temporal();
        let is_whole = self.overlap.as_ref().is_some_and(|(key, _)| (key.0.size, key.1) == (whole, whole));
        let straight = is_whole && !averages && !self.tables.shutter.is_needed();
        if !straight {
            self.keep_light(&seen, view.sub_step, averages)?;
        }
        let now = self.activity.stamp(view);
        let painted_at = self.engine.stamp(picture, straight).and_then(|stamp| stamp.replace(now));
        let stale = self.activity.unpainted(painted_at, view);
        // Round glass is cut out of the picture afterwards.
        let for_screen = for_screen && self.panel.figures.shape == Shape::Rect;
        let canvas = Canvas {
            encoder: &encoder,
            picture,
            for_screen: for_screen.then_some(self.tables.settings.rotation),
        };
        match &self.overlap {
            Some((_, overlap)) if !straight => self.engine.view(overlap, &stale, canvas),
            _ => self.respond(&stale, Light::Encoded(canvas)),
        }
    }

    /// Has the engine keep the light of `tiles`: of this refresh, or with `averages` over a whole dither cycle.
    fn keep_light(&mut self, tiles: &Tiles, sub_step: usize, averages: bool) -> Result<()> {
        if std::mem::replace(&mut self.kept_sub_step, sub_step) != sub_step {
            self.activity.unkept = Tiles::all(self.panel.resolution());
        }
        let ([frame, _], held, due) = (self.frames()?, self.held, tiles.and(&self.activity.unkept));
        if due.is_empty() {
            return Ok(());
        }
        // Running a cycle outdates all else, so all is kept at once.
        let (due, refreshes) = if averages { (self.focus.clone(), dither::CYCLE) } else { (due, 1) };
        for index in 0..refreshes {
            let blend = Blend { old: f32::from(index > 0), new: 1.0 / refreshes as f32 };
            if self.tables.shutter.is_needed() {
                self.drive(&self.sources(due.clone()))?;
                let exposure = self.tables.shutter.exposure(self.refresh, sub_step, self.panel.resolution());
                self.engine.expose(&self.tables, &exposure, &due, blend)?;
            } else {
                self.respond(&due, Light::Kept(blend))?;
            }
            if averages {
                self.show(&frame)?;
            }
        }
        (self.activity.unkept, self.held) = (self.activity.unkept.without(&due), held);
        Ok(())
    }

    /// The words of the pixels in `area` as they arrive, in the panel's own order.
    pub fn words(&mut self, area: Option<Crop>) -> Result<Option<Vec<u32>>> {
        let ([_, frame], size) = (self.frames()?, self.panel.resolution());
        let area = area.map_or(Crop::new([0; 2], size), |area| self.on_panel(area));
        let sent = Sent { frame: &frame, phase: self.phase() };
        match &*frame.0 {
            Content::Planes(_) => self.engine.words(&self.tables, sent, area).map(Some),
            Content::Words(words) => {
                Ok(Some(area.span(1).flat_map(|y| &words[y * size[0]..][area.span(0)]).copied().collect()))
            }
            Content::NoSignal => Ok(None),
        }
    }

    /// Runs one stage alone on the present refresh.
    pub fn time(&mut self, kernel: Kernel) -> Result<Duration> {
        let size = self.panel.resolution();
        let overlap = Overlap::new(Crop::new([0; 2], size), size, size, None);
        self.drive(&Tiles::all(size))?;
        self.keep_light(&Tiles::all(size), 0, false)?;
        let encoder = self.tables.gamut.encoder(Encoding::Srgb, self.full_scale_nits(1.0));
        self.engine.time(kernel, &self.tables, &overlap, &encoder)
    }
}
