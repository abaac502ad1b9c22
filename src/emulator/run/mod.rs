//! A panel running on one back end: which stages run on which refresh, and in which tiles.
//!
//! Showing a frame only notes where it differs. The work is done when a picture is asked for, in one pass where
//! that can be, or else when the refresh ends.

mod look;

use super::activity::Activity;
use super::bake::view::Overlap;
use super::bake::{Tables, dither, warm_up};
use super::engine::{Engine, Light, Painted, Sent};
use super::frame::{Content, Frame, Planes};
use super::settings::{Crop, Framebuffer, Rotation, Settings};
use super::tiles::Tiles;
use super::{changes, cpu};
use crate::link::Wiring;
use crate::panel::{Panel, Stripes};
use crate::support::error::{Error, Result};

pub struct Run {
    pub panel: Panel,
    pub tables: Tables,
    pub engine: Box<dyn Engine>,
    /// The present refresh's frame as it was given, and as the host scans it out. None before the first.
    frames: Option<[Frame; 2]>,
    refresh: u64,
    held: bool,
    /// The tiles that are kept up to date.
    focus: Tiles,
    activity: Activity,
    /// The sub-step whose light the engine keeps.
    kept_sub_step: usize,
    overlap: Option<(OverlapKey, Overlap)>,
}

/// The part of the panel, the size of its picture, and the stripes if they show.
type OverlapKey = (Crop, [usize; 2], Option<Stripes>);

impl Run {
    pub fn new(panel: &Panel, tables: Tables, engine: Box<dyn Engine>) -> Self {
        let (focus, activity) = (Tiles::all(panel.resolution()), Activity::new(panel.resolution()));
        Self {
            panel: panel.clone(),
            tables,
            engine,
            frames: None,
            refresh: 0,
            held: false,
            focus,
            activity,
            kept_sub_step: 0,
            overlap: None,
        }
    }

    /// As it is mounted.
    pub fn size(&self) -> [usize; 2] {
        self.tables.settings.rotation.turn_size(self.panel.resolution())
    }

    pub fn run_up(&self) -> u64 {
        self.tables.motion.memory() as u64 + 1
    }

    /// Like [`run_up`](Self::run_up), but for any content. `None` where no count is enough.
    pub fn seek_run_up(&self) -> Option<u64> {
        warm_up::refreshes(&self.tables.motion).map(|refreshes| refreshes as u64 + 1)
    }

    pub fn restart_at(&mut self, refresh: u64) {
        (self.frames, self.refresh) = (None, refresh);
    }

    /// The number of the present refresh, if there is one, and else of the first.
    pub fn refresh(&self) -> (u64, bool) {
        (self.refresh, self.frames.is_some())
    }

    pub fn show(&mut self, frame: &Frame) -> Result<()> {
        let (size, remember) = (self.panel.resolution(), self.tables.shutter.is_needed());
        self.held = false;
        let Some([given, sent]) = self.frames.clone() else {
            (self.frames, self.activity) = (Some([frame.clone(), self.scan_out(frame)]), Activity::new(size));
            self.drive(&self.focus.clone())?;
            self.engine.settle(&self.tables, &self.focus)?;
            // The shutter reaches back into the refresh before, so there has to be one.
            return if remember {
                self.end_refresh().map(|()| self.activity.advance(&self.focus, 0))
            } else {
                Ok(())
            };
        };
        self.end_refresh()?;
        self.refresh += 1;
        let stays = given.same_as(frame) && self.tables.settings.pursuit_px.is_none();
        let next = if stays { sent.clone() } else { self.scan_out(frame) };
        let changed = match () {
            () if remember || self.tables.signal.is_temporal() => self.focus.clone(),
            // Any one word can lose the whole frame.
            () if self.tables.signal.wiring != Wiring::SOUND && !stays => self.focus.clone(),
            () => self.with_crosstalk(changes::between(&sent, &next, size, &self.focus)),
        };
        self.activity.advance(&changed, self.tables.motion.rest() as u64);
        self.frames = Some([frame.clone(), next]);
        Ok(())
    }

    pub fn hold(&mut self, frame: &Frame) -> Result<()> {
        self.restart_at(0);
        let moves = self.tables.signal.is_temporal() || self.tables.settings.pursuit_px.is_some();
        let run_up = if moves { self.run_up().next_multiple_of(dither::CYCLE as u64) } else { 0 };
        (0..=run_up).try_for_each(|_| self.show(frame))?;
        self.held = true;
        Ok(())
    }

