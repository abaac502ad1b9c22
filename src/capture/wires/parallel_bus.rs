//! Finds the pixel clock, DE (data enable) and syncs of a recorded parallel RGB bus: first by their names,
//! then by how they behave.

use super::candidates::{SignalCandidates, best_choices, name_similarity};
use super::colors::ColorWires;
use super::line_signals::LineSignals;
use super::nets::{Net, SignalPin, WireChoice};
use super::role::WireRole;
use super::stats::{PinsToMeasure, SignalStats};
use super::wire_map::{DE_BIT, H_SYNC_BIT, V_SYNC_BIT, WireMap};
use crate::capture::bus_report::ParallelBusReport;
use crate::capture::receiver_config::ReceiverConfig;
use crate::link::Polarity;
use crate::support::message::Message;
use std::cmp::Reverse;

/// The colour wires of a parallel bus, and the candidates for its other wires. Each list has the most likely first.
pub struct ParallelBusCandidates {
    colors: ColorWires,
    clocks: Vec<WireChoice>,
    /// The candidates for DE (data enable).
    enables: Vec<WireChoice>,
    /// Whether no wire is named like a DE, so that `enables` are wires with names such as `active`. Such a wire is
    /// used only if its pulses are the panel's lines.
    are_enables_uncertain: bool,
    h_syncs: Vec<WireChoice>,
    v_syncs: Vec<WireChoice>,
}

fn lowest_pins(choices: &[WireChoice]) -> impl Iterator<Item = SignalPin> {
    choices.iter().map(WireChoice::lowest_pin)
}

/// Each of `wires`, and then `None` (no wire) if that is allowed.
fn options_for(wires: &[WireChoice], may_be_absent: bool) -> Vec<Option<&WireChoice>> {
    let mut options: Vec<_> = wires.iter().map(Some).collect();
    if may_be_absent {
        options.push(None);
    }
    options
}

impl ParallelBusCandidates {
    /// Returns `None` unless the names show three colours, and either a DE or both syncs.
    pub fn find(candidates: &SignalCandidates, receiver: &ReceiverConfig) -> Result<Option<Self>, Message> {
        let Some(colors) = ColorWires::find(candidates)? else { return Ok(None) };
        let similarity = |net: &Net| name_similarity(colors.reference_wire(), net);
        let h_syncs = candidates.for_roles(&[WireRole::HSync], similarity);
        let v_syncs = candidates.for_roles(&[WireRole::VSync], similarity);
        let has_syncs = !h_syncs.is_empty() && !v_syncs.is_empty();
        let mut enables = candidates.for_roles(&[WireRole::DataEnable], similarity);
        let syncs_are_enough = has_syncs && receiver.has_known_porches;
        let are_enables_uncertain =
            enables.is_empty() && !candidates.named.contains_key(&WireRole::DataEnable) && !syncs_are_enough;
        if are_enables_uncertain {
            let nets = candidates
                .nets_where(|net, role| net.width == 1 && role.is_none() && net.name.may_be_data_enable());
            enables = best_choices(nets, similarity);
        }
        if enables.is_empty() && !has_syncs {
            return Ok(None);
        }
        let clocks = candidates.clocks(colors.reference_wire(), false);
        Ok(Some(Self { colors, clocks, enables, are_enables_uncertain, h_syncs, v_syncs }))
    }

    /// All candidates' pins. The triggers are those that are expected to mark the lines: DE, or else HS.
    pub fn pins_to_measure(&self) -> PinsToMeasure {
        let h_sync_marks_lines =
            self.enables.is_empty() || (self.are_enables_uncertain && !self.h_syncs.is_empty());
        let (triggers, others) =
            if h_sync_marks_lines { (&self.h_syncs, &self.enables) } else { (&self.enables, &self.h_syncs) };
        PinsToMeasure {
            triggers: lowest_pins(triggers).collect(),
            others: lowest_pins(others)
                .chain(lowest_pins(&self.v_syncs))
                .chain(lowest_pins(&self.clocks))
                .collect(),
        }
    }

    /// Whether `wire` is named like a pin of the same connector as the colours, as `lcd_de` is beside `lcd_r`.
    fn is_sibling(&self, wire: Option<&WireChoice>) -> bool {
        let color = self.colors.reference_wire();
        wire.is_some_and(|wire| wire.scope == color.scope && wire.name.is_sibling_of(&color.name))
    }

