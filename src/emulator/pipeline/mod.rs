//! A panel running on one back end: which stages run on which refresh, and in which tiles.
//!
//! Showing a frame only notes where it differs. The work is done when a picture is asked for, in one pass where
//! that can be, or else when the refresh ends.

mod render;

use super::bake::resampling::ResamplingWeights;
use super::bake::{BakedTables, dither, warm_up};
use super::dirty_tiles::DirtyTiles;
use super::engine::{Engine, LightOutput, LinkInput, RenderStatus};
use super::frame::{Frame, FrameContent, FramePlanes};
use super::settings::{Framebuffer, Rotation, Settings};
use super::tiles::TileSet;
use super::{cpu, frame_diff};
use crate::link::Wiring;
use crate::panel::{Panel, Stripes};
use crate::support::error::{Error, Result};
use crate::support::geometry::{Rect, Size};

pub struct Pipeline {
    pub panel: Panel,
    pub tables: BakedTables,
    pub engine: Box<dyn Engine>,
    /// The present refresh's frame as it was given, and as the host scans it out. None before the first.
    frames: Option<[Frame; 2]>,
    refresh: u64,
    is_still: bool,
    /// The tiles that are kept up to date.
    active_tiles: TileSet,
    dirty: DirtyTiles,
    /// The sub-step whose light the engine keeps.
    stored_sub_step: usize,
    overlap: Option<(OverlapKey, ResamplingWeights)>,
}

/// The part of the panel, the size of its picture, and the stripes if they show.
type OverlapKey = (Rect, Size, Option<Stripes>);

impl Pipeline {
    pub fn new(panel: &Panel, tables: BakedTables, engine: Box<dyn Engine>) -> Self {
        let (active_tiles, dirty) = (TileSet::all(panel.pixel_size()), DirtyTiles::new(panel.pixel_size()));
        Self {
            panel: panel.clone(),
            tables,
            engine,
            frames: None,
            refresh: 0,
            is_still: false,
            active_tiles,
            dirty,
            stored_sub_step: 0,
            overlap: None,
        }
    }

    /// As it is mounted.
    pub fn size(&self) -> Size {
        self.tables.settings.rotation.rotate_size(self.panel.pixel_size())
    }

    pub fn warmup_frames(&self) -> u64 {
        self.tables.transitions.refreshes_to_converge() as u64 + 1
    }

    /// Like [`warmup_frames`](Self::warmup_frames), but for any content. `None` where no count is enough.
    pub fn seek_run_up(&self) -> Option<u64> {
        warm_up::refreshes(&self.tables.transitions).map(|refreshes| refreshes as u64 + 1)
    }

    pub fn restart_at(&mut self, refresh: u64) {
        (self.frames, self.refresh) = (None, refresh);
    }

    /// The number of the present refresh, if there is one, and else of the first.
    pub fn refresh(&self) -> (u64, bool) {
        (self.refresh, self.frames.is_some())
    }

    pub fn show(&mut self, frame: &Frame) -> Result<()> {
        let (size, keep_previous) = (self.panel.pixel_size(), self.tables.shutter.is_needed());
        self.is_still = false;
        let Some([given, sent]) = self.frames.clone() else {
            (self.frames, self.dirty) = (Some([frame.clone(), self.scan_out(frame)]), DirtyTiles::new(size));
            self.update_codes(&self.active_tiles.clone())?;
            self.engine.settle(&self.tables, &self.active_tiles)?;
            // The shutter reaches back into the refresh before, so there has to be one.
            return if keep_previous {
                self.end_refresh().map(|()| self.dirty.advance(&self.active_tiles, 0))
            } else {
                Ok(())
            };
        };
        self.end_refresh()?;
        self.refresh += 1;
        let is_unchanged = given.ptr_eq(frame) && self.tables.settings.pursuit_px.is_none();
        let next = if is_unchanged { sent.clone() } else { self.scan_out(frame) };
        let changed = match () {
            () if keep_previous || self.tables.signal.is_temporal() => self.active_tiles.clone(),
            // Any one word can lose the whole frame.
            () if self.tables.signal.wiring != Wiring::IDENTITY && !is_unchanged => self.active_tiles.clone(),
            () => self.with_crosstalk(frame_diff::changed_tiles(&sent, &next, size, &self.active_tiles)),
        };
        self.dirty.advance(&changed, self.tables.transitions.refreshes_to_settle() as u64);
        self.frames = Some([frame.clone(), next]);
        Ok(())
    }

    pub fn hold(&mut self, frame: &Frame) -> Result<()> {
        self.restart_at(0);
        let moves = self.tables.signal.is_temporal() || self.tables.settings.pursuit_px.is_some();
        let warmup_frames =
            if moves { self.warmup_frames().next_multiple_of(dither::TEMPORAL_CYCLE as u64) } else { 0 };
        (0..=warmup_frames).try_for_each(|_| self.show(frame))?;
        self.is_still = true;
        Ok(())
    }