    /// Returns whether the states still hold; if not, a frame must be shown anew.
    pub fn retune(&mut self, settings: &Settings) -> Result<bool> {
        let Settings { angle_deg, distance_mm, ambient_lux, brightness_percent, pwm_hz, .. } = *settings;
        let only_light = Settings {
            angle_deg,
            distance_mm,
            ambient_lux,
            brightness_percent,
            pwm_hz,
            ..self.tables.settings.clone()
        };
        self.tables = Tables::new(&self.panel, settings, Some(&self.tables))?;
        self.activity.relight();
        if only_light != *settings {
            (self.frames, self.focus) = (None, Tiles::all(self.panel.resolution()));
        }
        Ok(self.frames.is_some())
    }

    /// The frame as the host scans it out: turned against the mounting, and scrolled for pursuit.
    fn scan_out(&self, frame: &Frame) -> Frame {
        let (rotation, scroll) = (self.tables.settings.rotation, self.tables.shutter.scroll(self.refresh));
        match &*frame.0 {
            Content::Planes(planes) if rotation != Rotation::None || scroll.is_some() => {
                let whole = Crop::new([0; 2], self.size());
                let picture = cpu::framebuffer(planes, self.size(), Framebuffer::Rgb888, whole)
                    .turned(rotation.inverse());
                Planes::rgb(picture.size(), picture.scrolled(scroll.unwrap_or_default()).bytes, [0; 3]).into()
            }
            _ => frame.clone(),
        }
    }

    /// The present frame as it was given, and as it is scanned out.
    pub fn frames(&self) -> Result<[Frame; 2]> {
        self.frames.clone().ok_or_else(|| Error::Failed("no frame has been shown yet".to_owned()))
    }

    fn phase(&self) -> usize {
        (self.refresh % dither::CYCLE as u64) as usize
    }

    /// With crosstalk, a pixel's light depends on all the codes in its column.
    fn with_crosstalk(&self, tiles: Tiles) -> Tiles {
        if self.tables.glow.crosstalk.is_some() { tiles.along(1) } else { tiles }
    }

    fn may_be_lost(&self, sent: &Frame) -> bool {
        self.tables.signal.wiring != Wiring::SOUND || !matches!(*sent.0, Content::Planes(_))
    }

    /// Brings the codes of `tiles` up to date.
    fn drive(&mut self, tiles: &Tiles) -> Result<()> {
        let ([_, mut frame], mut due) = (self.frames()?, tiles.and(&self.activity.undriven));
        if due.is_empty() {
            return Ok(());
        }
        if matches!(*frame.0, Content::Planes(_)) && !self.tables.signal.wiring.keeps_blanking() {
            frame = Frame::new(Content::NoSignal);
        }
        if self.may_be_lost(&frame) {
            due = Tiles::all(self.panel.resolution());
        }
        self.activity.undriven = self.activity.undriven.without(&due);
        let sent = Sent { frame: &frame, phase: self.phase() };
        self.engine.drive(&self.tables, sent, &due)
    }

    fn respond(&mut self, tiles: &Tiles, light: Light) -> Result<Painted> {
        let [_, frame] = self.frames()?;
        // The one pass keeps no codes, which the shutter and crosstalk need.
        let needs_codes = self.tables.shutter.is_needed() || self.tables.glow.crosstalk.is_some();
        let in_one_pass =
            !needs_codes && !self.may_be_lost(&frame) && !self.activity.undriven.and(tiles).is_empty();
        if !in_one_pass {
            self.drive(&self.with_crosstalk(tiles.clone()))?;
        }
        let sent = in_one_pass.then(|| Sent { frame: &frame, phase: self.phase() });
        self.activity.unresponded = self.activity.unresponded.without(tiles);
        self.engine.respond(&self.tables, sent, tiles, light)
    }

    fn end_refresh(&mut self) -> Result<()> {
        let due = self.activity.unresponded.and(&self.focus);
        if !due.is_empty() {
            self.respond(&due, Light::Unused)?;
        }
        self.engine.next_refresh(self.tables.shutter.is_needed())
    }
}
