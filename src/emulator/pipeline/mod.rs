//! Runs a panel on one back end (the CPU or a GPU). It decides which stages run in each refresh, and in which
//! *tiles* (small rectangles of the panel).
//!
//! The work is lazy. Showing a frame only records which tiles have changed. They are computed when a picture is
//! requested, in a single pass if possible, or else when the refresh ends.

mod exposure;
mod render;

use super::bake::resampling::{DrawnStripes, ResamplingWeights};
use super::bake::{BakedTables, dither, warm_up};
use super::dirty_tiles::DirtyTiles;
use super::engine::{Engine, LightOutput, LinkInput, RenderStatus};
use super::frame::{Frame, FrameContent, FramePlanes};
use super::settings::{Framebuffer, Rotation, Settings, View};
use super::tiles::TileSet;
use super::{cpu, frame_diff};
use crate::link::Wiring;
use crate::panel::Panel;
use crate::support::error::{Error, Result};
use crate::support::geometry::{Rect, Size};

/// One running panel: its lookup tables, its back end, the current frame, and which results are up to date.
pub struct Pipeline {
    pub panel: Panel,
    pub tables: BakedTables,
    pub engine: Box<dyn Engine>,
    /// It is `None` before the first frame, and whenever the engine's states are no longer valid.
    frame: Option<CurrentFrame>,
    /// The number of the current refresh. Without a frame, it is the number that the next frame gets.
    refresh: u64,
    /// Whether the current frame was given to [`hold`](Self::hold).
    is_still: bool,
    /// The tiles that are kept up to date.
    active_tiles: TileSet,
    dirty: DirtyTiles,
    /// The slow-motion sub-step whose light the engine has stored.
    stored_sub_step: usize,
    /// The resampling weights of the last view, and what they were computed for.
    resampling: Option<(ResamplingKey, ResamplingWeights)>,
}

/// The frame of the current refresh, before and after the host has prepared it for the link.
#[derive(Clone)]
pub struct CurrentFrame {
    /// The upright frame that the caller gave.
    pub original: Frame,
    /// The frame in the panel's scan order, scrolled for pursuit.
    scanned_out: Frame,
}

/// Everything that a view's resampling weights depend on, in panel coordinates.
#[derive(Clone, Copy, PartialEq)]
struct ResamplingKey {
    area: Rect,
    picture_size: Size,
    /// The subpixel stripes, if the zoom is large enough to show them.
    stripes: Option<DrawnStripes>,
}

impl Pipeline {
    /// The subpixel stripes, if they are visible in `view`.
    fn stripes(&self, view: &View) -> Option<DrawnStripes> {
        DrawnStripes::at_zoom(self.panel.spec.stripes, view.zoom, view.fades_stripes_in)
    }

    pub fn new(panel: &Panel, tables: BakedTables, engine: Box<dyn Engine>) -> Self {
        Self {
            panel: panel.clone(),
            tables,
            engine,
            frame: None,
            refresh: 0,
            is_still: false,
            active_tiles: TileSet::all(panel.pixel_size()),
            dirty: DirtyTiles::new(panel.pixel_size()),
            stored_sub_step: 0,
            resampling: None,
        }
    }

    /// The size of the panel after it has been rotated for mounting.
    pub fn size(&self) -> Size {
        self.tables.settings.rotation.rotate_size(self.panel.pixel_size())
    }

    /// How many refreshes the panel takes to settle on a steady picture.
    pub fn warmup_frames(&self) -> u64 {
        self.tables.transitions.refreshes_to_converge() as u64 + 1
    }

    /// Like [`warmup_frames`](Self::warmup_frames), but for any content. It is `None` if no number is enough.
    pub fn seek_warmup_frames(&self) -> Option<u64> {
        warm_up::refreshes(&self.tables.transitions).map(|refreshes| refreshes as u64 + 1)
    }

    /// The next frame will be refresh number `refresh`, with the panel settled on it.
    pub fn restart_at(&mut self, refresh: u64) {
        self.frame = None;
        self.refresh = refresh;
    }

    /// The number of the current refresh. Without a frame, it is the number that the next frame gets.
    pub fn refresh(&self) -> u64 {
        self.refresh
    }

    pub fn has_frame(&self) -> bool {
        self.frame.is_some()
    }

    /// Ends the current refresh, and starts the next one with `frame`.
    pub fn show(&mut self, frame: &Frame) -> Result<()> {
        self.is_still = false;
        let Some(previous) = self.frame.clone() else { return self.show_first(frame) };
        self.end_refresh()?;
        self.refresh += 1;
        let is_unchanged = previous.original.ptr_eq(frame) && self.tables.settings.pursuit_px.is_none();
        let scanned_out = if is_unchanged { previous.scanned_out.clone() } else { self.scan_out(frame) };
        let always_changes = self.tables.shutter.is_needed() || self.tables.signal.is_temporal();
        // On a faulty link, any one word can make the panel lose the whole frame.
        let may_change_everywhere = self.tables.signal.wiring != Wiring::IDENTITY && !is_unchanged;
        let changed = if always_changes || may_change_everywhere {
            self.active_tiles.clone()
        } else {
            let size = self.panel.pixel_size();
            self.with_crosstalk(frame_diff::changed_tiles(
                &previous.scanned_out,
                &scanned_out,
                size,
                &self.active_tiles,
            ))
        };
        self.dirty.advance(&changed, self.tables.transitions.refreshes_to_settle() as u64);
        self.frame = Some(CurrentFrame { original: frame.clone(), scanned_out });
        Ok(())
    }

