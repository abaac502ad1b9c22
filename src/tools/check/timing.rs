//! Measures a capture's active size, totals, pixel clock and refresh rate, and compares them with a panel's limits.
//!
//! A *capture* is a recording of the signals that are sent to a panel. The *totals* are the width and height
//! with the blanking. A *word* is one pixel time on the link, in the picture or in the blanking.

use super::findings::{CheckFindings, FindingLevel, MeasuredRange};
use super::histogram::CountHistogram;
use crate::capture::{ParallelBusReport, PixelClocking};
use crate::link::{ActiveLine, CapturedFrame, Timing};
use crate::panel::{MinTypMax, Panel};
use crate::support::geometry::Size;
use crate::support::text::format_number;
use std::ops::Range;

/// A clock that varies from line to line by more than this fraction gets a warning.
const MAX_CLOCK_VARIATION: f64 = 0.01;
/// A refresh rate that is further than this fraction from the typical one gets a warning.
const MAX_REFRESH_DEVIATION: f64 = 0.05;
/// If the panel has no limit, a clock that is this fraction away from the stated one fails. No datasheet gives this
/// value.
const MAX_CLOCK_DEVIATION: f64 = 1.0 / 3.0;

/// The timing that `check` measured. Each count is the most common one, and `None` means that the capture does not
/// show the value. The field names are keys of `check --json`.
#[derive(Default, serde::Serialize)]
pub struct MeasuredTiming {
    pixel_clock_hz: Option<f64>,
    pub h_active: Option<u64>,
    pub h_total: Option<u64>,
    v_active: Option<u64>,
    v_total: Option<u64>,
    refresh_hz: Option<f64>,
}

/// A number of words and the time that they took, from which a pixel clock follows.
#[derive(Default)]
struct WordRate {
    words: f64,
    seconds: f64,
}

impl WordRate {
    fn hz(&self) -> Option<f64> {
        let hz = self.words / self.seconds;
        hz.is_normal().then_some(hz)
    }
}

/// Where the first and the last line of a frame start, in words. Each is `None` if the capture does not show that
/// the line really is the first or the last.
#[derive(Default, Clone, Copy)]
struct FrameEnds {
    first_line: Option<u64>,
    last_line: Option<u64>,
}

/// The statistics of a capture's clock, lines and frames.
#[derive(Default)]
pub struct TimingStats {
    /// The panel's active area.
    active: Size,
    pub complete_frames: u64,
    /// The number of frames, complete or not.
    all_frames: u64,
    /// The most words in any line, complete or not.
    longest_line: usize,
    /// The most lines in any frame, complete or not.
    tallest_frame: usize,
    h_active: CountHistogram,
    h_total: CountHistogram,
    v_active: CountHistogram,
    /// The number of words from one frame to the next.
    frame_words: CountHistogram,
    previous_frame: FrameEnds,
    /// The words from the first to the last pixel of the latest complete frame.
    last_complete_frame: Range<u64>,
    /// The sum over all lines, each measured from its start to the start of the next line.
    rate_in_lines: WordRate,
    /// The pixel clock of the slowest and of the fastest line.
    line_rates_hz: Option<MeasuredRange>,
    /// The sum over the whole capture. It is used if there are no lines.
    overall_rate: WordRate,
    first_clock_seconds: Option<f64>,
}

impl TimingStats {
    pub fn new(timing: Timing) -> Self {
        Self { active: timing.active, ..Self::default() }
    }

    /// Counts one clock of the link, which has a word for each link.
    pub fn add_clock(&mut self, words: usize, seconds: Option<f64>) {
        if let (Some(first), Some(now)) = (self.first_clock_seconds, seconds) {
            self.overall_rate.words += words as f64;
            self.overall_rate.seconds = now - first;
        } else {
            self.first_clock_seconds = seconds;
        }
    }

