//! One input on one panel.

use crate::emulator::{Emulator, Processor};
use crate::error::Result;
use crate::media::{Fit, Framing, Input, Source};
use crate::panel::Panel;
use crate::settings::Settings;

pub struct Player {
    pub emulator: Emulator,
    source: Box<dyn Source>,
    /// The refresh that the emulator is at, if it is as an uncut run has it.
    exact: Option<u64>,
}

impl Player {
    pub fn new(
        panel: &Panel,
        settings: &Settings,
        (fit, background): (Fit, [u8; 3]),
        input: &Input,
        processor: &Processor,
    ) -> Result<Self> {
        let emulator = Emulator::on(panel, settings, processor)?;
        let framing = Framing { canvas: emulator.size(), fit, background, refresh_hz: emulator.refresh_hz() };
        Ok(Self { source: input.source(&framing)?, emulator, exact: None })
    }

    /// Liquid crystal forgets, so a short run-up stands in for all that came before. False past the end.
    pub fn go_to(&mut self, refresh: u64) -> Result<bool> {
        let first = match self.exact {
            Some(exact) if exact <= refresh && refresh - exact <= 1 => exact + 1,
            exact => {
                let start = refresh.saturating_sub(self.emulator.run_up());
                exact.filter(|exact| (start..refresh).contains(exact)).map(|exact| exact + 1).unwrap_or_else(
                    || {
                        self.emulator.restart_at(start);
                        self.exact = None;
                        start
                    },
                )
            }
        };
        for refresh in first..=refresh {
            let Some(frame) = self.source.frame(refresh)? else { return Ok(false) };
            self.emulator.show(&frame)?;
            self.exact = Some(refresh);
        }
        Ok(true)
    }

    pub fn hold(&mut self) -> Result<bool> {
        self.exact = None;
        self.source.frame(0)?.map(|frame| self.emulator.hold(&frame)).transpose().map(|held| held.is_some())
    }
}
