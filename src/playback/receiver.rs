//! Describes a panel's connector to the code that reads and writes captures.

use crate::capture::{ParallelPins, ReceiverConfig};
use crate::emulator::bake::signal_path::SignalPath;
use crate::emulator::settings::Settings;
use crate::link::{BusFormat, Fault, Interface, LinkLayout, Polarity, Wiring};
use crate::panel::{Panel, Provenance};
use crate::support::error::{Error, Result};

/// What a capture is plugged into, when it takes the host's place.
pub fn receiver_config(panel: &Panel, settings: &Settings) -> Result<ReceiverConfig> {
    let (signal, panel_mapping) = (SignalPath::new(panel, settings)?, panel.spec.mapping);
    let undriven = if signal.no_signal_code == 0 { 0 } else { u8::MAX >> (8 - panel_mapping.bits()) };
    let is_from_device_tree = panel.provenance("data_mirror") == Some(Provenance::DeviceTree);
    // Scripts that were written for such a tree mirror its lanes themselves.
    let is_mirrored =
        panel.spec.data_mirror && !(is_from_device_tree && settings.faults.contains(&Fault::Mirror));
    let wiring_of = |faults: &[Option<Fault>]| {
        let faults: Vec<Fault> = faults.iter().copied().flatten().collect();
        Wiring::new(&faults, LinkLayout::widest(panel.spec.links)).map_err(Error::Failed)
    };
    let (mirror, spec) = (is_mirrored.then_some(Fault::Mirror), &panel.spec);
    let is_lvds = spec.interface == Interface::Lvds;
    Ok(ReceiverConfig {
        wire_order: wiring_of(&[mirror, panel.spec.link_swap()])?,
        slot_order: wiring_of(&[mirror])?,
        may_be_unmirrored: is_mirrored && is_from_device_tree,
        timing: panel.timing(),
        host_mapping: settings.mapping.unwrap_or(panel_mapping),
        wiring: signal.wiring,
        undriven_word: signal.panel_slots.pack([undriven; 3]),
        is_lvds,
        has_known_porches: panel.is_stated("h_blanking") && panel.is_stated("v_blanking"),
        pins: ParallelPins {
            color_bits: spec.bus.map_or([8; 3], BusFormat::color_bits),
            de_polarity: spec.de_active.or(is_lvds.then_some(Polarity::High)),
            sync_polarities: [spec.hsync_active, spec.vsync_active],
            sample_edge: spec.sample_edge,
        },
    })
}
