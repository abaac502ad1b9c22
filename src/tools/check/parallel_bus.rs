//! What a parallel bus's pins did: its edge, its syncs and their porches.

use super::findings::{CheckFindings, FindingLevel};
use super::histogram::CountHistogram;
use crate::capture::{ParallelBusReport, PixelClocking};
use crate::link::{COLOR_NAMES, DATA_ENABLE, H_SYNC, Interface, Timing, V_SYNC};
use crate::panel::Panel;

/// More than glitches.
const MAX_NEAR_EDGE_FRACTION: f64 = 0.05;
const BLANKING_PARTS: [&str; 3] = ["front porch", "sync width", "back porch"];

/// One sync against DE. All is in words.
#[derive(Default)]
struct SyncTiming {
    edges: u64,
    /// Where the sync last began, if no line has since; and where the last line did, if no sync has since.
    sync_start: Option<u64>,
    line_start: Option<u64>,
    pulse_start: Option<u64>,
    /// From a line's start to the sync's, the pulse, and from the sync's start to a line's.
    spans: [CountHistogram; 3],
    periods: CountHistogram,
}

impl SyncTiming {
    fn record(&mut self, position: u64, sync: [bool; 2], line_begins: bool) {
        self.edges += u64::from(sync[0] != sync[1]);
        if sync == [false, true] {
            self.line_start.take().into_iter().for_each(|start| self.spans[0].add(position - start));
            self.pulse_start.into_iter().for_each(|start| self.periods.add(position - start));
            (self.sync_start, self.pulse_start) = (Some(position), Some(position));
        } else if sync == [true, false] {
            self.pulse_start.into_iter().for_each(|start| self.spans[1].add(position - start));
        }
        if line_begins {
            self.sync_start.take().into_iter().for_each(|start| self.spans[2].add(position - start));
            self.line_start = Some(position);
        }
    }
}

#[derive(Default)]
pub struct SyncStats {
    axes: [SyncTiming; 2],
    words: u64,
    previous_word: Option<u32>,
    /// Words with a colour in them, where DE is active and where it is not.
    colored: [u64; 2],
}

impl SyncStats {
    pub fn add(&mut self, word: u32) {
        let previous = self.previous_word.replace(word).unwrap_or(word);
        if (previous ^ word) & (DATA_ENABLE | H_SYNC | V_SYNC) != 0 {
            for (axis, sync) in self.axes.iter_mut().zip([H_SYNC, V_SYNC]) {
                axis.record(
                    self.words,
                    [previous, word].map(|word| word & sync != 0),
                    word & !previous & DATA_ENABLE != 0,
                );
            }
        }
        self.colored[usize::from(word & DATA_ENABLE == 0)] +=
            u64::from(word & !(DATA_ENABLE | H_SYNC | V_SYNC) != 0);
        self.words += 1;
    }

    /// Front porch, sync and back porch. Lines are counted at their middles, wherever in a line VS moves.
    fn porches(&self, axis: usize, width: i64, h_total: Option<i64>) -> [Option<i64>; 3] {
        let [to_sync, pulse, to_line] =
            self.axes[axis].spans.each_ref().map(|span| span.most_common().map(|words| words as i64));
        let [front, pulse, to_line] = match (axis, h_total) {
            (0, _) => [to_sync.map(|words| words - width), pulse, to_line],
            (_, Some(line)) => [(to_sync, -width / 2 - 1), (pulse, line / 2), (to_line, width / 2)]
                .map(|(words, more)| words.map(|words| (words + more).div_euclid(line))),
            _ => [None; 3],
        };
        [front, pulse, to_line.zip(pulse).map(|(to_line, pulse)| to_line - pulse)]
    }