    pub fn add_frame(&mut self, frame: &CapturedFrame) {
        self.all_frames += 1;
        self.tallest_frame = self.tallest_frame.max(frame.lines.len());
        for line in &frame.lines {
            self.longest_line = self.longest_line.max(line.length);
        }
        self.add_lines(frame.complete_lines(self.active.width));

        let first = frame.lines[0];
        let last = frame.lines[frame.lines.len() - 1];
        let is_complete = frame.is_complete(self.active);
        if is_complete {
            self.complete_frames += 1;
            self.v_active.add(frame.lines.len() as u64);
            self.last_complete_frame = first.start..last.start + last.length as u64;
        }
        let ends = FrameEnds {
            first_line: (frame.starts_after_gap || is_complete).then_some(first.start),
            last_line: ((frame.ends_before_gap || is_complete) && last.start > 0).then_some(last.start),
        };
        // A frame's length is measured between the first lines of two frames, or else between their last lines.
        let first_lines = self.previous_frame.first_line.zip(ends.first_line);
        let last_lines = self.previous_frame.last_line.zip(ends.last_line);
        if let Some((earlier, later)) = first_lines.or(last_lines) {
            self.frame_words.add(later - earlier);
        }
        self.previous_frame = ends;
    }

    /// Measures consecutive complete lines of one frame.
    fn add_lines(&mut self, lines: &[ActiveLine]) {
        for line in lines {
            self.h_active.add(line.length as u64);
        }
        for (line, next) in lines.iter().zip(lines.iter().skip(1)) {
            let words = next.start - line.start;
            self.h_total.add(words);
            let (Some(start), Some(end)) = (line.seconds, next.seconds) else { continue };
            let seconds = end - start;
            if seconds > 0.0 {
                self.rate_in_lines.words += words as f64;
                self.rate_in_lines.seconds += seconds;
                MeasuredRange::include(&mut self.line_rates_hz, words as f64 / seconds);
            }
        }
    }

    /// Uses `words` as the length of a frame, if the capture has no two frames to measure between.
    pub fn set_fallback_frame_length(&mut self, words: u64) {
        if self.frame_words.is_empty() {
            self.frame_words.add(words);
        }
    }

    /// Whether a capture of `capture_words` is exactly one frame with its blanking: it is a whole number of lines,
    /// and all its vertical blanking is either before or after the picture.
    fn is_exactly_one_frame(&self, capture_words: u64) -> bool {
        let Some(h_total) = self.h_total.most_common() else { return false };
        let starts_with_picture = self.last_complete_frame.start == 0;
        let ends_with_picture = capture_words - self.last_complete_frame.end < h_total;
        self.all_frames == 1
            && self.complete_frames == 1
            && capture_words.is_multiple_of(h_total)
            && starts_with_picture != ends_with_picture
    }

