//! Checks the pins of a recorded parallel RGB bus: the syncs' polarities, the porches and the sampling edge.
//!
//! Positions and lengths are in *words*. A word is one pixel clock of the bus, and has its syncs active high.

use super::findings::{CheckFindings, FindingLevel};
use super::histogram::CountHistogram;
use super::timing::MeasuredTiming;
use crate::capture::{ParallelBusReport, PixelClocking};
use crate::link::{COLOR_NAMES, DATA_ENABLE, H_SYNC, Interface, Polarity, V_SYNC};
use crate::panel::Panel;

/// If more than this fraction of the colour changes is near the sampling edge, they are not just glitches.
const MAX_NEAR_EDGE_FRACTION: f64 = 0.05;
const BLANKING_PARTS: [&str; 3] = ["front porch", "sync width", "back porch"];
/// The bits of a word that are not colour.
const CONTROL_BITS: u32 = DATA_ENABLE | H_SYNC | V_SYNC;

/// The timing of one sync, HS or VS, relative to the lines that DE marks.
#[derive(Default)]
struct SyncTiming {
    toggles: bool,
    /// Where the latest sync pulse started.
    pulse_start: Option<u64>,
    /// The same, but only until the next line starts.
    pulse_awaiting_line: Option<u64>,
    /// Where the latest line started, but only until the next sync pulse starts.
    line_awaiting_pulse: Option<u64>,
    /// From the start of the last line before a pulse to the start of the pulse.
    line_to_pulse: CountHistogram,
    pulse_widths: CountHistogram,
    /// From the start of a pulse to the start of the first line after it.
    pulse_to_line: CountHistogram,
    periods: CountHistogram,
}

impl SyncTiming {
    /// Takes the sync's level before and at `position`, and whether a line starts there.
    fn record(&mut self, position: u64, was_active: bool, is_active: bool, line_starts: bool) {
        self.toggles |= was_active != is_active;
        if is_active && !was_active {
            if let Some(line_start) = self.line_awaiting_pulse.take() {
                self.line_to_pulse.add(position - line_start);
            }
            if let Some(previous_start) = self.pulse_start {
                self.periods.add(position - previous_start);
            }
            self.pulse_start = Some(position);
            self.pulse_awaiting_line = Some(position);
        } else if was_active
            && !is_active
            && let Some(pulse_start) = self.pulse_start
        {
            self.pulse_widths.add(position - pulse_start);
        }
        if line_starts {
            if let Some(pulse_start) = self.pulse_awaiting_line.take() {
                self.pulse_to_line.add(position - pulse_start);
            }
            self.line_awaiting_pulse = Some(position);
        }
    }

    /// For HS: the front porch, the sync width and the back porch in pixels. `width` is the active width.
    fn horizontal_blanking(&self, width: i64) -> [Option<i64>; 3] {
        let pixels = |histogram: &CountHistogram| histogram.most_common().map(|words| words as i64);
        let front_porch = pixels(&self.line_to_pulse).map(|pixels| pixels - width);
        let sync_width = pixels(&self.pulse_widths);
        [front_porch, sync_width, back_porch(pixels(&self.pulse_to_line), sync_width)]
    }

    /// For VS: the front porch, the sync width and the back porch in lines. Lines are counted at their middles, so
    /// it does not matter where in the horizontal blanking VS changes.
    fn vertical_blanking(&self, width: i64, h_total: i64) -> [Option<i64>; 3] {
        let lines = |histogram: &CountHistogram, offset: i64| {
            histogram.most_common().map(|words| (words as i64 + offset).div_euclid(h_total))
        };
        let front_porch = lines(&self.line_to_pulse, -width / 2 - 1);
        let sync_width = lines(&self.pulse_widths, h_total / 2);
        [front_porch, sync_width, back_porch(lines(&self.pulse_to_line, width / 2), sync_width)]
    }
}

fn back_porch(pulse_to_line: Option<i64>, sync_width: Option<i64>) -> Option<i64> {
    Some(pulse_to_line? - sync_width?)
}

