//! What happens to a pixel between the framebuffer and the glass.

use crate::emulator::settings::{Dither, Framebuffer, Settings};
use crate::link::{Bus, Cable, Slots, Wiring};
use crate::panel::Panel;
use crate::support::error::{Error, Result};

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Signal {
    pub framebuffer: Framebuffer,
    /// How the host reaches 6 bits; `None` where it sends all 8.
    pub host_dither: Option<Dither>,
    pub host: Slots,
    pub wiring: Wiring,
    pub panel: Slots,
    /// The panel takes 8 bits and dithers them in time to 6.
    pub frc: bool,
    /// The code that looks like a panel with no frame.
    pub undriven: u8,
}

impl Signal {
    pub fn new(panel: &Panel, settings: &Settings) -> Result<Self> {
        let figures = &panel.figures;
        let sent = settings.mapping.unwrap_or(figures.mapping);
        if let Some(fault) = settings.faults.iter().find(|fault| fault.needs_lanes() && !figures.has_lanes())
        {
            let reason =
                format!("{fault} is a fault of LVDS, and this panel's interface is {}", figures.interface);
            return Err(Error::invalid("--fault", reason));
        }
        // Words are in the order of their pixels, and faults count lanes by the link.
        let exchange = figures.link_exchange();
        let faults = [exchange.as_slice(), &settings.faults, exchange.as_slice()].concat();
        let (links, lanes) = (figures.links, sent.lanes().max(figures.mapping.lanes()));
        let wiring =
            Wiring::new(&faults, Cable { links, lanes, mapping: figures.mapping, pins: figures.pins() });
        let framebuffer =
            if figures.bus == Some(Bus::Rgb565) { Framebuffer::Rgb565 } else { settings.framebuffer };
        // RGB565 has no bits for a dither to carry; it would only spread one code over three.
        let dither = if framebuffer == Framebuffer::Rgb565 { Dither::None } else { settings.dither };
        Ok(Self {
            framebuffer,
            host_dither: (sent.bits() == 6).then_some(dither),
            host: sent.slots(),
            wiring: wiring.map_err(|reason| Error::invalid("--fault", reason))?,
            panel: figures.mapping.slots(),
            frc: figures.mapping.bits() > figures.bits,
            undriven: if figures.mode.normally_white() { u8::MAX >> (8 - figures.code_bits()) } else { 0 },
        })
    }

    /// Whether a frame that is held still gives different codes from one refresh to the next.
    pub fn is_temporal(&self) -> bool {
        self.frc || self.host_dither == Some(Dither::Temporal)
    }

    /// Only temporal dither moves its pattern on.
    pub fn host_phase(&self, phase: usize) -> usize {
        if self.host_dither == Some(Dither::Temporal) { phase } else { 0 }
    }
}
