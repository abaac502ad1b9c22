//! One input on one panel.

use crate::capture::{Pins, Socket};
use crate::emulator::bake::signal::Signal;
use crate::emulator::settings::{Settings, View};
use crate::emulator::{Emulator, Processor};
use crate::input::{Fit, Framing, Input, Source};
use crate::link::{Bus, Cable, Fault, Interface, Polarity, Wiring};
use crate::panel::Panel;
use crate::support::error::{Error, Result};

/// When hurrying, only this many refreshes before the wanted one are run.
const HURRIED_RUN_UP: u64 = 1;

#[derive(Debug, Clone, Copy, PartialEq)]
enum At {
    Nothing,
    Still,
    /// As an uncut run has it.
    Exactly(u64),
    Roughly(u64),
}

/// What a capture is plugged into, when it takes the host's place.
pub fn socket(panel: &Panel, settings: &Settings) -> Result<Socket> {
    let (signal, own) = (Signal::new(panel, settings)?, panel.figures.mapping);
    let undriven = if signal.undriven == 0 { 0 } else { u8::MAX >> (8 - own.bits()) };
    let is_from_tree = panel.figures.sources.get("data_mirror").is_some_and(|source| source == "device tree");
    // Scripts that were written for such a tree mirror its lanes themselves.
    let is_mirrored =
        panel.figures.data_mirror && !(is_from_tree && settings.faults.contains(&Fault::Mirror));
    let wiring_of = |faults: &[Option<Fault>]| {
        let faults: Vec<Fault> = faults.iter().copied().flatten().collect();
        Wiring::new(&faults, Cable::widest(panel.figures.links)).map_err(Error::Failed)
    };
    let (mirror, figures) = (is_mirrored.then_some(Fault::Mirror), &panel.figures);
    let is_lvds = figures.interface == Interface::Lvds;
    Ok(Socket {
        order: wiring_of(&[mirror, panel.figures.link_exchange()])?,
        slot_order: wiring_of(&[mirror])?,
        may_be_unmirrored: is_mirrored && is_from_tree,
        timing: panel.timing(),
        sent: settings.mapping.unwrap_or(own),
        wiring: signal.wiring,
        undriven: signal.panel.pack([undriven; 3]),
        is_lvds,
        porches_are_stated: panel.states("h_blanking") && panel.states("v_blanking"),
        pins: Pins {
            widths: figures.bus.map_or([8; 3], Bus::bits),
            de: figures.de_active.or(is_lvds.then_some(Polarity::High)),
            syncs: [figures.hsync_active, figures.vsync_active],
            edge: figures.sample_edge,
        },
    })
}

pub struct Player {
    pub emulator: Emulator,
    source: Box<dyn Source>,
    framing: Framing,
    at: At,
}

impl Player {
    pub fn new(
        panel: &Panel,
        settings: &Settings,
        framing: (Fit, [u8; 3]),
        input: &Input,
        processor: &Processor,
    ) -> Result<Self> {
        let mut player = Self::idle(panel, settings, framing, processor)?;
        player.load(input).map(|()| player)
    }

    /// It has no frames until an input is loaded.
    pub(super) fn idle(
        panel: &Panel,
        settings: &Settings,
        (fit, background): (Fit, [u8; 3]),
        processor: &Processor,
    ) -> Result<Self> {
        let emulator = Emulator::on(panel, settings, processor)?;
        let framing = Framing { canvas: emulator.size(), fit, background, refresh_hz: emulator.refresh_hz() };
        Ok(Self { source: Box::new(|_| Ok(None)), framing, emulator, at: At::Nothing })
    }

    /// Goes over to another input. The tables stay, and nothing of the last input shows.
    pub(super) fn load(&mut self, input: &Input) -> Result<()> {
        let socket = socket(self.emulator.panel(), self.emulator.settings())?;
        (self.source, self.at) = (input.source(&self.framing, &socket)?, At::Nothing);
        Ok(())
    }