/// What a panel expects of one sync, HS or VS, and what a capture shows of it.
struct SyncComparison {
    /// `H` or `V`.
    letter: char,
    /// The unit of the blanking.
    unit: &'static str,
    /// The panel's polarity, if it states one.
    expected_polarity: Option<Polarity>,
    /// The panel's front porch, sync width and back porch, if it states them.
    expected_blanking: Option<[usize; 3]>,
    /// `None` if the capture does not have the wire.
    measured_polarity: Option<Polarity>,
    measured_blanking: [Option<i64>; 3],
    toggles: bool,
    /// Whether the capture is so long that it must have a pulse of this sync.
    must_have_pulse: bool,
}

impl SyncComparison {
    /// `is_sync_mode` says that the bus has no DE. `has_lines` says that the capture has a complete line.
    fn report(&self, is_sync_mode: bool, has_lines: bool, findings: &mut CheckFindings) {
        let letter = self.letter;
        let measured_polarity = match self.measured_polarity {
            Some(polarity) if self.toggles => polarity,
            _ => return self.report_no_pulse(is_sync_mode, findings),
        };
        // Without lines, the measured polarity is only a guess.
        let (level, expected) = match self.expected_polarity {
            Some(expected) if has_lines => {
                let level =
                    if expected == measured_polarity { FindingLevel::Pass } else { FindingLevel::Fail };
                (level, expected.to_string())
            }
            _ => (FindingLevel::Unknown, "not known".to_owned()),
        };
        findings.add(
            level,
            format!("{letter}S polarity: active {measured_polarity} (the panel's is {expected})"),
        );

        for (index, part) in BLANKING_PARTS.iter().enumerate() {
            let Some(measured) = self.measured_blanking[index] else { continue };
            let (level, comparison) = match self.expected_blanking.map(|blanking| blanking[index]) {
                None => (FindingLevel::Unknown, "the panel's is not known".to_owned()),
                Some(expected) if measured == expected as i64 => {
                    (FindingLevel::Pass, "as the panel's".to_owned())
                }
                Some(expected) => (
                    FindingLevel::Warning,
                    format!("the panel's is {expected}; if it uses its syncs, the picture may shift"),
                ),
            };
            findings.add(level, format!("{letter} {part}: {measured} {} ({comparison})", self.unit));
        }
    }

    /// Reports a sync that is not in the capture, or never changes in it.
    fn report_no_pulse(&self, is_sync_mode: bool, findings: &mut CheckFindings) {
        let letter = self.letter;
        let is_needed = self.expected_polarity.is_some() || is_sync_mode;
        let is_dead = self.measured_polarity.is_some() && self.must_have_pulse;
        if is_dead && is_needed {
            findings.add(FindingLevel::Fail, format!("{letter}S never toggles, and this panel needs it"));
        } else if is_dead {
            let message = format!("{letter}S never toggles; that is correct only if the panel uses DE alone");
            findings.add(FindingLevel::Unknown, message);
        } else if is_needed {
            findings.add(FindingLevel::Unknown, format!("{letter}S: the capture does not show it"));
        }
    }
}

/// The statistics of a capture's HS and VS, and of where its words have colour.
#[derive(Default)]
pub struct SyncStats {
    h_sync: SyncTiming,
    v_sync: SyncTiming,
    /// The number of words so far.
    words: u64,
    previous_word: Option<u32>,
    /// The number of words that are not black, while DE is active.
    colored_pixels: u64,
    /// The number of words that are not black, while DE is not active.
    colored_blanking_words: u64,
}

impl SyncStats {
    pub fn add(&mut self, word: u32) {
        let previous = self.previous_word.replace(word).unwrap_or(word);
        if (previous ^ word) & CONTROL_BITS != 0 {
            let line_starts = word & !previous & DATA_ENABLE != 0;
            self.h_sync.record(self.words, previous & H_SYNC != 0, word & H_SYNC != 0, line_starts);
            self.v_sync.record(self.words, previous & V_SYNC != 0, word & V_SYNC != 0, line_starts);
        }
        let has_color = u64::from(word & !CONTROL_BITS != 0);
        if word & DATA_ENABLE != 0 {
            self.colored_pixels += has_color;
        } else {
            self.colored_blanking_words += has_color;
        }
        self.words += 1;
    }

