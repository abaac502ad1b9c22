//! [`Emulator`], the library's main type. It takes frames, and gives pictures of how a panel shows them. It
//! wraps a [`Pipeline`], which runs the stages of the emulation, and it moves the work to the CPU if the GPU
//! fails.

use super::bake::BakedTables;
use super::compute_device::{ActiveBackend, ComputeDevice, fallback_note};
use super::cpu::CpuEngine;
use super::engine::{Engine, Kernel, RenderStatus, WindowTexture};
use super::frame::{Frame, FrameContent, FramePlanes};
use super::gpu;
use super::history::FrameHistory;
use super::picture::Picture;
use super::pipeline::Pipeline;
use super::round_panel;
use super::settings::{Backend, Settings, Stage, View};
use crate::link;
use crate::panel::{Panel, Shape};
use crate::physics::color::Mat3;
use crate::support::diagnostics::Diagnostics;
use crate::support::error::{Error, Result};
use crate::support::geometry::{Rect, Size};
use std::fmt;
use std::time::Duration;

/// An emulated panel: frames go in, and pictures of what the panel shows come out.
///
/// Give it a frame for each refresh with [`show`](Self::show), or one still frame with
/// [`hold`](Self::hold). Then [`look`](Self::look) at that refresh as often as you like.
///
/// With [`Backend::Auto`], the CPU takes over if the GPU cannot do the job or is lost.
pub struct Emulator {
    pipeline: Pipeline,
    /// The panel as the caller gave it. The pipeline's copy has been adapted to [`Settings::mapping`].
    original_panel: Panel,
    backend: ActiveBackend,
    /// Where a fallback to the CPU is reported. It is `None` if there can be no fallback.
    fallback_diagnostics: Option<Diagnostics>,
    /// The recent frames, which the CPU replays after a fallback. It is empty if there can be no fallback.
    history: FrameHistory,
}

impl fmt::Debug for Emulator {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter
            .debug_struct("Emulator")
            .field("panel", &self.panel().name())
            .field("settings", self.settings())
            .field("backend", &self.backend)
            .finish_non_exhaustive()
    }
}

/// A picture that [`Emulator::begin_render`] has started, and that [`Emulator::finish_render`] completes.
pub struct PendingRender {
    picture: Picture,
    status: RenderStatus,
    view: View,
    /// The frames from which the CPU renders the picture again if the GPU is lost.
    history: FrameHistory,
}

impl Emulator {
    /// Makes an emulator. This fits the liquid-crystal model to the panel's specifications and computes lookup tables.
    pub fn new(panel: &Panel, settings: &Settings, backend: Backend) -> Result<Self> {
        let gpu = ComputeDevice::open_gpu(backend);
        let cpu_backend = match &gpu {
            Err(Error::Gpu(reason)) => ActiveBackend::CpuFallback { reason: reason.clone() },
            _ if backend == Backend::Cpu => ActiveBackend::CpuRequested,
            _ => ActiveBackend::CpuNoGpu,
        };
        let compute_device = ComputeDevice::from_gpu_result(gpu, backend, &Diagnostics::new(|_| {}))?;
        let mut emulator = Self::on_device(panel, settings, &compute_device)?;
        if matches!(compute_device, ComputeDevice::Cpu) {
            emulator.backend = cpu_backend;
        }
        Ok(emulator)
    }

    /// Like [`new`](Self::new), but on a device that is already open.
    pub(crate) fn on_device(
        panel: &Panel,
        settings: &Settings,
        compute_device: &ComputeDevice,
    ) -> Result<Self> {
        let adapted_panel = panel.clone().with_host_mapping(settings.mapping);
        let tables = BakedTables::new(&adapted_panel, settings, None)?;
        let size = panel.pixel_size();
        let mut backend = ActiveBackend::CpuRequested;
        let mut fallback_diagnostics = None;
        let engine: Box<dyn Engine> = match compute_device {
            ComputeDevice::Cpu => Box::new(CpuEngine::new(size)),
            ComputeDevice::Gpu(device, diagnostics) => match (gpu::new_engine(device, size), diagnostics) {
                (Ok(engine), _) => {
                    backend = ActiveBackend::Gpu;
                    fallback_diagnostics = diagnostics.clone();
                    engine
                }
                (Err(Error::Gpu(reason)), Some(diagnostics)) => {
                    diagnostics.note(fallback_note(&reason));
                    backend = ActiveBackend::CpuFallback { reason };
                    Box::new(CpuEngine::new(size))
                }
                (Err(error), _) => return Err(error),
            },
        };
        Ok(Self {
            pipeline: Pipeline::new(&adapted_panel, tables, engine),
            original_panel: panel.clone(),
            backend,
            fallback_diagnostics,
            history: FrameHistory::default(),
        })
    }

