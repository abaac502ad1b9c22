//! The library's front door: a panel and settings in, frames through.

mod activity;
pub mod bake;
mod changes;
mod cpu;
pub mod engine;
pub mod frame;
pub mod gpu;
mod past;
pub mod picture;
pub mod settings;
mod tiles;

use crate::link;
use crate::panel::{Panel, Stripes};
use crate::support::error::{Error, Result};
use bake::view::{self, Overlap};
use bake::{Tables, dither, unit};
use cpu::Cpu;
use engine::{Blend, Engine, Kernel, Light};
use frame::{Content, Frame, Planes};
use gpu::Gpu;
use gpu::device::{self, Device};
use picture::Picture;
use settings::{Backend, Crop, Encoding, Framebuffer, Rotation, Settings, Stage, View};
use std::time::Duration;

/// A back end that has been found. Several emulators can share one.
#[derive(Clone)]
pub enum Processor {
    Cpu,
    Gpu(Device),
}

impl Processor {
    pub fn find(backend: Backend) -> Result<Self> {
        if backend == Backend::Cpu || backend == Backend::Auto && !device::may_have_hardware() {
            return Ok(Self::Cpu);
        }
        match (backend, device::best_adapter()) {
            (Backend::Gpu, Some((_, adapter))) => Ok(Self::Gpu(Device::open(&adapter)?)),
            (Backend::Gpu, None) => Err(Error::Gpu("--backend gpu: no GPU driver was found".to_owned())),
            (_, Some((_, adapter))) if device::is_hardware(&adapter) => {
                Ok(Device::open(&adapter).map_or(Self::Cpu, Self::Gpu))
            }
            _ => Ok(Self::Cpu),
        }
    }
}

/// One panel, lit and running.
///
/// Give it a frame for each refresh with [`show`](Self::show), or one frame for good with
/// [`hold`](Self::hold). Then [`look`](Self::look) at that refresh as often as you like.
pub struct Emulator {
    panel: Panel,
    tables: Tables,
    engine: Box<dyn Engine>,
    /// The frame of the present refresh, as it was given. None before the first.
    frame: Option<Frame>,
    refresh: u64,
    held: bool,
    /// Whether the states at the end of the present refresh have been worked out.
    responded: bool,
    /// The sub-step whose light the engine keeps, if any.
    kept: Option<usize>,
    overlap: Option<(OverlapKey, Overlap)>,
}

type OverlapKey = (Crop, [usize; 2], Option<Stripes>);

impl Emulator {
    /// Fits the liquid crystal to the panel and bakes its tables.
    pub fn new(panel: &Panel, settings: &Settings, backend: Backend) -> Result<Self> {
        Self::on(panel, settings, &Processor::find(backend)?)
    }

    pub(crate) fn on(panel: &Panel, settings: &Settings, processor: &Processor) -> Result<Self> {
        let tables = Tables::new(panel, settings, None)?;
        let engine: Box<dyn Engine> = match processor {
            Processor::Cpu => Box::new(Cpu::new(panel.resolution())),
            Processor::Gpu(device) => Box::new(Gpu::new(device.clone(), panel.resolution())?),
        };
        let panel = panel.clone();
        Ok(Self {
            panel,
            tables,
            engine,
            frame: None,
            refresh: 0,
            held: false,
            responded: false,
            kept: None,
            overlap: None,
        })
    }

    /// The size of a frame that fills the panel, as it is mounted.
    pub fn size(&self) -> [usize; 2] {
        self.tables.settings.rotation.turn_size(self.panel.resolution())
    }

    /// How many frames a second [`show`](Self::show) stands for.
    pub fn refresh_hz(&self) -> f64 {
        self.tables.refresh_hz
    }

    /// Starts the next refresh, with `frame`. The panel starts settled on the first frame.
    pub fn show(&mut self, frame: &Frame) -> Result<()> {
        let size = self.size();
        if let Content::Planes(Planes { size: [width, height], .. }) = *frame.0
            && (width > size[0] || height > size[1])
        {
            return Err(Error::Failed(format!(
                "a frame of {width}x{height} is larger than the {}x{} panel",
                size[0], size[1]
            )));
        }
        self.held = false;
        let remember = self.tables.shutter.is_needed();
        match self.frame.replace(frame.clone()) {
            Some(last) => {
                self.end_refresh()?;
                self.refresh += 1;
                // With a fixed dither, a frame that stays has the codes that it had.
                let same_codes = last.same_as(frame) && !self.tables.signal.is_temporal() && !remember;
                if same_codes { Ok(()) } else { self.drive(frame) }
            }
            None => {
                self.drive(frame)?;
                self.engine.settle(&self.tables)?;
                (self.responded, self.kept) = (false, None);
                // The shutter reaches back into the refresh before, so there has to be one.
                if remember { self.end_refresh().and_then(|()| self.drive(frame)) } else { Ok(()) }
            }
        }
    }