    /// The refresh that is up.
    pub fn shown(&self) -> Option<u64> {
        if let At::Exactly(refresh) | At::Roughly(refresh) = self.at { Some(refresh) } else { None }
    }

    pub fn is_exact(&self) -> bool {
        matches!(self.at, At::Exactly(_))
    }

    /// Liquid crystal forgets, so a short run-up stands in for all that came before. False past the end.
    ///
    /// A very slow panel may never quite forget. It gets a short run-up too, so that a window stays responsive.
    pub fn go_to(&mut self, refresh: u64) -> Result<bool> {
        self.seek(refresh, Emulator::run_up)
    }

    /// Like [`go_to`](Self::go_to), but a panel that never quite forgets runs from the input's beginning.
    pub fn go_exactly_to(&mut self, refresh: u64) -> Result<bool> {
        self.seek(refresh, |_| u64::MAX)
    }

    fn seek(&mut self, refresh: u64, fallback_run_up: fn(&Emulator) -> u64) -> Result<bool> {
        let first = match self.at {
            At::Exactly(shown) if shown <= refresh && refresh - shown <= 1 => shown + 1,
            _ if refresh == 0 => self.restart_at(0),
            at => {
                let run_up = self.emulator.seek_run_up().unwrap_or_else(|| fallback_run_up(&self.emulator));
                let first = refresh.saturating_sub(run_up);
                match at {
                    At::Exactly(shown) if (first..refresh).contains(&shown) => shown + 1,
                    _ => self.restart_at(first),
                }
            }
        };
        self.play(first..=refresh, At::Exactly)
    }

    /// Like [`go_to`](Self::go_to) for the very next refresh. Any other is reached at once, and roughly.
    pub fn hurry_to(&mut self, refresh: u64) -> Result<bool> {
        match self.shown().filter(|&shown| shown <= refresh) {
            Some(shown) if refresh - shown <= 1 + HURRIED_RUN_UP => {
                self.play(shown + 1..=refresh, if self.is_exact() { At::Exactly } else { At::Roughly })
            }
            shown => {
                let first = self.restart_at(refresh - if shown.is_some() { HURRIED_RUN_UP } else { 0 });
                self.play(first..=refresh, if first == 0 { At::Exactly } else { At::Roughly })
            }
        }
    }

    fn restart_at(&mut self, refresh: u64) -> u64 {
        self.emulator.restart_at(refresh);
        self.at = At::Nothing;
        refresh
    }

    fn play(&mut self, refreshes: std::ops::RangeInclusive<u64>, at: fn(u64) -> At) -> Result<bool> {
        for refresh in refreshes {
            let Some(frame) = self.source.frame(refresh)? else { return Ok(false) };
            self.emulator.show(&frame)?;
            self.at = at(refresh);
        }
        Ok(true)
    }

    /// Shows the input's first frame as a still.
    pub fn hold(&mut self) -> Result<bool> {
        if self.at != At::Still {
            let Some(frame) = self.source.frame(0)? else { return Ok(false) };
            self.emulator.hold(&frame)?;
            self.at = At::Still;
        }
        Ok(true)
    }

    /// From now on, works only on what `view` shows. If that is more than before, the present has to be reached anew.
    pub fn focus_on(&mut self, view: &View) -> Result<()> {
        if !self.emulator.focus_on(view)? {
            self.at = At::Nothing;
        }
        Ok(())
    }

    /// Changes the mapping or the faults. A capture meets those before its frames are found.
    pub fn rewire(&mut self, settings: &Settings, input: &Input) -> Result<()> {
        if input.is_capture() {
            self.source = input.source(&self.framing, &socket(self.emulator.panel(), settings)?)?;
        }
        self.retune(settings)
    }

    /// For settings that leave the size of a frame and the refresh as they are.
    pub fn retune(&mut self, settings: &Settings) -> Result<()> {
        // A still under pursuit has moved on with each look, and with it the backlight's phase.
        if !self.emulator.retune(settings)? || self.at == At::Still && settings.pursuit_px.is_some() {
            self.at = At::Nothing;
        }
        Ok(())
    }
}
