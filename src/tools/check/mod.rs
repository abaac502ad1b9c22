//! The `check` command: measures a capture, and compares it with a panel's limits. A *capture* is a recording
//! of the signals that are sent to a panel.
//!
//! The capture is played once, and each part of the check collects what it needs from the events. The parts
//! then add their *findings* (single results) to one report.

mod byte_order;
mod causes;
mod color_bits;
mod findings;
mod histogram;
mod parallel_bus;
mod power;
mod spi;
mod timing;

use crate::capture::{Capture, CaptureEvent, PixelClocking, ReceiverConfig};
use crate::link::Deframer;
use crate::panel::Panel;
use crate::support::error::Result;
use crate::support::table::{format_columns, row};
use causes::WordSample;
use findings::{CheckFindings, FindingLevel};
use parallel_bus::SyncStats;
use power::PowerSequence;
use spi::MeasuredSpi;
use std::ops::ControlFlow;
use timing::{MeasuredTiming, TimingStats};

/// The result of checking a capture against a panel. Its field names are the keys of `check --json`.
#[derive(serde::Serialize)]
pub struct CheckReport {
    /// Whether no finding is a failure.
    pub ok: bool,
    /// The number of complete frames in the capture.
    frames: u64,
    timing: MeasuredTiming,
    /// Present for a capture of an SPI bus, which has no video timing.
    #[serde(skip_serializing_if = "Option::is_none")]
    spi: Option<MeasuredSpi>,
    findings: CheckFindings,
}

/// Plays `capture` into the `receiver` of `panel`, and checks its timing, syncs, colours and power sequence.
pub fn check_capture(panel: &Panel, capture: &Capture, receiver: &ReceiverConfig) -> Result<CheckReport> {
    let mut findings = CheckFindings::default();
    if let Some(spi_capture) = capture.open_as_spi(receiver)? {
        let measured = spi::check(panel, &spi_capture, receiver, &mut findings)?;
        return Ok(CheckReport {
            ok: findings.count(FindingLevel::Fail) == 0,
            frames: measured.pixels / receiver.timing.active.area() as u64,
            timing: MeasuredTiming::default(),
            spi: Some(measured),
            findings,
        });
    }
    let mut deframer = Deframer::new(receiver.timing, None);
    let mut timing_stats = TimingStats::new(receiver.timing);
    let mut power_sequence = PowerSequence::default();
    let mut sample = WordSample::new(receiver.timing);
    let mut syncs = SyncStats::default();
    let bus_report = capture.play(receiver, &mut |event| {
        power_sequence.record(&event);
        if let CaptureEvent::Words(words, seconds) = event {
            timing_stats.add_clock(words.len(), seconds);
            sample.add(words);
            for &word in words {
                syncs.add(word);
                if let Some(frame) = deframer.push(word, seconds) {
                    timing_stats.add_frame(&frame);
                }
            }
        }
        ControlFlow::Continue(())
    })?;
    if let Some(frame) = deframer.finish() {
        timing_stats.add_frame(&frame);
    }
    // LVDS panels ignore VS, so it gives the length of a frame only on a parallel bus.
    if bus_report.is_some()
        && let Some(words) = syncs.words_per_frame()
    {
        timing_stats.set_fallback_frame_length(words);
    }

    let mut timing = timing_stats.check(panel, deframer.position(), bus_report.as_ref(), &mut findings);
    if let Some(bus_report) = &bus_report {
        syncs.check(panel, bus_report, &timing, &mut findings);
        // Without a pixel clock, the length of a line was assumed and not measured.
        if matches!(bus_report.clocking, PixelClocking::Inferred(_)) {
            timing.h_active = None;
            timing.h_total = None;
        }
    }
    if timing.h_active.is_some() && syncs.is_black() {
        findings.add(
            FindingLevel::Unknown,
            "Colours: every pixel is black, so the capture does not show that they work",
        );
    }
    power_sequence.check(panel, &mut findings);
    sample.suggest_causes(panel, receiver.host_mapping, bus_report.as_ref(), &mut findings);
    let ok = findings.count(FindingLevel::Fail) == 0;
    Ok(CheckReport { ok, frames: timing_stats.complete_frames, timing, spi: None, findings })
}

impl CheckReport {
    /// The report for a terminal: a line for each finding, and a summary.
    pub fn text(&self) -> String {
        let rows: Vec<_> =
            self.findings.iter().map(|finding| row([&finding.level, &finding.message])).collect();
        let verdict = if self.ok {
            "Nothing is out of limits".to_owned()
        } else {
            format!("OUT OF LIMITS: {} failed", self.findings.count(FindingLevel::Fail))
        };
        let unknown = self.findings.count(FindingLevel::Unknown);
        format!("{}\n{verdict}; {unknown} unknown. Whole frames: {}.\n", format_columns(&rows), self.frames)
    }
}