    /// Returns whether the states still hold; if not, a frame must be shown anew.
    pub fn update_settings(&mut self, settings: &Settings) -> Result<bool> {
        let Settings { angle_deg, distance_mm, ambient_lux, brightness_percent, pwm_hz, .. } = *settings;
        let only_light = Settings {
            angle_deg,
            distance_mm,
            ambient_lux,
            brightness_percent,
            pwm_hz,
            ..self.tables.settings.clone()
        };
        self.tables = BakedTables::new(&self.panel, settings, Some(&self.tables))?;
        self.dirty.invalidate_light();
        if only_light != *settings {
            (self.frames, self.active_tiles) = (None, TileSet::all(self.panel.pixel_size()));
        }
        Ok(self.frames.is_some())
    }

    /// Replaces the panel with one of the same size, and the settings with it. A frame must be shown again.
    pub fn replace_panel(&mut self, panel: Panel, settings: &Settings) -> Result<()> {
        self.tables = BakedTables::new(&panel, settings, None)?;
        self.active_tiles = TileSet::all(panel.pixel_size());
        self.panel = panel;
        self.frames = None;
        Ok(())
    }

    /// Whether the current frame was given to [`hold`](Self::hold).
    pub fn is_still(&self) -> bool {
        self.is_still
    }

    /// The frame as the host scans it out: turned against the mounting, and scrolled for pursuit.
    fn scan_out(&self, frame: &Frame) -> Frame {
        let (rotation, scroll) = (self.tables.settings.rotation, self.tables.shutter.scroll(self.refresh));
        match &*frame.0 {
            FrameContent::Planes(planes) if rotation != Rotation::None || scroll.is_some() => {
                let whole = Rect::from_size(self.size());
                let picture = cpu::framebuffer(planes, self.size(), Framebuffer::Rgb888, whole)
                    .rotated(rotation.inverse());
                FramePlanes::rgb(
                    picture.dimensions(),
                    picture.scrolled(scroll.unwrap_or_default()).bytes,
                    [0; 3],
                )
                .into()
            }
            _ => frame.clone(),
        }
    }

    /// The present frame as it was given, and as it is scanned out.
    pub fn frames(&self) -> Result<[Frame; 2]> {
        self.frames.clone().ok_or_else(|| Error::Failed("no frame has been shown yet".to_owned()))
    }

    fn dither_phase(&self) -> usize {
        (self.refresh % dither::TEMPORAL_CYCLE as u64) as usize
    }

    /// With crosstalk, a pixel's light depends on all the codes in its column.
    fn with_crosstalk(&self, tiles: TileSet) -> TileSet {
        if self.tables.response.crosstalk.is_some() { tiles.extended_along(1) } else { tiles }
    }

    fn may_lose_frame(&self, sent: &Frame) -> bool {
        self.tables.signal.wiring != Wiring::IDENTITY || !matches!(*sent.0, FrameContent::Planes(_))
    }

    /// Brings the codes of `tiles` up to date.
    fn update_codes(&mut self, tiles: &TileSet) -> Result<()> {
        let ([_, mut frame], mut stale) = (self.frames()?, tiles.intersection(&self.dirty.stale_codes));
        if stale.is_empty() {
            return Ok(());
        }
        if matches!(*frame.0, FrameContent::Planes(_)) && !self.tables.signal.wiring.keeps_blanking() {
            frame = Frame::new(FrameContent::NoSignal);
        }
        if self.may_lose_frame(&frame) {
            stale = TileSet::all(self.panel.pixel_size());
        }
        self.dirty.stale_codes = self.dirty.stale_codes.difference(&stale);
        let sent = LinkInput { frame: &frame, dither_phase: self.dither_phase() };
        self.engine.transmit(&self.tables, sent, &stale)
    }

    fn step_cells(&mut self, tiles: &TileSet, light: LightOutput) -> Result<RenderStatus> {
        let [_, frame] = self.frames()?;
        // The one pass keeps no codes, which the shutter and crosstalk need.
        let needs_codes = self.tables.shutter.is_needed() || self.tables.response.crosstalk.is_some();
        let in_one_pass = !needs_codes
            && !self.may_lose_frame(&frame)
            && !self.dirty.stale_codes.intersection(tiles).is_empty();
        if !in_one_pass {
            self.update_codes(&self.with_crosstalk(tiles.clone()))?;
        }
        let sent = in_one_pass.then(|| LinkInput { frame: &frame, dither_phase: self.dither_phase() });
        self.dirty.stale_states = self.dirty.stale_states.difference(tiles);
        self.engine.step_cells(&self.tables, sent, tiles, light)
    }

    fn end_refresh(&mut self) -> Result<()> {
        let stale = self.dirty.stale_states.intersection(&self.active_tiles);
        if !stale.is_empty() {
            self.step_cells(&stale, LightOutput::Discard)?;
        }
        self.engine.next_refresh(self.tables.shutter.is_needed())
    }
}
