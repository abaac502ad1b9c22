//! What happens to a pixel between the framebuffer and the glass.

use crate::emulator::settings::{Dither, Framebuffer, Settings};
use crate::link::{BusFormat, LinkLayout, SlotLayout, Wiring};
use crate::panel::Panel;
use crate::support::error::{Error, Result};

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct SignalPath {
    pub framebuffer: Framebuffer,
    /// How the host reaches 6 bits; `None` where it sends all 8.
    pub host_dither: Option<Dither>,
    pub host_slots: SlotLayout,
    pub wiring: Wiring,
    pub panel_slots: SlotLayout,
    /// The panel takes 8 bits and dithers them in time to 6.
    pub frc: bool,
    /// The code that looks like a panel with no frame.
    pub no_signal_code: u8,
}

impl SignalPath {
    pub fn new(panel: &Panel, settings: &Settings) -> Result<Self> {
        let spec = &panel.spec;
        let sent = settings.mapping.unwrap_or(spec.mapping);
        if let Some(fault) = settings.faults.iter().find(|fault| fault.needs_lanes() && !spec.has_mapping()) {
            let reason =
                format!("{fault} is a fault of LVDS, and this panel's interface is {}", spec.interface);
            return Err(Error::invalid("--fault", reason));
        }
        // Words are in the order of their pixels, and faults count lanes by the link.
        let exchange = spec.link_swap();
        let faults = [exchange.as_slice(), &settings.faults, exchange.as_slice()].concat();
        let (links, lanes) = (spec.links, sent.lanes().max(spec.mapping.lanes()));
        let wiring = Wiring::new(
            &faults,
            LinkLayout { links, lanes, mapping: spec.mapping, color_bits: spec.bus_bits() },
        );
        let framebuffer =
            if spec.bus == Some(BusFormat::Rgb565) { Framebuffer::Rgb565 } else { settings.framebuffer };
        // RGB565 has no bits for a dither to carry; it would only spread one code over three.
        let dither = if framebuffer == Framebuffer::Rgb565 { Dither::None } else { settings.dither };
        Ok(Self {
            framebuffer,
            host_dither: (sent.bits() == 6).then_some(dither),
            host_slots: sent.slot_layout(),
            wiring: wiring.map_err(|reason| Error::invalid("--fault", reason))?,
            panel_slots: spec.mapping.slot_layout(),
            frc: spec.mapping.bits() > spec.bits,
            no_signal_code: if spec.mode.normally_white() { u8::MAX >> (8 - spec.code_bits()) } else { 0 },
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