    /// Which back end does the work now, and why. With [`Backend::Auto`], this changes if the GPU is lost.
    ///
    /// ```
    /// # use panelemu::{ActiveBackend, Backend, Emulator, Panel, Settings};
    /// let emulator = Emulator::new(&Panel::load("B101EW05")?, &Settings::default(), Backend::Cpu)?;
    /// assert_eq!(*emulator.active_backend(), ActiveBackend::CpuRequested);
    /// assert!(format!("{emulator:?}").contains("CpuRequested"));
    ///
    /// if let ActiveBackend::CpuFallback { reason, .. } = emulator.active_backend() {
    ///     eprintln!("using the CPU: {reason}");
    /// }
    /// # Ok::<(), panelemu::Error>(())
    /// ```
    pub fn active_backend(&self) -> &ActiveBackend {
        &self.backend
    }

    /// Changes the settings. The next [`look`](Self::look) shows the current frame with them.
    ///
    /// The angle, the distance, the ambient light and the backlight's brightness and frequency change only the
    /// light, so pixels that are in transition continue. After any other change, the emulator is like a new one
    /// that has been given only the current frame.
    ///
    /// # Errors
    /// If [`new`](Self::new) would refuse the settings, or if the current frame would not fit on the rotated panel.
    /// The emulator is then unchanged.
    ///
    /// ```
    /// # use panelemu::{Backend, Emulator, Frame, Panel, Settings, View};
    /// let mut emulator = Emulator::new(&Panel::load("B101EW05")?, &Settings::default(), Backend::Cpu)?;
    /// let [width, height] = emulator.size();
    /// emulator.hold(&Frame::from_rgb([width, height], &vec![255; 3 * width * height])?)?;
    /// let [_, head_on, _] = emulator.look(&View::default())?.pixel(0, 0);
    ///
    /// emulator.set_settings(&Settings::default().with_angle_deg([60.0, 0.0]))?;
    /// let [_, from_the_side, _] = emulator.look(&View::default())?.pixel(0, 0);
    /// assert!(from_the_side < head_on);
    /// # Ok::<(), panelemu::Error>(())
    /// ```
    pub fn set_settings(&mut self, settings: &Settings) -> Result<()> {
        let frame = self.current_frame().ok();
        if let Some(frame) = &frame {
            let canvas = settings.rotation.rotate_size(self.panel().pixel_size());
            check_fit(frame, canvas).map_err(|reason| Error::invalid("--rotate", reason))?;
        }
        let states_are_valid = if settings.mapping == self.settings().mapping {
            self.pipeline.update_settings(settings)?
        } else {
            let adapted_panel = self.original_panel.clone().with_host_mapping(settings.mapping);
            self.pipeline.replace_panel(adapted_panel, settings)?;
            false
        };
        let Some(frame) = frame else { return Ok(()) };
        // Looking at a still can advance time. With slow motion or pursuit, that moves the backlight's phase.
        let still_has_drifted = self.pipeline.is_still() && self.pipeline.tables.shutter.is_needed();
        if states_are_valid && !still_has_drifted {
            Ok(())
        } else if self.pipeline.is_still() {
            self.hold(&frame)
        } else {
            self.restart_at(0);
            self.show(&frame)
        }
    }

    /// The size of a frame that fills the panel, as it is mounted.
    pub fn size(&self) -> [usize; 2] {
        self.canvas_size().into()
    }

    /// The same as [`size`](Self::size).
    pub(crate) fn canvas_size(&self) -> Size {
        self.pipeline.size()
    }

    /// The refresh rate. Each call of [`show`](Self::show) advances time by one refresh.
    pub fn refresh_hz(&self) -> f64 {
        self.pipeline.tables.refresh_hz
    }

    /// Starts the next refresh, with `frame`. The panel starts settled on the first frame.
    pub fn show(&mut self, frame: &Frame) -> Result<()> {
        self.check_size(frame)?;
        if self.keeps_history() {
            let refresh = self.pipeline.refresh();
            if !self.pipeline.has_frame() {
                self.history = FrameHistory::starting_at(refresh);
            } else if self.history.is_still {
                // Holding a still runs refreshes that the history has not counted.
                self.history.first_refresh = refresh;
            }
            self.history.push(frame, self.pipeline.warmup_frames() as usize + 1);
        }
        self.pipeline.show(frame).or_else(|error| self.fall_back_to_cpu(error))
    }

