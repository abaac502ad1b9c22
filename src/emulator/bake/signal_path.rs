//! The digital steps between the host's framebuffer and the *codes*, the grey levels that drive the panel's
//! subpixels.
//!
//! The host may dither each pixel to 6 bits, and packs it into a *word*, the bits that the link sends in one
//! pixel clock. The wiring may move or break the word's bits. The panel unpacks the word, and may dither it
//! again.

use crate::emulator::settings::{Dither, Framebuffer, Settings};
use crate::link::{BusFormat, Fault, LinkLayout, SlotLayout, Wiring};
use crate::panel::Panel;
use crate::support::error::{Error, Result};

/// The parameters of each digital step from the framebuffer to the panel's codes.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct SignalPath {
    pub framebuffer: Framebuffer,
    /// How the host reduces 8 bits to 6. It is `None` if the host sends all 8.
    pub host_dither: Option<Dither>,
    /// Where in a word the host puts each bit of a colour.
    pub host_slots: SlotLayout,
    /// What the cable, with its faults, does to the words.
    pub wiring: Wiring,
    /// Where in a word the panel expects each bit of a colour.
    pub panel_slots: SlotLayout,
    /// Whether the panel takes 8 bits and dithers them over time to 6 (frame rate control).
    pub frc: bool,
    /// The code that looks like a panel with no signal: white for a normally white panel, and otherwise
    /// black.
    pub no_signal_code: u8,
}

impl SignalPath {
    pub fn new(panel: &Panel, settings: &Settings) -> Result<Self> {
        let spec = &panel.spec;
        let host_mapping = settings.mapping.unwrap_or(spec.mapping);
        if let Some(fault) = settings.faults.iter().find(|fault| fault.needs_lanes() && !spec.has_mapping()) {
            let reason =
                format!("{fault} is a fault of LVDS, and this panel's interface is {}", spec.interface);
            return Err(Error::invalid("--fault", reason));
        }
        // Words are stored in the order of their pixels, but a fault names a lane of a physical link. So if the
        // panel's two links are swapped, the swap is applied before the faults and undone after them.
        let link_swap = spec.link_swap();
        let faults = [link_swap.as_slice(), &settings.faults, link_swap.as_slice()].concat();
        let lanes = host_mapping.lanes().max(spec.mapping.lanes());
        let wiring = Wiring::new(
            &faults,
            LinkLayout { links: spec.links, lanes, mapping: spec.mapping, color_bits: spec.bus_bits() },
        );
        let sends_rgb565 = spec.bus == Some(BusFormat::Rgb565) || faults.contains(&Fault::SwapBytes);
        let framebuffer = if sends_rgb565 { Framebuffer::Rgb565 } else { settings.framebuffer };
        // RGB565 has no extra bits for a dither to preserve. Dither would only spread one code over three.
        let dither = if framebuffer == Framebuffer::Rgb565 { Dither::None } else { settings.dither };
        Ok(Self {
            framebuffer,
            host_dither: (host_mapping.bits() == 6).then_some(dither),
            host_slots: host_mapping.slot_layout(),
            wiring: wiring.map_err(|reason| Error::invalid("--fault", reason))?,
            panel_slots: spec.mapping.slot_layout(),
            frc: spec.mapping.bits() > spec.bits,
            no_signal_code: if spec.mode.normally_white() { u8::MAX >> (8 - spec.code_bits()) } else { 0 },
        })
    }

    /// Whether a still frame gives different codes from one refresh to the next.
    pub fn is_temporal(&self) -> bool {
        self.frc || self.host_dither == Some(Dither::Temporal)
    }

    /// The phase of the host's dither pattern. Only temporal dither changes it from one refresh to the next.
    pub fn host_phase(&self, phase: usize) -> usize {
        if self.host_dither == Some(Dither::Temporal) { phase } else { 0 }
    }
}
