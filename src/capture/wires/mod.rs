//! Chooses a dump's wires, by their names and by what they do.

mod candidates;
mod colors;
mod line_signals;
mod lvds_link;
mod names;
mod nets;
mod parallel_bus;
mod stats;
pub mod wire_map;

pub use names::{WIRE_ROLE_NAMES, WireRole};

use super::bus_report::ParallelBusReport;
use super::receiver_config::ReceiverConfig;
use super::waveform_reader::{CaptureInstrument, WaveformReader, WireDeclaration};
use candidates::SignalCandidates;
use lvds_link::LvdsLinkCandidates;
use parallel_bus::ParallelBusCandidates;
use stats::SignalStats;
use wire_map::{BACKLIGHT_BIT, PWM_BIT, SUPPLY_BIT, WireMap};

/// `named` are the user's `--wire` options, and `trial` is played to see what its `wires` do.
/// A parallel bus comes with a reception.
pub fn choose_wires(
    wires: &[WireDeclaration],
    wire_options: &[(WireRole, String)],
    receiver: &ReceiverConfig,
    reader: &mut dyn WaveformReader,
) -> Result<(WireMap, Option<ParallelBusReport>), String> {
    let candidates = SignalCandidates::new(wires, wire_options)?;
    let user_named = |is_meant: fn(WireRole) -> bool| {
        wire_options.iter().any(|(role, wire)| is_meant(*role) && !wire.is_empty())
    };
    let user_named_bus =
        user_named(|role| role.is_color() || matches!(role, WireRole::PixelClock | WireRole::DataEnable));
    let link = LvdsLinkCandidates::find(&candidates, receiver.timing.links).filter(|_| !user_named_bus);
    let user_named_link =
        link.is_some() && user_named(|role| matches!(role, WireRole::Lane(_) | WireRole::LaneBus(_)));
    let bus = ParallelBusCandidates::find(&candidates, receiver)?.filter(|_| !user_named_link);

    let [mut triggers, mut others] =
        bus.as_ref().map(ParallelBusCandidates::pins_to_measure).unwrap_or_default();
    if let Some(link) = &link {
        if bus.is_some() { &mut others } else { &mut triggers }.push(link.de_lane_pin());
        others.extend(link.clocks.iter().map(nets::WireChoice::lowest_pin));
    }
    let not_found_message = || {
        let lanes = if receiver.timing.links == 1 { "d0 to d2" } else { "d0 to d2 and d4 to d6" };
        let lvds =
            if receiver.is_lvds { format!("an LVDS link needs clk and {lanes}; ") } else { String::new() };
        format!(
            "cannot tell its wires: {lvds}a parallel bus needs r, g and b or rgb, and de or hs and vs. \
             Name them with --wire ROLE=NAME ({WIRE_ROLE_NAMES}). Its wires are {}",
            nets::list_nets(&candidates.nets)
        )
    };
    if triggers.is_empty() {
        return Err(not_found_message());
    }
    let (stats, mut wire_map) = (SignalStats::measure(reader, &triggers, &others), WireMap::default());
    let bus = bus.filter(|_| !(receiver.is_lvds && link.as_ref().is_some_and(|link| link.is_serial(&stats))));
    let is_ila = reader.instrument() == CaptureInstrument::Ila;
    let bus_report =
        bus.map(|bus| bus.connect(&stats, receiver, is_ila, &mut wire_map)).transpose()?.flatten();
    if bus_report.is_none() {
        link.ok_or_else(not_found_message)?.connect(&stats, &mut wire_map);
    }
    for (role, to) in
        [(WireRole::Supply, SUPPLY_BIT), (WireRole::Backlight, BACKLIGHT_BIT), (WireRole::Pwm, PWM_BIT)]
    {
        if let Some(wire) = candidates.for_roles(&[role], |_| 0).first() {
            wire_map.connect(role, wire, wire.positive_pin(wire.lowest_pin()), to);
        }
    }
    Ok((wire_map, bus_report))
}