    /// Shows `frame` as a still: the panel is settled on it, and its light is averaged over the dither's cycle.
    pub fn hold(&mut self, frame: &Frame) -> Result<()> {
        self.restart_at(0);
        let moves = self.tables.signal.is_temporal() || self.tables.settings.pursuit_px.is_some();
        let run_up = if moves { self.run_up().next_multiple_of(dither::CYCLE as u64) } else { 0 };
        (0..=run_up).try_for_each(|_| self.show(frame))?;
        self.held = true;
        Ok(())
    }

    /// Takes a picture of the present refresh.
    pub fn look(&mut self, view: &View) -> Result<Picture> {
        let mut picture = Picture::default();
        self.look_into(view, &mut picture)?;
        Ok(picture)
    }

    /// Like [`look`](Self::look), but reuses the memory of `picture`.
    pub fn look_into(&mut self, view: &View, picture: &mut Picture) -> Result<()> {
        let (crop, size) = view.frame(self.size())?;
        let frame = self.shown()?;
        if view.sub_step >= self.tables.settings.slow_motion {
            return Err(Error::invalid("--slow-motion", format!("there is no sub-step {}", view.sub_step)));
        }
        let rotation = self.tables.settings.rotation;
        let values = match (view.stage, &*frame.0) {
            (Stage::Light, _) => {
                self.look_at_light(
                    view,
                    crop.turned(self.size(), rotation.inverse()),
                    rotation.turn_size(size),
                    picture,
                )?;
                *picture = std::mem::take(picture).turned(rotation);
                return Ok(());
            }
            (Stage::Source, Content::Planes(planes)) => {
                cpu::framebuffer(planes, self.size(), self.tables.settings.framebuffer)
            }
            // A capture has no framebuffer; what arrived is the nearest thing.
            _ => {
                let (mut codes, bits) = (self.engine.codes()?, self.panel.figures.bits);
                codes.iter_mut().for_each(|code| *code = link::widen(*code, bits));
                Picture::from_srgb(self.panel.resolution(), codes).turned(rotation)
            }
        };
        let white_nits = view.monitor_nits.unwrap_or_else(|| unit::typical_white_nits(&self.panel));
        *picture = values.resampled(crop, size).encoded(view.encoding, white_nits);
        Ok(())
    }

    fn look_at_light(
        &mut self,
        view: &View,
        crop: Crop,
        size: [usize; 2],
        picture: &mut Picture,
    ) -> Result<()> {
        let full_scale = view.full_scale_nits.unwrap_or_else(|| self.full_scale_nits(view.zoom));
        let encoder = self.tables.gamut.encoder(view.encoding, full_scale / view.exposure_ev.exp2());
        picture.reshape(size, view.encoding);
        let cycle = if self.held && self.tables.signal.is_temporal() { dither::CYCLE } else { 1 };
        let whole = self.panel.resolution();
        if (crop.size, size, cycle) == (whole, whole, 1) && !self.tables.shutter.is_needed() {
            self.responded = true;
            return self.engine.respond(&self.tables, Light::Encoded(&encoder, picture));
        }
        if self.kept != Some(view.sub_step) {
            self.keep_light(view.sub_step, cycle)?;
        }
        let key = (crop, size, self.stripes(view.zoom));
        self.overlap.take_if(|(baked, _)| *baked != key);
        let (_, overlap) = self.overlap.get_or_insert_with(|| (key, Overlap::new(crop, size, whole, key.2)));
        self.engine.view(overlap, &encoder, picture)
    }

    /// Has the engine keep the mean light of `refreshes` refreshes. More than one runs a whole dither cycle.
    fn keep_light(&mut self, sub_step: usize, refreshes: usize) -> Result<()> {
        let (frame, held) = (self.shown()?, self.held);
        for index in 0..refreshes {
            let blend = Blend { old: f32::from(index > 0), new: 1.0 / refreshes as f32 };
            if self.tables.shutter.is_needed() {
                let exposure = self.tables.shutter.exposure(self.refresh, sub_step, self.panel.resolution());
                self.engine.expose(&self.tables, &exposure, blend)?;
            } else {
                self.engine.respond(&self.tables, Light::Kept(blend))?;
                self.responded = true;
            }
            if refreshes > 1 {
                self.show(&frame)?;
            }
        }
        (self.kept, self.held) = (Some(sub_step), held);
        Ok(())
    }