    /// Shows `frame` as a still: the panel is settled on it, and its light is averaged over the dither's cycle.
    pub fn hold(&mut self, frame: &Frame) -> Result<()> {
        self.check_size(frame)?;
        if self.keeps_history() {
            self.history = FrameHistory::default();
            self.history.push(frame, 1);
            self.history.is_still = true;
        }
        self.pipeline.hold(frame).or_else(|error| self.fall_back_to_cpu(error))
    }

    /// Takes a picture of the current refresh.
    pub fn look(&mut self, view: &View) -> Result<Picture> {
        let mut picture = Picture::default();
        self.look_into(view, &mut picture)?;
        Ok(picture)
    }

    /// Like [`look`](Self::look), but reuses `picture`. If it is an earlier picture of the same view, only the
    /// parts that have changed are rendered.
    pub fn look_into(&mut self, view: &View, picture: &mut Picture) -> Result<()> {
        let status = self.with_cpu_fallback(|pipeline| pipeline.render(view, picture, false))?;
        let pending = PendingRender {
            picture: std::mem::take(picture),
            status,
            view: *view,
            history: self.history.clone(),
        };
        *picture = self.finish_render(pending)?;
        Ok(())
    }

    fn check_size(&self, frame: &Frame) -> Result<()> {
        check_fit(frame, self.canvas_size()).map_err(Error::Failed)
    }

    /// This stays true after a fallback, because pictures that were started on the GPU may still need a replay.
    fn keeps_history(&self) -> bool {
        self.fallback_diagnostics.is_some()
    }

    /// If `error` is a GPU failure and a fallback is allowed, replays the recent frames on the CPU.
    /// Any other error is returned.
    fn fall_back_to_cpu(&mut self, error: Error) -> Result<()> {
        let (Error::Gpu(reason), Some(diagnostics)) = (&error, &self.fallback_diagnostics) else {
            return Err(error);
        };
        if self.is_on_gpu() {
            self.backend = ActiveBackend::CpuFallback { reason: reason.clone() };
            diagnostics.note(fallback_note(reason));
            self.pipeline.engine = Box::new(CpuEngine::new(self.pipeline.panel.pixel_size()));
        }
        self.replay(&self.history.clone())
    }

    /// Restarts the pipeline and shows it the frames of `history`.
    fn replay(&mut self, history: &FrameHistory) -> Result<()> {
        self.pipeline.restart_at(history.first_refresh);
        for frame in &history.frames {
            if history.is_still {
                self.pipeline.hold(frame)?;
            } else {
                self.pipeline.show(frame)?;
            }
        }
        Ok(())
    }

    /// Runs `work`. If the GPU fails during it, runs it again on the CPU.
    fn with_cpu_fallback<T>(&mut self, mut work: impl FnMut(&mut Pipeline) -> Result<T>) -> Result<T> {
        work(&mut self.pipeline).or_else(|error| {
            self.fall_back_to_cpu(error)?;
            work(&mut self.pipeline)
        })
    }
}

/// Gives the reason if `frame` is larger than `canvas`.
fn check_fit(frame: &Frame, canvas: Size) -> Result<(), String> {
    match *frame.0 {
        FrameContent::Planes(FramePlanes { size, .. }) if !size.fits_in(canvas) => {
            Err(format!("a frame of {size} is larger than the {canvas} panel"))
        }
        _ => Ok(()),
    }
}

/// Methods for the rest of this crate: playback, the viewer and the tools.
impl Emulator {
    pub(crate) fn panel(&self) -> &Panel {
        &self.pipeline.panel
    }

    /// The frame that was last passed to [`show`](Self::show) or [`hold`](Self::hold).
    pub(crate) fn current_frame(&self) -> Result<Frame> {
        Ok(self.pipeline.current_frame()?.original)
    }

    pub(crate) fn settings(&self) -> &Settings {
        &self.pipeline.tables.settings
    }

    /// The part of the panel that `view` shows, and its picture's size.
    pub(crate) fn view_geometry(&self, view: &View) -> Result<(Rect, Size)> {
        self.pipeline.view_geometry(view)
    }

    pub(crate) fn wiring(&self) -> link::Wiring {
        self.pipeline.tables.signal.wiring
    }

    pub(crate) fn is_on_gpu(&self) -> bool {
        self.backend == ActiveBackend::Gpu
    }