    /// Adds the findings about the timing, and returns what was measured. `capture_words` is the length of the
    /// capture. `bus_report` is present for a parallel bus.
    pub fn check(
        &mut self,
        panel: &Panel,
        capture_words: u64,
        bus_report: Option<&ParallelBusReport>,
        findings: &mut CheckFindings,
    ) -> MeasuredTiming {
        if self.is_exactly_one_frame(capture_words) {
            self.set_fallback_frame_length(capture_words);
        }
        let h_total = self.h_total.most_common();
        let v_total = h_total.map(|h_total| self.frame_words.divided_by(h_total)).unwrap_or_default();
        let word_rate_hz = self.rate_in_lines.hz().or(self.overall_rate.hz());
        let refresh_hz =
            word_rate_hz.zip(self.frame_words.most_common()).map(|(hz, words)| hz / words as f64);
        // Without a pixel clock, the lines were assumed to be as long as the panel's, so they prove nothing.
        let counts_pixels =
            bus_report.is_none_or(|report| !matches!(report.clocking, PixelClocking::Inferred(_)));
        let (clock_hz, h_active_range, h_total_range) = if counts_pixels {
            (word_rate_hz, self.h_active.range(), self.h_total.range())
        } else {
            (None, None, None)
        };

        self.check_framing(panel.timing(), capture_words, bus_report, findings);
        let has_de = bus_report.is_none_or(|report| !report.is_sync_mode);
        check_active_count("H active", h_active_range, "pixels", self.active.width, has_de, findings);
        let h_total_limits = stated_limits(panel, "h_total_limits", panel.spec.h_total_limits);
        findings.compare_with_limits("H total", h_total_range, "pixels", h_total_limits);
        check_active_count("V active", self.v_active.range(), "lines", self.active.height, has_de, findings);
        let v_total_limits = stated_limits(panel, "v_total_limits", panel.spec.v_total_limits);
        findings.compare_with_limits("V total", v_total.range(), "lines", v_total_limits);
        check_pixel_clock(panel, clock_hz.map(|hz| hz / 1e6), findings);
        check_refresh_rate(panel, refresh_hz, findings);
        if counts_pixels {
            self.check_stability(&v_total, findings);
        }
        MeasuredTiming {
            pixel_clock_hz: clock_hz.map(f64::round),
            h_active: self.h_active.most_common(),
            h_total,
            v_active: self.v_active.most_common(),
            v_total: v_total.most_common(),
            refresh_hz,
        }
    }

    /// Checks that the panel gets frames at all.
    fn check_framing(
        &self,
        timing: Timing,
        capture_words: u64,
        bus_report: Option<&ParallelBusReport>,
        findings: &mut CheckFindings,
    ) {
        let Size { width, height } = self.active;
        let longest = self.longest_line;
        let h_active = self.h_active.most_common();
        let is_de_inverted = h_active.zip(self.h_total.most_common()).is_some_and(|(active, total)| {
            active != width as u64 && total.saturating_sub(active) == width as u64
        });
        let is_de_stuck = (longest > width && h_active.is_none())
            || longest > 2 * timing.words_per_line().max(h_active.unwrap_or(0) as usize);
        let is_long_enough_for_frame = self.tallest_frame > height
            || capture_words > 3 * (timing.words_per_line() * timing.v_total()) as u64;

        let fail = FindingLevel::Fail;
        if capture_words == 0 {
            findings.add(fail, "The clock never runs, so there is no signal");
        } else if self.all_frames == 0 {
            findings.add(fail, explain_missing_lines(bus_report));
        } else if bus_report.is_some() && is_de_inverted {
            findings
                .add(fail, "DE has the wrong polarity: it is active in the blanking, and not on the pixels");
        } else if is_de_stuck {
            findings.add(
                fail,
                format!("DE is stuck: it stays active for {longest} pixels, where a line has {width}"),
            );
        } else if self.complete_frames == 0 && is_long_enough_for_frame {
            findings.add(fail, "DE never marks a whole frame: that needs gaps longer than a line");
        } else if self.complete_frames == 0 {
            findings.add(FindingLevel::Warning, "The capture holds no whole frame");
        }
    }

    /// Checks that the totals and the clock do not vary. Datasheets have no limit for this, so it never fails.
    fn check_stability(&self, v_total: &CountHistogram, findings: &mut CheckFindings) {
        if self.h_total.is_empty() {
            return;
        }
        let mut problems = Vec::new();
        if self.h_total.varies() {
            problems.push("H total varies from line to line".to_owned());
        }
        if v_total.varies() {
            problems.push("V total varies from frame to frame".to_owned());
        }
        let clock_variation = self.line_rates_hz.map_or(0.0, |rates| rates.max / rates.min - 1.0);
        if clock_variation > MAX_CLOCK_VARIATION {
            problems.push(format!(
                "the clock varies by {}% from line to line",
                format_number(100.0 * clock_variation, 1)
            ));
        }
        if problems.is_empty() {
            findings.add(FindingLevel::Pass, "Steadiness: nothing that was measured varies");
        } else {
            findings.add(FindingLevel::Warning, format!("Not steady: {}", problems.join("; ")));
        }
    }
}