    /// Starts with the panel settled on `frame`.
    fn show_first(&mut self, frame: &Frame) -> Result<()> {
        self.frame = Some(CurrentFrame { original: frame.clone(), scanned_out: self.scan_out(frame) });
        self.dirty = DirtyTiles::new(self.panel.pixel_size());
        self.update_codes(&self.active_tiles.clone())?;
        self.engine.settle(&self.tables, &self.active_tiles)?;
        // Slow motion and pursuit also read the previous refresh, so there has to be one.
        if self.tables.shutter.is_needed() {
            self.end_refresh()?;
            self.dirty.advance(&self.active_tiles, 0);
        }
        Ok(())
    }

    /// Shows `frame` as a still image. If dither or pursuit keeps pixels moving, it runs until that motion is periodic.
    pub fn hold(&mut self, frame: &Frame) -> Result<()> {
        self.restart_at(0);
        let moves = self.tables.signal.is_temporal() || self.tables.settings.pursuit_px.is_some();
        let warmup_frames =
            if moves { self.warmup_frames().next_multiple_of(dither::TEMPORAL_CYCLE as u64) } else { 0 };
        for _ in 0..=warmup_frames {
            self.show(frame)?;
        }
        self.is_still = true;
        Ok(())
    }

    /// Changes the settings. Returns whether the states are still valid. If not, a frame must be shown again.
    pub fn update_settings(&mut self, settings: &Settings) -> Result<bool> {
        let Settings { angle_deg, distance_mm, ambient_lux, cover, brightness_percent, pwm_hz, .. } =
            *settings;
        // These settings change only the light, and not the states.
        let with_new_light = Settings {
            angle_deg,
            distance_mm,
            ambient_lux,
            cover,
            brightness_percent,
            pwm_hz,
            ..self.tables.settings.clone()
        };
        self.tables = BakedTables::new(&self.panel, settings, Some(&self.tables))?;
        self.dirty.invalidate_light();
        if with_new_light != *settings {
            self.frame = None;
            self.active_tiles = TileSet::all(self.panel.pixel_size());
        }
        Ok(self.has_frame())
    }

    /// Replaces the panel with one of the same size, and the settings with it. A frame must be shown again.
    pub fn replace_panel(&mut self, panel: Panel, settings: &Settings) -> Result<()> {
        self.tables = BakedTables::new(&panel, settings, None)?;
        self.active_tiles = TileSet::all(panel.pixel_size());
        self.panel = panel;
        self.frame = None;
        Ok(())
    }

    /// Whether the current frame was given to [`hold`](Self::hold).
    pub fn is_still(&self) -> bool {
        self.is_still
    }

    /// The frame as the host scans it out: rotated to panel coordinates, and scrolled for pursuit.
    fn scan_out(&self, frame: &Frame) -> Frame {
        let rotation = self.tables.settings.rotation;
        let scroll = self.tables.shutter.scroll(self.refresh);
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

    pub fn current_frame(&self) -> Result<CurrentFrame> {
        self.frame.clone().ok_or_else(|| Error::Failed("no frame has been shown yet".to_owned()))
    }

    fn dither_phase(&self) -> usize {
        (self.refresh % dither::TEMPORAL_CYCLE as u64) as usize
    }

    /// Extends `tiles` to whole columns if there is crosstalk, where a pixel's light depends on its whole column.
    fn with_crosstalk(&self, tiles: TileSet) -> TileSet {
        if self.tables.response.crosstalk.is_some() { tiles.extended_along(1) } else { tiles }
    }

    /// Whether the panel may reject the whole frame, which it does if DE is missing in any word.
    fn may_lose_frame(&self, frame: &Frame) -> bool {
        self.tables.signal.wiring != Wiring::IDENTITY || !matches!(*frame.0, FrameContent::Planes(_))
    }

    /// Brings the codes of `tiles` up to date.
    fn update_codes(&mut self, tiles: &TileSet) -> Result<()> {
        let mut frame = self.current_frame()?.scanned_out;
        let mut stale = tiles.intersection(&self.dirty.stale_codes);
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
        let input = LinkInput { frame: &frame, dither_phase: self.dither_phase() };
        self.engine.transmit(&self.tables, input, &stale)
    }

    /// Computes the states of `tiles` at the end of this refresh, and first their codes if those are out of date.
    fn step_cells(&mut self, tiles: &TileSet, light: LightOutput) -> Result<RenderStatus> {
        let frame = self.current_frame()?.scanned_out;
        // A single pass is faster, but stores no codes. Slow motion, pursuit and crosstalk need them.
        let needs_codes = self.tables.shutter.is_needed() || self.tables.response.crosstalk.is_some();
        let in_one_pass = !needs_codes
            && !self.may_lose_frame(&frame)
            && !self.dirty.stale_codes.intersection(tiles).is_empty();
        if !in_one_pass {
            self.update_codes(&self.with_crosstalk(tiles.clone()))?;
        }
        let input = in_one_pass.then(|| LinkInput { frame: &frame, dither_phase: self.dither_phase() });
        self.dirty.stale_states = self.dirty.stale_states.difference(tiles);
        self.engine.step_cells(&self.tables, input, tiles, light)
    }

    /// Computes the states that no picture has needed yet, and makes them the current ones.
    fn end_refresh(&mut self) -> Result<()> {
        let stale = self.dirty.stale_states.intersection(&self.active_tiles);
        if !stale.is_empty() {
            self.step_cells(&stale, LightOutput::Discard)?;
        }
        self.engine.next_refresh(self.tables.shutter.is_needed())
    }
}