    /// Chooses among the candidates, and adds the chosen wires to `wire_map`. Returns `None` if no wire marks lines.
    /// `is_ila` says that the capture is from an FPGA's integrated logic analyser, where a tick is a sample.
    pub fn connect(
        &self,
        stats: &SignalStats,
        receiver: &ReceiverConfig,
        is_ila: bool,
        wire_map: &mut WireMap,
    ) -> Result<Option<ParallelBusReport>, Message> {
        let h_sync = self.choose_sync(&self.h_syncs, stats);
        let v_sync = self.choose_sync(&self.v_syncs, stats);
        let template = LineSignals { stats, receiver, is_ila, h_sync, enable: None, clock: None };
        let Some(signals) = self.choose_line_signals(template, wire_map) else { return Ok(None) };
        let mut report = ParallelBusReport {
            color_bits: self.colors.connect(receiver.pins.color_bits, wire_map),
            is_sync_mode: signals.enable.is_none(),
            ..ParallelBusReport::default()
        };
        self.report_dead_wires(&signals, &mut report, wire_map);

        let mut warnings = Vec::new();
        let mut enable = None;
        if let Some(wire) = signals.enable {
            let pin = signals.active_high_enable(wire, &mut warnings);
            wire_map.connect(WireRole::DataEnable, wire, pin, DE_BIT);
            enable = Some(pin);
        }
        report.clocking =
            signals.choose_clocking(enable, self.is_sibling(signals.clock), &mut warnings, wire_map)?;
        wire_map.extra_notes.extend(warnings.iter().map(Message::from));
        report.warnings.extend(warnings);

        let syncs = [(WireRole::HSync, h_sync, H_SYNC_BIT), (WireRole::VSync, v_sync, V_SYNC_BIT)];
        for ((role, wire, level_bit), polarity) in syncs.into_iter().zip(&mut report.sync_polarities) {
            let Some(wire) = wire else { continue };
            // A sync is inactive during the pixels, and for most of the time.
            let is_active_low = stats.is_mostly_high(wire.lowest_pin(), enable);
            *polarity = Some(if is_active_low { Polarity::Low } else { Polarity::High });
            wire_map.connect(role, wire, wire.lowest_pin().inverted_if(is_active_low), level_bit);
        }
        if report.is_sync_mode {
            let porches = if receiver.has_known_porches {
                "the panel's porches"
            } else {
                "porches that are only assumed; give the panel's h_blanking and v_blanking"
            };
            wire_map
                .extra_notes
                .push(format!("there is no DE, so the picture is placed by HS, VS and {porches}").into());
        }
        Ok(Some(report))
    }

    /// Prefers a wire that is named like the colours, then one that changes, then the first.
    fn choose_sync<'a>(&self, wires: &'a [WireChoice], stats: &SignalStats) -> Option<&'a WireChoice> {
        wires
            .iter()
            .min_by_key(|wire| Reverse((self.is_sibling(Some(wire)), stats.toggles(wire.lowest_pin()))))
    }

    /// Reports a DE or a clock that has the best name, but was not chosen because it never changes.
    fn report_dead_wires(
        &self,
        chosen: &LineSignals,
        report: &mut ParallelBusReport,
        wire_map: &mut WireMap,
    ) {
        if self.are_enables_uncertain {
            return;
        }
        for (role, wires, chosen_wire) in [
            (WireRole::DataEnable, &self.enables, chosen.enable),
            (WireRole::PixelClock, &self.clocks, chosen.clock),
        ] {
            let (Some(first_choice), Some(chosen_wire)) = (wires.first(), chosen_wire) else { continue };
            if chosen.stats.toggles(first_choice.lowest_pin()) {
                continue;
            }
            let Some(message) = wire_map.note_substitute(role, first_choice, chosen_wire) else { continue };
            // The dead wire goes to the panel if it is named like the colours, or is nearer the top of the design.
            let is_panel_pin =
                self.is_sibling(Some(first_choice)) || chosen_wire.scope.len() > first_choice.scope.len();
            if is_panel_pin {
                report.dead_pins.push(message);
            } else {
                report.warnings.push(message);
            }
        }
    }

    /// Tries each DE with each clock in `template`, and returns the best pair. Other wires that would fit too are
    /// listed in `wire_map`.
    fn choose_line_signals<'a>(
        &'a self,
        template: LineSignals<'a>,
        wire_map: &mut WireMap,
    ) -> Option<LineSignals<'a>> {
        let stats = template.stats;
        let has_syncs = !self.h_syncs.is_empty() && !self.v_syncs.is_empty();
        let may_lack_enable = has_syncs && (self.enables.is_empty() || self.are_enables_uncertain);
        let may_lack_clock = self.clocks.first().is_none_or(|clock| template.is_ila && clock.is_guessed);
        let replaces_dead_wire = |wire: Option<&WireChoice>, wires: &[WireChoice]| match (wire, wires.first())
        {
            (Some(wire), Some(first)) => wire.path != first.path && !stats.toggles(first.lowest_pin()),
            _ => false,
        };

        let mut pairs = Vec::new();
        for enable in options_for(&self.enables, may_lack_enable) {
            for clock in options_for(&self.clocks, may_lack_clock) {
                let pair = LineSignals { enable, clock, ..template };
                // A wire with a doubtful name, or one in place of a dead wire, must be seen to give the panel's lines.
                let needs_proof = (self.are_enables_uncertain && enable.is_some())
                    || replaces_dead_wire(enable, &self.enables)
                    || replaces_dead_wire(clock, &self.clocks);
                if !needs_proof || pair.matches_panel() {
                    pairs.push(pair);
                }
            }
        }
        pairs.sort_by_key(|pair| {
            let enable_toggles = pair.enable.is_none_or(|wire| stats.toggles(wire.lowest_pin()));
            let clock_runs = pair.clock.is_none_or(|wire| stats.runs_like_clock(wire.lowest_pin()));
            let named_like_colors = (self.is_sibling(pair.enable), self.is_sibling(pair.clock));
            Reverse((enable_toggles, clock_runs, named_like_colors, pair.matches_panel()))
        });
        let best = *pairs.first()?;

        for other in pairs.iter().filter(|pair| pair.matches_panel()) {
            for (role, wire, chosen_wire) in [
                (WireRole::DataEnable, other.enable, best.enable),
                (WireRole::PixelClock, other.clock, best.clock),
            ] {
                let (Some(wire), Some(chosen_wire)) = (wire, chosen_wire) else { continue };
                let alternative = (role, wire.path.clone());
                let is_copy = stats.are_copies(wire.lowest_pin(), chosen_wire.lowest_pin());
                if !is_copy && !wire_map.alternatives.contains(&alternative) {
                    wire_map.alternatives.push(alternative);
                }
            }
        }
        Some(best)
    }
}
