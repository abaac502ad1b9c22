//! Builds the description of a panel's *receiver* (its input circuit) from the panel and the settings.
//!
//! It is needed to read or to write a *capture*, a recording of the signals that are sent to a panel.

use crate::capture::{ParallelPins, ReceiverConfig, SpiModuleSpec};
use crate::emulator::bake::signal_path::SignalPath;
use crate::emulator::settings::Settings;
use crate::link::{BusFormat, Fault, Interface, LinkLayout, Polarity, Wiring};
use crate::panel::{Panel, Provenance};
use crate::physics::cell::CellType;
use crate::support::error::{Error, Result};

/// Describes how `panel` receives its signal: its wiring, timing and pin polarities.
///
/// A capture replaces the host, so it has to be decoded in the way that this panel would decode it.
pub fn receiver_config(panel: &Panel, settings: &Settings) -> Result<ReceiverConfig> {
    let spec = &panel.spec;
    let signal = SignalPath::new(panel, settings)?;
    let panel_mapping = spec.mapping;
    // Without a signal, the colour bits are all 0 or all 1.
    let undriven = if signal.no_signal_code == 0 { 0 } else { u8::MAX >> (8 - panel_mapping.bits()) };
    let is_from_device_tree = panel.provenance("data_mirror") == Some(Provenance::DeviceTree);
    // The first release ignored a device tree's `data-mirror`, so scripts for such a tree add the mirror fault
    // themselves. The lanes must not be mirrored twice.
    let is_mirrored = spec.data_mirror && !(is_from_device_tree && settings.faults.contains(&Fault::Mirror));
    let wiring_of = |faults: &[Option<Fault>]| {
        let faults: Vec<Fault> = faults.iter().copied().flatten().collect();
        Wiring::new(&faults, LinkLayout::widest(spec.links)).map_err(Error::Failed)
    };
    let mirror = is_mirrored.then_some(Fault::Mirror);
    let is_lvds = spec.interface == Interface::Lvds;
    Ok(ReceiverConfig {
        wire_order: wiring_of(&[mirror, spec.link_swap()])?,
        slot_order: wiring_of(&[mirror])?,
        may_be_unmirrored: is_mirrored && is_from_device_tree,
        timing: panel.timing(),
        host_mapping: settings.mapping.unwrap_or(panel_mapping),
        wiring: signal.wiring,
        undriven_word: signal.panel_slots.pack([undriven; 3]),
        is_lvds,
        is_spi: spec.interface == Interface::Spi,
        may_be_spi: spec.interface == Interface::Spi || !panel.is_stated("interface"),
        spi_module: SpiModuleSpec {
            memory_size: spec.memory_size,
            memory_offset: spec.memory_offset,
            upright_madctl: spec.upright_madctl,
            needs_invon: spec.needs_invon,
            is_likely_ips: spec.mode == CellType::Ips
                || (!panel.is_stated("mode") && panel.name().contains("ST7789")),
        },
        has_known_porches: panel.is_stated("h_blanking") && panel.is_stated("v_blanking"),
        pins: ParallelPins {
            color_bits: spec.bus.map_or([8; 3], BusFormat::color_bits),
            de_polarity: spec.de_active.or(is_lvds.then_some(Polarity::High)),
            sync_polarities: [spec.hsync_active, spec.vsync_active],
            sample_edge: spec.sample_edge,
        },
    })
}