    fn end_refresh(&mut self) -> Result<()> {
        if !self.responded {
            self.engine.respond(&self.tables, Light::Unused)?;
        }
        self.engine.next_refresh(self.tables.shutter.is_needed());
        (self.responded, self.kept) = (false, None);
        Ok(())
    }

    fn drive(&mut self, frame: &Frame) -> Result<()> {
        let frame = match *frame.0 {
            Content::Planes(_) if !self.tables.signal.wiring.keeps_blanking() => {
                Frame::new(Content::NoSignal)
            }
            _ => self.in_panel_order(frame),
        };
        let phase = self.phase();
        self.engine.drive(&self.tables, &frame.0, phase)
    }

    /// The frame as the host scans it out: turned against the mounting, and scrolled for pursuit.
    fn in_panel_order(&self, frame: &Frame) -> Frame {
        let (rotation, scroll) = (self.tables.settings.rotation, self.tables.shutter.scroll(self.refresh));
        match &*frame.0 {
            Content::Planes(planes) if rotation != Rotation::None || scroll.is_some() => {
                let picture =
                    cpu::framebuffer(planes, self.size(), Framebuffer::Rgb888).turned(rotation.inverse());
                Planes::rgb(picture.size(), picture.scrolled(scroll.unwrap_or_default()).bytes, [0; 3]).into()
            }
            _ => frame.clone(),
        }
    }

    fn phase(&self) -> usize {
        (self.refresh % dither::CYCLE as u64) as usize
    }

    fn shown(&self) -> Result<Frame> {
        self.frame.clone().ok_or_else(|| Error::Failed("no frame has been shown yet".to_owned()))
    }

    fn stripes(&self, zoom: f64) -> Option<Stripes> {
        (zoom >= view::STRIPES_FROM_ZOOM).then_some(self.panel.figures.stripes)
    }
}

/// For the player, the viewer and the lab.
impl Emulator {
    pub(crate) fn panel(&self) -> &Panel {
        &self.panel
    }

    pub(crate) fn settings(&self) -> &Settings {
        &self.tables.settings
    }

    /// The light that just fits an 8-bit picture: a typical unit's white, head-on at full brightness.
    pub(crate) fn full_scale_nits(&self, zoom: f64) -> f64 {
        unit::typical_white_nits(&self.panel)
            * view::white_peak(&self.tables.gamut.to_srgb, zoom, self.stripes(zoom))
    }

    /// Refreshes to run before one that must look as it does in an uncut run.
    pub(crate) fn run_up(&self) -> u64 {
        self.tables.motion.memory() as u64 + 1
    }

    /// The next frame will be refresh number `refresh`, with the panel settled on it.
    pub(crate) fn restart_at(&mut self, refresh: u64) {
        (self.frame, self.refresh) = (None, refresh);
    }

    /// Changes the settings. Returns whether the states still hold; if not, a frame must be shown anew.
    pub(crate) fn retune(&mut self, settings: &Settings) -> Result<bool> {
        let Settings { angle_deg, distance_mm, ambient_lux, brightness_percent, pwm_hz, .. } = *settings;
        let only_light = Settings {
            angle_deg,
            distance_mm,
            ambient_lux,
            brightness_percent,
            pwm_hz,
            ..self.settings().clone()
        };
        self.tables = Tables::new(&self.panel, settings, Some(&self.tables))?;
        self.kept = None;
        if only_light != *settings {
            self.frame = None;
        }
        Ok(self.frame.is_some())
    }

    /// The words of the present refresh's active pixels as they arrive, in the panel's own order.
    pub(crate) fn words(&mut self) -> Result<Option<Vec<u32>>> {
        let phase = self.phase();
        match &*self.in_panel_order(&self.shown()?).0 {
            Content::Planes(planes) => self.engine.words(&self.tables, planes, phase).map(Some),
            Content::Words(words) => Ok(Some(words.clone())),
            Content::NoSignal => Ok(None),
        }
    }

    pub(crate) fn wiring(&self) -> link::Wiring {
        self.tables.signal.wiring
    }

    /// Runs one stage alone on the present refresh.
    pub(crate) fn time(&mut self, kernel: Kernel) -> Result<Duration> {
        let size = self.panel.resolution();
        let overlap = Overlap::new(Crop::new([0; 2], size), size, size, None);
        if self.kept.is_none() {
            self.keep_light(0, 1)?;
        }
        let encoder = self.tables.gamut.encoder(Encoding::Srgb, self.full_scale_nits(1.0));
        self.engine.time(kernel, &self.tables, &overlap, &encoder)
    }
}
