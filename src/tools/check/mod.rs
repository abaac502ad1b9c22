//! `check`: a captured signal against a panel's limits.

mod causes;
mod color_bits;
mod findings;
mod histogram;
mod parallel_bus;
mod power;
mod timing;

use crate::capture::{Capture, CaptureEvent, PixelClocking, ReceiverConfig};
use crate::link::Deframer;
use crate::panel::Panel;
use crate::support::error::Result;
use crate::support::table::{format_columns, row};
use findings::{CheckFindings, FindingLevel};
use std::ops::ControlFlow;

#[derive(serde::Serialize)]
pub struct CheckReport {
    pub ok: bool,
    frames: u64,
    timing: timing::MeasuredTiming,
    findings: CheckFindings,
}

pub fn check_capture(panel: &Panel, capture: &Capture, receiver: &ReceiverConfig) -> Result<CheckReport> {
    let mut deframer = Deframer::new(receiver.timing, None);
    let (mut timing_stats, mut power_sequence) =
        (timing::TimingStats::new(receiver.timing), power::PowerSequence::default());
    let (mut sample, mut syncs) =
        (causes::WordSample::new(receiver.timing), parallel_bus::SyncStats::default());
    let bus_report = capture.play(receiver, &mut |event| {
        power_sequence.record(&event);
        if let CaptureEvent::Words(words, seconds) = event {
            timing_stats.add_clock(words.len(), seconds);
            sample.add(words);
            words.iter().for_each(|&word| syncs.add(word));
            words
                .iter()
                .filter_map(|&word| deframer.push(word, seconds))
                .for_each(|frame| timing_stats.add_frame(&frame));
        }
        ControlFlow::Continue(())
    })?;
    deframer.finish().iter().for_each(|frame| timing_stats.add_frame(frame));
    timing_stats.fall_back_on(bus_report.as_ref().and(syncs.words_per_frame()));

    let mut findings = CheckFindings::default();
    let mut timing = timing_stats.check(panel, deframer.position(), bus_report.as_ref(), &mut findings);
    if let Some(bus_report) = &bus_report {
        syncs.check(panel, bus_report, [timing.h_active, timing.h_total], &mut findings);
        if matches!(bus_report.clocking, PixelClocking::Inferred(_)) {
            (timing.h_active, timing.h_total) = (None, None);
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
    Ok(CheckReport {
        ok: findings.0.iter().all(|finding| finding.level != FindingLevel::Fail),
        frames: timing_stats.complete_frames,
        timing,
        findings,
    })
}

impl CheckReport {
    pub fn text(&self) -> String {
        let rows: Vec<_> =
            self.findings.0.iter().map(|finding| row([&finding.level, &finding.message])).collect();
        let count =
            |level: FindingLevel| self.findings.0.iter().filter(|finding| finding.level == level).count();
        let verdict = if self.ok {
            "Nothing is out of limits".to_owned()
        } else {
            format!("OUT OF LIMITS: {} failed", count(FindingLevel::Fail))
        };
        format!(
            "{}\n{verdict}; {} unknown. Whole frames: {}.\n",
            format_columns(&rows),
            count(FindingLevel::Unknown),
            self.frames
        )
    }
}