    /// The luminance that becomes 255 in an 8-bit picture of `view`, before its exposure.
    pub(crate) fn full_scale_nits(&self, view: &View) -> f64 {
        self.pipeline.full_scale_nits(view)
    }

    /// The matrix from linear sRGB in cd/m2 to the linear values of an 8-bit picture of `view`, where white is 1.
    pub(crate) fn to_monitor(&self, view: &View) -> Mat3 {
        self.pipeline.to_monitor(view)
    }

    /// How many refreshes to run before the target of a seek, so that it looks as it does in continuous playback.
    /// It is `None` if no number is enough.
    pub(crate) fn seek_warmup_frames(&self) -> Option<u64> {
        self.pipeline.seek_warmup_frames()
    }

    /// How many refreshes the panel takes to settle on a steady picture.
    pub(crate) fn warmup_frames(&self) -> u64 {
        self.pipeline.warmup_frames()
    }

    /// The next frame will be refresh number `refresh`, with the panel settled on it.
    pub(crate) fn restart_at(&mut self, refresh: u64) {
        self.pipeline.restart_at(refresh);
    }

    /// Changes the settings, but unlike [`set_settings`](Self::set_settings) does not show the frame again, and
    /// never changes the mapping that the panel reads. Returns false if the caller must show a frame again.
    pub(crate) fn update_settings(&mut self, settings: &Settings) -> Result<bool> {
        self.pipeline.update_settings(settings)
    }

    /// From now on, emulates only the area that `view` shows. Returns false if the caller must show a frame again.
    pub(crate) fn limit_to_view(&mut self, view: &View) -> Result<bool> {
        self.pipeline.limit_to_view(view)
    }

    /// Whether all that `view` shows is being emulated.
    pub(crate) fn covers_view(&mut self, view: &View) -> Result<bool> {
        self.pipeline.covers_view(view)
    }

    /// Starts a picture, so that a GPU can work on it while the next frames are made ready.
    pub(crate) fn begin_render(&mut self, view: &View, mut picture: Picture) -> Result<PendingRender> {
        let status = self.with_cpu_fallback(|pipeline| pipeline.render(view, &mut picture, false))?;
        Ok(PendingRender { picture, status, view: *view, history: self.history.clone() })
    }

    /// Waits for a started picture, and turns it upright.
    pub(crate) fn finish_render(&mut self, pending: PendingRender) -> Result<Picture> {
        let PendingRender { mut picture, status, view, history } = pending;
        if let RenderStatus::Pending(finish_readback) = status
            && let Err(error) = finish_readback(&mut picture)
        {
            self.fall_back_to_cpu(error)?;
            // Go back to the picture's refresh, render it on the CPU, and return to the current refresh.
            self.replay(&history)?;
            self.pipeline.render(&view, &mut picture, false)?;
            self.replay(&self.history.clone())?;
        }
        if view.stage != Stage::Light {
            return Ok(picture);
        }
        let mut picture = picture.rotated(self.settings().rotation);
        if self.panel().spec.shape == Shape::Round {
            let (crop, _) = self.view_geometry(&view)?;
            round_panel::darken_outside(&mut picture, crop, self.canvas_size());
        }
        Ok(picture)
    }

    /// Renders for a window that shares the GPU. Returns a texture if the result can stay on the GPU.
    /// Otherwise the result is in `picture`.
    pub(crate) fn render_for_window(
        &mut self,
        view: &View,
        picture: &mut Picture,
    ) -> Result<Option<WindowTexture>> {
        match self.with_cpu_fallback(|pipeline| pipeline.render(view, picture, true))? {
            RenderStatus::InTexture(texture) => Ok(Some(texture)),
            status => {
                let pending = PendingRender {
                    picture: std::mem::take(picture),
                    status,
                    view: *view,
                    history: self.history.clone(),
                };
                *picture = self.finish_render(pending)?;
                Ok(None)
            }
        }
    }

    /// The link words that the panel receives in this refresh, for `area` or for all pixels, in the panel's scan
    /// order. It is `None` if there is no signal.
    pub(crate) fn link_words(&mut self, area: Option<Rect>) -> Result<Option<Vec<u32>>> {
        self.with_cpu_fallback(|pipeline| pipeline.link_words(area))
    }

    /// Measures how long one stage takes on the current refresh.
    pub(crate) fn time_kernel(&mut self, kernel: Kernel) -> Result<Duration> {
        self.pipeline.time_kernel(kernel)
    }
}