    /// Adds the findings about a parallel bus.
    pub fn check(
        &self,
        panel: &Panel,
        bus_report: &ParallelBusReport,
        measured: &MeasuredTiming,
        findings: &mut CheckFindings,
    ) {
        check_bus_report(bus_report, findings);
        if bus_report.is_sync_mode && self.colored_blanking_words > 0 && self.colored_pixels > 0 {
            let message = format!(
                "The colours are not black in {} clocks of blanking: \
                 the picture is shifted against the syncs, or is not blanked",
                self.colored_blanking_words
            );
            findings.add(FindingLevel::Warning, message);
        }
        // An LVDS panel uses only DE.
        if panel.spec.interface == Interface::Lvds && !bus_report.is_sync_mode {
            return;
        }
        for sync in self.compare_syncs(panel, bus_report, measured) {
            sync.report(bus_report.is_sync_mode, measured.h_active.is_some(), findings);
        }
    }

    /// Collects the expected and the measured values for HS and for VS.
    fn compare_syncs(
        &self,
        panel: &Panel,
        bus_report: &ParallelBusReport,
        measured: &MeasuredTiming,
    ) -> [SyncComparison; 2] {
        let timing = panel.timing();
        let width = measured.h_active.unwrap_or(timing.active.width as u64) as i64;
        let longest_h_total = measured.h_total.unwrap_or(0).max(timing.h_total() as u64);
        let [h_polarity, v_polarity] = bus_report.sync_polarities;
        let counts_pixels = !matches!(bus_report.clocking, PixelClocking::Inferred(_));
        let horizontal = SyncComparison {
            letter: 'H',
            unit: "pixels",
            expected_polarity: if panel.is_stated("hsync_active") { panel.spec.hsync_active } else { None },
            expected_blanking: panel.is_stated("h_blanking").then_some(timing.h_blanking),
            measured_polarity: h_polarity,
            measured_blanking: if counts_pixels { self.h_sync.horizontal_blanking(width) } else { [None; 3] },
            toggles: self.h_sync.toggles,
            must_have_pulse: self.words >= longest_h_total,
        };
        let vertical = SyncComparison {
            letter: 'V',
            unit: "lines",
            expected_polarity: if panel.is_stated("vsync_active") { panel.spec.vsync_active } else { None },
            expected_blanking: panel.is_stated("v_blanking").then_some(timing.v_blanking),
            measured_polarity: v_polarity,
            measured_blanking: match measured.h_total {
                Some(h_total) => self.v_sync.vertical_blanking(width, h_total as i64),
                None => [None; 3],
            },
            toggles: self.v_sync.toggles,
            must_have_pulse: self.words >= longest_h_total * timing.v_total() as u64,
        };
        [horizontal, vertical]
    }

    /// The usual number of words from one VS pulse to the next.
    pub fn words_per_frame(&self) -> Option<u64> {
        self.v_sync.periods.most_common()
    }

    /// Whether every pixel is black.
    pub fn is_black(&self) -> bool {
        self.colored_pixels == 0
    }
}

/// Adds findings for the problems that were seen while the bus was decoded.
fn check_bus_report(bus_report: &ParallelBusReport, findings: &mut CheckFindings) {
    for message in &bus_report.dead_pins {
        findings.add(FindingLevel::Fail, format!("A pin is dead: {message}"));
    }
    for warning in &bus_report.warnings {
        findings.add(FindingLevel::Warning, warning);
    }
    let undriven: Vec<_> = (0..3)
        .filter(|&channel| bus_report.undriven_colors[channel])
        .map(|channel| COLOR_NAMES[channel])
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
        let message = format!(
            "{:.0}% of the colours' changes come within a fifth of a period of the {edge} edge, which samples them. \
             That makes pixels sparkle; drive them on the other edge",
            100.0 * bus_report.near_edge_fraction
        );
        findings.add(FindingLevel::Warning, message);
    }
}
