//! One input on one panel.

use super::receiver::receiver_config;
use crate::emulator::settings::{Settings, View};
use crate::emulator::{ComputeDevice, Emulator};
use crate::input::{Fit, FrameSource, Framing, Input};
use crate::panel::Panel;
use crate::support::error::Result;

/// When hurrying, only this many refreshes before the wanted one are run.
const FAST_SEEK_WARMUP_FRAMES: u64 = 1;

#[derive(Debug, Clone, Copy, PartialEq)]
enum PlayerPosition {
    Nothing,
    Still,
    /// As an uncut run has it.
    Exact(u64),
    Approximate(u64),
}

pub struct PanelPlayer {
    pub emulator: Emulator,
    source: Box<dyn FrameSource>,
    framing: Framing,
    position: PlayerPosition,
}

impl PanelPlayer {
    pub fn new(
        panel: &Panel,
        settings: &Settings,
        framing: (Fit, [u8; 3]),
        input: &Input,
        device: &ComputeDevice,
    ) -> Result<Self> {
        let mut player = Self::without_input(panel, settings, framing, device)?;
        player.load(input).map(|()| player)
    }

    /// It has no frames until an input is loaded.
    pub(super) fn without_input(
        panel: &Panel,
        settings: &Settings,
        (fit, background): (Fit, [u8; 3]),
        device: &ComputeDevice,
    ) -> Result<Self> {
        let emulator = Emulator::on_device(panel, settings, device)?;
        let framing =
            Framing { canvas: emulator.canvas_size(), fit, background, refresh_hz: emulator.refresh_hz() };
        Ok(Self { source: Box::new(|_| Ok(None)), framing, emulator, position: PlayerPosition::Nothing })
    }

    /// Goes over to another input. The tables stay, and nothing of the last input shows.
    pub(super) fn load(&mut self, input: &Input) -> Result<()> {
        let receiver = receiver_config(self.emulator.panel(), self.emulator.settings())?;
        self.source = input.with_receiver(receiver).source(&self.framing)?;
        self.position = PlayerPosition::Nothing;
        Ok(())
    }

    /// The refresh that is up.
    pub fn current_refresh(&self) -> Option<u64> {
        if let PlayerPosition::Exact(refresh) | PlayerPosition::Approximate(refresh) = self.position {
            Some(refresh)
        } else {
            None
        }
    }

    pub fn is_exact(&self) -> bool {
        matches!(self.position, PlayerPosition::Exact(_))
    }

    /// Liquid crystal forgets, so a short run-up stands in for all that came before. False past the end.
    ///
    /// A very slow panel may never quite forget. It gets a short run-up too, so that a window stays responsive.
    pub fn go_to(&mut self, refresh: u64) -> Result<bool> {
        self.seek(refresh, Emulator::warmup_frames)
    }

    /// Like [`go_to`](Self::go_to), but a panel that never quite forgets runs from the input's beginning.
    pub fn go_exactly_to(&mut self, refresh: u64) -> Result<bool> {
        self.seek(refresh, |_| u64::MAX)
    }

    fn seek(&mut self, refresh: u64, fallback_warmup: fn(&Emulator) -> u64) -> Result<bool> {
        let first = match self.position {
            PlayerPosition::Exact(current) if current <= refresh && refresh - current <= 1 => current + 1,
            _ if refresh == 0 => self.restart_at(0),
            position => {
                let warmup = self.emulator.seek_run_up().unwrap_or_else(|| fallback_warmup(&self.emulator));
                let first = refresh.saturating_sub(warmup);
                match position {
                    PlayerPosition::Exact(current) if (first..refresh).contains(&current) => current + 1,
                    _ => self.restart_at(first),
                }
            }
        };
        self.play(first..=refresh, PlayerPosition::Exact)
    }

    /// Like [`go_to`](Self::go_to) for the very next refresh. Any other is reached at once, and roughly.
    pub fn fast_seek_to(&mut self, refresh: u64) -> Result<bool> {
        match self.current_refresh().filter(|&current| current <= refresh) {
            Some(current) if refresh - current <= 1 + FAST_SEEK_WARMUP_FRAMES => self.play(
                current + 1..=refresh,
                if self.is_exact() { PlayerPosition::Exact } else { PlayerPosition::Approximate },
            ),
            current => {
                let first =
                    self.restart_at(refresh - if current.is_some() { FAST_SEEK_WARMUP_FRAMES } else { 0 });
                self.play(
                    first..=refresh,
                    if first == 0 { PlayerPosition::Exact } else { PlayerPosition::Approximate },
                )
            }
        }
    }

    fn restart_at(&mut self, refresh: u64) -> u64 {
        self.emulator.restart_at(refresh);
        self.position = PlayerPosition::Nothing;
        refresh
    }

    fn play(
        &mut self,
        refreshes: std::ops::RangeInclusive<u64>,
        position: fn(u64) -> PlayerPosition,
    ) -> Result<bool> {
        for refresh in refreshes {
            let Some(frame) = self.source.frame(refresh)? else { return Ok(false) };
            self.emulator.show(&frame)?;
            self.position = position(refresh);
        }
        Ok(true)
    }

    /// Shows the input's first frame as a still.
    pub fn show_still(&mut self) -> Result<bool> {
        if self.position != PlayerPosition::Still {
            let Some(frame) = self.source.frame(0)? else { return Ok(false) };
            self.emulator.hold(&frame)?;
            self.position = PlayerPosition::Still;
        }
        Ok(true)
    }

    /// From now on, works only on what `view` shows. If that is more than before, the present has to be reached anew.
    pub fn focus_on(&mut self, view: &View) -> Result<()> {
        if !self.emulator.limit_to_view(view)? {
            self.position = PlayerPosition::Nothing;
        }
        Ok(())
    }

    /// Changes the mapping or the faults. A capture meets those before its frames are found.
    pub fn set_link_settings(&mut self, settings: &Settings, input: &Input) -> Result<()> {
        if input.is_capture() {
            let receiver = receiver_config(self.emulator.panel(), settings)?;
            self.source = input.with_receiver(receiver).source(&self.framing)?;
        }
        self.set_settings(settings)
    }

    /// For settings that leave the size of a frame and the refresh as they are.
    pub fn set_settings(&mut self, settings: &Settings) -> Result<()> {
        // A still under pursuit has moved on with each look, and with it the backlight's phase.
        if !self.emulator.update_settings(settings)?
            || self.position == PlayerPosition::Still && settings.pursuit_px.is_some()
        {
            self.position = PlayerPosition::Nothing;
        }
        Ok(())
    }
}
