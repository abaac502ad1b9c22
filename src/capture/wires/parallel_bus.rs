//! Finds a parallel bus's clock, DE and syncs: by their names, and by what they do.

use super::candidates::{self, SignalCandidates};
use super::colors::ColorWires;
use super::line_signals::LineSignals;
use super::names::WireRole;
use super::nets::{Net, SignalPin, WireChoice};
use super::stats::SignalStats;
use super::wire_map::{DE_BIT, H_SYNC_BIT, V_SYNC_BIT, WireMap};
use crate::capture::bus_report::ParallelBusReport;
use crate::capture::receiver_config::ReceiverConfig;
use crate::link::Polarity;
use std::cmp::Reverse;

/// The wires that might serve, each list the likeliest first.
pub struct ParallelBusCandidates {
    colors: ColorWires,
    clocks: Vec<WireChoice>,
    enables: Vec<WireChoice>,
    /// The enables have names such as `active`, and count only if they mark lines.
    are_enables_uncertain: bool,
    syncs: [Vec<WireChoice>; 2],
}

fn lowest_pins(choices: &[WireChoice]) -> impl Iterator<Item = SignalPin> {
    choices.iter().map(WireChoice::lowest_pin)
}

impl ParallelBusCandidates {
    pub fn find(stock: &SignalCandidates, receiver: &ReceiverConfig) -> Result<Option<Self>, String> {
        let Some(colors) = ColorWires::find(stock)? else { return Ok(None) };
        let similarity = |net: &Net| candidates::name_similarity(colors.reference_wire(), net);
        let syncs = [WireRole::HSync, WireRole::VSync].map(|role| stock.for_roles(&[role], similarity));
        let (mut enables, has_syncs) = (
            stock.for_roles(&[WireRole::DataEnable], similarity),
            syncs.iter().all(|wires| !wires.is_empty()),
        );
        let are_enables_uncertain = enables.is_empty()
            && !stock.named.contains_key(&WireRole::DataEnable)
            && !(has_syncs && receiver.has_known_porches);
        if are_enables_uncertain {
            enables = candidates::best_choices(
                stock.nets_where(|net, role| {
                    net.width == 1 && role.is_none() && net.name.may_be_data_enable()
                }),
                similarity,
            );
        }
        let clocks = stock.clocks(colors.reference_wire(), false);
        Ok((has_syncs || !enables.is_empty()).then_some(Self {
            colors,
            clocks,
            enables,
            are_enables_uncertain,
            syncs,
        }))
    }

    /// The pins that say when lines have begun, and the others that are to be surveyed.
    pub fn pins_to_measure(&self) -> [Vec<SignalPin>; 2] {
        let by_syncs = self.enables.is_empty() || self.are_enables_uncertain && !self.syncs[0].is_empty();
        let [leads, rest] =
            if by_syncs { [&self.syncs[0], &self.enables] } else { [&self.enables, &self.syncs[0]] };
        [
            lowest_pins(leads).collect(),
            lowest_pins(rest).chain(lowest_pins(&self.syncs[1])).chain(lowest_pins(&self.clocks)).collect(),
        ]
    }

    /// Whether it is named as one of the same connector's pins, as `lcd_de` is beside `lcd_r`.
    fn is_sibling(&self, wire: Option<&WireChoice>) -> bool {
        let model = self.colors.reference_wire();
        wire.is_some_and(|wire| wire.scope == model.scope && wire.name.is_sibling_of(&model.name))
    }

