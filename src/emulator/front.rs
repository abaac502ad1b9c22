//! A panel and settings in, frames through. If the GPU fails, this is where the CPU takes over.

use super::bake::Tables;
use super::cpu::Cpu;
use super::engine::{Engine, Kernel, Painted, Texture};
use super::frame::{Content, Frame, Planes};
use super::gpu::Gpu;
use super::past::Past;
use super::picture::Picture;
use super::processor::{Processor, takeover_note};
use super::round;
use super::run::Run;
use super::settings::{Backend, Crop, Settings, Stage, View};
use crate::link;
use crate::panel::{Panel, Shape};
use crate::support::error::{Error, Result};
use crate::support::notes::Notes;
use std::time::Duration;

/// One panel, lit and running.
///
/// Give it a frame for each refresh with [`show`](Self::show), or one frame for good with
/// [`hold`](Self::hold). Then [`look`](Self::look) at that refresh as often as you like.
///
/// With [`Backend::Auto`], the CPU takes over if the GPU cannot do the job or is lost.
pub struct Emulator {
    run: Run,
    is_on_gpu: bool,
    /// Set where the CPU may take over from a GPU, and then the past is kept for it.
    takeover: Option<Notes>,
    past: Past,
}

/// A picture that has been started.
pub struct Order {
    picture: Picture,
    painted: Painted,
    view: View,
    /// To paint it again from.
    past: Past,
}

impl Emulator {
    /// Fits the liquid crystal to the panel and bakes its tables.
    pub fn new(panel: &Panel, settings: &Settings, backend: Backend) -> Result<Self> {
        Self::on(panel, settings, &Processor::find(backend)?)
    }

    pub(crate) fn on(panel: &Panel, settings: &Settings, processor: &Processor) -> Result<Self> {
        let panel = &panel.clone().behind(settings.mapping);
        let (tables, size) = (Tables::new(panel, settings, None)?, panel.resolution());
        let (gpu, takeover) = match processor {
            Processor::Cpu => (None, None),
            Processor::Gpu(device, notes) => match (Gpu::new(device.clone(), size), notes) {
                (Err(Error::Gpu(reason)), Some(notes)) => {
                    notes.say(takeover_note(&reason));
                    (None, None)
                }
                (gpu, _) => (Some(gpu?), notes.clone()),
            },
        };
        let is_on_gpu = gpu.is_some();
        let engine = gpu.map_or_else(|| Box::new(Cpu::new(size)) as Box<dyn Engine>, |gpu| Box::new(gpu));
        Ok(Self { run: Run::new(panel, tables, engine), is_on_gpu, takeover, past: Past::default() })
    }

    /// The size of a frame that fills the panel, as it is mounted.
    pub fn size(&self) -> [usize; 2] {
        self.run.size()
    }

    /// How many frames a second [`show`](Self::show) stands for.
    pub fn refresh_hz(&self) -> f64 {
        self.run.tables.refresh_hz
    }

    /// Starts the next refresh, with `frame`. The panel starts settled on the first frame.
    pub fn show(&mut self, frame: &Frame) -> Result<()> {
        self.check_size(frame)?;
        if self.keeps_past() {
            match self.run.refresh() {
                (first, false) => self.past = Past::starting_at(first),
                // A still has run on by itself.
                (present, true) if self.past.held => self.past.first = present,
                _ => {}
            }
            self.past.push(frame, self.run.run_up() as usize + 1);
        }
        self.run.show(frame).or_else(|error| self.take_over(error))
    }

    /// Shows `frame` as a still: the panel is settled on it, and its light is averaged over the dither's cycle.
    pub fn hold(&mut self, frame: &Frame) -> Result<()> {
        self.check_size(frame)?;
        if self.keeps_past() {
            self.past = Past::default();
            self.past.push(frame, 1);
            self.past.held = true;
        }
        self.run.hold(frame).or_else(|error| self.take_over(error))
    }

    /// Takes a picture of the present refresh.
    pub fn look(&mut self, view: &View) -> Result<Picture> {
        let mut picture = Picture::default();
        self.look_into(view, &mut picture)?;
        Ok(picture)
    }

    /// Like [`look`](Self::look), but reuses `picture`. If that is an earlier one of the same view, only what has
    /// changed since is painted.
    pub fn look_into(&mut self, view: &View, picture: &mut Picture) -> Result<()> {
        let painted = self.attempt(|run| run.paint(view, picture, false))?;
        let order = Order { picture: std::mem::take(picture), painted, view: *view, past: self.past.clone() };
        self.collect(order).map(|collected| *picture = collected)
    }

    fn check_size(&self, frame: &Frame) -> Result<()> {
        let [across, down] = self.size();
        match *frame.0 {
            Content::Planes(Planes { size: [width, height], .. }) if width > across || height > down => {
                Err(Error::Failed(format!(
                    "a frame of {width}x{height} is larger than the {across}x{down} panel"
                )))
            }
            _ => Ok(()),
        }
    }

    /// Orders may still be open after the CPU has taken over, and redoing one needs the present again.
    fn keeps_past(&self) -> bool {
        self.takeover.is_some()
    }

