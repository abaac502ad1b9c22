//! `check`: a captured signal against a panel's limits.

mod bits;
mod causes;
mod findings;
mod pins;
mod power;
mod tally;
mod timing;

use super::table::{columns, row};
use crate::capture::{Capture, Event, Pace, Socket};
use crate::link::Deframer;
use crate::panel::Panel;
use crate::support::error::Result;
use findings::{Findings, Level};
use std::ops::ControlFlow;

#[derive(serde::Serialize)]
pub struct Report {
    pub ok: bool,
    frames: u64,
    timing: timing::Measured,
    findings: Findings,
}

pub fn run(panel: &Panel, capture: &Capture, socket: &Socket) -> Result<Report> {
    let mut deframer = Deframer::new(socket.timing, None);
    let (mut census, mut sequence) = (timing::Census::new(socket.timing), power::Sequence::default());
    let (mut sample, mut syncs) = (causes::Sample::new(socket.timing), pins::Syncs::default());
    let reception = capture.play(socket, &mut |event| {
        sequence.hear(&event);
        if let Event::Words(words, seconds) = event {
            census.clock(words.len(), seconds);
            sample.add(words);
            words.iter().for_each(|&word| syncs.add(word));
            words.iter().filter_map(|&word| deframer.push(word, seconds)).for_each(|scan| census.add(&scan));
        }
        ControlFlow::Continue(())
    })?;
    deframer.finish().iter().for_each(|scan| census.add(scan));
    census.fall_back_on(reception.as_ref().and(syncs.frame_words()));

    let mut findings = Findings::default();
    let mut timing = census.judge(panel, deframer.position(), reception.as_ref(), &mut findings);
    if let Some(reception) = &reception {
        syncs.judge(panel, reception, [timing.h_active, timing.h_total], &mut findings);
        if matches!(reception.pace, Pace::Inferred(_)) {
            (timing.h_active, timing.h_total) = (None, None);
        }
    }
    if timing.h_active.is_some() && syncs.is_black() {
        findings.add(
            Level::Unknown,
            "Colours: every pixel is black, so the capture does not show that they work",
        );
    }
    sequence.judge(panel, &mut findings);
    sample.suggest(panel, socket.sent, reception.as_ref(), &mut findings);
    Ok(Report {
        ok: findings.0.iter().all(|finding| finding.level != Level::Fail),
        frames: census.frames,
        timing,
        findings,
    })
}

impl Report {
    pub fn text(&self) -> String {
        let rows: Vec<_> =
            self.findings.0.iter().map(|finding| row([&finding.level, &finding.message])).collect();
        let count = |level: Level| self.findings.0.iter().filter(|finding| finding.level == level).count();
        let verdict = if self.ok {
            "Nothing is out of limits".to_owned()
        } else {
            format!("OUT OF LIMITS: {} failed", count(Level::Fail))
        };
        format!(
            "{}\n{verdict}; {} unknown. Whole frames: {}.\n",
            columns(&rows),
            count(Level::Unknown),
            self.frames
        )
    }
}