    /// `None` where nothing marks lines. With `is_ila`, a tick is a sample.
    pub fn connect(
        &self,
        stats: &SignalStats,
        receiver: &ReceiverConfig,
        is_ila: bool,
        wire_map: &mut WireMap,
    ) -> Result<Option<ParallelBusReport>, String> {
        let [h_sync, v_sync] = self.syncs.each_ref().map(|wires| {
            wires
                .iter()
                .rev()
                .max_by_key(|wire| (self.is_sibling(Some(wire)), stats.toggles(wire.lowest_pin())))
        });
        let Some(lines) = self.choose_line_signals(
            LineSignals { stats, receiver, is_ila, h_sync, enable: None, clock: None },
            wire_map,
        ) else {
            return Ok(None);
        };
        let color_bits = self.colors.connect(receiver.pins.color_bits, wire_map);
        let mut report = ParallelBusReport {
            color_bits,
            is_sync_mode: lines.enable.is_none(),
            ..ParallelBusReport::default()
        };
        for (role, wires, taken) in [
            (WireRole::DataEnable, &self.enables, lines.enable),
            (WireRole::PixelClock, &self.clocks, lines.clock),
        ] {
            let Some((first_choice, taken)) = wires.first().zip(taken) else { continue };
            let is_dead = !self.are_enables_uncertain && !stats.toggles(first_choice.lowest_pin());
            if let Some(remark) =
                is_dead.then(|| wire_map.note_substitute(role, first_choice, taken)).flatten()
            {
                let is_a_pin =
                    self.is_sibling(Some(first_choice)) || taken.scope.len() > first_choice.scope.len();
                if is_a_pin { &mut report.dead_pins } else { &mut report.warnings }.push(remark);
            }
        }
        let said = report.warnings.len();
        let enable = lines.enable.map(|wire| (wire, lines.active_high_enable(wire, &mut report.warnings)));
        enable.iter().for_each(|&(wire, pin)| wire_map.connect(WireRole::DataEnable, wire, pin, DE_BIT));
        let enable = enable.map(|(_, pin)| pin);
        report.clocking =
            lines.choose_clocking(enable, self.is_sibling(lines.clock), &mut report.warnings, wire_map)?;
        wire_map.extra_notes.extend(report.warnings[said..].iter().cloned());
        for (axis, (role, wire, to)) in
            [(WireRole::HSync, h_sync, H_SYNC_BIT), (WireRole::VSync, v_sync, V_SYNC_BIT)]
                .into_iter()
                .enumerate()
        {
            let Some(wire) = wire else { continue };
            let is_low = stats.is_mostly_high(wire.lowest_pin(), enable);
            report.sync_polarities[axis] = Some(if is_low { Polarity::Low } else { Polarity::High });
            wire_map.connect(role, wire, wire.lowest_pin().inverted_if(is_low), to);
        }
        if report.is_sync_mode {
            let porches = if receiver.has_known_porches {
                "the panel's porches"
            } else {
                "porches that are only assumed; give the panel's h_blanking and v_blanking"
            };
            wire_map
                .extra_notes
                .push(format!("there is no DE, so the picture is placed by HS, VS and {porches}"));
        }
        Ok(Some(report))
    }

    /// The DE and the clock that go best together.
    fn choose_line_signals<'a>(
        &'a self,
        template: LineSignals<'a>,
        wire_map: &mut WireMap,
    ) -> Option<LineSignals<'a>> {
        let or_none = |wires: &'a [WireChoice], none: bool| {
            wires.iter().map(Some).chain(none.then_some(None)).collect::<Vec<_>>()
        };
        let enables = or_none(
            &self.enables,
            (self.enables.is_empty() || self.are_enables_uncertain)
                && self.syncs.iter().all(|wires| !wires.is_empty()),
        );
        let clocks = or_none(
            &self.clocks,
            self.clocks.first().is_none_or(|clock| template.is_ila && clock.is_guessed),
        );
        let mut pairs: Vec<LineSignals> = enables
            .iter()
            .flat_map(|&enable| clocks.iter().map(move |&clock| LineSignals { enable, clock, ..template }))
            .collect();
        // A dead wire with the right name gives way only to one that is seen to fit.
        let is_likeliest = |wire: Option<&WireChoice>, wires: &[WireChoice]| {
            wire.is_none_or(|wire| wire.path == wires[0].path)
        };
        let is_dead = |wires: &[WireChoice]| {
            wires.first().is_some_and(|wire| !template.stats.toggles(wire.lowest_pin()))
        };
        pairs.retain(|lines| {
            let stands_in = is_dead(&self.enables) && !is_likeliest(lines.enable, &self.enables)
                || is_dead(&self.clocks) && !is_likeliest(lines.clock, &self.clocks);
            lines.matches_panel() || !stands_in && (!self.are_enables_uncertain || lines.enable.is_none())
        });
        pairs.sort_by_key(|lines| {
            let (moves, ticks) = (
                lines.enable.is_none_or(|wire| lines.stats.toggles(wire.lowest_pin())),
                lines.clock.is_none_or(|wire| lines.stats.runs_like_clock(wire.lowest_pin())),
            );
            Reverse((
                moves,
                ticks,
                self.is_sibling(lines.enable),
                self.is_sibling(lines.clock),
                lines.matches_panel(),
            ))
        });
        let best = *pairs.first()?;
        for other in pairs.iter().filter(|lines| lines.matches_panel()) {
            for (role, alternative, taken) in [
                (WireRole::DataEnable, other.enable, best.enable),
                (WireRole::PixelClock, other.clock, best.clock),
            ] {
                let alternative = alternative.zip(taken).filter(|(alternative, taken)| {
                    !best.stats.are_copies(alternative.lowest_pin(), taken.lowest_pin())
                });
                let alternative = alternative
                    .map(|(alternative, _)| (role, alternative.path.clone()))
                    .filter(|alternative| !wire_map.alternatives.contains(alternative));
                wire_map.alternatives.extend(alternative);
            }
        }
        Some(best)
    }
}