/// The message for a capture that has a clock, but not a single line.
fn explain_missing_lines(bus_report: Option<&ParallelBusReport>) -> String {
    match bus_report {
        Some(ParallelBusReport {
            is_de_on_wrong_edge: true, clocking: PixelClocking::Clock(edge), ..
        }) => format!(
            "DE is gated with the clock, and is inactive at each {edge} edge, which is where the panel samples it"
        ),
        Some(ParallelBusReport { is_sync_mode: true, .. }) => {
            "HS and VS mark no line, so the panel gets no frame".to_owned()
        }
        Some(_) => {
            "DE never becomes active, so the panel gets no frame. If it uses only HS and VS, add --wire de="
                .to_owned()
        }
        None => "DE never rises, so the panel gets no frame".to_owned(),
    }
}

/// Returns `limits` if the panel states its `key`. Limits that are only assumed must not fail a capture, so they are
/// replaced by none.
fn stated_limits(panel: &Panel, key: &str, limits: MinTypMax) -> MinTypMax {
    if panel.is_stated(key) { limits } else { MinTypMax::default() }
}

/// Checks that the `measured` number of active pixels or lines is exactly the `expected` one.
fn check_active_count(
    item: &str,
    measured: Option<MeasuredRange>,
    unit: &str,
    expected: usize,
    has_de: bool,
    findings: &mut CheckFindings,
) {
    // Without DE the count is the panel's own, unless the syncs leave no room for it. Only then is it a measurement.
    let measured = measured.filter(|range| has_de || range.min < expected as f64);
    findings.compare_with_limits(item, measured, unit, MinTypMax::with_tolerance(expected as f64, Some(0.0)));
}

fn check_pixel_clock(panel: &Panel, measured_mhz: Option<f64>, findings: &mut CheckFindings) {
    let limits = stated_limits(panel, "clock_limits_mhz", panel.spec.clock_limits_mhz);
    let panel_mhz = panel.spec.pixel_clock_mhz;
    if let Some(mhz) = measured_mhz
        && panel.is_stated("pixel_clock_mhz")
    {
        let limit_on_this_side = if mhz < panel_mhz { limits.min } else { limits.max };
        // The small margin makes a clock that is exactly a third off fail in spite of rounding.
        let is_far_off = (mhz / panel_mhz - 1.0).abs() > MAX_CLOCK_DEVIATION - 1e-4;
        if is_far_off && limit_on_this_side.is_none() {
            let message = format!(
                "Pixel clock: {} MHz (a third or more off the panel's {panel_mhz}; \
                 this limit is panelemu's own, as the panel gives none)",
                format_number(mhz, 3)
            );
            findings.add(FindingLevel::Fail, message);
            return;
        }
    }
    findings.compare_with_limits("Pixel clock", measured_mhz.map(MeasuredRange::single), "MHz", limits);
}

fn check_refresh_rate(panel: &Panel, measured_hz: Option<f64>, findings: &mut CheckFindings) {
    let typical_hz = panel.spec.refresh_hz;
    let limits = MinTypMax {
        typ: panel.spec.refresh_limits_hz.typ.or(Some(typical_hz)),
        ..stated_limits(panel, "refresh_limits_hz", panel.spec.refresh_limits_hz)
    };
    findings.compare_with_limits("Refresh", measured_hz.map(MeasuredRange::single), "Hz", limits);

    let is_typical_known = panel.is_stated("refresh_hz")
        || ["pixel_clock_mhz", "h_blanking", "v_blanking"].iter().all(|key| panel.is_stated(key));
    if is_typical_known && measured_hz.is_some_and(|hz| (hz / typical_hz - 1.0).abs() > MAX_REFRESH_DEVIATION)
    {
        findings
            .add(FindingLevel::Warning, format!("The refresh is over 5% from the typical {typical_hz} Hz"));
    }
}
