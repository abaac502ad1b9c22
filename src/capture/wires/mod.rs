//! Finds out which of a waveform's wires are the panel's: LVDS lanes, a parallel bus or an SPI bus, and the power
//! wires. A *waveform* is a recording of named wires and their changes in time.
//!
//! The wires' names give candidates for each *role*, such as clock or red. The start of the waveform is then
//! played, to see which candidates behave like a clock, a DE (data enable) or a sync. What the user names
//! with `--wire` always wins.

mod candidates;
mod colors;
mod line_signals;
mod lvds_link;
mod names;
mod nets;
mod parallel_bus;
mod role;
mod spi_bus;
mod stats;
pub mod wire_map;

pub use nets::SignalPin;
pub use role::{WIRE_ROLE_NAMES, WireRole};
pub use spi_bus::SpiBusCandidates;

use super::bus_report::ParallelBusReport;
use super::receiver_config::ReceiverConfig;
use super::waveform_reader::{CaptureInstrument, WaveformReader, WireDeclaration};
use crate::support::advice::Advice;
use crate::support::message::Message;
use candidates::SignalCandidates;
use lvds_link::LvdsLinkCandidates;
use nets::WireChoice;
use parallel_bus::ParallelBusCandidates;
use stats::{PinsToMeasure, SignalStats};
use wire_map::{BACKLIGHT_BIT, PWM_BIT, SUPPLY_BIT, WireMap};

/// The wires that an SPI panel needs, for messages.
const SPI_NEEDS: &str = "four-wire SPI needs sck, mosi and dc";

/// Chooses a wire for each role. The report is present if the wires are a parallel bus, and absent for LVDS.
///
/// `wire_options` are the user's `--wire` options. `reader` is a second reader of the same file, which this plays.
pub fn choose_wires(
    wires: &[WireDeclaration],
    wire_options: &[(WireRole, String)],
    receiver: &ReceiverConfig,
    reader: &mut dyn WaveformReader,
) -> Result<(WireMap, Option<ParallelBusReport>), Message> {
    let candidates = SignalCandidates::new(wires, wire_options)?;
    let user_named = |is_wanted: fn(WireRole) -> bool| {
        wire_options.iter().any(|(role, wire)| is_wanted(*role) && !wire.is_empty())
    };
    // A waveform may hold both kinds of signal. Naming a wire of one kind rules out the other.
    let mut link = LvdsLinkCandidates::find(&candidates, receiver.timing.links);
    let mut bus = ParallelBusCandidates::find(&candidates, receiver)?;
    if user_named(|role| role.is_color() || matches!(role, WireRole::PixelClock | WireRole::DataEnable)) {
        link = None;
    }
    if link.is_some() && user_named(|role| matches!(role, WireRole::Lane(_) | WireRole::LaneBus(_))) {
        bus = None;
    }

    let pins = pins_to_measure(bus.as_ref(), link.as_ref());
    if pins.triggers.is_empty() {
        return Err(not_found_message(&candidates, receiver));
    }
    let stats = SignalStats::measure(reader, &pins);
    // An LVDS panel prefers real LVDS lanes to a parallel bus.
    if receiver.is_lvds && link.as_ref().is_some_and(|link| link.is_serial(&stats)) {
        bus = None;
    }

    let mut wire_map = WireMap::default();
    let is_ila = reader.instrument() == CaptureInstrument::Ila;
    let bus_report = match bus {
        Some(bus) => bus.connect(&stats, receiver, is_ila, &mut wire_map)?,
        None => None,
    };
    if bus_report.is_none() {
        let link = link.ok_or_else(|| not_found_message(&candidates, receiver))?;
        link.connect(&stats, &mut wire_map);
    }
    let power_roles =
        [(WireRole::Supply, SUPPLY_BIT), (WireRole::Backlight, BACKLIGHT_BIT), (WireRole::Pwm, PWM_BIT)];
    for (role, level_bit) in power_roles {
        if let Some(wire) = candidates.for_role(role).first() {
            wire_map.connect(role, wire, wire.positive_pin(wire.lowest_pin()), level_bit);
        }
    }
    Ok((wire_map, bus_report))
}

/// Finds the candidates for the wires of an SPI panel. Returns `None` if the waveform is to be read as another bus.
pub fn find_spi_bus(
    reader: &dyn WaveformReader,
    wire_options: &[(WireRole, String)],
    receiver: &ReceiverConfig,
) -> Result<Option<SpiBusCandidates>, Message> {
    let candidates = SignalCandidates::new(reader.wires(), wire_options)?;
    let named_roles = || wire_options.iter().filter(|(_, wire)| !wire.is_empty()).map(|(role, _)| *role);
    let spi_bus = SpiBusCandidates::find(&candidates, reader.instrument());
    if named_roles().any(|role| matches!(role, WireRole::SpiClock | WireRole::Mosi | WireRole::DataCommand)) {
        return spi_bus.map(Some).ok_or_else(|| missing_wires_message(SPI_NEEDS, &candidates));
    }
    // A panel with a video bus may have an SPI bus too, which carries only its settings.
    let names_video_wire = named_roles().any(|role| {
        role.is_color()
            || matches!(
                role,
                WireRole::PixelClock | WireRole::DataEnable | WireRole::Lane(_) | WireRole::LaneBus(_)
            )
    });
    Ok(spi_bus.filter(|_| receiver.may_be_spi && !names_video_wire).filter(|_| {
        let has_lanes = LvdsLinkCandidates::find(&candidates, receiver.timing.links).is_some();
        receiver.is_spi
            || (!has_lanes && matches!(ParallelBusCandidates::find(&candidates, receiver), Ok(None)))
    }))
}

/// The pins whose behaviour decides between the candidates.
fn pins_to_measure(bus: Option<&ParallelBusCandidates>, link: Option<&LvdsLinkCandidates>) -> PinsToMeasure {
    let mut pins = bus.map(ParallelBusCandidates::pins_to_measure).unwrap_or_default();
    if let Some(link) = link {
        if bus.is_some() {
            pins.others.push(link.de_lane_pin());
        } else {
            pins.triggers.push(link.de_lane_pin());
        }
        pins.others.extend(link.clocks.iter().map(WireChoice::lowest_pin));
    }
    pins
}

fn not_found_message(candidates: &SignalCandidates, receiver: &ReceiverConfig) -> Message {
    if receiver.is_spi {
        return missing_wires_message(SPI_NEEDS, candidates);
    }
    let lanes = if receiver.timing.links == 1 { "d0 to d2" } else { "d0 to d2 and d4 to d6" };
    let lvds = if receiver.is_lvds { format!("an LVDS link needs clk and {lanes}; ") } else { String::new() };
    missing_wires_message(
        &format!("{lvds}a parallel bus needs r, g and b or rgb, and de or hs and vs"),
        candidates,
    )
}

fn missing_wires_message(needs: &str, candidates: &SignalCandidates) -> Message {
    Message::advising(format!("cannot identify its wires: {needs}"), Advice::NameWires(WIRE_ROLE_NAMES))
        .then(format!(". Its wires are {}", nets::list_nets(&candidates.nets)))
}