    /// If `error` is the GPU's and the CPU may, brings the CPU to the present.
    fn take_over(&mut self, error: Error) -> Result<()> {
        let (Error::Gpu(reason), Some(notes)) = (&error, &self.takeover) else { return Err(error) };
        if std::mem::take(&mut self.is_on_gpu) {
            notes.say(takeover_note(reason));
            self.run.engine = Box::new(Cpu::new(self.run.panel.resolution()));
        }
        self.replay(&self.past.clone())
    }

    fn replay(&mut self, past: &Past) -> Result<()> {
        self.run.restart_at(past.first);
        past.frames
            .iter()
            .try_for_each(|frame| if past.held { self.run.hold(frame) } else { self.run.show(frame) })
    }

    fn attempt<T>(&mut self, mut work: impl FnMut(&mut Run) -> Result<T>) -> Result<T> {
        work(&mut self.run).or_else(|error| self.take_over(error).and_then(|()| work(&mut self.run)))
    }
}

/// For the player, the viewer and the lab.
impl Emulator {
    pub(crate) fn panel(&self) -> &Panel {
        &self.run.panel
    }

    /// As it was given.
    pub(crate) fn present_frame(&self) -> Result<Frame> {
        self.run.frames().map(|[given, _]| given)
    }

    pub(crate) fn settings(&self) -> &Settings {
        &self.run.tables.settings
    }

    /// The part of the panel that `view` shows, and its picture's size.
    pub(crate) fn frame(&self, view: &View) -> Result<(Crop, [usize; 2])> {
        self.run.frame(view)
    }

    pub(crate) fn wiring(&self) -> link::Wiring {
        self.run.tables.signal.wiring
    }

    pub(crate) fn is_on_gpu(&self) -> bool {
        self.is_on_gpu
    }

    /// The light that just fits an 8-bit picture: a typical unit's white, head-on at full brightness.
    pub(crate) fn full_scale_nits(&self, zoom: f64) -> f64 {
        self.run.full_scale_nits(zoom)
    }

    /// Refreshes to run before one that must look as it does in an uncut run. `None` where no count is enough.
    pub(crate) fn seek_run_up(&self) -> Option<u64> {
        self.run.seek_run_up()
    }

    /// Refreshes that the panel takes to settle on a steady picture.
    pub(crate) fn run_up(&self) -> u64 {
        self.run.run_up()
    }

    /// The next frame will be refresh number `refresh`, with the panel settled on it.
    pub(crate) fn restart_at(&mut self, refresh: u64) {
        self.run.restart_at(refresh);
    }

    /// Changes the settings. Returns whether the states still hold; if not, a frame must be shown anew.
    pub(crate) fn retune(&mut self, settings: &Settings) -> Result<bool> {
        self.run.retune(settings)
    }

    /// From now on, works only on what `view` shows. Returns whether the states still hold.
    pub(crate) fn focus_on(&mut self, view: &View) -> Result<bool> {
        self.run.focus_on(view)
    }

    pub(crate) fn has_in_focus(&mut self, view: &View) -> Result<bool> {
        self.run.has_in_focus(view)
    }

    /// Starts a picture, so that a GPU can work on it while the next frames are made ready.
    pub(crate) fn order(&mut self, view: &View, mut picture: Picture) -> Result<Order> {
        let painted = self.attempt(|run| run.paint(view, &mut picture, false))?;
        Ok(Order { picture, painted, view: *view, past: self.past.clone() })
    }

    pub(crate) fn collect(&mut self, Order { mut picture, painted, view, past }: Order) -> Result<Picture> {
        if let Painted::Coming(fill) = painted
            && let Err(error) = fill(&mut picture)
        {
            self.take_over(error)?;
            self.replay(&past)?;
            self.run.paint(&view, &mut picture, false)?;
            self.replay(&self.past.clone())?;
        }
        if view.stage != Stage::Light {
            return Ok(picture);
        }
        let mut picture = picture.turned(self.settings().rotation);
        if self.panel().figures.shape == Shape::Round {
            round::darken_outside(&mut picture, self.frame(&view)?.0, self.size());
        }
        Ok(picture)
    }

    /// For a window on the same device: a texture if the picture can stay on the GPU, and else it is in `picture`.
    pub(crate) fn look_on_screen(&mut self, view: &View, picture: &mut Picture) -> Result<Option<Texture>> {
        match self.attempt(|run| run.paint(view, picture, true))? {
            Painted::OnScreen(texture) => Ok(Some(texture)),
            painted => {
                let order =
                    Order { picture: std::mem::take(picture), painted, view: *view, past: self.past.clone() };
                *picture = self.collect(order)?;
                Ok(None)
            }
        }
    }

    /// The words of the present refresh's pixels as they arrive, in the panel's own order: all, or those of `area`.
    pub(crate) fn words(&mut self, area: Option<Crop>) -> Result<Option<Vec<u32>>> {
        self.attempt(|run| run.words(area))
    }

    /// Runs one stage alone on the present refresh.
    pub(crate) fn time(&mut self, kernel: Kernel) -> Result<Duration> {
        self.run.time(kernel)
    }
}