    /// `lines` are the measured width and total.
    pub fn check(
        &self,
        panel: &Panel,
        bus_report: &ParallelBusReport,
        lines: [Option<u64>; 2],
        findings: &mut CheckFindings,
    ) {
        check_bus_report(bus_report, findings);
        let (spec, timing) = (&panel.spec, panel.timing());
        if bus_report.is_sync_mode && self.colored[1] > 0 && self.colored[0] > 0 {
            findings.add(FindingLevel::Warning, format!(
                "The colours are not black in {} clocks of blanking: the picture is shifted against the syncs, or is not blanked",
                self.colored[1]
            ));
        }
        if spec.interface == Interface::Lvds && !bus_report.is_sync_mode {
            return;
        }
        let Timing { h_blanking, v_blanking, .. } = timing;
        let axes = [
            ("H", "pixels", ["hsync_active", "h_blanking"], spec.hsync_active, h_blanking, timing.h_total()),
            (
                "V",
                "lines",
                ["vsync_active", "v_blanking"],
                spec.vsync_active,
                v_blanking,
                timing.h_total() * timing.v_total(),
            ),
        ];
        for (axis, (letter, unit, [polarity_key, porches_key], active, porches, period)) in
            axes.into_iter().enumerate()
        {
            let active = active.filter(|_| panel.is_stated(polarity_key));
            let (is_used, toggles) = (active.is_some() || bus_report.is_sync_mode, self.axes[axis].edges > 0);
            let Some(found) = bus_report.sync_polarities[axis].filter(|_| toggles) else {
                let period = period.max(lines[1].map_or(0, |line| line as usize * period / timing.h_total()));
                match bus_report.sync_polarities[axis].is_some() && self.words >= period as u64 {
                    true if is_used => findings
                        .add(FindingLevel::Fail, format!("{letter}S never moves, and this panel needs it")),
                    true => findings.add(
                        FindingLevel::Unknown,
                        format!("{letter}S never moves; that is sound only if the panel goes by DE alone"),
                    ),
                    false if is_used => findings
                        .add(FindingLevel::Unknown, format!("{letter}S: the capture does not show it")),
                    false => {}
                }
                continue;
            };
            let (level, wanted) = match active.filter(|_| lines[0].is_some()) {
                Some(active) => (
                    if active == found { FindingLevel::Pass } else { FindingLevel::Fail },
                    active.to_string(),
                ),
                None => (FindingLevel::Unknown, "not known".to_owned()),
            };
            findings.add(level, format!("{letter}S polarity: active {found} (the panel's is {wanted})"));
            let width = lines[0].unwrap_or(timing.active.width as u64) as i64;
            let measured = self.porches(axis, width, lines[1].map(|line| line as i64));
            for ((part, measured), expected) in BLANKING_PARTS.iter().zip(measured).zip(porches) {
                let Some(measured) = measured
                    .filter(|_| axis == 1 || !matches!(bus_report.clocking, PixelClocking::Inferred(_)))
                else {
                    continue;
                };
                let (level, remark) = match (panel.is_stated(porches_key), measured == expected as i64) {
                    (false, _) => (FindingLevel::Unknown, "the panel's is not known".to_owned()),
                    (true, true) => (FindingLevel::Pass, "as the panel's".to_owned()),
                    (true, false) => (
                        FindingLevel::Warning,
                        format!(
                            "the panel's is {expected}; where it goes by its syncs, the picture may shift"
                        ),
                    ),
                };
                findings.add(level, format!("{letter} {part}: {measured} {unit} ({remark})"));
            }
        }
    }

    /// From one VS to the next.
    pub fn words_per_frame(&self) -> Option<u64> {
        self.axes[1].periods.most_common()
    }

    pub fn is_black(&self) -> bool {
        self.colored[0] == 0
    }
}

fn check_bus_report(bus_report: &ParallelBusReport, findings: &mut CheckFindings) {
    bus_report
        .dead_pins
        .iter()
        .for_each(|pin| findings.add(FindingLevel::Fail, format!("A pin is dead: {pin}")));
    bus_report.warnings.iter().for_each(|doubt| findings.add(FindingLevel::Warning, doubt));
    let undriven: Vec<_> = COLOR_NAMES
        .iter()
        .zip(bus_report.undriven_colors)
        .filter(|(_, is)| *is)
        .map(|((_, name), _)| *name)
        .collect();
    if !undriven.is_empty() {
        findings.add(
            FindingLevel::Fail,
            format!("Nothing drives {}: every pixel is x or z", undriven.join(", ")),
        );
    }
    if let PixelClocking::Clock(edge) = bus_report.clocking
        && bus_report.near_edge_fraction > MAX_NEAR_EDGE_FRACTION
    {
        findings.add(FindingLevel::Warning, format!(
            "{:.0}% of the colours' changes come within a fifth of a period of the {edge} edge, which samples them. \
             That sparkles; drive them on the other edge",
            100.0 * bus_report.near_edge_fraction
        ));
    }
}
